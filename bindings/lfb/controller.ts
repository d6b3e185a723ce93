// The controller's side: requests from names and values, and responses back to names and values.

import {
  type DataTlv,
  decodeMessage,
  encodeMessage,
  groupPaths,
  listPaths,
  type Message,
  type MessageInit,
  MessageType,
  OperationType,
  type PathEntry,
  type PathSelector,
  ResultCode,
  TlvType,
  TransactionPhase,
} from "../forces/index.js";
import { checkArray, checkInteger, checkObject, show } from "../kernel/arguments.js";
import { splitPath } from "./compound.js";
import { describeLeaf, type LeafDescription } from "./describe-leaf.js";
import { LfbLimit } from "./limits.js";
import { findClass, type Model } from "./model.js";
import { followInput } from "./paths.js";
import { type ArrayType, type ContentKey, getField, type LfbType, type ValueInput } from "./types.js";
import { dataBytes } from "./value-reader.js";
import { encodeField } from "./values.js";

/** A step of a path that chooses a row by its content. */
export interface KeyStep {
  /** A value for each field of one of the table's keys, named as the library declares it. */
  key: { readonly [field: string]: ValueInput };
  /** Which key. By default, the one that has exactly these fields. */
  keyId?: number;
}

/** One thing that a controller asks of an FE. */
export interface LfbRequest {
  /** What to do. */
  operation: "GET" | "SET" | "DEL";
  /** The class, by ID or name. */
  lfbClass: number | string;
  /** Default: 1. */
  instanceId?: number;
  /** As for `resolvePath`; in a list, a key may stand for a row index. */
  path: string | readonly (string | number | KeyStep)[];
  /** For a GET or DEL of a table: only these rows, both ends included. By default `end` is the last. */
  range?: { start: number; end?: number };
  /** What a SET writes. */
  value?: ValueInput;
  /** As for `encodeValue`. SPARSEDATA updates what it names, and FULLDATA replaces all. */
  sparse?: boolean;
}

/** The header of a request, whose type follows from its operations. */
export interface RequestOptions extends Pick<MessageInit, "sourceId" | "destinationId" | "correlator" | "flags"> {
  /** As for `encodeValue`. */
  packed?: boolean;
  /** As for `encodeMessage`. */
  keyFlag?: number;
}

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

/** The ID and the definition of the key that a caller means. */
export function matchKey(table: ArrayType, step: KeyStep, field: string): [number, ContentKey] {
  const names = Object.keys(checkObject(step.key, field));
  const match = [...table.keys].find(([id, { type }]) => {
    const fits = type.components.length === names.length && names.every((name) => type.byName.has(name));
    return fits && id === (step.keyId ?? id);
  });
  if (!match) {
    const which = step.keyId === undefined ? "" : ` ${show(step.keyId)}`;
    throw new RangeError(`${field}: the table has no key${which} with the fields ${names.map(show).join(", ")}`);
  }
  const missing = names.find((name) => step.key[name] === undefined);
  if (missing !== undefined) throw new TypeError(`${field}.${missing} must have a value`);
  return match;
}

function keySelector(table: ArrayType, step: KeyStep, field: string, packed?: boolean) {
  const [keyId, { type }] = matchKey(table, step, `${field}.key`);
  const names = Object.keys(step.key);
  const options = { sparse: false, packed };
  // A lone field goes as it would at the end of a path, with no second FULLDATA.
  const data =
    names.length === 1
      ? encodeField(type.components[0].type, getField(step.key, names[0]), `${field}.key.${names[0]}`, options)
      : encodeField(type, step.key, `${field}.key`, options);
  return { kind: "keyInfo" as const, keyId, value: dataBytes(data) };
}

