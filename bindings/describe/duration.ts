// Durations as people write and read them.

import { show } from "../common/arguments.js";

/** A unit as a factor and a power of ten. The power joins the number as text, so that "0.1ms" is rounded once. */
function unitOf(name: string): [number, number] | undefined {
  if (/^(|s|secs?|seconds?)$/.test(name)) return [1, 0];
  if (name === "ms") return [1, -3];
  if (/^[uµμ]s$/.test(name)) return [1, -6];
  if (name === "ns") return [1, -9];
  if (/^(m|mins?|minutes?)$/.test(name)) return [60, 0];
  if (/^(h|hours?)$/.test(name)) return [3600, 0];
  return /^(d|days?)$/.test(name) ? [86400, 0] : undefined;
}

/** Seconds from text such as "6s", "250ms", "1.5h", "1/1024" or "inf". A bare number is seconds. */
export function parseDuration(text: string): number {
  const word = text.trim().toLowerCase();
  if (/^inf(inite|inity)?$/.test(word)) return Infinity;
  const match = /^(\d+(?:\.\d*)?|\.\d+)(?:e([+-]?\d{1,3}))?(?:\/([1-9]\d*))? ?([a-zµμ]*)$/.exec(word);
  const unit = match && unitOf(match[4]);
  if (!match || !unit) {
    throw new RangeError(
      `${show(text)} is no duration: write a number and a unit (ns, us, ms, s, min, h, d), like 250ms`,
    );
  }
  return (Number(`${match[1]}e${Number(match[2] ?? 0) + unit[1]}`) * unit[0]) / Number(match[3] ?? 1);
}

/** Binary holds 3 * 0.1 and 0.3 a last digit apart, which is no rounding of a time-code's. */
export const isSameTime = (one: number, other: number): boolean => formatSeconds(one) === formatSeconds(other);

/** Seconds to 12 significant digits, which hides the noise of a C that binary cannot hold. */
export function formatSeconds(seconds: number): string {
  if (seconds === Infinity) return "infinite";
  return `${Number.isInteger(seconds) ? seconds : Number(seconds.toPrecision(12))} s`;
}
