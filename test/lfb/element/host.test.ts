import { describe, expect, it } from "vitest";
import { ForwardingElement } from "../../../bindings/lfb/index.js";
import { CE, full, LFB, path, SET, setUp, words } from "../support.js";
import { pair, pairs, SCHEMA } from "./fixtures.js";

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
