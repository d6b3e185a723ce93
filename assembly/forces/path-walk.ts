// The ForCES walk: the common header (RFC 5810 §6.1) and the TLVs down to each operation (§7). It checks the
// grammar; which operation suits which message is the receiver's to answer, and no reason to lose the message.

import { clearTables, discard, fail, isInside, readUint16, readUint32 } from "../control";
import { Fault } from "../shared/faults";
import { Chunk, Control, Walk } from "../shared/layout";
import { ForcesHeader, ForcesOperation, ForcesScope, ForcesSize, ForcesTlv } from "../shared/wire";
import { swapWords, walkPathData, walkPathless } from "./path-data";
import { addTlv, failLength, isAssigned, isMisfit, padded, walkIlvs } from "./tlv";

/** COMMIT and TRCOMP (§7.6.1), COMMIT-RESPONSE (§7.6.2), and unknown operations, which stay opaque. */
function walkOtherOperation(operation: i32, start: i32, length: i32, classId: i32, instanceId: i32): i32 {
  if (operation === 0) return fail(Fault.ForcesOperationReserved, start);
  const empty = length === ForcesSize.TlvHeader;
  if (!empty && (operation === ForcesOperation.Commit || operation === ForcesOperation.TransactionComplete)) {
    return fail(Fault.ForcesCommitBody, start);
  }
  addTlv(ForcesScope.LfbSelect, operation, start, length, classId, instanceId);
  if (operation !== ForcesOperation.CommitResponse) return 0;
  if (empty) return fail(Fault.ForcesOperationEmpty, start);
  for (let at = start + ForcesSize.TlvHeader, end = start + length; at < end; ) {
    const inner = readUint16(at + 2);
    if (isMisfit(inner, at, end)) return failLength(inner, at, end);
    if (walkPathless(operation, readUint16(at), at, inner, classId, instanceId) < 0) return -1;
    at += padded(inner);
  }
  return 0;
}

/** §7.1.5 */
function walkLfbSelect(start: i32, length: i32): i32 {
  if (length < ForcesSize.LfbSelectHeader) return fail(Fault.ForcesTlvTooShort, start);
  const classId = ASC_FEATURE_SIMD ? i32x4.extract_lane(swapWords(v128.load(start)), 1) : readUint32(start + 4);
  const instanceId = ASC_FEATURE_SIMD ? i32x4.extract_lane(swapWords(v128.load(start)), 2) : readUint32(start + 8);
  if (length === ForcesSize.LfbSelectHeader) {
    addTlv(ForcesScope.Message, ForcesTlv.LfbSelect, start, length, classId, instanceId);
  }
  for (let at = start + ForcesSize.LfbSelectHeader, end = start + length; at < end; ) {
    const operation = readUint16(at);
    const inner = readUint16(at + 2);
    if (isMisfit(inner, at, end)) return failLength(inner, at, end);
    if (<u32>(operation - 1) >= <u32>ForcesOperation.LastWithPaths) {
      if (walkOtherOperation(operation, at, inner, classId, instanceId) < 0) return -1;
    } else {
      if (inner === ForcesSize.TlvHeader) return fail(Fault.ForcesOperationEmpty, at);
      if (inline.always(walkPathData(operation, at + ForcesSize.TlvHeader, at + inner, classId, instanceId)) < 0)
        return -1;
    }
    at += padded(inner);
  }
  return 0;
}

/** §7.9 */
function walkRedirect(at: i32, end: i32): i32 {
  while (at < end) {
    const type = readUint16(at);
    const length = readUint16(at + 2);
    if (isMisfit(length, at, end)) return failLength(length, at, end);
    if (type !== ForcesTlv.Metadata && type !== ForcesTlv.RedirectData && isAssigned(type)) {
      return fail(Fault.ForcesTlvMisplaced, at);
    }
    const row = addTlv(ForcesScope.Redirect, type, at, length, 0, 0);
    if (type === ForcesTlv.Metadata) {
      if (walkIlvs(at + ForcesSize.TlvHeader, at + length, Walk.Metadata, Control.Metadata, row) < 0) return -1;
    }
    at += padded(length);
  }
  return 0;
}

