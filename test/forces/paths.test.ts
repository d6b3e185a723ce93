import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeMessage, encodeMessage, groupPaths, listPaths, nestPaths } from "../../bindings/forces/index.js";
import { fromHex } from "../support/bytes.js";
import { messageBytes } from "./arbitrary.js";
import { full, key, message, nested, operation, path, range, result, select, setting, unknown } from "./build.js";

const at = (position, selector) => ({ ...selector, position });
const entry = (type, ids, data?, selectors = []) => ({
  classId: 2,
  instanceId: 1,
  operation: type,
  ids,
  selectors,
  ...(data && { data }),
});
const overTheWire = (tlvs) => listPaths(decodeMessage(encodeMessage({ ...message(3), tlvs })));
const bare = (...lists) => lists.map((ids) => ({ ids }));

describe("listPaths", () => {
  it("gives each leaf the selectors above it and no others", () => {
    const tree = path([1, 2], [path([3], [path([4], [full("01")])], [range()]), path([5])], [key()]);
    expect(listPaths(setting(tree, path([6])))).toStrictEqual([
      entry(1, [1, 2, 3, 4], full("01"), [at(2, key()), at(3, range())]),
      entry(1, [1, 2, 5], undefined, [at(2, key())]),
      entry(1, [6]),
    ]);
  });

  it("gives an entry for each data TLV, in wire order, and passes over unknown TLVs", () => {
    const tree = path([1], [full("01"), path([2], [unknown()]), unknown(), result(8)]);
    const tlvs = [unknown(), select(unknown(), operation(9, tree, result()), operation(12), operation(13, result(1)))];
    expect(listPaths({ tlvs })).toStrictEqual([
      entry(9, [1], full("01")),
      entry(9, [1, 2]),
      entry(9, [1], result(8)),
      entry(9, [], result()),
      entry(13, [], result(1)),
    ]);
  });

  it("takes objects written by hand", () => {
    expect(listPaths({})).toEqual([]);
    expect(listPaths({ tlvs: [{ kind: "lfbSelect" }] })).toEqual([]);
    expect(listPaths(setting({ kind: "pathData", ids: [] }))).toStrictEqual([entry(1, [])]);
    expect(() => listPaths(setting(nested(65)))).toThrow(/limit of 64 levels/);
    expect(() => listPaths(setting(nested(43, [1, 2, 3])))).toThrow(/128 IDs/);
  });
});

describe("nestPaths", () => {
  it("shares a prefix between neighbours only", () => {
    expect(nestPaths(bare([1, 2, 3], [1, 2, 4], [5], [1, 2, 6]))).toStrictEqual([
      path([1, 2], [path([3]), path([4])]),
      path([5]),
      path([1, 2, 6]),
    ]);
  });

  it("gives every path a last PATH-DATA of its own", () => {
    expect(nestPaths(bare([1, 2, 3], [1, 2, 4], [1, 2], [1, 2], [1], [], []))).toStrictEqual([
      path([1], [path([2], [path([3]), path([4])]), path([2]), path([2])]),
      path([1]),
      path([]),
      path([]),
    ]);
  });

  it("shares a selector that is the same", () => {
    const paths = [1, 2].map((id) => ({ ids: [6, 7, id], selectors: [at(1, key()), at(1, range())] }));
    expect(nestPaths(paths)).toStrictEqual([path([6], [path([7], [path([1]), path([2])])], [key(), range()])]);
  });

  it.each([
    [key("01"), key("02")],
    [key("01"), key("0100")],
    [key("01", 1), key("01", 2)],
    [key(), range()],
    [range(), key()],
    [range(1, 2), range(0, 2)],
    [range(1, 2), range(1, 3)],
  ])("keeps different selectors apart, each beside its table's ID: %#", (...selectors) => {
    const paths = selectors.map((selector) => ({ ids: [5, 6, 1], selectors: [at(2, selector)] }));
    const tables = selectors.map((selector) => path([6], [path([1])], [selector]));
    expect(nestPaths(paths)).toStrictEqual([path([5], tables)]);
  });

  it("stops sharing where it would pass the depth limit", () => {
    const comb = Array.from({ length: 128 }, (_, length) => [...Array(length).fill(1), 2]);
    const keyed = comb.map((ids) => entry(7, ids, undefined, ids.length > 100 ? [at(90, key()), at(95, key())] : []));
    for (const paths of [comb.map((ids) => entry(7, ids)), keyed, keyed.toReversed()]) {
      expect(overTheWire(groupPaths(paths))).toStrictEqual(paths);
    }
  });

  it.each([
    ["paths must be an array", undefined],
    ["paths[0] must be an object", Array(1)],
    ["paths[1].ids must be an array", [{ ids: [] }, { ids: "1.2" }]],
    ["paths[0].ids[1] must be", bare([1, -1])],
    ["paths[0].ids make a path of 129", bare(Array(129).fill(1))],
    ["paths[0].selectors[0].position must be", [{ ids: [1], selectors: [at(2, key())] }]],
    ["paths[0].selectors[1].position must be", [{ ids: [1], selectors: [at(1, key()), at(0, key())] }]],
    ["paths[0].selectors[0].kind must be", [{ ids: [1], selectors: [at(1, full("00"))] }]],
    ["paths[0].selectors need 65 levels", [{ ids: [], selectors: Array(65).fill(at(0, key())) }]],
    ["paths[0].data must be an object", [{ ids: [], data: fromHex("00") }]],
    ["paths[0].data.kind must be", [{ ids: [], data: {} }]],
    ["paths[0].data.ilvs[0].value must be", [{ ids: [], data: { kind: "sparseData", ilvs: [null] } }]],
  ])("says that %s", (start, paths) => {
    expect(() => nestPaths(paths)).toThrow(start);
  });
});

