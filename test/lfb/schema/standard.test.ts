import { describe, expect, it } from "vitest";
import { createModel, decodeValue, parseLibrary, resolvePath, standardLibrary } from "../../../bindings/lfb/index.js";
import { LibraryResolver } from "../../../bindings/lfb/schema/resolve-classes.js";
import { fromHex } from "../../support/bytes.js";
import { corpusBytes, noCorpus } from "../../support/corpus.js";
import { CE, setUp, useCases } from "../support.js";

describe("standardLibrary", () => {
  it("is off until it is chosen", () => {
    const versions = (model) => [...model.classes.values()].map(({ id, version }) => `${id} v${version}`).sort();
    expect(versions(createModel())).toEqual(["1 v1.0", "2 v1.0"]);
    expect(versions(createModel([standardLibrary("FEPO-1.1")]))).toEqual(["1 v1.0", "2 v1.1"]);
    expect(versions(createModel(["FEPO-1.2", "FEPO-1.1"].map(standardLibrary)))).toEqual(["1 v1.0", "2 v1.2"]);
    expect(createModel([standardLibrary("BaseLFBLibrary")]).classes.size).toBe(17);
  });

  it("reads a row of RFC 6956's prefix table, within its ranges", () => {
    const { ids, type } = resolvePath(createModel([standardLibrary("BaseLFBLibrary")]), 10, "IPv4PrefixTable.3");
    const read = (text) => decodeValue(type, { kind: "fullData", value: fromHex(text) });
    expect(ids).toEqual([1, 3]);
    expect(read("c0000200 18 01 00 00 00000007").value).toEqual({
      IPv4Address: Uint8Array.of(192, 0, 2, 0),
      Prefixlen: 24,
      ECMPFlag: true,
      DefaultRouteFlag: false,
      Reserved: 0,
      HopSelector: 7,
    });
    expect(read("c0000200 21 01 00 00 00000007").reason).toMatch(/33 is outside/);
  });

  it("gives an element the FEPO of RFC 7391", () => {
    const { fe } = setUp(useCases, { libraries: [useCases, standardLibrary("FEPO-1.2")] });
    expect(fe.get(2, 1, "")).toMatchObject({ CEID: CE, HAMode: 0, EResultAdmin: 1 });
  });

  it("makes a new copy each time, and names the choices", () => {
    standardLibrary("BaseTypeLibrary").dataTypes[0].name = "Changed";
    expect(standardLibrary("BaseTypeLibrary").dataTypes[0].name).toBe("IEEEMAC");
    expect(() => standardLibrary("constructor")).toThrow(
      'name must be one of BaseTypeLibrary, BaseLFBLibrary, FEPO-1.1, FEPO-1.2, not "constructor"',
    );
  });

  /** All that a library means but its ports and its prose. */
  function meaning(library) {
    const { scope, classes } = new LibraryResolver().resolve(library);
    const byName = (definitions = [], resolve) => new Map(definitions.map((each) => [each.name, resolve(each)]));
    return {
      name: library.name,
      loads: (library.loads ?? []).map(({ name }) => name),
      frames: library.frames ?? [],
      types: byName(library.dataTypes, ({ name }) => scope.resolve(name)),
      metadata: byName(library.metadata, ({ id, type }) => [id, scope.resolve(type, { what: "metadata" })]),
      events: byName(library.classes, ({ events = [] }) => events),
      classes,
    };
  }

  it.skipIf(noCorpus).each([
    ["BaseTypeLibrary", "rfc6956-BaseTypeLibrary.xml"],
    ["BaseLFBLibrary", "rfc6956-BaseLFBLibrary.xml"],
    ["FEPO-1.1", "rfc7121-FEPO-1.1.xml"],
    ["FEPO-1.2", "rfc7391-FEPO-1.2.xml"],
  ])("holds %s to %s", (name, file) => {
    const resolve = () => corpusBytes("lfb/rfc6956-BaseTypeLibrary.xml");
    const published = parseLibrary(corpusBytes(`lfb/${file}`), { resolve });
    for (const component of published.classes.flatMap(({ components }) => components)) {
      if (component.access === "read-write") delete component.access;
    }
    expect(meaning(standardLibrary(name))).toEqual(meaning(published));
  });
});
