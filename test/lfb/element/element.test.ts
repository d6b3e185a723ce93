import { describe, expect, it } from "vitest";
import { decodeMessage, listPaths, listWarnings } from "../../../bindings/forces/index.js";
import { ForwardingElement, parseLibrary, readPaths } from "../../../bindings/lfb/index.js";
import { APPENDIX_D } from "../../forces/appendix-d.js";
import { amidJunk, fromHex, hex, seededRandom } from "../../support/bytes.js";
import { corpusBytes, corpusJson, noCorpus } from "../../support/corpus.js";
import {
  array,
  byKey,
  byRange,
  CE,
  COMMIT,
  components,
  DEL,
  FE,
  flagged,
  full,
  GET,
  GET_PROP,
  ilv,
  keyed,
  keyInfo,
  LFB,
  leaves,
  library,
  message,
  path,
  ranged,
  rows,
  SET,
  SET_PROP,
  select,
  setUp,
  sparse,
  struct,
  TRCOMP,
  tableRange,
  tlv,
  union,
  useCases,
  useCasesXml,
  words,
} from "../support.js";

const pair = (index) => ({ j1: 0x100 + index, j2: 0x200 + index });
const pairs = (...indices) => new Map(indices.map((index) => [index, pair(index)]));
const quads = (j1, j2, j3) => new Map([1, 3, 5, 7, 9].map((index) => [index, { j1: j1 ?? index, j2, j3, j4: 4 }]));
const table6 = (p1, a1, b1) => rows({ 10: { p1, p2: rows({ 20: { a1, a2: rows({ 30: { b1, b2: 4 } }) } }) } });
const table5 = rows({ 10: { p1: 0, p2: rows({ 4: { x1: 9, x2: 0 }, 11: { x1: 10, x2: 77 } }) } });

