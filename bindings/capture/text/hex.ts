// Hex text, a line at a time. A line is a packet, a row of a dump, part of a literal in source code, part of olsrd2's
// log, something that a terminal shows between packets, or a problem. Each of those has its own file: this one tells
// them apart, and ends one before the next begins.

import { CaptureError } from "../capture-error.js";
import { Prologue } from "../files/transfer.js";
import type { Walk } from "../layers/layer.js";
import type { Ledger } from "../ledger.js";
import { CaptureLimit } from "../numbers.js";
import { Dump, isDataSource, isDerivedSource, looksLikeRow } from "./hex-dump.js";
import { readHexLine, withoutComment } from "./hex-line.js";
import { splitRow } from "./hex-row.js";
import { type Line, LineDecoder } from "./lines.js";
import { Olsrd2Log, unwrapSyslog } from "./olsrd2.js";
import { NO_CAPTURE, Packets } from "./packets.js";
import { SourceCode } from "./source-code.js";
import { Heading, holdsHex, indentOf, isChatter, isTimed, startsHeading } from "./terminal.js";

/** How much of a line is looked at to tell what kind of input this is. */
const SAMPLE = 256;
/** What "*" lines may stand for, in octets for each character read, so that small text cannot ask for gigabytes. */
const FILL_PER_CHARACTER = 64;

