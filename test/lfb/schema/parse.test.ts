import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { createModel, LibraryError, parseLibrary, resolvePath } from "../../../bindings/lfb/index.js";
import { builtInLibraries } from "../../../bindings/lfb/schema/built-in.js";
import { libraryName } from "../../../bindings/lfb/schema/parse-library.js";
import { amidJunk } from "../../support/bytes.js";
import { corpusBytes, corpusPath, noCorpus } from "../../support/corpus.js";
import { array, struct, typeOf, union, useCases, useCasesXml } from "../support.js";

const doc = (body, name = "T") => `<LFBLibrary provides="${name}">\n${body}\n</LFBLibrary>`;
const types = (...each) => `<dataTypeDefs>${each.join("\n")}</dataTypeDefs>`;
const def = (name, body) => `<dataTypeDef><name>${name}</name><synopsis/>${body}</dataTypeDef>`;
const ref = (name) => `<typeRef>${name}</typeRef>`;
const part = (id, name, body, attributes = "") =>
  `<component componentID="${id}" ${attributes}><name>${name}</name>${body}</component>`;
const classes = (...each) => `<LFBClassDefs>${each.join("\n")}</LFBClassDefs>`;
const lfb = (id, name, body) => `<LFBClassDef LFBClassID="${id}"><name>${name}</name>${body}</LFBClassDef>`;

