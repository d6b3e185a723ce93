// The built-in atomic types (RFC 5812 §4.5), and the one check that every atom passes, whoever sent it.

import { show } from "../../common/arguments.js";
import { copyBytes } from "../../common/octets.js";
import { ResultCode } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { LfbLimit, Weight } from "../limits.js";
import type { Atom, AtomicType, BuiltInName, IntegerName, ValueRange } from "./types.js";

const SIZES = {
  char: 1,
  uchar: 1,
  boolean: 1,
  int16: 2,
  uint16: 2,
  int32: 4,
  uint32: 4,
  float32: 4,
  int64: 8,
  uint64: 8,
  float64: 8,
} as const;

const BOUNDS: Readonly<Record<IntegerName, ValueRange>> = {
  char: { min: -0x80, max: 0x7f },
  uchar: { min: 0, max: 0xff },
  int16: { min: -0x8000, max: 0x7fff },
  uint16: { min: 0, max: 0xffff },
  int32: { min: -0x8000_0000, max: 0x7fff_ffff },
  uint32: { min: 0, max: 0xffff_ffff },
  int64: { min: -0x8000_0000_0000_0000n, max: 0x7fff_ffff_ffff_ffffn },
  uint64: { min: 0n, max: 0xffff_ffff_ffff_ffffn },
};

function atomicType(name: string, base: BuiltInName, size: number | undefined, maxLength: number): AtomicType {
  return {
    kind: "atomic",
    name,
    size,
    depth: 0,
    weight: Weight.Value + Math.floor((size ?? 0) / Weight.OctetsPerValue),
    base,
    maxLength,
    ranges: [],
    specialValues: new Map(),
    specialNames: new Map(),
  };
}

/** The built-in type of that name, if there is one. */
export function builtInType(name: string): AtomicType | undefined {
  // `base` is compared for every atom, and our own literal compares faster than an equal string from a document.
  const plain = Object.entries(SIZES).find(([base]) => base === name);
  if (plain) return atomicType(name, plain[0] as BuiltInName, plain[1], 0);
  if (name === "string") return atomicType(name, "string", undefined, LfbLimit.StringLength);
  const sized = /^(string|byte|octetstring)\[(\d+)\]$/.exec(name);
  if (!sized) return undefined;
  const length = Number(sized[2]);
  const base = sized[1] === "byte" ? "byte" : sized[1] === "string" ? "string" : "octetstring";
  return atomicType(name, base, base === "byte" ? length : undefined, Math.min(length, LfbLimit.StringLength));
}

/** Whether values of the type are numbers or bigints. */
export function isNumeric(type: AtomicType): boolean {
  return type.size !== undefined && type.base !== "boolean" && type.base !== "byte";
}

let decoder: TextDecoder | undefined;
let encoder: TextEncoder | undefined;

/** The text of a string component, or its octets if they are not UTF-8: an FE keeps them exactly (RFC 5812 §4.5). */
export function readText(bytes: Uint8Array, start: number, end: number): string | Uint8Array {
  if (end - start <= 12) {
    let text = "";
    let at = start;
    while (at < end && bytes[at] < 0x80) text += String.fromCharCode(bytes[at++]);
    if (at === end) return text;
  }
  const copy = copyBytes(bytes, start, end);
  decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  try {
    return decoder.decode(copy);
  } catch {
    return copy;
  }
}

/** The octets of a string, an octetstring or a byte array. */
export function octetsOf(value: string | Uint8Array): Uint8Array {
  if (typeof value !== "string") return value;
  encoder ??= new TextEncoder();
  return encoder.encode(value);
}

/** Refuses a length that the type does not allow. */
export function checkLength(type: AtomicType, length: number): void {
  if (length > type.maxLength) {
    throw new Misfit(ResultCode.E_CONTENTS_TOO_LONG, `${length} octets, but ${type.name} holds ${type.maxLength}`);
  }
  if (type.base === "byte" && length < type.maxLength) {
    throw new Misfit(ResultCode.E_INVALID_PARAMETERS, `${length} octets, but ${type.name} needs ${type.maxLength}`);
  }
}

