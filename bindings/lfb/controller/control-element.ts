// A CE with no I/O: it matches responses to requests, runs transactions, and may keep associations with its FEs.

import { ForcesHeader } from "../../../assembly/shared/wire.js";
import {
  checkArray,
  checkBytes,
  checkFlag,
  checkFunction,
  checkInteger,
  checkOptions,
  show,
} from "../../common/arguments.js";
import { type Clock, checkClock, systemClock } from "../../common/clock.js";
import { type OwnedBytes, readUint32 } from "../../common/octets.js";
import { IdRange, isFeId } from "../../forces/endpoints.js";
import {
  Ack,
  BroadcastId,
  checkEndpoints,
  DecodeError,
  decodeMessage,
  encodeMessage,
  type Message,
  type MessageInit,
  MessageType,
  ResultCode,
  SetupResult,
  TeardownReason,
} from "../../forces/index.js";
import type { Notice } from "../element/reports.js";
import { checkSeconds, HEARTBEAT_COMPONENTS, readHeartbeats } from "../heartbeats.js";
import { LfbLimit } from "../limits.js";
import { Outbox } from "../outbox.js";
import { CoreLfb } from "../schema/built-in.js";
import type { Library } from "../schema/library.js";
import { createModel, findClass, type Model } from "../schema/model.js";
import { encodeBulk } from "./encode-bulk.js";
import { encodeRequest, type LfbRequest } from "./encode-request.js";
import { Exchanges, RequestError } from "./exchanges.js";
import { Liveness } from "./liveness.js";
import { type PairedResult, pairResults } from "./pair-results.js";
import { type ReportedEvent, readEvents } from "./read-events.js";
import { type Channel, runTransaction } from "./two-phase.js";

/** What a `ControlElement` is made with. */
export interface ControllerOptions {
  /** Its CE ID. */
  id: number;
  /** The IDs of the FEs that it knows. It hears no other, and admits no other. */
  elements: readonly number[];
  /** Takes each message that `handle` does not return. */
  send: (bytes: OwnedBytes, destinationId: number) => void;
  /** The libraries that define the FEs' classes, beside the built-in two. */
  libraries?: readonly Library[] | undefined;
  /** Default: monotonic time, with real timers. */
  clock?: Clock | undefined;
  /** The seconds to wait for a response, or for the next part of one. Default: 10. */
  timeout?: number | undefined;
  /** As for `encodeValue`: how its requests are packed. */
  packed?: boolean | undefined;
  /** Answer Setups, keep heartbeats, and talk only to FEs that are associated. Default: false. */
  associations?: boolean | undefined;
  /** Gives one of `elements` to an FE that asks for an ID, or undefined to refuse it. By default all are refused. */
  assignId?: (() => number | undefined) | undefined;
  /** Called when an association begins or ends. `reason` is a `TeardownReason`, if either end gave one. */
  onAssociation?: ((elementId: number, associated: boolean, reason: number | undefined) => void) | undefined;
  /** Called for each event that an FE reports. */
  onEvent?: ((event: ReportedEvent) => void) | undefined;
  /** Called for each message that it drops, or leaves to the host. */
  onNotice?: ((notice: Notice) => void) | undefined;
}

const CALLBACKS = ["assignId", "onAssociation", "onEvent", "onNotice"] as const;
const OPTIONS = ["id", "elements", "send", "libraries", "clock", "timeout", "packed", "associations"] as const;

