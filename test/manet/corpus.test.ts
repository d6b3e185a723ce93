import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readCapture } from "../../bindings/capture/index.js";
import {
  decodePacket,
  encodeMessage,
  encodePacket,
  listAddresses,
  packAddresses,
  parseAddress,
} from "../../bindings/manet/index.js";
import { fromHex, hex } from "../support/bytes.js";
import { corpusBytes, corpusJson, noCorpus } from "../support/corpus.js";
import { meaning } from "./support.js";

const datagrams = (file) => readCapture(file).items.map(({ bytes }) => bytes);

/** Checks each packet's round trip, and adds up what expected.json counts. */
function tally(packets) {
  const sums = { packets: packets.length, messages: 0, messageTlvs: 0, addresses: 0, attributes: 0, checksum: 0 };
  const add = (tlvs) => {
    for (const { type, typeExtension = 0, value = [] } of tlvs)
      sums.checksum += type + typeExtension + value.length + (value[0] ?? 0);
    return tlvs.length;
  };
  for (const bytes of packets) {
    const packet = decodePacket(bytes);
    expect(hex(encodePacket(packet))).toBe(hex(bytes));
    for (const message of packet.messages) {
      sums.messages++;
      sums.checksum += message.type;
      sums.messageTlvs += add(message.tlvs);
      for (const { address, prefixLength, tlvs } of listAddresses(message)) {
        sums.addresses++;
        sums.checksum += parseAddress(address).at(-1) + prefixLength;
        sums.attributes += add(tlvs);
      }
    }
  }
  return sums;
}

test("the sample capture comes back byte for byte, with the counts that OONF's reader finds", () => {
  expect(tally(datagrams(readFileSync(new URL("../../examples/line4.pcap", import.meta.url))))).toEqual({
    packets: 699,
    messages: 1114,
    messageTlvs: 4423,
    addresses: 7030,
    attributes: 15528,
    checksum: 1831004,
  });
});

describe.skipIf(noCorpus)("the corpus", () => {
  test.each(["line4.pcap", "grid-node.pcapng", "many-networks.pcap", "ip-protocol-138.pcap"])(
    "%s comes back byte for byte, with the expected counts",
    (name) => {
      expect(tally(datagrams(corpusBytes(`manet/${name}`)))).toEqual(corpusJson("manet/expected.json")[name]);
    },
  );

  test("the 37 packets of the 2010 interop come back byte for byte", () => {
    const vectors = corpusJson("manet/interop2010.json");
    expect(vectors.filter(({ valid }) => valid).length).toBe(37);
    for (const { name, hex: text } of vectors) expect(hex(encodePacket(decodePacket(fromHex(text)))), name).toBe(text);
  });

  test("packAddresses writes the grid's messages in 11% fewer octets than olsrd2", () => {
    let theirs = 0;
    let ours = 0;
    for (const bytes of datagrams(corpusBytes("manet/grid-node.pcapng"))) {
      const packet = decodePacket(bytes);
      theirs += bytes.length - encodePacket({ ...packet, messages: [] }).length;
      for (const message of packet.messages) {
        const entries = listAddresses(message);
        const packed = encodeMessage({ ...message, blocks: packAddresses(entries) });
        const [back] = decodePacket(encodePacket({ messages: [packed] })).messages;
        expect(meaning(listAddresses(back)).join()).toBe(meaning(entries).join());
        ours += packed.length;
      }
    }
    expect(1 - ours / theirs).toBeGreaterThan(0.11);
  });
});
