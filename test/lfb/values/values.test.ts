import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeValue, encodeValue, formatValue } from "../../../bindings/lfb/index.js";
import { dataBytes, readValue } from "../../../bindings/lfb/values/value-reader.js";
import { amidJunk, fromHex, hex } from "../../support/bytes.js";
import { array, full, ilv, ranged, rows, struct, typeOf, union, words } from "../support.js";

const fullData = (text) => ({ kind: "fullData", value: amidJunk(fromHex(text)) });
function sparseData(text) {
  const bytes = Buffer.from(fromHex(text));
  const ilvs = [];
  for (let at = 0; at < bytes.length; at += (bytes.readUInt32BE(at + 4) + 3) & ~3) {
    ilvs.push({
      id: bytes.readUInt32BE(at),
      value: new Uint8Array(bytes.subarray(at + 8, at + bytes.readUInt32BE(at + 4))),
    });
  }
  return { kind: "sparseData", ilvs };
}

function bothWays(declared, value, kind, text, options = {}) {
  const type = typeOf(declared);
  const data = kind === "full" ? { kind: "fullData", value: fromHex(text) } : sparseData(text);
  expect(encodeValue(type, value, options)).toEqual(data);
  expect(decodeValue(type, kind === "full" ? fullData(text) : data)).toEqual({ value, warnings: [] });
}

const optional = { optional: true };
const S = struct(["a", "uint16"], ["b", "uint16"], ["c", "uint16"]);
const T = struct(["a", "uint16"], ["b", "uint16", optional], ["c", "uint16", optional]);
const U = struct(["a", "uint16"], ["b", "string", optional], ["c", "uint16", optional]);
const V = struct(["x", "uint32"], ["y", "uint32"], ["z", array(U)]);
const A = "00000001 0000000a 0001 0000";
const B = "00000002 0000000a 0007 0000";
const ABC = "00000002 0000000b 616263 00";
const C = "00000003 0000000a 0002 0000";

describe("RFC 5810 appendix C", () => {
  it.each([
    ["1a", S, { a: 1, b: 7, c: 2 }, "sparse", A + B + C],
    ["1b", S, { a: 1, c: 2 }, "sparse", A + C],
    ["1c", S, { a: 1, b: 7, c: 2 }, "full", "0001 0007 0002"],
    ["2a", T, { a: 1, b: 7, c: 2 }, "sparse", A + B + C],
    ["2b", T, { a: 1, c: 2 }, "sparse", A + C],
    ["2c", T, { a: 1, b: 7, c: 2 }, "full", "0001 0007 0002"],
    ["3a", U, { a: 1, b: "abc", c: 2 }, "sparse", A + ABC + C],
    ["3b", U, { a: 1, c: 2 }, "sparse", A + C],
    ["3c", U, { a: 1, b: "abc", c: 2 }, "full", "0001 0000 01120007 616263 00 0002"],
    [
      "4a",
      V,
      { x: 8, y: 9, z: rows({ 10: { a: 1, b: "abc" }, 15: { a: 1, c: 2 } }) },
      "sparse",
      `00000001 0000000c 00000008  00000002 0000000c 00000009
       00000003 00000048  0000000a 00000020 ${A} ${ABC}  0000000f 00000020 ${A} ${C}`,
    ],
  ])("example %s", (name, type, value, kind, text) => {
    bothWays(type, value, kind, text, /[123]a/.test(name) ? { sparse: true } : {});
  });
});

