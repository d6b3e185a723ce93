import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CaptureError, CaptureReader, readCapture } from "../../../bindings/capture/index.js";
import { hex } from "../../support/bytes.js";
import * as b from "../build.js";
import { TUNNELS } from "../tunnels.js";
import { dump, grouped, STYLES } from "./dumps.js";

const P = hex(b.PACKET);
const M = hex(b.MESSAGE);
const items = (text) => readCapture(Buffer.from(text)).items;
/** "line hex" or "line: reason". */
const read = (text) =>
  items(text).map((item) => (item.reason ? `${item.line}: ${item.reason}` : `${item.line} ${hex(item.bytes)}`));

describe("one packet for each line", () => {
  test.each([
    "08ab0c",
    "08AB0C",
    "\t08 Ab  0c ",
    "08:ab:0c",
    "08-AB-0C",
    "08, ab, 0c,",
    "08ab 0c",
    "0x08ab0c",
    "0x8, 0XAB, 0xc",
    "0x080xab0x0c",
    "{ 0x08, 0xab, 0x0c };",
    '"08ab0c"',
    "b'\\x08\\xab\\x0c'",
    "08ab0c # a comment",
    "08 ab 0c // a comment",
    "08\u00a0ab\u00a00c",
    "\x1b[1;32m08\x1b[0m ab 0c",
  ])("%j", (line) => {
    expect(read(line)).toEqual(["1 08ab0c"]);
  });

  test.each([
    "0000 0300 0600 00",
    "00000300 060000",
    "0000 03 0006 0000",
    "00 00 03 00 06 00 00",
    "00:00:03:00:06:00:00",
  ])("%j starts with zeros, and is no dump", (line) => {
    expect(read(`${line}\n${line}\n0800 0100`)).toEqual(["1 00000300060000", "2 00000300060000", "3 08000100"]);
  });

  test("packets are counted and lines are kept, in any encoding and any chunks", () => {
    const text = `\ufeff# two packets\r\n\r\n${P}\r\n${M}\r\n\x1a`;
    for (const file of [Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]) {
      expect(b.readInChunks(file, 1).items).toEqual([
        { kind: "datagram", protocol: "manet", frame: 1, line: 3, bytes: new Uint8Array(b.PACKET) },
        { kind: "datagram", protocol: "forces", frame: 2, line: 4, bytes: new Uint8Array(b.MESSAGE) },
      ]);
    }
  });

  test("blank lines that spell pcapng's magic number are blank lines", () => {
    expect(read(`\n\r\r\n${P}`)).toEqual([`4 ${P}`]);
  });

  test("an unknown version still comes out", () => {
    expect(items(`2${M.slice(1)}\nf0\n10`).map((item) => item.protocol)).toEqual(["forces", "manet", "forces"]);
  });

  test.each([
    ["08 0g", '"g" in "0g" is not a hex digit'],
    ["08a", "odd number of digits"],
    ["8 0 1", "odd number of digits"],
    ["[10, 12, 14]", '"[" in'],
    ["----", "no hex digits"],
    ["0x", '"x" in'],
    ["08\u009b\u202e", '"\\u009b" in "08\\u009b\\u202e"'],
    ["1700000000.123456 0800", '"." in'],
    ["Frame (2 bytes):", '"r" in'],
    ["*", '"*" in'],
  ])("the bad line %j is a problem, and the rest is read", (line, reason) => {
    expect(read(`${line}\n${P}\n${line}`)).toEqual([
      expect.stringContaining(reason),
      `2 ${P}`,
      expect.stringContaining(reason),
    ]);
    expect(b.classes(Buffer.from(`${line}\n${P}`))).toEqual({ damaged: 1, delivered: 1 });
  });

  test("a lone slip is a problem, comments alone are nothing, and endless prose is refused", () => {
    expect(items("08 0g")).toMatchObject([{ code: "bad-hex", line: 1 }]);
    expect(items("# nothing\n")).toEqual([]);
    expect(() => new CaptureReader().push(Buffer.from("some words\n".repeat(1000)))).toThrow(CaptureError);
  });

  test("a line of 2,097,152 characters and no more", () => {
    const [fits, over, next] = items(`${"0".repeat(2 ** 21)}\n${"0".repeat(2 ** 21 + 2)}\n00`);
    expect([fits.bytes.length, over.reason, next.line]).toEqual([2 ** 20, expect.stringContaining("longer than"), 3]);
  });
});

