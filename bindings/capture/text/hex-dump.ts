// Gathers the rows of one dump. Every offset is checked against the octets so far, so a row that was lost, repeated
// or misread cannot pass unseen. That check also tells whether the offsets are in hex, octal or decimal.

import { concat } from "../../common/concat.js";
import { CaptureLimit } from "../numbers.js";
import { type Row, type RowStart, readRow } from "./hex-row.js";

/** od writes 7 digits, in octal unless told otherwise, or 6 in hex. */
const OD_DIGITS = 7;

export interface BadLine {
  line: number;
  reason: string;
}

/** Where Wireshark has more than the frame to show, it names each source of octets. */
export function isDataSource(text: string): boolean {
  return /^[A-Z].{0,80} \(\d+ bytes?\):$/.test(text);
}

/** Whether such a name is that of Wireshark's own reassembly or decoding of frames that are shown too. */
export function isDerivedSource(name: string): boolean {
  return /^(?!Frame \(|Packet \()[A-Z].{0,80} \(\d+ bytes?\):?$/.test(name);
}

const isZero = (offset: string): boolean => /^0+$/.test(offset);

/** NaN if a digit is not of this radix, where parseInt would stop and give what came before it. */
function offsetIn(offset: string, radix: number): number {
  const digits = radix === 16 ? /^[0-9a-f]+$/i : radix === 10 ? /^[0-9]+$/ : /^[0-7]+$/;
  return digits.test(offset) ? Number.parseInt(offset, radix) : Number.NaN;
}

/**
 * Whether a line that continues no dump is a row of one. "0000 0300 0600" may as well be a packet in 16-bit groups,
 * and is "perhaps" until the next line shows.
 */
export function looksLikeRow({ offset, colon, gap, rest }: RowStart): "yes" | "perhaps" | "no" {
  if (rest === "") return "no";
  const firstGroup = /^[0-9a-f]+(?=\s|$)/i.exec(rest)?.[0];
  if (colon) return firstGroup !== undefined && (offset.length > 2 || /^\S+\s/.test(rest)) ? "yes" : "no";
  if (firstGroup === undefined || offset.length < 3) return "no";
  if (offset.length % 2 !== 0) return offset[0] === "0" ? "yes" : "no";
  // Dumps of a packet's size have offsets that start with a zero, and their rows hold a multiple of eight octets.
  if (!/^0.*[08]$/.test(offset)) return "no";
  const narrower = firstGroup.length < offset.length;
  if (narrower && gap >= 2) return "yes";
  const row = readRow(rest, false);
  // Too long to look into, it still must not be read as a packet with its offset for a start.
  if (typeof row === "string") return rest.length > CaptureLimit.Row && firstGroup.length === 2 ? "yes" : "no";
  if (row.hasText || (firstGroup.length === 2 && (isZero(offset) || row.bytes.length >= 8))) return "yes";
  if (!isZero(offset)) return "no";
  return gap >= 2 && !/\s\s/.test(rest) ? "yes" : "perhaps";
}

export class Dump {
  /** Octets that "*" lines stood for. */
  filled = 0;

  /** Once there is one, further rows are passed over. */
  private fault: BadLine | undefined;
  private readonly parts: Uint8Array[] = [];
  private length = 0;
  private radixes: number[];
  private hasText = false;
  /** The line of a "*" that still waits for its next offset. */
  private star: number | undefined;

  /** `maxFill` bounds what "*" lines may stand for. */
  constructor(
    readonly line: number,
    private readonly first: RowStart,
    private readonly maxFill: number,
  ) {
    this.radixes = first.offset.length === OD_DIGITS ? [8, 10, 16] : [16, 10, 8];
  }

  /** Whether a line is written as this dump's next row would be. With `strict`, its offset must be right as well. */
  isContinuedBy(start: RowStart, strict: boolean): boolean {
    if (isZero(start.offset) || start.colon !== this.first.colon) return false;
    const width = this.first.offset.length;
    const isNext = this.radixes.some((radix) => offsetIn(start.offset, radix) === this.length);
    if (isNext) return start.offset.length >= width;
    if (strict || start.offset.length < width) return false;
    // od and hexdump end with the length on a line of its own.
    if (start.rest === "") return start.offset.length === width && width >= 6 && start.offset[0] === "0";
    return start.offset.length === width && start.gap === this.first.gap;
  }

  /** A "*" says that the row before it repeats up to the next offset. */
  repeat(line: number): void {
    this.star = line;
  }

  add(start: RowStart, line: number): void {
    if (this.fault !== undefined) return;
    const reason = this.moveTo(start.offset) ?? (start.rest === "" ? undefined : this.append(start.rest));
    if (reason !== undefined) this.fault = { reason, line };
  }

  finish(): Uint8Array | BadLine {
    if (this.star !== undefined) this.fault ??= { reason: 'no offset says where the "*" ends', line: this.star };
    return this.fault ?? concat(this.parts);
  }

  private moveTo(offset: string): string | undefined {
    const previous = this.star === undefined ? undefined : this.parts.at(-1);
    this.star = undefined;
    const missing = (radix: number): number => offsetIn(offset, radix) - this.length;
    this.radixes = this.radixes.filter((radix) =>
      previous === undefined ? missing(radix) === 0 : missing(radix) > 0 && missing(radix) % previous.length === 0,
    );
    if (this.radixes.length === 0) {
      if (this.length === 0) return `the dump starts at offset ${offset}, so the start of its packet is missing`;
      return `the offset ${offset} does not follow from the ${this.length} octets before it`;
    }
    if (previous === undefined) return undefined;
    const fill = missing(this.radixes[0]);
    if (this.length + fill > CaptureLimit.Dump || this.filled + fill > this.maxFill) {
      return `the "*" before offset ${offset} stands for more octets than the limit allows`;
    }
    for (let count = fill / previous.length; count > 0; count--) this.parts.push(previous);
    this.filled += fill;
    this.length += fill;
    return undefined;
  }

  private append(rest: string): string | undefined {
    const row = readRow(rest, this.hasText);
    if (typeof row === "string") return row;
    if (this.isInHostOrder(row)) {
      return "the dump shows words in its machine's byte order, which it does not name; use hexdump -C or od -tx1";
    }
    this.hasText ||= row.hasText;
    this.parts.push(row.bytes);
    this.length += row.bytes.length;
    return this.length > CaptureLimit.Dump ? `the dump is longer than the limit of ${CaptureLimit.Dump}` : undefined;
  }

  /** What od and hexdump print when given no format. */
  private isInHostOrder(row: Row): boolean {
    const { colon, offset } = this.first;
    return !colon && row.groupWidth > 2 && (offset.length === OD_DIGITS || offset.length === OD_DIGITS - 1);
  }
}
