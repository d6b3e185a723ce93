// Cuts a file that arrives in chunks into whole records. A record that lies within one chunk is read where it is;
// only one that straddles chunks is copied, once, into a buffer of its own, since views on it are handed out.

import { readUint16, readUint32 } from "../../common/octets.js";
import type { Ledger } from "../ledger.js";

/** A binary file format. */
export interface RecordFormat {
  /** Reads the record at `at` and returns its length. If that reaches past the end, it is how much is needed. */
  read(bytes: Uint8Array, at: number): number;
  /** What is being read, for the message about a cut file. */
  readonly part: string;
}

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

  constructor(
    private readonly format: RecordFormat,
    private readonly ledger: Ledger,
  ) {}

  push(chunk: Uint8Array): void {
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
    this.ledger.stop("file-cut", reason);
  }

  private readRecords(bytes: Uint8Array, start: number): void {
    for (let at = start; at < bytes.length && !this.ledger.stopped; ) {
      const length = this.format.read(bytes, at);
      if (at + length > bytes.length && !this.ledger.stopped) {
        this.partial = new Uint8Array(length);
        this.partial.set(bytes.subarray(at));
        this.filled = bytes.length - at;
      }
      at += length;
    }
  }
}
