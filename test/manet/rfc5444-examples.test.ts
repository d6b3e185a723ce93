// Appendices C and E, with 1 to 8 for the octets a to h, 16 and 24 for the prefix lengths n and m, and 224 to 226
// for the types EXAMPLE1 to EXAMPLE3.

import { describe, expect, test } from "vitest";
import { decodePacket, encodeMessage, encodePacket, listAddresses, packAddresses } from "../../bindings/manet/index.js";
import { fromHex } from "../support/bytes.js";
import { octets, times } from "./support.js";

const message = (...body) => octets(9, 3, 0, 4 + body.length, ...body);
const decode = (bytes) => decodePacket(octets(0, ...bytes)).messages[0];

describe("appendix C.1", () => {
  test.each([
    [
      ["1.2.3.4", "1.2.5.6", "1.2.7.8"],
      [3, 128, 2, 1, 2, 3, 4, 5, 6, 7, 8],
    ],
    [
      ["1.2.3.7", "4.5.6.7"],
      [2, 64, 1, 7, 1, 2, 3, 4, 5, 6],
    ],
    [
      ["1.2.4.5", "1.3.4.5"],
      [2, 192, 1, 1, 2, 4, 5, 2, 3],
    ],
    [
      ["1.2.0.0", "1.3.0.0", "1.4.0.0"],
      [3, 160, 1, 1, 2, 2, 3, 4],
    ],
    [
      ["1.2.0.0", "3.4.0.0"],
      [2, 32, 2, 1, 2, 3, 4],
    ],
    [
      ["1.2.0.0/16", "3.4.0.0/16"],
      [2, 48, 2, 1, 2, 3, 4, 16],
    ],
    [
      ["1.2.0.0/16", "3.4.0.0/24"],
      [2, 40, 2, 1, 2, 3, 4, 16, 24],
    ],
    [["1.2.3.4"], [1, 0, 1, 2, 3, 4]],
    [
      ["1.2.3.4", "5.6.7.8"],
      [2, 0, 1, 2, 3, 4, 5, 6, 7, 8],
    ],
  ])("%j", (addresses, block) => {
    const bytes = message(0, 0, ...block, 0, 0);
    expect(decode(bytes).blocks).toStrictEqual([{ addresses, tlvs: [] }]);
    expect(encodeMessage({ type: 9, blocks: [{ addresses }] })).toEqual(bytes);
    expect(encodeMessage({ type: 9, blocks: packAddresses(addresses.map((address) => ({ address }))) })).toEqual(bytes);
  });
});

describe("appendix C.2", () => {
  const addresses = ["9.9.9.1", "9.9.9.2", "9.9.9.3", "9.9.9.4"];
  const [a, b, c] = [octets(1), octets(2), octets(3)];
  const says = (...values) => values.map((value) => (value ? [{ type: 224, value }] : []));
  test.each([
    [[{ type: 224, values: [a, a, b, c], layout: { shortIndexes: true } }], [224, 20, 4, 1, 1, 2, 3], says(a, a, b, c)],
    [[{ type: 224, indexStart: 0, indexStop: 2, values: [a, a, b] }], [224, 52, 0, 2, 3, 1, 1, 2], says(a, a, b, null)],
    [
      [
        { type: 224, indexStart: 0, indexStop: 1, value: a },
        { type: 224, indexStart: 2, value: b },
      ],
      [224, 48, 0, 1, 1, 1, 224, 80, 2, 1, 2],
      says(a, a, b, null),
    ],
    [[{ type: 225, indexStart: 1, indexStop: 2 }], [225, 32, 1, 2], [[], [{ type: 225 }], [{ type: 225 }], []]],
  ])("Address Block TLVs (%#)", (tlvs, wire, attributes) => {
    const bytes = message(0, 0, 4, 128, 3, 9, 9, 9, 1, 2, 3, 4, 0, wire.length, ...wire);
    expect(decode(bytes).blocks).toStrictEqual([{ addresses, tlvs }]);
    expect(listAddresses(decode(bytes)).map((entry) => entry.tlvs)).toStrictEqual(attributes);
    expect(encodeMessage({ type: 9, blocks: [{ addresses, tlvs }] })).toEqual(bytes);
  });

  test.each([
    [8, [226, 16, 8]],
    [255, [226, 16, 255]],
    [256, [226, 24, 1, 0]],
  ])("a Message TLV of %i octets", (length, header) => {
    const tlvs = [{ type: 226, value: octets(...times(length, (at) => at + 1)) }];
    const bytes = encodeMessage({ type: 9, tlvs });
    expect(bytes.subarray(6)).toEqual(octets(...header, ...tlvs[0].value));
    expect(decode(bytes).tlvs).toStrictEqual(tlvs);
  });
});

test("appendix E, with the length of 55 from erratum 1790", () => {
  const bytes = fromHex(`08 1234  e0 f3 0037 c0000201 10 02 5678  0009 e1 10 06 010203040506
    02 30 02 c633 c612 10 0000  03 80 02 cb00 7101 7102 7203 0009 e2 10 02 aabb e3 20 01 02`);
  const packet = {
    sequence: 0x1234,
    messages: [
      {
        type: 224,
        addressLength: 4,
        originator: "192.0.2.1",
        hopLimit: 16,
        hopCount: 2,
        sequence: 0x5678,
        tlvs: [{ type: 225, value: octets(1, 2, 3, 4, 5, 6) }],
        blocks: [
          { addresses: ["198.51.0.0/16", "198.18.0.0/16"], tlvs: [], layout: { tailLength: 2, zeroTail: true } },
          {
            addresses: ["203.0.113.1", "203.0.113.2", "203.0.114.3"],
            tlvs: [
              { type: 226, value: octets(0xaa, 0xbb) },
              { type: 227, indexStart: 1, indexStop: 2 },
            ],
          },
        ],
      },
    ],
    discarded: [],
  };
  expect(decodePacket(bytes)).toStrictEqual(packet);
  expect(encodePacket(packet)).toEqual(bytes);
});
