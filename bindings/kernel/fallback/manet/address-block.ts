import { Fault } from "../../../../assembly/shared/faults.js";
import { Control } from "../../../../assembly/shared/layout.js";
import { AddressFlag } from "../../../../assembly/shared/wire.js";
import { fail } from "../control.js";
import type { Views } from "../memory.js";
import { copyPrefixLengths, fillAddresses, fillPrefixLengths } from "./expand.js";
import { scanTlvBlock } from "./tlv-block.js";

/** Returns the end of the block's TLVs, or -1. */
export function scanAddressBlock(
  memory: Views,
  start: number,
  end: number,
  message: number,
  addressLength: number,
): number {
  const { bytes, words } = memory;
  if (start + 2 > end) return fail(memory, Fault.AddressBlockOverrun, start);
  const count = bytes[start];
  const flags = bytes[start + 1];
  if (count === 0) return fail(memory, Fault.AddressCountZero, start);
  if ((flags & AddressFlag.AnyTail) === AddressFlag.AnyTail) return fail(memory, Fault.AddressTailFlags, start + 1);
  if ((flags & AddressFlag.AnyPrefix) === AddressFlag.AnyPrefix)
    return fail(memory, Fault.AddressPrefixFlags, start + 1);

  let at = start + 2;
  let headLength = 0;
  if (flags & AddressFlag.HasHead) headLength = bytes[at++];
  const head = at;
  at += headLength;
  let tailLength = 0;
  if (flags & AddressFlag.AnyTail && at++ < end) tailLength = bytes[at - 1];
  if (at > end) return fail(memory, Fault.AddressBlockOverrun, start);
  const midLength = addressLength - headLength - tailLength;
  if (midLength < 0) return fail(memory, Fault.AddressHeadTail, start);
  const tail = at;
  const sentTail = flags & AddressFlag.HasFullTail ? tailLength : 0;
  const mids = tail + sentTail;
  const prefixes = mids + Math.imul(count, midLength);
  at = prefixes + (flags & AddressFlag.HasMultiPrefix ? count : flags & AddressFlag.HasSinglePrefix ? 1 : 0);
  if (at > end) return fail(memory, Fault.AddressBlockOverrun, start);

  const row = words[Control.Addresses >> 2];
  if (row + count > words[Control.AddressLimit >> 2]) return fail(memory, Fault.TooManyAddresses, start);
  words[Control.Addresses >> 2] = row + count;
  const bits = addressLength << 3;
  if (flags & AddressFlag.HasMultiPrefix) {
    const tooLong = copyPrefixLengths(bytes, row, count, prefixes, bits);
    if (tooLong < count) return fail(memory, Fault.AddressPrefixLength, prefixes + tooLong);
  } else {
    const prefixLength = flags & AddressFlag.HasSinglePrefix ? bytes[prefixes] : bits;
    if (prefixLength > bits) return fail(memory, Fault.AddressPrefixLength, prefixes);
    fillPrefixLengths(memory.data, row, count, prefixLength);
  }
  fillAddresses(memory, row, count, message, head, headLength, mids, midLength, tail, sentTail);
  return scanTlvBlock(memory, at, end, 0, Control.Attributes, row, count);
}