describe("RFC 5810 appendix D", () => {
  /** For each case, what the element holds before, and what has changed afterwards. */
  const STATES = {
    1: [{ foo1: 42 }],
    2: [{}, { foo2: 10 }],
    3: [{ table2: pairs(2, 0) }],
    4: [{}, { table2: pairs(0, 1, 2, 3, 4, 5) }],
    5: [{ table2: rows({ 0: pair(7), 1: pair(1), 2: pair(8) }) }, { table2: pairs(0, 1, 2) }],
    6: [{ table2: pairs(0, 1) }],
    7: [{ table2: pairs(0, 1, 2, 3, 4, 5, 6) }],
    8: [{}, { table2: pairs(5) }],
    9: [{ table1: rows({ 0: { t1: 1, t2: 2 }, 16: { t1: 3, t2: 10 } }) }],
    10: [{ table4: rows({ 10: { j1: 100, j2: 2, j3: 3, j4: 4 }, 11: { j1: 2, j2: 100 } }) }],
    11: [
      { table2: rows({ 14: { j1: 200, j2: 100 }, 15: { j1: 100, j2: 200 } }) },
      { table2: rows({ 14: { j1: 200, j2: 100 } }) },
    ],
    12: [{ table3: ["a", "eth0", "", "uplink"].map((name, at) => ({ someid: 10 + at, name })) }],
    15: [{ table5 }],
    16: [{ table5 }],
    "17A": [{ table6: table6(1, 2, 3) }, { table6: table6(111, 222, 333) }],
    "17B": [{ table6: table6(1, 2, 3) }, { table6: table6(111, 222, 333) }],
  };
  const useCase = (name) => APPENDIX_D.find((each) => each.name === name);

  it.each(Object.keys(STATES))("answers case %s byte for byte", (name) => {
    const [before, after] = STATES[name];
    const fe = new ForwardingElement({ id: FE, controllers: [CE], libraries: [parseLibrary(useCasesXml)] });
    fe.addInstance(LFB, 1);
    fe.set(LFB, 1, "", before, { merge: false });
    const held = fe.get(LFB, 1, "");
    expect(fe.handle(amidJunk(useCase(name).request.bytes)).map(hex)).toEqual([hex(useCase(name).response.bytes)]);
    expect(fe.get(LFB, 1, "")).toEqual({ ...held, ...after });
  });

  it("answers case 13, without the optional echo of the values", () => {
    const { fe, set, get } = setUp();
    set("table1.16", { t1: 3, t2: 10 });
    const ok = tlv(0x114, words(0));
    const [response] = fe.handle(useCase("13").request.bytes);
    expect(hex(response.subarray(24))).toBe(
      select(LFB, 1, tlv(3, path([4, 20], ok)), tlv(3, path([3, 16], path([2], ok)))),
    );
    expect([
      get("table2.20"),
      fe.findRow(LFB, 1, "table1", { t2: 20 }),
      fe.findRow(LFB, 1, "table1", { t2: 10 }),
    ]).toEqual([pair(20), 16, undefined]);
  });

  it("answers case 14, which gives five rows one value of their key", () => {
    const { fe, config, set, get, notices } = setUp();
    set("table4", quads(undefined, 2, 3));
    expect(fe.handle(useCase("14").request.bytes).map(hex)).toEqual([hex(useCase("14").response.bytes)]);
    expect(get("table4")).toEqual(quads(100, 200, 300));
    expect(notices.map(({ kind }) => kind)).toEqual(Array(4).fill("warning"));

    // The shared value selects no row until it is one row's again.
    expect(() => fe.findRow(LFB, 1, "table4", { j1: 100 })).toThrow(/5 rows have this value of key 1/);
    set("table4.2", { j1: 2 });
    expect(config(SET(path([6, 2, 1], full(words(100)))) + DEL(byKey([6], words(100))), { mode: 3 })).toEqual([
      "6.2.1 00",
      "6 10",
    ]);
    config(DEL(byRange([6], 0, 7)));
    expect(fe.findRow(LFB, 1, "table4", { j1: 100 })).toBe(9);
  });

  it("answers all 18 cases in order on one element, and takes the result back", () => {
    const { fe, config, query, set, get } = setUp();
    // Only what the cases read and none of them writes.
    const table4 = new Map([...quads(undefined, 2, 3), [10, { j1: 100, j2: 2, j3: 3, j4: 4 }]]);
    set("", {
      ...STATES[1][0],
      ...STATES[3][0],
      ...STATES[9][0],
      ...STATES[12][0],
      table4,
      table5,
      table6: table6(1, 2, 3),
    });
    for (const { name, request, response } of APPENDIX_D) {
      if (name === "11") config(SET(path([4, 15], full(words(100, 200)))));
      const responses = fe.handle(request.bytes);
      if (name === "13") expect(leaves(responses)).toEqual(["4.20 00", "3.16.2 00"]);
      else if (name === "18") expect(readPaths(fe.model, responses)[0].value.FEID).toBe(FE);
      else expect([name, ...responses.map(hex)]).toEqual([name, hex(response.bytes)]);
    }
    const held = get("");
    expect([...held.table4.values()].map(({ j1 }) => j1)).toEqual(Array(6).fill(100));
    // §7.1.9.
    for (const ids of [[6], [6, 3], []]) {
      const [, data] = query(GET(path(ids)))[0].split("=");
      expect([config(SET(path(ids, full(data)))), get("")]).toEqual([[`${ids.join(".")} 00`], held]);
    }
    // A row that did not have the shared value cannot join in as a whole row.
    const quad = (index) => words(index, 100, 0, 0, 0);
    expect(
      [
        [2, 1, 3],
        [1, 3, 2],
        [1, 3],
      ].flatMap((each) => config(SET(path([6], full(...each.map(quad)))))),
    ).toEqual(["6 0a", "6 0a", "6 00"]);
  });

  it("lets a key be changed field by field through a passing clash, with a warning", () => {
    const { fe, config, set, notices } = setUp();
    set("table2", [
      { j1: 1, j2: 2 },
      { j1: 3, j2: 2 },
    ]);
    expect(config(SET(path([4, 1, 1], full(words(1))), path([4, 1, 2], full(words(4)))))).toEqual([
      "4.1.1 00",
      "4.1.2 00",
    ]);
    expect([2, 4].map((j2) => fe.findRow(LFB, 1, "table2", { j1: 1, j2 }))).toEqual([0, 1]);
    set("table2.1.j2", 2);
    expect(notices.map(({ reason }) => reason)).toEqual(
      ["4.1.1", "4.1.2"].map((at) => `LFB 1000.1, path ${at}: the row now shares a key with another (RFC 5812 §4.5.3)`),
    );
  });

  it("answers case 18 with the FE Object, and takes a whole LFB back as a SET", () => {
    const { fe, config, query, set, get } = setUp();
    const [{ data }] = listPaths(decodeMessage(fe.handle(useCase("18").request.bytes)[0]));
    // RFC 5812 §5.2.2: no CanOccurAfters (6) or CanOccurBefores (7), and a limit (4) only where it is true.
    const supported = (index, name, id, limit = "") =>
      ilv(index, ilv(1, hex(Buffer.from(name))), ilv(2, words(id)), ilv(3, "312e30"), limit, ilv(5), ilv(8));
    const once = ilv(4, words(1));
    const selector = (index, id) => ilv(index, ilv(1, words(id)), ilv(2, words(1)));
    const expected = [
      [ilv(1), ilv(2, selector(0, 1), selector(1, 2), selector(2, LFB)), ilv(3), ilv(4, words(FE))],
      [ilv(5), ilv(6), ilv(7, "01"), ilv(8), ilv(30, "01")],
      ilv(31, supported(0, "FEObject", 1, once), supported(1, "FEPO", 2, once), supported(2, "UseCases", LFB)),
    ].flat();
    expect(data.ilvs.map(({ id, value }) => ilv(id, hex(value)))).toEqual(expected);
    expect(config(SET(path([], sparse(...expected))), { lfb: 1 })).toEqual([" 00"]);

    set("", { foo1: 1, table5 });
    const [held, [dump]] = [get(""), query(GET(path([])))];
    set("", { foo1: 2, table2: pairs(1), table5: [] });
    expect(config(SET(path([], full(dump.slice(2)))))).toEqual([" 00"]);
    expect(get("")).toEqual(held);
  });
});

