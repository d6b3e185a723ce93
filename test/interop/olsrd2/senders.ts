// The ways to turn a HELLO, a TC or a received message into packets. Each instance serves one interface.

import { createWriter } from "routewire";
import { encodeMessage, fillPackets, forwardMessage, listAddresses, parseAddress } from "routewire/manet";
import { makeHello, makeTc } from "routewire/olsr";
import { signMessage } from "routewire/sign";
import { KEY } from "../../sign/support.js";

export const MTU = 1452;

/** The makers split. TCs are signed, which olsrd2 does not check but must forward intact. */
function objects() {
  let sequence = 0;
  function fill(messages) {
    const packets = fillPackets(messages, { mtu: MTU, sequence });
    sequence += packets.length;
    return packets;
  }
  const sign = (part) => signMessage(encodeMessage(part), { key: KEY });
  return {
    hello: (hello) => fill(makeHello(hello, { mtu: MTU, sequence })),
    tc: (tc) => fill(makeTc(tc, { mtu: MTU, sequence, reserve: 47 }).map(sign)),
    forward: (bytes) => fill([forwardMessage(bytes)]),
  };
}

/** The writer lays out every message, and splits the TCs. */
function writing(effort) {
  const writer = createWriter({ mtu: MTU, effort, sequence: 0 });
  const span = ({ type, typeExtension = 0, value }) => [256 * type + typeExtension, value, 0, value.length];
  function flush() {
    const { bytes, offsets, lengths } = writer.flush();
    return Array.from(offsets, (offset, at) => bytes.slice(offset, offset + lengths[at]));
  }
  function write(messages) {
    for (const { tlvs, blocks, originator, ...header } of messages) {
      writer.message({ ...header, originator: parseAddress(originator) });
      for (const tlv of tlvs) writer.tlv(...span(tlv));
      for (const entry of listAddresses({ blocks })) {
        writer.address(parseAddress(entry.address), 0, entry.prefixLength);
        for (const tlv of entry.tlvs) writer.attribute(...span(tlv));
      }
    }
    return flush();
  }
  return {
    // The writer does not repeat LOCAL_IF addresses, so it gets parts that fit in any layout that it chooses.
    hello: (hello) => write(makeHello(hello, { mtu: MTU - 400 })),
    tc: (tc) => write(makeTc({ ...tc, complete: false }, { mtu: 65535 })),
    forward: (bytes) => (writer.forward(bytes, 0, bytes.length) ? flush() : []),
  };
}

export const SENDERS = { objects, fast: () => writing("fast"), smallest: () => writing("smallest") };
