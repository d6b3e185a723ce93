// How an element holds values: a struct is an array of slots, and a table keeps an index for each content key.
// A value can be forked: the fork may be written freely, and shows the original wherever it has not been.

import { Weight } from "../limits.js";
import type { Atom, ContentKey, LfbType, Value } from "../schema/types.js";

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
  private added = 0;

  /** With a `base`, this is a fork of it, and takes a `copy` of each value that is asked for. */
  constructor(
    private readonly base: SteadyMap<K, V> | undefined,
    private readonly copy: (value: V) => V,
  ) {}

  get size(): number {
    return this.base ? this.base.size + this.added : this.added;
  }

  get(key: K): V | undefined {
    const own = this.entries.get(key);
    if (own !== undefined || !this.base || this.entries.has(key)) return own;
    const original = this.base.get(key);
    if (original === undefined) return undefined;
    const copy = this.copy(original);
    this.entries.set(key, copy);
    return copy;
  }

  /** Undefined deletes. */
  set(key: K, value: V | undefined): void {
    this.replace(key, this.get(key), value);
  }

  /** The same, for a caller that has just got the `old` value. */
  replace(key: K, old: V | undefined, value: V | undefined): void {
    if (old !== undefined) this.added--;
    if (value !== undefined) this.added++;
    this.entries.set(key, value);
    // In a fork, a deleted entry hides the original.
    if (this.base || this.entries.size <= this.added + (this.added >>> 1) + 8) return;
    const live = new Map<K, V>();
    this.entries.forEach((each, its) => {
      if (each !== undefined) live.set(its, each);
    });
    this.entries = live;
  }

  /** `visit` must not change the values. */
  forEach(visit: (value: V, key: K) => void): void {
    this.entries.forEach((value, key) => {
      if (value !== undefined) visit(value, key);
    });
    this.base?.forEach((value, key) => {
      if (!this.entries.has(key)) visit(value, key);
    });
  }
}

type Holders = number | Set<number>;

function copyHolders(holders: Holders): Holders {
  return typeof holders === "number" ? holders : new Set(holders);
}

/** The rows that have each value of one content key: nearly always one, for which no Set is made. */
class KeyIndex {
  private readonly rows: SteadyMap<KeyPrint, Holders>;
  /** The `printWeight` of all its entries. */
  weight: number;

  constructor(base: KeyIndex | undefined) {
    this.rows = new SteadyMap(base?.rows, copyHolders);
    this.weight = base?.weight ?? 0;
  }

  holders(print: KeyPrint): number | ReadonlySet<number> | undefined {
    return this.rows.get(print);
  }

  /** Returns whether another row has the print. */
  add(print: KeyPrint, row: number): boolean {
    this.weight += printWeight(print);
    const held = this.rows.get(print);
    if (typeof held === "object") held.add(row);
    else this.rows.replace(print, held, held === undefined ? row : new Set([held, row]));
    return held !== undefined;
  }

  remove(print: KeyPrint, row: number): void {
    this.weight -= printWeight(print);
    const held = this.rows.get(print);
    if (typeof held !== "object") this.rows.set(print, undefined);
    else if (held.delete(row) && held.size === 1) this.rows.set(print, held.values().next().value);
  }
}

/** What one value counts toward the limits, without the values inside it. */
export function ownWeight(type: LfbType, value?: Stored | Value): number {
  if (type.kind === "array") return Weight.Table * (1 + type.keys.size);
  if (type.kind !== "atomic") return Weight.Value + Math.floor(type.components.length / Weight.OctetsPerValue);
  if (type.size !== undefined) return type.weight;
  return Weight.Value + Math.floor((value as string | Uint8Array).length / Weight.OctetsPerValue);
}

/** What the entry for one row in one key's index counts toward the limits. */
export function printWeight(print: KeyPrint): number {
  return typeof print === "string" ? Math.floor(print.length / Weight.OctetsPerValue) : 0;
}

/** How far past the array's end an index may lie and still extend it. */
const SLACK = 8;

