import { describe, expect, it } from "vitest";
import { createCodec } from "../../bindings/index.js";
import { fromHex, seededRandom } from "../support/bytes.js";
import { BACKENDS } from "../support/columns.js";
import { randomForcesMessage } from "../support/messages.js";
import { damage, randomPacket } from "../support/packets.js";

const size = (text, more = 0) => (fromHex(text).length + more).toString(16).padStart(4, "0");
/** A message with 192.0.2.1 to .4, and these Address Block TLVs. */
function hello(tlvs) {
  const body = `0000 0480 03c00002 01020304 ${size(tlvs)} ${tlvs}`;
  return `0003 ${size(body, 4)} ${body}`;
}

describe.each(BACKENDS)("a scan on %s", (backend) => {
  const codec = createCodec({ backend });
  function valuesOf(tlvs, type, options?) {
    for (const scan of codec.scanPackets([fromHex(`00 ${hello(tlvs)}`)])) return [...scan.addressValues(type, options)];
  }

  it("gives each address its value, or -1", () => {
    expect(valuesOf("0334 0102 02 0102  0250 00 01 00", 3)).toEqual([-1, 1, 2, -1]);
    expect(valuesOf("0334 0102 02 0102  0250 00 01 00", 2)).toEqual([0, -1, -1, -1]);
    expect(valuesOf("0310 01 01  ff90 ff 01 ff", 255, { typeExtension: 255 })).toEqual([255, 255, 255, 255]);
    expect(valuesOf("0390 01 01 02", 3)).toEqual([-1, -1, -1, -1]);
  });

  it("ignores excess octets, and takes absent ones as 0 (RFC 7188 §4.2)", () => {
    const tlvs = "0940 00  0950 01 01 ab  0950 02 02 abcd  0950 03 05 abcdef0123";
    expect(valuesOf(tlvs, 9)).toEqual([0, 0xab, 0xab, 0xab]);
    expect(valuesOf(tlvs, 9, { length: 2 })).toEqual([0, 0xab00, 0xabcd, 0xabcd]);
    expect(valuesOf(tlvs, 9, { length: 3 })).toEqual([0, 0xab0000, 0xabcd00, 0xabcdef]);
  });

  it("picks one kind of LINK_METRIC (RFC 7181 §13.3.2)", () => {
    const tlvs = "0734 0002 06 8123 a456 0fff  0750 00 02 1789";
    expect(valuesOf(tlvs, 7, { mask: 0x8000 })).toEqual([0x8123, 0xa456, -1, -1]);
    expect(valuesOf(tlvs, 7, { mask: 0x2000 })).toEqual([-1, 0xa456, -1, -1]);
    expect(valuesOf(tlvs, 7, { mask: 0x1000 })).toEqual([0x1789, -1, -1, -1]);
  });

  it("gives the least of several, so that UNSPECIFIED hides nothing", () => {
    expect(valuesOf("0350 00 01 01  0310 01 ff  0350 01 01 02", 3)).toEqual([1, 2, 255, 255]);
  });

  it("writes into a caller's array, and names a caller's mistake", () => {
    const into = new Int32Array(6).fill(9);
    expect(valuesOf("0310 01 01", 3, { into })).toHaveLength(4);
    expect([...into]).toEqual([1, 1, 1, 1, 9, 9]);
    expect(() => valuesOf("", 3, { into: new Int32Array(3) })).toThrow("4 are needed");
    expect(() => valuesOf("", 3, { into: new Uint32Array(4) })).toThrow("Int32Array");
    expect(() => valuesOf("", 768)).toThrow("type must be an integer from 0 to 255");
    expect(() => valuesOf("", 3, { length: 4 })).toThrow("length must be an integer from 1 to 3");
    expect(() => valuesOf("", 3, { mask: 0x8000 })).toThrow("mask must be an integer from 1 to 255");
    expect(() => valuesOf("", 3, { kind: 1 })).toThrow('no "kind"');
  });

  it("gives each message its rows, and each address its values, among discarded messages and after a walk", () => {
    const random = seededRandom(14);
    const packets = Array.from({ length: 600 }, () => randomPacket(random).bytes);
    const batch = packets.map((packet, at) => (at % 3 ? packet : damage(packet, random)));
    Array.from(codec.walkPaths(packets.map(() => randomForcesMessage(random).bytes)));
    expect.hasAssertions();
    for (const scan of codec.scanPackets(batch)) {
      const { bytes, messages, tlvs, addresses, attributes } = scan;
      const owners = {
        tlv: [...tlvs.message.subarray(0, tlvs.count)],
        address: [...addresses.message.subarray(0, addresses.count)],
        attribute: Array.from(attributes.address.subarray(0, attributes.count), (row) => addresses.message[row]),
      };
      for (const [table, rows] of Object.entries(owners)) {
        const ranges = Array.from({ length: messages.count }, (_, row) => [
          messages[`${table}Start`][row],
          messages[`${table}End`][row],
        ]);
        expect(ranges).toEqual(
          ranges.map((_, row) => [row, row + 1].map((next) => rows.filter((each) => each < next).length)),
        );
      }
      const fullType = attributes.fullType[0];
      const expected = Array(addresses.count).fill(Infinity);
      for (let row = 0; row < attributes.count; row++) {
        if (attributes.fullType[row] !== fullType) continue;
        const [high = 0, low = 0] = bytes.subarray(
          attributes.offset[row],
          attributes.offset[row] + attributes.length[row],
        );
        expected[attributes.address[row]] = Math.min(expected[attributes.address[row]], 256 * high + low);
      }
      const values = scan.addressValues(fullType >> 8, { typeExtension: fullType & 0xff, length: 2 });
      expect([...values]).toEqual(expected.map((value) => (value === Infinity ? -1 : value)));
    }
  });
});
