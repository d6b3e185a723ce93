// The headers of tunnels. Each reader finds where its payload starts, and what it is.

import { readUint16 } from "../../common/octets.js";
import { EtherType } from "../numbers.js";
import { isIpHeader } from "./ip-header.js";
import type { Walk } from "./layer.js";
import { readEthernet, UNKNOWN_GRE } from "./link.js";

const enum Gre {
  Checksum = 0x8000,
  /** RFC 1701. */
  Routing = 0x4000,
  Key = 0x2000,
  Sequence = 0x1000,
  /** RFC 2637, in version 1. */
  Acknowledgement = 0x0080,
  Version = 0x0007,
}

/** RFC 2784 and RFC 2890, with the older fields of RFC 1701 and those of PPTP. */
export function readGre(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  const { ledger } = walk;
  const flags = readUint16(bytes, at);
  const version = flags & Gre.Version;
  const type = readUint16(bytes, at + 2);
  let payload = at + 4;
  if (flags & (Gre.Checksum | Gre.Routing)) payload += 4;
  if (flags & Gre.Key) payload += 4;
  if (flags & Gre.Sequence) payload += 4;
  if (version === 1 && flags & Gre.Acknowledgement) payload += 4;
  // Source route entries, up to one with no length.
  for (let more = (flags & Gre.Routing) !== 0; more && payload <= end; ) {
    const length = payload + 4 <= end ? bytes[payload + 3] : 0;
    more = length > 0;
    payload += 4 + length;
  }
  if (payload > end) ledger.endsEarly("GRE header");
  else if (version > 1) ledger.unread("GRE of an unknown version");
  // A keepalive has no type, and PPTP's bare acknowledgement has no payload.
  else if (type === 0 || (payload === end && ledger.missing === 0)) ledger.other("GRE control");
  else if (type === EtherType.Erspan && !(flags & Gre.Sequence)) {
    // Type I has no header of its own, and is told from type II by having no sequence number.
    ledger.tunnel = "ERSPAN";
    readEthernet(walk, bytes, payload, end);
  } else if (walk.knows(type)) walk.typed(type, bytes, payload, end);
  else ledger.unread(UNKNOWN_GRE);
}

const enum Erspan {
  TypeII = 1,
  TypeIII = 2,
  EthernetFrame = 0,
  IpPacket = 2,
}

/** draft-foschiano-erspan-03. Type III names its payload, and may have 8 more octets for its platform. */
export function readErspan(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  const version = bytes[at] >> 4;
  const isThird = version === Erspan.TypeIII;
  const payload = isThird ? at + 12 + 8 * (bytes[at + 11] & 1) : at + 8;
  const content = isThird ? (bytes[at + 10] >> 2) & 0x1f : Erspan.EthernetFrame;
  if (payload > end) walk.ledger.endsEarly("ERSPAN header");
  else if (content === Erspan.IpPacket) walk.ip(bytes, payload, end);
  else if (content === Erspan.EthernetFrame && (isThird || version === Erspan.TypeII)) {
    readEthernet(walk, bytes, payload, end);
  } else walk.ledger.unread("ERSPAN of an unknown type");
}

const VXLAN_HAS_PROTOCOL = 0x04;
/** By VXLAN-GPE's Next Protocol, from 1. */
const VXLAN_PAYLOADS = [EtherType.Ipv4, EtherType.Ipv6, EtherType.Ethernet, EtherType.Nsh, EtherType.Mpls];

/** RFC 7348, and draft-ietf-nvo3-vxlan-gpe. */
export function readVxlan(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  if (at + 8 > end) walk.ledger.endsEarly("VXLAN header");
  else if (!(bytes[at] & VXLAN_HAS_PROTOCOL)) readEthernet(walk, bytes, at + 8, end);
  else if (bytes[at + 3] - 1 in VXLAN_PAYLOADS) walk.typed(VXLAN_PAYLOADS[bytes[at + 3] - 1], bytes, at + 8, end);
  else walk.ledger.unread("VXLAN with an unknown payload");
}

const GENEVE_CONTROL = 0x80;

/** RFC 8926. */
export function readGeneve(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  const payload = at + 8 + 4 * (bytes[at] & 0x3f);
  const type = readUint16(bytes, at + 2);
  if (payload > end) walk.ledger.endsEarly("Geneve header");
  else if (walk.knows(type)) walk.typed(type, bytes, payload, end);
  else if (bytes[at + 1] & GENEVE_CONTROL) walk.ledger.other("Geneve control");
  else walk.ledger.unread("Geneve with an unknown payload");
}

/** A control word, an Ethernet header, and the first octet after them. */
const PSEUDOWIRE_HEADERS = 19;

/**
 * RFC 3032. Only the routers know what a label stands for, so the payload must show it: IP, or Ethernet with or
 * without a control word (RFC 4448). A MAC address may start as any of them does.
 */
export function readMpls(walk: Walk, bytes: Uint8Array, start: number, end: number): void {
  const { ledger } = walk;
  let at = start + 4;
  while (at < end && !(bytes[at - 2] & 1)) at += 4;
  const first = bytes[at] >> 4;
  const isEthernet = (header: number): boolean => walk.knows(readUint16(bytes, header + 12));
  if (at >= end || (at + PSEUDOWIRE_HEADERS > end && ledger.missing > 0)) ledger.endsEarly("MPLS payload");
  else if (at + PSEUDOWIRE_HEADERS > end) ledger.other("MPLS control");
  else if (isIpHeader(bytes, at, end)) walk.ip(bytes, at, end);
  else if (isEthernet(at) && isIpHeader(bytes, at + 14, end)) readEthernet(walk, bytes, at, end);
  else if (first === 0 && isEthernet(at + 4)) readEthernet(walk, bytes, at + 4, end);
  else if (isEthernet(at)) readEthernet(walk, bytes, at, end);
  else if (first === 4 || first === 6) walk.ip(bytes, at, end);
  else ledger.unread("MPLS with an unknown payload");
}
