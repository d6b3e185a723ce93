// GET, SET and DEL at one place, as a CE may do them: the access modes of RFC 5812 §4.7.4 and RFC 7408 §2.3.
// The host's own writes skip the modes, and share the rest.

import { type FullData, ResultCode, type SparseData, type TableRange } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { type ArrayType, getField, type LfbType, type StructValue, type TableValue, type Value } from "../types.js";
import { dataBytes, readValue } from "../value-reader.js";
import {
  childOf,
  doesNotExist,
  isReadable,
  isWritable,
  type Permission,
  type Place,
  permissionOf,
  tableAt,
} from "./locate.js";
import { printOf, type Store } from "./store.js";
import type { Slots, Stored, Table } from "./table.js";

/** What a write did at its place, or to one row of it. */
export interface Effect {
  kind: "set" | "merge" | "delete" | "reset" | "trigger";
  value?: Value;
  row?: number;
}

function readOnly(what: string, permission: Permission): Misfit {
  return new Misfit(ResultCode.E_READ_ONLY, `${what} is ${permission === "capability" ? "a capability" : permission}`);
}

function emptyRange(): Misfit {
  return new Misfit(ResultCode.E_EMPTY, "the range holds no row");
}

export function get(store: Store, place: Place, range: TableRange | undefined): Value {
  if (!isReadable(place.permission)) throw new Misfit(ResultCode.E_PERM, `the component is ${place.permission}`);
  if (place.stored === undefined) throw doesNotExist();
  if (!range) return store.read(place.type, place.stored, place.permission);
  const { type, table } = tableAt(place);
  const rows = store.readRows(type, table, range.start, range.end, place.permission);
  if (rows.size === 0) throw emptyRange();
  return rows;
}

export function set(store: Store, place: Place, data: FullData | SparseData, warnings: string[]): Effect {
  const { type, stored, permission } = place;
  if (permission === "read-only" || permission === "capability") throw readOnly("the component", permission);
  const merge = data.kind === "sparseData";
  const value = readValue(type, dataBytes(data), merge, warnings);
  // RFC 5812 §4.7.4: the write is for the LFB to act on, and its value is ignored.
  if (permission === "trigger-only") return { kind: "trigger", value };
  if (permission !== "read-reset") checkGuarded(store, type, stored, value, permission);
  else if (stored === undefined || !isSame(store, type, undefined, value)) throw readOnly("the component", permission);
  const { sharedKeys } = store;
  store.write(place, value, merge);
  if (store.sharedKeys > sharedKeys) warnings.push("the row now shares a key with another (RFC 5812 §4.5.3)");
  return { kind: merge ? "merge" : "set", value };
}

export function del(store: Store, place: Place, range: TableRange | undefined): Effect[] {
  const { permission, stored } = place;
  if (permission === "read-reset" && stored !== undefined && !range) {
    store.write(place, undefined, false);
    return [{ kind: "reset" }];
  }
  if (!isWritable(permission)) throw readOnly("the component", permission);
  if (stored === undefined) throw new Misfit(ResultCode.E_NOT_FOUND, "there is nothing to delete");
  if (!range) return [remove(store, place)];
  const rows = [...store.indices(stored as Table, range.start, range.end)];
  if (rows.length === 0) throw emptyRange();
  if ((place.type as ArrayType).fixed) throw mustExist();
  for (const row of rows) store.remove(childOf(place, row));
  return rows.map((row) => ({ kind: "delete", row }));
}

function mustExist(): Misfit {
  return new Misfit(
    ResultCode.E_INVALID_OP,
    "only a row, an optional component or a variable-size table can be deleted",
  );
}

/** Removes what may be absent (RFC 5810 §7.1.6), and empties a table that may not. */
export function remove(store: Store, place: Place): Effect {
  if (!place.parent) throw new Misfit(ResultCode.E_NOT_SUPPORTED, "an instance is removed by removeInstance");
  const isTable = place.type.kind === "array" && !place.type.fixed;
  // An optional table of a class is one that an FE need not support. Emptying it does not end that support.
  if (place.removable && !(isTable && !place.parent.parent)) store.remove(place);
  else if (isTable) store.write(place, undefined, false);
  else throw mustExist();
  return { kind: "delete" };
}

/**
 * FULLDATA must hold every component, so it may hold those that a CE cannot write, provided that it leaves them as
 * they are. That is what lets a GET-RESPONSE be sent back as a SET (RFC 5810 §7.1.9).
 */
function checkGuarded(store: Store, type: LfbType, stored: Stored | undefined, value: Value, outer: Permission): void {
  if (type.kind === "atomic") return;
  if (type.kind === "array") {
    for (const [index, row] of value as TableValue) {
      checkGuarded(store, type.element, (stored as Table | undefined)?.get(index), row, outer);
    }
    return;
  }
  for (const name of Object.keys(value)) {
    const component = type.byName.get(name) as (typeof type.components)[number];
    const member = (value as StructValue)[name];
    const old = (stored as Slots | undefined)?.[component.position];
    const permission = permissionOf(component, outer);
    if (isWritable(permission)) checkGuarded(store, component.type, old, member, permission);
    else if (!isSame(store, component.type, old, member)) {
      const resets = permission === "read-reset" && isSame(store, component.type, undefined, member);
      if (!resets) throw readOnly(name, permission);
    }
  }
}

/** Whether writing `value` changes nothing. With nothing stored, it is compared with the type's first value. */
function isSame(store: Store, type: LfbType, stored: Stored | undefined, value: Value): boolean {
  if (type.kind === "atomic") {
    const old = stored === undefined ? store.firstAtom(type) : store.read(type, stored);
    return Object.is(printOf(old), printOf(value));
  }
  if (type.kind !== "array") {
    return type.components.every(({ name, position, type: inner }) => {
      const member = getField(value as StructValue, name);
      const old = (stored as Slots | undefined)?.[position];
      if (member === undefined) return true;
      const wouldAppear = old === undefined && (stored !== undefined || type.kind === "union");
      return !wouldAppear && isSame(store, inner, old, member);
    });
  }
  const [table, rows] = [stored as Table | undefined, value as TableValue];
  if (!type.fixed && rows.size !== (table?.size ?? 0)) return false;
  for (const [index, row] of rows) {
    const old = table?.get(index);
    if ((old === undefined && !type.fixed) || !isSame(store, type.element, old, row)) return false;
  }
  return true;
}
