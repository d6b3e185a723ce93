// What the parts of a survey share: the frame in hand, where findings go, and the limits that keep memory bounded.

import type { CapturedDatagram, CaptureTime } from "../capture/types.js";
import { explainError } from "../codec/errors.js";
import { FindingGroups } from "./findings.js";
import type { Finding, Place } from "./types.js";

/** How many of each thing a report keeps, and what it loses past that. With all of them reached, it needs under 200 MB. */
const LIMITS = {
  routers: [5_000, "messages of further routers"],
  "IP sources": [10_000, "packets of further sources"],
  "series of messages": [10_000, "messages of further series"],
  addresses: [100_000, "mentions of further addresses"],
  "links and networks": [50_000, "mentions of further ones"],
  "changes of links": [20_000, "later changes"],
  associations: [2_000, "messages of further associations"],
  "open requests": [30_000, "further requests"],
} as const;

export type Limited = keyof typeof LIMITS;

export const limitOf = (what: Limited): number => LIMITS[what][0];

/** A clock that steps back by more than this was set, or two captures were joined. Interfaces interleave by less. */
const STEP_BACK = 10;

export const secondsOf = (time: CaptureTime | undefined): number =>
  time === undefined ? Number.NaN : time.seconds + time.nanoseconds / 1e9;

/**
 * An era is a stretch of one file in which the clock runs on. Nothing is timed from one era into the next, and at the
 * end of each, what is overdue is judged.
 */
export class Context {
  file: string | undefined = undefined;
  frame = 0;
  /** Seconds since 1970, or NaN, which fails every comparison and so leaves hex text unjudged. */
  time = Number.NaN;
  era = 0;
  /** The latest time of this era. */
  latest = -Infinity;
  /** The length of the eras that have ended. */
  seconds = 0;
  readonly groups = new FindingGroups();
  /** What is to be judged when this era ends. */
  private closers: { close(): void }[] = [];
  private earliest = Infinity;
  private readonly refused = new Map<Limited, number>();

  constructor(private readonly onFinding: ((finding: Finding) => void) | undefined) {}

  moveTo({ frame, time: captured }: CapturedDatagram): void {
    const time = secondsOf(captured);
    if (time < this.latest - STEP_BACK) this.endEra();
    this.frame = frame;
    this.time = time;
    if (time > this.latest) this.latest = time;
    if (time < this.earliest) this.earliest = time;
  }

  /** Has `close` called at the end of this era, once however often it is asked, in the order of asking. */
  enlist(member: { era: number; close(): void }): void {
    if (member.era === this.era) return;
    member.era = this.era;
    this.closers.push(member);
  }

  endEra(): void {
    for (const member of this.closers) member.close();
    this.closers = [];
    this.seconds += Math.max(0, this.latest - this.earliest);
    this.latest = -Infinity;
    this.earliest = Infinity;
    this.era++;
  }

  /** A frame of the file in hand, by default the frame in hand. */
  place(frame = this.frame, time = this.time): Place {
    return { file: this.file, frame, time: Number.isNaN(time) ? undefined : time };
  }

  find(finding: Finding): void {
    this.groups.add(finding);
    this.onFinding?.(finding);
  }

  findMalformed({ source }: CapturedDatagram, code: number): void {
    this.find({ kind: "malformed", ...this.place(), source, reason: explainError(code) });
  }

  /** Whether there may be one more than `count` of these. If not, the refusal is counted. */
  hasRoom(what: Limited, count: number): boolean {
    if (count < limitOf(what)) return true;
    this.refused.set(what, (this.refused.get(what) ?? 0) + 1);
    return false;
  }

  leftOut(): string[] {
    return [...this.refused].map(
      ([what, count]) => `Past the limit of ${limitOf(what)} ${what}, the report left out ${count} ${LIMITS[what][1]}.`,
    );
  }
}
