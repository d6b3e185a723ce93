// The pcapng file: blocks that carry their length at both ends. Each section has its own byte order and its own
// interfaces, and each interface its own link type and clock. Blocks that hold no frame are passed over.

import { align } from "../../common/octets.js";
import type { Walk } from "../layers/layer.js";
import type { Ledger } from "../ledger.js";
import { CaptureLimit } from "../numbers.js";
import { type RecordFormat, read16, read32 } from "./records.js";

const enum Block {
  Section = 0x0a0d0d0a,
  Interface = 1,
  ObsoletePacket = 2,
  SimplePacket = 3,
  EnhancedPacket = 6,
  Journal = 9,
  Custom = 0xbad,
  CustomNoCopy = 0x40000bad,
}

const enum Option {
  End = 0,
  PacketFlags = 2,
  TimeResolution = 9,
  TimeOffset = 14,
}

/** In a packet's flags. */
const CRC_ERROR = 1 << 24;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** The type and the two lengths. */
const FRAMING = 12;

interface Interface {
  linkType: number;
  snapLength: number;
  ticksPerSecond: bigint;
  /** 0 unless a tick is a whole number of nanoseconds. */
  nanosecondsPerTick: number;
  offsetSeconds: number;
}

export function startsPcapng(bytes: Uint8Array): boolean {
  return read32(bytes, 0, true) === Block.Section;
}

/** Whether the 12 octets at `at` have the byte-order magic where a section header has it. */
export function hasByteOrder(bytes: Uint8Array, at: number): boolean {
  return read32(bytes, at + 8, true) === BYTE_ORDER_MAGIC || read32(bytes, at + 8, false) === BYTE_ORDER_MAGIC;
}

export class Pcapng implements RecordFormat {
  readonly part = "a block";
  fault: string | undefined;
  /** The section has a version whose blocks are not known. */
  private skipping = false;
  private littleEndian = true;
  private interfaces: Interface[] = [];

  constructor(
    private readonly ledger: Ledger,
    private readonly walk: Walk,
  ) {}

  read(bytes: Uint8Array, at: number): number {
    if (at + FRAMING > bytes.length) return FRAMING;
    const type = read32(bytes, at, this.littleEndian);
    if (type === Block.Section) {
      if (!hasByteOrder(bytes, at)) return this.giveUp("a section header has no byte-order magic");
      this.littleEndian = read32(bytes, at + 8, true) === BYTE_ORDER_MAGIC;
    }
    const length = read32(bytes, at + 4, this.littleEndian);
    if (length > CaptureLimit.Record) {
      return this.giveUp(`a block claims ${length} octets, over the limit of ${CaptureLimit.Record}`);
    }
    if (length < FRAMING || length % 4 !== 0) return this.giveUp(`a block has the impossible length ${length}`);
    if (at + length > bytes.length) return length;
    const end = at + length - 4;
    if (read32(bytes, end, this.littleEndian) !== length) return this.giveUp("the two lengths of a block differ");
    if (type === Block.Section || !this.skipping) this.readBody(type, bytes, at + 8, end);
    return length;
  }

  private giveUp(reason: string): number {
    this.fault = reason;
    return 0;
  }

  private readBody(type: number, bytes: Uint8Array, at: number, end: number): void {
    switch (type) {
      case Block.EnhancedPacket:
        this.readPacket(read32(bytes, at, this.littleEndian), bytes, at, end);
        break;
      case Block.ObsoletePacket:
        this.readPacket(read16(bytes, at, this.littleEndian), bytes, at, end);
        break;
      case Block.SimplePacket:
        this.readSimplePacket(bytes, at, end);
        break;
      case Block.Section:
        this.readSection(bytes, at, end);
        break;
      case Block.Interface:
        this.readInterface(bytes, at, end);
        break;
      // Wireshark gives these a frame number.
      case Block.Journal:
      case Block.Custom:
      case Block.CustomNoCopy:
        this.ledger.beginFrame(0, 0);
    }
  }

  /** Every version frames its blocks alike, so a reader must go on to the next section that it knows. */
  private readSection(bytes: Uint8Array, at: number, end: number): void {
    const { ledger, littleEndian } = this;
    const major = read16(bytes, at + 4, littleEndian);
    this.interfaces = [];
    this.skipping = major !== 1;
    if (end - at < (this.skipping ? 8 : 16)) this.giveUp("a section header is too short for its fields");
    else if (this.skipping) {
      const version = `${major}.${read16(bytes, at + 6, littleEndian)}`;
      const reason = `a section of an unknown version was skipped, with any frames in it: it is pcapng ${version}`;
      ledger.problem("unsupported", reason, ledger.frame + 1);
    }
  }

