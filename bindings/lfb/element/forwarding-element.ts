// An element as its host sees it: LFB instances by names and values. Each call is one unit of work on the store.
// Messages go to the receiver, and the host's listeners are called by the notifier.

import { checkArray, checkFlag, checkInteger, checkObject, show } from "../../common/arguments.js";
import type { OwnedBytes } from "../../common/octets.js";
import { BroadcastId, ResultCode } from "../../forces/index.js";
import { matchKey } from "../controller/encode-request.js";
import { forCaller, Misfit } from "../errors.js";
import { LfbLimit } from "../limits.js";
import { CoreLfb } from "../schema/built-in.js";
import type { Library } from "../schema/library.js";
import { createModel, findClass, type Model } from "../schema/model.js";
import { followInput, type PathInput } from "../schema/paths.js";
import type { StructValue, Value, ValueInput } from "../schema/types.js";
import { checkValue, findMissing } from "../values/check-value.js";
import { feObjectValues, fepoValues, isCore, withReadOnlySelectors } from "./core.js";
import { Dumper } from "./dump.js";
import type { Machine, Write } from "./execution.js";
import { SHARED_KEY } from "./keys.js";
import { type Instance, locate, tableAt, tryLocate } from "./locate.js";
import { Notifier } from "./notifier.js";
import { remove } from "./operations.js";
import { Receiver } from "./receiver.js";
import type { Change, Notice } from "./reports.js";
import { Store } from "./store.js";

const enum ElementLimit {
  LastFeId = 0x3fff_ffff,
  DefaultValues = 8_388_608,
  /** With the entries that deleted rows leave behind, a table of this many still fits a Map. */
  MaxValues = 10_000_000,
}

/** An instance, and its row in LFBSelectors. */
type Listed = Instance & { readonly row: number };

/** What a `ForwardingElement` is made with. */
export interface ElementOptions {
  /** Its FE ID, from 0 to 0x3fffffff. */
  id: number;
  /** The IDs of the CEs that it obeys, the primary first. No message can change them. */
  controllers: readonly number[];
  /** The libraries that define its classes, beside the built-in two. */
  libraries?: readonly Library[] | undefined;
  /** Called for each thing that `handle` refuses or leaves to the host, and for a `set` that shares a key. */
  onNotice?: ((notice: Notice) => void) | undefined;
  /** The most values that all instances together may hold. Default: 8,388,608. */
  maxValues?: number | undefined;
  /** As for `encodeValue`: how its responses are packed. */
  packed?: boolean | undefined;
}

/** An FE with LFB instances in memory and no I/O: it executes a CE's messages and returns the responses. */
export class ForwardingElement {
  /** Its FE ID. */
  readonly id: number;
  /** The classes that it knows. */
  readonly model: Model;
  readonly #store: Store;
  readonly #notifier: Notifier;
  readonly #receiver: Receiver;
  /** By class ID and instance ID. */
  readonly #instances = new Map<number, Map<number, Listed>>();
  #nextRow = 0;

  constructor(options: ElementOptions) {
    const {
      id,
      controllers,
      libraries,
      onNotice,
      maxValues = ElementLimit.DefaultValues,
      packed,
    } = checkObject(options, "options");
    this.id = checkInteger(id, "id", 0, ElementLimit.LastFeId);
    const peers = Array.from(checkArray(controllers, "controllers"), (each, at) =>
      checkInteger(each, `controllers[${at}]`, 0, BroadcastId.AllCEs - 1),
    );
    this.#notifier = new Notifier(onNotice);
    this.model = createModel(libraries);
    this.#store = new Store(checkInteger(maxValues, "maxValues", 1, ElementLimit.MaxValues));
    const machine: Machine = {
      store: this.#store,
      dumper: new Dumper(checkFlag(packed, "packed")),
      instance: (classId, instanceId) => this.#lookUp(classId, instanceId),
      fepo: (component) => this.#fepo(component),
    };
    this.#receiver = new Receiver(this.id, peers, machine, this.#notifier);
    this.addInstance(CoreLfb.FeObject, CoreLfb.Instance);
    this.addInstance(CoreLfb.Fepo, CoreLfb.Instance);
    this.#seed(CoreLfb.FeObject, feObjectValues(id, this.model));
    this.#seed(CoreLfb.Fepo, fepoValues(id, peers));
  }

