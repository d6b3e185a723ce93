// The declarations are judged by the TypeScript compiler. A line that ends in "// wrong" must be an error, and no other.

import { readdirSync } from "node:fs";
import { dirname } from "node:path";
import ts from "typescript";
import { describe, expect, it, onTestFinished } from "vitest";
import { routewire, temporaryFile } from "../support/command.js";
import { corpusPath, noCorpus } from "../support/corpus.js";

const OPTIONS = {
  strict: true,
  exactOptionalPropertyTypes: true,
  noUnusedLocals: false,
  lib: ["lib.es2020.d.ts"],
  skipDefaultLibCheck: true,
  types: [],
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  target: ts.ScriptTarget.ES2020,
};
const onDisk = new Map();

/** Compiles `uses` against the command's output, and returns the names that the output exports. */
async function compile(args, uses = "", file = "types.d.ts") {
  const { out, status, err } = await routewire(["types", ...args]);
  expect(status, err).toBe(0);
  const files = { [`/${file}`]: out, "/uses.ts": `import type * as T from "./types"; ${uses}` };
  const host = ts.createCompilerHost(OPTIONS);
  const { fileExists, getSourceFile } = host;
  host.fileExists = (name) => name in files || fileExists(name);
  host.getSourceFile = (name, version) => {
    if (name in files) return ts.createSourceFile(name, files[name], version);
    return onDisk.get(name) ?? onDisk.set(name, getSourceFile(name, version)).get(name);
  };
  const program = ts.createProgram(Object.keys(files), OPTIONS, host);
  const lineOf = ({ file, start }) => file.text.split("\n")[file.getLineAndCharacterOfPosition(start).line];
  const errors = Object.keys(files).flatMap((name) => ts.getPreEmitDiagnostics(program, program.getSourceFile(name)));
  expect([...new Set(errors.map(lineOf))]).toEqual(uses.split("\n").filter((line) => line.endsWith("// wrong")));
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(`/${file}`)));
  return { out, names: exported.map(({ name }) => name).sort() };
}

const def = (name, body) => `<dataTypeDef><name>${name}</name>${body}</dataTypeDef>`;
const ref = (name) => `<typeRef>${name}</typeRef>`;
const part = (id, name, body) => `<component componentID="${id}"><name>${name}</name>${body}</component>`;
const special = (base, name, value) =>
  `<atomic><baseType>${base}</baseType><specialValues><specialValue value="${value}"><name>${name}</name></specialValue></specialValues></atomic>`;
const xml = (types, name = "T", head = "") =>
  temporaryFile(
    "t.xml",
    `<LFBLibrary provides="${name}">${head}<dataTypeDefs>${types.join("")}</dataTypeDefs></LFBLibrary>`,
  );

const EVERY_KIND = [
  def(
    "Port",
    `<struct>${part(1, "name", ref("string[16]"))}${part(2, "octets", `<optional/>${ref("uint64")}`)}</struct>`,
  ),
  def("State", special("uchar", "Up", 1)),
  def("Wider", special("State", "Down", 2)),
  def("Word", special("string", "Greeting", "hello")),
  def("Either", `<union>${part(1, "a", ref("float32"))}${part(2, "b", `<optional/>${ref("boolean")}`)}</union>`),
  def("Link", "<alias>Port</alias>"),
  def("Ports", `<array maxLength="8">${ref("Port")}</array>`),
  def("Pair", `<array type="fixed-size" length="2">${ref("octetstring[4]")}</array>`),
  def(
    "Fast",
    `<struct><derivedFrom>Port</derivedFrom>${part(2, "octets", ref("uint64"))}${part(3, "state", ref("State"))}</struct>`,
  ),
  def("Slow", `<derivedFrom>Port</derivedFrom><struct>${part(3, "delay", ref("int16"))}</struct>`),
  def("Trunks", `<derivedFrom>Ports</derivedFrom><array><struct>${part(3, "vlan", ref("uint16"))}</struct></array>`),
];

