import { Fault } from "../../../../assembly/shared/faults.js";
import { Time } from "../../../../assembly/shared/wire.js";
import { fail } from "../control.js";
import type { Views } from "../memory.js";

/** Where in one <time-data> of odd `size` a hop count breaks RFC 5497 §6, or -1. */
export function findBadHopCount(bytes: Uint8Array, at: number, size: number): number {
  let previous = -1;
  for (let field = at + 1; field < at + size; field += 2) {
    const distance = bytes[field];
    if (distance <= previous || distance === Time.MaxHopCount) return field;
    previous = distance;
  }
  return -1;
}

/** Which rule the hop count that findBadHopCount found breaks. */
export function hopCountFault(distance: number): Fault {
  return distance === Time.MaxHopCount ? Fault.TimeHopLimit : Fault.TimeHopOrder;
}

/** RFC 5497 §6.1, §6.2: the length is m * (2n + 1). */
export function isTimeLength(length: number, count: number): boolean {
  return length % count === 0 && (length / count) % 2 === 1;
}

/** The code of one sound <time-data> at a hop count. */
export function selectCode(bytes: Uint8Array, at: number, size: number, hopCount: number): number {
  let chosen = at;
  for (let field = at + 1; field < at + size; field += 2) chosen += ((bytes[field] - hopCount) >>> 31) << 1;
  return bytes[chosen];
}

// Below is selectCode without a branch, for the usual numbers of pairs. Each `pick` gives a code, or a negative number
// if a hop count is out of place. Each has a loop of its own, because a shared one could not inline all three.

function pickOfOne(data: DataView, at: number, hopCount: number): number {
  const fields = data.getInt32(at, true);
  const d1 = (fields >> 8) & 0xff;
  return ((fields >> (((d1 - hopCount) >> 31) & 16)) & 0xff) | ((Time.MaxHopCount - 1 - d1) >> 31);
}

function pickOfTwo(data: DataView, at: number, hopCount: number): number {
  const fields = data.getInt32(at, true);
  const d1 = (fields >> 8) & 0xff;
  const d2 = fields >>> 24;
  const passed = ((d1 - hopCount) >>> 31) + ((d2 - hopCount) >>> 31);
  return data.getUint8((at + (passed << 1)) | 0) | (((d2 - 1 - d1) | (Time.MaxHopCount - 1 - d2)) >> 31);
}

function pickOfThree(data: DataView, at: number, hopCount: number): number {
  const fields = data.getInt32(at, true);
  const d1 = (fields >> 8) & 0xff;
  const d2 = fields >>> 24;
  const d3 = data.getUint8((at + 5) | 0);
  const passed = ((d1 - hopCount) >>> 31) + ((d2 - hopCount) >>> 31) + ((d3 - hopCount) >>> 31);
  const slack = (d2 - 1 - d1) | (d3 - 1 - d2) | (Time.MaxHopCount - 1 - d3);
  return data.getUint8((at + (passed << 1)) | 0) | (slack >> 31);
}

/** Unpacks four at a turn, and returns how many. It stops before four that break a rule. */
function unpackOnePair(data: DataView, from: number, count: number, hopCount: number, to: number): number {
  hopCount &= 0xff;
  to |= 0;
  let index = 0;
  for (const last = (count - 4) | 0; index <= last; index = (index + 4) | 0, from = (from + 12) | 0) {
    const a = pickOfOne(data, from, hopCount);
    const b = pickOfOne(data, (from + 3) | 0, hopCount);
    const c = pickOfOne(data, (from + 6) | 0, hopCount);
    const d = pickOfOne(data, (from + 9) | 0, hopCount);
    if ((a | b | c | d) < 0) break;
    data.setInt32((to + index) | 0, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  return index;
}

function unpackTwoPairs(data: DataView, from: number, count: number, hopCount: number, to: number): number {
  hopCount &= 0xff;
  to |= 0;
  let index = 0;
  for (const last = (count - 4) | 0; index <= last; index = (index + 4) | 0, from = (from + 20) | 0) {
    const a = pickOfTwo(data, from, hopCount);
    const b = pickOfTwo(data, (from + 5) | 0, hopCount);
    const c = pickOfTwo(data, (from + 10) | 0, hopCount);
    const d = pickOfTwo(data, (from + 15) | 0, hopCount);
    if ((a | b | c | d) < 0) break;
    data.setInt32((to + index) | 0, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  return index;
}

function unpackThreePairs(data: DataView, from: number, count: number, hopCount: number, to: number): number {
  hopCount &= 0xff;
  to |= 0;
  let index = 0;
  for (const last = (count - 4) | 0; index <= last; index = (index + 4) | 0, from = (from + 28) | 0) {
    const a = pickOfThree(data, from, hopCount);
    const b = pickOfThree(data, (from + 7) | 0, hopCount);
    const c = pickOfThree(data, (from + 14) | 0, hopCount);
    const d = pickOfThree(data, (from + 21) | 0, hopCount);
    if ((a | b | c | d) < 0) break;
    data.setInt32((to + index) | 0, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  return index;
}

export function unpackTimes(
  memory: Views,
  from: number,
  length: number,
  count: number,
  hopCount: number,
  to: number,
): number {
  if (!isTimeLength(length, count)) return fail(memory, Fault.TimeLength, from);
  const { bytes, data } = memory;
  const size = (length / count) | 0;
  if (size === 1) {
    if (count === 1) bytes[to] = bytes[from];
    else bytes.copyWithin(to, from, from + count);
    return 0;
  }
  let index = 0;
  if (size === 3) index = unpackOnePair(data, from, count, hopCount, to);
  else if (size === 5) index = unpackTwoPairs(data, from, count, hopCount, to);
  else if (size === 7) index = unpackThreePairs(data, from, count, hopCount, to);
  for (; index < count; index++) {
    const bad = findBadHopCount(bytes, from + index * size, size);
    if (bad >= 0) return fail(memory, hopCountFault(bytes[bad]), bad);
    bytes[to + index] = selectCode(bytes, from + index * size, size, hopCount);
  }
  return 0;
}
