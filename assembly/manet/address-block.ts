// Address Blocks (RFC 5444 §5.3), each with the TLV Block that follows it.

import { fail } from "../control";
import { Fault } from "../shared/faults";
import { Control } from "../shared/layout";
import { AddressFlag } from "../shared/wire";
import { copyPrefixLengths, fillAddresses, fillPrefixLengths } from "./expand";
import { scanTlvBlock } from "./tlv-block";

/** Returns the end of the block's TLVs, or -1. */
export function scanAddressBlock(start: i32, end: i32, message: i32, addressLength: i32): i32 {
  if (start + 2 > end) return fail(Fault.AddressBlockOverrun, start);
  const count = <i32>load<u8>(start);
  const flags = <i32>load<u8>(start, 1);
  if (count === 0) return fail(Fault.AddressCountZero, start);
  if ((flags & AddressFlag.AnyTail) === AddressFlag.AnyTail) return fail(Fault.AddressTailFlags, start + 1);
  if ((flags & AddressFlag.AnyPrefix) === AddressFlag.AnyPrefix) return fail(Fault.AddressPrefixFlags, start + 1);

  let at = start + 2;
  let headLength = 0;
  if (flags & AddressFlag.HasHead) headLength = load<u8>(at++);
  const head = at;
  at += headLength;
  let tailLength = 0;
  if (flags & AddressFlag.AnyTail && at++ < end) tailLength = load<u8>(at - 1);
  if (at > end) return fail(Fault.AddressBlockOverrun, start);
  const midLength = addressLength - headLength - tailLength;
  if (midLength < 0) return fail(Fault.AddressHeadTail, start);
  const tail = at;
  const sentTail = flags & AddressFlag.HasFullTail ? tailLength : 0;
  const mids = tail + sentTail;
  const prefixes = mids + count * midLength;
  at = prefixes + (flags & AddressFlag.HasMultiPrefix ? count : flags & AddressFlag.HasSinglePrefix ? 1 : 0);
  if (at > end) return fail(Fault.AddressBlockOverrun, start);

  const row = load<i32>(Control.Addresses);
  if (row + count > load<i32>(Control.AddressLimit)) return fail(Fault.TooManyAddresses, start);
  store<i32>(Control.Addresses, row + count);
  const bits = addressLength << 3;
  if (flags & AddressFlag.HasMultiPrefix) {
    const tooLong = inline.always(copyPrefixLengths(row, count, prefixes, bits));
    if (tooLong < count) return fail(Fault.AddressPrefixLength, prefixes + tooLong);
  } else {
    const prefixLength = flags & AddressFlag.HasSinglePrefix ? <i32>load<u8>(prefixes) : bits;
    if (prefixLength > bits) return fail(Fault.AddressPrefixLength, prefixes);
    inline.always(fillPrefixLengths(row, count, prefixLength));
  }
  inline.always(fillAddresses(row, count, message, head, headLength, mids, midLength, tail, sentTail));
  return inline.always(scanTlvBlock(at, end, 0, Control.Attributes, row, count));
}
