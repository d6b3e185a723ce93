// Where all that is found in hex text goes: packets, frames and problems, each counted as a frame. Problems are held
// back until something shows that the input is hex at all; if nothing does, the input as a whole is refused instead.

import { concat } from "../../common/concat.js";
import { readUint16, toHex } from "../../common/octets.js";
import { CaptureError } from "../capture-error.js";
import { DUMPED_FILE, spellsCaptureFile } from "../files/transfer.js";
import type { Walk } from "../layers/layer.js";
import { type Ledger, Outcome } from "../ledger.js";
import { CaptureLimit, type LinkType } from "../numbers.js";
import type { Datagram } from "../types.js";
import { FrameFinder, startsArp } from "./hex-frame.js";
import { isWholePayload, protocolOf, startsAsPayload } from "./payload.js";

export const NO_CAPTURE = "the input is not pcap, pcapng or hex text";

/** Octets in a line where output wraps: in C source, in od and Wireshark, in xxd -p, and at 64 digits. */
const WRAP_WIDTHS = [8, 12, 16, 30, 32];

export type Route = Pick<Datagram, "source" | "sourcePort" | "destination" | "destinationPort" | "transport">;

interface Piece {
  bytes: Uint8Array;
  line: number;
}

/** A bad line, or with `other`, a frame of other traffic that has no octets in the text. */
interface Doubt {
  line: number;
  reason: string;
  other?: string;
}

export class Packets {
  private readonly finder = new FrameFinder();
  /** What is held back, until the input is known to be hex. */
  private doubts: Doubt[] | undefined = [];
  /** Lines of one width that are no packets by themselves, and may be one together. */
  private wrapped: Piece[] = [];
  /** The link of the last packet, if that was a frame. */
  private previous: LinkType | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly walk: Walk,
  ) {}

  /** Whether the input is known to be hex. */
  get accepted(): boolean {
    return this.doubts === undefined;
  }

  /** The octets of a line or a literal. */
  addLine(bytes: Uint8Array, line: number): void {
    if (!startsAsPayload(bytes) && this.isCaptureFile(toHex(bytes, 0, Math.min(bytes.length, 12)), line)) return;
    this.accept();
    const width = this.wrapped[0]?.bytes.length ?? 0;
    if (bytes.length > width || (this.wrapped.length + 1) * width > CaptureLimit.Dump) this.unwrap();
    if (this.wrapped.length > 0) {
      this.wrapped.push({ bytes, line });
      if (bytes.length < width) this.unwrap();
    } else if (this.mayGoOn(bytes)) this.wrapped.push({ bytes, line });
    else this.read(bytes, line, false);
  }

  /** Ends a run of wrapped lines. They are joined only if the lengths inside them say so. */
  unwrap(): void {
    const pieces = this.wrapped;
    if (pieces.length === 0) return;
    this.wrapped = [];
    const whole = concat(pieces.map(({ bytes }) => bytes));
    if (isWholePayload(whole) || this.finder.isOneFrame(whole)) this.read(whole, pieces[0].line, false);
    else for (const { bytes, line } of pieces) this.read(bytes, line, false);
  }

  /** The octets of a dump. With `isFrame`, the program that made it dumps nothing but frames. */
  addDump(bytes: Uint8Array, line: number, isFrame: boolean): void {
    this.read(bytes, line, isFrame || this.previous !== undefined);
  }

  /** Reads the octets if they are a frame with IP in it, or with `byMarks` any frame. Returns whether they were. */
  addFrame(bytes: Uint8Array, line: number, byMarks: boolean): boolean {
    const { finder } = this;
    const linkType =
      finder.byIp(bytes) ?? (byMarks && !isWholePayload(bytes) ? finder.byMarks(bytes, this.previous) : undefined);
    if (linkType === undefined) return false;
    this.previous = linkType;
    this.begin(bytes, line).link(linkType, bytes, 0, bytes.length);
    return true;
  }

  addPayload(bytes: Uint8Array, line: number, protocol: Datagram["protocol"], route?: Route): void {
    this.begin(bytes, line);
    this.previous = undefined;
    this.ledger.add({ kind: "datagram", protocol, frame: this.ledger.frame, ...route, bytes });
  }

  /** Counts a frame, which the caller then reads. */
  begin(bytes: Uint8Array, line: number): Walk {
    this.accept();
    this.unwrap();
    this.ledger.line = line;
    this.ledger.beginFrame(bytes.length, bytes.length);
    return this.walk;
  }

  /** With `other`, the line is a frame of that other traffic, and `reason` stands only if the input has no hex. */
  reject(reason: string, line: number, other?: string): void {
    const { ledger, doubts } = this;
    if (doubts !== undefined) {
      if (doubts.push({ line, reason, other }) === CaptureLimit.Problems) this.refuse(doubts);
      return;
    }
    this.begin(new Uint8Array(0), line);
    if (other !== undefined) ledger.other(other);
    else {
      ledger.note(Outcome.Damaged);
      ledger.problem("bad-hex", reason);
    }
  }

  /** The input is hex, so what was held back is reported. */
  accept(): void {
    const { doubts } = this;
    if (doubts === undefined) return;
    this.doubts = undefined;
    for (const { reason, line, other } of doubts) this.reject(reason, line, other);
  }

  /** Gives up if these first digits of a packet are those of a capture file. */
  isCaptureFile(digits: string, line: number): boolean {
    const found = spellsCaptureFile(digits);
    if (found) this.giveUp(`is ${DUMPED_FILE}`, line);
    return found;
  }

  /** What is left is no packets. If none came before either, the whole input is refused. */
  giveUp(predicate: string, line: number): void {
    this.unwrap();
    if (this.ledger.frame === 0) throw new CaptureError(`the input ${predicate}`);
    this.ledger.line = line;
    this.ledger.stop("file-damaged", `from here on the input ${predicate}`);
  }

  end(): void {
    this.unwrap();
    if (this.doubts !== undefined && this.doubts.length > 0) this.refuse(this.doubts);
  }

  private refuse(doubts: readonly Doubt[]): never {
    const [{ line, reason }] = doubts;
    throw new CaptureError(`${NO_CAPTURE}: on line ${line}, ${reason}`);
  }

  private mayGoOn(bytes: Uint8Array): boolean {
    const isWholeIpv4 = bytes[0] >> 4 === 4 && readUint16(bytes, 2) === bytes.length;
    return WRAP_WIDTHS.includes(bytes.length) && !isWholePayload(bytes) && !isWholeIpv4;
  }

  private read(bytes: Uint8Array, line: number, amongFrames: boolean): void {
    if (this.addFrame(bytes, line, true)) return;
    const isPayload = isWholePayload(bytes);
    if (!isPayload && startsArp(bytes, 0)) this.begin(bytes, line).ledger.other("ARP");
    else if (isPayload || !amongFrames) this.addPayload(bytes, line, protocolOf(bytes));
    else {
      const doubt = "the dump is among frames, but could be a frame of an unknown link or a malformed packet";
      this.reject(`${doubt}; to read it as a packet, give it alone`, line);
    }
  }
}
