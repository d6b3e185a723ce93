import { describe, expect, it } from "vitest";
import { decodeMessage } from "../../../bindings/forces/index.js";
import { readPaths } from "../../../bindings/lfb/index.js";
import { hex } from "../../support/bytes.js";
import {
  ABT,
  array,
  byKey,
  byRange,
  CE,
  COMMIT,
  DEL,
  EOT,
  full,
  GET,
  ilv,
  LFB,
  leaves,
  library,
  MOT,
  message,
  path,
  rows,
  SET,
  SOT,
  select,
  setUp,
  sparse,
  TRCOMP,
  tlv,
  union,
  useCases,
  words,
} from "../support.js";

const foo = (id, value) => SET(path([id], full(words(value))));
const row = (index, j1, j2) => SET(path([4, index], full(words(j1, j2))));
const OTHER = CE + 1;

describe("a transaction", () => {
  it("is seen by nobody until it commits", () => {
    const { fe, send, config, query, get, changes } = setUp();
    expect(config(foo(1, 7) + row(3, 1, 2), SOT)).toEqual(["1 00", "4.3 00"]);
    expect(config(SET(byKey([4], words(1, 2), path([2], full(words(9))))), MOT)).toEqual(["4.3.2 00"]);
    expect([query(GET(path([1]), path([4]))), get("foo1"), changes]).toEqual([["1 =00000000", "4 ="], 0, []]);
    expect(fe.findRow(LFB, 1, "table2", { j1: 1, j2: 9 })).toBeUndefined();
    // RFC 5810 §7.6.2. It is answered whatever its ACK flag, and in the LFBselect that it named.
    const [response] = send(3, COMMIT(), { ...EOT, ack: 0, lfb: 77 });
    expect(hex(response.subarray(20))).toBe(`20700000${select(77, 1, "000d000c 01140008 00000000")}`);
    expect([get("foo1"), fe.findRow(LFB, 1, "table2", { j1: 1, j2: 9 })]).toEqual([7, 3]);
    expect(changes.map(({ path, sourceId }) => [path, sourceId])).toEqual(
      ["foo1", "table2.3", "table2.3.j2"].map((at) => [at, CE]),
    );
  });

  it.each([
    ["MOT with nothing open", [[foo(1, 1), MOT, "1 12"]]],
    ["EOT with nothing open", [[foo(1, 1) + COMMIT(), EOT, "1 12, 12"]]],
    ["an abort with nothing open", [[COMMIT(), ABT, " 00"]]],
    [
      "a COMMIT without AT",
      [
        [foo(1, 1), SOT, "1 00"],
        [COMMIT(), { phase: 2 }, " 12"],
      ],
    ],
    [
      "a COMMIT in a MOT",
      [
        [foo(1, 1), SOT, "1 00"],
        [COMMIT(), MOT, " 12"],
        [COMMIT(), EOT, " 12"],
      ],
    ],
    [
      "another execution mode",
      [
        [foo(1, 1), SOT, "1 00"],
        [foo(2, 1), { ...MOT, mode: 3 }, "2 12"],
        [COMMIT(), EOT, " 12"],
      ],
    ],
    [
      "another mode at the end",
      [
        [foo(1, 1), SOT, "1 00"],
        [COMMIT(), { ...EOT, mode: 2 }, " 12"],
      ],
    ],
    [
      "a refused step",
      [
        [foo(1, 1), SOT, "1 00"],
        [foo(99, 1), MOT, "99 08"],
        [foo(2, 1) + COMMIT(), EOT, "2 ff, 08"],
      ],
    ],
    [
      "a malformed step",
      [
        [foo(1, 1), SOT, "1 00"],
        ["00010003", MOT, " 13"],
        [COMMIT(), EOT, " 13"],
      ],
    ],
    [
      "an abort",
      [
        [foo(1, 1), SOT, "1 00"],
        [foo(2, 1) + COMMIT(), ABT, "2 12, 00"],
        [COMMIT(), EOT, " 12"],
      ],
    ],
    [
      "another CE's COMMIT",
      [
        [foo(1, 1), SOT, "1 00"],
        [COMMIT(), { ...EOT, from: OTHER }, " 12"],
      ],
    ],
    [
      "a TRCOMP alone",
      [
        [TRCOMP(), SOT, ""],
        [foo(1, 1), MOT, "1 12"],
      ],
    ],
  ])("changes nothing after %s", (_, steps) => {
    const { config, get, changes } = setUp(useCases, { controllers: [CE, OTHER] });
    expect(steps.map(([operations, header]) => config(operations, header).join())).toEqual(
      steps.map((step) => step[2]),
    );
    expect([get("foo1"), get("foo2"), changes]).toEqual([0, 0, []]);
  });

  it("is alone, and only its own CE can end it", () => {
    const { fe, config, get } = setUp(useCases, { controllers: [CE, OTHER] });
    const from = OTHER;
    config(foo(1, 1), { ...SOT, mode: 0 });
    expect([config(foo(2, 1), SOT), config(foo(2, 1), { ...SOT, from })]).toEqual([["2 1e"], ["2 1e"]]);
    config(COMMIT(), { ...ABT, from });
    expect(config(foo(1, 2) + COMMIT(), EOT)).toEqual(["1 00", " 00"]);
    config(TRCOMP(), { from });
    config(COMMIT(), { ...ABT, from });
    expect([get("foo1"), get("foo2")]).toEqual([2, 0]);
    expect([config(COMMIT(), ABT), get("foo1")]).toEqual([[" 00"], 0]);

    // A failed one, a Teardown and the host each make way for the next.
    const teardown = () => fe.handle(message(2, tlv(0x11, words(0))));
    for (const end of [() => config(foo(99, 1), MOT), teardown, () => fe.dropTransaction(CE)]) {
      config(foo(1, 1), SOT);
      end();
      expect(config(foo(2, 1), { ...SOT, from })).toEqual(["2 00"]);
      config(COMMIT(), { ...ABT, from });
    }
  });

  it("takes a SOT after a commit as its TRCOMP, even one that is refused", () => {
    const { config, get } = setUp();
    config(foo(1, 1), SOT);
    config(COMMIT(), EOT);
    config(foo(2, 1), { ...SOT, mode: 3 });
    config(COMMIT(), ABT);
    expect(get("foo1")).toBe(1);
  });

  it("is checked again at COMMIT, and against what others have written before a step is refused", () => {
    const { fe, config, set, get } = setUp();
    config(row(1, 1, 1), SOT);
    set("table2", rows({ 2: { j1: 2, j2: 2 } }));
    expect(config(SET(path([4, 2, 2], full(words(3)))), MOT)).toEqual(["4.2.2 00"]);
    set("table2.5", { j1: 1, j2: 1 });
    expect([config(COMMIT(), EOT), [...get("table2").keys()], get("table2.2.j2")]).toEqual([[" 0a"], [2, 5], 2]);

    config(foo(1, 1), SOT);
    fe.removeInstance(LFB, 1);
    expect([config(foo(2, 1), MOT), config(COMMIT(), EOT)]).toEqual([["2 06"], [" 06"]]);
  });

  it("drafts deletions, ranges and shared keys without touching the table", () => {
    const { fe, config, set, get } = setUp();
    set(
      "table2",
      [1, 2, 3].map((j1) => ({ j1, j2: 0 })),
    );
    set("table2.1.j1", 1);
    const held = get("table2");
    expect(config(DEL(path([4, 0]), byKey([4], words(1, 0))) + row(9, 1, 0), SOT)).toEqual([
      "4.0 00",
      "4.1 00",
      "4.9 00",
    ]);
    expect(config(DEL(byRange([4], 0, 100)) + row(2, 3, 0) + DEL(path([4]), path([4, 2])), MOT).at(-1)).toBe("4.2 0b");
    expect([get("table2"), fe.findRow(LFB, 1, "table2", { j1: 3, j2: 0 })]).toEqual([held, 2]);
  });
});

