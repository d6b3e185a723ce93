// The method behind every figure. Contenders take turns for several rounds, and a ratio is formed within each round,
// so that a slow spell of the machine falls on both sides of it.

import { Bench } from "tinybench";

/** A median over the rounds, with the least and the greatest. */
export interface Spread {
  median: number;
  least: number;
  most: number;
}

/** A ratio that the project holds itself to, or only reports. */
export interface Ratio extends Spread {
  name: string;
  against: string;
  target?: number;
  /** The target is a ceiling. */
  atMost?: boolean;
}

/** Costs side by side, such as nanoseconds for each backend. */
export interface Figure {
  table: string;
  name: string;
  values: Record<string, number | string>;
}

export interface Results {
  ratios: Ratio[];
  figures: Figure[];
  /** What was measured on, and which peers were missing. */
  notes: string[];
}

export interface Effort {
  rounds: number;
  /** How long each contender runs in a round. */
  milliseconds: number;
}

/** Work to time, or a contender that times itself and gives nanoseconds for each unit. */
export type Contender = (() => unknown) | { measure(): number };

/** Nanoseconds for each unit of work, round by round. */
export type Laps = Record<string, number[]>;

/** A sample this long hides the cost of reading the clock. */
const SAMPLE_NANOSECONDS = 50_000;

/** The median time of one call, by tinybench. */
export function nanosecondsOf(work: () => unknown, milliseconds: number, repeats = 1): number {
  const bench = new Bench({ time: milliseconds, iterations: 1, warmup: false, throws: true });
  const sample = (): void => {
    for (let left = repeats; left > 0; left--) work();
  };
  const [{ result }] = bench.add("work", sample, { async: false }).runSync();
  if (result.state !== "completed") throw new Error(`a task ended as ${result.state}`);
  return (1e6 * result.latency.p50) / repeats;
}

export function race(contenders: Record<string, Contender>, units: number, { rounds, milliseconds }: Effort): Laps {
  const turns = Object.entries(contenders).map(([name, contender]) => {
    if (typeof contender !== "function") return { name, lap: () => contender.measure() };
    // This first run also warms it up.
    const repeats = Math.ceil(SAMPLE_NANOSECONDS / Math.max(nanosecondsOf(contender, milliseconds), 20));
    return { name, lap: () => nanosecondsOf(contender, milliseconds, repeats) / units };
  });
  const laps: Laps = Object.fromEntries(turns.map(({ name }) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const { name, lap } of turns) laps[name].push(lap());
    turns.reverse();
  }
  return laps;
}

function spreadOf(values: readonly number[]): Spread {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return {
    median: (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2,
    least: sorted[0],
    most: sorted[sorted.length - 1],
  };
}

/** How many times as long the first takes as the second. */
export function ratioOf(first: readonly number[], second: readonly number[]): Spread {
  return spreadOf(first.map((time, round) => time / second[round]));
}

export function mediansOf(laps: Laps, divisor = 1): Record<string, number> {
  return Object.fromEntries(Object.entries(laps).map(([name, times]) => [name, spreadOf(times).median / divisor]));
}

/** No race is run between contenders that give different answers. */
export function checkEqual(name: string, answers: readonly unknown[]): void {
  if (new Set(answers.map(String)).size !== 1) throw new Error(`${name}: the contenders' outputs differ`);
}
