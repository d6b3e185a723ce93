import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readCapture } from "../../bindings/capture/index.js";
import { createCodec, ErrorCode, explainError } from "../../bindings/index.js";
import { amidJunk, fromHex, hex, seededRandom } from "../support/bytes.js";
import { BACKENDS, readScans } from "../support/columns.js";
import { corpusBytes, corpusJson, noCorpus } from "../support/corpus.js";
import { codeAtHop, exactValues } from "../support/exact-time.js";
import { bareMessage, denseBlock, randomPacket } from "../support/packets.js";
import edgeCases from "../vectors/manet-edge-cases.json";

/** What a generated message says, in the form that readScans gives, by RFC 5444 §5 and RFC 5497 §2, §6 to §8. */
function expectedMessage({ blocks, tlvs, ...header }, values) {
  const hops = Math.min((header.hopCount ?? 255) + 1, 255);
  const isBroken = (tlv) => tlv.shares.some((share) => codeAtHop(share, hops) === undefined);
  const seconds = (tlv, index) => (isBroken(tlv) ? Number.NaN : values[codeAtHop(tlv.shares[index], hops)]);
  const ofType = (list, type) => list.filter((tlv) => tlv.fullType === 256 * type);
  const times = [0, 1].map((type) =>
    ofType(tlvs, type).length === 1 ? seconds(ofType(tlvs, type)[0], 0) : Number.NaN,
  );
  const addresses = blocks.flatMap((block) =>
    block.addresses.map(({ octets, prefixLength }, index) => {
      const own = block.tlvs.filter((tlv) => tlv.shares[index - tlv.first]);
      const timeOf = (type) => Math.min(...ofType(own, type).map((tlv) => seconds(tlv, index - tlv.first)));
      return {
        octets: [...octets, ...Array(16 - octets.length).fill(0)],
        prefixLength,
        times: [0, 1].map((type) => (ofType(own, type).length > 0 ? timeOf(type) : times[type])),
        tlvs: own.map((tlv) => ({ fullType: tlv.fullType, value: tlv.shares[index - tlv.first] })),
      };
    }),
  );
  const faults = [0, 1].flatMap((type) => [
    ...ofType(tlvs, type).filter((tlv, index) => index > 0 || isBroken(tlv)),
    ...ofType(
      blocks.flatMap((block) => block.tlvs),
      type,
    ).filter(isBroken),
  ]);
  return { ...header, times, tlvs: tlvs.map(single), addresses, timeErrors: faults.map(() => expect.anything()) };
}

const single = (tlv) => ({ fullType: tlv.fullType, value: tlv.shares[0] });
/** A packet of one IPv4 message with this body after its four-octet header. */
const inMessage = (body) => `00e003${(4 + fromHex(body).length).toString(16).padStart(4, "0")}${body}`;
const BLOCK = "0000 0280 03c00002 0102";

