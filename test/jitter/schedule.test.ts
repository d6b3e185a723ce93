import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { MessageSchedule } from "../../bindings/jitter/index.js";
import { draws, expectUniform, gaps, seededRandom, testClock } from "./support.js";

function started(options, during = (_schedule, _count) => undefined) {
  const clock = testClock();
  const sent = [];
  const send = () => during(schedule, sent.push(clock.now()));
  const schedule = new MessageSchedule({ clock, random: draws(0.5), send, ...options });
  schedule.start();
  return { clock, sent, schedule };
}

describe("periodic messages (§5.1)", () => {
  test("each follows the last by the interval less its jitter", () => {
    const { clock, sent } = started({ interval: 8, maxJitter: 2, random: draws(0.25, 0.5, 0, 0.75) });
    clock.advance(23);
    expect(sent).toEqual([0.5, 7.5, 15.5, 22]);
  });

  test("the gaps are uniform from interval - MAXJITTER to the interval", () => {
    const { clock, sent } = started({ interval: 2, minInterval: 0.5, maxJitter: 0.5, random: seededRandom(1) });
    clock.advance(8000);
    expectUniform(gaps(sent), 1.5, 2);
  });

  test("routers that start together spread their first messages, even if triggers are not jittered", () => {
    const random = seededRandom(2);
    const firsts = Array.from({ length: 3000 }, () => {
      const { clock, sent } = started({ interval: 2, maxJitter: 0.5, triggerMaxJitter: 0, random });
      clock.advance(1);
      return sent[0];
    });
    expectUniform(firsts, 0, 0.5);
  });

  test("a second start changes nothing", () => {
    const { clock, sent, schedule } = started({ interval: 8, maxJitter: 2 });
    clock.advance(2);
    schedule.start();
    clock.advance(7);
    expect(sent).toEqual([1, 8]);
  });

  test("the clock may have any origin", () => {
    const clock = testClock(-1000);
    const sent = [];
    const send = () => sent.push(clock.now());
    new MessageSchedule({ interval: 8, minInterval: 4, maxJitter: 2, clock, random: draws(0.5), send }).start();
    clock.advance(9);
    expect(sent).toEqual([-999, -992]);
  });
});

describe("triggered messages (§5.2)", () => {
  test("the delay is uniform up to its own MAXJITTER, however many triggers merge", () => {
    const { clock, sent, schedule } = started({ maxJitter: 0.1, triggerMaxJitter: 0.4, random: seededRandom(3) });
    for (let round = 0; round < 3000; round++) {
      for (let again = 0; again < 3; again++) schedule.trigger();
      clock.advance(1);
    }
    expect(sent).toHaveLength(3000);
    expectUniform(
      sent.map((time, round) => time - round),
      0,
      0.4,
    );
  });

  test.each([undefined, Infinity])("with an interval of %s, only triggers send", (interval) => {
    const { clock, sent, schedule } = started({ interval, maxJitter: 2 });
    expect(clock.timers).toBe(0);
    clock.advance(100);
    expect(schedule.trigger()).toBe(true);
    clock.advance(100);
    expect([sent, clock.timers]).toEqual([[101], 0]);
  });

  test("the periodic schedule restarts from the delayed send", () => {
    const { clock, sent, schedule } = started({ interval: 8, maxJitter: 2 });
    clock.advance(3);
    schedule.trigger();
    clock.advance(16);
    expect(sent).toEqual([1, 4, 11, 18]);
  });

  test("a periodic message that is due sooner is not postponed, and serves the trigger", () => {
    const { clock, sent, schedule } = started({ interval: 8, maxJitter: 2 });
    clock.advance(7.5);
    schedule.trigger();
    clock.advance(8);
    expect(sent).toEqual([1, 8, 15]);
  });

  test("the minimum interval is shortened by the periodic MAXJITTER", () => {
    const { clock, sent, schedule } = started({ interval: 16, minInterval: 4, maxJitter: 2, triggerMaxJitter: 0.5 });
    clock.advance(1.5);
    schedule.trigger();
    clock.advance(5);
    expect(sent).toEqual([1, 4]);
  });

  test.each([
    ["well below the interval", 8],
    ["equal to the interval", 2],
  ])("under constant triggers, gaps are uniform below a minimum interval %s", (_, interval) => {
    const options = { interval, minInterval: 2, maxJitter: 0.5, random: seededRandom(4) };
    const { clock, sent } = started(options, (schedule) => schedule.trigger());
    clock.advance(8000);
    expectUniform(gaps(sent), 1.5, 2);
  });

  test("routers that sent together, and are triggered within the minimum interval, come apart", () => {
    const random = seededRandom(5);
    const seconds = Array.from({ length: 3000 }, () => {
      const { clock, sent, schedule } = started({ minInterval: 1, maxJitter: 0.5, triggerMaxJitter: 0, random });
      for (const wait of [0.1, 2]) {
        schedule.trigger();
        clock.advance(wait);
      }
      return sent[1];
    });
    expectUniform(seconds, 0.5, 1);
  });

  test("any pattern of triggers keeps every bound", () => {
    const unit = fc.integer({ min: 0, max: 16 }).map((n) => n / 16);
    const waits = fc.array(unit, { minLength: 1, maxLength: 30 });
    const property = fc.property(unit, unit, unit, waits, fc.nat(), (a, b, c, pauses, seed) => {
      const minInterval = 2 * a;
      const [maxJitter, triggerMaxJitter] = [b, c].map((share) => share * Math.min(1, minInterval || 1));
      const options = { interval: 2, minInterval, maxJitter, triggerMaxJitter, random: seededRandom(seed) };
      const { clock, sent, schedule } = started(options);
      const triggers = pauses.map((pause) => {
        clock.advance(3 * pause);
        schedule.trigger();
        return { at: clock.now(), before: sent.length };
      });
      clock.advance(5);
      expect(Math.max(...gaps(sent))).toBeLessThanOrEqual(2 + 1e-9);
      expect(Math.min(...gaps(sent))).toBeGreaterThanOrEqual(minInterval - maxJitter - 1e-9);
      for (const { at, before } of triggers) {
        const latest = Math.max(at + triggerMaxJitter, (sent[before - 1] ?? -Infinity) + minInterval);
        expect(sent[before]).toBeLessThanOrEqual(latest + 1e-9);
      }
    });
    fc.assert(property, { seed: 5148, numRuns: 300 });
  });
});

