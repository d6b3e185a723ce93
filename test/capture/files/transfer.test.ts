import { describe, expect, test } from "vitest";
import { CaptureError, readCapture } from "../../../bindings/capture/index.js";
import { hex } from "../../support/bytes.js";
import * as b from "../build.js";

const ngFile = (little) => {
  const ng = b.pcapng(little);
  return b.join(ng.section(), ng.device(101), ng.packet(b.IP));
};
const FILES = [
  ["pcap", b.pcap([b.IP])],
  ["big-endian pcap in nanoseconds", b.pcap([b.IP], { little: false, magic: 0xa1b23c4d })],
  ["pcapng", ngFile(true)],
  ["big-endian pcapng", ngFile(false)],
];
const BANNER = "tcpdump: listening on wlan0, link-type EN10MB (Ethernet)\n";
const replaced = (file, from, to) => Buffer.from(file.toString("latin1").replace(from, to), "latin1");

function expectRefusal(file, cause) {
  expect(() => readCapture(file)).toThrow(CaptureError);
  expect(() => readCapture(file)).toThrow(cause);
  expect(() => b.readInChunks(file, 1)).toThrow(cause);
}

describe.each(FILES)("%s", (_, file) => {
  test.each(["latin1", "ibm866", "utf-8"])("through PowerShell's > with the code page %s", (page) => {
    const text = `\ufeff${new TextDecoder(page).decode(file).replace(/\r\n?|\n/g, "\r\n")}`;
    expectRefusal(Buffer.from(text, "utf16le"), "UTF-16 text, as by PowerShell");
    expectRefusal(Buffer.from(text), /saved as text in another encoding|turned into CRLF/);
  });

  test.each([BANNER, "\n", "Welcome\r\n\r\nPassword: "])("behind the text %j", (text) => {
    expectRefusal(
      b.join(Buffer.from(text), file),
      `text before the capture; take it off with tail -c +${text.length + 1},`,
    );
  });

  test("behind text that is hex", () => {
    const { items } = readCapture(b.join(Buffer.from(`${hex(b.PACKET)}\n`), file));
    expect(items).toMatchObject([{ kind: "datagram" }, { code: "file-damaged", reason: /text before/ }]);
    expect(items[1].reason).toContain("text before");
  });

  test("before text", () => {
    const { items } = readCapture(b.join(file, Buffer.from("1 packet captured\n1 packet received by filter\n")));
    expect(items.map((item) => item.reason)).toEqual([
      undefined,
      expect.stringContaining("There is text in the capture"),
    ]);
  });

  test("in hex, and in base64", () => {
    const pairs = hex(file).match(/../g);
    const forms = [
      hex(file).replace(/.{60}/g, "$&\n"),
      `0000  ${pairs.join(" ")}`,
      `char f[] = {\n0x${pairs.join(",\n0x")}};`,
    ];
    for (const text of forms) expectRefusal(Buffer.from(text), "undo that with xxd -r");
    expect(b.read(Buffer.from(`00\n${forms[0]}`))).toEqual(["1 00", "2 file-damaged"]);
    expectRefusal(Buffer.from(file.toString("base64")), "base64 -d");
  });
});

describe("line ends", () => {
  test.each([true, false])("pcapng, little-endian: %s", (little) => {
    const file = ngFile(little);
    expectRefusal(replaced(file, /\n/g, "\r\n"), "turned into CRLF, as by ssh -t");
    expectRefusal(replaced(file, /\r?\n/g, "\r\n"), "turned into CRLF");
    expectRefusal(replaced(file, /\r\n/g, "\n"), "turned into LF");
    expectRefusal(replaced(b.join(Buffer.from(BANNER), file), /\n/g, "\r\n"), /text before the capture, and .* CRLF/);
  });

  test.each([0, 1, 400])("pcap, whose header shows nothing, with %d frames after the damage", (count) => {
    const file = b.pcap([b.IP, b.ipv4(6, b.counting(20)), ...Array(count).fill(b.IP)]);
    const spoilt = replaced(file, /\n/g, "\r\n");
    const { items } = readCapture(spoilt);
    expect(items.at(-1).reason).toMatch(new RegExp(`past octet ${file.indexOf(10)} .* turned into CRLF`));
    expect(b.readInChunks(spoilt, 1).items).toEqual(items);
    expect(readCapture(file.subarray(0, -1)).items.at(-1).reason).not.toContain("CRLF");
  });
});
