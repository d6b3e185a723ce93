// The checks of a table, on its columns, where like values lie side by side. Unpacking and packing share them.

import { OCTETS } from "../control";
import { ColumnType, Range } from "../shared/layout";

/** How many leading integers of at most 4 octets are known to lie from `low` to `low + span`, signed or not. */
function skipInRange(column: i32, count: i32, size: i32, low: i32, span: u32): i32 {
  const mask = <u32>-1 >> (32 - (size << 3));
  let row = 0;
  if (ASC_FEATURE_SIMD) {
    // Each lane of `size` octets set to 1.
    const ones = <i32>(<u32>-1 / mask);
    const lows = i32x4.splat((low & mask) * ones);
    const spans = i32x4.splat(span * ones);
    let excess = i32x4.splat(0);
    let at = column;
    for (const last = column + count * size - 16; at <= last; at += 16) {
      const values = v128.load(at);
      if (size === 1) excess = v128.or(excess, i8x16.sub_sat_u(i8x16.sub(values, lows), spans));
      else if (size === 2) excess = v128.or(excess, i16x8.sub_sat_u(i16x8.sub(values, lows), spans));
      else excess = v128.or(excess, i32x4.gt_u(i32x4.sub(values, lows), spans));
    }
    if (!v128.any_true(excess)) row = (at - column) / size;
  } else if (size === 1 && low === 0 && span < 0x80) {
    // Booleans and the like, eight at a turn: adding the bias carries an octet above the span into its top bit.
    const bias = OCTETS * <u64>(0x7f - span);
    for (; row + 8 <= count; row += 8) {
      const values = load<u64>(column + row);
      if ((values | (values + bias)) & (OCTETS << 7)) break;
    }
  }
  while (row < count && ((load<u32>(column + row * size) - low) & mask) <= span) row++;
  return row;
}

/** A value of any type but the integers of 64 bits. */
function loadNumber(at: i32, type: i32): f64 {
  if (type & ColumnType.Float) return type & 8 ? load<f64>(at) : <f64>load<f32>(at);
  const spare = 32 - ((type & ColumnType.Size) << 3);
  const top = load<i32>(at) << spare;
  return type & ColumnType.Signed ? <f64>(top >> spare) : <f64>(<u32>top >> spare);
}

/** 0 if the value at `at` is in the range, 1 if it is above, and -1 if it is below or is NaN. */
function sideOf(at: i32, type: i32, range: i32): i32 {
  if (type === 8 || type === ColumnType.Signed + 8) {
    const flip = type === 8 ? i64.MIN_VALUE : 0;
    const long = load<i64>(at) ^ flip;
    return long > (load<i64>(range, Range.Max) ^ flip) ? 1 : long >= (load<i64>(range, Range.Min) ^ flip) ? 0 : -1;
  }
  const value = loadNumber(at, type);
  return value > load<f64>(range, Range.Max) ? 1 : value >= load<f64>(range, Range.Min) ? 0 : -1;
}

function isInRanges(at: i32, type: i32, ranges: i32, rangeCount: i32): bool {
  for (let low = 0, high = rangeCount; low < high; ) {
    const middle = (low + high) >> 1;
    const side = sideOf(at, type, ranges + middle * Range.Size);
    if (side === 0) return true;
    if (side > 0) low = middle + 1;
    else high = middle;
  }
  return false;
}

export function findOutOfRange(column: i32, count: i32, type: i32, ranges: i32, rangeCount: i32): i32 {
  const size = type & ColumnType.Size;
  let row = 0;
  if (rangeCount === 1 && size <= 4 && (type & ColumnType.Float) === 0) {
    const low = load<f64>(ranges, Range.Min);
    row = skipInRange(column, count, size, <i32>(<i64>low), <u32>(load<f64>(ranges, Range.Max) - low));
  }
  for (; row < count; row++) if (!isInRanges(column + row * size, type, ranges, rangeCount)) return row;
  return -1;
}

export function isRising(indices: i32, count: i32): i32 {
  const last = indices + ((count - 1) << 2);
  let at = indices;
  if (ASC_FEATURE_SIMD) {
    let falls = i32x4.splat(0);
    for (; at + 16 <= last; at += 16) falls = v128.or(falls, i32x4.ge_u(v128.load(at), v128.load(at, 4)));
    if (v128.any_true(falls)) return 0;
  }
  for (; at < last; at += 4) if (load<u32>(at) >= load<u32>(at, 4)) return 0;
  return 1;
}
