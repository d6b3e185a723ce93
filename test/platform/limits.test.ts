// The heavy cases and the floods, through the built library and the command, each in a process of its own under caps
// on memory and time. Then the limits whose two sides no unit test tries. Each run's peak and time go to
// build/limits.txt.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { createCodec } from "routewire";
import { readCapture } from "routewire/capture";
import { ForwardingQueue } from "routewire/jitter";
import { createModel, ForwardingElement, LibraryError, parseLibrary } from "routewire/lfb";
import { describe, expect, it } from "vitest";
import * as build from "../capture/build.js";
import { ROOT, runCapped } from "../fuzz/capped.js";
import { endlessGzip, hexLines, MESSAGES, numbered, PACKETS, records, times } from "../fuzz/floods.js";
import { hex } from "../support/bytes.js";
import { routewire, temporaryFile } from "../support/command.js";

const MIB = 1 << 20;
const TREE = ["dist/cli.js", "decode", "-"];
const JSON_LINES = [...TREE, "--json"];
const ENCODE = ["dist/cli.js", "encode"];
const LIBRARY = "test/fuzz/consume.mjs";
/** For what gives each path or pair objects of its own, as `listPaths` and `listAddresses` do. */
const EXPANDED = { megabytes: 450 };

const xml = (body) =>
  `<LFBLibrary xmlns="urn:ietf:params:xml:ns:forces:lfbmodel:1.0" provides="L">${body}</LFBLibrary>`;

const report = [];

async function run(args, input, caps = {}) {
  const result = await runCapped(args, input, caps);
  const name = expect.getState().currentTestName;
  report.push(
    `${`${result.peak}`.padStart(5)} MB ${result.seconds.toFixed(1).padStart(5)} s  ${name}: ${args.slice(1, 4).join(" ")}\n`,
  );
  writeFileSync(join(ROOT, "build/limits.txt"), report.join(""));
  return result;
}

async function library(args, input, caps = {}) {
  const { status, out, err } = await run([LIBRARY, ...args], input, caps);
  expect({ status, err }).toEqual({ status: 0, err: "" });
  return JSON.parse(out);
}

describe.each(Object.entries({ ...PACKETS, ...MESSAGES }))("datagrams of %s", (name, [bytes, rows]) => {
  const status = rows.at(-1) > 0 ? 1 : 0;
  const multiplied = (factor) => rows.map((count) => factor * count);

  it("as one batch", async () => {
    expect((await library(["columns", "200"], hexLines(1, bytes))).rows).toEqual(multiplied(200));
  });

  it("as objects", async () => {
    expect((await library(["objects"], hexLines(2, bytes), EXPANDED)).rows).toEqual(multiplied(2));
  });

  if (name in MESSAGES)
    it("at a forwarding element", async () => {
      expect((await library(["element"], hexLines(2, bytes), EXPANDED)).rows).toEqual([2]);
    });

  it.each([
    ["as a tree", TREE],
    ["as JSON", JSON_LINES],
  ])("%s", async (_, args) => {
    expect(await run(args, hexLines(2, bytes))).toMatchObject({ status, err: expect.stringContaining("2 datagrams") });
  });

  it("back from JSON", async () => {
    const line = (await routewire(["decode", "-", "--json"], { input: hex(bytes) })).bytes;
    const encoded = {
      status: 0,
      octets: 2 * (2 * bytes.length + 1),
      out: expect.stringContaining(`${hex(bytes.subarray(-999))}\n`),
    };
    expect(await run(ENCODE, times(2, line))).toMatchObject(encoded);
  });
});

