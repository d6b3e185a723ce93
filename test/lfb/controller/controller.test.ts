import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeMessage, OperationType } from "../../../bindings/forces/index.js";
import { describeLeaf } from "../../../bindings/lfb/controller/describe-leaf.js";
import {
  createModel,
  DecodeError,
  encodeRequest,
  formatValue,
  parseLibrary,
  readPaths,
} from "../../../bindings/lfb/index.js";
import { APPENDIX_D } from "../../forces/appendix-d.js";
import { fromHex, hex } from "../../support/bytes.js";
import { corpusBytes, corpusJson, noCorpus } from "../../support/corpus.js";
import {
  array,
  byKey,
  byRange,
  CE,
  DEL,
  FE,
  full,
  GET,
  ilv,
  keyed,
  LFB,
  library,
  message,
  path,
  rows,
  SET,
  select,
  sparse,
  struct,
  tlv,
  useCases,
  words,
} from "../support.js";

const model = createModel([useCases]);
const header = { sourceId: CE, destinationId: FE };
const useCase = (name) => APPENDIX_D.find((each) => each.name === name);
const ask = (operation, at, more = {}) => ({ operation, lfbClass: LFB, path: at, ...more });
const body = (requests, given = model) => hex(encodeRequest(given, requests, header).subarray(24));

describe("encodeRequest", () => {
  it.each([
    ["1", [ask("GET", "foo1")]],
    ["2", [ask("SET", "foo2", { value: 10, lfbClass: "UseCases" })]],
    ["5", [0, 2].map((i) => ask("SET", ["table2", i], { value: { j1: 0x100 + i, j2: 0x200 + i } }))],
    ["10", [ask("GET", ["table4", { key: { j1: 100 }, keyId: 1 }])]],
    ["11", [ask("DEL", ["table2", { key: { j2: 200, j1: 100 } }])]],
    ["16", [ask("GET", ["table5", 10, "p2", { key: { x1: 10 } }, "x2"])]],
    [
      "17A",
      Object.entries({ p1: 111, "p2.20.a1": 222, "p2.20.a2.30.b1": 333 }).map(([at, value]) =>
        ask("SET", `table6.10.${at}`, { value }),
      ),
    ],
    ["18", [ask("GET", "", { lfbClass: "FEObject" })]],
  ])("writes case %s of appendix D", (name, requests) => {
    expect(hex(encodeRequest(model, requests, { ...header, correlator: Number.parseInt(name, 10) }))).toBe(
      hex(useCase(name).request.bytes),
    );
  });

  it("writes ranges, partial values and a lone string key", () => {
    expect(body([ask("GET", "table2", { range: { start: 5 }, instanceId: 2 })])).toBe(
      select(LFB, 2, GET(byRange([4], 5, 0xffffffff))),
    );
    expect(
      body([
        ask("SET", "table2.1", { value: { j2: 3 }, sparse: true }),
        ask("DEL", "table2", { range: { start: 1, end: 2 } }),
      ]),
    ).toBe(select(LFB, 1, SET(path([4, 1], sparse(ilv(2, words(3))))), DEL(byRange([4], 1, 2))));
    const names = createModel([library([["t", keyed("string", ["*"])]])]);
    expect(body([ask("GET", ["t", { key: { "*": "ab" } }])], names)).toBe(select(LFB, 1, GET(byKey([1], "6162"))));
    // These octets are also an empty FULLDATA, so they need a wrapper.
    const odd = [ask("GET", ["t", { key: { "*": fromHex("01120004") } }])];
    expect(body(odd, names)).toBe(select(LFB, 1, GET(byKey([1], full("01120004")))));
  });

  it("takes an OperationType, and a buffer", () => {
    const into = new Uint8Array(100);
    const bytes = encodeRequest(model, [ask(OperationType.GET, "foo1")], { ...header, correlator: 1, into });
    expect([hex(bytes), bytes.buffer === into.buffer]).toEqual([hex(useCase("1").request.bytes), true]);
    expect(() => encodeRequest(model, [ask("GET", "foo1")], into)).toThrow(TypeError);
    expect(() => encodeRequest(model, [ask("GET", "foo1")], { ...header, packed: "no" })).toThrow(
      /packed must be true/,
    );
  });

  it.each([
    [[], /must not be empty/],
    [[ask("PUT", "foo1")], /requests\[0\].operation must be/],
    [[ask("GET", "foo1"), ask("DEL", "table1")], /cannot mix/],
    [[ask("GET", "foo1"), ask("GET", "foo3")], /requests\[1\].path: UseCases has no component "foo3"/],
    [[ask(OperationType.SET_PROP, "foo1")], /operation must be/],
    [[ask("DEL", "table2", { range: { start: 0, endIndex: 0 } })], /range has no field "endIndex"/],
    [[ask("DEL", "table2", { rnage: { start: 0, end: 0 } })], /requests\[0\] has no field "rnage"/],
    [[ask("DEL", ["table4", { key: { j1: 1 }, keyID: 2 }])], /path\[1\] has no field "keyID"/],
    [[ask("SET", "table2", { value: [{ j1: 1 }] })], /cannot be FULLDATA.*sparse: true/],
    [[ask("SET", "table2", { value: [], sparse: "false" })], /sparse must be true or false/],
    [[ask("SET", "foo1")], /requests\[0\].value must be a number/],
    [[ask("GET", "foo1", { value: 1 })], /only in a SET/],
    [[ask("GET", ["foo1", { key: {} }])], /uint32 is not a table/],
    [[ask("GET", ["table2", { key: { j1: 1 } }])], /no key with the fields "j1"/],
    [[ask("GET", ["table4", { key: { j1: 1 }, keyId: 2 }])], /no key 2 with/],
    [[ask("GET", ["table4", { key: { j1: undefined } }])], /key.j1 must have a value/],
    [[ask("GET", "foo1", { range: { start: 0 } })], /range needs a GET or DEL of a table/],
    [[ask("GET", "table1", { range: { start: 2, end: 1 } })], /range.end must be/],
  ])("refuses a mistake (%#)", (requests, text) => {
    expect(() => encodeRequest(model, requests, header)).toThrow(text);
  });
});

