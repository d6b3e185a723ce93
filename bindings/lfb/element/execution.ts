// Executes one Config or Query: walks its PATH-DATA trees in order and gives every leaf an answer.
// A fault that is found above a leaf, such as an unknown class, is handed down so that each leaf reports it. Only a
// selector that cannot be resolved ends the walk early, because the paths below it have no indices to be named by.

import { Limit } from "../../../assembly/shared/layout.js";
import {
  type DataTlv,
  ExecutionMode,
  type KeyInfo,
  type LfbSelect,
  type Message,
  MessageType,
  type Operation,
  OperationType,
  type PathData,
  PathFlag,
  ResultCode,
  type TableRange,
  TlvType,
  type UnknownTlv,
} from "../../forces/index.js";
import { dataWarning, operationWarning, pathFlagsWarning, rangeWarning } from "../../forces/usage.js";
import { selectorFlags } from "../../forces/wire.js";
import { asMisfit, Misfit } from "../errors.js";
import { CoreLfb } from "../schema/built-in.js";
import type { Value } from "../schema/types.js";
import { readFields } from "../values/value-reader.js";
import type { Dumper, Part } from "./dump.js";
import { type Instance, locate, type Place, tableAt, typeAt } from "./locate.js";
import { del, type Effect, get, set } from "./operations.js";
import type { Notice } from "./reports.js";
import { type Answer, chainOf, type Level, operationLevel, pathLevel, selectLevel, sizeOfLevels } from "./respond.js";
import type { Store } from "./store.js";

/** What an execution needs of its element. */
export interface Machine {
  readonly store: Store;
  readonly dumper: Dumper;
  instance(classId: number, instanceId: number): Instance | Misfit;
  /** A component of the FE Protocol Object, if its class has it. */
  fepo(component: string): Value | undefined;
}

/** A write, and where it was made. */
export interface Write {
  readonly instance: Instance;
  readonly ids: readonly number[];
  readonly effects: readonly Effect[];
}

/** Where the walk stands. */
interface Context {
  readonly operation: number;
  /** The instance, or the fault that everything from here down fails with. */
  readonly target: Instance | Misfit;
  readonly level: Level;
  readonly ids: readonly number[];
  readonly keyCount: number;
}

const RESPONSES: Readonly<Record<number, number>> = {
  [OperationType.SET]: OperationType.SET_RESPONSE,
  [OperationType.SET_PROP]: OperationType.SET_PROP_RESPONSE,
  [OperationType.DEL]: OperationType.DEL_RESPONSE,
  [OperationType.GET]: OperationType.GET_RESPONSE,
  [OperationType.GET_PROP]: OperationType.GET_PROP_RESPONSE,
  [OperationType.COMMIT]: OperationType.COMMIT_RESPONSE,
};

const DATA_TYPES = {
  fullData: TlvType.FULLDATA,
  sparseData: TlvType.SPARSEDATA,
  result: TlvType.RESULT,
  extendedResult: TlvType.EXTENDEDRESULT,
} as const;

/** The operation that answers what has no response of its own in this type of message. */
function plainResponse(message: Message): number {
  return message.type === MessageType.Config ? OperationType.SET_RESPONSE : OperationType.GET_RESPONSE;
}

/** ForCES has no result for a whole message, so it is given for the whole of the FE Protocol Object. */
export function wholeMessageLevel(message: Message): Level {
  return pathLevel(operationLevel(selectLevel(CoreLfb.Fepo, CoreLfb.Instance), plainResponse(message)), []);
}

function unsupported(what: string): Misfit {
  return new Misfit(ResultCode.E_NOT_SUPPORTED, `${what} are not supported`);
}

function refuse(resultCode: number, reason: string | undefined): void {
  if (reason !== undefined) throw new Misfit(resultCode, reason);
}

export class Execution {
  readonly answers: Answer[] = [];
  readonly notices: Notice[] = [];
  readonly writes: Write[] = [];
  private readonly mode: number;
  private stopped = false;

