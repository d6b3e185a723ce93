// Checks how a datagram is said to have travelled, and fills in what was left out.

import { checkInteger, show } from "../../common/arguments.js";
import { parseAddress } from "../../manet/address.js";
import { IpProtocol, Port } from "../numbers.js";
import type { Datagram } from "../types.js";

export interface Route {
  protocol: IpProtocol;
  source: Uint8Array;
  destination: Uint8Array;
  sourcePort: number;
  destinationPort: number;
}

/** By address length: addresses kept for documentation, and LL-MANET-Routers (RFC 5498 §5). */
const DEFAULTS = {
  4: { source: "192.0.2.1", forces: "192.0.2.2", manet: "224.0.0.109" },
  16: { source: "2001:db8::1", forces: "2001:db8::2", manet: "ff02::6d" },
} as const;

const enum ForcesType {
  EventNotification = 0x05,
  PacketRedirect = 0x06,
  Heartbeat = 0x0f,
}

/** The channel that RFC 5811 §4.2.1 gives each type of message. */
function forcesPort(type: number): number {
  if (type === ForcesType.PacketRedirect || type === ForcesType.Heartbeat) return Port.Forces + 2;
  return type === ForcesType.EventNotification ? Port.Forces + 1 : Port.Forces;
}

function protocolOf({ protocol, transport }: Datagram, field: string): IpProtocol {
  if (protocol === "forces") {
    if ((transport ?? "sctp") === "sctp") return IpProtocol.Sctp;
    throw new RangeError(`${field}.transport must be "sctp" for ForCES, not ${show(transport)}`);
  }
  if (protocol !== "manet")
    throw new RangeError(`${field}.protocol must be "manet" or "forces", not ${show(protocol)}`);
  if ((transport ?? "udp") === "udp") return IpProtocol.Udp;
  if (transport === "ip") return IpProtocol.Manet;
  throw new RangeError(`${field}.transport must be "udp" or "ip" for MANET, not ${show(transport)}`);
}

function ipAddress(text: string, field: string): Uint8Array {
  if (typeof text !== "string") throw new TypeError(`${field} must be a string, not ${show(text)}`);
  try {
    const octets = parseAddress(text);
    if (octets.length === 4 || octets.length === 16) return octets;
  } catch {
    // The error below names the field.
  }
  throw new RangeError(`${field} must be an IPv4 or IPv6 address, not ${show(text)}`);
}

export function routeOf(datagram: Datagram, field: string): Route {
  const protocol = protocolOf(datagram, field);
  const source = datagram.source === undefined ? undefined : ipAddress(datagram.source, `${field}.source`);
  const destination =
    datagram.destination === undefined ? undefined : ipAddress(datagram.destination, `${field}.destination`);
  if (source && destination && source.length !== destination.length) {
    throw new RangeError(`${field}.source and ${field}.destination must both be IPv4 or both be IPv6`);
  }
  const defaults = DEFAULTS[(source ?? destination)?.length === 16 ? 16 : 4];
  const port = protocol === IpProtocol.Sctp ? forcesPort(datagram.bytes[1]) : Port.Manet;
  if (protocol === IpProtocol.Manet && (datagram.sourcePort ?? datagram.destinationPort) !== undefined) {
    throw new RangeError(`${field}.sourcePort and ${field}.destinationPort must be left out for transport "ip"`);
  }
  return {
    protocol,
    source: source ?? parseAddress(defaults.source),
    destination: destination ?? parseAddress(defaults[datagram.protocol]),
    sourcePort: checkInteger(datagram.sourcePort ?? port, `${field}.sourcePort`, 0, 0xffff),
    destinationPort: checkInteger(datagram.destinationPort ?? port, `${field}.destinationPort`, 0, 0xffff),
  };
}
