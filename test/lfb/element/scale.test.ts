import { describe, expect, it } from "vitest";
import { decodeMessage, listPaths } from "../../../bindings/forces/index.js";
import { readPaths } from "../../../bindings/lfb/index.js";
import { seededRandom } from "../../support/bytes.js";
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
  leaves,
  library,
  message,
  path,
  SET,
  select,
  setUp,
  sparse,
  struct,
  useCases,
  words,
} from "../support.js";

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** RFC 7391 §3.3, Figure 4. Returns the paths that carry the answer. */
function inParts(responses) {
  const messages = responses.map((each) => decodeMessage(each));
  const header = ({ flags, correlator }) => `${flags.atomicTransaction} ${flags.transactionPhase} ${correlator}`;
  expect(messages.map(header)).toEqual(["true 0 77", ...Array(messages.length - 2).fill("true 1 77"), "true 2 77"]);
  expect(listPaths(messages.at(-1)).map(({ data }) => data)).toEqual([{ kind: "result", code: 0 }]);
  return messages.slice(0, -1).flatMap(listPaths);
}

describe("dumps", () => {
  it("keeps in one message a table that just fills its TLV, and splits one row more", () => {
    const { send, set } = setUp(library([["t", array("uint32")]]));
    // 65,532 octets less the LFBselect's 12, the operation's 4, the path's 12 and the FULLDATA's 4, in rows of 8.
    set(
      "t",
      times(8187, (at) => at),
    );
    expect(send(4, GET(path([1]))).map(({ length }) => length)).toEqual([24 + 32 + 8187 * 8]);
    set("t.9000", 1);
    expect(inParts(send(4, GET(path([1])))).map(({ data }) => data.value.length)).toEqual([8187 * 8, 8]);
  });

  it("splits a table and a range into whole rows, in order", () => {
    const { fe, send, set } = setUp();
    const indices = times(12_000, (at) => 3 * at);
    set("table2", new Map(indices.toReversed().map((index) => [index, { j1: index, j2: 7 }])));
    const responses = send(4, GET(path([1]), path([4]), path([2])));
    const parts = inParts(responses);
    expect(parts.map(({ ids }) => ids[0])).toEqual([1, 4, 4, 4, 2]);
    const table = Buffer.concat(parts.slice(1, 4).map(({ data }) => data.value));
    expect(table.toString("hex") === indices.map((index) => words(index, index, 7)).join("")).toBe(true);
    expect(leaves(responses.slice(-1))).toEqual(["4 00"]);
    expect(readPaths(fe.model, responses).map(({ value }) => value.size ?? value)).toEqual([0, 12_000, 0]);

    const ranges = inParts(send(4, GET(byRange([4], 3, 15_000))));
    expect(ranges.flatMap(({ data }) => data.ilvs.map(({ id }) => id))).toEqual(indices.slice(1, 5001));
  });

  it.each([5000, 2000])("keeps the answers to ranges of %i rows of one table apart", (width) => {
    const { fe, send, set } = setUp(library([["t", array("uint32")]]));
    const widths = [...Array(10).fill(width), 6000, 6000, ...Array(3).fill(5400), 6000, 1];
    const starts = widths.map((_, at) => widths.slice(0, at).reduce((sum, each) => sum + each, 0));
    set("t", times(starts.at(-1) + 1, Number));
    const responses = send(4, GET(...starts.map((start, at) => byRange([1], start, start + widths[at] - 1))));
    const found = readPaths(fe.model, responses).map(({ value }) => [value.keys().next().value, value.size]);
    expect(found).toEqual(starts.map((start, at) => [start, widths[at]]));
  });

  it("sends as SPARSEDATA the rows that would be read as a second FULLDATA", () => {
    const { fe, send, query, set } = setUp(library([["t", array("uchar")]]));
    set(
      "t",
      new Map([
        [0x01120009, 0],
        [0x02000000, 0],
      ]),
    );
    expect(query(GET(path([1])))).toEqual(["1 ~17956873:00,33554432:00"]);
    // A part of 13,100 rows has 65,500 octets, or 0xffdc.
    const table = new Map(times(14_000, (at) => [0x0112ffdc + at, 0]));
    set("t", table);
    expect(inParts(send(4, GET(path([1])))).every(({ data }) => data.kind === "sparseData")).toBe(true);
    expect([...readPaths(fe.model, send(4, GET(path([1]))))[0].value.keys()]).toEqual([...table.keys()]);
  });

  it("gives an oversized row, and a whole LFB, paths of their own", () => {
    const optional = { optional: true };
    const { fe, send, set } = setUp(
      library([
        ["t", array(struct(["n", "uchar"], ["inner", array("string")], ["o", "uchar", optional]))],
        ["f", array("string", { length: 2 })],
      ]),
    );
    const long = "x".repeat(65_280);
    set("", { t: [{ n: 0 }, { n: 1, inner: [long, long] }, { n: 2 }], f: [long, long] });
    const responses = send(4, GET(path([])));
    const shape = inParts(responses).map(({ ids, data }) => `${ids.join(".")} ${data.kind}`);
    expect(shape).toEqual([
      "1 sparseData",
      "1.1.1 fullData",
      "1.1.2 fullData",
      "1.1.2 fullData",
      "1 sparseData",
      "2 sparseData",
      "2 sparseData",
    ]);
    const found = readPaths(fe.model, responses).map((each) => [
      each.path,
      each.value.keys ? [...each.value.keys()] : each.value,
    ]);
    expect(found).toEqual([
      ["t", [0, 2]],
      ["t.1.n", 1],
      ["t.1.inner", [0, 1]],
      ["f", [0, 1]],
    ]);
  });

  it("flattens a path whose nesting leaves no room for its string", () => {
    const { send, set } = setUp(library([["s", "string"]]));
    set("s", "x".repeat(65_280));
    const responses = send(4, GET(times(60, String).reduce((inner) => path([], inner), path([1]))));
    expect(responses.map(({ length }) => length)).toEqual([24 + 32 + 65_280]);
  });

  it("spreads many small answers over LFBselects and messages", () => {
    const { fe, send, config } = setUp();
    const gets = GET(path([], ...times(5000, () => path([1]))));
    const [one, ...others] = send(4, gets);
    expect([decodeMessage(one).tlvs.length, decodeMessage(one).flags.atomicTransaction, others]).toEqual([
      2,
      false,
      [],
    ]);
    expect(inParts(fe.handle(message(4, select(LFB, 1, gets).repeat(3))))).toHaveLength(15_000);

    const responses = fe.handle(message(3, select(LFB, 1, DEL(path([4]).repeat(5000))).repeat(3)));
    expect(responses.map((each) => decodeMessage(each).flags.transactionPhase)).toEqual([0, 2]);
    expect([leaves(responses).length, config(DEL(path([4])))]).toEqual([15_000, ["4 00"]]);
    expect(readPaths(fe.model, responses)).toHaveLength(15_000);
    expect(() => readPaths(fe.model, responses.slice(0, 1))).toThrow(/no last message/);
    // One step of a transaction has the same flags, and is whole.
    expect(readPaths(fe.model, send(3, DEL(path([4])), { transaction: 1 }))).toMatchObject([{ resultCode: 0 }]);
  });
});