  constructor(
    private readonly machine: Machine,
    private readonly message: Message,
  ) {
    // A Query always gets a full response (RFC 5810 §7.7.1). The reserved mode 0 is taken as the most careful one.
    const mode = message.flags.executionMode || ExecutionMode.AllOrNone;
    this.mode = message.type === MessageType.Query ? ExecutionMode.ContinueOnFailure : mode;
  }

  run(): void {
    const { store } = this.machine;
    const start = store.mark();
    let asked = false;
    for (const tlv of this.message.tlvs) {
      if (tlv.kind === "lfbSelect") {
        asked ||= tlv.operations.length > 0;
        this.select(tlv);
      } else if (tlv.kind === "unknown") this.ignore(tlv);
      else
        this.fail(wholeMessageLevel(this.message), new Misfit(ResultCode.E_INVALID_TLV, "a TLV is not an LFBselect"));
    }
    if (!asked)
      this.fail(wholeMessageLevel(this.message), new Misfit(ResultCode.E_INVALID_TLV, "there is no operation"));
    if (!this.stopped || this.mode !== ExecutionMode.AllOrNone) return;
    store.rollBack(start);
    this.writes.length = 0;
    for (const answer of this.answers) {
      if (answer.code !== ResultCode.E_SUCCESS) continue;
      answer.code = ResultCode.E_UNSPECIFIED_ERROR;
      answer.reason = "undone after a later failure";
    }
  }

  private notify(kind: Notice["kind"], resultCode: number, reason: string, level?: Level): void {
    const chain = level ? chainOf(level) : [];
    const ids = chain.flatMap((each) => (each.kind === "pathData" ? each.ids : []));
    const [select] = chain;
    const path = ids.length > 0 ? `, path ${ids.join(".")}` : "";
    const place = select?.kind === "lfbSelect" ? `LFB ${select.classId}.${select.instanceId}${path}: ` : "";
    this.notices.push({ kind, resultCode, reason: place + reason, message: this.message });
  }

  /** RFC 5810 §6.2 lets a receiver ignore a TLV that it does not know. */
  private ignore(tlv: UnknownTlv, level?: Level): void {
    this.notify("warning", ResultCode.E_SUCCESS, `a TLV of the unknown type ${tlv.type} was ignored`, level);
  }

  private fail(level: Level, misfit: Misfit): void {
    this.attempt(level, () => {
      throw misfit;
    });
  }

  /** Runs one step, all or nothing. Unless it returns a result, `level` has been answered with why not. */
  private attempt<T>(level: Level, step: (warnings: string[]) => T): T | undefined {
    if (this.stopped) {
      this.answers.push({ level, code: ResultCode.E_UNSPECIFIED_ERROR, reason: "not run after an earlier failure" });
      return undefined;
    }
    const { store } = this.machine;
    const mark = store.mark();
    const warnings: string[] = [];
    try {
      const result = step(warnings);
      for (const warning of warnings) this.notify("warning", ResultCode.E_SUCCESS, warning, level);
      return result;
    } catch (caught) {
      const { resultCode, reason } = asMisfit(caught);
      store.rollBack(mark);
      this.answers.push({ level, code: resultCode, reason, failed: true });
      this.notify("failed", resultCode, reason, level);
      this.stopped = this.mode !== ExecutionMode.ContinueOnFailure;
      return undefined;
    }
  }

  private select({ classId, instanceId, operations }: LfbSelect): void {
    const level = selectLevel(classId, instanceId);
    const instance = this.machine.instance(classId, instanceId);
    for (const operation of operations) {
      if (operation.kind === "operation") this.operation(operation, instance, level);
      else {
        const misfit = new Misfit(ResultCode.E_INVALID_TLV, `the operation ${operation.type} is unknown`);
        this.fail(pathLevel(operationLevel(level, plainResponse(this.message)), []), misfit);
      }
    }
  }

