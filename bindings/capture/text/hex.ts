// Hex text: each line is a packet, a row of a dump, something that dumping tools print between packets, or a
// problem. Problems are held back until something shows that the input is hex at all; if nothing does, the input as
// a whole is refused instead.

import { readUint16 } from "../../common/octets.js";
import { CaptureError } from "../capture-error.js";
import type { LinkLayer } from "../layers/link.js";
import { type Ledger, Outcome } from "../ledger.js";
import { CaptureLimit } from "../numbers.js";
import { type BadLine, Dump, looksLikeRow } from "./hex-dump.js";
import { findLinkType } from "./hex-frame.js";
import { readHexLine, withoutComment } from "./hex-line.js";
import { splitRow } from "./hex-row.js";
import { type Line, LineDecoder } from "./lines.js";

const NO_CAPTURE = "the input is not pcap, pcapng or hex text";
/** How much of a line is looked at to tell what kind of input this is. */
const SAMPLE = 256;
/** What "*" lines may stand for, in octets for each character read, so that small text cannot ask for gigabytes. */
const FILL_PER_CHARACTER = 64;

/** The line before a dump: tcpdump's, with or without a time, and tshark's, with a frame number first. */
const HEADING = /^(?:(?:[\d-]{1,10}\s{1,12})?[\d:]{1,20}\.\d{6,9}\s|IP6? )/;
/** What tcpdump says on its standard error. */
const PREAMBLE = /^reading from file /;
/** Where Wireshark has more than the frame to show, it names each dump. */
const DATA_SOURCE = /^[A-Z].{0,80} \(\d+ bytes?\):$/;

