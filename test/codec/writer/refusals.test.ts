import { describe, expect, test } from "vitest";
import { createCodec, createWriter } from "../../../bindings/index.js";
import { fromHex, hex } from "../../support/bytes.js";
import { BACKENDS } from "../../support/columns.js";
import { packetsOf } from "../../support/drafts.js";

const ADDRESS = fromHex("c0000201");
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Begins a message that has a little of everything, which a mistake must take back whole. */
function begin(writer) {
  writer.message({ type: 9 });
  writer.messageTime(0, 2);
  writer.tlv(0x0900, new Uint8Array(6));
  writer.address(ADDRESS);
  writer.addressTime(0, 2);
}

const after = (mistake) => (writer) => {
  begin(writer);
  mistake(writer);
};

describe.each(BACKENDS)("on %s", (backend) => {
  test.each([
    [(w) => w.message(), TypeError, "header must be an object"],
    [(w) => w.message({ type: 256 }), RangeError, "header.type must"],
    [(w) => w.message({ type: 1, hoplimit: 2 }), TypeError, "hoplimit"],
    [(w) => w.message({ type: 1, hopLimit: -1 }), RangeError, "header.hopLimit must"],
    [(w) => w.message({ type: 1, hopCount: 1.5 }), RangeError, "header.hopCount must"],
    [(w) => w.message({ type: 1, sequence: 65536 }), RangeError, "header.sequence must"],
    [(w) => w.message({ type: 1, addressLength: 17 }), RangeError, "header.addressLength must"],
    [(w) => w.message({ type: 1, originator: new Uint8Array(0) }), RangeError, "header.originator.length must"],
    [(w) => w.message({ type: 1, originator: "192.0.2.1" }), TypeError, "header.originator must"],
    [
      (w) => w.message({ type: 1, addressLength: 16, originator: ADDRESS }),
      RangeError,
      "has 4 octets, but addressLength is 16",
    ],
    [(w) => [w.message({ type: 9 }), w.attribute(0x0300)], TypeError, "an attribute needs an address"],
    [(w) => [w.message({ type: 9 }), w.attribute(0x0300, ADDRESS, 0, 1)], TypeError, "an attribute needs an address"],
    [after((w) => w.address(ADDRESS, 1)), RangeError, "4 octets at offset 1 run past the 4 octets"],
    [after((w) => w.address(new Uint8Array(16))), RangeError, "has 16 octets, but the message's addresses have 4"],
    [after((w) => w.address(ADDRESS, -1)), RangeError, "offset must"],
    [after((w) => w.address(ADDRESS, "0")), TypeError, "offset must"],
    [after((w) => w.address([192, 0, 2, 1])), TypeError, "bytes must"],
    [after((w) => w.address(ADDRESS, 0, 33)), RangeError, "prefixLength must"],
    [after((w) => w.attribute(0x0300, ADDRESS, 3, 2)), RangeError, "2 octets at offset 3 run past"],
    [after((w) => w.attribute(0x0300, ADDRESS, 0.5, 1)), RangeError, "offset must"],
    [after((w) => w.attribute(0x0300, ADDRESS, 0, -1)), RangeError, "length must"],
    [after((w) => w.attribute(0x0300, undefined, 0, 1)), TypeError, "bytes must"],
    [after((w) => w.attribute(0x10300, ADDRESS, 0, 1)), RangeError, "fullType must"],
    [
      after((w) => w.attribute(0x0300, new Uint8Array(90))),
      RangeError,
      "192.0.2.1 and its TLVs take 105 octets, but mtu leaves room for 80",
    ],
    [
      after((w) => w.tlv(0x0300, new Uint8Array(70))),
      RangeError,
      "192.0.2.1 and its TLVs take 12 octets, but mtu leaves room for 7",
    ],
    [after((w) => w.tlv(0x0300, new Uint8Array(90))), RangeError, "the message with no address has 112 octets"],
    [after((w) => w.tlv(0x0300, new Uint8Array(65536))), RangeError, "length must"],
    [after((w) => w.messageTime(0, 2)), RangeError, "a time of type 0 already"],
    [after((w) => w.messageTime(2, 2)), RangeError, "type must"],
    [after((w) => w.messageTime(1, "2")), TypeError, "seconds must be a number"],
    [after((w) => w.messageTime(1, Number.NaN)), RangeError, "seconds"],
    [after((w) => w.addressTime(1, 1e9)), RangeError, "seconds"],
  ])("a mistake is named, and the messages around it are kept (%#)", (mistake, kind, text) => {
    const writer = createWriter({ backend, mtu: 100 });
    writer.message({ type: 1 });
    writer.messageTime(1, 6);
    let error = {};
    try {
      mistake(writer);
    } catch (thrown) {
      error = thrown;
    }
    expect([error.constructor, error.message]).toEqual([kind, expect.stringContaining(text)]);
    expect(() => writer.address(ADDRESS)).toThrow("an address needs a message");
    expect(() => writer.tlv(0)).toThrow("a Message TLV needs a message");
    writer.message({ type: 2 });
    writer.address(ADDRESS);
    expect(packetsOf(writer.flush()).map(hex)).toEqual([
      hex(fromHex("00 0103000a000401100164 0203000e0000 0100c00002010000")),
    ]);
  });

  test("an address fits to the last octet, counting what its zero Tail saves", () => {
    // 1 + 6 of headers, and a block of 4 + 1 for the Tail's length + 1 of Mid + 1 of prefix + a TLV of 3 + 3.
    const write = (mtu) => {
      const writer = createWriter({ backend, mtu });
      writer.message({ type: 1 });
      writer.address(fromHex("0a000000"), 0, 8);
      writer.attribute(0x0900, ADDRESS, 0, 3);
      return [...writer.flush().lengths];
    };
    expect(write(20)).toEqual([20]);
    expect(() => write(19)).toThrow("take 13 octets, but mtu leaves room for 12");
  });

  const value = new Uint8Array(60_000);
  test.each([
    ["65536 messages", 65_536, { messages: 65_536 }, () => {}],
    [
      "65536 addresses",
      1024,
      { addresses: 65_536 },
      (w, at) => {
        for (let last = 0; last < 64; last++) w.address(Uint8Array.of(10, at >> 8, at, last));
      },
    ],
    [
      "262144 Message TLVs",
      1024,
      { tlvs: 262_144 },
      (w) => {
        for (let type = 0; type < 256; type++) w.tlv(0x0900 + type);
      },
    ],
    [
      "262144 (address, TLV) pairs",
      1024,
      { attributes: 262_144 },
      (w) => {
        w.address(ADDRESS);
        for (let index = 0; index < 256; index++) w.attribute(0x0900, ADDRESS, index & 3, 1);
      },
    ],
    ["8388608 octets", 139, { tlvs: 139 }, (w) => w.tlv(0x0900, value)],
  ])("at most %s wait, and none of them is lost", (limit, most, rows, fill) => {
    const writer = createWriter({ backend, mtu: 65_535 });
    const add = (at) => {
      writer.message({ type: 1 });
      fill(writer, at);
    };
    for (let at = 0; at < most; at++) add(at);
    expect(() => add(most)).toThrow(`at most ${limit}`);
    expect(() => add(most)).toThrow("flush, and then write this message again");
    const counts = { messages: 0, addresses: 0, tlvs: 0, attributes: 0 };
    for (const scan of createCodec().scanPackets(writer.flush())) {
      expect(scan.errors.count).toBe(0);
      for (const table of Object.keys(counts)) counts[table] += scan[table].count;
    }
    expect(counts).toMatchObject({ messages: most, ...rows });
    add(most);
    expect(sum(writer.flush().parts)).toBe(1);
  });
});

