// A whole program, for what a user gains: the receiving side of a router. It takes a list of datagrams, passes over
// messages that it has seen, and keeps a table with each advertised link's status, metric and validity.

import type { Batch, Codec, Scan } from "routewire";
import { AddressTlvType, MessageTlvType } from "routewire/manet";

/** RFC 7181 §13.3.2: the kind of LINK_METRIC that routes are made from. */
const OUTGOING_NEIGHBOUR = 0x1000;
/** More than a chunk's messages or addresses can be. */
const ROOM = 1 << 17;

interface Link {
  status: number;
  metric: number;
  validity: number;
}

interface Originator {
  sequence: number;
  links: Map<number, Link>;
}

/** Stands for an address in a Map. */
function keyOf(bytes: Uint8Array, at: number, length: number): number {
  let key = length;
  for (let index = 0; index < length; index++) key = (Math.imul(key, 257) + bytes[at + index]) | 0;
  return key >> 2;
}

/** A new router. Each call gives it a batch, and returns the sum of the metrics that it has stored. */
export function receiver(): (codec: Codec, batch: Batch) => number {
  const originators = new Map<number, Originator>();
  const times = { into: new Float64Array(ROOM) };
  const statuses = { into: new Int32Array(ROOM) };
  const metrics = { into: new Int32Array(ROOM), mask: OUTGOING_NEIGHBOUR };

  function receive(scan: Scan): number {
    const { bytes, messages, addresses } = scan;
    const validity = scan.messageTimes(MessageTlvType.VALIDITY_TIME, times);
    const status = scan.addressValues(AddressTlvType.LINK_STATUS, statuses);
    const metric = scan.addressValues(AddressTlvType.LINK_METRIC, metrics);
    let sum = 0;
    for (let message = 0; message < messages.count; message++) {
      if (messages.originatorOffset[message] < 0) continue;
      const length = messages.addressLength[message];
      const name = keyOf(bytes, messages.originatorOffset[message], length);
      const originator = originators.get(name) ?? { sequence: -1, links: new Map<number, Link>() };
      originators.set(name, originator);
      const sequence = messages.sequence[message];
      if (sequence >= 0 && sequence === originator.sequence) continue;
      if (sequence >= 0) originator.sequence = sequence;
      for (let row = messages.addressStart[message]; row < messages.addressEnd[message]; row++) {
        const key = keyOf(addresses.bytes, 16 * row, length);
        let link = originator.links.get(key);
        if (link === undefined) {
          link = { status: -1, metric: -1, validity: Number.NaN };
          originator.links.set(key, link);
        }
        link.status = status[row];
        link.metric = metric[row];
        link.validity = validity[message];
        sum += link.metric;
      }
    }
    return sum;
  }

  return (codec, batch) => {
    let sum = 0;
    for (const scan of codec.scanPackets(batch)) sum += receive(scan);
    return sum;
  };
}
