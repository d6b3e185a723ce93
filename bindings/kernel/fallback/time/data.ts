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

// The three loops below are selectCode without a branch, for the usual numbers of pairs. Each returns a negative
// number if some hop count is out of place, for findBadHopCount to name.

/** Of three octets in a word: t_1, or t_default where the receiver is beyond d_1. */
function pick(fields: number, hopCount: number): number {
  return (fields >> (((((fields >> 8) & 0xff) - hopCount) >> 31) & 16)) & 0xff;
}

function unpackOnePair({ bytes, data }: Views, from: number, hopCount: number, to: number, end: number): number {
  // Adding 1 to a d_1 of 255 carries out of its octet.
  let carries = 0;
  for (const last = end - 4; to <= last; to = (to + 4) | 0, from = (from + 12) | 0) {
    const a = data.getInt32(from, true);
    const b = data.getInt32((from + 3) | 0, true);
    const c = data.getInt32((from + 6) | 0, true);
    const d = data.getInt32((from + 9) | 0, true);
    carries |= ((a & 0xff00) + 0x100) | ((b & 0xff00) + 0x100) | ((c & 0xff00) + 0x100) | ((d & 0xff00) + 0x100);
    data.setInt32(
      to,
      pick(a, hopCount) | (pick(b, hopCount) << 8) | (pick(c, hopCount) << 16) | (pick(d, hopCount) << 24),
      true,
    );
  }
  for (; to < end; to++, from += 3) {
    const fields = data.getInt32(from, true);
    carries |= (fields & 0xff00) + 0x100;
    bytes[to] = pick(fields, hopCount);
  }
  return (carries << 15) >> 31;
}

function unpackTwoPairs({ bytes, data }: Views, from: number, hopCount: number, to: number, end: number): number {
  let slack = 0;
  for (; to < end; to++, from = (from + 5) | 0) {
    const fields = data.getInt32(from, true);
    const d1 = (fields >> 8) & 0xff;
    const d2 = fields >>> 24;
    slack |= (d2 - 1 - d1) | (Time.MaxHopCount - 1 - d2);
    bytes[to] = bytes[(from + ((((d1 - hopCount) >>> 31) + ((d2 - hopCount) >>> 31)) << 1)) | 0];
  }
  return slack;
}

function unpackThreePairs({ bytes, data }: Views, from: number, hopCount: number, to: number, end: number): number {
  let slack = 0;
  for (; to < end; to++, from = (from + 7) | 0) {
    const fields = data.getInt32(from, true);
    const d1 = (fields >> 8) & 0xff;
    const d2 = fields >>> 24;
    const d3 = bytes[(from + 5) | 0];
    slack |= (d2 - 1 - d1) | (d3 - 1 - d2) | (Time.MaxHopCount - 1 - d3);
    const passed = ((d1 - hopCount) >>> 31) + ((d2 - hopCount) >>> 31) + ((d3 - hopCount) >>> 31);
    bytes[to] = bytes[(from + (passed << 1)) | 0];
  }
  return slack;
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
  const { bytes } = memory;
  const size = (length / count) | 0;
  const end = to + count;
  if (size === 1) {
    if (count === 1) bytes[to] = bytes[from];
    else bytes.copyWithin(to, from, from + count);
    return 0;
  }
  if (size === 3 && unpackOnePair(memory, from, hopCount, to, end) >= 0) return 0;
  if (size === 5 && unpackTwoPairs(memory, from, hopCount, to, end) >= 0) return 0;
  if (size === 7 && unpackThreePairs(memory, from, hopCount, to, end) >= 0) return 0;
  for (; to < end; to++, from += size) {
    const bad = findBadHopCount(bytes, from, size);
    if (bad >= 0) return fail(memory, hopCountFault(bytes[bad]), bad);
    bytes[to] = selectCode(bytes, from, size, hopCount);
  }
  return 0;
}