test("a message that passes a limit by itself is not told to wait for a flush", () => {
  const writer = createWriter();
  writer.message({ type: 1 });
  for (let count = 0; count < 65_536; count++) writer.address(ADDRESS);
  expect(() => writer.address(ADDRESS)).toThrow("65536 addresses may wait for a flush: divide this message");
});

test("a large flush gives its views again only where both counts repeat", () => {
  // A packet has 1 octet of header, and room for ten messages of 6.
  const writer = createWriter({ mtu: 61 });
  const flush = (messages, value) => {
    for (let count = 0; count < messages; count++) {
      writer.message({ type: 1 });
      if (value) writer.tlv(0x0900, value);
    }
    return writer.flush();
  };
  const results = [flush(40), flush(40), flush(39), flush(39, ADDRESS)];
  expect(results[1]).toBe(results[0]);
  const counts = results.map(({ lengths, parts }) => `${lengths.length} ${parts.length}`);
  expect(counts).toEqual(["4 40", "4 40", "4 39", "10 39"]);
});

test.each([
  [{ mut: 1400 }, "mut"],
  [{ mtu: 0 }, "options.mtu"],
  [{ effort: "best" }, 'options.effort must be "fast" or "smallest"'],
  [{ backend: "gpu" }, "backend must be"],
  [{ sequence: -1 }, "options.sequence"],
  [{ shortIndexes: 1 }, "options.shortIndexes"],
  [{ c: 0 }, "c must be"],
])("createWriter refuses %j", (options, text) => expect(() => createWriter(options)).toThrow(text));
