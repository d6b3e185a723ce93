import { Fault } from "../../../../assembly/shared/faults.js";
import { Chunk, Control, Index, Walk } from "../../../../assembly/shared/layout.js";
import { ForcesHeader, ForcesOperation, ForcesScope, ForcesSize, ForcesTlv } from "../../../../assembly/shared/wire.js";
import { clearTables, discard, fail, isInside } from "../control.js";
import type { Views } from "../memory.js";
import { walkPathData, walkPathless } from "./path-data.js";
import { addTlv, failLength, isAssigned, isMisfit, padded, walkIlvs } from "./tlv.js";

/** COMMIT and TRCOMP (§7.6.1), COMMIT-RESPONSE (§7.6.2), and unknown operations, which stay opaque. */
function walkOtherOperation(
  memory: Views,
  operation: number,
  start: number,
  length: number,
  classId: number,
  instanceId: number,
): number {
  if (operation === 0) return fail(memory, Fault.ForcesOperationReserved, start);
  const empty = length === ForcesSize.TlvHeader;
  if (!empty && (operation === ForcesOperation.Commit || operation === ForcesOperation.TransactionComplete)) {
    return fail(memory, Fault.ForcesCommitBody, start);
  }
  addTlv(memory, ForcesScope.LfbSelect, operation, start, length, classId, instanceId);
  if (operation !== ForcesOperation.CommitResponse) return 0;
  if (empty) return fail(memory, Fault.ForcesOperationEmpty, start);
  for (let at = start + ForcesSize.TlvHeader, end = start + length; at < end; ) {
    const header = memory.data.getInt32(at);
    const inner = header & 0xffff;
    if (isMisfit(inner, at, end)) return failLength(memory, inner, at, end);
    if (walkPathless(memory, operation, header >>> 16, at, inner, classId, instanceId) < 0) return -1;
    at += padded(inner);
  }
  return 0;
}

/** §7.1.5 */
function walkLfbSelect(memory: Views, start: number, length: number): number {
  if (length < ForcesSize.LfbSelectHeader) return fail(memory, Fault.ForcesTlvTooShort, start);
  const { data } = memory;
  const classId = data.getInt32(start + 4);
  const instanceId = data.getInt32(start + 8);
  if (length === ForcesSize.LfbSelectHeader) {
    addTlv(memory, ForcesScope.Message, ForcesTlv.LfbSelect, start, length, classId, instanceId);
  }
  for (let at = start + ForcesSize.LfbSelectHeader, end = start + length; at < end; ) {
    const header = data.getInt32(at);
    const operation = header >>> 16;
    const inner = header & 0xffff;
    if (isMisfit(inner, at, end)) return failLength(memory, inner, at, end);
    if (operation === 0 || operation > ForcesOperation.LastWithPaths) {
      if (walkOtherOperation(memory, operation, at, inner, classId, instanceId) < 0) return -1;
    } else {
      if (inner === ForcesSize.TlvHeader) return fail(memory, Fault.ForcesOperationEmpty, at);
      if (walkPathData(memory, operation, at + ForcesSize.TlvHeader, at + inner, classId, instanceId) < 0) return -1;
    }
    at += padded(inner);
  }
  return 0;
}

/** §7.9 */
function walkRedirect(memory: Views, at: number, end: number): number {
  while (at < end) {
    const header = memory.data.getInt32(at);
    const type = header >>> 16;
    const length = header & 0xffff;
    if (isMisfit(length, at, end)) return failLength(memory, length, at, end);
    if (type !== ForcesTlv.Metadata && type !== ForcesTlv.RedirectData && isAssigned(type)) {
      return fail(memory, Fault.ForcesTlvMisplaced, at);
    }
    const row = addTlv(memory, ForcesScope.Redirect, type, at, length, 0, 0);
    if (type === ForcesTlv.Metadata) {
      if (walkIlvs(memory, at + ForcesSize.TlvHeader, at + length, Walk.Metadata, Control.Metadata, row) < 0) return -1;
    }
    at += padded(length);
  }
  return 0;
}

