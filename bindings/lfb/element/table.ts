// How an element holds values: a struct is an array of slots, and a table keeps an index for each content key.

import { Weight } from "../limits.js";
import type { Atom, ContentKey } from "../schema/types.js";

/** A value in an element. */
export type Stored = Atom | Slots | Table;

/** The components of a struct or union, by position. An absent one is undefined. */
export type Slots = (Stored | undefined)[];

/** A content key's fields, in a form that a Map can compare. */
export type KeyPrint = number | string;

/**
 * A Map that stays fast when one key is deleted and set again and again, as by a flapping route. V8 leaves each
 * deleted entry in its hash chain until the whole Map is rebuilt, which in a large Map is seldom.
 */
class SteadyMap<K, V> {
  private entries = new Map<K, V | undefined>();
  size = 0;

  get(key: K): V | undefined {
    return this.entries.get(key);
  }

  /** Undefined deletes. */
  set(key: K, value: V | undefined): void {
    if (this.entries.get(key) !== undefined) this.size--;
    if (value !== undefined) this.size++;
    this.entries.set(key, value);
    if (this.entries.size <= this.size + (this.size >>> 1) + 8) return;
    const live = new Map<K, V>();
    this.forEach((each, its) => {
      live.set(its, each);
    });
    this.entries = live;
  }

  forEach(visit: (value: V, key: K) => void): void {
    for (const [key, value] of this.entries) if (value !== undefined) visit(value, key);
  }
}

/** The rows that have each value of one content key: nearly always one, for which no Set is made. */
export class KeyIndex {
  private readonly rows = new SteadyMap<KeyPrint, number | Set<number>>();
  /** The `printWeight` of all its entries. */
  weight = 0;

  holders(print: KeyPrint): number | ReadonlySet<number> | undefined {
    return this.rows.get(print);
  }

  add(print: KeyPrint, row: number): void {
    this.weight += printWeight(print);
    const held = this.rows.get(print);
    if (typeof held === "object") held.add(row);
    else this.rows.set(print, held === undefined ? row : new Set([held, row]));
  }

  remove(print: KeyPrint, row: number): void {
    this.weight -= printWeight(print);
    const held = this.rows.get(print);
    if (typeof held !== "object") this.rows.set(print, undefined);
    else if (held.delete(row) && held.size === 1) this.rows.set(print, held.values().next().value);
  }
}

/** What the entry for one row in one key's index counts toward the limits. */
export function printWeight(print: KeyPrint): number {
  return typeof print === "string" ? Math.floor(print.length / Weight.OctetsPerValue) : 0;
}

/** Rows by index. */
export class Table extends SteadyMap<number, Stored> {
  private keyIndexes: Map<ContentKey, KeyIndex> | undefined;

  indexOf(key: ContentKey): KeyIndex {
    this.keyIndexes ??= new Map();
    let index = this.keyIndexes.get(key);
    if (!index) {
      index = new KeyIndex();
      this.keyIndexes.set(key, index);
    }
    return index;
  }

  /** The indices in use from `start` to `end`, ascending. It takes no more steps than the range or the table has. */
  indices(start: number, end: number): Iterable<number> {
    const found: number[] = [];
    if (end - start < this.size) {
      for (let index = start; index <= end; index++) if (this.get(index) !== undefined) found.push(index);
      return found;
    }
    this.forEach((_, index) => {
      if (index >= start && index <= end) found.push(index);
    });
    return Uint32Array.from(found).sort();
  }
}
