// Builds resolved structs and arrays from resolved parts, and follows a path through them.

import { show } from "../../common/arguments.js";
import { ResultCode } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { LfbLimit, Weight } from "../limits.js";
import {
  type ArrayType,
  type Component,
  type ContentKey,
  getField,
  type LfbType,
  type StructType,
  type StructValue,
  type Value,
} from "./types.js";

/** What a struct needs to know of each component. */
export type Member = Pick<Component, "id" | "name" | "type"> & Partial<Component>;

/** A struct of the members, in their order. */
export function structType(kind: "struct" | "union", name: string, members: readonly Member[]): StructType {
  const components: Component[] = [];
  const byId = new Map<number, Component>();
  const byName = new Map<string, Component>();
  let size = kind === "struct" ? 0 : undefined;
  let depth = 0;
  let weight: number = Weight.Value;
  for (const { id, name, type, optional = false, access, capability = false } of members) {
    const component = { id, name, type, position: components.length, optional, access, capability };
    components.push(component);
    byId.set(id, component);
    byName.set(name, component);
    size = size === undefined || type.size === undefined ? undefined : size + type.size;
    depth = Math.max(depth, type.depth);
    weight += type.weight;
  }
  return { kind, name, size, depth: depth + 1, weight, components, byId, byName };
}

/** An array that is fixed-size if it has a `length`. */
export function arrayType(
  element: LfbType,
  length: number | undefined,
  maxLength: number,
  keys: ReadonlyMap<number, ContentKey>,
): ArrayType {
  const fixed = length !== undefined;
  // The index of each key holds a copy of its fields.
  const keyFields = [...keys.values()].flatMap(({ type }) => type.components);
  const rowWeight = keyFields.reduce((sum, { type }) => sum + type.weight, element.weight);
  return {
    kind: "array",
    name: "array",
    // Each row follows its 32-bit index, even here: RFC 5810 §7.1.8 rule 3 makes no exception.
    size: fixed && element.size !== undefined ? length * (4 + element.size) : undefined,
    depth: element.depth + 1,
    weight: Weight.Table * (1 + keys.size) + (length ?? 0) * rowWeight,
    element,
    fixed,
    maxLength: length ?? maxLength,
    keys,
  };
}

/** The type one ID further down, if that ID is possible. */
export function childType(type: LfbType, id: number): LfbType | undefined {
  if (type.kind === "atomic") return undefined;
  if (type.kind !== "array") return type.byId.get(id)?.type;
  return type.fixed && id >= type.maxLength ? undefined : type.element;
}

/** What a table or a struct holds one possible ID further down, if it is there. */
export function childValue(type: LfbType, value: Value | undefined, id: number): Value | undefined {
  if (value === undefined || value instanceof Map) return value?.get(id);
  return getField(value as StructValue, (type as StructType).byId.get(id)?.name as string);
}

/** Why `step` leads nowhere from `type`. */
export function noChild(type: LfbType, step: number | string): Misfit {
  const reason = `${type.name} has no ${type.kind === "array" ? "row" : "component"} ${show(step)}`;
  return new Misfit(ResultCode.E_INVALID_PATH, reason);
}

/** The ID that a number, or its digits, stand for. */
export function toId(step: number | string): number | undefined {
  const id = typeof step === "string" && /^\d+$/.test(step) ? Number(step) : step;
  return typeof id === "number" && Number.isInteger(id) && id >= 0 && id <= LfbLimit.Id ? id : undefined;
}

/** Follows names and IDs down from `root`. A name wins over the ID that its digits spell. */
export function follow(root: LfbType, steps: readonly (number | string)[]): { ids: number[]; type: LfbType } {
  const ids: number[] = [];
  let type = root;
  for (const step of steps) {
    const named = "byName" in type && typeof step === "string" ? type.byName.get(step) : undefined;
    const id = named?.id ?? toId(step);
    const child = id === undefined ? undefined : childType(type, id);
    if (id === undefined || !child) throw noChild(type, step);
    ids.push(id);
    type = child;
  }
  return { ids, type };
}

/** A content key over rows of type `element` (RFC 5812 §4.5.3.1). */
export function contentKey(element: LfbType, id: number, fields: readonly string[]): ContentKey {
  const names = fields.map((field) => field.replace(/\s+/g, ""));
  if (new Set(names).size < names.length) throw new Misfit(ResultCode.E_INVALID_PATH, "it names a field twice");
  const found = names.map((name) => follow(element, name === "*" ? [] : splitPath(element, name)));
  const members = found.map(({ type }, at) => ({ id: at + 1, name: names[at], type }));
  return { type: structType("struct", `key ${id}`, members), paths: found.map(({ ids }) => ids) };
}

/** The steps of a dotted path. XML allows dots in a name, so a name that is the whole path is not split. */
export function splitPath(root: LfbType, path: string): string[] {
  if (path === "") return [];
  return "byName" in root && root.byName.has(path) ? [path] : path.split(".");
}
