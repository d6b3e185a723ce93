// Turns a few octets into many rows: the one part of the scan that differs between the SIMD and scalar builds.
// Stores may run past the last row, into Room.Slack; the next rows overwrite them.

import { OCTETS } from "../control";
import { Scan, Vector } from "../shared/layout";

export function storeVectors(): void {
  for (let lane = 0; lane < 4; lane++) {
    store<i32>(lane << 2, lane, Vector.Lanes);
    store<i32>(lane << 2, 4, Vector.Fours);
    store<i32>(lane << 2, -1, Vector.Ones);
    store<i32>(lane << 2, 0, Vector.Zeros);
  }
}

/** The lanes below `count`, of the 16. */
function lanesBelow(count: i32): v128 {
  return v128.load(Vector.Zeros - count);
}

/** The same for the lower or, at `half` 8, the upper word of 8 octets. */
function octetsBelow(count: i32, half: i32): u64 {
  return load<u64>(Vector.Zeros + half - count);
}

/**
 * Head, Mid and Tail are each loaded from as far before their first octet as they stand in the address, so they
 * arrive in their own lanes and need a mask but no shuffle:
 *
 *   load(head)              [H H . . . . . .]
 *   load(mid - headLength)  [. . M M M . . .]
 *   load(tail - midEnd)     [. . . . . T . .]
 */
export function fillAddresses(
  row: i32,
  count: i32,
  message: i32,
  head: i32,
  headLength: i32,
  mids: i32,
  midLength: i32,
  tailLength: i32,
): void {
  const midEnd = headLength + midLength;
  const tail = mids - tailLength;
  const end = row + count;
  let from = mids - headLength;
  if (ASC_FEATURE_SIMD) {
    const inHead = lanesBelow(headLength);
    const beforeTail = lanesBelow(midEnd);
    const inMid = v128.xor(beforeTail, inHead);
    let common = v128.and(v128.load(head), inHead);
    if (tailLength !== 0) {
      common = v128.or(
        common,
        v128.and(v128.load(tail - midEnd), v128.xor(lanesBelow(midEnd + tailLength), beforeTail)),
      );
    }
    const messages = i32x4.splat(message);
    // Two at a turn. A Mid past the last begins no later than the block ends, so it is within the margin.
    do {
      v128.store(row << 4, v128.or(v128.and(v128.load(from), inMid), common), Scan.AddressBytes);
      from += midLength;
      v128.store(row << 4, v128.or(v128.and(v128.load(from), inMid), common), Scan.AddressBytes + 16);
      from += midLength;
      v128.store(row << 2, messages, Scan.AddressMessage);
      row += 2;
    } while (row < end);
  } else {
    const lowMid = octetsBelow(midEnd, 0) ^ octetsBelow(headLength, 0);
    const highMid = octetsBelow(midEnd, 8) ^ octetsBelow(headLength, 8);
    let low = load<u64>(head) & octetsBelow(headLength, 0);
    let high = load<u64>(head, 8) & octetsBelow(headLength, 8);
    if (tailLength !== 0) {
      low |= load<u64>(tail - midEnd) & (octetsBelow(midEnd + tailLength, 0) ^ octetsBelow(midEnd, 0));
      high |= load<u64>(tail - midEnd, 8) & (octetsBelow(midEnd + tailLength, 8) ^ octetsBelow(midEnd, 8));
    }
    do {
      store<u64>(row << 4, (load<u64>(from) & lowMid) | low, Scan.AddressBytes);
      store<u64>(row << 4, (load<u64>(from, 8) & highMid) | high, Scan.AddressBytes + 8);
      store<i32>(row << 2, message, Scan.AddressMessage);
      from += midLength;
    } while (++row < end);
  }
}

export function fillPrefixLengths(row: i32, count: i32, prefixLength: i32): void {
  const width = ASC_FEATURE_SIMD ? 16 : 8;
  // Entering a loop costs more than one store, and most blocks need no more.
  inline.always(storePrefixLengths(row, prefixLength));
  if (count <= width) return;
  for (let index = width; index < count; index += width) inline.always(storePrefixLengths(row + index, prefixLength));
}

