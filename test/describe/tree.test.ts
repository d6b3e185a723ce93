import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { formatSeconds, parseDuration } from "../../bindings/describe/duration.js";
import { describe as describeTo, inspect } from "../../bindings/describe/inspect.js";
import { loadLibraries } from "../../bindings/describe/libraries.js";
import { decodeMessage, listWarnings } from "../../bindings/forces/index.js";
import { createCodec } from "../../bindings/index.js";
import { fromHex, hex, seededRandom } from "../support/bytes.js";
import { ilv, lfbSelect, message, pathData, randomForcesMessage, tlv, u32 } from "../support/messages.js";
import { damage, randomPacket } from "../support/packets.js";

const codec = createCodec();
const { model } = loadLibraries([{ name: "use-cases.xml", bytes: readFileSync("examples/use-cases.xml") }]);

/** Each datagram's rows below its frame, with the octets that each stands for. */
function treesOf(protocol, packets) {
  const datagrams = packets.map((bytes) => ({ kind: "datagram", protocol, frame: 1, bytes }));
  return Array.from(inspect(datagrams, { codec, model: () => model }), (item) => {
    const { bytes } = item.datagram;
    const rows = [];
    const span = (start, end) =>
      start >= 0 && start <= end && end <= bytes.length ? hex(bytes.subarray(start, end)) : "outside";
    describeTo(item, {
      add: (depth, kind, label, text, start, end) =>
        rows.push({ depth, kind, line: text ? `${label}: ${text}` : label, octets: span(start, end), also: [] }),
      also: (start, end) => rows.at(-1).also.push(span(start, end)),
    });
    return rows.slice(1);
  });
}

const sized = (text) => `${fromHex(text).length.toString(16).padStart(4, "0")}${text}`;
const packetOf = (type, body) =>
  fromHex(`00 ${type} 03 ${(4 + fromHex(body).length).toString(16).padStart(4, "0")} ${body}`);
const manetRows = (bytes) => treesOf("manet", [bytes])[0];
const forcesLines = (type, body) =>
  treesOf("forces", [message(type, body)])[0]
    .slice(2)
    .map((row) => row.line);

