// The accounts of a store: how much it holds, how much more work a request may do, and a journal of its writes.
//
// Any run of writes can be rolled back, indexes and all, at the cost of what was written and not of what is held.
// For a slot or a row, the journal has the `Place` as it was before, which also tells what has changed.

import { ResultCode } from "../../forces/index.js";
import { callersError, Misfit } from "../errors.js";
import type { Place } from "./locate.js";
import type { Slots, Stored, Table } from "./table.js";

/** One message may visit `Base` values, and `PerValue` more for each that is held. */
export const enum Visits {
  Base = 1_048_576,
  PerValue = 4,
}

/** A point to roll back to. */
export interface Mark {
  readonly journal: number;
  readonly size: number;
}

/** Writes to the slot or row of a place, and nothing else. Returns what was there. */
function swap({ parent, slot }: Place, stored: Stored | undefined): Stored | undefined {
  const holder = (parent as Place).stored as Slots | Table;
  const old = Array.isArray(holder) ? holder[slot] : holder.get(slot);
  if (Array.isArray(holder)) holder[slot] = stored;
  else holder.set(slot, stored);
  return old;
}

export class Ledger {
  /** How many values are held. */
  size = 0;
  /** How many more values the current request may visit. */
  allowance = Number.POSITIVE_INFINITY;
  /** False for the rest of a unit of work that must not fail for want of room. */
  isBounded = true;
  protected readonly journal: (Place | (() => void))[] = [];

  constructor(readonly maxValues: number) {}

  /** Sets the allowance of one message, and returns it. */
  allowOneMessage(): number {
    this.allowance = Visits.Base + Visits.PerValue * this.size;
    return this.allowance;
  }

  mark(): Mark {
    return { journal: this.journal.length, size: this.size };
  }

  rollBack(mark: Mark): void {
    while (this.journal.length > mark.journal) {
      const entry = this.journal.pop() as Place | (() => void);
      if (typeof entry === "function") entry();
      else swap(entry, entry.stored);
    }
    this.size = mark.size;
  }

  /** Each place that has been written, in order, as it was before. */
  writtenSince(mark: Mark): Place[] {
    return this.journal.slice(mark.journal).filter((entry) => typeof entry !== "function");
  }

  /** The same for the whole of this unit of work. */
  written(): Place[] {
    return this.writtenSince({ journal: 0, size: 0 });
  }

  /** Whether this unit of work has written to such a place. */
  wroteTo(test: (place: Place) => boolean): boolean {
    for (const entry of this.journal) if (typeof entry !== "function" && test(entry)) return true;
    return false;
  }

  /** Runs `look` on the values as they were before this unit of work. It must not write, or find a row by its key. */
  asBefore<T>(look: () => T): T {
    const places = this.written();
    const later = places.toReversed().map((place) => swap(place, place.stored));
    try {
      return look();
    } finally {
      for (const place of places) swap(place, later.pop());
    }
  }

  /** Runs one unit of work, and undoes it if it throws. A misfit is the host's mistake in `field`. */
  atomically<T>(field: string, work: () => T): T {
    const mark = this.mark();
    try {
      return work();
    } catch (caught) {
      this.rollBack(mark);
      throw callersError(field, caught);
    } finally {
      // Setting the length would free the array's memory, only for the next write to allocate it again.
      while (this.journal.length > 0) this.journal.pop();
      this.allowance = Number.POSITIVE_INFINITY;
      this.isBounded = true;
    }
  }

  /** Counts work against the allowance, and returns it. */
  spend(weight: number): number {
    this.allowance -= weight;
    if (this.allowance < 0) throw new Misfit(ResultCode.E_MEMORY_ERROR, "the message asks for too much at once");
    return weight;
  }

  protected grow(weight: number): void {
    this.spend(weight);
    this.count(weight);
  }

  protected count(weight: number): void {
    this.size += weight;
    if (weight > 0 && this.size > this.maxValues && this.isBounded) {
      throw new Misfit(ResultCode.E_MEMORY_ERROR, `the element is at its limit of ${this.maxValues} values`);
    }
  }
}
