// Holds one series of messages to the times that it announces (RFC 5497 §7), and looks for its jitter (RFC 5148 §5.1).
// A capture sees a router through loss and through forwarders, so each rule asks what else could explain a gap.
// docs/reference/report.md states the rules and their tolerances.

import type { Context } from "./context.js";
import type { TimingFinding } from "./types.js";

/** Timers, queues and the medium delay a message by up to this many seconds, or this share of its time. */
const TOLERANCE = 0.05;
const TOLERATED_SHARE = 0.01;
/** MAXJITTER should be at most the first of these shares of the interval, and must be at most the second (RFC 5148 §5.4). */
const JITTER_SHARE = 1 / 4;
const MOST_JITTER_SHARE = 1 / 2;
/** Neither loss nor forwarding explains this many long gaps in a row. */
const LONG_RUN = 8;
/** Messages this close, in seconds and as a share of the interval, are parts or copies of one transmission. */
const BURST = 0.25;
const BURST_SHARE = 1 / 8;
/** Gaps that differ by no more than this, in seconds and as a share of their length, are even. */
const EVEN = 0.01;
const EVEN_SHARE = 0.01;
/** Jitter is judged in blocks of gaps. A block shows none if this many are even, and more than half by a margin. */
const BLOCK = 64;
const FEWEST_EVEN = 8;
const EVEN_MARGIN = 3;
/** Even gaps too short to be periodic ones count only if they fill this share of the block's time. */
const SHORT_SHARE = 0.9;
/** Of forwarded gaps this share must be even, and the rest may shift the phase by at most this share of a gap. */
const FORWARDED_SHARE = 7 / 8;
const DRIFT_SHARE = 0.05;
/** A gap of this many times the usual length or more had a lost message in it. */
const DOUBLED = 1.75;

/** An IP source, as far as its packets show loss. */
export interface Sender {
  /** Counts the times that a packet was missing or malformed. */
  breaks: number;
  /** Whether its latest packet had a sequence number of its own. */
  numbered: boolean;
}

/** One message, as the capture saw it. The caller fills the same object again and again. */
export class Sighting {
  /** In seconds, at the hop count of the capture, or NaN. */
  interval = Number.NaN;
  validity = Number.NaN;
  /** At most how many routers forwarded it. */
  hops = 0;
  /** <msg-seq-num>, or -1. */
  sequence = -1;
  /** Where it was not forwarded, who sent it. */
  sender: Sender | undefined = undefined;
  /** A TC with no addresses. */
  isEmpty = false;
}

/** Whose series it is. */
export interface Speaker {
  originator: string;
  /** When any message of this router was last seen. */
  heardAt: number;
}

/**
 * A long gap that may be several, if messages were lost. `part` is how short those would be, or Infinity if jitter or
 * forwarding alone can explain it. Each series holds some, and a tuple of numbers takes a third of an object's memory.
 */
type Doubt = [part: number, gap: number, interval: number, frame: number, time: number, previousFrame: number];

const enum Loss {
  None,
  Unknown,
  Some,
}

const toleranceOf = (seconds: number): number => Math.max(TOLERANCE, TOLERATED_SHARE * seconds);

export class Timing {
  era = -1;
  /** The gaps that were longer than announced, but that loss or forwarding may explain. */
  excused = 0;
  /** When the latest message was seen, or NaN. */
  time = Number.NaN;
  private frame = 0;
  private readonly last = new Sighting();
  /** The sender's `breaks` at that message, or -1 if its packets tell nothing. */
  private breaks = -1;
  /** The latest and the least step of the message sequence number across a gap. */
  private step = 0;
  private leastStep = Infinity;
  private hadAddresses = false;
  /** The present run of long gaps, those of them that are not reported yet, and such gaps of earlier runs. */
  private run = 0;
  private readonly doubts: Doubt[] = [];
  private readonly suspects: Doubt[] = [];
  private burstStart = Number.NaN;
  private shortest = Infinity;
  /** The block of gaps in hand and its first frame. Undefined once the series is known to have no jitter. */
  private gaps: number[] | undefined = [];
  private blockFrame = 0;
  private blockTime = 0;
  /** How many of the block's gaps ended with a forwarded message. */
  private forwardedGaps = 0;

  constructor(
    private readonly context: Context,
    private readonly speaker: Speaker,
    private readonly type: number,
    private readonly source: string | undefined,
  ) {}

