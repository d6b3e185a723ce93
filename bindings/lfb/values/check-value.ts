// Checks a caller's value against its type, and copies it into the form that a decoder would give.
// A struct may lack components and a fixed-size array rows: that is what SPARSEDATA is for.

import { checkInteger, isTypedArray, show } from "../../common/arguments.js";
import { callersError } from "../errors.js";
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

/** The field, and the names and indices below it that lead to what is being checked. Only an error spells it out. */
type Trail = (string | number)[];

/** @throws TypeError or RangeError, naming the part of `field` that is at fault. */
export function checkValue(type: LfbType, given: unknown, field: string): Value {
  const trail: Trail = [field];
  try {
    return check(type, given, trail);
  } catch (caught) {
    throw callersError(trail.join("."), caught);
  }
}

function check(type: LfbType, given: unknown, trail: Trail): Value {
  if (type.kind === "atomic") return checkAtom(type, given, trail);
  return type.kind === "array" ? checkTable(type, given, trail) : checkStruct(type, given, trail);
}

function isAtom(given: unknown): given is Atom {
  if (typeof given === "object") return given instanceof Uint8Array || isTypedArray(given, "Uint8Array");
  return (
    typeof given === "number" || typeof given === "boolean" || typeof given === "string" || typeof given === "bigint"
  );
}

function checkAtom(type: AtomicType, given: unknown, trail: Trail): Atom {
  const atom = isAtom(given) ? toAtom(type, given) : undefined;
  if (atom !== undefined) return atom;
  const other = type.base === "boolean" || type.base === "string" ? type.base : "Uint8Array";
  const wanted = isNumeric(type) ? "number or a bigint" : other;
  throw new TypeError(`${trail.join(".")} must be a ${wanted}, not ${show(given)}`);
}

/** Unlike `instanceof`, this holds for a value from another realm. */
function tagOf(given: unknown): string {
  return Object.prototype.toString.call(given);
}

function checkTable(type: ArrayType, given: unknown, trail: Trail): TableValue {
  const field = trail.join(".");
  if (!Array.isArray(given) && tagOf(given) !== "[object Map]") {
    throw new TypeError(`${field} must be a Map or an array, not ${show(given)}`);
  }
  const table: TableValue = new Map();
  const last = type.fixed ? type.maxLength - 1 : LfbLimit.Id;
  const indexField = `an index of ${field}`;
  // forEach skips the holes of an array, which are then holes in the table.
  (given as Map<number, unknown>).forEach((row, index) => {
    trail.push(checkInteger(index, indexField, 0, last));
    table.set(index, check(type.element, row, trail));
    trail.pop();
  });
  if (table.size > type.maxLength) {
    throw new RangeError(`${field} has ${table.size} rows, but ${type.name} holds ${type.maxLength}`);
  }
  return table;
}

function checkStruct(type: StructType, given: unknown, trail: Trail): StructValue {
  if (tagOf(given) !== "[object Object]")
    throw new TypeError(`${trail.join(".")} must be an object, not ${show(given)}`);
  const fields = given as Record<string, unknown>;
  const struct: StructValue = {};
  let count = 0;
  // The engine reads the fields of a for-in loop by position, without looking their names up.
  for (const name in fields) {
    if (!Object.hasOwn(fields, name)) continue;
    // Most callers give the components in their order.
    const next = type.components[count];
    const component = next?.name === name ? next : type.byName.get(name);
    if (!component) throw new RangeError(`${trail.join(".")}: ${type.name} has no component ${show(name)}`);
    const member = fields[name];
    if (member === undefined) continue;
    trail.push(name);
    setField(struct, name, check(component.type, member, trail));
    trail.pop();
    count++;
  }
  if (type.kind === "union" && count > 1) {
    throw new RangeError(`${trail.join(".")} is a union, so it holds one member at most`);
  }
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
