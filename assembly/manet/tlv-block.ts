// TLV Blocks (RFC 5444 §5.4). One function reads all three kinds. It is inlined for each kind, and for each usual form
// of TLV, so that those constants leave only their own branches.

import { fail, readUint16 } from "../control";
import { Fault } from "../shared/faults";
import { Control, Scan, TlvTable } from "../shared/layout";
import { Time, TlvFlag, TlvForm } from "../shared/wire";
import { fillAttributes, storeAttribute } from "./expand";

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

/** Reads the TLV at `start`, whose first two octets lie before `end`. Returns its end, or -1. */
function scanTlv(start: i32, flags: i32, end: i32, table: i32, counter: i32, owner: i32, addresses: i32): i32 {
  let fullType = (<i32>load<u8>(start)) << 8;
  let header = 2;
  if (flags & TlvFlag.HasExtension) fullType |= <i32>load<u8>(start + header++);

  let first = 0;
  let count = addresses;
  if (flags & TlvFlag.AnyIndex) {
    if (table !== 0) return fail(Fault.TlvIndexNotAllowed, start + 1);
    if ((flags & TlvFlag.AnyIndex) === TlvFlag.AnyIndex) return fail(Fault.TlvIndexFlags, start + 1);
    first = load<u8>(start + header++);
    count = flags & TlvFlag.HasMultiIndex ? <i32>load<u8>(start + header++) + 1 - first : 1;
  }

  let length = 0;
  if (flags & TlvFlag.HasValue) {
    length = load<u8>(start + header++);
    if (flags & TlvFlag.HasLongLength) length = (length << 8) | <i32>load<u8>(start + header++);
  } else if (flags & (TlvFlag.HasLongLength | TlvFlag.IsMultivalue)) {
    return fail(flags & TlvFlag.HasLongLength ? Fault.TlvLengthFlags : Fault.TlvMultivalueNotAllowed, start + 1);
  }
  const value = start + header;
  const next = value + length;
  // This covers the fields above too: any that was read from past the end has left `next` past it.
  if (next > end) return fail(Fault.TlvOverrun, start);

  const multivalue = (flags & TlvFlag.IsMultivalue) !== 0;
  const row = load<i32>(counter);
  if (table !== 0) {
    if (multivalue) return fail(Fault.TlvMultivalueNotAllowed, start + 1);
    store<i32>(counter, row + 1);
    store<i32>(table + (row << 2), owner, TlvTable.Owner);
    store<i32>(table + (row << 2), value, TlvTable.Offset);
    store<u16>(table + (row << 1), fullType, TlvTable.FullType);
    store<u16>(table + (row << 1), length, TlvTable.Length);
    return next;
  }

  if (flags & TlvFlag.AnyIndex) {
    if (count <= 0) return fail(Fault.TlvIndexOrder, start);
    if (first + count > addresses) return fail(Fault.TlvIndexRange, start);
  }
  let share = length;
  // §5.4.1 forbids a multivalue TLV without both indexes, but appendix C.2 and olsrd2 both send one.
  if (multivalue) {
    // Values of one or two octets need no division.
    share = length > count ? 2 : 1;
    if (share * count !== length) {
      share = <i32>(<u32>length / <u32>count);
      if (share * count !== length) return fail(Fault.TlvMultivalueLength, start);
    }
  }
  if (row + count > load<i32>(Control.AttributeLimit)) return fail(Fault.TooManyAttributes, start);
  store<i32>(counter, row + count);
  if ((fullType & Time.OtherTypes) === 0) {
    keepTimeTlv(fullType >> 8, owner + first, count, multivalue && share !== 0 ? count : 1, value, length);
  }
  if (flags & TlvFlag.HasSingleIndex) inline.always(storeAttribute(row, owner + first, fullType, value, share));
  else inline.always(fillAttributes(row, count, owner + first, fullType, value, share, multivalue));
  return next;
}

/**
 * Reads the block at `at` and returns its end, or -1. Packet and Message TLVs go to `table`, with `owner`. A `table`
 * of 0 means Address Block TLVs: they go to the attributes, and `owner` is the row of the first of `addresses`.
 * `counter` is the control word with the table's count, which moves only if the whole block is sound.
 */
export function scanTlvBlock(at: i32, limit: i32, table: i32, counter: i32, owner: i32, addresses: i32): i32 {
  const end = at + 2 + readUint16(at);
  if (end > limit) return fail(Fault.TlvBlockOverrun, at);
  const rows = load<i32>(counter);
  at += 2;
  while (<u32>at < <u32>end) {
    const flags = <i32>load<u8>(at, 1);
    // These forms have no fault in their flags, so one that is cut short there fails as TlvOverrun all the same.
    if (table === 0 && flags === TlvForm.EachAddress)
      at = inline.always(scanTlv(at, TlvForm.EachAddress, end, 0, counter, owner, addresses));
    else if (table !== Scan.PacketTlvs && flags === TlvForm.Value)
      at = inline.always(scanTlv(at, TlvForm.Value, end, table, counter, owner, addresses));
    else if (table === 0 && flags === TlvForm.OneAddress)
      at = inline.always(scanTlv(at, TlvForm.OneAddress, end, 0, counter, owner, addresses));
    else if (table === 0 && flags === TlvForm.EachInRange)
      at = inline.always(scanTlv(at, TlvForm.EachInRange, end, 0, counter, owner, addresses));
    else if (table === 0 && flags === TlvForm.Range)
      at = inline.always(scanTlv(at, TlvForm.Range, end, 0, counter, owner, addresses));
    else if (at + 2 > end) at = fail(Fault.TlvOverrun, at);
    else at = inline.always(scanTlv(at, flags, end, table, counter, owner, addresses));
  }
  // `at` is the same as `end`, but the processor knows `end` sooner.
  if (at >= 0) return end;
  store<i32>(counter, rows);
  return -1;
}
