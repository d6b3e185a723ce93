// The access modes of RFC 5812 §4.7.4, decided for each leaf, because a field's own mode overrides that of its struct
// (RFC 7408 §2.3). What has one mode throughout is taken whole, so an ordinary write pays for no walk.

import { ResultCode } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { Weight } from "../limits.js";
import type { Access } from "../schema/library.js";
import {
  type ArrayType,
  type AtomicType,
  getField,
  type LfbType,
  type StructType,
  type StructValue,
  setField,
  type TableValue,
  type Value,
} from "../schema/types.js";
import { isSameValue } from "./keys.js";
import { childOf, isWritable, type Place } from "./locate.js";
import { showAtom } from "./plain.js";
import type { Store } from "./store.js";
import type { Table } from "./table.js";

/** A value for a trigger-only component, and the IDs that lead to it from the place of the SET. */
interface Trigger {
  readonly below: readonly number[];
  readonly value: Value;
}

let declared: WeakMap<LfbType, ReadonlySet<Access>> | undefined;

/** The modes that components anywhere inside a type give themselves. Types share parts, so each is walked once. */
function modesIn(type: LfbType): ReadonlySet<Access> {
  declared ??= new WeakMap();
  const known = declared.get(type);
  if (known) return known;
  const modes = new Set<Access>(type.kind === "array" ? modesIn(type.element) : []);
  for (const { access, type: inner } of "components" in type ? type.components : []) {
    if (access) modes.add(access);
    for (const mode of modesIn(inner)) modes.add(mode);
  }
  declared.set(type, modes);
  return modes;
}

/** Whether every leaf below a place has the place's own mode. */
export function isUniform({ type, permission }: Place): boolean {
  if (type.kind === "atomic" || permission === "capability" || permission === "none") return true;
  const modes = modesIn(type);
  return modes.size === 0 || (modes.size === 1 && modes.has(permission));
}

/** Whether a place is, holds or lies in a key field of a row around it. */
export function touchesKey(place: Place): boolean {
  const ids: number[] = [];
  for (let at = place; at.parent; at = at.parent) {
    for (const { paths } of at.parent.type.kind === "array" ? at.parent.type.keys.values() : []) {
      if (paths.some((path) => path.every((id, depth) => depth >= ids.length || id === ids[depth]))) return true;
    }
    ids.unshift(at.id);
  }
  return false;
}

/** A key says which row this is, and is no counter: to reset it would make all rows alike. */
function isResettable(place: Place): boolean {
  return place.permission === "read-reset" && !touchesKey(place);
}

/** The refusal of a write to a place. */
export function readOnly({ parent, id, permission }: Place): Misfit {
  const name = parent && "byId" in parent.type ? parent.type.byId.get(id)?.name : `row ${id}`;
  const mode =
    permission === "capability" ? "a capability" : permission === "none" ? "closed by its alias" : permission;
  return new Misfit(ResultCode.E_READ_ONLY, `${name} is ${mode}`);
}

/** @throws Misfit if nothing at the place can be written, whatever the data. */
export function checkOpen(place: Place): void {
  const { permission } = place;
  if (permission === "none") throw readOnly(place);
  if ((permission === "read-only" || permission === "capability") && isUniform(place)) throw readOnly(place);
}

/**
 * Holds one SET against the access modes. FULLDATA must hold every component, so it may hold those that a CE cannot
 * write, provided that it leaves them as they are. That lets a GET-RESPONSE be sent back as a SET (RFC 5810 §7.1.9).
 */
export class Admission {
  readonly triggers: Trigger[] = [];
  private readonly below: number[] = [];

  /** @throws Misfit as `checkOpen` does. */
  constructor(
    private readonly store: Store,
    private readonly place: Place,
    private readonly merge: boolean,
  ) {
    checkOpen(place);
  }

  /** What to store, which is `value` without its triggers, or undefined if it has nothing else. @throws Misfit */
  admit(value: Value): Value | undefined {
    const { place } = this;
    if (!isWritable(place.permission) && place.permission !== "trigger-only") {
      // A SET of a counter alone has no need to repeat what is there.
      const isNoReset = place.type.kind === "atomic" && !this.resets(place, value);
      if (isNoReset || place.stored === undefined) throw readOnly(place);
    }
    return this.value(place, value);
  }