describe("routewire types", () => {
  it("makes a wrong route a compile error, and a right one a value of the package's", async () => {
    const { out } = await compile(
      ["BaseLFBLibrary"],
      `import type { Value, ValueInput } from "${process.cwd()}/bindings/lfb/schema/types";
      const route = { IPv4Address: new Uint8Array(4), Prefixlen: 24, ECMPFlag: false, DefaultRouteFlag: false, Reserved: 0, HopSelector: 1 };
      const table: T.IPv4PrefixTableType = new Map([[7, route]]);
      const given: ValueInput = table;
      const length: number | undefined = (table as Value as T.IPv4PrefixTableType).get(7)?.Prefixlen;
      ({ ...route, Prefixlen: "24" }) satisfies T.IPv4PrefixInfoType; // wrong
      ({ ...route, IPv4Address: "192.0.2.0" }) satisfies T.IPv4PrefixInfoType; // wrong
      ({ ...route, ECMPFlag: 1 }) satisfies T.IPv4PrefixInfoType; // wrong
      ({ ...route, PrefixLen: 24 }) satisfies T.IPv4PrefixInfoType; // wrong
      ({ Prefixlen: 24 }) satisfies T.IPv4PrefixInfoType; // wrong
      table satisfies T.IPv6PrefixTableType; // wrong`,
    );
    expect(out).toContain("  /** uchar, 0 to 32 */\n  Prefixlen: number;\n");
    expect(out).not.toMatch(/\bimport\b/);
  });

  it("declares every kind of type as it is decoded", async () => {
    const { names } = await compile(
      [xml(EVERY_KIND)],
      `import type { ValueInput } from "${process.cwd()}/bindings/lfb/schema/types";
      const given = (value: T.Port | T.Either | T.Fast | T.Trunks | T.Pair): ValueInput => value;
      [{ name: "a" }, { name: new Uint8Array(1), octets: 1n }] satisfies T.Link[];
      ({ name: "a", octets: 1 }) satisfies T.Port; // wrong
      1 satisfies T.Wider;
      "Up" satisfies T.State; // wrong
      [{}, { a: 1.5 }, { b: true }] satisfies T.Either[];
      ({ a: 1, b: true }) satisfies T.Either; // wrong
      ({ a: true }) satisfies T.Either; // wrong
      undefined satisfies T.Either; // wrong
      [{ name: "a" }] satisfies T.Ports; // wrong
      new Map([[0, "text"]]) satisfies T.Pair; // wrong
      ({ name: "a", octets: 1n, state: 1 }) satisfies T.Fast;
      ({ name: "a", state: 1 }) satisfies T.Fast; // wrong
      ({ name: "a", delay: -1 }) satisfies T.Slow;
      ({ delay: -1 }) satisfies T.Slow; // wrong
      new Map([[0, { name: "a", vlan: 1 }]]) satisfies T.Trunks;
      new Map([[0, { vlan: 1 }]]) satisfies T.Trunks; // wrong`,
    );
    expect(names).toEqual("Either Fast Link Pair Port Ports Slow State Trunks Wider Word".split(" "));
  });

  it("declares what the encoders take with --input", async () => {
    await compile(
      ["--input", xml(EVERY_KIND)],
      `import type { ValueInput } from "${process.cwd()}/bindings/lfb/schema/types";
      const given = (value: T.Port | T.Either | T.Fast | T.Trunks | T.Pair): ValueInput => value;
      [1, 1n, "Up", "Down"] satisfies T.Wider[];
      "Down" satisfies T.State; // wrong
      [{ name: "a", octets: 1, vlan: 2 }] satisfies T.Trunks;
      [{ vlan: 2 }] satisfies T.Trunks; // wrong
      new Map([[5, { name: "a" }]]) satisfies T.Ports;`,
    );
  });

  it.each(["types.ts", "types.d.ts"])("keeps names and synopses as text in %s", async (file) => {
    const keywords = [];
    for (let kind = ts.SyntaxKind.FirstKeyword; kind <= ts.SyntaxKind.LastKeyword; kind++)
      keywords.push(ts.tokenToString(kind));
    const kept = [
      ...keywords,
      "Map",
      "Map_",
      "Uint8Array",
      "Omit",
      "OneOf",
      "Table",
      "a_b",
      "Größe",
      "__proto__",
    ].filter((name) => name !== "string" && name !== "boolean");
    const synopsis = "<synopsis>*/ export type Extra = 1; /* \u202e **// @ts-nocheck</synopsis>";
    const fields = ['x": 1; "y', "\\", "__proto__", "new", "2"].map((name, at) =>
      part(at + 1, name, synopsis + ref("char")),
    );
    const types = [
      ...["a-b", "a.b", "9", "X = 1; export type Y"].map((name) => def(name, ref("char"))),
      ...kept.map((name) => def(name, ref("byte[1]"))),
      def("Uses", `<struct>${kept.map((name, at) => part(at + 1, name, ref(name))).join("")}</struct>`),
      def("Odd", `${synopsis}<array><struct>${fields.join("")}</struct></array>`),
      def("Said", special("uchar", '*/" | string | "', 1)),
    ];
    const { names, out } = await compile(
      ["--input", xml(types, "*/ T")],
      `[{ 'x": 1; "y': 1, "\\\\": 1, ["__proto__"]: 1, new: 1, 2: 1 }] satisfies T.Odd;
      '*/" | string | "' satisfies T.Said;
      "other" satisfies T.Said; // wrong
      [new Uint8Array(1)] satisfies (T.Map & T.class & T.Uint8Array & T.a_b & T.Uses[keyof T.Uses])[];
      1 satisfies T.Uses["number"]; // wrong
      1 satisfies T.a_b_2;`,
      file,
    );
    expect(names).toEqual([...kept, "Uses", "Odd", "Said", "a_b_2", "a_b_3", "_9", "X___1__export_type_Y"].sort());
    expect(out).not.toMatch(/\u202e|[^\\]@/);
  });

  it("writes a type once if libraries repeat it, and tells two types of one name apart", async () => {
    const first = xml([def("Same", ref("char")), def("Row", ref("char"))], "First");
    const second = xml(
      [def("Same", ref("char")), def("Row", ref("boolean")), def("Rows", `<array>${ref("Row")}</array>`)],
      "Second",
    );
    const user = xml([def("Mine", ref("Row"))], "User", '<load library="First"/>');
    const { names } = await compile(
      [user, second, first],
      "1 satisfies T.Mine; new Map([[0, true]]) satisfies T.Rows;",
    );
    expect(names).toEqual(["Mine", "Row", "Rows", "Same", "Second_Row"]);
  });

  it("gives a module for a library with no types, and nothing for a broken one", async () => {
    expect((await compile([xml([])])).names).toEqual([]);
    const { status, out, err } = await routewire(["types", "-"], {
      input: '<LFBLibrary provides="T">\n<load/></LFBLibrary>',
    });
    expect([status, out, err]).toEqual([2, "", "routewire: -: T, line 2: <load> needs the attribute library\n"]);
  });

  it.skipIf(noCorpus)("declares all the published libraries together", async () => {
    const files = readdirSync(corpusPath("lfb")).map((name) => corpusPath(`lfb/${name}`));
    const { names } = await compile(files, "({ LFBClassID: 1, LFBInstanceID: 1 }) satisfies T.LFBSelectorType;");
    expect(names).toEqual(expect.arrayContaining(["IPv6NextHopTableType", "ExtendedResultType", "IFEInfo"]));
  });
});

