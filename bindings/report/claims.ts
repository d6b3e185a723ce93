// What routers say of addresses: that one is a neighbor's, or an attached network. Each claim keeps its changes. They
// become links only at the end, when it is known which router has which address.

import type { Context } from "./context.js";
import type { Place, Status } from "./types.js";

/** Where a claim comes from. Of a link, the first of these that a router gives is believed. */
export const enum Basis {
  LinkStatus,
  OtherNeighbor,
  Advertised,
  Gateway,
}

export const isUp = (status: Status | undefined): boolean =>
  status === "symmetric" || status === "heard" || status === "advertised";

export interface Change extends Place {
  era: number;
  claim: Claim;
  status: Status;
  initial: boolean;
}

/** A message that made claims, or the latest repeat of it. Its claims share it, so that a repeat renews them at once. */
interface Mention {
  frame: number;
  /** When its validity runs out, or NaN. */
  expires: number;
}

export class Claim {
  era = -1;
  status: Status | undefined = undefined;
  /** A network's distance. */
  value = 0;
  /** When the status began. */
  since!: Place;
  /** Undefined if it has had none in this era. */
  mention: Mention | undefined = undefined;
  /** Whether it is in its series' list of what a complete TC may withdraw. */
  isListed = false;

  constructor(
    private readonly log: ClaimLog,
    /** The numbers of the router that makes it, and of the address. */
    readonly router: number,
    readonly address: number,
    readonly basis: Basis,
  ) {}

  /** Lets it expire if it has run out by `time`. */
  runTo(time: number): void {
    const { mention, log } = this;
    if (mention !== undefined && time > mention.expires && isUp(this.status))
      log.change(this, "expired", false, log.context.place(mention.frame, mention.expires));
  }

  close(): void {
    this.runTo(this.log.context.latest);
    this.mention = undefined;
  }
}

/** Every claim, and every change of a claim about a link. */
export class ClaimLog {
  readonly claims: Claim[] = [];
  readonly changes: Change[] = [];
  /** The changes that were not a claim's first. The first ones are bounded by the claims. */
  private later = 0;

  constructor(readonly context: Context) {}

  change(claim: Claim, status: Status, initial: boolean, place: Place): void {
    const isFirst = claim.status === undefined;
    const { file, frame, time } = place;
    const change = { file, frame, time, era: this.context.era, claim, status, initial };
    claim.status = status;
    claim.since = change;
    if (claim.basis === Basis.Gateway) return;
    if (isFirst || this.context.hasRoom("changes of links", this.later++)) this.changes.push(change);
  }
}

/** The claims of one series of messages. A router may say different things of one address on two interfaces. */
export class Claims {
  /** Set for the first transmission of the series. */
  initial = true;
  private claims: Map<number, Claim> | undefined = undefined;
  private listed: Claim[] = [];
  private latest: Mention = { frame: 0, expires: Number.NaN };
  /** A hash of the latest message's content, and its era. */
  private content = 0;
  private era = -1;

  constructor(
    private readonly log: ClaimLog,
    private readonly router: number,
  ) {}

  /** Returns false if the message only repeats the latest in time, as most do, so that it need not be read. */
  beginMessage(validity: number, content: number): boolean {
    const { time, frame, era } = this.log.context;
    const isNews = content !== this.content || era !== this.era || time > this.latest.expires;
    if (isNews) this.latest = { frame, expires: time + validity };
    else {
      this.latest.frame = frame;
      this.latest.expires = time + validity;
    }
    this.content = content;
    this.era = era;
    return isNews;
  }

  mention(basis: Basis, address: number, status: Status, value: number): void {
    const { log } = this;
    const { context } = log;
    this.claims ??= new Map();
    let claim = this.claims.get(4 * address + basis);
    if (claim === undefined) {
      // olsrd2 calls each symmetric link's address a lost neighbor too, which is news only of what was claimed.
      if (basis === Basis.OtherNeighbor && status === "lost") return;
      if (!context.hasRoom("links and networks", log.claims.length)) return;
      claim = new Claim(log, this.router, address, basis);
      this.claims.set(4 * address + basis, claim);
      log.claims.push(claim);
    }
    context.enlist(claim);
    claim.runTo(context.time);
    if (claim.status !== status) log.change(claim, status, this.initial, context.place());
    claim.value = value;
    claim.mention = this.latest;
    if (basis < Basis.Advertised || claim.isListed) return;
    claim.isListed = true;
    this.listed.push(claim);
  }

  /** A complete TC takes back whatever it does not repeat (RFC 7181 §16.3.4). */
  withdrawTheRest(): void {
    const { listed, log } = this;
    let kept = 0;
    for (const claim of listed) {
      claim.isListed = claim.mention === this.latest;
      if (claim.isListed) listed[kept++] = claim;
      else {
        claim.runTo(log.context.time);
        if (isUp(claim.status)) log.change(claim, "withdrawn", false, log.context.place());
      }
    }
    if (kept < listed.length) listed.length = kept;
  }
}
