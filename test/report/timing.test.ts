// The timing rules, on routers whose truth is known.

import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { encodePacket } from "../../bindings/manet/index.js";
import { ethernet, IP, ipv4, udp, zeros } from "../capture/build.js";
import { seededRandom } from "../support/bytes.js";
import { routewire, temporaryFile } from "../support/command.js";
import { corpusPath, noCorpus } from "../support/corpus.js";
import { captureOf, followedBy, hello, inOrder, reportOf, routerName, sendTimes, tc } from "./support.js";

const [A, B] = ["192.0.2.1", "192.0.2.2"];
const NHDP = { interval: 2, minInterval: 0.5, maxJitter: 0.5 };
const range = (count) => Array.from({ length: count }, (_, index) => index);
const findingsOf = async (events, ...flags) => (await reportOf(captureOf(events), ...flags)).findings;
const kindsOf = async (events, ...flags) =>
  (await findingsOf(events, ...flags)).map(({ kind, frame }) => `${kind} ${frame}`);
const hellos = (times, options = {}) => times.map((at, sequence) => ({ at, sequence, message: hello(A, options) }));
const bare = (times) => times.map((at) => ({ at, message: hello(A, { validity: 20 }) }));
const tcs = (times, options = {}) =>
  times.map((at, sequence) => ({ at, source: B, message: tc(A, { sequence, ...options }) }));

describe("routers that jitter properly get no finding", () => {
  const NUMBERING = {
    "packet numbers": (number) => [number & 0xffff, undefined],
    "message numbers": (number) => [undefined, number & 0xffff],
    "a message counter shared by two families": (number) => [undefined, (2 * number) & 0xffff],
    "no numbers": () => [undefined, undefined],
  };

  it.each(Object.keys(NUMBERING))("with %s, on two interfaces, in both families, with 15%% lost", async (numbering) => {
    const random = seededRandom(5);
    const events = range(24).flatMap((index) => {
      const originator = index % 2 ? routerName(index) : `2001:db8::${index + 1}`;
      const triggerEvery = index % 3 === 0 ? 3 : undefined;
      return [1, 2].flatMap((side) =>
        sendTimes(2 * index + side, 240, { ...NHDP, triggerEvery }).map((at, number) => {
          const [sequence, own] = NUMBERING[numbering](65500 + number);
          const source = index % 2 ? `10.${side}.0.${index}` : `fe80::${side}:${index}`;
          return {
            at: at + 0.004 * random(),
            source,
            sequence,
            message: hello(originator, { validity: 20, sequence: own }),
          };
        }),
      );
    });
    const report = await reportOf(captureOf(inOrder(events.filter(() => random() > 0.15))));
    expect([report.routers.length, report.findings]).toEqual([24, []]);
    expect(report.notes[0]).toMatch(/may explain \d+ long gaps/);
  });

  it.each([0.05, 0.1, 1])("with a MAXJITTER of %s s", async (maxJitter) => {
    const events = range(20).map((index) =>
      sendTimes(index, 150, { interval: 2, maxJitter }).map((at) => ({ at, message: hello(routerName(index)) })),
    );
    expect(await findingsOf(inOrder(...events))).toEqual([]);
  });

  it("with TCs split in three, and flooded along two paths of up to eight hops", async () => {
    const random = seededRandom(6);
    const events = range(8).flatMap((index) =>
      sendTimes(index, 300, { interval: 5, minInterval: 1.25, maxJitter: 0.5, triggerEvery: 20 }).flatMap((at, round) =>
        range(3).flatMap((part) =>
          [index, index + 1].map((hopCount) => ({
            at: range(hopCount).reduce((time) => time + 0.5 * random(), at + 0.001 * part),
            source: `10.9.0.${hopCount}`,
            message: tc(routerName(index), { hopCount, sequence: 3 * round + part, complete: false }),
          })),
        ),
      ),
    );
    const report = await reportOf(captureOf(inOrder(events)));
    expect(report.findings).toEqual([]);
    expect(report.routers.reduce((sum, { tcs }) => sum + tcs, 0)).toBe(events.length / 2);
  });

  it.each([0.1, 0.5, 2])("with a trigger about every %s s, held back by the minimum interval", async (triggerEvery) => {
    const events = range(10).map((index) =>
      sendTimes(index, 100, { ...NHDP, triggerEvery }).map((at) => ({ at, message: hello(routerName(index)) })),
    );
    expect(await findingsOf(inOrder(...events))).toEqual([]);
  });

  it.each([2, 3, 5])("with each message split in %s parts that are sent 0.3 s apart", async (parts) => {
    const events = sendTimes(parts, 200, { interval: 5, maxJitter: 0.5 }).flatMap((at, round) =>
      range(parts).map((part) => ({ at: at + 0.3 * part, message: tc(A, { sequence: parts * round + part }) })),
    );
    expect(await findingsOf(events)).toEqual([]);
  });

  it.each([0.25, 0.5, 1])("with a forwarder that sends what it holds every %s s", async (tick) => {
    const events = range(20).map((index) =>
      sendTimes(index, 300, { interval: 5, maxJitter: 0.5 }).map((at, sequence) => ({
        at: tick * Math.ceil(at / tick),
        source: B,
        message: tc(routerName(index), { hopCount: 1, sequence }),
      })),
    );
    expect(await findingsOf(inOrder(...events))).toEqual([]);
  });

  it("with one source address on two interfaces, each with its own numbers", async () => {
    const events = [1, 2].map((side) =>
      sendTimes(side, 300, NHDP).map((at, number) => ({
        at,
        sequence: 7 * side + number,
        message: hello(A, { sequence: 3 * side + number }),
      })),
    );
    expect(await findingsOf(inOrder(...events))).toEqual([]);
  });

  it("with an originator in its TCs but none in its HELLOs", async () => {
    const events = [
      sendTimes(1, 60, NHDP).map((at) => ({ at, source: B, message: hello(undefined, { addressLength: 4 }) })),
      tcs(sendTimes(2, 60, { interval: 5, maxJitter: 0.5 }).map((at) => at + 3)),
    ];
    expect(await findingsOf(inOrder(...events))).toEqual([]);
  });

  it("with times that depend on the hop count, even if the router moves away", async () => {
    // 5 s and 20 s up to hop 2, and 20 s and 64 s beyond. The receiver's hop count is the field plus one.
    const tlvs = [0x62, 0x72].map((near, type) => ({ type, value: Uint8Array.of(near, 2, [0x72, 0x80][type]) }));
    const sent = [
      [0, 1],
      [4.6, 1],
      [27, 2],
      [45, 2],
      [64.5, 2],
      [84, 1],
      [95, 1],
    ];
    const events = sent.map(([at, hopCount], sequence) => ({
      at,
      source: B,
      message: tc(A, { tlvs, hopCount, sequence }),
    }));
    expect(await findingsOf(events)).toMatchObject([{ kind: "late", frame: 7, seconds: 11, announced: 5 }]);
  });
});

