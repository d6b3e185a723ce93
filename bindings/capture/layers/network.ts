// From an IP header to a UDP payload, an SCTP packet, the payload of IP protocol 138, or a layer from the table.
// Lengths are trusted over the frame's, and checksums are not looked at: offloading leaves them wrong in ordinary
// captures. A frame is blamed for being short only while it may still be MANET or ForCES.
//
// Throughout, `end` is where the IP header says that the packet ends, and `have` is where its captured part does.

import { readUint16, readUint32 } from "../../common/octets.js";
import { AddressCache } from "../../manet/address-cache.js";
import { type Ledger, Outcome } from "../ledger.js";
import { IpProtocol, UDP_HEADER_LENGTH } from "../numbers.js";
import { type IpFragment, IpFragments } from "./ip-fragments.js";
import type { Layer } from "./layer.js";
import { SctpLayer } from "./sctp.js";

export interface Ports {
  manet: ReadonlySet<number>;
  forces: ReadonlySet<number>;
}

/** What else IP and UDP carry. */
export interface Carried {
  readonly protocols: readonly (Layer | undefined)[];
  readonly udpPorts: ReadonlyMap<number, Layer>;
  enter(layer: Layer, bytes: Uint8Array, at: number, end: number): void;
  nameProtocol(protocol: number): string;
  namePort(port: number): string;
}

const enum Ipv4 {
  HeaderLength = 20,
  MoreFragments = 0x2000,
  FragmentOffset = 0x1fff,
}
const IPV6_HEADER_LENGTH = 40;

/** What a UDP port is known for. */
const enum Use {
  Manet = 1,
  Layer = 2,
  Any = Manet | Layer,
}

function isTransport(protocol: number): boolean {
  return protocol === IpProtocol.Udp || protocol === IpProtocol.Sctp || protocol === IpProtocol.Manet;
}

function isExtension(protocol: number, ipv6: boolean): boolean {
  if (protocol === IpProtocol.Authentication) return true;
  return (
    ipv6 &&
    (protocol === IpProtocol.HopByHop ||
      protocol === IpProtocol.Routing ||
      protocol === IpProtocol.Fragment ||
      protocol === IpProtocol.DestinationOptions)
  );
}

