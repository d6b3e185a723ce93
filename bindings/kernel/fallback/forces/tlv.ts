import { Fault } from "../../../../assembly/shared/faults.js";
import { Control, IlvTable, Walk } from "../../../../assembly/shared/layout.js";
import { ForcesSize, ForcesTlv } from "../../../../assembly/shared/wire.js";
import { fail } from "../control.js";
import type { Views } from "../memory.js";

export function padded(length: number): number {
  return (length + 3) & -4;
}

/** Whether a TLV of this length, at `at`, is too short or does not end by `end`. */
export function isMisfit(length: number, at: number, end: number): boolean {
  return ((length - ForcesSize.TlvHeader) | (end - at - length)) < 0;
}

/** Notes which of the two it is. */
export function failLength(memory: Views, length: number, at: number, end: number): number {
  const tooShort = end - at >= ForcesSize.TlvHeader && length < ForcesSize.TlvHeader;
  return fail(memory, tooShort ? Fault.ForcesTlvTooShort : Fault.ForcesTlvOverrun, at);
}

export function isAssigned(type: number): boolean {
  return (
    (type >= ForcesTlv.PathData && type <= ForcesTlv.ExtendedResult) ||
    type === ForcesTlv.LfbSelect ||
    type === ForcesTlv.Redirect ||
    type === ForcesTlv.AsResult ||
    type === ForcesTlv.AsTreason
  );
}

/** Adds a TLV that no path stands for to the tlvs table, and returns its row. */
export function addTlv(
  { bytes, halves, words }: Views,
  scope: number,
  type: number,
  at: number,
  length: number,
  classId: number,
  instanceId: number,
): number {
  const row = words[Control.Tlvs >> 2]++;
  words[(Walk.TlvMessage >> 2) + row] = words[Control.Messages >> 2];
  bytes[Walk.TlvScope + row] = scope;
  halves[(Walk.TlvType >> 1) + row] = type;
  words[(Walk.TlvClassId >> 2) + row] = classId;
  words[(Walk.TlvInstanceId >> 2) + row] = instanceId;
  words[(Walk.TlvOffset >> 2) + row] = at + ForcesSize.TlvHeader;
  halves[(Walk.TlvLength >> 1) + row] = length - ForcesSize.TlvHeader;
  return row;
}

/** Adds the ILVs from `at` to `end` to a table. Returns 0, or -1. */
export function walkIlvs(
  memory: Views,
  at: number,
  end: number,
  table: number,
  counter: number,
  owner: number,
): number {
  const { halves, words, data } = memory;
  let row = words[counter >> 2];
  for (; at < end; row++) {
    const length = data.getInt32(at + 4);
    if (length < ForcesSize.IlvHeader || length > end - at) return fail(memory, Fault.ForcesIlvLength, at);
    words[((table + IlvTable.Owner) >> 2) + row] = owner;
    words[((table + IlvTable.Id) >> 2) + row] = data.getInt32(at);
    words[((table + IlvTable.Offset) >> 2) + row] = at + ForcesSize.IlvHeader;
    halves[((table + IlvTable.Length) >> 1) + row] = length - ForcesSize.IlvHeader;
    at += padded(length);
  }
  words[counter >> 2] = row;
  return 0;
}

/** The length of the FULLDATA that alone fills `at` to `end`, or -1 if there is anything else. */
export function soleFullData({ data }: Views, at: number, end: number): number {
  const length = data.getUint16(at + 2);
  const fills = length >= ForcesSize.TlvHeader && length <= end - at && padded(length) >= end - at;
  return fills && data.getUint16(at) === ForcesTlv.FullData ? length : -1;
}

/** Checks a RESULT (§7.1.7, with the FULLDATA of Figure 17) or an EXTENDEDRESULT. Returns 0, or -1. */
export function checkResult(memory: Views, type: number, at: number, length: number): number {
  if (length === ForcesSize.Result) return 0;
  if (length < ForcesSize.Result) return fail(memory, Fault.ForcesTlvTooShort, at);
  if (type === ForcesTlv.Result && soleFullData(memory, at + ForcesSize.Result, at + length) < 0) {
    return fail(memory, Fault.ForcesResultBody, at + ForcesSize.Result);
  }
  return 0;
}
