// The PATH-DATA of one operation (RFC 5810 §7, Figure 17), nested by a stack of levels and not by recursion.
//
// A path is built in place at the end of the ids column. A leaf freezes it there; the next PATH-DATA then copies
// the IDs that it inherits to the new end, and adds its own.

import { fail, readUint16, readUint32 } from "../control";
import { Fault } from "../shared/faults";
import { Control, Level, Limit, Walk } from "../shared/layout";
import { ForcesOperation, ForcesScope, ForcesSize, ForcesTlv, PathState } from "../shared/wire";
import { addTlv, checkResult, failLength, isAssigned, isMisfit, padded, soleFullData, walkIlvs } from "./tlv";

/** Reverses each 32-bit lane:  [a0 a1 a2 a3 b0 b1 ..] -> [a3 a2 a1 a0 b3 b2 ..] */
export function swapWords(words: v128): v128 {
  return i8x16.swizzle(words, i8x16(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12));
}

// In both of these one vector takes the first four IDs, and most paths have no more.

function copyIds(from: i32, to: i32, count: i32): void {
  if (ASC_FEATURE_SIMD) {
    v128.store(to << 2, v128.load(from << 2, Walk.Ids), Walk.Ids);
    if (count <= 4) return;
  }
  for (let index = ASC_FEATURE_SIMD ? 4 : 0; index < count; index++)
    store<i32>((to + index) << 2, load<i32>((from + index) << 2, Walk.Ids), Walk.Ids);
}

function readIds(at: i32, to: i32, count: i32): void {
  if (ASC_FEATURE_SIMD) {
    v128.store(to << 2, swapWords(v128.load(at)), Walk.Ids);
    if (count <= 4) return;
  }
  for (let index = ASC_FEATURE_SIMD ? 4 : 0; index < count; index++)
    store<i32>((to + index) << 2, readUint32(at + (index << 2)), Walk.Ids);
}

/** Adds a KEYINFO or a TABLERANGE (RFC 7391 §3.1) and returns its row, or -1. */
function addSelector(type: i32, at: i32, length: i32, position: i32, parent: i32): i32 {
  const isKey = type === ForcesTlv.KeyInfo;
  let valueLength = 0;
  if (isKey) {
    // Figure 17 and erratum 2572: a KeyID, then one FULLDATA.
    valueLength = length < ForcesSize.KeyInfo ? -1 : soleFullData(at + 8, at + length) - ForcesSize.TlvHeader;
    if (valueLength < 0) return fail(Fault.ForcesKeyInfo, at);
  } else if (length !== ForcesSize.TableRange) return fail(Fault.ForcesFixedLength, at);
  const row = load<i32>(Control.Selectors);
  store<i32>(Control.Selectors, row + 1);
  store<i32>(row << 2, parent, Walk.SelectorParent);
  store<u16>(row << 1, type, Walk.SelectorType);
  store<u8>(row, position, Walk.SelectorPosition);
  store<i32>(row << 2, isKey ? readUint32(at + 4) : 0, Walk.SelectorKeyId);
  store<i32>(row << 2, isKey ? 0 : readUint32(at + 4), Walk.SelectorStart);
  store<i32>(row << 2, isKey ? 0 : readUint32(at + 8), Walk.SelectorEnd);
  store<i32>(row << 2, at + ForcesSize.KeyInfo, Walk.SelectorOffset);
  store<u16>(row << 1, valueLength, Walk.SelectorLength);
  return row;
}

/** A TLV that is directly in an operation and is no PATH-DATA. Returns 0, or -1. */
export function walkPathless(operation: i32, type: i32, at: i32, length: i32, classId: i32, instanceId: i32): i32 {
  // RFC 5810 §7.6.2; and RFC 7391 §3.3, where a result ends a dump.
  const takesResult = operation === ForcesOperation.CommitResponse || operation === ForcesOperation.GetResponse;
  if (takesResult && (type === ForcesTlv.Result || type === ForcesTlv.ExtendedResult)) {
    if (checkResult(type, at, length) < 0) return -1;
  } else if (isAssigned(type)) return fail(Fault.ForcesTlvMisplaced, at);
  addTlv(ForcesScope.Operation, type, at, length, classId, instanceId);
  return 0;
}

