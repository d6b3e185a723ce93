// The marks that a transfer meant for text leaves on a capture, and what to tell the user about each. Nothing is
// repaired: most of this damage cannot be undone for certain.

import { concat } from "../../common/concat.js";
import { copyBytes, toHex } from "../../common/octets.js";

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

const CRLF =
  "its line ends were turned into CRLF, as by ssh -t, docker -t or FTP in text mode; " +
  "capture or copy it again with no terminal (ssh -T) and in binary mode";
const KEEP_APART = "keep the capturing program's messages apart from its output (no 2>&1, no ssh -t)";
export const TEXT_WITHIN = `. There is text in the capture at this point; ${KEEP_APART}`;
export const DUMPED_FILE =
  "a hex dump of a capture file, not of packets; undo that with xxd -r (xxd -r -p if it has no offsets), " +
  "or use the file itself";

export function isText(bytes: Uint8Array): boolean {
  return bytes.every((octet) => (octet >= 0x20 && octet < 0x7f) || octet === LINE_FEED || octet === CARRIAGE_RETURN);
}

/** Watches a binary file until its first line feed with no carriage return before it. A sound file soon has one. */
export class LineEnds {
  private length = 0;
  private last = 0;
  private firstPair = Number.POSITIVE_INFINITY;
  private firstBare = Number.POSITIVE_INFINITY;

  watch(chunk: Uint8Array): void {
    if (this.firstBare < this.length || chunk.length === 0) return;
    for (let at = chunk.indexOf(LINE_FEED); at >= 0; at = chunk.indexOf(LINE_FEED, at + 1)) {
      if ((at === 0 ? this.last : chunk[at - 1]) !== CARRIAGE_RETURN) {
        this.firstBare = this.length + at;
        break;
      }
      this.firstPair = Math.min(this.firstPair, this.length + at);
    }
    this.last = chunk[chunk.length - 1];
    this.length += chunk.length;
  }

  /** Whether the first `length` octets have line feeds, and a carriage return before each. */
  seemChanged(length: number): boolean {
    return this.firstPair < length && this.firstBare >= length;
  }

  /** What to add to the report of a fault that was found in the first `length` octets. */
  explain(length: number): string {
    if (!this.seemChanged(length)) return "";
    return `. Frames past octet ${this.firstPair - 1} may be wrong too, for it seems that ${CRLF}`;
  }
}

/** The magic number of pcap with its version, or that of pcapng with its byte-order magic, in hex. */
const FILE_START = /(?:d4c3|4d3c|34cd)b2a102000400|a1b2(?:c3d4|3c4d|cd34)00020004|0a0d0d0a.{8}(?:4d3c2b1a|1a2b3c4d)/;
/** The same in the 16-bit or 32-bit words of a little-endian machine, pcapng in a row of 8, and the start of gzip. */
const OTHER_STARTS = /^(?:(?:c3d4|3c4d)a1b20002|a1b2(?:c3d4|3c4d)00040002|0d0a0a0d.{8}3c4d1a2b|0a0d0d0a.{8}$|1f8b08)/;

/** Whether these hex digits, in lower case, are the start of a capture file. */
export function spellsCaptureFile(digits: string): boolean {
  return digits.search(FILE_START) === 0 || OTHER_STARTS.test(digits);
}

/** These parts of the two file headers are ASCII, so they come through any decoding as text. */
const PCAP_VERSIONS = ["\x02\0\x04\0\0\0\0\0", "\0\x02\0\x04\0\0\0\0"];
const BYTE_ORDERS = ["\0\0M<+", "+<M\0\x01"];
/** How much of a text is kept, to tell where a capture in it starts. */
const KEPT = 65536;

/** The start of an input that is being read as text, and may turn out to be a damaged capture. */
export class Prologue {
  private readonly parts: Uint8Array[] = [];
  private length = 0;

  keep(chunk: Uint8Array): void {
    const taken = Math.min(chunk.length, KEPT - this.length);
    if (taken > 0) this.parts.push(copyBytes(chunk, 0, taken));
    this.length += taken;
  }

  /** If `line` holds the header of a capture file, says what happened to that file. `afterText`: it is not the first. */
  diagnose(line: string, isUtf16: boolean, afterText: boolean): string | undefined {
    const isPcapng = BYTE_ORDERS.some((magic) => line.includes(magic));
    if (!isPcapng && !PCAP_VERSIONS.some((version) => line.includes(version))) return undefined;
    const asBinary = "write it with the capturing program's -w, or redirect in cmd.exe, and copy it as binary";
    if (isUtf16) return `it was saved as UTF-16 text, as by PowerShell's >, which cannot be undone; ${asBinary}`;

    // How much has come after the header depends on the chunks, so it must play no part.
    const kept = toHex(concat(this.parts));
    const mark = kept.search(/020004000{8}|000200040{8}|4d3c2b|2b3c4d/);
    const digits = kept.slice(0, mark < 0 ? undefined : mark + 8);
    const start = digits.search(FILE_START) / 2;
    const hasCrlf = isPcapng && /0d0a0d(?:0d|0d0d|0a0d)0a.{8}(?:4d3c2b1a|1a2b3c4d)/.test(digits);
    if (!hasCrlf && start > 0 && Number.isInteger(start)) {
      return `there is text before the capture; take it off with tail -c +${start + 1}, and ${KEEP_APART}`;
    }
    const before = afterText ? "there is text before the capture, and " : "";
    if (hasCrlf) return before + CRLF;
    if (isPcapng && /0a0d0a.{8}(?:4d3c2b1a|1a2b3c4d)/.test(digits)) {
      return `${before}its CRLF line ends were turned into LF, as by FTP in text mode or git; copy it again as binary`;
    }
    if (afterText) return `there is text before the capture; ${KEEP_APART}`;
    return `it was saved as text in another encoding, as by PowerShell's > or an editor; ${asBinary}`;
  }
}
