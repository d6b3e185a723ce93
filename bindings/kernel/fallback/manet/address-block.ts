import { Fault } from "../../../../assembly/shared/faults.js";
import { Control, Index } from "../../../../assembly/shared/layout.js";
import { AddressFlag } from "../../../../assembly/shared/wire.js";
import { fail } from "../control.js";
import type { Views } from "../memory.js";
import { copyPrefixLengths, fillAddresses, fillOneWord, fillPrefixLengths } from "./expand.js";
import { scanAddressTlvBlock } from "./tlv-block.js";

/** Reads the blocks from `start` to `end`, and returns `end`, or -1. The loop is here to spare each block a call. */
export function scanAddressBlocks(
  memory: Views,
  start: number,
  end: number,
  message: number,
  addressLength: number,
): number {
  const { bytes, words, data } = memory;
  start |= 0;
  end |= 0;
  message |= 0;
  addressLength &= 31;
  do {
    let at = (start + 2) | 0;
    if (at > end) return fail(memory, Fault.AddressBlockOverrun, start);
    const count = bytes[start];
    const flags = bytes[(start + 1) | 0];
    if (count === 0) return fail(memory, Fault.AddressCountZero, start);
    const both = flags & (flags >> 1) & (AddressFlag.HasZeroTail | AddressFlag.HasMultiPrefix);
    if (both)
      return fail(
        memory,
        both & AddressFlag.HasZeroTail ? Fault.AddressTailFlags : Fault.AddressPrefixFlags,
        start + 1,
      );

    let headLength = 0;
    if (flags & AddressFlag.HasHead) {
      headLength = bytes[at];
      at = (at + 1 + headLength) | 0;
    }
    let midLength = addressLength - headLength;
    let sentTail = 0;
    if (flags & AddressFlag.AnyTail) {
      if (at >= end) return fail(memory, Fault.AddressBlockOverrun, start);
      const tailLength = bytes[at++];
      midLength -= tailLength;
      if (flags & AddressFlag.HasFullTail) sentTail = tailLength;
    }
    if (midLength < 0) return fail(memory, at > end ? Fault.AddressBlockOverrun : Fault.AddressHeadTail, start);
    const head = (start + 3) | 0;
    const mids = (at + sentTail) | 0;
    const prefixes = (mids + count * (midLength & 31)) | 0;
    at = (prefixes + (flags & AddressFlag.HasMultiPrefix ? count : (flags & AddressFlag.HasSinglePrefix) >> 4)) | 0;
    if (at > end) return fail(memory, Fault.AddressBlockOverrun, start);

    const row = words[Control.Addresses >> 2] & Index.Row;
    if (row + count > words[Control.AddressLimit >> 2]) return fail(memory, Fault.TooManyAddresses, start);
    words[Control.Addresses >> 2] = row + count;
    if (addressLength <= 4 || headLength >= 12) {
      fillOneWord(
        words,
        data,
        row,
        row + count,
        message,
        head,
        headLength,
        mids,
        midLength & 31,
        sentTail,
        addressLength <= 4 ? 0 : 12,
      );
    } else fillAddresses(memory, row, row + count, message, head, headLength, mids, midLength, sentTail);
    const bits = addressLength << 3;
    if (flags & AddressFlag.HasMultiPrefix) {
      const tooLong = copyPrefixLengths(bytes, row, count, prefixes, bits);
      if (tooLong < count) return fail(memory, Fault.AddressPrefixLength, prefixes + tooLong);
    } else {
      const prefixLength = flags & AddressFlag.HasSinglePrefix ? bytes[prefixes] : bits;
      if (prefixLength > bits) return fail(memory, Fault.AddressPrefixLength, prefixes);
      fillPrefixLengths(data, row, row + count, prefixLength);
    }
    start = scanAddressTlvBlock(memory, at, end, row, count) | 0;
  } while (start >= 0 && start < end);
  return start;
}
