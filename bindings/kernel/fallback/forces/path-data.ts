import { Fault } from "../../../../assembly/shared/faults.js";
import { Control, Index, Level, Limit, Walk } from "../../../../assembly/shared/layout.js";
import { ForcesOperation, ForcesScope, ForcesSize, ForcesTlv, PathState } from "../../../../assembly/shared/wire.js";
import { fail } from "../control.js";
import type { Views } from "../memory.js";
import { addTlv, checkResult, failLength, isAssigned, isMisfit, padded, soleFullData, walkIlvs } from "./tlv.js";

function copyIds(words: Int32Array, from: number, to: number, count: number): void {
  for (let index = Walk.Ids >> 2, end = index + count; index < end; index++) {
    words[(to + index) | 0] = words[(from + index) | 0];
  }
}

/** Two at a turn. */
function readIds(data: DataView, words: Int32Array, at: number, to: number, count: number): void {
  const end = (to + count) | 0;
  do {
    to &= Index.Row;
    words[(Walk.Ids >> 2) + to] = data.getInt32(at);
    words[(Walk.Ids >> 2) + 1 + to] = data.getInt32((at + 4) | 0);
    at = (at + 8) | 0;
    to += 2;
  } while (to < end);
}

/** Adds a KEYINFO or a TABLERANGE (RFC 7391 §3.1) and returns its row, or -1. */
function addSelector(
  memory: Views,
  type: number,
  at: number,
  length: number,
  position: number,
  parent: number,
): number {
  const { bytes, halves, words, data } = memory;
  const isKey = type === ForcesTlv.KeyInfo;
  let valueLength = 0;
  if (isKey) {
    valueLength = length < ForcesSize.KeyInfo ? -1 : soleFullData(memory, at + 8, at + length) - ForcesSize.TlvHeader;
    if (valueLength < 0) return fail(memory, Fault.ForcesKeyInfo, at);
  } else if (length !== ForcesSize.TableRange) return fail(memory, Fault.ForcesFixedLength, at);
  const row = words[Control.Selectors >> 2]++;
  words[(Walk.SelectorParent >> 2) + row] = parent;
  halves[(Walk.SelectorType >> 1) + row] = type;
  bytes[Walk.SelectorPosition + row] = position;
  words[(Walk.SelectorKeyId >> 2) + row] = isKey ? data.getInt32(at + 4) : 0;
  words[(Walk.SelectorStart >> 2) + row] = isKey ? 0 : data.getInt32(at + 4);
  words[(Walk.SelectorEnd >> 2) + row] = isKey ? 0 : data.getInt32(at + 8);
  words[(Walk.SelectorOffset >> 2) + row] = at + ForcesSize.KeyInfo;
  halves[(Walk.SelectorLength >> 1) + row] = valueLength;
  return row;
}

/** A TLV that is directly in an operation and is no PATH-DATA. Returns 0, or -1. */
export function walkPathless(
  memory: Views,
  operation: number,
  type: number,
  at: number,
  length: number,
  classId: number,
  instanceId: number,
): number {
  const takesResult = operation === ForcesOperation.CommitResponse || operation === ForcesOperation.GetResponse;
  if (takesResult && (type === ForcesTlv.Result || type === ForcesTlv.ExtendedResult)) {
    if (checkResult(memory, type, at, length) < 0) return -1;
  } else if (isAssigned(type)) return fail(memory, Fault.ForcesTlvMisplaced, at);
  addTlv(memory, ForcesScope.Operation, type, at, length, classId, instanceId);
  return 0;
}

