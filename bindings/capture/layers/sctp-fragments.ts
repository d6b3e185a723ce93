// Reassembles a message that SCTP spread over DATA chunks with consecutive TSNs, which may come in any order. Each
// chunk joins the runs on either side of it in constant time; a run that begins and ends a message is complete.
// Retransmitted chunks form runs of their own, so a message that was wholly sent again comes out again, and
// one that was partly sent again costs no complaint.

import { Limit } from "../../../assembly/shared/layout.js";
import { copyBytes } from "../../common/octets.js";
import type { Ledger } from "../ledger.js";
import { CaptureLimit } from "../numbers.js";

export interface SctpFragment {
  flow: number;
  stream: number;
  tsn: number;
  begins: boolean;
  ends: boolean;
  repeated: boolean;
  bytes: Uint8Array;
}

interface Piece extends SctpFragment {
  next?: Piece;
  /** Kept up to date only for the first and the last piece of a run. */
  run?: Run;
}

interface Run {
  first: Piece;
  last: Piece;
  length: number;
  /** Where its earliest chunk was seen. */
  frame: number;
}

function keyOf({ flow, stream, repeated }: SctpFragment, tsn: number): string {
  return `${flow} ${stream} ${tsn | 0} ${repeated}`;
}

export class SctpFragments {
  private readonly pieces = new Map<string, Piece>();
  /** The oldest comes first. */
  private readonly runs = new Set<Run>();
  private cost = 0;

  constructor(private readonly ledger: Ledger) {}

  /** Returns the whole message once this fragment completes it. */
  add(fragment: SctpFragment): Uint8Array | undefined {
    const key = keyOf(fragment, fragment.tsn);
    const held = this.pieces.get(key);
    if (held !== undefined) {
      if (!fragment.repeated) {
        const reason = `an SCTP fragment has TSN ${fragment.tsn >>> 0}, as one that is held does, and is left out`;
        this.ledger.problem("fragments-conflict", reason);
      }
      return undefined;
    }
    const { flow, stream, tsn, begins, ends, repeated } = fragment;
    const bytes = copyBytes(fragment.bytes);
    const piece: Piece = { flow, stream, tsn, begins, ends, repeated, bytes, next: undefined, run: undefined };
    let run: Run = { first: piece, last: piece, length: piece.bytes.length, frame: this.ledger.frame };
    piece.run = run;
    this.pieces.set(key, piece);
    this.runs.add(run);
    this.cost += run.length + CaptureLimit.FragmentOverhead;

    const before = this.pieces.get(keyOf(piece, piece.tsn - 1));
    if (before?.run !== undefined && !before.ends && !piece.begins) run = this.merge(before.run, run);
    const after = this.pieces.get(keyOf(piece, piece.tsn + 1));
    if (after?.run !== undefined && !after.begins && !piece.ends) run = this.merge(run, after.run);

    if (run.length > Limit.PacketLength) this.giveUp(run, `when it passed the limit of ${Limit.PacketLength}`);
    else if (run.first.begins && run.last.ends) return this.join(run);
    while (this.cost > CaptureLimit.HeldOctets || this.runs.size > CaptureLimit.Unfinished) {
      const [oldest] = this.runs;
      this.giveUp(oldest, "when the room for fragments ran out");
    }
    return undefined;
  }

  end(): void {
    for (const run of this.runs) this.giveUp(run, "when the capture ended");
  }

  private merge(left: Run, right: Run): Run {
    const [older, newer] = left.frame <= right.frame ? [left, right] : [right, left];
    left.last.next = right.first;
    left.last.run = undefined;
    right.first.run = undefined;
    older.first = left.first;
    older.last = right.last;
    older.length += newer.length;
    older.first.run = older;
    older.last.run = older;
    this.runs.delete(newer);
    return older;
  }

  private join(run: Run): Uint8Array {
    const message = new Uint8Array(run.length);
    let at = 0;
    for (let piece: Piece | undefined = run.first; piece !== undefined; piece = piece.next) {
      message.set(piece.bytes, at);
      at += piece.bytes.length;
    }
    this.forget(run);
    return message;
  }

  private forget(run: Run): void {
    this.runs.delete(run);
    for (let piece: Piece | undefined = run.first; piece !== undefined; piece = piece.next) {
      this.pieces.delete(keyOf(piece, piece.tsn));
      this.cost -= piece.bytes.length + CaptureLimit.FragmentOverhead;
    }
  }

  private giveUp(run: Run, when: string): void {
    this.forget(run);
    if (run.first.repeated) return;
    const held = `${run.length} octets (TSN ${run.first.tsn >>> 0} to ${run.last.tsn >>> 0})`;
    this.ledger.problem(
      "fragments-unfinished",
      `a fragmented SCTP message was unfinished at ${held} ${when}`,
      run.frame,
    );
  }
}
