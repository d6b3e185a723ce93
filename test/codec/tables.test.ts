import { describe, expect, it } from "vitest";
import { createCodec, DecodeError, ErrorCode } from "../../bindings/index.js";
import { decodeValue, tableLayout } from "../../bindings/lfb/index.js";
import { array, full, message, path, ranged, SET, select, struct, typeOf, union, words } from "../lfb/support.js";
import { fromHex, hex, seededRandom } from "../support/bytes.js";
import { BACKENDS } from "../support/columns.js";
import { randomTable } from "../support/tables.js";

const layoutOf = (declared) => tableLayout(typeOf(declared));
const ROUTE = struct(
  ["to", "byte[4]"],
  ["bits", ranged("uchar", 0, 32)],
  ["next", struct(["up", "boolean"], ["port", "int16"])],
);
const routes = layoutOf(array(ROUTE));
const TWO_ROUTES = "00000005 c0000200 18 01 fffe  00000009 c6336400 20 00 0102";
const twoRoutes = () => ({
  count: 2,
  indices: Uint32Array.of(5, 9),
  columns: {
    to: Uint8Array.of(192, 0, 2, 0, 198, 51, 100, 0),
    bits: Uint8Array.of(24, 32),
    "next.up": Uint8Array.of(1, 0),
    "next.port": Int16Array.of(-2, 258),
  },
});

function caught(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
}

const mapArrays = ({ indices, columns }, change) => ({
  indices: change(indices),
  columns: Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, change(column)])),
});
/** Quicker to compare than the arrays. */
const asText = (table) => mapArrays(table, (each) => `${each.constructor.name} ${each}`);

describe("tableLayout", () => {
  it("lists each atom with its place, as plain data", () => {
    expect(structuredClone(routes)).toEqual({
      rowSize: 12,
      maxRows: 2 ** 32,
      fixed: false,
      arrays: [],
      fields: [
        { name: "to", type: "byte", offset: 4, size: 4, ranges: [] },
        { name: "bits", type: "uchar", offset: 8, size: 1, ranges: [{ min: 0, max: 32 }] },
        { name: "next.up", type: "boolean", offset: 9, size: 1, ranges: [] },
        { name: "next.port", type: "int16", offset: 10, size: 2, ranges: [] },
      ],
    });
  });

  it.each([
    [array(struct(["a", "uint32"], ["b", struct(["c", "string[8]"])])), /b\.c \(string\[8\]\) varies/],
    [array(struct(["a", array("uchar")])), /because a \(array\) varies/],
    [array(struct(["a", array("string", { length: 2 })])), /a\.0 \(string\) varies/],
    [array(struct(["u", union(["x", "uchar"])])), /because u .* varies/],
    [array("string"), /the row \(string\) varies/],
    [array(struct(["a.b", "uchar"], ["a", struct(["b", "uchar"])])), /two would be named "a.b"/],
    [array(struct(["a", "byte[60000]"], ["b", "byte[60000]"])), /a row has 120004 octets/],
    [ROUTE, /must be a table/],
  ])("refuses what cannot be columns, and says why: %#", (declared, reason) => {
    expect(() => layoutOf(declared)).toThrow(reason);
  });
});

