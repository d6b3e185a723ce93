// The element against a plain model, through seeded runs of transactions, aborts, the host's own writes and losses of
// the CE. The model copies its whole state for each step, and finds events by comparing two copies.
import { expect, it } from "vitest";
import { decodeMessage, listPaths } from "../../../bindings/forces/index.js";
import { VirtualClock } from "../../../bindings/jitter/simulation/virtual.js";
import { seededRandom } from "../../support/bytes.js";
import { dice } from "../../support/packets.js";
import {
  ABT,
  byRange,
  CE,
  COMMIT,
  DEL,
  EOT,
  FE,
  full,
  keyed,
  LFB,
  leaves,
  library,
  MOT,
  message,
  path,
  ranged,
  SET,
  SET_PROP,
  SOT,
  select,
  setUp,
  struct,
  TRCOMP,
  tlv,
  words,
} from "../support.js";

const THRESHOLD = 4;
const EVENTS = [
  { target: ["n"], condition: "changed", reports: [["n"]] },
  { target: ["t", "i"], condition: "created", reports: [["t", "i", "k"]] },
  { target: ["t", "i"], condition: "deleted", reports: [["t", "i", "k"]] },
  { target: ["t", "i", "v"], condition: "greaterThan", reports: [["t", "i", "v"]] },
];
const given = library(
  [
    ["n", "uint32"],
    ["t", keyed(struct(["k", "uint32"], ["v", ranged("uint32", 0, 8)]), ["k"])],
  ],
  { eventBaseId: 60, events: EVENTS.map((each, at) => ({ id: at + 1, name: `E${at}`, ...each })) },
);
const SUBSCRIBE = SET_PROP(path([60], full(words(1))), path([60, 4, 3], full(words(THRESHOLD))));
const blank = () => ({ n: 0, t: new Map() });

/**
 * One operation: its TLV, and what it does to a state. `apply` returns false to refuse, and notes in `undo` how to put
 * back each place that it writes.
 */
function randomWrite(roll) {
  const [index, k, v] = [roll.int(0, 4), roll.int(0, 19), roll.int(0, 9)];
  const putRow = (state, at, row) => (row ? state.t.set(at, { ...row }) : state.t.delete(at));
  const writeRow = (state, at, row, undo) => {
    const old = structuredClone(state.t.get(at));
    undo.push((later) => putRow(later, at, old));
    return putRow(state, at, row);
  };
  const setRow = {
    tlv: SET(path([2, index], full(words(k, v)))),
    host: (fe) => fe.set(LFB, 1, ["t", index], { k, v }),
    apply(state, undo) {
      const isTaken = state.t.get(index)?.k !== k && [...state.t.values()].some((row) => row.k === k);
      return v <= 8 && !isTaken && writeRow(state, index, { k, v }, undo);
    },
  };
  return roll.pick([
    setRow,
    setRow,
    setRow,
    setRow,
    {
      tlv: SET(path([1], full(words(v)))),
      host: (fe) => fe.set(LFB, 1, "n", v),
      apply(state, undo) {
        const { n } = state;
        undo.push((later) => Object.assign(later, { n }));
        return Object.assign(state, { n: v });
      },
    },
    {
      tlv: SET(path([2, index, 2], full(words(v)))),
      host: (fe) => fe.set(LFB, 1, ["t", index, "v"], v),
      apply(state, undo) {
        const old = state.t.get(index)?.v;
        undo.push((later) => Object.assign(later.t.get(index) ?? {}, { v: old }));
        return old !== undefined && v <= 8 && Object.assign(state.t.get(index), { v });
      },
    },
    {
      tlv: DEL(byRange([2], index, index + 1)),
      apply: (state, undo) =>
        [index, index + 1].filter((at) => state.t.has(at) && writeRow(state, at, undefined, undo)).length > 0,
    },
    {
      tlv: SET(path([2], full(words(index, k, v % 9)))),
      host: (fe) => fe.set(LFB, 1, "t", new Map([[index, { k, v: v % 9 }]])),
      apply(state, undo) {
        const t = structuredClone(state.t);
        undo.push((later) => Object.assign(later, { t }));
        return Object.assign(state, { t: new Map([[index, { k, v: v % 9 }]]) });
      },
    },
  ]);
}

/** The state after all of the writes, or undefined if one is refused. */
function after(state, writes, undo = []) {
  const copy = structuredClone(state);
  return writes.every(({ apply }) => apply(copy, undo)) ? copy : undefined;
}

function eventsBetween(old, now) {
  const events = old.n === now.n ? [] : [`60.1 =${words(now.n)}`];
  for (const [index, { k }] of old.t) if (!now.t.has(index)) events.push(`60.3.${index} =${words(k)}`);
  for (const [index, { k, v }] of now.t) {
    if (!old.t.has(index)) events.push(`60.2.${index} =${words(k)}`);
    if (v > THRESHOLD && !(old.t.get(index)?.v > THRESHOLD)) events.push(`60.4.${index} =${words(v)}`);
  }
  return events.sort();
}

