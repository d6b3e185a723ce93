// The face of an element: bytes in and out for its CEs, and names and values for its host.
// Each call is one unit of work on the store. The host's listeners run only after it is committed or rolled back, so
// they see no half-done state, and may call the element again.

import { ForcesHeader, ForcesSize } from "../../../assembly/shared/wire.js";
import {
  Ack,
  BroadcastId,
  checkEndpoints,
  DecodeError,
  decodeMessage,
  encodeMessage,
  type Message,
  MessageType,
  ResultCode,
} from "../../forces/index.js";
import { VERSION } from "../../forces/wire.js";
import { checkArray, checkBytes, checkInteger, checkObject, show } from "../../kernel/arguments.js";
import { copyBytes } from "../../kernel/octets.js";
import { CoreLfb } from "../built-in.js";
import { checkValue } from "../check-value.js";
import { matchKey } from "../controller.js";
import { forCaller, Misfit } from "../errors.js";
import type { Library } from "../library.js";
import { LfbLimit } from "../limits.js";
import { createModel, findClass, type Model } from "../model.js";
import { followInput, namePath, type PathInput } from "../paths.js";
import type { StructValue, Value, ValueInput } from "../types.js";
import { ExtendedResults, feObjectValues, fepoValues, isCore, withReadOnlySelectors } from "./core.js";
import { Dumper } from "./dump.js";
import { Execution, type Machine, type Write, wholeMessageLevel } from "./execution.js";
import { type Instance, locate, tableAt, tryLocate } from "./locate.js";
import { remove } from "./operations.js";
import type { Change, Notice } from "./reports.js";
import { type Answer, respond } from "./respond.js";
import { Store } from "./store.js";

const enum ElementLimit {
  LastFeId = 0x3fff_ffff,
  DefaultValues = 8_388_608,
  /** With the entries that deleted rows leave behind, a table of this many still fits a Map. */
  MaxValues = 10_000_000,
  /** One message may visit this many values, and `VisitsPerValue` more for each that is held. */
  Visits = 1_048_576,
  VisitsPerValue = 4,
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
  libraries?: readonly Library[];
  /** Called for each thing that `handle` refuses or leaves to the host. */
  onNotice?: (notice: Notice) => void;
  /** The most values that all instances together may hold. Default: 8,388,608. */
  maxValues?: number;
  /** As for `encodeValue`: how its responses are packed. */
  packed?: boolean;
}

/** An FE with LFB instances in memory and no I/O: it executes a CE's messages and returns the responses. */
export class ForwardingElement {
  /** Its FE ID. */
  readonly id: number;
  /** The classes that it knows. */
  readonly model: Model;
  readonly #controllers: readonly number[];
  readonly #onNotice: ElementOptions["onNotice"];
  readonly #store: Store;
  readonly #machine: Machine;
  /** By class ID and instance ID. */
  readonly #instances = new Map<number, Map<number, Listed>>();
  #nextRow = 0;
  readonly #watchers = new Set<{ listener: (change: Change) => void }>();
  /** Calls to the host that are due, in order. */
  readonly #due: (() => void)[] = [];