describe("an abort after a commit", () => {
  it("restores only what was written, with its keys, and tells the watchers", () => {
    const { fe, config, set, get, changes } = setUp();
    set(
      "table2",
      [1, 2, 3].map((j1) => ({ j1, j2: 0 })),
    );
    const update = sparse(ilv(0, ilv(1, words(2))), ilv(1, ilv(1, words(1))));
    config(SET(path([4], update)) + DEL(path([4, 2])) + row(7, 7, 7) + row(8, 8, 8) + foo(1, 5), SOT);
    config(COMMIT(), EOT);
    set("table2.0.j2", 40);
    fe.delete(LFB, 1, "table2.1");
    fe.delete(LFB, 1, "table2.8");
    set("foo2", 6);
    changes.length = 0;
    expect(config(COMMIT(), ABT)).toEqual([" 00"]);
    expect([get("table2"), get("foo1"), get("foo2")]).toEqual([
      rows({ 0: { j1: 1, j2: 40 }, 2: { j1: 3, j2: 0 } }),
      0,
      6,
    ]);
    const keys = [
      [1, 40],
      [2, 40],
      [3, 0],
      [7, 7],
    ].map(([j1, j2]) => fe.findRow(LFB, 1, "table2", { j1, j2 }));
    expect(keys).toEqual([0, undefined, 2, undefined]);
    expect(changes.map(({ kind, path, value }) => [kind, path, value])).toEqual([
      ["set", "foo1", 0],
      ["delete", "table2.7", undefined],
      ["set", "table2.2", { j1: 3, j2: 0 }],
      ["set", "table2.0.j1", 1],
    ]);
  });

  it("restores the sign of a zero", () => {
    const { config, get } = setUp(library([["x", "float32"]]));
    config(SET(path([1], full("80000000"))), SOT);
    expect([config(COMMIT(), EOT), get("x"), config(COMMIT(), ABT), get("x")]).toEqual([[" 00"], -0, [" 00"], 0]);
  });

  it("is all or nothing where the host has taken the room, and leaves a new instance alone", () => {
    const { fe, config, set, get } = setUp(
      library([
        ["t", array("uchar", { maxLength: 1 })],
        ["u", union(["a", "uchar"], ["b", "uchar"])],
      ]),
    );
    set("", { t: [1], u: { a: 1 } });
    config(DEL(path([1, 0])) + SET(path([2, 2], full("02"))), SOT);
    config(COMMIT(), EOT);
    set("t.5", 5);
    expect([config(COMMIT(), ABT), get("")]).toEqual([[" 0d"], { t: rows({ 5: 5 }), u: { b: 2 } }]);
    set("t", []);
    expect([config(COMMIT(), ABT), get("")]).toEqual([[" 00"], { t: rows({ 0: 1 }), u: { a: 1 } }]);

    config(DEL(path([1, 0])), SOT);
    config(COMMIT(), EOT);
    fe.removeInstance(LFB, 1);
    fe.addInstance(LFB, 1);
    expect([config(COMMIT(), ABT), get("t")]).toEqual([[" 00"], rows({})]);
  });
});

