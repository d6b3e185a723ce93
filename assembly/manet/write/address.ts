// What addresses have in common, and the Head and the Tail that it gives their block (RFC 5444 §5.3).

import { Block, Difference, Shape } from "../../shared/packing";
import { AddressFlag } from "../../shared/wire";
import { addressLength, Row } from "./records";

const LOW_BITS: u64 = 0x7f * (u64.MAX_VALUE / 0xff);

/** A bit for each octet that is not 0. The multiplication gathers the eight top bits. */
function nonzeroOctets(octets: u64): i32 {
  const tops = (((octets & LOW_BITS) + LOW_BITS) | octets) & ~LOW_BITS;
  return <i32>((tops * 0x0002040810204081) >> 56);
}

/** The Difference of two rows. */
export function differ(one: Row, other: Row): i32 {
  const prefix = (<i32>(one.prefixLength !== other.prefixLength)) << 16;
  if (!ASC_FEATURE_SIMD) {
    return prefix | nonzeroOctets(one.low ^ other.low) | (nonzeroOctets(one.high ^ other.high) << 8);
  }
  const equal = i8x16.bitmask(i8x16.eq(v128.load(changetype<i32>(one)), v128.load(changetype<i32>(other))));
  return prefix | (equal ^ Difference.Octets);
}

export function octetOf(row: Row, index: i32): i32 {
  return load<u8>(changetype<i32>(row) + index);
}

/** How many zero octets a row ends in. */
export function zeroTail(row: Row): i32 {
  const zeroBits = row.high !== 0 ? <i32>clz(row.high) : 64 + <i32>clz(row.low);
  return (zeroBits >> 3) - (16 - addressLength);
}

/** The Shape with this Tail and the longest Head that it leaves. A Head that saves nothing is left out. */
function shapeWith(count: i32, length: i32, head: i32, tail: i32, tailSaving: i32, tailFlag: i32): i32 {
  const headLength = min(head, length - 1 - tail);
  const headSaving = headLength * (count - 1) - 1;
  const withHead = (headSaving << Shape.SavingShift) | (headLength << Shape.HeadShift) | AddressFlag.HasHead;
  const withTail = (tailSaving << Shape.SavingShift) | (tail << Shape.TailShift) | tailFlag;
  return select(-1, withTail + select(withHead, 0, headSaving >= 0), tailSaving < 0);
}

/** The later of two Shapes wins a tie, as in appendix C.1, but a lone address stays whole unless that costs something. */
function better(earlier: i32, later: i32, count: i32): i32 {
  return select(later, earlier, (later >> Shape.SavingShift) - <i32>(count === 1) >= earlier >> Shape.SavingShift);
}

/**
 * The best Shape for `count` addresses with `head` leading and `tail` trailing octets in common, `zeros` of those being
 * 0. It never has a length of 0 for the Head, the Tail or the Mid: all are legal, but OONF or tshark rejects each.
 */
function compress(count: i32, length: i32, head: i32, tail: i32, zeros: i32): i32 {
  const none = inline.always(shapeWith(count, length, head, 0, 0, 0));
  if (tail === 0) return none;
  const fullLength = min(tail, length - 1);
  const zeroLength = min(zeros, length - 1);
  const full = inline.always(
    shapeWith(count, length, head, fullLength, fullLength * (count - 1) - 1, AddressFlag.HasFullTail),
  );
  const zero = inline.always(
    shapeWith(count, length, head, zeroLength, zeroLength * count - 1, AddressFlag.HasZeroTail),
  );
  return inline.always(better(inline.always(better(none, full, count)), zero, count));
}

/** The Shape of `count` rows, one of which is `row`, that have this Difference. */
export function shapeOf(row: Row, count: i32, difference: i32): i32 {
  const length = addressLength;
  const octets = difference & Difference.Octets;
  const tail = clz(octets) - (32 - length);
  const zeros = min(row.zeros, tail);
  const shape = inline.always(compress(count, length, ctz(octets), tail, zeros));
  const single = select(AddressFlag.HasSinglePrefix, 0, row.prefixLength !== length << 3);
  return shape | select(AddressFlag.HasMultiPrefix, single, (difference & Difference.Prefix) !== 0);
}

/** The octets of a block of this Shape with no TLV. */
export function addressesSize(shape: i32, count: i32): i32 {
  const prefixes = select(
    count,
    <i32>((shape & AddressFlag.HasSinglePrefix) !== 0),
    shape & AddressFlag.HasMultiPrefix,
  );
  return Block.Frame + count * addressLength - (shape >> Shape.SavingShift) + prefixes;
}