  /** Creates an instance with its first values. The FE Object and the FE Protocol Object are there already, as 1. */
  addInstance(lfbClass: number | string, instanceId: number): void {
    const found = findClass(this.model, lfbClass);
    checkInteger(instanceId, "instanceId", isCore(found.id) ? 1 : 0, isCore(found.id) ? 1 : LfbLimit.Id);
    const instances = this.#instances.get(found.id) ?? new Map<number, Listed>();
    if (instances.has(instanceId)) {
      if (isCore(found.id)) return;
      throw new RangeError(`instanceId: ${found.name} already has an instance ${instanceId}`);
    }
    const own = found.id === CoreLfb.FeObject ? withReadOnlySelectors(found) : found;
    const writes: Write[] = [];
    this.#store.atomically("instanceId", () => {
      const added = {
        lfbClass: own,
        id: instanceId,
        slots: this.#store.createInstance(own.type),
        row: this.#nextRow++,
      };
      if (this.#has(CoreLfb.FeObject, "LFBSelectors")) {
        const instance = this.#instances.get(CoreLfb.FeObject)?.get(CoreLfb.Instance) ?? added;
        const { ids, type } = followInput(instance.lfbClass.type, ["LFBSelectors", added.row]);
        const value = checkValue(type, { LFBClassID: own.id, LFBInstanceID: instanceId }, "LFBSelectors");
        this.#store.write(locate(instance, ids), value, false);
        writes.push({ instance, ids, effects: [{ kind: "set", value }] });
      }
      this.#instances.set(own.id, instances.set(instanceId, added));
    });
    this.#notifier.tell([], writes);
  }

  /** Removes an instance and all that it holds. */
  removeInstance(lfbClass: number | string, instanceId: number): void {
    const { lfbClass: found, slots, row } = this.#instance(lfbClass, instanceId);
    if (isCore(found.id)) throw new RangeError(`lfbClass: every FE has ${found.name} (RFC 5810 §7.3)`);
    this.#store.release(found.type, slots);
    this.#instances.get(found.id)?.delete(instanceId);
    if (this.#has(CoreLfb.FeObject, "LFBSelectors")) {
      this.delete(CoreLfb.FeObject, CoreLfb.Instance, ["LFBSelectors", row]);
    }
  }

  /** A copy of what is at a path, or undefined if that row or optional component does not exist. */
  get(lfbClass: number | string, instanceId: number, path: PathInput): Value | undefined {
    const instance = this.#instance(lfbClass, instanceId);
    const place = tryLocate(instance, followInput(instance.lfbClass.type, path).ids);
    return place?.stored === undefined ? undefined : this.#store.read(place.type, place.stored);
  }

  /**
   * Writes a value, whatever the access mode; types, ranges and keys still hold. A value that lacks a component which
   * is not optional needs `merge`: if true, what it leaves out stays; if false, that takes its first value.
   * On an error nothing changes.
   */
  set(
    lfbClass: number | string,
    instanceId: number,
    path: PathInput,
    value: ValueInput,
    options: { merge?: boolean | undefined } = {},
  ): void {
    const merge = checkFlag(checkObject(options, "options").merge, "merge");
    const instance = this.#instance(lfbClass, instanceId);
    const { ids, type } = followInput(instance.lfbClass.type, path);
    const checked = checkValue(type, value, "value");
    const missing = options.merge === undefined ? findMissing(type, checked, ids.length === 0) : undefined;
    if (missing !== undefined) {
      const choice = "give merge: true to keep what is left out, or merge: false to give it its first value";
      throw new RangeError(`value${missing} is missing: ${choice}`);
    }
    const store = this.#store;
    const notices: Notice[] = [];
    if (store.atomically("value", () => store.write(locate(instance, ids), checked, merge))) {
      const reason = `LFB ${instance.lfbClass.id}.${instanceId}, path ${ids.join(".")}: ${SHARED_KEY}`;
      notices.push({ kind: "warning", resultCode: ResultCode.E_SUCCESS, reason, message: undefined });
    }
    this.#notifier.tell(notices, [{ instance, ids, effects: [{ kind: merge ? "merge" : "set", value: checked }] }]);
  }

  /** Removes a row or an optional component, or empties a table. Returns false if it did not exist. */
  delete(lfbClass: number | string, instanceId: number, path: PathInput): boolean {
    const instance = this.#instance(lfbClass, instanceId);
    const { ids } = followInput(instance.lfbClass.type, path);
    const place = tryLocate(instance, ids);
    if (place?.stored === undefined) return false;
    this.#notifier.tell(
      [],
      [{ instance, ids, effects: [this.#store.atomically("path", () => remove(this.#store, place))] }],
    );
    return true;
  }

  /** The index of the row, in the table at `path`, that has these values for the fields of one of its keys. */
  findRow(
    lfbClass: number | string,
    instanceId: number,
    path: PathInput,
    key: { readonly [field: string]: ValueInput },
  ): number | undefined {
    const instance = this.#instance(lfbClass, instanceId);
    const { ids, type } = followInput(instance.lfbClass.type, path);
    if (type.kind !== "array") throw new RangeError(`path: ${type.name} is not a table`);
    const [, contentKey] = matchKey(type, { key }, "key");
    const fields = checkValue(contentKey.type, key, "key") as StructValue;
    const place = tryLocate(instance, ids);
    if (place?.stored === undefined) return undefined;
    return forCaller("key", () => this.#store.find(tableAt(place).table, contentKey, fields));
  }

  /** Calls `listener` for each change, by a CE or the host, once it is final. Returns a function that stops this. */
  watch(listener: (change: Change) => void): () => void {
    return this.#notifier.watch(listener);
  }

  /** Takes one whole message, and returns the messages to send back, perhaps none. No bytes can make it throw. */
  handle(bytes: Uint8Array): OwnedBytes[] {
    return this.#receiver.handle(bytes);
  }

  #lookUp(classId: number, instanceId: number): Instance | Misfit {
    const instances = this.#instances.get(classId);
    const instance = instances?.get(instanceId);
    if (instance) return instance;
    if (instances?.size) return new Misfit(ResultCode.E_LFB_INSTANCE_ID_NOT_FOUND, "the class has no such instance");
    if (this.model.classes.has(classId)) return new Misfit(ResultCode.E_LFB_NOT_FOUND, "the class has no instances");
    return new Misfit(ResultCode.E_LFB_UNKNOWN, "the class is unknown");
  }

  #instance(lfbClass: number | string, instanceId: number): Listed {
    const { id, name } = findClass(this.model, lfbClass);
    const instance = this.#instances.get(id)?.get(instanceId);
    if (!instance) throw new RangeError(`instanceId: ${name} has no instance ${show(instanceId)}`);
    return instance;
  }

  #has(coreClass: number, component: string): boolean {
    return findClass(this.model, coreClass).type.byName.has(component);
  }

  #seed(coreClass: number, values: Record<string, ValueInput | undefined>): void {
    const known = Object.entries(values).filter(([name]) => this.#has(coreClass, name));
    this.set(coreClass, CoreLfb.Instance, "", Object.fromEntries(known), { merge: false });
  }

  #fepo(component: string): Value | undefined {
    return this.#has(CoreLfb.Fepo, component) ? this.get(CoreLfb.Fepo, CoreLfb.Instance, [component]) : undefined;
  }
}
