// A second writer of RFC 5444, which shares nothing with the encoder. It takes every liberty that §5 allows, at
// random, and says what each packet means.

import fc from "fast-check";
import { hex, seededRandom } from "../support/bytes.js";

export const octets = (...values) => Uint8Array.from(values);
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const ipv4 = (number) => `10.${number >> 16}.${(number >> 8) & 255}.${number & 255}`;
const uint16 = (value) => [value >> 8, value & 255];

/** Runs `check` on seeded dice. */
export function forAllDice(numRuns, check) {
  fc.assert(
    fc.property(fc.noShrink(fc.noBias(fc.nat())), (seed) => void check(new Dice(seed))),
    { seed: 5444, numRuns },
  );
}

export class Dice {
  constructor(seed) {
    this.random = seededRandom(seed);
  }
  below = (limit) => Math.floor(this.random() * limit);
  chance = (share) => this.random() < share;
  pick = (choices) => choices[this.below(choices.length)];
  /** Few distinct values, so that Heads, Tails and runs come about. */
  octets = (count) => times(count, () => (this.chance(0.7) ? this.pick([0, 0, 1, 255]) : this.below(256)));
  shuffle = (list) =>
    list
      .map((item) => [this.random(), item])
      .sort(([one], [other]) => one - other)
      .map(([, item]) => item);
}

/** An address as text, with the platform's IPv6 printer. */
export function spell(bytes) {
  if (bytes.length === 4) return bytes.join(".");
  if (bytes.length !== 16) return hex(bytes).match(/../g).join("-");
  if (hex(bytes).startsWith("00000000000000000000ffff")) return `::ffff:${bytes.slice(12).join(".")}`;
  return new URL(`http://[${hex(bytes).match(/..../g).join(":")}]`).hostname.slice(1, -1);
}

function plain(type, typeExtension, value) {
  return { type, ...(typeExtension ? { typeExtension } : {}), ...(value ? { value: Uint8Array.from(value) } : {}) };
}

/** Writes a TLV Block, and adds what it says to each list of `owners`. */
function tlvBlock(dice, owners, indexed) {
  const body = times(dice.below(4), () => {
    const type = dice.below(4);
    const extension = dice.pick([[], [], [0], [7]]);
    const start = dice.below(owners.length);
    const indexes = indexed ? dice.pick([[], [start], [start, start + dice.below(owners.length - start)]]) : [];
    const covered = indexes.length ? owners.slice(indexes[0], indexes.at(-1) + 1) : owners;
    const hasValue = dice.chance(0.8);
    const multi = indexed && hasValue && dice.chance(0.5);
    const single = dice.pick(covered.length > 9 ? [0, 1, 2] : [0, 1, 1, 2, 3, 255, 256]);
    const shares = times(multi ? covered.length : 1, () => dice.octets(single));
    const value = hasValue ? shares.flat() : [];
    const long = hasValue && (value.length > 255 || dice.chance(0.2));
    for (const [at, owner] of covered.entries())
      owner.push(plain(type, extension[0], hasValue && shares[multi ? at : 0]));
    const flags = extension.length * 128 + [0, 64, 32][indexes.length] + hasValue * 16 + long * 8 + multi * 4;
    const length = long ? uint16(value.length) : hasValue ? [value.length] : [];
    return [type, flags + dice.pick([0, 0, 0, 1, 2, 3]), ...extension, ...indexes, ...length, ...value];
  }).flat();
  return [...uint16(body.length), ...body];
}

function addressBlock(dice, length, entries) {
  const count = dice.chance(0.03) ? dice.pick([128, 255]) : 1 + dice.below(5);
  const hasHead = dice.chance(0.6);
  const head = dice.octets(hasHead ? dice.below(length + 1) : 0);
  const tailFlag = dice.pick([0, 64, 32]);
  const tail = dice.octets(tailFlag ? dice.below(length - head.length + 1) : 0);
  if (tailFlag === 32) tail.fill(0);
  const mids = times(count, () => dice.octets(length - head.length - tail.length));
  const prefixFlag = dice.pick([0, 16, 8]);
  const prefixes = times({ 0: 0, 16: 1, 8: count }[prefixFlag], () => dice.pick([0, 7, 8 * length, 8 * length]));
  const added = mids.map((mid, at) => ({
    address: spell([...head, ...mid, ...tail]),
    prefixLength: prefixes[at] ?? prefixes[0] ?? 8 * length,
    tlvs: [],
  }));
  entries.push(...added);
  return [
    [count, hasHead * 128 + tailFlag + prefixFlag + dice.pick([0, 0, 0, 1, 7])],
    hasHead ? [head.length, ...head] : [],
    tailFlag ? [tail.length, ...(tailFlag === 64 ? tail : [])] : [],
    mids.flat(),
    prefixes,
    tlvBlock(
      dice,
      added.map((entry) => entry.tlvs),
      true,
    ),
  ].flat();
}

