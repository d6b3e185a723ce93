import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readCapture } from "../../bindings/capture/index.js";
import { JsonPrinter } from "../../bindings/cli/json-printer.js";
import { readRecord } from "../../bindings/cli/json-record.js";
import { fromHex, hex, seededRandom } from "../support/bytes.js";
import { routewire, temporaryFile } from "../support/command.js";
import { corpusJson, corpusPath, noCorpus } from "../support/corpus.js";
import { lfbSelect, message, pathData, randomForcesMessage, tlv } from "../support/messages.js";
import { bareMessage, damage, randomPacket } from "../support/packets.js";

const VALID = "00e003000a000401100172";
const BY_HAND = '{"packet":{"messages":[{"type":224,"tlvs":[{"type":1,"value":"72"}]}]}}';
const toJson = async (input) => (await routewire(["decode", "--json", "-"], { input })).out;
const encode = (input, ...flags) => routewire(["encode", ...flags], { input });
const withoutFrames = (bytes) =>
  readCapture(bytes).items.map(({ frame, bytes, ...rest }) => ({ ...rest, bytes: hex(bytes) }));

describe("decode --json", () => {
  it("writes one line for each packet or message, in the documented form", async () => {
    const lines = await toJson(`${VALID}\n100f00060000000140000001fedcba987654321108000000\n08\n`);
    expect(
      lines
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toEqual([
      {
        ...{ version: 1, frame: 1, line: 1, protocol: "manet" },
        packet: {
          messages: [{ type: 224, addressLength: 4, tlvs: [{ type: 1, value: "72" }], blocks: [] }],
          discarded: [],
        },
      },
      {
        ...{ version: 1, frame: 2, line: 2, protocol: "forces" },
        message: {
          ...{ type: 15, sourceId: 1, destinationId: 0x40000001, correlator: "18364758544493064721", tlvs: [] },
          flags: { ack: 0, priority: 1, executionMode: 0, atomicTransaction: false, transactionPhase: 0 },
        },
      },
      {
        ...{ version: 1, frame: 3, line: 3, protocol: "manet", bytes: "08" },
        error: { code: 2, offset: 1, reason: "the packet ends inside its header (RFC 5444 §5.1)" },
      },
    ]);
  });

  it("names each of several files, in ASCII", async () => {
    const path = temporaryFile('é"\u009b\\.hex', VALID);
    const { out } = await routewire(["decode", "--json", path, path]);
    expect([JSON.parse(out.split("\n")[1]).file, /[^\n -~]/.test(out)]).toEqual([path, false]);
  });

  it.each([
    [1700000000, 5, "1700000000.000000005"],
    [-2, 250000000, "-1.750000000"],
    [-1, 1, "-0.999999999"],
    [-3, 0, "-3.000000000"],
  ])("keeps the time %i s and %i ns", (seconds, nanoseconds, text) => {
    const printer = new JsonPrinter();
    printer.print({
      datagram: { protocol: "manet", frame: 1, time: { seconds, nanoseconds }, bytes: fromHex(VALID) },
      findings: [],
    });
    const line = Buffer.concat(printer.take()).toString();
    expect([JSON.parse(line).time, readRecord(line).time]).toEqual([text, { seconds, nanoseconds }]);
  });
});

describe("routewire encode", () => {
  it("gives back any bytes, well-formed or not", async () => {
    const random = seededRandom(3);
    const sound = Array.from(
      { length: 1200 },
      (_, index) => (index % 2 ? randomPacket : randomForcesMessage)(random).bytes,
    );
    const deepest = Array.from({ length: 64 }).reduce(
      (inner) => pathData([1], inner),
      tlv(0x112, Array(60_000).fill(7)),
    );
    const large = message(
      3,
      Array(4)
        .fill(lfbSelect(tlv(1, deepest)))
        .flat(),
    );
    const packets = [...sound, ...sound.map((bytes) => damage(bytes, random)), large].filter(
      (bytes) => bytes.length > 0,
    );
    const lines = packets.map((bytes) => `${hex(bytes)}\n`).join("");
    const { status, out, err } = await encode(await toJson(lines));
    expect([status, err, out === lines]).toEqual([0, "", true]);
  });

  it("still encodes what format version 1 stored", async () => {
    const { status, out } = await routewire(["encode", "test/vectors/stored-v1.jsonl"]);
    expect([status, out]).toEqual([0, readFileSync("test/vectors/stored-v1.hex", "utf8")]);
  });

  it.each(["examples/line4.pcap", "examples/forces.pcap"])(
    "writes a pcap with the times, addresses and bytes of %s",
    async (path) => {
      const { bytes } = await encode(await toJson(readFileSync(path)), "--pcap");
      expect(withoutFrames(bytes)).toEqual(withoutFrames(readFileSync(path)));
    },
  );

  it.skipIf(noCorpus)("gives back the messages of the ForCES corpus", async () => {
    for (const [name, messages] of Object.entries(corpusJson("forces/expected.json"))) {
      const json = await toJson(readFileSync(corpusPath(`forces/${name}`)));
      expect(json.match(/(?<="frame":)\d+/g).map(Number)).toEqual(messages.map((each) => each.frame));
      expect((await encode(json)).out).toBe(messages.map((each) => `${each.hex}\n`).join(""));
    }
  });

  it("takes lines written by hand, as editors save them", async () => {
    const text = `\ufeff${BY_HAND}\r\n\r\n  {"time":1.5,"message":{"type":15,"sourceId":1,"destinationId":2,"correlator":"0xff"}}`;
    for (const input of [text, Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]) {
      expect((await encode(input)).out).toMatch(
        new RegExp(`^${VALID}\n100f0006000000010000000200000000000000ff[0-9a-f]{8}\n$`),
      );
    }
  });

  it.each([
    ["{", /not JSON/],
    ["7", /the line must be an object/],
    ["{}", /just one of/],
    ['{"version":2,"packet":{"future":1}}', /version is 2, but this routewire reads only 1/],
    ['{"packet":{"messages":[{"type":1,"hoplimit":3}]}}', /packet\.messages\[0\]\."hoplimit" is not a field/],
    ['{"packet":{"hopLimit":3}}', /packet\."hopLimit" is not a field/],
    ['{"packet":{"tlvs":[{"type":1,"values":["00"]}]}}', /tlvs\[0\]\."values" is not a field/],
    ['{"message":{"tlvs":[{"kind":"asResult","code":0,"value":"00"}]}}', /tlvs\[0\]\."value" is not a field/],
    ['{"message":{"type":3,"sourceId":1,"destinationId":2,"tlvs":[{"kind":"constructor"}]}}', /tlvs\[0\]\.kind/],
    ['{"packet":{"__proto__":{}}}', /"__proto__" is not a field/],
    ['{"packet":{"messages":[{"type":256}]}}', /messages\[0\]\.type must be an integer from 0 to 255/],
    ['{"packet":{"tlvs":[{"type":1,"value":"7"}]}}', /packet\.tlvs\[0\]\.value must be pairs of hex digits/],
    ['{"packet":{"discarded":[{"index":-1}]}}', /discarded\[0\]\.index/],
    ['{"protocol":"forces","packet":{}}', /protocol must be "manet" here/],
    ['{"bytes":"00"}', /protocol must be "manet" or "forces"/],
    ['{"protocol":"manet","bytes":""}', /empty datagram/],
    ['{"time":"noon","packet":{}}', /time must be seconds since 1970/],
    ['{"time":null,"packet":{}}', /time must be seconds since 1970/],
    [`{"packet":${"[".repeat(300)}${"]".repeat(300)}}`, /nested deeper than the limit/],
  ])("reports the line %s by its number, and encodes the others", async (line, reason) => {
    const { status, out, err } = await encode(`${BY_HAND}\n${line}\n${BY_HAND}\n`);
    expect([status, out]).toEqual([1, `${VALID}\n${VALID}\n`]);
    expect(err).toMatch(/^standard input: line 2: /);
    expect(err).toMatch(reason);
  });

  it("takes a line up to the limit, and refuses a longer one", async () => {
    const padded = (length) => BY_HAND.padEnd(length);
    const { out, err } = await encode(`${padded(2 ** 24)}\n${padded(2 ** 24 + 1)}\n`);
    expect([out, err]).toEqual([`${VALID}\n`, expect.stringContaining("line 2: the line is longer than the limit")]);
  });

  it("takes the lines of the fullest packets, and refuses more parts than the limit", async () => {
    const tlvs = bareMessage([1, 0x20, 1, 0xff, 0xf0, ...Array(32760).fill([9, 3]).flat()]);
    const packets = [Array(4).fill(tlvs), Array(65535).fill([224, 0, 0, 4])].map((parts) => `00${hex(parts.flat())}\n`);
    expect((await encode(await toJson(packets.join("")))).out === packets.join("")).toBe(true);
    const { err } = await encode([2 ** 20, 2 ** 20 + 1].map((count) => ` ${",".repeat(count)}.\n`).join(""));
    expect(err).toMatch(/line 1: not JSON.*line 2: the line has more than the limit of 1048576/s);
  });

  it("refuses a missing file, and a pcap on a terminal", async () => {
    expect(await routewire(["encode", "missing.jsonl"])).toMatchObject({
      status: 2,
      err: "routewire: missing.jsonl: no such file or directory\n",
    });
    expect(await routewire(["encode", "--pcap"], { terminals: ["stdout"] })).toMatchObject({ status: 2, out: "" });
  });
});