describe("parseLibrary", () => {
  it("reads every construct into plain data", () => {
    const parsed = parseLibrary(
      doc(`<description>All of it</description>
      <frameDefs><frameDef><name>IP</name></frameDef></frameDefs>
      ${types(
        def(
          "dscp",
          `<atomic><baseType>uchar</baseType><rangeRestriction><allowedRange min="0" max="63"/></rangeRestriction>
          <specialValues><specialValue value="0x2e"><name> EF </name></specialValue></specialValues></atomic><defaultValue>EF</defaultValue>`,
        ),
        def("Base", `<struct>${part(1, "a", ref("dscp"), 'access="read-only"')}</struct>`),
        def(
          "More",
          `<struct><derivedFrom>Base</derivedFrom>${part(7, "b", `<optional/>${ref("string[8]")}`)}</struct>`,
        ),
        def("Either", `<union>${part(1, "n", "<alias>uint16</alias>")}</union>`),
        def("Fixed", `<array type="fixed-size" length="4">${ref("byte[6]")}</array>`),
        def(
          "Bases",
          `<array maxlength="8">${ref("Base")}<contentKey contentKeyID="3"><contentKeyField> a </contentKeyField></contentKey></array>`,
        ),
        def("Mores", `<derivedFrom>Bases</derivedFrom><array maxLength="9">${ref("More")}</array>`),
      )}
      <metadataDefs><metadataDef><name>M</name><metadataID>5</metadataID>${ref("Fixed")}</metadataDef></metadataDefs>
      ${classes(
        lfb(
          9,
          "C",
          `<synopsis>A  class</synopsis><version>1.0</version>
          <inputPorts><inputPort group="true"><name>In</name><expectation><frameExpected><ref>IP</ref></frameExpected>
            <metadataExpected><one-of><ref>M</ref></one-of></metadataExpected></expectation></inputPort></inputPorts>
          <outputPorts><outputPort><name>Out</name><product/></outputPort></outputPorts>
          <components>${part(1, "t", ref("Mores"))}</components>
          <capabilities><capability componentID="30"><name>cap</name>${ref("boolean")}</capability></capabilities>
          <events baseID="60"><event eventID="2"><name>E</name>
            <eventTarget><eventField>t</eventField><eventSubscript>i</eventSubscript></eventTarget><eventBecomesEqualTo/>
            <eventReports><eventReport><eventField>cap</eventField></eventReport></eventReports></event></events>`,
        ),
        lfb(
          10,
          "D",
          `<derivedFrom version="1.0">C</derivedFrom><components>${part(2, "d", `${ref("dscp")}<defaultValue>5</defaultValue>`)}</components>`,
        ),
      )}`),
    );
    expect(structuredClone(parsed)).toStrictEqual(parsed);
    expect(parsed).toMatchObject({
      name: "T",
      frames: ["IP"],
      metadata: [{ id: 5, name: "M", type: "Fixed" }],
      warnings: [],
    });
    expect(parsed.dataTypes.map(({ type }) => type)).toEqual([
      {
        kind: "atomic",
        baseType: "uchar",
        ranges: [{ min: "0", max: "63" }],
        specialValues: [{ name: "EF", value: "0x2e" }],
      },
      struct(["a", "dscp", { access: "read-only" }]),
      { kind: "struct", derivedFrom: "Base", components: [{ id: 7, name: "b", type: "string[8]", optional: true }] },
      union(["n", { kind: "alias", target: "uint16" }]),
      array("byte[6]", { length: 4, keys: [] }),
      array("Base", { maxLength: 8, keys: [{ id: 3, fields: ["a"] }] }),
      array("More", { maxLength: 9, keys: [] }),
    ]);
    expect(parsed.classes[0]).toMatchObject({
      synopsis: "A class",
      inputPorts: [{ name: "In", group: true, frames: ["IP"], metadata: ["M"] }],
      outputPorts: [{ name: "Out", group: false }],
      events: [{ id: 2, name: "E", target: ["t", "i"], condition: "becomesEqualTo", reports: [["cap"]] }],
    });
    const model = structuredClone(createModel([parsed]));
    const derived = model.classes.get(10);
    expect(derived.type.components.map(({ name }) => name)).toEqual(["t", "d", "cap"]);
    expect([derived.eventBaseId, derived.events.get(2).subscripts]).toEqual([60, 1]);
    expect(resolvePath(model, "D", "t.3.b").ids).toEqual([1, 3, 7]);
    expect([...resolvePath(model, "D", "t").type.keys.keys()]).toEqual([3]);
    expect(["t.0.a", "d"].map((at) => resolvePath(model, "D", at).type.defaultValue)).toEqual([46, 5]);
  });

  const text = doc(types(def("Größe", ref("uint32"))));
  const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\r\n${text}`;
  it.each([
    ["text with a BOM", `\ufeff${declared("UTF-8")}`],
    ["text with blank lines first", `\n\n  ${declared("UTF-8")}`],
    ["namespace prefixes", text.replace(/<(\/?)/g, "<$1lfb:")],
    ["UTF-8 in a pooled Buffer", amidJunk(Buffer.from(text))],
    ["UTF-8 with a BOM", Buffer.from(`\ufeff${declared("ISO-8859-1")}`)],
    ["UTF-8 that claims UTF-16", Buffer.from(declared("utf-16"))],
    ["UTF-16LE", Buffer.from(`\ufeff${declared("UTF-8")}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16LE with no BOM", Buffer.from(text, "utf16le")],
    ["UTF-16BE with no BOM", Buffer.from(text, "utf16le").swap16()],
    ["declared Latin-1", Buffer.from(declared("ISO-8859-1"), "latin1")],
  ])("reads %s", (_, source) => {
    expect(parseLibrary(source).dataTypes[0].name).toBe("Größe");
  });

  it.each([
    [doc("<a>\n</b>"), /line 3: broken XML/],
    [`\r\n\r${doc("<a")}`, /line 5: broken XML/],
    ["", /line 1: broken XML/],
    [`<!DOCTYPE a [<!ENTITY e SYSTEM "other.xml">]>\n${doc("&e;")}`, /line 3: broken XML.*&e;/],
    [Buffer.from(text, "latin1"), /line 2: not valid UTF-8/],
    [Buffer.from(declared("EBCDIC")), /"EBCDIC" is not supported/],
    [Uint8Array.of(0xff, 0xfe, 0, 0, 60, 0, 0, 0), /"UTF-32" is not supported/],
    ["<html/>", /root element is "html"/],
    ["<LFBLibrary/>", /needs the attribute provides/],
    [doc("<a>".repeat(200) + "</a>".repeat(200)), /line 2: .*limit of 128 levels/],
    ["<a>".repeat(65_536), /limit of 128 levels/],
    ["<a>".repeat(65_537), /limit is 65536/],
    [`<a${' b=""'.repeat(65_536)}/>`, /limit is 65536/],
    [" ".repeat(4_194_305), /limit is 4194304/],
    [doc(types(def("A", ref("uint32")), def("B", ref("uint33")))), /^T, line 3: type "B": unknown type "uint33"$/],
    [doc(types(def("A", ref("B")), def("B", `<array>${ref("A")}</array>`))), /line 2: .*cycle of types: A -> B -> A/],
    [
      doc(types(def("A", `<struct>${part(1, "x", ref("char"))}\n${part(1, "y", ref("char"))}</struct>`))),
      /line 3: .*"y": duplicate componentID 1, already that of "x"/,
    ],
    [doc(types(def("A", ""))), /needs <typeRef> or <atomic>/],
    [doc(types(def("A", `${ref("char")}\n<struct/>`))), /line 3: .*already has <typeRef>/],
    [doc(types(def("A", `<array type="big">${ref("char")}</array>`))), /unknown array type "big"/],
    [doc(types(def("A", `<array type="fixed-size">${ref("char")}</array>`))), /needs the attribute length/],
    [doc(classes(lfb("one", "A", ""))), /LFBClassID must be an integer, not "one"/],
    [doc(classes(lfb("-1", "A", ""))), /LFBClassID must be an integer from 0 to 4294967295, not -1/],
    [doc(types(def("A\u009b\u202e", ref("char")))), /"A\\u009b\\u202e": a name must have/],
  ])("refuses bad XML (%#)", (source, message) => {
    expect(() => parseLibrary(source)).toThrow(LibraryError);
    expect(() => parseLibrary(source)).toThrow(message);
  });

  it("gives the library and the line as fields", () => {
    expect(() => parseLibrary(doc(types(def("B", ref("?")))))).toThrow(
      expect.objectContaining({ library: "T", line: 2 }),
    );
  });

  it("warns of what it reads past", () => {
    const { warnings } = parseLibrary(
      doc(
        classes(
          lfb(
            9,
            "C",
            `<components>${part(1, "t", `<optinal/><array length="3">${ref("char")}</array>`, 'access="read-only read-reset"')}</components>
      <inputPorts><inputPort><name>In</name><expectation><frameExpected><ref>F</ref></frameExpected><metadataExpected><ref>M</ref></metadataExpected></expectation></inputPort></inputPorts>
      <events><event eventID="1"><name>E</name><eventTarget><eventField>u</eventField></eventTarget><eventChanged/></event></events>`,
          ),
        ),
      ),
    );
    const expected = [
      /length has no meaning/,
      /only "read-only" counts/,
      /"optinal" has no meaning/,
      /line 4: .*unknown field "u"/,
      /no baseID/,
      /frame type "F"/,
      /metadata "M"/,
    ];
    expect(warnings).toEqual(expected.map((each) => expect.stringMatching(each)));
  });

  it("warns of an attribute or a derivedFrom that it cannot use", () => {
    const one = `<struct>${part(1, "a", ref("char"), 'acess="read-only" xml:lang="en" xmlns:x="y" xsi:nil="false"')}</struct>`;
    const body = types(
      def("A", one),
      def("B", `<array max-length="3">${ref("char")}</array>`),
      def("C", `<derivedFrom>A</derivedFrom>${ref("char")}`),
      def("D", "<derivedFrom>B</derivedFrom><struct><derivedFrom>A</derivedFrom></struct>"),
      def("E", "<derivedFrom>A</derivedFrom><struct/>"),
    );
    expect(parseLibrary(doc(body)).warnings).toEqual([
      'T, line 2: the attribute "acess" has no meaning in <component>',
      'T, line 3: the attribute "max-length" has no meaning in <array>',
      'T, line 4: type "C": derivedFrom "A" has no meaning beside this type (RFC 5812 §4.5.7)',
      'T, line 5: type "D": derivedFrom "B" has no meaning beside this type (RFC 5812 §4.5.7)',
    ]);
  });

  it("limits a library's name and its warnings", () => {
    const { warnings } = parseLibrary(doc("<x/>".repeat(250), "n".repeat(256)));
    expect([warnings.length, warnings[100].slice(256)]).toEqual([101, ": 150 more, past the limit of 100 warnings"]);
    expect(() => parseLibrary(doc("", "n".repeat(257)))).toThrow(
      /^line 1: library "n+\.\.\.": a name must have 1 to 256/,
    );
    for (const name of ["", "a\u001b", "n".repeat(257)]) expect(() => createModel([{ name }])).toThrow(LibraryError);
  });

  it("counts key fields among the values that a type starts with", () => {
    const keys = Array.from({ length: 16 }, (_, id) => ({ id, fields: ["*"] }));
    const big = array("uint32", { length: 20_000 });
    // 17 copies of 20,008 values, and a table with 16 keys.
    expect(() => typeOf(array(big, { length: 1, keys }))).toThrow(/starts with 340272 values/);
  });

  it.each(["2001:db8::1::", "1:2:3", "0a:f:f", "a-b"])("refuses %s as octets", (defaultValue) => {
    expect(() => typeOf("A", [{ name: "A", type: "octetstring[16]", defaultValue }])).toThrow(/is not a value/);
  });

  it("refuses a caller's mistakes", () => {
    expect(() => parseLibrary(5)).toThrow(new TypeError("source must be a string or a Uint8Array, not 5"));
    expect(() => parseLibrary(useCasesXml, { resolve: {} })).toThrow(/options.resolve must be a function/);
    expect(() => createModel([useCasesXml])).toThrow(/libraries\[0\] must be an object/);
    expect(() => createModel([{}])).toThrow(/library.name must be a string/);
  });
});

