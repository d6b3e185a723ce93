// RFC 7408 §2.3: a field's own access mode overrides that of its struct, so each leaf is decided by itself.
import { describe, expect, it } from "vitest";
import { array, DEL, full, ilv, keyed, library, path, rows, SET, setUp, sparse, struct, words } from "../support.js";

const [RO, RW, RESET, TRIGGER] = ["read-only", "read-write", "read-reset", "trigger-only"].map((access) => ({
  access,
}));
const counters = struct(["count", "uint32"], ["since", "uint32", RO]);
const row = struct(["k", "uint32"], ["count", "uint32"]);
const HELD = {
  stats: { count: 5, since: 1234 },
  status: { state: 1, knob: 2 },
  keyed: rows({ 0: { k: 7, count: 1 }, 1: { k: 8, count: 2 } }),
  mixed: rows({ 3: { count: 5, since: 1234 } }),
  control: { level: 1, go: 4 },
  ports: rows({ 0: { state: 1, knob: 2 } }),
  jobs: rows({}),
};

function start() {
  const status = struct(["state", "uint32"], ["knob", "uint32", RW]);
  const control = struct(["level", "uint32"], ["go", "uint32", TRIGGER]);
  const element = setUp(
    library([
      ["stats", counters, RESET],
      ["status", status, RO],
      ["keyed", keyed(row, ["k"]), RESET],
      ["mixed", array(counters), RESET],
      ["control", control],
      ["ports", array(status), RO],
      ["jobs", array(control)],
    ]),
  );
  element.set("", HELD);
  element.changes.length = 0;
  return element;
}

describe("access for each leaf", () => {
  const zeroed = { count: 0, since: 1234 };
  const firstReset = { keyed: rows({ 0: { k: 7, count: 0 }, 1: { k: 8, count: 2 } }) };
  it.each([
    ["a DEL of a read-reset struct", DEL(path([1])), { stats: zeroed }],
    ["a SET that resets one", SET(path([1], full(words(0, 1234)))), { stats: zeroed }],
    ["SPARSEDATA in a read-only struct", SET(path([2], sparse(ilv(2, words(9))))), { status: { state: 1, knob: 9 } }],
    ["FULLDATA in one", SET(path([2], full(words(1, 9)))), { status: { state: 1, knob: 9 } }],
    ["the same through the LFB", SET(path([], sparse(ilv(2, ilv(2, words(9)))))), { status: { state: 1, knob: 9 } }],
    [
      "the same in a read-only table",
      SET(path([6], full(words(0, 1, 9)))),
      { ports: rows({ 0: { state: 1, knob: 9 } }) },
    ],
    ["a DEL of a keyed read-reset row", DEL(path([3, 0])), firstReset],
    ["a SET that resets that row", SET(path([3, 0], full(words(7, 0)))), firstReset],
    ["a DEL of its key field", DEL(path([3, 0, 1])), {}],
    ["a DEL of a read-reset table", DEL(path([3])), { keyed: rows({}) }],
    ["a SET that empties it", SET(path([3], full())), { keyed: rows({}) }],
    ["a DEL of one with read-only fields", DEL(path([4])), { mixed: rows({ 3: zeroed }) }],
  ])("%s changes only what it may", (_, operation, changed) => {
    const { config, get } = start();
    expect([config(operation), get("")]).toEqual([[expect.stringMatching(/ 00$/)], { ...HELD, ...changed }]);
  });

  it.each([
    ["zeros over a read-only field", SET(path([1], full(words(0, 0))))],
    ["another count", SET(path([1], full(words(6, 1234))))],
    ["a read-only field beside a writable one", SET(path([2], full(words(0, 9))))],
    ["zeros over a key", SET(path([3, 0], full(words(0, 0))))],
    ["zero for a key field", SET(path([3, 0, 1], full(words(0))))],
    ["a read-reset table less one row", SET(path([3], full(words(0, 7, 0))))],
    ["emptying one with read-only fields", SET(path([4], full()))],
    ["a new row of a read-only table", SET(path([6, 1], full(words(0, 9))))],
    ["the same through the table", SET(path([6], sparse(ilv(1, ilv(2, words(9))))))],
    ["emptying a read-only table", SET(path([6], full()))],
  ])("refuses %s", (_, operation) => {
    const { config, get } = start();
    expect([config(operation), get("")]).toEqual([[expect.stringMatching(/ 0c$/)], HELD]);
  });

  it.each([
    [SET(path([5], full(words(2, 9)))), ["set control", "trigger control.go 9"], { control: { level: 2, go: 4 } }],
    [SET(path([5], full(words(1, 4)))), ["set control", "trigger control.go 4"], {}],
    [SET(path([5], sparse(ilv(2, words(0))))), ["trigger control.go 0"], {}],
    [SET(path([], sparse(ilv(5, ilv(2, words(9)))))), ["trigger control.go 9"], {}],
    [
      SET(path([7], full(words(3, 2, 9)))),
      ["set jobs", "trigger jobs.3.go 9"],
      { jobs: rows({ 3: { level: 2, go: 0 } }) },
    ],
    [SET(path([5], full(words(2, 9))), path([99], full())), [], {}],
  ])(
    "tells of a trigger that is written through its struct, and does not store it (%#)",
    (operation, told, changed) => {
      const { config, get, changes } = start();
      config(operation);
      const shown = changes.map(({ kind, path: at, value }) => `${kind} ${at}${kind === "trigger" ? ` ${value}` : ""}`);
      expect([shown, get("")]).toEqual([told, { ...HELD, ...changed }]);
    },
  );
});
