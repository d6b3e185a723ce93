// Objects to bytes, in one pass that checks each field as it writes it. Lengths are filled in afterwards.
// Whatever is written here, the kernel reads without discarding anything.

import { Limit } from "../../assembly/shared/layout.js";
import { AddressFlag, MessageFlag, PacketFlag, TlvFlag } from "../../assembly/shared/wire.js";
import { checkBytes, checkFlag, checkInteger, checkObject } from "../common/arguments.js";
import type { OwnedBytes } from "../common/octets.js";
import { readAddress } from "./address.js";
import { chooseShape } from "./block-shape.js";
import { checkOctet, checkUnindexed, countOf, fullTypeOf, indexStopOf, Max, optionalList, within } from "./fields.js";
import { countRows, faultOf } from "./message-bytes.js";
import type { AddressBlockInit, AddressTlv, EncodeOptions, MessageInit, PacketInit, TlvLayout } from "./types.js";
import { deliver, type Writer, withWriter } from "./writer.js";

/** The <tlv-flags> that a layout asks for, with both index flags standing for `shortIndexes`. */
function layoutFlags(layout: TlvLayout, compact: boolean): number {
  const { zeroExtension, longLength, shortIndexes, reserved = 0 } = checkObject(layout, ".layout");
  let flags = checkInteger(reserved, ".layout.reserved", 0, TlvFlag.Reserved);
  if (checkFlag(zeroExtension, ".layout.zeroExtension") && !compact) flags |= TlvFlag.HasExtension;
  if (checkFlag(longLength, ".layout.longLength") && !compact) flags |= TlvFlag.HasLongLength;
  if (checkFlag(shortIndexes, ".layout.shortIndexes")) flags |= TlvFlag.AnyIndex;
  return flags;
}

/** §5.4.1. `count` is the block's <num-addr>, or 0 for a Packet TLV or a Message TLV. */
function writeTlv(writer: Writer, tlv: AddressTlv, count: number): void {
  const fullType = fullTypeOf(tlv);
  const { indexStart, indexStop, value, values, layout } = tlv;
  const asked = layout === undefined ? 0 : layoutFlags(layout, writer.compact);
  let flags = asked & (TlvFlag.HasExtension | TlvFlag.Reserved);
  if (fullType & 0xff) flags |= TlvFlag.HasExtension;

  const start = indexStart ?? 0;
  let stop = 0;
  if (count === 0) {
    checkUnindexed(tlv);
  } else {
    stop = indexStopOf(tlv, count);
    writer.attributes += stop - start + 1;
    // §5.4.1 wants both indexes on a multivalue TLV, although appendix C.2 and olsrd2 leave them out.
    const needsBoth = values !== undefined && !(asked & TlvFlag.AnyIndex);
    if (needsBoth || indexStop !== undefined) flags |= TlvFlag.HasMultiIndex;
    else if (indexStart !== undefined) flags |= stop > start ? TlvFlag.HasMultiIndex : TlvFlag.HasSingleIndex;
  }

  let length = 0;
  if (values !== undefined) {
    flags |= TlvFlag.HasValue | TlvFlag.IsMultivalue;
    length = values.length * values[0].length;
  } else if (value !== undefined) {
    flags |= TlvFlag.HasValue;
    length = checkBytes(value, ".value").length;
  }
  if (length > Max.Length) {
    throw new RangeError(
      `.${values ? "values" : "value"} has ${length} octets, but <length> holds at most ${Max.Length}`,
    );
  }
  if (flags & TlvFlag.HasValue)
    flags |= length > Max.ShortLength ? TlvFlag.HasLongLength : asked & TlvFlag.HasLongLength;

  writer.octet(fullType >> 8);
  writer.octet(flags);
  if (flags & TlvFlag.HasExtension) writer.octet(fullType & 0xff);
  if (flags & TlvFlag.AnyIndex) writer.octet(start);
  if (flags & TlvFlag.HasMultiIndex) writer.octet(stop);
  if (flags & TlvFlag.HasLongLength) writer.uint16(length);
  else if (flags & TlvFlag.HasValue) writer.octet(length);
  if (values !== undefined) for (const share of values) writer.copy(share, 0, share.length);
  else if (value !== undefined) writer.copy(value, 0, length);
}

