// Lays answers out as messages. They are nested as the request was (RFC 5810 §7.1.9); where an LFBselect is full,
// the same nesting is opened again in another, and where a message is full, in another message (RFC 7391 §3.3).

import { ForcesHeader, ForcesSize, ForcesTlv } from "../../../assembly/shared/wire.js";
import { copyBytes, type OwnedBytes } from "../../common/octets.js";
import {
  type ExtendedResult,
  type FullData,
  MessageType,
  type Result,
  ResultCode,
  type SparseData,
  TransactionPhase,
} from "../../forces/index.js";
import { sizeOf } from "../../forces/sizes.js";
import { FlagShift, VERSION } from "../../forces/wire.js";
import { Writer } from "../../forces/writer.js";
import { LfbLimit } from "../limits.js";
import type { Request } from "../request.js";

/** One LFBselect, operation or PATH-DATA of a response. Answers that share the object share the TLV. */
export interface Level {
  readonly parent: Level | undefined;
  /** 0 for an LFBselect, 1 for an operation, and more for a PATH-DATA. */
  readonly depth: number;
  readonly type: number;
  /** The class and the instance, or the IDs of a path. */
  readonly ids: readonly number[];
  /** The octets of its header, and of those of the levels around it. */
  readonly size: number;
}

/** What one leaf of a request came to. */
export interface Answer {
  readonly level: Level;
  code: number;
  /** Why, unless it succeeded. */
  reason?: string | undefined;
  /** Whether this leaf itself failed, and was not only skipped or undone for another's sake. */
  failed?: boolean;
  /** What a GET found. */
  data?: FullData | SparseData | undefined;
  /** Whether that is only some rows of a table. */
  isRange?: boolean;
  /** For a part of a split value, the path that was asked for. */
  partOf?: Level;
}

/** RFC 7391 §3.2.3 recommends no more. */
const MAX_CAUSE = 32;

const NO_IDS: readonly number[] = [];

export function selectLevel(classId: number, instanceId: number): Level {
  const ids = [classId, instanceId];
  return { parent: undefined, depth: 0, type: ForcesTlv.LfbSelect, ids, size: ForcesSize.LfbSelectHeader };
}

export function operationLevel(parent: Level, type: number): Level {
  return { parent, depth: 1, type, ids: NO_IDS, size: parent.size + ForcesSize.TlvHeader };
}

export function pathLevel(parent: Level, ids: readonly number[]): Level {
  const size = parent.size + ForcesSize.PathHeader + 4 * ids.length;
  return { parent, depth: parent.depth + 1, type: ForcesTlv.PathData, ids, size };
}

/** The levels from the LFBselect down to `level`. */
export function chainOf(level: Level): Level[] {
  const chain: Level[] = [];
  for (let at: Level | undefined = level; at; at = at.parent) chain.push(at);
  return chain.reverse();
}

type Data = FullData | SparseData | Result | ExtendedResult;

const SUCCESS: Result = { kind: "result", code: 0 };

function resultOf({ code, reason }: Answer, extended: boolean): Data {
  if (!extended) return code === SUCCESS.code ? SUCCESS : { kind: "result", code };
  if (reason === undefined) return { kind: "extendedResult", code };
  const cause = new Uint8Array(MAX_CAUSE);
  return {
    kind: "extendedResult",
    code,
    cause: cause.subarray(0, new TextEncoder().encodeInto(reason, cause).written),
  };
}

/** The result that says where an answer has ended. */
function endOf({ partOf, level }: Answer): Answer {
  // A level of its own, so that no PATH-DATA holds both data and a result.
  return { level: { ...(partOf ?? level) }, code: ResultCode.E_SUCCESS };
}

interface Head {
  readonly request: Request;
  readonly sourceId: number;
  readonly extended: boolean;
}

/** Writes the messages of a response. Their parts are known to be sound, so it does without `encodeMessage`. */
class Layout {
  private messages: OwnedBytes[] = [];
  /** The levels that the last answer lay in, and where each begins. */
  private readonly open: Level[] = [];
  private readonly starts: number[] = [];
  private readonly out = new Writer();
  /** What the response in hand is to. */
  private head!: Head;

  /** With `dividesSelects`, ranges are kept apart between LFBselects too, as they must be in a response in parts. */
  write(head: Head, answers: readonly Answer[], dividesSelects: boolean): OwnedBytes[] {
    this.head = head;
    this.messages = [];
    this.out.at = ForcesSize.Header;
    let previous: Answer | undefined;
    for (const answer of answers) {
      const goesOn = answer.partOf !== undefined && answer.partOf === previous?.partOf;
      // Each part of a split value has a message of its own, as in Figure 4.
      if (goesOn) this.endMessage(false);
      // Rows at the head of a message or an LFBselect look like more of the answer before, unless a result ends that.
      const ended = !goesOn && (answer.isRange || answer.partOf) && previous?.data ? previous : undefined;
      this.add(answer, ended, dividesSelects && ended?.isRange === true);
      previous = answer;
    }
    if (this.messages.length > 0) {
      const last = answers.findLast(({ partOf }) => partOf) ?? answers.findLast(({ data }) => data);
      if (last) {
        // The message with EOT must not carry data.
        this.endMessage(false);
        this.add(endOf(last), undefined, false);
      }
    }
    this.endMessage(true);
    return this.messages;
  }

