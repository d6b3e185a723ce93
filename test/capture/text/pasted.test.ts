import { describe, expect, test } from "vitest";
import { readCapture } from "../../../bindings/capture/index.js";
import { hex } from "../../support/bytes.js";
import { corpusBytes, corpusJson, noCorpus } from "../../support/corpus.js";
import * as b from "../build.js";
import { dump, olsrd2Dump } from "./dumps.js";

const P = hex(b.PACKET);
const M = hex(b.MESSAGE);
/** One message with a TLV of 40 octets, which spell text that could be mistaken. */
const LONG = b.join("00 01 03 0031 002b 0110 28", Buffer.from("#012 // */ 'a' \"b\" \\ abcd 0123 (x) = {;}"));
const L = hex(LONG);

const capture = (...lines) => readCapture(Buffer.from(lines.flat().join("\n")));
const read = (...lines) => capture(...lines).items.map((item) => item.reason ?? hex(item.bytes));
const others = (...lines) => capture(...lines).summary.kinds.map(({ name }) => name);
const rows = (bytes, width, form) =>
  hex(bytes)
    .match(new RegExp(`.{1,${2 * width}}`, "g"))
    .map((row) => row.replace(/../g, form));

describe("source code", () => {
  test.each([
    "unsigned char bytes[] = {0x8, 0xab, 0xc};",
    "char packet_bytes[] = {\n  0x08, 0xab,\n\n  0x0c\n};",
    "char peer0_0[] = { /* Packet 1 */\n0x08, 0xab, 0x0c };",
    "static const uint8_t p[3] =\n{\n  0x08, /* flags */ 0xab, /* a long\n  comment, 0x01 */ 12, // the end\n};",
    "unsigned char p[] = {\n  0x08, 0xab, 0x0c\n};\nunsigned int p_len = 3;",
    "/* a packet,\n   by hand */ /**/ 08ab0c",
    "[]byte{0x8, 0xab, 0xc}",
    "let p: [u8; 3] = [8, 171, 12];",
    "const p = new Uint8Array([0x08, 0xab, 0x0c]);",
    "[0x08ab0c]",
    "bytes([8, 171, 12])",
    "DEBUG:root:received b'\\x08\\xab\\x0c'",
    'bytes.fromhex("08 ab 0c")',
    "bytearray(b'\\x08\\xab\\x0c')",
    ">>> p = b'\\x08\\xab\\x0c'  # typed\n>>> len(p)",
    "p = (b'\\x08'\n     b'\\xab\\x0c')",
    '"\\b\\253\\f"',
    '"\\x08ab0c"',
    '"\\x08" \\\n"\\xab\\x0c"',
    'char *p = "\\x08"\n  "\\xab\\x0c";',
    'char p[] =\n  "\\x08\\xab"\n  "\\x0c"',
  ])("%j", (text) => {
    expect(read(text, M)).toEqual(["08ab0c", M]);
  });

  test("characters in a string stand for themselves", () => {
    expect(read(String.raw`b'\x08 ,0a#//\'"\\\n\t\r\0'`, String.raw`b"\x000'"`)).toEqual([
      "08202c3061232f2f27225c0a090d00",
      "003027",
    ]);
  });

  test("each string and each innermost array is a packet", () => {
    const { items } = capture("[b'\\x00',\n b'\\x04']", "char p[][1] = {\n{0x08},\n{0x0c}};", "b'\\x00'", "b'\\x04'");
    expect(items.map((item) => `${item.line} ${hex(item.bytes)}`).join()).toBe("1 00,2 04,4 08,5 0c,6 00,7 04");
  });

  test.each([
    ["old", (text) => `/* ${text} */`, (text) => `/* ${text} */`],
    ["new", (text) => `// ${text}`, (text) => `// |${text}|`],
  ])("Wireshark's %s arrays, less its reassemblies", (_, caption, column) => {
    function array(source, name, bytes) {
      const texts = bytes
        .toString("latin1")
        .replace(/[^ -~]/g, ".")
        .match(/.{1,8}/g);
      const body = rows(bytes, 8, "0x$&, ").map((row, index) => row + column(texts[index]));
      return [
        caption(`${source} (${bytes.length} bytes)`),
        `static const unsigned char ${name}[${bytes.length}] = {`,
        ...body,
        "};",
        "",
      ];
    }
    const frame = b.ethernet(b.ipv4(17, b.udp(LONG)));
    expect(
      read(array("Frame", "pkt1", frame), array("Reassembled IPv4", "pkt1_1", LONG), array("Packet", "pkt2", frame)),
    ).toEqual([L, L]);
  });

  test.each([
    ["char p[4] = {0x08, 0x00};", "declared with 4 octets, and has 2"],
    ["char p[] = {\n0x08, 0xg1,\n0x00, 0x01\n};", '"0xg1" is not an octet'],
    ["{0x08, 12}", '"12" is not plainly one octet'],
    ["char p[] = {010};", '"010" is not plainly'],
    ["short p[] = {0x0800};", '"0x0800" is not plainly'],
    ["char p[] = {\n0x08,\nchar q[] = {};", "never closed"],
    ["{", "never closed"],
    ["b'\\x08\\x0", "no closing quote"],
    ['"\\x08" \\', "is to go on"],
    ["b'\\x08' * 3", '"*" is not an octet'],
    ["b'\\x08\\x00'[1:]", "an expression"],
    ["[0x08, b'\\x00']", "both numbers and strings"],
    ['"\\x08\\x000\\x01"', "one octet in C and two in other languages"],
    ["b'\\x08é'", "stands for no one octet"],
    ["b'\\x08\\u0041'", "stands for no one octet"],
    ["p += b'\\x08'", "not a hex digit"],
    ["p =", "no octets"],
  ])("%j is not guessed at", (text, reason) => {
    const found = read(text, M);
    expect([found[0], found.at(-1)]).toEqual([expect.stringContaining(reason), M]);
    expect(found.filter((item) => /^[0-9a-f]+$/.test(item))).toEqual([M]);
  });

  test("what is never closed, or too long, is reported", () => {
    expect(read(P, "/* oops", M)).toEqual([P, "the comment is never closed"]);
    expect(read(P, "{", Array(2).fill(`0x${"00".repeat(2 ** 19 + 1)},`), "}")[1]).toContain("longer than the limit");
    expect(read(P, "(", Array(2).fill(`b'${"0".repeat(2 ** 20)}'`), ")")[1]).toContain("string is longer");
  });
});