/** What xxd and olsrd2 write for a terminal. */
const COLOUR = /\p{Cc}\[[\d;]*m/gu;
/** A line of the system's log, from any program. */
const SYSLOG_TIME = /^(?:[A-Z][a-z]{2} ){1,2}[ \d]?\d \d\d:\d\d:\d\d /;

/** Control codes that no text has; colour starts with an escape. */
function isBinary(sample: string): boolean {
  return /[^\t-\r -\uffff]/.test(sample.replaceAll("\x1b", ""));
}

/** A slip or two in what is otherwise hex. */
function isNearlyHex(text: string): boolean {
  return /^(0x)?[0-9a-f]{2}/i.test(text) && text.slice(0, SAMPLE).replace(/0x|[0-9a-f\s,:]/gi, "").length <= 2;
}

interface OpenDump {
  rows: Dump;
  indent: number;
  style: "tcpdump" | "olsrd2" | undefined;
  /** Its only row so far, if that may be a packet instead. */
  perhapsPacket: string | undefined;
}

export class HexText {
  private readonly lines = new LineDecoder(CaptureLimit.Line);
  private readonly prologue = new Prologue();
  private readonly packets: Packets;
  private readonly code: SourceCode;
  private readonly log: Olsrd2Log;
  private sampled = false;
  private hasText = false;
  /** The first line that was passed over. */
  private chatter: number | undefined;
  private dump: OpenDump | undefined;
  private heading: Heading | undefined;
  /** Wireshark's name for the dump that must follow. */
  private caption: { text: string; line: number; reason: string } | undefined;
  private fillAllowed: number = CaptureLimit.Dump;

  constructor(
    private readonly ledger: Ledger,
    walk: Walk,
  ) {
    this.packets = new Packets(ledger, walk);
    this.code = new SourceCode(this.packets);
    this.log = new Olsrd2Log(this.packets);
  }

  push(chunk: Uint8Array): void {
    if (this.ledger.stopped) return;
    this.prologue.keep(chunk);
    for (const line of this.lines.push(chunk)) this.read(line);
    // Binary data may never end its first line.
    const { unfinished } = this.lines;
    if (this.sampled || this.packets.accepted || unfinished.length < SAMPLE) return;
    this.sampled = true;
    this.checkBinary(unfinished, 0);
  }

  end(): void {
    const { packets, chatter } = this;
    for (const line of this.lines.end()) this.read(line);
    if (!this.ledger.stopped) {
      this.code.end();
      this.finishAll();
      if (!packets.accepted && this.log.seen) {
        const cure = "to have them logged, run it with --set log.debug=rfc5444_r --set log.debug=rfc5444_w";
        throw new CaptureError(`the input is a log of olsrd2 with no packets in it; ${cure}`);
      }
      packets.end();
      if (!packets.accepted && chatter !== undefined) {
        throw new CaptureError(`${NO_CAPTURE}: from line ${chatter} on, it has only prompts and messages`);
      }
    }
    this.ledger.line = undefined;
  }

  private read({ number, text: coloured, tooLong }: Line): void {
    if (this.ledger.stopped) return;
    // A terminal shows Ctrl-C wherever the output had got to, and a web page turns spaces into no-break ones.
    const text = coloured.replace(COLOUR, "").replace(/^\^C/, "").replaceAll("\u00a0", " ");
    this.sampled = false;
    this.fillAllowed += FILL_PER_CHARACTER * text.length;
    const line = text.trim();
    // DOS ends a text file with Ctrl-Z.
    if (line === "\x1a") return;
    this.checkBinary(coloured, number);
    if (this.ledger.stopped) return;
    this.hasText ||= line !== "";
    if (tooLong) {
      this.code.end();
      this.finishAll();
      this.packets.reject(`the line is longer than ${CaptureLimit.Line} characters`, number);
      return;
    }
    const indent = indentOf(text);
    for (const part of unwrapSyslog(line) ?? [line]) {
      let rest = this.code.resume(part.trim(), number);
      while (rest !== undefined && !this.ledger.stopped) rest = this.readLine(rest, indent, number);
    }
  }

  /** Returns what is still to be read of the line, if anything. */
  private readLine(line: string, indent: number, number: number): string | undefined {
    const { packets, code, log } = this;
    const content = withoutComment(line);
    if (content === "") {
      packets.unwrap();
      if (line !== "") code.remark(line);
      return undefined;
    }
    if (!isTimed(line) && this.readRow(line, content, indent, number)) return undefined;
    this.finishDump();
    const header = log.header(line);
    if (header !== null) {
      this.finishAll();
      return log.begin(header);
    }
    if (log.isTree(line)) return undefined;
    if (!isDataSource(line) && this.heading?.take(line, indent)) return undefined;

    // What is typed at Python's prompt may be a literal too.
    const typed = line.replace(/^>>> /, "");
    if (code.startsOn(typed)) {
      this.finishAll();
      code.start(typed, number);
      return typed.startsWith("/*") ? code.resume(typed.slice(2), number) : undefined;
    }
    const bytes = readHexLine(content);
    if (typeof bytes === "string") this.readOther(line, indent, number, bytes);
    else {
      this.finishAll();
      packets.addLine(bytes, number);
    }
    return undefined;
  }

  /** `reason` says why the line is not hex. */
  private readOther(line: string, indent: number, number: number, reason: string): void {
    const { packets } = this;
    packets.unwrap();
    if (isDataSource(line)) {
      this.dropCaption();
      this.caption = { text: line, line: number, reason };
      return;
    }
    const isSlip = isNearlyHex(withoutComment(line));
    const isLog = (this.log.seen || SYSLOG_TIME.test(line)) && !isSlip && !holdsHex(line);
    if ((isLog && !isTimed(line)) || isChatter(line)) {
      this.endHeading();
      this.chatter ??= number;
    } else if (startsHeading(line)) {
      this.finishAll();
      this.heading = new Heading(packets, line, indent, number, reason);
    } else {
      this.finishAll();
      if (isSlip) packets.accept();
      packets.reject(reason, number);
    }
  }

  /** Returns whether the line belongs to a dump. */
  private readRow(line: string, content: string, indent: number, number: number): boolean {
    let { dump } = this;
    if (content === "*" && dump !== undefined) {
      dump.rows.repeat(number);
      return true;
    }
    const start = splitRow(/\s/.test(content) ? line : content);
    if (start === undefined) return false;
    if (dump === undefined || !dump.rows.isContinuedBy(start, dump.perhapsPacket !== undefined)) {
      const verdict = looksLikeRow(start);
      if (verdict === "no") return false;
      this.finishDump();
      this.packets.unwrap();
      const digits = start.rest.slice(0, SAMPLE).replace(/\s/g, "").toLowerCase();
      if (Number(start.offset) === 0 && this.packets.isCaptureFile(digits, number)) return true;
      const style = /^0x\w{4}:/.test(line) ? "tcpdump" : /^\w{4}: /.test(line) ? "olsrd2" : undefined;
      const rows = new Dump(number, start, this.fillAllowed);
      dump = { rows, indent, style, perhapsPacket: verdict === "perhaps" ? content : undefined };
      this.dump = dump;
      this.packets.accept();
    } else {
      dump.perhapsPacket = undefined;
    }
    dump.rows.add(start, number);
    return true;
  }

  private finishDump(): void {
    const { dump, caption, heading, packets } = this;
    if (dump === undefined) return;
    const { rows, indent, style, perhapsPacket } = dump;
    this.dump = undefined;
    this.caption = undefined;
    this.fillAllowed -= rows.filled;
    if (caption !== undefined && isDerivedSource(caption.text)) return;
    const result = perhapsPacket === undefined ? rows.finish() : readHexLine(perhapsPacket);
    if (!(result instanceof Uint8Array)) {
      // tcpdump may go on decoding in the last row of a field's dump.
      if (style === "tcpdump" && heading?.isDeep(indent)) return;
      this.heading = undefined;
      if (typeof result === "string") packets.reject(result, rows.line);
      else packets.reject(result.reason, result.line);
    } else if (heading !== undefined) {
      if (heading.takeDump(result, rows.line, indent, style === "tcpdump")) this.heading = undefined;
    } else if (perhapsPacket !== undefined) packets.addLine(result, rows.line);
    else if (style !== "olsrd2" || !this.log.takeDump(result, rows.line)) {
      this.log.end();
      packets.addDump(result, rows.line, caption !== undefined);
    }
  }

  /** No dump followed, so it was no caption. */
  private dropCaption(): void {
    if (this.caption !== undefined) this.packets.reject(this.caption.reason, this.caption.line);
    this.caption = undefined;
  }

  private endHeading(): void {
    this.heading?.end();
    this.heading = undefined;
    this.dropCaption();
  }

  private finishAll(): void {
    this.finishDump();
    this.endHeading();
    this.log.end();
  }

  /** Binary data is refused while there has been no hex, and a capture file's header at any time. */
  private checkBinary(line: string, number: number): void {
    const sample = line.slice(0, SAMPLE);
    if (!isBinary(sample)) return;
    const damage = this.prologue.diagnose(sample, this.lines.isUtf16, this.hasText);
    if (damage !== undefined) {
      if (this.packets.accepted) this.finishAll();
      this.packets.giveUp(`is a damaged capture file: ${damage}`, number);
    } else if (!this.packets.accepted) {
      throw new CaptureError(`${NO_CAPTURE}: it is binary data that does not start as a capture does`);
    }
  }
}
