// The race. Every workload is first checked for agreement; only then are the backends timed, in short rounds by
// turns, so that a busy moment of the machine falls on all alike.

import type { Backend, Codec, CodecOptions } from "../../index.js";
import type { Heat, Standings } from "../protocol.js";
import { pause } from "./pause.js";
import type { Workload } from "./workloads.js";

const BACKENDS: readonly Backend[] = ["simd", "scalar", "js"];
const MEMORY_BYTES = 4 * 2 ** 20;
const WARM_UP_MS = 75;
const ROUND_MS = 25;
const ROUNDS = 7;

function runsPerSecond(run: () => void, milliseconds: number): number {
  const start = performance.now();
  for (let runs = 1; ; runs++) {
    run();
    const elapsed = performance.now() - start;
    if (elapsed >= milliseconds) return (1000 * runs) / elapsed;
  }
}

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function race(
  workloads: readonly Workload[],
  create: (options: CodecOptions) => Codec,
  report: (standings: Standings) => void,
): Promise<Standings> {
  const standings: Standings = { absent: [], heats: [], share: 0 };
  const codecs: Codec[] = [];
  for (const backend of BACKENDS) {
    try {
      codecs.push(create({ backend, memoryBytes: MEMORY_BYTES }));
    } catch (error) {
      standings.absent.push({ backend, reason: (error as Error).message });
    }
  }

  const runners = workloads.map((workload) => codecs.map((codec) => workload.prepare(codec)));
  standings.heats = workloads.map(({ title, input, unit }, at): Heat => {
    const agreed = new Set(runners[at].map((runner) => runner.fingerprint())).size === 1;
    return { title, input, unit, agreed, lanes: agreed ? codecs.map(({ backend }) => ({ backend, rate: 0 })) : [] };
  });
  report(standings);

  for (const [at, { agreed, lanes }] of standings.heats.entries()) {
    if (!agreed) continue;
    const rates = lanes.map((): number[] => []);
    for (const { run } of runners[at]) runsPerSecond(run, WARM_UP_MS);
    for (let round = 1; round <= ROUNDS; round++) {
      for (const [lane, { run }] of runners[at].entries()) {
        rates[lane].push(workloads[at].size * runsPerSecond(run, ROUND_MS));
        lanes[lane].rate = median(rates[lane]);
      }
      standings.share = (at + round / ROUNDS) / workloads.length;
      report(standings);
      await pause();
    }
  }
  return { ...standings, share: 1 };
}
