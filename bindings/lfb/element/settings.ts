// The properties that a CE can write: those of events and of aliases. Each instance has a tree of them, by path.
// The tree is a stored value like any other, so it counts toward the limits, and is undone and forked with the rest.

import { LfbLimit, Weight } from "../limits.js";
import { builtInType } from "../schema/atoms.js";
import { arrayType, structType } from "../schema/compound.js";
import type { Atom, LfbType, StructType } from "../schema/types.js";
import { childOf, componentOf, type Instance, idsOf, type Place, rootOf } from "./locate.js";
import type { Store } from "./store.js";
import type { Slots, Stored, Table } from "./table.js";

/** The slots of a node of the tree. Those of an event, and those of an alias, are in the order of their properties. */
export const enum Setting {
  Registration,
  Threshold,
  Hysteresis,
  Count,
  Interval,
  TargetClass,
  TargetInstance,
  TargetPath,
  /** A table of nodes, by the next ID of the path. */
  Below,
}

let resolved: StructType | undefined;

function nodeType(): StructType {
  if (resolved) return resolved;
  const number = builtInType("uint32") as LfbType;
  const nodes = arrayType(number, undefined, LfbLimit.Id, new Map());
  const types = [...Array<LfbType>(Setting.TargetPath).fill(number), builtInType("octetstring[128]") as LfbType, nodes];
  const members = types.map((type, id) => ({ id, name: `${id}`, type, optional: true }));
  resolved = structType("struct", "settings", members);
  // No library may declare a type that contains itself, so the circle is closed by hand.
  Object.assign(nodes, { element: resolved });
  return resolved;
}

function rootPlace(instance: Instance): Place {
  return rootOf(instance, nodeType(), instance.settings);
}

export function hasSettings({ settings }: Instance): boolean {
  return settings[Setting.Below] !== undefined;
}

/** False if no alias in the same component as a place is aimed. Subscriptions lie under another ID. */
export function mayHaveAliases(place: Place): boolean {
  const { instance } = place;
  return hasSettings(instance) && (!place.parent || nodeBelow(instance.settings, componentOf(place)) !== undefined);
}

export function nodeBelow(node: Slots | undefined, id: number): Slots | undefined {
  return (node?.[Setting.Below] as Table | undefined)?.get(id) as Slots | undefined;
}

export function findNode(instance: Instance, ids: readonly number[]): Slots | undefined {
  return ids.reduce(nodeBelow, instance.settings);
}

/** The settings of an event at a path, by `Setting`. Each comes from the longest prefix that has it, or is 0. */
export function eventSettings(instance: Instance, ids: readonly number[]): number[] {
  const settings = [0, 0, 0, 0, 0];
  let node: Slots | undefined = instance.settings;
  for (const id of ids) {
    node = nodeBelow(node, id);
    if (!node) break;
    for (let at = 0; at < settings.length; at++) settings[at] = (node[at] as number | undefined) ?? settings[at];
  }
  return settings;
}

/** Each path at or below `ids` that has a node. */
export function pathsFrom(store: Store, instance: Instance, ids: readonly number[]): (readonly number[])[] {
  const paths: (readonly number[])[] = [];
  const visit = (node: Slots, path: readonly number[]): void => {
    store.spend(Weight.Value);
    paths.push(path);
    (node[Setting.Below] as Table | undefined)?.forEach((inner, id) => void visit(inner as Slots, [...path, id]));
  };
  const first = findNode(instance, ids);
  if (first) visit(first, ids);
  return paths;
}

function isEmpty(stored: Stored | undefined): boolean {
  return Array.isArray(stored) ? stored.every((each) => each === undefined) : (stored as Table | undefined)?.size === 0;
}

/** Undefined removes the setting, and with it the nodes that are left empty. */
export function writeSetting(
  store: Store,
  instance: Instance,
  ids: readonly number[],
  setting: Setting,
  value: Atom | undefined,
): void {
  if (findNode(instance, ids)?.[setting] === value) return;
  const descend = (parent: Place, id: number): Place => {
    const child = childOf(parent, id);
    if (child.stored === undefined) store.write(child, undefined, false);
    return childOf(parent, id);
  };
  const node = ids.reduce((place, id) => descend(descend(place, Setting.Below), id), rootPlace(instance));
  if (value === undefined) store.remove(childOf(node, setting));
  else store.write(childOf(node, setting), value, false);
  for (let place = node; place.parent && isEmpty(place.stored); place = place.parent) store.remove(place);
}

export function clearSettings(store: Store, instance: Instance): void {
  if (hasSettings(instance)) store.remove(childOf(rootPlace(instance), Setting.Below));
}

/** Whether a place that was written is part of the tree. */
export function isInSettings({ type, parent }: Place): boolean {
  return type === resolved || parent?.type === resolved;
}

/** For a place in the tree: the path and the setting, unless it only leads to others. */
export function settingAt(place: Place): [ids: number[], setting: Setting] | undefined {
  if (place.type.kind !== "atomic") return undefined;
  return [idsOf(place).filter((_, at) => at % 2 === 1), place.slot];
}

/** Whether to undo the making or the removal of a node would also undo what others have set since. */
export function holdsLaterSettings(was: Place, now: Place): boolean {
  if (!isInSettings(was) || was.type.kind === "atomic" || now.stored === undefined) return false;
  return was.stored !== undefined || !isEmpty(now.stored);
}
