// The built package over shared memory, with a real second thread.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { createCodec } from "routewire";
import { readCapture } from "routewire/capture";
import { describe, expect, it } from "vitest";
import { sumTotals, visit } from "../../examples/threads/visit.js";
import { seededRandom } from "../support/bytes.js";
import { BACKENDS, packBatch, readWalks } from "../support/columns.js";
import { randomForcesMessage } from "../support/messages.js";
import { LINE4 } from "./expected.mjs";
import { SAMPLE } from "./project.mjs";

const datagrams = readCapture(readFileSync(SAMPLE)).items.map((item) => item.bytes);

const WRITER = `
  const { from, to } = require("node:worker_threads").workerData;
  for (const name of Object.keys(to)) to[name].set(from[name]);`;

/** A batch of `packets` in arrays from `alloc`, of which this thread has written no octet. */
async function receive(packets, alloc) {
  const from = packBatch(packets, { gap: 5 });
  const to = Object.fromEntries(Object.entries(from).map(([name, all]) => [name, alloc(all.constructor, all.length)]));
  expect(await once(new Worker(WRITER, { eval: true, workerData: { from, to } }), "exit")).toEqual([0]);
  return to;
}

/** At an offset within a SharedArrayBuffer that is no codec's. */
const allocElsewhere = (Type, length) =>
  new Type(new SharedArrayBuffer(Type.BYTES_PER_ELEMENT * length + 64), 24, length);

function totalsOf(codec, batch) {
  const totals = sumTotals([]);
  visit(codec, batch, totals);
  return totals;
}

describe.each(BACKENDS)("%s", (backend) => {
  it("scans what another thread wrote into its memory, where it lies", async () => {
    const codec = createCodec({ backend, shared: true });
    const batch = await receive(datagrams, (Type, length) => codec.alloc(Type, length));
    expect(codec.backend).toBe(backend);
    expect(totalsOf(codec, batch)).toEqual(LINE4);
    for (const scan of codec.scanPackets(batch)) {
      expect(scan.bytes.buffer).toBeInstanceOf(SharedArrayBuffer);
      expect(scan.packets.offset[0]).toBe(batch.bytes.byteOffset + batch.offsets[scan.first]);
    }
  });

  it.each([false, true])("takes a batch in anyone's SharedArrayBuffer, with shared: %s", async (shared) => {
    const codec = createCodec({ backend, shared });
    const other = createCodec({ backend, shared: true });
    for (const alloc of [allocElsewhere, (Type, length) => other.alloc(Type, length)]) {
      const batch = await receive(datagrams, alloc);
      const list = Array.from(batch.offsets, (at, row) => batch.bytes.subarray(at, at + batch.lengths[row]));
      expect(totalsOf(codec, batch)).toEqual(LINE4);
      expect(totalsOf(codec, list)).toEqual(LINE4);
    }

    const random = seededRandom(5810);
    const messages = Array.from({ length: 30 }, () => randomForcesMessage(random).bytes);
    expect(readWalks(codec, await receive(messages, allocElsewhere))).toEqual(readWalks(codec, messages));

    const [seconds, into] = [allocElsewhere(Float64Array, 3), allocElsewhere(Uint8Array, 3)];
    seconds.set([1, 2, 3]);
    expect([...codec.encodeTimes(seconds, { c: 1, into })]).toEqual([0, 8, 12]);
  });
});
