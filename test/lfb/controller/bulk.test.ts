import { describe, expect, it } from "vitest";
import { decodeMessage, listPaths } from "../../../bindings/forces/index.js";
import { createModel, encodeBulk, encodeRequest, readBulk, readPaths } from "../../../bindings/lfb/index.js";
import { fromHex, hex, seededRandom } from "../../support/bytes.js";
import {
  array,
  CE,
  FE,
  full,
  keyed,
  LFB,
  leaves,
  library,
  message,
  path,
  ranged,
  select,
  setUp,
  struct,
  tlv,
  union,
  useCases,
  words,
} from "../support.js";

const header = { sourceId: CE, destinationId: FE };
const model = createModel([useCases]);
const table = (count, row) => new Map(Array.from({ length: count }, (_, at) => [3 * at + 1, row(at)]));
const pairs = (count) => table(count, (at) => ({ j1: at, j2: 2 * at }));
const set = (at, value, more = {}) => ({ operation: "SET", lfbClass: LFB, path: at, value, ...more });
const get = (at) => ({ operation: "GET", lfbClass: LFB, path: at });

/** Vitest compares large Maps in quadratic time. */
const print = (value) =>
  JSON.stringify(value, (_, each) => {
    if (each instanceof Map) return [...each].sort(([a], [b]) => a - b);
    if (each instanceof Uint8Array) return hex(each);
    return each?.constructor === Object ? Object.entries(each).sort(([a], [b]) => a.localeCompare(b)) : each;
  });
const expectSame = (actual, expected) => expect(print(actual) === print(expected)).toBe(true);

function load(fe, requests, options = {}) {
  const messages = encodeBulk(fe.model, requests, { ...header, ...options });
  const results = messages.flatMap((each) => readPaths(fe.model, fe.handle(each)));
  expect(new Set(results.map(({ resultCode }) => resultCode))).toEqual(new Set([0]));
  return messages;
}

const dump = (fe, at) => fe.handle(encodeRequest(fe.model, [get(at)], header));

