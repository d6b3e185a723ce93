// Fitting an MTU: many messages into few packets, and one long message into several short ones.

import { Limit } from "../../assembly/shared/layout.js";
import { checkArray } from "../common/arguments.js";
import { copyBytes, type OwnedBytes } from "../common/octets.js";
import { buildMessage } from "./decode.js";
import { encodeMessage, tryMessage, writeMessage } from "./encode.js";
import { Max, within } from "./fields.js";
import { listAddresses, visitBlocks } from "./list-addresses.js";
import { withPlan } from "./pack.js";
import { packetHeader } from "./packet-header.js";
import { isBrokenTime } from "./times.js";
import type { Message, MessageInit, PacketOptions, PackOptions } from "./types.js";
import { withWriter } from "./writer.js";

/**
 * Puts messages into as few packets as their order allows. A message that is given as bytes goes in unchanged.
 * No messages give no packets.
 * @throws RangeError or TypeError, naming the field at fault or the message that fits no packet.
 */
export function fillPackets(messages: readonly (MessageInit | Uint8Array)[], options: PacketOptions): OwnedBytes[] {
  checkArray(messages, "messages");
  const header = packetHeader(options);
  const { mtu, sequence } = options;
  const room = mtu - header.length;
  return withWriter((packet) =>
    withWriter((message) => {
      const packets: OwnedBytes[] = [];
      const finish = () => {
        if (sequence !== undefined) packet.patch16(1, (sequence + packets.length) % 0x10000);
        packets.push(copyBytes(packet.bytes, 0, packet.at));
        packet.clear();
      };
      for (let index = 0; index < messages.length; index++) {
        message.clear();
        try {
          writeMessage(message, messages[index]);
          if (message.at > room) {
            message.clear();
            message.compact = true;
            writeMessage(message, messages[index]);
            message.compact = false;
          }
          if (message.at > room)
            throw new RangeError(` has ${message.at} octets, but options.mtu leaves room for ${room}`);
        } catch (error) {
          throw within(`messages[${index}]`, error);
        }
        const full =
          packet.at + message.at > mtu ||
          packet.addresses + message.addresses > Limit.Addresses ||
          packet.attributes + message.attributes > Limit.Attributes;
        if (full) finish();
        if (packet.at === 0) packet.copy(header, 0, header.length);
        packet.copy(message.bytes, 0, message.at);
        packet.addresses += message.addresses;
        packet.attributes += message.attributes;
      }
      if (packet.at > 0) finish();
      return packets;
    }),
  );
}

/** Apart from a bad share, the other shares of a multivalue Time TLV would be read as times, as they are not now. */
function hasSpoiledTimes(message: MessageInit): boolean {
  let spoiled = false;
  visitBlocks(message, {
    tlv({ values }, fullType) {
      spoiled ||= values?.some((value) => isBrokenTime(fullType, value)) ?? false;
    },
  });
  return spoiled;
}

/**
 * Packs a message's addresses anew, into as many messages as it takes for each to fit a packet. Every address is in
 * exactly one of them with all its TLVs. Each has the message's header and Message TLVs, except that `sequence`
 * counts up, since receivers drop a repeated one as a duplicate.
 * @throws RangeError or TypeError, naming the field at fault or the address that fits no packet.
 */
export function splitMessage(message: MessageInit, options: PacketOptions & PackOptions): Message[] {
  const header = packetHeader(options);
  const space = Math.min(options.mtu - header.length, Max.Length);
  if (hasSpoiledTimes(message)) {
    const whole = fitting(message, space);
    if (whole !== undefined) return [whole];
    throw new RangeError(
      "message.blocks has a multivalue Time TLV that is no time-data, so it cannot be split (RFC 5497 §6.2)",
    );
  }
  return withPlan(listAddresses(message), options, (packer) => {
    // One address is enough for the encoder to infer the address length, or to find that the header disagrees.
    const sample = message.blocks?.slice(0, 1).map(({ addresses }) => ({ addresses: addresses.slice(0, 1) }));
    const { addressLength } = buildMessage(encodeMessage({ ...message, tlvs: [], blocks: sample }));
    const bare = encodeMessage({ ...message, addressLength, blocks: [] });
    const room = space - bare.length;
    if (room < 0) {
      throw new RangeError(
        `message has ${bare.length} octets with no address, but options.mtu leaves room for ${space}`,
      );
    }
    const fits = packer.fits(room);
    // The sender may have found a layout that we do not look for, and what fits is not to be split.
    const whole = fits ? undefined : fitting(message, space);
    if (whole !== undefined) return [whole];
    return (fits ? [packer.blocks()] : packer.parts(room)).map((blocks, index) => {
      const copy = buildMessage(bare);
      if (copy.sequence !== undefined) copy.sequence = (copy.sequence + index) % 0x10000;
      copy.blocks = blocks;
      return copy;
    });
  });
}

/** A copy of a sound message, if it has no more than `space` octets as it stands. */
function fitting(message: MessageInit, space: number): Message | undefined {
  return withWriter((writer) => {
    try {
      if (!tryMessage(writer, message) || writer.at > space) return undefined;
    } catch (error) {
      throw within("message", error);
    }
    return buildMessage(writer.bytes.subarray(0, writer.at));
  });
}
