import { describe, expect, it } from "vitest";
import { decodeMessage } from "../../../bindings/forces/index.js";
import { VirtualClock } from "../../../bindings/jitter/simulation/virtual.js";
import { hex } from "../../support/bytes.js";
import {
  ABT,
  array,
  CE,
  COMMIT,
  DEL,
  EOT,
  FE,
  full,
  ilv,
  LFB,
  leaves,
  library,
  path,
  rows,
  SET,
  SET_PROP,
  SOT,
  select,
  setUp,
  sparse,
  struct,
  tlv,
  useCases,
  words,
} from "../support.js";

const EVENTS = {
  changed: [["n"], "changed", [["n"]]],
  above: [["n"], "greaterThan", [["n"]]],
  below: [["n"], "lessThan", [["n"]]],
  equal: [["n"], "becomesEqualTo", [["n"]]],
  created: [
    ["t", "i"],
    "created",
    [
      ["t", "i", "a"],
      ["t", "i", "o"],
    ],
  ],
  deleted: [["t", "i"], "deleted", [["t", "i", "a"], ["n"]]],
  field: [["t", "i", "a"], "changed", []],
  table: [["t"], "changed", []],
  rowAbove: [["t", "i", "a"], "greaterThan", []],
  inner: [["t", "i", "u", "j"], "created", [["t", "i", "u", "j"]]],
  seven: [["t", "7"], "changed", [["secret"], ["t", "k", "a"]]],
  implied: [["t"], "created", [["t", "row", "a"]]],
  text: [["s"], "changed", [["s"]]],
  big: [["long"], "greaterThan", [["t"]]],
  flag: [["on"], "becomesEqualTo", []],
  longChanged: [["long"], "changed", []],
};
const given = library(
  [
    ["n", "int32"],
    [
      "t",
      array(struct(["a", "uint32"], ["o", "uchar", { optional: true }], ["u", array("uchar"), { optional: true }])),
    ],
    ["secret", "uint32", { access: "write-only" }],
    ["s", "string"],
    ["long", "uint64"],
    ["on", "boolean"],
  ],
  {
    eventBaseId: 60,
    events: Object.entries(EVENTS).map(([name, [target, condition, reports]], at) => ({
      id: at + 1,
      name,
      target,
      condition,
      reports,
    })),
  },
);
const PROPERTIES = { registration: 2, threshold: 3, hysteresis: 4, count: 5, interval: 6 };

function listening() {
  const [sent, clock] = [[], new VirtualClock()];
  const made = setUp(given, { clock, send: (bytes) => sent.push(bytes) });
  const property = (name, settings, ...indices) => {
    const ilvs = Object.entries(settings).map(([key, value]) => ilv(PROPERTIES[key], words(value)));
    return SET_PROP(path([60, Object.keys(EVENTS).indexOf(name) + 1, ...indices], sparse(...ilvs)));
  };
  const subscribe = (name, settings = {}, ...indices) =>
    expect(made.config(property(name, { registration: 1, ...settings }, ...indices))[0]).toMatch(/ 00$/);
  /** What a write of the host's reports. */
  const write = (at, value) => {
    if (value === undefined) made.fe.delete(LFB, 1, at);
    else made.set(at, value);
    return leaves(sent.splice(0));
  };
  /** Those of the values that are reported, when written in turn. */
  const reported = (at, values) => values.filter((value) => write(at, value).length > 0);
  return { ...made, sent, clock, property, subscribe, write, reported };
}