function toEntry(model: Model, request: LfbRequest, field: string, packed?: boolean): PathEntry {
  const { operation, path, range, value, sparse, instanceId = 1 } = checkObject(request, field);
  if (operation !== "GET" && operation !== "SET" && operation !== "DEL") {
    throw new RangeError(`${field}.operation must be "GET", "SET" or "DEL", not ${show(operation)}`);
  }
  checkInteger(instanceId, `${field}.instanceId`, 0, LfbLimit.Id);
  const lfbClass = findClass(model, request.lfbClass, `${field}.lfbClass`);
  const ids: number[] = [];
  const selectors: PathSelector[] = [];
  let type: LfbType = lfbClass.type;
  for (const [at, step] of (typeof path === "string"
    ? splitPath(type, path)
    : checkArray(path, `${field}.path`)
  ).entries()) {
    if (typeof step !== "object" || step === null) {
      const next = followInput(type, [step], `${field}.path`);
      ids.push(next.ids[0]);
      type = next.type;
    } else if (type.kind === "array") {
      selectors.push({ ...keySelector(type, step, `${field}.path[${at}]`, packed), position: ids.length });
      type = type.element;
    } else throw new RangeError(`${field}.path[${at}] is a key, but ${type.name} is not a table`);
  }
  if (range !== undefined) {
    if (operation === "SET" || type.kind !== "array" || selectors.length > 0) {
      throw new RangeError(`${field}.range needs a GET or DEL of a table, with no key (RFC 7391 §3.1)`);
    }
    const start = checkInteger(checkObject(range, `${field}.range`).start, `${field}.range.start`, 0, LfbLimit.Id);
    const end = checkInteger(range.end ?? LfbLimit.Id, `${field}.range.end`, start, LfbLimit.Id);
    selectors.push({ kind: "tableRange", start, end, position: ids.length });
  }
  if (operation !== "SET" && value !== undefined) throw new RangeError(`${field}.value belongs only in a SET`);
  const data = operation === "SET" ? encodeField(type, value, `${field}.value`, { sparse, packed }) : undefined;
  return { classId: lfbClass.id, instanceId, operation: OperationType[operation], ids, selectors, data };
}

/**
 * Writes a Query of GETs, or a Config of SETs and DELs, which the FE executes in this order.
 * @throws RangeError or TypeError, naming the field.
 */
export function encodeRequest(model: Model, requests: readonly LfbRequest[], options: RequestOptions): Uint8Array {
  const { sourceId, destinationId, correlator, flags, packed, keyFlag } = checkObject(options, "options");
  const entries = Array.from(checkArray(requests, "requests"), (request, at) =>
    toEntry(model, request, `requests[${at}]`, packed),
  );
  if (entries.length === 0) throw new RangeError("requests must not be empty");
  const gets = entries.filter(({ operation }) => operation === OperationType.GET).length;
  if (gets > 0 && gets < entries.length) {
    throw new RangeError("requests cannot mix GET with SET or DEL, which go in different messages (RFC 5810 §7)");
  }
  const type = gets > 0 ? MessageType.Query : MessageType.Config;
  return encodeMessage({ type, sourceId, destinationId, correlator, flags, tlvs: groupPaths(entries) }, { keyFlag });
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
 * that was split over messages (RFC 7391 §3.3) are joined, and the result that only marks their end is left out.
 * @throws DecodeError if a message is malformed, and RangeError if a list of parts lacks its first or its last.
 */
export function readPaths(
  model: Model,
  messages: Uint8Array | Message | readonly (Uint8Array | Message)[],
): TypedPath[] {
  const decode = (given: Uint8Array | Message) => (ArrayBuffer.isView(given) ? decodeMessage(given) : given);
  if (!Array.isArray(messages))
    return typedPaths(model, decode(checkObject(messages as Uint8Array | Message, "messages")));

  const paths: TypedPath[] = [];
  /** For each response in parts that has begun, the latest value of each table in it. */
  const open = new Map<string, Map<string, Map<number, unknown>>>();
  for (const [at, given] of messages.entries()) {
    const message = decode(checkObject(given, `messages[${at}]`));
    const found = typedPaths(model, message);
    if (message.type !== MessageType.QueryResponse || !message.flags.atomicTransaction) {
      for (const path of found) paths.push(path);
      continue;
    }
    const response = `${message.sourceId} ${message.correlator}`;
    const phase = message.flags.transactionPhase;
    if (phase === TransactionPhase.SOT && !open.has(response)) open.set(response, new Map());
    const tables = open.get(response);
    if (!tables) throw new RangeError(`messages[${at}] is part of a response whose first message is missing`);
    if (phase === TransactionPhase.EOT) open.delete(response);
    for (const [place, path] of found.entries()) {
      if (phase === TransactionPhase.EOT && path.resultCode === ResultCode.E_SUCCESS) continue;
      const name = `${path.classId} ${path.instanceId} ${path.path}`;
      if (path.value instanceof Map) {
        if (place === 0 && join(tables.get(name), path.value)) continue;
        tables.set(name, path.value);
      }
      paths.push(path);
    }
  }
  if (open.size > 0) throw new RangeError("messages hold a response in parts that has no last message (EOT)");
  return paths;
}

/** Adds the rows of a later part, unless they overlap and so begin another answer. */
function join(table: Map<number, unknown> | undefined, part: Map<number, unknown>): boolean {
  if (!table) return false;
  for (const index of part.keys()) if (table.has(index)) return false;
  for (const [index, row] of part) table.set(index, row);
  return true;
}
