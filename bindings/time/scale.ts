import { Time } from "../../assembly/shared/wire.js";
import { checkFlag, checkObject, show } from "../common/arguments.js";

/** How a protocol maps time-codes to seconds (RFC 5497 §5). */
export interface TimeScale {
  /** The constant C, in seconds: the value of code 0. From 1e-300 to 1e298; 1/1024 by default, as in NHDP and OLSRv2. */
  c?: number | undefined;
  /** Code 0 means 0 s. Any other time up to the value of code 1 is then code 1. */
  zero?: boolean | undefined;
  /** Code 255 means Infinity. So does any time above the value of code 254. */
  infinite?: boolean | undefined;
  /** A time that is too short or too long gets the nearest code, and is not refused. */
  clamp?: boolean | undefined;
}

/** A scale's C. Within these bounds all 256 values are distinct normal doubles, on which exactness rests. */
export function scaleC(scale: TimeScale | undefined): number {
  if (scale === undefined) return 1 / 1024;
  const { c = 1 / 1024 } = checkObject(scale, "scale");
  if (typeof c === "number" && c >= 1e-300 && c <= 1e298) return c;
  throw new RangeError(`c must be a number from 1e-300 to 1e298, not ${show(c)}`);
}

/** A scale's options as the kernels take them. */
export function scaleOptions(scale: TimeScale | undefined): number {
  if (scale === undefined) return 0;
  const zero = checkFlag(scale.zero, "zero") ? Time.Zero : 0;
  const infinite = checkFlag(scale.infinite, "infinite") ? Time.Infinite : 0;
  return zero | infinite | (checkFlag(scale.clamp, "clamp") ? Time.Clamp : 0);
}

/** Says why a time has no code. */
export function refuseTime(field: string, seconds: number, c: number): RangeError {
  const why =
    seconds >= 0
      ? `times run from ${c} to ${15 * 2 ** 28 * c} s unless ${seconds ? "clamp" : "zero"} is set`
      : "that is no time";
  return new RangeError(`${field} is ${seconds}: ${why} (RFC 5497 §5)`);
}
