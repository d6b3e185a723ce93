// `routewire jitter`: holds a set of parameters to RFC 5148 §5.4, then simulates a channel for a range of MAXJITTER
// values. Everything is checked before the first run, the size of the job included.

import { type Command, Option } from "commander";
import { checkInteger, show } from "../common/arguments.js";
import { formatSeconds, parseDuration } from "../describe/duration.js";
import { checkJitter, type JitterLimits, jitterLimits } from "../jitter/index.js";
import { countPackets, type Outcome, type Scenario, simulate } from "../jitter/simulation/channel.js";
import { drawChart } from "../jitter/simulation/chart.js";
import { inFlag } from "./arguments.js";
import type { Io } from "./io.js";

interface Flags {
  interval?: string;
  minInterval?: string;
  maxJitter?: string;
  triggerMaxJitter?: string;
  delayBudget?: string;
  diameter?: string;
  routers: string;
  airtime: string;
  rounds: string;
  seed: string;
  json?: boolean;
  svg?: boolean;
}

interface Plan {
  scenario: Scenario;
  limits: JitterLimits;
  warnings: string[];
  /** The values that the user asked about. */
  chosen: number[];
  /** Every value to simulate, rising from zero. */
  sweep: number[];
}

/** HELLO_INTERVAL and HELLO_MIN_INTERVAL of RFC 6130 §15. */
const NHDP = { interval: 2, minInterval: 0.5 } as const;
/** The sweep halves the largest allowed MAXJITTER this many times. */
const HALVINGS = 7;
const MAX_ROUTERS = 10_000;
/** Some tens of seconds of work. */
const MAX_PACKETS = 20_000_000;
/** The longest run, in airtimes. A double still tells times apart to about a hundredth of an airtime there. */
const MAX_SPAN = 2 ** 46;

const readDuration = (text: string, flag: string): number => inFlag(flag, () => parseDuration(text));

function readInteger(text: string, flag: string, min: number, max: number): number {
  if (!/^\d+$/.test(text)) throw new RangeError(`${flag} must be a whole number, not ${show(text)}`);
  return checkInteger(Number(text), flag, min, max);
}

function readPlan(flags: Flags): Plan {
  const optional = (text: string | undefined, flag: string) => (text === undefined ? text : readDuration(text, flag));
  const interval = optional(flags.interval, "--interval") ?? NHDP.interval;
  if (interval === Infinity) throw new RangeError("--interval must be finite");
  // RFC 5148 §5.2: a minimum interval that is not required is zero.
  const minInterval =
    optional(flags.minInterval, "--min-interval") ?? (flags.interval === undefined ? NHDP.minInterval : 0);
  const constraints = {
    interval,
    minInterval,
    delayBudget: optional(flags.delayBudget, "--delay-budget"),
    diameter: flags.diameter === undefined ? undefined : readInteger(flags.diameter, "--diameter", 1, 255),
  };
  if ((constraints.delayBudget === undefined) !== (constraints.diameter === undefined)) {
    throw new RangeError("--delay-budget and --diameter must be given together");
  }
  const limits = jitterLimits(constraints);
  const maxJitter = optional(flags.maxJitter, "--max-jitter") ?? Math.min(interval / 4, limits.allowed);
  const triggerMaxJitter = optional(flags.triggerMaxJitter, "--trigger-max-jitter");
  const airtime = readDuration(flags.airtime, "--airtime");
  if (!(airtime > 0 && airtime <= interval / 4)) {
    throw new RangeError(`--airtime must be above 0 and at most a quarter of the interval, not ${airtime} s`);
  }
  const warnings = checkJitter({ ...constraints, maxJitter, triggerMaxJitter }).map((warning) => warning.reason);

  const scenario = {
    routers: readInteger(flags.routers, "--routers", 2, MAX_ROUTERS),
    interval,
    minInterval,
    airtime,
    rounds: readInteger(flags.rounds, "--rounds", 2, MAX_PACKETS),
    seed: readInteger(flags.seed, "--seed", 0, 2 ** 32 - 1),
  };
  const chosen = [maxJitter, triggerMaxJitter ?? maxJitter];
  const halves = Array.from({ length: HALVINGS + 1 }, (_, times) => limits.allowed / 2 ** times);
  const sweep = Array.from(new Set([0, ...halves, ...chosen])).sort((a, b) => a - b);
  return { scenario, limits, warnings, chosen, sweep };
}