function run(seed, counts) {
  const roll = dice(seededRandom(seed));
  const [clock, sent] = [new VirtualClock(), []];
  const { fe, get, changes } = setUp(given, { controllers: [CE, CE + 1], clock, send: (bytes) => sent.push(bytes) });
  const keepsState = roll.chance(0.7);
  fe.set("FEPO", 1, "CEFailoverPolicy", Number(keepsState));
  const association = fe.associate();
  const pass = (seconds) => clock.runUntil(clock.now() + seconds);
  const handle = (bytes) => {
    const replies = fe.handle(bytes);
    sent.push(...replies);
    return replies;
  };
  /** Whether all of its results are successes. */
  const config = (operations, header = {}) =>
    handle(message(3, select(LFB, 1, operations), { from: association.primary, ...header }))
      .flatMap((bytes) => listPaths(decodeMessage(bytes)))
      .every(({ data }) => !data.code);
  const accept = () => {
    const setup = sent.findLast((bytes) => bytes[1] === 1);
    const response = message(0x11, tlv(0x10, words(0)), { from: association.primary, to: FE });
    response.set(setup.subarray(12, 20), 12);
    handle(response);
    expect([association.state, config(SUBSCRIBE)]).toEqual(["associated", true]);
    // No CE is asked twice within 5 s.
    pass(5);
  };
  const writes = () => Array.from({ length: roll.pick([1, 1, 2]) }, () => randomWrite(roll));
  const tlvsOf = (list) => list.map((each) => each.tlv).join("");

  let state = blank();
  // `open` has the writes that are staged, and `undo` has the notes of a commit that is not yet complete.
  let [open, undo] = [];
  const actions = {
    step() {
      const list = writes();
      if (!open) undo = undefined;
      const phase = open ? MOT : SOT;
      open ??= { writes: [] };
      const fits = after(state, [...open.writes, ...list]) !== undefined;
      const isAccepted = config(tlvsOf(list), phase);
      // Once others have written, only the COMMIT has the last word.
      if (!open.isStale) expect(isAccepted).toBe(fits);
      else if (fits && !open.isSpoilt) expect(isAccepted).toBe(true);
      if (isAccepted) open.writes.push(...list);
      else open.isSpoilt = true;
    },
    commit() {
      const notes = [];
      const next = open && !open.isSpoilt ? after(state, open.writes, notes) : undefined;
      expect(config(COMMIT(), EOT)).toBe(next !== undefined);
      if (next) [state, undo] = [next, notes];
      if (open) counts[next ? "commits" : open.isSpoilt ? "spoilt" : "overtaken"]++;
      open = undefined;
    },
    abort() {
      expect(config(COMMIT(), ABT)).toBe(true);
      if (undo) counts.undone++;
      state = structuredClone(state);
      for (const restore of undo?.reverse() ?? []) restore(state);
      [open, undo] = [];
    },
    complete() {
      config(TRCOMP());
      undo = undefined;
    },
    config() {
      const list = writes();
      const next = after(state, list);
      expect(config(tlvsOf(list))).toBe(next !== undefined);
      state = next ?? state;
      if (open) open.isStale = true;
    },
    host() {
      const write = randomWrite(roll);
      const next = write.host && after(state, [write]);
      if (next) write.host(fe);
      state = next ?? state;
      if (open) open.isStale = true;
    },
    lose() {
      roll.pick([
        () => association.lose(association.primary),
        () => handle(message(2, tlv(0x11, words(0)), { from: association.primary })),
        () => {
          for (let waited = 0; waited < 30 && association.state === "associated"; waited++) pass(1);
        },
      ])();
      accept();
      if (open) counts.lost++;
      if (!keepsState) state = blank();
      [open, undo] = [];
    },
  };

  accept();
  const NAMES = "step step step step commit commit abort complete config host host lose".split(" ");
  for (let at = 0; at < 60; at++) {
    const [name, old] = [roll.pick(NAMES), state];
    sent.length = 0;
    changes.length = 0;
    actions[name]();
    const where = `seed ${seed}, action ${at}: ${name}`;
    expect(get(""), where).toEqual(state);
    // Under failover policy 0 the subscriptions go with the state.
    const events = name === "lose" ? [] : eventsBetween(old, state);
    expect(leaves(sent.filter((bytes) => bytes[1] === 5)).sort(), where).toEqual(events);
    if (old === state)
      expect(
        changes.filter(({ classId }) => classId === LFB),
        where,
      ).toEqual([]);
    const keys = [...state.t.values()].map(({ k }) => k);
    for (let k = 0; k < 20; k++) {
      if (keys.indexOf(k) !== keys.lastIndexOf(k)) continue;
      if (fe.findRow(LFB, 1, "t", { k }) !== [...state.t.keys()][keys.indexOf(k)]) expect.fail(`${where}: key ${k}`);
    }
  }
}

it("no abort, loss or failure leaves half a transaction or a false event", () => {
  const counts = { commits: 0, spoilt: 0, overtaken: 0, undone: 0, lost: 0 };
  for (let seed = 1; seed <= 120; seed++) run(seed, counts);
  expect(Object.entries(counts).filter(([, count]) => count < 5)).toEqual([]);
});
