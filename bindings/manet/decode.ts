// Bytes to objects. The kernel decides what is well formed; this file reads only what the kernel has passed,
// so it checks nothing.
//
// What a packet costs is the memory of its objects, most of all when a program keeps them. Each value must own its
// buffer, and so takes about 200 octets. The rest is kept small: addresses share their text, and every list is made
// or copied at its final length, because one that has grown has room for 17 elements or more.

import { AddressFlag, MessageFlag, PacketFlag, TlvFlag } from "../../assembly/shared/wire.js";
import { checkBytes } from "../common/arguments.js";
import { copyBytes, readUint16 } from "../common/octets.js";
import { packetError, packetRule } from "../kernel/rules/manet.js";
import { checkPacket, type Finding } from "../kernel/verdict.js";
import { AddressCache } from "./address-cache.js";
import { AddressRows } from "./address-rows.js";
import { layoutOf } from "./block-shape.js";
import { Max } from "./fields.js";
import type { AddressBlock, AddressTlv, Discarded, Message, Packet, TlvLayout } from "./types.js";

let blockRows: AddressRows | undefined;
let cache: AddressCache | undefined;

function addressText(bytes: Uint8Array, at: number, length: number, prefixLength: number): string {
  cache ??= new AddressCache();
  return cache.text(bytes, at, length, prefixLength);
}

function tlvLayout(flags: number, typeExtension: number, length: number): TlvLayout | undefined {
  const zeroExtension = (flags & TlvFlag.HasExtension) !== 0 && typeExtension === 0;
  const longLength = (flags & TlvFlag.HasLongLength) !== 0 && length <= Max.ShortLength;
  const shortIndexes = (flags & (TlvFlag.IsMultivalue | TlvFlag.HasMultiIndex)) === TlvFlag.IsMultivalue;
  const reserved = flags & TlvFlag.Reserved;
  if (!(zeroExtension || longLength || shortIndexes || reserved)) return undefined;
  const layout: TlvLayout = {};
  if (zeroExtension) layout.zeroExtension = true;
  if (longLength) layout.longLength = true;
  if (shortIndexes) layout.shortIndexes = true;
  if (reserved) layout.reserved = reserved;
  return layout;
}

/** Where the TLV Block that starts at `at` ends. */
const afterTlvs = (bytes: Uint8Array, at: number): number => at + 2 + readUint16(bytes, at);

/** §5.4: the TLV Block at `start`, which follows `count` addresses. */
function readTlvs(bytes: Uint8Array, start: number, count: number): AddressTlv[] {
  const tlvs: AddressTlv[] = [];
  for (let at = start + 2, end = afterTlvs(bytes, start); at < end; ) {
    // In V8 an empty literal has room for four fields, where `{ type }` would need a second object for the rest.
    const tlv = {} as AddressTlv;
    tlv.type = bytes[at++];
    const flags = bytes[at++];
    const typeExtension = flags & TlvFlag.HasExtension ? bytes[at++] : 0;
    if (typeExtension !== 0) tlv.typeExtension = typeExtension;
    let covered = count;
    if (flags & TlvFlag.AnyIndex) {
      tlv.indexStart = bytes[at++];
      covered = 1;
      if (flags & TlvFlag.HasMultiIndex) {
        tlv.indexStop = bytes[at++];
        covered += tlv.indexStop - tlv.indexStart;
      }
    }
    let length = 0;
    if (flags & TlvFlag.HasValue) {
      length = bytes[at++];
      if (flags & TlvFlag.HasLongLength) length = (length << 8) | bytes[at++];
      if (flags & TlvFlag.IsMultivalue) tlv.values = readValues(bytes, at, covered, length / covered);
      else tlv.value = copyBytes(bytes, at, at + length);
      at += length;
    }
    const layout = tlvLayout(flags, typeExtension, length);
    if (layout !== undefined) tlv.layout = layout;
    tlvs.push(tlv);
  }
  return tlvs.slice();
}

function readValues(bytes: Uint8Array, start: number, count: number, singleLength: number): Uint8Array[] {
  const values = new Array<Uint8Array>(count);
  for (let index = 0, at = start; index < count; index++, at += singleLength)
    values[index] = copyBytes(bytes, at, at + singleLength);
  return values;
}

