// The two levels at which an ICV can stand. Each is cut into its TLVs and what lies around them, and put together
// again, with no octet spelt anew: a signature covers the sender's layout too.

import { Limit } from "../../assembly/shared/layout.js";
import { PacketFlag, TlvFlag } from "../../assembly/shared/wire.js";
import type { DecodeError } from "../common/decode-error.js";
import { type OwnedBytes, readUint16 } from "../common/octets.js";
import { packetError } from "../kernel/rules/manet.js";
import { checkPacket } from "../kernel/verdict.js";
import { Max } from "../manet/fields.js";
import { faultOf, hopLimitAt, sequenceAt, tlvBlockAt } from "../manet/message-bytes.js";

/** A Packet TLV or a Message TLV as it stands on the wire. */
export interface WireTlv {
  type: number;
  extension: number;
  value: Uint8Array;
  /** The whole TLV. */
  bytes: Uint8Array;
}

/** Views of a message or a packet. */
export interface Pieces {
  /** What comes before the TLV Block. */
  header: Uint8Array;
  tlvs: WireTlv[];
  /** What comes after it. */
  body: Uint8Array;
}

/** Messages or packets. */
export interface Level {
  name: string;
  /** Why the bytes are malformed, if they are. */
  fault(bytes: Uint8Array): DecodeError | undefined;
  /** Takes bytes that have no fault. */
  cut(bytes: Uint8Array): Pieces;
  /** @throws RangeError if the result is too long. */
  join(pieces: Pieces): OwnedBytes;
  /** The octets that an ICV covers, from pieces that have no ICV. */
  covered(pieces: Pieces): Uint8Array;
}

function cutAround(bytes: Uint8Array, blockAt: number): Pieces {
  const end = blockAt + 2 + readUint16(bytes, blockAt);
  const tlvs: WireTlv[] = [];
  for (let at = blockAt + 2; at < end; ) {
    const start = at;
    const type = bytes[at++];
    const flags = bytes[at++];
    const extension = flags & TlvFlag.HasExtension ? bytes[at++] : 0;
    let length = flags & TlvFlag.HasValue ? bytes[at++] : 0;
    if (flags & TlvFlag.HasLongLength) length = (length << 8) | bytes[at++];
    at += length;
    tlvs.push({ type, extension, value: bytes.subarray(at - length, at), bytes: bytes.subarray(start, at) });
  }
  return { header: bytes.subarray(0, blockAt), tlvs, body: bytes.subarray(end) };
}

function setUint16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >> 8;
  bytes[at + 1] = value;
}

function checkLength(what: string, length: number, most: number): void {
  if (length > most) throw new RangeError(`${what} would have ${length} octets once signed, but may have only ${most}`);
}

function joinAround({ header, tlvs, body }: Pieces, hasBlock: boolean): OwnedBytes {
  const blockLength = tlvs.reduce((sum, tlv) => sum + tlv.bytes.length, 0);
  checkLength("the TLV Block", blockLength, Max.Length);
  let at = header.length + (hasBlock ? 2 : 0);
  const bytes = new Uint8Array(at + blockLength + body.length);
  bytes.set(header);
  if (hasBlock) setUint16(bytes, header.length, blockLength);
  for (const tlv of tlvs) {
    bytes.set(tlv.bytes, at);
    at += tlv.bytes.length;
  }
  bytes.set(body, at);
  return bytes;
}

function joinMessage(pieces: Pieces): OwnedBytes {
  const bytes = joinAround(pieces, true);
  checkLength("the message", bytes.length, Max.Length);
  setUint16(bytes, 2, bytes.length);
  return bytes;
}

/** RFC 7182 §9.1: the hop fields count as 0, so that a forwarded message still verifies. */
export const MESSAGE: Level = {
  name: "message",
  fault: faultOf,
  cut: (bytes) => cutAround(bytes, tlvBlockAt(bytes[1])),
  join: joinMessage,
  covered: (pieces) => joinMessage(pieces).fill(0, hopLimitAt(pieces.header[1]), sequenceAt(pieces.header[1])),
};

function joinPacket(pieces: Pieces): OwnedBytes {
  const hasBlock = pieces.tlvs.length > 0;
  const bytes = joinAround(pieces, hasBlock);
  checkLength("the packet", bytes.length, Limit.PacketLength);
  bytes[0] = hasBlock ? bytes[0] | PacketFlag.HasTlvs : bytes[0] & ~PacketFlag.HasTlvs;
  return bytes;
}

/** RFC 7182 §8.1: a TLV Block that is left empty goes altogether. The messages count as they are, malformed or not. */
export const PACKET: Level = {
  name: "packet",
  fault(bytes) {
    const fatal = checkPacket(bytes).find((finding) => finding.start === 0);
    return fatal && packetError(fatal.code, fatal.offset);
  },
  cut(bytes) {
    const end = bytes[0] & PacketFlag.HasSequence ? 3 : 1;
    if (bytes[0] & PacketFlag.HasTlvs) return cutAround(bytes, end);
    return { header: bytes.subarray(0, end), tlvs: [], body: bytes.subarray(end) };
  },
  join: joinPacket,
  covered: joinPacket,
};
