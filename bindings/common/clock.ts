// Time reaches whatever has timers through one small interface, so a test or a simulator can stand in for it.
// The default clock hides the two faults of setTimeout: it may fire early, and it fires at once for a long delay.

import { checkFunction, checkObject } from "./arguments.js";

/** A source of time and of timers. */
export interface Clock {
  /** The time in seconds, from any origin. It never goes back. */
  now(): number;
  /** Calls `run` once, after `seconds` (0 or more) and never from inside this call. Returns a function that cancels. */
  after(seconds: number, run: () => void): () => void;
}

/** About 25 days. setTimeout keeps its delay in a signed 32-bit integer. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** Monotonic time, with real timers. */
export const systemClock: Clock = {
  now: () => performance.now() / 1000,
  after(seconds, run) {
    const deadline = performance.now() + seconds * 1000;
    const wait = (ms: number) => setTimeout(wake, Math.min(Math.ceil(ms), MAX_TIMEOUT_MS));
    let timer = wait(seconds * 1000);
    function wake(): void {
      const left = deadline - performance.now();
      if (left > 0) timer = wait(left);
      else run();
    }
    return () => clearTimeout(timer);
  },
};

/** Returns `clock` if it is one. */
export function checkClock(clock: Clock): Clock {
  checkFunction(checkObject(clock, "clock").now, "clock.now");
  checkFunction(clock.after, "clock.after");
  return clock;
}

/** One timer that can be moved. Its owner holds no other, so setting it to Infinity leaves none. */
export class Alarm {
  readonly #clock: Clock;
  readonly #ring: (due: number) => void;
  #due = Infinity;
  #cancel: (() => void) | undefined;

  /** `ring` gets the time that the alarm was set for, which rounding may put just after the clock's own time. */
  constructor(clock: Clock, ring: (due: number) => void) {
    this.#clock = clock;
    this.#ring = ring;
  }

  set(due: number): void {
    if (due === this.#due) return;
    this.#cancel?.();
    this.#forget();
    if (due === Infinity) return;
    this.#cancel = this.#clock.after(Math.max(0, due - this.#clock.now()), () => {
      this.#forget();
      this.#ring(due);
    });
    this.#due = due;
  }

  #forget(): void {
    this.#due = Infinity;
    this.#cancel = undefined;
  }
}
