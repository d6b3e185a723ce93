import { Fallback } from "../../../../assembly/shared/layout.js";
import { Time } from "../../../../assembly/shared/wire.js";
import type { Views } from "../memory.js";

/** In the upper half of a double: the bits of 1.0, and where a code begins. */
const enum Bits {
  One = 0x3ff00000,
  CodeShift = 17,
  Step = 1 << CodeShift,
}

/** (1 + a/8) * 2^b is exact; multiplying by C rounds once. */
function timeValue(code: number, c: number): number {
  return (8 + (code & 7)) * ((1 << (code >> 3)) >>> 0) * 0.125 * c;
}

export function timeSeconds(code: number, c: number, options: number): number {
  if (options & Time.Zero && code === 0) return 0;
  if (options & Time.Infinite && code === Time.MaxCode) return Infinity;
  return timeValue(code, c);
}

/** The code of a time that has none on the plain scale, or -1. */
function codeOffScale(t: number, c: number, options: number): number {
  if (t > c) return options & (Time.Infinite | Time.Clamp) ? Time.MaxCode : -1;
  if (!(t >= 0)) return -1;
  if (options & Time.Zero) return t > 0 ? 1 : 0;
  return options & Time.Clamp ? 0 : -1;
}

/** The code of one time, or -1. It needs no linear memory, and so finds the nearest code by arithmetic. */
export function timeCode(t: number, c: number, options: number): number {
  if (!(t > 0.9375 * c && t <= timeValue(Time.MaxCode, c))) return codeOffScale(t, c, options);
  const ratio = Math.max(t / c, 1);
  const b = 31 - Math.clz32(ratio);
  const nearest = 8 * b + Math.round((8 * ratio) / ((1 << b) >>> 0)) - 8;
  return Math.max(t > timeValue(nearest, c) ? nearest + 1 : nearest, options & Time.Zero);
}

/** Makes Fallback.Values hold the 256 values of this scale, unless it does. */
export function tabulate({ doubles }: Views, c: number, options: number): void {
  if (doubles[Fallback.C >> 3] === c && doubles[Fallback.Options >> 3] === options) return;
  doubles[Fallback.C >> 3] = c;
  doubles[Fallback.Options >> 3] = options;
  for (let code = 0; code <= Time.MaxCode; code++)
    doubles[(Fallback.Values >> 3) + code] = timeSeconds(code, c, options);
}

/** For C a power of two: the code of the double at `word`, or a number outside 0 to 255. */
function roundUp(words: Int32Array, word: number, bias: number): number {
  // The bias moves to the next code, and a lower half of 0 borrows that step back if the upper half lies on a code.
  return ((words[word + 1] - +(words[word] === 0) + bias) | 0) >> Bits.CodeShift;
}

/** Encodes eight times at a turn, if `to` is a word's address. Stops before eight with one off the scale, and returns where. */
function encodeExact(words: Int32Array, from: number, to: number, end: number, bias: number, least: number): number {
  if (to & 3) return to;
  bias |= 0;
  for (const last = (end - 8) | 0; to <= last; to = (to + 8) | 0, from = (from + 64) | 0) {
    const word = from >>> 2;
    const a = roundUp(words, word, bias);
    const b = roundUp(words, word + 2, bias);
    const c = roundUp(words, word + 4, bias);
    const d = roundUp(words, word + 6, bias);
    const e = roundUp(words, word + 8, bias);
    const f = roundUp(words, word + 10, bias);
    const g = roundUp(words, word + 12, bias);
    const h = roundUp(words, word + 14, bias);
    if ((a | b | c | d | e | f | g | h) & ~Time.MaxCode || (least !== 0 && Math.min(a, b, c, d, e, f, g, h) === 0))
      break;
    words[to >>> 2] = a | (b << 8) | (c << 16) | (d << 24);
    words[(to >>> 2) + 1] = e | (f << 8) | (g << 16) | (h << 24);
  }
  return to;
}

/** The same for any C, a time at a turn. */
function encodeScaled(memory: Views, from: number, to: number, end: number, c: number, least: number): number {
  const { bytes, words, doubles } = memory;
  const inverse = 1 / c;
  for (let at = from >> 3; to < end; to++, at = (at + 1) | 0) {
    const t = doubles[at];
    doubles[Fallback.Double >> 3] = t * inverse;
    const nearest = ((words[(Fallback.Double >> 2) + 1] + (Bits.Step >> 1) - Bits.One) | 0) >> Bits.CodeShift;
    if (nearest < least || nearest >= Time.MaxCode) break;
    bytes[to] = nearest + +(t > doubles[((Fallback.Values >> 3) + nearest) | 0]);
  }
  return to;
}

/** For a big-endian host, since the two above take a double's upper word to be its second. */
function encodeEach(memory: Views, from: number, to: number, count: number, c: number, options: number): number {
  for (let index = 0; index < count; index++) {
    const code = timeCode(memory.doubles[(from >> 3) + index], c, options);
    if (code < 0) return index;
    memory.bytes[to + index] = code;
  }
  return -1;
}

export function encodeTimes(
  memory: Views,
  from: number,
  to: number,
  count: number,
  c: number,
  options: number,
): number {
  if (!memory.littleEndian) return encodeEach(memory, from, to, count, c, options);
  const { bytes, words, doubles } = memory;
  doubles[Fallback.Double >> 3] = c;
  const upper = words[(Fallback.Double >> 2) + 1];
  const exact = words[Fallback.Double >> 2] === 0 && upper << 12 === 0;
  if (!exact) tabulate(memory, c, 0);
  const least = options & Time.Zero;
  for (let index = 0; index < count; index++) {
    const next = from + (index << 3);
    const stop = exact
      ? encodeExact(words, next, to + index, to + count, Bits.Step - upper, least)
      : encodeScaled(memory, next, to + index, to + count, c, least);
    index = stop - to;
    if (index === count) break;
    const code = timeCode(doubles[(from >> 3) + index], c, options);
    if (code < 0) return index;
    bytes[stop] = code;
  }
  return -1;
}

/** Stores four doubles, given their codes in a word. */
function storeFour(doubles: Float64Array, at: number, codes: number): void {
  doubles[at] = doubles[(Fallback.Values >> 3) + (codes & 0xff)];
  doubles[at + 1] = doubles[(Fallback.Values >> 3) + ((codes >> 8) & 0xff)];
  doubles[at + 2] = doubles[(Fallback.Values >> 3) + ((codes >> 16) & 0xff)];
  doubles[at + 3] = doubles[(Fallback.Values >> 3) + (codes >>> 24)];
}

export function decodeTimes(memory: Views, from: number, to: number, count: number, c: number, options: number): void {
  tabulate(memory, c, options & ~Time.Clamp);
  const { bytes, doubles, data } = memory;
  const end = from + count;
  for (const last = (end - 8) | 0; from <= last; from = (from + 8) | 0, to = (to + 64) | 0) {
    storeFour(doubles, to >>> 3, data.getInt32(from, true));
    storeFour(doubles, (to >>> 3) + 4, data.getInt32((from + 4) | 0, true));
  }
  for (let out = to >> 3; from < end; out++) doubles[out] = doubles[(Fallback.Values >> 3) + bytes[from++]];
}