describe("take (§5.3)", () => {
  test("a periodic message may go early by MAXJITTER at most, and the schedule follows it", () => {
    const { clock, sent, schedule } = started({ interval: 8, maxJitter: 2 });
    clock.advance(6.75);
    expect(schedule.take()).toBe(false);
    clock.advance(0.25);
    expect([schedule.take(), schedule.take()]).toEqual([true, false]);
    clock.advance(8);
    expect(sent).toEqual([1, 14]);
  });

  test("a triggered message may go once the minimum interval allows", () => {
    const { clock, sent, schedule } = started({ minInterval: 4, maxJitter: 2 });
    expect(schedule.take()).toBe(false);
    schedule.trigger();
    expect(schedule.take()).toBe(true);
    clock.advance(2.5);
    schedule.trigger();
    expect(schedule.take()).toBe(false);
    clock.advance(0.5);
    expect(schedule.take()).toBe(true);
    expect([sent, clock.timers]).toEqual([[], 0]);
  });

  test("the message that is being sent cannot be taken as well", () => {
    const taken = [];
    started({ interval: 8, maxJitter: 2 }, (schedule) => taken.push(schedule.take())).clock.advance(9);
    expect(taken).toEqual([false, false]);
  });
});

describe("update", () => {
  test.each([
    ["a longer interval waits for the planned message", 2, { interval: 16 }, [1, 8, 23]],
    ["so does the end of periodic messages", 2, { interval: Infinity }, [1, 8]],
    ["a shorter interval applies at once", 2, { interval: 6 }, [1, 6, 11, 16, 21]],
    ["a message that becomes overdue is jittered", 6.5, { interval: 6 }, [1, 7.5, 12.5, 17.5, 22.5]],
    ["but never postponed", 7.5, { interval: 6 }, [1, 8, 13, 18, 23]],
    ["a new MAXJITTER applies from the next message", 2, { maxJitter: 0 }, [1, 8, 16, 24]],
  ])("%s", (_, at, changes, expected) => {
    const { clock, sent, schedule } = started({ interval: 8, maxJitter: 2 });
    clock.advance(at);
    schedule.update(changes);
    clock.advance(24 - at);
    expect(sent).toEqual(expected);
  });

  test("a triggered schedule becomes periodic, but not while it is stopped", () => {
    const { clock, sent, schedule } = started({ maxJitter: 2 });
    schedule.update({ interval: 8 });
    clock.advance(9);
    schedule.stop();
    schedule.update({ interval: 4 });
    expect([sent, clock.timers]).toEqual([[1, 8], 0]);
  });

  test.each([
    [40, 40],
    [10, 10],
    [4, 7],
  ])("a held trigger follows a new minimum interval of %d", (minInterval, expected) => {
    const { clock, sent, schedule } = started({ minInterval: 20, maxJitter: 2 });
    schedule.trigger();
    clock.advance(2);
    schedule.trigger();
    clock.advance(4);
    schedule.update({ minInterval });
    clock.advance(50);
    expect(sent).toEqual([1, expected]);
  });

  test("triggerMaxJitter follows maxJitter until it is set", () => {
    const { clock, sent, schedule } = started({ maxJitter: 2 });
    for (const changes of [{ maxJitter: 4 }, { triggerMaxJitter: 1 }, { maxJitter: 8 }]) {
      schedule.update(changes);
      schedule.trigger();
      clock.advance(10);
    }
    expect(sent).toEqual([2, 10.5, 20.5]);
  });

  test("from inside send, it governs the next gap", () => {
    const { clock, sent } = started({ interval: 8, maxJitter: 2 }, (schedule, n) =>
      schedule.update({ interval: 4 * n }),
    );
    clock.advance(22);
    expect(sent).toEqual([1, 4, 11, 22]);
  });

  test("warnings follow the parameters, and a refused change leaves everything as it was", () => {
    const { clock, sent, schedule } = started({ interval: 2, minInterval: 0.5, maxJitter: 0.5 });
    expect(schedule.warnings).toMatchObject([{ field: "maxJitter", against: "minInterval" }]);
    schedule.update({ minInterval: 1 });
    expect(() => schedule.update({ interval: 1, maxJitter: 0.75 })).toThrow(RangeError);
    expect(schedule.warnings).toEqual([]);
    clock.advance(2);
    expect(sent).toEqual([0.25, 2]);
  });
});

