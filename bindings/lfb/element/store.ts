// Every change to an element's values goes through here, whether a CE or the host makes it.
//
// A change is made of single writes to a slot, a row or a key index, each of which leaves its undoing in a journal.
// So any run of changes can be rolled back, indexes and all, at the cost of what was written and not of what is held.
// Before a write, the keys of each row around it are noted; afterwards those that differ are moved in their indexes.

import { ResultCode } from "../../forces/index.js";
import { copyBytes, toHex } from "../../kernel/octets.js";
import { blankAtom } from "../atoms.js";
import { Misfit } from "../errors.js";
import { LfbLimit, Weight } from "../limits.js";
import {
  type ArrayType,
  type Atom,
  type AtomicType,
  type ContentKey,
  getField,
  type LfbType,
  type StructType,
  type StructValue,
  setField,
  type TableValue,
  type Value,
} from "../types.js";
import { isReadable, type Permission, type Place, permissionOf } from "./locate.js";
import { type KeyIndex, type KeyPrint, type Slots, type Stored, Table } from "./table.js";

/** A point to roll back to. */
export interface Mark {
  readonly journal: number;
  readonly size: number;
}

/** A row that is about to change, and the value that each of its keys has now. */
interface KeysBefore {
  readonly index: number;
  readonly prints: readonly (KeyPrint | undefined)[];
}

/** What one value counts toward the limits, without the values inside it. */
function ownWeight(type: LfbType, value?: Stored | Value): number {
  if (type.kind === "array") return Weight.Table * (1 + type.keys.size);
  const length = type.kind !== "atomic" ? type.components.length : ((value as string | Uint8Array).length ?? 0);
  return Weight.Value + Math.floor(length / Weight.OctetsPerValue);
}

/** Two values of one type are equal if their prints are. */
export function printOf(value: Value): KeyPrint {
  if (typeof value === "number") return value;
  if (typeof value === "string") return `${value.length}"${value}`;
  if (typeof value !== "object") return `${value}`;
  if (value instanceof Uint8Array) return `x${toHex(value)}`;
  const entries = value instanceof Map ? [...value].sort(([a], [b]) => a - b) : Object.entries(value);
  return `(${entries.map(([name, member]) => `${name}=${printOf(member)}`)})`;
}

function printFields(fields: readonly Value[]): KeyPrint {
  return fields.length === 1 ? printOf(fields[0]) : fields.map(printOf).join();
}

export class Store {
  /** How many values are held. */
  size = 0;
  /** How many more values the current request may visit. */
  allowance = Number.POSITIVE_INFINITY;
  private readonly journal: (() => void)[] = [];
  /** The key values that this unit of work has given to rows by writing their fields. */
  private readonly givenByField = new Map<KeyIndex, Set<KeyPrint>>();
  /** How often a row has taken a key value that another row has. */
  sharedKeys = 0;
  private readonly blanks = new Map<AtomicType, Atom>();

  constructor(private readonly maxValues: number) {}

  mark(): Mark {
    return { journal: this.journal.length, size: this.size };
  }

  rollBack(mark: Mark): void {
    while (this.journal.length > mark.journal) (this.journal.pop() as () => void)();
    this.size = mark.size;
  }

  commit(): void {
    this.journal.length = 0;
    if (this.givenByField.size > 0) this.givenByField.clear();
  }

  /** The first value of an atom. The defaults of types do not apply in a capability (RFC 7408 §2.2). */
  firstAtom(type: AtomicType, useDefault = true): Atom {
    if (useDefault && type.defaultValue !== undefined) return type.defaultValue;
    if (!this.blanks.has(type)) this.blanks.set(type, blankAtom(type));
    return this.blanks.get(type) as Atom;
  }

  /** A new instance. It supports every optional component of its class. */
  createInstance(type: StructType): Slots {
    this.grow(ownWeight(type));
    return type.components.map((component) => this.build(component.type, undefined, !component.capability));
  }

  /** Takes what is no longer held off the count. */
  release(type: LfbType, stored: Stored | undefined): void {
    if (stored === undefined) return;
    const weight = ownWeight(type, stored);
    this.spend(weight);
    this.size -= weight;
    if (type.kind === "array") (stored as Table).forEach((row) => void this.release(type.element, row));
    else if (type.kind !== "atomic") {
      for (const component of type.components) this.release(component.type, (stored as Slots)[component.position]);
    }
  }

  /** A copy, with rows in ascending order. With a `permission`, it leaves out what a CE may not read. */
  read(type: LfbType, stored: Stored, permission?: Permission): Value {
    this.spend(ownWeight(type, stored));
    if (type.kind === "atomic") return stored instanceof Uint8Array ? copyBytes(stored) : (stored as Atom);
    if (type.kind === "array") return this.readRows(type, stored as Table, 0, LfbLimit.Id, permission);
    const struct: StructValue = {};
    for (const component of type.components) {
      const member = (stored as Slots)[component.position];
      const inner = permission && permissionOf(component, permission);
      if (member === undefined || (inner && !isReadable(inner))) continue;
      setField(struct, component.name, this.read(component.type, member, inner));
    }
    return struct;
  }