/** Rows by index. Low indices that are mostly in use are kept in an array, which is many times as fast as a Map. */
export class Table extends SteadyMap<number, Stored> {
  private dense: Slots = [];
  private denseSize = 0;
  /** No index below `lowestFree` is free, and none above `highest` is in use. */
  private lowestFree = 0;
  private highest = 0;
  private keyIndexes: Map<ContentKey, KeyIndex> | undefined;

  constructor(private readonly original?: Table) {
    super(original, fork);
  }

  override get size(): number {
    return super.size + this.denseSize;
  }

  override get(index: number): Stored | undefined {
    if (index < this.dense.length) return this.dense[index];
    return this.original || super.size > 0 ? super.get(index) : undefined;
  }

  override set(index: number, row: Stored | undefined): void {
    const { dense } = this;
    if (row === undefined) this.lowestFree = Math.min(this.lowestFree, index);
    else if (index > this.highest) this.highest = index;
    if (row !== undefined && !this.original && index < Math.min(dense.length, 2 * this.denseSize) + SLACK) {
      while (dense.length <= index) this.extend();
    }
    if (index >= dense.length) {
      super.set(index, row);
      return;
    }
    if (dense[index] !== undefined) this.denseSize--;
    if (row !== undefined) this.denseSize++;
    dense[index] = row;
    if (dense.length <= 4 * (this.denseSize + SLACK)) return;
    this.dense = [];
    this.denseSize = 0;
    for (const [at, each] of dense.entries()) if (each !== undefined) super.set(at, each);
  }

  /** Moves one more index into the array. */
  private extend(): void {
    const index = this.dense.length;
    const row = this.get(index);
    this.dense.push(row);
    if (row === undefined) return;
    this.replace(index, row, undefined);
    this.denseSize++;
  }

  override forEach(visit: (row: Stored, index: number) => void): void {
    const { dense } = this;
    for (let index = 0; index < dense.length; index++)
      if (dense[index] !== undefined) visit(dense[index] as Stored, index);
    super.forEach(visit);
  }

  indexOf(key: ContentKey): KeyIndex {
    this.keyIndexes ??= new Map();
    let index = this.keyIndexes.get(key);
    if (!index) {
      index = new KeyIndex(this.original?.indexOf(key));
      this.keyIndexes.set(key, index);
    }
    return index;
  }

  /**
   * The highest index in use, or 0, and the lowest that is free. Each is sought from where it was last time, so a CE may
   * ask before every row that it adds. `spend` is told how many indices were looked at.
   */
  bounds(spend: (count: number) => void): [highest: number, lowestFree: number] {
    const [highest, lowestFree] = [this.highest, this.lowestFree];
    while (this.get(this.lowestFree) !== undefined) this.lowestFree++;
    const floor = Math.max(0, highest - this.size);
    while (this.highest > floor && this.get(this.highest) === undefined) this.highest--;
    const steps = highest - this.highest + this.lowestFree - lowestFree;
    if (this.highest > 0 && this.get(this.highest) === undefined) {
      this.highest = 0;
      this.forEach((_, index) => {
        this.highest = Math.max(this.highest, index);
      });
    }
    spend(steps);
    return [this.highest, this.lowestFree];
  }

  /** The indices in use from `start` to `end`, ascending. It takes no more steps than the range or the table has. */
  indices(start: number, end: number): readonly number[] | Uint32Array {
    const found: number[] = [];
    if (end - start < this.size) {
      for (let index = start; index <= end; index++) if (this.get(index) !== undefined) found.push(index);
      return found;
    }
    let isSorted = true;
    this.forEach((_, index) => {
      if (index < start || index > end) return;
      isSorted &&= found.length === 0 || index > found[found.length - 1];
      found.push(index);
    });
    return isSorted ? found : Uint32Array.from(found).sort();
  }
}

/** It takes no time for the rows of a table, until they are asked for. */
export function fork<T extends Stored | undefined>(stored: T): T {
  if (stored instanceof Table) return new Table(stored) as T;
  return Array.isArray(stored) ? (stored.map(fork) as T) : stored;
}
