// A controller's reading of messages: every leaf as names and values, with the parts of a split response joined.
// The wire does not say which request a part answers. A path goes on from the one before if it names the same table and
// has only new rows, and is either FULLDATA, which can be no range, or the first of its LFBselect in a response in parts.

import { checkObject } from "../../common/arguments.js";
import {
  type DataTlv,
  decodeMessage,
  encodeMessage,
  type ListedPath,
  type Message,
  MessageType,
  OperationType,
  type PathDataInit,
  ResultCode,
  TlvType,
  TransactionPhase,
} from "../../forces/index.js";
import { visitPaths } from "../../forces/list-paths.js";
import { LfbLimit } from "../limits.js";
import type { Model } from "../schema/model.js";
import type { TableValue, Value } from "../schema/types.js";
import { dataBytes } from "../values/value-reader.js";
import { describeLeaf, type LeafDescription } from "./describe-leaf.js";

/** One path of a message, by names and values. */
export interface TypedPath extends LeafDescription {
  /** The LFB class. */
  classId: number;
  /** The instance of that class. */
  instanceId: number;
  /** An `OperationType`. */
  operation: number;
  /** The path as it was sent. */
  ids: number[];
  /** The `ResultCode`, if the path ends in a result. */
  resultCode: number | undefined;
  /** The TLV that the path ends in, if it was not turned into `value`. */
  data: DataTlv | undefined;
}

/** One path of a message, and how it was nested. */
export interface Leaf {
  readonly entry: ListedPath;
  /** The PATH-DATA that it lies in, outermost first. */
  readonly trail: readonly PathDataInit[];
  /** See `PathEnd`. */
  readonly standsAlone: boolean;
  readonly opensSelect: boolean;
}

export function leavesOf(message: Message): Leaf[] {
  const leaves: Leaf[] = [];
  let last: object | undefined;
  visitPaths(message, (entry, trail, select) => {
    const [outer, inner] = [trail.at(-2), trail.at(-1)];
    const standsAlone = outer !== undefined && !outer.selectors?.length && inner?.ids.length === 1;
    leaves.push({ entry, trail: [...trail], standsAlone, opensSelect: select !== last });
    last = select;
  });
  return leaves;
}

export function describe(model: Model, { entry, standsAlone }: Leaf): TypedPath {
  const { classId, instanceId, operation, ids, selectors, data } = entry;
  const isValue = data?.kind === "fullData" || data?.kind === "sparseData";
  const dataType = data?.kind === "fullData" ? TlvType.FULLDATA : TlvType.SPARSEDATA;
  const bytes = isValue ? dataBytes(data) : undefined;
  const found = describeLeaf(model, { classId, operation, ids, selectors, dataType, bytes, standsAlone });
  const resultCode = isValue ? undefined : data?.code;
  return {
    classId,
    instanceId,
    operation,
    ids,
    ...found,
    resultCode,
    data: found.value === undefined ? data : undefined,
  };
}

/** What a caller gave as one message or several, decoded. */
export function readMessages(
  messages: Uint8Array | Message | readonly (Uint8Array | Message)[],
  field: string,
): Message[] {
  const isList = Array.isArray(messages);
  return Array.from(isList ? messages : [messages], (given, at) =>
    ArrayBuffer.isView(given)
      ? decodeMessage(given as Uint8Array)
      : checkObject<Message>(given, isList ? `${field}[${at}]` : field),
  );
}

/** Whether a leaf of a response in parts only says where an answer ends. A result that carries something says more. */
export function isEndMark({ operation, data }: ListedPath): boolean {
  if (operation !== OperationType.GET_RESPONSE && operation !== OperationType.GET_PROP_RESPONSE) return false;
  if (data?.kind === "result") return data.code === ResultCode.E_SUCCESS && data.value === undefined;
  return data?.kind === "extendedResult" && data.code === ResultCode.E_SUCCESS && data.cause === undefined;
}

