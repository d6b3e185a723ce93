// Checks a caller's value against its type, and copies it into the form that a decoder would give.
// A struct may lack components and a fixed-size array rows: that is what SPARSEDATA is for.

import { checkInteger, isTypedArray, show } from "../../common/arguments.js";
import { forCaller } from "../errors.js";
import { LfbLimit } from "../limits.js";
import { isNumeric, toAtom } from "../schema/atoms.js";
import {
  type ArrayType,
  type Atom,
  type AtomicType,
  getField,
  type LfbType,
  type StructType,
  type StructValue,
  setField,
  type TableValue,
  type Value,
} from "../schema/types.js";

/** @throws TypeError or RangeError, naming the part of `field` that is at fault. */
export function checkValue(type: LfbType, given: unknown, field: string): Value {
  if (type.kind === "atomic") return checkAtom(type, given, field);
  return type.kind === "array" ? checkTable(type, given, field) : checkStruct(type, given, field);
}

function checkAtom(type: AtomicType, given: unknown, field: string): Atom {
  const isAtom = ["number", "bigint", "boolean", "string"].includes(typeof given) || isTypedArray(given, "Uint8Array");
  const atom = isAtom ? forCaller(field, () => toAtom(type, given as Atom)) : undefined;
  if (atom !== undefined) return atom;
  const other = type.base === "boolean" || type.base === "string" ? type.base : "Uint8Array";
  throw new TypeError(`${field} must be a ${isNumeric(type) ? "number or a bigint" : other}, not ${show(given)}`);
}

/** Unlike `instanceof`, this holds for a value from another realm. */
function tagOf(given: unknown): string {
  return Object.prototype.toString.call(given).slice(8, -1);
}

function checkTable(type: ArrayType, given: unknown, field: string): TableValue {
  if (!Array.isArray(given) && tagOf(given) !== "Map") {
    throw new TypeError(`${field} must be a Map or an array, not ${show(given)}`);
  }
  const table: TableValue = new Map();
  const last = type.fixed ? type.maxLength - 1 : LfbLimit.Id;
  // forEach skips the holes of an array, which are then holes in the table.
  (given as Map<number, unknown>).forEach((row, index) => {
    checkInteger(index, `an index of ${field}`, 0, last);
    table.set(index, checkValue(type.element, row, `${field}.${index}`));
  });
  if (table.size > type.maxLength) {
    throw new RangeError(`${field} has ${table.size} rows, but ${type.name} holds ${type.maxLength}`);
  }
  return table;
}

function checkStruct(type: StructType, given: unknown, field: string): StructValue {
  if (tagOf(given) !== "Object") throw new TypeError(`${field} must be an object, not ${show(given)}`);
  const fields = given as Record<string, unknown>;
  const struct: StructValue = {};
  let count = 0;
  for (const name of Object.keys(fields)) {
    const component = type.byName.get(name);
    if (!component) throw new RangeError(`${field}: ${type.name} has no component ${show(name)}`);
    const member = getField(fields, name);
    if (member === undefined) continue;
    setField(struct, name, checkValue(component.type, member, `${field}.${name}`));
    count++;
  }
  if (type.kind === "union" && count > 1) throw new RangeError(`${field} is a union, so it holds one member at most`);
  return struct;
}

/**
 * The path, such as `.5.j1`, to the first thing that a checked value lacks and every value of its type has.
 * A write of a whole LFB leaves the components that it does not name, so with `isLfb` those are not missed.
 */
export function findMissing(type: LfbType, value: Value | undefined, isLfb = false): string | undefined {
  if (value === undefined) return "";
  if (type.kind === "atomic") return undefined;
  if (type.kind === "array") {
    const table = value as TableValue;
    for (const index of type.fixed ? Array(type.maxLength).keys() : table.keys()) {
      const missing = findMissing(type.element, table.get(index));
      if (missing !== undefined) return `.${index}${missing}`;
    }
    return undefined;
  }
  for (const { name, optional, type: inner } of type.components) {
    const member = getField(value as StructValue, name);
    if (member === undefined && (optional || isLfb || type.kind === "union")) continue;
    const missing = findMissing(inner, member);
    if (missing !== undefined) return `.${name}${missing}`;
  }
  return undefined;
}