describe("wrapped lines", () => {
  test.each([
    [30, "$&"],
    [16, " $&"],
    [12, "0x$&, "],
  ])("%d octets in a line are joined if their lengths say so", (width, form) => {
    const frame = b.ethernet(b.ipv4(17, b.udp(LONG)));
    expect(read(rows(LONG, width, form), rows(frame, width, form), M)).toEqual([L, L, M]);
  });

  test("and are not if they do not", () => {
    const lines = rows(LONG.subarray(0, -1), 16, "$&");
    expect(read(lines)).toEqual(lines);
  });
});

describe("a terminal", () => {
  const OURS = "12:00:00.250000 IP 192.0.2.1.269 > 224.0.0.109.269: UDP, length 9";
  const X = dump(b.IP, "tcpdump -x");

  test.each([
    "$ sudo tcpdump -x",
    "root@node-1:~# tcpdump -i wlan0 -X port 269",
    "[ann@box captures]$ tcpdump -x",
    "(venv) ann@box ~ % tcpdump -x",
    "/ # tcpdump -x",
    "PS C:\\Users\\ann> tshark -x",
    "[sudo] password for ann:",
    "```",
  ])("the prompt %j is passed over", (prompt) => {
    expect(read(prompt, `^C${OURS}`, X, "", "1 packet captured", prompt)).toEqual([P]);
  });

  test("a frame with no dump is counted, and is a problem if it is ours", () => {
    const arp = "12:00:01.000000 ARP, Request who-has 192.0.2.2 tell 192.0.2.1, length 28";
    expect(read(arp, OURS, X, OURS, arp)).toEqual([P, expect.stringContaining("with -x")]);
    expect(capture(arp, OURS, X, arp).summary.classes).toMatchObject({ other: 2, delivered: 1 });
    expect(() => capture("$ tcpdump", arp, OURS)).toThrow(/line 2, .* with -x/);
    expect(
      capture("Frame 1: 60 bytes on wire", "Ethernet II", "Frame 2: 37 bytes on wire", dump(b.IP)).items,
    ).toMatchObject([{ frame: 2 }]);
    expect(read("Frame 1: 60 bytes on wire", "Ethernet II", M)).toEqual([M]);
    expect(() => capture("$ tcpdump", "0 packets captured")).toThrow("only prompts and messages");
  });

  test("a field's dump is never a packet, and a paste may be indented", () => {
    const field = dump(b.IP6, "tcpdump -x").replaceAll("\t", " ".repeat(15));
    expect(read(OURS, "  [", field, "  ]", X, OURS, field, X)).toEqual([P, P]);
    expect(read(OURS, field.split("\n")[0], OURS, "[", field, "]")).toEqual(
      Array(2).fill(expect.stringContaining("-x")),
    );
    expect(read(OURS, field)).toEqual([P]);
    expect(read(OURS, "\t  0x0000:  0000 0000, length 424", X)).toEqual([P]);
  });

  test("what is left of a frame without its link header", () => {
    const under = (words, bytes) => [`12:00:00.000000 ${words}`, dump(bytes, "tcpdump -x")];
    const rest = b.counting(30, 1);
    expect(
      others(
        under("6.0 Mb/s Beacon (mesh)", b.zeros(20)),
        under("tsft Data IV:  1 Pad 20 KeyID 0", rest),
        under("IEEE 802.15.4 Data packet", rest),
        under("a > b, ethertype Unknown (0x88e5), length 44:", rest),
      ).sort(),
    ).toEqual(["6LoWPAN or other 802.15.4 traffic", "MACsec", "dumped without a link header", "encrypted 802.11"]);
    expect(read(under("a > b Unknown DSAP 0x86", b.IP6.subarray(4)))).toEqual([expect.stringContaining("use -xx")]);
    expect(read(under("IP a > b", b.IP.subarray(0, 32)))).toEqual([expect.stringContaining("ends inside its MANET")]);
    expect(read(under("received", b.PACKET.subarray(0, 5)))).toEqual([P.slice(0, 10)]);
  });
});