  private value(place: Place, value: Value): Value | undefined {
    const { type, permission, parent } = place;
    if (isWritable(permission) && isUniform(place)) return value;
    if (permission === "trigger-only" && isUniform(place)) {
      // RFC 5812 §4.7.4: the write is for the LFB to act on, and its value is ignored.
      this.triggers.push({ below: [...this.below], value });
      return undefined;
    }
    if (place.stored === undefined && parent && !isWritable(permission) && !mayGrow(parent)) throw readOnly(place);
    if (type.kind === "array") return this.table(place, type, value as TableValue);
    if (type.kind !== "atomic") return this.struct(place, type, value as StructValue);
    const old = place.stored === undefined ? this.store.firstAtom(type) : showAtom(type, place.stored);
    if (!isSameValue(old, value) && !this.resets(place, value)) throw readOnly(place);
    return value;
  }

  private resets(place: Place, value: Value): boolean {
    return isResettable(place) && isSameValue(this.store.firstAtom(place.type as AtomicType), value);
  }

  private child(parent: Place, id: number, value: Value): Value | undefined {
    const place = childOf(parent, id);
    this.below.push(id);
    const admitted = this.value(place, value);
    this.below.pop();
    if (admitted !== undefined || this.merge || place.stored === undefined) return admitted;
    // FULLDATA replaces all, so what a trigger holds has to be written again.
    return this.store.read(place.type, place.stored);
  }

  private struct(place: Place, type: StructType, value: StructValue): StructValue | undefined {
    const struct: StructValue = {};
    const triggers = this.triggers.length;
    for (const name of Object.keys(value)) {
      const member = this.child(place, type.byName.get(name)?.id as number, value[name]);
      if (member !== undefined) setField(struct, name, member);
    }
    const isOnlyTriggers = this.triggers.length > triggers && Object.keys(struct).length === 0;
    return isOnlyTriggers && place.stored !== undefined ? undefined : struct;
  }

  private table(place: Place, type: ArrayType, rows: TableValue): TableValue {
    const dropsRows = !this.merge && !type.fixed && rows.size < ((place.stored as Table | undefined)?.size ?? 0);
    if (dropsRows && !isWritable(place.permission) && !(rows.size === 0 && resetsToEmpty(place))) throw readOnly(place);
    const table: TableValue = new Map();
    for (const [index, row] of rows) {
      const admitted = this.child(place, index, row);
      if (admitted !== undefined) table.set(index, admitted);
    }
    return table;
  }
}

/** Whether a component or row may appear in `parent`: by a CE's right, or because every new `parent` has it. */
function mayGrow({ type, stored, permission }: Place): boolean {
  if (isWritable(permission)) return true;
  return stored === undefined && (type.kind === "array" ? type.fixed : type.kind === "struct");
}

/**
 * The path from `place` to the first thing that a merge of `value` would have to make up, because it creates a row or a
 * struct and leaves that out. What a CE could not write anyway is not missed.
 */
export function findInvented(place: Place, value: Value): string | undefined {
  const { type, stored } = place;
  if (type.kind === "atomic") return undefined;
  const isNew = stored === undefined;
  const look = (id: number, name: string | number, member: Value | undefined): string | undefined => {
    const child = childOf(place, id);
    if (member === undefined) return isNew && !child.removable && isWritable(child.permission) ? `${name}` : undefined;
    const below = findInvented(child, member);
    return below === undefined ? undefined : `${name}.${below}`;
  };
  let found: string | undefined;
  if (type.kind === "array") {
    const rows = value as TableValue;
    for (const id of isNew && type.fixed ? Array(type.maxLength).keys() : rows.keys()) {
      found ??= look(id, id, rows.get(id));
    }
  } else for (const { id, name } of type.components) found ??= look(id, name, getField(value as StructValue, name));
  return found;
}

/** A variable-size table starts empty, but is reset row by row if that would take fields of other modes with it. */
function resetsToEmpty(place: Place): boolean {
  return place.type.kind === "array" && !place.type.fixed && isResettable(place) && isUniform(place);
}

/** Gives each read-reset leaf at or below a place its first value, and leaves the rest. */
export function reset(store: Store, place: Place): void {
  const { type, stored, permission } = place;
  store.spend(Weight.Value);
  if (stored === undefined || (permission !== "read-reset" && isUniform(place))) return;
  if (type.kind === "atomic") {
    if (isResettable(place)) store.write(place, undefined, false);
  } else if (resetsToEmpty(place)) store.write(place, undefined, false);
  else for (const id of store.idsIn(place)) reset(store, childOf(place, id));
}