describe("encodeBulk", () => {
  it("writes a small request as encodeRequest does", () => {
    const requests = [
      set("table2", pairs(4000)),
      set("table2.9", { j1: 1 }, { sparse: true }),
      { ...get("table1"), operation: "DEL" },
    ];
    const options = { ...header, correlator: 7n, flags: { ack: 2 } };
    expect(encodeBulk(model, requests, options).map(hex)).toEqual([hex(encodeRequest(model, requests, options))]);
  });

  it("empties a large table, and then sets each row in order", () => {
    const messages = encodeBulk(model, [set("foo1", 5), set("table2", pairs(30_000)), set("foo2", 6)], header);
    const rows = Array.from({ length: 30_000 }, (_, at) => `4.${3 * at + 1} =${words(at, 2 * at)}`);
    expect(leaves(messages).join()).toBe([`1 =${words(5)}`, "4 =", ...rows, `2 =${words(6)}`].join());
    // A row takes 24 octets: a PATH-DATA with one ID, and a FULLDATA of 8.
    expect(messages.length).toBeLessThanOrEqual(Math.ceil((30_000 * 24) / 196_608));
    expect(messages.map((each) => decodeMessage(each).correlator)).toEqual(messages.map((_, at) => BigInt(at + 1)));
  });

  it("spreads GETs over Queries, with correlators that wrap", () => {
    const requests = Array.from({ length: 25_000 }, (_, at) => get(["table2", at]));
    const messages = encodeBulk(model, requests, { ...header, correlator: 2n ** 64n - 1n }).map((each) =>
      decodeMessage(each),
    );
    expect(messages.map(({ type, correlator }) => `${type} ${correlator}`)).toEqual(["4 18446744073709551615", "4 0"]);
    expect(messages.flatMap((each) => listPaths(each)).every(({ ids }, at) => ids[1] === at)).toBe(true);
  });

  it.each([
    [undefined, [0, 1, 1]],
    [1, [1, 1, 1]],
    [2, [1, 1, 2]],
  ])("makes the steps of one transaction from the phase %s", (transactionPhase, phases) => {
    const flags = { atomicTransaction: true, transactionPhase };
    const messages = encodeBulk(model, [set("table2", pairs(22_000))], { ...header, flags });
    expect(messages.map((each) => (each[21] >> 3) & 7)).toEqual(phases.map((phase) => 4 + phase));
  });

  it("leaves the earlier messages in force when one fails", () => {
    const { fe } = setUp();
    const rows = pairs(12_000).set(99_999, { j1: 0, j2: 0 });
    const messages = encodeBulk(model, [set("table2", rows)], header);
    const succeeded = messages.map((each) =>
      readPaths(model, fe.handle(each)).every(({ resultCode }) => resultCode === 0),
    );
    expect(succeeded).toEqual([true, false]);
    expect(fe.get(LFB, 1, "table2").size).toBe(leaves(messages.slice(0, 1)).length - 1);
  });

  it("takes a table's packed rows, and checks them", () => {
    const { fe } = setUp();
    const packed = fromHex(Array.from(pairs(10_000), ([index, { j1, j2 }]) => words(index, j1, j2)).join(""));
    load(fe, [set("table2", packed)]);
    expectSame(fe.get(LFB, 1, "table2"), pairs(10_000));
    expect(leaves([encodeRequest(model, [set("table2", packed.subarray(0, 12))], header)])).toEqual([
      `4 =${words(1, 0, 0)}`,
    ]);
    expect(() => encodeBulk(model, [set("table2", packed.subarray(0, 119_995))], header)).toThrow(
      /^requests\[0\].value: 29998/,
    );
    expect(() => encodeBulk(model, [set("table2", fromHex(words(1, 0, 0, 1, 2, 2)))], header)).toThrow(RangeError);
  });

  it("refuses in a large packed table what it refuses in a small one", () => {
    const rows = (count, last = "") =>
      fromHex(Array.from({ length: count }, (_, at) => `${words(at)}01`).join("") + last);
    const encode = (more, value, request = {}) =>
      encodeBulk(
        createModel([library([["it", array(ranged("uchar", 0, 1), more)]])]),
        [set("it", value, request)],
        header,
      );
    expect(() => encode({}, rows(14_000, `${words(14_000)}02`))).toThrow(/14000: 2 is outside/);
    expect(() => encode({}, rows(14_000, `${words(5)}01`))).toThrow(/row 5/);
    expect(() => encode({ maxLength: 13_999 }, rows(14_000))).toThrow(/13999/);
    // Neither a fixed-size array nor an update may begin by emptying the table.
    expect(leaves(encode({ length: 14_000 }, rows(14_000)))).not.toContain("1 =");
    expect(leaves(encode({}, rows(14_000), { sparse: true })).map((leaf) => leaf.slice(0, 3))).toEqual(
      Array(3).fill("1 ~"),
    );
  });

  it("updates with SPARSEDATA, and leaves the other rows and fields", () => {
    const { fe } = setUp();
    fe.set(LFB, 1, "table2", pairs(10_001));
    load(fe, [
      set(
        "table2",
        table(10_000, () => ({ j2: 9 })),
        { sparse: true },
      ),
    ]);
    expectSame(
      fe.get(LFB, 1, "table2"),
      table(10_001, (at) => ({ j1: at, j2: at < 10_000 ? 9 : 2 * at })),
    );
  });

  it("cuts under a key, up to the last octet of a TLV", () => {
    const { fe } = setUp(library([["outer", keyed(struct(["name", "string"], ["inner", array("uchar")]), ["name"])]]));
    fe.set(LFB, 1, "outer.4", { name: "seven..", inner: [] });
    for (const count of [13_093, 13_094, 13_095, 13_096]) {
      load(fe, [set(["outer", { key: { name: "seven.." } }, "inner"], Array(count).fill(1))]);
      expect(fe.get(LFB, 1, "outer.4.inner").size).toBe(count);
    }
    const long = set(["outer", { key: { name: "k".repeat(9000) } }, "name"], "n".repeat(60_000));
    expect(() => encodeBulk(fe.model, [long], header)).toThrow(/^requests\[0\].value: longer than a TLV/);
  });

  it("sends a table whose FULLDATA would be taken for a wrapped one", () => {
    const { fe } = setUp(library([["it", array("uchar")]]));
    const rows = new Map([[0x01120005, 0]]);
    expect(leaves(load(fe, [set("it", rows)]))).toEqual(["1 =", `1.${0x01120005} =00`]);
  });

  it.each([
    [[set("table2", pairs(9000).set(5, { j1: 1 }))], header, /requests\[0\].value cannot be FULLDATA/],
    [[set("table2", pairs(9000).set(5, { j1: 1, j2: -1 }))], header, /requests\[0\].value.5.j2: -1 is outside/],
    [[get("foo1"), set("foo1", 1)], header, /cannot mix/],
    [[get("foo1")], { ...header, into: new Uint8Array(99) }, /options has no "into"/],
    [[set("table2", pairs(12_000))], { ...header, correlator: -1 }, /correlator/],
  ])("refuses a mistake (%#)", (requests, options, problem) => {
    expect(() => encodeBulk(model, requests, options)).toThrow(problem);
  });
});

