// GET, SET and DEL at one place, as a CE may do them. The host's own writes skip the access modes, and share the rest.

import { type FullData, ResultCode, type SparseData, type TableRange } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import type { ArrayType, Value } from "../schema/types.js";
import { dataBytes, readValue } from "../values/value-reader.js";
import { Admission, readOnly, reset } from "./access.js";
import { SHARED_KEY } from "./keys.js";
import { childOf, doesNotExist, isReadable, isWritable, type Place, tableAt } from "./locate.js";
import type { Store } from "./store.js";
import type { Table } from "./table.js";

/** What a write did at its place, or to what the IDs of `below` lead to from there. */
export interface Effect {
  kind: "set" | "merge" | "delete" | "reset" | "trigger";
  value?: Value;
  below?: readonly number[];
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

export function set(store: Store, place: Place, data: FullData | SparseData, warnings: string[]): Effect[] {
  const merge = data.kind === "sparseData";
  const admission = new Admission(store, place, merge);
  const value = admission.admit(readValue(place.type, dataBytes(data), merge, warnings));
  const triggers = admission.triggers.map((trigger): Effect => ({ kind: "trigger", ...trigger }));
  if (value === undefined) return triggers;
  if (store.write(place, value, merge)) warnings.push(SHARED_KEY);
  return [{ kind: merge ? "merge" : "set", value }, ...triggers];
}

export function del(store: Store, place: Place, range: TableRange | undefined): Effect[] {
  const { permission, stored } = place;
  if (permission === "read-reset" && stored !== undefined && !range) {
    reset(store, place);
    return [{ kind: "reset" }];
  }
  if (!isWritable(permission)) throw readOnly(place);
  if (stored === undefined) throw new Misfit(ResultCode.E_NOT_FOUND, "there is nothing to delete");
  if (!range) return [remove(store, place)];
  const rows = [...store.indices(stored as Table, range.start, range.end)];
  if (rows.length === 0) throw emptyRange();
  if ((place.type as ArrayType).fixed) throw mustExist();
  for (const row of rows) store.remove(childOf(place, row));
  return rows.map((row) => ({ kind: "delete", below: [row] }));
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
