import { expect, test } from "vitest";
import { simulate } from "../../bindings/jitter/simulation/channel.js";
import { seededRandom, VirtualClock } from "../../bindings/jitter/simulation/virtual.js";
import { expectUniform } from "./support.js";

const scenario = { routers: 10, interval: 2, minInterval: 0, airtime: 0.02, rounds: 4000, seed: 1 };

test("without jitter, routers that start together lose every packet", () => {
  const all = { simulated: 1, closedForm: 1 };
  expect(simulate({ ...scenario, rounds: 2 }, 0)).toEqual({ maxJitter: 0, triggered: all, periodic: all });
});

// 1 - (1 - 2 * airtime / (interval - maxJitter / 2)) ^ (routers - 1). The tolerance is about four standard errors, and
// leaving the jitter out of the mean gap, or the 2 out of the window, would miss it.
test.each([
  [10, 1, 0.2159],
  [10, 0.5, 0.1879],
  [30, 1, 0.5433],
])(
  "the steady state of %d routers with MAXJITTER %d s is that of unslotted random access",
  (routers, maxJitter, rate) => {
    const { periodic } = simulate({ ...scenario, routers }, maxJitter);
    expect(periodic.closedForm).toBeCloseTo(rate, 4);
    expect(Math.abs(periodic.simulated - rate)).toBeLessThan(0.015);
  },
);

// Two uniform points lie within a of each other with the chance 1 - (1 - a)^2.
test.each([
  [0.2, 0.19],
  [0.025, 0.96],
  [0.01, 1],
])("two routers triggered together with MAXJITTER %d s collide at the rate %d", (maxJitter, rate) => {
  const { triggered } = simulate({ ...scenario, routers: 2 }, maxJitter);
  expect(triggered.closedForm).toBeCloseTo(rate, 10);
  expect(Math.abs(triggered.simulated - rate)).toBeLessThan(0.025);
});

test("many triggered routers agree with their closed form", () => {
  const { triggered } = simulate(scenario, 0.5);
  expect(Math.abs(triggered.simulated - triggered.closedForm)).toBeLessThan(0.015);
});

test("the seeded source is uniform", () => {
  expectUniform(Array.from({ length: 20_000 }, seededRandom(0)), 0, 1);
});

test("cancelling a virtual timer that has run costs no other timer", () => {
  const clock = new VirtualClock();
  const ran = [];
  const [cancel] = [1, 2].map((seconds) => clock.after(seconds, () => ran.push(clock.now())));
  clock.runUntil(1.5);
  cancel();
  clock.runUntil(3);
  expect(ran).toEqual([1, 2]);
});