describe("saving and restoring", () => {
  const text = (letter) => letter.repeat(40_000);
  const many = (count) => table(count, (at) => at % 251);
  const dense = (count, row) => new Map(Array.from({ length: count }, (_, at) => [at, row(at)]));
  const optional = { optional: true };

  it.each([
    ["10,000 rows", keyed(struct(["j1", "uint32"], ["j2", "uint32"]), ["j1"]), pairs(10_000)],
    ["rows of many sizes", array("string"), table(900, (at) => "x".repeat(at))],
    [
      "rows that outgrow a TLV",
      keyed(struct(["name", "string"], ["inner", array("uchar")], ["a", "string"], ["b", "string"]), ["name"]),
      table(3, (at) => ({ name: `r${at}`, inner: many(at === 1 ? 2 : 14_000), a: at ? text("a") : "", b: text("b") })),
    ],
    ["a table of tables", array(array("uchar")), table(3, (at) => many(at * 7000))],
    [
      "absent components and unions",
      array(struct(["a", "uint32", optional], ["u", union(["n", "uchar"], ["t", array("uchar")])])),
      table(4000, (at) => (at % 2 ? { a: at, u: { n: 1 } } : { u: { t: many(at % 3998 ? 1 : 6000) } })),
    ],
    ["a fixed-size array", array("uchar", { length: 14_000 }), dense(14_000, (at) => at % 251)],
    [
      "fixed-size arrays of long strings",
      array(array("string", { length: 3 })),
      table(2, () => dense(3, (at) => text(`${at}`))),
    ],
    [
      "rows whose fixed size outgrows a TLV",
      array(struct(["a", "byte[40000]"], ["b", "byte[40000]"])),
      table(2, (at) => ({ a: new Uint8Array(40_000).fill(at + 1), b: new Uint8Array(40_000).fill(9) })),
    ],
  ])("gives back whole, and with no older row, %s", (_, type, value) => {
    const [source, target] = [0, 1].map(() => setUp(library([["it", type]])).fe);
    source.set(LFB, 1, "it", value, { merge: false });
    if (!type.length) target.set(LFB, 1, "it.2", [...value.values()].at(-1), { merge: false });
    const saved = readBulk(source.model, get("it"), dump(source, "it"));
    expectSame(saved, value);
    load(target, [set("it", saved)]);
    expectSame(target.get(LFB, 1, "it"), value);
  });

  it("gives back a whole LFB, with what a CE cannot write", () => {
    const given = library([
      ["small", array("uchar"), { access: "read-only" }],
      ["large", array("uchar")],
      ["__proto__", "uchar"],
    ]);
    const { fe } = setUp(given);
    fe.set(LFB, 1, "small", [1, 2]);
    fe.set(LFB, 1, "large", many(14_000));
    const before = fe.get(LFB, 1, "");
    const saved = readBulk(fe.model, get(""), dump(fe, ""));
    fe.set(LFB, 1, "large", [5]);
    load(fe, [set("", saved)], { packed: true });
    expectSame(fe.get(LFB, 1, ""), before);
  });

  it("holds for seeded types and values", () => {
    const random = seededRandom(13);
    const below = (count) => Math.floor(random() * count);
    /** A type, and a maker of its values that takes about how many octets to fill. */
    function shape(depth) {
      const kind = depth === 0 ? below(2) : 2 + below(3);
      if (kind === 0) return ["uint16", () => below(65_536)];
      if (kind === 1) return ["string", (size) => "s".repeat(below(Math.min(size, 65_000)))];
      if (kind === 2) {
        const parts = [0, 1, 2].map(() => shape(below(depth)));
        const make = (size) => Object.fromEntries(parts.map(([, part], at) => [`c${at}`, part(size / 2)]));
        return [struct(...parts.map(([type], at) => [`c${at}`, type])), make];
      }
      const [element, row] = shape(depth - 1);
      if (kind === 3) return [array(element, { length: 3 }), (size) => dense(3, () => row(size / 2))];
      return [array(element), (size) => table(below(5), () => row(size / 2))];
    }
    let cut = 0;
    for (let round = 0; round < 60; round++) {
      const [type, make] = shape(3);
      const { fe } = setUp(library([["it", type]]));
      fe.set(LFB, 1, "it", make(99));
      const value = make(500_000);
      cut += Number(leaves(load(fe, [set("it", value)], { packed: round % 2 === 0 })).length > 1);
      expectSame(fe.get(LFB, 1, "it"), value);
      expectSame(readBulk(fe.model, get("it"), dump(fe, "it")), value);
    }
    expect(cut).toBeGreaterThan(15);
  });
});