const SCHEMA = library(
  [
    ["level", ranged("uchar", 10, 20)],
    ["fixed", array("uchar", { length: 2 })],
    ["few", keyed("uint32", ["*"])],
    ["status", "uint32", { access: "read-only", defaultValue: 7 }],
    ["secret", "string[4]", { access: "write-only" }],
    ["count", "uint64", { access: "read-reset" }],
    ["go", "uchar", { access: "trigger-only" }],
    [
      "flows",
      array(
        struct(
          ["match", "uchar"],
          ["hits", "uchar", { access: "read-only" }],
          ["drops", "uchar", { access: "read-reset" }],
        ),
        { maxLength: 2 },
      ),
    ],
    ["either", union(["n", "uchar"], ["s", "string"])],
    [
      "extras",
      struct(
        ["maybe", "uchar", { optional: true }],
        ["list", array("uchar"), { optional: true }],
        ["usual", "uchar", { optional: true, defaultValue: 3 }],
      ),
    ],
    ["frozen", array("uchar"), { access: "read-only" }],
  ],
  { capabilities: components(["cap", struct(["x", "Five", { access: "read-write" }]), { id: 30 }]), eventBaseId: 60 },
  [{ name: "Five", type: "uchar", defaultValue: 5 }],
);

describe("result codes", () => {
  const one = full("01");
  it.each([
    ["a value out of range", SET(path([1], full("15"))), "1 0e"],
    ["a value of the wrong size", SET(path([1], full("000b"))), "1 10"],
    ["a string too long", SET(path([5], full("6162636465"))), "5 0f"],
    ["an unknown component", SET(path([99], one)), "99 08"],
    ["a path below an atom", SET(path([1, 1], one)), "1.1 08"],
    ["an impossible path below a missing row", SET(path([8, 5, 9], one)), "8.5.9 08"],
    ["a field of a missing row", SET(path([8, 5, 1], one)), "8.5.1 09"],
    ["a row of an absent table", SET(path([10, 2, 0], one)), "10.2.0 09"],
    ["a row past a fixed size", SET(path([2, 2], one)), "2.2 0d"],
    ["a second row with one key", SET(path([3, 5], full(words(1)))), "3.5 0a"],
    ["a table with one key twice", SET(path([3], full(words(0, 2, 1, 2)))), "3 0a"],
    ["a read-only component", SET(path([4], full(words(7)))), "4 0c"],
    ["a row of a read-only table", SET(path([11, 0], one)), "11.0 0c"],
    ["a field of a capability", SET(path([30, 1], one)), "30.1 0c"],
    ["a read-only field within FULLDATA", SET(path([8, 0], full("010100"))), "8.0 0c"],
    ["a read-only table within SPARSEDATA", SET(path([], sparse(ilv(11, ilv(0, "01"))))), " 0c"],
    ["a read-reset component", SET(path([6], full(words(0, 1)))), "6 0c"],
    ["a read-reset field", SET(path([8, 0], full("010001"))), "8.0 0c"],
    ["a SET with no data", SET(path([1])), "1 13"],
    ["a SET with a result", SET(path([1], tlv(0x114, words(0)))), "1 13"],
    ["a SET with a range", SET(byRange([3], 0, 1, full())), "3 19"],
    ["a SET of an event", SET(path([60, 1], one)), "60.1 08"],
    ["a SET of the LFB's properties", SET(path([0, 1], one)), "0.1 0c"],
    ["a SET-PROP of no event", SET_PROP(path([60, 1], full(words(1)))), "60.1 08"],
    ["a COMMIT outside a transaction", COMMIT(), " 12"],
    ["data beside a path", SET(path([3], full(), path([1], full(words(2))))), "3 13"],
    ["a path beside data", SET(path([3], path([1], full(words(2))), full())), "3 13"],
    ["a GET", GET(path([1])), "1 13"],
    ["a COMMIT-RESPONSE", tlv(13, tlv(0x114, words(0))), " 13"],
    ["an unknown operation", tlv(0x8000), " 13"],
    ["an operation with no path", SET(tlv(0x8000)), " 13"],
    ["no operation", "", " 13"],
    ["a DEL of a missing row", DEL(path([3, 5])), "3.5 0b"],
    ["a DEL of a missing key", DEL(byKey([3], words(2))), "3 0b"],
    ["a DEL of what must exist", DEL(path([1])), "1 1a"],
    ["a DEL of a row of a fixed-size array", DEL(path([2, 0])), "2.0 1a"],
    ["a DEL of a range of a fixed-size array", DEL(byRange([2], 0, 1)), "2 1a"],
    ["a DEL of a read-only table", DEL(path([11])), "11 0c"],
    ["a DEL of the instance", DEL(path([])), " 15"],
    ["a DEL of an empty range", DEL(byRange([3], 1, 9)), "3 1f"],
    ["a DEL of a table with data", DEL(path([3], sparse(ilv(4)))), "3 15"],
    ["a DEL with an unknown TLV", DEL(path([3], tlv(0x8000))), "3 13"],
    ["a SET of a table with an unknown TLV", SET(path([3], tlv(0x8000), full())), "3 13"],
    ["the same above a row", SET(path([3], tlv(0x8000), path([0], full(words(2))))), "3 13"],
    ["a SET with an unknown flag", SET(flagged(4, [3], full())), "3 12"],
    ["a DEL with an unknown flag", DEL(flagged(4, [3])), "3 12"],
    ["an unknown flag beside a key's", DEL(flagged(0x101, [3], keyInfo(words(1)))), "3 12"],
    ["a key flag with no key", DEL(flagged(1, [3])), "3 12"],
    ["a key with no flag", DEL(path([3], keyInfo(words(1)))), "3 12"],
    ["a range flag with no range", DEL(flagged(2, [3])), "3 19"],
    ["a range with no flag", DEL(path([3], tableRange(0, 9))), "3 19"],
  ])("a Config with %s changes nothing", (_, operations, expected) => {
    const { fe, send, set, get, changes, notices } = setUp(SCHEMA);
    set("few.0", 1);
    const held = get("");
    const responses = send(3, operations, { mode: 3 });
    expect(leaves(responses)).toEqual([expected]);
    expect(listWarnings(decodeMessage(responses[0]))).toEqual([]);
    expect([get(""), changes.length, fe.findRow(LFB, 1, "few", { "*": 1 })]).toEqual([held, 1, 0]);
    expect(notices.at(-1)).toMatchObject({ kind: "failed", resultCode: Number.parseInt(expected.slice(-2), 16) });
  });

  it.each([
    [
      "first values",
      GET(path([1]), path([2]), path([4]), path([30]), path([3, 0])),
      ["1 =0a", "2 =00000000000000000100", "4 =00000007", "30 =00", "3.0 =00000001"],
    ],
    ["an empty table, union and struct", GET(path([8]), path([9]), path([10])), ["8 =", "9 ~", "10 ~3:03"]],
    [
      "what is absent",
      GET(path([3, 1]), path([10, 1]), path([2, 2]), byRange([10, 2], 0, 1)),
      ["3.1 09", "10.1 09", "2.2 08", "10.2 09"],
    ],
    ["what cannot be read", GET(path([5]), path([7])), ["5 1d", "7 1d"]],
    ["data", GET(path([1], one)), ["1 13"]],
    ["a SET", SET(path([1], full("0b"))), ["1 13"]],
    ["a TRCOMP", TRCOMP(), [" 13"]],
    ["an unknown flag and TLV", GET(flagged(4, [3], tlv(0x8000))), ["3 =0000000000000001"]],
    ["a GET-PROP", GET_PROP(path([1])), ["1 =03"]],
    ["the key flag of Figure 18", GET(flagged(0x8000, [3], keyInfo(words(1)))), ["3.0 =00000001"]],
    [
      "bad keys",
      GET(byKey([1], "01"), byKey([8], "01"), byKey([3], "01"), byKey([3], words(9), path([1]))),
      ["1 1c", "8 08", "3 10", "3 0b"],
    ],
    [
      "a key and a range",
      GET(flagged(3, [3], keyInfo(words(1)), tableRange(0, 1)), byKey([3], words(1), byRange([], 0, 1))),
      ["3 19", "3.0 19"],
    ],
    [
      "bad ranges",
      GET(byRange([1], 0, 1), byRange([3], 0, 1, byRange([], 0, 1)), byRange([3], 1, 0)),
      ["1 19", "3 19", "3 1f"],
    ],
    ["a path that a key makes too long", GET(byKey([3], words(1), path(Array(127).fill(1)))), ["3.0 08"]],
  ])("a Query with %s", (_, operations, expected) => {
    const { query, set } = setUp(SCHEMA);
    set("few.0", 1);
    expect(query(operations, { mode: 0, ack: 0 })).toEqual(expected);
  });

  it("tells an unknown class from one with no instances and from a missing instance", () => {
    const { fe, query } = setUp();
    expect([{ lfb: 5 }, { instance: 2 }].flatMap((header) => query(GET(path([1])), header))).toEqual(["1 05", "1 07"]);
    fe.removeInstance("UseCases", 1);
    expect(query(GET(path([4], path([1]), path([2]))) + GET_PROP(path([1])))).toEqual(["4.1 06", "4.2 06", "1 06"]);
    expect([...fe.get(1, 1, "LFBSelectors").keys()]).toEqual([0, 1]);
  });

  it("fails a message that has a TLV other than LFBselect", () => {
    const { fe } = setUp();
    expect(leaves(fe.handle(message(3, tlv(0x10, words(0)) + select(LFB, 1, SET(path([1], full(words(1))))))))).toEqual(
      [" 13", "1 ff"],
    );
  });

  it("reports what it reads past", () => {
    const { fe, get, notices } = setUp(SCHEMA);
    const operations =
      SET(path([1], tlv(0x8001), full(words(11))), path([3, 1], full(words(1)))) + DEL(path([3, 1], full(words(1))));
    expect(leaves(fe.handle(message(3, tlv(0x8000) + select(LFB, 1, operations))))).toEqual([
      "1 00",
      "3.1 00",
      "3.1 00",
    ]);
    expect([get("level"), get("few")]).toEqual([11, rows({})]);
    expect(notices.map(({ reason }) => reason)).toEqual([
      "a TLV of the unknown type 32768 was ignored",
      "LFB 1000.1, path 1: a TLV of the unknown type 32769 was ignored",
      "LFB 1000.1, path 1: a uchar was sent in 4 octets, not 1",
      "LFB 1000.1, path 3.1: the data of a DEL was ignored",
    ]);
  });
});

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

