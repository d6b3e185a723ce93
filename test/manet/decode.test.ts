import { describe, expect, test } from "vitest";
import { Fault } from "../../assembly/shared/faults.js";
import {
  DecodeError,
  decodePacket,
  encodeMessage,
  encodePacket,
  listAddresses,
  messageTime,
} from "../../bindings/manet/index.js";
import { amidJunk, fromHex, hex } from "../support/bytes.js";
import edgeCases from "../vectors/manet-edge-cases.json";
import { forAllDice, lines, octets, randomPacket, times } from "./support.js";

const host = (last, tlvs = "") => `192.0.2.${last}/32${tlvs && ` 224:0=${tlvs}`}`;

/** Each vector's `expect` sentence, as something to compare. */
const EXPECTED = {
  "multivalue-no-index": { addresses: [host(1, "0a"), host(2, "0b"), host(3, "0c")] },
  "multivalue-range": { addresses: [host(1), host(2, "0b"), host(3, "0c")] },
  "tlv-gap": { addresses: [host(1, "aa"), host(2), host(3, "aa")] },
  "single-address-prefix": { addresses: ["192.0.2.0/24"] },
  "mixed-prefixes-zero-tail": { addresses: ["198.51.0.0/24", "198.18.0.0/15"] },
  "several-mids": { addresses: [host(1), host(2), host(3)] },
  "msg-tlv-no-addresses": { validity: 20 },
  "interval-and-validity": { interval: 2, validity: 20 },
  "time-code-255": { validity: 3932160 },
  "time-code-large": { validity: 3670016 },
  "time-by-hop-count": { validity: 5 },
  "time-vector-no-hop-count": { validity: 20 },
  "same-type-two-extensions": {
    message: {
      tlvs: [
        { type: 224, typeExtension: 1, value: octets(0xaa) },
        { type: 224, value: octets(0xbb) },
      ],
    },
  },
  "ext-length": {
    message: {
      tlvs: [
        { type: 224, value: octets(0xaa), layout: { longLength: true } },
        { type: 225, value: octets(0xbb) },
      ],
    },
  },
  forward: { message: { originator: "192.0.2.1", hopLimit: 2, hopCount: 0, sequence: 1 } },
  "head-length-0": { addresses: [host(1)] },
  "full-tail-length-0": { addresses: [host(1)] },
  "head-is-whole-address": { addresses: [host(1)] },
  "zero-tail-is-whole-address": { addresses: ["0.0.0.0/0"] },
  "head-plus-zero-tail-no-mid": { addresses: ["192.0.2.0/24"] },
  "block-of-130-with-index": { addresses: times(130, (at) => host(at + 1, at === 129 ? "aa" : "")) },
  "block-of-130-multivalue": { addresses: times(130, (at) => host(at + 1, hex([at + 1]))) },
  "two-octet-addresses": { addresses: ["00-01/16", "00-02/16"] },
  "reserved-bits-set": { addresses: [host(1)], message: { tlvs: [{ type: 224, value: octets(0xaa) }] } },
  "index-past-end": { code: Fault.TlvIndexRange },
  "index-start-after-stop": { code: Fault.TlvIndexOrder },
  "multivalue-length-not-multiple": { code: Fault.TlvMultivalueLength },
  "prefix-33": { code: Fault.AddressPrefixLength },
  "head-plus-tail-too-long": { code: Fault.AddressHeadTail },
  "index-on-message-tlv": { code: Fault.TlvIndexNotAllowed },
  "tlv-overruns-its-block": { code: Fault.TlvOverrun },
  "bad-message-then-good": { code: Fault.AddressCountZero, types: [225] },
};

describe("the edge cases", () => {
  test.each(edgeCases.filter(({ valid }) => valid))("$name: $expect", ({ name, hex: text }) => {
    const packet = decodePacket(fromHex(text));
    expect(hex(encodePacket(packet))).toBe(text);
    if (name === "empty-packet-tlv-block")
      return expect(packet).toStrictEqual({ tlvs: [], messages: [], discarded: [] });
    const { addresses = [], message = {}, interval, validity } = EXPECTED[name];
    expect(packet).toMatchObject({ messages: [message], discarded: [] });
    expect(lines(listAddresses(packet.messages[0]))).toEqual(addresses);
    expect([0, 1].map((type) => messageTime(packet.messages[0], type))).toEqual([interval, validity]);
  });

  test.each(edgeCases.filter(({ valid }) => !valid))("$name: $expect", ({ name, hex: text }) => {
    const { messages, discarded } = decodePacket(fromHex(text));
    expect(discarded[0]).toMatchObject({
      index: 0,
      code: EXPECTED[name].code,
      reason: expect.stringContaining("RFC 5444"),
    });
    expect(messages.map(({ type }) => type)).toEqual(EXPECTED[name].types ?? []);
  });
});

