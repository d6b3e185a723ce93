import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { ForwardingQueue, MessageSchedule } from "../../bindings/jitter/index.js";
import { draws, expectUniform, seededRandom, testClock } from "./support.js";

/** In these tests a message is a string, and its first letter stands for its originator and type. */
const key = (message) => (message[0] === "?" ? undefined : message[0]);

function made(options, during = (_queue, _messages) => undefined) {
  const clock = testClock();
  const sent = [];
  const discarded = [];
  const send = (messages) => {
    sent.push([clock.now(), ...messages]);
    return during(queue, messages);
  };
  const onDiscard = (messages, reason) => discarded.push([reason, ...messages]);
  const queue = new ForwardingQueue({ maxJitter: 8, clock, random: draws(0.5), send, onDiscard, ...options });
  return { clock, sent, discarded, queue };
}

describe("delays (§5.3)", () => {
  test("a packet has one draw, and its delay is uniform however many messages it holds", () => {
    const random = vi.fn(seededRandom(6));
    const { clock, sent, queue } = made({ maxJitter: 0.5, random });
    for (let packet = 0; packet < 3000; packet++) {
      queue.add([clock.now(), "b", "c", "d"]);
      clock.advance(0.01);
    }
    clock.advance(1);
    expect(random).toHaveBeenCalledTimes(3000);
    expect(sent.map((call) => call.slice(2).join(""))).toEqual(Array(3000).fill("bcd"));
    expectUniform(
      sent.map(([time, arrival]) => time - arrival),
      0,
      0.5,
    );
  });

  test("packets go apart, each at its own time, and equal times keep their order", () => {
    const { clock, sent, queue } = made({ random: draws(0.75, 0.25, 0.75) });
    for (const packet of [["a", "b"], ["c"], ["d"]]) expect(queue.add(packet)).toBe(true);
    expect([queue.size, clock.timers]).toEqual([4, 1]);
    clock.advance(8);
    expect(sent).toEqual([
      [2, "c"],
      [6, "a", "b"],
      [6, "d"],
    ]);
    expect([queue.size, clock.timers]).toEqual([0, 0]);
  });

  test("the caller may reuse its array, and an empty one sends nothing", () => {
    const { clock, sent, queue } = made({});
    const packet = ["a"];
    queue.add(packet);
    packet.length = 0;
    expect(queue.add(packet)).toBe(true);
    clock.advance(8);
    expect(sent).toEqual([[4, "a"]]);
  });

  test("a packet may have its own MAXJITTER, within the queue's constraints", () => {
    const { clock, sent, queue } = made({ interval: 20 });
    expect(queue.warnings).toMatchObject([{ against: "interval" }]);
    queue.add(["a"], { maxJitter: 1 });
    expect(() => queue.add(["b"], { maxJitter: 11 })).toThrow(RangeError);
    clock.advance(8);
    expect(sent).toEqual([[0.5, "a"]]);
  });

  test("a clock that rounds its timers down is trusted, not asked again for ever", () => {
    const clock = testClock();
    const send = vi.fn();
    const rounding = { now: clock.now, after: (seconds, run) => clock.after(Math.floor(seconds), run) };
    new ForwardingQueue({ maxJitter: 3, clock: rounding, random: draws(0.5), send }).add(["a"]);
    clock.advance(1);
    expect(send).toHaveBeenCalledWith(["a"]);
  });
});

describe("combining", () => {
  test("all that waits goes at the earliest due time, in the order of arrival", () => {
    const { clock, sent, queue } = made({ combine: true, random: draws(0.75, 0.25, 0.5) });
    for (const packet of [["a", "b"], ["c"], ["d"]]) queue.add(packet);
    clock.advance(8);
    expect([sent, clock.timers]).toEqual([[[2, "a", "b", "c", "d"]], 0]);
  });

  test.each([
    ["forwarded", 0.125, 1],
    ["local", 0.75, 2],
  ])("a local message shares the packet when the %s one is due first", (_, share, time) => {
    const clock = testClock();
    const packets = [];
    const transmit = (messages) => packets.push([clock.now(), ...messages]);
    const common = { maxJitter: 8, clock };
    const hellos = new MessageSchedule({
      ...common,
      random: draws(0.25),
      send: () => transmit(["hello", ...queue.take()]),
    });
    const send = (messages) => transmit(hellos.take() ? ["hello", ...messages] : messages);
    const queue = new ForwardingQueue({ ...common, combine: true, random: draws(share), send });
    hellos.start();
    hellos.trigger();
    queue.add(["tc"]);
    clock.advance(8);
    expect([packets, clock.timers]).toEqual([[[time, "hello", "tc"]], 0]);
  });
});