describe("execution modes and ACK flags", () => {
  const three = SET(path([1], full(words(1))), path([99], full(words(1))), path([2], full(words(2))));
  it.each([
    [0, ["1 ff", "99 08", "2 ff"], [0, 0]],
    [1, ["1 ff", "99 08", "2 ff"], [0, 0]],
    [2, ["1 00", "99 08", "2 ff"], [1, 0]],
    [3, ["1 00", "99 08", "2 00"], [1, 2]],
  ])("mode %i", (mode, results, held) => {
    for (const [ack, expected] of [[], [], ["99 08"], results].entries()) {
      const { send, get, changes } = setUp();
      const responses = send(3, three, { mode, ack });
      expect([leaves(responses), responses.length]).toEqual([expected, ack >> 1]);
      expect([[get("foo1"), get("foo2")], changes.map(({ value }) => value)]).toEqual([held, held.filter(Boolean)]);
    }
  });

  it("answers a success for SuccessACK and AlwaysACK", () => {
    const { config } = setUp();
    expect([0, 1, 2, 3].map((ack) => config(SET(path([1], full(words(1)))), { ack, mode: 0 }))).toEqual([
      [],
      ["1 00"],
      [],
      ["1 00"],
    ]);
  });

  it("rolls back across LFBs", () => {
    const { fe } = setUp();
    fe.handle(message(3, select(2, 1, SET(path([7], full(words(1))))) + select(LFB, 2, DEL(path([4])))));
    expect(fe.get("FEPO", 1, "FEHI")).toBe(500);
  });
});