/** REDIRECT, ASResult (§7.5.2), ASTreason (§7.5.3), and unknown TLVs, which §6.2 lets a receiver pass over. */
function walkOtherTlv(memory: Views, type: number, at: number, length: number): number {
  addTlv(memory, ForcesScope.Message, type, at, length, 0, 0);
  if (type === ForcesTlv.Redirect) return walkRedirect(memory, at + ForcesSize.TlvHeader, at + length);
  if (type === ForcesTlv.AsResult || type === ForcesTlv.AsTreason) {
    return length === ForcesSize.Result ? 0 : fail(memory, Fault.ForcesFixedLength, at);
  }
  return isAssigned(type) ? fail(memory, Fault.ForcesTlvMisplaced, at) : 0;
}

function storeHeader({ bytes, words, data }: Views, row: number, start: number): void {
  bytes[Walk.MessageType + row] = bytes[start + ForcesHeader.Type];
  words[(Walk.MessageFlags >> 2) + row] = data.getInt32(start + ForcesHeader.Flags);
  words[(Walk.MessageSourceId >> 2) + row] = data.getInt32(start + ForcesHeader.SourceId);
  words[(Walk.MessageDestinationId >> 2) + row] = data.getInt32(start + ForcesHeader.DestinationId);
  words[(Walk.MessageCorrelator >> 2) + (row << 1) + 1] = data.getInt32(start + ForcesHeader.Correlator);
  words[(Walk.MessageCorrelator >> 2) + (row << 1)] = data.getInt32(start + ForcesHeader.Correlator + 4);
}

/** storeHeader puts the lower word of a correlator first, and a big-endian host has it last. */
function turnCorrelators({ words }: Views): void {
  const first = Walk.MessageCorrelator >> 2;
  for (let at = first, end = first + 2 * words[Control.Messages >> 2]; at < end; at += 2) {
    const lower = words[at];
    words[at] = words[at + 1];
    words[at + 1] = lower;
  }
}

function walkMessage(memory: Views, packet: number, start: number, size: number): number {
  const { words, data } = memory;
  if (size < ForcesSize.Header) return fail(memory, Fault.ForcesHeaderTruncated, start);
  const first = data.getInt32(start);
  if (first >>> 28 !== 1) return fail(memory, Fault.ForcesVersion, start);
  if ((first & 0xffff) << 2 !== size) return fail(memory, Fault.ForcesLength, start + ForcesHeader.Length);
  const row = words[Control.Messages >> 2] & Index.Row;
  words[(Walk.MessagePacket >> 2) + row] = packet;
  words[(Walk.MessageOffset >> 2) + row] = start;
  words[(Walk.MessageLength >> 2) + row] = size;
  storeHeader(memory, row, start);
  for (let at = start + ForcesSize.Header, end = start + size; at < end; ) {
    const header = data.getInt32(at);
    const type = header >>> 16;
    const length = header & 0xffff;
    if (isMisfit(length, at, end)) return failLength(memory, length, at, end);
    if (
      (type === ForcesTlv.LfbSelect ? walkLfbSelect(memory, at, length) : walkOtherTlv(memory, type, at, length)) < 0
    ) {
      return -1;
    }
    at += padded(length);
  }
  words[Control.Messages >> 2] = row + 1;
  return 0;
}

export function walkPaths(
  memory: Views,
  bytes: number,
  size: number,
  offsets: number,
  lengths: number,
  count: number,
): number {
  const { words } = memory;
  clearTables(memory);
  const most = Math.min(count, Chunk.Packets);
  let packet = 0;
  for (let octets = 0; packet < most && octets < Chunk.Octets; packet++) {
    const ids = words[Control.Ids >> 2];
    if (ids >= Chunk.Rows) break;
    const offset = words[(offsets >> 2) + packet];
    const length = words[(lengths >> 2) + packet];
    if (!isInside(offset, length, size)) break;
    const start = bytes + offset;
    const paths = words[Control.Paths >> 2];
    const selectors = words[Control.Selectors >> 2];
    const ilvs = words[Control.Ilvs >> 2];
    const tlvs = words[Control.Tlvs >> 2];
    const metadata = words[Control.Metadata >> 2];
    if (walkMessage(memory, packet, start, length) < 0) {
      words[Control.Ids >> 2] = ids;
      words[Control.Paths >> 2] = paths;
      words[Control.Selectors >> 2] = selectors;
      words[Control.Ilvs >> 2] = ilvs;
      words[Control.Tlvs >> 2] = tlvs;
      words[Control.Metadata >> 2] = metadata;
      discard(memory, packet, start, start, start + length);
    }
    octets += length;
  }
  if (!memory.littleEndian) turnCorrelators(memory);
  return packet;
}