/** §5.3: adds the Address Block at `start` to `message`, and returns where its TLV Block ends. */
function readBlock(bytes: Uint8Array, start: number, message: Message): number {
  const length = message.addressLength;
  const count = bytes[start];
  const flags = bytes[start + 1];
  let at = start + 2;
  const head = flags & AddressFlag.HasHead ? bytes[at++] : 0;
  const headAt = at;
  at += head;
  const tail = flags & AddressFlag.AnyTail ? bytes[at++] : 0;
  const tailAt = at;
  const fullTail = (flags & AddressFlag.HasFullTail) !== 0;
  if (fullTail) at += tail;
  const mid = length - head - tail;
  const prefixAt = at + count * mid;
  const prefixStep = flags & AddressFlag.HasMultiPrefix ? 1 : 0;

  blockRows ??= new AddressRows(Max.BlockAddresses);
  const rows = blockRows;
  const { octets, prefixLengths } = rows;
  rows.length = length;
  const addresses = new Array<string>(count);
  for (let index = 0; index < head; index++) octets[index] = bytes[headAt + index];
  for (let index = 0; index < tail; index++) octets[head + mid + index] = fullTail ? bytes[tailAt + index] : 0;
  for (let row = 0; row < count; row++) {
    rows.copyFirst(row);
    for (let index = 0, to = row * Max.AddressLength + head; index < mid; index++) octets[to++] = bytes[at++];
    prefixLengths[row] = flags & AddressFlag.AnyPrefix ? bytes[prefixAt + row * prefixStep] : 8 * length;
    addresses[row] = addressText(octets, row * Max.AddressLength, length, prefixLengths[row]);
  }
  if (flags & AddressFlag.AnyPrefix) at += prefixStep === 1 ? count : 1;

  const block: AddressBlock = { addresses, tlvs: readTlvs(bytes, at, count) };
  const layout = layoutOf(rows, count, { flags, head, tail });
  if (layout !== undefined) block.layout = layout;
  message.blocks.push(block);
  return afterTlvs(bytes, at);
}

/** §5.2: the message from `start` to `end`. Its fields are set in wire order, which is how JSON will show them. */
function readMessage(bytes: Uint8Array, start: number, end: number): Message {
  const flags = bytes[start + 1];
  const addressLength = (flags & MessageFlag.AddressLength) + 1;
  const message = { type: bytes[start], addressLength } as Message;
  let at = start + 4;
  if (flags & MessageFlag.HasOriginator) {
    message.originator = addressText(bytes, at, addressLength, 8 * addressLength);
    at += addressLength;
  }
  if (flags & MessageFlag.HasHopLimit) message.hopLimit = bytes[at++];
  if (flags & MessageFlag.HasHopCount) message.hopCount = bytes[at++];
  if (flags & MessageFlag.HasSequence) {
    message.sequence = readUint16(bytes, at);
    at += 2;
  }
  message.tlvs = readTlvs(bytes, at, 1);
  message.blocks = [];
  for (at = afterTlvs(bytes, at); at < end; ) at = readBlock(bytes, at, message);
  message.blocks = message.blocks.slice();
  return message;
}

/** The object for bytes that are known to be one well-formed message. */
export function buildMessage(bytes: Uint8Array): Message {
  return readMessage(bytes, 0, bytes.length);
}

/** `decodePacket` for bytes on which a kernel has already given these findings, in wire order. */
export function buildPacket(bytes: Uint8Array, findings: readonly Finding[]): Packet {
  const fatal = findings.find((finding) => finding.start === 0);
  if (fatal !== undefined) throw packetError(fatal.code, fatal.offset);

  const packet = {} as Packet;
  const flags = bytes[0];
  let at = 1;
  if (flags & PacketFlag.HasSequence) {
    packet.sequence = readUint16(bytes, at);
    at += 2;
  }
  if (flags & PacketFlag.HasTlvs) {
    packet.tlvs = readTlvs(bytes, at, 1);
    at = afterTlvs(bytes, at);
  }
  const messages: Message[] = [];
  const discarded: Discarded[] = [];
  while (at < bytes.length) {
    const start = at;
    if (discarded.length < findings.length && findings[discarded.length].start === start) {
      const { code, offset, length } = findings[discarded.length];
      at += length;
      discarded.push({
        index: messages.length,
        code,
        offset,
        reason: packetRule(code),
        bytes: copyBytes(bytes, start, at),
      });
    } else {
      at += readUint16(bytes, start + 2);
      messages.push(readMessage(bytes, start, at));
    }
  }
  packet.messages = messages.slice();
  packet.discarded = discarded;
  if (flags & PacketFlag.Reserved) packet.layout = { reserved: flags & PacketFlag.Reserved };
  return packet;
}

/**
 * One RFC 5444 packet as a plain object that shares no memory with `bytes`.
 * A malformed message goes into `discarded` and costs no other message (§5.5).
 * @throws DecodeError if the Packet Header is malformed.
 */
export function decodePacket(bytes: Uint8Array): Packet {
  return buildPacket(bytes, checkPacket(checkBytes(bytes, "bytes")));
}
