// Forwarding (RFC 5148 §5.3). The messages of one received packet wait together, under one draw, on a heap that is
// ordered by due time, and one alarm is set for its top. A map from each key to its newest waiting messages finds an
// earlier message of the same originator and type without a search. Each packet lists the earlier ones that must go
// before it, and hurries them only when it falls due itself, so no list is read twice. Each message costs O(log n).

import { checkArray, checkFlag, checkFunction, checkInteger, checkObject, show } from "../common/arguments.js";
import { Alarm } from "../common/clock.js";
import { Environment, type TimingOptions } from "./environment.js";
import { checkDuration, checkJitter, type JitterConstraints, type JitterWarning, jitterLimits } from "./limits.js";
import { type Slot, Timeline } from "./timeline.js";

/** The options of a `ForwardingQueue`. The constraints, where given, are what `maxJitter` is checked against. */
export interface ForwardingQueueOptions<T> extends JitterConstraints, TimingOptions {
  /** MAXJITTER: the most by which a packet's messages are delayed. */
  maxJitter: number;
  /**
   * The longest delay, whatever `maxJitter` a packet is added with. Set it where that comes from a peer. With it, a
   * packet's `maxJitter` is shortened to this and to the constraints, and is never refused as too long.
   */
  ceiling?: number | undefined;
  /** Transmits the messages that are due: never none. The queue does not wait for a promise that it returns. */
  send: (messages: T[]) => unknown;
  /** Whether everything that is waiting goes with the first packet that falls due. Default: false. */
  combine?: boolean | undefined;
  /** Names a message's originator and type, for `earlier`. A message whose key is undefined is related to no other. */
  key?: ((message: T) => string | number | bigint | undefined) | undefined;
  /**
   * What becomes of a waiting message when a later packet brings one with the same key: it is dropped, or it is kept
   * and goes first. Needs `key`. Default: "keep".
   */
  earlier?: "drop" | "keep" | undefined;
  /** The most messages that may wait. Default: 65,536. */
  capacity?: number | undefined;
  /** Called from `add`, with the messages that it refuses ("full", "stopped") or drops for later ones ("superseded"). */
  onDiscard?: ((messages: T[], reason: "full" | "stopped" | "superseded") => void) | undefined;
}

interface Entry<T> {
  readonly message: T;
  readonly key: unknown;
}

/** What is left of one received packet. */
interface Waiting<T> {
  /** Its messages that still wait, in their order. */
  readonly entries: Set<Entry<T>>;
  /** The packets that held the latest messages with its keys when it came. Emptied before it goes, so no chain lingers. */
  readonly earlier: Packet<T>[];
}

type Packet<T> = Slot<Waiting<T>>;

/** The messages of one packet that have one key. There may be several, as when a TC is sent in parts. */
interface Group<T> {
  readonly packet: Packet<T>;
  readonly entries: Entry<T>[];
}

const DEFAULT_CAPACITY = 65_536;
/** V8 refuses to grow a Map or a Set past 2^24 entries, and counts deleted ones until it rehashes. */
const MAX_CAPACITY = 2 ** 23;
/** A timer that is later than this, in seconds, was held up by more than the usual slack of timers. */
const STALL = 0.05;

/** Delays the messages that a router forwards. `T` is whatever the caller uses for a message. */
export class ForwardingQueue<T = unknown> {
  /** The SHOULDs of RFC 5148 §5.4 that `maxJitter` breaks. */
  readonly warnings: readonly JitterWarning[];
  readonly #options: ForwardingQueueOptions<T> & { capacity: number };
  readonly #ceiling: number | undefined;
  readonly #environment: Environment;
  readonly #alarm: Alarm;
  readonly #packets = new Timeline<Waiting<T>>();
  readonly #newest = new Map<unknown, Group<T>>();
  #size = 0;
  #stopped = false;

  /** @throws RangeError if `maxJitter` breaks a MUST of RFC 5148 §5.4. */
  constructor(options: ForwardingQueueOptions<T>) {
    const {
      send,
      ceiling,
      combine = false,
      key,
      earlier,
      capacity = DEFAULT_CAPACITY,
      onDiscard,
    } = checkObject(options, "options");
    this.warnings = checkJitter(options);
    checkFunction(send, "send");
    checkInteger(capacity, "capacity", 1, MAX_CAPACITY);
    checkFlag(combine, "combine");
    if (earlier !== undefined && earlier !== "drop" && earlier !== "keep") {
      throw new RangeError(`earlier must be "drop" or "keep", not ${show(earlier)}`);
    }
    if (key !== undefined || earlier !== undefined) checkFunction(key, "key");
    if (onDiscard !== undefined) checkFunction(onDiscard, "onDiscard");
    this.#options = { ...options, send, capacity };
    if (ceiling !== undefined)
      this.#ceiling = Math.min(checkDuration(ceiling, "ceiling"), jitterLimits(options).allowed);
    this.#environment = new Environment(options);
    this.#alarm = new Alarm(this.#environment.clock, (due) => this.#transmit(due));
  }

  /** How many messages are waiting. */
  get size(): number {
    return this.#size;
  }

