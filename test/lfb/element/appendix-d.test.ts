import { describe, expect, it } from "vitest";
import { decodeMessage, listPaths } from "../../../bindings/forces/index.js";
import { ForwardingElement, parseLibrary, readPaths } from "../../../bindings/lfb/index.js";
import { APPENDIX_D } from "../../forces/appendix-d.js";
import { amidJunk, hex } from "../../support/bytes.js";
import {
  byKey,
  byRange,
  CE,
  DEL,
  FE,
  full,
  GET,
  ilv,
  LFB,
  leaves,
  path,
  rows,
  SET,
  select,
  setUp,
  sparse,
  tlv,
  useCasesXml,
  words,
} from "../support.js";
import { pair, pairs, table5, table6 } from "./fixtures.js";

const quads = (j1, j2, j3) => new Map([1, 3, 5, 7, 9].map((index) => [index, { j1: j1 ?? index, j2, j3, j4: 4 }]));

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
