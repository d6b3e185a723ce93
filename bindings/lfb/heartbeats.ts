// The part of the FE Protocol Object that drives heartbeats, as both ends of an association read it (RFC 5810 §7.3.1).

import { show } from "../common/arguments.js";
import type { Value } from "./schema/types.js";

/** Times are in seconds. */
export interface Heartbeats {
  /** CEHBPolicy 0: the CE beats, and the FE gives it up after `deadInterval`, which is CEHDI. */
  readonly controllerBeats: boolean;
  readonly deadInterval: number;
  /** FEHBPolicy 1: the FE beats after `elementInterval`, which is FEHI. */
  readonly elementBeats: boolean;
  readonly elementInterval: number;
}

/** The class counts its times in milliseconds. */
export const enum DefaultInterval {
  CEHDI = 30_000,
  FEHI = 500,
  CEFTI = 300_000,
}

/** Those that `readHeartbeats` reads. */
export const HEARTBEAT_COMPONENTS = ["CEHBPolicy", "CEHDI", "FEHBPolicy", "FEHI"];

/** `read` gives a component by its name. One that is missing, or an interval of 0, has its default. */
export function readHeartbeats(read: (component: string) => Value | undefined): Heartbeats {
  return {
    controllerBeats: read("CEHBPolicy") !== 1,
    deadInterval: (Number(read("CEHDI")) || DefaultInterval.CEHDI) / 1000,
    elementBeats: read("FEHBPolicy") === 1,
    elementInterval: (Number(read("FEHI")) || DefaultInterval.FEHI) / 1000,
  };
}

/** Returns `value` if it is a time to wait: at least a millisecond, which is the unit of the protocol's own times. */
export function checkSeconds(value: unknown, field: string): number {
  if (typeof value !== "number") throw new TypeError(`${field} must be a number, not ${show(value)}`);
  if (value >= 0.001 && value < Number.POSITIVE_INFINITY) return value;
  throw new RangeError(`${field} must be a finite number of seconds, at least 0.001, not ${value}`);
}
