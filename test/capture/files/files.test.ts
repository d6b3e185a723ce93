import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CaptureError, CaptureReader, readCapture } from "../../../bindings/capture/index.js";
import { amidJunk, hex } from "../../support/bytes.js";
import { corpusBytes, corpusJson, noCorpus } from "../../support/corpus.js";
import * as b from "../build.js";

const P = hex(b.PACKET);
const ng = b.pcapng();
const NG = b.join(ng.section(), ng.device(101));
const timeOf = (file) => readCapture(file).items[0].time;

describe("pcap", () => {
  test("a datagram tells how it travelled", () => {
    const frame = { bytes: b.ipv4(17, b.udp(b.PACKET, 5000, 269)), seconds: 4000000000, fraction: 999999 };
    expect(readCapture(amidJunk(b.pcap([frame])))).toEqual({
      items: [
        {
          kind: "datagram",
          protocol: "manet",
          frame: 1,
          time: { seconds: 4000000000, nanoseconds: 999999000 },
          source: "192.0.2.1",
          destination: "224.0.0.109",
          sourcePort: 5000,
          destinationPort: 269,
          transport: "udp",
          bytes: new Uint8Array(b.PACKET),
        },
      ],
      summary: {
        format: "pcap",
        frames: 1,
        classes: { delivered: 1, snapped: 0, damaged: 0, unsupported: 0, fragments: 0, control: 0, other: 0 },
        datagrams: 1,
        retransmissions: 0,
        problems: 0,
      },
    });
  });

  test.each([
    [0xa1b2c3d4, 123456000],
    [0xa1b23c4d, 123456],
    [0xa1b2cd34, 123456000],
  ])("magic %d in both byte orders", (magic, nanoseconds) => {
    for (const little of [true, false]) {
      const file = b.pcap([{ bytes: b.IP, fraction: 123456 }, b.IP6], { magic, little });
      expect(b.read(file)).toEqual([`1 ${P}`, `2 ${P}`]);
      expect(timeOf(file)).toEqual({ seconds: 1700000000, nanoseconds });
    }
  });

  test("a fraction of more than a second is carried", () => {
    expect(timeOf(b.pcap([{ bytes: b.IP, seconds: 5, fraction: 2500000 }]))).toEqual({ seconds: 7, nanoseconds: 5e8 });
  });

  test("the checksum bits of the link type are no part of it", () => {
    expect(b.read(b.pcap([b.ethernet(b.IP)], { link: 0x24000001 }))).toEqual([`1 ${P}`]);
  });

  test("files joined with cat are read through, and a time that looks like a magic number is a time", () => {
    const second = b.pcap([b.ethernet(b.IP)], { link: 1, little: false });
    const file = b.join(b.pcap([{ bytes: b.IP, seconds: 0x4d3cb2a1 }]), second);
    expect(b.read(file)).toEqual([`1 ${P}`, `2 ${P}`]);
  });

  test("an unknown version stops it", () => {
    expect(b.read(b.pcap([b.IP], { version: 3 }))).toEqual(["1 file-damaged"]);
  });
});

