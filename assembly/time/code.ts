// Time-codes (RFC 5497 §5), from the bits of a double.
//
//   double:  sign | 11 exponent bits | 3 mantissa bits | 49 more
//   code:                  5 bits: b |       3 bits: a
//
// So (1 + a/8) * 2^b is the double whose bits are ONE + (code << 49). Where C is a power of two, multiplying by it
// only moves the exponent, and both ways are integer work. For any other C, t / C rounds to a nearest code, and one
// comparison with that code's value settles it: the division's error is far below the gap between two codes.

import { Time } from "../shared/wire";

const ONE: i64 = 0x3ff0000000000000;
const CODE_SHIFT: i64 = 49;
const STEP: i64 = (<i64>1) << CODE_SHIFT;
/** Values in one turn of a vector loop. */
const BLOCK = 16;

function isPowerOfTwo(c: f64): bool {
  return reinterpret<i64>(c) << 12 === 0;
}

function timeValue(code: i32, c: f64): f64 {
  return reinterpret<f64>(ONE + ((<i64>code) << CODE_SHIFT)) * c;
}

export function timeSeconds(code: i32, c: f64, options: i32): f64 {
  if (options & Time.Zero && code === 0) return 0;
  if (options & Time.Infinite && code === Time.MaxCode) return Infinity;
  return timeValue(code, c);
}

/** The least code whose value is not below `t`. It is outside 0 to 255 if `t` is, or is no time at all. */
function roundUp(t: f64, c: f64, inverse: f64, exact: bool): i64 {
  if (exact) return (reinterpret<i64>(t) + (STEP - 1 - reinterpret<i64>(c))) >> CODE_SHIFT;
  const nearest = (reinterpret<i64>(t * inverse) + (STEP >> 1)) & -STEP;
  return ((nearest - ONE) >> CODE_SHIFT) + (t > reinterpret<f64>(nearest) * c ? 1 : 0);
}

/** The code of a time that has none on the plain scale, or -1. */
function codeOffScale(t: f64, c: f64, options: i32): i32 {
  if (t > c) return options & (Time.Infinite | Time.Clamp) ? Time.MaxCode : -1;
  if (!(t >= 0)) return -1;
  if (options & Time.Zero) return t > 0 ? 1 : 0;
  return options & Time.Clamp ? 0 : -1;
}

function encodeEach(from: i32, to: i32, start: i32, end: i32, c: f64, options: i32): i32 {
  const inverse = 1 / c;
  const exact = isPowerOfTwo(c);
  const least = options & Time.Zero;
  for (let index = start; index < end; index++) {
    const t = load<f64>(from + (index << 3));
    const rounded = inline.always(roundUp(t, c, inverse, exact));
    let code = max(<i32>rounded, least);
    if (<u64>rounded > <u64>Time.MaxCode) {
      code = codeOffScale(t, c, options);
      if (code < 0) return index;
    }
    store<u8>(to + index, code);
  }
  return -1;
}

/** Two codes, each in the top 15 bits of a 64-bit lane. */
function roundUpPair(t: v128, c: v128, inverse: v128, bias: v128, exact: bool): v128 {
  if (exact) return i64x2.add(t, bias);
  const nearest = v128.and(i64x2.add(f64x2.mul(t, inverse), i64x2.splat(STEP >> 1)), i64x2.splat(-STEP));
  // The bias moves to the next code. Where t is not above, the comparison gives -1, which borrows that step back.
  return i64x2.add(i64x2.add(nearest, f64x2.le(t, f64x2.mul(nearest, c))), bias);
}

/** Four codes in 32-bit lanes. */
function roundUpFour(at: i32, c: v128, inverse: v128, bias: v128, exact: bool): v128 {
  const a = inline.always(roundUpPair(v128.load(at), c, inverse, bias, exact));
  const b = inline.always(roundUpPair(v128.load(at, 16), c, inverse, bias, exact));
  // a: [lo0 hi0 lo1 hi1], b: [lo2 hi2 lo3 hi3] -> [hi0 hi1 hi2 hi3]
  return i32x4.shr_s(v128.shuffle<u32>(a, b, 1, 3, 5, 7), <i32>CODE_SHIFT - 32);
}

/** Encodes whole blocks from `index` on, and returns the index of the first block that has a time off the scale. */
function encodeBlocks(from: i32, to: i32, index: i32, end: i32, scale: f64, options: i32, exact: bool): i32 {
  const c = f64x2.splat(scale);
  const inverse = f64x2.splat(1 / scale);
  const bias = i64x2.splat(exact ? STEP - 1 - reinterpret<i64>(scale) : STEP - ONE);
  const least = i8x16.splat(<i8>(options & Time.Zero));
  for (let at = from + (index << 3); index < end; index += BLOCK, at += BLOCK << 3) {
    const low = i16x8.narrow_i32x4_s(
      inline.always(roundUpFour(at, c, inverse, bias, exact)),
      inline.always(roundUpFour(at + 32, c, inverse, bias, exact)),
    );
    const high = i16x8.narrow_i32x4_s(
      inline.always(roundUpFour(at + 64, c, inverse, bias, exact)),
      inline.always(roundUpFour(at + 96, c, inverse, bias, exact)),
    );
    if (v128.any_true(i16x8.shr_u(v128.or(low, high), 8))) break;
    v128.store(to + index, i8x16.max_u(i8x16.narrow_i16x8_u(low, high), least));
  }
  return index;
}

