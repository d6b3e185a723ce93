// Reassembles IPv4 and IPv6 fragments that come in any order. Each datagram keeps a sorted list of pieces that do not
// overlap, so memory follows what arrived, not what was claimed. Octets that come twice must agree. When memory
// runs out, the oldest datagram is given up and reported. The fragments of batman-adv are joined in the same way.

import { copyBytes } from "../../common/octets.js";
import type { Ledger } from "../ledger.js";
import { CaptureLimit } from "../numbers.js";

export interface IpFragment {
  id: number;
  protocol: number;
  offset: number;
  last: boolean;
  bytes: Uint8Array;
}

interface Piece {
  offset: number;
  bytes: Uint8Array;
}

interface Assembly {
  key: string;
  /** Where its first fragment was seen. */
  frame: number;
  seconds: number;
  source: string;
  protocol: number;
  pieces: Piece[];
  received: number;
  /** Known once the last fragment has come; -1 until then. */
  length: number;
  cost: number;
  /** Its first fragment, or until that comes every other, says that it is other traffic. Its loss is no problem. */
  foreign: boolean;
  hasFirst: boolean;
  /** It only repeats a datagram that was completed, as when two interfaces see each fragment. */
  echo: boolean;
}

const MAX_LENGTH = 65535;
/** Completed datagrams remembered, to know their echoes. */
const RECENT = 64;

const endOf = (piece: Piece): number => piece.offset + piece.bytes.length;

/** Whether two pieces say the same where they overlap. */
function agree(one: Piece, other: Piece): boolean {
  const end = Math.min(endOf(one), endOf(other));
  for (let at = Math.max(one.offset, other.offset); at < end; at++) {
    if (one.bytes[at - one.offset] !== other.bytes[at - other.offset]) return false;
  }
  return true;
}

/** The index of the first piece that ends after `offset`. */
function search(pieces: readonly Piece[], offset: number): number {
  let low = 0;
  for (let high = pieces.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (endOf(pieces[middle]) > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}

function fits({ pieces, length }: Assembly, fragment: IpFragment): boolean {
  const end = endOf(fragment);
  if (length >= 0 && (fragment.last ? end !== length : end > length)) return false;
  if (fragment.last && search(pieces, end) < pieces.length) return false;
  for (let index = search(pieces, fragment.offset); index < pieces.length && pieces[index].offset < end; index++) {
    if (!agree(pieces[index], fragment)) return false;
  }
  return true;
}

export class IpFragments {
  private readonly waiting = new Map<string, Assembly>();
  private readonly recent = new Map<string, Piece>();
  private cost = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly name: "IP" | "batman-adv",
  ) {}

  /** Returns the whole payload once this fragment completes it. Of a fragment that is `cut`, the start is kept. */
  add(fragment: IpFragment, cut: boolean, foreign: boolean): { protocol: number; bytes: Uint8Array } | undefined {
    const { ledger } = this;
    if (endOf(fragment) > MAX_LENGTH) {
      ledger.damaged(`a fragment reaches octet ${endOf(fragment)}, past the end of any datagram`);
      return undefined;
    }
    if (cut) fragment.last = false;
    const assembly = this.assemblyFor(fragment);
    const completed = this.recent.get(assembly.key);
    assembly.echo &&= completed !== undefined && endOf(fragment) <= endOf(completed) && agree(completed, fragment);
    // RFC 8200 §4.5: only the first fragment's Next Header counts.
    if (fragment.offset === 0) {
      assembly.protocol = fragment.protocol;
      assembly.foreign = foreign;
      assembly.hasFirst = true;
    } else if (!assembly.hasFirst) assembly.foreign &&= foreign;
    if (cut && !assembly.foreign) ledger.endsEarly("IP fragment");
    if (fragment.last) assembly.length = endOf(fragment);
    this.fillGaps(assembly, fragment);
    if (assembly.received === assembly.length) return { protocol: assembly.protocol, bytes: this.join(assembly) };

    while (this.cost > CaptureLimit.HeldOctets || this.waiting.size > CaptureLimit.Unfinished) {
      const [oldest] = this.waiting.values();
      this.giveUp(oldest, "when the room for fragments ran out");
    }
    return undefined;
  }

  end(): void {
    for (const assembly of this.waiting.values()) this.giveUp(assembly, "when the capture ended");
  }

  /** An identification is used again in time, so a fragment that is late or does not fit starts afresh. */
  private assemblyFor(fragment: IpFragment): Assembly {
    const { frame, seconds, source, destination } = this.ledger;
    const key = `${source} ${destination} ${fragment.id}`;
    const known = this.waiting.get(key);
    if (known !== undefined) {
      if (seconds - known.seconds > CaptureLimit.FragmentSeconds) {
        this.giveUp(known, `after ${CaptureLimit.FragmentSeconds} seconds`);
      } else if (fits(known, fragment)) {
        return known;
      } else if (this.forget(known)) {
        const reason = `a fragment contradicts the ${this.name} fragments held since frame ${known.frame}, which are given up`;
        this.ledger.problem("fragments-conflict", reason);
      }
    }
    const assembly: Assembly = {
      key,
      frame,
      seconds,
      source,
      protocol: fragment.protocol,
      pieces: [],
      received: 0,
      length: -1,
      cost: 0,
      foreign: true,
      hasFirst: false,
      echo: true,
    };
    this.waiting.set(key, assembly);
    return assembly;
  }

  private fillGaps(assembly: Assembly, fragment: Piece): void {
    const { pieces } = assembly;
    const end = endOf(fragment);
    for (let at = fragment.offset, index = search(pieces, at); at < end; at = endOf(pieces[index++])) {
      const gapEnd = index < pieces.length ? Math.min(pieces[index].offset, end) : end;
      if (gapEnd <= at) continue;
      const bytes = copyBytes(fragment.bytes, at - fragment.offset, gapEnd - fragment.offset);
      pieces.splice(index, 0, { offset: at, bytes });
      assembly.received += bytes.length;
      assembly.cost += bytes.length + CaptureLimit.FragmentOverhead;
      this.cost += bytes.length + CaptureLimit.FragmentOverhead;
    }
  }

  private join(assembly: Assembly): Uint8Array {
    const bytes = new Uint8Array(assembly.length);
    for (const piece of assembly.pieces) bytes.set(piece.bytes, piece.offset);
    this.forget(assembly);
    // A copy, because the caller may change what it is given.
    this.recent.set(assembly.key, { offset: 0, bytes: bytes.slice() });
    if (this.recent.size > RECENT) {
      const [oldest] = this.recent.keys();
      this.recent.delete(oldest);
    }
    return bytes;
  }

  /** Returns whether anything of ours may have been in it. */
  private forget(assembly: Assembly): boolean {
    this.waiting.delete(assembly.key);
    this.cost -= assembly.cost;
    return !assembly.foreign && !assembly.echo;
  }

  private giveUp(assembly: Assembly, when: string): void {
    if (!this.forget(assembly)) return;
    const { source, received, length, frame } = assembly;
    const held = length < 0 ? `${received} octets and no last fragment` : `${received} of its ${length} octets`;
    const reason = `a fragmented ${this.name} datagram from ${source} had ${held} ${when}`;
    this.ledger.problem("fragments-unfinished", reason, frame);
  }
}
