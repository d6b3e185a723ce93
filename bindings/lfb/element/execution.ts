// Executes one Config or Query: walks its PATH-DATA trees in order, in place, and gives every leaf an answer.
// A fault that is found above a leaf, such as an unknown class, is handed down so that each leaf reports it. Only a
// selector that cannot be resolved ends the walk early, because the paths below it have no indices to be named by.

import { Limit } from "../../../assembly/shared/layout.js";
import { ForcesOperation, ForcesSize, ForcesTlv } from "../../../assembly/shared/wire.js";
import { readUint16, readUint32 } from "../../common/octets.js";
import { nextTlv } from "../../forces/decode.js";
import { ExecutionMode, MessageType, OperationType, ResultCode, TransactionPhase } from "../../forces/index.js";
import { dataWarning, isPropertyOperation, operationWarning, responseTo } from "../../forces/usage.js";
import { isAssigned } from "../../kernel/fallback/forces/tlv.js";
import { asMisfit, Misfit } from "../errors.js";
import type { Request } from "../request.js";
import { CoreLfb } from "../schema/built-in.js";
import { LFB_PROPERTIES_ID, type PathEnd } from "../schema/property-paths.js";
import { reach, targetOf } from "./aliases.js";
import type { Dumper } from "./dump.js";
import { answerGet } from "./get.js";
import type { Mark } from "./ledger.js";
import type { Instance } from "./locate.js";
import { type Data, del, type Effect, type Log, set, type Writable } from "./operations.js";
import { PathHead } from "./path-head.js";
import { getProperties, setProperties } from "./properties.js";
import type { Notice } from "./reports.js";
import { type Answer, chainOf, type Level, operationLevel, pathLevel, selectLevel } from "./respond.js";

/** What an execution works on: an element, or a transaction's draft of it. */
export interface State extends Writable {
  readonly dumper: Dumper;
}

/** Where the walk stands. */
interface Context {
  readonly operation: number;
  /** The instance, or the fault that everything from here down fails with. */
  readonly target: Instance | Misfit;
  readonly level: Level;
  readonly ids: readonly number[];
  readonly keyCount: number;
  /** Of the PATH-DATA that it is in. */
  readonly head: PathHead | undefined;
  /** See `PathEnd`. */
  readonly standsAlone: boolean;
}

const NO_IDS: readonly number[] = [];

/** The operation that answers what has no response of its own in this type of message. */
function plainResponse({ type }: Request): number {
  return type === MessageType.Config ? OperationType.SET_RESPONSE : OperationType.GET_RESPONSE;
}

/** ForCES has no result for a whole message, so it is given for the whole of the FE Protocol Object. */
export function wholeMessageLevel(request: Request): Level {
  return pathLevel(operationLevel(selectLevel(CoreLfb.Fepo, CoreLfb.Instance), plainResponse(request)), NO_IDS);
}

function invalidTlv(reason: string): Misfit {
  return new Misfit(ResultCode.E_INVALID_TLV, reason);
}

export class Execution implements Log {
  answers: Answer[] = [];
  readonly notices: Notice[] = [];
  readonly effects: Effect[] = [];
  /** Those of the current step. */
  readonly warnings: string[] = [];
  /** The first thing that failed. */
  failure: Misfit | undefined;
  /** Whether it holds a COMMIT, whose answer `conclude` gives, and a TRCOMP. */
  commits = false;
  completes = false;
  private readonly bytes: Uint8Array;
  private readonly mode: number;
  private stopped = false;

  /** With a `refusal`, nothing is done, and that is the answer. */
  constructor(
    private readonly state: State,
    private readonly request: Request,
    private readonly refusal?: Misfit,
  ) {
    this.bytes = request.bytes;
    // A Query always gets a full response (RFC 5810 §7.7.1). The reserved mode 0 is taken as the most careful one.
    const mode = request.flags.executionMode || ExecutionMode.AllOrNone;
    this.mode = request.type === MessageType.Query ? ExecutionMode.ContinueOnFailure : mode;
  }

  run(): this {
    const { bytes, request } = this;
    const start = this.state.store.mark();
    let asked = false;
    for (let at: number = ForcesSize.Header; at < bytes.length; at = nextTlv(bytes, at)) {
      const type = readUint16(bytes, at);
      if (type === ForcesTlv.LfbSelect) asked = this.select(at) || asked;
      else if (!isAssigned(type)) this.ignore(type);
      else this.fail(wholeMessageLevel(request), invalidTlv("a TLV is not an LFBselect"));
    }
    if (!asked) this.fail(wholeMessageLevel(request), invalidTlv("there is no operation"));
    if (this.stopped && this.mode === ExecutionMode.AllOrNone) {
      this.state.store.rollBack(start);
      this.markUndone();
    }
    return this;
  }

