// The frame being read, and the account of all frames. Each layer notes what it learns here rather than returning
// it, so a frame that yields nothing allocates nothing.

import { CaptureLimit } from "./numbers.js";
import type { CapturedDatagram, CaptureItem, CaptureProblem, CaptureSummary, ProblemCode } from "./types.js";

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
  /** The frame's length in the file, and on the wire. */
  captured = 0;
  original = 0;
  source = "";
  destination = "";

  private items: CaptureItem[] = [];
  private outcome = Outcome.Other;
  private readonly outcomes = [0, 0, 0, 0, 0, 0, 0];
  private datagrams = 0;
  private retransmissions = 0;
  private problems = 0;
  private readonly yielded = new Map<ProblemCode, number>();
  private readonly said = new Set<string>();

  beginFrame(captured: number, original: number): void {
    this.frame++;
    this.captured = captured;
    this.original = original;
    this.outcome = Outcome.Other;
    this.outcomes[Outcome.Other]++;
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
    if (this.captured >= this.original) {
      this.damaged(`the frame ends inside its ${part}`);
      return;
    }
    if (this.outcome === Outcome.Snapped) return;
    this.note(Outcome.Snapped);
    this.problem(
      "snap-length",
      `the snap length kept ${this.captured} of the frame's ${this.original} octets and cut its ${part}`,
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
  unsupported(code: ProblemCode, reason: string): void {
    this.note(Outcome.Unsupported);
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
    return {
      format: this.format,
      frames: this.frame,
      classes: { delivered, snapped, damaged, unsupported, fragments, control, other },
      datagrams: this.datagrams,
      retransmissions: this.retransmissions,
      problems: this.problems,
    };
  }
}
