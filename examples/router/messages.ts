// The two messages of the example's protocol, as a sender gives them to a writer and as a receiver reads them from a
// scan. The HELLO is a much reduced one of NHDP (RFC 6130). The notice is flooded, under a type kept for experiments.

import type { Scan, Writer } from "routewire";
import { AddressTlvType, formatAddress, LinkStatus, MessageTlvType, MessageType, parseAddress } from "routewire/manet";
import { encodeTimeData, type TimeRange } from "routewire/time";

/** RFC 5444 §6.2 keeps the Message Types from 224 up for experimental use. */
export const NOTICE = 224;

/** In seconds, and eight times as fast as NHDP's defaults. */
export const HELLO_INTERVAL = 0.25;
const HELLO_VALIDITY = 3 * HELLO_INTERVAL;

const HEARD = Uint8Array.of(LinkStatus.HEARD);
const SYMMETRIC = Uint8Array.of(LinkStatus.SYMMETRIC);

/** What a router needs of one received message. */
export interface Received {
  type: number;
  originator: string;
  sequence: number;
  /** How many hops it has come, or 0 if it does not say. */
  hops: number;
  /** In seconds, as they apply at this distance; NaN where the message has none. */
  interval: number;
  validity: number;
  /** The addresses that it reports as heard or symmetric. */
  links: string[];
  /** Where it lies in the scan's bytes. */
  offset: number;
  length: number;
}

export function writeHello(writer: Writer, own: string, neighbours: ReadonlyMap<string, { symmetric: boolean }>): void {
  writer.message({ type: MessageType.HELLO, originator: parseAddress(own) });
  writer.messageTime(MessageTlvType.INTERVAL_TIME, HELLO_INTERVAL);
  writer.messageTime(MessageTlvType.VALIDITY_TIME, HELLO_VALIDITY);
  for (const [address, { symmetric }] of neighbours) {
    writer.address(parseAddress(address));
    writer.attribute(256 * AddressTlvType.LINK_STATUS, symmetric ? SYMMETRIC : HEARD);
  }
}

export function writeNotice(writer: Writer, own: string, sequence: number, validity: readonly TimeRange[]): void {
  writer.message({ type: NOTICE, originator: parseAddress(own), hopLimit: 255, hopCount: 0, sequence });
  writer.tlv(256 * MessageTlvType.VALIDITY_TIME, encodeTimeData(validity));
}

/** The messages of one chunk, in a list for each packet. One with no IPv4 originator is of no use to this protocol. */
export function readScan(scan: Scan): Received[][] {
  const { bytes, messages, addresses } = scan;
  const intervals = scan.messageTimes(MessageTlvType.INTERVAL_TIME);
  const validities = scan.messageTimes(MessageTlvType.VALIDITY_TIME);
  const status = scan.addressValues(AddressTlvType.LINK_STATUS);

  const packets = Array.from({ length: scan.packets.count }, (): Received[] => []);
  for (let row = 0; row < messages.count; row++) {
    const originator = messages.originatorOffset[row];
    if (originator < 0 || messages.addressLength[row] !== 4) continue;
    const links: string[] = [];
    for (let at = messages.addressStart[row]; at < messages.addressEnd[row]; at++) {
      if (status[at] !== LinkStatus.HEARD && status[at] !== LinkStatus.SYMMETRIC) continue;
      links.push(formatAddress(addresses.bytes, 16 * at, 4));
    }
    packets[messages.packet[row]].push({
      type: messages.type[row],
      originator: formatAddress(bytes, originator, 4),
      sequence: messages.sequence[row],
      hops: messages.hopCount[row] + 1,
      interval: intervals[row],
      validity: validities[row],
      links,
      offset: messages.offset[row],
      length: messages.length[row],
    });
  }
  return packets;
}
