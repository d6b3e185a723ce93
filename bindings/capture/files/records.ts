// Cuts a file that arrives in chunks into whole records. A record that lies within one chunk is read where it is;
// only one that straddles chunks is copied, once, into a buffer of its own, since views on it are handed out.

import { readUint16, readUint32 } from "../../common/octets.js";
import type { Ledger } from "../ledger.js";
import { isText, LineEnds, TEXT_WITHIN } from "./transfer.js";

/** A binary file format. */
export interface RecordFormat {
  /**
   * Reads the record at `at` and returns its length. If that reaches past the end, it is how much is needed.
   * `maySlip` says that carriage returns may have been put into the file before it.
   */
  read(bytes: Uint8Array, at: number, maySlip: boolean): number;
  /** What is being read, for the message about a cut file. */
  readonly part: string;
  /** Set once the next record cannot be found. */
  readonly fault: string | undefined;
}

/** No format finds fault with a record before it has this many of its octets. */
const HEADER_SEEN = 12;

export function read16(bytes: Uint8Array, at: number, littleEndian: boolean): number {
  return littleEndian ? bytes[at] | (bytes[at + 1] << 8) : readUint16(bytes, at);
}

export function read32(bytes: Uint8Array, at: number, littleEndian: boolean): number {
  if (!littleEndian) return readUint32(bytes, at);
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

export class RecordSplitter {
  private partial: Uint8Array | undefined;
  private filled = 0;
  /** Where in the file the next record starts. */
  private position = 0;
  private readonly lineEnds = new LineEnds();

  constructor(
    private readonly format: RecordFormat,
    private readonly ledger: Ledger,
  ) {}

  push(chunk: Uint8Array): void {
    if (this.ledger.stopped) return;
    this.lineEnds.watch(chunk);
    let at = 0;
    while (this.partial !== undefined) {
      const record = this.partial;
      const taken = Math.min(record.length - this.filled, chunk.length - at);
      record.set(chunk.subarray(at, at + taken), this.filled);
      this.filled += taken;
      at += taken;
      if (this.filled < record.length) return;
      this.partial = undefined;
      this.readRecords(record, 0);
    }
    this.readRecords(chunk, at);
  }

  end(): void {
    if (this.partial === undefined) return;
    const reason = `the file ends in the middle of ${this.format.part}, after ${this.filled} of its octets`;
    this.ledger.stop("file-cut", reason + this.lineEnds.explain(this.position + this.filled));
  }

  private readRecords(bytes: Uint8Array, start: number): void {
    const { format } = this;
    for (let at = start; at < bytes.length && format.fault === undefined; ) {
      const length = format.read(bytes, at, this.lineEnds.seemChanged(this.position + HEADER_SEEN));
      if (format.fault !== undefined) {
        const cause = isText(bytes.subarray(at, at + HEADER_SEEN))
          ? TEXT_WITHIN
          : this.lineEnds.explain(this.position + HEADER_SEEN);
        this.ledger.stop("file-damaged", `${format.fault}; the rest of the file cannot be read${cause}`);
      } else if (at + length > bytes.length) {
        this.partial = new Uint8Array(length);
        this.partial.set(bytes.subarray(at));
        this.filled = bytes.length - at;
      } else this.position += length;
      at += length;
    }
  }
}
