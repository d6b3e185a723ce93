import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { DecodeError, decodePacket, encodeMessage, encodePacket, listAddresses } from "../../bindings/manet/index.js";
import { fromHex, hex } from "../support/bytes.js";
import { forAllDice, ipv4, lines, octets, randomMessage, spell, times } from "./support.js";

const reread = (message) => decodePacket(encodePacket({ messages: [message] })).messages[0];
const withBlock = (block) => ({ type: 1, blocks: [{ addresses: ["10.0.0.1", "10.0.0.2"], ...block }] });
const withTlv = (tlv) => withBlock({ tlvs: [{ type: 9, ...tlv }] });
const filler = (length, layout) => ({ type: 9, value: new Uint8Array(length), layout });

describe("objects written by hand", () => {
  test.each([
    [{}, "00"],
    [{ sequence: 258, tlvs: [] }, "0c 0102 0000"],
    [{ messages: [{ type: 7 }] }, "00 07030006 0000"],
    [{ messages: [{ type: 7, addressLength: 6 }] }, "00 07050006 0000"],
    [{ messages: [{ type: 7, originator: "0a-0b", hopCount: 0 }] }, "00 07a10009 0a0b 00 0000"],
    [{ messages: [{ type: 7, blocks: [{ addresses: ["::/0"] }] }] }, "00 070f000d 0000 0130 0f 00 00 0000"],
    [
      {
        messages: [
          {
            type: 7,
            tlvs: [
              { type: 1, typeExtension: 0 },
              { type: 2, value: octets() },
            ],
          },
        ],
      },
      "00 0703000b 0005 0100 021000",
    ],
    [{ messages: [fromHex("07030006 0000"), { type: 8 }] }, "00 07030006 0000 08030006 0000"],
  ])("%j", (packet, text) => expect(encodePacket(packet)).toEqual(fromHex(text)));

  test.each([
    [{ values: [octets(5), octets(6)] }, "09 34 00 01 02 0506"],
    [{ indexStart: 1, values: [octets(5)] }, "09 34 01 01 01 05"],
    [{ indexStart: 0, values: [octets(5), octets(6)], layout: { shortIndexes: true } }, "09 34 00 01 02 0506"],
    [{ indexStop: 0 }, "09 20 00 00"],
    [{ layout: { longLength: true } }, "09 00"],
    [{ values: runInNewContext("[Uint8Array.of(5), Uint8Array.of(6)]") }, "09 34 00 01 02 0506"],
  ])("an Address Block TLV (%#)", (tlv, text) =>
    expect(encodeMessage(withTlv(tlv)).subarray(16)).toEqual(fromHex(text)),
  );

  test("a getter may encode while it is being read", () => {
    const tlv = {
      type: 9,
      get value() {
        return encodeMessage({ type: 2 });
      },
    };
    expect(encodeMessage({ type: 1, tlvs: [tlv] })).toEqual(fromHex("0103000f 0009 091006 020300060000"));
  });
});

describe("decoded objects that were edited", () => {
  test("say what they were changed to, whatever their layouts", () => {
    forAllDice(400, (dice) => {
      const { bytes, header, entries } = randomMessage(dice);
      const [message] = decodePacket(octets(0, ...bytes)).messages;
      let base = 0;
      for (const block of message.blocks) {
        const at = dice.below(block.addresses.length);
        const entry = entries[base + at];
        if (dice.chance(0.7)) entry.address = spell(dice.octets(header.addressLength));
        if (dice.chance(0.5)) entry.prefixLength = dice.below(9);
        block.addresses[at] = `${entry.address}/${entry.prefixLength}`;
        base += block.addresses.length;
      }
      const longer = (tlv) => tlv.value && Object.assign(tlv, { value: octets(...tlv.value, 1) });
      message.tlvs.forEach(longer);
      const back = reread(message);
      expect(lines(listAddresses(back))).toEqual(lines(entries));
      expect(back.tlvs.map(({ value }) => value)).toEqual(message.tlvs.map(({ value }) => value));
    });
  });

  test("drop a Head and a Tail that would overlap", () => {
    const message = { type: 1, blocks: [{ addresses: ["1.2.3.4"], layout: { headLength: 3, tailLength: 3 } }] };
    expect(encodeMessage(message)).toEqual(fromHex("0103000e 0000 0100 01020304 0000"));
  });

  test("drop longer encodings that would overflow <msg-size>", () => {
    const blocks = [
      { addresses: ["1.2.3.4"], layout: { headLength: 0 } },
      { addresses: ["0.0.0.0"], layout: { tailLength: 4, zeroTail: true } },
      { addresses: ["1.2.3.5"] },
    ];
    const tlvs = [filler(65535 - 6 - 4 - 3 - 8 - 5 - 8), filler(0, { longLength: true, zeroExtension: true })];
    const bytes = encodeMessage({ type: 1, tlvs, blocks });
    expect(bytes.length).toBe(65535);
    expect(bytes.subarray(-24)).toEqual(fromHex("091000 0100010203040000 0120040000 0100010203050000"));
  });
});