describe("limits", () => {
  it("counts the copies that key indexes hold", () => {
    const long = (at) => `${at}`.padEnd(16_000, "x");
    // A row is 1,001 values, and its key 1,000 more.
    const { set, fe } = setUp(library([["t", keyed("string", ["*"])]]), { maxValues: 5000 });
    for (let round = 0; round < 3; round++) {
      set("t", [long(0), long(1)]);
      set("t.1", long(2));
      expect(() => set("t.2", long(3))).toThrow(/limit of 5000 values/);
      fe.delete(LFB, 1, "t.0");
    }
  });

  it("refuses, whole, what one message asks for beyond its allowance", () => {
    const { send, set } = setUp(library([["t", array("byte[16000]", { length: 4 })]]));
    set("t.0", new Uint8Array(16_000));
    const codes = send(4, GET(path([1]).repeat(300)))
      .flatMap((each) => listPaths(decodeMessage(each)))
      .map(({ data }) => data.code ?? data.value.length);
    // Each dump visits about 4,012 values, and the message may visit 1,048,576 and four times what is held.
    expect(codes).toEqual([...Array(265).fill(64_016), ...Array(35).fill(0x16), 0]);
    expect(send(4, GET(path([1])))).toHaveLength(1);
  });

  it("holds no more than maxValues, and counts what is deleted and undone", () => {
    const { config, fe } = setUp(useCases, { maxValues: 400 });
    const fill = () => config(SET(...times(100, (at) => path([4, at], full(words(at, 0))))), { mode: 2, ack: 2 });
    const first = fill();
    expect(first).toEqual([expect.stringMatching(/^4\.[1-9]\d 16$/)]);
    expect(() => fe.addInstance(LFB, 2)).toThrow(/limit of 400 values/);
    expect(fe.get(1, 1, "LFBSelectors").size).toBe(3);
    config(DEL(path([4]), path([99])));
    config(DEL(byRange([4], 0, 5), path([4])));
    expect(fill()).toEqual(first);
    fe.removeInstance(LFB, 1);
    fe.addInstance(LFB, 1);
    expect(fill()).toEqual(first);
  });
});

