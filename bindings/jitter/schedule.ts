// Periodic and triggered messages of one type (RFC 5148 §5.1 and §5.2). The state is two due times, one for each
// cause, and one alarm that is set for the earlier. Each transmission clears both and plans afresh from the time at
// which it really happened, so triggers merge and no backlog can build up.

import { checkFunction, checkObject } from "../common/arguments.js";
import { Alarm } from "../common/clock.js";
import { Environment, type TimingOptions } from "./environment.js";
import { checkJitter, type JitterWarning } from "./limits.js";

/** The parameters of a schedule, in seconds. `update` changes them while it runs. */
export interface ScheduleParameters {
  /** MESSAGE_INTERVAL. Default: Infinity, for a schedule that is triggered only. */
  interval?: number | undefined;
  /** MESSAGE_MIN_INTERVAL, at most `interval`. Default: 0, for none. */
  minInterval?: number | undefined;
  /** MAXJITTER: the most by which `interval` and `minInterval` are shortened. */
  maxJitter: number;
  /** The most by which a triggered message is delayed. Default: whatever `maxJitter` is at the time. */
  triggerMaxJitter?: number | undefined;
}

/** The options of a `MessageSchedule`. */
export interface MessageScheduleOptions extends ScheduleParameters, TimingOptions {
  /** Generates a message and transmits it. The schedule does not wait for a promise that it returns. */
  send: () => unknown;
}

interface Settings extends ScheduleParameters {
  interval: number;
  minInterval: number;
}

function merge(old: Settings, changes: Partial<ScheduleParameters>): Settings {
  const {
    interval = old.interval,
    minInterval = old.minInterval,
    maxJitter = old.maxJitter,
    triggerMaxJitter = old.triggerMaxJitter,
  } = changes;
  return { interval, minInterval, maxJitter, triggerMaxJitter };
}

/** Decides when a router sends the messages of one type that it generates: periodically, on a trigger, or both. */
export class MessageSchedule {
  readonly #environment: Environment;
  readonly #alarm: Alarm;
  readonly #send: () => unknown;
  #settings: Settings;
  #warnings: readonly JitterWarning[];
  #running = false;
  #stopped = false;
  #sending = false;
  /** Whether it has ever been without an interval. Such a schedule needs no `start` to obey a trigger. */
  #wasTriggeredOnly: boolean;
  /**
   * When the last `send` began and returned. Its message left at some moment between the two, so the interval counts
   * from the first and the minimum interval from the second.
   */
  #began = -Infinity;
  #ended = -Infinity;
  /**
   * The share of MAXJITTER that shortens both intervals after the last message. With a draw for each, a busy schedule
   * whose intervals are equal would send at the earlier of two draws, which is not uniform.
   */
  #share = 0;
  #periodicDue = Infinity;
  /** The end of a waiting trigger's delay. The minimum interval may hold its message for longer. */
  #triggerDue = Infinity;

  /** @throws RangeError if the parameters break a MUST of RFC 5148 §5.4. */
  constructor(options: MessageScheduleOptions) {
    const { maxJitter, send } = checkObject(options, "options");
    this.#settings = merge({ interval: Infinity, minInterval: 0, maxJitter }, options);
    this.#warnings = checkJitter(this.#settings);
    this.#wasTriggeredOnly = this.#settings.interval === Infinity;
    this.#send = checkFunction(send, "send");
    this.#environment = new Environment(options);
    this.#alarm = new Alarm(this.#environment.clock, () => this.#transmit());
  }

  /** The SHOULDs of RFC 5148 §5.4 that the present parameters break. */
  get warnings(): readonly JitterWarning[] {
    return this.#warnings;
  }

