// The rows of a table in a FULLDATA (RFC 5810 §7.1.8 rule 3), to columns and back: a transposition and a byte swap.
//
// Rows are taken a block at a time, and each field makes its own pass over the block, so that no loop asks what
// kind of field it has. Vectors take the word that begins at a field, from four rows; up to four fields of one octet
// share a pass. When packing, such a word may run 3 octets past its field. So the fields are written in order, the
// index comes last, and the table's last row is left to the exact loops.

import { Field } from "../shared/layout";
import { swapWords } from "./path-data";

/** Rows in a block. With its columns it stays in the first-level cache. */
const BLOCK = 256;

/** Copies values of one field, which lie `fromStep` apart, to lie `toStep` apart. It writes nothing between them. */
function moveField(from: i32, fromStep: i32, to: i32, toStep: i32, count: i32, size: i32, swap: bool): void {
  const end = to + count * toStep;
  if (size === 1) {
    for (; to !== end; from += fromStep, to += toStep) store<u8>(to, load<u8>(from));
  } else if (swap && size === 2) {
    for (; to !== end; from += fromStep, to += toStep) store<u16>(to, bswap<u16>(load<u16>(from)));
  } else if (swap && size === 4) {
    for (; to !== end; from += fromStep, to += toStep) store<u32>(to, bswap<u32>(load<u32>(from)));
  } else if (swap) {
    for (; to !== end; from += fromStep, to += toStep) {
      if (ASC_FEATURE_SIMD) {
        const reversed = i8x16(7, 6, 5, 4, 3, 2, 1, 0, 7, 6, 5, 4, 3, 2, 1, 0);
        v128.store64_lane(to, i8x16.swizzle(v128.load64_zero(from), reversed), 0);
      } else store<u64>(to, bswap<u64>(load<u64>(from)));
    }
  } else if (size < 4) {
    for (; to !== end; from += fromStep, to += toStep) copyEnds<u16>(from, to, size);
  } else if (size <= 8) {
    for (; to !== end; from += fromStep, to += toStep) copyEnds<u32>(from, to, size);
  } else {
    for (; to !== end; from += fromStep, to += toStep) {
      for (let at = 8; at < size - 8; at += 8) store<u64>(to + at, load<u64>(from + at));
      copyEnds<u64>(from, to, size);
    }
  }
}

/** Copies the first and the last T of `size` octets. They may overlap. */
function copyEnds<T>(from: i32, to: i32, size: i32): void {
  const last = size - <i32>sizeof<T>();
  store<T>(to, load<T>(from));
  store<T>(to + last, load<T>(from + last));
}

/** The word at `at`, and at the same place in the next three rows. */
function gather(at: i32, rowSize: i32): v128 {
  const two = v128.load32_lane(at + rowSize, v128.load32_zero(at), 1);
  return v128.load32_lane(at + 3 * rowSize, v128.load32_lane(at + 2 * rowSize, two, 2), 3);
}

function scatter(at: i32, rowSize: i32, words: v128): void {
  v128.store32_lane(at, words, 0);
  v128.store32_lane(at + rowSize, words, 1);
  v128.store32_lane(at + 2 * rowSize, words, 2);
  v128.store32_lane(at + 3 * rowSize, words, 3);
}

/** A field of 2 or 4 octets, eight rows at a turn. `order` takes the lanes from one side's order to the other's. */
function moveWords(at: i32, rowSize: i32, column: i32, count: i32, size: i32, order: v128, packing: bool): void {
  const end = column + count * size;
  do {
    const next = at + (rowSize << 2);
    if (packing) {
      inline.always(scatter(at, rowSize, i8x16.swizzle(v128.load(column), order)));
      inline.always(scatter(next, rowSize, i8x16.swizzle(v128.load(column + (size << 2)), order)));
    } else {
      const low = i8x16.swizzle(inline.always(gather(at, rowSize)), order);
      const high = i8x16.swizzle(inline.always(gather(next, rowSize)), order);
      v128.store(column, size === 4 ? low : v128.shuffle<u64>(low, high, 0, 2));
      if (size === 4) v128.store(column, high, 16);
    }
    at += rowSize << 3;
    column += size << 3;
  } while (column < end);
}