  constructor(options: ElementOptions) {
    const {
      id,
      controllers,
      libraries,
      onNotice,
      maxValues = ElementLimit.DefaultValues,
      packed = false,
    } = checkObject(options, "options");
    this.id = checkInteger(id, "id", 0, ElementLimit.LastFeId);
    this.#controllers = Array.from(checkArray(controllers, "controllers"), (each, at) =>
      checkInteger(each, `controllers[${at}]`, 0, BroadcastId.AllCEs - 1),
    );
    this.#onNotice = onNotice === undefined ? undefined : checkFunction(onNotice, "onNotice");
    this.model = createModel(libraries);
    this.#store = new Store(checkInteger(maxValues, "maxValues", 1, ElementLimit.MaxValues));
    this.#machine = { store: this.#store, dumper: new Dumper(packed), instance: (...ids) => this.#lookUp(...ids) };
    this.addInstance(CoreLfb.FeObject, CoreLfb.Instance);
    this.addInstance(CoreLfb.Fepo, CoreLfb.Instance);
    this.#seed(CoreLfb.FeObject, feObjectValues(id, this.model));
    this.#seed(CoreLfb.Fepo, fepoValues(id, this.#controllers));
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
    this.#atomically("instanceId", () => {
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
    this.#tell([], writes);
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
   * Writes a value, whatever the access mode; types, ranges and keys still hold. What the value leaves out takes its
   * first value, or with `merge` stays as it is. On an error nothing changes.
   */
  set(
    lfbClass: number | string,
    instanceId: number,
    path: PathInput,
    value: ValueInput,
    options: { merge?: boolean } = {},
  ): void {
    const { merge = false } = checkObject(options, "options");
    const instance = this.#instance(lfbClass, instanceId);
    const { ids, type } = followInput(instance.lfbClass.type, path);
    const checked = checkValue(type, value, "value");
    this.#atomically("value", () => this.#store.write(locate(instance, ids), checked, merge));
    this.#tell([], [{ instance, ids, effects: [{ kind: merge ? "merge" : "set", value: checked }] }]);
  }

  /** Removes a row or an optional component, or empties a table. Returns false if it did not exist. */
  delete(lfbClass: number | string, instanceId: number, path: PathInput): boolean {
    const instance = this.#instance(lfbClass, instanceId);
    const { ids } = followInput(instance.lfbClass.type, path);
    const place = tryLocate(instance, ids);
    if (place?.stored === undefined) return false;
    this.#tell([], [{ instance, ids, effects: [this.#atomically("path", () => remove(this.#store, place))] }]);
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
    const watcher = { listener: checkFunction(listener, "listener") };
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }

  /** Takes one whole message, and returns the messages to send back, perhaps none. No bytes can make it throw. */
  handle(bytes: Uint8Array): Uint8Array[] {
    let message: Message;
    try {
      message = decodeMessage(checkBytes(bytes, "bytes"));
    } catch (caught) {
      if (caught instanceof DecodeError) return this.#handleMalformed(bytes, caught);
      throw caught;
    }
    const fault = this.#checkEndpoints(message);
    if (fault) return this.#decline("refused", fault.resultCode, fault.reason, message);
    switch (message.type) {
      case MessageType.Config:
      case MessageType.Query:
        return this.#execute(message);
      case MessageType.Heartbeat:
        return message.flags.ack === Ack.AlwaysACK ? [this.#heartbeat(message)] : [];
      case MessageType.AssociationSetupResponse:
      case MessageType.AssociationTeardown:
      case MessageType.PacketRedirect:
        return this.#decline("unhandled", ResultCode.E_SUCCESS, "associations and packets are the host's", message);
      default:
        return this.#decline(
          "refused",
          ResultCode.E_INVALID_MESSAGE_TYPE,
          `an FE takes no message of type ${message.type}`,
          message,
        );
    }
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
    this.set(coreClass, CoreLfb.Instance, "", Object.fromEntries(known));
  }