  /** Starts the schedule, unless it is running. The first periodic message follows within `maxJitter`. */
  start(): void {
    if (this.#running) return;
    const { interval, maxJitter } = this.#settings;
    // §5.2 counts the start of a schedule among the events that several routers may share.
    if (interval < Infinity) this.#periodicDue = Math.max(this.#delayed(maxJitter), this.#allowedFrom());
    this.#running = true;
    this.#arm();
  }

  /**
   * Asks for a message after a random delay, and not within the minimum interval. One message serves all the triggers
   * that come before it. Returns false, and does nothing, after `stop`, or before `start` on a schedule that has always
   * had an interval.
   */
  trigger(): boolean {
    // If it has an interval by now, the triggered message begins the first period.
    if (!this.#stopped && this.#wasTriggeredOnly) this.#running = true;
    if (!this.#running) return false;
    // A second draw would starve the message if it replaced the first, and skew the delay if the smaller won.
    if (this.#triggerDue === Infinity) {
      const { maxJitter, triggerMaxJitter = maxJitter } = this.#settings;
      this.#triggerDue = this.#delayed(triggerMaxJitter);
      this.#arm();
    }
    return true;
  }

  /**
   * Lets the next message share a packet that is leaving now (§5.3). Returns true if jitter could have put the message
   * at this moment. It then counts as sent, and the caller generates it: `send` is not called.
   */
  take(): boolean {
    const now = this.#environment.clock.now();
    const { interval, maxJitter } = this.#settings;
    const periodic = this.#periodicDue < Infinity && now >= this.#began + (interval - maxJitter);
    const waiting = periodic || this.#triggerDue < Infinity;
    if (!waiting || this.#sending || now < this.#allowedFrom()) return false;
    this.#share = this.#environment.draw();
    this.#triggerDue = Infinity;
    this.#planAfter(now);
    return true;
  }

  /**
   * Changes the parameters that are given. A shorter interval applies at once. A longer one applies after the message
   * that is already planned, since neighbours were promised that one (RFC 6130 §5.5, RFC 7181 §5.5).
   * @throws RangeError if the result would break a MUST of RFC 5148 §5.4. Nothing changes then.
   */
  update(changes: { [Name in keyof ScheduleParameters]?: number | undefined }): void {
    const next = merge(this.#settings, checkObject(changes, "changes"));
    const warnings = checkJitter(next);
    const { interval, maxJitter, triggerMaxJitter = maxJitter } = next;
    let periodicDue = this.#periodicDue;
    let triggerDue = this.#triggerDue;
    if (this.#running && !this.#sending) {
      // A message that the change makes overdue is delayed like a trigger: other routers may have changed with this one.
      const now = this.#environment.clock.now();
      if (interval < this.#settings.interval) {
        const due = this.#periodEnd(next);
        periodicDue = Math.min(periodicDue, due > now ? due : this.#delayed(maxJitter));
      }
      const released = triggerDue < now && this.#allowedFrom() > now && this.#allowedFrom(next) <= now;
      if (released) triggerDue = this.#delayed(triggerMaxJitter);
    }
    this.#settings = next;
    this.#wasTriggeredOnly ||= interval === Infinity;
    this.#warnings = warnings;
    this.#periodicDue = periodicDue;
    this.#triggerDue = triggerDue;
    this.#arm();
  }

  /** Cancels whatever is waiting and leaves no timer. A later `start` still keeps to the minimum interval. */
  stop(): void {
    this.#stopped = true;
    this.#running = false;
    this.#periodicDue = Infinity;
    this.#triggerDue = Infinity;
    this.#arm();
  }

  #delayed(maxJitter: number): number {
    return this.#environment.clock.now() + this.#environment.draw() * maxJitter;
  }

  /** §5.2: the minimum interval is shortened by the periodic MAXJITTER, or frequent triggers would set a fixed beat. */
  #allowedFrom({ minInterval, maxJitter } = this.#settings): number {
    return this.#ended + (minInterval - this.#share * maxJitter);
  }

  /** §5.1: the next message is timed from the last transmission, not from a fixed clock. */
  #periodEnd(settings = this.#settings): number {
    return Math.max(this.#began + (settings.interval - this.#share * settings.maxJitter), this.#allowedFrom(settings));
  }

  #arm(): void {
    if (this.#sending) return;
    this.#alarm.set(Math.min(this.#periodicDue, Math.max(this.#triggerDue, this.#allowedFrom())));
  }

  #transmit(): void {
    const send = this.#send;
    const began = this.#environment.clock.now();
    // Cleared first: a trigger from inside `send` asks for a further message.
    this.#triggerDue = Infinity;
    this.#sending = true;
    this.#environment.runAll(
      send,
      () => {
        // If this draw fails, the last one serves again.
        this.#share = this.#environment.draw();
      },
      () => {
        this.#sending = false;
        this.#planAfter(began);
      },
    );
  }

  /** Notes a transmission that has just ended, and plans the next. */
  #planAfter(began: number): void {
    this.#began = began;
    this.#ended = this.#environment.clock.now();
    if (this.#running) this.#periodicDue = this.#periodEnd();
    this.#arm();
  }
}