function checkSize({ scenario, sweep }: Plan): void {
  const packets = Math.round(sweep.reduce((sum, maxJitter) => sum + countPackets(scenario, maxJitter), 0));
  if (packets > MAX_PACKETS) {
    throw new RangeError(
      `that would simulate about ${packets} packets, and the limit is ${MAX_PACKETS}: lower --routers or --rounds`,
    );
  }
  if ((scenario.rounds * scenario.interval) / scenario.airtime > MAX_SPAN) {
    throw new RangeError("--airtime is too short to measure in a run of this length: lower --interval or --rounds");
  }
}

function formatTable({ scenario, limits, chosen }: Plan, outcomes: readonly Outcome[]): string {
  const { routers, interval, minInterval, airtime, rounds, seed } = scenario;
  const time = (seconds: number) => formatSeconds(Number(seconds.toPrecision(4)));
  const row = (cells: string[], note = "") => `${cells.map((cell) => cell.padStart(13)).join("")}  ${note}`.trimEnd();
  const lines = [
    `Interval ${time(interval)}, minimum interval ${time(minInterval)}`,
    `MAXJITTER may be up to ${time(limits.allowed)}, and should be at most ${time(limits.recommended)}`,
    `Collision rates for ${routers} routers, ${time(airtime)} a packet, ${rounds} rounds, seed ${seed}:`,
    "",
    `${" ".repeat(17)}${"all triggered at once".padEnd(26)}periodic, second half`,
    row(["MAXJITTER", "simulated", "closed form", "simulated", "closed form"]),
  ];
  for (const { maxJitter, triggered, periodic } of outcomes) {
    const rates = [triggered.simulated, triggered.closedForm, periodic.simulated, periodic.closedForm];
    const cells = [time(maxJitter), ...rates.map((rate) => `${(100 * rate).toFixed(2)}%`)];
    lines.push(row(cells, chosen.includes(maxJitter) ? "<- chosen" : ""));
  }
  lines.push(
    "",
    "The periodic closed form is the steady state. Routers with little jitter need more rounds to reach it.",
  );
  return `${lines.join("\n")}\n`;
}

function run(flags: Flags, io: Io): void {
  const plan = readPlan(flags);
  checkSize(plan);
  if (flags.svg && plan.limits.allowed === 0)
    throw new RangeError("--svg has no curve to draw: MAXJITTER can only be 0");
  for (const warning of plan.warnings) io.stderr.write(`warning: ${warning}\n`);
  const outcomes = plan.sweep.map((maxJitter) => simulate(plan.scenario, maxJitter));
  if (flags.svg) io.stdout.write(drawChart(plan.scenario, outcomes));
  else if (flags.json) io.stdout.write(outcomes.map((outcome) => `${JSON.stringify(outcome)}\n`).join(""));
  else io.stdout.write(formatTable(plan, outcomes));
}

/** Adds the `jitter` command. Unusable parameters make it throw RangeError. */
export function addJitterCommand(program: Command, io: Io): void {
  program
    .command("jitter")
    .description("check jitter parameters (RFC 5148) and simulate collisions; the defaults are NHDP's")
    .option("--interval <time>", "MESSAGE_INTERVAL (default: 2s)")
    .option("--min-interval <time>", "MESSAGE_MIN_INTERVAL, 0 for none (default: 0.5s, or 0 with --interval)")
    .option("--max-jitter <time>", "MAXJITTER (default: interval/4, or the most allowed if that is less)")
    .option("--trigger-max-jitter <time>", "MAXJITTER for triggered messages, if it differs")
    .option("--delay-budget <time>", "the most delay that jitter may add across the network")
    .option("--diameter <hops>", "the network's diameter, for --delay-budget")
    .option("--routers <count>", "routers that share the channel", "20")
    .option("--airtime <time>", "how long a packet holds the channel", "1ms")
    .option("--rounds <count>", "intervals to simulate", "1000")
    .option("--seed <number>", "seed of the random numbers", "1")
    .option("--json", "write one JSON line for each MAXJITTER")
    .addOption(new Option("--svg", "write the curve as an SVG image").conflicts("json"))
    .action((flags: Flags) => run(flags, io));
}
