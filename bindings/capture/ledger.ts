// The frame being read, and the account of all frames. Each layer notes what it learns here rather than returning
// it, so a frame that yields nothing allocates nothing.

import { CaptureLimit } from "./numbers.js";
import type { CapturedDatagram, CaptureItem, CaptureProblem, CaptureSummary, FrameKind, ProblemCode } from "./types.js";

/** What became of a frame. When several apply, the highest stands. */
export const enum Outcome {
  Other,
  Control,
  Fragment,
  Unsupported,
  Damaged,
  Snapped,
  Delivered,
}

export class Ledger {
  format: CaptureSummary["format"];
  /** Set when the rest of the file cannot be read. */
  stopped = false;

  frame = 0;
  line: number | undefined;
  timed = false;
  seconds = 0;
  nanoseconds = 0;
  /** The frame's length in the file, and how much more it had on the wire. */
  captured = 0;
  missing = 0;
  /** The innermost tunnel so far. */
  tunnel: string | undefined;
  source = "";
  destination = "";

  private items: CaptureItem[] = [];
  private outcome = Outcome.Other;
  private readonly outcomes = [0, 0, 0, 0, 0, 0, 0];
  /** What the frame is, if it is other traffic or cannot be read. */
  private name: string | undefined;
  private readonly kinds: Record<FrameKind["class"], Map<string, FrameKind>> = {
    delivered: new Map(),
    unsupported: new Map(),
    other: new Map(),
  };
  private datagrams = 0;
  private retransmissions = 0;
  private problems = 0;
  private readonly yielded = new Map<ProblemCode, number>();
  private readonly said = new Set<string>();

  beginFrame(captured: number, original: number): void {
    this.tally();
    this.frame++;
    this.captured = captured;
    this.missing = original > captured ? original - captured : 0;
    this.outcome = Outcome.Other;
    this.outcomes[Outcome.Other]++;
  }

  /** Counts the last frame by name, now that its class is settled. */
  private tally(): void {
    const { outcome, name, tunnel } = this;
    this.name = undefined;
    this.tunnel = undefined;
    if (outcome === Outcome.Delivered) {
      if (tunnel !== undefined) this.count(this.kinds.delivered, "delivered", tunnel);
    } else if (name === undefined) return;
    else if (outcome === Outcome.Other) this.count(this.kinds.other, "other", name);
    else if (outcome === Outcome.Unsupported) this.count(this.kinds.unsupported, "unsupported", name);
  }

  private count(kinds: Map<string, FrameKind>, frameClass: FrameKind["class"], name: string): void {
    const kind = kinds.get(name);
    if (kind === undefined) kinds.set(name, { class: frameClass, name, frames: 1 });
    else kind.frames++;
  }

  /** Says what other traffic the frame is. There must be a bound on the names that a caller can give. */
  other(name: string): void {
    if (this.outcome === Outcome.Other) this.name = name;
  }

  /** Moves the frame to a higher class. */
  note(outcome: Outcome): void {
    if (outcome <= this.outcome) return;
    this.outcomes[this.outcome]--;
    this.outcomes[outcome]++;
    this.outcome = outcome;
  }

  /** Yields what the frame's transport carried. */
  deliver(
    transport: "udp" | "ip" | "sctp",
    sourcePort: number | undefined,
    destinationPort: number | undefined,
    bytes: Uint8Array,
    retransmission: boolean,
  ): void {
    const datagram: CapturedDatagram = {
      kind: "datagram",
      protocol: transport === "sctp" ? "forces" : "manet",
      frame: this.frame,
      time: this.timed ? { seconds: this.seconds, nanoseconds: this.nanoseconds } : undefined,
      source: this.source,
      destination: this.destination,
      sourcePort,
      destinationPort,
      transport,
      bytes,
    };
    if (retransmission) {
      datagram.retransmission = true;
      this.retransmissions++;
    }
    this.add(datagram);
  }

  add(datagram: CapturedDatagram): void {
    if (this.line !== undefined) datagram.line = this.line;
    this.items.push(datagram);
    this.datagrams++;
    this.note(Outcome.Delivered);
  }

  /** The frame ends inside `part`: the snap length's doing if it was longer on the wire, and damage if not. */
  endsEarly(part: string): void {
    if (this.missing === 0) {
      this.damaged(`the frame ends inside its ${part}`);
      return;
    }
    if (this.outcome === Outcome.Snapped) return;
    this.note(Outcome.Snapped);
    this.problem(
      "snap-length",
      `the snap length kept ${this.captured} of the frame's ${this.captured + this.missing} octets and cut its ${part}`,
    );
  }

  /** An IP packet has no room for `part`, or, if it is `cut`, the frame has none for the packet. */
  packetEndsEarly(part: string, cut: boolean): void {
    if (cut) this.endsEarly(part);
    else this.damaged(`the IP packet ends inside its ${part}`);
  }

  damaged(reason: string): void {
    this.note(Outcome.Damaged);
    this.problem("frame-damaged", reason);
  }

  /** A whole kind of frame that cannot be looked into. Each reason is given once. */
  unread(
    name: string,
    reason = `the frame holds ${name}, which is not read and may hide MANET or ForCES`,
    code: ProblemCode = "unsupported",
  ): void {
    this.note(Outcome.Unsupported);
    this.name = name;
    if (this.said.has(reason)) {
      this.problems++;
      return;
    }
    if (this.said.size < CaptureLimit.Problems) this.said.add(reason);
    this.problem(code, `${reason}; more such frames are only counted`);
  }

  /** Gives up on the rest of the file. */
  stop(code: ProblemCode, reason: string): void {
    this.stopped = true;
    this.problem(code, reason, this.frame + 1);
  }

  problem(code: ProblemCode, reason: string, frame: number = this.frame): void {
    this.problems++;
    const count = (this.yielded.get(code) ?? 0) + 1;
    if (count > CaptureLimit.Problems) return;
    this.yielded.set(code, count);
    const problem: CaptureProblem = { kind: "problem", frame, code, reason };
    if (count === CaptureLimit.Problems) problem.reason += `; after these ${count}, such problems are only counted`;
    if (this.line !== undefined) problem.line = this.line;
    this.items.push(problem);
  }

  /** Hands over the items gathered since the last call. */
  take(): CaptureItem[] {
    const items = this.items;
    this.items = [];
    return items;
  }

  summary(): CaptureSummary {
    const [other, control, fragments, unsupported, damaged, snapped, delivered] = this.outcomes;
    this.tally();
    const kinds: FrameKind[] = [];
    for (const named of Object.values(this.kinds)) {
      for (const kind of named.values()) kinds.push({ class: kind.class, name: kind.name, frames: kind.frames });
    }
    return {
      format: this.format,
      frames: this.frame,
      classes: { delivered, snapped, damaged, unsupported, fragments, control, other },
      datagrams: this.datagrams,
      retransmissions: this.retransmissions,
      problems: this.problems,
      ...(kinds.length > 0 && { kinds }),
    };
  }
}
