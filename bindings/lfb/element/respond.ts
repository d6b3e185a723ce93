// Lays answers out as messages. They are nested as the request was (RFC 5810 §7.1.9); where an LFBselect is full,
// the same nesting is opened again in another, and where a message is full, in another message (RFC 7391 §3.3).

import { ForcesSize } from "../../../assembly/shared/wire.js";
import { align } from "../../common/octets.js";
import {
  Ack,
  type DataTlv,
  encodeMessage,
  type FullData,
  type LfbSelect,
  type Message,
  MessageType,
  type Operation,
  type PathData,
  ResultCode,
  type SparseData,
  TransactionPhase,
} from "../../forces/index.js";
import { LfbLimit } from "../limits.js";

/** One LFBselect, operation or PATH-DATA of a response. Answers that share the object share the TLV. */
export type Level = { readonly size: number; readonly parent?: Level } & (
  | { readonly kind: "lfbSelect"; readonly classId: number; readonly instanceId: number }
  | { readonly kind: "operation"; readonly type: number }
  | { readonly kind: "pathData"; readonly ids: number[] }
);

/** What one leaf of a request came to. */
export interface Answer {
  readonly level: Level;
  code: number;
  /** Why, unless it succeeded. */
  reason?: string;
  /** Whether this leaf itself failed, and was not only skipped or undone for another's sake. */
  failed?: boolean;
  /** What a GET found. */
  data?: FullData | SparseData;
  /** Whether that is only some rows of a table. */
  isRange?: boolean;
  /** For a part of a split value, the path that was asked for. */
  partOf?: Level;
}

/** RFC 7391 §3.2.3 recommends no more. */
const MAX_CAUSE = 32;

export function selectLevel(classId: number, instanceId: number): Level {
  return { kind: "lfbSelect", classId, instanceId, size: ForcesSize.LfbSelectHeader };
}

export function operationLevel(parent: Level, type: number): Level {
  return { kind: "operation", parent, type, size: ForcesSize.TlvHeader };
}

export function pathLevel(parent: Level, ids: number[]): Level {
  return { kind: "pathData", parent, ids, size: ForcesSize.PathHeader + 4 * ids.length };
}

/** The levels from the LFBselect down to `level`. */
export function chainOf(level: Level): Level[] {
  const chain: Level[] = [];
  for (let at: Level | undefined = level; at; at = at.parent) chain.push(at);
  return chain.reverse();
}

export function sizeOfLevels(levels: readonly Level[]): number {
  return levels.reduce((sum, { size }) => sum + size, 0);
}

function resultOf({ code, reason }: Answer, extended: boolean): DataTlv {
  if (!extended) return { kind: "result", code };
  if (reason === undefined) return { kind: "extendedResult", code };
  const cause = new Uint8Array(MAX_CAUSE);
  return {
    kind: "extendedResult",
    code,
    cause: cause.subarray(0, new TextEncoder().encodeInto(reason, cause).written),
  };
}

function sizeOfData(data: DataTlv): number {
  if (data.kind === "fullData") return ForcesSize.TlvHeader + align(data.value.length);
  if (data.kind === "result") return ForcesSize.Result;
  if (data.kind === "extendedResult") return ForcesSize.Result + align(data.cause?.length ?? 0);
  return data.ilvs.reduce<number>(
    (sum, { value }) => sum + ForcesSize.IlvHeader + align(value.length),
    ForcesSize.TlvHeader,
  );
}

/** The bodies of the messages of one response. */
class Bodies {
  readonly all: LfbSelect[][] = [[]];
  private messageSize: number = ForcesSize.Header;
  private selectSize = 0;
  /** The levels that the last answer lay in, and the list of children of each. */
  private open: Level[] = [];
  private readonly lists: unknown[][] = [];

  nextMessage(): void {
    this.all.push([]);
    this.messageSize = ForcesSize.Header;
    this.open = [];
  }

  /** If a new message must be begun for the answer, it begins with `divider`. */
  add(level: Level, data: DataTlv, divider?: [Level, DataTlv]): void {
    const chain = chainOf(level);
    const dataSize = sizeOfData(data);
    let shared = 0;
    while (shared < chain.length && chain[shared] === this.open[shared]) shared++;
    if (this.selectSize + sizeOfLevels(chain.slice(shared)) + dataSize > LfbLimit.Tlv) shared = 0;
    if (this.messageSize + sizeOfLevels(chain.slice(shared)) + dataSize > LfbLimit.Message) {
      this.nextMessage();
      if (divider) this.add(...divider);
      this.add(level, data);
      return;
    }
    const size = sizeOfLevels(chain.slice(shared)) + dataSize;
    this.selectSize = (shared === 0 ? 0 : this.selectSize) + size;
    this.messageSize += size;
    for (let depth = shared; depth < chain.length; depth++) {
      const tlv = toTlv(chain[depth]);
      (depth === 0 ? this.all[this.all.length - 1] : this.lists[depth - 1]).push(tlv);
      this.lists[depth] = tlv.kind === "lfbSelect" ? tlv.operations : tlv.tlvs;
    }
    this.lists[chain.length - 1].push(data);
    this.open = chain;
  }
}

function toTlv(level: Level): LfbSelect | Operation | PathData {
  if (level.kind === "pathData") return { kind: "pathData", ids: level.ids, selectors: [], tlvs: [] };
  if (level.kind === "operation") return { kind: "operation", type: level.type, tlvs: [] };
  return { kind: "lfbSelect", classId: level.classId, instanceId: level.instanceId, operations: [] };
}

/** The response to a Config or a Query, from the FE `sourceId`. `extended` asks for EXTENDEDRESULT TLVs. */
export function respond(
  request: Message,
  sourceId: number,
  answers: readonly Answer[],
  extended: boolean,
): Uint8Array[] {
  const bodies = new Bodies();
  const endOf = ({ partOf, level }: Answer): [Level, DataTlv] => [
    partOf ?? level,
    resultOf({ level, code: ResultCode.E_SUCCESS }, extended),
  ];
  let previous: Answer | undefined;
  for (const answer of answers) {
    const goesOn = answer.partOf !== undefined && answer.partOf === previous?.partOf;
    // Each part of a split value has a message of its own, as in Figure 4.
    if (goesOn) bodies.nextMessage();
    // Rows at the head of a message look like more of the answer before, unless a result says that it has ended.
    const mayLookLikeMore = !goesOn && (answer.isRange || answer.partOf);
    const divider = mayLookLikeMore && previous?.data ? endOf(previous) : undefined;
    bodies.add(answer.level, answer.data ?? resultOf(answer, extended), divider);
    previous = answer;
  }
  const last = answers.findLast(({ partOf }) => partOf) ?? answers.findLast(({ data }) => data);
  if (last && bodies.all.length > 1) {
    // The message with EOT must not carry data.
    bodies.nextMessage();
    bodies.add(...endOf(last));
  }

  const isConfig = request.type === MessageType.Config;
  const { length } = bodies.all;
  return bodies.all.map((tlvs, at) => {
    const flags = { ...request.flags, ack: Ack.NoACK, atomicTransaction: isConfig && request.flags.atomicTransaction };
    if (length > 1) {
      flags.atomicTransaction = true;
      flags.transactionPhase =
        at === 0 ? TransactionPhase.SOT : at < length - 1 ? TransactionPhase.MOT : TransactionPhase.EOT;
    }
    const type = isConfig ? MessageType.ConfigResponse : MessageType.QueryResponse;
    return encodeMessage({
      type,
      sourceId,
      destinationId: request.sourceId,
      correlator: request.correlator,
      flags,
      tlvs,
    });
  });
}