  private operation({ type, tlvs }: Operation, instance: Instance | Misfit, select: Level): void {
    const { message } = this;
    const misplaced = operationWarning(message.type, type);
    if (!misplaced && type === OperationType.TRCOMP) {
      // RFC 5810 §4.3.1.2.2: an FE must not respond to it.
      this.notify("failed", ResultCode.E_NOT_SUPPORTED, unsupported("transactions").reason, select);
      return;
    }
    const level = operationLevel(select, misplaced ? plainResponse(message) : RESPONSES[type]);
    if (!misplaced && type === OperationType.COMMIT) {
      this.fail(level, unsupported("transactions"));
      return;
    }
    let target = instance;
    if (misplaced) target = new Misfit(ResultCode.E_INVALID_TLV, misplaced);
    else if (message.type === MessageType.Config && message.flags.atomicTransaction)
      target = unsupported("transactions");
    else if (type === OperationType.SET_PROP || type === OperationType.GET_PROP) {
      target = instance instanceof Misfit ? instance : unsupported("properties and event subscriptions");
    }
    for (const tlv of tlvs) {
      if (tlv.kind === "pathData") this.path(tlv, { operation: type, target, level, ids: [], keyCount: 0 });
      else if (tlv.kind === "unknown") this.ignore(tlv, level);
    }
    if (!tlvs.some(({ kind }) => kind === "pathData")) {
      this.fail(pathLevel(level, []), new Misfit(ResultCode.E_INVALID_TLV, misplaced ?? "the operation has no path"));
    }
  }

  private path(path: PathData, outer: Context): void {
    const key = path.selectors.find((selector) => selector.kind === "keyInfo");
    const range = path.selectors.find((selector) => selector.kind === "tableRange");
    const ids = [...outer.ids, ...path.ids];
    // Resolved keys lengthen a path, perhaps beyond what a response may hold.
    if (ids.length > Limit.PathIds) {
      this.fail(pathLevel(outer.level, []), new Misfit(ResultCode.E_INVALID_PATH, "the path is too long"));
      return;
    }
    let context = { ...outer, ids, level: pathLevel(outer.level, path.ids), keyCount: outer.keyCount + (key ? 1 : 0) };
    const hasUnknown = path.tlvs.some(({ kind }) => kind === "unknown");
    if (path.selectors.length > 0 || path.flags !== undefined || hasUnknown) {
      const rows = this.attempt(context.level, (warnings) => {
        this.checkUnknown(path.flags ?? 0, hasUnknown, context, warnings);
        this.checkSelectors(path, context, key, range);
        return key ? [this.findRow(context, key, warnings)] : [];
      });
      if (!rows) return;
      // RFC 5810 §7.1.9: the response has the row's index in place of the key.
      context = { ...context, ids: [...ids, ...rows], level: pathLevel(outer.level, [...path.ids, ...rows]) };
    }
    for (const tlv of path.tlvs) {
      if (tlv.kind === "pathData") this.path(tlv, context);
      else if (tlv.kind === "unknown") this.ignore(tlv, context.level);
      else this.leaf(context, range, tlv);
    }
    if (path.tlvs.every(({ kind }) => kind === "unknown")) this.leaf(context, range, undefined);
  }

  private instanceFor({ target, ids }: Context): Instance {
    if (target instanceof Misfit) throw target;
    if (ids[0] === 0) throw unsupported("properties");
    if (ids.length > 0 && ids[0] === target.lfbClass.eventBaseId) throw unsupported("events");
    return target;
  }

  /** A flag or a TLV that is unknown might narrow a write, which without it would take more than was meant. */
  private checkUnknown(flags: number, hasUnknownTlv: boolean, context: Context, warnings: string[]): void {
    const { operation, ids } = context;
    const { lfbClass } = this.instanceFor(context);
    const unknown = flags & ~(PathFlag.F_SELKEY | PathFlag.F_SELKEY_FIGURE_18 | PathFlag.F_SELTABRANGE);
    if (unknown !== 0) {
      const which = `the unknown path flags 0x${unknown.toString(16).padStart(4, "0")}`;
      if (operation !== OperationType.GET) refuse(ResultCode.E_INVALID_FLAGS, `a write has ${which}`);
      warnings.push(`${which} were ignored`);
    }
    if (!hasUnknownTlv || operation === OperationType.GET) return;
    // In a SET of anything but a table it cannot be a selector, and RFC 5810 §6.2 holds.
    if (operation === OperationType.DEL || typeAt(lfbClass.type, ids, true).kind === "array") {
      refuse(ResultCode.E_INVALID_TLV, "a write holds a TLV of an unknown type, which may be a selector");
    }
  }