/** Four fields of one octet, eight rows at a turn. A run of fewer names its first column again for the rest. */
function moveOctets(at: i32, rowSize: i32, a: i32, b: i32, c: i32, d: i32, count: i32, packing: bool): void {
  for (let row = 0; row < count; row += 8, at += rowSize << 3) {
    const next = at + (rowSize << 2);
    if (packing) {
      // [a0 a1 ..], [b0 b1 ..] -> [a0 b0 a1 b1 ..]; and with [c0 d0 c1 d1 ..] -> [a0 b0 c0 d0 a1 b1 c1 d1 ..]
      const ab = zipOctets(v128.load64_zero(a + row), v128.load64_zero(b + row));
      const cd = zipOctets(v128.load64_zero(c + row), v128.load64_zero(d + row));
      inline.always(scatter(at, rowSize, v128.shuffle<u16>(ab, cd, 0, 8, 1, 9, 2, 10, 3, 11)));
      inline.always(scatter(next, rowSize, v128.shuffle<u16>(ab, cd, 4, 12, 5, 13, 6, 14, 7, 15)));
    } else {
      // [a0 b0 c0 d0 a1 ..] -> [a0-3 b0-3 c0-3 d0-3]; and with [a4-7 b4-7 c4-7 d4-7] -> [a0-7 b0-7], [c0-7 d0-7]
      const byField = i8x16(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
      const low = i8x16.swizzle(inline.always(gather(at, rowSize)), byField);
      const high = i8x16.swizzle(inline.always(gather(next, rowSize)), byField);
      const ab = v128.shuffle<u32>(low, high, 0, 4, 1, 5);
      const cd = v128.shuffle<u32>(low, high, 2, 6, 3, 7);
      v128.store64_lane(d + row, cd, 1);
      v128.store64_lane(c + row, cd, 0);
      v128.store64_lane(b + row, ab, 1);
      v128.store64_lane(a + row, ab, 0);
    }
  }
}

function zipOctets(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

/** How many fields of one octet, up to four, follow each other from `field` on. */
function octetRun(field: i32, end: i32): i32 {
  const offset = load<i32>(field, Field.Offset);
  let run = 0;
  for (; run < 4 && field < end; run++, field += Field.Size) {
    if (load<i32>(field, Field.Length) !== 1 || load<i32>(field, Field.Offset) !== offset + run) break;
  }
  return run;
}

function runColumn(field: i32, member: i32, run: i32): i32 {
  return load<i32>(field + (member < run ? member * Field.Size : 0), Field.Column);
}

/** Moves `count` rows, from the `first` on, of the fields from `field` to `end`. A `wide` count is a multiple of 8. */
function moveBlock(
  rows: i32,
  rowSize: i32,
  first: i32,
  count: i32,
  field: i32,
  end: i32,
  wide: bool,
  packing: bool,
): void {
  for (; field < end; field += Field.Size) {
    const size = load<i32>(field, Field.Length);
    const swap = load<i32>(field, Field.IsNumber) !== 0;
    const at = rows + first * rowSize + load<i32>(field, Field.Offset);
    const column = load<i32>(field, Field.Column) + first * size;
    if (ASC_FEATURE_SIMD) {
      if (wide && size === 1) {
        const run = octetRun(field, end);
        const b = runColumn(field, 1, run) + first;
        const c = runColumn(field, 2, run) + first;
        const d = runColumn(field, 3, run) + first;
        if (packing) inline.always(moveOctets(at, rowSize, column, b, c, d, count, true));
        else inline.always(moveOctets(at, rowSize, column, b, c, d, count, false));
        field += (run - 1) * Field.Size;
        continue;
      }
      if (wide && (size === 4 || (size === 2 && swap))) {
        let order = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        if (size === 4) order = swap ? swapWords(order) : order;
        // [a0 a1 b0 b1 ..] -> [a1 a0 . . b1 b0 . . ..], and the other way
        else if (packing) order = i8x16(1, 0, 0, 0, 3, 2, 0, 0, 5, 4, 0, 0, 7, 6, 0, 0);
        else order = i8x16(1, 0, 5, 4, 9, 8, 13, 12, 0, 0, 0, 0, 0, 0, 0, 0);
        if (packing) inline.always(moveWords(at, rowSize, column, count, size, order, true));
        else inline.always(moveWords(at, rowSize, column, count, size, order, false));
        continue;
      }
    }
    if (packing) moveField(column, size, at, rowSize, count, size, swap);
    else moveField(at, rowSize, column, size, count, size, swap);
  }
}

function moveRows(rows: i32, rowSize: i32, count: i32, fields: i32, fieldCount: i32, packing: bool): void {
  const second = fields + Field.Size;
  for (let first = 0; first < count; ) {
    const wide = min(count - 1 - first, BLOCK) & -8;
    const taken = wide > 0 ? wide : count - first;
    moveBlock(rows, rowSize, first, taken, second, fields + fieldCount * Field.Size, wide > 0, packing);
    moveBlock(rows, rowSize, first, taken, fields, second, wide > 0, packing);
    first += taken;
  }
}

export function unpackRows(rows: i32, rowSize: i32, count: i32, fields: i32, fieldCount: i32): void {
  moveRows(rows, rowSize, count, fields, fieldCount, false);
}

export function packRows(rows: i32, rowSize: i32, count: i32, fields: i32, fieldCount: i32): void {
  moveRows(rows, rowSize, count, fields, fieldCount, true);
}
