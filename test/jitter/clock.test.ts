import { afterEach, expect, test, vi } from "vitest";
import { ForwardingQueue, MessageSchedule } from "../../bindings/jitter/index.js";

const DAY_MS = 86_400_000;

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

test("the defaults run on real timers", async () => {
  const times = [];
  await new Promise((done) => {
    const queue = new ForwardingQueue({ maxJitter: 0.002, send: done });
    const send = () => {
      if (times.push(performance.now()) < 5) return;
      schedule.stop();
      queue.add(["last"]);
    };
    const schedule = new MessageSchedule({ interval: 0.004, maxJitter: 0.001, send });
    schedule.start();
  });
  // Only the lower bound: a loaded machine can make any timer late.
  expect(times[4] - times[0]).toBeGreaterThanOrEqual(4 * 3);
});

test("an interval of 45 days is kept, and stop clears whichever timer is running", () => {
  vi.useFakeTimers();
  const timeout = vi.spyOn(globalThis, "setTimeout");
  const send = vi.fn();
  const schedule = new MessageSchedule({ interval: 45 * 86_400, maxJitter: 0, send });
  schedule.start();
  vi.advanceTimersByTime(45 * DAY_MS - 1);
  expect(send).toHaveBeenCalledTimes(1);
  vi.advanceTimersByTime(30 * DAY_MS);
  expect(send).toHaveBeenCalledTimes(2);
  expect(Math.max(...timeout.mock.calls.map(([, ms]) => ms))).toBe(2 ** 31 - 1);
  schedule.stop();
  expect(vi.getTimerCount()).toBe(0);
});

test("a timer that fires early is set again, and the wall clock does not matter", () => {
  vi.useFakeTimers();
  const exact = setTimeout;
  vi.spyOn(globalThis, "setTimeout").mockImplementation((run, ms) => exact(run, Math.max(1, ms - 3)));
  const send = vi.fn();
  new ForwardingQueue({ maxJitter: 1, random: () => 0.5, send }).add(["m"]);
  vi.setSystemTime(Date.now() + DAY_MS);
  vi.advanceTimersByTime(499);
  expect(send).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(send.mock.calls).toEqual([[["m"]]]);
});
