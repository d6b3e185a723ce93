// What a schedule and a queue both take from their caller: a clock, a random source and a place for errors.
// The caller's code runs inside timers, where nobody can catch for it, so the rule for its errors stands here once.

import { checkFunction, show } from "../common/arguments.js";
import { type Clock, checkClock, systemClock } from "../common/clock.js";

/** The options that a schedule and a queue share. */
export interface TimingOptions {
  /** Default: monotonic time, with real timers. */
  clock?: Clock | undefined;
  /** Returns a number in [0, 1); any other result is a RangeError. Default: `Math.random`. */
  random?: (() => number) | undefined;
  /**
   * Gets each error that arises in a timer: what `send` throws or rejects with, and a bad result of `random`.
   * Without it, the error is thrown from the timer once the next one is set, and a rejection is left unhandled.
   */
  onError?: ((error: unknown) => void) | undefined;
}

/** Checked `TimingOptions`, with their defaults. */
export class Environment {
  readonly clock: Clock;
  readonly #random: () => number;
  readonly #onError: ((error: unknown) => void) | undefined;

  constructor({ clock = systemClock, random = () => Math.random(), onError }: TimingOptions) {
    this.clock = checkClock(clock);
    this.#random = checkFunction(random, "random");
    this.#onError = onError === undefined ? undefined : checkFunction(onError, "onError");
  }

  /** A uniform share of MAXJITTER. A value out of range would break the RFC's bounds, and NaN would stop all timing. */
  draw(): number {
    const share = this.#random();
    if (typeof share === "number" && share >= 0 && share < 1) return share;
    throw new RangeError(`random must return a number in [0, 1), not ${show(share)}`);
  }

  /** Runs every step, whichever of them fail, and only then reports the failures. */
  runAll(...steps: (() => unknown)[]): void {
    const onError = this.#onError;
    const errors: unknown[] = [];
    for (const step of steps) {
      try {
        const result = step();
        if (onError && result !== undefined) Promise.resolve(result).catch(onError);
      } catch (error) {
        errors.push(error);
      }
    }
    if (onError) for (const error of errors) onError(error);
    else if (errors.length === 1) throw errors[0];
    else if (errors.length > 1) throw new AggregateError(errors, "Several errors arose in one timer");
  }
}
