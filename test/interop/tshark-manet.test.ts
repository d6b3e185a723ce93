// tshark reads what the writer, packAddresses and the encoder write. It prints addresses, indexes and each share of a value, and
// this file only pairs them up. Two faults of tshark 4.0 are allowed for: in a block of more than 127 addresses it
// misreads indexes and prints no implied ones, and it complains of a Time TLV of more than four octets.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readCapture, writePcap } from "../../bindings/capture/index.js";
import { createWriter } from "../../bindings/index.js";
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
import { draftOf, give, packetsOf } from "../support/drafts.js";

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

/** With an `effort` the lists go through a writer, which gives no TLV an empty value. Otherwise packAddresses packs them. */
function expectRead(lists, options) {
  let packets = lists.map((entries) =>
    encodePacket({ messages: [{ type: 1, blocks: packAddresses(entries, options) }] }),
  );
  let expected = lists.map(meaning);
  if (options.effort) {
    const writer = createWriter({ ...options, mtu: 60_000 });
    for (const [at, packet] of packets.entries()) {
      const draft = draftOf(decodePacket(packet).messages[0]);
      give(writer, { ...draft, entries: new Dice(at).shuffle(draft.entries) });
    }
    packets = packetsOf(writer.flush());
    expected = expected.map((lines) => lines.map((line) => line.replace(/=(?= |$)/g, "")).sort());
  }
  const { complained, messages } = read(packets);
  expect(messages.map(meaning)).toEqual(expected);
  expect(complained).toBe(false);
}

/** The distinct address lists of a capture's messages: up to `most` of them, evenly spread. */
function addressLists(file, most) {
  const lists = readCapture(file).items.flatMap(({ bytes }) => decodePacket(bytes).messages.map(listAddresses));
  const distinct = [...new Map(lists.map((entries) => [meaning(entries).join(), entries])).values()];
  return distinct.filter((_, at) => at % Math.ceil(distinct.length / most) === 0);
}

describe.each([{ shortIndexes: false }, { shortIndexes: true }, { effort: "fast" }, { effort: "smallest" }])(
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

test("tshark reads a writer's split message, its times, and a forwarded message behind it", () => {
  const writer = createWriter({ mtu: 300, sequence: 65535 });
  writer.message({ type: 1, originator: octets(192, 0, 2, 1), hopLimit: 9, hopCount: 2, sequence: 70 });
  writer.messageTime(1, 20);
  for (let at = 0; at < 400; at++) writer.address(octets(10, 0, at >> 8, at));
  writer.forward(fromHex("01f30012 c0000202 0500 0007 0004 01100164"));
  const packets = packetsOf(writer.flush());
  expect(
    read(packets)
      .messages.flatMap((entries) => entries.map(({ address }) => address))
      .sort(),
  ).toEqual(times(400, ipv4).sort());
  const fields = ["seqnr", "msg.origaddr4", "msg.hoplimit", "msg.hopcount", "msg.seqnum", "tlv.validitytime"];
  expect(tshark(packets, "-T", "fields", ...fields.flatMap((field) => ["-e", `packetbb.${field}`]))).toBe(
    "65535\t192.0.2.1\t9\t2\t70\t0x72\n0\t192.0.2.1,192.0.2.2\t9,4\t2,1\t71,7\t0x72,0x64\n",
  );
});