describe("floods of capture", () => {
  const ipFragment = (size) => build.ipv6(44, build.fragmentHeader(17, { more: true }, build.udp(build.zeros(size))));
  const sctpFragment = (size, flags) => build.ipv4(132, build.sctp([build.data(build.zeros(size), { flags })]));
  const setAt =
    (offset, step = 1) =>
    (frame, index) =>
      frame.writeUInt32BE(step * index, offset);
  const [ID, TAG, TSN] = [44, 24, 36];
  const { block, section, device } = build.pcapng();
  const claiming = (length) =>
    build.join(build.pcap([build.IP]), build.zeros(8), build.u32(length, true), build.u32(length, true));
  const zeros = (mebibytes) => times(mebibytes, build.zeros(MIB));
  const otherTraffic = records(Array(16).fill(build.ipv4(6, build.zeros(65000))));

  // The input, how many frames it has, and its problem.
  const FLOODS = {
    "small IP fragments": [() => numbered(100_000, ipFragment(8), setAt(ID)), 100_000, "fragments-unfinished"],
    "large IP fragments": [() => numbered(4000, ipFragment(60_000), setAt(ID)), 4000, "fragments-unfinished"],
    "SCTP first fragments, each of a new association": [
      () => numbered(100_000, sctpFragment(8, 2), setAt(TAG)),
      100_000,
      "fragments-unfinished",
    ],
    "SCTP middle fragments of one message": [
      () => numbered(100_000, sctpFragment(4, 0), setAt(TSN)),
      100_000,
      "fragments-unfinished",
    ],
    "large SCTP fragments with gaps": [
      () => numbered(4000, sctpFragment(60_000, 0), setAt(TSN, 2)),
      4000,
      "fragments-unfinished",
    ],
    "a record that claims 4 GB": [() => [claiming(2 ** 32 - 1), ...zeros(4096)], 1, "file-damaged"],
    "a block that claims 4 GB": [
      () => [section(), device(101), build.join("06000000 fcffffff"), ...zeros(4096)],
      0,
      "file-damaged",
    ],
    "blocks of 16 MiB, and then a longer one": [
      () => [
        section(),
        device(101),
        ...times(14, block(0x7777, build.zeros(16 * MIB - 12))),
        build.pcapng().packet(build.IP),
        block(0x7777, build.zeros(16 * MIB - 8)),
      ],
      1,
      "file-damaged",
    ],
    "260 MB of gzip with no end": [() => endlessGzip(build.pcap([]), otherTraffic, 250), 4000, "gzip-damaged"],
    "a line of hex with no end, gzipped": [
      () => [gzipSync(`${hex(build.PACKET)}\n`), ...times(240, gzipSync(Buffer.alloc(MIB, "0")))],
      2,
      "bad-hex",
    ],
  };

  it.each(Object.keys(FLOODS))("%s", async (name) => {
    const [input, frames, problem] = FLOODS[name];
    const [totals, ...commands] = await Promise.all([
      library(["objects"], input()),
      run(TREE, input()),
      run(JSON_LINES, input()),
    ]);
    expect(totals).toMatchObject({ frames, problems: [problem] });
    for (const result of commands) {
      expect(result).toMatchObject({ status: 1, err: expect.stringMatching(`: ${frames} (frame|packet)`) });
    }
  });

  it("a gzip that never ends is printed until nobody reads", async () => {
    for (const args of [TREE, JSON_LINES]) {
      const input = endlessGzip(build.pcap([]), records(Array(20_000).fill(build.IP)));
      const { status, octets } = await run(args, input, { hangUpAfter: 20e6 });
      expect([status, octets > 20e6]).toEqual([0, true]);
    }
  });
});

describe("floods of JSON", () => {
  const filled = (item) =>
    `{"packet":{"messages":[${`${item},`.repeat(Math.floor((16 * MIB - 50) / (item.length + 1)))}${item}]}}\n`;
  // Brackets around the records are only counted, so these are inside one.
  const nested = (depth) => `{"packet":${"[".repeat(depth)}${"]".repeat(depth)}}\n`;

  it.each([
    ["a line with no end", () => times(240, Buffer.alloc(MIB, "["))],
    ["the longest line, of brackets", () => [nested(8 * MIB - 8)]],
    ["the most brackets that a line may have", () => [nested(MIB - 1)]],
    [
      "the most messages that a line may have",
      () => [`{"packet":{"messages":[${Array(MIB / 2 - 2).fill('{"type":1}')}]}}\n`],
    ],
    ["the longest line, of empty objects", () => [filled("{}")]],
    ["the longest line, of messages", () => [filled('{"type":1}')]],
  ])("%s", async (_, input) => {
    expect(await run(ENCODE, input())).toMatchObject({
      status: 1,
      octets: 0,
      err: expect.stringContaining("line 1: "),
    });
  });
});

it.each([
  ["elements", () => "<a/>".repeat(1_048_000)],
  ["attributes", () => `<a ${Array.from({ length: 380_000 }, (_, at) => `a${at}=""`).join(" ")}/>`],
])("the longest LFB library of empty %s is read or refused", async (_, body) => {
  const { status } = await run(
    [...TREE, "--lfb", temporaryFile("library.xml", xml(body()))],
    hexLines(1, build.MESSAGE),
  );
  expect([0, 2]).toContain(status);
});

