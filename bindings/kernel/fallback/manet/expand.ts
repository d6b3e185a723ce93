// Works a 32-bit word at a time. `| 0` on an index tells the compiler that it cannot overflow.

import { Scan } from "../../../../assembly/shared/layout.js";
import type { Views } from "../memory.js";

/** The octets below `count`, of a word's 4. */
function octetsBelow(count: number): number {
  return count >= 4 ? -1 : count <= 0 ? 0 : (1 << (count << 3)) - 1;
}

/** The word at `octet` of an address, but for its Mid. */
function commonWord(
  data: DataView,
  octet: number,
  head: number,
  headLength: number,
  midEnd: number,
  tail: number,
  tailLength: number,
): number {
  const word = data.getInt32(head + octet, true) & octetsBelow(headLength - octet);
  if (tailLength === 0) return word;
  const inTail = octetsBelow(midEnd + tailLength - octet) ^ octetsBelow(midEnd - octet);
  return word | (data.getInt32(tail - midEnd + octet, true) & inTail);
}

export function fillAddresses(
  { words, data }: Views,
  row: number,
  count: number,
  message: number,
  head: number,
  headLength: number,
  mids: number,
  midLength: number,
  tail: number,
  tailLength: number,
): void {
  const midEnd = headLength + midLength;
  const end = row + count;
  const mid0 = octetsBelow(midEnd) ^ octetsBelow(headLength);
  const common0 = commonWord(data, 0, head, headLength, midEnd, tail, tailLength);
  let from = mids - headLength;
  let to = (Scan.AddressBytes >> 2) + (row << 2);
  if (midEnd + tailLength <= 4) {
    for (; row < end; row++, from = (from + midLength) | 0, to = (to + 4) | 0) {
      words[to] = (data.getInt32(from, true) & mid0) | common0;
      words[(to + 1) | 0] = 0;
      words[(to + 2) | 0] = 0;
      words[(to + 3) | 0] = 0;
      words[((Scan.AddressMessage >> 2) + row) | 0] = message;
    }
    return;
  }
  const mid1 = octetsBelow(midEnd - 4) ^ octetsBelow(headLength - 4);
  const mid2 = octetsBelow(midEnd - 8) ^ octetsBelow(headLength - 8);
  const mid3 = octetsBelow(midEnd - 12) ^ octetsBelow(headLength - 12);
  const common1 = commonWord(data, 4, head, headLength, midEnd, tail, tailLength);
  const common2 = commonWord(data, 8, head, headLength, midEnd, tail, tailLength);
  const common3 = commonWord(data, 12, head, headLength, midEnd, tail, tailLength);
  for (; row < end; row++, from = (from + midLength) | 0, to = (to + 4) | 0) {
    words[to] = (data.getInt32(from, true) & mid0) | common0;
    words[(to + 1) | 0] = (data.getInt32((from + 4) | 0, true) & mid1) | common1;
    words[(to + 2) | 0] = (data.getInt32((from + 8) | 0, true) & mid2) | common2;
    words[(to + 3) | 0] = (data.getInt32((from + 12) | 0, true) & mid3) | common3;
    words[((Scan.AddressMessage >> 2) + row) | 0] = message;
  }
}

export function fillPrefixLengths(data: DataView, row: number, count: number, prefixLength: number): void {
  const four = Math.imul(prefixLength, 0x01010101);
  for (const end = row + count; row < end; row += 4) data.setInt32(Scan.AddressPrefixLength + row, four, true);
}

/** Returns the index of the first prefix length above `bits`, or `count`. */
export function copyPrefixLengths(bytes: Uint8Array, row: number, count: number, from: number, bits: number): number {
  for (let index = 0; index < count; index++) {
    const length = bytes[from + index];
    if (length > bits) return index;
    bytes[Scan.AddressPrefixLength + row + index] = length;
  }
  return count;
}

export function fillAttributes(
  halves: Int16Array,
  words: Int32Array,
  row: number,
  count: number,
  address: number,
  fullType: number,
  value: number,
  length: number,
  step: number,
): void {
  for (const end = row + count; row < end; row++, address = (address + 1) | 0, value = (value + step) | 0) {
    halves[((Scan.AttributeFullType >> 1) + row) | 0] = fullType;
    halves[((Scan.AttributeLength >> 1) + row) | 0] = length;
    words[((Scan.AttributeAddress >> 2) + row) | 0] = address;
    words[((Scan.AttributeOffset >> 2) + row) | 0] = value;
  }
}