describe("packing", () => {
  it.each([
    ["char", -2, "fe"],
    ["uchar", 255, "ff"],
    ["int16", -32768, "8000"],
    ["int32", -1, "ffffffff"],
    ["uint32", 0xfffffffe, "fffffffe"],
    ["int64", -2n, "fffffffffffffffe"],
    ["uint64", 2n ** 64n - 1n, "ffffffffffffffff"],
    ["float32", 1.5, "3fc00000"],
    ["float64", -Infinity, "fff0000000000000"],
    ["boolean", true, "01"],
    ["byte[3]", fromHex("010203"), "010203"],
    ["octetstring[3]", fromHex("01"), "01"],
    ["string[5]", "\ufeffé", "efbbbf c3a9"],
    ["string", "a longer piece of text", hex(Buffer.from("a longer piece of text"))],
    ["string", fromHex("61ff"), "61ff"],
    [{ kind: "alias", target: "uint16" }, 5, "0005"],
    [array("uchar"), rows({ 7: 1, 4294967295: 2 }), "00000007 01 ffffffff 02"],
    [array("string"), rows({ 0: "a", 1: "" }), "00000000 01120005 61000000 00000001 01120004"],
    [
      array(array("uchar")),
      rows({ 1: rows({ 2: 3 }), 4: rows({}) }),
      "00000001 01120009 00000002 03 000000 00000004 01120004",
    ],
    [
      struct(["f", array("uchar", { length: 2 })], ["s", struct(["m", "byte[2]"], ["b", "boolean"])], ["n", "uint32"]),
      { f: rows({ 0: 8, 1: 9 }), s: { m: fromHex("aabb"), b: false }, n: 1 },
      "00000000 08 00000001 09 aabb 00 00000001",
    ],
    [struct(["f", array("string", { length: 1 })]), { f: rows({ 0: "abcd" }) }, "01120010 00000000 01120008 61626364"],
  ])("lays out %j", (type, value, text) => bothWays(type, value, "full", text));

  it("needs SPARSEDATA for a union or part of a fixed-size array", () => {
    bothWays(union(["n", "uint32"], ["s", "string"]), { s: "abc" }, "sparse", ABC);
    bothWays(array("uint16", { length: 3 }), rows({ 1: 1 }), "sparse", A);
  });

  it("takes special names, numbers for bigints, and arrays with holes", () => {
    const state = ranged("uchar", 1, 4, { specialValues: [{ name: "Off", value: 255 }] });
    const type = typeOf(
      struct(["state", state], ["big", "uint64"], ["small", "uchar"], ["list", array("char")], ["text", "string"]),
    );
    const list = [];
    list[2] = -0;
    const data = encodeValue(type, { state: "Off", big: 2 ** 40, small: 3n, list, text: Buffer.from("a") });
    expect(hex(data.value)).toBe(
      hex(fromHex("ff 0000010000000000 03 0000 01120009 00000002 00 000000 01120005 61000000")),
    );
    expect(encodeValue(typeOf(S), { a: 1, b: undefined })).toEqual(sparseData(A));
  });

  it("treats __proto__ and constructor as names", () => {
    const special = { kind: "atomic", baseType: "uchar", specialValues: [{ name: "__proto__", value: 9 }] };
    const type = typeOf(struct(["__proto__", struct(["x", "__proto__"])], ["constructor", "uchar", optional]), [
      { name: "__proto__", type: special },
    ]);
    const data = encodeValue(type, JSON.parse('{"__proto__": {"x": "__proto__"}}'));
    expect(data).toEqual(sparseData("00000001 00000014 00000001 00000009 09000000"));
    const { value } = decodeValue(type, fullData("09 01"));
    expect(JSON.stringify(structuredClone(value))).toBe('{"__proto__":{"x":9},"constructor":1}');
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(formatValue(type, decodeValue(type, data).value)).toBe("{ __proto__: { x: __proto__ (9) } }");
    expect(formatValue(type, {})).toBe("{}");
    expect(() => encodeValue(type, JSON.parse('{"__proto__": {"x": "toString"}}'))).toThrow(
      /"toString" is not a special value/,
    );
  });

  it.each([
    ["uchar", 256, RangeError, /^value: 256 is outside the range of uchar \(0 to 255\)/],
    ["uint32", -1, RangeError, /outside the range/],
    ["uint64", 2 ** 53, RangeError, /not an exact integer/],
    ["uint64", 2n ** 64n, RangeError, /outside the range/],
    ["float32", 1e39, RangeError, /too large/],
    [
      { kind: "atomic", baseType: "char", ranges: [1, 3, 5, 7, 9].map((min) => ({ min, max: min })) },
      2,
      RangeError,
      /\(1, 3, 5, 7, \.\.\.\)/,
    ],
    ["uint32", "5", TypeError, /must be a number or a bigint/],
    ["uint32", true, TypeError, /must be a number/],
    ["boolean", 1, TypeError, /must be a boolean/],
    ["string", 1, TypeError, /must be a string/],
    ["byte[2]", [1, 2], TypeError, /must be a Uint8Array/],
    ["byte[2]", new Uint8Array(1), RangeError, /needs 2/],
    ["string[3]", "éé", RangeError, /4 octets, but string\[3\] holds 3/],
    ["string", "\ud800", RangeError, /lone surrogate/],
    [V, { z: [{ a: 1 }, { a: 1.5 }] }, RangeError, /^value\.z\.1\.a: /],
    [S, { d: 1 }, RangeError, /no component "d"/],
    [S, new Map(), TypeError, /must be an object/],
    [array("char"), {}, TypeError, /Map or an array/],
    [array("char", { length: 1 }), [1, 2], RangeError, /an index of value/],
    [array("char", { maxLength: 1 }), [1, 2], RangeError, /has 2 rows/],
    [array("uint32"), Array(8192).fill(0), RangeError, /longer than the 65531 octets/],
    [union(["a", "char"], ["b", "char"]), { a: 1, b: 2 }, RangeError, /one member at most/],
  ])("refuses a caller's value (%#)", (type, value, kind, message) => {
    expect(() => encodeValue(typeOf(type), value)).toThrow(kind);
    expect(() => encodeValue(typeOf(type), value)).toThrow(message);
  });

  it("refuses an impossible form, and what is no type or TLV", () => {
    expect(() => encodeValue(typeOf("char"), 1, { sparse: true })).toThrow(/cannot be SPARSEDATA/);
    expect(() => encodeValue(typeOf(S), { a: 1 }, { sparse: false })).toThrow(/cannot be FULLDATA/);
    expect(() => encodeValue(typeOf(S), { a: 1 }, { sparse: 1 })).toThrow(/sparse must be true or false/);
    expect(() => encodeValue(S, { a: 1 })).toThrow(/type must come from resolvePath/);
    expect(() => decodeValue(typeOf(S), { kind: "result" })).toThrow(/data.kind must be/);
  });
});

