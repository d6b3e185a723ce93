// Finds the place that a path names in an instance, and works out what a CE may do there.

import { ResultCode } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { childType, noChild } from "../schema/compound.js";
import type { Access } from "../schema/library.js";
import type { ArrayType, Component, LfbClass, LfbType, StructType } from "../schema/types.js";
import type { Slots, Stored, Table } from "./table.js";

/** An LFB instance. */
export interface Instance {
  /** It is narrowed when the element opts into associations. */
  lfbClass: LfbClass;
  readonly id: number;
  readonly slots: Slots;
  /** The root of its tree of properties: see settings.ts. */
  readonly settings: Slots;
  /** The counters of RFC 7408 §2.5. */
  readonly traffic: Uint32Array;
}

/** A capability is read-only throughout, whatever its fields say (RFC 7408 §2.3). An alias and its target may agree on "none". */
export type Permission = Access | "capability" | "none";

/** A component, a row or a whole instance, which need not exist yet. */
export interface Place {
  readonly instance: Instance;
  /** What holds it. Undefined for a whole instance. */
  readonly parent: Place | undefined;
  /** Its row index or componentID. */
  readonly id: number;
  /** Its row index, or its position in a struct. */
  readonly slot: number;
  readonly type: LfbType;
  readonly stored: Stored | undefined;
  readonly permission: Permission;
  /** Whether it may cease to exist. */
  readonly removable: boolean;
}

/** A component's own access overrides that of its struct (RFC 7408 §2.3). */
export function permissionOf(component: Component, outer: Permission): Permission {
  return component.capability || outer === "capability" ? "capability" : (component.access ?? outer);
}

export function isReadable(permission: Permission): boolean {
  return permission !== "write-only" && permission !== "trigger-only" && permission !== "none";
}

export function isWritable(permission: Permission): boolean {
  return permission === "read-write" || permission === "write-only";
}

/** What `parent` holds under a possible ID. */
export function childOf(parent: Place, id: number): Place {
  const { instance } = parent;
  if (parent.type.kind === "array") {
    const { element: type, fixed } = parent.type;
    const stored = (parent.stored as Table | undefined)?.get(id);
    return { instance, parent, id, slot: id, type, stored, permission: parent.permission, removable: !fixed };
  }
  const component = (parent.type as StructType).byId.get(id) as Component;
  const { position: slot, type, optional } = component;
  const permission = permissionOf(component, parent.permission);
  const removable = optional || parent.type.kind === "union";
  const stored = (parent.stored as Slots | undefined)?.[slot];
  return { instance, parent, id, slot, type, stored, permission, removable };
}

/** A place that nothing holds: by default the whole instance. */
export function rootOf(instance: Instance, type = instance.lfbClass.type, stored = instance.slots): Place {
  return { instance, parent: undefined, id: 0, slot: 0, type, stored, permission: "read-write", removable: false };
}

/** The path to a place. */
export function idsOf(place: Place): number[] {
  const ids: number[] = [];
  for (let at = place; at.parent; at = at.parent) ids.push(at.id);
  return ids.reverse();
}

/** The first ID of the path to a place that is no whole instance. */
export function componentOf(place: Place): number {
  let at = place;
  while (at.parent?.parent) at = at.parent;
  return at.id;
}

/** The same place as it is now, or undefined if something on the way to it no longer exists. */
export function relocate(place: Place): Place | undefined {
  if (!place.parent) return place;
  const parent = relocate(place.parent);
  return parent?.stored === undefined ? undefined : childOf(parent, place.id);
}

export function doesNotExist(): Misfit {
  return new Misfit(ResultCode.E_COMPONENT_DOES_NOT_EXIST, "a row or optional component of the path does not exist");
}

/** The type at the end of a path. One that is impossible is refused, whatever exists. */
export function typeAt(root: LfbType, ids: readonly number[], creating = false): LfbType {
  let type = root;
  for (let at = 0; at < ids.length; at++) {
    const child = childType(type, ids[at]);
    if (!child) {
      const misfit = noChild(type, ids[at]);
      const isNewRow = creating && type.kind === "array" && at === ids.length - 1;
      throw isNewRow ? new Misfit(ResultCode.E_INVALID_ARRAY_CREATION, misfit.reason) : misfit;
    }
    type = child;
  }
  return type;
}

/** The place at the end of a possible path, or undefined if something on the way to it does not exist. */
export function tryLocate(instance: Instance, ids: readonly number[]): Place | undefined {
  let place = rootOf(instance);
  for (const id of ids) {
    if (place.stored === undefined) return undefined;
    place = childOf(place, id);
  }
  return place;
}

/** The table at a place whose type is known to be an array. */
export function tableAt(place: Place): { type: ArrayType; table: Table } {
  if (place.stored === undefined) throw doesNotExist();
  return { type: place.type as ArrayType, table: place.stored as Table };
}
