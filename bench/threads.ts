// One stream scanned by one worker thread and by two, each with its own codec over shared memory.

import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { checkEqual, ratioOf } from "./race.js";
import { pack, type Setting, shuffled } from "./traffic.js";

/** Batches in the stream. A worker takes the next one whenever it is free. */
const BATCHES = 300;

export async function benchThreads({ manet, effort, quick, results }: Setting): Promise<void> {
  const next = new Int32Array(new SharedArrayBuffer(4));
  const workerData = { batch: pack(shuffled(manet, 2000)), next };
  const workers = [0, 1].map(() => new Worker(new URL("./worker.js", import.meta.url), { workerData }));

  async function scanOn(team: Worker[]): Promise<{ time: number; rows: number }> {
    Atomics.store(next, 0, quick ? 20 : BATCHES);
    const start = performance.now();
    const answers = team.map((worker) => once(worker, "message"));
    for (const worker of team) worker.postMessage("scan");
    const rows = (await Promise.all(answers)).reduce((sum, [count]) => sum + count, 0);
    return { time: performance.now() - start, rows };
  }

  await scanOn(workers);
  // The two cores are not equally busy with other work, so the workers take turns at running alone.
  const times: number[][] = [[], []];
  for (let round = 0; round < 3 * effort.rounds; round++) {
    const [one, two] = [await scanOn(workers.slice(0, 1)), await scanOn(workers)];
    workers.reverse();
    checkEqual("threads", [one.rows, two.rows]);
    times[0].push(one.time);
    times[1].push(two.time);
  }
  await Promise.all(workers.map((worker) => worker.terminate()));
  results.ratios.push({
    name: "scan on two worker threads",
    against: "one",
    target: 1.7,
    ...ratioOf(times[0], times[1]),
  });
}