describe("load", () => {
  const load = (name) => `<load library="${name}" location="${name}.xml"/>`;
  const files = {
    Base: doc(
      `<frameDefs><frameDef><name>F</name></frameDef></frameDefs>${types(def("Port", ref("uint16")))}${classes(lfb(7, "Parent", `<components>${part(1, "p", ref("Port"))}</components>`))}`,
      "Base",
    ),
    Left: Buffer.from(doc(load("Base"), "Left")),
    Right: doc(load("Base"), "Right"),
    Loop: doc(load("T"), "Loop"),
    Broken: "\n<",
    Wrong: doc("", "Other"),
  };

  it("asks the resolver once for each library, and brings in their classes", () => {
    const asked = [];
    const resolve = (name, location) => asked.push(location) && files[name];
    const parsed = parseLibrary(
      doc(load("Left") + load("Right") + classes(lfb(8, "Child", "<derivedFrom>Parent</derivedFrom>"))),
      { resolve },
    );
    expect(asked).toEqual(["Left.xml", "Base.xml", "Right.xml"]);
    const model = createModel([parsed, parseLibrary(files.Base)]);
    expect([7, 8].map((id) => resolvePath(model, id, "p").type.size)).toEqual([2, 2]);
  });

  it("takes a parsed library, and has the built-in ones", () => {
    const resolve = (name) => (name === "UseCases" ? useCases : undefined);
    const parsed = parseLibrary(
      doc(load("UseCases") + load("FEObject") + types(def("A", ref("Row1")), def("B", ref("LFBLinkType")))),
      { resolve },
    );
    expect(parsed.loads.map(({ name }) => name)).toEqual(["UseCases", "FEObject"]);
  });

  it.each([
    ["Missing", /T, line 2: it loads the library "Missing", which was not given/],
    ["Loop", /cycle of loads: T -> Loop -> T/],
    ["Broken", /^Broken, line 2: broken XML/],
    ["Wrong", /loads "Wrong", but was given "Other"/],
  ])("names what is wrong with %s", (name, message) => {
    expect(() => parseLibrary(doc(load(name)), { resolve: (each) => files[each] })).toThrow(message);
  });

  it("opens nothing by itself, and stops a resolver that never ends", () => {
    const source = doc('<load library="UseCases" location="examples/use-cases.xml"/>');
    expect(() => parseLibrary(source)).toThrow(/was not given/);
    expect(libraryName(source)).toBe("T");
    expect(() => parseLibrary(source, { resolve: (name) => doc(load(`${name}x`), name) })).toThrow(/limit of 64/);
  });
});