/** A CE with no I/O. Its host moves the bytes: `send` takes what it sends, and `handle` what it receives. */
export class ControlElement {
  /** Its CE ID. */
  readonly id: number;
  /** The classes that it knows. */
  readonly model: Model;
  readonly #elements: readonly number[];
  readonly #callbacks: Pick<ControllerOptions, (typeof CALLBACKS)[number]>;
  readonly #clock: Clock;
  readonly #packed: boolean;
  readonly #outbox: Outbox;
  readonly #exchanges: Exchanges;
  /** The FEs that are associated, if it keeps associations. */
  readonly #associated: Map<number, Liveness> | undefined;
  /** An FE has one transaction open at a time, so each waits for the one before. */
  #lastTransaction: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(options: ControllerOptions) {
    const { clock = systemClock, timeout = 10 } = checkOptions(options, [...OPTIONS, ...CALLBACKS]);
    this.id = checkInteger(options.id, "id", 0, BroadcastId.AllCEs - 1);
    this.#elements = Array.from(checkArray(options.elements, "elements"), (each, at) =>
      checkInteger(each, `elements[${at}]`, 0, IdRange.LastFe),
    );
    for (const name of CALLBACKS) if (options[name] !== undefined) checkFunction(options[name], name);
    this.#callbacks = { ...options };
    this.#outbox = new Outbox(checkFunction(options.send, "send"));
    this.#clock = checkClock(clock);
    this.#packed = checkFlag(options.packed, "packed");
    this.#exchanges = new Exchanges(clock, checkSeconds(timeout, "timeout"));
    this.#associated = checkFlag(options.associations, "associations") ? new Map() : undefined;
    this.model = createModel(options.libraries);
  }

  /** The FEs that are associated now. */
  get associated(): number[] {
    return [...(this.#associated?.keys() ?? [])];
  }

  /**
   * Sends one Query or Config, as `encodeRequest` writes it, and gives the result of each request. It rejects with a
   * `RequestError` only if no whole response comes: a request that fails has its `resultCode`.
   */
  async request(
    elementId: number,
    requests: readonly LfbRequest[],
    options: { executionMode?: number | undefined } = {},
  ): Promise<PairedResult[]> {
    const flags = { ...checkOptions(options, ["executionMode"]) };
    const bytes = encodeRequest(this.model, requests, { ...this.#header(elementId), flags, packed: this.#packed });
    this.#exchanges.use(1);
    const response = await this.#exchange(elementId, bytes);
    if (bytes[ForcesHeader.Type] === MessageType.Config) this.#afterWrites(elementId, requests);
    return pairResults(this.model, bytes, response);
  }

  /**
   * Makes the SETs and DELs of each FE, of any size and number, as one transaction: on all the FEs or on none. If one
   * fails or stays silent, it aborts on all, and then rejects with a `RequestError`.
   */
  async transact(writes: Iterable<readonly [elementId: number, requests: readonly LfbRequest[]]>): Promise<void> {
    const steps = new Map<number, OwnedBytes[]>();
    const given = [...writes];
    for (const [elementId, requests] of given) {
      const header = { ...this.#header(elementId), flags: { atomicTransaction: true }, packed: this.#packed };
      if (steps.has(elementId)) throw new RangeError(`writes has FE ${elementId} twice`);
      const messages = encodeBulk(this.model, requests, header);
      if (messages[0][ForcesHeader.Type] !== MessageType.Config) throw new RangeError("a transaction holds no GET");
      this.#exchanges.use(messages.length);
      steps.set(elementId, messages);
    }
    const run = this.#lastTransaction.then(() => runTransaction(this.#channel(), steps));
    this.#lastTransaction = run.catch(() => {});
    try {
      await run;
    } finally {
      for (const [elementId, requests] of given) this.#afterWrites(elementId, requests);
    }
  }

  /** Takes one whole message, and returns the messages to send back, perhaps none. No bytes can make it throw. */
  handle(bytes: Uint8Array): OwnedBytes[] {
    return this.#outbox.collect(readUint32(checkBytes(bytes, "bytes"), ForcesHeader.SourceId), () => {
      try {
        this.#receive(decodeMessage(bytes), bytes.length);
      } catch (caught) {
        if (!(caught instanceof DecodeError)) throw caught;
        this.#decline("malformed", caught.resultCode as number, caught.message, undefined);
      }
    });
  }

  /** Sends an associated FE a Teardown with a `TeardownReason`, by default `Normal`. */
  teardown(elementId: number, reason: number = TeardownReason.Normal): void {
    this.#tearDown(this.#checkElement(elementId), checkInteger(reason, "reason", 0, LfbLimit.Id));
    this.#outbox.flush();
  }

  /** Says that the transport to an FE has failed for good. Its association ends, and its open requests reject. */
  lose(elementId: number): void {
    this.#end(this.#checkElement(elementId), undefined);
    this.#outbox.flush();
  }

  /** Tears every association down, rejects the open requests and stops the timers. After that it hears no FE. */
  close(): void {
    for (const elementId of this.associated) this.#tearDown(elementId, TeardownReason.Normal);
    this.#isClosed = true;
    this.#exchanges.abandon(undefined, "the controller is closed");
    this.#outbox.flush();
  }

  #checkElement(elementId: number): number {
    if (this.#elements.includes(elementId)) return elementId;
    throw new RangeError(`elementId: ${show(elementId)} is not one of the controller's elements`);
  }

  #header(elementId: number): { sourceId: number; destinationId: number; correlator: bigint } {
    return { sourceId: this.id, destinationId: this.#checkElement(elementId), correlator: this.#exchanges.next };
  }

  #canReach(elementId: number): boolean {
    return !this.#isClosed && this.#associated?.has(elementId) !== false;
  }

  #post(elementId: number, bytes: OwnedBytes): void {
    this.#associated?.get(elementId)?.sent();
    this.#outbox.post(bytes, elementId);
  }

  #postMessage(destinationId: number, message: Omit<MessageInit, "sourceId" | "destinationId">): void {
    this.#post(destinationId, encodeMessage({ ...message, sourceId: this.id, destinationId }));
  }

  #exchange(elementId: number, bytes: OwnedBytes): Promise<Message[]> {
    return new Promise((resolve, reject) => {
      if (!this.#canReach(elementId)) {
        throw new RequestError(
          elementId,
          undefined,
          this.#isClosed ? "the controller is closed" : "it is not associated",
        );
      }
      this.#exchanges.expect(bytes, resolve, reject);
      this.#post(elementId, bytes);
      this.#outbox.flush();
    });
  }

  #channel(): Channel {
    return {
      model: this.model,
      control: (elementId, type, transactionPhase, ack) => {
        const header = this.#header(elementId);
        this.#exchanges.use(1);
        // The RFC does not say which LFB a COMMIT names. Every FE has this one.
        const select = { kind: "lfbSelect", classId: CoreLfb.Fepo, instanceId: CoreLfb.Instance } as const;
        const tlvs = [{ ...select, operations: [{ kind: "operation", type } as const] }];
        const flags = { ack, atomicTransaction: true, transactionPhase };
        return encodeMessage({ ...header, type: MessageType.Config, flags, tlvs });
      },
      exchange: (elementId, bytes) => this.#exchange(elementId, bytes),
      tell: (elementId, bytes) => {
        if (this.#canReach(elementId)) this.#post(elementId, bytes);
        this.#outbox.flush();
      },
    };
  }

  #receive(message: Message, length: number): void {
    const { type, sourceId } = message;
    const isSetup = type === MessageType.AssociationSetup && this.#associated !== undefined && !this.#isClosed;
    // RFC 5810 §7.5.1: a Setup is always answered, also to refuse it.
    const peers = isSetup && isFeId(sourceId) ? [sourceId] : this.#elements;
    const fault = checkEndpoints(message, { id: this.id, peers });
    if (fault) this.#decline("refused", fault.resultCode, fault.reason, message);
    else if (isSetup) this.#answerSetup(message);
    else if (!this.#canReach(sourceId))
      this.#decline("refused", ResultCode.E_PERM, "the FE is not associated", message);
    else {
      this.#associated?.get(sourceId)?.heard();
      this.#dispatch(message, length);
    }
  }

  #dispatch(message: Message, length: number): void {
    const { type, sourceId, tlvs } = message;
    const { onEvent } = this.#callbacks;
    if (type === MessageType.ConfigResponse || type === MessageType.QueryResponse) {
      if (this.#exchanges.receive(message, length)) return;
      this.#decline("refused", ResultCode.E_INVALID_HEADER, "it answers no request that is open", message);
    } else if (type === MessageType.EventNotification && onEvent) {
      for (const event of readEvents(this.model, message)) this.#outbox.later(() => onEvent(event));
    } else if (type === MessageType.AssociationTeardown && this.#associated) {
      this.#end(sourceId, tlvs.find((tlv) => tlv.kind === "asTreason")?.code);
    } else if (
      type === MessageType.Config ||
      type === MessageType.Query ||
      type === MessageType.AssociationSetupResponse
    ) {
      this.#decline("refused", ResultCode.E_INVALID_MESSAGE_TYPE, `a CE takes no message of type ${type}`, message);
    } else if (type !== MessageType.Heartbeat) {
      this.#decline("unhandled", ResultCode.E_SUCCESS, `a message of type ${type} is the host's to act on`, message);
    }
  }

  #answerSetup(message: Message): void {
    const { sourceId, correlator, flags } = message;
    const { assignId, onAssociation } = this.#callbacks;
    const assigned = sourceId === 0 && assignId ? assignId() : sourceId;
    const id = assigned !== undefined && this.#elements.includes(assigned) ? assigned : undefined;
    const code =
      id !== undefined ? SetupResult.Success : sourceId === 0 ? SetupResult.PermissionDenied : SetupResult.FeIdInvalid;
    const type = MessageType.AssociationSetupResponse;
    // An FE that sets up again has lost the association that it had.
    if (id !== undefined) this.#end(id, undefined);
    this.#outbox.peer = id ?? sourceId;
    this.#postMessage(id ?? sourceId, {
      type,
      correlator,
      flags: { priority: flags.priority },
      tlvs: [{ kind: "asResult", code }],
    });
    if (id === undefined) {
      this.#decline("refused", ResultCode.E_PERM, `the Setup of the unknown FE ${sourceId} was refused`, message);
      return;
    }
    this.#associated?.set(id, new Liveness(this.#clock, (what) => this.#onDue(id, what)));
    this.#readProtocolObject(id);
    if (onAssociation) this.#outbox.later(() => onAssociation(id, true, undefined));
  }

  #onDue(elementId: number, what: "probe" | "beat" | "dead"): void {
    if (what === "dead") this.#tearDown(elementId, TeardownReason.LossOfHeartbeats);
    else {
      const { correlator } = this.#header(elementId);
      this.#exchanges.use(1);
      const flags = { ack: what === "probe" ? Ack.AlwaysACK : Ack.NoACK };
      this.#postMessage(elementId, { type: MessageType.Heartbeat, correlator, flags });
    }
    this.#outbox.flush();
  }

  #afterWrites(elementId: number, requests: readonly LfbRequest[]): void {
    if (!this.#associated?.has(elementId)) return;
    const classes = new Set(requests.map(({ lfbClass }) => lfbClass));
    if (![...classes].some((lfbClass) => findClass(this.model, lfbClass).id === CoreLfb.Fepo)) return;
    this.#readProtocolObject(elementId);
    this.#outbox.flush();
  }

  /** The FE Protocol Object outlives associations, and others may have written it, so it is asked and not assumed. */
  #readProtocolObject(elementId: number): void {
    const liveness = this.#associated?.get(elementId);
    const { byName } = findClass(this.model, CoreLfb.Fepo).type;
    const gets = HEARTBEAT_COMPONENTS.filter((name) => byName.has(name)).map((path) => ({
      operation: "GET",
      lfbClass: CoreLfb.Fepo,
      path,
    })) satisfies LfbRequest[];
    if (gets.length === 0) return;
    const bytes = encodeRequest(this.model, gets, this.#header(elementId));
    this.#exchanges.use(1);
    this.#exchanges.expect(
      bytes,
      (response) => {
        const results = pairResults(this.model, bytes, response);
        liveness?.follow(readHeartbeats((name) => results.find(({ path }) => path === name)?.value));
      },
      () => {},
    );
    this.#post(elementId, bytes);
  }

  #tearDown(elementId: number, reason: number): void {
    if (!this.#associated?.has(elementId)) return;
    this.#postMessage(elementId, {
      type: MessageType.AssociationTeardown,
      tlvs: [{ kind: "asTreason", code: reason }],
    });
    this.#end(elementId, reason);
  }

  #end(elementId: number, reason: number | undefined): void {
    const { onAssociation } = this.#callbacks;
    this.#exchanges.abandon(elementId, "it was lost before it responded");
    this.#associated?.get(elementId)?.stop();
    if (this.#associated?.delete(elementId) && onAssociation) {
      this.#outbox.later(() => onAssociation(elementId, false, reason));
    }
  }

  #decline(kind: Notice["kind"], resultCode: number, reason: string, message: Message | undefined): void {
    const { onNotice } = this.#callbacks;
    if (onNotice) this.#outbox.later(() => onNotice({ kind, resultCode, reason, message }));
  }
}