  /** RFC 5810 §7 and RFC 7391 §3.1. */
  private checkSelectors(path: PathData, context: Context, key?: KeyInfo, range?: TableRange): void {
    const instance = this.instanceFor(context);
    const flags = path.flags ?? selectorFlags(path.selectors);
    const code = range || flags & PathFlag.F_SELTABRANGE ? ResultCode.E_INVALID_TFLAGS : ResultCode.E_INVALID_FLAGS;
    refuse(code, pathFlagsWarning(flags, key !== undefined, range !== undefined));
    if (!range) return;
    refuse(code, rangeWarning(context.operation, context.keyCount, 1));
    if (path.tlvs.some(({ kind }) => kind === "pathData")) refuse(code, "a path cannot go on after a range");
    if (typeAt(instance.lfbClass.type, context.ids).kind !== "array") refuse(code, "a range needs a table");
  }

  private findRow(context: Context, { keyId, value }: KeyInfo, warnings: string[]): number {
    const place = locate(this.instanceFor(context), context.ids);
    if (place.type.kind !== "array") throw new Misfit(ResultCode.E_COMPONENT_NOT_A_TABLE, "a key needs a table");
    const { type, table } = tableAt(place);
    const key = type.keys.get(keyId);
    if (!key) throw new Misfit(ResultCode.E_INVALID_PATH, `the table has no key ${keyId}`);
    const index = this.machine.store.find(table, key, readFields(key.type, value, warnings));
    if (index === undefined) throw new Misfit(ResultCode.E_NOT_FOUND, `no row has this value of key ${keyId}`);
    return index;
  }

  private leaf(context: Context, range: TableRange | undefined, data: DataTlv | undefined): void {
    const { operation, level, ids } = context;
    const { store } = this.machine;
    this.attempt(level, (warnings) => {
      const instance = this.instanceFor(context);
      refuse(ResultCode.E_INVALID_TLV, dataWarning(operation, data ? DATA_TYPES[data.kind] : 0));
      const place = locate(instance, ids, operation === OperationType.SET);
      if (operation === OperationType.GET) return this.answerGet(context, place, range);
      const value = data?.kind === "fullData" || data?.kind === "sparseData" ? data : undefined;
      if (operation === OperationType.DEL && value) {
        // RFC 5810 §7.6.1 allows the data and gives it no meaning. Under a table it may be meant to choose rows.
        if (place.type.kind === "array") throw unsupported("DELs of a table with data");
        warnings.push("the data of a DEL was ignored");
      }
      const effects =
        operation === OperationType.SET && value ? set(store, place, value, warnings) : del(store, place, range);
      this.writes.push({ instance, ids, effects });
      this.answers.push({ level, code: ResultCode.E_SUCCESS });
    });
  }

  private answerGet({ level, ids }: Context, place: Place, range: TableRange | undefined): void {
    const { store, dumper } = this.machine;
    const value = get(store, place, range);
    const [, operation, ...paths] = chainOf(level);
    // RFC 7391 §3.1: the rows of a range are always SPARSEDATA.
    const sparse = range !== undefined;
    const data = dumper.whole(place.type, value, sparse, sizeOfLevels(paths));
    const code = ResultCode.E_SUCCESS;
    if (data) {
      this.answers.push({ level, code, data, isRange: sparse });
      return;
    }
    const parts: Part[] = [];
    dumper.split(place.type, value, sparse, ids, parts);
    const partOf = pathLevel(operation, [...ids]);
    for (const part of parts)
      this.answers.push({ level: pathLevel(operation, [...part.ids]), code, data: part.data, partOf });
  }
}