describe("dumps", () => {
  test.each(Object.keys(STYLES))("%s: a text column that looks like hex is never read as octets", (style) => {
    const tricky = fc.oneof(
      fc.constantFrom(...Buffer.from("0123abcdef  ")),
      fc.constantFrom(...Buffer.from("#|<>/*\0\xff", "latin1")),
    );
    const payload = fc.array(tricky, { maxLength: 70, size: "max" }).map((octets) => Buffer.from([8, ...octets]));
    const property = fc.property(payload, payload, (first, second) => {
      const text = `${dump(first, style)}\n${dump(second, style)}`;
      expect(b.read(Buffer.from(text))).toEqual([`1 ${hex(first)}`, `2 ${hex(second)}`]);
    });
    fc.assert(property, { seed: 5, numRuns: 150 });
  });

  test("the column is known even when pasting has closed the gaps", () => {
    const bytes = b.join(b.counting(16), Buffer.from("ab cd 12"));
    expect(read(dump(bytes).replace(/ +/g, " "))).toEqual([`1 ${hex(bytes)}`]);
  });

  test.each([
    ["octets that spell those before them", "0000  00 01\n0002  30 30 00", "0001303000"],
    ["an edited octet", "0000  00 41 42 43   ..BC", "00414243"],
    ["comments", "0000  00 23   .#  # first\n# between\n\n0002  01 # a # b\n0003 # length", "002301"],
    ["16-bit groups", "0000 0800 0102\n0004 0304", "080001020304"],
    ["16-bit groups, set apart", "0000  0800 0102", "08000102"],
    ["two-digit offsets", "00: 08 01\n02: 03", "080103"],
    ["tabs", "0000\t08 01", "0801"],
    ["repeats", "00000000  00 01\n*\n00000006  02 03\n*\n0000000c", "000100010001020302030203"],
    ["repeats in octal", "0000000 00 01 02 03\n*\n0000010", "0001020300010203"],
  ])("%s", (_, text, expected) => {
    expect(read(text)).toEqual([`1 ${expected}`]);
  });

  test.each([
    ["0000  00 01\n0004  02 03\n0006  04", "2: the offset 0004 does not follow from the 2 octets"],
    ["000000 00 01\n000003", "2: the offset 000003"],
    ["0010  00 01\n0012  02", "1: the dump starts at offset 0010"],
    ["0010 00 01 02 03 04 05 06 07", "1: the dump starts at offset 0010"],
    ["0000  00 01 02 03 04 05 06 07  0g 09 0a 0b", '1: "0g" is neither'],
    ["0000  00 01\n0002  02 3", '2: "3" is neither'],
    ["0000  00 01 02 03   ab cd", "1: what follows the wide gap"],
    [`${dump(b.counting(16))}\n0010  ${grouped(b.counting(16), 2)}  ab`, "2: what follows the wide gap"],
    ["00000000: 44434241 48474645  ABCDEFGH", "1: the text column shows that the groups are little-endian"],
    ["0000000 0008 0201\n0000004", "1: the dump shows words in its machine's byte order"],
    ["0000  00 01\n*", '2: no offset says where the "*" ends'],
    ["00000000  00 01\n*\nfffffff0  00", '3: the "*" before offset fffffff0'],
  ])("%j is not guessed at", (text, reason) => {
    expect(read(`${text}\n${P}`)).toEqual([expect.stringContaining(reason), `${text.split("\n").length + 1} ${P}`]);
  });

  test("8,192 characters in a row and no more", () => {
    expect(items(`000000 ${"01 ".repeat(2731)}`)[0].bytes).toHaveLength(2731);
    expect(items(`000000 ${"01 ".repeat(2732)}`)[0].reason).toContain("row is longer");
  });

  test("1,048,576 octets in a dump and no more, and a flood of repeats is refused", () => {
    const full = `00000000  ${grouped(b.counting(16), 2)}\n*\n00100000`;
    expect(items(full)[0].bytes).toHaveLength(2 ** 20);
    expect(items(`${full}  00`)[0].reason).toContain("longer than the limit");
    expect(items(`${full}\n${full}`).map((item) => item.kind)).toEqual(["datagram", "problem"]);
  });

  test("what tcpdump and tshark print between dumps is passed over", () => {
    const text = [
      "reading from file a.pcap, link-type EN10MB (Ethernet)",
      "03:12:07.046362 IP (tos 0xc0, ttl 1)",
      "    192.0.2.1.269 > 224.0.0.109.269: UDP, length 9",
      dump(b.IP, "tcpdump -x"),
      "    2   0.000100 fe80::1 → ff02::6d packetbb 57",
      "Frame (57 bytes):",
      dump(b.IP6),
      "Reassembled IPv6 (9 bytes):",
      dump(b.PACKET),
      dump(b.MESSAGE),
    ];
    expect(b.read(Buffer.from(text.join("\n")))).toEqual([`1 ${P}`, `2 ${P}`, `3 ${M}`]);
  });

  test("damaged text gives the same in any chunks", () => {
    const seed = Buffer.from(
      `${P}\n${Object.keys(STYLES)
        .map((style) => dump(b.MESSAGE, style))
        .join("\r\n")}`,
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...Buffer.from("0af:x*# \n\r\0|"))), { maxLength: 20 });
    const property = fc.property(edits, fc.integer({ min: 1, max: 99 }), (changes, size) => {
      const file = Buffer.from(seed);
      for (const [where, octet] of changes) file[20 + (where % (file.length - 20))] = octet;
      expect(b.readInChunks(file, size)).toEqual(readCapture(file));
    });
    fc.assert(property, { seed: 6 });
  });
});

