// SET and DEL at one place, as a CE may do them. The host's own writes skip the access modes, and share the rest.

import { ResultCode, type TableRange } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { type ArrayType, getField, type StructType, type StructValue, type Value } from "../schema/types.js";
import { checkValue } from "../values/check-value.js";
import { readValue } from "../values/value-reader.js";
import { Admission, checkOpen, findInvented, readOnly, reset } from "./access.js";
import { forgetRemovedAliases, type Instances, readThrough, replaceAliases, targetOf } from "./aliases.js";
import { isSameValue, SHARED_KEY } from "./keys.js";
import { childOf, doesNotExist, isWritable, type Place, relocate } from "./locate.js";
import { plainOf, unpack } from "./plain.js";
import { mayHaveAliases } from "./settings.js";
import type { Stored, Table } from "./table.js";

/** What a write did at a place, or to what the IDs of `below` lead to from there. */
export interface Effect {
  kind: "set" | "merge" | "delete" | "reset" | "trigger";
  place: Place;
  value?: Value | undefined;
  below?: readonly number[];
}

/** What a write needs of its element. */
export interface Writable extends Instances {
  readonly refusePartialRows: boolean;
  /** Whether anyone wants the effects. If not, some may be left out. */
  readonly isWatched: boolean;
}

/** What writes have to tell. */
export interface Log {
  readonly effects: Effect[];
  readonly warnings: string[];
}

/** The V of a FULLDATA or a SPARSEDATA, within a message. */
export interface Data {
  readonly isSparse: boolean;
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
}

export function emptyRange(): Misfit {
  return new Misfit(ResultCode.E_EMPTY, "the range holds no row");
}

export function set(state: Writable, place: Place, { isSparse, bytes, start, end }: Data, log: Log): void {
  const plain = !isSparse && place.parent && isWritable(place.permission) ? plainOf(place.type) : null;
  const stored = plain?.size === end - start ? unpack(plain, bytes, start) : undefined;
  if (!plain || stored === undefined) {
    checkOpen(place);
    const value = readValue(place.type, bytes.subarray(start, end), isSparse, log.warnings);
    write(state, place, value, isSparse, true, log);
    return;
  }
  if (state.store.replace(place, stored, false, plain.weight)) log.warnings.push(SHARED_KEY);
  if (state.isWatched) log.effects.push({ kind: "set", place, value: state.store.read(place.type, stored) });
}

/** Writes a checked value, and what it has for aliases to their targets. Only a CE is held to the access modes. */
export function write(state: Writable, place: Place, value: Value, merge: boolean, isByCe: boolean, log: Log): void {
  if (!mayHaveAliases(place)) {
    writeOwn(state, place, value, merge, isByCe, log);
    return;
  }
  const { store } = state;
  const onward: [Place, Value][] = [];
  replaceAliases(place, value, (alias, member) => {
    const target = targetOf(state, alias);
    // RFC 5810 §7.1.9: what a GET returned can be sent back, even if the target cannot be written.
    if (!isSameValue(member, readThrough(state, target, false))) onward.push([target, member]);
    return merge || !alias.parent?.parent ? undefined : store.read(alias.type, alias.stored as Stored);
  });
  const mark = store.mark();
  writeOwn(state, place, value, merge, isByCe, log);
  forgetRemovedAliases(store, mark);
  for (const [target, member] of onward) {
    const now = relocate(target);
    if (now?.stored === undefined) throw doesNotExist();
    write(state, { ...now, permission: target.permission }, checkForTarget(target, member), merge, isByCe, log);
  }
}

/** A target may allow fewer values than its alias. */
function checkForTarget(target: Place, value: Value): Value {
  try {
    return checkValue(target.type, value, "the value of an alias");
  } catch (caught) {
    throw new Misfit(ResultCode.E_VALUE_OUT_OF_RANGE, (caught as Error).message);
  }
}

function writeOwn(state: Writable, place: Place, given: Value, merge: boolean, isByCe: boolean, log: Log): void {
  const admission = isByCe ? new Admission(state.store, place, merge) : undefined;
  const value = admission ? admission.admit(given) : given;
  if (value !== undefined) {
    const invented = merge ? findInvented(place, value) : undefined;
    if (invented !== undefined) {
      const reason = `an update creates a row or a struct, and leaves out ${invented}`;
      if (state.refusePartialRows) throw new Misfit(ResultCode.E_INVALID_PARAMETERS, reason);
      log.warnings.push(`${reason}, which took its first value`);
    }
    if (state.store.write(place, value, merge)) log.warnings.push(SHARED_KEY);
    if (place.parent || merge) log.effects.push({ kind: merge ? "merge" : "set", place, value });
    else log.effects.push(...replacedComponents(place, value as StructValue));
  }
  for (const trigger of admission?.triggers ?? []) log.effects.push({ kind: "trigger", place, ...trigger });
}

/** The components of an instance that a value leaves out stay, so then only the others were replaced. */
function replacedComponents(place: Place, value: StructValue): Effect[] {
  const { components } = place.type as StructType;
  const named = components.filter(({ name }) => getField(value, name) !== undefined);
  if (named.length === components.length) return [{ kind: "set", place, value }];
  return named.map(({ id, name }) => ({ kind: "set", place, value: value[name], below: [id] }));
}

/** `given` may be an alias. One that is a row or an optional field is itself deleted; any other acts on its target. */
export function del(state: Writable, given: Place, range: TableRange | undefined, isByCe: boolean, log: Log): void {
  const { store } = state;
  const place = given.removable && given.parent?.parent && !range ? given : targetOf(state, given);
  const resets = isByCe && place.permission === "read-reset";
  if (isByCe && !resets && !isWritable(place.permission)) throw readOnly(place);
  if (place.stored === undefined) throw new Misfit(ResultCode.E_NOT_FOUND, "there is nothing to delete");
  const rows = range && store.indices(place.stored as Table, range.start, range.end);
  if (rows?.length === 0) throw emptyRange();
  if (rows && !resets && (place.type as ArrayType).fixed) throw mustExist();
  const mark = store.mark();
  for (const each of rows ? Array.from(rows, (row) => childOf(place, row)) : [place]) {
    if (resets) reset(store, each);
    else remove(state, each);
    log.effects.push({ kind: resets ? "reset" : "delete", place: each });
  }
  if (mayHaveAliases(place)) forgetRemovedAliases(store, mark);
}

function mustExist(): Misfit {
  return new Misfit(
    ResultCode.E_INVALID_OP,
    "only a row, an optional component or a variable-size table can be deleted",
  );
}

/** Removes what may be absent (RFC 5810 §7.1.6), and empties a table that may not. */
function remove({ store }: Writable, place: Place): void {
  if (!place.parent) throw new Misfit(ResultCode.E_NOT_SUPPORTED, "an instance is removed by removeInstance");
  const isTable = place.type.kind === "array" && !place.type.fixed;
  // An optional table of a class is one that an FE need not support. Emptying it does not end that support.
  if (place.removable && !(isTable && !place.parent.parent)) store.remove(place);
  else if (isTable) store.write(place, undefined, false);
  else throw mustExist();
}
