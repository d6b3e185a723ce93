// An element as its host sees it: LFB instances by names and values. Each call is one unit of work on the store.
// Messages go to the receiver, and the host's listeners are called by the notifier.

import { checkArray, checkFlag, checkInteger, checkObject, show } from "../../common/arguments.js";
import { type Clock, checkClock, systemClock } from "../../common/clock.js";
import type { OwnedBytes } from "../../common/octets.js";
import { IdRange } from "../../forces/endpoints.js";
import { BroadcastId, ResultCode } from "../../forces/index.js";
import { matchKey } from "../controller/encode-request.js";
import { asMisfit, forCaller } from "../errors.js";
import { LfbLimit } from "../limits.js";
import { Outbox } from "../outbox.js";
import { CoreLfb } from "../schema/built-in.js";
import type { Library } from "../schema/library.js";
import { createModel, findClass, type Model } from "../schema/model.js";
import { followInput, type PathInput } from "../schema/paths.js";
import type { ContentKey, LfbClass, StructValue, Value, ValueInput } from "../schema/types.js";
import { checkValue, findMissing } from "../values/check-value.js";
import { reach, readThrough, targetOf, tryTarget } from "./aliases.js";
import { type Association, type AssociationOptions, Associator } from "./association.js";
import { feObjectValues, fepoValues, isCore, narrowCore } from "./core.js";
import { Dumper } from "./dump.js";
import { type Instance, idsOf, type Place, rootOf, tableAt } from "./locate.js";
import { Machine } from "./machine.js";
import { Notifier } from "./notifier.js";
import { del, type Log, write } from "./operations.js";
import { Receiver } from "./receiver.js";
import type { Change, Notice } from "./reports.js";
import { clearSettings } from "./settings.js";
import { Store } from "./store.js";
import { createCounters } from "./traffic.js";
import { Transactions } from "./transactions.js";

const enum ElementLimit {
  DefaultValues = 8_388_608,
  /** With the entries that deleted rows leave behind, a table of this many still fits a Map. */
  MaxValues = 10_000_000,
}

/** What a `ForwardingElement` is made with. */
export interface ElementOptions {
  /** Its FE ID, from 0 to 0x3fffffff. With associations, 0 asks the CE for one. */
  id: number;
  /** The IDs of the CEs that it obeys, the primary first. No message can change them. */
  controllers: readonly number[];
  /** The libraries that define its classes, beside the built-in two. */
  libraries?: readonly Library[] | undefined;
  /** Called for each thing that `handle` refuses or leaves to the host, and for each warning. */
  onNotice?: ((notice: Notice) => void) | undefined;
  /** The most values that all instances together may hold. Default: 8,388,608. */
  maxValues?: number | undefined;
  /** As for `encodeValue`: how its responses are packed. */
  packed?: boolean | undefined;
  /**
   * Refuse a sparse SET, or a `set` with `merge: true`, that creates a row and leaves out some of its fields. By default
   * those take their first values, and `onNotice` gets a warning.
   */
  refusePartialRows?: boolean | undefined;
  /**
   * Takes each message that `handle` does not return: the events of the host's own writes, what the timers of an
   * association send, and anything for another CE than the one whose message is being handled.
   */
  send?: ((bytes: OwnedBytes, destinationId: number) => void) | undefined;
  /** For the intervals of events and the timers of associations. Default: monotonic time, with real timers. */
  clock?: Clock | undefined;
}

/** An FE with LFB instances in memory and no I/O: it executes a CE's messages and returns the responses. */
export class ForwardingElement {
  /** The classes that it knows. */
  readonly model: Model;
  readonly #machine: Machine;
  readonly #transactions: Transactions;
  readonly #receiver: Receiver;
  /** The classes that the host has named so far. */
  readonly #classes = new Map<number | string, LfbClass>();
  /** The row of each instance in LFBSelectors. */
  readonly #rows = new Map<Instance, number>();
  #nextRow = 0;