describe.skipIf(noCorpus)("the published libraries", () => {
  const read = (file) =>
    parseLibrary(corpusBytes(`lfb/${file}`), { resolve: () => corpusBytes("lfb/rfc6956-BaseTypeLibrary.xml") });

  it("all load, with a warning for each known defect", () => {
    const all = readdirSync(corpusPath("lfb")).map(read);
    expect(all).toHaveLength(9);
    const unknown = all.flatMap(({ warnings }) => warnings.map((warning) => /"([^"]+)"$/.exec(warning)[1]));
    expect(unknown.sort()).toEqual(["Arbitrary", "ExceptionID", "FrequencyInformation>", "L2PortID"]);
    // Classes 1 to 19 of the IANA registry, and the example's 255.
    expect(createModel(all).classes.size).toBe(20);
  });

  it.each([
    [2, "rfc5810-FEPO-1.0.xml"],
    [1, "rfc5812-FEObject.xml"],
  ])("hold the built-in class %i to %s", (id, file) => {
    const published = read(file);
    // Erratum 3487.
    if (id === 1) published.classes[0].components[6].access = "read-write";
    for (const component of published.classes[0].components)
      if (component.access === "read-write") delete component.access;
    expect(createModel().classes.get(id)).toEqual(createModel([published]).classes.get(id));
    expect(builtInLibraries()[id - 1].classes[0].events ?? []).toEqual(published.classes[0].events);
  });
});