export class NetworkLayer {
  private readonly addresses = new AddressCache();
  /** By UDP port. Every datagram is looked up twice, which this does faster than a Set. */
  private readonly uses = new Uint8Array(0x10000);
  private readonly fragments: IpFragments;
  private readonly sctp: SctpLayer;
  private ipv6 = false;
  private reassembled = false;
  /** Where the UDP datagram that was handed to a layer ends. */
  private udpEnd = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly carried: Carried,
    ports: Ports,
  ) {
    for (const port of carried.udpPorts.keys()) this.uses[port] |= Use.Layer;
    for (const port of ports.manet) this.uses[port] |= Use.Manet;
    this.fragments = new IpFragments(ledger, "IP");
    this.sctp = new SctpLayer(ledger, ports.forces);
  }

  read(bytes: Uint8Array, at: number, frameEnd: number): void {
    const version = bytes[at] >> 4;
    this.ipv6 = version === 6;
    this.reassembled = false;
    if (at === frameEnd) this.ledger.endsEarly("IP header");
    else if (version === 4) this.readIpv4(bytes, at, frameEnd);
    else if (version === 6) this.readIpv6(bytes, at, frameEnd);
    else this.ledger.damaged(`the IP header has version ${version}`);
  }

  readSctpInUdp(bytes: Uint8Array, at: number, have: number): void {
    this.sctp.read(bytes, at, this.udpEnd, have);
  }

  /** Reports the fragments that are still waiting. */
  end(): void {
    this.fragments.end();
    this.sctp.end();
  }

  private isWorthReading(protocol: number): boolean {
    if (isTransport(protocol) || isExtension(protocol, this.ipv6)) return true;
    return typeof this.carried.protocols[protocol]?.read === "function";
  }

  /** Counts a packet that its protocol alone decides on, and returns whether it was one. */
  private passOver(protocol: number, bytes: Uint8Array): boolean {
    if (this.isWorthReading(protocol)) return false;
    const layer = this.carried.protocols[protocol];
    if (layer === undefined) this.ledger.other(this.carried.nameProtocol(protocol));
    else this.carried.enter(layer, bytes, 0, 0);
    return true;
  }

  /** A sender that leaves segmentation to its hardware writes no length, and then the frame's must do. */
  private endOfFrame(frameEnd: number): number {
    return frameEnd + this.ledger.missing;
  }

  private readIpv4(bytes: Uint8Array, at: number, frameEnd: number): void {
    const { ledger } = this;
    const protocol = bytes[at + 9];
    if (at + 9 < frameEnd && this.passOver(protocol, bytes)) return;
    const payload = at + 4 * (bytes[at] & 0x0f);
    if (at + Ipv4.HeaderLength > frameEnd || payload > frameEnd) {
      ledger.endsEarly("IPv4 header");
      return;
    }
    const totalLength = readUint16(bytes, at + 2);
    const end = totalLength === 0 ? this.endOfFrame(frameEnd) : at + totalLength;
    if (payload < at + Ipv4.HeaderLength || payload > end) {
      ledger.damaged(`the IPv4 header has a length of ${payload - at} in a packet of ${end - at} octets`);
      return;
    }
    const have = Math.min(end, frameEnd);
    const field = readUint16(bytes, at + 6);
    const isWhole = (field & (Ipv4.MoreFragments | Ipv4.FragmentOffset)) === 0;
    if (isWhole && this.passOverUdp(protocol, bytes, payload, have)) return;
    ledger.source = this.addresses.text(bytes, at + 12, 4);
    ledger.destination = this.addresses.text(bytes, at + 16, 4);
    if (isWhole) {
      this.readPayload(protocol, bytes, payload, end, have);
      return;
    }
    const offset = 8 * (field & Ipv4.FragmentOffset);
    // RFC 791 tells datagrams apart by their protocol too; RFC 8200 does not.
    const id = protocol * 0x10000 + readUint16(bytes, at + 4);
    const last = (field & Ipv4.MoreFragments) === 0;
    this.readFragment({ id, protocol, offset, last, bytes: bytes.subarray(payload, have) }, have < end);
  }

  private readIpv6(bytes: Uint8Array, at: number, frameEnd: number): void {
    const { ledger } = this;
    const protocol = bytes[at + 6];
    if (at + 6 < frameEnd && this.passOver(protocol, bytes)) return;
    const payload = at + IPV6_HEADER_LENGTH;
    if (payload > frameEnd) {
      ledger.endsEarly("IPv6 header");
      return;
    }
    const length = readUint16(bytes, at + 4);
    const end = length === 0 && protocol !== IpProtocol.Manet ? this.endOfFrame(frameEnd) : payload + length;
    if (this.passOverUdp(protocol, bytes, payload, Math.min(end, frameEnd))) return;
    ledger.source = this.addresses.text(bytes, at + 8, 16);
    ledger.destination = this.addresses.text(bytes, at + 24, 16);
    this.readPayload(protocol, bytes, payload, end, Math.min(end, frameEnd));
  }

  private readPayload(first: number, bytes: Uint8Array, start: number, end: number, have: number): void {
    let protocol = first;
    let at = start;
    while (isExtension(protocol, this.ipv6)) {
      const next = bytes[at];
      // RFC 8200 §4.5: a fragment's Next Header may differ from that of the first, which alone counts.
      if (at < have && protocol !== IpProtocol.Fragment && this.passOver(next, bytes)) return;
      let length = 8;
      if (protocol === IpProtocol.Authentication) length += 4 * bytes[at + 1];
      else if (protocol !== IpProtocol.Fragment) length += 8 * bytes[at + 1];
      if (at + 8 > have || at + length > have) {
        this.ledger.packetEndsEarly("IP extension headers", have < end);
        return;
      }
      // The two bits between the offset and the M flag are reserved. With neither set, the packet is whole.
      const field = protocol === IpProtocol.Fragment ? readUint16(bytes, at + 2) & ~6 : 0;
      if (field !== 0) {
        const id = readUint32(bytes, at + 4);
        const piece = bytes.subarray(at + length, have);
        this.readFragment({ id, protocol: next, offset: field & ~1, last: !(field & 1), bytes: piece }, have < end);
        return;
      }
      protocol = next;
      at += length;
    }
    if (protocol === IpProtocol.Sctp) this.sctp.read(bytes, at, end, have);
    else if (protocol === IpProtocol.Udp) this.readUdp(bytes, at, end, have);
    else if (protocol !== IpProtocol.Manet) {
      const layer = this.carried.protocols[protocol];
      if (layer === undefined) this.passOver(protocol, bytes);
      else this.carried.enter(layer, bytes, at, have);
    } else if (have < end) this.ledger.endsEarly("MANET packet");
    else this.ledger.deliver("ip", undefined, undefined, bytes.subarray(at, end), false);
  }

  private hasPort(use: Use, bytes: Uint8Array, at: number): boolean {
    return ((this.uses[readUint16(bytes, at)] | this.uses[readUint16(bytes, at + 2)]) & use) !== 0;
  }

  /** The lower port is most often the service's. */
  private countByPort(bytes: Uint8Array, at: number): void {
    this.ledger.other(this.carried.namePort(Math.min(readUint16(bytes, at), readUint16(bytes, at + 2))));
  }

  /** Counts UDP on ports of no known use, which spares it the work on its addresses. Returns whether it was that. */
  private passOverUdp(protocol: number, bytes: Uint8Array, at: number, have: number): boolean {
    if (protocol !== IpProtocol.Udp || at + 4 > have || this.hasPort(Use.Any, bytes, at)) return false;
    this.countByPort(bytes, at);
    return true;
  }

  /** The layer that a UDP datagram's ports announce, unless its first octets say otherwise. */
  private layerInUdp(bytes: Uint8Array, at: number, have: number, cut: boolean): Layer | undefined {
    if (!this.hasPort(Use.Layer, bytes, at)) return undefined;
    const { udpPorts } = this.carried;
    const asked = udpPorts.get(readUint16(bytes, at + 2));
    const layer = asked ?? udpPorts.get(readUint16(bytes, at));
    if (layer === undefined || (asked === undefined && !layer.answers)) return undefined;
    const payload = at + UDP_HEADER_LENGTH;
    return (payload + 4 > have ? cut : (layer.fits?.(bytes, payload) ?? true)) ? layer : undefined;
  }

  private readOtherUdp(bytes: Uint8Array, at: number, end: number, have: number): void {
    const layer = this.layerInUdp(bytes, at, have, have < end);
    if (layer === undefined) {
      this.countByPort(bytes, at);
      return;
    }
    // Segmentation offload leaves a tunnel's UDP length wrong, and then IP's must do.
    const length = at + UDP_HEADER_LENGTH > have ? 0 : readUint16(bytes, at + 4);
    this.udpEnd = length < UDP_HEADER_LENGTH ? end : Math.min(at + length, end);
    const captured = Math.min(this.udpEnd, have);
    this.carried.enter(layer, bytes, Math.min(at + UDP_HEADER_LENGTH, captured), captured);
  }

  private readUdp(bytes: Uint8Array, at: number, end: number, have: number): void {
    const { ledger } = this;
    if (at + 4 <= have && !this.hasPort(Use.Manet, bytes, at)) {
      this.readOtherUdp(bytes, at, end, have);
      return;
    }
    if (at + UDP_HEADER_LENGTH > have) {
      this.ledger.packetEndsEarly("UDP header", have < end);
      return;
    }
    // RFC 2675 §4: in an IPv6 jumbogram the length is 0.
    const length = readUint16(bytes, at + 4) || (this.ipv6 ? end - at : 0);
    if (length < UDP_HEADER_LENGTH || at + length > end) {
      ledger.damaged(`the UDP length is ${length}, where the IP header leaves ${end - at} octets`);
    } else if (at + length > have) {
      ledger.endsEarly("MANET packet");
    } else {
      const payload = bytes.subarray(at + UDP_HEADER_LENGTH, at + length);
      ledger.deliver("udp", readUint16(bytes, at), readUint16(bytes, at + 2), payload, false);
    }
  }

  /** Whether a fragment, as far as it shows, is part of something that cannot hold MANET or ForCES. */
  private isForeign({ protocol, offset, bytes }: IpFragment): boolean {
    if (protocol !== IpProtocol.Udp) {
      return !this.isWorthReading(protocol) && this.carried.protocols[protocol]?.read !== "opaque";
    }
    if (offset > 0 || bytes.length < 4 || this.hasPort(Use.Manet, bytes, 0)) return false;
    return (this.layerInUdp(bytes, 0, bytes.length, true)?.read ?? "other") === "other";
  }

  private readFragment(fragment: IpFragment, cut: boolean): void {
    if (this.reassembled) {
      this.ledger.damaged("a reassembled IPv6 packet is itself a fragment");
      return;
    }
    this.ledger.note(Outcome.Fragment);
    const whole = this.fragments.add(fragment, cut, this.isForeign(fragment));
    if (whole === undefined) return;
    this.reassembled = true;
    this.readPayload(whole.protocol, whole.bytes, 0, whole.bytes.length, whole.bytes.length);
  }
}