  constructor(options: ElementOptions) {
    const { maxValues = ElementLimit.DefaultValues, clock = systemClock } = checkObject(options, "options");
    const id = checkInteger(options.id, "id", 0, IdRange.LastFe);
    const controllers = Array.from(checkArray(options.controllers, "controllers"), (each, at) =>
      checkInteger(each, `controllers[${at}]`, 0, BroadcastId.AllCEs - 1),
    );
    const outbox = new Outbox(options.send);
    const notifier = new Notifier(outbox, options.onNotice);
    this.model = createModel(options.libraries);
    this.#machine = new Machine(id, {
      model: this.model,
      controllers,
      store: new Store(checkInteger(maxValues, "maxValues", 1, ElementLimit.MaxValues)),
      dumper: new Dumper(checkFlag(options.packed, "packed")),
      outbox,
      notifier,
      clock: checkClock(clock),
      refusePartialRows: checkFlag(options.refusePartialRows, "refusePartialRows"),
    });
    this.#transactions = new Transactions(this.#machine);
    this.#receiver = new Receiver(this.#machine, this.#transactions);
    this.addInstance(CoreLfb.FeObject, CoreLfb.Instance);
    this.addInstance(CoreLfb.Fepo, CoreLfb.Instance);
    this.#seed(CoreLfb.FeObject, feObjectValues(id, this.model));
    this.#seed(CoreLfb.Fepo, fepoValues(id, controllers));
  }

  /** Its FE ID. */
  get id(): number {
    return this.#machine.id;
  }

  /** Creates an instance with its first values. The FE Object and the FE Protocol Object are there already, as 1. */
  addInstance(lfbClass: number | string, instanceId: number): void {
    const machine = this.#machine;
    const found = findClass(this.model, lfbClass);
    checkInteger(instanceId, "instanceId", isCore(found.id) ? 1 : 0, isCore(found.id) ? 1 : LfbLimit.Id);
    const instances = machine.instances.get(found.id) ?? new Map<number, Instance>();
    if (instances.has(instanceId)) {
      if (isCore(found.id)) return;
      throw new RangeError(`instanceId: ${found.name} already has an instance ${instanceId}`);
    }
    const own = isCore(found.id) ? narrowCore(found) : found;
    this.#perform("instanceId", (log) => {
      const slots = machine.store.createInstance(own.type);
      const added: Instance = { lfbClass: own, id: instanceId, slots, settings: [], traffic: createCounters() };
      const row = this.#nextRow++;
      if (this.#has(CoreLfb.FeObject, "LFBSelectors")) {
        const feObject = own.id === CoreLfb.FeObject ? added : machine.core(CoreLfb.FeObject);
        const { ids, type } = followInput(feObject.lfbClass.type, ["LFBSelectors", row]);
        const value = checkValue(type, { LFBClassID: own.id, LFBInstanceID: instanceId }, "LFBSelectors");
        write(machine, reach(machine, feObject, ids), value, false, false, log);
      }
      machine.instances.set(own.id, instances.set(instanceId, added));
      this.#rows.set(added, row);
      return rootOf(added);
    });
  }

  /** Removes an instance and all that it holds. */
  removeInstance(lfbClass: number | string, instanceId: number): void {
    const { store, instances } = this.#machine;
    const instance = this.#instance(lfbClass, instanceId);
    const { id, name, type } = instance.lfbClass;
    if (isCore(id)) throw new RangeError(`lfbClass: every FE has ${name} (RFC 5810 §7.3)`);
    const row = this.#rows.get(instance) as number;
    store.atomically("instanceId", () => clearSettings(store, instance));
    store.release(type, instance.slots);
    instances.get(id)?.delete(instanceId);
    this.#rows.delete(instance);
    if (this.#has(CoreLfb.FeObject, "LFBSelectors"))
      this.delete(CoreLfb.FeObject, CoreLfb.Instance, ["LFBSelectors", row]);
  }

  /** A copy of what is at a path, or undefined if that row, optional component or alias's target does not exist. */
  get(lfbClass: number | string, instanceId: number, path: PathInput): Value | undefined {
    const instance = this.#instance(lfbClass, instanceId);
    const place = this.#find(instance, followInput(instance.lfbClass.type, path).ids);
    const target = place && tryTarget(this.#machine, place);
    return target && readThrough(this.#machine, target, false);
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
    const machine = this.#machine;
    this.#perform("value", (log) => {
      const place = targetOf(machine, reach(machine, instance, ids));
      // The target of an alias may allow fewer values.
      write(
        machine,
        place,
        place.type === type ? checked : checkValue(place.type, checked, "value"),
        merge,
        false,
        log,
      );
      return place;
    });
  }

  /** Removes a row or an optional component, or empties a table. Returns false if it did not exist. */
  delete(lfbClass: number | string, instanceId: number, path: PathInput): boolean {
    const instance = this.#instance(lfbClass, instanceId);
    const place = this.#find(instance, followInput(instance.lfbClass.type, path).ids);
    if (place)
      this.#perform("path", (log) => {
        del(this.#machine, place, undefined, false, log);
        return place;
      });
    return place !== undefined;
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
    const [keyId, contentKey] = matchKey(type, { key }, "key");
    const fields = checkValue(contentKey.type, key, "key") as StructValue;
    const place = this.#find(instance, ids);
    const target = place && tryTarget(this.#machine, place);
    if (!target) return undefined;
    const { type: own, table } = tableAt(target);
    return forCaller("key", () => this.#machine.store.find(table, own.keys.get(keyId) as ContentKey, fields));
  }

  /** Calls `listener` for each change, by a CE or the host, once it is final. Returns a function that stops this. */
  watch(listener: (change: Change) => void): () => void {
    return this.#machine.parts.notifier.watch(listener);
  }

  /**
   * Takes one whole message, and returns the messages to send back, perhaps none: the response first, and then the
   * notifications that the message caused. No bytes can make it throw.
   */
  handle(bytes: Uint8Array): OwnedBytes[] {
    return this.#receiver.handle(bytes);
  }

  /**
   * Opts into associations, and sends the first Setup. From then on the element hears only the CEs that it is
   * associated with, keeps the heartbeats that its FE Protocol Object asks for, and fails over. It needs `send`.
   */
  associate(options: AssociationOptions = {}): Association {
    const machine = this.#machine;
    const { outbox, controllers } = machine.parts;
    if (!outbox.canSend || controllers.length === 0) {
      throw new TypeError("an element needs the option send, and a CE in controllers, to associate");
    }
    if (this.#receiver.association?.isClosed === false) throw new TypeError("the association must be closed first");
    const association = new Associator(machine, this.#transactions, options);
    this.#receiver.association = association;
    machine.supervisor = association;
    association.start();
    outbox.flush();
    return association;
  }

  /**
   * Forgets what a CE has staged, and makes its last commit final. A host that keeps associations itself calls this
   * when it loses a CE, so that another can begin a transaction.
   */
  dropTransaction(controllerId: number): void {
    this.#transactions.drop(checkInteger(controllerId, "controllerId", 0, LfbLimit.Id));
  }

  /** One call of the host's. `work` returns the place that its warnings are about. */
  #perform(field: string, work: (log: Log) => Place): void {
    const machine = this.#machine;
    machine.perform(field, undefined, () => {
      const log: Log = { effects: [], warnings: [] };
      const place = work(log);
      const notices = log.warnings.map((warning): Notice => {
        const reason = `LFB ${place.instance.lfbClass.id}.${place.instance.id}, path ${idsOf(place).join(".")}: ${warning}`;
        return { kind: "warning", resultCode: ResultCode.E_SUCCESS, reason, message: undefined };
      });
      return { notices, effects: log.effects };
    });
    machine.parts.outbox.flush();
  }

  /** The place at a possible path, if it exists. */
  #find(instance: Instance, ids: readonly number[]): Place | undefined {
    try {
      const place = reach(this.#machine, instance, ids);
      return place.stored === undefined ? undefined : place;
    } catch (caught) {
      asMisfit(caught);
      return undefined;
    }
  }

  #instance(lfbClass: number | string, instanceId: number): Instance {
    let found = this.#classes.get(lfbClass);
    if (!found) {
      found = findClass(this.model, lfbClass);
      this.#classes.set(lfbClass, found);
    }
    const instance = this.#machine.instances.get(found.id)?.get(instanceId);
    if (!instance) throw new RangeError(`instanceId: ${found.name} has no instance ${show(instanceId)}`);
    return instance;
  }

  #has(coreClass: number, component: string): boolean {
    return findClass(this.model, coreClass).type.byName.has(component);
  }

  #seed(coreClass: number, values: Record<string, ValueInput | undefined>): void {
    const known = Object.entries(values).filter(([name]) => this.#has(coreClass, name));
    this.set(coreClass, CoreLfb.Instance, "", Object.fromEntries(known), { merge: false });
  }
}
