// <time-data> (RFC 5497 §6): <t_1><d_1> ... <t_n><d_n><t_default>, and runs of them in a multi-value TLV (§6.2).
//
// The vector loop takes each <t_i><d_i> as a 16-bit lane, with d_i above, and <t_default> as a pair whose hop count is
// 255. Less the receiver's hop count, the pairs that it is beyond wrap round, so the least lane is the one that applies.

import { fail } from "../control";
import { Fault } from "../shared/faults";
import { Time } from "../shared/wire";

/** The code of one <time-data> of odd `size` at a hop count, or -1 with the fault noted. */
export function selectCode(at: i32, size: i32, hopCount: i32): i32 {
  const last = at + size - 1;
  let chosen = at;
  let previous = -1;
  for (let pair = at; pair < last; pair += 2) {
    const distance = <i32>load<u8>(pair, 1);
    if (distance === Time.MaxHopCount) return fail(Fault.TimeHopLimit, pair + 1);
    if (distance <= previous) return fail(Fault.TimeHopOrder, pair + 1);
    previous = distance;
    chosen += (<i32>(hopCount > distance)) << 1;
  }
  return load<u8>(chosen);
}

/** Two values of `size` octets, with pair i of both in 32-bit lane i. What follows <t_default> is junk. */
function loadTwo(at: i32, size: i32): v128 {
  // Of 5 octets: [t d t d T | t d t d T ..] -> [t d t d | t d t d | T . T . | ..]
  return size === 5
    ? i8x16.swizzle(v128.load(at), i8x16(0, 1, 5, 6, 2, 3, 7, 8, 4, 4, 9, 9, 0, 0, 0, 0))
    : i8x16.swizzle(v128.load(at), i8x16(0, 1, 7, 8, 2, 3, 9, 10, 4, 5, 11, 12, 6, 6, 13, 13));
}

/** Four values of 3 octets:  [t d T t d T ..] -> [t d t d t d t d | T . T . T . T .] */
function loadFour(at: i32): v128 {
  return i8x16.swizzle(v128.load(at), i8x16(0, 1, 3, 4, 6, 7, 9, 10, 2, 2, 5, 5, 8, 8, 11, 11));
}

/** Unpacks 8 or more values, and returns how many; or 0 if a rule is broken, for selectCode to name. */
function unpackVectors(from: i32, count: i32, hopCount: i32, to: i32, size: i32): i32 {
  const hops = i16x8.splat(<i16>(hopCount << 8));
  const everyHop = i16x8.splat(<i16>(Time.MaxHopCount << 8));
  // The least step from one hop count to the next, in the odd octets. It is 0 where they do not rise.
  let leastStep = everyHop;
  for (let next = 0; next < count; next += 8) {
    const index = min(next, count - 8);
    const at = from + index * size;
    // Each of these has one pair of all 8 values.
    let first: v128;
    let second: v128;
    let least: v128;
    if (size === 3) {
      const low = inline.always(loadFour(at));
      const high = inline.always(loadFour(at + 12));
      first = v128.shuffle<u64>(low, high, 0, 2);
      second = v128.or(v128.shuffle<u64>(low, high, 1, 3), everyHop);
      least = i16x8.sub(second, hops);
    } else {
      // A transposition of 32-bit lanes:  [a0 a1 a2 a3], [b0 ..], [c0 ..], [d0 ..] -> [a0 b0 c0 d0], [a1 b1 c1 d1], ..
      const a = inline.always(loadTwo(at, size));
      const b = inline.always(loadTwo(at + 2 * size, size));
      const c = inline.always(loadTwo(at + 4 * size, size));
      const d = inline.always(loadTwo(at + 6 * size, size));
      const lowAb = v128.shuffle<u32>(a, b, 0, 4, 1, 5);
      const lowCd = v128.shuffle<u32>(c, d, 0, 4, 1, 5);
      const highAb = v128.shuffle<u32>(a, b, 2, 6, 3, 7);
      const highCd = v128.shuffle<u32>(c, d, 2, 6, 3, 7);
      first = v128.shuffle<u64>(lowAb, lowCd, 0, 2);
      second = v128.shuffle<u64>(lowAb, lowCd, 1, 3);
      let third = v128.shuffle<u64>(highAb, highCd, 0, 2);
      if (size === 5) third = v128.or(third, everyHop);
      least = i16x8.min_u(i16x8.sub(second, hops), i16x8.sub(third, hops));
      leastStep = i8x16.min_u(leastStep, i8x16.sub_sat_u(third, second));
      if (size === 7) {
        const fourth = v128.or(v128.shuffle<u64>(highAb, highCd, 1, 3), everyHop);
        least = i16x8.min_u(least, i16x8.sub(fourth, hops));
        leastStep = i8x16.min_u(leastStep, i8x16.sub_sat_u(fourth, third));
      }
    }
    least = i16x8.min_u(least, i16x8.sub(first, hops));
    leastStep = i8x16.min_u(leastStep, i8x16.sub_sat_u(second, first));
    // [t d t d ..] -> [t t ..]
    v128.store64_lane(to + index, i8x16.swizzle(least, i8x16(0, 2, 4, 6, 8, 10, 12, 14, 0, 0, 0, 0, 0, 0, 0, 0)), 0);
  }
  return i16x8.all_true(leastStep) ? count : 0;
}

function copyCodes(from: i32, count: i32, to: i32): i32 {
  const width = ASC_FEATURE_SIMD ? 16 : 8;
  if (count < width) return 0;
  for (let index = 0; index < count; index += width) {
    const at = min(index, count - width);
    if (ASC_FEATURE_SIMD) v128.store(to + at, v128.load(from + at));
    else store<u64>(to + at, load<u64>(from + at));
  }
  return count;
}

export function unpackTimes(from: i32, length: i32, count: i32, hopCount: i32, to: i32): i32 {
  const size = count > 0 ? length / count : 0;
  // RFC 5497 §6.1, §6.2: the length is m * (2n + 1).
  if (size * count !== length || (size & 1) === 0) return fail(Fault.TimeLength, from);
  let index = 0;
  if (size === 1) index = copyCodes(from, count, to);
  if (ASC_FEATURE_SIMD) {
    if (count >= 8 && size === 3) index = inline.always(unpackVectors(from, count, hopCount, to, 3));
    else if (count >= 8 && size === 5) index = inline.always(unpackVectors(from, count, hopCount, to, 5));
    else if (count >= 8 && size === 7) index = inline.always(unpackVectors(from, count, hopCount, to, 7));
  }
  for (; index < count; index++) {
    const code = inline.always(selectCode(from + index * size, size, hopCount));
    if (code < 0) return -1;
    store<u8>(to + index, code);
  }
  return 0;
}