describe("faults", () => {
  const failure = new Error("no route");
  const fail = () => {
    throw failure;
  };

  test("an error of send leaves through the timer, after the next one is set", () => {
    const { clock, sent } = started({ interval: 8, maxJitter: 2 }, fail);
    expect(() => clock.advance(100)).toThrow(failure);
    expect(() => clock.advance(100)).toThrow(failure);
    expect(sent).toEqual([1, 8]);
  });

  test.each([
    ["throws", fail],
    ["rejects", async () => fail()],
  ])("onError hears of a send that %s", async (_, during) => {
    const errors = [];
    const { clock, sent } = started({ interval: 8, maxJitter: 2, onError: (error) => errors.push(error) }, during);
    clock.advance(9);
    await vi.waitFor(() => expect(errors).toEqual([failure, failure]));
    expect(sent).toEqual([1, 8]);
  });

  test("without onError, a promise is left alone, so that its rejection is reported as unhandled", async () => {
    const promise = new Promise(() => {});
    const then = vi.spyOn(promise, "then");
    const { clock, sent } = started({ interval: 8, maxJitter: 2 }, () => promise);
    clock.advance(9);
    await null;
    expect([sent, then.mock.calls]).toEqual([[1, 8], []]);
  });

  test("an onError that throws does not end the schedule", () => {
    const { clock } = started({ interval: 8, maxJitter: 2, onError: fail }, fail);
    expect(() => clock.advance(2)).toThrow(failure);
    expect(clock.timers).toBe(1);
  });

  test.each([1, -0.1, Number.NaN, "0.5", undefined])("a random result of %s is refused and changes nothing", (bad) => {
    const clock = testClock();
    const send = vi.fn();
    const schedule = new MessageSchedule({ interval: 8, maxJitter: 2, clock, random: draws(bad, 0, 0, bad), send });
    expect(() => schedule.start()).toThrow(/^random must return a number in \[0, 1\)/);
    expect([schedule.trigger(), clock.timers]).toEqual([false, 0]);
    schedule.start();
    clock.advance(1);
    expect(() => schedule.trigger()).toThrow(RangeError);
    clock.advance(6);
    expect(send).toHaveBeenCalledTimes(1);
  });

  test("a bad random result in a timer is reported beside send's error, and the bounds still hold", () => {
    const { clock, sent } = started({ interval: 8, maxJitter: 2, random: draws(0.5, 7) }, (_, n) => n === 2 && fail());
    expect(() => clock.advance(100)).toThrow(RangeError);
    expect(() => clock.advance(100)).toThrow(expect.objectContaining({ errors: [failure, expect.any(RangeError)] }));
    expect([sent, clock.timers]).toEqual([[1, 9], 1]);
  });

  test("a trigger from inside send asks for another message", () => {
    const { clock, sent } = started({ interval: 8, maxJitter: 2 }, (schedule, n) => n === 1 && schedule.trigger());
    clock.advance(10);
    expect(sent).toEqual([1, 2, 9]);
  });

  test("stop from inside send leaves no timer, even after a trigger", () => {
    const { clock, sent } = started({ interval: 8, maxJitter: 2 }, (schedule) => schedule.trigger() && schedule.stop());
    clock.advance(1);
    expect([sent, clock.timers]).toEqual([[1], 0]);
  });

  test("stop cancels a waiting trigger, and a restart keeps to the minimum interval", () => {
    const { clock, sent, schedule } = started({ interval: 16, minInterval: 4, maxJitter: 2 });
    clock.advance(1.5);
    schedule.trigger();
    schedule.stop();
    expect([schedule.trigger(), schedule.take(), clock.timers]).toEqual([false, false, 0]);
    schedule.start();
    clock.advance(10);
    expect(sent).toEqual([1, 4]);
  });

  test("a stalled event loop is followed by one message", () => {
    const { clock, sent, schedule } = started({ interval: 8, maxJitter: 2 });
    clock.advance(2);
    schedule.trigger();
    clock.stall(98);
    clock.advance(8);
    expect(sent).toEqual([1, 100, 107]);
  });

  test("a send that stalls past the interval is followed by one message at once", () => {
    const { clock, sent } = started({ interval: 8, maxJitter: 2 }, (_, n) => n === 1 && clock.stall(99));
    clock.advance(110);
    expect(sent).toEqual([1, 100, 107]);
  });

  test.each([
    [{ maxJitter: undefined }, TypeError, "maxJitter"],
    [{ maxJitter: 1.1 }, RangeError, "maxJitter"],
    [{ triggerMaxJitter: 1.1 }, RangeError, "triggerMaxJitter"],
    [{ interval: null }, TypeError, "interval"],
    [{ send: 1 }, TypeError, "send"],
    [{ clock: null }, TypeError, "clock"],
    [{ clock: { now: Date.now } }, TypeError, "clock.after"],
    [{ random: 0.5 }, TypeError, "random"],
    [{ onError: true }, TypeError, "onError"],
  ])("%o is refused", (wrong, kind, field) => {
    const make = () => new MessageSchedule({ interval: 2, maxJitter: 0.5, send() {}, ...wrong });
    expect(make).toThrow(kind);
    expect(make).toThrow(new RegExp(`^${field} `));
  });
});

