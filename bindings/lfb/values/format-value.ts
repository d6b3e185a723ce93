// Typed values as text that is safe to print: whatever came from a packet is a number, hex, or quoted and escaped.

import { toHex } from "../../common/octets.js";
import { escapeText } from "../errors.js";
import {
  type Atom,
  type AtomicType,
  getField,
  type LfbType,
  type StructValue,
  type TableValue,
  type Value,
} from "../schema/types.js";

/** The fewest digits that give the same float32, where printing it as a float64 would show 17. */
function shortFloat32(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

function formatOctets(type: AtomicType, octets: Uint8Array): string {
  if (type.base === "string") return `0x${toHex(octets)} (not UTF-8)`;
  // These names are RFC 6956's, whose base types other libraries load.
  if (type.name === "IPv4Addr" && octets.length === 4) return octets.join(".");
  if (type.name === "IEEEMAC" && octets.length === 6) return toHex(octets).replace(/..(?!$)/g, "$&:");
  if (type.name === "IPv6Addr" && octets.length === 16) return toHex(octets).replace(/....(?!$)/g, "$&:");
  return octets.length === 0 ? "(empty)" : `0x${toHex(octets)}`;
}

function formatAtom(type: AtomicType, value: Atom): string {
  if (typeof value === "object") return formatOctets(type, value);
  const number = type.base === "float32" ? shortFloat32(value as number) : value;
  const text = typeof value === "string" ? escapeText(JSON.stringify(value)) : `${number}`;
  const special = type.specialNames.get(value);
  return special === undefined ? text : `${special} (${text})`;
}

/** A decoded value on one line, such as `{ someid: 1, name: "eth0" }` or `[0: 10, 5: 20]`. */
export function formatValue(type: LfbType, value: Value): string {
  if (type.kind === "atomic") return formatAtom(type, value as Atom);
  const parts: string[] = [];
  if (type.kind === "array") {
    for (const [index, row] of value as TableValue) parts.push(`${index}: ${formatValue(type.element, row)}`);
    return `[${parts.join(", ")}]`;
  }
  for (const component of type.components) {
    const member = getField(value as StructValue, component.name);
    if (member !== undefined) parts.push(`${component.name}: ${formatValue(component.type, member)}`);
  }
  return parts.length === 0 ? "{}" : `{ ${parts.join(", ")} }`;
}
