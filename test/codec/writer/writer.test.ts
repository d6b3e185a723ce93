import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readCapture } from "../../../bindings/capture/index.js";
import { createWriter } from "../../../bindings/index.js";
import { createWriter as createJsWriter } from "../../../bindings/js.js";
import { decodePacket } from "../../../bindings/manet/index.js";
import { fromHex, hex, seededRandom } from "../../support/bytes.js";
import { BACKENDS } from "../../support/columns.js";
import { corpusBytes, noCorpus } from "../../support/corpus.js";
import { checkFlush, draftOf, give, packetsOf, randomDraft, roomFor } from "../../support/drafts.js";
import { CONSTANTS, edgeTimes, exactEncoder } from "../../support/exact-time.js";
import { readStrictly } from "../../support/strict-reader.js";

const EFFORTS = ["fast", "smallest"];
const spaceless = (text) => text.replaceAll(" ", "");
const written = (writer) => packetsOf(writer.flush()).map(hex);
const firstMessage = (writer) => readStrictly(packetsOf(writer.flush())[0]).messages[0].read();

/** Writes the drafts on every backend, checks one flush against them and the others against it, and returns it. */
function writeAll(writers, drafts, options) {
  const flushes = writers.map((writer) => {
    for (const draft of drafts) give(writer, draft);
    return writer.flush();
  });
  checkFlush(flushes[0], drafts, options);
  const [first, ...others] = flushes.map((flushed) => packetsOf(flushed).map(hex).join());
  for (const other of others) expect(other).toBe(first);
  return flushes[0];
}

const writersOf = (options) => BACKENDS.map((backend) => createWriter({ ...options, backend }));

describe.each(BACKENDS)("on %s", (backend) => {
  test("a HELLO has the octets that RFC 5444 §5 gives it", () => {
    const writer = createWriter({ backend, sequence: 0xffff, tlvs: [{ type: 200, value: Uint8Array.of(7) }] });
    for (const sequence of ["ffff", "0000"]) {
      writer.message({ type: 0, originator: fromHex("c0000209"), hopLimit: 1, hopCount: 2, sequence: 0x1234 });
      writer.messageTime(1, 6);
      writer.tlv(0x0901);
      for (const last of [1, 2]) {
        writer.address(Uint8Array.of(192, 0, 2, last));
        writer.attribute(0x0300, Uint8Array.of(last));
      }
      const message = "00f30026 c0000209 01 02 1234 0007 01100164 098001 0280 03c00002 0102 0007 03340001020102";
      expect(written(writer)).toEqual([spaceless(`0c ${sequence} 0004 c8100107 ${message}`)]);
    }
    expect([writer.backend, written(writer)]).toEqual([backend, []]);
  });

  // The addresses of appendix C.1, with a to h as 1 to 8, n as 16 and m as 24.
  test.each([
    [["01020304", "01020305", "01020306"], [], "0380 03010203 040506"],
    [["01020307", "04050607"], [], "0240 0107 010203 040506"],
    [["01020405", "01030405"], [], "02c0 0101 020405 0203"],
    [["01020000", "01030000", "01040000"], [], "03a0 0101 02 020304"],
    [["01020000", "03040000"], [], "0220 02 0102 0304"],
    [["01020000", "03040000"], [16, 16], "0230 02 0102 0304 10"],
    [["01020000", "03040000"], [16, 24], "0228 02 0102 0304 1018"],
  ])("%j with prefixes %j is as short as in the RFC's appendix", (addresses, prefixes, block) => {
    for (const effort of EFFORTS) {
      const writer = createWriter({ backend, effort });
      writer.message({ type: 1 });
      for (const [at, address] of addresses.entries()) writer.address(fromHex(address), 0, prefixes[at]);
      expect(writer.flush().lengths[0]).toBeLessThanOrEqual(1 + 6 + fromHex(block).length + 2);
    }
  });

  test.each(CONSTANTS.slice(0, 4))("times in seconds get the codes of RFC 5497 §5, with a C of %d", (c) => {
    const scale = { c, clamp: true };
    const encode = exactEncoder(scale);
    const writer = createWriter({ backend, mtu: 65535, ...scale });
    const seconds = edgeTimes(c).filter((time) => encode(time) >= 0);
    const code = (time) => hex([encode(time)]);
    writer.message({ type: 1, addressLength: 2 });
    writer.messageTime(0, seconds[9]);
    writer.messageTime(1, seconds[99]);
    for (const [at, time] of seconds.entries()) {
      writer.address(Uint8Array.of(at >> 8, at));
      writer.addressTime(at & 1, time);
    }
    const { tlvs, entries } = firstMessage(writer);
    expect(tlvs).toEqual([`0=${code(seconds[9])}`, `256=${code(seconds[99])}`]);
    expect(entries).toEqual(
      seconds.map((time, at) => `${hex([at >> 8, at & 255])}/16 ${256 * (at & 1)}=${code(time)}`),
    );
  });

  test("a broken time shares no TLV with a good one", () => {
    const writer = createWriter({ backend });
    writer.message({ type: 1 });
    for (let at = 0; at < 9; at++) {
      writer.address(Uint8Array.of(10, 0, 0, at));
      writer.attribute(0x0100, Uint8Array.of(at, at === 4 ? 255 : 1, 0x72));
    }
    const tlvs = decodePacket(packetsOf(writer.flush())[0]).messages[0].blocks.flatMap((block) => block.tlvs);
    expect(tlvs.filter((tlv) => tlv.value).map((tlv) => hex(tlv.value))).toEqual(["04ff72"]);
  });

  test("the calls copy what they are given, and a flush holds while the next is filled", () => {
    const writer = createWriter({ backend });
    const scratch = fromHex("0102030405060708");
    writer.message({ type: 1, originator: scratch.subarray(0, 4) });
    writer.tlv(0x0900, scratch);
    writer.address(scratch, 4);
    writer.attribute(0x0900, scratch, 3);
    scratch.fill(0);
    const flushed = writer.flush();
    give(writer, randomDraft(seededRandom(1), 30));
    expect(packetsOf(flushed).map(hex)).toEqual([
      spaceless("00 01830025 01020304 000b 0910080102030405060708 0100 05060708 0008 0910050405060708"),
    ]);
  });
});