/** REDIRECT, ASResult (§7.5.2), ASTreason (§7.5.3), and unknown TLVs, which §6.2 lets a receiver pass over. */
function walkOtherTlv(type: i32, at: i32, length: i32): i32 {
  addTlv(ForcesScope.Message, type, at, length, 0, 0);
  if (type === ForcesTlv.Redirect) return walkRedirect(at + ForcesSize.TlvHeader, at + length);
  if (type === ForcesTlv.AsResult || type === ForcesTlv.AsTreason) {
    return length === ForcesSize.Result ? 0 : fail(Fault.ForcesFixedLength, at);
  }
  return isAssigned(type) ? fail(Fault.ForcesTlvMisplaced, at) : 0;
}

function storeHeader(row: i32, start: i32): void {
  store<u8>(row, load<u8>(start, ForcesHeader.Type), Walk.MessageType);
  store<i32>(row << 2, readUint32(start + ForcesHeader.Flags), Walk.MessageFlags);
  if (ASC_FEATURE_SIMD) {
    // [source destination correlator-high correlator-low], each in the host's order
    const fields = swapWords(v128.load(start, ForcesHeader.SourceId));
    v128.store32_lane(row << 2, fields, 0, Walk.MessageSourceId);
    v128.store32_lane(row << 2, fields, 1, Walk.MessageDestinationId);
    v128.store32_lane(row << 3, fields, 2, Walk.MessageCorrelator + 4);
    v128.store32_lane(row << 3, fields, 3, Walk.MessageCorrelator);
  } else {
    store<i32>(row << 2, readUint32(start + ForcesHeader.SourceId), Walk.MessageSourceId);
    store<i32>(row << 2, readUint32(start + ForcesHeader.DestinationId), Walk.MessageDestinationId);
    store<i64>(row << 3, bswap<i64>(load<i64>(start, ForcesHeader.Correlator)), Walk.MessageCorrelator);
  }
}

function walkMessage(packet: i32, start: i32, size: u32): i32 {
  if (size < <u32>ForcesSize.Header) return fail(Fault.ForcesHeaderTruncated, start);
  if (load<u8>(start) >> 4 !== 1) return fail(Fault.ForcesVersion, start);
  if (<u32>(readUint16(start + ForcesHeader.Length) << 2) !== size) {
    return fail(Fault.ForcesLength, start + ForcesHeader.Length);
  }
  const row = load<i32>(Control.Messages);
  store<i32>(row << 2, packet, Walk.MessagePacket);
  store<i32>(row << 2, start, Walk.MessageOffset);
  store<i32>(row << 2, size, Walk.MessageLength);
  inline.always(storeHeader(row, start));
  for (let at = start + ForcesSize.Header, end = start + <i32>size; at < end; ) {
    const type = readUint16(at);
    const length = readUint16(at + 2);
    if (isMisfit(length, at, end)) return failLength(length, at, end);
    if (type === ForcesTlv.LfbSelect) {
      if (inline.always(walkLfbSelect(at, length)) < 0) return -1;
    } else if (walkOtherTlv(type, at, length) < 0) return -1;
    at += padded(length);
  }
  store<i32>(Control.Messages, row + 1);
  return 0;
}

export function walkPaths(bytes: i32, size: u32, offsets: i32, lengths: i32, count: i32): i32 {
  clearTables();
  count = min(count, Chunk.Packets);
  let packet = 0;
  for (let octets: u32 = 0; packet < count && octets < <u32>Chunk.Octets; packet++) {
    const ids = load<i32>(Control.Ids);
    if (ids >= Chunk.Rows) break;
    const offset = load<u32>(offsets + (packet << 2));
    const length = load<u32>(lengths + (packet << 2));
    if (!isInside(offset, length, size)) break;
    const start = bytes + <i32>offset;
    const paths = load<i32>(Control.Paths);
    const selectors = load<i32>(Control.Selectors);
    const ilvs = load<i32>(Control.Ilvs);
    const tlvs = load<i32>(Control.Tlvs);
    const metadata = load<i32>(Control.Metadata);
    if (inline.always(walkMessage(packet, start, length)) < 0) {
      store<i32>(Control.Ids, ids);
      store<i32>(Control.Paths, paths);
      store<i32>(Control.Selectors, selectors);
      store<i32>(Control.Ilvs, ilvs);
      store<i32>(Control.Tlvs, tlvs);
      store<i32>(Control.Metadata, metadata);
      discard(packet, start, start, start + <i32>length);
    }
    octets += length;
  }
  return packet;
}