describe("late", () => {
  it("is a gap more than 50 ms over INTERVAL_TIME, at the message that ends it", async () => {
    expect(await findingsOf(hellos([0, 2.04, 4.1, 5.7, 9.7]))).toMatchObject([
      { kind: "late", frame: 3, previousFrame: 2, originator: A, seconds: 2.06, announced: 2 },
      { kind: "late", frame: 5, previousFrame: 4, seconds: 4 },
    ]);
  });

  it("holds a message to what the one before announced, and one with no interval to nothing", async () => {
    const events = [
      [0, 4],
      [3.9, 1],
      [5.5, null],
      [9, 2],
    ].map(([at, interval], sequence) => ({ at, sequence, message: hello(A, { interval }) }));
    expect(await kindsOf(events)).toEqual(["late 3"]);
  });

  it("is found on one interface while another is on time", async () => {
    const other = hellos([0.5, 2.2, 4.1]).map((event) => ({ ...event, source: B }));
    expect(await findingsOf(inOrder(hellos([0, 3]), other))).toMatchObject([{ kind: "late", source: A }]);
  });

  it("is not a gap in which a packet was lost or malformed", async () => {
    expect(await kindsOf(hellos([0, 1, 2.5]).toSpliced(1, 1))).toEqual([]);
    const broken = { at: 1, source: A, bytes: encodePacket({ sequence: 1, messages: [hello(A)] }).slice(0, -1) };
    expect(await kindsOf(hellos([0, 1, 2.5]).with(1, broken))).toEqual(["malformed 2"]);
  });

  it("with no sequence numbers, is a gap that is no multiple of the interval, or one of eight in a row", async () => {
    expect(await kindsOf(bare([0, 1.8, 4.4, 8.1, 9.9]))).toEqual(["late 3"]);
    const slow = (count) => bare(range(count + 1).map((round) => 3.6 * round + (round % 3) / 10));
    expect([(await kindsOf(slow(7))).length, (await kindsOf(slow(9))).length]).toEqual([0, 9]);
  });

  it("allows half of the interval for each forwarder", async () => {
    expect(await kindsOf(tcs([0, 9.9, 14.5, 24.7], { hopCount: 2 }))).toEqual(["late 4"]);
    expect(await kindsOf(tcs([0, 9.9, 14.5, 24.7], { hopCount: undefined, hopLimit: 253 }))).toEqual(["late 4"]);
    const own = tcs([0, 5.2], { hopCount: undefined, hopLimit: 16 }).map((event) => ({ ...event, source: A }));
    expect(await kindsOf(own)).toEqual(["late 2"]);
  });
});

