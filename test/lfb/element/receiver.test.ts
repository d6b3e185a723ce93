import { describe, expect, it } from "vitest";
import { decodeMessage, listPaths } from "../../../bindings/forces/index.js";
import { ForwardingElement, parseLibrary, readPaths } from "../../../bindings/lfb/index.js";
import { APPENDIX_D } from "../../forces/appendix-d.js";
import { fromHex, hex, seededRandom } from "../../support/bytes.js";
import { corpusBytes, corpusJson, noCorpus } from "../../support/corpus.js";
import {
  byRange,
  CE,
  components,
  DEL,
  FE,
  full,
  GET,
  ilv,
  LFB,
  leaves,
  message,
  path,
  rows,
  SET,
  select,
  setUp,
  sparse,
  useCases,
  words,
} from "../support.js";
import { pairs, table5, table6 } from "./fixtures.js";

describe("who is heard", () => {
  const write = SET(path([1], full(words(1))));

  it("has the FEPO's defaults (RFC 5810 §7.3.1)", () => {
    const fe = new ForwardingElement({ id: 9, controllers: [CE, CE + 1] });
    expect(fe.get(2, 1, "")).toEqual({
      ...{
        CurrentRunningVersion: 1,
        FEID: 9,
        MulticastFEIDs: rows({}),
        CEHBPolicy: 0,
        CEHDI: 30000,
        FEHBPolicy: 0,
        FEHI: 500,
      },
      ...{
        CEID: CE,
        BackupCEs: rows({ 0: CE + 1 }),
        CEFailoverPolicy: 0,
        CEFTI: 300000,
        FERestartPolicy: 0,
        LastCEID: 0,
      },
      ...{ SupportableVersions: rows({ 0: 1 }), HACapabilities: rows({}) },
    });
    expect(fe.handle(new Uint8Array(3))).toEqual([]);
  });

  it("refuses strangers and messages for others, whatever a CE has written", () => {
    const { config, get, notices } = setUp();
    const other = CE + 1;
    const writes = SET(
      path([8], full(words(other))),
      path([9, 0], full(words(other))),
      path([3], full(words(0, 2, 1, 0xc0000005))),
      path([2], full(words(2))),
    );
    expect(config(writes, { lfb: 2, mode: 3 })).toEqual(["8 00", "9.0 00", "3 00", "2 0c"]);
    expect(config(SET(path([], sparse(ilv(2, words(2))))), { lfb: 2 })).toEqual([" 0c"]);
    expect(config(SET(path([4], full(words(2)))) + DEL(path([2])), { lfb: 1, mode: 3 })).toEqual(["4 00", "2 0c"]);
    notices.length = 0;
    expect(
      [{ from: other }, { to: 2 }, { to: 0xc0000006 }, { to: 0xfffffffd }].flatMap((header) => config(write, header)),
    ).toEqual([]);
    expect([get("foo1"), notices.map((each) => `${each.kind} ${each.resultCode}`)]).toEqual([
      0,
      ["refused 1", "refused 4", "refused 4", "refused 4"],
    ]);
    expect([FE, 0xc0000005, 0xfffffffe, 0xffffffff].flatMap((to) => config(write, { to }))).toEqual(
      Array(4).fill("1 00"),
    );
  });

  it("answers only a heartbeat with AlwaysACK, from its own ID", () => {
    const { fe } = setUp();
    const beat = (ack) => fe.handle(message(0x0f, "", { ack, mode: 0, to: 0xfffffffe })).map(hex);
    expect([0, 1, 2, 3].map(beat)).toEqual([[], [], [], [words(0x100f0006, FE, CE, 0, 77, 0x08000000)]]);
  });

  it("hands other messages to the host", () => {
    const { fe, notices } = setUp();
    expect([0x11, 0x02, 0x06, 0x14, 0x77].flatMap((type) => fe.handle(message(type, "")))).toEqual([]);
    expect(notices.map((each) => `${each.kind} ${each.message.type}`)).toEqual([
      "unhandled 17",
      "unhandled 2",
      "unhandled 6",
      "refused 20",
      "refused 119",
    ]);
  });

  it("answers a malformed request if its header is a CE's and asks for it", () => {
    const { fe, notices } = setUp();
    const cut = (type, header) => leaves(fe.handle(message(type, select(LFB, 1, write), header).subarray(0, 40)));
    expect([cut(3), cut(4, { ack: 0 }), cut(3, { ack: 1 }), cut(3, { from: CE + 1 }), cut(0x0f)]).toEqual([
      [" 02"],
      [" 02"],
      [],
      [],
      [],
    ]);
    expect(notices.map(({ kind }) => kind)).toEqual(Array(5).fill("malformed"));
  });

  it("sends EXTENDEDRESULT once a CE turns it on (RFC 7391 §3.2.3.1)", () => {
    const fepo = {
      id: 2,
      name: "FEPO",
      version: "1.2",
      components: components(["EResultAdmin", "uchar", { id: 16, defaultValue: 1 }]),
    };
    const { send, fe } = setUp({ ...useCases, classes: [...useCases.classes, fepo, { id: 1, name: "FEObject" }] });
    const result = (operations, header?) => listPaths(decodeMessage(send(3, operations, header)[0]))[0].data;
    expect(result(write)).toEqual({ kind: "result", code: 0 });
    expect(result(SET(path([16], full("02"))), { lfb: 2 })).toEqual({ kind: "extendedResult", code: 0 });
    expect(result(DEL(byRange([4], 0, 9)))).toEqual({
      kind: "extendedResult",
      code: 0x1f,
      cause: new TextEncoder().encode("the range holds no row"),
    });
    expect(result(DEL(path([1]))).cause).toHaveLength(32);
    fe.removeInstance(LFB, 1);
    expect(fe.get(1, 1, "")).toEqual({});
  });

  it("takes any change to a good request", () => {
    const { fe, set } = setUp();
    set("", { table2: pairs(0, 1, 2), table5, table6: table6(1, 2, 3) });
    const random = seededRandom(5);
    const pick = (count) => Math.floor(random() * count);
    const codes = new Set();
    for (let run = 0; run < 4000; run++) {
      const bytes = APPENDIX_D[pick(APPENDIX_D.length)].request.bytes.slice();
      for (let left = 1 + pick(2); left > 0; left--)
        bytes[pick(bytes.length) | pick(2)] = pick(2) ? pick(25) : pick(256);
      for (const each of readPaths(fe.model, fe.handle(bytes))) codes.add(each.resultCode ?? each.reason);
    }
    expect([...codes].filter((code) => typeof code === "string")).toEqual([]);
    expect(codes.size).toBeGreaterThan(12);
  });
});