describe("the tree of a MANET packet", () => {
  it.each([
    ["00", "00100158", "INTERVAL_TIME: 2 s (0x58)"],
    ["00", "011005 5801620372", "VALIDITY_TIME: 20 s here (2 s at hop 1, 5 s at hops 2-3, 20 s at hops 4-255)"],
    ["00", "019001 0172", "TLV 1:1: 0x72"],
    ["00", "07100173", "MPR_WILLING: flooding 7, routing 3"],
    ["00", "07100273 73", "MPR_WILLING: flooding 7, routing 3 (1 extra octet ignored)"],
    ["00", "078002", "SOURCE_ROUTE"],
    ["00", "078009", "TLV 7:9"],
    ["01", "0810020102", "CONT_SEQ_NUM: 258 (COMPLETE)"],
    ["01", "089001020102", "CONT_SEQ_NUM: 258 (INCOMPLETE)"],
    ["01", "08100101", "CONT_SEQ_NUM: 0x01"],
    ["01", "081003 010203", "CONT_SEQ_NUM: 258 (COMPLETE) (1 extra octet ignored)"],
    ["01", "088002", "TLV 8:2"],
    ["01", "05900105 0303 00aabb", "ICV:1: hash SHA_256, cryptographic function HMAC, no key id, data 0xaabb"],
    ["01", "05900107 0303 020102 aabb", "ICV:1: hash SHA_256, cryptographic function HMAC, key id 0x0102, data 0xaabb"],
    [
      "01",
      "05900104 0303 0201",
      "ICV:1: hash SHA_256, cryptographic function HMAC, key id of 2 octets cut short: 0x01",
    ],
    ["01", "05900203 f0f1 00", "ICV:2: hash 240, cryptographic function 241, no key id, data (empty)"],
    ["01", "05900101 03", "ICV:1: 0x03"],
    ["01", "051001 03", "ICV: 0x03"],
    ["01", "06900104 00015180", "TIMESTAMP:1: 1970-01-02T00:00:00Z"],
    ["01", "06900101 01", "TIMESTAMP:1: 0x01"],
    ["01", "061001 01", "TIMESTAMP: 0x01"],
    ["00", "808002", "SMF_TYPE:E_CDS"],
    ["00", "808080", "SMF_TYPE:128"],
    ["01", "8000", "TLV 128"],
  ])("in a message of type %s, says the TLV %s as %s", (type, text, line) => {
    expect(manetRows(packetOf(type, sized(text)))[1]).toMatchObject({ line, octets: hex(fromHex(text)) });
  });

  it.each([
    ["02100101", "LOCAL_IF: OTHER_IF"],
    ["03100102", "LINK_STATUS: HEARD"],
    ["03100109", "LINK_STATUS: 9"],
    ["04100100", "OTHER_NEIGHB: LOST"],
    // RFC 7181 §6.2: the least metric is 1 and the greatest 2^24 - 256.
    ["0710028000", "LINK_METRIC: 1 (incoming link)"],
    ["079003025fff", "LINK_METRIC:3: 16776960 (outgoing link, outgoing neighbor)"],
    ["0710020100", "LINK_METRIC: 258 (no kind)"],
    // RFC 7188 §4.2.
    ["0310020100", "LINK_STATUS: SYMMETRIC (1 extra octet ignored)"],
    ["0300", "LINK_STATUS: LOST (1 missing octet taken as zero)"],
    ["021000", "LOCAL_IF: THIS_IF (1 missing octet taken as zero)"],
    ["07100181", "LINK_METRIC: 258 (incoming link) (1 missing octet taken as zero)"],
    ["0710048001ffff", "LINK_METRIC: 2 (incoming link) (2 extra octets ignored)"],
    ["08100202ff", "MPR: ROUTING (1 extra octet ignored)"],
    ["0a10020207", "GATEWAY: distance 2 (1 extra octet ignored)"],
    ["08100103", "MPR: FLOODING, ROUTING"],
    ["08100100", "MPR: none"],
    ["09100182", "NBR_ADDR_TYPE: ROUTABLE, bits 0x80"],
    ["0a100102", "GATEWAY: distance 2"],
    ["01100164", "VALIDITY_TIME: 6 s (0x64)"],
    [`e01041${"ab".repeat(65)}`, `TLV 224: 0x${"ab".repeat(64)}... (65 octets)`],
  ])("says the Address Block TLV %s", (text, line) => {
    expect(manetRows(packetOf("00", `0000 0100c0000201 ${sized(text)}`)).at(-1).line).toBe(line);
  });

  it("gives each of an address's Time TLVs its own time", () => {
    const rows = manetRows(packetOf("01", `0000 0100c0000201 ${sized("01100172 01100158")}`));
    expect(rows.slice(-2).map((row) => row.line)).toEqual(["VALIDITY_TIME: 20 s (0x72)", "VALIDITY_TIME: 2 s (0x58)"]);
  });

  it("points each address at its Mid, Head, Tail and prefix, and each attribute at its share", () => {
    const rows = manetRows(packetOf("01", `0000 02c8 01c0 0109 0002 3364 1820 ${sized("011406 580172 620264")}`));
    expect(rows.slice(2).map(({ depth, line, octets, also }) => [depth, line, octets, ...also])).toEqual([
      [3, "192.0.2.9/24", "0002", "c0", "09", "18"],
      [4, "VALIDITY_TIME: 20 s here (2 s at hop 1, 20 s at hops 2-255)", "580172"],
      [3, "192.51.100.9", "3364", "c0", "09", "20"],
      [4, "VALIDITY_TIME: 6 s here (5 s at hops 1-2, 6 s at hops 3-255)", "620264"],
      [2, expect.stringMatching(/^warning: the message has no hop count/), "580172"],
    ]);
  });

  it.each([
    ["a Packet TLV", "04 0006 011003580172", "a packet has no hop count", 6],
    ["a message with no hop count", "00 0103000c 0006 001003580172", "the message has no hop count", 10],
    ["a TLV of two addresses", "00 01000012 0000 0200 0a0b 0006 011003580172", "the message has no hop count", 16],
  ])("warns once of hop ranges in %s", (_, text, cause, offset) => {
    const line = `warning: ${cause}, so a Time TLV's hop ranges can only give their last time (RFC 5497 §6), at offset ${offset}`;
    const rows = manetRows(fromHex(`${text} e0030006 0000`));
    expect(rows.filter((row) => row.kind === "warning")).toMatchObject([{ line, octets: "580172" }]);
  });

  it.each([
    ["a message with a hop count, and the one after it", "00 0123000d ff 0006 011003580172 e0030006 0000"],
    ["a single time in a Packet TLV", "04 0004 01100158"],
    ["Packet TLVs that are no Time TLVs", "04 0018 01900103580172 021003580172 01100358ff72 0110025801"],
  ])("does not warn of %s", (_, text) => {
    expect(manetRows(fromHex(text)).filter(({ kind }) => kind === "warning" || kind === "error")).toEqual([]);
  });

  it("keeps what was discarded in its place, and shows a bad Time TLV as octets with a warning", () => {
    const rows = manetRows(
      fromHex("0c 0007 0002 0500  e0030006 0000  e1030007 000000  e273 000f 05 01 0009 0005 0110025801"),
    );
    expect(rows.map((row) => row.line)).toEqual([
      "packet sequence: 7",
      "ICV",
      "message type 224: 6 octets",
      "malformed message: an address block runs past the end of its message (RFC 5444 §5.3), at offset 19",
      "message type 226: hop limit 5, hop count 1, sequence 9, 15 octets",
      "VALIDITY_TIME: 0x5801",
      "warning: time-data must have an odd length, the same for each address (RFC 5497 §6), at offset 33",
    ]);
    expect(rows[3].also).toEqual(["e1030007000000"]);
  });
});

