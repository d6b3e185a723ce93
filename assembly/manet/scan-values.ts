// The value of one type of Address Block TLV for each address of the latest scan.

import { readUint32 } from "../control";
import { Control, Scan } from "../shared/layout";

function takeValue(attribute: i32, length: i32, mask: i32): void {
  const sent = min(<i32>load<u16>(attribute << 1, Scan.AttributeLength), length);
  const octets = <u32>readUint32(load<i32>(attribute << 2, Scan.AttributeOffset));
  // RFC 7188 §4.2: excess octets are ignored, and absent ones are 0.
  const value = (octets & ~(<u32>-1 >> (sent << 3))) >> (32 - (length << 3));
  if (mask !== 0 && (value & mask) === 0) return;
  const slot = load<i32>(attribute << 2, Scan.AttributeAddress) << 2;
  // Of several the least wins, and so any beats the -1 of none, and UNSPECIFIED (RFC 7188 §4.3.3) hides no other.
  store<u32>(slot, min(value, load<u32>(slot, Scan.Values)), Scan.Values);
}

export function addressValues(fullType: i32, length: i32, mask: i32): void {
  for (let row = 0, count = load<i32>(Control.Addresses); row < count; row += ASC_FEATURE_SIMD ? 4 : 1) {
    if (ASC_FEATURE_SIMD) v128.store(row << 2, i32x4.splat(-1), Scan.Values);
    else store<i32>(row << 2, -1, Scan.Values);
  }
  for (let row = 0, count = load<i32>(Control.Attributes); row < count; row += ASC_FEATURE_SIMD ? 8 : 1) {
    if (ASC_FEATURE_SIMD) {
      const types = v128.load(row << 1, Scan.AttributeFullType);
      let lanes = i16x8.bitmask(i16x8.eq(types, i16x8.splat(<i16>fullType))) & ((1 << min(count - row, 8)) - 1);
      for (; lanes !== 0; lanes &= lanes - 1) inline.always(takeValue(row + ctz(lanes), length, mask));
    } else if (<i32>load<u16>(row << 1, Scan.AttributeFullType) === fullType) takeValue(row, length, mask);
  }
}
