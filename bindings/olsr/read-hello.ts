import { Fault } from "../../assembly/shared/faults.js";
import { AddressTlvType, LinkStatus, MessageType, Mpr, OtherNeighb } from "../manet/registries.js";
import type { AddressEntry, MessageInit } from "../manet/types.js";
import { MetricBits } from "./metric.js";
import { contains } from "./prefixes.js";
import { octetOf, type Protocol, Reader, received, takeBits } from "./reader.js";
import type { Hello, Metrics, NetworkOptions } from "./types.js";
import { LINK_STATES, NEIGHBOR_STATES, SENDING } from "./values.js";

const OLSR_RULES = "RFC 7181 §15.3.1";

function readMetrics(reader: Reader, entry: AddressEntry): Metrics {
  return {
    linkIn: reader.metric(entry, MetricBits.LinkIn, OLSR_RULES),
    linkOut: reader.metric(entry, MetricBits.LinkOut, OLSR_RULES),
    neighborIn: reader.metric(entry, MetricBits.NeighborIn, OLSR_RULES),
    neighborOut: reader.metric(entry, MetricBits.NeighborOut, OLSR_RULES),
  };
}

/** Adds an address to the list of `hello` that it belongs in. */
function readAddress(reader: Reader, entry: AddressEntry, hello: Hello): void {
  const local = reader.takeValue(entry, "LOCAL_IF", SENDING.length);
  const link = reader.takeValue(entry, "LINK_STATUS", LINK_STATES.length);
  let neighbor = reader.takeValue(entry, "OTHER_NEIGHB", NEIGHBOR_STATES.length);
  const mpr = takeBits(entry, AddressTlvType.MPR);
  const isNeighbor = link !== undefined || neighbor !== undefined;
  if (local !== undefined && isNeighbor) {
    const other = link === undefined ? "OTHER_NEIGHB" : "LINK_STATUS";
    throw reader.invalid(`${reader.nameOf(entry)} has both LOCAL_IF and ${other}`);
  }
  if (mpr !== 0 && link !== LinkStatus.SYMMETRIC) {
    throw reader.invalid(`${reader.nameOf(entry)} has an MPR TLV but no LINK_STATUS of SYMMETRIC`, OLSR_RULES);
  }

  if (local !== undefined) {
    // They mean nothing here, but must not contradict each other on any address that NHDP processes.
    readMetrics(reader, entry);
    hello.interfaces.push(received(entry, { sending: SENDING[local] }));
  } else if (isNeighbor) {
    const metrics = readMetrics(reader, entry);
    reader.dropMetrics(entry, MetricBits.Kinds);
    // RFC 6130 §10.1.1 has a receiver ignore this. olsrd2 sends it with every symmetric link.
    if (link === LinkStatus.SYMMETRIC && neighbor === OtherNeighb.LOST) {
      entry.tlvs.push({ type: AddressTlvType.OTHER_NEIGHB, value: Uint8Array.of(neighbor) });
      neighbor = undefined;
    }
    hello.neighbors.push(
      received(entry, {
        link: link === undefined ? null : LINK_STATES[link],
        neighbor: neighbor === undefined ? null : NEIGHBOR_STATES[neighbor],
        floodingMpr: (mpr & Mpr.FLOODING) !== 0,
        routingMpr: (mpr & Mpr.ROUTING) !== 0,
        metrics,
      }),
    );
  } else {
    hello.otherAddresses.push(received(entry, {}));
  }
}

/** RFC 7181 §15.1: the one address of a router stands for an originator that the header leaves out. */
function originatorOf({ originator, willingness, interfaces, addressLength }: Hello): string | null {
  const isImplied = willingness !== null && interfaces.length === 1 && interfaces[0].prefixLength === 8 * addressLength;
  return originator ?? (isImplied ? interfaces[0].address : null);
}

/**
 * A decoded HELLO as typed data. The rules that depend on the receiver are left to you: that the address length is
 * yours, that neither the originator nor an interface is one of your own addresses, and that the addresses of your
 * receiving interface are not given two metrics of one kind.
 * @throws DecodeError, naming the rule, if RFC 6130 §12.1 or RFC 7181 §15.3.1 has a receiver discard the message.
 */
export function readHello(message: MessageInit, options: NetworkOptions = {}): Hello {
  const protocol: Protocol = {
    name: "HELLO",
    type: MessageType.HELLO,
    fault: Fault.HelloInvalid,
    section: "RFC 6130 §12.1",
  };
  const reader = new Reader(protocol, message, options);
  const { originator: stated = null, hopLimit = 1, hopCount = 0, sequence = null } = reader.header;
  if (hopLimit !== 1) throw reader.invalid(`its hop limit is ${hopLimit} and not 1`);
  if (hopCount !== 0) throw reader.invalid(`its hop count is ${hopCount} and not 0`);
  const willing = reader.takeSingle("MPR_WILLING", 0, OLSR_RULES);
  const hello: Hello = {
    originator: stated,
    sequence,
    ...reader.shared(),
    willingness: willing === undefined ? null : { flooding: octetOf(willing) >> 4, routing: octetOf(willing) & 15 },
    interfaces: [],
    neighbors: [],
    otherAddresses: [],
  };
  for (const entry of reader.addresses) readAddress(reader, entry, hello);

  const originator = originatorOf(hello);
  const own = originator !== null && hello.neighbors.find((entry) => contains(entry, originator, hello.addressLength));
  if (own) {
    const name = own.link === null ? "OTHER_NEIGHB" : "LINK_STATUS";
    throw reader.invalid(`${reader.nameOf(own)} has ${name} but overlaps the originator address`, OLSR_RULES);
  }
  return hello;
}
