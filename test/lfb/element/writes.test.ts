import { describe, expect, it } from "vitest";
import { standardLibrary } from "../../../bindings/lfb/index.js";
import { fromHex, seededRandom } from "../../support/bytes.js";
import {
  array,
  byKey,
  byRange,
  DEL,
  full,
  GET,
  ilv,
  keyed,
  LFB,
  library,
  path,
  ranged,
  rows,
  SET,
  setUp,
  sparse,
  struct,
  useCases,
  words,
} from "../support.js";

describe("a plain row", () => {
  const FIELDS = [
    ["char", "80", -128],
    ["uchar", "ff", 255],
    ["int16", "fffe", -2],
    ["uint16", "fffe", 65534],
    ["int32", "80000000", -(2 ** 31)],
    ["uint32", "ffffffff", 2 ** 32 - 1],
    ["int64", "fffffffffffffffd", -3n],
    ["uint64", "fffffffffffffffd", 2n ** 64n - 3n],
    ["float32", "bfc00000", -1.5],
    ["float64", "4004000000000000", 2.5],
    ["boolean", "01", true],
    ["boolean", "00", false],
    ["byte[6]", "ff0102030405", fromHex("ff0102030405")],
    ["byte[7]", "ff010203040506", fromHex("ff010203040506")],
    [struct(["a", ranged("uchar", 1, 9)]), "09", { a: 9 }],
  ];
  const octets = FIELDS.map(([, each]) => each).join("");
  const row = Object.fromEntries(FIELDS.map(([, , value], at) => [`f${at}`, value]));
  const given = library([["t", keyed(struct(...FIELDS.map(([type], at) => [`f${at}`, type])), ["f12"])]]);

  it("goes between the wire and the host with every type, and shares no memory", () => {
    const { config, query, get, set, changes } = setUp(given);
    config(SET(path([1, 3], full(octets))));
    expect([get("t.3"), changes[0].value]).toEqual([row, row]);
    set("t", [row]);
    for (const value of [get("t.0"), changes[1].value.get(0)]) value.f13.fill(0);
    expect(query(GET(path([1]), byKey([1], "ff0102030405")))).toEqual([`1 =${words(0)}${octets}`, `1.0 =${octets}`]);
  });

  it("is refused for a value that its type does not allow", () => {
    const { config } = setUp(given);
    const wrong = [`${octets.slice(0, -2)}0a`, octets.replace("0100ff01", "0200ff01")];
    expect(wrong.flatMap((each) => config(SET(path([1, 3], full(each)))))).toEqual(["1.3 0e", "1.3 0e"]);
  });

  it("is found at any index, as the table fills and empties", () => {
    const { fe, set, get } = setUp(library([["t", array("uint32")]]));
    const [random, model] = [seededRandom(1), new Map()];
    for (const share of [0.95, 0.02, 0.9]) {
      for (let count = 0; count < 1500; count++) {
        const index = Math.floor(300 * random());
        if (random() < share) set(["t", index], model.set(index, count).get(index));
        else expect(fe.delete(LFB, 1, ["t", index])).toBe(model.delete(index));
      }
      expect([...get("t")]).toEqual([...model].sort(([a], [b]) => a - b));
    }
  });
});

it("finds a row whose key is a struct, in whatever order that is written", () => {
  const { fe, set } = setUp(library([["t", keyed(struct(["at", struct(["x", "uchar"], ["y", "uchar"])]), ["at"])]]));
  set("t.4", { at: { x: 1, y: 2 } });
  expect(
    [
      { y: 2, x: 1 },
      { y: 1, x: 2 },
    ].map((at) => fe.findRow(LFB, 1, "t", { at })),
  ).toEqual([4, undefined]);
});

describe("an update that creates a row", () => {
  const fields = [
    ["a", "uchar"],
    ["b", "uchar"],
    ["o", "uchar", { optional: true }],
    ["hits", "uchar", { access: "read-only" }],
  ];
  const given = library([
    ["t", array(struct(...fields))],
    ["f", array(array("uchar", { length: 2 }))],
  ]);
  const [partial, whole] = [ilv(1, "01"), ilv(1, "01") + ilv(2, "02")];
  const writes = SET(
    path([1, 0], sparse(whole)),
    path([1, 0], sparse(partial)),
    path([1, 1], sparse(partial)),
    path([1], sparse(ilv(2, partial))),
    path([2, 0], sparse(ilv(0, "01"))),
  );

  it("warns of each field that it has to make up", () => {
    const { config, set, get, notices } = setUp(given);
    config(writes);
    set("t.3", { b: 1 }, { merge: true });
    expect(notices.map(({ kind, reason }) => `${kind} ${/path (.*?):.* out (.*?),/.exec(reason).slice(1)}`)).toEqual([
      "warning 1.1,b",
      "warning 1,2.b",
      "warning 2.0,1",
      "warning 1.3,a",
    ]);
    expect(get("t.1")).toEqual({ a: 1, b: 0, hits: 0 });
  });

  it("is refused if the host chooses", () => {
    const { config, set } = setUp(given, { refusePartialRows: true });
    expect(config(writes, { mode: 3 })).toEqual(["1.0 00", "1.0 00", "1.1 10", "1 10", "2.0 10"]);
    expect(() => set("t.3", { b: 1 }, { merge: true })).toThrow(/leaves out a/);
  });
});

it("tells watchers only of the components that a write of the whole LFB names", () => {
  const { set, changes } = setUp(
    library([
      ["a", "uchar"],
      ["t", array("uchar")],
    ]),
  );
  set("", { t: [1] });
  set("", { a: 1, t: [] });
  expect(changes.map(({ kind, path, value }) => [kind, path, value])).toEqual([
    ["set", "t", rows({ 0: 1 })],
    ["set", "", { a: 1, t: rows({}) }],
  ]);
});

it("resets a range of a read-reset table, and knows what is missing", () => {
  const { config, set, get, changes } = setUp(library([["t", array("uchar"), { access: "read-reset" }]]));
  set("t", [5, 6, 7]);
  expect(config(DEL(byRange([1], 1, 9), byRange([1], 5, 9), path([1, 5])), { mode: 3 })).toEqual([
    "1 00",
    "1 1f",
    "1.5 0b",
  ]);
  expect([get("t"), changes.slice(1).map(({ kind, path }) => `${kind} ${path}`)]).toEqual([
    rows({ 0: 5, 1: 0, 2: 0 }),
    ["reset t.1", "reset t.2"],
  ]);
});

it.each([
  [2, 4, "01", "02"],
  [2, 6, "01", "09"],
  [2, 10, "01", "02"],
  [2, 12, "00", "01"],
  [2, 14, "02", "03"],
  ...[5, 7, 11].map((id) => [2, id, words(1), words(0)]),
  [1, 7, "02", "03"],
])("refuses a reserved value of component %i.%i", (lfb, id, good, bad) => {
  const { config } = setUp(useCases, { libraries: [useCases, standardLibrary("FEPO-1.2")] });
  expect(
    config(SET(path([id], full(good)), path([id], full(bad)), path([], sparse(ilv(id, bad)))), { lfb, mode: 3 }),
  ).toEqual([`${id} 00`, `${id} 0e`, " 0e"]);
});

it("calls a component read-only, whatever data a SET has for it", () => {
  const { config } = setUp();
  expect(config(SET(path([2], full("01")), path([30, 4], full())), { lfb: 2, mode: 3 })).toEqual(["2 0c", "30.4 0c"]);
});