/** What xxd writes for a terminal. */
const COLOUR = /\p{Cc}\[[\d;]*m/gu;

/** Control codes that no text has; colour starts with an escape. */
function isBinary(text: string): boolean {
  return /[^\t-\r -\uffff]/.test(text.slice(0, SAMPLE).replaceAll("\x1b", ""));
}

/** A slip or two in what is otherwise hex. */
function isNearlyHex(text: string): boolean {
  return /^(0x)?[0-9a-f]{2}/i.test(text) && text.slice(0, SAMPLE).replace(/0x|[0-9a-f\s,:]/gi, "").length <= 2;
}

/** By the version, in the first four bits. With any other, ForCES is still known by its length in 32-bit words. */
function protocolOf(bytes: Uint8Array): "manet" | "forces" {
  const version = bytes[0] >> 4;
  return version === 1 || (version !== 0 && 4 * readUint16(bytes, 2) === bytes.length) ? "forces" : "manet";
}

export class HexText {
  private readonly lines = new LineDecoder(CaptureLimit.Line);
  /** Bad lines so far, until the input is known to be hex. */
  private doubts: BadLine[] | undefined = [];
  private sampled = false;
  private dump: Dump | undefined;
  /** The dump's only row so far, if that may be a packet instead. */
  private perhapsPacket: string | undefined;
  /** A line that is a problem unless a dump follows it. */
  private heading: BadLine | undefined;
  /** The dump is Wireshark's reassembly of frames that are dumped too. */
  private derived = false;
  private fillAllowed: number = CaptureLimit.Dump;

  constructor(
    private readonly ledger: Ledger,
    private readonly link: LinkLayer,
  ) {}

  push(chunk: Uint8Array): void {
    for (const line of this.lines.push(chunk)) this.read(line);
    // Binary data may never end its first line.
    const { unfinished } = this.lines;
    if (this.sampled || unfinished.length < SAMPLE) return;
    this.sampled = true;
    this.refuseBinary(unfinished);
  }

  end(): void {
    for (const line of this.lines.end()) this.read(line);
    this.finishDump();
    this.dropHeading();
    if (this.doubts !== undefined && this.doubts.length > 0) this.refuse(this.doubts[0]);
    this.ledger.line = undefined;
  }

  private read({ number, text: coloured, tooLong }: Line): void {
    const text = coloured.replace(COLOUR, "");
    this.sampled = false;
    this.fillAllowed += FILL_PER_CHARACTER * text.length;
    const line = text.trim();
    // DOS ends a text file with Ctrl-Z.
    if (line === "\x1a") return;
    this.refuseBinary(coloured);
    const content = withoutComment(line);
    if (content === "" && !tooLong) return;
    if (!tooLong && this.readRow(line, content, number)) return;

    this.finishDump();
    const bytes = tooLong ? `the line is longer than ${CaptureLimit.Line} characters` : readHexLine(content);
    if (typeof bytes === "string") {
      this.readOther(text, { line: number, reason: bytes });
    } else {
      this.dropHeading();
      this.readPacket(bytes, number);
    }
  }

  private readOther(text: string, bad: BadLine): void {
    const line = text.trim();
    if (DATA_SOURCE.test(line)) {
      this.derived = !/^(Frame|Packet) \(/.test(line);
      this.heading ??= bad;
    } else if (HEADING.test(line)) {
      this.dropHeading();
      this.heading = bad;
    } else if (!PREAMBLE.test(line) && !(this.heading !== undefined && /^\s/.test(text))) {
      // What is indented under a heading is the rest of it, from tcpdump -v.
      this.dropHeading();
      if (isNearlyHex(withoutComment(line))) this.accept();
      this.reject(bad.reason, bad.line);
    }
  }

  /** No dump followed, so it was no heading. */
  private dropHeading(): void {
    if (this.heading !== undefined) this.reject(this.heading.reason, this.heading.line);
    this.heading = undefined;
    this.derived = false;
  }

  /** Returns whether the line belongs to a dump. */
  private readRow(line: string, content: string, number: number): boolean {
    if (content === "*" && this.dump !== undefined) {
      this.dump.repeat(number);
      return true;
    }
    const start = splitRow(/\s/.test(content) ? line : content);
    if (start === undefined) return false;
    if (this.dump === undefined || !this.dump.isContinuedBy(start, this.perhapsPacket !== undefined)) {
      const verdict = looksLikeRow(start);
      if (verdict === "no") return false;
      this.finishDump();
      this.accept();
      this.heading = undefined;
      this.dump = new Dump(number, start, this.fillAllowed);
      this.perhapsPacket = verdict === "perhaps" ? content : undefined;
    } else {
      this.perhapsPacket = undefined;
    }
    this.dump.add(start, number);
    return true;
  }

  private finishDump(): void {
    const { dump, perhapsPacket, derived } = this;
    if (dump === undefined) return;
    this.dump = undefined;
    this.perhapsPacket = undefined;
    this.derived = false;
    this.fillAllowed -= dump.filled;
    if (derived) return;
    const result = perhapsPacket === undefined ? dump.finish() : readHexLine(perhapsPacket);
    if (typeof result === "string") this.reject(result, dump.line);
    else if (result instanceof Uint8Array) this.readPacket(result, dump.line);
    else this.reject(result.reason, result.line);
  }

  private readPacket(bytes: Uint8Array, line: number): void {
    const { ledger } = this;
    this.accept();
    ledger.line = line;
    ledger.beginFrame(bytes.length, bytes.length);
    const linkType = findLinkType(bytes);
    if (linkType !== undefined) this.link.read(linkType, bytes, 0, bytes.length);
    else ledger.add({ kind: "datagram", protocol: protocolOf(bytes), frame: ledger.frame, bytes });
  }

  /** The input is hex, so what was held back is reported. */
  private accept(): void {
    const { doubts } = this;
    if (doubts === undefined) return;
    this.doubts = undefined;
    for (const { reason, line } of doubts) this.reject(reason, line);
  }

  private reject(reason: string, line: number): void {
    const { ledger, doubts } = this;
    if (doubts !== undefined) {
      if (doubts.push({ line, reason }) === CaptureLimit.Problems) this.refuse(doubts[0]);
      return;
    }
    ledger.line = line;
    ledger.beginFrame(0, 0);
    ledger.note(Outcome.Damaged);
    ledger.problem("bad-hex", reason);
  }

  private refuse({ line, reason }: BadLine): never {
    throw new CaptureError(`${NO_CAPTURE}: on line ${line}, ${reason}`);
  }

  private refuseBinary(text: string): void {
    if (this.doubts === undefined || !isBinary(text)) return;
    throw new CaptureError(`${NO_CAPTURE}: it is binary data that does not start as a capture does`);
  }
}
