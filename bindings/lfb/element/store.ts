// Every change to an element's values goes through here, whether a CE or the host makes it.
//
// A change is made of single writes to a slot, a row or a key index, each of which leaves its undoing in a journal.
// So any run of changes can be rolled back, indexes and all, at the cost of what was written and not of what is held.
// Before a write, the keys of each row around it are noted; afterwards those that differ are moved in their indexes.

import { copyBytes } from "../../common/octets.js";
import { ResultCode } from "../../forces/index.js";
import { forCaller, Misfit } from "../errors.js";
import { LfbLimit, Weight } from "../limits.js";
import { blankAtom } from "../schema/atoms.js";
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
} from "../schema/types.js";
import { checkPrint, keyExists, printFields, sharedAlready } from "./keys.js";
import { isReadable, type Permission, type Place, permissionOf } from "./locate.js";
import { type KeyPrint, printWeight, type Slots, type Stored, Table } from "./table.js";

/** A point to roll back to. */
export interface Mark {
  readonly journal: number;
  readonly size: number;
}

/** A row that is about to change, and the value that each of its keys has now. */
interface KeysBefore {
  readonly index: number;
  /** Whether only fields of it are written, which may then share a key with another row. */
  readonly byField: boolean;
  readonly prints: readonly (KeyPrint | undefined)[];
}

/** What one value counts toward the limits, without the values inside it. */
function ownWeight(type: LfbType, value?: Stored | Value): number {
  if (type.kind === "array") return Weight.Table * (1 + type.keys.size);
  const length = type.kind !== "atomic" ? type.components.length : ((value as string | Uint8Array).length ?? 0);
  return Weight.Value + Math.floor(length / Weight.OctetsPerValue);
}

export class Store {
  /** How many values are held. */
  size = 0;
  /** How many more values the current request may visit. */
  allowance = Number.POSITIVE_INFINITY;
  private readonly journal: (() => void)[] = [];
  /** Whether the current write has given a row a key value that another row has. */
  private sharedKey = false;
  private readonly blanks = new Map<AtomicType, Atom>();

  constructor(private readonly maxValues: number) {}

  mark(): Mark {
    return { journal: this.journal.length, size: this.size };
  }

  rollBack(mark: Mark): void {
    while (this.journal.length > mark.journal) (this.journal.pop() as () => void)();
    this.size = mark.size;
  }