  /** Whether the message now in hand begins a transmission, and is not a further part of the latest. */
  get isNewBurst(): boolean {
    const gap = this.context.time - this.time;
    return !(gap <= BURST) || gap > BURST_SHARE * this.last.interval;
  }

  /** Takes the message in hand, which must not be a forwarded copy of an earlier one. */
  hear(next: Sighting): void {
    const { context, last } = this;
    const { time } = context;
    context.enlist(this);
    if (this.isNewBurst) {
      if (time > this.time) this.judgeGap(time - this.time, next);
      // A protocol that announces no times need not be periodic.
      if (time > this.burstStart && (last.interval > 0 || last.validity > 0)) this.addGap(time - this.burstStart, next);
      this.burstStart = time;
    }
    if (!(time < this.time)) this.time = time;
    this.frame = context.frame;
    this.breaks = next.sender?.numbered ? next.sender.breaks : -1;
    this.hadAddresses ||= !next.isEmpty;
    last.interval = next.interval;
    last.validity = next.validity;
    last.hops = next.hops;
    last.sequence = next.sequence;
    last.sender = next.sender;
    last.isEmpty = next.isEmpty;
  }

  close(): void {
    const { context, last } = this;
    const silence = context.latest - this.time;
    if (this.hasExpired(silence, last.validity) && !this.mayRest())
      context.find(this.finding("expired", silence, last.validity, this.frame, this.time));
    this.judgeJitter();
    this.endRun();
    this.judgeSuspects();
    this.time = Number.NaN;
    this.burstStart = Number.NaN;
  }

  /** RFC 7181 §16.2: a router with nothing left to advertise sends empty TCs for a while, and then none. */
  private mayRest(): boolean {
    return this.last.isEmpty && (this.hadAddresses || this.speaker.heardAt > this.time + BURST);
  }

  private hasExpired(silence: number, validity: number): boolean {
    return validity > 0 && silence > validity + toleranceOf(validity);
  }

  private judgeGap(gap: number, next: Sighting): void {
    const { last, context } = this;
    const loss = this.lossBefore(next);
    // From further away, a router may rightly be heard less often (RFC 5497 §7.1).
    const isFurther = next.hops > last.hops;
    const interval = isFurther && next.interval > last.interval ? next.interval : last.interval;
    const hasExpired = this.hasExpired(gap, isFurther && next.validity > last.validity ? next.validity : last.validity);
    const allowed = interval + toleranceOf(interval);
    if (this.mayRest() || !(hasExpired || (interval > 0 && gap > allowed))) this.endRun();
    else if (hasExpired)
      context.find({
        ...this.finding("expired", gap, last.validity),
        previousFrame: this.frame,
        lost: loss === Loss.Some,
      });
    else if (loss === Loss.Some) this.excused++;
    else this.judgeLongGap(gap, interval, next.hops, loss === Loss.None);
  }

  private judgeLongGap(gap: number, interval: number, hops: number, lostNone: boolean): void {
    const { frame, time } = this.context;
    const allowed = interval + toleranceOf(interval);
    const forwarding = MOST_JITTER_SHARE * interval;
    const outlastsForwarding = gap > allowed + hops * forwarding;
    const part = (gap + this.last.hops * forwarding) / Math.ceil(gap / allowed);
    const isOdd = outlastsForwarding && part <= (1 - JITTER_SHARE) * interval;
    const doubt: Doubt = [isOdd ? part : Infinity, gap, interval, frame, time, this.frame];
    if (++this.run === LONG_RUN) for (const earlier of this.doubts.splice(0)) this.findLate(earlier);
    if (this.run >= LONG_RUN || (lostNone && outlastsForwarding)) this.findLate(doubt);
    else this.doubts.push(doubt);
  }

  private findLate([, gap, interval, frame, time, previousFrame]: Doubt): void {
    const finding = this.finding("late", gap, interval, frame, time);
    finding.previousFrame = previousFrame;
    this.context.find(finding);
  }

  private endRun(): void {
    this.run = 0;
    if (this.doubts.length === 0) return;
    this.suspects.push(...this.doubts.splice(0));
    if (this.suspects.length >= LONG_RUN) this.judgeSuspects();
  }