describe("the quirks of real senders", () => {
  const row = struct(["address", "uint32"], ["length", "uchar"]);
  it.each([
    ["a uchar in four octets", "uchar", "00000001", 1, /sent in 4 octets/],
    [
      "zeros inside the length",
      array(row),
      "00000001 0a140002 18 000000",
      rows({ 1: { address: 0x0a140002, length: 24 } }),
      /counts zeros/,
    ],
    [
      "padding inside a nested length",
      struct(["t", array("uint16")]),
      "0112000c 00000000 1819 0000",
      { t: rows({ 0: 0x1819 }) },
      /counts zeros/,
    ],
    ["a second wrapper", array("uint32"), "0112000c 00000003 00000004", rows({ 3: 4 }), /second FULLDATA/],
    [
      "a second wrapper round a small row",
      array("uchar"),
      "01120009 00000000 01 000000",
      rows({ 0: 1 }),
      /second FULLDATA/,
    ],
    ["no alignment", U, "0001 01120007 616263 00 0002", { a: 1, b: "abc", c: 2 }, /not 32-bit aligned/],
  ])("reads %s with a warning", (_, type, text, value, warning) => {
    expect(decodeValue(typeOf(type), fullData(text))).toEqual({ value, warnings: [expect.stringMatching(warning)] });
  });

  it.each([
    ["uchar", "07"],
    ["uint16", "0007"],
  ])("reads every small table of %s in a second wrapper", (element, cell) => {
    for (let count = 0; count < 10; count++) {
      const indices = [...Array(count).keys()];
      expect(decodeValue(typeOf(array(element)), fullData(full(...indices.map((at) => words(at) + cell))))).toEqual({
        value: new Map(indices.map((at) => [at, 7])),
        warnings: [expect.stringMatching(/second FULLDATA/)],
      });
    }
  });

  it("writes no table that would be read as one in a second wrapper", () => {
    const [type, table] = [
      typeOf(array("uchar")),
      new Map([
        [0x01120009, 0],
        [1, 0],
      ]),
    ];
    expect(() => encodeValue(type, table)).toThrow(/header of a second one/);
    expect(decodeValue(type, encodeValue(type, table, { sparse: true })).value).toEqual(table);
    bothWays(array("uint32"), new Map([[0x01120008, 5]]), "full", "01120008 00000005");
  });

  it("writes without alignment on request, and ignores what padding holds", () => {
    expect(hex(encodeValue(typeOf(U), { a: 1, b: "abc", c: 2 }, { packed: true }).value)).toBe(
      "000101120007616263000002",
    );
    expect(decodeValue(typeOf(U), fullData("0001 ffff 01120007 616263 ff 0002")).value).toEqual({
      a: 1,
      b: "abc",
      c: 2,
    });
  });
});

