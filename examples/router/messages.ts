// The two messages of the example's protocol, as a sender builds them and as a receiver reads them from a scan.
// The HELLO is a much reduced one of NHDP (RFC 6130). The notice is flooded, under a type kept for experiments.

import type { Scan } from "routewire";
import {
  AddressTlvType,
  formatAddress,
  LinkStatus,
  type MessageInit,
  MessageTlvType,
  MessageType,
  packAddresses,
} from "routewire/manet";
import { encodeTimeData, type TimeRange } from "routewire/time";

/** RFC 5444 §6.2 keeps the Message Types from 224 up for experimental use. */
export const NOTICE = 224;

/** In seconds, and eight times as fast as NHDP's defaults. */
export const HELLO_INTERVAL = 0.25;
const HELLO_VALIDITY = 3 * HELLO_INTERVAL;

/** What a router needs of one received message. It owns its data, so it outlives the scan. */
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
  bytes: Uint8Array;
}

export function makeHello(originator: string, neighbours: ReadonlyMap<string, { symmetric: boolean }>): MessageInit {
  const links = Array.from(neighbours, ([address, { symmetric }]) => {
    const status = symmetric ? LinkStatus.SYMMETRIC : LinkStatus.HEARD;
    return { address, tlvs: [{ type: AddressTlvType.LINK_STATUS, value: Uint8Array.of(status) }] };
  });
  return {
    type: MessageType.HELLO,
    originator,
    tlvs: [
      { type: MessageTlvType.INTERVAL_TIME, value: encodeTimeData(HELLO_INTERVAL) },
      { type: MessageTlvType.VALIDITY_TIME, value: encodeTimeData(HELLO_VALIDITY) },
    ],
    blocks: packAddresses(links),
  };
}

export function makeNotice(originator: string, sequence: number, validity: readonly TimeRange[]): MessageInit {
  const tlvs = [{ type: MessageTlvType.VALIDITY_TIME, value: encodeTimeData(validity) }];
  return { type: NOTICE, originator, hopLimit: 255, hopCount: 0, sequence, tlvs };
}

/** The messages of one chunk, in a list for each packet. One with no originator is of no use to this protocol. */
export function readScan(scan: Scan): Received[][] {
  const { bytes, messages, addresses } = scan;
  const intervals = scan.messageTimes(MessageTlvType.INTERVAL_TIME);
  const validities = scan.messageTimes(MessageTlvType.VALIDITY_TIME);
  const status = scan.addressValues(AddressTlvType.LINK_STATUS);

  const packets = Array.from({ length: scan.packets.count }, (): Received[] => []);
  for (let row = 0; row < messages.count; row++) {
    const originator = messages.originatorOffset[row];
    if (originator < 0) continue;
    const length = messages.addressLength[row];
    const links: string[] = [];
    for (let at = messages.addressStart[row]; at < messages.addressEnd[row]; at++) {
      if (status[at] !== LinkStatus.HEARD && status[at] !== LinkStatus.SYMMETRIC) continue;
      links.push(formatAddress(addresses.bytes, 16 * at, length));
    }
    packets[messages.packet[row]].push({
      type: messages.type[row],
      originator: formatAddress(bytes, originator, length),
      sequence: messages.sequence[row],
      hops: messages.hopCount[row] + 1,
      interval: intervals[row],
      validity: validities[row],
      links,
      bytes: bytes.slice(messages.offset[row], messages.offset[row] + messages.length[row]),
    });
  }
  return packets;
}
