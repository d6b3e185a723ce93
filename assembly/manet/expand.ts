// Turns a few octets into many rows: the one part of the scan that differs between the SIMD and scalar builds.
// Stores may run past the last row, into Room.Slack; the next rows overwrite them.

import { Scan } from "../shared/layout";

/** Each octet of a word set to 1. */
const OCTETS: u64 = ((<u64>0x01010101) << 32) | 0x01010101;

/** The lanes below `count`, of the 16. */
function lanesBelow(count: i32): v128 {
  return i8x16.gt_s(i8x16.splat(<i8>count), i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
}

/** The same for a word of 8 octets. */
function octetsBelow(count: i32): u64 {
  return count >= 8 ? <u64>-1 : ((<u64>1) << (<u64>(max(count, 0) << 3))) - 1;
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
  tail: i32,
  tailLength: i32,
): void {
  const midEnd = headLength + midLength;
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
    do {
      v128.store(row << 4, v128.or(v128.and(v128.load(from), inMid), common), Scan.AddressBytes);
      store<i32>(row << 2, message, Scan.AddressMessage);
      from += midLength;
    } while (++row < end);
  } else {
    const lowMid = octetsBelow(midEnd) ^ octetsBelow(headLength);
    const highMid = octetsBelow(midEnd - 8) ^ octetsBelow(headLength - 8);
    let low = load<u64>(head) & octetsBelow(headLength);
    let high = load<u64>(head, 8) & octetsBelow(headLength - 8);
    if (tailLength !== 0) {
      low |= load<u64>(tail - midEnd) & (octetsBelow(midEnd + tailLength) ^ octetsBelow(midEnd));
      high |= load<u64>(tail - midEnd, 8) & (octetsBelow(midEnd + tailLength - 8) ^ octetsBelow(midEnd - 8));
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
  const end = row + count;
  do {
    if (ASC_FEATURE_SIMD) v128.store(row, i8x16.splat(<i8>prefixLength), Scan.AddressPrefixLength);
    else store<u64>(row, OCTETS * <u64>prefixLength, Scan.AddressPrefixLength);
    row += ASC_FEATURE_SIMD ? 16 : 8;
  } while (row < end);
}

/** Returns the index of the first prefix length above `bits`; that is `count` or more if there is none. */
export function copyPrefixLengths(row: i32, count: i32, from: i32, bits: i32): i32 {
  for (let index = 0; index < count; index += ASC_FEATURE_SIMD ? 16 : 1) {
    if (ASC_FEATURE_SIMD) {
      const lengths = v128.load(from + index);
      v128.store(row + index, lengths, Scan.AddressPrefixLength);
      const tooLong = i8x16.bitmask(i8x16.gt_u(lengths, i8x16.splat(<i8>bits)));
      if (tooLong !== 0) return index + ctz(tooLong);
    } else {
      const length = <i32>load<u8>(from + index);
      store<u8>(row + index, length, Scan.AddressPrefixLength);
      if (length > bits) return index;
    }
  }
  return count;
}

function storeFourAttributes(row: i32, addresses: v128, fullTypes: v128, values: v128, lengths: v128): void {
  v128.store(row << 2, addresses, Scan.AttributeAddress);
  v128.store(row << 2, values, Scan.AttributeOffset);
  v128.store64_lane(row << 1, fullTypes, 0, Scan.AttributeFullType);
  v128.store64_lane(row << 1, lengths, 0, Scan.AttributeLength);
}

/** One row for each of `count` addresses. Their values are `step` apart, which is 0 where they share one. */
export function fillAttributes(
  row: i32,
  count: i32,
  address: i32,
  fullType: i32,
  value: i32,
  length: i32,
  step: i32,
): void {
  const end = row + count;
  if (ASC_FEATURE_SIMD) {
    // Most TLVs cover four addresses or fewer, and so need nothing that the loop sets up.
    const lanes = i32x4(0, 1, 2, 3);
    const fullTypes = i16x8.splat(<i16>fullType);
    const lengths = i16x8.splat(<i16>length);
    const steps = i32x4.splat(step);
    let addresses = i32x4.add(i32x4.splat(address), lanes);
    let values = i32x4.add(i32x4.splat(value), i32x4.mul(steps, lanes));
    inline.always(storeFourAttributes(row, addresses, fullTypes, values, lengths));
    for (row += 4; row < end; row += 4) {
      addresses = i32x4.add(addresses, i32x4.splat(4));
      values = i32x4.add(values, i32x4.shl(steps, 2));
      inline.always(storeFourAttributes(row, addresses, fullTypes, values, lengths));
    }
  } else {
    do {
      store<u16>(row << 1, fullType, Scan.AttributeFullType);
      store<u16>(row << 1, length, Scan.AttributeLength);
      store<i32>(row << 2, address++, Scan.AttributeAddress);
      store<i32>(row << 2, value, Scan.AttributeOffset);
      value += step;
    } while (++row < end);
  }
}
