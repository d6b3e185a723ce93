import { describe, expect, test } from "vitest";
import { Fault } from "../../assembly/shared/faults.js";
import {
  decodePacket,
  encodeMessage,
  encodePacket,
  fillPackets,
  forwardMessage,
  listAddresses,
  packAddresses,
  splitMessage,
} from "../../bindings/manet/index.js";
import { countRows } from "../../bindings/manet/message-bytes.js";
import { amidJunk, fromHex, hex } from "../support/bytes.js";
import edgeCases from "../vectors/manet-edge-cases.json";
import { forAllDice, ipv4, meaning, octets, randomEntries, randomMessage, times } from "./support.js";

describe("forwardMessage", () => {
  test("the vector goes on with hop limit 1 and hop count 1, and no further", () => {
    const message = amidJunk(fromHex(edgeCases.find(({ name }) => name === "forward").hex).subarray(1));
    const forwarded = forwardMessage(message);
    expect(forwarded).toEqual(fromHex("e0f3000e c0000201 01 01 0001 0000"));
    expect(forwardMessage(forwarded)).toBeUndefined();
    expect(message[8]).toBe(2);
    forwardMessage(message, { into: message });
    expect(hex(message)).toBe(hex(forwarded));
  });

  test("changes the two hop fields and nothing else, or drops", () => {
    forAllDice(300, (dice) => {
      const { bytes, header } = randomMessage(dice);
      const forwarded = forwardMessage(bytes);
      if ([0, 1].includes(header.hopLimit) || [254, 255].includes(header.hopCount))
        return expect(forwarded).toBeUndefined();
      const expected = [...bytes];
      let at = header.originator ? 4 + header.addressLength : 4;
      if ("hopLimit" in header) expected[at++]--;
      if ("hopCount" in header) expected[at]++;
      expect(hex(forwarded)).toBe(hex(expected));
    });
  });

  test.each([
    ["0103", Fault.MessageHeaderTruncated, 0],
    ["010300060000 010300060000", Fault.MessageSize, 2],
    ["0103000a 0000 0000 0000", Fault.AddressCountZero, 6],
  ])("does not forward %s", (text, code, offset) => {
    expect(() => forwardMessage(fromHex(text))).toThrow(expect.objectContaining({ name: "DecodeError", code, offset }));
  });
});

describe("fillPackets", () => {
  test("fills to the last octet, and counts the sequence number round", () => {
    const packets = fillPackets([{ type: 1 }, fromHex("020300060000"), { type: 3 }], {
      mtu: 19,
      sequence: 65535,
      tlvs: [{ type: 9 }],
    });
    expect(packets).toEqual([
      fromHex("0cffff 00020900 010300060000 020300060000"),
      fromHex("0c0000 00020900 030300060000"),
    ]);
    expect(fillPackets([], { mtu: 100 })).toEqual([]);
  });

  test("sends every message once, in order, and starts a packet only when it must", () => {
    forAllDice(80, (dice) => {
      const messages = times(1 + dice.below(12), () => randomMessage(dice).bytes);
      const mtu = 1 + Math.max(...messages.map(({ length }) => length)) + dice.below(300);
      const packets = fillPackets(messages, { mtu });
      expect(packets.map((packet) => hex(packet).replace(/^00/, "")).join("")).toBe(messages.map(hex).join(""));
      packets.forEach((packet, at) => {
        expect(packet.length).toBeLessThanOrEqual(mtu);
        if (at > 0) expect(packets[at - 1].length + packet[3] * 256 + packet[4]).toBeGreaterThan(mtu);
      });
    });
  });

  test("counts the rows of a message that is given as bytes", () => {
    forAllDice(200, (dice) => {
      const { bytes, entries } = randomMessage(dice);
      expect(countRows(bytes)).toEqual({
        addresses: entries.length,
        attributes: entries.flatMap(({ tlvs }) => tlvs).length,
      });
    });
  });

  test("starts a packet before a limit on rows is passed", () => {
    const block = { addresses: Array(255).fill("0a"), layout: { headLength: 1 } };
    for (const blocks of [Array(100).fill(block), [{ ...block, tlvs: Array(400).fill({ type: 9 }) }]]) {
      const message = encodeMessage({ type: 1, blocks });
      const lengths = fillPackets([message, message, message], { mtu: 9000 }).map(({ length }) => length);
      expect(lengths).toEqual([1 + 2 * message.length, 1 + message.length]);
    }
  });

  test.each([
    [[{ type: 1 }], { mtu: 8, sequence: 0 }, "messages[0] has 6 octets, but options.mtu leaves room for 5"],
    [[{ type: 1 }, { type: -1 }], { mtu: 99 }, "messages[1].type must"],
    [[], {}, "options.mtu must be a number"],
    [[], { mtu: 2, sequence: 0 }, "options.mtu is 2, but the Packet Header takes 3"],
    [[], { mtu: 99, sequence: 65536 }, "options.sequence must"],
  ])("names what is wrong (%#)", (messages, options, text) =>
    expect(() => fillPackets(messages, options)).toThrow(text),
  );
});

