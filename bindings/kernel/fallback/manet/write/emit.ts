// Places to write at are in octets. Records are in words, as everywhere in this folder.

import { Shape } from "../../../../../assembly/shared/packing.js";
import { AddressFlag, MessageFlag, MessageSize, TlvFlag } from "../../../../../assembly/shared/wire.js";
import { MessageRow, TlvRow, Writer } from "../../../../../assembly/shared/writer-layout.js";
import type { Views } from "../../memory.js";
import { listTlvs, measure } from "./block.js";
import { Attribute, Cell, Entry, Row, State, Tlv } from "./records.js";

/** Copies a word at a time, so up to three octets too many. */
function copyShort(data: DataView, at: number, from: number, length: number): number {
  for (let done = 0; done < length; done += 4) data.setInt32(at + done, data.getInt32(from + done, true), true);
  return at + length;
}

export function copyOctets({ bytes, data }: Views, at: number, from: number, length: number): number {
  // A call to copyWithin costs more than a short loop.
  if (length <= 48) return copyShort(data, at, from, length);
  bytes.copyWithin(at, from, from + length);
  return at + length;
}

function writeTlvHeader(
  bytes: Uint8Array,
  at: number,
  kind: number,
  flags: number,
  start: number,
  stop: number,
  length: number,
): number {
  const flagsAt = at + 1;
  bytes[at] = kind >> 24;
  at += 2;
  if (kind & 0xff0000) {
    flags |= TlvFlag.HasExtension;
    bytes[at++] = kind >> 16;
  }
  bytes[at] = start;
  bytes[at + 1] = stop;
  at += +((flags & TlvFlag.AnyIndex) !== 0) + +((flags & TlvFlag.HasMultiIndex) !== 0);
  if (length > 255) {
    flags |= TlvFlag.HasLongLength;
    bytes[at++] = length >> 8;
  }
  if (length > 0) {
    flags |= TlvFlag.HasValue;
    bytes[at++] = length;
  }
  bytes[flagsAt] = flags;
  return at;
}

function writeValue(memory: Views, at: number, value: number, length: number): number {
  if (length > TlvRow.Inline) return copyOctets(memory, at, value, length);
  memory.data.setInt32(at, value << (32 - (length << 3)));
  return at + length;
}

export function writeHeader(memory: Views, start: number, message: number, part: number): number {
  const { bytes, words: w, data } = memory;
  const flags = w[message + (MessageRow.Flags >> 2)];
  bytes[start] = w[message + (MessageRow.Type >> 2)];
  bytes[start + 1] = flags;
  let at = start + MessageSize.FixedHeader;
  if (flags & MessageFlag.HasOriginator)
    at = copyShort(data, at, message << 2, (flags & MessageFlag.AddressLength) + 1);
  if (flags & MessageFlag.HasHopLimit) bytes[at++] = w[message + (MessageRow.HopLimit >> 2)];
  if (flags & MessageFlag.HasHopCount) bytes[at++] = w[message + (MessageRow.HopCount >> 2)];
  if (flags & MessageFlag.HasSequence) {
    data.setUint16(at, w[message + (MessageRow.Sequence >> 2)] + part);
    at += 2;
  }

  const block = at;
  at += 2;
  let row = (Writer.Tlvs >> 2) + w[message + (MessageRow.FirstTlv >> 2)] * Attribute.Size;
  for (let left = w[message + (MessageRow.Tlvs >> 2)]; left > 0; left--, row += Attribute.Size) {
    const kind = w[row + Attribute.Kind];
    at = writeTlvHeader(bytes, at, kind, 0, 0, 0, kind & 0xffff);
    at = writeValue(memory, at, w[row + Attribute.Value], kind & 0xffff);
  }
  data.setUint16(block, at - block - 2);
  return at;
}

function writeAddresses({ bytes, words: w, data }: Views, at: number, list: number, count: number): number {
  const shape = w[State.Shape];
  const head = (shape >> Shape.HeadShift) & Shape.Length;
  const tail = (shape >> Shape.TailShift) & Shape.Length;
  const mid = w[State.AddressLength] - head - tail;
  const first = w[w[list] + Row.Source];
  bytes[at++] = count;
  bytes[at++] = shape;
  if (head > 0) bytes[at++] = head;
  at = copyShort(data, at, first, head);
  if (tail > 0) bytes[at++] = tail;
  if (shape & AddressFlag.HasFullTail) at = copyShort(data, at, first + head + mid, tail);
  for (let index = 0; index < count; index++) at = copyShort(data, at, w[w[list + index] + Row.Source] + head, mid);
  if (shape & AddressFlag.AnyPrefix) {
    const prefixes = shape & AddressFlag.HasMultiPrefix ? count : 1;
    for (let index = 0; index < prefixes; index++) bytes[at++] = w[w[list + index] + Row.PrefixLength];
  }
  return at;
}

function writeTlvs(memory: Views, block: number, count: number): number {
  const { bytes, words: w, data } = memory;
  let at = block + 2;
  for (let tlv = w[State.Tlvs], end = listTlvs(w, count); tlv < end; tlv += Tlv.Size) {
    let cell = w[tlv + Tlv.Cell];
    const kind = w[w[cell + Cell.Column] + Entry.Kind];
    const length = kind & 0xffff;
    const flags = w[tlv + Tlv.Flags];
    const start = w[cell + Cell.Position];
    const stop = w[tlv + Tlv.Stop];
    let values = flags & TlvFlag.IsMultivalue ? stop - start + 1 : 1;
    at = writeTlvHeader(bytes, at, kind, flags, start, stop, Math.imul(values, length));
    for (; values > 0; values--, cell = w[cell + Cell.Next]) at = writeValue(memory, at, w[cell + Cell.Value], length);
  }
  data.setUint16(block, at - block - 2);
  return at;
}

export function writeBlocks(memory: Views, at: number, end: number): number {
  const w = memory.words;
  for (let block = w[State.Plan]; w[block] !== 0; block += w[block] + 1) {
    const count = w[block];
    if (measure(w, block + 1, count) > end - at) return -1;
    at = writeTlvs(memory, writeAddresses(memory, at, block + 1, count), count);
  }
  return at;
}
