import { Time } from "../../assembly/shared/wire.js";
import { checkInteger, show } from "../common/arguments.js";
import { timeCode, timeSeconds } from "../kernel/fallback/time/code.js";
import { refuseTime, scaleC, scaleOptions, type TimeScale } from "./scale.js";

/** encodeTime, for a time that errors should call `field`. */
export function encodeTimeField(seconds: number, field: string, scale: TimeScale | undefined): number {
  if (typeof seconds !== "number") throw new TypeError(`${field} must be a number, not ${show(seconds)}`);
  const c = scaleC(scale);
  const code = timeCode(seconds, c, scaleOptions(scale));
  if (code < 0) throw refuseTime(field, seconds, c);
  return code;
}

/** The least time-code whose value is not less than `seconds` (RFC 5497 §5). Throws RangeError if there is none. */
export function encodeTime(seconds: number, scale?: TimeScale): number {
  return encodeTimeField(seconds, "seconds", scale);
}

/** The seconds that a time-code stands for: (1 + a/8) * 2^b * C. */
export function decodeTime(code: number, scale?: TimeScale): number {
  return timeSeconds(checkInteger(code, "code", 0, Time.MaxCode), scaleC(scale), scaleOptions(scale));
}
