// The headers of wired links, and those that a host puts in their place. Trailers, padding and frame checksums need
// no care here: the IP lengths leave them out.

import { align, readUint16, readUint32 } from "../../common/octets.js";
import { read16, read32 } from "../files/records.js";
import { EtherType, FIRST_ETHER_TYPE, LinkType } from "../numbers.js";
import { isIpHeader } from "./ip-header.js";
import type { Reader, Walk } from "./layer.js";

export const LOWPAN = "6LoWPAN or other 802.15.4 traffic";
export const UNKNOWN_GRE = "GRE with an unknown payload";
/** With its EtherType. */
export const SNAP_LENGTH = 8;

/** Linux's ARPHRD numbers, for the devices whose protocol field does not say all. */
const enum Device {
  FrameRelay = 770,
  Gre = 778,
  Prism = 802,
  Radiotap = 803,
  Lowpan = 804,
  LowpanMonitor = 805,
  Gre6 = 823,
  Netlink = 824,
}
/** Linux's protocol number for a frame that still has its switch's tag. */
const COOKED_DSA = 0x00f8;

const enum Nflog {
  PacketHeader = 1,
  Payload = 9,
  /** The rest of an attribute's type is netlink's flags. */
  TypeMask = 0x3fff,
}

export function isVlanTag(type: number): boolean {
  return type === EtherType.Vlan || type === EtherType.ProviderVlan || type === EtherType.OldProviderVlan;
}

/** AA AA 03, then the OUI of RFC 1042 or 802.1H, which say that an EtherType follows. */
export function hasSnapHeader(bytes: Uint8Array, at: number, end: number): boolean {
  if (at + SNAP_LENGTH - 2 > end || readUint16(bytes, at) !== 0xaaaa) return false;
  const rest = readUint32(bytes, at + 2);
  return rest === 0x03000000 || rest === 0x030000f8;
}

/** AF_INET, and AF_INET6 as Linux, Windows, NetBSD and OpenBSD, FreeBSD and macOS number it. */
function isIpFamily(family: number): boolean {
  return family === 2 || family === 10 || family === 23 || family === 24 || family === 28 || family === 30;
}

/** A reader for a header of a fixed length that says nothing of use. */
export function behind(length: number, part: string, read: Reader): Reader {
  return (walk, bytes, at, end) => {
    if (at + length > end) walk.ledger.endsEarly(part);
    else read(walk, bytes, at + length, end);
  };
}

export function readIp(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  walk.ip(bytes, at, end);
}

export function readEthernet(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  walk.typed(readUint16(bytes, at + 12), bytes, at + 14, end);
}

export function readCooked(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  readDevice(walk, readUint16(bytes, at + 2), readUint16(bytes, at + 14), bytes, at + 16, end);
}

export function readCooked2(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  readDevice(walk, readUint16(bytes, at + 8), readUint16(bytes, at), bytes, at + 20, end);
}

/** On a GRE device the protocol is GRE's protocol type, which is an EtherType too. */
function readDevice(walk: Walk, device: number, protocol: number, bytes: Uint8Array, at: number, end: number): void {
  const { ledger } = walk;
  if (at > end) ledger.endsEarly("link header");
  else if (device === Device.Radiotap) walk.link(LinkType.Radiotap, bytes, at, end);
  else if (device === Device.Prism) walk.link(LinkType.Prism, bytes, at, end);
  else if (device === Device.Lowpan || device === Device.LowpanMonitor) ledger.unread(LOWPAN);
  else if (device === Device.FrameRelay) ledger.unread("Frame Relay");
  else if (device === Device.Netlink) ledger.other("netlink");
  else if (protocol === COOKED_DSA) ledger.unread("switch tagging");
  else if (walk.knows(protocol)) walk.typed(protocol, bytes, at, end);
  // Some devices give a number of Linux's own for plain IP.
  else if (protocol < FIRST_ETHER_TYPE && isIpHeader(bytes, at, end)) walk.ip(bytes, at, end);
  else if (protocol !== 0 && (device === Device.Gre || device === Device.Gre6)) ledger.unread(UNKNOWN_GRE);
  else walk.typed(protocol, bytes, at, end);
}

/** The family is in the byte order of the machine that captured, which need not be the file's. */
export function readLoopback(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  if (at + 4 > end) walk.ledger.endsEarly("loopback header");
  else if (isIpFamily(read32(bytes, at, bytes[at] !== 0))) walk.ip(bytes, at + 4, end);
  else walk.ledger.other("other address families");
}

/** A family, a version and a group, then netlink attributes, of which one is the packet without its link header. */
export function readNflog(walk: Walk, bytes: Uint8Array, start: number, end: number): void {
  const { ledger } = walk;
  // The attributes are in the capturing machine's byte order. No type is above 255, so the first one shows it.
  const littleEndian = (bytes[start + 7] & (Nflog.TypeMask >> 8)) === 0;
  let etherType = 0;
  let at = start + 4;
  while (at + 4 <= end) {
    const length = read16(bytes, at, littleEndian);
    const type = read16(bytes, at + 2, littleEndian) & Nflog.TypeMask;
    if (length < 4) {
      ledger.damaged(`an NFLOG attribute has the impossible length ${length}`);
      return;
    }
    if (type === Nflog.PacketHeader) etherType = readUint16(bytes, at + 4);
    if (type === Nflog.Payload) {
      // A packet that the host itself sends may have no EtherType yet, and a bridge's has no IP family.
      if (isIpFamily(bytes[start])) walk.ip(bytes, at + 4, Math.min(at + length, end));
      else walk.typed(etherType, bytes, at + 4, Math.min(at + length, end));
      return;
    }
    at += align(length);
  }
  if (at !== end || ledger.missing > 0) ledger.endsEarly("NFLOG attributes");
  else ledger.unread("NFLOG without the packet", "the NFLOG record has no copy of its packet");
}
