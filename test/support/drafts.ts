// Drafts: messages as a caller gives them to a writer, made at random, and the check that packets say just what they do.

import { deepStrictEqual, ok } from "node:assert";
import { listAddresses, parseAddress } from "../../bindings/manet/index.js";
import { amidJunk } from "./bytes.js";
import { entryText, readStrictly, tlvText } from "./strict-reader.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** `{ header, tlvs, entries }`. A TLV is `[fullType, value]`, and an entry `{ address, prefixLength, tlvs }`. */
export function randomDraft(random, count) {
  const below = (limit) => Math.floor(random() * limit);
  const pick = (choices) => choices[below(choices.length)];
  // Few distinct octets, so that Heads, Tails and runs come about.
  const octets = (length) => Uint8Array.from(times(length, () => (random() < 0.7 ? pick([0, 0, 1, 255]) : below(256))));
  const length = pick([4, 4, 16, 16, 1 + below(16)]);
  const header = { type: below(256), addressLength: length };
  if (below(2)) header.originator = octets(length);
  if (below(2)) header.hopLimit = below(256);
  if (below(2)) header.hopCount = below(256);
  if (below(2)) header.sequence = pick([65535, below(65536)]);
  const fullType = () => pick([0, 256, 1792, 1792, 1793, 51200, below(65536)]);
  const kinds = times(pick([below(5), below(5), below(40)]), () => {
    const size = pick([0, 1, 1, 2, 2, 3, 4, 5, 17, random() < 0.1 ? 256 : 1]);
    return { type: fullType(), values: times(pick([1, 2, 3, 50]), () => octets(size)), share: pick([1, 1, 0.5, 0.1]) };
  });
  const subnets = times(pick([1, 2, 3, 40]), () => octets(length));
  const varying = [below(length), pick([length - 1, below(length)])];
  const prefixes = pick([[8 * length], [8], [0, 5, 8 * length]]);
  const entries = times(count, () => {
    const address = pick(subnets).slice();
    address[varying[0]] = below(pick([3, 256]));
    if (below(4) === 0) address[varying[1]] = below(256);
    const tlvs = kinds.filter(({ share }) => random() < share).map(({ type, values }) => [type, pick(values)]);
    return { address, prefixLength: pick(prefixes), tlvs: below(4) ? tlvs : tlvs.reverse() };
  });
  return { header, tlvs: times(below(3), () => [fullType(), octets(pick([0, 1, 2, 6]))]), entries };
}

const pairOf = ({ type, typeExtension = 0, value = new Uint8Array() }) => [256 * type + typeExtension, value];

/** A decoded message as a draft. */
export function draftOf(message) {
  const { type, addressLength, originator, hopLimit, hopCount, sequence } = message;
  const fields = {
    type,
    addressLength,
    originator: originator && parseAddress(originator),
    hopLimit,
    hopCount,
    sequence,
  };
  return {
    header: Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)),
    tlvs: message.tlvs.map(pairOf),
    entries: listAddresses(message).map(({ address, prefixLength, tlvs }) => ({
      address: parseAddress(address),
      prefixLength,
      tlvs: tlvs.map(pairOf),
    })),
  };
}

/** An upper bound on a packet of the draft with any one of its addresses. */
export function roomFor({ tlvs, entries }) {
  const sizeOf = (list) => list.reduce((sum, [, value]) => sum + 5 + value.length, 0);
  return 48 + sizeOf(tlvs) + entries.reduce((most, entry) => Math.max(most, sizeOf(entry.tlvs)), 0);
}

/** Gives each span inside junk, so that a read outside it shows. */
export function give(writer, { header, tlvs, entries }) {
  const span = (bytes) => [amidJunk(Uint8Array.of(0xee, ...bytes, 0xee)), 1];
  writer.message(header);
  for (const [type, value] of tlvs) writer.tlv(type, ...span(value), value.length);
  for (const entry of entries) {
    writer.address(...span(entry.address), entry.prefixLength);
    for (const [type, value] of entry.tlvs) writer.attribute(type, ...span(value), value.length);
  }
}

export const packetsOf = ({ bytes, offsets, lengths }) =>
  Array.from(offsets, (offset, at) => bytes.slice(offset, offset + lengths[at]));

const textsOf = (tlvs) => tlvs.map(([type, value]) => tlvText(type, value));

/** Throws unless the flush has these drafts in order, each whole or in parts, in packets as full as `mtu` allows. */
export function checkFlush(flushed, drafts, { mtu = 1232, shortIndexes = false } = {}) {
  const packets = packetsOf(flushed);
  const lists = packets.map((packet) => readStrictly(packet, { shortIndexes }).messages);
  for (const [at, packet] of packets.entries()) {
    ok(packet.length <= mtu && lists[at].length > 0, `packet ${at} has ${packet.length} octets`);
    ok(at === 0 || packets[at - 1].length + lists[at][0].bytes.length > mtu, `packet ${at} was begun too soon`);
  }
  const messages = lists.flat();
  deepStrictEqual(flushed.parts.length, drafts.length);
  let next = 0;
  for (const [at, { header, tlvs, entries }] of drafts.entries()) {
    const parts = messages.slice(next, next + flushed.parts[at]).map((message) => message.read());
    next += flushed.parts[at];
    ok(parts.length > 0, `message ${at} is missing`);
    for (const [index, part] of parts.entries()) {
      deepStrictEqual(
        part.header,
        "sequence" in header ? { ...header, sequence: (header.sequence + index) % 65536 } : header,
      );
      deepStrictEqual(part.tlvs, textsOf(tlvs));
    }
    deepStrictEqual(
      parts.flatMap((part) => part.entries).sort(),
      entries.map((entry) => entryText(entry.address, entry.prefixLength, textsOf(entry.tlvs))).sort(),
    );
  }
  deepStrictEqual(next, messages.length);
}
