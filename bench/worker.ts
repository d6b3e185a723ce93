// One thread of threads.ts.

import { parentPort, workerData } from "node:worker_threads";
import { createCodec } from "routewire";
import type { Packed } from "./traffic.js";
import { scanOnly } from "./visit.js";

const { batch, next } = workerData as { batch: Packed; next: Int32Array };
const codec = createCodec({ shared: true, memoryBytes: batch.bytes.length + 16 });
const bytes = codec.alloc(Uint8Array, batch.bytes.length);
bytes.set(batch.bytes);

parentPort?.on("message", () => {
  let rows = 0;
  while (Atomics.sub(next, 0, 1) > 0) rows += scanOnly(codec, { ...batch, bytes });
  parentPort?.postMessage(rows);
});
