// In place of vectors, the loops take four rows at a turn, and a word for four fields of one octet. No store runs past
// its field.

import { Field } from "../../../../assembly/shared/layout.js";
import type { Views } from "../memory.js";

const BLOCK = 256;

/** Copies values of one field, which lie `fromStep` apart, to lie `toStep` apart. */
function moveField(
  { bytes, data }: Views,
  from: number,
  fromStep: number,
  to: number,
  toStep: number,
  count: number,
  size: number,
  swap: boolean,
): void {
  const end = (to + Math.imul(count, toStep)) | 0;
  if (size === 1) {
    for (; to < end; from = (from + fromStep) | 0, to = (to + toStep) | 0) bytes[to] = bytes[from];
  } else if (size < 4) {
    for (; to < end; from = (from + fromStep) | 0, to = (to + toStep) | 0) {
      data.setInt16(to, data.getInt16(from, !swap), true);
      if (size === 3) bytes[to + 2] = bytes[from + 2];
    }
  } else if (swap && size === 8) {
    for (; to < end; from = (from + fromStep) | 0, to = (to + toStep) | 0) {
      data.setInt32(to, data.getInt32((from + 4) | 0), true);
      data.setInt32((to + 4) | 0, data.getInt32(from), true);
    }
  } else {
    for (const last = size - 4; to < end; from = (from + fromStep) | 0, to = (to + toStep) | 0) {
      for (let at = 0; at < last; at += 4) data.setInt32((to + at) | 0, data.getInt32((from + at) | 0, true), true);
      data.setInt32((to + last) | 0, data.getInt32((from + last) | 0, !swap), true);
    }
  }
}

/** A field of 4 octets, four rows at a turn. */
function moveWords(
  data: DataView,
  from: number,
  fromStep: number,
  to: number,
  toStep: number,
  count: number,
  swap: boolean,
): void {
  for (; count > 0; count -= 4, from = (from + (fromStep << 2)) | 0, to = (to + (toStep << 2)) | 0) {
    const fromThird = (from + (fromStep << 1)) | 0;
    const toThird = (to + (toStep << 1)) | 0;
    data.setInt32(to, data.getInt32(from, !swap), true);
    data.setInt32((to + toStep) | 0, data.getInt32((from + fromStep) | 0, !swap), true);
    data.setInt32(toThird, data.getInt32(fromThird, !swap), true);
    data.setInt32((toThird + toStep) | 0, data.getInt32((fromThird + fromStep) | 0, !swap), true);
  }
}

/** The same into a column that is aligned. A typed array's store costs half of a DataView's. */
function gatherWords(
  { words, data }: Views,
  at: number,
  rowSize: number,
  column: number,
  count: number,
  swap: boolean,
): void {
  rowSize |= 0;
  const little = !swap;
  for (
    const end = (column + (count << 2)) | 0;
    column < end;
    column = (column + 16) | 0, at = (at + (rowSize << 2)) | 0
  ) {
    const third = (at + (rowSize << 1)) | 0;
    words[column >>> 2] = data.getInt32(at, little);
    words[(column >>> 2) + 1] = data.getInt32((at + rowSize) | 0, little);
    words[(column >>> 2) + 2] = data.getInt32(third, little);
    words[(column >>> 2) + 3] = data.getInt32((third + rowSize) | 0, little);
  }
}

/** Stores four words with their octets transposed: [a0 a1 a2 a3], [b0 ..], .. -> [a0 b0 c0 d0], [a1 ..], .. */
function transpose(
  data: DataView,
  fromA: number,
  fromB: number,
  fromC: number,
  fromD: number,
  toA: number,
  toB: number,
  toC: number,
  toD: number,
): void {
  const a = data.getInt32(fromA, true);
  const b = data.getInt32(fromB, true);
  const c = data.getInt32(fromC, true);
  const d = data.getInt32(fromD, true);
  const ab = ((a >>> 8) ^ b) & 0x00ff00ff;
  const cd = ((c >>> 8) ^ d) & 0x00ff00ff;
  const even = (((a ^ (ab << 8)) >>> 16) ^ c ^ (cd << 8)) & 0xffff;
  const odd = (((b ^ ab) >>> 16) ^ d ^ cd) & 0xffff;
  data.setInt32(toA, a ^ (ab << 8) ^ (even << 16), true);
  data.setInt32(toB, b ^ ab ^ (odd << 16), true);
  data.setInt32(toC, c ^ (cd << 8) ^ even, true);
  data.setInt32(toD, d ^ cd ^ odd, true);
}

/** Four fields of one octet, four rows at a turn. */
function moveOctets(
  { words, data }: Views,
  at: number,
  rowSize: number,
  field: number,
  first: number,
  count: number,
  packing: boolean,
): void {
  const a = words[(field + Field.Column) >> 2];
  const b = words[(field + Field.Size + Field.Column) >> 2];
  const c = words[(field + 2 * Field.Size + Field.Column) >> 2];
  const d = words[(field + 3 * Field.Size + Field.Column) >> 2];
  for (let row = first, end = first + count; row < end; row += 4, at = (at + (rowSize << 2)) | 0) {
    const second = (at + rowSize) | 0;
    const third = (second + rowSize) | 0;
    const fourth = (third + rowSize) | 0;
    if (packing) transpose(data, (a + row) | 0, (b + row) | 0, (c + row) | 0, (d + row) | 0, at, second, third, fourth);
    else transpose(data, at, second, third, fourth, (a + row) | 0, (b + row) | 0, (c + row) | 0, (d + row) | 0);
  }
}

/** How many fields of one octet, up to four, follow each other from `field` on. */
function octetRun(words: Int32Array, field: number, end: number): number {
  const offset = words[(field + Field.Offset) >> 2];
  let run = 0;
  for (; run < 4 && field < end; run++, field += Field.Size) {
    if (words[(field + Field.Length) >> 2] !== 1 || words[(field + Field.Offset) >> 2] !== offset + run) break;
  }
  return run;
}

export function moveRows(
  memory: Views,
  rows: number,
  rowSize: number,
  count: number,
  fields: number,
  fieldCount: number,
  packing: boolean,
): void {
  const { words, data } = memory;
  const end = fields + fieldCount * Field.Size;
  for (let first = 0; first < count; ) {
    const wide = Math.min(count - first, BLOCK) & -4;
    const taken = wide > 0 ? wide : count - first;
    for (let field = fields; field < end; field += Field.Size) {
      const size = words[(field + Field.Length) >> 2];
      const swap = memory.littleEndian && words[(field + Field.IsNumber) >> 2] !== 0;
      const at = rows + first * rowSize + words[(field + Field.Offset) >> 2];
      const column = words[(field + Field.Column) >> 2] + first * size;
      if (wide > 0 && octetRun(words, field, end) === 4) {
        moveOctets(memory, at, rowSize, field, first, taken, packing);
        field += 3 * Field.Size;
      } else if (wide > 0 && size === 4) {
        if (packing) moveWords(data, column, size, at, rowSize, taken, swap);
        else if (column & 3 || !memory.littleEndian) moveWords(data, at, rowSize, column, size, taken, swap);
        else gatherWords(memory, at, rowSize, column, taken, swap);
      } else if (packing) moveField(memory, column, size, at, rowSize, taken, size, swap);
      else moveField(memory, at, rowSize, column, size, taken, size, swap);
    }
    first += taken;
  }
}
