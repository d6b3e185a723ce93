import { Fault } from "../../../../assembly/shared/faults.js";
import { Control, Scan, TlvTable } from "../../../../assembly/shared/layout.js";
import { Time, TlvFlag } from "../../../../assembly/shared/wire.js";
import { fail } from "../control.js";
import type { Views } from "../memory.js";
import { fillAttributes } from "./expand.js";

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

/** Reads the block at `at` and returns its end, or -1. A `table` of 0 means Address Block TLVs. */
export function scanTlvBlock(
  memory: Views,
  at: number,
  limit: number,
  table: number,
  counter: number,
  owner: number,
  addresses: number,
): number {
  const { bytes, halves, words } = memory;
  const end = at + 2 + ((bytes[at] << 8) | bytes[at + 1]);
  if (end > limit) return fail(memory, Fault.TlvBlockOverrun, at);
  const rowLimit = words[Control.AttributeLimit >> 2];
  let row = words[counter >> 2];
  at += 2;
  while (at < end) {
    const start = at;
    at = (at + 2) | 0;
    if (at > end) return fail(memory, Fault.TlvOverrun, start);
    const flags = bytes[(start + 1) | 0];
    let fullType = bytes[start] << 8;
    if (flags & TlvFlag.HasExtension) fullType |= bytes[at++];

    let first = 0;
    let last = addresses - 1;
    if (flags & TlvFlag.AnyIndex) {
      if (table !== 0) return fail(memory, Fault.TlvIndexNotAllowed, start + 1);
      if ((flags & TlvFlag.AnyIndex) === TlvFlag.AnyIndex) return fail(memory, Fault.TlvIndexFlags, start + 1);
      first = bytes[at++];
      last = flags & TlvFlag.HasMultiIndex ? bytes[at++] : first;
    }

    let length = 0;
    if (flags & TlvFlag.HasValue) {
      length = bytes[at++];
      if (flags & TlvFlag.HasLongLength) length = (length << 8) | bytes[at++];
    } else if (flags & (TlvFlag.HasLongLength | TlvFlag.IsMultivalue)) {
      const fault = flags & TlvFlag.HasLongLength ? Fault.TlvLengthFlags : Fault.TlvMultivalueNotAllowed;
      return fail(memory, fault, start + 1);
    }
    const value = at;
    at = (at + length) | 0;
    if (at > end) return fail(memory, Fault.TlvOverrun, start);

    if (table !== 0) {
      if (flags & TlvFlag.IsMultivalue) return fail(memory, Fault.TlvMultivalueNotAllowed, start + 1);
      words[(((table + TlvTable.Owner) >> 2) + row) | 0] = owner;
      words[(((table + TlvTable.Offset) >> 2) + row) | 0] = value;
      halves[(((table + TlvTable.FullType) >> 1) + row) | 0] = fullType;
      halves[(((table + TlvTable.Length) >> 1) + row) | 0] = length;
      row++;
      continue;
    }

    if (first > last) return fail(memory, Fault.TlvIndexOrder, start);
    if (last >= addresses) return fail(memory, Fault.TlvIndexRange, start);
    const count = last - first + 1;
    let share = length;
    let step = 0;
    if (flags & TlvFlag.IsMultivalue) {
      share = (length / count) | 0;
      if (Math.imul(share, count) !== length) return fail(memory, Fault.TlvMultivalueLength, start);
      step = share;
    }
    if (row + count > rowLimit) return fail(memory, Fault.TooManyAttributes, start);
    fillAttributes(halves, words, row, count, owner + first, fullType, value, share, step);
    row += count;
    if ((fullType & Time.OtherTypes) === 0) {
      keepTimeTlv(memory, fullType >> 8, owner + first, count, step !== 0 ? count : 1, value, length);
    }
  }
  words[counter >> 2] = row;
  return end;
}