describe("key indexes", () => {
  it("agree with a plain model through every kind of write, in every mode", () => {
    const { fe, config, get } = setUp(
      library([["t", keyed(struct(["k", "uint32"], ["in", keyed("uint32", ["*"])]), ["k"])]]),
    );
    const random = seededRandom(11);
    const pick = (count = 5) => Math.floor(random() * count);
    const holder = (table, key, of = (row) => row.k) => [...table].find(([, row]) => of(row) === key)?.[0];
    const unique = (values) => new Set(values).size === values.length;
    const keyIsFree = (t, i, k) => t.get(i)?.k === k || holder(t, k) === undefined;
    const valid = (table) => [...table.values()].every((row) => unique([...row.in.values()]));
    const isShared = (table) => !unique([...table.values()].map(({ k }) => k));
    const fresh = (k) => ({ k, in: new Map() });
    // Each gives an operation, and the same on a Map; a falsy result is a failure.
    const writes = [
      (i, k, j) => [
        SET(path([1, i], full(words(k), full(words(j, k))))),
        (t) => keyIsFree(t, i, k) && t.set(i, { k, in: new Map([[j, k]]) }),
      ],
      (i, k) => [SET(path([1, i, 1], full(words(k)))), (t) => t.has(i) && Object.assign(t.get(i), { k })],
      (i, k, j) => [SET(path([1, i, 2, j], full(words(k)))), (t) => t.get(i)?.in.set(j, k)],
      (i, k, j) => [SET(byKey([1], words(k), path([2, i], full(words(j))))), (t) => t.get(holder(t, k))?.in.set(i, j)],
      (i, k, j) => [
        SET(path([1], sparse(ilv(i, ilv(1, words(k))), ilv((i + 1) % 5, ilv(1, words(j)))))),
        (t) =>
          t.set(i, { ...(t.get(i) ?? fresh(0)), k }).set((i + 1) % 5, { ...(t.get((i + 1) % 5) ?? fresh(0)), k: j }),
      ],
      (i, k) => [SET(path([1], full(words(i, k), full()))), (t) => t.clear() ?? t.set(i, fresh(k))],
      (i) => [DEL(path([1, i])), (t) => t.delete(i)],
      (_, k) => [DEL(byKey([1], words(k))), (t) => t.delete(holder(t, k))],
      (i) => [DEL(byRange([1], i, i + 1)), (t) => t.delete(i) + t.delete(i + 1)],
      (i, k) => [DEL(byKey([1, i, 2], words(k))), (t) => t.get(i)?.in.delete(holder(t.get(i).in, k, Number))],
    ];
    let model = new Map();
    const outcomes = [0, 0];
    for (let round = 0; round < 1500; round++) {
      const mode = 1 + pick(3);
      const batch = times(1 + pick(3), () => writes[pick(writes.length)](pick(), pick(), pick()));
      const before = model;
      let [failed, shared] = [false, false];
      for (const [, apply] of batch) {
        if (failed && mode !== 3) break;
        const next = structuredClone(model);
        if (apply(next) && valid(next)) model = next;
        else failed = true;
        shared ||= isShared(model);
      }
      // A shared key is case 14, which has tests of its own.
      if (shared) {
        model = before;
        continue;
      }
      if (failed && mode === 1) model = before;
      outcomes[Number(failed)]++;
      expect(config(batch.map(([operation]) => operation).join(""), { mode, ack: 2 }).length > 0).toBe(failed);
      expect(get("t")).toEqual(model);
      const key = pick();
      const inner = times(5, (i) => model.get(i) && holder(model.get(i).in, key, Number));
      expect(times(5, (k) => fe.findRow(LFB, 1, "t", { k }))).toEqual(times(5, (k) => holder(model, k)));
      expect(times(5, (i) => fe.findRow(LFB, 1, `t.${i}.in`, { "*": key }))).toEqual(inner);
    }
    expect(Math.min(...outcomes)).toBeGreaterThan(150);
  });

  it("survive the sweeping out of deleted entries", () => {
    const { fe, config, set, get } = setUp();
    set(
      "table1",
      times(100, (t2) => ({ t2 })),
    );
    config(DEL(byRange([3], 0, 89), path([99])));
    expect([get("table1").size, fe.findRow(LFB, 1, "table1", { t2: 50 })]).toEqual([100, 50]);
    config(DEL(byRange([3], 0, 89)));
    expect([get("table1").size, ...[50, 95].map((t2) => fe.findRow(LFB, 1, "table1", { t2 }))]).toEqual([
      10,
      undefined,
      95,
    ]);
  });
});
