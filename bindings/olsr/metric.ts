// Link metrics (RFC 7181 §6): 12 bits, of which 4 are an exponent b and 8 a mantissa a, for (257 + a) * 2^b - 256.

import { checkInteger, show } from "../common/arguments.js";

const MAXIMUM_METRIC = 16_776_960;

/** The 16 bits of a LINK_METRIC TLV (§13.3.2). */
export const enum MetricBits {
  LinkIn = 0x8000,
  LinkOut = 0x4000,
  NeighborIn = 0x2000,
  NeighborOut = 0x1000,
  Kinds = 0xf000,
  Code = 0x0fff,
}

/** `encodeMetric`, for a metric that errors should call `field`. */
export function metricCode(metric: unknown, field: string): number {
  if (typeof metric !== "number") throw new TypeError(`${field} must be a number, not ${show(metric)}`);
  if (!(metric >= 1 && metric <= MAXIMUM_METRIC)) {
    throw new RangeError(`${field} must be from 1 to ${MAXIMUM_METRIC}, not ${metric} (RFC 7181 §5.6.1)`);
  }
  // §6.2, with v + 256 <= 2^(b + 9) solved for b.
  const shifted = Math.ceil(metric) + 256;
  const b = 23 - Math.clz32(shifted - 1);
  return (b << 8) | (Math.ceil(shifted / (1 << b)) - 257);
}

/**
 * The 12-bit code of the least metric that can be sent and is not less than `metric` (RFC 7181 §6.2).
 * @throws RangeError unless `metric` is from 1 to 16,776,960.
 */
export function encodeMetric(metric: number): number {
  return metricCode(metric, "metric");
}

/** The metric that a code stands for. The code is the low 12 bits of a LINK_METRIC TLV's value. */
export function decodeMetric(code: number): number {
  checkInteger(code, "code", 0, MetricBits.Code);
  return ((257 + (code & 0xff)) << (code >> 8)) - 256;
}