describe("the caps themselves", () => {
  it("stop a process that takes too much memory or time", async () => {
    const hoard = "for (const kept = []; kept.length < 99; ) kept.push(Buffer.alloc(1e7, 1))";
    expect((await runCapped(["-e", hoard], [])).status).toBe("over 220 MB");
    expect((await runCapped(["-e", "for (;;);"], [], { seconds: 0.3 })).status).toBe("over 0.3 s");
  });
});

describe("at a limit and one past it", () => {
  const list = (count, make) => Array.from({ length: count }, (_, at) => make(at));
  const members = (count, type = "uchar") => list(count, (at) => ({ id: at + 1, name: `c${at}`, type }));
  const struct = (count, type?) => ({ kind: "struct", components: members(count, type) });
  const withTypes = (...types) =>
    createModel([{ name: "L", dataTypes: types.map((type, at) => ({ name: `T${at}`, type })) }]);
  const atomic = (more) => withTypes({ kind: "atomic", baseType: "uint32", ...more });
  const keyed = (keys) => withTypes({ kind: "array", element: struct(17), keys });

  it.each([
    ["characters of XML", 4_194_304, (count) => parseLibrary(xml("").padEnd(count))],
    ["levels of XML", 128, (count) => parseLibrary(xml("<a>".repeat(count - 1) + "</a>".repeat(count - 1)))],
    ["loaded libraries", 64, (count) => createModel([{ name: "L", loads: list(count, (at) => ({ name: `L${at}` })) }])],
    [
      "levels of types",
      32,
      (count) => withTypes(list(count, String).reduce((element) => ({ kind: "array", element }), "uchar")),
    ],
    ["forward references", 32, (count) => withTypes(...list(count - 1, (at) => `T${at + 1}`), "uchar")],
    ["components", 4096, (count) => withTypes(struct(count))],
    ["ranges", 4096, (count) => atomic({ ranges: list(count, (at) => ({ min: 2 * at, max: 2 * at })) })],
    [
      "special values",
      4096,
      (count) => atomic({ specialValues: list(count, (at) => ({ name: `v${at}`, value: at })) }),
    ],
    ["keys", 16, (count) => keyed(list(count, (at) => ({ id: at + 1, fields: [`c${at}`] })))],
    ["fields of a key", 16, (count) => keyed([{ id: 1, fields: list(count, (at) => `c${at}`) }])],
    ["values in a new instance", 262_144, (count) => withTypes({ kind: "array", element: "uchar", length: count - 8 })],
    [
      "characters in a name",
      256,
      (count) => createModel([{ name: "L", dataTypes: [{ name: "n".repeat(count), type: "uchar" }] }]),
    ],
    ["octets in a byte[N]", 65_280, (count) => withTypes(`byte[${count}]`)],
  ])("an LFB library: %s, %d", (_, limit, make) => {
    expect(() => make(limit)).not.toThrow();
    expect(() => make(limit + 1)).toThrow(LibraryError);
  });

  it.each([
    ["memoryBytes", 2e9, (memoryBytes) => createCodec({ memoryBytes })],
    ["maxValues", 10_000_000, (maxValues) => new ForwardingElement({ id: 1, controllers: [], maxValues })],
    ["capacity", 2 ** 23, (capacity) => new ForwardingQueue({ maxJitter: 1, send() {}, capacity })],
  ])("the option %s, %d", (name, limit, make) => {
    expect(() => make(limit)).not.toThrow();
    expect(() => make(limit + 1)).toThrow(name);
  });

  it("262,144 members in all, of which the built-in classes have some", () => {
    const full = list(63, () => struct(4096));
    expect(() => withTypes(...full, struct(4096 - 200))).not.toThrow();
    expect(() => withTypes(...full, struct(4096), struct(1))).toThrow("limit of 262144");
  });

  it("4,096 unfinished datagrams", () => {
    const halves = (id) => build.fragments(4, 17, build.udp(build.PACKET), 16, id);
    const delivered = (count) =>
      readCapture(build.pcap([...list(count, (id) => halves(id)[0]), halves(0)[1]])).summary.datagrams;
    expect([delivered(4096), delivered(4097)]).toEqual([1, 0]);
  });

  it("60 s of waiting for a fragment", () => {
    const [first, last] = build.fragments(4, 17, build.udp(build.PACKET), 16);
    const delivered = (seconds) =>
      readCapture(
        build.pcap([
          { bytes: first, seconds: 0 },
          { bytes: last, seconds },
        ]),
      ).summary.datagrams;
    expect([delivered(60), delivered(61)]).toEqual([1, 0]);
  });
});