export function encodeTimes(from: i32, to: i32, count: i32, c: f64, options: i32): i32 {
  if (!ASC_FEATURE_SIMD) return encodeEach(from, to, 0, count, c, options);
  const whole = count & -BLOCK;
  const exact = isPowerOfTwo(c);
  let index = 0;
  while (index < count) {
    // One of these has no work. Binaryen would merge the arms of an `if`, into a loop that tests `exact` at each step.
    index = inline.always(encodeBlocks(from, to, index, exact ? whole : 0, c, options, true));
    index = inline.always(encodeBlocks(from, to, index, exact ? 0 : whole, c, options, false));
    const end = min(index + BLOCK, count);
    const refused = encodeEach(from, to, index, end, c, options);
    if (refused >= 0) return refused;
    index = end;
  }
  return -1;
}

function decodeEach(from: i32, to: i32, start: i32, end: i32, c: f64, options: i32): void {
  for (let index = start; index < end; index++) {
    store<f64>(to + (index << 3), inline.always(timeSeconds(load<u8>(from + index), c, options)));
  }
}

/** Stores four doubles, given the upper half of each. */
function storeFour(at: i32, upper: v128, c: v128, exact: bool): void {
  const zero = i32x4.splat(0);
  // [u0 u1 u2 u3] -> [0 u0 0 u1] and [0 u2 0 u3]
  const a = v128.shuffle<u32>(zero, upper, 0, 4, 1, 5);
  const b = v128.shuffle<u32>(zero, upper, 2, 6, 3, 7);
  v128.store(at, exact ? a : f64x2.mul(a, c));
  v128.store(at, exact ? b : f64x2.mul(b, c), 16);
}

/** Stores eight doubles, given their codes in 16-bit lanes. */
function storeEight(at: i32, codes: v128, bias: v128, c: v128, exact: bool): void {
  const zero = i32x4.splat(0);
  const top = i16x8.add(i16x8.add(codes, codes), bias);
  // [t0 .. t7] -> [0 t0 0 t1 0 t2 0 t3] and [0 t4 0 t5 0 t6 0 t7]
  inline.always(storeFour(at, v128.shuffle<u16>(zero, top, 0, 8, 1, 9, 2, 10, 3, 11), c, exact));
  inline.always(storeFour(at + 32, v128.shuffle<u16>(zero, top, 4, 12, 5, 13, 6, 14, 7, 15), c, exact));
}

function decodeBlocks(from: i32, to: i32, end: i32, scale: f64, exact: bool): void {
  const c = f64x2.splat(scale);
  const bias = i16x8.splat(<i16>((exact ? reinterpret<i64>(scale) : ONE) >> 48));
  for (let at = from; at < from + end; at += BLOCK, to += BLOCK << 3) {
    inline.always(storeEight(to, v128.load8x8_u(at), bias, c, exact));
    inline.always(storeEight(to + 64, v128.load8x8_u(at, 8), bias, c, exact));
  }
}

/** Writes `seconds` over the value of each `code` in whole blocks. */
function replaceCode(from: i32, to: i32, end: i32, code: i32, seconds: f64): void {
  for (let index = 0; index < end; index += BLOCK) {
    let lanes = i8x16.bitmask(i8x16.eq(v128.load(from + index), i8x16.splat(<i8>code)));
    for (; lanes !== 0; lanes &= lanes - 1) store<f64>(to + ((index + ctz(lanes)) << 3), seconds);
  }
}

export function decodeTimes(from: i32, to: i32, count: i32, c: f64, options: i32): void {
  const whole = ASC_FEATURE_SIMD ? count & -BLOCK : 0;
  if (ASC_FEATURE_SIMD) {
    // No `if`, for the reason in encodeTimes.
    const exact = isPowerOfTwo(c);
    inline.always(decodeBlocks(from, to, exact ? whole : 0, c, true));
    inline.always(decodeBlocks(from, to, exact ? 0 : whole, c, false));
    if (options & Time.Zero) replaceCode(from, to, whole, 0, 0);
    if (options & Time.Infinite) replaceCode(from, to, whole, Time.MaxCode, Infinity);
  }
  if (options & (Time.Zero | Time.Infinite)) decodeEach(from, to, whole, count, c, options);
  else inline.always(decodeEach(from, to, whole, count, c, 0));
}