/** §5.4. It gives up once it has passed `end`, and leaves the caller to notice. */
function writeTlvs(writer: Writer, list: readonly AddressTlv[] | undefined, count: number, end: number): void {
  const tlvs = optionalList(list, ".tlvs");
  const start = writer.at;
  writer.at += 2;
  let index = 0;
  try {
    for (; index < tlvs.length && writer.at <= end; index++) writeTlv(writer, tlvs[index], count);
  } catch (error) {
    throw within(`.tlvs[${index}]`, error);
  }
  writer.patch16(start, writer.at - start - 2);
}

/** §5.3. */
function writeBlock(writer: Writer, block: AddressBlockInit, end: number): void {
  const { addresses, tlvs, layout } = checkObject(block, "");
  const { rows } = writer;
  const count = countOf(addresses);
  let row = 0;
  try {
    for (; row < count; row++) rows.read(row, addresses[row], "");
  } catch (error) {
    throw within(`.addresses[${row}]`, error);
  }
  const { octets, prefixLengths, length } = rows;
  // A Mid of no octets is the one layout that is shorter than ours, so a compact try keeps it.
  const keep = !writer.compact || (layout?.headLength ?? 0) + (layout?.tailLength ?? 0) === length;
  const { flags, head, tail } = chooseShape(rows, count, keep ? layout : undefined);

  writer.addresses += count;
  writer.octet(count);
  writer.octet(flags);
  if (flags & AddressFlag.HasHead) writer.octet(head);
  writer.copy(octets, 0, head);
  if (flags & AddressFlag.AnyTail) writer.octet(tail);
  if (flags & AddressFlag.HasFullTail) writer.copy(octets, length - tail, tail);
  for (row = 0; row < count; row++) writer.copy(octets, row * Max.AddressLength + head, length - head - tail);
  if (flags & AddressFlag.AnyPrefix) writer.copy(prefixLengths, 0, flags & AddressFlag.HasMultiPrefix ? count : 1);
  writeTlvs(writer, tlvs, count, end);
}

/** §5.2. Returns whether the message fits <msg-size>. */
export function tryMessage(writer: Writer, message: MessageInit): boolean {
  const { type, addressLength, originator, hopLimit, hopCount, sequence } = message;
  const { rows } = writer;
  const start = writer.at;
  const end = start + Max.Length;
  rows.length = addressLength === undefined ? 0 : checkInteger(addressLength, ".addressLength", 1, Max.AddressLength);
  writer.octet(checkOctet(type, ".type"));
  writer.at += 3;
  let flags = 0;
  if (originator !== undefined) {
    flags |= MessageFlag.HasOriginator;
    const length = readAddress(originator, ".originator", writer.bytes, writer.at);
    rows.length ||= length;
    if (length !== rows.length)
      throw new RangeError(`.originator has ${length} octets, but addressLength is ${rows.length}`);
    writer.at += length;
  }
  if (hopLimit !== undefined) {
    flags |= MessageFlag.HasHopLimit;
    writer.octet(checkOctet(hopLimit, ".hopLimit"));
  }
  if (hopCount !== undefined) {
    flags |= MessageFlag.HasHopCount;
    writer.octet(checkOctet(hopCount, ".hopCount"));
  }
  if (sequence !== undefined) {
    flags |= MessageFlag.HasSequence;
    writer.uint16(checkInteger(sequence, ".sequence", 0, 0xffff));
  }
  writeTlvs(writer, message.tlvs, 0, end);
  const blocks = optionalList(message.blocks, ".blocks");
  let index = 0;
  try {
    for (; index < blocks.length && writer.at <= end; index++) writeBlock(writer, blocks[index], end);
  } catch (error) {
    throw within(`.blocks[${index}]`, error);
  }
  writer.bytes[start + 1] = flags | ((rows.length || 4) - 1);
  writer.patch16(start + 2, writer.at - start);
  return writer.at <= end;
}