/** Walks an operation's value, from `at` to `end`. Returns 0, or -1. */
export function walkPathData(
  memory: Views,
  operation: number,
  at: number,
  end: number,
  classId: number,
  instanceId: number,
): number {
  const { bytes, halves, words, data } = memory;
  at |= 0;
  end |= 0;
  operation |= 0;
  classId |= 0;
  instanceId |= 0;
  const last = end;
  const message = words[Control.Messages >> 2];
  let row = words[Control.Paths >> 2];
  let frozen = words[Control.Ids >> 2];
  let level = Walk.Levels >> 2;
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
      const header = data.getInt32(start);
      const type = header >>> 16;
      const length = header & 0xffff;
      if (isMisfit(length, start, end)) return failLength(memory, length, start, end);
      if (type === ForcesTlv.PathData) {
        if (length < ForcesSize.PathHeader) return fail(memory, Fault.ForcesTlvTooShort, start);
        const count = data.getUint16(start + 6);
        at += ForcesSize.PathHeader + (count << 2);
        if (at > start + length) return fail(memory, Fault.ForcesIdCount, start + 6);
        if (level === (Walk.Levels + Level.Size * Limit.PathDepth) >> 2)
          return fail(memory, Fault.ForcesPathTooDeep, start);
        if (idCount + count > Limit.PathIds) return fail(memory, Fault.ForcesPathTooLong, start);
        words[level + (Level.End >> 2)] = end;
        words[level + (Level.IdCount >> 2)] = idCount;
        words[level + (Level.Selector >> 2)] = selector;
        level += Level.Size >> 2;
        if (idStart !== frozen) copyIds(words, idStart, frozen, idCount);
        idStart = frozen;
        readIds(data, words, start + ForcesSize.PathHeader, idStart + idCount, count);
        idCount += count;
        end = start + length;
        state = PathState.Opened;
        continue;
      }
      at += padded(length);
      if (level === Walk.Levels >> 2) {
        if (walkPathless(memory, operation, type, start, length, classId, instanceId) < 0) return -1;
        continue;
      }
      value = start + ForcesSize.TlvHeader;
      valueLength = length - ForcesSize.TlvHeader;
      dataType = type;
      if (type === ForcesTlv.FullData) {
        // It needs no check.
      } else if (type === ForcesTlv.Result || type === ForcesTlv.ExtendedResult) {
        if (checkResult(memory, type, start, length) < 0) return -1;
      } else if (type === ForcesTlv.SparseData) {
        if (walkIlvs(memory, value, start + length, Walk.Ilvs, Control.Ilvs, row) < 0) return -1;
      } else if (type === ForcesTlv.KeyInfo || type === ForcesTlv.TableRange) {
        const place = type === ForcesTlv.KeyInfo ? PathState.TakesKey : PathState.TakesRange;
        if ((state & place) === 0) return fail(memory, Fault.ForcesSelectorMisplaced, start);
        state ^= place;
        selector = addSelector(memory, type, start, length, idCount, selector);
        if (selector < 0) return -1;
        continue;
      } else {
        if (isAssigned(type)) return fail(memory, Fault.ForcesTlvMisplaced, start);
        addTlv(memory, ForcesScope.Path, type, start, length, classId, instanceId);
        state &= PathState.Bare;
        continue;
      }
    } else if ((state & PathState.Bare) === 0) {
      if (level === Walk.Levels >> 2) break;
      level -= Level.Size >> 2;
      end = words[level + (Level.End >> 2)];
      idCount = words[level + (Level.IdCount >> 2)];
      selector = words[level + (Level.Selector >> 2)];
      continue;
    }

    // A leaf: a data TLV, or the end of a PATH-DATA that held neither data nor another.
    state = 0;
    row &= Index.Row;
    if (idStart + idCount > frozen) frozen = idStart + idCount;
    words[(Walk.PathMessage >> 2) + row] = message;
    words[(Walk.PathClassId >> 2) + row] = classId;
    words[(Walk.PathInstanceId >> 2) + row] = instanceId;
    halves[(Walk.PathOperation >> 1) + row] = operation;
    words[(Walk.PathIdStart >> 2) + row] = idStart;
    bytes[Walk.PathIdCount + row] = idCount;
    words[(Walk.PathSelector >> 2) + row] = selector;
    halves[(Walk.PathDataType >> 1) + row] = dataType;
    words[(Walk.PathOffset >> 2) + row] = value;
    halves[(Walk.PathLength >> 1) + row] = valueLength;
    row++;
    if (at >= last) break;
  }
  words[Control.Paths >> 2] = row;
  words[Control.Ids >> 2] = frozen;
  return 0;
}