describe("who is heard", () => {
  const write = SET(path([1], full(words(1))));

  it("has the FEPO's defaults (RFC 5810 §7.3.1)", () => {
    const fe = new ForwardingElement({ id: 9, controllers: [CE, CE + 1] });
    expect(fe.get(2, 1, "")).toEqual({
      ...{
        CurrentRunningVersion: 1,
        FEID: 9,
        MulticastFEIDs: rows({}),
        CEHBPolicy: 0,
        CEHDI: 30000,
        FEHBPolicy: 0,
        FEHI: 500,
      },
      ...{
        CEID: CE,
        BackupCEs: rows({ 0: CE + 1 }),
        CEFailoverPolicy: 0,
        CEFTI: 300000,
        FERestartPolicy: 0,
        LastCEID: 0,
      },
      ...{ SupportableVersions: rows({ 0: 1 }), HACapabilities: rows({}) },
    });
    expect(fe.handle(new Uint8Array(3))).toEqual([]);
  });

  it("refuses strangers and messages for others, whatever a CE has written", () => {
    const { config, get, notices } = setUp();
    const other = CE + 1;
    const writes = SET(
      path([8], full(words(other))),
      path([9, 0], full(words(other))),
      path([3], full(words(0, 2, 1, 0xc0000005))),
      path([2], full(words(2))),
    );
    expect(config(writes, { lfb: 2, mode: 3 })).toEqual(["8 00", "9.0 00", "3 00", "2 0c"]);
    expect(config(SET(path([], sparse(ilv(2, words(2))))), { lfb: 2 })).toEqual([" 0c"]);
    expect(config(SET(path([4], full(words(2)))) + DEL(path([2])), { lfb: 1, mode: 3 })).toEqual(["4 00", "2 0c"]);
    notices.length = 0;
    expect(
      [{ from: other }, { to: 2 }, { to: 0xc0000006 }, { to: 0xfffffffd }].flatMap((header) => config(write, header)),
    ).toEqual([]);
    expect([get("foo1"), notices.map((each) => `${each.kind} ${each.resultCode}`)]).toEqual([
      0,
      ["refused 1", "refused 4", "refused 4", "refused 4"],
    ]);
    expect([FE, 0xc0000005, 0xfffffffe, 0xffffffff].flatMap((to) => config(write, { to }))).toEqual(
      Array(4).fill("1 00"),
    );
  });

  it("answers only a heartbeat with AlwaysACK, from its own ID", () => {
    const { fe } = setUp();
    const beat = (ack) => fe.handle(message(0x0f, "", { ack, mode: 0, to: 0xfffffffe })).map(hex);
    expect([0, 1, 2, 3].map(beat)).toEqual([[], [], [], [words(0x100f0006, FE, CE, 0, 77, 0x08000000)]]);
  });

  it("hands other messages to the host", () => {
    const { fe, notices } = setUp();
    expect([0x11, 0x02, 0x06, 0x14, 0x77].flatMap((type) => fe.handle(message(type, "")))).toEqual([]);
    expect(notices.map((each) => `${each.kind} ${each.message.type}`)).toEqual([
      "unhandled 17",
      "unhandled 2",
      "unhandled 6",
      "refused 20",
      "refused 119",
    ]);
  });

  it("answers a malformed request if its header is a CE's and asks for it", () => {
    const { fe, notices } = setUp();
    const cut = (type, header) => leaves(fe.handle(message(type, select(LFB, 1, write), header).subarray(0, 40)));
    expect([cut(3), cut(4, { ack: 0 }), cut(3, { ack: 1 }), cut(3, { from: CE + 1 }), cut(0x0f)]).toEqual([
      [" 02"],
      [" 02"],
      [],
      [],
      [],
    ]);
    expect(notices.map(({ kind }) => kind)).toEqual(Array(5).fill("malformed"));
  });

  it("sends EXTENDEDRESULT once a CE turns it on (RFC 7391 §3.2.3.1)", () => {
    const fepo = {
      id: 2,
      name: "FEPO",
      version: "1.2",
      components: components(["EResultAdmin", "uchar", { id: 16, defaultValue: 1 }]),
    };
    const { send, fe } = setUp({ ...useCases, classes: [...useCases.classes, fepo, { id: 1, name: "FEObject" }] });
    const result = (operations, header?) => listPaths(decodeMessage(send(3, operations, header)[0]))[0].data;
    expect(result(write)).toEqual({ kind: "result", code: 0 });
    expect(result(SET(path([16], full("02"))), { lfb: 2 })).toEqual({ kind: "extendedResult", code: 0 });
    expect(result(DEL(byRange([4], 0, 9)))).toEqual({
      kind: "extendedResult",
      code: 0x1f,
      cause: new TextEncoder().encode("the range holds no row"),
    });
    expect(result(DEL(path([1]))).cause).toHaveLength(32);
    fe.removeInstance(LFB, 1);
    expect(fe.get(1, 1, "")).toEqual({});
  });

  it("takes any change to a good request", () => {
    const { fe, set } = setUp();
    set("", { table2: pairs(0, 1, 2), table5, table6: table6(1, 2, 3) });
    const random = seededRandom(5);
    const pick = (count) => Math.floor(random() * count);
    const codes = new Set();
    for (let run = 0; run < 4000; run++) {
      const bytes = APPENDIX_D[pick(APPENDIX_D.length)].request.bytes.slice();
      for (let left = 1 + pick(2); left > 0; left--)
        bytes[pick(bytes.length) | pick(2)] = pick(2) ? pick(25) : pick(256);
      for (const each of readPaths(fe.model, fe.handle(bytes))) codes.add(each.resultCode ?? each.reason);
    }
    expect([...codes].filter((code) => typeof code === "string")).toEqual([]);
    expect(codes.size).toBeGreaterThan(12);
  });
});

