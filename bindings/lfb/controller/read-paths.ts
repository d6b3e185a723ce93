// A controller's reading of messages: every leaf as names and values, with the parts of a split response joined.
// The wire does not say which request a part answers. The first path of a message goes on from the message before if
// it names the same table and has only new rows; any other path, and a result, begins another answer.

import { checkObject } from "../../common/arguments.js";
import {
  type DataTlv,
  decodeMessage,
  encodeMessage,
  listPaths,
  type Message,
  MessageType,
  ResultCode,
  TlvType,
  TransactionPhase,
} from "../../forces/index.js";
import { LfbLimit } from "../limits.js";
import type { Model } from "../schema/model.js";
import type { TableValue } from "../schema/types.js";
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

function typedPaths(model: Model, message: Message): TypedPath[] {
  return listPaths(message).map(({ classId, instanceId, operation, ids, selectors, data }) => {
    const isValue = data?.kind === "fullData" || data?.kind === "sparseData";
    const dataType = data?.kind === "fullData" ? TlvType.FULLDATA : TlvType.SPARSEDATA;
    const bytes = isValue ? dataBytes(data) : undefined;
    const found = describeLeaf(model, { classId, operation, ids, selectors, dataType, bytes });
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
  });
}

/**
 * Reads every path of a message, or of all the messages of one response, as names and values. The parts of a table
 * that was split over messages (RFC 7391 §3.3) are joined, and the results that only mark an end are left out.
 * @throws DecodeError if a message is malformed, and RangeError if a response in parts lacks its first or its last.
 */
export function readPaths(
  model: Model,
  messages: Uint8Array | Message | readonly (Uint8Array | Message)[],
): TypedPath[] {
  const isList = Array.isArray(messages);
  const paths: TypedPath[] = [];
  /** For each response in parts that has begun, the tables that its next message may add to. */
  const open = new Map<string, TypedPath[]>();
  for (const [at, given] of (isList ? messages : [messages]).entries()) {
    const field = isList ? `messages[${at}]` : "messages";
    const message = ArrayBuffer.isView(given) ? decodeMessage(given as Uint8Array) : checkObject<Message>(given, field);
    const found = typedPaths(model, message);
    const response = `${message.type} ${message.sourceId} ${message.correlator}`;
    if (!isPart(message, open.has(response))) {
      for (const path of found) paths.push(path);
      continue;
    }
    const phase = message.flags.transactionPhase;
    let tables = open.get(response) ?? (phase === TransactionPhase.SOT ? [] : undefined);
    if (!tables) throw new RangeError(`${field} is part of a response whose first message is missing`);
    for (const [place, path] of found.entries()) {
      const isEnd = message.type === MessageType.QueryResponse && path.resultCode === ResultCode.E_SUCCESS;
      // A row too large for one TLV comes under longer paths, between the parts of its table.
      tables = place === 0 && !isEnd ? tables.filter((table) => isWithin(path, table)) : [];
      if (isEnd || join(tables.at(-1), path)) continue;
      if (path.value instanceof Map) tables = [...tables.filter((table) => table.path !== path.path), path];
      paths.push(path);
    }
    if (phase === TransactionPhase.EOT) open.delete(response);
    else open.set(response, tables);
  }
  if (open.size > 0) throw new RangeError("messages hold a response in parts that has no last message (EOT)");
  return paths;
}

/** A Config Response has the same flags when it answers one step of a transaction, but it is split only when full. */
function isPart(message: Message, hasBegun: boolean): boolean {
  const isResponse = message.type === MessageType.QueryResponse || message.type === MessageType.ConfigResponse;
  if (!isResponse || !message.flags.atomicTransaction) return false;
  if (hasBegun || message.type === MessageType.QueryResponse) return true;
  return encodeMessage(message).length > LfbLimit.Message - LfbLimit.Tlv;
}

function isWithin({ classId, instanceId, path }: TypedPath, table: TypedPath): boolean {
  return classId === table.classId && instanceId === table.instanceId && `${path}.`.startsWith(`${table.path}.`);
}

/** Adds the rows of a later part of a table. One that is empty, or repeats a row, is an answer of its own. */
function join(table: TypedPath | undefined, { path, value: part, warnings }: TypedPath): boolean {
  if (table?.path !== path || !(part instanceof Map)) return false;
  const rows = table.value as TableValue;
  if (rows.size === 0 || part.size === 0) return false;
  for (const index of part.keys()) if (rows.has(index)) return false;
  for (const [index, row] of part) rows.set(index, row);
  table.warnings = [...new Set([...table.warnings, ...warnings])];
  return true;
}
