// Works a 32-bit word at a time. Stores may run past the last row, as in the twin.

import { Control, Index, Scan, Vector } from "../../../../assembly/shared/layout.js";
import type { Views } from "../memory.js";

export function storeVectors(words: Int32Array): void {
  for (let lane = 0; lane < 4; lane++) {
    words[(Vector.Ones >> 2) + lane] = -1;
    words[(Vector.Zeros >> 2) + lane] = 0;
  }
}

/**
 * fillAddresses where only the word at `octet` varies: the first, of an address that has no more, or the last, after
 * a long Head.
 */
export function fillOneWord(
  words: Int32Array,
  data: DataView,
  row: number,
  end: number,
  message: number,
  head: number,
  headLength: number,
  mids: number,
  midLength: number,
  tailLength: number,
  octet: number,
): void {
  const zeros = Vector.Zeros + octet - headLength;
  let from = (mids + octet - headLength) | 0;
  const inHead = data.getInt32(zeros, true);
  const beforeTail = data.getInt32(zeros - midLength, true);
  const inMid = beforeTail ^ inHead;
  let common = data.getInt32((head + octet) | 0, true) & inHead;
  if (tailLength !== 0) {
    const inTail = data.getInt32(zeros - midLength - tailLength, true) ^ beforeTail;
    common |= data.getInt32(from - tailLength - midLength, true) & inTail;
  }
  let a = 0;
  let b = 0;
  let c = 0;
  if (octet !== 0) {
    a = data.getInt32((head + 8) | 0, true);
    b = data.getInt32((head + 4) | 0, true);
    c = data.getInt32(head, true);
  }
  do {
    row &= Index.Row;
    const to = (Scan.AddressBytes >> 2) + (row << 2) + (octet >> 2);
    words[to] = (data.getInt32(from, true) & inMid) | common;
    // From the first word these count up, and from the last down.
    words[to ^ 1] = a;
    words[to ^ 2] = b;
    words[to ^ 3] = c;
    words[(Scan.AddressMessage >> 2) + row] = message;
    from = (from + midLength) | 0;
  } while (++row < end);
}

export function fillAddresses(
  { words, data }: Views,
  row: number,
  end: number,
  message: number,
  head: number,
  headLength: number,
  mids: number,
  midLength: number,
  tailLength: number,
): void {
  const inHead = Vector.Zeros - (headLength & 31);
  const beforeTail = inHead - (midLength & 31);
  let mid0 = data.getInt32(inHead, true);
  let mid1 = data.getInt32(inHead + 4, true);
  let mid2 = data.getInt32(inHead + 8, true);
  let mid3 = data.getInt32(inHead + 12, true);
  let common0 = data.getInt32(head, true) & mid0;
  let common1 = data.getInt32((head + 4) | 0, true) & mid1;
  let common2 = data.getInt32((head + 8) | 0, true) & mid2;
  let common3 = data.getInt32((head + 12) | 0, true) & mid3;
  const before0 = data.getInt32(beforeTail, true);
  const before1 = data.getInt32(beforeTail + 4, true);
  const before2 = data.getInt32(beforeTail + 8, true);
  const before3 = data.getInt32(beforeTail + 12, true);
  mid0 ^= before0;
  mid1 ^= before1;
  mid2 ^= before2;
  mid3 ^= before3;
  if (tailLength !== 0) {
    const from = mids - tailLength - headLength - midLength;
    const inAddress = beforeTail - tailLength;
    common0 |= data.getInt32(from, true) & (data.getInt32(inAddress, true) ^ before0);
    common1 |= data.getInt32(from + 4, true) & (data.getInt32(inAddress + 4, true) ^ before1);
    common2 |= data.getInt32(from + 8, true) & (data.getInt32(inAddress + 8, true) ^ before2);
    common3 |= data.getInt32(from + 12, true) & (data.getInt32(inAddress + 12, true) ^ before3);
  }
  let from = (mids - headLength) | 0;
  message |= 0;
  midLength |= 0;
  end |= 0;
  do {
    row &= Index.Row;
    const to = (Scan.AddressBytes >> 2) + (row << 2);
    words[to] = (data.getInt32(from, true) & mid0) | common0;
    words[to + 1] = (data.getInt32((from + 4) | 0, true) & mid1) | common1;
    words[to + 2] = (data.getInt32((from + 8) | 0, true) & mid2) | common2;
    words[to + 3] = (data.getInt32((from + 12) | 0, true) & mid3) | common3;
    words[(Scan.AddressMessage >> 2) + row] = message;
    from = (from + midLength) | 0;
  } while (++row < end);
}

/** The two above store words whose lowest octet is the address's first, so a big-endian host must turn them round. */
export function turnAddresses({ words, data }: Views): void {
  const end = Scan.AddressBytes + (words[Control.Addresses >> 2] << 4);
  for (let at = Scan.AddressBytes; at < end; at += 4) data.setInt32(at, words[at >> 2], true);
}

export function fillPrefixLengths(data: DataView, row: number, end: number, prefixLength: number): void {
  const four = Math.imul(prefixLength, 0x01010101);
  do {
    data.setInt32(Scan.AddressPrefixLength + row, four, true);
    data.setInt32(Scan.AddressPrefixLength + 4 + row, four, true);
    row = (row + 8) & Index.Row;
  } while (row < end);
}

/** Returns the index of the first prefix length above `bits`; that is `count` or more if there is none. */
export function copyPrefixLengths(bytes: Uint8Array, row: number, count: number, from: number, bits: number): number {
  for (let index = 0; index < count; index += 2) {
    const first = bytes[(from + index) | 0];
    const second = bytes[(from + index + 1) | 0];
    if (first > bits) return index;
    bytes[(Scan.AddressPrefixLength + row + index) | 0] = first;
    if (second > bits) return index + 1;
    bytes[(Scan.AddressPrefixLength + 1 + row + index) | 0] = second;
  }
  return count;
}

export function storeAttribute(
  halves: Int16Array,
  words: Int32Array,
  row: number,
  address: number,
  fullType: number,
  value: number,
  length: number,
): void {
  row &= Index.Row;
  halves[(Scan.AttributeFullType >> 1) + row] = fullType;
  halves[(Scan.AttributeLength >> 1) + row] = length;
  words[(Scan.AttributeAddress >> 2) + row] = address;
  words[(Scan.AttributeOffset >> 2) + row] = value;
}

/** The rows up to `end`. Their values are `step` apart, which is 0 where they share one. */
export function fillAttributes(
  halves: Int16Array,
  words: Int32Array,
  row: number,
  end: number,
  address: number,
  fullType: number,
  value: number,
  length: number,
  step: number,
): void {
  // A word holds the types of two rows, or their lengths, from an even row on. So an odd first row needs its own.
  halves[(Scan.AttributeFullType >> 1) + (row & Index.Row)] = fullType;
  halves[(Scan.AttributeLength >> 1) + (row & Index.Row)] = length;
  do {
    row &= Index.Row;
    words[(Scan.AttributeFullType >> 2) + ((row + 1) >> 1)] = fullType | (fullType << 16);
    words[(Scan.AttributeLength >> 2) + ((row + 1) >> 1)] = length | (length << 16);
    words[(Scan.AttributeAddress >> 2) + row] = address;
    words[(Scan.AttributeAddress >> 2) + 1 + row] = (address + 1) | 0;
    words[(Scan.AttributeOffset >> 2) + row] = value;
    words[(Scan.AttributeOffset >> 2) + 1 + row] = (value + step) | 0;
    address = (address + 2) | 0;
    value = (value + (step << 1)) | 0;
    row += 2;
  } while (row < end);
}