describe("into", () => {
  test("gets the bytes, and nothing after them", () => {
    const room = new Uint8Array(12).fill(0xee);
    const written = encodePacket({ messages: [{ type: 7 }] }, { into: room.subarray(2) });
    expect(room).toEqual(fromHex("eeee 00070300060000 eeeeee"));
    expect([written.buffer === room.buffer, written.byteOffset, written.length]).toEqual([true, 2, 7]);
  });

  test("may hold the values that are being written", () => {
    const into = octets(1, 2, 3, ...new Uint8Array(9));
    encodeMessage({ type: 7, tlvs: [{ type: 9, value: into.subarray(0, 3) }] }, { into });
    expect(into).toEqual(fromHex("0703000c 0006 091003 010203"));
  });

  test("is untouched if it is too short", () => {
    const into = new Uint8Array(5);
    expect(() => encodeMessage({ type: 7 }, { into })).toThrow("options.into must have room for 6 octets, not 5");
    expect(hex(into)).toBe("0000000000");
  });
});

describe("a caller's mistake names its field", () => {
  const tlv = ".blocks[0].tlvs[0]";
  test.each([
    [null, TypeError, " must be an object"],
    [{}, TypeError, ".type must be a number"],
    [{ type: 256 }, RangeError, ".type must"],
    [{ type: 1.5 }, RangeError, ".type must"],
    [{ type: 1, hopLimit: -1 }, RangeError, ".hopLimit must"],
    [{ type: 1, hopCount: 2 ** 32 }, RangeError, ".hopCount must"],
    [{ type: 1, sequence: 65536 }, RangeError, ".sequence must"],
    [{ type: 1, addressLength: 17 }, RangeError, ".addressLength must"],
    [{ type: 1, originator: "10.0.0.0/8" }, RangeError, ".originator must"],
    [{ type: 1, addressLength: 4, originator: "::1" }, RangeError, ".originator has 16 octets"],
    [{ ...withBlock({}), originator: "::1" }, RangeError, ".blocks[0].addresses[0] has 4 octets"],
    [{ type: 1, tlvs: {} }, TypeError, ".tlvs must be an array"],
    [{ type: 1, tlvs: [{ type: 1, values: [octets(1)] }] }, RangeError, ".tlvs[0].values is allowed only"],
    [{ type: 1, tlvs: [{ type: 1, indexStart: 0 }] }, RangeError, ".tlvs[0].indexStart is allowed only"],
    [{ type: 1, tlvs: [{ type: 1, indexStop: 0 }] }, RangeError, ".tlvs[0].indexStop is allowed only"],
    [{ type: 1, tlvs: [filler(65536)] }, RangeError, ".tlvs[0].value has 65536 octets"],
    [{ type: 1, tlvs: [filler(65526)] }, RangeError, " is longer than the 65535 octets"],
    [{ type: 1, tlvs: Array(1000).fill(filler(65535)) }, RangeError, " is longer than the 65535 octets"],
    [withBlock({ addresses: [] }), RangeError, ".blocks[0].addresses must hold 1 to 255"],
    [withBlock({ addresses: times(256, ipv4) }), RangeError, ".blocks[0].addresses must hold 1 to 255"],
    [withBlock({ addresses: ["10.0.0.1", "::1"] }), RangeError, ".blocks[0].addresses[1] has 16 octets"],
    [withBlock({ addresses: [7] }), TypeError, ".blocks[0].addresses[0] must be a string"],
    [withBlock({ addresses: ["10.0.0.0/33"] }), RangeError, ".blocks[0].addresses[0] must have a prefix length"],
    [withBlock({ addresses: ["10.0.0.0/"] }), RangeError, ".blocks[0].addresses[0] must have a prefix length"],
    [withBlock({ layout: { headLength: -1 } }), RangeError, ".blocks[0].layout.headLength must"],
    [withBlock({ layout: { prefixLengths: "few" } }), RangeError, ".blocks[0].layout.prefixLengths must"],
    [withBlock({ layout: { reserved: 8 } }), RangeError, ".blocks[0].layout.reserved must"],
    [withTlv({ typeExtension: 256 }), RangeError, `${tlv}.typeExtension must`],
    [withTlv({ value: [1] }), TypeError, `${tlv}.value must be a Uint8Array`],
    [withTlv({ indexStart: 2 }), RangeError, `${tlv}.indexStart must`],
    [withTlv({ indexStart: 1, indexStop: 0 }), RangeError, `${tlv}.indexStop must`],
    [withTlv({ values: [octets(1)] }), RangeError, `${tlv}.values must have one value for each of the 2`],
    [withTlv({ indexStart: 1, values: [] }), RangeError, `${tlv}.values must have one value`],
    [withTlv({ indexStart: 1, values: [octets(1), octets(2)] }), RangeError, `${tlv}.values must have one value`],
    [withTlv({ values: [octets(1), octets()] }), RangeError, `${tlv}.values[1] must have 1 octets`],
    [withTlv({ values: [octets(1), "a"] }), TypeError, `${tlv}.values[1] must be a Uint8Array`],
    [withTlv({ values: times(2, () => new Uint8Array(32768)) }), RangeError, `${tlv}.values has 65536 octets`],
    [withTlv({ value: octets(), values: [] }), RangeError, `${tlv}.values cannot stand beside value`],
    [withTlv({ layout: { reserved: 4 } }), RangeError, `${tlv}.layout.reserved must`],
    [withTlv({ layout: { longLength: 1 } }), TypeError, `${tlv}.layout.longLength must be true or false`],
    [fromHex("01030006 0001"), RangeError, " is not one well-formed message"],
  ])("%#", (message, kind, text) => {
    expect(() => encodeMessage(message)).toThrow(kind);
    expect(() => encodeMessage(message)).toThrow(`message${text}`);
    expect(() => encodePacket({ messages: [{ type: 0 }, message] })).toThrow(`packet.messages[1]${text}`);
  });

  test.each([
    [undefined, "packet must be an object"],
    [[{ type: 1 }], "packet must be an object such as"],
    [{ type: 1, tlvs: [] }, "packet must be an object such as"],
    [{ sequence: -1 }, "packet.sequence must"],
    [{ layout: { reserved: 4 } }, "packet.layout.reserved must"],
    [{ tlvs: [filler(65532)] }, "packet.tlvs is longer than the 65535 octets"],
  ])("in a packet (%#)", (packet, text) => expect(() => encodePacket(packet)).toThrow(text));

  test("bad bytes give the DecodeError as the cause", () => {
    expect(() => encodePacket({ messages: [octets(1)] })).toThrow(
      expect.objectContaining({ cause: expect.any(DecodeError) }),
    );
  });
});