/** Walks an operation's value, from `at` to `end`. Returns 0, or -1. */
export function walkPathData(operation: i32, at: i32, end: i32, classId: i32, instanceId: i32): i32 {
  const last = end;
  let level: i32 = Walk.Levels;
  let frozen = load<i32>(Control.Ids);
  let idStart = frozen;
  let idCount = 0;
  let selector = -1;
  let state = 0;
  while (true) {
    let dataType = 0;
    let value = end;
    let valueLength = 0;
    if (at < end) {
      const start = at;
      const type = readUint16(start);
      const length = readUint16(start + 2);
      if (isMisfit(length, start, end)) return failLength(length, start, end);
      if (type === ForcesTlv.PathData) {
        if (length < ForcesSize.PathHeader) return fail(Fault.ForcesTlvTooShort, start);
        const count = readUint16(start + 6);
        at += ForcesSize.PathHeader + (count << 2);
        if (at > start + length) return fail(Fault.ForcesIdCount, start + 6);
        if (level === Walk.Levels + Level.Size * Limit.PathDepth) return fail(Fault.ForcesPathTooDeep, start);
        if (idCount + count > Limit.PathIds) return fail(Fault.ForcesPathTooLong, start);
        store<i32>(level, end, Level.End);
        store<i32>(level, idCount, Level.IdCount);
        store<i32>(level, selector, Level.Selector);
        level += Level.Size;
        if (idStart !== frozen) inline.always(copyIds(idStart, frozen, idCount));
        idStart = frozen;
        inline.always(readIds(start + ForcesSize.PathHeader, idStart + idCount, count));
        idCount += count;
        end = start + length;
        state = PathState.Opened;
        continue;
      }
      at += padded(length);
      if (level === Walk.Levels) {
        if (walkPathless(operation, type, start, length, classId, instanceId) < 0) return -1;
        continue;
      }
      value = start + ForcesSize.TlvHeader;
      valueLength = length - ForcesSize.TlvHeader;
      dataType = type;
      if (type === ForcesTlv.FullData) {
        // It needs no check.
      } else if (type === ForcesTlv.Result || type === ForcesTlv.ExtendedResult) {
        if (inline.always(checkResult(type, start, length)) < 0) return -1;
      } else if (type === ForcesTlv.SparseData) {
        if (walkIlvs(value, start + length, Walk.Ilvs, Control.Ilvs, load<i32>(Control.Paths)) < 0) return -1;
      } else if (type === ForcesTlv.KeyInfo || type === ForcesTlv.TableRange) {
        const place = type === ForcesTlv.KeyInfo ? PathState.TakesKey : PathState.TakesRange;
        if ((state & place) === 0) return fail(Fault.ForcesSelectorMisplaced, start);
        state ^= place;
        selector = addSelector(type, start, length, idCount, selector);
        if (selector < 0) return -1;
        continue;
      } else {
        if (isAssigned(type)) return fail(Fault.ForcesTlvMisplaced, start);
        addTlv(ForcesScope.Path, type, start, length, classId, instanceId);
        state &= PathState.Bare;
        continue;
      }
    } else if ((state & PathState.Bare) === 0) {
      if (level === Walk.Levels) break;
      level -= Level.Size;
      end = load<i32>(level, Level.End);
      idCount = load<i32>(level, Level.IdCount);
      selector = load<i32>(level, Level.Selector);
      continue;
    }

    // A leaf: a data TLV, or the end of a PATH-DATA that held neither data nor another.
    state = 0;
    const row = load<i32>(Control.Paths);
    store<i32>(Control.Paths, row + 1);
    frozen = max(frozen, idStart + idCount);
    store<i32>(row << 2, load<i32>(Control.Messages), Walk.PathMessage);
    store<i32>(row << 2, classId, Walk.PathClassId);
    store<i32>(row << 2, instanceId, Walk.PathInstanceId);
    store<u16>(row << 1, operation, Walk.PathOperation);
    store<i32>(row << 2, idStart, Walk.PathIdStart);
    store<u8>(row, idCount, Walk.PathIdCount);
    store<i32>(row << 2, selector, Walk.PathSelector);
    store<u16>(row << 1, dataType, Walk.PathDataType);
    store<i32>(row << 2, value, Walk.PathOffset);
    store<u16>(row << 1, valueLength, Walk.PathLength);
    // After the operation's last leaf, no level needs to be closed.
    if (at >= last) break;
  }
  store<i32>(Control.Ids, frozen);
  return 0;
}
