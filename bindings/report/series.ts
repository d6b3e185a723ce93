// The messages of one type from one router: for HELLOs, from one of its interfaces (RFC 6130 §11).

import { type ClaimLog, Claims } from "./claims.js";
import type { Context } from "./context.js";
import { type Sighting, type Speaker, Timing } from "./timing.js";

/** A copy comes within the interval, and within P_HOLD_TIME (RFC 7181 §20), or else the router has restarted. */
const COPY_SECONDS = 30;
/** The sequence numbers that are remembered, back from the latest. */
const WINDOW = 32;

export const enum Novelty {
  /** A message that was seen before. */
  Copy,
  /** One that was not, but that a later one overtook. */
  Overtaken,
  New,
}

export class Series {
  readonly timing: Timing;
  readonly claims: Claims;
  /** The ANSN of the latest TC, or -1. */
  ansn = -1;
  private sequence = -1;
  /** Bit n is set if the message n before `sequence` was seen. */
  private seen = 0;
  private copySeconds = 0;
  private sender: Sighting["sender"] = undefined;

  constructor(
    private readonly context: Context,
    log: ClaimLog,
    router: Speaker & { number: number },
    readonly type: number,
    readonly source: string | undefined,
  ) {
    this.timing = new Timing(context, router, type, source);
    this.claims = new Claims(log, router.number);
  }

  /** Flooding brings a message by several ways, and its originator sends it on each of its interfaces. */
  classify({ sequence, sender, interval }: Sighting): Novelty {
    const behind = (this.sequence - sequence) & 0xffff;
    const isNumbered = sequence >= 0 && this.sequence >= 0;
    const isRecent = this.timing.era === this.context.era && !(this.context.time - this.timing.time > this.copySeconds);
    // What the same interface sends again after a pause is new, whatever its number.
    if (isNumbered && behind < 0x8000 && isRecent && (!sender || sender !== this.sender || !this.timing.isNewBurst)) {
      if (behind >= WINDOW || (this.seen >>> behind) & 1) return Novelty.Copy;
      this.seen |= 1 << behind;
      return Novelty.Overtaken;
    }
    const ahead = 0x10000 - behind;
    this.seen = isNumbered && ahead < WINDOW ? (this.seen << ahead) | 1 : 1;
    this.sequence = sequence;
    this.sender = sender;
    this.copySeconds = interval < COPY_SECONDS ? interval : COPY_SECONDS;
    return Novelty.New;
  }
}
