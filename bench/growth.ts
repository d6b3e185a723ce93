// How cost grows with the size of a batch, and what a steady loop allocates.

import { GCProfiler, getHeapStatistics } from "node:v8";
import { createCodec } from "routewire";
import { checkEqual, mediansOf, race } from "./race.js";
import { BACKENDS, codecFor, type Packed, pack, type Setting, shuffled } from "./traffic.js";
import { scanOnly, walkOnly } from "./visit.js";

/** Octets that `work` takes from the JavaScript heap, counting those that were collected meanwhile. */
export function allocatedBy(work: () => unknown): number {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  work();
  const after = getHeapStatistics().used_heap_size;
  const collections = profiler.stop().statistics;
  const freed = collections.map(
    ({ beforeGC, afterGC }) => beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
  );
  return freed.reduce((sum, octets) => sum + octets, after - before);
}

/** A batch cut into many of `size`, so that small batches do not all see the same packet. */
function cut({ bytes, offsets, lengths }: Packed, size: number): Packed[] {
  return Array.from(
    { length: Math.max(1, Math.min(Math.floor(offsets.length / size), Math.floor(10_000 / size))) },
    (_, index) => ({
      bytes,
      offsets: offsets.subarray(index * size, (index + 1) * size),
      lengths: lengths.subarray(index * size, (index + 1) * size),
    }),
  );
}

export function benchGrowth({ manet, forces, effort, quick, results }: Setting): void {
  const most = quick ? 10_000 : 1_000_000;
  const brief = { ...effort, rounds: Math.min(effort.rounds, 3) };
  for (const [what, traffic, work] of [
    ["scan", manet, scanOnly],
    ["walk", forces, walkOnly],
  ] as const) {
    const datagrams = shuffled(traffic, most);
    const wholes = BACKENDS.map((backend) => {
      const codec = codecFor(backend, datagrams);
      return { backend, codec, batch: pack(datagrams, codec) };
    });
    for (let size = 1; size <= most; size *= 10) {
      const contenders = wholes.map(({ backend, codec, batch }) => {
        const batches = cut(batch, size);
        return [backend, () => batches.reduce((rows, each) => rows + work(codec, each), 0)] as const;
      });
      checkEqual(
        what,
        contenders.map(([, run]) => run()),
      );
      const values = mediansOf(race(Object.fromEntries(contenders), Math.max(size, 10_000), brief));
      results.figures.push({
        table: "Batch sizes, ns for each packet or message",
        name: `${what} ${size.toLocaleString("en")}`,
        values,
      });
    }
    const values = Object.fromEntries(
      wholes.map(({ backend, codec, batch }) => [backend, allocatedBy(() => work(codec, batch)) / most]),
    );
    results.figures.push({ table: "Heap octets allocated for each packet or message", name: what, values });
  }

  for (const size of [1, 4, 16, 256]) {
    const contenders = BACKENDS.map((backend) => {
      const codec = createCodec({ backend });
      const [seconds, options] = [codec.alloc(Float64Array, size).fill(6), { into: codec.alloc(Uint8Array, size) }];
      return [backend, () => codec.encodeTimes(seconds, options)] as const;
    });
    const values = mediansOf(race(Object.fromEntries(contenders), 1, brief));
    results.figures.push({ table: "Small calls, ns for each call", name: `encode ${size}`, values });
  }
}
