import { describe, expect, test } from "vitest";
import {
  addressTimes,
  decodePacket,
  encodeMessage,
  encodePacket,
  listAddresses,
  packAddresses,
} from "../../bindings/manet/index.js";
import { withPlan } from "../../bindings/manet/pack.js";
import { hex } from "../support/bytes.js";
import { forAllDice, ipv4, meaning, octets, randomEntries, times } from "./support.js";

const size = (blocks) => encodeMessage({ type: 1, blocks }).length - 6;
const reread = (blocks) => decodePacket(encodePacket({ messages: [{ type: 1, blocks }] })).messages[0];
const someEntries = (dice) => randomEntries(dice, dice.chance(0.1) ? 100 + dice.below(400) : 1 + dice.below(25));

describe("packAddresses", () => {
  test("keeps the meaning, in layouts that peers accept", () => {
    forAllDice(250, (dice) => {
      const entries = someEntries(dice);
      const shortIndexes = dice.chance(0.3);
      const message = reread(packAddresses(entries, { shortIndexes }));
      expect(meaning(listAddresses(message))).toEqual(meaning(entries));
      for (const { addresses, tlvs, layout } of message.blocks) {
        expect(layout).toBeUndefined();
        if (addresses.length > 127) expect(tlvs.filter((tlv) => "indexStart" in tlv)).toEqual([]);
        if (!shortIndexes) expect(tlvs.filter((tlv) => tlv.values && !("indexStop" in tlv))).toEqual([]);
      }
    });
  });

  test("never writes a Head, a Tail or a Mid of no octets", () => {
    forAllDice(300, (dice) => {
      const entries = randomEntries(dice, 1 + dice.below(3), dice.pick([1, 2, 4]));
      for (const block of packAddresses(dice.chance(0.5) ? entries : [entries[0], entries[0]])) {
        const [, header, , , , , , flags, ...rest] = encodeMessage({ type: 1, blocks: [block] });
        const head = flags & 128 ? rest[0] : undefined;
        const tail = flags & 96 ? rest[flags & 128 ? 1 + head : 0] : undefined;
        expect([head, tail, (header & 15) + 1 - (head ?? 0) - (tail ?? 0)]).not.toContain(0);
      }
    });
  });

  test("gives the same bytes for the same entries in any order, and leaves them as they were", () => {
    forAllDice(100, (dice) => {
      const entries = someEntries(dice);
      const shuffled = dice.shuffle(entries).map((entry) => ({ ...entry, tlvs: dice.shuffle(entry.tlvs) }));
      const before = JSON.stringify(shuffled);
      const [one, other] = [entries, shuffled].map((list) =>
        hex(encodeMessage({ type: 1, blocks: packAddresses(list) })),
      );
      expect(other).toBe(one);
      expect(JSON.stringify(shuffled)).toBe(before);
    });
  });

  test("counts the octets that the encoder then writes", () => {
    forAllDice(150, (dice) => {
      withPlan(someEntries(dice), { shortIndexes: dice.chance(0.5) }, (packer) => {
        const octets = size(packer.blocks());
        expect([packer.fits(octets), packer.fits(octets - 1)]).toEqual([true, false]);
      });
    });
  });

  test("shares a Tail among addresses that do not sort together", () => {
    const entries = times(8, (at) => ({ address: `2001:db8:0:${1 + (at >> 1)}::${1 + (at & 1)}` }));
    // Two blocks, each with 4 octets of frame, 1 + 7 of Head, 1 + 8 of Tail and 4 Mids.
    expect(size(packAddresses(entries))).toBe(2 * (4 + 8 + 9 + 4));
  });

  test("sorts addresses so that like values make runs", () => {
    const entries = times(40, (at) => ({ address: ipv4(at), tlvs: [{ type: 9, value: octets(at & 1) }] }));
    expect(packAddresses(entries).map((block) => block.tlvs)).toEqual([
      [
        { type: 9, indexStart: 0, indexStop: 19, value: octets(0) },
        { type: 9, indexStart: 20, indexStop: 39, value: octets(1) },
      ],
    ]);
  });

  test("fills a block past 127 addresses only where no TLV needs an index", () => {
    const counts = (value, options) =>
      packAddresses(
        times(250, (at) => ({ address: ipv4(at), tlvs: [{ type: 9, value: value(at) }] })),
        options,
      ).map((block) => block.addresses.length);
    expect(counts(() => octets(1))).toEqual([250]);
    expect(counts((at) => octets(at), { shortIndexes: true })).toEqual([250]);
    expect(Math.max(...counts((at) => octets(at)))).toBeLessThanOrEqual(127);
  });

  test("lets no bad time spoil a good one", () => {
    const value = (at) => octets(at, at === 4 ? 255 : 1, 0x72);
    const blocks = packAddresses(times(9, (at) => ({ address: ipv4(at), tlvs: [{ type: 1, value: value(at) }] })));
    const tlvs = blocks.flatMap((block) => block.tlvs);
    expect(tlvs.filter((tlv) => tlv.value).map((tlv) => tlv.value)).toEqual([value(4)]);
    const sound = blocks.map((block) => ({ ...block, tlvs: block.tlvs.filter((tlv) => tlv.values) }));
    expect(addressTimes({ type: 1, blocks: sound }, 1).filter((seconds) => seconds === 20).length).toBe(8);
  });

  test("packs 10,000 addresses, nothing, and prefixes after a slash", () => {
    const entries = times(10000, (at) => ({
      address: ipv4(at * 3),
      prefixLength: 32,
      tlvs: [{ type: 9, value: octets(at % 5) }],
    }));
    expect(meaning(listAddresses(reread(packAddresses(entries))))).toEqual(meaning(entries));
    expect(packAddresses([])).toEqual([]);
    expect(packAddresses([{ address: "2001:DB8:0::/32", prefixLength: 32 }])).toEqual([
      { addresses: ["2001:db8::/32"], tlvs: [] },
    ]);
  });

  const address = "10.0.0.1";
  test.each([
    [{}, "entries must be an array"],
    [[address], "entries[0] must be an object"],
    [[{ address }, { address: "::1" }], "entries[1].address has 16 octets"],
    [[{ address, prefixLength: 33 }], "entries[0].prefixLength must"],
    [[{ address: `${address}/8`, prefixLength: 9 }], "entries[0].prefixLength is 9, but the address ends in /8"],
    [[{ address, tlvs: [{ type: 1 }, { type: 256 }] }], "entries[0].tlvs[1].type must"],
    [[{ address, tlvs: [{ type: 1, values: [] }] }], "entries[0].tlvs[0].values is allowed only"],
    [[{ address, tlvs: [{ type: 1, value: new Uint8Array(65536) }] }], "entries[0].tlvs[0].value has 65536 octets"],
    [Array(65537), "entries must hold at most 65536"],
    [[{ address, tlvs: Array(262145) }], "entries[0] passes the limit of 262144"],
  ])("names what is wrong (%#)", (entries, text) => expect(() => packAddresses(entries)).toThrow(text));
});