  readRows(type: ArrayType, table: Table, start: number, end: number, permission?: Permission): TableValue {
    const rows: TableValue = new Map();
    for (const index of this.indices(table, start, end)) {
      rows.set(index, this.read(type.element, table.get(index) as Stored, permission));
    }
    return rows;
  }

  indices(table: Table, start: number, end: number): Iterable<number> {
    // Looking at an index is much cheaper than copying a value.
    this.spend(Math.max(0, Math.min(end - start, table.size)) / 8);
    return table.indices(start, end);
  }

  /** The index of the row that has these key fields. */
  find(table: Table, key: ContentKey, fields: StructValue): number | undefined {
    const holders = table.indexOf(key).holders(printFields(key.type.components.map(({ name }) => fields[name])));
    if (typeof holders !== "object") return holders;
    // Erratum 2574: a key selects one row, and to pick one of several would be a guess.
    throw new Misfit(ResultCode.E_INVALID_PARAMETERS, `${holders.size} rows have this value of ${key.type.name}`);
  }

  /**
   * Writes a checked value. With `merge`, what it does not name stays as it is; otherwise that becomes absent or
   * takes its first value. No value at all resets the place.
   */
  write(place: Place, value: Value | undefined, merge: boolean): void {
    const { type, stored } = place;
    // The components of an instance that a value leaves out always stay.
    if (!place.parent) this.mergeStruct(type as StructType, stored as Slots, value as StructValue, merge);
    else this.change(place, () => this.assign(type, stored, value, merge));
  }

  /** Removes a row or an optional component. */
  remove(place: Place): void {
    this.change(place, () => void this.release(place.type, place.stored));
  }

  private spend(weight: number): void {
    this.allowance -= weight;
    if (this.allowance < 0) throw new Misfit(ResultCode.E_MEMORY_ERROR, "the message asks for too much at once");
  }

  private grow(weight: number): void {
    this.spend(weight);
    this.size += weight;
    if (this.size > this.maxValues) {
      throw new Misfit(ResultCode.E_MEMORY_ERROR, `the element is at its limit of ${this.maxValues} values`);
    }
  }

  private change(place: Place, make: () => Stored | undefined): void {
    const around: [ArrayType, Table, KeysBefore, boolean][] = [];
    for (let inner = place; inner.parent; inner = inner.parent) {
      const { type, stored } = inner.parent;
      if (type.kind !== "array" || type.keys.size === 0) continue;
      around.push([type, stored as Table, this.keysBefore(type, stored as Table, inner.slot), inner !== place]);
    }
    const { type, stored } = place.parent as Place;
    if (type.kind === "array") this.putRow(type, stored as Table, place.slot, make());
    else this.putSlot(type as StructType, stored as Slots, place.slot, make());
    for (const [tableType, table, before, byField] of around) this.reindex(tableType, table, [before], byField);
  }

  private putRow(type: ArrayType, table: Table, index: number, row: Stored | undefined): void {
    const old = table.get(index);
    this.journal.push(() => table.set(index, old));
    table.set(index, row);
    if (table.size > type.maxLength) {
      throw new Misfit(ResultCode.E_INVALID_ARRAY_CREATION, `the table is full at ${type.maxLength} rows`);
    }
  }

  private putSlot(type: StructType, slots: Slots, position: number, member: Stored | undefined): void {
    const other = type.kind === "union" && member !== undefined ? slots.findIndex((each) => each !== undefined) : -1;
    if (other >= 0 && other !== position) {
      this.release(type.components[other].type, slots[other]);
      this.putSlot(type, slots, other, undefined);
    }
    const old = slots[position];
    this.journal.push(() => {
      slots[position] = old;
    });
    slots[position] = member;
  }

  private assign(type: LfbType, stored: Stored | undefined, value: Value | undefined, merge: boolean): Stored {
    if (!merge || stored === undefined || type.kind === "atomic") {
      this.release(type, stored);
      return this.build(type, value, true);
    }
    if (type.kind === "array") this.mergeTable(type, stored as Table, value as TableValue);
    else this.mergeStruct(type, stored as Slots, value as StructValue, true);
    return stored;
  }

  private mergeStruct(type: StructType, slots: Slots, value: StructValue, merge: boolean): void {
    this.spend(ownWeight(type));
    for (const { name, position, type: inner } of type.components) {
      const member = getField(value, name);
      if (member !== undefined) this.putSlot(type, slots, position, this.assign(inner, slots[position], member, merge));
    }
  }

  private mergeTable(type: ArrayType, table: Table, rows: TableValue): void {
    const before = [...rows.keys()].map((index) => this.keysBefore(type, table, index));
    for (const [index, row] of rows) {
      this.putRow(type, table, index, this.assign(type.element, table.get(index), row, true));
    }
    this.reindex(type, table, before, false);
  }

