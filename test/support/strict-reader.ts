// A reader of RFC 5444 §5 that shares nothing with the package. It is for what we write, so it also refuses the legal
// layouts that the writer promises to avoid.

import { hex } from "./bytes.js";

function demand(condition, rule) {
  if (!condition) throw new Error(`the strict reader refuses ${rule}`);
}

function cursorOver(bytes) {
  let at = 0;
  const take = (count) => {
    demand(at + count <= bytes.length, "a field that runs past its container");
    at += count;
    return bytes.subarray(at - count, at);
  };
  const octet = () => take(1)[0];
  return { take, octet, uint16: () => 256 * octet() + octet(), rest: () => bytes.subarray(at) };
}

/** A TLV as text: its full type, and its value unless it has none. */
export const tlvText = (fullType, value) => (value?.length ? `${fullType}=${hex(value)}` : `${fullType}`);

/** An address with its TLVs as text, whatever their order. */
export const entryText = (address, prefixLength, tlvs) =>
  [`${hex(address)}/${prefixLength}`, ...tlvs.toSorted()].join(" ");

/** The TLVs of a block, in a list for each of `count` addresses. A Packet or Message TLV Block has a count of 0. */
function readTlvs(outer, count, shortIndexes) {
  const lists = Array.from({ length: count || 1 }, () => []);
  for (const input = cursorOver(outer.take(outer.uint16())); input.rest().length > 0; ) {
    const [type, flags] = input.take(2);
    const fullType = 256 * type + (flags & 128 ? input.octet() : 0);
    demand((flags & 3) === 0 && (flags & 96) !== 96, "these <tlv-flags>");
    demand(flags & 16 || !(flags & 12), "a length flag with no value");
    demand(count > 0 || !(flags & 100), "an index or multivalue outside an Address Block");
    demand(count < 128 || !(flags & 96), "an index in a block of more than 127 addresses");
    demand(!(flags & 4) || flags & 32 || (shortIndexes && !(flags & 64)), "multivalue without both indexes");
    const start = flags & 96 ? input.octet() : 0;
    const stop = flags & 32 ? input.octet() : flags & 64 ? start : lists.length - 1;
    demand(start <= stop && stop < lists.length, "an index outside its block");
    const value = input.take(flags & 16 ? (flags & 8 ? input.uint16() : input.octet()) : 0);
    const single = flags & 4 ? value.length / (stop - start + 1) : value.length;
    demand(Number.isInteger(single), "a multivalue that does not divide");
    for (let at = start; at <= stop; at++) {
      const from = flags & 4 ? (at - start) * single : 0;
      lists[at].push(tlvText(fullType, value.subarray(from, from + single)));
    }
  }
  return lists;
}

function readBlock(input, length, shortIndexes) {
  const [count, flags] = input.take(2);
  demand(count > 0 && (flags & 7) === 0 && (flags & 96) !== 96 && (flags & 24) !== 24, "this block's count or flags");
  const head = input.take(flags & 128 ? input.octet() : 0);
  const tailLength = flags & 96 ? input.octet() : 0;
  const tail = flags & 64 ? input.take(tailLength) : new Uint8Array(tailLength);
  const mid = length - head.length - tailLength;
  demand(
    mid > 0 && (head.length > 0 || !(flags & 128)) && (tailLength > 0 || !(flags & 96)),
    "an empty Head, Mid or Tail",
  );
  const addresses = Array.from({ length: count }, () => Buffer.concat([head, input.take(mid), tail]));
  const prefixes = input.take(flags & 16 ? 1 : flags & 8 ? count : 0);
  demand(Math.max(...prefixes) <= 8 * length, "a prefix longer than its address");
  const tlvs = readTlvs(input, count, shortIndexes);
  return addresses.map((address, at) => entryText(address, prefixes[at] ?? prefixes[0] ?? 8 * length, tlvs[at]));
}

function readMessage(bytes, shortIndexes) {
  const input = cursorOver(bytes);
  const [type, flags] = input.take(4);
  const header = { type, addressLength: (flags & 15) + 1 };
  if (flags & 128) header.originator = Uint8Array.from(input.take(header.addressLength));
  if (flags & 64) header.hopLimit = input.octet();
  if (flags & 32) header.hopCount = input.octet();
  if (flags & 16) header.sequence = input.uint16();
  const [tlvs] = readTlvs(input, 0, false);
  const entries = [];
  while (input.rest().length > 0) entries.push(...readBlock(input, header.addressLength, shortIndexes));
  return { header, tlvs, entries: entries.sort() };
}

/** A packet's header, and its messages as bytes. `read` turns one into `{ header, tlvs, entries }`. */
export function readStrictly(packet, { shortIndexes = false } = {}) {
  const input = cursorOver(packet);
  const flags = input.octet();
  demand((flags & ~12) === 0, "this version or these <pkt-flags>");
  const sequence = flags & 8 ? input.uint16() : undefined;
  const tlvs = flags & 4 ? readTlvs(input, 0, false)[0] : undefined;
  const messages = [];
  while (input.rest().length > 0) {
    const size = 256 * input.rest()[2] + input.rest()[3];
    demand(size >= 6, "a message of under six octets");
    const bytes = input.take(size);
    messages.push({ bytes, read: () => readMessage(bytes, shortIndexes) });
  }
  return { sequence, tlvs, messages };
}