describe("dumps of frames with no IP", () => {
  const BEACON = b.join("8000 0000 ffffffffffff 020000000001 020000000001 0000", b.zeros(12));
  const ENCRYPTED = b.wifi("8841", "0000", b.counting(60));

  test.each([
    ["LLDP", b.framed("88cc", b.counting(30))],
    ["LLC", b.join("0180c2000000 020000000001 0026 424203", b.zeros(35))],
    ["ARP", b.join("0001 0001 0006 0200000000010000 0806 0001 0800 0604", b.zeros(22))],
    ["EAPOL", b.join("888e 0000 00000002 0001 00 06 0200000000010000 01010000")],
    ["ARP", b.join("0001 0800 0604", b.zeros(22))],
    ["PPP control", b.join("ff03 c021 09010004")],
    ["ARP", b.join("03000000 0800 0100 08060000 0800 0900 00010800")],
    ["802.11 management", BEACON],
    ["802.11 management", b.radiotap(0x40, BEACON)],
    ["802.11 management", b.join("0000 0800 69000000", BEACON)],
    ["802.11 management", b.join("44000000 90000000", b.zeros(136), BEACON)],
    ["802.11 control", b.join("b400 0000", b.counting(12))],
    ["802.11 control", b.radiotap(0, b.join("9400 0000", b.counting(24)))],
    ["empty 802.11", b.wifi("4801", "", b.zeros(0))],
    ["empty 802.11", b.join("0000 0900 00000004 00")],
    ["EAPOL", b.wifi("0801", "", b.join("aaaa03000000 888e 01010000"))],
    ["encrypted 802.11", b.radiotap(0, ENCRYPTED)],
  ])("%s", (name, frame) => {
    expect(others(dump(frame))).toEqual([name]);
  });

  test("less is asked after a frame of the same link, and what could be either is said to be", () => {
    const after = (first, second) => capture(dump(first), dump(second)).summary.kinds?.[0].name;
    expect(after(b.ethernet(b.IP), b.framed("1234", b.zeros(9)))).toBe("EtherType 0x1234");
    expect(after(BEACON, b.wifi("0841", "", b.counting(60)))).toBe("encrypted 802.11");
    expect(after(b.radiotap(0, b.wifi("0800", "", b.snap(b.IP))), b.radiotap(0x40, b.join("ff")))).toContain("802.11");
    expect(read(dump(b.ethernet(b.IP)), dump(b.PACKET.subarray(0, 8)), dump(LONG))).toEqual([
      P,
      expect.stringContaining("could be a frame of an unknown link or a malformed packet"),
      L,
    ]);
  });
});