describe("an earlier message of the same originator and type", () => {
  test("is dropped and reported, and the rest of its packet keeps its time", () => {
    const { clock, sent, discarded, queue } = made({ key, earlier: "drop", random: draws(0.25, 0.125, 0.75) });
    for (const packet of [["a1", "b1", "a2", "?1"], ["c1"], ["a3", "a4", "c2", "?2"]]) queue.add(packet);
    expect(discarded).toEqual([["superseded", "a1", "a2", "c1"]]);
    clock.advance(8);
    expect(sent).toEqual([
      [2, "b1", "?1"],
      [6, "a3", "a4", "c2", "?2"],
    ]);
  });

  test("is kept, and the later packet waits for it", () => {
    const { clock, sent, queue } = made({ key, random: draws(0.75, 0.25) });
    for (const packet of [["a1"], ["b1", "a2"], ["c1"], ["b2"]]) queue.add(packet);
    clock.advance(8);
    expect(sent).toEqual([
      [2, "c1"],
      [6, "a1"],
      [6, "b1", "a2"],
      [6, "b2"],
    ]);
  });

  test("under any traffic, each message is sent in time and in order, or is reported, exactly once", () => {
    const packets = fc.array(fc.tuple(fc.nat(6), fc.array(fc.constantFrom(..."abcdefg?"), { maxLength: 4 })), {
      size: "large",
    });
    const property = fc.property(
      packets,
      fc.constantFrom("drop", "keep"),
      fc.boolean(),
      fc.nat(),
      (traffic, earlier, combine, seed) => {
        const { clock, sent, discarded, queue } = made({
          key,
          earlier,
          combine,
          capacity: 20,
          random: seededRandom(seed),
        });
        const arrivals = new Map();
        for (const [pause, letters] of traffic) {
          clock.advance(pause / 8);
          const messages = letters.map((letter, index) => `${letter}${arrivals.size + index}`);
          for (const message of messages) arrivals.set(message, clock.now());
          queue.add(messages);
          expect(queue.size).toBeLessThanOrEqual(20);
        }
        clock.advance(8);
        const fates = [...sent, ...discarded].flatMap((call) => call.slice(1));
        expect(fates.sort()).toEqual([...arrivals.keys()].sort());
        expect([queue.size, clock.timers]).toEqual([0, 0]);
        const delays = sent.flatMap(([time, ...messages]) => messages.map((message) => time - arrivals.get(message)));
        expect(delays.filter((delay) => !(delay >= 0 && delay <= 8))).toEqual([]);
        for (const letter of "abcdefg") {
          const numbers = sent
            .flatMap((call) => call.slice(1))
            .filter((m) => m[0] === letter)
            .map((m) => Number(m.slice(1)));
          expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
        }
      },
    );
    fc.assert(property, { seed: 5148, numRuns: 60 });
  });
});

describe("the bound", () => {
  test("a packet that does not fit is refused whole, and costs no waiting message", () => {
    const { clock, sent, discarded, queue } = made({ capacity: 3, key, earlier: "drop" });
    const results = [["a1", "b1"], ["a2", "c1", "d1"], ["a3", "c2"], ["b2"]].map((packet) => queue.add(packet));
    expect(results).toEqual([true, false, true, true]);
    expect(discarded).toEqual([
      ["full", "a2", "c1", "d1"],
      ["superseded", "a1"],
      ["superseded", "b1"],
    ]);
    clock.advance(8);
    expect(sent).toEqual([
      [4, "a3", "c2"],
      [4, "b2"],
    ]);
  });

  test("is 65,536 messages unless it is given, and a full queue drains in the order of its draws", () => {
    const random = seededRandom(7);
    const { clock, sent, queue } = made({ random: seededRandom(7), key: (message) => message, onDiscard: undefined });
    const expected = Array.from({ length: 65_536 }, (_, message) => ({ message, share: random() }));
    expect(expected.every(({ message }) => queue.add([message]))).toBe(true);
    expect(queue.add([-1])).toBe(false);
    clock.advance(8);
    expected.sort((a, b) => a.share - b.share);
    expect(sent.map((call) => call[1]).join()).toBe(expected.map(({ message }) => message).join());
  });

  test("a huge packet survives a stall", () => {
    const clock = testClock();
    const send = vi.fn();
    const queue = new ForwardingQueue({ maxJitter: 0, capacity: 200_001, clock, send });
    queue.add([0]);
    queue.add(Array(200_000).fill(1));
    clock.stall(1);
    clock.advance(0);
    expect(send.mock.calls.map(([messages]) => messages.length)).toEqual([200_001]);
  });
});

