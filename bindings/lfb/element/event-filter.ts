// Decides whether a difference in an event's target is reported (RFC 5812 §4.7.6.2 and §4.8.5, RFC 7408 §2.4).
// The condition and the hysteresis decide what occurs; the count and the interval then decide what is sent.

import type { LfbEvent, Value } from "../schema/types.js";
import { Setting } from "./settings.js";

type Level = number | bigint;

/** How an event's target differs after a unit of work. */
export interface Difference {
  readonly before: Value | undefined;
  readonly after: Value | undefined;
  /** Whether a row on the way to it came or went. */
  readonly isOfRow: boolean;
}

/** What is remembered of one event of one row. */
interface Memory {
  /** Whether the condition was met, and the value has not since moved away by the hysteresis. */
  isLatched: boolean;
  /** The value last reported, and when, in seconds. */
  reported: Level | undefined;
  reportedAt: number;
  /** How many more occurrences the count holds back. */
  toSkip: number;
}

/** Rows that are remembered although they may be gone, for the count and the interval of "created" and "deleted". */
const MAX_PAST_ROWS = 65_536;

function levelOf(value: Value | undefined): Level | undefined {
  if (typeof value === "boolean") return Number(value);
  return typeof value === "number" || typeof value === "bigint" ? value : undefined;
}

function isApart(a: Level, b: Level, distance: number): boolean {
  const gap = typeof a === "bigint" ? Number(a - BigInt(b)) : a - Number(b);
  return !(Math.abs(gap) < distance);
}

/** The filter of one event of one instance. */
export class EventFilter {
  /** By the subscripts, dotted. */
  private readonly rows = new Map<string, Memory>();

  constructor(private readonly condition: LfbEvent["condition"]) {}

  /** Starts afresh for the rows whose subscripts begin with `indices`. `isWhole` if those are all of them. */
  forget(indices: readonly number[], isWhole: boolean): void {
    const prefix = indices.join(".");
    if (isWhole) this.rows.delete(prefix);
    else for (const row of this.rows.keys()) if (prefix === "" || row.startsWith(`${prefix}.`)) this.rows.delete(row);
  }

  passes(indices: readonly number[], difference: Difference, settings: readonly number[], now: number): boolean {
    const { rows, condition } = this;
    const row = indices.join(".");
    const memory = rows.get(row) ?? { isLatched: false, reported: undefined, reportedAt: -Infinity, toSkip: 0 };
    const [count, interval] = [settings[Setting.Count], settings[Setting.Interval]];
    const isAboutRows = condition === "created" || condition === "deleted";
    const occurs = this.occurs(memory, difference, settings[Setting.Threshold], settings[Setting.Hysteresis]);
    if (!occurs) {
      if (!isAboutRows && difference.after === undefined) rows.delete(row);
      return false;
    }
    if (isAboutRows && rows.size >= MAX_PAST_ROWS) rows.clear();
    if (!isAboutRows || count > 0 || interval > 0) rows.set(row, memory);
    // Whole microseconds, so that the rounding of seconds cannot make an equal time a longer one.
    const isLate = interval > 0 && Math.round((now - memory.reportedAt) * 1e6) > interval * 1000;
    memory.toSkip = Math.min(memory.toSkip, count);
    if (!isLate && (count > 0 ? memory.toSkip-- > 0 : interval > 0)) return false;
    memory.reported = levelOf(difference.after);
    memory.reportedAt = now;
    memory.toSkip = count;
    return true;
  }

  private occurs(memory: Memory, difference: Difference, threshold: number, hysteresis: number): boolean {
    const { condition } = this;
    if (condition === "created") return difference.before === undefined;
    if (condition === "deleted") return difference.after === undefined;
    const [before, after] = [levelOf(difference.before), levelOf(difference.after)];
    if (condition === "changed") {
      if (difference.isOfRow) return false;
      return after === undefined || memory.reported === undefined || isApart(after, memory.reported, hysteresis);
    }
    if (after === undefined) return false;
    const meets = (level: Level): boolean => {
      if (condition === "greaterThan") return level > threshold;
      return condition === "lessThan" ? level < threshold : level >= threshold && level <= threshold;
    };
    const isClear = (level: Level): boolean => !meets(level) && isApart(level, threshold, hysteresis);
    // The hysteresis may have been lowered since the value got there.
    if (before === undefined || isClear(before)) memory.isLatched = false;
    if (memory.isLatched) {
      memory.isLatched = !isClear(after);
      return !memory.isLatched && condition === "becomesEqualTo" && hysteresis > 0;
    }
    memory.isLatched = meets(after) && (before === undefined || !meets(before));
    return memory.isLatched;
  }
}