describe.skipIf(noCorpus)("against the corpus", () => {
  it("answers a real CE as the real FE did", () => {
    const frames = new Map(corpusJson("forces/expected.json")["forces3.pcap"].map((each) => [each.frame, each.hex]));
    const fe = new ForwardingElement({ id: 2, controllers: [0x40000003] });
    for (const [request, response] of [
      [17, 19],
      [87, 88],
      [119, 121],
    ]) {
      expect(fe.handle(fromHex(frames.get(request))).map(hex)).toEqual([frames.get(response)]);
    }
  });

  it("dumps a new instance of every published class", () => {
    const files = [
      "rfc6956-BaseLFBLibrary",
      "rfc7391-FEPO-1.2",
      "rfc7729-SM",
      "rfc8013-IFE",
      "rfc5812-example-FrameLaser",
      "rfc5812-FEObject",
    ];
    const libraries = files.map((file) =>
      parseLibrary(corpusBytes(`lfb/${file}.xml`), { resolve: () => corpusBytes("lfb/rfc6956-BaseTypeLibrary.xml") }),
    );
    const fe = new ForwardingElement({ id: FE, controllers: [CE], libraries });
    for (const id of fe.model.classes.keys()) {
      fe.addInstance(id, 1);
      const [{ value, warnings }] = readPaths(fe.model, fe.handle(message(4, select(id, 1, GET(path([]))))));
      expect([Object.keys(value).length > 0 || id === 15, warnings]).toEqual([true, []]);
      expect(fe.get(id, 1, "")).toMatchObject(value);
    }
    expect([fe.get("EtherPHYCop", 1, "AdminStatus"), fe.get(2, 1, "EResultCapab")]).toEqual([2, rows({ 0: 1, 1: 2 })]);
  });
});