  /** The end of `ended` comes first if a message must be begun for the answer, or with `divides` an LFBselect. */
  private add(answer: Answer, ended: Answer | undefined, divides: boolean): void {
    const { out, open } = this;
    const data = answer.data ?? resultOf(answer, this.head.extended);
    const size = answer.level.size + sizeOf(data);
    let shared: Level | undefined = answer.level;
    while (shared && (shared.depth >= open.length || open[shared.depth] !== shared)) shared = shared.parent;
    if (shared && out.at - this.starts[0] + size - shared.size > LfbLimit.Tlv) shared = undefined;
    const isFull = out.at + size - (shared?.size ?? 0) > LfbLimit.Message;
    if (isFull || (divides && !shared)) {
      if (isFull) this.endMessage(false);
      if (ended) this.add(endOf(ended), undefined, false);
      this.add(answer, undefined, false);
      return;
    }
    this.closeTo(shared ? shared.depth + 1 : 0);
    this.openTo(answer.level);
    if (data.kind === "fullData") out.closeWith(out.open(ForcesTlv.FullData), data.value, "value", undefined);
    else if (data.kind === "sparseData") {
      const start = out.open(ForcesTlv.SparseData);
      for (const { id, value } of data.ilvs) out.ilv(id, value, undefined);
      out.close(start);
    } else {
      const start = out.open(data.kind === "result" ? ForcesTlv.Result : ForcesTlv.ExtendedResult);
      this.word(data.kind === "result" ? data.code << 24 : data.code);
      if (data.kind === "extendedResult" && data.cause) out.closeWith(start, data.cause, "cause", undefined);
      else out.close(start);
    }
  }

  private word(value: number): void {
    this.out.view.setUint32(this.out.at, value);
    this.out.at += 4;
  }

  private openTo(level: Level): void {
    if (level.depth < this.open.length) return;
    if (level.parent) this.openTo(level.parent);
    this.starts.push(this.out.open(level.type));
    this.open.push(level);
    // The flags of a PATH-DATA are 0, and its count of IDs follows them.
    if (level.depth > 1) this.word(level.ids.length);
    for (const id of level.ids) this.word(id);
  }

  private closeTo(depth: number): void {
    for (; this.open.length > depth; this.open.pop()) this.out.close(this.starts.pop() as number);
  }

  private endMessage(isLast: boolean): void {
    const { out, messages } = this;
    const { request, sourceId } = this.head;
    const { view, bytes } = out;
    this.closeTo(0);
    // In a transaction AT and TP are taken, so there every part has the request's.
    const isPart = !request.isStep && (!isLast || messages.length > 0);
    const { SOT, MOT, EOT } = TransactionPhase;
    const phase = !isPart ? request.flags.transactionPhase : isLast ? EOT : messages.length > 0 ? MOT : SOT;
    bytes[0] = VERSION << 4;
    bytes[ForcesHeader.Type] =
      request.type === MessageType.Config ? MessageType.ConfigResponse : MessageType.QueryResponse;
    view.setUint16(ForcesHeader.Length, out.at / 4);
    view.setUint32(ForcesHeader.SourceId, sourceId);
    view.setUint32(ForcesHeader.DestinationId, request.sourceId);
    for (let at: number = ForcesHeader.Correlator; at < ForcesHeader.Flags; at++) bytes[at] = request.bytes[at];
    view.setUint32(
      ForcesHeader.Flags,
      (request.flags.priority << FlagShift.Priority) |
        (request.flags.executionMode << FlagShift.ExecutionMode) |
        (request.isStep || isPart ? 1 << FlagShift.AtomicTransaction : 0) |
        (phase << FlagShift.TransactionPhase),
    );
    const message = copyBytes(bytes, 0, out.at);
    if (messages.length === 0) this.messages = [message];
    else messages.push(message);
    out.at = ForcesSize.Header;
  }
}

/** No code of a caller's runs while a response is written, so one serves all. */
let layout: Layout | undefined;

/** The response to a Config or a Query, from the FE `sourceId`. `extended` asks for EXTENDEDRESULT TLVs. */
export function respond(
  request: Request,
  sourceId: number,
  answers: readonly Answer[],
  extended: boolean,
): OwnedBytes[] {
  layout ??= new Layout();
  const head = { request, sourceId, extended };
  const messages = layout.write(head, answers, false);
  if (messages.length === 1 || !answers.some(({ isRange }, at) => isRange && answers[at + 1]?.data)) return messages;
  return layout.write(head, answers, true);
}