describe("the tree of a ForCES message", () => {
  const key = (id, value) => tlv(0x111, [...u32(id), ...tlv(0x112, value)]);
  const inUseCases = (operation, inner) => lfbSelect(tlv(operation, inner), 1000);

  it("names the header's fields", () => {
    const header = [0xc0000001, 0x40000002, 0xfedcba98, 0x76543211, 0xa8a80000].flatMap(u32);
    expect(treesOf("forces", [message(0x80, [], header)])[0].map((row) => row.line)).toEqual([
      "message type 0x80: from 0xc0000001 to CE 0x40000002, correlator 18364758544493064721",
      "flags: FailureACK, priority 5, execute-until-failure, transaction MOT",
    ]);
  });

  it("gives each PATH-DATA level its dotted path, its octets, and at a leaf its names and value", () => {
    const leaf = pathData([2], tlv(0x112, u32(20)));
    const rows = treesOf("forces", [message(3, inUseCases(1, pathData([6], [...key(1, u32(100)), ...leaf])))])[0];
    expect(rows.slice(2).map((row) => [row.depth, row.line])).toEqual([
      [2, "LFBselect: class UseCases (1000), instance 1"],
      [3, "SET"],
      [4, "path: 6[key 1=0x00000064]"],
      [5, "warning: KEYINFO comes without F_SELKEY (RFC 5810 §7.1.2)"],
      [5, "KEYINFO: key 1, 0x00000064"],
      [5, "path: 6[key 1=0x00000064].2 (table4[j1=100].j2)"],
      [6, "FULLDATA: 20"],
    ]);
    expect(rows[7].octets).toBe(hex(leaf));
  });

  it("puts a table's short rows on one line each, and opens the others", () => {
    const short = pathData([4], tlv(0x113, ilv(5, ilv(2, u32(201)))));
    const nested = pathData([7], tlv(0x112, [...u32(10), ...u32(1), ...tlv(0x112, [3, 4, 5].flatMap(u32))]));
    expect(
      forcesLines(0x14, inUseCases(9, [...short, ...nested]))
        .filter((line) => !/^warning/.test(line))
        .slice(2),
    ).toEqual([
      "path: 4 (table2)",
      "SPARSEDATA: 1 row",
      "5: { j2: 201 }",
      "path: 7 (table5)",
      "FULLDATA: 1 row",
      "10: Row5",
      "p1: 1",
      "p2: 1 row",
      "3: { x1: 4, x2: 5 }",
    ]);
  });

  it("shows data that does not fit as octets, with the reason", () => {
    expect(forcesLines(3, lfbSelect(tlv(1, pathData([7], tlv(0x112, [1, 2]))))).slice(2)).toEqual([
      "path: 7 (FEHI)",
      "FULLDATA: 0x0102",
      expect.stringMatching(/^does not fit its class: .*uint32/),
    ]);
    expect(forcesLines(3, lfbSelect(tlv(1, pathData([4], tlv(0x112, u32(1)))))).at(-1)).toMatch(/^warning: /);
  });

  it("shows ranges, results, ILVs and unknown TLVs without a schema", () => {
    const range = tlv(0x117, [...u32(3), ...u32(0xffffffff)]);
    const cause = tlv(0x118, [...u32(0x100), ...Buffer.from("\x1b[2J\u009b")]);
    const inner = [
      ...pathData([], [...range, ...tlv(0x113, ilv(5, [9])), ...cause, ...tlv(0x8001, [])]),
      ...tlv(0x114, u32(0x21000000)),
    ];
    expect(
      forcesLines(0x14, lfbSelect([...tlv(9, inner), ...tlv(0x8000, [1])], 99)).filter(
        (line) => !/^warning/.test(line),
      ),
    ).toEqual([
      "LFBselect: class 99, instance 1",
      "GET-RESPONSE",
      "path: [3..]",
      "TABLERANGE: rows 3..",
      "SPARSEDATA",
      "5: 0x09",
      'EXTENDEDRESULT: 0x100 "\\u001b[2J\\u009b"',
      "TLV 0x8001: (empty)",
      "RESULT: 0x21",
      "operation 0x8000: 0x01",
    ]);
  });

  it("warns of just what listWarnings does", () => {
    const random = seededRandom(7391);
    const types = [1, 2, 3, 4, 5, 6, 15, 0x11, 0x13, 0x14];
    const messages = Array.from({ length: 400 }, (_, index) =>
      randomForcesMessage(random).bytes.fill(types[index % 10], 1, 2),
    );
    const isOfUsage = ({ line }) => /^warning: .*\(RFC (5810 §7[.,\d]*|7391 §3.1)( (Table|Figure) \d+)?\)$/.test(line);
    expect(
      treesOf("forces", messages).map((rows) =>
        rows
          .filter(isOfUsage)
          .map(({ line }) => line)
          .sort(),
      ),
    ).toEqual(
      messages.map((bytes) =>
        listWarnings(decodeMessage(bytes))
          .map(({ reason }) => `warning: ${reason}`)
          .sort(),
      ),
    );
  });

  it("does not repeat a long path or a huge key for every leaf", () => {
    const leaves = Array(500)
      .fill(pathData([1]))
      .flat();
    const lines = forcesLines(
      4,
      inUseCases(7, pathData(Array(100).fill(123456), [...key(1, Array(9000).fill(1)), ...leaves])),
    );
    expect(lines.filter((line) => line.startsWith("path: ...") && line.length < 200)).toHaveLength(501);
  });
});