describe("the host", () => {
  it("watches in order, after the commit, and may write from a listener", () => {
    const { fe, config, get, set, changes } = setUp();
    const seen = [];
    const stop = fe.watch(({ path: at }) => {
      seen.push(`${at} ${get("foo2")}`);
      if (at === "foo1") set("table2.1", { j2: 4 }, { merge: true });
      else stop();
    });
    config(SET(path([1], full(words(1))), path([2], full(words(2)))));
    expect(seen).toEqual(["foo1 2", "foo2 2"]);
    expect(changes.slice(1)).toEqual([
      { kind: "set", classId: LFB, instanceId: 1, ids: [2], path: "foo2", value: 2, sourceId: CE },
      {
        kind: "merge",
        classId: LFB,
        instanceId: 1,
        ids: [4, 1],
        path: "table2.1",
        value: { j2: 4 },
        sourceId: undefined,
      },
    ]);
  });

  it("gets a listener's exception after the others have run", () => {
    const { fe, set, changes } = setUp();
    const stop = fe.watch(() => JSON.parse("{"));
    fe.watch((change) => changes.push(change));
    expect(() => set("foo1", 1)).toThrow(SyntaxError);
    stop();
    set("foo1", 2);
    expect(changes.map(({ value }) => value)).toEqual([1, 1, 2, 2]);
  });

  it("needs no merge for a value that lacks only what may be absent", () => {
    const { fe, get } = setUp(SCHEMA);
    fe.set(LFB, 1, "", { fixed: [1, 2], either: { n: 1 }, extras: { maybe: 1 }, few: [4] });
    expect([get("either"), get("extras")]).toEqual([{ n: 1 }, { maybe: 1, usual: 3 }]);
    expect(() => fe.set(LFB, 1, "fixed", [1])).toThrow(/^value.1 is missing/);
  });

  it("is told of its mistakes", () => {
    const { fe, set } = setUp();
    fe.addInstance(2, 1);
    set("table2.0", pair(0));
    expect([fe.delete(LFB, 1, "table5.1.p2"), fe.findRow(LFB, 1, "table5.1.p2", { x1: 1 })]).toEqual([
      false,
      undefined,
    ]);
    for (const [call, text] of [
      [() => fe.handle("10"), /bytes must be a Uint8Array/],
      [() => fe.addInstance(LFB, 1), /already has an instance 1/],
      [() => fe.addInstance(2, 2), /instanceId must be/],
      [() => fe.addInstance(7, 1), /no library defines the class 7/],
      [() => fe.removeInstance(2, 1), /every FE has FEPO/],
      [() => fe.get(LFB, 2, ""), /has no instance 2/],
      [() => set("table2.1", pair(0)), /value: row 0 has the same key 1/],
      [() => set("table2.1.j1", 1), /does not exist/],
      [() => fe.delete(LFB, 1, "foo1"), /path: only a row/],
      [() => fe.findRow(LFB, 1, "foo1", {}), /not a table/],
      [() => fe.set(LFB, 1, "table2.0", { j2: 1 }), /^value.j1 is missing: give merge/],
      [() => fe.set(LFB, 1, "", { table2: [{ j1: 1 }] }), /^value.table2.0.j2 is missing/],
      [() => set("foo1", 1, { merge: "no" }), /merge must be true or false/],
      [() => new ForwardingElement({ id: 1, controllers: [], packed: 1 }), /packed must be true or false/],
      [() => fe.watch(), /listener must be a function/],
      [() => new ForwardingElement({ id: CE, controllers: [] }), /id must be/],
      [() => new ForwardingElement({ id: 1, controllers: [0xffffffff] }), /controllers\[0\]/],
    ]) {
      expect(call).toThrow(text);
    }
    expect(fe.get(LFB, 1, "table2")).toEqual(pairs(0));
  });
});

