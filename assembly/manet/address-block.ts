// Address Blocks (RFC 5444 §5.3), each with the TLV Block that follows it.

import { fail } from "../control";
import { Fault } from "../shared/faults";
import { Control } from "../shared/layout";
import { AddressFlag } from "../shared/wire";
import { copyPrefixLengths, fillAddresses, fillPrefixLengths } from "./expand";
import { scanTlvBlock } from "./tlv-block";

/** Returns the end of the block's TLVs, or -1. */
export function scanAddressBlock(start: i32, end: i32, message: i32, addressLength: i32): i32 {
  let at = start + 2;
  if (at > end) return fail(Fault.AddressBlockOverrun, start);
  const count = <i32>load<u8>(start);
  const flags = <i32>load<u8>(start, 1);
  if (count === 0) return fail(Fault.AddressCountZero, start);
  // The two flags of the Tail stand side by side, as do those of the prefix.
  const both = flags & (flags >> 1) & (AddressFlag.HasZeroTail | AddressFlag.HasMultiPrefix);
  if (both) return fail(both & AddressFlag.HasZeroTail ? Fault.AddressTailFlags : Fault.AddressPrefixFlags, start + 1);

  let headLength = 0;
  if (flags & AddressFlag.HasHead) {
    headLength = load<u8>(start, 2);
    at += 1 + headLength;
  }
  let midLength = addressLength - headLength;
  let sentTail = 0;
  if (flags & AddressFlag.AnyTail) {
    if (at >= end) return fail(Fault.AddressBlockOverrun, start);
    const tailLength = <i32>load<u8>(at++);
    midLength -= tailLength;
    if (flags & AddressFlag.HasFullTail) sentTail = tailLength;
  }
  if (midLength < 0) return fail(at > end ? Fault.AddressBlockOverrun : Fault.AddressHeadTail, start);
  const mids = at + sentTail;
  const prefixes = mids + count * midLength;
  at = prefixes + (flags & AddressFlag.HasMultiPrefix ? count : (flags & AddressFlag.HasSinglePrefix) >> 4);
  if (at > end) return fail(Fault.AddressBlockOverrun, start);

  const row = load<i32>(Control.Addresses);
  if (row + count > load<i32>(Control.AddressLimit)) return fail(Fault.TooManyAddresses, start);
  store<i32>(Control.Addresses, row + count);
  inline.always(fillAddresses(row, count, message, start + 3, headLength, mids, midLength, sentTail));
  const bits = addressLength << 3;
  if (flags & AddressFlag.HasMultiPrefix) {
    const tooLong = inline.always(copyPrefixLengths(row, count, prefixes, bits));
    if (tooLong < count) return fail(Fault.AddressPrefixLength, prefixes + tooLong);
  } else {
    const prefixLength = flags & AddressFlag.HasSinglePrefix ? <i32>load<u8>(prefixes) : bits;
    if (prefixLength > bits) return fail(Fault.AddressPrefixLength, prefixes);
    inline.always(fillPrefixLengths(row, count, prefixLength));
  }
  return inline.always(scanTlvBlock(at, end, 0, Control.Attributes, row, count));
}
