// Captures whose truth is known: routers on real schedules and a virtual clock, and messages placed by hand.

import { writePcap } from "../../bindings/capture/index.js";
import { MessageSchedule } from "../../bindings/jitter/index.js";
import { seededRandom, VirtualClock } from "../../bindings/jitter/simulation/virtual.js";
import { encodePacket, timeTlv } from "../../bindings/manet/index.js";
import { join, u32 } from "../capture/build.js";
import { routewire } from "../support/command.js";

export const EPOCH = 1_800_000_000;
export const [LOST, SYMMETRIC, HEARD] = [0, 1, 2];

/** A block for one address, with one TLV of one octet. */
export const entry = (address, type, value) => ({
  addresses: [address],
  tlvs: [{ type, value: Uint8Array.of(value) }],
});

const timesOf = (interval, validity) => [
  ...(interval === null ? [] : [timeTlv(0, interval)]),
  ...(validity === null ? [] : [timeTlv(1, validity)]),
];

export function hello(originator, { interval = 2, validity = 6, own = [], links = {}, others = {}, ...header } = {}) {
  const blocks = [
    ...own.map((address) => entry(address, 2, 1)),
    ...Object.entries(links).map(([address, status]) => entry(address, 3, status)),
    ...Object.entries(others).map(([address, status]) => entry(address, 4, status)),
  ];
  return { type: 0, originator, tlvs: timesOf(interval, validity), blocks, ...header };
}

export function tc(originator, options = {}) {
  const { interval = 5, validity = 15, ansn = 1, complete = true, neighbors = [], ...rest } = options;
  const { networks = ["203.0.113.0/24"], ...header } = rest;
  const tlvs = [
    ...timesOf(interval, validity),
    { type: 8, typeExtension: complete ? 0 : 1, value: Uint8Array.of(0, ansn) },
  ];
  const blocks = [
    ...neighbors.map((address) => entry(address, 9, 3)),
    ...networks.map((network) => entry(network, 10, 2)),
  ];
  return { type: 1, originator, hopLimit: 255, hopCount: 0, tlvs, blocks, ...header };
}

export function timeAt(at) {
  const microseconds = Math.round(1e6 * at);
  return { seconds: EPOCH + Math.floor(microseconds / 1e6), nanoseconds: 1000 * (microseconds % 1e6) };
}

/** A pcap of `{ at, source, sequence, message }`, or of `{ at, source, bytes }`, in the order given. */
export function captureOf(events) {
  return writePcap(
    events.map(({ at, message, source = message.originator, sequence, bytes }) => ({
      protocol: "manet",
      time: timeAt(at),
      source,
      destination: source.includes(":") ? "ff02::6d" : "224.0.0.109",
      bytes: bytes ?? encodePacket({ sequence, messages: [message] }),
    })),
  );
}

/** Adds one Ethernet frame to a pcap, at a whole second. */
export const followedBy = (capture, at, frame) =>
  join(capture, ...[EPOCH + at, 0, frame.length, frame.length].map((field) => u32(field, true)), frame);

export const inOrder = (...lists) => lists.flat().sort((one, other) => one.at - other.at);

/** When a schedule of RFC 5148 sends. With `triggerEvery`, it is also triggered at random, that often on average. */
export function sendTimes(seed, seconds, { triggerEvery, ...parameters }) {
  const [clock, random, times] = [new VirtualClock(), seededRandom(seed), []];
  const schedule = new MessageSchedule({ ...parameters, clock, random, send: () => times.push(clock.now()) });
  schedule.start();
  if (triggerEvery)
    for (let at = 0; at < seconds; at += 2 * triggerEvery * random()) clock.after(at, () => schedule.trigger());
  clock.runUntil(seconds);
  return times;
}

export const routerName = (index) => `10.0.${(index + 1) >> 8}.${(index + 1) & 255}`;

/**
 * Routers in a grid, which all jitter but for these: the second is late and unjittered, and the last falls silent after
 * 30 s. With `scatter`, they stand at random and hear those within range.
 */
export function mesh(columns, rows, { seconds = 60, scatter = false } = {}) {
  const random = seededRandom(7);
  const places = Array.from({ length: columns * rows }, (_, index) =>
    [index % columns, Math.floor(index / columns)].map((place) => place + (scatter ? random() * 0.9 : 0)),
  );
  const last = places.length - 1;
  const events = places.flatMap(([x, y], index) => {
    const near = [...places.keys()].filter(
      (other) => other !== index && Math.hypot(places[other][0] - x, places[other][1] - y) < (scatter ? 1.4 : 1.1),
    );
    const times =
      index === 1
        ? Array.from({ length: Math.floor(seconds / 2.5) }, (_, round) => 2.5 * round)
        : sendTimes(index, index === last ? 30 : seconds, { interval: 2, maxJitter: 0.5 });
    return times.map((at, sequence) => {
      const links = Object.fromEntries(
        near.map((other) => [routerName(other), other === last && at > 36 ? LOST : SYMMETRIC]),
      );
      return { at, sequence, message: hello(routerName(index), { links }) };
    });
  });
  return captureOf(inOrder(events));
}

/** What `report --json` makes of a capture. */
export const reportOf = async (input, ...flags) =>
  JSON.parse((await routewire(["report", "-", "--json", ...flags], { input })).out);
