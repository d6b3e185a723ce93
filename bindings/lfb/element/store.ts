// Every change to an element's values goes through here, whether a CE or the host makes it.
//
// A change is made of single writes to a slot, a row or a key index, each of which leaves its undoing in the ledger.
// Before a write, the keys of each row around it are noted; afterwards those that differ are moved in their indexes.

import { ResultCode } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { LfbLimit } from "../limits.js";
import { blankAtom } from "../schema/atoms.js";
import {
  type ArrayType,
  type Atom,
  type AtomicType,
  type Component,
  type ContentKey,
  getField,
  type LfbType,
  type StructType,
  type StructValue,
  setField,
  type TableValue,
  type Value,
} from "../schema/types.js";
import { checkPrint, joinPrints, keyExists, printOf, sharedAlready } from "./keys.js";
import { Ledger } from "./ledger.js";
import { childOf, isReadable, type Permission, type Place, permissionOf, tableAt } from "./locate.js";
import { holdAtom, showAtom } from "./plain.js";
import { type KeyPrint, ownWeight, printWeight, type Slots, type Stored, Table } from "./table.js";

const NONE: readonly never[] = [];

/** A row that is about to change, and the value that each of its keys has now. */
interface KeysBefore {
  readonly place: Place;
  /** Whether it may come to share a key with another row, as when only fields of it are written. */
  readonly mayShare: boolean;
  readonly prints: readonly (KeyPrint | undefined)[];
}

function hasKeys(type: LfbType): type is ArrayType {
  return type.kind === "array" && type.keys.size > 0;
}

