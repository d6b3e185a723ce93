import { expect, it } from "vitest";
import { decodeMetric, encodeMetric } from "../../bindings/olsr/index.js";

/** RFC 7181 §6.2. */
const VALUES = Array.from({ length: 4096 }, (_, code) => (257 + (code % 256)) * 2 ** Math.floor(code / 256) - 256);

it("gives each code its value, from MINIMUM_METRIC to MAXIMUM_METRIC", () => {
  expect(VALUES.map((_, code) => decodeMetric(code))).toEqual(VALUES);
  expect([decodeMetric(0), decodeMetric(4095)]).toEqual([1, 16_776_960]);
});

it("rounds up to the least value that is not less", () => {
  const codes = VALUES.map((_, code) => code);
  expect(VALUES.map((value) => encodeMetric(value))).toEqual(codes);
  for (const more of [1e-6, 1]) {
    expect(VALUES.slice(0, -1).map((value) => encodeMetric(value + more))).toEqual(codes.slice(1));
  }
});

it("refuses what is no metric or no code", () => {
  for (const metric of [0, 0.5, -1, 16_776_961, Infinity, Number.NaN]) {
    expect(() => encodeMetric(metric)).toThrow(RangeError);
  }
  expect(() => encodeMetric("1")).toThrow(TypeError);
  expect(() => decodeMetric(0x1000)).toThrow(RangeError);
});
