// What every level of a ForCES message shares: the TLV (RFC 5810 §6.2), the ILV (§6.3) and the two results.
//
// A TLV's length leaves out its own padding. A parent may count its last child's padding or not: both are read.

import { fail, readUint16, readUint32 } from "../control";
import { Fault } from "../shared/faults";
import { Control, IlvTable, Walk } from "../shared/layout";
import { ForcesSize, ForcesTlv } from "../shared/wire";

export function padded(length: i32): i32 {
  return (length + 3) & -4;
}

/** Whether a TLV of this length, at `at`, is too short or does not end by `end`. */
export function isMisfit(length: i32, at: i32, end: i32): bool {
  return ((length - ForcesSize.TlvHeader) | (end - at - length)) < 0;
}

/** Notes which of the two it is. */
export function failLength(length: i32, at: i32, end: i32): i32 {
  const tooShort = end - at >= ForcesSize.TlvHeader && length < ForcesSize.TlvHeader;
  return fail(tooShort ? Fault.ForcesTlvTooShort : Fault.ForcesTlvOverrun, at);
}

export function isAssigned(type: i32): bool {
  return (
    (type >= ForcesTlv.PathData && type <= ForcesTlv.ExtendedResult) ||
    type === ForcesTlv.LfbSelect ||
    type === ForcesTlv.Redirect ||
    type === ForcesTlv.AsResult ||
    type === ForcesTlv.AsTreason
  );
}

/** Adds a TLV that no path stands for to the tlvs table, and returns its row. */
export function addTlv(scope: i32, type: i32, at: i32, length: i32, classId: i32, instanceId: i32): i32 {
  const row = load<i32>(Control.Tlvs);
  store<i32>(Control.Tlvs, row + 1);
  store<i32>(row << 2, load<i32>(Control.Messages), Walk.TlvMessage);
  store<u8>(row, scope, Walk.TlvScope);
  store<u16>(row << 1, type, Walk.TlvType);
  store<i32>(row << 2, classId, Walk.TlvClassId);
  store<i32>(row << 2, instanceId, Walk.TlvInstanceId);
  store<i32>(row << 2, at + ForcesSize.TlvHeader, Walk.TlvOffset);
  store<u16>(row << 1, length - ForcesSize.TlvHeader, Walk.TlvLength);
  return row;
}

/** Adds the ILVs from `at` to `end` to a table. Returns 0, or -1. */
export function walkIlvs(at: i32, end: i32, table: i32, counter: i32, owner: i32): i32 {
  let row = load<i32>(counter);
  for (; at < end; row++) {
    const length = readUint32(at + 4);
    if (length < ForcesSize.IlvHeader || length > end - at) return fail(Fault.ForcesIlvLength, at);
    store<i32>(table + (row << 2), owner, IlvTable.Owner);
    store<i32>(table + (row << 2), readUint32(at), IlvTable.Id);
    store<i32>(table + (row << 2), at + ForcesSize.IlvHeader, IlvTable.Offset);
    store<u16>(table + (row << 1), length - ForcesSize.IlvHeader, IlvTable.Length);
    at += padded(length);
  }
  store<i32>(counter, row);
  return 0;
}

/** The length of the FULLDATA that alone fills `at` to `end`, or -1 if there is anything else. */
export function soleFullData(at: i32, end: i32): i32 {
  const length = readUint16(at + 2);
  const fills = length >= ForcesSize.TlvHeader && length <= end - at && padded(length) >= end - at;
  return fills && readUint16(at) === ForcesTlv.FullData ? length : -1;
}

/** Checks a RESULT (§7.1.7, with the FULLDATA of Figure 17) or an EXTENDEDRESULT. Returns 0, or -1. */
export function checkResult(type: i32, at: i32, length: i32): i32 {
  if (length === ForcesSize.Result) return 0;
  if (length < ForcesSize.Result) return fail(Fault.ForcesTlvTooShort, at);
  if (type === ForcesTlv.Result && soleFullData(at + ForcesSize.Result, at + length) < 0) {
    return fail(Fault.ForcesResultBody, at + ForcesSize.Result);
  }
  return 0;
}
