import { checkFlag, checkInteger, checkOptions, show } from "../common/arguments.js";
import { buildMessage } from "../manet/decode.js";
import { encodeMessage } from "../manet/encode.js";
import { AddressTlvType, MessageTlvType, MessageType, Mpr } from "../manet/registries.js";
import type { Message, Tlv } from "../manet/types.js";
import { addBits, Maker, octetTlv, required, SHARED_FIELDS } from "./maker.js";
import { MetricBits } from "./metric.js";
import { readHello } from "./read-hello.js";
import type { HelloInit, HelloNeighborInit, MakeOptions, Willingness } from "./types.js";
import { LINK_STATES, NEIGHBOR_STATES, SENDING } from "./values.js";

/** RFC 7181 §5.6.2. */
const WILL_DEFAULT = 7;

function namedTlv(type: number, names: readonly unknown[], name: unknown, field: string): Tlv {
  if (names.includes(name)) return octetTlv(type, names.indexOf(name));
  throw new RangeError(`${field} must be ${names.map(show).join(" or ")}, not ${show(name)}`);
}

function willingTlv(willingness: Willingness): Tlv {
  const { flooding, routing } = checkOptions(willingness, ["flooding", "routing"], "hello.willingness");
  checkInteger(flooding, "hello.willingness.flooding", 0, 15);
  checkInteger(routing, "hello.willingness.routing", 0, 15);
  return octetTlv(MessageTlvType.MPR_WILLING, (flooding << 4) | routing);
}

function describeNeighbor(maker: Maker, entry: HelloNeighborInit, tlvs: Tlv[], isOlsr: boolean): void {
  const { link = null, neighbor = null, metrics = {} } = entry;
  if (link === null && neighbor === null) throw new TypeError(" must have a link or a neighbor");
  if (link !== null) tlvs.push(namedTlv(AddressTlvType.LINK_STATUS, LINK_STATES, link, ".link"));
  if (neighbor !== null) tlvs.push(namedTlv(AddressTlvType.OTHER_NEIGHB, NEIGHBOR_STATES, neighbor, ".neighbor"));
  const flooding = checkFlag(entry.floodingMpr, ".floodingMpr") ? Mpr.FLOODING : 0;
  const routing = checkFlag(entry.routingMpr, ".routingMpr") ? Mpr.ROUTING : 0;
  addBits(tlvs, AddressTlvType.MPR, flooding | routing);

  checkOptions(metrics, ["linkIn", "linkOut", "neighborIn", "neighborOut"], ".metrics");
  if (isOlsr && (link === "heard" || link === "symmetric")) {
    required(metrics.linkIn, ".metrics.linkIn", "without it the neighbour cannot route over the link");
  }
  maker.addMetric(tlvs, MetricBits.LinkIn, metrics.linkIn ?? null, ".metrics.linkIn");
  maker.addMetric(tlvs, MetricBits.LinkOut, metrics.linkOut ?? null, ".metrics.linkOut");
  maker.addMetric(tlvs, MetricBits.NeighborIn, metrics.neighborIn ?? null, ".metrics.neighborIn");
  maker.addMetric(tlvs, MetricBits.NeighborOut, metrics.neighborOut ?? null, ".metrics.neighborOut");
}

/** RFC 6130 §11.1: every part has all the local addresses, which are the draft's first `count`. */
function splitHello(maker: Maker, count: number): Message[] {
  const { draft, room } = maker;
  const [own, ...excess] = maker.split({ ...draft, blocks: draft.blocks.slice(0, count) });
  if (excess.length > 0) {
    throw new RangeError(
      `hello.interfaces must all be in every HELLO (RFC 6130 §11.1), but do not fit the ${room} octets that options.mtu leaves`,
    );
  }
  const ownBytes = encodeMessage(own);
  const held = ownBytes.length - encodeMessage({ ...draft, blocks: [] }).length;
  const parts = maker.split({ ...draft, blocks: draft.blocks.slice(count) }, room - held);
  for (const part of parts) part.blocks = buildMessage(ownBytes).blocks.concat(part.blocks);
  return parts;
}

/**
 * The messages for a HELLO: one if it fits the MTU, and otherwise several, each with all the `interfaces` and a share
 * of the other addresses. Send each in a packet of its own, or through `fillPackets`.
 * @throws RangeError or TypeError, naming the field at fault or the rule by which a receiver would discard it.
 */
export function makeHello(hello: HelloInit, options: MakeOptions = {}): Message[] {
  checkOptions(hello, [...SHARED_FIELDS, "willingness", "interfaces", "neighbors"], "hello");
  required(hello.originator, "hello.originator", "OLSRv2 knows a router by it");
  const maker = new Maker("hello", MessageType.HELLO, hello, options);
  const { willingness = { flooding: WILL_DEFAULT, routing: WILL_DEFAULT } } = hello;
  if (willingness !== null) maker.draft.tlvs.push(willingTlv(willingness));
  maker.addAddresses(hello.interfaces, "interfaces", ["sending"], ({ sending }, tlvs) => {
    tlvs.push(namedTlv(AddressTlvType.LOCAL_IF, SENDING, sending, ".sending"));
  });
  const interfaces = maker.draft.blocks.length;
  const fields = ["link", "neighbor", "floodingMpr", "routingMpr", "metrics"] as const;
  maker.addAddresses(hello.neighbors, "neighbors", fields, (entry, tlvs) => {
    describeNeighbor(maker, entry, tlvs, willingness !== null);
  });
  maker.finish(readHello);
  return maker.whole() ?? splitHello(maker, interfaces);
}