describe.each(EFFORTS)("with effort %s, all backends write the same octets, and these say", (effort) => {
  test.each([false, true])("what random drafts do, with shortIndexes %s", (shortIndexes) => {
    const random = seededRandom(5444);
    const options = { effort, shortIndexes, mtu: 9000 };
    const writers = writersOf(options);
    for (let round = 0; round < 60; round++) {
      const counts = [round % 6 === 0 ? 100 + 4 * round : round, round % 7, round % 13];
      writeAll(
        writers,
        counts.map((count) => randomDraft(random, count)),
        options,
      );
    }
  });

  test("what a draft does that is split to the MTU", () => {
    const random = seededRandom(1232);
    let parts = 0;
    for (let round = 0; round < 12; round++) {
      const drafts = [randomDraft(random, 3), randomDraft(random, 300), randomDraft(random, 20)];
      const options = { effort, sequence: 9, mtu: Math.max(...drafts.map(roomFor)) + 3 + 10 * round };
      parts += writeAll(writersOf(options), drafts, options).parts[1];
    }
    expect(parts).toBeGreaterThan(100);
  });

  test("what a draft does whose values all have one hash", () => {
    // The hash is the top of (kind * 0x1e3779b1 + value) * 0x2c1b3c6d, and Newton's iteration inverts that factor.
    let inverse = 1;
    for (let step = 0; step < 5; step++) inverse = Math.imul(inverse, 2 - Math.imul(0x2c1b3c6d, inverse));
    const entries = Array.from({ length: 400 }, (_, at) => {
      const value = Math.imul(at % 200, inverse) - Math.imul(0x09000004, 0x1e3779b1);
      const octets = Uint8Array.of(value >> 24, value >> 16, value >> 8, value);
      return { address: Uint8Array.of(10, 0, at >> 8, at), prefixLength: 32, tlvs: [[0x0900, octets]] };
    });
    writeAll(writersOf({ effort }), [{ header: { type: 1, addressLength: 4 }, tlvs: [], entries }]);
  });

  /** The octets of the messages that were sent, and of those that the writer makes of them. */
  function rewrite(file) {
    const packets = readCapture(file).items.map(({ bytes }) => bytes);
    const sent = packets
      .flatMap((packet) => readStrictly(packet).messages)
      .reduce((sum, { bytes }) => sum + bytes.length, 0);
    const options = { effort, mtu: 65535 };
    const drafts = packets.flatMap((packet) => decodePacket(packet).messages.map(draftOf));
    return {
      sent,
      written: writeAll(writersOf(options), drafts, options).lengths.reduce((sum, size) => sum + size - 1, 0),
    };
  }

  // The last number is what the packer of version 0.1.0 wrote.
  const expectShorter = (file, released) => {
    const { sent, written } = rewrite(file);
    expect(written).toBeLessThanOrEqual(effort === "fast" ? 0.99 * sent : released);
  };
  test("what olsrd2 said in the sample, in fewer octets", () =>
    expectShorter(readFileSync("examples/line4.pcap"), 144_054));
  test.skipIf(noCorpus).each([
    ["grid-node.pcapng", 472_599],
    ["many-networks.pcap", 222_882],
    ["ip-protocol-138.pcap", 78_252],
  ])("what olsrd2 said in %s, in fewer octets", (name, released) =>
    expectShorter(corpusBytes(`manet/${name}`), released),
  );
});

test("routewire/js has the same writer, on the fallback", () => {
  const draft = randomDraft(seededRandom(2), 12);
  const writer = createJsWriter();
  writeAll([writer, createWriter()], [draft]);
  expect([writer.backend, createWriter().backend]).toEqual(["js", "simd"]);
});
