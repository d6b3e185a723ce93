// LFB XML: parseLibrary throws only LibraryError, and a library that it takes can be used. An input is a document:
// examples/use-cases.xml, with whole elements dropped, repeated, moved, renamed or brought in, and texts replaced.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createModel, ForwardingElement, LibraryError, parseLibrary, readPaths } from "../../../bindings/lfb/index.js";
import { dice } from "../../support/packets.js";
import { mutateOctets } from "../mutate.js";
import { CE, FE, randomRequest } from "../schema.js";
import { ACCEPTED, attempt, CONTROL_CODE, diceOf, REFUSED, type Target } from "../target.js";

const component = (id, type) => `<component componentID="${id}"><name>n${id}</name><synopsis/>${type}</component>`;
const UINT = "<typeRef>uint32</typeRef>";

/** What may stand for a type (RFC 5812 §4.5). */
const TYPES = [
  `<atomic><baseType>uchar</baseType><rangeRestriction><allowedRange min="1" max="9"/></rangeRestriction>
   <specialValues><specialValue value="1"><name>one</name></specialValue></specialValues></atomic>`,
  `<array type="fixed-size" length="3">${UINT}</array>`,
  `<array maxLength="2"><struct>${component(1, UINT)}</struct>
   <contentKey contentKeyID="1"><contentKeyField>n1</contentKeyField></contentKey></array>`,
  `<union>${component(1, UINT)}${component(2, "<typeRef>string[4]</typeRef>")}</union>`,
  `<struct><derivedFrom>Added</derivedFrom>${component(7, `<optional/>${UINT}`)}</struct>`,
  "<alias>uint32</alias>",
  `${UINT}<defaultValue>1</defaultValue>`,
];

/** What the example lacks, each before the tag that it goes before. */
const ADDITIONS = [
  [/<LFBClassDefs>|<dataTypeDefs>/, '<load library="FEPO"/>'],
  [/<\/components>/, component(90, `<array><struct>${component(1, UINT)}</struct></array>`)],
  [
    /<\/LFBClassDef>/,
    `<capabilities><capability componentID="80"><name>able</name>${UINT}</capability></capabilities>`,
  ],
  [
    /<\/LFBClassDef>/,
    `<events baseID="70"><event eventID="1"><name>moved</name>
    <eventTarget><eventField>table2</eventField><eventSubscript>row</eventSubscript></eventTarget><eventChanged/>
    <eventReports><eventReport><eventField>table2</eventField><eventSubscript>row</eventSubscript></eventReport></eventReports>
    </event></events>`,
  ],
  [
    /<\/LFBClassDefs>/,
    `<LFBClassDef LFBClassID="1001"><name>Child</name><version>1.0</version>
    <derivedFrom>FEPO</derivedFrom><components>${component(91, UINT)}</components></LFBClassDef>`,
  ],
];
const DATA_TYPE = `<dataTypeDef><name>Added</name><struct>${component(1, UINT)}</struct></dataTypeDef>`;

const TEXTS = `0 1 -1 2 255 65536 4294967295 4294967296 18446744073709551616 1e9 0x10 1.5 NaN true __proto__ constructor
  toString Added Child FEPO string string[0] byte[65536] byte[4294967295] octetstring[16] float32 int64 boolean n1 n1.n1
  read-reset write-only trigger-only fixed-size &#x9b; &#x202e; &amp; &unknown; <![CDATA[x]]> é`.split(/\s+/);

/** The spans of the whole elements. */
function elementsOf(text: string): [number, number][] {
  const [spans, open] = [[], []];
  for (const { 0: tag, index } of text.matchAll(/<[\w/][^<>]*>/g)) {
    if (tag[1] === "/") spans.push([open.pop() ?? 0, index + tag.length]);
    else if (tag.endsWith("/>")) spans.push([index, index + tag.length]);
    else open.push(index);
  }
  return spans;
}

function mutateXml(text: string, roll): string {
  const splice = ([start, end], part) => text.slice(0, start) + part + text.slice(end);
  const matches = (pattern) => [...text.matchAll(pattern)].map(({ 0: found, index }) => [index, index + found.length]);
  const spanOf = (pattern) => roll.pick(matches(pattern)) ?? [0, 0];
  const word = /(?<=>)[^<>\s]+(?=<)|(?<==")[^"]*/g;
  const how = roll.int(0, 9);
  if (how < 2) return splice(spanOf(/<typeRef>[^<]*<\/typeRef>/g), roll.pick(TYPES));
  if (how < 4) return splice(spanOf(word), roll.pick(TEXTS));
  if (how === 4) return splice(spanOf(word), text.slice(...spanOf(word)));
  if (how === 5) return splice(spanOf(/(?<=<component)(?= )/g), ` access="${roll.pick(TEXTS)}"`);
  const spans = elementsOf(text);
  const [span, other] = [roll.pick(spans) ?? [0, 0], text.slice(...(roll.pick(spans) ?? [0, 0]))];
  return splice(span, ["", text.slice(...span).repeat(2), other, text.slice(...span) + other][how - 6]);
}

function use(library, roll): void {
  const model = createModel([library]);
  // An instance may be too large for the element, and a library may redefine the core classes past use.
  const { value: fe } = attempt(
    () => new ForwardingElement({ id: FE, controllers: [CE], libraries: [library] }),
    RangeError,
    LibraryError,
  );
  for (const { id } of fe ? library.classes : []) {
    attempt(() => fe.addInstance(id, 1), RangeError);
    for (let left = 3; left > 0; left--) {
      readPaths(model, fe.handle(randomRequest(model, [id], roll)));
    }
  }
}

export function xml(random): Target {
  const roll = dice(random);
  const plain = readFileSync("examples/use-cases.xml", "utf8").replace(
    /<!--.*?-->|<synopsis>.*?<\/synopsis>|\n */gs,
    " ",
  );
  const example = plain.includes("</dataTypeDefs>")
    ? plain.replace("</dataTypeDefs>", `${DATA_TYPE}$&`)
    : plain.replace("<LFBClassDefs>", `<dataTypeDefs>${DATA_TYPE}</dataTypeDefs>$&`);
  return {
    make() {
      let text = example;
      for (const [before, addition] of ADDITIONS) if (roll.chance(0.4)) text = text.replace(before, `${addition}$&`);
      for (let left = roll.int(1, 4); left > 0; left--) text = mutateXml(text, roll);
      const bytes = roll.chance(0.05) ? Buffer.from(`\ufeff${text}`, "utf16le") : Buffer.from(text);
      return roll.chance(0.1) ? mutateOctets(bytes, roll) : bytes;
    },

    check(bytes) {
      const { value: library, error } = attempt(() => parseLibrary(bytes), LibraryError);
      for (const text of error ? [error.message] : library.warnings) assert.doesNotMatch(text, CONTROL_CODE);
      if (error) return REFUSED;
      use(structuredClone(library), diceOf(bytes));
      return ACCEPTED;
    },
  };
}