describe("decodePacket", () => {
  test("gives what any valid packet says, and encodePacket gives back its bytes", () => {
    forAllDice(500, (dice) => {
      const { bytes, sequence, tlvs, messages } = randomPacket(dice);
      const packet = structuredClone(decodePacket(amidJunk(bytes)));
      const said = (list) => list?.map(({ layout: _, ...tlv }) => tlv);
      expect([packet.sequence, said(packet.tlvs), packet.discarded]).toEqual([sequence, tlvs, []]);
      expect(packet.messages.length).toBe(messages.length);
      packet.messages.forEach((message, at) => {
        const { tlvs: messageTlvs, blocks: _, ...header } = message;
        expect([header, said(messageTlvs)]).toStrictEqual([messages[at].header, messages[at].tlvs]);
        expect(lines(listAddresses(message))).toEqual(lines(messages[at].entries));
        expect(hex(encodeMessage(message))).toBe(hex(messages[at].bytes));
      });
      expect(hex(encodePacket(packet))).toBe(hex(bytes));
    });
  });

  test("accounts for every octet of a damaged packet", () => {
    const outcomes = new Set();
    forAllDice(1000, (dice) => {
      const whole = randomPacket(dice).bytes;
      const bytes = whole.slice(0, dice.chance(0.2) ? dice.below(whole.length) : undefined);
      bytes[dice.below(Math.min(bytes.length, 60))] ^= 1 << dice.below(8);
      let packet = null;
      try {
        packet = decodePacket(bytes);
      } catch (error) {
        outcomes.add("refused");
        return expect(error).toBeInstanceOf(DecodeError);
      }
      outcomes.add(packet.discarded.length > 0 ? "discarded" : "valid");
      const pieces = packet.messages.map((message) => hex(encodeMessage(message)));
      for (const { index, bytes: dropped } of packet.discarded.toReversed()) pieces.splice(index, 0, hex(dropped));
      expect(hex(encodePacket({ ...packet, messages: [] })) + pieces.join("")).toBe(hex(bytes));
    });
    expect(outcomes.size).toBe(3);
  });

  test("sets a bad message aside, and encodePacket leaves it out", () => {
    const packet = decodePacket(fromHex("00 010300060000 0203000a000000000000 030300060000 0403"));
    expect(packet.messages.map(({ type }) => type)).toEqual([1, 3]);
    expect(packet.discarded).toMatchObject([
      { index: 1, code: Fault.AddressCountZero, offset: 13, bytes: fromHex("0203000a000000000000") },
      { index: 2, code: Fault.MessageHeaderTruncated, bytes: fromHex("0403") },
    ]);
    expect(encodePacket(packet)).toEqual(fromHex("00 010300060000 030300060000"));
  });

  test.each([
    ["", Fault.PacketHeaderTruncated],
    ["10", Fault.PacketVersion],
    ["0800", Fault.PacketHeaderTruncated],
    ["040003 014000", Fault.TlvIndexNotAllowed],
  ])("throws for the Packet Header %j", (text, code) => {
    expect(() => decodePacket(fromHex(text))).toThrow(expect.objectContaining({ name: "DecodeError", code }));
  });

  test("refuses what is not bytes", () => expect(() => decodePacket("00")).toThrow(/^bytes must be a Uint8Array/));

  test("copies values out of a Buffer", () => {
    const bytes = Buffer.from("00e003000a000401100172", "hex");
    const packet = decodePacket(bytes);
    bytes.fill(0);
    expect(packet.messages[0].tlvs).toStrictEqual([{ type: 1, value: octets(0x72) }]);
  });

  test("names each liberty that the sender took", () => {
    const packet = decodePacket(fromHex("03 e0030017 0000 01ad 01c0 01 0002 20 0007 e0df00 00 0001 aa"));
    expect(packet.layout).toEqual({ reserved: 3 });
    expect(packet.messages[0].blocks).toStrictEqual([
      {
        addresses: ["192.0.2.0"],
        tlvs: [
          {
            type: 224,
            indexStart: 0,
            values: [octets(0xaa)],
            layout: { zeroExtension: true, longLength: true, shortIndexes: true, reserved: 3 },
          },
        ],
        layout: { headLength: 1, tailLength: 1, zeroTail: true, prefixLengths: "multiple", reserved: 5 },
      },
    ]);
  });
});

describe("listAddresses", () => {
  test("gives copies, and one copy of a single value", () => {
    const tlvs = [
      { type: 1, value: octets(1) },
      { type: 2, values: [octets(2), octets(3)] },
    ];
    const [one, other] = listAddresses({ blocks: [{ addresses: ["0a", "0b/4"], tlvs }] });
    expect(other).toStrictEqual({
      address: "0b",
      prefixLength: 4,
      tlvs: [
        { type: 1, value: octets(1) },
        { type: 2, value: octets(3) },
      ],
    });
    expect(one.tlvs[0].value).toBe(other.tlvs[0].value);
    expect(one.tlvs[0].value).not.toBe(tlvs[0].value);
    expect(one.tlvs[1].value).not.toBe(tlvs[1].values[0]);
  });

  const full = times(255, () => "0a");
  test.each([
    [[{ addresses: ["0a", "x"] }], "message.blocks[0].addresses[1] must be an IPv4"],
    [[{ addresses: ["0a"], tlvs: [{ type: 1, indexStart: 1 }] }], "message.blocks[0].tlvs[0].indexStart must"],
    [[{ addresses: ["0a"], tlvs: [{ type: 1, value: "aa" }] }], "message.blocks[0].tlvs[0].value must be a Uint8Array"],
    [times(258, () => ({ addresses: full })), "message.blocks[257] passes the limit of 65536 addresses"],
    [
      [{ addresses: full, tlvs: times(1029, () => ({ type: 9 })) }],
      "message.blocks[0].tlvs[1028] passes the limit of 262144",
    ],
  ])("names what is wrong (%#)", (blocks, text) => expect(() => listAddresses({ blocks })).toThrow(text));
});
