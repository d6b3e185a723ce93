import type { Backend } from "routewire";
import { type Contender, checkEqual, type Laps, mediansOf, race, ratioOf } from "./race.js";
import { BACKENDS, type Setting } from "./traffic.js";

export interface Workload {
  name: string;
  /** What one call handles: values, packets or messages. */
  units: number;
  /** The ratio of SIMD to the fallback that is aimed at. */
  target?: number;
  /** Whether to record how much of that ratio is WASM's, and how much SIMD's. */
  split?: boolean;
  /** The work on one backend. What it returns must be the same on all. */
  prepare(backend: Backend): () => unknown;
  /** Contenders from outside, in the same race. */
  others?: Record<string, Contender>;
}

/** Races the three backends, and records their costs and the ratio of SIMD to the fallback. */
export function raceBackends(
  { effort, results }: Setting,
  { name, units, target, split, prepare, others }: Workload,
): Laps {
  const contenders = Object.fromEntries(BACKENDS.map((backend) => [backend, prepare(backend)]));
  checkEqual(
    name,
    Object.values(contenders).map((work) => work()),
  );
  const laps = race({ ...contenders, ...others }, units, effort);
  const { simd, scalar, js } = laps;
  results.figures.push({
    table: "Kernels, ns for each value, packet or message",
    name,
    values: mediansOf({ simd, scalar, js }),
  });
  results.ratios.push({ name, against: "the fallback", target, ...ratioOf(js, simd) });
  if (split) {
    results.ratios.push({
      name: `${name}: the gain from WASM`,
      against: "scalar against the fallback",
      ...ratioOf(js, scalar),
    });
    results.ratios.push({
      name: `${name}: the gain from SIMD`,
      against: "SIMD against scalar",
      ...ratioOf(scalar, simd),
    });
  }
  return laps;
}