  #fepo(component: string): Value | undefined {
    return this.#has(CoreLfb.Fepo, component) ? this.get(CoreLfb.Fepo, CoreLfb.Instance, [component]) : undefined;
  }

  /** Runs work on the store, and undoes it if it throws. A misfit is the host's mistake in `field`. */
  #atomically<T>(field: string, work: () => T): T {
    const mark = this.#store.mark();
    try {
      return forCaller(field, work);
    } catch (caught) {
      this.#store.rollBack(mark);
      throw caught;
    } finally {
      this.#store.commit();
      this.#store.allowance = Number.POSITIVE_INFINITY;
    }
  }

  /** RFC 5810 §9.1. Of all that a CE can write, only its groups count here, so no CE can lock another out. */
  #checkEndpoints(message: Message): ReturnType<typeof checkEndpoints> {
    const endpoint = { id: this.id, peers: this.#controllers };
    const fault = checkEndpoints(message, endpoint);
    const groups = fault?.field === "destinationId" && this.#fepo("MulticastFEIDs");
    if (!(groups instanceof Map)) return fault;
    const multicastIds = [...groups.values()].filter((group) => group === message.destinationId) as number[];
    return checkEndpoints(message, { ...endpoint, multicastIds });
  }

  #heartbeat({ type, sourceId, correlator, flags }: Message): Uint8Array {
    const { executionMode } = flags;
    return encodeMessage({
      type,
      sourceId: this.id,
      destinationId: sourceId,
      correlator,
      flags: { ack: Ack.NoACK, executionMode },
    });
  }

  #execute(message: Message): Uint8Array[] {
    const execution = new Execution(this.#machine, message);
    this.#store.allowance = ElementLimit.Visits + ElementLimit.VisitsPerValue * this.#store.size;
    this.#atomically("bytes", () => execution.run());
    const responses = this.#respond(message, execution.answers);
    this.#tell(execution.notices, execution.writes, message.sourceId);
    return responses;
  }

  /** RFC 5810 §6.1 and §7.1.6: the ACK flag of a Config says whether to respond, and with what. */
  #respond(request: Message, answers: readonly Answer[]): Uint8Array[] {
    const ack = request.type === MessageType.Query ? Ack.AlwaysACK : request.flags.ack;
    const failures = answers.filter(({ failed }) => failed);
    const sent = ack === Ack.FailureACK ? failures : answers;
    if (ack === Ack.NoACK || (ack === Ack.SuccessACK && failures.length > 0) || sent.length === 0) return [];
    return respond(request, this.id, sent, this.#fepo("EResultAdmin") === ExtendedResults.Supported);
  }

  /** A request whose header still says who sent it is answered with the decoder's result code. */
  #handleMalformed(bytes: Uint8Array, error: DecodeError): Uint8Array[] {
    const code = error.resultCode as number;
    const header = bytes.length < ForcesSize.Header ? undefined : headerOf(bytes);
    const isRequest = header?.type === MessageType.Config || header?.type === MessageType.Query;
    const responses =
      isRequest && !this.#checkEndpoints(header)
        ? this.#respond(header, [{ level: wholeMessageLevel(header), code, reason: error.message, failed: true }])
        : [];
    this.#decline("malformed", code, error.message, undefined);
    return responses;
  }

  #decline(kind: Notice["kind"], resultCode: number, reason: string, message: Message | undefined): Uint8Array[] {
    this.#tell([{ kind, resultCode, reason, message }], []);
    return [];
  }

  /** Calls the host. If a listener throws, the others are still called, and then the first exception goes on. */
  #tell(notices: readonly Notice[], writes: readonly Write[], sourceId?: number): void {
    const due = this.#due;
    const isNested = due.length > 0;
    const onNotice = this.#onNotice;
    if (onNotice) for (const notice of notices) due.push(() => onNotice(notice));
    for (const change of this.#watchers.size > 0 ? writes.flatMap((write) => changesOf(write, sourceId)) : []) {
      for (const watcher of this.#watchers) due.push(() => this.#watchers.has(watcher) && watcher.listener(change));
    }
    // What a listener itself changes is told after what came before it.
    if (isNested) return;
    const thrown: unknown[] = [];
    for (const call of due) {
      try {
        call();
      } catch (caught) {
        thrown.push(caught);
      }
    }
    due.length = 0;
    if (thrown.length > 0) throw thrown[0];
  }
}

function checkFunction<T>(value: T, field: string): T {
  if (typeof value !== "function") throw new TypeError(`${field} must be a function, not ${show(value)}`);
  return value;
}

/** The header of a malformed message, as a message with no body. */
function headerOf(bytes: Uint8Array): Message {
  const header = copyBytes(bytes, 0, ForcesSize.Header);
  header[0] = VERSION << 4;
  header.set([0, ForcesSize.Header / 4], ForcesHeader.Length);
  return decodeMessage(header);
}

function changesOf({ instance, ids: path, effects }: Write, sourceId: number | undefined): Change[] {
  const { lfbClass, id: instanceId } = instance;
  return effects.map(({ kind, value, row }) => {
    const ids = row === undefined ? [...path] : [...path, row];
    return { kind, classId: lfbClass.id, instanceId, ids, path: namePath(lfbClass.type, ids), value, sourceId };
  });
}
