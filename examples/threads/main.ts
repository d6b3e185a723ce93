// Spreads one stream of datagrams over worker threads, and checks that their results equal one thread's.
// A capture stands in for the socket.
//
//   npm run threads -- [CAPTURE] [--workers N]

import { createReadStream } from "node:fs";
import { isDeepStrictEqual, parseArgs } from "node:util";
import { createCodec } from "routewire";
import { readCaptureStream } from "routewire/capture";
import { Pool } from "./pool.js";
import { sumTotals, type Totals, visit } from "./visit.js";

/** From build/examples/threads/, where this runs. */
const SAMPLE = new URL("../../../examples/line4.pcap", import.meta.url);
const MAX_WORKERS = 64;

function readArguments(): { capture: string | URL; workers: number } {
  const { values, positionals } = parseArgs({ options: { workers: { type: "string" } }, allowPositionals: true });
  const workers = Number(values.workers ?? 2);
  if (!Number.isInteger(workers) || workers < 1 || workers > MAX_WORKERS) {
    throw new RangeError(`--workers must be a whole number from 1 to ${MAX_WORKERS}`);
  }
  if (positionals.length > 1) throw new RangeError("name one capture at most");
  return { capture: positionals[0] ?? SAMPLE, workers };
}

async function* receive(capture: string | URL): AsyncGenerator<Uint8Array[]> {
  for await (const items of readCaptureStream(createReadStream(capture))) {
    const datagrams: Uint8Array[] = [];
    for (const item of items) {
      if (item.kind === "problem") {
        console.error(`frame ${item.frame}: ${item.reason}`);
        process.exitCode = 1;
      } else if (item.protocol === "manet") datagrams.push(item.bytes);
    }
    yield datagrams;
  }
}

function print(label: string, totals: Totals): void {
  const fields = Object.entries(totals).map(([name, value]) => `${name}=${value}`);
  console.log(`${label.padEnd(12)}${fields.join(" ")}`);
}

async function main(): Promise<void> {
  const { capture, workers } = readArguments();
  const codec = createCodec();
  const alone = sumTotals([]);
  const pool = new Pool(workers);
  try {
    for await (const datagrams of receive(capture)) {
      await pool.write(datagrams);
      visit(codec, datagrams, alone);
    }
    const parts = await pool.finish();
    for (const [index, part] of parts.entries()) print(`worker ${index + 1}`, part);
    const together = sumTotals(parts);
    print("together", together);
    print("one thread", alone);
    if (!isDeepStrictEqual(together, alone)) throw new Error("the workers' results differ from one thread's");
    console.log("The results are equal.");
  } finally {
    await pool.close();
  }
}

main().catch((error: Error) => {
  console.error(`threads: ${error.message}`);
  process.exitCode = 2;
});
