import { Limit } from "../../../../../assembly/shared/layout.js";
import { Search } from "../../../../../assembly/shared/packing.js";
import { MessageFlag, PacketFlag } from "../../../../../assembly/shared/wire.js";
import { AddressRow, MessageRow, Pack, Writer } from "../../../../../assembly/shared/writer-layout.js";
import type { Views } from "../../memory.js";
import { copyOctets, writeBlocks, writeHeader } from "./emit.js";
import { planBlocks } from "./plan.js";
import { Cell, Row, State } from "./records.js";
import { planPart, rowsWithin } from "./split.js";
import { begin, readTable } from "./table.js";
import { encodeSeconds, prepareAttributes } from "./values.js";

function openPacket(memory: Views): void {
  const { bytes, words: w, data } = memory;
  const start = w[State.PacketEnd];
  const packet = w[State.PacketCount]++;
  w[State.PacketEnd] = copyOctets(memory, start, Writer.Octets, w[State.HeaderLength]);
  if (bytes[start] & PacketFlag.HasSequence) data.setUint16(start + 1, w[State.FirstSequence] + packet);
  w[(Writer.Offsets >> 2) + packet] = start - Writer.Packets;
  w[State.OctetsLeft] = w[State.Mtu] - w[State.HeaderLength];
  w[State.AddressesLeft] = Limit.Addresses;
  w[State.AttributesLeft] = Limit.Attributes;
}

function append(memory: Views, from: number, length: number, addresses: number, attributes: number): void {
  const w = memory.words;
  if (length > w[State.OctetsLeft] || addresses > w[State.AddressesLeft] || attributes > w[State.AttributesLeft]) {
    openPacket(memory);
  }
  w[State.PacketEnd] = copyOctets(memory, w[State.PacketEnd], from, length);
  w[State.OctetsLeft] -= length;
  w[State.AddressesLeft] -= addresses;
  w[State.AttributesLeft] -= attributes;
  w[(Writer.Lengths >> 2) + w[State.PacketCount] - 1] = w[State.Mtu] - w[State.OctetsLeft];
}

function appendDraft(memory: Views, end: number, addresses: number, attributes: number): void {
  memory.data.setUint16(Writer.Draft + 2, end - Writer.Draft);
  append(memory, Writer.Draft, end - Writer.Draft, addresses, attributes);
}

function planMessage(memory: Views, message: number, options: number, sorted: boolean): void {
  const w = memory.words;
  const count = w[message + (MessageRow.Addresses >> 2)];
  begin(w, (w[message + (MessageRow.Flags >> 2)] & MessageFlag.AddressLength) + 1, options, Writer.Records);
  const addresses = Writer.Addresses + w[message + (MessageRow.FirstAddress >> 2)] * AddressRow.Size;
  readTable(memory, addresses, count, Writer.Attributes, sorted);
  planBlocks(w, 0, count);
}

function writeParts(memory: Views, message: number, room: number, limit: number): number {
  const w = memory.words;
  const total = w[message + (MessageRow.Addresses >> 2)];
  let parts = 0;
  for (let first = 0, count = rowsWithin(w, total, room); first < total; first += count) {
    count = planPart(w, first, total - first, room, count);
    if (count === 0) return 0;
    let cells = 0;
    for (let at = w[State.Rows] + first, end = at + count; at < end; at++) {
      cells += w[w[at] + Row.End] - w[w[at] + Row.Cells];
    }
    const end = writeBlocks(memory, writeHeader(memory, Writer.Draft, message, parts++), limit);
    appendDraft(memory, end, count, (cells / Cell.Size) | 0);
  }
  return parts;
}

function writeMessage(memory: Views, message: number, options: number): number {
  const w = memory.words;
  const addresses = w[message + (MessageRow.Addresses >> 2)];
  const attributes = w[message + (MessageRow.Attributes >> 2)];
  const length = w[message + (MessageRow.Length >> 2)];
  if (length !== 0) {
    append(memory, w[message + (MessageRow.Octets >> 2)], length, addresses, attributes);
    return 1;
  }
  const limit = Writer.Draft + Math.min(w[State.Mtu] - w[State.HeaderLength], 0xffff);
  const blocks = writeHeader(memory, Writer.Draft, message, 0);
  const sorted = (options & Pack.Smallest) !== 0 || addresses > Search.Unsorted;
  planMessage(memory, message, options, sorted);
  let end = writeBlocks(memory, blocks, limit);
  if (end < 0 && !sorted) {
    planMessage(memory, message, options, true);
    end = writeBlocks(memory, blocks, limit);
  }
  if (end < 0) return writeParts(memory, message, limit - blocks, limit);
  appendDraft(memory, end, addresses, attributes);
  return 1;
}

export function writePackets(
  memory: Views,
  messages: number,
  attributes: number,
  times: number,
  mtu: number,
  headerLength: number,
  sequence: number,
  options: number,
  c: number,
  timeOptions: number,
): number {
  const w = memory.words;
  if (!encodeSeconds(memory, times, c, timeOptions)) return -1;
  prepareAttributes(memory, attributes);
  w[State.Mtu] = mtu;
  w[State.HeaderLength] = headerLength;
  w[State.FirstSequence] = sequence;
  w[State.PacketCount] = w[State.OctetsLeft] = 0;
  w[State.PacketEnd] = Writer.Packets;
  for (let index = 0; index < messages; index++) {
    const parts = writeMessage(memory, (Writer.Messages + index * MessageRow.Size) >> 2, options);
    if (parts === 0) return -1;
    w[(Writer.Parts >> 2) + index] = parts;
  }
  return w[State.PacketCount];
}
