// Short ways to declare the types and classes that the package itself carries.

import type {
  Access,
  AtomicDeclaration,
  ComponentDeclaration,
  EventDeclaration,
  Literal,
  TypeDeclaration,
} from "./library.js";

type Traits = Pick<ComponentDeclaration, "access" | "optional" | "defaultValue">;

export type Row = readonly [name: string, type: TypeDeclaration, traits?: Access | "optional" | Traits];

/** Components whose IDs count up from `firstId`. */
export function numbered(firstId: number, rows: readonly Row[]): ComponentDeclaration[] {
  return rows.map(([name, type, traits], at) => {
    const component = { id: firstId + at, name, type };
    if (typeof traits !== "string") return { ...component, ...traits };
    return traits === "optional" ? { ...component, optional: true } : { ...component, access: traits };
  });
}

export function struct(...rows: readonly Row[]): TypeDeclaration {
  return { kind: "struct", components: numbered(1, rows) };
}

/** A struct of 64-bit counters. */
export function counters(...names: readonly string[]): TypeDeclaration {
  return struct(...names.map((name): Row => [name, "uint64"]));
}

/** Special values that count up from `first`. */
export function counted(baseType: string, first: number, names: readonly string[]): AtomicDeclaration {
  return { kind: "atomic", baseType, specialValues: names.map((name, at) => ({ name, value: first + at })) };
}

/** A uchar whose special values count up from 0. */
export function enumeration(...names: readonly string[]): TypeDeclaration {
  return counted("uchar", 0, names);
}

export function ranged(baseType: string, min: Literal, max: Literal): TypeDeclaration {
  return { kind: "atomic", baseType, ranges: [{ min, max }] };
}

export function table(element: string): TypeDeclaration {
  return { kind: "array", element };
}

/** An event that reports a component's new value. */
export function changed(id: number, name: string, component: string): EventDeclaration {
  return { id, name, target: [component], condition: "changed", reports: [[component]] };
}
