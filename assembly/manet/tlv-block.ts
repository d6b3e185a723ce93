// TLV Blocks (RFC 5444 §5.4). One function reads all three kinds, and is inlined so that each caller's constants
// leave only its own branches.

import { fail, readUint16 } from "../control";
import { Fault } from "../shared/faults";
import { Control, Scan, TlvTable } from "../shared/layout";
import { Time, TlvFlag } from "../shared/wire";
import { fillAttributes } from "./expand";

function keepTimeTlv(type: i32, address: i32, addresses: i32, values: i32, value: i32, length: i32): void {
  const row = load<i32>(Control.TimeTlvs);
  store<i32>(Control.TimeTlvs, row + 1);
  store<u8>(row, type, Scan.TimeTlvType);
  store<i32>(row << 2, address, Scan.TimeTlvAddress);
  store<u8>(row, addresses, Scan.TimeTlvAddresses);
  store<u8>(row, values, Scan.TimeTlvValues);
  store<i32>(row << 2, value, Scan.TimeTlvOffset);
  store<u16>(row << 1, length, Scan.TimeTlvLength);
}

/**
 * Reads the block at `at` and returns its end, or -1. Packet and Message TLVs go to `table`, with `owner`. A `table`
 * of 0 means Address Block TLVs: they go to the attributes, and `owner` is the row of the first of `addresses`.
 * `counter` is the control word with the table's count, which moves only if the whole block is sound.
 */
export function scanTlvBlock(at: i32, limit: i32, table: i32, counter: i32, owner: i32, addresses: i32): i32 {
  const end = at + 2 + readUint16(at);
  if (end > limit) return fail(Fault.TlvBlockOverrun, at);
  let row = load<i32>(counter);
  at += 2;
  while (at < end) {
    const start = at;
    if (start + 2 > end) return fail(Fault.TlvOverrun, start);
    const flags = <i32>load<u8>(start, 1);
    let fullType = (<i32>load<u8>(start)) << 8;
    at += 2;
    if (flags & TlvFlag.HasExtension) fullType |= <i32>load<u8>(at++);

    let first = 0;
    let last = addresses - 1;
    if (flags & TlvFlag.AnyIndex) {
      if (table !== 0) return fail(Fault.TlvIndexNotAllowed, start + 1);
      if ((flags & TlvFlag.AnyIndex) === TlvFlag.AnyIndex) return fail(Fault.TlvIndexFlags, start + 1);
      first = load<u8>(at++);
      last = flags & TlvFlag.HasMultiIndex ? <i32>load<u8>(at++) : first;
    }

    let length = 0;
    if (flags & TlvFlag.HasValue) {
      length = load<u8>(at++);
      if (flags & TlvFlag.HasLongLength) length = (length << 8) | <i32>load<u8>(at++);
    } else if (flags & (TlvFlag.HasLongLength | TlvFlag.IsMultivalue)) {
      return fail(flags & TlvFlag.HasLongLength ? Fault.TlvLengthFlags : Fault.TlvMultivalueNotAllowed, start + 1);
    }
    const value = at;
    at += length;
    // This covers the fields above too: any that was read from past the end has left `at` past it.
    if (at > end) return fail(Fault.TlvOverrun, start);

    if (table !== 0) {
      if (flags & TlvFlag.IsMultivalue) return fail(Fault.TlvMultivalueNotAllowed, start + 1);
      store<i32>(table + (row << 2), owner, TlvTable.Owner);
      store<i32>(table + (row << 2), value, TlvTable.Offset);
      store<u16>(table + (row << 1), fullType, TlvTable.FullType);
      store<u16>(table + (row << 1), length, TlvTable.Length);
      row++;
      continue;
    }

    if (first > last) return fail(Fault.TlvIndexOrder, start);
    if (last >= addresses) return fail(Fault.TlvIndexRange, start);
    const count = last - first + 1;
    let share = length;
    let step = 0;
    // §5.4.1 forbids a multivalue TLV without both indexes, but appendix C.2 and olsrd2 both send one.
    if (flags & TlvFlag.IsMultivalue) {
      share = <i32>(<u32>length / <u32>count);
      if (share * count !== length) return fail(Fault.TlvMultivalueLength, start);
      step = share;
    }
    if (row + count > load<i32>(Control.AttributeLimit)) return fail(Fault.TooManyAttributes, start);
    inline.always(fillAttributes(row, count, owner + first, fullType, value, share, step));
    row += count;
    if ((fullType & Time.OtherTypes) === 0) {
      inline.always(keepTimeTlv(fullType >> 8, owner + first, count, step !== 0 ? count : 1, value, length));
    }
  }
  store<i32>(counter, row);
  return end;
}