/** `{ bytes, header, tlvs, entries }` for a valid message. */
export function randomMessage(dice, addressLength = dice.pick([4, 4, 16, 16, 1 + dice.below(16)])) {
  const header = { type: dice.below(256), addressLength };
  const flags = dice.below(16) * 16;
  const originator = dice.octets(flags & 128 ? addressLength : 0);
  if (flags & 128) header.originator = spell(originator);
  const fields = [...originator];
  if (flags & 64) header.hopLimit = dice.pick([0, 1, 2, 255]);
  if (flags & 32) header.hopCount = dice.pick([0, 1, 253, 254, 255]);
  fields.push(...[header.hopLimit, header.hopCount].filter((field) => field !== undefined));
  if (flags & 16) {
    header.sequence = dice.below(65536);
    fields.push(...uint16(header.sequence));
  }
  const tlvs = [];
  const entries = [];
  const body = [
    fields,
    tlvBlock(dice, [tlvs], false),
    ...times(dice.below(4), () => addressBlock(dice, addressLength, entries)),
  ].flat();
  const bytes = Uint8Array.from([header.type, flags + addressLength - 1, ...uint16(4 + body.length), ...body]);
  return { bytes, header, tlvs, entries };
}

/** `{ bytes, sequence, tlvs, messages }` for a valid packet. */
export function randomPacket(dice) {
  const flags = dice.below(16);
  const sequence = flags & 8 ? dice.below(65536) : undefined;
  const tlvs = flags & 4 ? [] : undefined;
  const header = [flags, ...(flags & 8 ? uint16(sequence) : []), ...(tlvs ? tlvBlock(dice, [tlvs], false) : [])];
  const messages = times(dice.below(4), () => randomMessage(dice));
  const bytes = new Uint8Array(Buffer.concat([Uint8Array.from(header), ...messages.map((message) => message.bytes)]));
  return { bytes, sequence, tlvs, messages };
}

/** Addresses from a few subnets, with attributes that are common, rare, repeated, empty and long. */
export function randomEntries(dice, count, length = dice.pick([4, 16, 1 + dice.below(16)])) {
  const subnets = times(1 + dice.below(3), () => dice.octets(length));
  const varying = [dice.below(length), dice.pick([length - 1, dice.below(length)])];
  const prefixes = dice.pick([[8 * length], [8], [0, 5, 8 * length]]);
  const kinds = times(dice.below(5), () => {
    const size = dice.pick([-1, 0, 1, 1, 2, 2, 3, 5, count < 30 ? 256 : 1]);
    const values = times(dice.pick([1, 2, 3, 50]), () => size >= 0 && dice.octets(size));
    return {
      type: dice.pick([0, 1, 7, 7, 200]),
      extension: dice.pick([0, 0, 1]),
      values,
      share: dice.pick([1, 1, 0.5, 0.1]),
    };
  });
  return times(count, () => {
    const bytes = [...dice.pick(subnets)];
    bytes[varying[0]] = dice.below(256);
    bytes[varying[1]] = dice.below(3);
    const tlvs = kinds
      .filter(({ share }) => dice.chance(share))
      .map(({ type, extension, values }) => plain(type, extension, dice.pick(values)));
    return { address: spell(bytes), prefixLength: dice.pick(prefixes), tlvs };
  });
}

const tlvText = ({ type, typeExtension = 0, value }) => `${type}:${typeExtension}${value ? `=${hex(value)}` : ""}`;

/** Entries as lines of text, in their order. */
export const lines = (entries) =>
  entries.map(({ address, prefixLength, tlvs }) => [`${address}/${prefixLength}`, ...tlvs.map(tlvText)].join(" "));

/** What entries say, whatever the order of addresses and TLVs. */
export const meaning = (entries) =>
  entries
    .map(({ address, prefixLength, tlvs }) => [`${address}/${prefixLength}`, ...tlvs.map(tlvText).sort()].join(" "))
    .sort();