describe("readPaths", () => {
  it("reads values and results by name", () => {
    expect(readPaths(model, useCase("10").response.bytes)).toMatchObject([
      {
        className: "UseCases",
        instanceId: 1,
        operation: 9,
        path: "table4.10",
        ids: [6, 10],
        value: { j1: 100, j2: 2, j3: 3, j4: 4 },
        data: undefined,
      },
    ]);
    expect(readPaths(model, [decodeMessage(useCase("11").response.bytes)])).toMatchObject([
      { path: "table2.15", resultCode: 0, value: undefined },
    ]);
    expect(readPaths(model, useCase("13").request.bytes)[1]).toMatchObject({
      path: "table1[t2=10].t2",
      keys: [{ keyId: 1, position: 1, value: { t2: 10 } }],
      value: 20,
    });
    expect(readPaths(model, useCase("18").response.bytes)[0]).toMatchObject({
      reason: expect.stringMatching(/LFBTopology/),
      data: { kind: "fullData" },
    });
    expect(() => readPaths(model, new Uint8Array(3))).toThrow(DecodeError);
  });

  it("joins the parts of a table, and refuses a response that lacks an end", () => {
    const part = (phase, data) => {
      const bytes = message(0x14, select(2, 1, tlv(9, path([3], data))), { transaction: 1 });
      bytes[21] |= phase << 3;
      return bytes;
    };
    const parts = [
      part(0, full(words(1, 10))),
      part(1, full(words(2, 20))),
      part(1, full(words(2, 21))),
      part(2, tlv(0x114, words(0))),
    ];
    expect(readPaths(model, parts).map(({ value }) => value)).toEqual([rows({ 1: 10, 2: 20 }), rows({ 2: 21 })]);
    expect(() => readPaths(model, parts.slice(0, 3))).toThrow(/no last message/);
    expect(() => readPaths(model, parts.slice(1))).toThrow(/first message is missing/);
    expect(() => readPaths(model, parts[0])).toThrow(/no last message/);
    expect(() => readPaths(model, decodeMessage(parts[1]))).toThrow(/first message is missing/);
    expect(readPaths(model, [part(0, full()), parts[1], part(1, full()), parts[3]])).toHaveLength(3);
  });
});

