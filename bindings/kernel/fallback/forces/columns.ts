import { ColumnType, Range } from "../../../../assembly/shared/layout.js";
import type { Views } from "../memory.js";

/** How many leading integers of at most 4 octets are known to lie from `low` to `low + span`, signed or not. */
function skipInRange(data: DataView, column: number, count: number, size: number, low: number, span: number): number {
  let at = column;
  const end = column + count * size;
  if (size === 1 && low === 0 && span < 0x80) {
    // Booleans and the like, eight at a turn: adding the bias carries an octet above the span into its top bit.
    const bias = Math.imul(0x7f - span, 0x01010101);
    for (const last = end - 8; at <= last; at = (at + 8) | 0) {
      const a = data.getInt32(at, true);
      const b = data.getInt32((at + 4) | 0, true);
      if ((a | (a + bias) | b | (b + bias)) & 0x80808080) break;
    }
  }
  const mask = -1 >>> (32 - (size << 3));
  while (at < end && ((data.getInt32(at, true) - low) & mask) >>> 0 <= span >>> 0) at = (at + size) | 0;
  return (at - column) / size;
}

/** A value of any type but the integers of 64 bits. Typed arrays have it in the host's byte order. */
function loadNumber({ bytes, halves, words, floats, doubles }: Views, at: number, type: number): number {
  if (type & ColumnType.Float) return type & 8 ? doubles[at >> 3] : floats[at >> 2];
  const spare = 32 - ((type & ColumnType.Size) << 3);
  const top = (type & 4 ? words[at >> 2] : type & 2 ? halves[at >> 1] : bytes[at]) << spare;
  return type & ColumnType.Signed ? top >> spare : top >>> spare;
}

/** Whether one integer of 64 bits is above another, given the indices of their upper words. It makes no bigint. */
function isAbove(words: Int32Array, a: number, b: number, flip: number): boolean {
  return words[a] === words[b] ? words[a ^ 1] >>> 0 > words[b ^ 1] >>> 0 : (words[a] ^ flip) > (words[b] ^ flip);
}

/** 0 if the value at `at` is in the range, 1 if it is above, and -1 if it is below or is NaN. */
function sideOf(memory: Views, at: number, type: number, range: number): number {
  if (type === 8 || type === ColumnType.Signed + 8) {
    const upper = memory.littleEndian ? 4 : 0;
    const flip = type === 8 ? 1 << 31 : 0;
    if (isAbove(memory.words, (at + upper) >> 2, (range + Range.Max + upper) >> 2, flip)) return 1;
    return isAbove(memory.words, (range + Range.Min + upper) >> 2, (at + upper) >> 2, flip) ? -1 : 0;
  }
  const value = loadNumber(memory, at, type);
  if (value > memory.doubles[(range + Range.Max) >> 3]) return 1;
  return value >= memory.doubles[(range + Range.Min) >> 3] ? 0 : -1;
}

function isInRanges(memory: Views, at: number, type: number, ranges: number, rangeCount: number): boolean {
  for (let low = 0, high = rangeCount; low < high; ) {
    const middle = (low + high) >> 1;
    const side = sideOf(memory, at, type, ranges + middle * Range.Size);
    if (side === 0) return true;
    if (side > 0) low = middle + 1;
    else high = middle;
  }
  return false;
}

export function findOutOfRange(
  memory: Views,
  column: number,
  count: number,
  type: number,
  ranges: number,
  rangeCount: number,
): number {
  const { data, littleEndian } = memory;
  const size = type & ColumnType.Size;
  let row = 0;
  if (littleEndian && rangeCount === 1 && size <= 4 && (type & ColumnType.Float) === 0) {
    const low = data.getFloat64(ranges + Range.Min, true);
    row = skipInRange(data, column, count, size, low | 0, (data.getFloat64(ranges + Range.Max, true) - low) | 0);
  }
  for (; row < count; row++) if (!isInRanges(memory, column + row * size, type, ranges, rangeCount)) return row;
  return -1;
}

export function isRising({ words }: Views, indices: number, count: number): number {
  let at = indices >> 2;
  const last = at + count - 1;
  for (; at + 2 <= last; at += 2) {
    const middle = words[at + 1] >>> 0;
    if (words[at] >>> 0 >= middle || middle >= words[at + 2] >>> 0) return 0;
  }
  return at < last && words[at] >>> 0 >= words[last] >>> 0 ? 0 : 1;
}
