// Choosing MAXJITTER (RFC 5148 §5.4). Each constraint becomes one ceiling, and both public functions read the same
// list of ceilings: a value that jitterLimits gives always passes checkJitter.

import { checkInteger, checkObject, show } from "../common/arguments.js";

/** What bounds MAXJITTER from above. Give whichever apply. */
export interface JitterConstraints {
  /** MESSAGE_INTERVAL. Default: Infinity, for messages that are not periodic. */
  interval?: number | undefined;
  /** MESSAGE_MIN_INTERVAL, at most `interval`. Default: 0, for none. */
  minInterval?: number | undefined;
  /** The decoded INTERVAL_TIME of a message to forward: its originator's MESSAGE_INTERVAL (§5.3). */
  intervalTime?: number | undefined;
  /** The most delay that jitter may add to a message on its way across the network. Needs `diameter`. */
  delayBudget?: number | undefined;
  /** The network's diameter in hops, from 1 to 255. Needs `delayBudget`. */
  diameter?: number | undefined;
}

/** A choice of MAXJITTER, with what it is to be checked against. */
export interface JitterParameters extends JitterConstraints {
  /** MAXJITTER. */
  maxJitter: number;
  /** MAXJITTER for triggered messages, where it differs. */
  triggerMaxJitter?: number | undefined;
  /** The frame period of the medium access control, which MAXJITTER should exceed tenfold. */
  framePeriod?: number | undefined;
}

/** The largest values of MAXJITTER. Both are Infinity where nothing bounds it. */
export interface JitterLimits {
  /** The largest that breaks no MUST and keeps to the delay budget. */
  allowed: number;
  /** The largest that breaks no SHOULD either. */
  recommended: number;
}

/** A SHOULD of RFC 5148 §5.4 that a value breaks. */
export interface JitterWarning {
  /** The parameter whose value breaks it. */
  field: "maxJitter" | "triggerMaxJitter";
  /** The parameter that it is out of proportion with. */
  against: "interval" | "minInterval" | "intervalTime" | "delayBudget" | "framePeriod";
  /** A sentence with both values and the rule. */
  reason: string;
}

interface Ceiling extends JitterLimits {
  against: JitterWarning["against"];
  must: string;
  should: string;
}

/** §5.4 gives "an order of magnitude" as its example of significantly greater. */
const FRAME_PERIODS = 10;
/** A hop count has one octet. */
const MAX_DIAMETER = 255;

function checkNumber(value: unknown, field: string): number {
  if (typeof value !== "number") throw new TypeError(`${field} must be a number of seconds, not ${show(value)}`);
  return value;
}

export function checkDuration(value: unknown, field: string): number {
  const seconds = checkNumber(value, field);
  if (seconds >= 0 && seconds < Infinity) return seconds;
  throw new RangeError(`${field} must be finite and not negative, not ${seconds}`);
}

function intervalCeiling(value: unknown, against: "interval" | "intervalTime"): Ceiling {
  const seconds = checkNumber(value, against);
  if (!(seconds > 0)) throw new RangeError(`${against} must be greater than 0, not ${seconds}`);
  return { against, allowed: seconds / 2, must: `${against}/2`, recommended: seconds / 4, should: `${against}/4` };
}

function listCeilings(constraints: JitterConstraints): Ceiling[] {
  const { interval = Infinity, minInterval = 0, intervalTime = Infinity, delayBudget, diameter } = constraints;
  const ceilings = [intervalCeiling(interval, "interval"), intervalCeiling(intervalTime, "intervalTime")];
  if (checkDuration(minInterval, "minInterval") > interval) {
    throw new RangeError(`minInterval (${minInterval} s) must not be greater than interval (${interval} s)`);
  }
  if (minInterval > 0) {
    const against = "minInterval";
    ceilings.push({
      against,
      allowed: minInterval,
      must: against,
      recommended: minInterval / 2,
      should: `${against}/2`,
    });
  }
  if (delayBudget !== undefined || diameter !== undefined) {
    // A path of n hops has n - 1 forwarders, which leaves one share for a triggered message's own delay.
    const share = checkDuration(delayBudget, "delayBudget") / checkInteger(diameter, "diameter", 1, MAX_DIAMETER);
    const rule = "delayBudget/diameter";
    ceilings.push({ against: "delayBudget", allowed: share, must: rule, recommended: share, should: rule });
  }
  return ceilings;
}

/** The largest MAXJITTER that RFC 5148 §5.4 allows, and the largest that it recommends, under all the constraints. */
export function jitterLimits(constraints: JitterConstraints): JitterLimits {
  const ceilings = listCeilings(checkObject(constraints, "constraints"));
  return {
    allowed: Math.min(...ceilings.map((ceiling) => ceiling.allowed)),
    recommended: Math.min(...ceilings.map((ceiling) => ceiling.recommended)),
  };
}

/**
 * Checks MAXJITTER against RFC 5148 §5.4, and returns a warning for each SHOULD that it breaks.
 * @throws RangeError for a broken MUST, or a delay budget that it would overrun.
 */
export function checkJitter(parameters: JitterParameters): JitterWarning[] {
  const ceilings = listCeilings(checkObject(parameters, "parameters"));
  const { framePeriod = 0, triggerMaxJitter } = parameters;
  const floor = FRAME_PERIODS * checkDuration(framePeriod, "framePeriod");
  const warnings: JitterWarning[] = [];

  const check = (field: JitterWarning["field"]): void => {
    const value = checkDuration(parameters[field], field);
    const sentence = (rule: string, limit: number) => `${field} (${value} s) ${rule} (${limit} s): RFC 5148 §5.4`;
    for (const { against, allowed, must, recommended, should } of ceilings) {
      if (value > allowed) throw new RangeError(sentence(`must not be greater than ${must}`, allowed));
      if (value > recommended) {
        warnings.push({ field, against, reason: sentence(`should not be greater than ${should}`, recommended) });
      }
    }
    if (value < floor) {
      const reason = sentence(`should be at least ${FRAME_PERIODS} times framePeriod`, framePeriod);
      warnings.push({ field, against: "framePeriod", reason });
    }
  };
  // The rules "apply to each instance of MAXJITTER".
  check("maxJitter");
  if (triggerMaxJitter !== undefined) check("triggerMaxJitter");
  return warnings;
}