describe("splitMessage", () => {
  const hosts = (count, tlvs = []) => packAddresses(times(count, (at) => ({ address: ipv4(at), tlvs })));

  test("puts each address in exactly one message that fits, with all that was said of it", () => {
    let splits = 0;
    forAllDice(80, (dice) => {
      const entries = randomEntries(dice, 30 + dice.below(200));
      // Plain blocks, so that the input owes nothing to the packer.
      const blocks = entries.map(({ address, prefixLength, tlvs }) => ({
        addresses: [`${address}/${prefixLength}`],
        tlvs,
      }));
      const header = { type: 1, hopLimit: 9, tlvs: [{ type: 1, value: octets(0x72) }] };
      const options = { mtu: 90 + dice.below(400), sequence: 0, shortIndexes: dice.chance(0.3) };
      const packets = fillPackets(splitMessage({ ...header, sequence: 65534, blocks }, options), options);
      const parts = packets.flatMap((packet) => decodePacket(packet).messages);
      expect(Math.max(...packets.map(({ length }) => length))).toBeLessThanOrEqual(options.mtu);
      expect(meaning(parts.flatMap(listAddresses))).toEqual(meaning(entries));
      expect(parts).toMatchObject(parts.map((_, at) => ({ ...header, sequence: (65534 + at) % 65536 })));
      splits += parts.length > 1;
    });
    expect(splits).toBeGreaterThan(40);
  });

  test("fills each message", () => {
    // 1 octet of Packet Header, 6 of message, 4 of block and 4 of Head leave 85 for Mids.
    const parts = splitMessage({ type: 1, blocks: hosts(200) }, { mtu: 100 });
    expect(parts.map((part) => listAddresses(part).length)).toEqual([85, 85, 30]);
  });

  test("splits what is too long for <msg-size>, whatever the MTU", () => {
    const blocks = times(3, (at) => ({
      addresses: [ipv4(at)],
      tlvs: [{ type: 9, value: new Uint8Array(30000).fill(at) }],
    }));
    const parts = splitMessage({ type: 1, blocks }, { mtu: 200000 });
    expect(decodePacket(encodePacket({ messages: parts })).messages.map((part) => listAddresses(part).length)).toEqual([
      2, 1,
    ]);
  });

  test("keeps the copies of an address together while they fit", () => {
    const blocks = [...hosts(30, [{ type: 8 }]), ...hosts(30, [{ type: 9 }])];
    const parts = splitMessage({ type: 1, blocks }, { mtu: 50 }).map(
      (part) => new Set(listAddresses(part).map(({ address }) => address)),
    );
    expect(parts.length).toBeGreaterThan(1);
    expect(parts.flatMap((part) => [...part]).length).toBe(30);
    const same = splitMessage({ type: 1, blocks: [{ addresses: Array(100).fill("0a") }] }, { mtu: 71 });
    expect(same.map((part) => listAddresses(part).length)).toEqual([60, 40]);
  });

  test("leaves whole a message that fits only in its sender's layout, or has no address", () => {
    const message = {
      type: 1,
      addressLength: 1,
      tlvs: [],
      blocks: [{ addresses: Array(9).fill("0a"), tlvs: [], layout: { headLength: 1 } }],
    };
    expect(splitMessage(message, { mtu: 13 })).toEqual([message]);
    expect(splitMessage({ type: 1 }, { mtu: 7 })).toEqual([{ type: 1, addressLength: 4, tlvs: [], blocks: [] }]);
  });

  const spoiled = { addresses: times(2, ipv4), tlvs: [{ type: 1, values: [octets(1, 1, 1), octets(1, 255, 1)] }] };
  test.each([
    [{ type: 1 }, 6, "message has 6 octets with no address, but options.mtu leaves room for 5"],
    [
      { type: 1, blocks: [{ addresses: ["10.0.0.1"] }] },
      14,
      "10.0.0.1 and its TLVs take 8 octets, but options.mtu leaves room for 7",
    ],
    [{ type: 1, blocks: [{ addresses: ["10.0.0.1"], layout: 1 }] }, 14, "message.blocks[0].layout must"],
    [
      { type: 1, originator: "::1", blocks: [{ addresses: ["10.0.0.1"] }] },
      99,
      "message.blocks[0].addresses[0] has 4 octets",
    ],
    [{ type: 1, blocks: [spoiled] }, 20, "multivalue Time TLV that is no time-data"],
  ])("names what is wrong (%#)", (message, mtu, text) => expect(() => splitMessage(message, { mtu })).toThrow(text));

  test("returns a message with a spoiled Time TLV whole if it fits", () => {
    expect(splitMessage({ type: 1, blocks: [spoiled] }, { mtu: 99 })).toMatchObject([{ blocks: [spoiled] }]);
  });
});

test("a layout gives way to the MTU", () => {
  const { messages } = decodePacket(fromHex("00 0103000c 0006 019800000172"));
  expect([13, 11].map((mtu) => hex(fillPackets(messages, { mtu })[0]))).toEqual([
    "000103000c0006019800000172",
    "000103000a000401100172",
  ]);
});