describe("olsrd2's log", () => {
  const message = (kind, text) => `12:00:00.250 ${kind} src/base/oonf_rfc5444.c 1078: ${text}`;
  const TREE = "\t,------------------\n\t|  PACKET\n\t|    |       0000: 58       X\n\t`------------------";
  const printed = (bytes) => `${olsrd2Dump(bytes)}\n${TREE}`;
  const BAD = LONG.subarray(0, 40);
  const incoming = [
    message("DEBUG(rfc5444_r)", "Incoming RFC5444 packet from [fe80::1]:269%wlan0 through wlan0:"),
    message("DEBUG(rfc5444_r)", `packet: ${printed(LONG)}`),
  ];
  const outgoing = [
    message("DEBUG(rfc5444_w)", "Outgoing RFC5444 packet to 224.0.0.109:269 through wlan0:"),
    message("DEBUG(rfc5444_w)", `packet: ${printed(b.PACKET)}`),
  ];
  const failure = (buffer) => [
    message("WARN(rfc5444)", "Error while parsing incoming packet from 192.0.2.7:269: Early end of packet (-2)"),
    message("WARN(rfc5444)", `${buffer}\n${olsrd2Dump(BAD)}`),
  ];
  const noise = [
    message("INFO(nhdp)", "Interface wlan0 is up\nand a second line"),
    message("DEBUG(os_system)", `Content of netlink message:\n${olsrd2Dump(b.counting(40))}`),
  ];
  const all = [...noise, ...incoming, ...outgoing, ...failure(printed(b.PACKET))];
  const SYSLOG = "Dec 21 12:00:00 node olsrd2_static[812]: ";

  test.each([
    ["in a file", (text) => text],
    ["from a web page", (text) => text.replaceAll(" ", "\u00a0")],
    ["in colour", (text) => `\x1b[0;33m${text}\n\x1b[0m`],
    ["through rsyslog", (text) => SYSLOG + text.slice(12).replaceAll("\n", "#012").replaceAll("\t", "#011")],
    ["through journalctl", (text) => SYSLOG + text.slice(12).replaceAll("\n", `\n${" ".repeat(SYSLOG.length)}`)],
    ["through logread", (text) => `Mon Dec 21 12:00:00 2026 kern.info kernel: up\n${text.replace(/^/gm, SYSLOG)}`],
  ])("%s", (_, form) => {
    const { items, summary } = capture(all.map(form));
    expect(items.map((item) => item.reason ?? hex(item.bytes))).toEqual([L, P, hex(BAD)]);
    expect(items).toMatchObject([
      { source: "fe80::1", sourcePort: 269 },
      { destination: "224.0.0.109", destinationPort: 269 },
      { source: "192.0.2.7", protocol: "manet" },
    ]);
    expect(summary.classes).toMatchObject({ delivered: 3, other: 1 });
  });

  test("a bad packet comes once for each time that it arrived, at any level", () => {
    const debug = [
      message("WARN(rfc5444_r)", "Error while parsing incoming RFC5444 packet from 192.0.2.7:269 for printing: x (-2)"),
      message("WARN(rfc5444_r)", `packet: ${printed(BAD)}`),
      ...failure(printed(BAD)),
    ];
    expect(read(debug, debug, failure(""), failure(""))).toEqual(Array(4).fill(hex(BAD)));
  });

  test("before 2018 the dump had no header, and an address may have been blanked out", () => {
    const from = (peer) => [
      message("DEBUG(rfc5444)", `Incoming RFC5444 packet from ${peer} through a:`),
      printed(LONG),
    ];
    const { items } = capture(from("192.0.2.1:0"), from("999.0.2.1:269"), from("x.x.x.x:269"));
    expect(items.map((item) => [item.source, item.transport, hex(item.bytes)].join())).toEqual([
      `192.0.2.1,,${L}`,
      `,,${L}`,
      `,,${L}`,
    ]);
  });

  test("a log with no packets says how to get them, and hex among its lines is not lost", () => {
    expect(() => capture(noise[0])).toThrow("log.debug=rfc5444_r");
    expect(read(noise[0], M, `got ${M}`)).toEqual([M, expect.stringContaining("not a hex digit")]);
  });
});

test.skipIf(noCorpus)("the forms that people reported give their payloads, or name a cause", () => {
  for (const [name, { payloads, cause }] of Object.entries(corpusJson("forms/expected.json"))) {
    const bytes = corpusBytes(`forms/${name}`);
    if (/crlf|utf16|before|xxd/.test(name)) {
      expect(() => readCapture(bytes), name).toThrow(/CRLF|UTF-16|text before|xxd -r/.exec(cause)[0]);
      continue;
    }
    const { items, summary } = readCapture(bytes);
    const said = JSON.stringify([items.map((item) => item.reason), summary.kinds]);
    if (payloads)
      expect(
        items.flatMap((item) => (item.bytes ? [hex(item.bytes)] : [])),
        name,
      ).toEqual(payloads);
    if (cause) expect(said, name).toContain(/MPLS|ERSPAN|802.15.4|CRC error|was skipped/.exec(cause)[0]);
    else expect(summary.problems, name).toBe(0);
  }
});