  /**
   * Queues the messages of one received packet, with one delay for them all. Returns false, and queues none of them,
   * if they do not all fit or the queue has stopped. `options.maxJitter` replaces the queue's own for this packet.
   */
  add(messages: readonly T[], options: { maxJitter?: number | undefined } = {}): boolean {
    checkArray(messages, "messages");
    const { key, earlier, capacity, onDiscard } = this.#options;
    const maxJitter = this.#bound(checkObject(options, "options").maxJitter);
    if (messages.length === 0) return !this.#stopped;

    const entries = Array.from(messages, (message) => ({ message, key: key?.(message) }));
    const related = this.#findRelated(entries);
    const superseded = earlier === "drop" ? related : [];
    const freed = superseded.reduce((sum, group) => sum + group.entries.length, 0);
    if (this.#stopped || this.#size - freed + entries.length > capacity) {
      onDiscard?.(messages.slice(), this.#stopped ? "stopped" : "full");
      return false;
    }

    const now = this.#environment.clock.now();
    let due = now + this.#environment.draw() * maxJitter;
    const before = earlier === "drop" ? [] : related.map(({ packet }) => packet);
    // To keep the order, the later packet waits where its bound allows: hurrying the earlier one favours short delays (§5.3).
    for (const packet of before) if (packet.due <= now + maxJitter) due = Math.max(due, packet.due);
    const dropped = superseded.flatMap((group) => this.#drop(group));
    this.#enter(entries, before, due);
    this.#arm();
    if (dropped.length > 0) onDiscard?.(dropped, "superseded");
    return true;
  }

  /** Removes and returns all that is waiting, in the order of arrival, to go with a local message that is due (§5.3). */
  take(): T[] {
    const messages = this.#packets.list().flatMap((packet) => this.#leave(packet));
    this.#arm();
    return messages;
  }

  /** Ends the queue for good and leaves no timer. Returns the messages that were waiting. */
  stop(): T[] {
    this.#stopped = true;
    return this.take();
  }

  /** The MAXJITTER of a packet that asks for this one. */
  #bound(asked = this.#options.maxJitter): number {
    const ceiling = this.#ceiling;
    if (ceiling !== undefined && typeof asked === "number" && asked > ceiling) return ceiling;
    if (asked !== this.#options.maxJitter) checkJitter({ ...this.#options, maxJitter: asked });
    return asked;
  }

  #findRelated(entries: readonly Entry<T>[]): Group<T>[] {
    const groups = new Set<Group<T>>();
    for (const { key } of entries) {
      const group = this.#newest.get(key);
      if (group) groups.add(group);
    }
    return Array.from(groups);
  }

  #enter(entries: readonly Entry<T>[], earlier: Packet<T>[], due: number): void {
    const packet = this.#packets.add({ entries: new Set(entries), earlier }, due);
    this.#size += entries.length;
    for (const entry of entries) {
      if (entry.key === undefined) continue;
      const group = this.#newest.get(entry.key);
      if (group?.packet === packet) group.entries.push(entry);
      else this.#newest.set(entry.key, { packet, entries: [entry] });
    }
  }

  #drop({ packet, entries }: Group<T>): T[] {
    for (const entry of entries) packet.item.entries.delete(entry);
    if (packet.item.entries.size === 0) this.#packets.remove(packet);
    this.#size -= entries.length;
    return entries.map((entry) => entry.message);
  }

  #leave(packet: Packet<T>): T[] {
    this.#packets.remove(packet);
    const { entries } = packet.item;
    this.#size -= entries.size;
    const messages: T[] = [];
    for (const { message, key } of entries) {
      if (this.#newest.get(key)?.packet === packet) this.#newest.delete(key);
      messages.push(message);
    }
    return messages;
  }

  #arm(): void {
    this.#alarm.set(this.#packets.first?.due ?? Infinity);
  }

  #transmit(alarmDue: number): void {
    const { send, combine } = this.#options;
    const now = Math.max(alarmDue, this.#environment.clock.now());
    // What `send` itself adds waits for another timer, or a MAXJITTER of 0 could keep this loop going for ever.
    const end = this.#packets.nextOrder;
    const nextDue = (): Packet<T> | undefined => {
      for (
        let packet = this.#packets.first;
        packet && packet.due <= now && packet.order < end;
        packet = this.#packets.first
      ) {
        const { earlier } = packet.item;
        if (earlier.length === 0) return packet;
        // Among packets that are due together, the first to arrive is the first to go.
        while (earlier.length > 0) this.#packets.hurry(earlier.pop() as Packet<T>, packet.due);
      }
      return undefined;
    };
    try {
      for (let packet = nextDue(); packet; packet = nextDue()) {
        const messages = combine ? this.take() : this.#leave(packet);
        // After a stall, all that is overdue goes in one call, not in a burst of them.
        if (now - packet.due > STALL) {
          for (let late = nextDue(); late; late = nextDue()) for (const one of this.#leave(late)) messages.push(one);
        }
        this.#environment.runAll(() => send(messages));
      }
    } finally {
      this.#arm();
    }
  }
}
