import { describe, expect, it } from "vitest";
import { fromHex, hex } from "../../support/bytes.js";
import {
  array,
  byKey,
  byRange,
  DEL,
  flagged,
  full,
  GET,
  ilv,
  keyed,
  keyInfo,
  LFB,
  library,
  path,
  rows,
  SET,
  setUp,
  sparse,
  struct,
  union,
  words,
} from "../support.js";
import { pair, pairs, SCHEMA } from "./fixtures.js";

describe("writes", () => {
  it("keeps each access mode", () => {
    const { config, query, set, get, changes } = setUp(SCHEMA);
    set("", { count: 5, flows: [{ match: 1, hits: 2, drops: 3 }], frozen: [1] });
    expect(config(SET(path([5], full("6162")), path([7], full("09")), path([6], full(words(0, 0)))))).toEqual([
      "5 00",
      "7 00",
      "6 00",
    ]);
    expect([get("secret"), get("go"), get("count"), changes[4]]).toMatchObject([
      "ab",
      0,
      0n,
      { kind: "trigger", path: "go", value: 9 },
    ]);
    set("count", 5);
    expect([config(DEL(path([6]))), get("count"), changes.at(-1).kind]).toEqual([["6 00"], 0n, "reset"]);
    expect(config(SET(path([8, 0], full("070203")), path([8], full("00000000 080200 00000001 090000"))))).toEqual([
      "8.0 00",
      "8 00",
    ]);
    expect(config(SET(path([8, 2], full("000000"))))).toEqual(["8.2 0d"]);
    const frozen = (index, value) => config(SET(path([], sparse(ilv(11, ilv(index, value)), ilv(30)))))[0];
    expect([frozen(0, "01"), frozen(0, "02"), frozen(1, "00")]).toEqual([" 00", " 0c", " 0c"]);
    expect(
      query(GET(path([])))[0]
        .match(/\d+(?=:)/g)
        .join(),
    ).toBe("1,2,3,4,6,8,9,10,11,30");
  });

  it("lets no write make a read-only optional field or union member appear", () => {
    const guarded = (type) => struct(["inner", type, { access: "read-only" }]);
    const { config } = setUp(
      library([
        ["a", guarded(struct(["o", "uchar", { optional: true }]))],
        ["b", array(guarded(union(["n", "uchar"])))],
        ["c", array(guarded(array("uchar", { length: 1 })))],
      ]),
    );
    const inner = (id) => sparse(ilv(1, ilv(id, "00")));
    expect(config(SET(path([1], inner(1)), path([2, 0], inner(1)), path([3, 0], inner(0))), { mode: 3 })).toEqual([
      "1 0c",
      "2.0 0c",
      "3.0 00",
    ]);
  });

  it("merges SPARSEDATA and replaces with FULLDATA", () => {
    const { config, set, get } = setUp();
    set("table2", pairs(1, 2));
    expect(config(SET(path([4], sparse(ilv(1, ilv(2, words(9))), ilv(7, ilv(1, words(8)))))))).toEqual(["4 00"]);
    expect(get("table2")).toEqual(rows({ 1: { j1: 0x101, j2: 9 }, 2: pair(2), 7: { j1: 8, j2: 0 } }));
    expect([config(SET(path([4], full(words(3, 0x103, 0x203))))), get("table2")]).toEqual([["4 00"], pairs(3)]);
    expect([config(DEL(path([4]))), get("table2")]).toEqual([["4 00"], rows({})]);
  });

  it("holds one member of a union, and deletes what is optional", () => {
    const { config, get, fe } = setUp(SCHEMA);
    config(
      SET(path([9, 1], full("01")), path([9], sparse(ilv(2, "61"))), path([9, 2], full("62")), path([10, 2], full())),
    );
    config(SET(path([9, 1], full("01")), path([99], full())));
    expect([get("either"), get("extras")]).toEqual([{ s: "b" }, { list: rows({}), usual: 3 }]);
    config(DEL(path([9, 2]), path([10, 2]), path([10, 3])) + DEL(path([8])));
    expect([get("either"), get("extras"), get("extras.list.0")]).toEqual([{}, {}, undefined]);
    expect([fe.delete(1, 1, "FENeighbors"), fe.get(1, 1, "FENeighbors")]).toEqual([true, rows({})]);
  });

  it("gets and deletes ranges (RFC 7391 §3.1)", () => {
    const { config, query, set, get, changes } = setUp(SCHEMA);
    set("few", new Map([30, 23, 4294967295, 10, 11].map((index) => [index, index])));
    expect(query(GET(byRange([3], 11, 23), byRange([3], 9, 10), byRange([3], 24, 0xffffffff)))).toEqual([
      "3 ~11:0000000b,23:00000017",
      "3 ~10:0000000a",
      "3 ~30:0000001e,4294967295:ffffffff",
    ]);
    expect([config(DEL(byRange([3], 11, 30))), [...get("few").keys()]]).toEqual([["3 00"], [10, 4294967295]]);
    expect(changes.slice(1).map((each) => `${each.kind} ${each.path}`)).toEqual([
      "delete few.11",
      "delete few.23",
      "delete few.30",
    ]);
  });

  it("finds rows by keys of every kind, and keeps strings exactly", () => {
    const row = struct(
      ["s", "string"],
      ["at", struct(["mac", "byte[2]"], ["on", "boolean"])],
      ["big", "uint64"],
      ["list", array("uchar")],
      ["all", array("uchar")],
    );
    const { fe, set, query, config } = setUp(
      library([["t", keyed(row, ["s"], ["at"], ["big", "at.on"], ["list.0"], ["all"])]]),
    );
    const at = { mac: fromHex("0102"), on: true };
    set(
      "t",
      rows({ 4: { s: fromHex("ff"), at, big: 5, list: [6], all: rows({ 2: 1, 1: 1 }) }, 5: { s: "xff", list: [7] } }),
    );
    const keys = ["ff", "010201", `${words(0, 5)}01`, "06", "0000000201 0000000101"];
    expect(query(GET(...keys.map((value, index) => flagged(1, [1], keyInfo(value, index + 1), path([3])))))).toEqual(
      Array(5).fill(`1.4.3 =${words(0, 5)}`),
    );
    expect([config(DEL(path([1, 4, 4, 0]))), config(SET(path([1, 6], sparse(ilv(1, "61")))))]).toEqual([
      ["1.4.4.0 10"],
      ["1.6 0a"],
    ]);
    expect(fe.findRow(LFB, 1, "t", { s: Buffer.from("xff") })).toBe(5);
    at.mac[0] = 9;
    fe.get(LFB, 1, "t.4.at.mac")[1] = 9;
    expect(hex(fe.get(LFB, 1, "t.4.at.mac"))).toBe("0102");
  });

  it("lets the rows of a keyed fixed-size array start alike", () => {
    const { config, set, get, fe } = setUp(
      library([["t", array(struct(["k", "uchar"], ["v", "uchar"]), { length: 3, keys: [{ id: 1, fields: ["k"] }] })]]),
    );
    const fresh = SET(path([1], full("00000000 0000 00000001 0000 00000002 0000")));
    expect([config(fresh), config(SET(path([1], full("00000000 0100 00000001 0100 00000002 0000"))))]).toEqual([
      ["1 00"],
      ["1 0a"],
    ]);
    expect(config(SET(path([1, 0, 2], full("01")), path([1, 1, 2], full("01")), path([1, 2, 1], full("05"))))).toEqual([
      "1.0.2 00",
      "1.1.2 00",
      "1.2.1 00",
    ]);
    expect(fe.findRow(LFB, 1, "t", { k: 5 })).toBe(2);
    expect([config(SET(path([1, 2], full("0000")))), config(fresh)]).toEqual([["1.2 00"], ["1 00"]]);
    set("t", rows({ 1: { k: 4 } }));
    expect([...get("t").values()].map(({ k }) => k)).toEqual([0, 4, 0]);
  });

  it("holds a component called __proto__", () => {
    const { config, get, query } = setUp(
      library([["__proto__", keyed(struct(["__proto__", "uchar"], ["constructor", "uchar"]), ["__proto__"])]]),
    );
    config(SET(path([1, 0], sparse(ilv(1, "07")))));
    expect([JSON.stringify(get("__proto__.0")), query(GET(byKey([1], "07")))]).toEqual([
      '{"__proto__":7,"constructor":0}',
      ["1.0 =0700"],
    ]);
  });
});
