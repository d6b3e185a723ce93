// <time-data> (RFC 5497 §6): <t_1><d_1> ... <t_n><d_n><t_default>, and runs of them in a multi-value TLV (§6.2).
//
// The vector loop does not pull the pairs apart. It treats every octet as if a <time-data> began there, by loading
// at each field's distance, and then keeps the lanes at which one does.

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

/** Unpacks all but the last few values, and returns how many; or 0 if a rule is broken, for selectCode to name. */
function unpackVectors(from: i32, count: i32, hopCount: i32, to: i32, pairs: i32): i32 {
  const size = 2 * pairs + 1;
  const perVector = 15 / size + 1;
  // With one pair:  [t d T t d T t d T t d T t d T t] -> lanes 0, 3, 6, 9, 12, 15. The other lanes are zeroed.
  const gather =
    pairs === 1
      ? i8x16(0, 3, 6, 9, 12, 15, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1)
      : pairs === 2
        ? i8x16(0, 5, 10, 15, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1)
        : i8x16(0, 7, 14, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1);
  const hops = i8x16.splat(<i8>hopCount);
  // The least step from one hop count to the next, or from the last to 255. It is 0 where they do not rise.
  let leastStep = i8x16.splat(-1);
  let index = 0;
  for (; index + 8 <= count; index += perVector, from += perVector * size) {
    let code = v128.load(from + 2 * pairs);
    let above = i8x16.splat(-1);
    for (let pair = from + 2 * pairs - 2, left = pairs; left > 0; pair -= 2, left--) {
      const distance = v128.load(pair, 1);
      code = v128.bitselect(v128.load(pair), code, i8x16.le_u(hops, distance));
      leastStep = i8x16.min_u(leastStep, i8x16.sub_sat_u(above, distance));
      above = distance;
    }
    v128.store64_lane(to + index, i8x16.swizzle(code, gather), 0);
  }
  return v128.any_true(i8x16.swizzle(i8x16.eq(leastStep, i8x16.splat(0)), gather)) ? 0 : index;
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
    if (size === 3) index = inline.always(unpackVectors(from, count, hopCount, to, 1));
    else if (size === 5) index = inline.always(unpackVectors(from, count, hopCount, to, 2));
    else if (size === 7) index = inline.always(unpackVectors(from, count, hopCount, to, 3));
  }
  for (; index < count; index++) {
    const code = inline.always(selectCode(from + index * size, size, hopCount));
    if (code < 0) return -1;
    store<u8>(to + index, code);
  }
  return 0;
}
