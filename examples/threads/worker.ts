// A worker lends slots of its codec's memory to the receiving thread, and scans each where it lies once it is full.
// One thread holds a slot at a time, and it changes hands by a message, so no lock is needed.

import { type MessagePort, parentPort } from "node:worker_threads";
import { createCodec } from "routewire";
import { sumTotals, type Totals, visit } from "./visit.js";

/** Room for one batch. The arrays are views on shared memory, so posting them copies no datagram. */
export interface Slot {
  index: number;
  bytes: Uint8Array;
  offsets: Uint32Array;
  lengths: Uint32Array;
}

/** To the worker: this slot now holds `count` datagrams. */
export interface Filled {
  index: number;
  count: number;
}

/** From the worker: this slot is free, and these are its totals so far. */
export interface Freed {
  slot: Slot;
  totals: Totals;
}

const SLOT_OCTETS = 262144;
const SLOT_PACKETS = 128;

const port = parentPort as MessagePort;
const codec = createCodec({ shared: true, memoryBytes: 1 << 20 });
const totals = sumTotals([]);

// With two slots, one is filled while the other is scanned.
const slots = [0, 1].map((index) => ({
  index,
  bytes: codec.alloc(Uint8Array, SLOT_OCTETS),
  offsets: codec.alloc(Uint32Array, SLOT_PACKETS),
  lengths: codec.alloc(Uint32Array, SLOT_PACKETS),
}));

port.on("message", ({ index, count }: Filled) => {
  const slot = slots[index];
  const { bytes, offsets, lengths } = slot;
  visit(codec, { bytes, offsets: offsets.subarray(0, count), lengths: lengths.subarray(0, count) }, totals);
  port.postMessage({ slot, totals } satisfies Freed);
});

for (const slot of slots) port.postMessage({ slot, totals } satisfies Freed);