describe("conditions and filters", () => {
  it.each([
    ["changed", {}, [1, 1, 2, 0], [1, 2, 0]],
    ["changed", { hysteresis: 5 }, [1, 3, 5, 6, 2, 1, -4], [1, 6, 1, -4]],
    ["changed", { count: 2 }, [1, 2, 3, 4, 5, 6, 7], [1, 4, 7]],
    ["above", { threshold: 10 }, [10, 11, 12, 10, 13], [11, 13]],
    ["above", { threshold: 10, hysteresis: 3 }, [11, 8, 12, 7, 13, 9, 14], [11, 13]],
    // T - V is negative, and does not wrap.
    ["above", { threshold: 1, hysteresis: 3 }, [2, 0, 3, -2, 4], [2, 4]],
    // The count does not override the hysteresis: 12 is no occurrence, and 13 is the one held back.
    ["above", { threshold: 10, hysteresis: 3, count: 1 }, [11, 9, 12, 7, 13, 7, 14], [11, 14]],
    // 0 is below it already.
    ["below", { threshold: 10, hysteresis: 2 }, [5, 10, 9, 11, 8, 12, 7], [9, 7]],
    ["equal", { threshold: 5 }, [4, 5, 5, 6, 5], [5, 5]],
    ["equal", { threshold: 5, hysteresis: 2 }, [5, 6, 7, 9, 5, 3, 2], [5, 7, 5, 3]],
  ])("%s with %j", (name, settings, values, expected) => {
    const { subscribe, reported } = listening();
    subscribe(name, settings);
    expect(reported("n", values)).toEqual(expected);
  });

  it("has the example of RFC 5812 §4.8.5.1, and an interval that must be exceeded", () => {
    const { subscribe, reported, clock } = listening();
    subscribe("changed", { count: 5, interval: 500 });
    clock.runUntil(0.6);
    expect(reported("n", [1, 2, 3, 4, 5, 6, 7, 8])).toEqual([1, 7]);
    clock.runUntil(1.1);
    expect(reported("n", [9])).toEqual([]);
    clock.runUntil(1.101);
    expect(reported("n", [10, 11, 12, 13, 14, 15, 16])).toEqual([10, 16]);
    subscribe("changed", { count: 0 });
    expect(reported("n", [17])).toEqual([]);
    clock.runUntil(9);
    expect(reported("n", [18, 19])).toEqual([18]);
  });

  it("compares 64 bits and booleans as numbers", () => {
    const { subscribe, reported } = listening();
    subscribe("longChanged", { hysteresis: 2 });
    subscribe("flag", { threshold: 1 });
    const far = 2n ** 63n;
    expect([reported("long", [far, far + 1n, far + 2n]), reported("on", [true, false])]).toEqual([
      [far, far + 2n],
      [true],
    ]);
  });

  it("keeps a filter for each row, and starts afresh for a new row, registration or threshold", () => {
    const { subscribe, reported, write, config, property } = listening();
    subscribe("rowAbove", { threshold: 10, hysteresis: 10 });
    expect([write("t.1", { a: 11 }), write("t.2", { a: 11 })]).toEqual([["60.9.1 ="], ["60.9.2 ="]]);
    const isArmed = (index) => reported(`t.${index}.a`, [5, 20]).length > 0;
    expect([isArmed(1), write("t.1"), write("t.1", { a: 11 })]).toEqual([false, [], ["60.9.1 ="]]);
    subscribe("rowAbove", { threshold: 11 }, 2);
    expect([isArmed(1), isArmed(2)]).toEqual([false, true]);
    config(property("rowAbove", { registration: 0 }));
    expect(isArmed(1)).toBe(false);
    config(SET_PROP(path([60], full(words(1)))));
    expect(write("t.1.a", 5).concat(write("t.1.a", 20))).toContain("60.9.1 =");
  });
});

