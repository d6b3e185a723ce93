// The receiving side: it writes each datagram straight into a worker's codec memory, and takes the workers in turn.
// When the next worker has no free slot it waits, so memory stays flat however long the stream is.

import { on } from "node:events";
import { Worker } from "node:worker_threads";
import { sumTotals, type Totals } from "./visit.js";
import type { Filled, Freed, Slot } from "./worker.js";

/** One worker, as the receiving thread sees it. */
class Lane {
  readonly worker = new Worker(new URL("worker.js", import.meta.url));
  totals = sumTotals([]);
  readonly #replies = on(this.worker, "message");

  async takeSlot(): Promise<Slot> {
    const [{ slot, totals }]: [Freed] = (await this.#replies.next()).value;
    this.totals = totals;
    return slot;
  }
}

export class Pool {
  readonly #lanes: Lane[];
  #turn = 0;
  #slot: Slot | undefined = undefined;
  #count = 0;
  #used = 0;

  constructor(workers: number) {
    this.#lanes = Array.from({ length: workers }, () => new Lane());
  }

  async write(datagrams: readonly Uint8Array[]): Promise<void> {
    for (const datagram of datagrams) {
      if (this.#slot && this.#used + datagram.length > this.#slot.bytes.length) this.#handOver();
      this.#slot ??= await this.#lanes[this.#turn].takeSlot();
      const { bytes, offsets, lengths } = this.#slot;
      if (datagram.length > bytes.length) throw new RangeError(`a datagram of ${datagram.length} octets fits no slot`);
      bytes.set(datagram, this.#used);
      offsets[this.#count] = this.#used;
      lengths[this.#count] = datagram.length;
      this.#used += datagram.length;
      if (++this.#count === offsets.length) this.#handOver();
    }
  }

  /** Each worker's totals, once it has given both its slots back. */
  async finish(): Promise<Totals[]> {
    this.#handOver();
    for (const lane of this.#lanes) {
      await lane.takeSlot();
      await lane.takeSlot();
    }
    return this.#lanes.map((lane) => lane.totals);
  }

  async close(): Promise<void> {
    await Promise.all(this.#lanes.map(({ worker }) => worker.terminate()));
  }

  #handOver(): void {
    if (this.#slot === undefined) return;
    this.#lanes[this.#turn].worker.postMessage({ index: this.#slot.index, count: this.#count } satisfies Filled);
    this.#turn = (this.#turn + 1) % this.#lanes.length;
    this.#slot = undefined;
    this.#count = 0;
    this.#used = 0;
  }
}