test("a schedule that is triggered only needs no start, but stays stopped", () => {
  const clock = testClock();
  const sent = [];
  const options = { maxJitter: 2, clock, random: draws(0.5), send: () => sent.push(clock.now()) };
  const schedule = new MessageSchedule(options);
  expect([schedule.trigger(), new MessageSchedule({ ...options, interval: 8 }).trigger()]).toEqual([true, false]);
  clock.advance(5);
  schedule.stop();
  expect([sent, schedule.trigger()]).toEqual([[1], false]);
});

describe("a slow send", () => {
  test.each([
    ["does not stretch the interval", 0, [1, 8, 15]],
    ["is followed by the minimum interval", 7, [1, 10, 19]],
  ])("%s", (_, minInterval, expected) => {
    const { clock, sent } = started({ interval: 8, minInterval, maxJitter: 2 }, () => clock.stall(3));
    clock.advance(20);
    expect(sent).toEqual(expected);
  });

  test("counts from its start for `take` and for a shorter interval", () => {
    const { clock, sent, schedule } = started({ interval: 16, maxJitter: 2 }, (_, n) => n < 3 && clock.stall(3));
    clock.advance(5);
    schedule.update({ interval: 8 });
    clock.advance(9);
    expect([sent, schedule.take()]).toEqual([[1, 8], true]);
  });
});

test.each([false, true])("a schedule that is given an interval obeys a trigger (triggered before: %s)", (before) => {
  const clock = testClock();
  const sent = [];
  const schedule = new MessageSchedule({ maxJitter: 2, clock, random: draws(0.5), send: () => sent.push(clock.now()) });
  if (before) schedule.trigger();
  clock.advance(4);
  schedule.update({ interval: 8 });
  expect(schedule.trigger()).toBe(true);
  clock.advance(10);
  expect(sent.slice(Number(before))).toEqual([5, 12]);
});
