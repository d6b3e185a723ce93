// tshark reads what packAddresses and the encoder write. It prints addresses, indexes and each share of a value, and
// this file only pairs them up. Two faults of tshark 4.0 are allowed for: in a block of more than 127 addresses it
// misreads indexes and prints no implied ones, and it complains of a Time TLV of more than four octets.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readCapture, writePcap } from "../../bindings/capture/index.js";
import {
  decodePacket,
  encodeMessage,
  encodePacket,
  fillPackets,
  forwardMessage,
  listAddresses,
  packAddresses,
  splitMessage,
  withMessageTime,
} from "../../bindings/manet/index.js";
import { Dice, ipv4, meaning, octets, randomEntries, times } from "../manet/support.js";
import { fromHex } from "../support/bytes.js";
import { corpusBytes, noCorpus } from "../support/corpus.js";

function tshark(packets, ...options) {
  const folder = mkdtempSync(join(tmpdir(), "routewire-tshark-"));
  try {
    const file = join(folder, "packets.pcap");
    writeFileSync(file, writePcap(packets.map((bytes) => ({ protocol: "manet", bytes }))));
    return execFileSync("tshark", ["-n", "-r", file, ...options], {
      encoding: "utf8",
      stdio: "pipe",
      maxBuffer: 1 << 28,
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const FIELD = /<field name="packetbb\.([\w.]+)" showname="([^"]*)".*? show="([^"]*)"(?: value="([^"]*)")?/g;

/** The address entries of every message, as tshark reads them, and whether it complained. */
function read(packets) {
  const pdml = tshark(packets, "-T", "pdml", "-J", "packetbb");
  const messages = [];
  for (const [, name, label, show, value] of pdml.matchAll(FIELD)) {
    const block = messages.at(-1)?.at(-1);
    const tlv = block?.tlvs.at(-1);
    if (name === "msg") messages.push([]);
    else if (name === "msg.addr") messages.at(-1).push({ entries: [], tlvs: [] });
    else if (/^msg\.addr\.value(4|6|mac|custom)$/.test(name)) {
      const address = /[46]$/.test(name) ? show : show.replaceAll(":", "-");
      const whole = name.endsWith("4") ? 32 : name.endsWith("6") ? 128 : 8 * address.split("-").length;
      block.entries.push({ address, prefixLength: Number(label.split("/")[1] ?? whole), tlvs: [] });
    } else if (name === "addrtlv.type") block.tlvs.push({ type: Number(show), shares: [] });
    else if (tlv === undefined) continue;
    else if (name === "tlv.typeext") tlv.typeExtension = Number(show);
    else if (name === "tlv.indexstart") tlv.start = Number(show);
    else if (name === "tlv.indexend") tlv.stop = Number(show);
    else if (name === "tlv.hasvalue" && value === "1") tlv.value = octets();
    else if (name === "tlv.value") tlv.value = fromHex(value);
    else if (name === "tlv.multivalue") tlv.shares.push(fromHex(value));
  }
  for (const { entries, tlvs } of messages.flat()) {
    for (const { start = 0, stop = entries.length - 1, shares, ...tlv } of tlvs) {
      for (let at = start; at <= stop; at++) entries[at]?.tlvs.push({ ...tlv, value: shares[at - start] ?? tlv.value });
    }
  }
  return {
    complained: /_ws\.(malformed|expert)|packetbb\.error/.test(pdml),
    messages: messages.map((blocks) => blocks.flatMap(({ entries }) => entries)),
  };
}

function expectRead(lists, options) {
  const { complained, messages } = read(
    lists.map((entries) => encodePacket({ messages: [{ type: 1, blocks: packAddresses(entries, options) }] })),
  );
  expect(messages.length).toBe(lists.length);
  for (const [at, entries] of lists.entries()) expect(meaning(messages[at])).toEqual(meaning(entries));
  expect(complained).toBe(false);
}

/** The distinct address lists of a capture's messages: up to `most` of them, evenly spread. */
function addressLists(file, most) {
  const lists = readCapture(file).items.flatMap(({ bytes }) => decodePacket(bytes).messages.map(listAddresses));
  const distinct = [...new Map(lists.map((entries) => [meaning(entries).join(), entries])).values()];
  return distinct.filter((_, at) => at % Math.ceil(distinct.length / most) === 0);
}

describe.each([{ shortIndexes: false }, { shortIndexes: true }])(
  "tshark reads packed addresses, with %j",
  (options) => {
    test("from the sample capture", () => {
      expectRead(addressLists(readFileSync(new URL("../../examples/line4.pcap", import.meta.url)), 300), options);
    });

    test.skipIf(noCorpus).each(["grid-node.pcapng", "many-networks.pcap"])("from %s", (name) => {
      expectRead(addressLists(corpusBytes(`manet/${name}`), 400), options);
    });

    test("at random", () => {
      const dice = new Dice(269);
      const lists = times(300, (at) =>
        randomEntries(dice, at % 20 === 0 ? 400 : 1 + dice.below(20), dice.pick([4, 6, 16])),
      );
      // Experimental types, so that it does not look into the values.
      for (const tlv of lists.flat().flatMap(({ tlvs }) => tlvs)) tlv.type |= 0xe0;
      expectRead(lists, options);
    });

    test("where the shortest layout would be one that it rejects", () => {
      const many = (value) =>
        times(255, (at) => ({
          address: ipv4(at),
          prefixLength: 32,
          tlvs: value(at) ? [{ type: 200, value: value(at) }] : [],
        }));
      const route = (address, prefixLength) => ({ address, prefixLength, tlvs: [] });
      const lists = [[route("0.0.0.0", 0)], [route("::", 0)], times(9, () => route("192.0.2.1", 32))];
      expectRead(
        [...lists, many(() => octets(1)), many((at) => octets(at)), many((at) => at === 200 && octets(1))],
        options,
      );
    });
  },
);

test("tshark misreads an index in a block of 128 addresses, which is why the packer writes none", () => {
  const marked = (count) => {
    const blocks = [{ addresses: times(count, ipv4), tlvs: [{ type: 200, indexStart: count - 1, value: octets(1) }] }];
    return read([encodePacket({ messages: [{ type: 1, blocks }] })])
      .messages[0].filter(({ tlvs }) => tlvs.length > 0)
      .map(({ address }) => address);
  };
  expect(marked(127)).toEqual([ipv4(126)]);
  if (/^TShark \(Wireshark\) 4\.0\./.test(tshark([], "-v"))) expect(marked(128)).not.toEqual([ipv4(127)]);
});

test("tshark reads a message that was split, forwarded and put into packets", () => {
  const entries = randomEntries(new Dice(138), 900, 16);
  const header = { type: 1, originator: "2001:db8::1", hopLimit: 9, hopCount: 2, sequence: 70 };
  const options = { mtu: 1232, sequence: 500 };
  const parts = splitMessage(withMessageTime({ ...header, blocks: packAddresses(entries) }, 1, 20), options);
  const packets = fillPackets(
    parts.map((part) => forwardMessage(encodeMessage(part))),
    options,
  );
  expect(packets.length).toBeGreaterThan(1);
  expect(meaning(read(packets).messages.flat())).toEqual(meaning(entries));
  const fields = ["seqnr", "msg.origaddr6", "msg.hoplimit", "msg.hopcount", "msg.seqnum", "tlv.validitytime"];
  const printed = tshark(
    packets,
    "-T",
    "fields",
    "-E",
    "occurrence=f",
    ...fields.flatMap((field) => ["-e", `packetbb.${field}`]),
  );
  expect(printed).toBe(packets.map((_, at) => `${500 + at}\t2001:db8::1\t8\t3\t${70 + at}\t0x72\n`).join(""));
});