describe.each(BACKENDS)("scanPackets on %s", (backend) => {
  const codec = createCodec({ backend });
  const scanOne = (text) => readScans(codec, [amidJunk(fromHex(text))])[0];

  function totals(packets) {
    const sum = { packets: 0, messages: 0, messageTlvs: 0, addresses: 0, attributes: 0, checksum: 0 };
    const weigh = ({ fullType, value }) => (fullType >> 8) + (fullType & 0xff) + value.length + (value[0] ?? 0);
    for (const packet of readScans(codec, packets)) {
      sum.packets++;
      for (const { type, tlvs, addresses, addressLength } of packet.messages) {
        const attributes = addresses.flatMap((address) => address.tlvs);
        sum.messages++;
        sum.messageTlvs += tlvs.length;
        sum.addresses += addresses.length;
        sum.attributes += attributes.length;
        const parts = [...tlvs, ...attributes]
          .map(weigh)
          .concat(addresses.map((a) => a.octets[addressLength - 1] + a.prefixLength));
        sum.checksum += parts.reduce((total, part) => total + part, type);
      }
    }
    return sum;
  }

  it("runs on that backend", () => expect(codec.backend).toBe(backend));

  it("gives what generated packets say, times included", () => {
    const scale = { c: 0.001, zero: true, infinite: true };
    const values = exactValues(scale);
    const property = fc.property(fc.array(fc.nat(), { maxLength: 4 }), (seeds) => {
      const packets = seeds.map((seed) => randomPacket(seededRandom(seed)));
      const expected = packets.map(({ sequence, tlvs, messages }) => ({
        sequence,
        tlvs: tlvs.map(single),
        messages: messages.map((message) => expectedMessage(message, values)),
        errors: [],
      }));
      expect(
        readScans(
          codec,
          packets.map((packet) => packet.bytes),
          scale,
        ),
      ).toEqual(expected);
    });
    fc.assert(property, { seed: 5444, numRuns: 120 });
  });

  it.each([
    ["", "PacketHeaderTruncated", 0],
    ["0800", "PacketHeaderTruncated", 1],
    ["10", "PacketVersion", 0],
    ["0400", "TlvBlockOverrun", 1],
    ["040003 e04000", "TlvIndexNotAllowed", 4],
    ["00 e00300", "MessageHeaderTruncated", 1],
    ["00 e0030003 0000", "MessageSize", 3],
    ["00 e0030007 0000", "MessageSize", 3],
    ["00 e0f3000b c000020101 0100", "MessageHeaderOverrun", 1],
    [inMessage(""), "TlvBlockOverrun", 5],
    [inMessage("0003 e000"), "TlvBlockOverrun", 5],
    [inMessage("0001 e0"), "TlvOverrun", 7],
    [inMessage("0002 e080"), "TlvOverrun", 7],
    [inMessage("0003 e01001 aa"), "TlvOverrun", 7],
    [inMessage("0002 e008"), "TlvLengthFlags", 8],
    [inMessage("0004 e01401aa"), "TlvMultivalueNotAllowed", 8],
    [inMessage(`${BLOCK} 0004 e0240001`), "TlvMultivalueNotAllowed", 18],
    [inMessage(`${BLOCK} 0004 e0600001`), "TlvIndexFlags", 18],
    [inMessage(`${BLOCK} 0004 e0200100`), "TlvIndexOrder", 17],
    [inMessage(`${BLOCK} 0004 e0200002`), "TlvIndexRange", 17],
    [inMessage(`${BLOCK} 0004 e01401aa`), "TlvMultivalueLength", 17],
    [inMessage(BLOCK), "TlvBlockOverrun", 15],
    [inMessage("0000 01"), "AddressBlockOverrun", 7],
    [inMessage("0000 0120"), "AddressBlockOverrun", 7],
    [inMessage("0000 0100 c00002"), "AddressBlockOverrun", 7],
    [inMessage("0000 0000 0000"), "AddressCountZero", 7],
    [inMessage("0000 0160 00 c0000201 0000"), "AddressTailFlags", 8],
    [inMessage("0000 0118 c0000201 18 0000"), "AddressPrefixFlags", 8],
    [inMessage("0000 01a0 03c00002 02 0000"), "AddressHeadTail", 7],
    [inMessage("0000 0110 c0000201 21 0000"), "AddressPrefixLength", 13],
    [inMessage(`0000 1228 04 ${"20".repeat(17)}21 0000`), "AddressPrefixLength", 27],
  ])("discards %s: %s at %i", (text, name, offset) => {
    expect(scanOne(text)).toMatchObject({ messages: [], errors: [{ code: ErrorCode[name], offset }] });
    expect(explainError(ErrorCode[name])).toMatch(/RFC 5444 §5/);
  });

  it("takes back all the rows of a malformed message, and only those", () => {
    const good = "e1030018 0004 01100172 0100c0000209 0006 0110 03580262";
    const bad = inMessage(`0004 00100158 0280 03c00002 0102 0007 01100164 e04002`).slice(2);
    const { messages, errors } = scanOne(`00 ${good} ${bad} ${good}`);
    expect(messages.map((m) => [m.type, m.tlvs.length, m.addresses.map((a) => [a.tlvs.length, a.times[1]])])).toEqual(
      Array(2).fill([225, 1, [[1, 5]]]),
    );
    expect(errors).toEqual([{ code: ErrorCode.TlvIndexRange, offset: 49, start: 25, length: 27 }]);
  });

  it.each([
    ["0002 0100", "TimeLength", 9],
    ["0008 011005 5802620272", "TimeHopOrder", 13],
    ["0008 01100158 01100158", "TimeRepeated", 14],
    ["0004 01100158 0280 03c00002 0102 0009 011406 580172 58ff72", "TimeHopLimit", 28],
  ])("keeps the message %s but reports %s, and reads no time", (body, name, offset) => {
    const { messages, errors } = scanOne(inMessage(body));
    expect([errors, messages[0].timeErrors]).toEqual([[], [{ code: ErrorCode[name], offset }]]);
    const holders = messages[0].addresses.length > 0 ? messages[0].addresses : messages;
    expect(new Set(holders.map((holder) => holder.times[1]))).toEqual(new Set([Number.NaN]));
    expect(explainError(ErrorCode[name])).toMatch(/RFC 5497 §[67]/);
  });

  it("reads the example of RFC 5444 appendix E", () => {
    const [message] = scanOne(
      "08 1234 e0 f3 0037 c0000201 0a 00 5678 0009 e0 10 06 010203040506" +
        "02 30 02 0a01 0a02 10 0000 03 80 02 c633 6401 6402 6403 0009 e1 10 02 abcd e2 20 01 02",
    ).messages;
    const say = (a) =>
      `${a.octets.slice(0, 4).join(".")}/${a.prefixLength} ${a.tlvs.map((t) => `${t.fullType >> 8}=${hex(t.value)}`)}`;
    expect(message).toMatchObject({ originator: [192, 0, 2, 1], hopLimit: 10, hopCount: 0, sequence: 0x5678 });
    expect(message.addresses.map(say)).toEqual([
      "10.1.0.0/16 ",
      "10.2.0.0/16 ",
      "198.51.100.1/32 225=abcd",
      "198.51.100.2/32 225=abcd,226=",
      "198.51.100.3/32 225=abcd,226=",
    ]);
  });

  // The letters of appendix C are the octets a to h, with n = 16 and m = 24.
  it.each([
    ["03 80 02 0a0b 0c0d 0e0f 1011", "0a0b0c0d/32 0a0b0e0f/32 0a0b1011/32"],
    ["02 40 01 10 0a0b0c 0d0e0f", "0a0b0c10/32 0d0e0f10/32"],
    ["02 c0 01 0a 02 0d0e 0b 0c", "0a0b0d0e/32 0a0c0d0e/32"],
    ["03 a0 01 0a 02 0b 0c 0d", "0a0b0000/32 0a0c0000/32 0a0d0000/32"],
    ["02 20 02 0a0b 0c0d", "0a0b0000/32 0c0d0000/32"],
    ["02 30 02 0a0b 0c0d 10", "0a0b0000/16 0c0d0000/16"],
    ["02 28 02 0a0b 0c0d 10 18", "0a0b0000/16 0c0d0000/24"],
  ])("expands the block %s of appendix C.1", (block, expected) => {
    const { addresses } = scanOne(inMessage(`0000 ${block} 0000`)).messages[0];
    expect(addresses.map((a) => `${hex(a.octets.slice(0, 4))}/${a.prefixLength}`).join(" ")).toBe(expected);
  });

  it.each([
    ["0007 e0 14 04 0a0a0b0c", ["=0a", "=0a", "=0b", "=0c"]],
    ["0008 e0 34 00 02 03 0a0a0b", ["=0a", "=0a", "=0b", ""]],
    ["000b e0 30 00 01 01 0a e0 50 02 01 0b", ["=0a", "=0a", "=0b", ""]],
    ["0004 e1 20 01 02", ["", "=", "=", ""]],
  ])("splits the TLVs %s of appendix C.2", (tlvs, expected) => {
    const { addresses } = scanOne(inMessage(`0000 04 80 03c00002 01020304 ${tlvs}`)).messages[0];
    expect(addresses.map((a) => a.tlvs.map((tlv) => `=${hex(tlv.value)}`).join())).toEqual(expected);
  });

  it.each(edgeCases)("judges the edge case $name", ({ hex: text, valid }) => {
    expect(scanOne(text).errors).toHaveLength(valid ? 0 : 1);
  });

  it.each([
    ["interval-and-validity", 2, 20],
    ["time-code-255", Number.NaN, 3932160],
    ["time-code-large", Number.NaN, 3670016],
    ["time-by-hop-count", Number.NaN, 5],
    ["time-vector-no-hop-count", Number.NaN, 20],
  ])("gives the times of the edge case %s", (name, ...times) => {
    expect(scanOne(edgeCases.find((edge) => edge.name === name).hex).messages[0].times).toEqual(times);
  });

  describe("limits", () => {
    const count = (...packets) =>
      Array.from(codec.scanPackets(packets.map((packet) => Uint8Array.from(packet))), (scan) => ({
        rows: [scan.messages.count, scan.addresses.count, scan.attributes.count],
        errors: [...scan.errors.code.subarray(0, scan.errors.count)],
      }));
    const addresses = (total) =>
      bareMessage([...Array(257).fill(denseBlock(255, 0)).flat(), ...denseBlock(total - 65535, 0)]);
    const pairs = (total) => bareMessage([...denseBlock(255, 1028), ...denseBlock(1, total - 255 * 1028)]);
    const small = bareMessage(denseBlock(1, 1));

    it("takes 65,536 addresses in a packet, and refuses the message that passes that", () => {
      expect(count([0, ...addresses(65536)])).toEqual([{ rows: [1, 65536, 0], errors: [] }]);
      expect(count([0, ...addresses(65537), ...small])).toEqual([
        { rows: [1, 1, 1], errors: [ErrorCode.TooManyAddresses] },
      ]);
    });

    it("takes 262,144 pairs likewise", () => {
      expect(count([0, ...pairs(262144)])).toEqual([{ rows: [1, 256, 262144], errors: [] }]);
      expect(count([0, ...small, ...pairs(262144)])).toEqual([
        { rows: [1, 1, 1], errors: [ErrorCode.TooManyAttributes] },
      ]);
    });

    it("counts for each packet, whatever came before it in the chunk", () => {
      const before = [0, ...bareMessage([...Array(16).fill(denseBlock(255, 1)).flat(), ...denseBlock(15, 1)])];
      expect(count(before, [0, ...pairs(262144)])).toEqual([{ rows: [2, 4095 + 256, 4095 + 262144], errors: [] }]);
      expect(count(before, [0, ...addresses(65536)])).toEqual([{ rows: [2, 4095 + 65536, 4095], errors: [] }]);
    });

    it("has room for a packet of the greatest length, full of the smallest things", () => {
      const filler = [0, ...Array(4095).fill([224, 0, 0, 4]).flat()];
      const [{ errors }] = count(filler, [0, ...Array(65535).fill([224, 0, 0, 4]).flat(), 0, 0, 0]);
      expect(errors).toHaveLength(4095 + 65536);
      expect(errors.at(-1)).toBe(ErrorCode.MessageHeaderTruncated);
      const timeTlvs = bareMessage([1, 0x20, 1, 0xff, 0xf0, ...Array(32760).fill([1, 0]).flat()]);
      for (const scan of codec.scanPackets([Uint8Array.from([[0], ...Array(4).fill(timeTlvs)].flat())])) {
        expect([scan.timeErrors.count, scan.timeErrors.message[131039], scan.attributes.count]).toEqual([
          131040, 3, 131040,
        ]);
      }
      expect(count(new Uint8Array(262145), [0, ...small])).toEqual([
        { rows: [0, 0, 0], errors: [ErrorCode.PacketTooLong] },
        { rows: [1, 1, 1], errors: [] },
      ]);
    });
  });

  describe.skipIf(noCorpus)("corpus", () => {
    it("gives the counts and checksum of each capture", () => {
      for (const [name, expected] of Object.entries(corpusJson("manet/expected.json"))) {
        expect(totals(readCapture(corpusBytes(`manet/${name}`)).items.map((item) => item.bytes))).toEqual(expected);
      }
    });

    it("accepts the packets of the 2010 interop", () => {
      const packets = corpusJson("manet/interop2010.json").map((vector) => fromHex(vector.hex));
      expect(readScans(codec, packets).map((packet) => packet.errors)).toEqual(Array(37).fill([]));
    });
  });
});