describe("the kernel's limits are the encoder's", () => {
  const block = (count, tlvs = 0) => ({
    addresses: Array(count).fill("0a"),
    tlvs: Array(tlvs).fill({ type: 9 }),
    layout: { headLength: 1 },
  });
  const bulk = (length) => ({ type: 1, tlvs: [filler(length - 10)] });
  test.each([
    ["65536 addresses", { type: 1, blocks: Array(257).fill(block(255)) }, (n) => ({ type: 1, blocks: [block(n)] }), 1],
    [
      "262144 (address, TLV) pairs",
      { type: 1, blocks: [block(255, 1028)] },
      (n) => ({ type: 1, blocks: [block(1, n)] }),
      4,
    ],
  ])("%s", (limit, large, small, most) => {
    for (const first of [large, encodeMessage(large)]) {
      expect(decodePacket(encodePacket({ messages: [first, small(most)] })).discarded).toEqual([]);
      expect(() => encodePacket({ messages: [first, small(most + 1)] })).toThrow(
        `packet.messages[1] takes the packet past its limit of ${limit}`,
      );
    }
  });

  test("262144 octets", () => {
    const messages = [...Array(4).fill(bulk(60000)), bulk(22143)];
    expect(decodePacket(encodePacket({ messages })).messages.length).toBe(5);
    expect(() => encodePacket({ messages: messages.with(4, bulk(22144)) })).toThrow("past its limit of 262144 octets");
  });
});