  /** A new value, which nothing holds yet and so needs no journal. What `value` lacks takes its first value. */
  private build(type: LfbType, value: Value | undefined, useDefaults: boolean): Stored {
    if (type.kind === "atomic") {
      const atom = (value as Atom | undefined) ?? this.firstAtom(type, useDefaults);
      this.grow(ownWeight(type, atom));
      return atom instanceof Uint8Array ? copyBytes(atom) : atom;
    }
    this.grow(ownWeight(type));
    if (type.kind === "array") return this.buildTable(type, value as TableValue | undefined, useDefaults);
    return type.components.map(({ name, type: inner, optional }) => {
      const member = value === undefined ? undefined : getField(value as StructValue, name);
      const hasDefault = useDefaults && inner.kind === "atomic" && inner.defaultValue !== undefined;
      const present = member !== undefined || (type.kind === "struct" && (!optional || hasDefault));
      return present ? this.build(inner, member, useDefaults) : undefined;
    });
  }

  private buildTable(type: ArrayType, rows: TableValue | undefined, useDefaults: boolean): Table {
    const table = new Table();
    const add = (index: number, given: Value | undefined) => {
      const row = this.build(type.element, given, useDefaults);
      table.set(index, row);
      for (const key of type.keys.values()) {
        const print = this.keyOf(type, key, row);
        // The rows of a fixed-size array cannot help starting alike.
        if (given !== undefined) checkKey(table, key, print, false);
        if (print !== undefined) table.indexOf(key).add(print, index);
      }
    };
    for (const [index, given] of rows ?? []) add(index, given);
    for (let index = 0; type.fixed && index < type.maxLength; index++) if (!rows?.has(index)) add(index, undefined);
    return table;
  }

  /** Undefined if there is no row, or it lacks a field of the key. */
  private keyOf(type: ArrayType, key: ContentKey, row: Stored | undefined): KeyPrint | undefined {
    const fields: Value[] = [];
    for (const path of key.paths) {
      let [inner, stored] = [type.element, row];
      for (let at = 0; at < path.length && stored !== undefined; at++) {
        const component = "byId" in inner ? inner.byId.get(path[at]) : undefined;
        stored = component ? (stored as Slots)[component.position] : (stored as Table).get(path[at]);
        inner = component ? component.type : (inner as ArrayType).element;
      }
      if (stored === undefined) return undefined;
      fields.push(this.read(inner, stored));
    }
    return printFields(fields);
  }

  private keysBefore(type: ArrayType, table: Table, index: number): KeysBefore {
    return { index, prints: [...type.keys.values()].map((key) => this.keyOf(type, key, table.get(index))) };
  }

  /** All old keys go before any new one comes, so that rows may trade keys in one write. */
  private reindex(type: ArrayType, table: Table, rows: readonly KeysBefore[], byField: boolean): void {
    for (const [at, key] of [...type.keys.values()].entries()) {
      const keyIndex = table.indexOf(key);
      const moved: [number, KeyPrint | undefined][] = [];
      for (const { index, prints } of rows) {
        const row = table.get(index);
        const [before, after] = [prints[at], this.keyOf(type, key, row)];
        if (after !== undefined && after === before) continue;
        if (before !== undefined) {
          keyIndex.remove(before, index);
          this.journal.push(() => keyIndex.add(before, index));
        }
        if (row !== undefined) moved.push([index, after]);
      }
      for (const [index, print] of moved) this.claim(table, key, print, index, byField);
    }
  }

  /**
   * RFC 5812 §4.5.3 makes keys unique, yet case 14 of RFC 5810 appendix D succeeds in setting the key field of five
   * rows to one value. So exactly that is allowed: one message may give several rows one key, field by field.
   */
  private claim(table: Table, key: ContentKey, print: KeyPrint | undefined, index: number, byField: boolean): void {
    const keyIndex = table.indexOf(key);
    const given = byField ? (this.givenByField.get(keyIndex) ?? new Set()) : undefined;
    checkKey(table, key, print, given?.has(print as KeyPrint) ?? false);
    if (keyIndex.holders(print) !== undefined) this.sharedKeys++;
    keyIndex.add(print, index);
    this.journal.push(() => keyIndex.remove(print, index));
    if (given) this.givenByField.set(keyIndex, given.add(print));
  }
}

/** Refuses a key that a row may not have (RFC 5812 §4.5.3, §4.5.3.1). */
function checkKey(
  table: Table,
  key: ContentKey,
  print: KeyPrint | undefined,
  mayShare: boolean,
): asserts print is KeyPrint {
  const { name } = key.type;
  if (print === undefined) throw new Misfit(ResultCode.E_INVALID_PARAMETERS, `a row lacks a field of ${name}`);
  const holders = table.indexOf(key).holders(print);
  if (holders === undefined || mayShare) return;
  const which = typeof holders === "number" ? `row ${holders} has` : "other rows have";
  throw new Misfit(ResultCode.E_EXISTS, `${which} the same ${name}`);
}