function storePrefixLengths(row: i32, prefixLength: i32): void {
  if (ASC_FEATURE_SIMD) v128.store(row, i8x16.splat(<i8>prefixLength), Scan.AddressPrefixLength);
  else store<u64>(row, OCTETS * <u64>prefixLength, Scan.AddressPrefixLength);
}

/** Returns the index of the first prefix length above `bits`; that is `count` or more if there is none. */
export function copyPrefixLengths(row: i32, count: i32, from: i32, bits: i32): i32 {
  let index = 0;
  do {
    if (ASC_FEATURE_SIMD) {
      const lengths = v128.load(from + index);
      v128.store(row + index, lengths, Scan.AddressPrefixLength);
      const allowed = ctz(~i8x16.bitmask(i8x16.le_u(lengths, i8x16.splat(<i8>bits))));
      index += allowed;
      if (allowed < 16) break;
    } else {
      const length = <i32>load<u8>(from + index);
      store<u8>(row + index, length, Scan.AddressPrefixLength);
      if (length > bits) break;
      index++;
    }
  } while (index < count);
  return index;
}

/** The types and the lengths are those of eight. */
function storeFourAttributes(row: i32, addresses: v128, fullTypes: v128, values: v128, lengths: v128): void {
  v128.store(row << 2, addresses, Scan.AttributeAddress);
  v128.store(row << 2, values, Scan.AttributeOffset);
  v128.store(row << 1, fullTypes, Scan.AttributeFullType);
  v128.store(row << 1, lengths, Scan.AttributeLength);
}

export function storeAttribute(row: i32, address: i32, fullType: i32, value: i32, length: i32): void {
  store<u16>(row << 1, fullType, Scan.AttributeFullType);
  store<u16>(row << 1, length, Scan.AttributeLength);
  store<i32>(row << 2, address, Scan.AttributeAddress);
  store<i32>(row << 2, value, Scan.AttributeOffset);
}

/** One row for each of `count` addresses. Their values follow each other if it is `multivalue`; else they share one. */
export function fillAttributes(
  row: i32,
  count: i32,
  address: i32,
  fullType: i32,
  value: i32,
  length: i32,
  multivalue: bool,
): void {
  const end = row + count;
  if (ASC_FEATURE_SIMD) {
    const lanes = v128.load(Vector.Lanes);
    const fullTypes = i16x8.splat(<i16>fullType);
    const lengths = i16x8.splat(<i16>length);
    let addresses = i32x4.add(i32x4.splat(address), lanes);
    let values = i32x4.splat(value);
    // [l l l l l l l l] * [0 0 1 0 2 0 3 0] -> [0 l 2l 3l] in 32-bit lanes. Those that are rows lie within the TLV's length.
    if (multivalue) values = i32x4.add(values, i16x8.mul(lengths, lanes));
    inline.always(storeFourAttributes(row, addresses, fullTypes, values, lengths));
    // Most TLVs cover four addresses or fewer, and most of the others eight. Entering a loop would cost them more.
    if (count <= 4) return;
    const fours = v128.load(Vector.Fours);
    const steps = i16x8.mul(lengths, fours);
    addresses = i32x4.add(addresses, fours);
    if (multivalue) values = i32x4.add(values, steps);
    v128.store(row << 2, addresses, Scan.AttributeAddress + 16);
    v128.store(row << 2, values, Scan.AttributeOffset + 16);
    if (count <= 8) return;
    for (row += 8; row < end; row += 4) {
      addresses = i32x4.add(addresses, fours);
      if (multivalue) values = i32x4.add(values, steps);
      inline.always(storeFourAttributes(row, addresses, fullTypes, values, lengths));
    }
  } else {
    do {
      inline.always(storeAttribute(row, address++, fullType, value, length));
      if (multivalue) value += length;
    } while (++row < end);
  }
}