  /** This is put off, so that the series has had time to show whether triggers make its gaps short. */
  private judgeSuspects(): void {
    const suspects = this.suspects.splice(0);
    const odd = suspects.filter(([part]) => part < Infinity && part <= this.shortest);
    // Where most long gaps look like loss, the odd one may well be a lost triggered message.
    const late = 2 * odd.length >= suspects.length ? odd : [];
    for (const doubt of late) this.findLate(doubt);
    this.excused += suspects.length - late.length;
  }

  /** What the sequence numbers say of messages between the latest and `next`. */
  private lossBefore(next: Sighting): Loss {
    const { last, step: previous } = this;
    const step = last.sequence < 0 || next.sequence < 0 ? 0 : (next.sequence - last.sequence) & 0xffff;
    this.step = step;
    if (step > 0 && step < this.leastStep) this.leastStep = step;
    if (step === 1) return Loss.None;
    if (next.sender === last.sender && next.sender?.numbered && this.breaks >= 0)
      return next.sender.breaks === this.breaks ? Loss.None : Loss.Some;
    // One counter may serve several types or families, so a steady step above 1 is no sign of loss.
    return step === 0 || (step === previous && step === this.leastStep) ? Loss.Unknown : Loss.Some;
  }

  private addGap(gap: number, { hops }: Sighting): void {
    const { gaps } = this;
    if (gap < this.shortest) this.shortest = gap;
    if (gaps === undefined) return;
    if (gaps.length === 0) {
      this.blockFrame = this.context.frame;
      this.blockTime = this.context.time;
      this.forwardedGaps = 0;
    }
    if (hops > 0) this.forwardedGaps++;
    if (gaps.push(gap) === BLOCK) this.judgeJitter();
  }

  /** Looks for the largest set of even gaps. Those under half as long are left aside, as triggered messages. */
  private judgeJitter(): void {
    if (this.gaps === undefined) return;
    const gaps = Float64Array.from(this.gaps.splice(0)).sort();
    let best: { even: number; gaps: number; seconds: number } | undefined;
    for (let first = 0, end = 0, half = 0; first < gaps.length; first++) {
      while (end < gaps.length && gaps[end] - gaps[first] <= Math.min(EVEN, EVEN_SHARE * gaps[first])) end++;
      while (gaps[half] < gaps[first] / 2) half++;
      const even = end - first;
      if (even >= Math.max(FEWEST_EVEN, (gaps.length - half) / 2 + EVEN_MARGIN) && even > (best?.even ?? 0))
        best = { even, gaps: gaps.length - half, seconds: gaps[(first + end) >> 1] };
    }
    if (best === undefined || this.hasOtherCause(gaps, best.even, best.seconds)) return;
    this.gaps = undefined;
    const finding = this.finding("unjittered", best.seconds, undefined, this.blockFrame, this.blockTime);
    this.context.find({ ...finding, even: best.even, gaps: best.gaps });
  }

  /** Whether `even` gaps of this length may come from something else than the originator's periodic timer. */
  private hasOtherCause(gaps: Float64Array, even: number, length: number): boolean {
    const total = gaps.reduce((sum, gap) => sum + gap, 0);
    // Jitter takes at most half of the interval (RFC 5148 §5.4). Shorter gaps lie between paced parts, or triggers.
    const { interval, validity } = this.last;
    if (length < MOST_JITTER_SHARE * (interval > 0 ? interval : validity / 3) && even * length < SHORT_SHARE * total)
      return true;
    if (2 * this.forwardedGaps <= gaps.length) return false;
    // A forwarder that sends on a tick rounds jittered gaps to a few lengths, and their mean is not the commonest.
    const single = gaps.filter((gap) => gap >= length / 2 && gap < DOUBLED * length);
    const drift = single.reduce((sum, gap) => sum + gap - length, 0);
    return even < FORWARDED_SHARE * single.length || Math.abs(drift) > DRIFT_SHARE * length + EVEN * even;
  }

  private finding(
    kind: TimingFinding["kind"],
    seconds: number,
    announced: number | undefined,
    frame = this.context.frame,
    time = this.context.time,
  ): TimingFinding {
    const { context, speaker, type, source } = this;
    return {
      kind,
      frame,
      originator: speaker.originator,
      file: context.file,
      time,
      type,
      source,
      seconds: Math.round(1e6 * seconds) / 1e6,
      announced,
      previousFrame: undefined,
    };
  }
}
