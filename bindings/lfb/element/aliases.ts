// Aliases (RFC 5812 §4.5.6). The three properties of a target may be set one at a time, so it is looked up on each
// use. An alias that is not aimed holds a value of its own.

import { readUint32 } from "../../common/octets.js";
import { ResultCode } from "../../forces/index.js";
import { asMisfit, Misfit } from "../errors.js";
import { Weight } from "../limits.js";
import { childType } from "../schema/compound.js";
import {
  type ArrayType,
  getField,
  type LfbType,
  type StructType,
  type StructValue,
  setField,
  type Value,
} from "../schema/types.js";
import type { Mark } from "./ledger.js";
import {
  childOf,
  doesNotExist,
  type Instance,
  idsOf,
  isReadable,
  type Permission,
  type Place,
  rootOf,
  tryLocate,
  typeAt,
} from "./locate.js";
import { findNode, hasSettings, isInSettings, nodeBelow, pathsFrom, Setting, writeSetting } from "./settings.js";
import type { Store } from "./store.js";
import type { Slots, Stored } from "./table.js";

/** The instances of an element, or of a transaction's draft of them. */
export interface Instances {
  readonly store: Store;
  instance(classId: number, instanceId: number): Instance | Misfit;
}

/** The most aliases that may be followed to find one target. */
const MAX_HOPS = 32;
const TARGET = [Setting.TargetClass, Setting.TargetInstance, Setting.TargetPath];

function isAimed(node: Slots | undefined): node is Slots {
  return TARGET.some((setting) => node?.[setting] !== undefined);
}

/** What both modes allow. */
function both(alias: Permission, target: Permission): Permission {
  if (alias === "read-write" || alias === target) return target;
  if (target === "read-write") return alias;
  if (isReadable(alias) && isReadable(target)) return "read-only";
  return isReadable(alias) || isReadable(target) ? "none" : "trigger-only";
}

/** Two libraries may each have loaded the same definition, so types are compared by name and shape. */
function isSameType(store: Store, a: LfbType, b: LfbType): boolean {
  store.spend(Weight.Value);
  if (a.name !== b.name || a.kind !== b.kind || a.size !== b.size) return false;
  if (a.kind === "atomic") return b.kind === a.kind && a.base === b.base && a.maxLength === b.maxLength;
  if (a.kind === "array") {
    const keysOf = ({ keys }: ArrayType) => JSON.stringify(Array.from(keys, ([id, { paths }]) => [id, paths]));
    const isAlike = b.kind === a.kind && a.fixed === b.fixed && a.maxLength === b.maxLength;
    return isAlike && (a.keys === b.keys || keysOf(a) === keysOf(b)) && isSameType(store, a.element, b.element);
  }
  const { components } = b as StructType;
  if (components === a.components) return true;
  return (
    components.length === a.components.length &&
    a.components.every(({ id, name, type }, at) => {
      const other = components[at];
      return id === other.id && name === other.name && isSameType(store, type, other.type);
    })
  );
}

function lostTarget(): Misfit {
  return new Misfit(ResultCode.E_COMPONENT_DOES_NOT_EXIST, "the target of an alias does not exist");
}

/** The target, if the place is an alias that is aimed, and otherwise the place itself. @throws Misfit */
export function targetOf(state: Instances, place: Place, hops?: { count: number }): Place {
  const node = place.type.alias && place.stored !== undefined ? findNode(place.instance, idsOf(place)) : undefined;
  if (node === undefined || !isAimed(node)) return place;
  const taken = hops ?? { count: 0 };
  if (++taken.count > MAX_HOPS) {
    throw new Misfit(ResultCode.E_INVALID_PARAMETERS, `aliases form a loop, or a chain of more than ${MAX_HOPS}`);
  }
  const [classId = 0, instanceId = 0, path] = TARGET.map((each) => node[each]) as [number?, number?, Uint8Array?];
  const instance = state.instance(classId, instanceId);
  if (instance instanceof Misfit) throw lostTarget();
  let target = rootOf(instance);
  for (let at = 0; path && at < path.length; at += 4) {
    const id = readUint32(path, at);
    if (!childType(target.type, id)) throw lostTarget();
    target = targetOf(state, childOf(target, id), taken);
    if (target.stored === undefined) throw lostTarget();
  }
  if (!target.parent || !isSameType(state.store, place.type, target.type)) {
    const reason = `an alias of ${place.type.name} is aimed at ${target.type.name}`;
    throw new Misfit(ResultCode.E_INVALID_PARAMETERS, reason);
  }
  return { ...target, permission: both(place.permission, target.permission) };
}

