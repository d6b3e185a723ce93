import { expect } from "vitest";

export { seededRandom } from "../../bindings/jitter/simulation/virtual.js";

/** A clock as an outside program would write it, sharing no code with the library. */
export function testClock(origin = 0) {
  let now = origin;
  const timers = new Set<{ due: number; run: () => void }>();
  return {
    now: () => now,
    after(seconds, run) {
      if (!(seconds >= 0 && seconds < Infinity)) throw new Error(`a timer of ${seconds} s`);
      const timer = { due: now + seconds, run };
      timers.add(timer);
      return () => void timers.delete(timer);
    },
    get timers() {
      return timers.size;
    },
    /** Time passes and no timer runs. */
    stall(seconds) {
      now += seconds;
    },
    advance(seconds) {
      const end = now + seconds;
      for (;;) {
        const next = [...timers].sort((a, b) => a.due - b.due)[0];
        if (!next || next.due > end) break;
        timers.delete(next);
        now = Math.max(now, next.due);
        next.run();
      }
      now = Math.max(now, end);
    },
  };
}

/** A random source that gives these values, and then the last of them for ever. */
export function draws(...values) {
  const random = () => values[Math.min(random.calls++, values.length - 1)];
  random.calls = 0;
  return random;
}

export const gaps = (times) => times.slice(1).map((time, index) => time - times[index]);

/** The bounds, and a Kolmogorov-Smirnov test at the 0.1% level. */
export function expectUniform(samples, low, high) {
  const shares = samples.map((sample) => (sample - low) / (high - low)).sort((a, b) => a - b);
  const n = shares.length;
  expect(n).toBeGreaterThan(2000);
  expect(shares[0]).toBeGreaterThan(-1e-9);
  expect(shares[n - 1]).toBeLessThan(1 + 1e-9);
  const distance = shares.reduce((most, share, i) => Math.max(most, share - i / n, (i + 1) / n - share), 0);
  expect(distance).toBeLessThan(1.95 / Math.sqrt(n));
}