describe("describeLeaf", () => {
  const event = (id, name, target, ...reports) => ({ id, name, target, condition: "changed", reports });
  const given = createModel([
    library(
      [
        ["n", "uint32"],
        ["t", keyed(struct(["s", "string"], ["o", "octetstring[4]"]), ["s"], ["s", "o"])],
        ["a", { kind: "alias", target: "char" }],
        ["u", array("uint32")],
      ],
      {
        eventBaseId: 60,
        events: [
          event(1, "Row", ["t", "i"], ["t", "i", "s"]),
          event(2, "Twice", ["n"], ["n"], ["n"]),
          event(3, "Bad", ["n"], ["n", "x"]),
        ],
      },
    ),
  ]);
  const key = (value, keyId = 1, position = 1) => ({ kind: "keyInfo", keyId, position, value: fromHex(value) });
  const range = (start, end) => ({ kind: "tableRange", start, end, position: 1 });
  const [SET_, PROP, GOT_PROP, REPORT] = [1, 2, 10, 11];

  it.each([
    [SET_, [2, 2], "ab", [key("611b")], 't[s="a\\u001b"].o = 0xab'],
    [SET_, [2], undefined, [key("01120005 61000000")], 't[s="a"]'],
    [SET_, [2], undefined, [key("01120005 61000000 01120004", 2)], 't[s="a", o=(empty)]'],
    [SET_, [4], `~${ilv(3, words(9))}`, [range(1, 0xffffffff)], "u[1..] = [3: 9]"],
    [SET_, [0, 3], words(5), [], "properties.BytesSentToCE = 5"],
    [SET_, [1], "00", [], "n ! 1 octet, but uint32 has 4"],
    [SET_, [2, 5, 9, 1], "00", [], "t.5.9.1 ! struct has no component 9"],
    [SET_, [2, 1], "00", [key("61", 7)], "t[key 7=0x61].1 ! the table has no key 7"],
    [SET_, [1], "00", [key("61")], "n[key 1=0x61] ! a selector needs a table, and uint32 is not one"],
    [SET_, [0], "00", [key("", 1, 0)], "[key 1=0x].0 ! a selector needs a table, and Test is not one"],
    [SET_, [4, 1], "00", [range(1, 2)], "u[1..2].1 ! a path cannot go on after a range"],
    [REPORT, [1], words(5), [], "n = 5"],
    [REPORT, [60, 1, 7], "01120005 61000000", [], 'events.Row.7 = { t.i.s: "a" }'],
    [REPORT, [60, 2], words(1, 2), [], "events.Twice = { n: 1, n (2): 2 }"],
    [REPORT, [60, 2], `~${ilv(1, words(9))}`, [], "events.Twice = { n: 9 }"],
    [REPORT, [60, 3], "00", [], "events.Bad ! the reports of Bad name an unknown field"],
    [REPORT, [60, 4], "00", [], "events.4 ! Test has no event 4"],
    [REPORT, [60], "00", [], "events ! the path has no eventID"],
    [REPORT, [60], "00", [range(0, 1)], "60[0..1] ! the path of an event has no selectors"],
    [PROP, [60, 1], words(1), [], "events.Row.registration = 1 (warned)"],
    [PROP, [60], words(1), [], "events.registration = 1 (warned)"],
    [PROP, [60, 1, 7, 3], words(8), [], "events.Row.7.threshold = 8"],
    [PROP, [60, 2], `~${ilv(2, words(1))}`, [], "events.Twice = { registration: 1 }"],
    [GOT_PROP, [], "03", [], " = { accessibility: Read-Write (3) }"],
    [GOT_PROP, [1, 1], "01", [], "n.accessibility = Read-Only (1)"],
    [GOT_PROP, [1, 2], "01", [], "n.2 ! uint32 has no component 2"],
    [
      GOT_PROP,
      [4],
      `03${words(2, 7, 0)}`,
      [],
      "u = { accessibility: Read-Write (3), entryCount: 2, highestUsedSubscript: 7, firstUnusedSubscript: 0 }",
    ],
    [GOT_PROP, [4, 2], words(2), [], "u.entryCount = 2"],
    [GOT_PROP, [4, 2], "00", [], "u.2 = { accessibility: None (0) }"],
    [GOT_PROP, [2], "00", [key("61")], 't[s="a"] = { accessibility: None (0) }'],
    [GOT_PROP, [2, 0, 1, 3], words(9), [], "t.0.s.maxStringLength = 9"],
    [GOT_PROP, [2, 0, 2, 2], words(9), [], "t.0.o.octetstringLength = 9"],
    [GOT_PROP, [3, 2], words(9), [], "a.targetLFBClass = 9"],
  ])("describes operation %i on %j", (operation, ids, data, selectors, expected) => {
    const bytes = data === undefined ? undefined : fromHex(data.replace("~", ""));
    const dataType = data?.startsWith("~") ? 0x113 : 0x112;
    const found = describeLeaf(given, {
      classId: LFB,
      operation,
      ids: Uint32Array.from(ids),
      selectors,
      dataType,
      bytes,
    });
    const value = found.value === undefined ? "" : ` = ${formatValue(found.type, found.value)}`;
    expect(
      found.path + value + (found.reason ? ` ! ${found.reason}` : "") + (found.warnings.length > 0 ? " (warned)" : ""),
    ).toBe(expected);
  });

  it("gives a value or a reason for any path, selector and data", () => {
    const small = fc.constantFrom(0, 1, 2, 3, 4, 60);
    const bytes = fc
      .array(fc.constantFrom(0, 0, 0, 1, 4, 8, 0x12), { maxLength: 16 })
      .map((each) => Uint8Array.from(each));
    const selector = fc.record({
      kind: fc.constantFrom("keyInfo", "tableRange"),
      keyId: small,
      value: bytes,
      start: small,
      end: small,
      position: small,
    });
    const leaf = fc.record({
      operation: fc.constantFrom(SET_, PROP, GOT_PROP, REPORT),
      ids: fc.array(small, { maxLength: 4 }),
      selectors: fc.array(selector, { maxLength: 2 }),
      dataType: fc.constantFrom(0x112, 0x113),
      bytes,
    });
    fc.assert(
      fc.property(leaf, (each) => {
        const selectors = each.selectors
          .filter(({ position }) => position <= each.ids.length)
          .sort((a, b) => a.position - b.position);
        const { value, reason } = describeLeaf(given, { ...each, selectors, classId: LFB });
        return (value === undefined) !== (reason === undefined);
      }),
      { seed: 2, numRuns: 4000 },
    );
  });

  it("keeps the numbers of an unknown class, and does not read a result", () => {
    expect(describeLeaf(given, { classId: 77, operation: 1, ids: [1, 2] })).toMatchObject({
      className: undefined,
      path: "1.2",
      reason: "no library defines class 77",
    });
    expect(
      describeLeaf(given, { classId: 2, operation: 3, ids: [5], dataType: 0x114, bytes: new Uint8Array(4) }),
    ).toMatchObject({ path: "CEHDI", value: undefined, reason: undefined });
  });

  it("reads the FEPO's event, and a whole FEPO with or without its capabilities", () => {
    const read = (operation, ids, text) =>
      describeLeaf(given, { classId: 2, operation, ids, dataType: 0x112, bytes: fromHex(text) });
    expect(read(11, [61, 1], words(CE))).toMatchObject({ path: "events.PrimaryCEDown", value: { LastCEID: CE } });
    const whole = "01 00000002 000000 01120004 00 00007530 00 000001f4 40000001 0000 01120004 00 000493e0 00 00000000";
    expect(Object.keys(read(9, [], whole).value)).toHaveLength(13);
    expect(read(9, [], `${whole} 0000 01120009 00000000 01 000000 01120004`).value).toMatchObject({
      FEHI: 500,
      SupportableVersions: rows({ 0: 1 }),
    });
    expect(read(9, [], `${whole} 0000 01120004`).reason).toMatch(/^HACapabilities/);
  });
});

