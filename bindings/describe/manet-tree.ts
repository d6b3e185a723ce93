// The tree of an RFC 5444 packet, from the columns of a scan. The columns give the meaning; the bytes are read again
// only to find where each part of an Address Block lies.

import { AddressFlag, MessageSize, PacketFlag, Time } from "../../assembly/shared/wire.js";
import { explainError } from "../codec/errors.js";
import type { Scan } from "../codec/scan.js";
import { readUint16 } from "../common/octets.js";
import { findBadHopCount, isTimeLength } from "../kernel/fallback/time/data.js";
import type { Finding } from "../kernel/verdict.js";
import { addressText, prefixedText } from "../manet/address.js";
import { hopCountOf } from "../manet/times.js";
import { decodeTimeData, type TimeScale, timeAtHop } from "../time/index.js";
import { formatSeconds } from "./duration.js";
import { messageName, type TlvKind, tlvForm } from "./manet-values.js";
import { addFinding, firstRow, type TreeSink } from "./tree.js";
import { count, hexNumber, octetsText } from "./words.js";

/** One value may be shared by 255 addresses, so a long one is not spelled out for each. */
const LONGEST_ATTRIBUTE = 64;
const MOST_RANGES = 8;

const RANGES_IN_VAIN = "so a Time TLV's hop ranges can only give their last time (RFC 5497 §6)";

type TlvTable = Scan["tlvs"] | Scan["packetTlvs"] | Scan["attributes"];

function isTimeTlv(fullType: number, bytes: Uint8Array, at: number, length: number): boolean {
  return (fullType & Time.OtherTypes) === 0 && isTimeLength(length, 1) && findBadHopCount(bytes, at, length) < 0;
}

function timeText(data: Uint8Array, hopCount: number, scale: TimeScale | undefined): string {
  const here = timeAtHop(data, hopCount, scale);
  if (data.length === 1) return `${formatSeconds(here)} (${hexNumber(data[0], 2)})`;
  const ranges = decodeTimeData(data, scale);
  const parts = ranges.slice(0, MOST_RANGES).map(({ maxHops, seconds }, index) => {
    const from = index === 0 ? Math.min(1, maxHops) : ranges[index - 1].maxHops + 1;
    const hops = from === maxHops ? `hop ${from}` : `hops ${from}-${maxHops}`;
    return `${formatSeconds(seconds)} at ${hops}`;
  });
  if (ranges.length > MOST_RANGES) parts.push(`${ranges.length - MOST_RANGES} more`);
  return `${formatSeconds(here)} here (${parts.join(", ")})`;
}

/** The trees of the packets of one scan. */
export class ManetTree {
  private readonly messageTimes: Float64Array[];
  private readonly addressTimes: Float64Array[] = [];
  /** The attributes are stored TLV by TLV. These chain them by address, with 0 for the end and rows counted from 1. */
  private readonly firstAttribute: Int32Array;
  private readonly nextAttribute: Int32Array;
  /** Where the packet in hand begins in `scan.bytes`. */
  private base = 0;
  /** The value of the first Time TLV with hop ranges in the Packet Header or message in hand. */
  private ranges: [start: number, end: number] | undefined = undefined;

  constructor(
    private readonly scan: Scan,
    private readonly scale: TimeScale | undefined,
  ) {
    const { addresses, attributes } = scan;
    this.messageTimes = [scan.messageTimes(0), scan.messageTimes(1)];
    this.firstAttribute = new Int32Array(addresses.count);
    this.nextAttribute = new Int32Array(attributes.count);
    for (let row = attributes.count - 1; row >= 0; row--) {
      this.nextAttribute[row] = this.firstAttribute[attributes.address[row]];
      this.firstAttribute[attributes.address[row]] = row + 1;
    }
  }

