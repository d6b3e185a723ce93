// Routers on one channel, each with a real MessageSchedule on a virtual clock. All hear each other and none listens
// before it sends, so two packets that overlap are both lost: unslotted random access. Two cases are run, and each has
// a closed form to hold it to: one event that triggers every router, and periodic messages long after a common start.

import { MessageSchedule } from "../schedule.js";
import { seededRandom, VirtualClock } from "./virtual.js";

export interface Scenario {
  routers: number;
  interval: number;
  minInterval: number;
  /** How long one packet holds the channel. At most interval/4, so that a router's own packets stay well apart. */
  airtime: number;
  /** The length of the periodic run, in intervals, and the number of triggering events. */
  rounds: number;
  seed: number;
}

/** The share of packets that overlap another. */
export interface CollisionRate {
  simulated: number;
  closedForm: number;
}

export interface Outcome {
  maxJitter: number;
  triggered: CollisionRate;
  periodic: CollisionRate;
}

/** Counts collisions as the packets go by. Their starts come in order, so only neighbours in time need comparing. */
class Channel {
  readonly #airtime: number;
  #lastStart = -Infinity;
  /** Whether the last packet is counted, and has met no other so far. */
  #lastIntact = false;
  #sent = 0;
  #lost = 0;

  constructor(airtime: number) {
    this.#airtime = airtime;
  }

  get collisionRate(): number {
    return this.#lost / this.#sent;
  }

  /** A packet that is not `counted` still destroys others. */
  transmit(start: number, counted: boolean): void {
    const overlaps = start - this.#lastStart < this.#airtime;
    if (counted) this.#sent++;
    if (overlaps) this.#lost += Number(counted) + Number(this.#lastIntact);
    this.#lastIntact = counted && !overlaps;
    this.#lastStart = start;
  }
}

/** Every router is triggered at the same moment, once in each interval. */
function simulateTriggered({ routers, interval, airtime, rounds, seed }: Scenario, maxJitter: number): number {
  const clock = new VirtualClock();
  const channel = new Channel(airtime);
  const options = { maxJitter, clock, random: seededRandom(seed), send: () => channel.transmit(clock.now(), true) };
  const schedules = Array.from({ length: routers }, () => new MessageSchedule(options));
  for (const schedule of schedules) schedule.start();
  for (let round = 1; round <= rounds; round++) {
    for (const schedule of schedules) schedule.trigger();
    clock.runUntil(round * interval);
  }
  return channel.collisionRate;
}

/** Every router starts at the same moment. The first half of the run lets them drift apart, and the second counts. */
function simulatePeriodic(scenario: Scenario, maxJitter: number): number {
  const { routers, interval, minInterval, airtime, rounds, seed } = scenario;
  const clock = new VirtualClock();
  const channel = new Channel(airtime);
  const end = rounds * interval;
  const send = () => channel.transmit(clock.now(), clock.now() >= end / 2 && clock.now() <= end);
  const options = { interval, minInterval, maxJitter, clock, random: seededRandom(seed), send };
  for (let router = 0; router < routers; router++) new MessageSchedule(options).start();
  clock.runUntil(end + airtime);
  return channel.collisionRate;
}

/**
 * n starts are uniform over MAXJITTER, and a is the airtime as a share of it. A packet survives if the other n - 1
 * miss a window of 2a around its start, which is narrower within a of either end. This is that chance, integrated.
 */
function triggeredClosedForm({ routers: n, airtime }: Scenario, maxJitter: number): number {
  const a = airtime / maxJitter;
  const middle = Math.max(0, 1 - 2 * a) ** n;
  const ends = (2 / n) * (Math.max(0, 1 - a) ** n - middle);
  return 1 - middle - ends;
}

/**
 * In the steady state each other router starts a packet within one airtime of ours with the chance
 * 2 * airtime / (mean gap). Without jitter that state never comes: routers that start together stay together.
 */
function periodicClosedForm({ routers, interval, airtime }: Scenario, maxJitter: number): number {
  if (maxJitter === 0) return 1;
  return 1 - (1 - (2 * airtime) / (interval - maxJitter / 2)) ** (routers - 1);
}

/** About how many packets `simulate` sends. */
export function countPackets({ routers, interval, rounds }: Scenario, maxJitter: number): number {
  return routers * rounds * (1 + interval / (interval - maxJitter / 2));
}

/** Runs both cases for one MAXJITTER. It needs two routers or more, and two rounds or more. */
export function simulate(scenario: Scenario, maxJitter: number): Outcome {
  return {
    maxJitter,
    triggered: {
      simulated: simulateTriggered(scenario, maxJitter),
      closedForm: triggeredClosedForm(scenario, maxJitter),
    },
    periodic: {
      simulated: simulatePeriodic(scenario, maxJitter),
      closedForm: periodicClosedForm(scenario, maxJitter),
    },
  };
}