describe("staged work", () => {
  it("is bounded in octets, in values and in visits", () => {
    const given = library([
      ["s", "string"],
      ["t", array(array("uchar", { length: 100 }))],
    ]);
    const stepsUntilRefused = (operations) => {
      const { config, get } = setUp(given, { maxValues: 1000 });
      let count = 0;
      while (config(operations(count), count === 0 ? SOT : MOT).every((leaf) => leaf.endsWith(" 00"))) count++;
      expect([config(COMMIT(), EOT), get("")]).toEqual([[" 16"], { s: "", t: rows({}) }]);
      return count;
    };
    // One message and 8 octets for each of 1,000 values, in steps of 4,056 octets and 128 more each.
    expect(stepsUntilRefused(() => SET(path([1], full("61".repeat(4000)))))).toBe(64);
    expect(stepsUntilRefused((at) => SET(path([2, at], sparse())))).toBeLessThan(10);
    // Each pair visits over 200 values, of the 1,050,576 allowed.
    expect(stepsUntilRefused(() => (SET(path([2, 0], sparse())) + DEL(path([2, 0]))).repeat(1000))).toBe(4);
  });

  it("keeps its step's phase on each part of a large response", () => {
    const { fe } = setUp();
    const body = select(LFB, 1, DEL(path([4]).repeat(5000))).repeat(3);
    for (const header of [SOT, MOT]) {
      const responses = fe.handle(message(3, body, header));
      expect(responses.map((each) => decodeMessage(each).flags.transactionPhase)).toEqual([header.phase, header.phase]);
      expect([leaves(responses).length, readPaths(fe.model, responses).length]).toEqual([15_000, 15_000]);
    }
  });
});