  describe(packet: number, findings: readonly Finding[], sink: TreeSink): void {
    const { packets, messages } = this.scan;
    this.base = packets.offset[packet];
    if (findings[0]?.start !== 0) this.header(packet, sink);
    let row = firstRow(messages.packet, messages.count, packet);
    const messagesBefore = (limit: number): void => {
      while (row < messages.count && messages.packet[row] === packet && messages.offset[row] - this.base < limit) {
        this.message(row++, sink);
      }
    };
    for (const finding of findings) {
      messagesBefore(finding.start);
      addFinding(sink, finding, finding.start === 0 ? "packet" : "message");
    }
    messagesBefore(Infinity);
  }

  private header(packet: number, sink: TreeSink): void {
    const { bytes, packets, packetTlvs } = this.scan;
    const sequence = packets.sequence[packet];
    if (sequence >= 0) sink.add(1, "field", "packet sequence", `${sequence}`, 1, 3);
    if ((bytes[this.base] & PacketFlag.HasTlvs) === 0) return;
    this.ranges = undefined;
    let at = this.base + (sequence >= 0 ? 5 : 3);
    let row = firstRow(packetTlvs.packet, packetTlvs.count, packet);
    for (; row < packetTlvs.count && packetTlvs.packet[row] === packet; row++) {
      at = this.addTlv(sink, 1, "packet", packetTlvs, row, at, -1, -1);
    }
    this.warnOfRanges(sink, 1, "a packet has no hop count");
  }

  private message(row: number, sink: TreeSink): void {
    const { bytes, messages, tlvs, timeErrors } = this.scan;
    const start = messages.offset[row];
    const end = start + messages.length[row];
    const addressLength = messages.addressLength[row];
    let at = start + MessageSize.FixedHeader;
    let text = "";
    const field = (size: number, words: string): void => {
      text += `${words}, `;
      at += size;
    };
    if (messages.originatorOffset[row] >= 0) field(addressLength, `from ${addressText(bytes, at, addressLength)}`);
    if (messages.hopLimit[row] >= 0) field(1, `hop limit ${messages.hopLimit[row]}`);
    if (messages.hopCount[row] >= 0) field(1, `hop count ${messages.hopCount[row]}`);
    if (messages.sequence[row] >= 0) field(2, `sequence ${messages.sequence[row]}`);
    const type = messages.type[row];
    sink.add(1, "message", messageName(type), `${text}${end - start} octets`, start - this.base, end - this.base);

    at += 2;
    this.ranges = undefined;
    for (let tlv = messages.tlvStart[row]; tlv < messages.tlvEnd[row]; tlv++) {
      at = this.addTlv(sink, 2, "message", tlvs, tlv, at, row, type);
    }
    for (let address = messages.addressStart[row]; at < end; ) {
      const addressCount = bytes[at];
      at = this.block(sink, at, address, addressLength, type);
      address += addressCount;
    }
    if (messages.hopCount[row] < 0) this.warnOfRanges(sink, 2, "the message has no hop count");
    let fault = firstRow(timeErrors.message, timeErrors.count, row);
    for (; fault < timeErrors.count && timeErrors.message[fault] === row; fault++) {
      const offset = timeErrors.offset[fault];
      const rule = `${explainError(timeErrors.code[fault])}, at offset ${offset}`;
      sink.add(2, "warning", "warning", rule, offset, Math.min(offset + 1, end - this.base));
    }
  }

  /** One warning serves all the TLVs, since one of them may stand under 255 addresses. */
  private warnOfRanges(sink: TreeSink, depth: number, cause: string): void {
    if (this.ranges === undefined) return;
    const [start, end] = this.ranges;
    sink.add(depth, "warning", "warning", `${cause}, ${RANGES_IN_VAIN}, at offset ${start}`, start, end);
  }