it.each([
  ["manet", randomPacket],
  ["forces", randomForcesMessage],
])("every row of a %s tree lies in its packet, under a parent, with no control code", (protocol, generate) => {
  const random = seededRandom(6);
  const packets = Array.from({ length: 600 }, (_, index) =>
    index % 2 ? damage(generate(random).bytes, random) : generate(random).bytes,
  );
  const trees = treesOf(protocol, packets);
  const isWrong = (row, index, rows) =>
    [row.octets, ...row.also].includes("outside") ||
    row.depth > (rows[index - 1]?.depth ?? 0) + 1 ||
    /\p{Cc}|undefined|NaN/u.test(row.line);
  expect([trees.length, trees.flatMap((rows) => rows.filter(isWrong))]).toEqual([600, []]);
});

describe("times as text", () => {
  it.each(
    Object.entries({
      "6s": 6,
      "250 MS": 0.25,
      "0.1ms": 0.0001,
      "3µs": 3e-6,
      "5ns": 5e-9,
      "1.5h": 5400,
      "2min": 120,
      "1d": 86400,
      "1/1024": 1 / 1024,
      "1e3": 1000,
      inf: Infinity,
    }),
  )("reads %s", (text, seconds) => expect(parseDuration(text)).toBe(seconds));

  it.each(["", "s", "-1s", "1,5s", "1/0", "3 weeks"])("refuses %j", (text) =>
    expect(() => parseDuration(text)).toThrow(/no duration/),
  );

  it("writes seconds and moments", () => {
    expect([0.1 * 3, 3932160, Infinity].map(formatSeconds)).toEqual(["0.3 s", "3932160 s", "infinite"]);
    const route = {
      kind: "datagram",
      protocol: "manet",
      frame: 3,
      bytes: Uint8Array.of(0),
      source: "::1",
      destination: "::2",
    };
    const datagrams = [
      { ...route, time: { seconds: 86400, nanoseconds: 5 }, sourcePort: 1, destinationPort: 2 },
      { ...route, time: { seconds: 1e15, nanoseconds: 5000 } },
      { ...route, destination: "::3" },
    ];
    const texts = [];
    for (const item of inspect(datagrams, { codec })) describeTo(item, { add: (...row) => texts.push(row[3]) });
    expect(texts).toEqual([
      "1970-01-02T00:00:00.000000005Z [::1]:1 > [::2]:2 MANET, 1 octets",
      "1000000000000000.000005Z ::1 > ::2 MANET, 1 octets",
      "::1 > ::3 MANET, 1 octets",
    ]);
  });
});