/** The place at the end of a path, by way of the targets of the aliases before its end. @throws Misfit */
export function reach(state: Instances, instance: Instance, ids: readonly number[], creating = false): Place {
  typeAt(instance.lfbClass.type, ids, creating);
  let place = rootOf(instance);
  for (let at = 0; at < ids.length; at++) {
    if (place.stored === undefined) throw doesNotExist();
    place = childOf(place.type.alias ? targetOf(state, place) : place, ids[at]);
  }
  return place;
}

/** Puts in `value`, for each aimed alias inside it, what `replace` gives. Undefined leaves the alias out. */
export function replaceAliases(
  place: Place,
  value: Value,
  replace: (alias: Place, member: Value) => Value | undefined,
  node = hasSettings(place.instance) ? findNode(place.instance, idsOf(place)) : undefined,
): void {
  if (node === undefined || place.type.kind === "atomic") return;
  const visit = (id: number, member: Value): Value | undefined => {
    const inner = nodeBelow(node, id);
    if (isAimed(inner)) return replace(childOf(place, id), member);
    if (inner) replaceAliases(childOf(place, id), member, replace, inner);
    return member;
  };
  if (value instanceof Map) {
    for (const [index, row] of value) {
      const replaced = visit(index, row);
      if (replaced === undefined) value.delete(index);
      else value.set(index, replaced);
    }
    return;
  }
  const struct = value as StructValue;
  for (const { id, name } of (place.type as StructType).components) {
    const member = getField(struct, name);
    const replaced = member === undefined ? undefined : visit(id, member);
    if (replaced === undefined) delete struct[name];
    else setField(struct, name, replaced);
  }
}

/** Gives the aliases in what was read the values of their targets. One whose target cannot be read is left out. */
export function withTargets(state: Instances, place: Place, value: Value, isForCe: boolean): Value {
  replaceAliases(place, value, (alias) => {
    const target = tryTarget(state, alias);
    return target && (!isForCe || isReadable(target.permission)) ? readThrough(state, target, isForCe) : undefined;
  });
  return value;
}

/** `targetOf`, but undefined for a target that is lost or wrong. */
export function tryTarget(state: Instances, place: Place): Place | undefined {
  try {
    return targetOf(state, place);
  } catch (caught) {
    if (asMisfit(caught).resultCode === ResultCode.E_MEMORY_ERROR) throw caught;
    return undefined;
  }
}

/** A copy of what is at a place that exists, as a CE or as the host may see it. */
export function readThrough(state: Instances, place: Place, isForCe: boolean): Value {
  const value = state.store.read(place.type, place.stored as Stored, isForCe ? place.permission : undefined);
  return withTargets(state, place, value, isForCe);
}

/** Forgets the targets of the aliases that the writes since `mark` removed, so that a new row starts with none. */
export function forgetRemovedAliases(store: Store, mark: Mark): void {
  for (const place of store.writtenSince(mark)) {
    const { instance } = place;
    if (isInSettings(place)) continue;
    for (const ids of pathsFrom(store, instance, idsOf(place))) {
      if (tryLocate(instance, ids)?.stored !== undefined) continue;
      for (const setting of TARGET) writeSetting(store, instance, ids, setting, undefined);
    }
  }
}