  private readInterface(bytes: Uint8Array, at: number, end: number): void {
    const { littleEndian } = this;
    if (end - at < 8) {
      this.giveUp("an interface block is too short for its fields");
      return;
    }
    if (this.interfaces.length === CaptureLimit.Interfaces) {
      this.giveUp(`a section has more than ${CaptureLimit.Interfaces} interfaces`);
      return;
    }
    let ticksPerSecond = 1_000_000n;
    let offsetSeconds = 0;
    for (let option = at + 8; option + 4 <= end; ) {
      const code = read16(bytes, option, littleEndian);
      const length = read16(bytes, option + 2, littleEndian);
      const value = option + 4;
      if (code === Option.End) break;
      if (value + length > end) {
        this.giveUp("an option overruns its interface block");
        return;
      }
      if (code === Option.TimeResolution && length === 1) {
        ticksPerSecond = (bytes[value] & 0x80 ? 2n : 10n) ** BigInt(bytes[value] & 0x7f);
      } else if (code === Option.TimeOffset && length === 8) {
        offsetSeconds = Number(new DataView(bytes.buffer, bytes.byteOffset + value, 8).getBigInt64(0, littleEndian));
      }
      option = value + align(length);
    }
    this.interfaces.push({
      linkType: read16(bytes, at, littleEndian),
      snapLength: read32(bytes, at + 4, littleEndian),
      ticksPerSecond,
      nanosecondsPerTick: 1_000_000_000n % ticksPerSecond === 0n ? 1e9 / Number(ticksPerSecond) : 0,
      offsetSeconds,
    });
  }

  private readPacket(interfaceId: number, bytes: Uint8Array, at: number, end: number): void {
    const { littleEndian } = this;
    const start = at + 20;
    const captured = read32(bytes, at + 12, littleEndian);
    const from = this.beginFrame(interfaceId, captured, read32(bytes, at + 16, littleEndian), end - start);
    if (from === undefined) return;
    this.setTime(from, read32(bytes, at + 4, littleEndian), read32(bytes, at + 8, littleEndian));
    if (this.packetFlags(bytes, start + align(captured), end) & CRC_ERROR) {
      this.ledger.damaged("the frame is marked with a CRC error");
    } else this.walk.link(from.linkType, bytes, start, start + captured);
  }

  private packetFlags(bytes: Uint8Array, options: number, end: number): number {
    const { littleEndian } = this;
    for (let at = options; at + 8 <= end; ) {
      const code = read16(bytes, at, littleEndian);
      const length = read16(bytes, at + 2, littleEndian);
      if (code === Option.End) break;
      if (code === Option.PacketFlags && length === 4) return read32(bytes, at + 4, littleEndian);
      at += 4 + align(length);
    }
    return 0;
  }

  private readSimplePacket(bytes: Uint8Array, at: number, end: number): void {
    const start = at + 4;
    const original = read32(bytes, at, this.littleEndian);
    const captured = Math.min(original, this.interfaces[0]?.snapLength || original);
    const from = this.beginFrame(0, captured, original, end - start);
    if (from === undefined) return;
    this.ledger.timed = false;
    this.walk.link(from.linkType, bytes, start, start + captured);
  }

  /** Counts a frame, and returns its interface unless its block is damaged. */
  private beginFrame(interfaceId: number, captured: number, original: number, room: number): Interface | undefined {
    const { ledger, interfaces } = this;
    ledger.beginFrame(captured, original);
    if (captured > room) ledger.damaged("the frame is longer than the block that holds it");
    else if (interfaceId < interfaces.length) return interfaces[interfaceId];
    else ledger.damaged(`the frame is from interface ${interfaceId}, which its section does not describe`);
    return undefined;
  }

  private setTime(from: Interface, high: number, low: number): void {
    const { ledger } = this;
    ledger.timed = true;
    if (from.nanosecondsPerTick === 0) {
      const ticks = (BigInt(high) << 32n) | BigInt(low);
      ledger.seconds = Number(ticks / from.ticksPerSecond) + from.offsetSeconds;
      ledger.nanoseconds = Number(((ticks % from.ticksPerSecond) * 1_000_000_000n) / from.ticksPerSecond);
      return;
    }
    // Long division of the 64 bits, 48 and then 16, keeps every step exact in a double.
    const divisor = 1e9 / from.nanosecondsPerTick;
    const upper = high * 0x10000 + (low >>> 16);
    const upperQuotient = Math.floor(upper / divisor);
    const lower = (upper - upperQuotient * divisor) * 0x10000 + (low & 0xffff);
    const lowerQuotient = Math.floor(lower / divisor);
    ledger.seconds = upperQuotient * 0x10000 + lowerQuotient + from.offsetSeconds;
    ledger.nanoseconds = ((lower - lowerQuotient * divisor) * from.nanosecondsPerTick) | 0;
  }
}
