// Runs one JavaScript target until its time or its count is up. Of findings that fail alike, it keeps the first.

import { readFileSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import { seededRandom } from "../support/bytes.js";
import { type Job, Shared, saveFinding, type Target } from "./target.js";
import { backends } from "./targets/backends.js";
import { capture } from "./targets/capture.js";
import { describe, json } from "./targets/command.js";
import { element } from "./targets/element.js";
import { forces, splitter } from "./targets/forces.js";
import { manet } from "./targets/manet.js";
import { olsr } from "./targets/olsr.js";
import { sign } from "./targets/sign.js";
import { tables } from "./targets/tables.js";
import { times } from "./targets/times.js";
import { values } from "./targets/values.js";
import { writer } from "./targets/writer.js";
import { xml } from "./targets/xml.js";

const TARGETS = {
  backends,
  times,
  tables,
  writer,
  manet,
  olsr,
  sign,
  forces,
  splitter,
  capture,
  xml,
  values,
  element,
  describe,
  json,
};
const MOST_FINDINGS = 10;

const { job, shared }: { job: Job; shared: SharedArrayBuffer } = workerData;
const words = new Float64Array(shared, 0, Shared.Input / 8);
const inHand = new Uint8Array(shared, Shared.Input);
const target: Target = TARGETS[job.target](seededRandom(job.seed));
const places = new Set<string>();

async function check(input: Uint8Array): Promise<void> {
  inHand.set(input);
  words[Shared.Length] = input.length;
  words[Shared.Beats]++;
  try {
    const [inputs, accepted] = await target.check(new Uint8Array(input));
    words[Shared.Inputs] += inputs;
    words[Shared.Accepted] += accepted;
  } catch (error) {
    words[Shared.Inputs]++;
    const frames =
      `${error?.stack}`
        .match(/^ +at .*/gm)
        ?.slice(0, 3)
        .join("\n") ?? "";
    if (places.has(frames)) return;
    places.add(frames);
    const reason = `${`${error}`.slice(0, 1500)}\n${frames}`;
    parentPort.postMessage({ file: job.replay ?? saveFinding(job.target, input), reason });
  }
}

if (job.replay) await check(readFileSync(job.replay));
else {
  const deadline = performance.now() + 1000 * job.seconds;
  while (words[Shared.Inputs] < job.runs && performance.now() < deadline && places.size < MOST_FINDINGS) {
    await check(target.make());
  }
}