describe("data that does not fit", () => {
  it.each([
    ["uint32", fullData("000001"), 0x10, /3 octets, but uint32 has 4/],
    ["uint16", fullData("00000001"), 0x10, /4 octets, but uint16 has 2/],
    ["uchar", fullData("00000100"), 0x0e, /256 is too large/],
    ["boolean", fullData("02"), 0x0e, /0 or 1/],
    [ranged("int16", -1, 1), fullData("fffe"), 0x0e, /-2 is outside/],
    ["string[2]", fullData("616263"), 0x0f, /holds 2/],
    [S, fullData("0001 0002 00"), 0x10, /^c: 1 octet left/],
    [S, fullData("0001 0002 0003 01"), 0x10, /1 octet left over/],
    [S, fullData("0001 0002 0003 00000000"), 0x10, /4 octets left over/],
    [U, fullData("0001 0000 616263 00 0002"), 0x10, /^b: string varies in size/],
    [U, fullData("0001 0000 01120003"), 0x10, /length of 3/],
    [V, fullData("00000001 00000002 01120010 00000005 0001 0000 01120005"), 0x10, /^z\.5\.b: .*length of 5/],
    [array("char"), fullData("00000001 01 00000001 02"), 0x10, /row 1 comes twice/],
    [array("char", { maxLength: 1 }), fullData("00000001 01 00000002 02"), 0x0f, /1 rows at most/],
    [array("char", { length: 2 }), fullData("00000002 01"), 0x0d, /no row 2/],
    [array("char", { length: 2 }), fullData("00000001 01"), 0x10, /needs all 2 rows/],
    [array("uint32"), fullData("01120010 00000003 00000004"), 0x10, /^4: 0 octets left/],
    [union(["a", "char"]), fullData("01"), 0x10, /which member/],
    ["char", sparseData(A), 0x10, /has none/],
    [S, sparseData(A + A), 0x10, /a comes twice/],
    [S, sparseData(ilv(4, "0001")), 0x08, /no component 4/],
    [V, sparseData(ilv(3, "0001")), 0x10, /^z: .*no whole ILV/],
    [V, sparseData(ilv(3, "00000001 00000009")), 0x10, /no whole ILV/],
    [{ ...S, kind: "union" }, sparseData(A + B), 0x10, /one member at most/],
  ])("is returned as bytes with the reason (%#)", (type, data, resultCode, reason) => {
    expect(decodeValue(typeOf(type), data)).toEqual({
      reason: expect.stringMatching(reason),
      resultCode,
      bytes: dataBytes(data),
    });
  });

  it("is all that any change to good bytes can cause", () => {
    const type = typeOf(struct(["v", V], ["f", array(struct(["b", "boolean"], ["d", "float64"]), { length: 1 })]));
    const value = { v: { x: 1, y: 2, z: [{ a: 1, b: "abc", c: 2 }] }, f: [{ b: true, d: 1 }] };
    const outcomes = new Set();
    fc.assert(
      fc.property(fc.boolean(), fc.nat(), fc.nat(255), fc.nat(6), (sparse, at, octet, cut) => {
        const bytes = dataBytes(encodeValue(type, value, { sparse }));
        bytes[at % bytes.length] = octet;
        try {
          outcomes.add(typeof readValue(type, bytes.subarray(0, bytes.length - (cut > 3 ? cut : 0)), sparse, []));
        } catch (caught) {
          outcomes.add(typeof caught.reason);
        }
      }),
      { seed: 1, numRuns: 2000 },
    );
    expect([...outcomes].sort()).toEqual(["object", "string"]);
  });
});

describe("printing", () => {
  it.each([
    ["string", 'a"\u001b[2J\u009b\u202e\u{e0041}é', '"a\\"\\u001b[2J\\u009b\\u202e\\udb40\\udc41é"'],
    ["string", fromHex("ff"), "0xff (not UTF-8)"],
    ["octetstring[4]", fromHex(""), "(empty)"],
    ["byte[2]", fromHex("0a0b"), "0x0a0b"],
    ["IPv4Addr", fromHex("0a000001"), "10.0.0.1"],
    ["IEEEMAC", fromHex("0200000000ff"), "02:00:00:00:00:ff"],
    ["IPv6Addr", fromHex("20010db8000000000000000000000001"), "2001:0db8:0000:0000:0000:0000:0000:0001"],
    ["float32", Math.fround(0.1), "0.1"],
    ["float32", NaN, "NaN"],
    ["uint64", 2n ** 63n, "9223372036854775808"],
    [array(S), rows({ 3: { a: 1, c: 2 } }), "[3: { a: 1, c: 2 }]"],
  ])("shows a %j", (type, value, text) => {
    const addresses = Object.entries({ IPv4Addr: 4, IEEEMAC: 6, IPv6Addr: 16 }).map(([name, size]) => ({
      name,
      type: `byte[${size}]`,
    }));
    expect(formatValue(typeOf(type, addresses), value)).toBe(text);
  });
});
