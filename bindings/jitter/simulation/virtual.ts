// Stand-ins for time and chance, which make a run quick and repeatable.

import type { Clock } from "../../common/clock.js";
import { Timeline } from "../timeline.js";

/** A clock that jumps from each timer to the next. */
export class VirtualClock implements Clock {
  readonly #timers = new Timeline<() => void>();
  #now = 0;

  now(): number {
    return this.#now;
  }

  after(seconds: number, run: () => void): () => void {
    const timer = this.#timers.add(run, this.#now + seconds);
    return () => this.#timers.remove(timer);
  }

  /** Runs every timer that is due by `end`, and those that they set, in order. */
  runUntil(end: number): void {
    for (let timer = this.#timers.first; timer && timer.due <= end; timer = this.#timers.first) {
      this.#timers.remove(timer);
      this.#now = timer.due;
      timer.item();
    }
    this.#now = end;
  }
}

/** Numbers in [0, 1) from a 32-bit seed: a counter that steps by the golden ratio, through MurmurHash3's finaliser. */
export function seededRandom(seed: number): () => number {
  let counter = seed;
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}