describe("rows", () => {
  it("are created and deleted only where a new table differs, and a deleted one has its last value", () => {
    const { subscribe, write, set } = listening();
    set("t", rows({ 1: { a: 1 }, 2: { a: 2 }, 3: { a: 3 } }));
    for (const name of ["created", "deleted", "field"]) subscribe(name);
    expect(write("", { n: 9, t: rows({ 2: { a: 2 }, 3: { a: 4 }, 4: { a: 5 }, 5: { a: 6, o: 7 } }) })).toEqual([
      `60.5.4 ~1:${words(5)}`,
      `60.5.5 =${words(6)}07`,
      `60.6.1 =${words(1, 9)}`,
      "60.7.3 =",
    ]);
  });

  it("may be subscribed to one by one, at any depth", () => {
    const { subscribe, write } = listening();
    subscribe("inner", {}, 3);
    subscribe("seven");
    subscribe("implied", { count: 1 });
    expect(write("t", rows({ 2: { a: 2, u: [1] }, 3: { a: 3, u: [8, 9] }, 7: { a: 7 } }))).toEqual([
      "60.10.3.0 =08",
      "60.10.3.1 =09",
      ...[2, 3, 7].map((index) => `60.12.${index} =${words(index)}`),
    ]);
    // Neither what cannot be read nor a subscript that the target has not is reported.
    expect([write("t.2.u.5", 1), write("t.7.o", 1)]).toEqual([[], ["60.11.7 ~"]]);
    expect([write("t.2"), write("t.2", { a: 1 })]).toEqual([[], []]);
    subscribe("inner", { threshold: 1 }, 3);
    subscribe("inner", { registration: 0 }, 3, 7);
    expect([write("t.3.u.7", 1), write("t.3.u.8", 1)]).toEqual([[], ["60.10.3.8 =01"]]);
  });
});

describe("a notification", () => {
  const setN = (value) => SET(path([1], full(words(value))));

  it("follows the response, with a correlator of 0 and priority 3", () => {
    const { subscribe, send, sent } = listening();
    subscribe("text");
    const [response, ...others] = send(3, SET(path([4], full("6162"))));
    const body = select(LFB, 1, tlv(11, path([60, 13], full(full("6162")))));
    expect([decodeMessage(response).type, others.map(hex), sent]).toEqual([
      0x13,
      [words(0x10050011, FE, CE, 0, 0, 0x18400000) + body],
      [],
    ]);
  });

  it("is for the difference that a whole message makes", () => {
    const { subscribe, config, set } = listening();
    set("t.1", { a: 1 });
    for (const name of ["changed", "created", "deleted", "table"]) subscribe(name);
    const events = (operations, header?) => config(operations, header).filter((leaf) => leaf.startsWith("60."));
    const row = (index, a) => SET(path([2, index], sparse(ilv(1, words(a)))));
    expect(
      events(setN(1) + setN(0) + row(2, 2) + DEL(path([2, 2])) + row(1, 5) + DEL(path([2, 1])) + row(1, 1)),
    ).toEqual([]);
    expect(events(setN(1) + SET(path([99], full())))).toEqual([]);
    expect(events(setN(1) + setN(2) + row(1, 2) + row(3, 3) + row(3, 4))).toEqual([
      `60.1 =${words(2)}`,
      "60.8 =",
      `60.5.3 ~1:${words(4)}`,
    ]);
    expect([events(setN(3), SOT), events(COMMIT(), EOT), events(COMMIT(), ABT)]).toEqual([
      [],
      [`60.1 =${words(3)}`],
      [`60.1 =${words(2)}`],
    ]);
  });

  it("is returned in order if a watcher's write caused it", () => {
    const { fe, subscribe, config, set, sent } = listening();
    subscribe("changed");
    fe.watch(({ value }) => value === 1 && set("n", 2));
    expect([config(setN(1)), sent]).toEqual([["1 00", `60.1 =${words(1)}`, `60.1 =${words(2)}`], []]);
  });

  it("goes to the CE that CEID names, and is not lost in silence", () => {
    const sent = [];
    for (const send of [(_, id) => sent.push(id), undefined]) {
      const { fe, config, notices } = setUp(useCases, { controllers: [CE, CE + 1], send });
      config(SET_PROP(path([61, 1], full(words(1)))), { lfb: 2 });
      for (const id of [CE + 1, 5]) fe.set(2, 1, "", { CEID: id, LastCEID: id });
      expect(notices.map(({ reason }) => reason)).toEqual(
        send ? [] : Array(2).fill(expect.stringMatching(/event 61.1: .* no `send`/)),
      );
    }
    expect(sent).toEqual([CE + 1, CE]);
  });

  it("leaves out reports that outgrow their TLV, with a warning", () => {
    const { subscribe, write, set, notices } = listening();
    set("t", Array(5000).fill({ a: 1 }));
    subscribe("big");
    expect([write("long", 1), notices[0].reason]).toEqual([["60.14 ~"], expect.stringMatching(/too large/)]);
  });
});