describe("a library that is chosen by name", () => {
  // A Config that sets row 3 of the IPv4PrefixTable of class 10.
  const input =
    "10030012 40000001 00000001 0000000000000001 f8400000 10000030 0000000a 00000001 00010024" +
    "01100020 00000002 00000001 00000003 01120010 c0000200 18000000 00000007";

  it("names a message's data only when --lfb asks for it", async () => {
    expect((await routewire(["decode", "-"], { input })).out).not.toContain("Prefixlen");
    const { out, status } = await routewire(["decode", "-", "--lfb", "BaseLFBLibrary", "--lfb", "FEPO-1.2"], { input });
    expect(status).toBe(0);
    expect(out).toMatch(/IPv4PrefixTable\.3.*IPv4Address: 192\.0\.2\.0\s+Prefixlen: 24/s);
  });

  it("is found for a <load>, unless a file provides it", async () => {
    const user = xml([def("Mine", ref("IPv4Addr"))], "User", '<load library="BaseTypeLibrary"/>');
    await compile([user], "new Uint8Array(4) satisfies T.Mine;");
    await compile([user, xml([def("IPv4Addr", ref("uint32"))], "BaseTypeLibrary")], "1 satisfies T.Mine;");
  });

  it("gives way to a file of that name", async () => {
    const before = process.cwd();
    process.chdir(dirname(temporaryFile("FEPO-1.2", '<LFBLibrary provides="Mine"/>')));
    onTestFinished(() => process.chdir(before));
    expect((await routewire(["types", "FEPO-1.2"])).out).not.toContain("export type");
  });

  it("lists the names when it is misspelt", async () => {
    expect(await routewire(["types", "FEPO-1.3"])).toMatchObject({
      status: 2,
      err: expect.stringMatching(/FEPO-1.3: no such file.*BaseTypeLibrary, BaseLFBLibrary, FEPO-1.1, FEPO-1.2/),
    });
  });
});
