// A controller's requests, from names and values. Whatever could make a write take more than was meant is refused:
// a field that is misspelt, and a value whose gaps would turn a replacement into an update.

import { checkArray, checkFlag, checkInteger, checkObject, show } from "../../common/arguments.js";
import type { OwnedBytes } from "../../common/octets.js";
import {
  type EncodeOptions,
  encodeMessage,
  type MessageInit,
  MessageType,
  OperationType,
  type PathEntry,
  type PathSelector,
} from "../../forces/index.js";
import { groupRequests } from "../../forces/nest-paths.js";
import { isOneFullData } from "../../kernel/full-data.js";
import { LfbLimit } from "../limits.js";
import { splitPath } from "../schema/compound.js";
import { findClass, type Model } from "../schema/model.js";
import { followInput } from "../schema/paths.js";
import { propertiesOf } from "../schema/properties.js";
import { type ArrayType, type ContentKey, getField, type LfbType, type ValueInput } from "../schema/types.js";
import { dataBytes } from "../values/value-reader.js";
import { isWrapped } from "../values/value-writer.js";
import { encodeField } from "../values/values.js";
import { unpacked } from "./packed-rows.js";
import { resolveReservedPath, withTargetIds } from "./property-request.js";

const OPERATIONS = ["GET", "SET", "DEL"] as const;
const READS: readonly number[] = [OperationType.GET, OperationType.GET_PROP];
export const REQUEST_FIELDS = [
  "operation",
  "lfbClass",
  "instanceId",
  "path",
  "range",
  "value",
  "sparse",
  "properties",
] as const;

/** A step of a path that chooses a row by its content. */
export interface KeyStep {
  /** A value for each field of one of the table's keys, named as the library declares it. */
  key: { readonly [field: string]: ValueInput };
  /** Which key. By default, the one that has exactly these fields. */
  keyId?: number | undefined;
}

/** One thing that a controller asks of an FE. */
export interface LfbRequest {
  /** What to do: the name, or that `OperationType`. */
  operation: "GET" | "SET" | "DEL" | number;
  /** The class, by ID or name. */
  lfbClass: number | string;
  /** Default: 1. */
  instanceId?: number | undefined;
  /** As for `resolvePath`; in a list, a key may stand for a row index. */
  path: string | readonly (string | number | KeyStep)[];
  /** For a GET or DEL of a table: only these rows, both ends included. By default `end` is the last. */
  range?: { start: number; end?: number | undefined } | undefined;
  /** What a SET writes. A table may also be given as the octets that `codec.packTable` makes of its columns. */
  value?: ValueInput | undefined;
  /** True for SPARSEDATA, which updates only what it names. By default FULLDATA, which replaces all and needs all. */
  sparse?: boolean | undefined;
  /**
   * True to GET or SET the properties of what is at the path (RFC 5812 §4.8), and not its value. A SET names only those
   * that it changes. A path that begins with `events`, or is `properties`, implies it.
   */
  properties?: boolean | undefined;
}

/** The header of a request, whose type follows from its operations. */
export interface RequestOptions
  extends Pick<MessageInit, "sourceId" | "destinationId" | "correlator" | "flags">,
    EncodeOptions {
  /** As for `encodeValue`. */
  packed?: boolean | undefined;
}

/** Returns `given` if it is an object with no fields but `known`. */
function checkFields<T extends object>(given: T, field: string, known: readonly string[]): T {
  const unknown = Object.keys(checkObject(given, field)).find((name) => !known.includes(name));
  if (unknown === undefined) return given;
  throw new TypeError(`${field} has no field ${show(unknown)}, only ${known.join(", ")}`);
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
  const [keyId, { type }] = matchKey(table, checkFields(step, field, ["key", "keyId"]), `${field}.key`);
  const options = { sparse: false, packed };
  const [{ name, type: first }, second] = type.components;
  // A lone field goes as it would at the end of a path, unless its own octets would be taken for its wrapper.
  const bare = second
    ? undefined
    : dataBytes(encodeField(first, getField(step.key, name), `${field}.key.${name}`, options));
  const isPlain = bare !== undefined && !(isWrapped(first) && isOneFullData(bare));
  const value = isPlain ? bare : dataBytes(encodeField(type, step.key, `${field}.key`, options));
  return { kind: "keyInfo" as const, keyId, value };
}

/** A request with its path resolved. What a SET writes is not yet checked. */
export interface ResolvedRequest {
  entry: PathEntry & { selectors: PathSelector[] };
  write: { type: LfbType; value: unknown; field: string; sparse: boolean } | undefined;
}