  /** Adds an Address Block whose first address is at `firstAddress`, and returns where its TLV Block ends. */
  private block(sink: TreeSink, start: number, firstAddress: number, length: number, messageType: number): number {
    const { base } = this;
    const { bytes, addresses, attributes } = this.scan;
    const [total, flags] = [bytes[start], bytes[start + 1]];
    let at = start + 2;
    const head = flags & AddressFlag.HasHead ? bytes[at++] : 0;
    const headAt = at - base;
    at += head;
    const tail = flags & AddressFlag.AnyTail ? bytes[at++] : 0;
    const tailAt = at - base;
    const midsAt = tailAt + (flags & AddressFlag.HasFullTail ? tail : 0);
    const mid = length - head - tail;
    const prefixesAt = midsAt + total * mid;
    const prefixStep = flags & AddressFlag.HasMultiPrefix ? 1 : 0;
    const tlvsAt = base + prefixesAt + (flags & AddressFlag.AnyPrefix ? 1 + prefixStep * (total - 1) : 0);
    const end = tlvsAt + 2 + readUint16(bytes, tlvsAt);
    sink.add(2, "group", "address block", count(total, "address", "addresses"), start - base, end - base);

    for (let index = 0; index < total; index++) {
      const row = firstAddress + index;
      const text = prefixedText(addresses.bytes, 16 * row, length, addresses.prefixLength[row]);
      sink.add(3, "address", text, "", midsAt + index * mid, midsAt + (index + 1) * mid);
      sink.also(headAt, headAt + head);
      sink.also(tailAt, midsAt);
      if (flags & AddressFlag.AnyPrefix)
        sink.also(prefixesAt + index * prefixStep, prefixesAt + index * prefixStep + 1);
      for (let next = this.firstAttribute[row]; next !== 0; next = this.nextAttribute[next - 1]) {
        // A TLV with no value has no share to point at, so it points at the last octet of its header.
        const from = attributes.offset[next - 1] - (attributes.length[next - 1] === 0 ? 1 : 0);
        this.addTlv(sink, 4, "address", attributes, next - 1, from, row, messageType);
      }
    }
    return end;
  }

  /** The receiver's hop count if this is a Time TLV from which its message or address has a time; otherwise 0. */
  private hopCountFor(kind: TlvKind, fullType: number, owner: number): number {
    if (kind === "packet" || fullType & Time.OtherTypes) return 0;
    const { scan } = this;
    const type = fullType >> 8;
    if (kind === "address") this.addressTimes[type] ??= scan.addressTimes(type);
    if (Number.isNaN((kind === "address" ? this.addressTimes : this.messageTimes)[type][owner])) return 0;
    const field = scan.messages.hopCount[kind === "address" ? scan.addresses.message[owner] : owner];
    return hopCountOf({ hopCount: field < 0 ? undefined : field });
  }

  /** Adds the TLV in `row` of `table` as the octets from `start` to its value's end, and returns that end. */
  private addTlv(
    sink: TreeSink,
    depth: number,
    kind: TlvKind,
    table: TlvTable,
    row: number,
    start: number,
    owner: number,
    messageType: number,
  ): number {
    const { bytes } = this.scan;
    const [at, length] = [table.offset[row], table.length[row]];
    const form = tlvForm(kind, table.fullType[row], messageType);
    const hopCount = this.hopCountFor(kind, table.fullType[row], owner);
    // RFC 5497 speaks of Time TLVs in a Packet Header but registers none, so the scan has not checked those.
    const isTime = kind === "packet" ? isTimeTlv(table.fullType[row], bytes, at, length) : hopCount !== 0;
    if (isTime && length > 1) this.ranges ??= [at - this.base, at + length - this.base];
    let text =
      hopCount === 0
        ? form.words?.(bytes, at, length)
        : timeText(bytes.subarray(at, at + length), hopCount, this.scale);
    text ??= length === 0 ? "" : octetsText(bytes, at, at + length, kind === "address" ? LONGEST_ATTRIBUTE : Infinity);
    sink.add(depth, "field", form.name, text, start - this.base, at + length - this.base);
    return at + length;
  }
}