describe("groupPaths", () => {
  it("starts an operation or an LFBselect only where it changes", () => {
    const other = { ...entry(5, [3]), instanceId: 9 };
    expect(groupPaths([entry(1, [1]), entry(1, [2]), entry(5, [3]), other, { ...other, classId: 8 }])).toStrictEqual([
      select(operation(1, path([1]), path([2])), operation(5, path([3]))),
      { ...select(operation(5, path([3]))), instanceId: 9 },
      { ...select(operation(5, path([3]))), instanceId: 9, classId: 8 },
    ]);
  });

  it("writes the operations that have no path", () => {
    expect(groupPaths([entry(12, []), entry(14, []), entry(13, [], result(1))])).toStrictEqual([
      select(operation(12), operation(14), operation(13, result(1))),
    ]);
    expect(() => groupPaths([entry(12, [1])])).toThrow("paths[0] is a COMMIT, which has no path and no data");
    expect(() => groupPaths([entry(14, [], result())])).toThrow("paths[0] is a TRCOMP");
    expect(() => groupPaths([entry(13, [])])).toThrow("has no path and one result");
    expect(() => groupPaths([entry(15, [])])).toThrow("paths[0].operation must be");
  });

  it("goes on in another LFBselect when one is full", () => {
    const paths = Array.from({ length: 9000 }, (_, row) => entry(1, [4, row], full("0000000100000002")));
    const selects = groupPaths(paths);
    expect(selects).toHaveLength(4);
    expect(overTheWire(selects)).toEqual(paths);
  });

  // Beside a first path of 12 octets and its value, in an LFBselect of 12 and an operation of 4.
  it.each([
    [12, undefined, []],
    [20, full("01"), []],
    [20, result(), []],
    [28, { ...result(), value: fromHex("01") }, []],
    [20, { kind: "extendedResult", code: 1 }, []],
    [24, { kind: "extendedResult", code: 1, cause: fromHex("01") }, []],
    [28, { kind: "sparseData", ilvs: [{ id: 1, value: fromHex("01") }] }, []],
    [40, undefined, [at(1, key("01")), at(1, range())]],
  ])("fills an LFBselect to the last word with a path of %i octets", (size, data, selectors) => {
    const paths = (length) => [entry(9, [], full("00".repeat(length))), entry(9, [1], data, selectors)];
    const room = 65532 - 12 - 4 - 12 - size;
    expect(encodeMessage(message(3, ...groupPaths(paths(room))))).toHaveLength(24 + 65532);
    expect(groupPaths(paths(room + 1))).toHaveLength(2);
  });

  it("keeps the meaning and the order of any message's paths", () => {
    const meaning = (paths) => JSON.stringify(paths, (name, field) => (name === "layout" ? undefined : field));
    const property = fc.property(messageBytes, (bytes) => {
      const paths = listPaths(decodeMessage(bytes));
      expect(meaning(overTheWire(groupPaths(paths)))).toBe(meaning(paths));
    });
    fc.assert(property, { seed: 17, numRuns: 400 });
  });
});
