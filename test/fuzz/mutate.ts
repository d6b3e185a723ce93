// Mutations that know the formats. Blind changes mostly break the outermost length, and get no further; these change
// one part and then mend the lengths around it, so the fault is met deep inside, or there is none.

import { damage, dice } from "../support/packets.js";

const u16 = (bytes, at) => (bytes[at] << 8) | bytes[at + 1];
const EDGES = [0, 1, 2, 3, 4, 7, 8, 15, 16, 17, 31, 32, 127, 128, 254, 255];

export const concat = (parts: Uint8Array[]): Uint8Array => Buffer.concat(parts);

/** One change to bytes of no known structure. */
export function mutateOctets(bytes: Uint8Array, roll): Uint8Array {
  const at = roll.int(0, Math.max(bytes.length - 1, 0));
  const how = roll.int(0, 11);
  if (how < 8) {
    const out = new Uint8Array(bytes);
    if (how < 3) out[at] ^= 1 << roll.int(0, 7);
    else if (how < 5) out[at] = roll.pick(EDGES);
    else if (how < 7) out[at] += roll.pick([-4, -2, -1, 1, 2, 4]);
    else out.fill(roll.pick([0, 255]), at, at + roll.pick([2, 4, 8]));
    return out;
  }
  const end = at + roll.pick([1, 2, 4, 8, roll.int(1, 40)]);
  if (how === 8) return bytes.subarray(0, at);
  if (how === 9) return concat([bytes.subarray(0, at), bytes.subarray(end)]);
  if (how === 10) return concat([bytes.subarray(0, end), bytes.subarray(at)]);
  return concat([bytes.subarray(0, at), Uint8Array.from(roll.octets(end - at)), bytes.subarray(at)]);
}

/** Drops, repeats or moves an item, or brings in one of `others`. */
export function mutateList(list, others, roll): void {
  const at = roll.int(0, list.length);
  const how = roll.int(0, 3);
  if (how === 0) list.splice(at, 1);
  else if (how === 1) list.splice(roll.int(0, list.length - 1), 0, ...list.splice(at, 1));
  else list.splice(at, 0, ...[roll.pick(how === 2 ? list : others)].filter((item) => item !== undefined));
}

/** The Packet Header, and then each message (RFC 5444 §5.1, §5.2). */
function packetParts(packet: Uint8Array): Uint8Array[] {
  let at = packet[0] & 8 ? 3 : 1;
  if (packet[0] & 4) at += 2 + u16(packet, at);
  const parts = [packet.subarray(0, at)];
  for (; at < packet.length; at += parts.at(-1).length)
    parts.push(packet.subarray(at, at + Math.max(u16(packet, at + 2), 4)));
  return parts;
}

/** Where a message's Address Blocks begin. */
function blocksAt(message: Uint8Array): number {
  const flags = message[1];
  const at = 4 + (flags & 0x80 ? (flags & 15) + 1 : 0) + ((flags >> 6) & 1) + ((flags >> 5) & 1) + ((flags >> 3) & 2);
  return at + 2 + u16(message, at);
}

export function mutatePacket(packet: Uint8Array, other: Uint8Array, random): Uint8Array {
  const roll = dice(random);
  if (roll.chance(0.2)) return damage(packet, random);
  const [header, ...messages] = packetParts(packet);
  if (messages.length === 0 || roll.chance(0.2)) mutateList(messages, packetParts(other).slice(1), roll);
  else {
    const at = roll.int(0, messages.length - 1);
    const message = messages[at];
    const changed = roll.chance(0.1)
      ? concat([message, message.subarray(blocksAt(message))])
      : mutateOctets(message, roll);
    messages[at] =
      changed.length < 4
        ? changed
        : concat([changed.subarray(0, 2), Uint8Array.of(changed.length >> 8, changed.length), changed.subarray(4)]);
  }
  return concat([header, ...messages]);
}

/** For each ForCES TLV that holds others, the octets before them. Operations have the types up to 14. */
function fixedPart(type: number, value: Uint8Array): number {
  if (type === 0x110) return 4 + 4 * u16(value, 2);
  return type <= 14 ? 0 : ({ 4096: 8, 273: 4, 276: 4 }[type] ?? value.length);
}

function readTlvs(bytes: Uint8Array, lists, depth = 0) {
  const list = [];
  for (let at = 0; at + 4 <= bytes.length; at += Math.max((u16(bytes, at + 2) + 3) & ~3, 4)) {
    const [type, value] = [u16(bytes, at), bytes.subarray(at + 4, at + u16(bytes, at + 2))];
    const fixed = depth < 100 ? fixedPart(type, value) : value.length;
    list.push({ type, head: value.subarray(0, fixed), inner: readTlvs(value.subarray(fixed), lists, depth + 1) });
  }
  if (list.length > 0) lists.push(list);
  return list;
}

function writeTlvs(list, out: number[]): number[] {
  for (const { type, head, inner } of list) {
    const start = out.length;
    out.push(type >> 8, type, 0, 0);
    for (const octet of head) out.push(octet);
    writeTlvs(inner, out);
    [out[start + 2], out[start + 3]] = [(out.length - start) >> 8, out.length - start];
    while (out.length % 4 !== 0) out.push(0);
  }
  return out;
}

const TLV_TYPES = [
  0, 1, 2, 5, 7, 8, 9, 12, 13, 14, 0x10, 0x11, 0x110, 0x111, 0x112, 0x113, 0x114, 0x115, 0x116, 0x117, 0x118, 0x1000,
];

export function mutateMessage(message: Uint8Array, other: Uint8Array, random): Uint8Array {
  const roll = dice(random);
  const lists = [];
  const tlvs = readTlvs(message.subarray(24), lists);
  if (lists.length === 0 || roll.chance(0.25)) return damage(message, random);
  const list = roll.pick(lists);
  const tlv = roll.pick(list);
  const how = roll.int(0, 9);
  if (how < 4) tlv.head = mutateOctets(tlv.head, roll);
  else if (how === 4) tlv.type = roll.pick(TLV_TYPES);
  else if (how === 5) list[list.indexOf(tlv)] = { type: 0x110, head: new Uint8Array(4), inner: [tlv] };
  else {
    const foreign = [];
    readTlvs(other.subarray(24), foreign);
    mutateList(list, roll.pick(foreign) ?? [], roll);
  }
  const out = new Uint8Array(writeTlvs(tlvs, [...message.subarray(0, 24)]));
  out.set([out.length >> 10, out.length >> 2], 2);
  return out;
}