describe("faults", () => {
  const failure = new Error("no route");
  const fail = () => {
    throw failure;
  };

  test("an error of send leaves through the timer, and the other packets still go", () => {
    const { clock, sent, queue } = made({}, (_, [message]) => message === "a" && fail());
    queue.add(["a"]);
    queue.add(["b"]);
    expect(() => clock.advance(8)).toThrow(failure);
    clock.advance(0);
    expect(sent).toEqual([
      [4, "a"],
      [4, "b"],
    ]);
  });

  test("onError hears of throws and of rejections", async () => {
    const errors = [];
    const during = (_, [message]) => (message === "a" ? fail() : Promise.reject(failure));
    const { clock, queue } = made({ onError: (error) => errors.push(error) }, during);
    queue.add(["a"]);
    queue.add(["b"]);
    clock.advance(8);
    await vi.waitFor(() => expect(errors).toEqual([failure, failure]));
  });

  test("what send adds with no delay waits for a timer of its own", () => {
    const timers = [];
    const clock = { now: () => 0, after: (_, run) => timers.push(run) && (() => {}) };
    const send = vi.fn((messages) => send.mock.calls.length < 9 && queue.add(messages));
    const queue = new ForwardingQueue({ maxJitter: 0, clock, send });
    queue.add(["a"]);
    timers.pop()();
    expect([send.mock.calls.length, queue.size, timers.length]).toEqual([1, 1, 1]);
  });

  test("stop, from inside send too, hands back what waits, leaves no timer and is final", () => {
    const left = [];
    const { clock, sent, discarded, queue } = made({}, (queue) => left.push(queue.stop()));
    for (const packet of [["a"], ["b"], ["c"]]) queue.add(packet);
    clock.advance(4);
    expect([queue.add(["d"]), queue.add([])]).toEqual([false, false]);
    expect([sent, left, discarded, clock.timers]).toEqual([[[4, "a"]], [["b", "c"]], [["stopped", "d"]], 0]);
  });

  test("after a stall, all that is overdue goes in one call", () => {
    const { clock, sent, queue } = made({ random: draws(0.25, 0.125, 0.375, 0.875) });
    for (const message of "abcd") queue.add([message]);
    clock.stall(5);
    clock.advance(3);
    expect(sent).toEqual([
      [5, "b", "a", "c"],
      [7, "d"],
    ]);
  });

  test("a bad random result is refused before anything changes", () => {
    const { queue, discarded } = made({ key, earlier: "drop", random: draws(0.5, 1) });
    queue.add(["a1"]);
    expect(() => queue.add(["a2"])).toThrow(RangeError);
    expect([queue.stop(), discarded]).toEqual([["a1"], []]);
  });

  test("add wants an array, not the bytes of one message", () => {
    expect(() => made({}).queue.add(new Uint8Array(4))).toThrow(/^messages must be an array/);
  });

  test.each([
    [{ maxJitter: -1 }, RangeError, "maxJitter"],
    [{ delayBudget: 10, diameter: 2 }, RangeError, "maxJitter"],
    [{ send: undefined }, TypeError, "send"],
    [{ capacity: 0 }, RangeError, "capacity"],
    [{ combine: "yes" }, TypeError, "combine"],
    [{ earlier: "both", key }, RangeError, "earlier"],
    [{ earlier: "drop" }, TypeError, "key"],
    [{ onDiscard: 1 }, TypeError, "onDiscard"],
  ])("%o is refused", (wrong, kind, field) => {
    expect(() => made(wrong)).toThrow(kind);
    expect(() => made(wrong)).toThrow(new RegExp(`^${field} `));
  });
});

describe("a packet's own bound", () => {
  test("hurries the earlier packets that it must follow, and no others", () => {
    const { clock, sent, queue } = made({ maxJitter: 30, key });
    for (const packet of [["c1"], ["d1"], ["a1", "c2"]]) queue.add(packet);
    queue.add(["b1", "a2"], { maxJitter: 0.5 });
    clock.advance(30);
    expect(sent).toEqual([
      [0.25, "c1"],
      [0.25, "a1", "c2"],
      [0.25, "b1", "a2"],
      [15, "d1"],
    ]);
  });

  test("hurries a long chain without recursion", () => {
    const { clock, sent, queue } = made({ key: () => 0 });
    for (let message = 0; message < 50_000; message++) queue.add([message], { maxJitter: 50_000 - message });
    clock.advance(1);
    expect(sent.length).toBe(50_000);
    expect(sent.every(([time, message], index) => time <= 1 && message === index)).toBe(true);
  });

  test.each([
    [{ ceiling: 2 }, 983_040, 1],
    [{ ceiling: 2 }, Infinity, 1],
    [{ ceiling: 2 }, undefined, 1],
    [{ ceiling: 2 }, 1, 0.5],
    [{ ceiling: 100, delayBudget: 80, diameter: 8 }, 50, 5],
  ])("with %o, %s gives a delay of %s s", (options, maxJitter, delay) => {
    const { clock, sent, queue } = made(options);
    queue.add(["a"], { maxJitter });
    clock.advance(10);
    expect(sent).toEqual([[delay, "a"]]);
  });

  test("a ceiling excuses nothing but length", () => {
    for (const ceiling of [-1, NaN, Infinity, "1"]) expect(() => made({ ceiling })).toThrow(/^ceiling must/);
    const { queue } = made({ ceiling: 2 });
    for (const maxJitter of [-1, NaN, "9", null])
      expect(() => queue.add(["a"], { maxJitter })).toThrow(/^maxJitter must/);
  });
});