describe.each(BACKENDS)("tables on %s", (backend) => {
  const codec = createCodec({ backend, memoryBytes: 64 << 20 });
  const unpack = (layout, text) => codec.unpackTable(layout, fromHex(text));

  it("reads and writes rows as RFC 5810 §7.1.8 lays them out", () => {
    expect(unpack(routes, TWO_ROUTES)).toEqual(twoRoutes());
    expect(codec.packTable(routes, twoRoutes())).toEqual(fromHex(TWO_ROUTES));
    expect(codec.packTable(routes, { ...twoRoutes(), count: undefined })).toEqual(fromHex(TWO_ROUTES));
    expect(codec.packTable(routes, { ...twoRoutes(), count: 1 })).toEqual(fromHex(TWO_ROUTES).subarray(0, 12));
  });

  it("takes a layout that has been through JSON, and refuses one that lost a number there", () => {
    const copy = (layout) => JSON.parse(JSON.stringify(layout));
    expect(unpack(copy(routes), TWO_ROUTES)).toEqual(twoRoutes());
    const unbounded = routes.fields.map((field) => ({ ...field, ranges: [{ min: 0, max: Infinity }] }));
    for (const lossy of [{ fields: unbounded }, { maxRows: Infinity }]) {
      expect(() => unpack(copy({ ...routes, ...lossy }), TWO_ROUTES)).toThrow("layout must come from tableLayout");
    }
  });

  it("serves any table, in place or not, and writes nothing past its rows", () => {
    const random = seededRandom(13);
    for (let round = 0; round < 120; round++) {
      const { declared, bytes, table } = randomTable(random, round < 3 ? 9000 : undefined);
      const layout = layoutOf(declared);
      const mark = (each) => (typeof each[0] === "bigint" ? 77n : 77);
      const roomFor = (given) => {
        const length = given.length + 20;
        const room = random() < 0.7 ? codec.alloc(given.constructor, length) : new given.constructor(length);
        return room.fill(mark(room)).subarray(1 + (round % 3));
      };
      const expectStart = (room, given) => {
        expect(`${room.subarray(0, given.length)}`).toBe(`${given}`);
        expect(room.subarray(given.length).every((value) => value === mark(room))).toBe(true);
      };
      expect(asText(codec.unpackTable(layout, bytes))).toEqual(asText(table));
      const into = mapArrays(table, roomFor);
      const rows = roomFor(bytes);
      rows.set(bytes);
      const result = codec.unpackTable(layout, rows.subarray(0, bytes.length), { into });
      expect([result.count, result.indices === into.indices]).toEqual([table.count, true]);
      expectStart(into.indices, table.indices);
      for (const name in table.columns) expectStart(into.columns[name], table.columns[name]);
      expect(codec.packTable(layout, result, { into: rows.fill(77) }).length).toBe(bytes.length);
      expectStart(rows, bytes);
    }
  });

  it("refuses just what decodeValue refuses, with its result code and its row", () => {
    const random = seededRandom(14);
    let refused = 0;
    for (let round = 0; round < 400; round++) {
      const { declared, bytes } = randomTable(random, 1 + (round % 40));
      const type = typeOf(declared);
      bytes[Math.floor(random() * bytes.length)] = random() < 0.5 ? 2 : 256 * random();
      const { reason, resultCode } = decodeValue(type, { kind: "fullData", value: bytes });
      const error = caught(() => codec.unpackTable(tableLayout(type), bytes));
      expect(error?.resultCode, reason).toBe(resultCode);
      if (error?.code !== ErrorCode.TableValueRange) continue;
      refused++;
      const [, row, field] = error.message.match(/^row (\d+), (\S+) is/);
      expect(reason.split(":")[0]).toBe(field === "value" ? row : `${row}.${field}`);
    }
    expect(refused).toBeGreaterThan(20);
  });

  it("holds a value to the very ends of its ranges", () => {
    const cases = [
      ["char", -3, 5, "fd 05", "fc 06 80"],
      ["uchar", 0, 127, "00 7f", "80 ff"],
      ["uint16", 255, 0x8000, "00ff 8000", "00fe 8001"],
      ["int32", -(2 ** 31), -1, "80000000 ffffffff", "00000000 7fffffff"],
      ["uint32", 1, 2 ** 32 - 1, "00000001 ffffffff", "00000000"],
      ["int64", -2n, 2n ** 53n, "fffffffffffffffe 0020000000000000", "fffffffffffffffd 0020000000000001"],
      ["uint64", 1n, 2n ** 63n, "0000000000000001 8000000000000000", "0000000000000000 8000000000000001"],
      ["float32", 0, 1, "80000000 3f800000", "3f800001 7fc00000"],
      ["float64", -1, 1, "bff0000000000000 3ff0000000000000", "bff0000000000001 7ff8000000000000"],
    ];
    for (const [base, min, max, good, bad] of cases) {
      const layout = layoutOf(array(ranged(base, min, max)));
      const values = Array.from({ length: 43 }, (_, row) => good.split(" ")[row % 2]);
      const text = (each) => each.map((value, row) => words(row) + value).join("");
      expect(unpack(layout, text(values)).count).toBe(43);
      for (const value of bad.split(" ")) {
        for (const row of [0, 13, 42])
          expect(() => unpack(layout, text(values.with(row, value)))).toThrow(`row ${row}, value is`);
      }
    }
  });

  const pair = array("uchar", { length: 2 });
  it.each([
    [array(ROUTE), "00000005 c0000200 21 02 0000", "TableValueRange", 8, 0x0e, "row 5, bits is 33"],
    [
      array(ROUTE),
      "00000005 c0000200 20 02 0000 00000006 00000000 21 00 0000",
      "TableValueRange",
      9,
      0x0e,
      "row 5, next.up is 2",
    ],
    [array(ROUTE), `${TWO_ROUTES} 00000005 00000000 21 00 0000`, "TableIndexRepeated", 24, 0x10, "row 5"],
    [array(ROUTE), `${TWO_ROUTES} 0000000a 00000000 20`, "TableLength", 24, 0x10, "row 10, next.up is cut short"],
    [array(ROUTE), `${TWO_ROUTES} 0001`, "TableLength", 24, 0x10, "the last row is cut short"],
    [array(ROUTE, { maxLength: 1 }), TWO_ROUTES, "TableTooLong", 12, 0x0f, "2 rows"],
    [pair, "00000000 01", "TableLength", 5, 0x10, "1 row"],
    [pair, "00000000 01 00000002 01", "TableIndexRange", 5, 0x0d, "row 2"],
    [
      array(struct(["a", pair])),
      "00000007 00000000 01 00000002 01",
      "TableIndexRange",
      9,
      0x0d,
      "row 7, a has index 2",
    ],
    [
      array(struct(["a", pair])),
      "00000007 00000001 01 00000001 01",
      "TableIndexRepeated",
      9,
      0x10,
      "row 7, a has index 1",
    ],
  ])("names the first fault: %#", (declared, text, name, offset, resultCode, start) => {
    const error = caught(() => unpack(layoutOf(declared), text));
    expect(error).toBeInstanceOf(DecodeError);
    expect(error).toMatchObject({ code: ErrorCode[name], offset, resultCode });
    expect(error.message.slice(0, start.length)).toBe(start);
  });

  it("finds an index that comes twice, wherever the two stand", () => {
    const layout = layoutOf(array("uint32"));
    // 8,192 of these rows pass through linear memory at a time.
    for (const [row, earlier] of [
      [1, 0],
      [8192, 8191],
      [19_999, 19_998],
      [19_999, 3],
    ]) {
      const indices = Uint32Array.from({ length: 20_000 }, (_, at) => at << 16);
      indices[row] = indices[earlier];
      const table = { indices, columns: { value: new Uint32Array(20_000) } };
      expect(() => codec.packTable(layout, table)).toThrow(`row ${earlier << 16}: an index must come only once`);
    }
  });

  it("reads what decodeValue lets pass: padding, a second FULLDATA, and inner rows out of order", () => {
    expect(unpack(routes, `${TWO_ROUTES} 000000`)).toEqual(twoRoutes());
    expect(unpack(routes, full(TWO_ROUTES))).toEqual(twoRoutes());
    expect(unpack(routes, "0112000c c0000200 18 01 fffe").indices).toEqual(Uint32Array.of(0x0112000c));
    const bytes = fromHex("00000007 00000001 0b 00000000 0a");
    expect(codec.unpackTable(layoutOf(array(pair)), bytes).columns).toEqual({
      0: Uint8Array.of(10),
      1: Uint8Array.of(11),
    });
    expect(hex(bytes)).toBe("00000007000000010b000000000a");
  });

  it("does not write a table that would be read as a wrapped one", () => {
    const table = { indices: Uint32Array.of(0x01120005), columns: { value: Uint8Array.of(0) } };
    expect(() => codec.packTable(layoutOf(array("uchar")), table)).toThrow(/cannot be first/);
  });

  it("works inside a walk, on its bytes, and leaves it intact", () => {
    const set = message(3, select(1, 1, SET(path([1], full(TWO_ROUTES)), path([2], full(TWO_ROUTES)))));
    const found = [];
    for (const { bytes, paths } of codec.walkPaths([set, set])) {
      for (let row = 0; row < paths.count; row++) {
        found.push(codec.unpackTable(routes, bytes.subarray(paths.offset[row], paths.offset[row] + paths.length[row])));
      }
    }
    expect(found).toEqual(Array(4).fill(twoRoutes()));
  });

  it("takes the largest row, and any name", () => {
    const layout = layoutOf(array(struct(["__proto__", "byte[65000]"], ["last", "uint64"])));
    const bytes = Uint8Array.from({ length: 9 * 65_012 }, (_, at) => at % 251);
    const { columns } = codec.unpackTable(layout, bytes);
    expect(Object.keys(columns)).toEqual(["__proto__", "last"]);
    expect(columns.last[8]).toBe(new DataView(bytes.buffer).getBigUint64(bytes.length - 8));
    expect(Object.values(columns)[0][8 * 65_000]).toBe((8 * 65_012 + 4) % 251);
  });

  it("names a caller's mistake", () => {
    const bytes = fromHex(TWO_ROUTES);
    const changed = (columns) => ({ ...twoRoutes(), columns: { ...twoRoutes().columns, ...columns } });
    const pack = (table, options?) => () => codec.packTable(routes, table, options);
    expect(caught(pack(changed({ bits: Uint8Array.of(1, 33) })))).toBeInstanceOf(RangeError);
    expect(pack(changed({ bits: Uint8Array.of(1, 33) }))).toThrow("row 9, bits is 33");
    expect(pack(changed({ bits: undefined }))).toThrow('table.columns["bits"] must be a Uint8Array, not undefined');
    expect(pack(changed({ to: new Uint8Array(7) }))).toThrow("has 7 elements, but 8 are needed");
    expect(pack(changed({ bist: new Uint8Array(2) }))).toThrow('"bist"');
    expect(pack({ columns: {} })).toThrow("table.indices must be a Uint32Array");
    expect(pack(twoRoutes(), { into: new Uint8Array(23) })).toThrow("24 are needed");
    expect(pack(twoRoutes(), { onto: bytes })).toThrow('no "onto"');
    expect(() => codec.unpackTable(routes, bytes, { into: changed({ bits: bytes.subarray(20) }) })).toThrow("overlaps");
    expect(() => codec.unpackTable(routes, TWO_ROUTES)).toThrow("bytes must be a Uint8Array");
    for (const layout of [
      typeOf(array(ROUTE)),
      { ...routes, rowSize: 11 },
      { ...routes, fields: routes.fields.toReversed() },
    ]) {
      expect(() => codec.unpackTable(layout, bytes)).toThrow("layout must come from tableLayout");
    }
  });
});