describe.skipIf(noCorpus)("against the corpus", () => {
  it("answers a real CE as the real FE did", () => {
    const frames = new Map(corpusJson("forces/expected.json")["forces3.pcap"].map((each) => [each.frame, each.hex]));
    const fe = new ForwardingElement({ id: 2, controllers: [0x40000003] });
    for (const [request, response] of [
      [17, 19],
      [87, 88],
      [119, 121],
    ]) {
      expect(fe.handle(fromHex(frames.get(request))).map(hex)).toEqual([frames.get(response)]);
    }
  });

  it("dumps a new instance of every published class", () => {
    const files = [
      "rfc6956-BaseLFBLibrary",
      "rfc7391-FEPO-1.2",
      "rfc7729-SM",
      "rfc8013-IFE",
      "rfc5812-example-FrameLaser",
      "rfc5812-FEObject",
    ];
    const libraries = files.map((file) =>
      parseLibrary(corpusBytes(`lfb/${file}.xml`), { resolve: () => corpusBytes("lfb/rfc6956-BaseTypeLibrary.xml") }),
    );
    const fe = new ForwardingElement({ id: FE, controllers: [CE], libraries });
    for (const id of fe.model.classes.keys()) {
      fe.addInstance(id, 1);
      const [{ value, warnings }] = readPaths(fe.model, fe.handle(message(4, select(id, 1, GET(path([]))))));
      expect([Object.keys(value).length > 0 || id === 15, warnings]).toEqual([true, []]);
      expect(fe.get(id, 1, "")).toMatchObject(value);
    }
    expect([fe.get("EtherPHYCop", 1, "AdminStatus"), fe.get(2, 1, "EResultCapab")]).toEqual([2, rows({ 0: 1, 1: 2 })]);
  });
});
