// The classic pcap file: a 24-octet header whose magic number gives the byte order and the unit of time, then records.

import type { Walk } from "../layers/layer.js";
import type { Ledger } from "../ledger.js";
import { CaptureLimit, PcapMagic } from "../numbers.js";
import { type RecordFormat, read16, read32 } from "./records.js";

const FILE_HEADER_LENGTH = 24;
const YEAR = 365 * 86400;

function isMagic(magic: number): boolean {
  return magic === PcapMagic.Microseconds || magic === PcapMagic.Nanoseconds || magic === PcapMagic.Modified;
}

export function startsPcap(bytes: Uint8Array, at: number): boolean {
  return isMagic(read32(bytes, at, true)) || isMagic(read32(bytes, at, false));
}

export class Pcap implements RecordFormat {
  part = "its header";
  fault: string | undefined;
  private littleEndian = true;
  private nanosecondsPerUnit = 1;
  /** 0 until the file's header has been read. */
  private recordHeaderLength = 0;
  private linkType = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly walk: Walk,
  ) {}

  read(bytes: Uint8Array, at: number, maySlip: boolean): number {
    const { ledger, littleEndian, recordHeaderLength } = this;
    if (recordHeaderLength === 0) return this.readFileHeader(bytes, at);
    if (at + recordHeaderLength > bytes.length) return recordHeaderLength;

    const seconds = read32(bytes, at, littleEndian);
    // Files joined with cat, or `tcpdump -w -` run twice into one pipe.
    if (this.startsAgain(bytes, at)) return this.readFileHeader(bytes, at);

    const captured = read32(bytes, at + 8, littleEndian);
    if (captured > CaptureLimit.Record) {
      this.fault = `a record claims ${captured} octets, over the limit of ${CaptureLimit.Record}`;
      return 0;
    }
    // Read one octet early, a length is 256 times too large. It could lead to a later record, and lose those between.
    if (maySlip && captured % 256 === 0 && ledger.frame > 0 && Math.abs(seconds - ledger.seconds) > YEAR) {
      this.fault = "a record does not start where the one before it ends";
      return 0;
    }
    const start = at + recordHeaderLength;
    if (start + captured <= bytes.length) {
      const nanoseconds = read32(bytes, at + 4, littleEndian) * this.nanosecondsPerUnit;
      const carry = nanoseconds < 1e9 ? 0 : Math.floor(nanoseconds / 1e9);
      ledger.beginFrame(captured, read32(bytes, at + 12, littleEndian));
      ledger.timed = true;
      ledger.seconds = seconds + carry;
      ledger.nanoseconds = (nanoseconds - carry * 1e9) | 0;
      this.walk.link(this.linkType, bytes, start, start + captured);
    }
    return recordHeaderLength + captured;
  }

  /** Read as a time, a magic number is a second in 1998, 2011 or after 2054, so the version must follow it too. */
  private startsAgain(bytes: Uint8Array, at: number): boolean {
    if (bytes[at + 4] + bytes[at + 5] !== 2 || !startsPcap(bytes, at)) return false;
    const littleEndian = isMagic(read32(bytes, at, true));
    return read16(bytes, at + 4, littleEndian) === 2 && read16(bytes, at + 6, littleEndian) === 4;
  }

  private readFileHeader(bytes: Uint8Array, at: number): number {
    if (at + FILE_HEADER_LENGTH > bytes.length) return FILE_HEADER_LENGTH;
    this.littleEndian = isMagic(read32(bytes, at, true));
    const magic = read32(bytes, at, this.littleEndian);
    const version = read16(bytes, at + 4, this.littleEndian);
    if (version !== 2) this.fault = `the file is pcap version ${version}, and only 2 is known`;
    this.nanosecondsPerUnit = magic === PcapMagic.Nanoseconds ? 1 : 1000;
    this.recordHeaderLength = magic === PcapMagic.Modified ? 24 : 16;
    // The upper half may tell of a checksum after each frame, which the IP lengths leave out anyway.
    this.linkType = read32(bytes, at + 20, this.littleEndian) & 0xffff;
    this.part = "a record";
    return FILE_HEADER_LENGTH;
  }
}
