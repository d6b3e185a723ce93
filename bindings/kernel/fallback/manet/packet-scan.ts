import { Fault } from "../../../../assembly/shared/faults.js";
import { Chunk, Control, Index, Limit, Scan } from "../../../../assembly/shared/layout.js";
import { MessageFlag, MessageSize, PacketFlag } from "../../../../assembly/shared/wire.js";
import { clearTables, discard, fail, isInside } from "../control.js";
import type { Views } from "../memory.js";
import { scanAddressBlocks } from "./address-block.js";
import { storeVectors, turnAddresses } from "./expand.js";
import { scanTlvBlock } from "./tlv-block.js";

function markRows(words: Int32Array, row: number): void {
  words[(Scan.MessageTlvStart >> 2) + row] = words[Control.Tlvs >> 2];
  words[(Scan.MessageAddressStart >> 2) + row] = words[Control.Addresses >> 2];
  words[(Scan.MessageAttributeStart >> 2) + row] = words[Control.Attributes >> 2];
}

/** Writes a message's rows. Returns `end`, or -1. */
function scanMessage(memory: Views, packet: number, start: number, end: number): number {
  const { bytes, halves, words, data } = memory;
  start |= 0;
  end |= 0;
  packet |= 0;
  const row = words[Control.Messages >> 2] & Index.Row;
  const flags = bytes[start + 1];
  const addressLength = (flags & MessageFlag.AddressLength) + 1;
  const originatorAt = start + MessageSize.FixedHeader;
  const hopLimitAt = originatorAt + (flags & MessageFlag.HasOriginator ? addressLength : 0);
  const hopCountAt = hopLimitAt + (flags & MessageFlag.HasHopLimit ? 1 : 0);
  const sequenceAt = hopCountAt + (flags & MessageFlag.HasHopCount ? 1 : 0);
  let at = sequenceAt + (flags & MessageFlag.HasSequence ? 2 : 0);
  if (at > end) return fail(memory, Fault.MessageHeaderOverrun, start);

  words[(Scan.MessagePacket >> 2) + row] = packet;
  words[(Scan.MessageOffset >> 2) + row] = start;
  halves[(Scan.MessageLength >> 1) + row] = end - start;
  bytes[Scan.MessageType + row] = bytes[start];
  bytes[Scan.MessageAddressLength + row] = addressLength;
  words[(Scan.MessageOriginator >> 2) + row] = flags & MessageFlag.HasOriginator ? originatorAt : -1;
  halves[(Scan.MessageHopLimit >> 1) + row] = flags & MessageFlag.HasHopLimit ? bytes[hopLimitAt] : -1;
  halves[(Scan.MessageHopCount >> 1) + row] = flags & MessageFlag.HasHopCount ? bytes[hopCountAt] : -1;
  words[(Scan.MessageSequence >> 2) + row] = flags & MessageFlag.HasSequence ? data.getUint16(sequenceAt) : -1;

  at = scanTlvBlock(memory, at, end, Scan.Tlvs, Control.Tlvs, row);
  if (at >= 0 && at < end) at = scanAddressBlocks(memory, at, end, row, addressLength);
  if (at < 0) return at;
  words[Control.Messages >> 2] = row + 1;
  markRows(words, row + 1);
  return at;
}

/** Returns where the messages begin, or -1. */
function scanPacketHeader(memory: Views, packet: number, start: number, length: number): number {
  if (length > Limit.PacketLength) return fail(memory, Fault.PacketTooLong, start + Limit.PacketLength);
  if (length === 0) return fail(memory, Fault.PacketHeaderTruncated, start);
  const end = start + length;
  const flags = memory.bytes[start];
  if (flags >> 4 !== 0) return fail(memory, Fault.PacketVersion, start);
  let at = start + 1;
  let sequence = -1;
  if (flags & PacketFlag.HasSequence) {
    if (at + 2 > end) return fail(memory, Fault.PacketHeaderTruncated, at);
    sequence = memory.data.getUint16(at);
    at += 2;
  }
  if (flags & PacketFlag.HasTlvs) at = scanTlvBlock(memory, at, end, Scan.PacketTlvs, Control.PacketTlvs, packet);
  if (at >= 0) memory.words[(Scan.PacketSequence >> 2) + packet] = sequence;
  return at;
}

function scanPacket(memory: Views, packet: number, start: number, length: number): void {
  const { words, data } = memory;
  const end = start + length;
  words[(Scan.PacketOffset >> 2) + packet] = start;
  words[(Scan.PacketLength >> 2) + packet] = length;
  let at = scanPacketHeader(memory, packet, start, length);
  if (at < 0) {
    words[(Scan.PacketSequence >> 2) + packet] = -1;
    discard(memory, packet, start, start, end);
    return;
  }
  words[Control.AddressLimit >> 2] = words[Control.Addresses >> 2] + Limit.Addresses;
  words[Control.AttributeLimit >> 2] = words[Control.Attributes >> 2] + Limit.Attributes;
  while (at < end) {
    const next = at + data.getUint16(at + 2);
    if (next < at + MessageSize.FixedHeader || next > end) {
      if (at + MessageSize.FixedHeader > end) fail(memory, Fault.MessageHeaderTruncated, at);
      else fail(memory, Fault.MessageSize, at + 2);
      discard(memory, packet, start, at, end);
      return;
    }
    const timeTlvs = words[Control.TimeTlvs >> 2];
    if (scanMessage(memory, packet, at, next) < 0) {
      const row = words[Control.Messages >> 2];
      words[Control.Tlvs >> 2] = words[(Scan.MessageTlvStart >> 2) + row];
      words[Control.Addresses >> 2] = words[(Scan.MessageAddressStart >> 2) + row];
      words[Control.Attributes >> 2] = words[(Scan.MessageAttributeStart >> 2) + row];
      words[Control.TimeTlvs >> 2] = timeTlvs;
      discard(memory, packet, start, at, next);
    }
    at = next;
  }
}

export function scanPackets(
  memory: Views,
  bytes: number,
  size: number,
  offsets: number,
  lengths: number,
  count: number,
): number {
  const { words } = memory;
  clearTables(memory);
  storeVectors(words);
  markRows(words, 0);
  const most = Math.min(count, Chunk.Packets);
  let packet = 0;
  for (let octets = 0; packet < most && octets < Chunk.Octets; packet++) {
    const mostRows = packet < Chunk.EnoughPackets ? Chunk.Rows : Chunk.EnoughRows;
    if (words[Control.Addresses >> 2] >= mostRows || words[Control.Attributes >> 2] >= mostRows) break;
    const offset = words[(offsets >> 2) + packet];
    const length = words[(lengths >> 2) + packet];
    if (!isInside(offset, length, size)) break;
    scanPacket(memory, packet, bytes + offset, length);
    octets += length;
  }
  if (!memory.littleEndian) turnAddresses(memory);
  return packet;
}