describe("whole frames in hex", () => {
  /** With its header checksum. */
  const SUMMED = b.join("4500 0025 0000 0000 0111 175a c0000201 e000006d", b.udp(b.PACKET));
  const known = [...b.LINKS, ...b.RARER_LINKS, ...TUNNELS];

  test.each(known)("%s", (_, __, wrap) => {
    for (const ip of [SUMMED, b.IP6]) {
      expect(items(dump(wrap(ip)))).toMatchObject([{ line: 1, sourcePort: 269, bytes: new Uint8Array(b.PACKET) }]);
    }
  });

  test("other traffic is counted, and fragments are joined", () => {
    const frames = [
      b.join(b.zeros(12), "0806 0001 0800 0604", b.zeros(22)),
      ...b.fragments(4, 138, b.counting(20), 16),
    ];
    expect(b.classes(Buffer.from(frames.map(hex).join("\n")))).toEqual({ other: 1, fragments: 1, delivered: 1 });
  });

  test("a payload that only resembles a frame stays a payload", () => {
    const nearly = [b.join(b.ethernet(b.IP), "00"), b.join(b.ethernet(b.ipv6(138, b.PACKET)), "00")];
    for (const bytes of nearly) expect(read(hex(bytes))).toEqual([`1 ${hex(bytes)}`]);
  });
});

test.each(["0080", "00a0", "080010"])("a dump that starts at %s is not taken for one that starts at 0", (offset) => {
  expect(read(`${offset}  00 01 03 00 06 00 00 00\n${P}`)).toEqual([
    expect.stringContaining("start of its packet is missing"),
    `2 ${P}`,
  ]);
});
