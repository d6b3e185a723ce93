import { Fault } from "../../../../assembly/shared/faults.js";
import { Control, Index, Scan, TlvTable } from "../../../../assembly/shared/layout.js";
import { Time, TlvFlag, TlvForm } from "../../../../assembly/shared/wire.js";
import { fail } from "../control.js";
import type { Views } from "../memory.js";
import { fillAttributes, storeAttribute } from "./expand.js";

function keepTimeTlv(
  { bytes, halves, words }: Views,
  type: number,
  address: number,
  addresses: number,
  values: number,
  value: number,
  length: number,
): void {
  const row = words[Control.TimeTlvs >> 2]++;
  bytes[Scan.TimeTlvType + row] = type;
  words[(Scan.TimeTlvAddress >> 2) + row] = address;
  bytes[Scan.TimeTlvAddresses + row] = addresses;
  bytes[Scan.TimeTlvValues + row] = values;
  words[(Scan.TimeTlvOffset >> 2) + row] = value;
  halves[(Scan.TimeTlvLength >> 1) + row] = length;
}

/** Checks a Packet or Message TLV that has a rare flag, and would end at `next`. Returns `next`, or -1. */
function checkFlags(memory: Views, start: number, end: number, next: number): number {
  const flags = memory.bytes[start + 1];
  if (start + 2 > end) return fail(memory, Fault.TlvOverrun, start);
  if (flags & TlvFlag.AnyIndex) return fail(memory, Fault.TlvIndexNotAllowed, start + 1);
  if ((flags & TlvFlag.HasValue) === 0) return fail(memory, valueFlagsFault(flags), start + 1);
  if (next > end) return fail(memory, Fault.TlvOverrun, start);
  return flags & TlvFlag.IsMultivalue ? fail(memory, Fault.TlvMultivalueNotAllowed, start + 1) : next;
}

function valueFlagsFault(flags: number): Fault {
  return flags & TlvFlag.HasLongLength ? Fault.TlvLengthFlags : Fault.TlvMultivalueNotAllowed;
}

// JavaScript cannot copy one function for each kind of block, so the twin of scanTlvBlock and scanTlv is these two.
// The first is kept short enough for V8 to inline it, which is 460 octets of bytecode.

/** Reads the Packet or Message TLVs at `at` into `table`, and returns their end, or -1. */
export function scanTlvBlock(
  memory: Views,
  at: number,
  limit: number,
  table: number,
  counter: number,
  owner: number,
): number {
  const { bytes, halves, words } = memory;
  const end = (at + 2 + ((bytes[at] << 8) | bytes[(at + 1) | 0])) | 0;
  if (end > limit) return fail(memory, Fault.TlvBlockOverrun, at);
  let row = words[counter >> 2];
  for (at = (at + 2) | 0; at < end; row++) {
    const start = at;
    const flags = bytes[(at + 1) | 0];
    let fullType = bytes[at] << 8;
    at = (at + 2) | 0;
    if (flags & TlvFlag.HasExtension) fullType |= bytes[at++];
    let length = 0;
    if (flags & TlvFlag.HasValue) length = bytes[at++];
    if (flags & (TlvFlag.AnyIndex | TlvFlag.IsMultivalue | TlvFlag.HasLongLength)) {
      if (flags & TlvFlag.HasLongLength) length = (length << 8) | bytes[at++];
      if (checkFlags(memory, start, end, at + length) < 0) return -1;
    }
    row &= Index.Row;
    words[((table + TlvTable.Owner) >> 2) + row] = owner;
    words[((table + TlvTable.Offset) >> 2) + row] = at;
    halves[((table + TlvTable.FullType) >> 1) + row] = fullType;
    halves[((table + TlvTable.Length) >> 1) + row] = length;
    at = (at + length) | 0;
    if (at > end) return fail(memory, Fault.TlvOverrun, start);
  }
  words[counter >> 2] = row;
  return end;
}

/** The same for Address Block TLVs. `owner` is the row of the first of `addresses`. */
export function scanAddressTlvBlock(
  memory: Views,
  at: number,
  limit: number,
  owner: number,
  addresses: number,
): number {
  const { bytes, halves, words } = memory;
  const end = (at + 2 + ((bytes[at] << 8) | bytes[(at + 1) | 0])) | 0;
  if (end > limit) return fail(memory, Fault.TlvBlockOverrun, at);
  const rowLimit = words[Control.AttributeLimit >> 2];
  let row = words[Control.Attributes >> 2];
  owner |= 0;
  addresses &= 255;
  at = (at + 2) | 0;
  while (at < end) {
    const start = at;
    const flags = bytes[(start + 1) | 0];
    let fullType = bytes[start] << 8;
    let first = 0;
    let count = addresses;
    let length = 0;
    if (flags === TlvForm.EachAddress || flags === TlvForm.Value) {
      length = bytes[(start + 2) | 0];
      at = (start + 3) | 0;
    } else {
      at = (start + 2) | 0;
      if (at > end) return fail(memory, Fault.TlvOverrun, start);
      if (flags & TlvFlag.HasExtension) fullType |= bytes[at++];
      if (flags & TlvFlag.AnyIndex) {
        if ((flags & TlvFlag.AnyIndex) === TlvFlag.AnyIndex) return fail(memory, Fault.TlvIndexFlags, start + 1);
        first = bytes[at++];
        count = flags & TlvFlag.HasMultiIndex ? bytes[at++] + 1 - first : 1;
      }
      if (flags & TlvFlag.HasValue) {
        length = bytes[at++];
        if (flags & TlvFlag.HasLongLength) length = (length << 8) | bytes[at++];
      } else if (flags & (TlvFlag.HasLongLength | TlvFlag.IsMultivalue)) {
        return fail(memory, valueFlagsFault(flags), start + 1);
      }
    }
    const value = at;
    at = (at + length) | 0;
    if (at > end) return fail(memory, Fault.TlvOverrun, start);

    if (flags & TlvFlag.AnyIndex) {
      if (count <= 0) return fail(memory, Fault.TlvIndexOrder, start);
      if (first + count > addresses) return fail(memory, Fault.TlvIndexRange, start);
    }
    let share = length;
    let step = 0;
    if (flags & TlvFlag.IsMultivalue) {
      share = length > count ? 2 : 1;
      if (share * count !== length) {
        share = (length / count) | 0;
        if (share * count !== length) return fail(memory, Fault.TlvMultivalueLength, start);
      }
      step = share;
    }
    const next = (row + count) | 0;
    if (next > rowLimit) return fail(memory, Fault.TooManyAttributes, start);
    if ((fullType & Time.OtherTypes) === 0) {
      keepTimeTlv(memory, fullType >> 8, owner + first, count, step !== 0 ? count : 1, value, length);
    }
    if (count === 1) storeAttribute(halves, words, row, (owner + first) | 0, fullType, value, share);
    else fillAttributes(halves, words, row, next, (owner + first) | 0, fullType, value, share, step);
    row = next;
  }
  words[Control.Attributes >> 2] = row;
  return end;
}
