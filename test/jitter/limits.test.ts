import { expect, test } from "vitest";
import * as jitter from "../../bindings/jitter/index.js";

const { checkJitter, jitterLimits } = jitter;

test("the entry point keeps the simulation to itself", () => {
  expect(Object.keys(jitter).sort()).toEqual(["ForwardingQueue", "MessageSchedule", "checkJitter", "jitterLimits"]);
});

test.each([
  [{ interval: 2 }, 1, 0.5],
  [{ interval: 0.3 }, 0.15, 0.075],
  [{ interval: 2, minInterval: 0.5 }, 0.5, 0.25],
  [{ interval: 2, minInterval: 2 }, 1, 0.5],
  [{ minInterval: 3 }, 3, 1.5],
  [{ intervalTime: 5 }, 2.5, 1.25],
  [{ delayBudget: 2, diameter: 10 }, 0.2, 0.2],
  [{ intervalTime: 5, delayBudget: 8, diameter: 4 }, 2, 1.25],
])("%o allows %d s and recommends %d s, and the check agrees at both edges", (constraints, allowed, recommended) => {
  expect(jitterLimits(constraints)).toEqual({ allowed, recommended });
  const check = (maxJitter) => checkJitter({ ...constraints, maxJitter });
  expect(check(recommended)).toEqual([]);
  expect(check(allowed).length > 0).toBe(allowed > recommended);
  if (allowed > recommended) expect(check(recommended * (1 + 2 ** -52))).toHaveLength(1);
  expect(() => check(allowed * (1 + 2 ** -52))).toThrow(RangeError);
});

test("with no constraint there is no limit", () => {
  expect(jitterLimits({})).toEqual({ allowed: Infinity, recommended: Infinity });
});

test("NHDP's defaults break one SHOULD", () => {
  const reason = "maxJitter (0.5 s) should not be greater than minInterval/2 (0.25 s): RFC 5148 §5.4";
  expect(checkJitter({ interval: 2, minInterval: 0.5, maxJitter: 0.5 })).toEqual([
    { field: "maxJitter", against: "minInterval", reason },
  ]);
});

test("each instance of MAXJITTER is checked, against the frame period too", () => {
  expect(checkJitter({ interval: 2, maxJitter: 0.09, triggerMaxJitter: 0.6, framePeriod: 0.01 })).toMatchObject([
    { field: "maxJitter", against: "framePeriod" },
    { field: "triggerMaxJitter", against: "interval" },
  ]);
});

test.each([
  [{ maxJitter: -1 }, RangeError, "maxJitter"],
  [{ maxJitter: Number.NaN }, RangeError, "maxJitter"],
  [{ maxJitter: Infinity }, RangeError, "maxJitter"],
  [{ maxJitter: "1" }, TypeError, "maxJitter"],
  [{ interval: 0 }, RangeError, "interval"],
  [{ interval: Number.NaN }, RangeError, "interval"],
  [{ intervalTime: -2 }, RangeError, "intervalTime"],
  [{ minInterval: -1 }, RangeError, "minInterval"],
  [{ interval: 1, minInterval: 2 }, RangeError, "minInterval"],
  [{ delayBudget: 1 }, TypeError, "diameter"],
  [{ diameter: 3 }, TypeError, "delayBudget"],
  [{ delayBudget: 1, diameter: 0 }, RangeError, "diameter"],
  [{ framePeriod: -1 }, RangeError, "framePeriod"],
])("%o is refused", (wrong, kind, field) => {
  const check = () => checkJitter({ maxJitter: 0, ...wrong });
  expect(check).toThrow(kind);
  expect(check).toThrow(new RegExp(`^${field} `));
});