describe("expired", () => {
  const clock = (at) => ({ at, message: hello(B, { validity: null, interval: null }) });

  it("is a silence longer than VALIDITY_TIME, whether or not the router comes back", async () => {
    expect(await findingsOf([...hellos([0, 1.7, 9]), clock(15.1)])).toMatchObject([
      { kind: "expired", frame: 3, previousFrame: 2, seconds: 7.3, announced: 6, lost: false },
      { kind: "expired", frame: 3, seconds: 6.1, text: expect.stringContaining("in the last 6.1 s of the capture") },
    ]);
  });

  it("is not a silence that the end of the capture cuts short, nor one within an infinite time", async () => {
    expect(await kindsOf([...hellos([0]), clock(6)])).toEqual([]);
    expect(await kindsOf([...hellos([0], { validity: 3932160 }), clock(4e6)], "--infinite")).toEqual([]);
  });

  it("is a silence that only other traffic outlasts, unless a frame could not be read", async () => {
    const capture = captureOf(hellos([0, 1.7]));
    const frames = [ethernet(ipv4(17, udp(zeros(4), 53, 53))), ethernet(IP).subarray(0, 30)];
    const [other, damaged] = await Promise.all(frames.map((frame) => reportOf(followedBy(capture, 9, frame))));
    expect(other).toMatchObject({ seconds: 9, findings: [{ kind: "expired", frame: 2, seconds: 7.3 }] });
    expect(damaged.findings).toEqual([]);
  });

  it("says so if the router did send meanwhile", async () => {
    const [finding] = await findingsOf(hellos([0, 2, 4, 6, 8]).toSpliced(1, 3));
    expect(finding).toMatchObject({ kind: "expired", lost: true, text: expect.stringContaining("lacks packets") });
  });

  it("is not the rest of a router that has nothing to advertise", async () => {
    const empty = (at, sequence) => ({ at, message: tc(A, { networks: [], sequence }) });
    expect(await kindsOf([...tcs([0]), empty(4.7, 1), empty(60, 2), clock(99)])).toEqual([]);
    expect(await kindsOf([empty(0, 0), { at: 30, message: hello(A) }])).toEqual([]);
    expect(await kindsOf([empty(0, 0), clock(30)])).toEqual(["expired 1"]);
  });

  it("is not found in a router that restarts its sequence numbers", async () => {
    const events = [0, 4.7, 9.3, 12, 16.8, 21.4, 26].map((at, round) => ({
      at,
      source: B,
      message: tc(A, { hopCount: 1, sequence: round < 3 ? 900 + round : round - 3 }),
    }));
    expect(await kindsOf(events)).toEqual([]);
  });

  it("does not reach across files, nor across a clock that was set back", async () => {
    const files = [0, 500].map((start) => temporaryFile("a.pcap", captureOf(hellos([start, start + 2.5]))));
    const { findings, seconds } = JSON.parse((await routewire(["report", ...files, "--json"])).out);
    expect([seconds, findings.map(({ kind, file, frame }) => [kind, file, frame])]).toEqual([
      5,
      files.map((file) => ["late", file, 2]),
    ]);
    expect(await kindsOf([...hellos([500, 501.6]), clock(0), clock(1)])).toEqual([]);
  });
});

describe("unjittered", () => {
  it("takes eight even gaps, and is reported once", async () => {
    const even = (gaps) => hellos(range(gaps + 1).map((round) => 2 * round + 0.003 * (round % 2)));
    expect([await kindsOf(even(7)), await kindsOf(even(8)), await kindsOf(even(200))]).toEqual([
      [],
      ["unjittered 2"],
      ["unjittered 2"],
    ]);
  });

  it("is found through triggers, loss, split messages and copies", async () => {
    const random = seededRandom(8);
    const events = sendTimes(1, 200, { interval: 2, maxJitter: 0, triggerEvery: 9 })
      .flatMap((at, round) => [0, 1].map((part) => ({ at: at + 0.02 * part, sequence: 2 * round + part, round })))
      .filter(({ round }) => round % 11 !== 5)
      .flatMap((event) => Array(random() < 0.2 ? 2 : 1).fill({ ...event, message: hello(A, { validity: 20 }) }));
    expect(await findingsOf(events)).toMatchObject([{ kind: "unjittered", originator: A, seconds: 2 }]);
  });

  it("is found beyond a forwarder, and in a router that sends far more often than it announces", async () => {
    const times = range(20).map((round) => 5 * round + (round === 7 ? 0.2 : 0));
    expect(await findingsOf(tcs(times, { hopCount: 2 }))).toMatchObject([{ kind: "unjittered", seconds: 5 }]);
    expect(await findingsOf(hellos(range(20), { interval: 4 }))).toMatchObject([{ kind: "unjittered", seconds: 1 }]);
  });

  it("is not said of messages that announce no time", async () => {
    expect(await kindsOf(hellos(range(20), { interval: null, validity: null }))).toEqual([]);
  });
});

it.each([
  ["examples/line4.pcap", 8],
  ...(noCorpus
    ? []
    : [
        [corpusPath("manet/grid-node.pcapng"), 10],
        [corpusPath("manet/many-networks.pcap"), 6],
      ]),
])("finds each olsrd2 that %s hears late and unjittered, and none expired", async (path, heard) => {
  const { routers, findings } = await reportOf(readFileSync(path));
  expect(routers.filter(({ hellos }) => hellos > 0).map(({ findings }) => findings)).toEqual(
    Array(heard).fill(["late", "unjittered"]),
  );
  // It announces 2 s and 5 s, and its timers tick every 0.1 s.
  for (const { kind, type, seconds } of findings) {
    expect(kind).not.toBe("expired");
    if (kind === "unjittered") expect(seconds).toBeCloseTo([2.1, 5.1][type], 2);
  }
});
