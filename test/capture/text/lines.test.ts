import { expect, test } from "vitest";
import { LineDecoder } from "../../../bindings/capture/text/lines.js";

function lines(bytes, size, maxLength = 100) {
  const decoder = new LineDecoder(maxLength);
  const found = [];
  for (let at = 0; at < bytes.length; at += size) found.push(...decoder.push(bytes.subarray(at, at + size)));
  return [...found, ...decoder.end()];
}

const TEXT = "one\r\n\ntwo é 😀\u2028\rthree\r\r\nlast";
const EXPECTED = ["one", "", "two é 😀\u2028", "three", "", "last"];

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-16LE", (text) => Buffer.from(text, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(text, "utf16le").swap16()],
])("%s, with and without a byte-order mark, in chunks of any size", (_, encode) => {
  for (const text of [TEXT, `\ufeff${TEXT}`, `${TEXT}\n`]) {
    for (const size of [1, 2, 3, 5, 999]) {
      expect(lines(encode(text), size)).toEqual(EXPECTED.map((text, at) => ({ number: at + 1, text, tooLong: false })));
    }
  }
});

test("a line past the limit is cut and marked, and the next is whole", () => {
  for (const size of [1, 99]) {
    expect(lines(Buffer.from("1234\n12345\n1"), size, 4).map((line) => [line.text, line.tooLong])).toEqual([
      ["1234", false],
      ["1234", true],
      ["1", false],
    ]);
  }
});

test.each([
  [[], []],
  [[0x37], ["7"]],
  [[0x61, 0xe9, 0x62, 0xc3], ["a\ufffdb\ufffd"]],
  [
    [0x61, 0x0a, 0xef, 0xbb, 0xbf, 0x62],
    ["a", "b"],
  ],
])("octets %j", (octets, expected) => {
  expect(lines(Uint8Array.from(octets), 9).map((line) => line.text)).toEqual(expected);
});
