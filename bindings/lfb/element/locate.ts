// Finds the place that a path names in an instance, and works out what a CE may do there.

import { ResultCode } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { childType, noChild } from "../schema/compound.js";
import type { Access } from "../schema/library.js";
import type { ArrayType, Component, LfbClass, LfbType, StructType } from "../schema/types.js";
import type { Slots, Stored, Table } from "./table.js";

/** An LFB instance. */
export interface Instance {
  readonly lfbClass: LfbClass;
  readonly id: number;
  readonly slots: Slots;
}

/** A capability is read-only throughout, whatever its fields say (RFC 7408 §2.3). */
export type Permission = Access | "capability";

/** A component, a row or a whole instance, which need not exist yet. */
export interface Place {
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
  return permission !== "write-only" && permission !== "trigger-only";
}

export function isWritable(permission: Permission): boolean {
  return permission === "read-write" || permission === "write-only";
}

/** What `parent` holds under a possible ID. */
export function childOf(parent: Place, id: number): Place {
  if (parent.type.kind === "array") {
    const { element: type, fixed } = parent.type;
    const stored = (parent.stored as Table | undefined)?.get(id);
    return { parent, id, slot: id, type, stored, permission: parent.permission, removable: !fixed };
  }
  const component = (parent.type as StructType).byId.get(id) as Component;
  const { position: slot, type, optional } = component;
  const permission = permissionOf(component, parent.permission);
  const removable = optional || parent.type.kind === "union";
  return { parent, id, slot, type, stored: (parent.stored as Slots | undefined)?.[slot], permission, removable };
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
  const { lfbClass, slots: stored } = instance;
  let place: Place = {
    parent: undefined,
    id: 0,
    slot: 0,
    type: lfbClass.type,
    stored,
    permission: "read-write",
    removable: false,
  };
  for (const id of ids) {
    if (place.stored === undefined) return undefined;
    place = childOf(place, id);
  }
  return place;
}

/** The same, for a path that may be impossible. @throws Misfit */
export function locate(instance: Instance, ids: readonly number[], creating = false): Place {
  typeAt(instance.lfbClass.type, ids, creating);
  const place = tryLocate(instance, ids);
  if (!place) throw doesNotExist();
  return place;
}

/** The table at a place whose type is known to be an array. */
export function tableAt(place: Place): { type: ArrayType; table: Table } {
  if (place.stored === undefined) throw doesNotExist();
  return { type: place.type as ArrayType, table: place.stored as Table };
}