function resolveRequest(model: Model, request: LfbRequest, field: string, packed: boolean): ResolvedRequest {
  const { operation: given, path, range, value, instanceId = 1 } = checkFields(request, field, REQUEST_FIELDS);
  const sparse = checkFlag(request.sparse, `${field}.sparse`);
  const operation = OPERATIONS.find((name) => given === name || given === OperationType[name]);
  if (!operation) throw new RangeError(`${field}.operation must be "GET", "SET" or "DEL", not ${show(given)}`);
  checkInteger(instanceId, `${field}.instanceId`, 0, LfbLimit.Id);
  const lfbClass = findClass(model, request.lfbClass, `${field}.lfbClass`);
  const ids: number[] = [];
  const selectors: PathSelector[] = [];
  let type: LfbType = lfbClass.type;
  const steps = typeof path === "string" ? splitPath(type, path) : checkArray(path, `${field}.path`);
  const reserved = resolveReservedPath(lfbClass, steps, `${field}.path`);
  for (const [at, step] of reserved ? [] : steps.entries()) {
    if (typeof step !== "object" || step === null) {
      const next = followInput(type, [step], `${field}.path`);
      ids.push(next.ids[0]);
      type = next.type;
    } else if (type.kind === "array") {
      selectors.push({ ...keySelector(type, step, `${field}.path[${at}]`, packed), position: ids.length });
      type = type.element;
    } else throw new RangeError(`${field}.path[${at}] is a key, but ${type.name} is not a table`);
  }
  const isOfProperties = checkFlag(request.properties, `${field}.properties`) || reserved !== undefined;
  if (isOfProperties && (operation === "DEL" || range !== undefined)) {
    throw new RangeError(`${field} is for properties, which take only a GET or a SET, with no range`);
  }
  if (range !== undefined) {
    if (operation === "SET" || type.kind !== "array" || selectors.length > 0) {
      throw new RangeError(`${field}.range needs a GET or DEL of a table, with no key (RFC 7391 §3.1)`);
    }
    const start = checkInteger(
      checkFields(range, `${field}.range`, ["start", "end"]).start,
      `${field}.range.start`,
      0,
      LfbLimit.Id,
    );
    const end = checkInteger(range.end ?? LfbLimit.Id, `${field}.range.end`, start, LfbLimit.Id);
    selectors.push({ kind: "tableRange", start, end, position: ids.length });
  }
  if (operation !== "SET" && value !== undefined) throw new RangeError(`${field}.value belongs only in a SET`);
  const entry = { classId: lfbClass.id, instanceId, operation: OperationType[operation] as number, ids, selectors };
  if (isOfProperties) {
    entry.ids = reserved?.ids ?? ids;
    entry.operation = operation === "GET" ? OperationType.GET_PROP : OperationType.SET_PROP;
    const struct = reserved?.type ?? propertiesOf(type);
    if (operation === "GET") return { entry, write: undefined };
    const named = withTargetIds(model, struct, value, `${field}.value`);
    return { entry, write: { type: struct, value: named, field: `${field}.value`, sparse: true } };
  }
  return { entry, write: operation === "SET" ? { type, value, field: `${field}.value`, sparse } : undefined };
}

/** Resolves the requests, and finds the type of message that carries them. */
export function resolveRequests(
  model: Model,
  requests: readonly LfbRequest[],
  packed: boolean,
): { type: number; resolved: ResolvedRequest[] } {
  const resolved = Array.from(checkArray(requests, "requests"), (request, at) =>
    resolveRequest(model, request, `requests[${at}]`, packed),
  );
  if (resolved.length === 0) throw new RangeError("requests must not be empty");
  const gets = resolved.filter(({ entry }) => READS.includes(entry.operation)).length;
  if (gets > 0 && gets < resolved.length) {
    throw new RangeError("requests cannot mix GET with SET or DEL, which go in different messages (RFC 5810 §7)");
  }
  return { type: gets > 0 ? MessageType.Query : MessageType.Config, resolved };
}

/**
 * Writes a Query of GETs, or a Config of SETs and DELs, which the FE executes in this order.
 * @throws RangeError or TypeError, naming the field. For more than one TLV or one message holds, use `encodeBulk`.
 */
export function encodeRequest(model: Model, requests: readonly LfbRequest[], options: RequestOptions): OwnedBytes {
  const { sourceId, destinationId, correlator, flags, keyFlag, into } = checkObject(options, "options");
  const packed = checkFlag(options.packed, "packed");
  const { type, resolved } = resolveRequests(model, requests, packed);
  const entries = resolved.map(({ entry, write }) => {
    if (!write) return entry;
    const { type, value, field, sparse } = write;
    return { ...entry, data: encodeField(type, unpacked(type, value, field), field, { sparse, packed }) };
  });
  return encodeMessage(
    { type, sourceId, destinationId, correlator, flags, tlvs: groupRequests(entries) },
    { keyFlag, into },
  );
}