/** Runs `write`, and if that does not fit, once more without the layouts that cost octets. */
function fitted<T>(writer: Writer, write: (writer: Writer, source: T) => boolean, source: T): boolean {
  const { at, addresses, attributes, compact } = writer;
  if (write(writer, source)) return true;
  Object.assign(writer, { at, addresses, attributes, compact: true });
  const fits = write(writer, source);
  writer.compact = compact;
  return fits;
}

/** Writes a message, given as an object or as bytes. Errors name fields relative to it. */
export function writeMessage(writer: Writer, message: MessageInit | Uint8Array): void {
  if (ArrayBuffer.isView(message)) {
    const cause = faultOf(checkBytes(message, ""));
    if (cause !== undefined) throw new RangeError(` is not one well-formed message: ${cause.message}`, { cause });
    const { addresses, attributes } = countRows(message);
    writer.addresses += addresses;
    writer.attributes += attributes;
    writer.copy(message, 0, message.length);
  } else if (!fitted(writer, tryMessage, checkObject(message, ""))) {
    throw new RangeError(` is longer than the ${Max.Length} octets that <msg-size> holds`);
  }
  if (writer.addresses > Limit.Addresses) {
    throw new RangeError(` takes the packet past its limit of ${Limit.Addresses} addresses`);
  }
  if (writer.attributes > Limit.Attributes) {
    throw new RangeError(` takes the packet past its limit of ${Limit.Attributes} (address, TLV) pairs`);
  }
}

function tryPacketTlvs(writer: Writer, tlvs: readonly AddressTlv[]): boolean {
  const end = writer.at + 2 + Max.Length;
  writeTlvs(writer, tlvs, 0, end);
  return writer.at <= end;
}

/** §5.1: writes the Packet Header. Errors name fields relative to the packet. */
export function writePacketHeader(writer: Writer, { sequence, tlvs, layout = {} }: PacketInit): void {
  const { reserved = 0 } = checkObject(layout, ".layout");
  let flags = checkInteger(reserved, ".layout.reserved", 0, PacketFlag.Reserved);
  if (sequence !== undefined) flags |= PacketFlag.HasSequence;
  if (tlvs !== undefined) flags |= PacketFlag.HasTlvs;
  writer.octet(flags);
  if (sequence !== undefined) writer.uint16(checkInteger(sequence, ".sequence", 0, 0xffff));
  if (tlvs !== undefined && !fitted(writer, tryPacketTlvs, tlvs)) {
    throw new RangeError(`.tlvs is longer than the ${Max.Length} octets that <tlvs-length> holds`);
  }
}

function tryPacket(writer: Writer, packet: PacketInit): boolean {
  writePacketHeader(writer, packet);
  const messages = optionalList(packet.messages, ".messages");
  let index = 0;
  try {
    for (; index < messages.length && writer.at <= Limit.PacketLength; index++) writeMessage(writer, messages[index]);
  } catch (error) {
    throw within(`.messages[${index}]`, error);
  }
  return writer.at <= Limit.PacketLength;
}

/**
 * The bytes of a packet. A decoded packet comes back byte for byte, less its `discarded` messages (§5.5).
 * @throws RangeError or TypeError, naming the field at fault.
 */
export function encodePacket(packet: PacketInit, options?: EncodeOptions): OwnedBytes {
  // Every field of a packet is optional, so these would otherwise pass for an empty one.
  const isMessage = "type" in checkObject(packet, "packet") && packet.messages === undefined;
  if (isMessage || Array.isArray(packet)) {
    throw new TypeError("packet must be an object such as { messages }, not a message or an array");
  }
  return withWriter((writer) => {
    try {
      if (!fitted(writer, tryPacket, packet)) {
        throw new RangeError(`.messages take the packet past its limit of ${Limit.PacketLength} octets`);
      }
    } catch (error) {
      throw within("packet", error);
    }
    return deliver(writer.bytes, writer.at, options);
  });
}

/**
 * The bytes of one message, with no Packet Header. A decoded message comes back byte for byte.
 * @throws RangeError or TypeError, naming the field at fault.
 */
export function encodeMessage(message: MessageInit, options?: EncodeOptions): OwnedBytes {
  return withWriter((writer) => {
    try {
      writeMessage(writer, message);
    } catch (error) {
      throw within("message", error);
    }
    return deliver(writer.bytes, writer.at, options);
  });
}