describe("pcapng", () => {
  test("sections, interfaces and all three packet blocks", () => {
    const big = b.pcapng(false);
    const file = b.join(
      [NG, ng.device(1), ng.packet(b.ethernet(b.IP), 1), ng.block(5, b.zeros(12)), ng.obsolete(b.IP, 0, 1000001n)],
      [ng.block(0xbad, b.zeros(8)), big.section(), big.device(1), big.simple(b.ethernet(b.IP6)), big.packet(b.IP, 1)],
    );
    const { items } = readCapture(file);
    expect(b.brief(items)).toEqual([`1 ${P}`, `2 ${P}`, `4 ${P}`, "5 frame-damaged"]);
    expect(items[1].time).toEqual({ seconds: 1, nanoseconds: 1000 });
    expect(items[2].time).toBeUndefined();
  });

  test("every resolution gives the exact time", () => {
    const resolution = fc.oneof(fc.integer({ min: 4, max: 19 }), fc.integer({ min: 128 + 12, max: 128 + 63 }));
    const property = fc.property(resolution, fc.bigInt(0n, 2n ** 64n - 1n), fc.boolean(), (code, ticks, little) => {
      const w = b.pcapng(little);
      const options = [w.option(2, Buffer.from("wlan0")), w.option(9, b.u8(code)), w.option(14, b.u64(-9, little))];
      const file = b.join(w.section(), w.device(101, [...options, b.zeros(4)]), w.packet(b.IP, 0, ticks));
      const total = (ticks * 10n ** 9n) / (code < 128 ? 10n ** BigInt(code) : 1n << BigInt(code - 128));
      expect(timeOf(file)).toEqual({ seconds: Number(total / 10n ** 9n) - 9, nanoseconds: Number(total % 10n ** 9n) });
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  test("a simple packet is cut by its interface's snap length", () => {
    const file = b.join(ng.section(), ng.device(101, [], 30), ng.simple(b.IP.subarray(0, 30), b.IP.length));
    expect(b.read(file)).toEqual(["1 snap-length"]);
    expect(b.read(b.join(ng.section(), ng.simple(b.IP)))).toEqual(["1 frame-damaged"]);
  });

  test("a frame longer than its block costs only itself", () => {
    const bad = ng.block(6, b.zeros(12), b.u32(99, true), b.u32(99, true));
    expect(b.read(b.join(NG, bad, ng.block(6), ng.packet(b.IP)))).toEqual([
      "1 frame-damaged",
      "2 frame-damaged",
      `3 ${P}`,
    ]);
  });

  test.each([
    ["impossible length 8", b.join("06000000 08000000 08000000")],
    ["impossible length 13", b.join("06000000 0d000000 00000000")],
    ["two lengths", b.join("05000000 0c000000 10000000")],
    ["byte-order", b.join("0a0d0d0a 1c000000 00000000")],
    ["section header is too short", ng.block(0x0a0d0d0a, "4d3c2b1a 01000000")],
    ["too short", ng.block(1, "0100")],
    ["overruns", ng.device(1, [b.join("0900 4000")])],
  ])("damage that hides the next block stops it: %s", (cause, damage) => {
    const { items } = readCapture(b.join(NG, ng.packet(b.IP), damage, ng.packet(b.IP)));
    expect(b.brief(items)).toEqual([`1 ${P}`, "2 file-damaged"]);
    expect(items[1].reason).toContain(cause);
  });

  test.each([true, false])("a CRC error and a section of a later version are reported; little-endian: %s", (little) => {
    const { block, option, section, device, packet } = b.pcapng(little);
    const long = (value) => b.u32(value, little);
    const flagged = (type, flags) =>
      block(
        type,
        b.zeros(12),
        long(b.IP.length),
        long(b.IP.length),
        b.pad(b.IP),
        option(1, b.zeros(3)),
        option(2, long(flags)),
      );
    const known = [section(), device(101)];
    const file = b.join(
      known,
      flagged(6, 2 ** 24),
      flagged(2, 2 ** 24),
      flagged(6, 1),
      section(2),
      packet(b.IP),
      known,
      packet(b.IP),
    );
    expect(b.read(file)).toEqual(["1 frame-damaged", "2 frame-damaged", `3 ${P}`, "4 unsupported", `4 ${P}`]);
  });

  test("65,536 interfaces and no more", () => {
    const file = (count) => b.join(ng.section(), Array(count).fill(ng.device(101)), ng.packet(b.IP, 65535));
    expect(b.read(file(65536))).toEqual([`1 ${P}`]);
    expect(b.read(file(65537))).toEqual(["1 file-damaged"]);
  });
});

describe.each([
  [
    "pcap",
    b.pcap([]),
    (frame) => b.pcap([frame]).subarray(24),
    (length) => b.join(b.zeros(8), b.u32(length, true), b.zeros(4)),
  ],
  [
    "pcapng",
    ng.section(),
    (frame) => ng.packet(frame),
    (length) => b.join("06000000", b.u32(length, true), b.zeros(4)),
  ],
])("%s in pieces", (format, header, record, claim) => {
  const parts = [header, ...(format === "pcap" ? [] : [ng.device(101)]), record(b.IP), record(b.IP6)];
  const file = b.join(parts);
  const ends = parts.map((_, index) => b.join(parts.slice(0, index + 1)).length);

  test("a cut anywhere yields all before it, and says so", () => {
    for (let length = 4; length < file.length; length++) {
      const whole = length >= ends.at(-2) ? [`1 ${P}`] : [];
      const cut = ends.includes(length) ? [] : [`${whole.length + 1} file-cut`];
      expect(b.read(file.subarray(0, length))).toEqual([...whole, ...cut]);
    }
  });

  test("any chunk size gives the same, though the chunk's buffer is used again", () => {
    for (let size = 1; size <= file.length; size++) expect(b.readInChunks(file, size)).toEqual(readCapture(file));
  });

  test("a datagram comes with the last octet of its record", () => {
    const reader = new CaptureReader();
    const arrivals = [...file].flatMap((octet, at) => reader.push(Uint8Array.of(octet)).map(() => at + 1));
    expect(arrivals).toEqual(ends.slice(-2));
  });

  test("a record that claims 4 GB is refused at once, and one at the limit is awaited", () => {
    for (const [length, stopped] of [
      [0xfffffffc, true],
      [2 ** 24 + 4, true],
      [2 ** 24, false],
    ]) {
      const reader = new CaptureReader();
      expect(b.brief(reader.push(b.join(file, claim(length)))).slice(2)).toEqual(stopped ? ["3 file-damaged"] : []);
      expect(reader.stopped).toBe(stopped);
      expect(b.brief([...reader.push(file), ...reader.end()])).toEqual(stopped ? [] : ["3 file-cut"]);
    }
  });
});

describe("the reader", () => {
  test.each([
    ["is empty", b.zeros(0)],
    ["gzip", gzipSync(b.pcap([]))],
    ["zstd", b.join("28b52ffd 0000")],
    ["editcap", Buffer.from("snoop\0\0\0")],
    ["binary data", b.join("89504e47 0d0a1a0a 0000000d")],
    ["binary data", b.join("0a0d0d0a 1c000000 01020304")],
    ["on line 2", Buffer.from("\nDear reader,\nthis is prose.\n")],
  ])("refuses what is no capture: %s", (cause, file) => {
    expect(() => readCapture(file)).toThrow(CaptureError);
    expect(() => readCapture(file)).toThrow(cause);
    expect(() => b.readInChunks(file, 1)).toThrow(cause);
  });

  test("stays failed, and stays ended", () => {
    const failed = new CaptureReader();
    expect(() => failed.push(b.zeros(300))).toThrow("binary");
    expect(() => failed.push(b.pcap([]))).toThrow("binary");
    const ended = new CaptureReader();
    ended.push(b.pcap([]));
    ended.end();
    expect(() => ended.push(b.IP)).toThrow(TypeError);
  });

  test("names a caller's mistake", () => {
    expect(() => new CaptureReader({ manetPorts: [1, 65536] })).toThrow("options.manetPorts[1]");
    expect(() => new CaptureReader({ forcesPorts: 7 })).toThrow("options.forcesPorts");
    expect(() => new CaptureReader().push("0800")).toThrow("chunk must be a Uint8Array");
    expect(() => readCapture([])).toThrow("bytes must be a Uint8Array");
  });

  test("yields views on the chunk, in shared memory too", () => {
    const file = b.pcap([b.IP]);
    const shared = new Uint8Array(new SharedArrayBuffer(file.length));
    shared.set(file);
    expect(readCapture(shared).items[0].bytes.buffer).toBe(shared.buffer);
  });

  test("yields 1,000 problems of a kind, and counts them all", () => {
    const { items, summary } = readCapture(b.pcap([...Array(1200).fill(b.snapped(b.IP, 30)), b.IP]));
    expect(items).toHaveLength(1001);
    expect(items[999].reason).toContain("only counted");
    expect(summary).toMatchObject({ frames: 1201, problems: 1200, classes: { snapped: 1200, delivered: 1 } });
  });

  test("damaged files give the same in any chunks, with every frame accounted for", () => {
    const packets = [b.IP, ...b.fragments(6, 132, b.sctp([b.SACK, b.data(b.MESSAGE, { flags: 2 })]), 32)];
    const seeds = b.LINKS.flatMap(([, link, wrap]) => [
      b.pcap(packets.map(wrap), { link }),
      b.join(ng.section(), ng.device(link), ...packets.map((packet) => ng.packet(wrap(packet)))),
    ]);
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 6 });
    const property = fc.property(
      fc.constantFrom(...seeds),
      edits,
      fc.integer({ min: 5, max: 90 }),
      (seed, changes, size) => {
        const file = Buffer.from(seed);
        for (const [at, octet] of changes) file[12 + (at % (file.length - 12))] = octet;
        const whole = readCapture(file);
        expect(b.readInChunks(file, size)).toEqual(whole);
        expect(Object.values(whole.summary.classes).reduce((sum, count) => sum + count)).toBe(whole.summary.frames);
      },
    );
    fc.assert(property, { seed: 2, numRuns: 500 });
  });

  test("reads the sample", () => {
    const { summary } = readCapture(readFileSync(new URL("../../../examples/line4.pcap", import.meta.url)));
    expect(summary).toMatchObject({ frames: 699, datagrams: 699, problems: 0 });
  });
});

describe.skipIf(noCorpus)("the corpus", () => {
  test("MANET", () => {
    for (const [name, { packets }] of Object.entries(corpusJson("manet/expected.json"))) {
      expect(readCapture(corpusBytes(`manet/${name}`)).summary).toMatchObject({ datagrams: packets, problems: 0 });
    }
  });

  test("ForCES", () => {
    for (const [name, messages] of Object.entries(corpusJson("forces/expected.json"))) {
      expect(b.read(corpusBytes(`forces/${name}`))).toEqual(messages.map((each) => `${each.frame} ${each.hex}`));
    }
  });
});