  /** Runs one unit of work, and undoes it if it throws. A misfit is the host's mistake in `field`. */
  atomically<T>(field: string, work: () => T): T {
    const mark = this.mark();
    try {
      return forCaller(field, work);
    } catch (caught) {
      this.rollBack(mark);
      throw caught;
    } finally {
      this.journal.length = 0;
      this.allowance = Number.POSITIVE_INFINITY;
    }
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
    if (type.kind === "array") {
      for (const key of type.keys.values()) this.size -= (stored as Table).indexOf(key).weight;
      (stored as Table).forEach((row) => void this.release(type.element, row));
    } else if (type.kind !== "atomic") {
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
   * takes its first value. No value at all resets the place. Returns whether a row has come to share a key.
   */
  write(place: Place, value: Value | undefined, merge: boolean): boolean {
    const { type, stored } = place;
    this.sharedKey = false;
    // The components of an instance that a value leaves out always stay.
    if (!place.parent) this.mergeStruct(type as StructType, stored as Slots, value as StructValue, merge);
    else this.change(place, merge, () => this.assign(type, stored, value, merge));
    return this.sharedKey;
  }

  /** Removes a row or an optional component. */
  remove(place: Place): void {
    this.change(place, false, () => void this.release(place.type, place.stored));
  }

  /** Counts work against the allowance. */
  spend(weight: number): void {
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

  private change(place: Place, merge: boolean, make: () => Stored | undefined): void {
    const around: [ArrayType, Table, KeysBefore][] = [];
    for (let inner = place; inner.parent; inner = inner.parent) {
      const { type, stored } = inner.parent;
      if (type.kind !== "array" || type.keys.size === 0) continue;
      around.push([
        type,
        stored as Table,
        this.keysBefore(type, stored as Table, inner.slot, merge || inner !== place),
      ]);
    }
    const { type, stored } = place.parent as Place;
    if (type.kind === "array") this.putRow(type, stored as Table, place.slot, make());
    else this.putSlot(type as StructType, stored as Slots, place.slot, make());
    for (const [tableType, table, before] of around) this.reindex(tableType, table, [before]);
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
      return this.build(type, value, true, stored);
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
    const before = [...rows.keys()].map((index) => this.keysBefore(type, table, index, true));
    for (const [index, row] of rows) {
      this.putRow(type, table, index, this.assign(type.element, table.get(index), row, true));
    }
    this.reindex(type, table, before);
  }

  /**
   * A new value, which nothing holds yet and so needs no journal. What `value` lacks takes its first value.
   * `old` is what it replaces.
   */
  private build(type: LfbType, value: Value | undefined, useDefaults: boolean, old?: Stored): Stored {
    if (type.kind === "atomic") {
      const atom = (value as Atom | undefined) ?? this.firstAtom(type, useDefaults);
      this.grow(ownWeight(type, atom));
      return atom instanceof Uint8Array ? copyBytes(atom) : atom;
    }
    this.grow(ownWeight(type));
    if (type.kind === "array")
      return this.buildTable(type, value as TableValue | undefined, useDefaults, old as Table | undefined);
    return type.components.map(({ name, type: inner, optional, position }) => {
      const member = value === undefined ? undefined : getField(value as StructValue, name);
      const hasDefault = useDefaults && inner.kind === "atomic" && inner.defaultValue !== undefined;
      const present = member !== undefined || (type.kind === "struct" && (!optional || hasDefault));
      return present ? this.build(inner, member, useDefaults, (old as Slots | undefined)?.[position]) : undefined;
    });
  }

  private buildTable(type: ArrayType, rows: TableValue | undefined, useDefaults: boolean, old?: Table): Table {
    const table = new Table();
    const shared: [ContentKey, KeyPrint][] = [];
    const add = (index: number, given: Value | undefined) => {
      const row = this.build(type.element, given, useDefaults, old?.get(index));
      table.set(index, row);
      for (const key of type.keys.values()) {
        const print = this.keyOf(type, key, row);
        if (print === undefined && given === undefined) continue;
        const checked = checkPrint(key, print);
        if (typeof table.indexOf(key).holders(checked) === "number") shared.push([key, checked]);
        this.grow(printWeight(checked));
        table.indexOf(key).add(checked, index);
      }
    };
    for (const [index, given] of rows ?? []) add(index, given);
    for (let index = 0; type.fixed && index < type.maxLength; index++) if (!rows?.has(index)) add(index, undefined);
    // RFC 5810 §7.1.9: what a GET returned can be sent back, so rows that shared a key may go on sharing it.
    for (const [key, print] of rows ? shared : []) {
      const holders = table.indexOf(key).holders(print) as ReadonlySet<number>;
      if (sharedAlready(holders, old?.indexOf(key).holders(print)) || this.isFirstKey(type, key, print)) continue;
      throw keyExists(key, holders);
    }
    return table;
  }

  /** The rows of a fixed-size array cannot help starting alike, so any of them may have that key again. */
  private isFirstKey(type: ArrayType, key: ContentKey, print: KeyPrint): boolean {
    if (!type.fixed) return false;
    const row = this.build(type.element, undefined, true);
    this.release(type.element, row);
    return this.keyOf(type, key, row) === print;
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

  private keysBefore(type: ArrayType, table: Table, index: number, byField: boolean): KeysBefore {
    const row = table.get(index);
    const prints = [...type.keys.values()].map((key) => this.keyOf(type, key, row));
    return { index, prints, byField: byField && row !== undefined };
  }

  /** All old keys go before any new one comes, so that rows may trade keys in one write. */
  private reindex(type: ArrayType, table: Table, rows: readonly KeysBefore[]): void {
    for (const [at, key] of [...type.keys.values()].entries()) {
      const keyIndex = table.indexOf(key);
      const moved: [KeysBefore, KeyPrint][] = [];
      for (const each of rows) {
        const row = table.get(each.index);
        const [before, after] = [each.prints[at], this.keyOf(type, key, row)];
        if (after !== undefined && after === before) continue;
        if (before !== undefined) {
          keyIndex.remove(before, each.index);
          this.size -= printWeight(before);
          this.journal.push(() => keyIndex.add(before, each.index));
        }
        if (row !== undefined) moved.push([each, checkPrint(key, after)]);
      }
      // New rows come last, so that the order of the data cannot hide their clash.
      moved.sort(([a], [b]) => Number(b.byField) - Number(a.byField));
      for (const [{ index, byField }, print] of moved) {
        const holders = keyIndex.holders(print);
        if (holders !== undefined && !this.isFirstKey(type, key, print)) {
          if (!byField) throw keyExists(key, holders);
          this.sharedKey = true;
        }
        this.grow(printWeight(print));
        keyIndex.add(print, index);
        this.journal.push(() => keyIndex.remove(print, index));
      }
    }
  }
}