/**
 * Reads every path of a message, or of all the messages of one response, as names and values. The parts of a table
 * that was split over LFBselects or messages (RFC 7391 §3.3) are joined, and the results that only mark an end are left
 * out.
 * @throws DecodeError if a message is malformed, and RangeError if a response in parts lacks its first or its last.
 */
export function readPaths(
  model: Model,
  messages: Uint8Array | Message | readonly (Uint8Array | Message)[],
): TypedPath[] {
  const paths: TypedPath[] = [];
  /** For each response in parts that has begun, the tables that its next message may add to. */
  const open = new Map<string, TypedPath[]>();
  for (const [at, message] of readMessages(messages, "messages").entries()) {
    const response = `${message.type} ${message.sourceId} ${message.correlator}`;
    const { transactionPhase: phase } = message.flags;
    const inParts = isPart(message, open.has(response));
    let tables = inParts ? open.get(response) : [];
    if (!tables && phase !== TransactionPhase.SOT) {
      const field = Array.isArray(messages) ? `messages[${at}]` : "messages";
      throw new RangeError(`${field} is part of a response whose first message is missing`);
    }
    // The parts of the response to a step of a transaction all have that step's phase.
    const isLast = phase === TransactionPhase.EOT || (tables && phase === TransactionPhase.SOT && isConfig(message));
    tables ??= [];
    for (const leaf of leavesOf(message)) {
      const path = describe(model, leaf);
      const isEnd = inParts && isEndMark(leaf.entry);
      const mayGoOn = leaf.entry.data?.kind === "fullData" || (inParts && leaf.opensSelect);
      // A row too large for one TLV comes under longer paths, between the parts of its table.
      tables = mayGoOn && !isEnd ? tables.filter((table) => isWithin(path, table)) : [];
      if (isEnd || join(tables.at(-1), path)) continue;
      const isTable = path.operation === OperationType.GET_RESPONSE && path.value instanceof Map;
      if (isTable && (inParts || leaf.entry.data?.kind === "fullData")) {
        tables = [...tables.filter((table) => table.path !== path.path), path];
      }
      paths.push(path);
    }
    if (inParts && isLast) open.delete(response);
    else if (inParts) open.set(response, tables);
  }
  if (open.size > 0) throw new RangeError("messages hold a response in parts that has no last message (EOT)");
  return paths;
}

function isConfig({ type }: Message): boolean {
  return type === MessageType.ConfigResponse;
}

/** Whether a message of this length may have had no room for another LFBselect. */
export function mayBeFull(length: number): boolean {
  return length > LfbLimit.Message - LfbLimit.Tlv;
}

/** A Config Response has the same flags when it answers one step of a transaction, but it is split only when full. */
function isPart(message: Message, hasBegun: boolean): boolean {
  const { type, flags } = message;
  if (!flags.atomicTransaction || (type !== MessageType.QueryResponse && !isConfig(message))) return false;
  if (hasBegun || type === MessageType.QueryResponse) return true;
  return flags.transactionPhase === TransactionPhase.SOT && mayBeFull(encodeMessage(message).length);
}

function isWithin({ classId, instanceId, path }: TypedPath, table: TypedPath): boolean {
  return classId === table.classId && instanceId === table.instanceId && `${path}.`.startsWith(`${table.path}.`);
}

/** Whether `part` can be a later part of a table. One that is empty, or repeats a row, is an answer of its own. */
export function hasOnlyNewRows(rows: TableValue, part: Value | undefined): part is TableValue {
  if (!(part instanceof Map) || rows.size === 0 || part.size === 0) return false;
  for (const index of part.keys()) if (rows.has(index)) return false;
  return true;
}

function join(table: TypedPath | undefined, { path, value: part, warnings }: TypedPath): boolean {
  if (table?.path !== path || !hasOnlyNewRows(table.value as TableValue, part)) return false;
  for (const [index, row] of part) (table.value as TableValue).set(index, row);
  table.warnings = [...new Set([...table.warnings, ...warnings])];
  return true;
}