function outOfRange(type: AtomicType, value: number | bigint, ranges: readonly ValueRange[]): Misfit {
  const shown = ranges.slice(0, 4).map(({ min, max }) => (min === max ? `${min}` : `${min} to ${max}`));
  const allowed = shown.join(", ") + (ranges.length > 4 ? ", ..." : "");
  return new Misfit(ResultCode.E_VALUE_OUT_OF_RANGE, `${value} is outside the range of ${type.name} (${allowed})`);
}

/** Whether the type's own ranges allow a number. */
export function inRanges({ ranges }: AtomicType, value: number | bigint): boolean {
  let low = 0;
  let high = ranges.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (value > ranges[middle].max) low = middle + 1;
    else if (value >= ranges[middle].min) return true;
    else high = middle;
  }
  return ranges.length === 0;
}

/** Refuses a number that the type's own ranges do not allow. */
export function checkRanges(type: AtomicType, value: number | bigint): void {
  if (type.ranges.length > 0 && !inRanges(type, value)) throw outOfRange(type, value, type.ranges);
}

/** A caller's number as the base type holds it. Ranges are not looked at. */
export function toNumeric(type: AtomicType, given: number | bigint): number | bigint {
  if (type.base === "float32" || type.base === "float64") {
    const value = type.base === "float32" ? Math.fround(Number(given)) : Number(given);
    if (Number.isFinite(value) || (typeof given === "number" && !Number.isFinite(given))) return value;
    throw new Misfit(ResultCode.E_VALUE_OUT_OF_RANGE, `${given} is too large for ${type.name}`);
  }
  // The usual case: a small whole number, which fits whether the type is signed or not.
  if (typeof given === "number" && given === given >>> 0 && (type.size as number) <= 4) {
    if (given >>> (8 * (type.size as number) - 1) === 0) return given >>> 0;
  }
  if (typeof given === "number" && !Number.isSafeInteger(given)) {
    throw new Misfit(ResultCode.E_INVALID_PARAMETERS, `${given} is not an exact integer`);
  }
  const bounds = BOUNDS[type.base as IntegerName];
  if (given < bounds.min || given > bounds.max) throw outOfRange(type, given, [bounds]);
  // Adding zero turns -0 into 0, which would otherwise be another key.
  return type.size === 8 ? BigInt(given) : Number(given) + 0;
}

/** A caller's atom in the form that a decoder would give, or undefined if it is of the wrong JavaScript type. */
export function toAtom(type: AtomicType, given: Atom): Atom | undefined {
  if (typeof given === "string" && type.base !== "string") {
    const special = type.specialValues.get(given);
    if (special !== undefined) return toAtom(type, special);
    if (type.specialValues.size === 0) return undefined;
    throw new Misfit(ResultCode.E_INVALID_PARAMETERS, `${show(given)} is not a special value of ${type.name}`);
  }
  if (type.base === "boolean") return typeof given === "boolean" ? given : undefined;
  if (typeof given === "boolean") return undefined;
  const numeric = typeof given === "number" || typeof given === "bigint";
  if (numeric !== isNumeric(type)) return undefined;
  if (numeric) {
    const value = toNumeric(type, given);
    checkRanges(type, value);
    return value;
  }
  if (typeof given === "string" && /\p{Cs}/u.test(given)) {
    throw new Misfit(ResultCode.E_INVALID_PARAMETERS, "a lone surrogate has no UTF-8 form");
  }
  const octets = octetsOf(given);
  checkLength(type, octets.length);
  if (typeof given === "string") return given;
  return type.base === "string" ? readText(octets, 0, octets.length) : copyBytes(octets);
}

/** The value of a component that has no default: empty, false, or zero if the ranges allow it. */
export function blankAtom(type: AtomicType): Atom {
  if (type.base === "boolean") return false;
  if (type.base === "string") return "";
  if (!isNumeric(type)) return new Uint8Array(type.size ?? 0);
  const zero = toNumeric(type, 0);
  return inRanges(type, zero) ? zero : type.ranges[0].min;
}
