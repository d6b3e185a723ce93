import { describe, expect, it } from "vitest";
import { encodeRequest, pairResults, readPaths } from "../../../bindings/lfb/index.js";
import {
  array,
  byRange,
  CE,
  COMMIT,
  EOT,
  FE,
  full,
  GET,
  gauges,
  ilv,
  LFB,
  library,
  message,
  path,
  rows,
  SET,
  SET_PROP,
  select,
  setUp,
  sparse,
  struct,
  tlv,
  useCases,
  words,
} from "../support.js";

const ask = (operation, at, more = {}) => ({ operation, lfbClass: LFB, path: at, ...more });
const keyed = (j1, ...rest) => ["table4", { key: { j1 } }, ...rest];
const result = (code, ...more) => tlv(0x114, words(code * 2 ** 24), ...more);
const brief = ({ path, resultCode, value, certain }) =>
  `${path} ${resultCode}${value === undefined ? "" : `=${value.size ?? value}`}${certain ? "" : "?"}`;

function paired(fe, requests, flags?) {
  const bytes = encodeRequest(fe.model, requests, { sourceId: CE, destinationId: FE, flags });
  return pairResults(fe.model, bytes, fe.handle(bytes));
}

describe("pairResults", () => {
  function filled() {
    const made = setUp();
    made.set("table4.5", { j1: 1, j2: 2, j3: 3, j4: 4 });
    return made.fe;
  }

  it("gives each request its result, and names a key that was not found", () => {
    const results = paired(
      filled(),
      [keyed(9, "j2"), keyed(9, "j3"), keyed(8), keyed(1, "j2"), keyed(1, "j3"), "table4"].map((at) => ask("GET", at)),
    );
    expect(results.map(brief)).toEqual([
      "table4[j1=9].j2 11",
      "table4[j1=9].j3 11",
      "table4[j1=8] 11",
      "table4[j1=1].j2 0=2",
      "table4[j1=1].j3 0=3",
      "table4 0=1",
    ]);
    expect(results.map(({ ids }) => ids.join("."))).toEqual(["6", "6", "6", "6.5.2", "6.5.3", "6"]);
  });

  it("says where the wire cannot tell", () => {
    const writes = (...paths) => paths.map((at) => ask("SET", at, { value: 7 }));
    const failures = (...paths) => paired(filled(), writes(...paths), { ack: 2, executionMode: 3 });
    expect(failures("foo1", "table4.6.j2", keyed(9, "j2"), keyed(9, "j3")).map(brief)).toEqual([
      "foo1 undefined?",
      "table4.6.j2 9",
      "table4[j1=9].j2 11",
      "table4[j1=9].j3 11",
    ]);
    expect(
      failures(keyed(1, "j2"), keyed(9, "j2"), "foo1").map(({ resultCode, reason }) => [
        resultCode,
        reason.slice(0, 16),
      ]),
    ).toEqual([
      [undefined, "a result may be "],
      [undefined, "a result may be "],
      [undefined, "the response has"],
    ]);
    expect(paired(filled(), writes("foo1"), { ack: 0 }).map(brief)).toEqual(["foo1 undefined?"]);
  });

  it.each([
    ["one success at a shorter path", select(LFB, 1, tlv(3, path([6], result(0)))), ["0", "0"]],
    ["one failure at a shorter path", select(LFB, 1, tlv(3, path([6], result(12)))), ["12?", "12?"]],
    ["another order", select(LFB, 1, tlv(3, path([6, 5, 3], result(12)), path([6, 5, 2], result(0)))), ["0", "12"]],
    ["a verdict on the whole message", select(2, 1, tlv(3, path([], result(0x13)))), ["19", "19"]],
    [
      "results for something else",
      select(LFB, 2, tlv(3, path([6], result(0)))) + select(LFB, 1, tlv(6, path([6], result(0)))),
      ["undefined?", "undefined?"],
    ],
  ])("reads another FE's %s", (_, body, expected) => {
    const request = message(
      3,
      select(LFB, 1, SET(path([6, 5], path([2], full(words(1))), path([3], full(words(1))))), COMMIT()),
      EOT,
    );
    const response = message(0x13, body + select(LFB, 1, tlv(13, result(0))), EOT);
    expect(
      pairResults(setUp().fe.model, request, [message(5, ""), response]).map((each) => brief(each).split(" ")[1]),
    ).toEqual(expected);
  });

  it("joins the parts of each value, and no more", () => {
    const { fe, set } = setUp(
      library([
        ["t", array(struct(["n", "uchar"], ["inner", array("string")]))],
        ["u", array("uint32")],
      ]),
    );
    const long = "x".repeat(65_000);
    set("", {
      t: [
        { n: 0, inner: [] },
        { n: 1, inner: [long, long] },
      ],
      u: Array(9000).fill(1),
    });
    const ranges = [{ start: 0, end: 4999 }, { start: 5000 }].map((range) => ask("GET", "u", { range }));
    const results = paired(fe, [
      ask("GET", ""),
      ask("GET", "t"),
      ask("GET", "t.1.n"),
      ...ranges,
      ask("GET", "u"),
      ask("GET", "u.3"),
    ]);
    expect(results.slice(1).map(brief)).toEqual([
      "t 0=2",
      "t.1.n 0=1",
      "u[0..4999] 0=5000",
      "u[5000..] 0=4000",
      "u 0=9000",
      "u.3 0=1",
    ]);
    expect([results[0].value, results[1].value]).toEqual([fe.get(LFB, 1, ""), fe.get(LFB, 1, "t")]);
  });

  it("does not pass off a broken dump as whole", () => {
    const { model } = setUp().fe;
    const request = message(4, select(2, 1, GET(path([3]))));
    const part = (phase, ...paths) => message(0x14, select(2, 1, tlv(9, ...paths)), { transaction: 1, phase });
    const first = part(0, path([3], full(words(1, 10))));
    const end = part(2, path([3], result(0)));
    const read = (...parts) => pairResults(model, request, parts)[0];
    expect(read(first, part(2, path([3], result(0x16))))).toMatchObject({ resultCode: 0x16, value: undefined });
    expect(read(first, part(1, path([3], full(words(2)))), end)).toMatchObject({
      value: undefined,
      reason: expect.stringMatching(/octets left/),
    });
    expect(() => read(first)).toThrow(/lacks its first or its last/);
    expect(() => pairResults(model, first, [])).toThrow(/must be a Config or a Query/);
  });
});