  /** Answers the COMMITs. If they `failed`, then so did the writes that came with them. */
  conclude(failed: Misfit | undefined): void {
    if (failed) this.markUndone();
    for (const answer of this.answers) {
      if (answer.level.type !== OperationType.COMMIT_RESPONSE) continue;
      answer.code = failed?.resultCode ?? ResultCode.E_SUCCESS;
      answer.reason = failed?.reason;
      answer.failed = failed !== undefined;
    }
    if (failed && failed !== this.failure) this.notify("failed", failed.resultCode, failed.reason);
  }

  private answer(answer: Answer): void {
    // Most requests have one, and the first push would make room for 17.
    if (this.answers.length === 0) this.answers = [answer];
    else this.answers.push(answer);
  }

  private markUndone(): void {
    this.effects.length = 0;
    for (const answer of this.answers) {
      if (answer.code !== ResultCode.E_SUCCESS) continue;
      answer.code = ResultCode.E_UNSPECIFIED_ERROR;
      answer.reason = "undone after a later failure";
    }
  }

  private notify(kind: Notice["kind"], resultCode: number, reason: string, level?: Level): void {
    const chain = level ? chainOf(level) : [];
    const ids = chain.slice(2).flatMap((each) => each.ids);
    const path = ids.length > 0 ? `, path ${ids.join(".")}` : "";
    const place = level ? `LFB ${chain[0].ids.join(".")}${path}: ` : "";
    this.notices.push({ kind, resultCode, reason: place + reason, message: this.request.message });
  }

  /** RFC 5810 §6.2 lets a receiver ignore a TLV that it does not know. */
  private ignore(type: number, level?: Level): void {
    this.notify("warning", ResultCode.E_SUCCESS, `a TLV of the unknown type ${type} was ignored`, level);
  }

  /** Begins one step, which is all or nothing. Undefined if it is not to be run, and `level` has been told so. */
  private begin(level: Level): Mark | undefined {
    if (!this.stopped) return this.state.store.mark();
    this.answer({ level, code: ResultCode.E_UNSPECIFIED_ERROR, reason: "not run after an earlier failure" });
    return undefined;
  }

  private succeed(level: Level): void {
    if (this.warnings.length === 0) return;
    for (const warning of this.warnings.splice(0)) this.notify("warning", ResultCode.E_SUCCESS, warning, level);
  }

  private fail(level: Level, misfit: Misfit, mark = this.begin(level)): void {
    if (!mark) return;
    const { resultCode, reason } = misfit;
    this.state.store.rollBack(mark);
    this.warnings.length = 0;
    this.answer({ level, code: resultCode, reason, failed: true });
    this.notify("failed", resultCode, reason, level);
    this.failure ??= misfit;
    this.stopped = this.mode !== ExecutionMode.ContinueOnFailure;
  }

  /** Returns whether it holds an operation. */
  private select(start: number): boolean {
    const { bytes } = this;
    const level = selectLevel(readUint32(bytes, start + 4), readUint32(bytes, start + 8));
    const target = this.refusal ?? this.state.instance(level.ids[0], level.ids[1]);
    const end = nextTlv(bytes, start);
    for (let at = start + ForcesSize.LfbSelectHeader; at < end; at = nextTlv(bytes, at))
      this.operation(at, target, level);
    return end > start + ForcesSize.LfbSelectHeader;
  }

  private operation(start: number, instance: Instance | Misfit, select: Level): void {
    const { bytes, request } = this;
    const operation = readUint16(bytes, start);
    const isKnown = operation <= ForcesOperation.TransactionComplete;
    const misplaced = isKnown ? operationWarning(request.type, operation) : `the operation ${operation} is unknown`;
    const level = operationLevel(select, misplaced ? plainResponse(request) : responseTo(operation));
    // RFC 5810 §4.3.1.2.2: an FE must not respond to a TRCOMP.
    if (!misplaced && operation === OperationType.TRCOMP) this.completes = true;
    else if (!misplaced && operation === OperationType.COMMIT) this.commit(level);
    else {
      const target = misplaced ? invalidTlv(misplaced) : instance;
      const context = { operation, target, level, ids: NO_IDS, keyCount: 0, head: undefined, standsAlone: false };
      let hasPath = false;
      const end = isKnown ? nextTlv(bytes, start) : 0;
      for (let at = start + ForcesSize.TlvHeader; at < end; at = nextTlv(bytes, at)) {
        const type = readUint16(bytes, at);
        hasPath ||= type === ForcesTlv.PathData;
        if (type === ForcesTlv.PathData) this.path(at, context);
        else if (!isAssigned(type)) this.ignore(type, level);
      }
      if (!hasPath) this.fail(pathLevel(level, NO_IDS), invalidTlv(misplaced ?? "the operation has no path"));
    }
  }

  /** A COMMIT is for the whole transaction, whichever LFB it names. */
  private commit(level: Level): void {
    const { isStep, flags } = this.request;
    this.commits = true;
    if (isStep && flags.transactionPhase >= TransactionPhase.EOT) this.answer({ level, code: ResultCode.E_SUCCESS });
    else this.fail(level, new Misfit(ResultCode.E_INVALID_FLAGS, "a COMMIT needs the flag AT, and EOT or ABT"));
  }