describe.skipIf(noCorpus)("real traffic", () => {
  const pathsOf = (given, file, frame) =>
    readPaths(given, fromHex(corpusJson("forces/expected.json")[file].find((each) => each.frame === frame).hex));

  it("has its FE Object and FEPO values named", () => {
    const [selectors] = pathsOf(model, "forces1.pcap", 1);
    expect([selectors.path, selectors.value.size, selectors.value.get(22)]).toEqual([
      "LFBSelectors",
      23,
      { LFBClassID: 19, LFBInstanceID: 1 },
    ]);
    expect(pathsOf(model, "forces3.pcap", 121).map((each) => `${each.path}=${each.value}`)).toEqual([
      "MulticastFEIDs.2=2",
      "MulticastFEIDs.1=2",
    ]);
  });

  it("is not guessed at where it predates RFC 6956", () => {
    const base = parseLibrary(corpusBytes("lfb/rfc6956-BaseLFBLibrary.xml"), {
      resolve: () => corpusBytes("lfb/rfc6956-BaseTypeLibrary.xml"),
    });
    const misfit = { value: undefined, reason: expect.any(String), data: { kind: "fullData" } };
    expect(pathsOf(createModel([base]), "forces2.pcap", 43)).toMatchObject([misfit, misfit]);
  });
});
