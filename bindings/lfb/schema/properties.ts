// The property structs of RFC 5812 §4.8 and RFC 7408 §2.5, resolved on first use.

import type { TypeDeclaration, TypeDefinition } from "./library.js";
import { LibraryResolver } from "./resolve-classes.js";
import { enumeration, numbered, type Row, struct } from "./shorthand.js";
import type { LfbType, StructType } from "./types.js";

type Subject = "base" | "array" | "string" | "octetstring" | "event" | "alias" | "LFB";

function derived(subject: Subject, ...rows: Row[]): TypeDefinition {
  const type: TypeDeclaration = { kind: "struct", derivedFrom: "baseElementProperties", components: numbered(2, rows) };
  return { name: `${subject}ElementProperties`, type };
}

function counters(...names: readonly string[]): Row[] {
  return names.map((name) => [name, "uint32"]);
}

function definitions(): TypeDefinition[] {
  return [
    { name: "accessPermissionValues", type: enumeration("None", "Read-Only", "Write-Only", "Read-Write") },
    { name: "baseElementProperties", type: struct(["accessibility", "accessPermissionValues"]) },
    derived("array", ...counters("entryCount", "highestUsedSubscript", "firstUnusedSubscript")),
    derived("string", ...counters("stringLength", "maxStringLength")),
    derived("octetstring", ...counters("octetstringLength", "maxOctetstringLength")),
    derived(
      "event",
      ["registration", "uint32"],
      ["threshold", "uint32", "optional"],
      ["eventHysteresis", "uint32", "optional"],
      ["eventCount", "uint32", "optional"],
      ["eventInterval", "uint32", "optional"],
    ),
    derived("alias", ...counters("targetLFBClass", "targetLFBInstance"), ["targetComponentPath", "octetstring[128]"]),
    {
      name: "LFBProperties",
      type: struct(
        ...counters("PacketsSentToCE", "SentErrorPacketsToCE", "BytesSentToCE", "SentErrorBytesToCE"),
        ...counters("PacketsReceivedFromCE", "ReceivedErrorPacketsFromCE"),
        ...counters("BytesReceivedFromCE", "ReceivedErrorBytesFromCE"),
      ),
    },
  ];
}

let resolved: Map<string, LfbType> | undefined;

/** The properties of an event, of an LFB, or of a kind of component. */
export function propertyStruct(subject: Subject): StructType {
  if (!resolved) {
    const library = { name: "properties", dataTypes: definitions() };
    const { scope } = new LibraryResolver().resolve(library);
    resolved = new Map(library.dataTypes.map(({ name }) => [name, scope.resolve(name, { what: name, node: library })]));
  }
  return resolved.get(subject === "LFB" ? "LFBProperties" : `${subject}ElementProperties`) as StructType;
}

/** The properties of a component of this type. */
export function propertiesOf(type: LfbType): StructType {
  if (type.alias) return propertyStruct("alias");
  if (type.kind === "array") return propertyStruct("array");
  const isText = type.kind === "atomic" && (type.base === "string" || type.base === "octetstring");
  return propertyStruct(isText ? type.base : "base");
}