  private path(start: number, outer: Context): void {
    const { bytes } = this;
    const { operation, target } = outer;
    const head = new PathHead(bytes, start);
    const ids = outer.ids.length === 0 ? head.ids : outer.ids.concat(head.ids);
    // Resolved keys lengthen a path, perhaps beyond what a response may hold.
    if (ids.length > Limit.PathIds) {
      this.fail(pathLevel(outer.level, NO_IDS), new Misfit(ResultCode.E_INVALID_PATH, "the path is too long"));
      return;
    }
    const level = pathLevel(outer.level, head.ids);
    const keyCount = outer.keyCount + (head.key ? 1 : 0);
    const standsAlone = head.ids.length === 1 && !head.key && outer.head !== undefined && !outer.head.key;
    let context: Context = { operation, target, level, ids, keyCount, head, standsAlone };
    if (!head.isOrdinary) {
      const mark = this.begin(level);
      if (!mark) return;
      try {
        if (target instanceof Misfit) throw target;
        const rows = head.resolve(this.state, target, operation, ids, keyCount, this.warnings);
        this.succeed(level);
        // RFC 5810 §7.1.9: the response has the row's index in place of the key.
        context = { ...context, ids: ids.concat(rows), level: pathLevel(outer.level, head.ids.concat(rows)) };
      } catch (caught) {
        this.fail(level, asMisfit(caught), mark);
        return;
      }
    }
    for (let at = head.body; at < head.end; at = nextTlv(bytes, at)) {
      const type = readUint16(bytes, at);
      if (type === ForcesTlv.PathData) this.path(at, context);
      else if (!isAssigned(type)) this.ignore(type, context.level);
      else if (type !== ForcesTlv.KeyInfo && type !== ForcesTlv.TableRange) this.leaf(context, type, at);
    }
    if (!head.holdsPaths && !head.holdsData) this.leaf(context, 0, 0);
  }

  /** `dataType` is that of the TLV at `at`, or 0 if there is none. */
  private leaf(context: Context, dataType: number, at: number): void {
    const { bytes, effects } = this;
    const { operation, target, level } = context;
    const mark = this.begin(level);
    if (!mark) return;
    const effectCount = effects.length;
    try {
      if (target instanceof Misfit) throw target;
      const wrongData = dataWarning(operation, dataType);
      if (wrongData) throw invalidTlv(wrongData);
      const isSparse = dataType === ForcesTlv.SparseData;
      const start = at + ForcesSize.TlvHeader;
      this.act(context, target, dataType ? { isSparse, bytes, start, end: at + readUint16(bytes, at + 2) } : undefined);
      this.succeed(level);
    } catch (caught) {
      effects.length = effectCount;
      this.fail(level, asMisfit(caught), mark);
    }
  }

  private act(context: Context, instance: Instance, data: Data | undefined): void {
    const { state } = this;
    const { operation, level, ids } = context;
    const range = context.head?.range;
    if (isPropertyOperation(operation) || ids[0] === LFB_PROPERTIES_ID) {
      this.actOnProperties(context, instance, data);
      return;
    }
    if (ids.length > 0 && ids[0] === instance.lfbClass.eventBaseId) {
      throw new Misfit(ResultCode.E_INVALID_PATH, "an event has no value, only properties");
    }
    const place = reach(state, instance, ids, operation === OperationType.SET);
    if (operation === OperationType.GET) {
      for (const answer of answerGet(state, state.dumper, targetOf(state, place), range, level, ids)) {
        this.answer(answer);
      }
      return;
    }
    if (operation === OperationType.SET)
      set(state, place.type.alias ? targetOf(state, place) : place, data as Data, this);
    else {
      // RFC 5810 §7.6.1 allows the data and gives it no meaning. Under a table it may be meant to choose rows.
      if (data && place.type.kind === "array") {
        throw new Misfit(ResultCode.E_NOT_SUPPORTED, "DELs of a table with data are not supported");
      }
      if (data) this.warnings.push("the data of a DEL was ignored");
      del(state, place, range, true, this);
    }
    this.answer({ level, code: ResultCode.E_SUCCESS });
  }

  /** RFC 7408 §2.5: any operation on a path that begins with 0 is on properties. */
  private actOnProperties(
    { operation, level, ids, head, standsAlone }: Context,
    instance: Instance,
    data?: Data,
  ): void {
    const { state } = this;
    // The index that a key gave is a row's, whatever the data.
    const form = !data || head?.key ? "none" : data.isSparse ? "sparse" : "full";
    const end: PathEnd = { data: form, length: data ? data.end - data.start : 0, standsAlone };
    const code = ResultCode.E_SUCCESS;
    if (this.request.type === MessageType.Query) {
      const [type, value] = getProperties(state, instance, ids, end);
      this.answer({ level, code, data: state.dumper.whole(type, value, false, level.size) });
      return;
    }
    if (operation === OperationType.DEL) throw new Misfit(ResultCode.E_READ_ONLY, "the property is read-only");
    setProperties(state, instance, ids, end, data as Data, this.warnings);
    this.answer({ level, code });
  }
}
