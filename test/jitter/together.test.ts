// A schedule and a queue on one clock, under every mix of their options. Times are multiples of 1/16 s.

import fc from "fast-check";
import { expect, test } from "vitest";
import { ForwardingQueue, MessageSchedule } from "../../bindings/jitter/index.js";
import { seededRandom, testClock } from "./support.js";

const ROUNDING = 1e-9;
const among = fc.constantFrom;

/** Every mix of these keeps the MUSTs of §5.4. */
const parameters = fc.record({
  interval: among(Infinity, 2, 3, 8),
  minInterval: among(0, 1, 2),
  maxJitter: among(0, 0.25, 1),
  triggerMaxJitter: among(undefined, 0, 0.5, 1),
});
const forwarding = fc.record({
  maxJitter: among(0, 0.5, 4),
  ceiling: among(undefined, 0.25, 6),
  combine: fc.boolean(),
  earlier: among(undefined, "keep", "drop"),
  capacity: among(undefined, 5),
  interval: among(undefined, 64),
});
const step = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(fc.constant("wait"), among(0.0625, 0.5, 1, 5)) },
  {
    weight: 6,
    arbitrary: fc.tuple(fc.constant("add"), fc.array(among(..."abc?"), { maxLength: 3 }), among(undefined, 0, 0.5, 30)),
  },
  { weight: 2, arbitrary: fc.tuple(fc.constant("update"), parameters) },
  { weight: 4, arbitrary: fc.tuple(among("trigger", "trigger", "trigger", "start", "start", "stop")) },
);
const scenario = fc.record({
  parameters,
  forwarding,
  sharing: fc.boolean(),
  sendTime: among(0, 0, 0.125, 1.5),
  seed: fc.nat(),
  steps: fc.array(step, { maxLength: 60, size: "max" }),
});

function run({ parameters, forwarding, sharing, sendTime, seed, steps }) {
  const clock = testClock();
  const shared = { clock, random: seededRandom(seed) };
  /** No timer can ring during a `send`, so each deadline moves by the time that is spent in one after it was set. */
  let stalled = 0;
  const deadline = (time) => ({ time, stalled });
  const expectBy = (due, what) =>
    due && expect(clock.now(), what).toBeLessThan(due.time + stalled - due.stalled + ROUNDING);
  const transmit = () => {
    clock.stall(sendTime);
    stalled += sendTime;
  };

  const waiting = new Set();
  const lastOfKey = new Map();
  const forward = (messages) => {
    for (const message of messages) {
      expect(waiting.delete(message), "a message goes once").toBe(true);
      expectBy(message.due, "a message keeps its bound");
      if (!forwarding.earlier || message.key === "?") continue;
      expect(message.id, "a key keeps its order").toBeGreaterThan(lastOfKey.get(message.key) ?? -1);
      lastOfKey.set(message.key, message.id);
    }
  };

  const now = { ...parameters };
  let [running, stopped, needsStart] = [false, false, now.interval < Infinity];
  let ended = -Infinity;
  let periodic: ReturnType<typeof deadline> | undefined;
  let triggered: typeof periodic;
  /** The least gap that any parameters since the last message allow. */
  let leastGap = 0;
  const generate = (spend) => {
    const began = clock.now();
    expect(running, "a schedule at rest is silent").toBe(true);
    expect(began - ended, "the minimum interval holds").toBeGreaterThan(leastGap - ROUNDING);
    expectBy(periodic, "the interval holds");
    expectBy(triggered, "a trigger is served");
    spend();
    ended = clock.now();
    periodic = deadline(Math.max(began + now.interval, ended + now.minInterval));
    triggered = undefined;
    leastGap = now.minInterval - now.maxJitter;
  };

  const schedule = new MessageSchedule({
    ...parameters,
    ...shared,
    send() {
      if (sharing) forward(queue.take());
      generate(transmit);
    },
  });
  const queue = new ForwardingQueue({
    ...forwarding,
    ...shared,
    key: forwarding.earlier && (({ key }) => (key === "?" ? undefined : key)),
    send(messages) {
      expect(messages).not.toEqual([]);
      forward(messages);
      if (sharing && schedule.take()) generate(() => undefined);
      transmit();
    },
    onDiscard(messages, reason) {
      expect(reason === "full" ? forwarding.capacity : forwarding.earlier).toBe(reason === "full" ? 5 : "drop");
      for (const message of messages) expect(waiting.delete(message)).toBe(true);
    },
  });

  let id = 0;
  const delayed = (jitter) => deadline(Math.max(clock.now() + jitter, ended + now.minInterval));
  const actions = {
    wait: (seconds) => clock.advance(seconds),
    add(keys, maxJitter) {
      const due = deadline(clock.now() + Math.min(maxJitter ?? forwarding.maxJitter, forwarding.ceiling ?? Infinity));
      const messages = keys.map((key) => ({ key, id: id++, due }));
      for (const message of messages) waiting.add(message);
      queue.add(messages, { maxJitter });
    },
    trigger() {
      running ||= !stopped && !needsStart;
      expect(schedule.trigger(), "a trigger is obeyed").toBe(running);
      if (running) triggered ??= delayed(now.triggerMaxJitter ?? now.maxJitter);
    },
    start() {
      if (!running && now.interval < Infinity) periodic = delayed(now.maxJitter);
      running = true;
      schedule.start();
    },
    stop() {
      [running, stopped, periodic, triggered] = [false, true, undefined, undefined];
      schedule.stop();
    },
    update(changes) {
      schedule.update(changes);
      Object.assign(now, changes, { triggerMaxJitter: changes.triggerMaxJitter ?? now.triggerMaxJitter });
      needsStart &&= now.interval < Infinity;
      leastGap = Math.min(leastGap, now.minInterval - now.maxJitter);
      // A waiting trigger keeps its draw or makes a new one, and no delay here is longer than 1 s.
      triggered &&= delayed(1);
    },
  };
  for (const [name, ...args] of [...steps, ["wait", 40]]) {
    actions[name](...args);
    expect(queue.size).toBe(waiting.size);
  }
  expect([waiting.size, triggered]).toEqual([0, undefined]);
  expectBy(periodic, "the interval holds to the end");
  schedule.stop();
  expect(clock.timers).toBe(0);
}

test("every bound, order and interval holds, whatever the options and the calls", () => {
  fc.assert(fc.property(scenario, run), { seed: 5148, numRuns: 500 });
});
