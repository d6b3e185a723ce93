// What runs in another engine: the main workloads of the other groups, on all three backends. It needs only
// ECMAScript, a clock and setTimeout, and gives the laps back for Node to sum up.

import { type Backend, type Codec, createCodec, createWriter } from "routewire";
import type { Datagram } from "routewire/capture";
import { createModel, resolvePath, standardLibrary, tableLayout } from "routewire/lfb";
import type { Effort, Laps } from "../race.js";
import { receiver } from "../receiver.js";
import { placedTable, randomRows } from "../tables.js";
import { BACKENDS, inPlace, placed, seededRandom, shuffled } from "../traffic.js";
import { scanOnly, walkOnly } from "../visit.js";
import { tablesOf, writeAll } from "../writing.js";

/** The inputs, as JSON can carry them. */
export interface Job {
  effort: Effort;
  manet: number[][];
  forces: number[][];
}

export type Outcome = { laps: Record<string, Laps> } | { error: string };

/** `prepare` gives the work on one backend. What that returns must be the same on all. */
type Workload = [name: string, units: number, prepare: (backend: Backend) => () => unknown];

const TIMES = 4096;

function workloadsOf(job: Job): Workload[] {
  const manet = job.manet.map((bytes): Datagram => ({ protocol: "manet", bytes: Uint8Array.from(bytes) }));
  const forces = job.forces.map((bytes): Datagram => ({ protocol: "forces", bytes: Uint8Array.from(bytes) }));
  const onCodec = (prepare: (codec: Codec) => () => unknown) => (backend: Backend) => prepare(createCodec({ backend }));
  const random = seededRandom(5497);
  const seconds = Float64Array.from({ length: TIMES }, () => 2 ** (31.9 * random() - 10));
  const list = manet.map(({ bytes }) => bytes);
  const messages = tablesOf(manet);
  const { type } = resolvePath(createModel([standardLibrary("BaseLFBLibrary")]), "IPv4UcastLPM", "IPv4PrefixTable");
  const layout = tableLayout(type);
  const rows = randomRows({ type, count: 4000 });
  const table = createCodec().unpackTable(layout, rows);
  return [
    ["scan packets", manet.length, inPlace(scanOnly, manet)],
    [
      "a whole receiver",
      manet.length,
      onCodec((codec) => {
        const receive = receiver();
        return () => receive(codec, list);
      }),
    ],
    [
      "write messages, fast",
      messages.headers.length,
      (backend) => {
        const writer = createWriter({ mtu: 1472, backend });
        return () => {
          let sum = 0;
          writeAll(writer, messages, ({ offsets, lengths }) => {
            sum += offsets[offsets.length - 1] + lengths[0];
          });
          return sum;
        };
      },
    ],
    ["walk 10,000 messages, shuffled", 10_000, inPlace(walkOnly, shuffled(forces, 10_000))],
    [
      "unpack 4,000 rows of IPv4PrefixTable",
      table.count,
      onCodec((codec) => {
        const [input, options] = [placed(codec, rows), { into: placedTable(codec, table) }];
        return () => codec.unpackTable(layout, input, options).indices;
      }),
    ],
    [
      "encode 4,096 times",
      TIMES,
      onCodec((codec) => {
        const [input, options] = [placed(codec, seconds), { into: codec.alloc(Uint8Array, TIMES) }];
        return () => codec.encodeTimes(input, options);
      }),
    ],
  ];
}

/** The mean time of a call over a whole lap, because a browser's clock is too coarse to time one. */
function lap(work: () => unknown, milliseconds: number, repeats: number): number {
  const start = performance.now();
  for (let calls = repeats; ; calls += repeats) {
    for (let left = repeats; left > 0; left--) work();
    const elapsed = performance.now() - start;
    if (elapsed >= milliseconds) return (1e6 * elapsed) / calls;
  }
}

const pause = (milliseconds: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, milliseconds));

async function raceOne([name, units, prepare]: Workload, { rounds, milliseconds }: Effort): Promise<Laps> {
  const works = BACKENDS.map(prepare);
  if (new Set(works.map((work) => `${work()}`)).size !== 1) throw new Error(`${name}: the backends' outputs differ`);
  // These laps let the engine reach its last tier, and find how many calls hide the cost of reading the clock.
  const repeats = works.map((work) => Math.ceil(500_000 / lap(work, 5 * milliseconds, 1)));
  const laps: Laps = Object.fromEntries(BACKENDS.map((backend) => [backend, []]));
  const order = [...BACKENDS.keys()];
  for (let round = 0; round < rounds; round++) {
    await pause(0);
    for (const at of order) laps[BACKENDS[at]].push(lap(works[at], milliseconds, repeats[at]) / units);
    order.reverse();
  }
  return laps;
}

export async function runJob(job: Job): Promise<Outcome> {
  try {
    // A browser is busy with its own start for some seconds.
    await pause(100 * job.effort.milliseconds);
    const laps: Record<string, Laps> = {};
    for (const workload of workloadsOf(job)) laps[workload[0]] = await raceOne(workload, job.effort);
    return { laps };
  } catch (error) {
    return { error: `${error}` };
  }
}