export class Store extends Ledger {
  /** Whether the current write has given a row a key value that another row has. */
  private sharedKey = false;
  private readonly blanks = new Map<AtomicType, Atom>();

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
    if (stored !== undefined) this.size -= this.weigh(type, stored);
  }

  private weigh(type: LfbType, stored: Stored | undefined): number {
    if (stored === undefined) return 0;
    if (type.kind === "atomic") return this.spend(ownWeight(type, stored));
    let weight = ownWeight(type, stored);
    this.spend(weight);
    if (type.kind === "array") {
      for (const key of type.keys.values()) weight += (stored as Table).indexOf(key).weight;
      (stored as Table).forEach((row) => {
        weight += this.weigh(type.element, row);
      });
    } else {
      for (const { type: inner, position } of type.components) weight += this.weigh(inner, (stored as Slots)[position]);
    }
    return weight;
  }

  /** A copy, with rows in ascending order. With a `permission`, it leaves out what a CE may not read. */
  read(type: LfbType, stored: Stored, permission?: Permission): Value {
    this.spend(ownWeight(type, stored));
    if (type.kind === "atomic") return showAtom(type, stored);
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

  indices(table: Table, start: number, end: number): readonly number[] | Uint32Array {
    // Looking at an index is much cheaper than copying a value.
    this.spend(Math.max(0, Math.min(end - start, table.size)) / 8);
    return table.indices(start, end);
  }

  /** The indices of a table that exists, or the IDs of a struct's components. */
  idsIn({ type, stored }: Place): Iterable<number> {
    return type.kind === "array" ? this.indices(stored as Table, 0, LfbLimit.Id) : (type as StructType).byId.keys();
  }

  /** RFC 5812 §4.8.2: the count of rows, the highest index in use and the first that is free. */
  measure(table: Table): number[] {
    return [table.size, ...table.bounds((count) => this.spend(count / 8))];
  }

  /** The index of the row that has these key fields. */
  find(table: Table, key: ContentKey, fields: StructValue): number | undefined {
    const held = key.type.components.map(({ name, type }) =>
      type.kind === "atomic" ? (holdAtom(type, fields[name] as Atom) as Atom) : fields[name],
    );
    const holders = table.indexOf(key).holders(joinPrints(held.map(printOf)));
    if (typeof holders !== "object") return holders;
    // Erratum 2574: a key selects one row, and to pick one of several would be a guess.
    throw new Misfit(ResultCode.E_INVALID_PARAMETERS, `${holders.size} rows have this value of ${key.type.name}`);
  }

  /**
   * Writes a checked value, and keeps its octets. With `merge`, what it does not name stays as it is; otherwise that
   * becomes absent or takes its first value. No value at all resets the place. `place` must be as it is now.
   * Returns whether a row has come to share a key.
   */
  write(place: Place, value: Value | undefined, merge: boolean): boolean {
    this.sharedKey = false;
    // The components of an instance that a value leaves out always stay.
    if (!place.parent) this.mergeStruct(place, value as StructValue, merge);
    else {
      const around = this.keysAround(place, merge && place.stored !== undefined);
      this.assign(place, value, merge);
      for (const row of around) this.reindex([row]);
    }
    return this.sharedKey;
  }

  /** Removes a row or an optional component. */
  remove(place: Place): void {
    this.replace(place, undefined, false);
  }

  /** Puts at a place something that nothing holds. With `mayShare`, it may have the key of another row. */
  replace(
    place: Place,
    stored: Stored | undefined,
    mayShare: boolean,
    weight = this.weigh(place.type, stored),
  ): boolean {
    this.sharedKey = false;
    const around = this.keysAround(place, mayShare);
    this.release(place.type, place.stored);
    this.count(weight);
    this.put(place, stored);
    for (const row of around) this.reindex([row]);
    return this.sharedKey;
  }

  /** Notes the keys of each row that is, or holds, a place. `mayShare` is for the place itself. */
  private keysAround(place: Place, mayShare: boolean): readonly KeysBefore[] {
    let around: readonly KeysBefore[] = NONE;
    for (let row = place; row.parent; row = row.parent) {
      if (!hasKeys(row.parent.type)) continue;
      const keys = this.keysBefore(row, mayShare || row !== place);
      around = around === NONE ? [keys] : [...around, keys];
    }
    return around;
  }

  private put(place: Place, stored: Stored | undefined): void {
    const parent = place.parent as Place;
    const { type } = parent;
    if (type.kind === "union" && stored !== undefined) {
      const held = type.components.find(({ position }) => (parent.stored as Slots)[position] !== undefined);
      if (held && held.id !== place.id) {
        const other = childOf(parent, held.id);
        this.release(other.type, other.stored);
        this.put(other, undefined);
      }
    }
    this.journal.push(place);
    if (type.kind !== "array") (parent.stored as Slots)[place.slot] = stored;
    else {
      (parent.stored as Table).set(place.slot, stored);
      if ((parent.stored as Table).size <= type.maxLength) return;
      throw new Misfit(ResultCode.E_INVALID_ARRAY_CREATION, `the table is full at ${type.maxLength} rows`);
    }
  }

  private assign(place: Place, value: Value | undefined, merge: boolean): void {
    const { type, stored } = place;
    if (!merge || stored === undefined || type.kind === "atomic") {
      this.release(type, stored);
      this.put(place, this.build(type, value, true, stored));
    } else if (type.kind === "array") this.mergeTable(place, value as TableValue);
    else this.mergeStruct(place, value as StructValue, true);
  }

  private mergeStruct(place: Place, value: StructValue, merge: boolean): void {
    this.spend(ownWeight(place.type));
    for (const { name, id } of (place.type as StructType).components) {
      const member = getField(value, name);
      if (member !== undefined) this.assign(childOf(place, id), member, merge);
    }
  }

  private mergeTable(place: Place, rows: TableValue): void {
    const before: KeysBefore[] = [];
    for (const [index, value] of rows) {
      const row = childOf(place, index);
      if (hasKeys(place.type)) before.push(this.keysBefore(row, row.stored !== undefined));
      this.assign(row, value, true);
    }
    if (before.length > 0) this.reindex(before);
  }

  /**
   * A new value, which nothing holds yet and so needs no journal. What `value` lacks takes its first value.
   * `old` is what it replaces.
   */
  private build(type: LfbType, value: Value | undefined, useDefaults: boolean, old?: Stored): Stored {
    if (type.kind === "atomic") {
      const atom = (value as Atom | undefined) ?? this.firstAtom(type, useDefaults);
      this.grow(ownWeight(type, atom));
      return holdAtom(type, atom);
    }
    this.grow(ownWeight(type));
    if (type.kind === "array")
      return this.buildTable(type, value as TableValue | undefined, useDefaults, old as Table | undefined);
    const { components } = type;
    const slots: Slots = new Array(components.length);
    for (let at = 0; at < components.length; at++) {
      const { name, type: inner, optional } = components[at];
      const member = value === undefined ? undefined : getField(value as StructValue, name);
      const hasDefault = useDefaults && inner.kind === "atomic" && inner.defaultValue !== undefined;
      const present = member !== undefined || (type.kind === "struct" && (!optional || hasDefault));
      slots[at] = present ? this.build(inner, member, useDefaults, (old as Slots | undefined)?.[at]) : undefined;
    }
    return slots;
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
    if (row === undefined) return undefined;
    if (key.paths.length === 1) return this.printAt(type.element, row, key.paths[0]);
    const prints = key.paths.map((path) => this.printAt(type.element, row, path));
    return prints.includes(undefined) ? undefined : joinPrints(prints as KeyPrint[]);
  }

  private printAt(rowType: LfbType, row: Stored, path: readonly number[]): KeyPrint | undefined {
    let type = rowType;
    let stored: Stored | undefined = row;
    for (let at = 0; at < path.length && stored !== undefined; at++) {
      const component: Component | undefined =
        type.kind === "array" ? undefined : (type as StructType).byId.get(path[at]);
      stored = component ? (stored as Slots)[component.position] : (stored as Table).get(path[at]);
      type = component ? component.type : (type as ArrayType).element;
    }
    if (stored === undefined) return undefined;
    if (type.kind !== "atomic") return printOf(this.read(type, stored));
    this.spend(ownWeight(type, stored));
    return printOf(stored as Atom);
  }

  private keysBefore(place: Place, mayShare: boolean): KeysBefore {
    const type = (place.parent as Place).type as ArrayType;
    if (place.stored === undefined) return { place, prints: NONE, mayShare };
    const prints: (KeyPrint | undefined)[] = [];
    for (const key of type.keys.values()) prints.push(this.keyOf(type, key, place.stored));
    return { place, prints, mayShare };
  }

  /** The rows are of one table. All old keys go before any new one comes, so that rows may trade keys in one write. */
  private reindex(rows: KeysBefore[]): void {
    const { type, table } = tableAt(rows[0].place.parent as Place);
    // New rows come last, so that the order of the data cannot hide their clash.
    if (rows.length > 1) rows.sort((a, b) => Number(b.mayShare) - Number(a.mayShare));
    let at = 0;
    for (const key of type.keys.values()) {
      const keyIndex = table.indexOf(key);
      const arriving = rows.map(({ place: { slot }, prints }) => {
        const row = table.get(slot);
        const before = prints[at];
        const after = this.keyOf(type, key, row);
        if (after !== undefined && after === before) return undefined;
        if (before !== undefined) {
          keyIndex.remove(before, slot);
          this.size -= printWeight(before);
          this.journal.push(() => keyIndex.add(before, slot));
        }
        return row === undefined ? undefined : checkPrint(key, after);
      });
      for (let each = 0; each < rows.length; each++) {
        const print = arriving[each];
        if (print === undefined) continue;
        const { slot } = rows[each].place;
        const isShared = keyIndex.add(print, slot);
        this.journal.push(() => keyIndex.remove(print, slot));
        if (isShared && !this.isFirstKey(type, key, print)) {
          if (!rows[each].mayShare) throw keyExists(key, keyIndex.holders(print) as ReadonlySet<number>, slot);
          this.sharedKey = true;
        }
        this.grow(printWeight(print));
      }
      at++;
    }
  }
}
