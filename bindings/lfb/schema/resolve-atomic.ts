// Derived atomic types: turns the literals of a library into values of the base type, and checks them.

import { checkArray, show } from "../../common/arguments.js";
import { ResultCode } from "../../forces/index.js";
import { parseAddress } from "../../manet/address.js";
import { Misfit } from "../errors.js";
import { inRanges, isNumeric, toAtom, toNumeric } from "./atoms.js";
import type { AtomicDeclaration, Literal } from "./library.js";
import type { Atom, AtomicType, ValueRange } from "./types.js";

function refuse(reason: string): never {
  throw new Misfit(ResultCode.E_INVALID_PARAMETERS, reason);
}

/** Decimal or 0x hex, with a sign. */
export function parseInteger(text: string): bigint | undefined {
  const parts = /^([+-]?)(\d{1,40}|0x[\da-f]{1,32})$/i.exec(text);
  if (!parts) return undefined;
  return parts[1] === "-" ? -BigInt(parts[2]) : BigInt(parts[2]);
}

function interpret(type: AtomicType, text: string): Atom {
  if (type.base === "string") return text;
  if (type.base === "boolean") return /^(true|false|0|1)$/.test(text) ? text === "true" || text === "1" : text;
  if (isNumeric(type)) {
    const real = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text);
    return parseInteger(text) ?? (real ? Number(text) : text);
  }
  return readOctets(type, text) ?? text;
}

/** RFC 5812 gives octets no notation. These are the ones in which people write them, and addresses. */
function readOctets(type: AtomicType, text: string): Uint8Array | undefined {
  if (/^(0x)?0$/i.test(text)) return new Uint8Array(type.size ?? 1);
  // Only groups of whole octets may lose their separators: an IPv6 address leaves zeros out.
  const groups = text.replace(/^0x/i, "").split(/[:-]/);
  const isHex = groups.length === 1 ? groups[0].length % 2 === 0 : groups.every(({ length }) => length === 2);
  const digits = groups.join("");
  if (isHex && !/[^\da-f]/i.test(digits)) {
    return Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  }
  try {
    return parseAddress(text);
  } catch {
    return undefined;
  }
}

/** The value that a literal stands for. */
export function literalValue(type: AtomicType, literal: Literal): Atom {
  const given = typeof literal === "string" ? (type.specialValues.get(literal) ?? interpret(type, literal)) : literal;
  const value = given === null || given === undefined ? undefined : toAtom(type, given);
  return value ?? refuse(`${show(literal)} is not a value of ${type.name}`);
}

function resolveRange(base: AtomicType, declared: { min: Literal; max: Literal }): ValueRange {
  const [min, max] = [declared.min, declared.max].map((end) => {
    const value = typeof end === "string" ? interpret(base, end) : end;
    if (typeof value !== "number" && typeof value !== "bigint") refuse(`${show(end)} cannot end a range`);
    return toNumeric(base, value);
  });
  if (!(min <= max)) refuse(`the range ${min} to ${max} is empty`);
  return { min, max };
}

/** The values in any of `own` that `inherited` allows, as ranges that are ascending and apart. */
function narrow(inherited: readonly ValueRange[], own: ValueRange[]): ValueRange[] {
  const merged: ValueRange[] = [];
  for (const range of own.sort((a, b) => (a.min < b.min ? -1 : 1))) {
    const last = merged.at(-1);
    if (!last || range.min > last.max) merged.push(range);
    else if (range.max > last.max) merged[merged.length - 1] = { min: last.min, max: range.max };
  }
  if (inherited.length === 0) return merged;
  const common: ValueRange[] = [];
  for (let left = 0, right = 0; left < inherited.length && right < merged.length; ) {
    const [a, b] = [inherited[left], merged[right]];
    // Math.min and Math.max do not take bigints.
    const { min } = a.min > b.min ? a : b;
    const { max } = a.max < b.max ? a : b;
    if (min <= max) common.push({ min, max });
    if (a.max < b.max) left++;
    else right++;
  }
  return common.length > 0 ? common : refuse("the ranges leave no value of the base type");
}

/** Applies `<atomic>` to its base type. */
export function deriveAtomic(base: AtomicType, declared: AtomicDeclaration): AtomicType {
  const declaredRanges = checkArray(declared.ranges ?? [], "ranges");
  if (declaredRanges.length > 0 && !isNumeric(base)) refuse(`${base.name} is not a number, so it cannot have ranges`);
  const ranges = declaredRanges.map((range) => resolveRange(base, range));
  const specialValues = new Map(base.specialValues);
  const specialNames = new Map(base.specialNames);
  const ownNames = new Set<string>();
  const ownValues = new Set<string>();
  for (const { name, value: literal } of checkArray(declared.specialValues ?? [], "specialValues")) {
    const value = literalValue(base, literal);
    if (ownNames.has(name)) refuse(`duplicate special value name ${show(name)}`);
    // RFC 7408 §2.7, rule 5.
    if (ownValues.has(String(value))) refuse(`duplicate special value ${show(literal)}`);
    ownNames.add(name);
    ownValues.add(String(value));
    specialValues.set(name, value);
    specialNames.set(value, name);
    if (declaredRanges.length > 0) ranges.push({ min: value as number, max: value as number });
  }
  const allowed = ranges.length > 0 ? narrow(base.ranges, ranges) : base.ranges;
  const type = { ...base, ranges: allowed, specialValues, specialNames };
  // A narrower type does not inherit a default that it forbids.
  const forbidden = type.defaultValue !== undefined && !inRanges(type, type.defaultValue as number);
  return forbidden ? { ...type, defaultValue: undefined } : type;
}