describe("readBulk", () => {
  const response = (...paths) => message(0x14, select(LFB, 1, tlv(9, ...paths)), { from: FE, to: CE });

  it("takes only the answers to its GET", () => {
    const bytes = response(path([1], full(words(5))), path([4], full(words(1, 2, 3))), path([4], full(words(7, 8, 9))));
    expect(readBulk(model, get("foo1"), bytes)).toBe(5);
    expect([...readBulk(model, get("table2"), [bytes]).keys()]).toEqual([1, 7]);
    expect(() => readBulk(model, { ...get("foo1"), instanceId: 2 }, bytes)).toThrow(/no answer/);
  });

  it("refuses a failure, a part that does not fit, and a dump without its end", () => {
    expect(() => readBulk(model, get("table2.1"), response(path([4, 1], tlv(0x114, "09000000"))))).toThrow(
      "the GET of table2.1 failed with E_COMPONENT_DOES_NOT_EXIST",
    );
    const small = createModel([library([["it", ranged("uchar", 0, 1)]])]);
    expect(() => readBulk(small, get("it"), response(path([1], full("02"))))).toThrow(
      /it cannot be read: 2 is outside/,
    );
    const { fe } = setUp();
    fe.set(LFB, 1, "table2", pairs(10_000));
    expect(() => readBulk(model, get("table2"), dump(fe, "table2").slice(0, -1))).toThrow(/no last message/);
  });
});

it("refuses a misspelt field, which would give another instance's value or no transaction", () => {
  expect(() => readBulk(model, { ...get("foo1"), instanceID: 2 }, [])).toThrow('get has no "instanceID"');
  expect(() => encodeBulk(model, [set("foo1", 1)], { ...header, flags: { atomic: true } })).toThrow(
    'flags has no "atomic"',
  );
});
