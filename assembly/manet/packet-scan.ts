// The RFC 5444 scan: packets (§5.1) and messages (§5.2). One pass checks every rule and writes rows as it goes; a
// malformed element (§5.5) then takes its rows back by resetting the counts.

import { clearTables, discard, fail, isInside, readUint16 } from "../control";
import { Fault } from "../shared/faults";
import { Chunk, Control, Limit, Scan } from "../shared/layout";
import { MessageFlag, MessageSize, PacketFlag } from "../shared/wire";
import { scanAddressBlock } from "./address-block";
import { storeVectors } from "./expand";
import { scanTlvBlock } from "./tlv-block";

/** The rows of the message at `row` begin, and those of the one before end, where the tables now end. */
function markRows(row: i32): void {
  store<i32>(row << 2, load<i32>(Control.Tlvs), Scan.MessageTlvStart);
  store<i32>(row << 2, load<i32>(Control.Addresses), Scan.MessageAddressStart);
  store<i32>(row << 2, load<i32>(Control.Attributes), Scan.MessageAttributeStart);
}

/** Writes the header's fields, and returns where they end. Those that are read from past the message are never kept. */
function scanMessageHeader(row: i32, start: i32, flags: i32, addressLength: i32): i32 {
  let at = start + MessageSize.FixedHeader;
  store<i32>(row << 2, flags & MessageFlag.HasOriginator ? at : -1, Scan.MessageOriginator);
  if (flags & MessageFlag.HasOriginator) at += addressLength;
  store<i16>(row << 1, flags & MessageFlag.HasHopLimit ? <i32>load<u8>(at++) : -1, Scan.MessageHopLimit);
  store<i16>(row << 1, flags & MessageFlag.HasHopCount ? <i32>load<u8>(at++) : -1, Scan.MessageHopCount);
  store<i32>(row << 2, flags & MessageFlag.HasSequence ? readUint16(at) : -1, Scan.MessageSequence);
  return flags & MessageFlag.HasSequence ? at + 2 : at;
}

/** Writes a message's rows. Returns `end`, or -1. */
function scanMessage(packet: i32, start: i32, end: i32): i32 {
  const row = load<i32>(Control.Messages);
  const flags = <i32>load<u8>(start, 1);
  const addressLength = (flags & MessageFlag.AddressLength) + 1;
  // Once the originator is known to fit, the fields after it are at least within the margin.
  if (start + MessageSize.FixedHeader + addressLength > end) {
    if (flags & MessageFlag.HasOriginator) return fail(Fault.MessageHeaderOverrun, start);
  }
  store<i32>(row << 2, packet, Scan.MessagePacket);
  store<i32>(row << 2, start, Scan.MessageOffset);
  store<u16>(row << 1, end - start, Scan.MessageLength);
  store<u8>(row, load<u8>(start), Scan.MessageType);
  store<u8>(row, addressLength, Scan.MessageAddressLength);
  // A message that is flooded has every field.
  let at =
    flags >= MessageFlag.All
      ? inline.always(scanMessageHeader(row, start, MessageFlag.All, addressLength))
      : inline.always(scanMessageHeader(row, start, flags, addressLength));
  if (at > end) return fail(Fault.MessageHeaderOverrun, start);

  at = inline.always(scanTlvBlock(at, end, Scan.Tlvs, Control.Tlvs, row, 0));
  while (<u32>at < <u32>end) at = inline.always(scanAddressBlock(at, end, row, addressLength));
  if (at < 0) return at;
  store<i32>(Control.Messages, row + 1);
  inline.always(markRows(row + 1));
  return at;
}

/** Returns where the messages begin, or -1. */
function scanPacketHeader(packet: i32, start: i32, length: u32): i32 {
  if (length > <u32>Limit.PacketLength) return fail(Fault.PacketTooLong, start + Limit.PacketLength);
  if (length === 0) return fail(Fault.PacketHeaderTruncated, start);
  const end = start + <i32>length;
  const flags = <i32>load<u8>(start);
  if (flags >> 4 !== 0) return fail(Fault.PacketVersion, start);
  let at = start + 1;
  let sequence = -1;
  if (flags & PacketFlag.HasSequence) {
    if (at + 2 > end) return fail(Fault.PacketHeaderTruncated, at);
    sequence = readUint16(at);
    at += 2;
  }
  if (flags & PacketFlag.HasTlvs) at = scanTlvBlock(at, end, Scan.PacketTlvs, Control.PacketTlvs, packet, 0);
  if (at >= 0) store<i32>(packet << 2, sequence, Scan.PacketSequence);
  return at;
}

function scanPacket(packet: i32, start: i32, length: u32): void {
  const end = start + <i32>length;
  store<i32>(packet << 2, start, Scan.PacketOffset);
  store<i32>(packet << 2, length, Scan.PacketLength);
  let at = inline.always(scanPacketHeader(packet, start, length));
  if (at < 0) {
    store<i32>(packet << 2, -1, Scan.PacketSequence);
    discard(packet, start, start, end);
    return;
  }
  store<i32>(Control.AddressLimit, load<i32>(Control.Addresses) + Limit.Addresses);
  store<i32>(Control.AttributeLimit, load<i32>(Control.Attributes) + Limit.Attributes);
  while (at < end) {
    // A size that is read from past the end cannot be both at least 4 and within the packet.
    const size = readUint16(at + 2);
    const next = at + size;
    if (((size - MessageSize.FixedHeader) | (end - next)) < 0) {
      if (at + MessageSize.FixedHeader > end) fail(Fault.MessageHeaderTruncated, at);
      else fail(Fault.MessageSize, at + 2);
      discard(packet, start, at, end);
      return;
    }
    const timeTlvs = load<i32>(Control.TimeTlvs);
    if (inline.always(scanMessage(packet, at, next)) < 0) {
      const slot = load<i32>(Control.Messages) << 2;
      store<i32>(Control.Tlvs, load<i32>(slot, Scan.MessageTlvStart));
      store<i32>(Control.Addresses, load<i32>(slot, Scan.MessageAddressStart));
      store<i32>(Control.Attributes, load<i32>(slot, Scan.MessageAttributeStart));
      store<i32>(Control.TimeTlvs, timeTlvs);
      discard(packet, start, at, next);
    }
    at = next;
  }
}

export function scanPackets(bytes: i32, size: u32, offsets: i32, lengths: i32, count: i32): i32 {
  clearTables();
  storeVectors();
  markRows(0);
  count = min(count, Chunk.Packets);
  let packet = 0;
  for (let octets: u32 = 0; packet < count && octets < <u32>Chunk.Octets; packet++) {
    const mostRows = packet < Chunk.EnoughPackets ? Chunk.Rows : Chunk.EnoughRows;
    if (max(load<i32>(Control.Addresses), load<i32>(Control.Attributes)) >= mostRows) break;
    const offset = load<u32>(offsets + (packet << 2));
    const length = load<u32>(lengths + (packet << 2));
    if (!isInside(offset, length, size)) break;
    inline.always(scanPacket(packet, bytes + <i32>offset, length));
    octets += length;
  }
  return packet;
}