describe("readPaths", () => {
  const { model } = setUp(useCases, { libraries: [useCases, gauges] }).fe;

  it("reads the subscription of RFC 5812 §8.4, and its results, as properties", () => {
    const shape = (...leaves) =>
      path([50, 6], path([2], leaves[0]), path([3], leaves[1])) + path([50, 6, 5], path([4], leaves[2]));
    const read = (type, operation) =>
      readPaths(model, message(type, select(70001, 1, operation))).map(({ path, value }) => `${path} ${value}`);
    const names = ["events.RowHigh.registration", "events.RowHigh.threshold", "events.RowHigh.5.eventHysteresis"];
    expect(read(3, SET_PROP(shape(...[1, 15, 2].map((value) => full(words(value))))))).toEqual(
      [1, 15, 2].map((value, at) => `${names[at]} ${value}`),
    );
    expect(read(0x13, tlv(4, shape(result(0), result(0), result(0))))).toEqual(
      names.map((name) => `${name} undefined`),
    );
    expect(read(4, tlv(8, path([3], path([2])), path([3, 2])))).toEqual([
      "rows.entryCount undefined",
      "rows.2 undefined",
    ]);
  });

  it("joins a dump across LFBselects, and keeps a result that carries something", () => {
    const selects = (...data) => data.map((each) => select(2, 1, tlv(9, path([3], each)))).join("");
    const values = (messages) => readPaths(model, messages).map(({ value, data }) => value ?? data.kind);
    const part = (phase, ...data) => message(0x14, selects(...data), { transaction: 1, phase });
    for (const row of [(index) => full(words(index, 7)), (index) => sparse(ilv(index, words(7)))]) {
      expect(values([part(0, row(1), row(2)), part(1, row(3), row(4)), part(2, result(0))])).toEqual([
        rows({ 1: 7, 2: 7, 3: 7, 4: 7 }),
      ]);
    }
    // In one message, FULLDATA can be no range, and SPARSEDATA may be two.
    expect(values(message(0x14, selects(full(words(1, 7)), full(words(2, 7)))))).toHaveLength(1);
    expect(values(message(0x14, selects(sparse(ilv(1, words(7))), sparse(ilv(2, words(7))))))).toHaveLength(2);
    expect(
      values([part(0, result(0, full(words(1))), tlv(0x118, words(0), "61")), part(2, tlv(0x118, words(0)))]),
    ).toEqual(["result", "extendedResult"]);
  });

  it("keeps apart our element's answers to ranges in LFBselects of their own", () => {
    const { fe, set } = setUp(library([["t", array("uint32")]]));
    set("t", Array(9000).fill(1));
    const responses = fe.handle(
      message(4, [byRange([1], 0, 1), byRange([1], 2, 3), path([1])].map((at) => select(LFB, 1, GET(at))).join("")),
    );
    expect(readPaths(fe.model, responses).map(({ value }) => value.size)).toEqual([2, 2, 9000]);
  });
});
