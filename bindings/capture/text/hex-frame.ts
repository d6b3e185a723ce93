// Hex text does not say whether it holds a payload or a whole frame, or of which link. So each link's reader is tried.
// It is certainly a frame if that leads to an IP header whose checksum or length is right: more than 30 bits that a
// payload would have to match by chance. A bare IP header is less to go on, but no MANET packet or ForCES message
// starts with a 4 or a 6. A frame with no IP in it is known by the marks of its link, unless it is a sound payload.

import { readUint16, readUint32 } from "../../common/octets.js";
import { read16, read32 } from "../files/records.js";
import { ipLength, isIpHeader, MAX_TRAILER } from "../layers/ip-header.js";
import { hasSnapHeader, isVlanTag } from "../layers/link.js";
import { PRISM_LENGTH, startsAvs } from "../layers/radio.js";
import { Walker } from "../layers/walker.js";
import { Ledger } from "../ledger.js";
import { EtherType, FIRST_ETHER_TYPE, LinkType } from "../numbers.js";
import { startsAsPayload } from "./payload.js";

/** An Ethernet frame is padded to this, with its checksum. */
const MIN_ETHERNET = 64;

/** Reads a frame as far as its first IP header, for no ledger but its own. */
class Probe extends Walker {
  /** Where the IP packet that was found ends, or -1. */
  ipEnd = -1;

  override ip(bytes: Uint8Array, at: number, end: number): void {
    if (isIpHeader(bytes, at, end)) this.ipEnd = at + ipLength(bytes, at);
  }

  override rejoin(): undefined {}
}

/** ARP for IPv4 over Ethernet. */
export function startsArp(bytes: Uint8Array, at: number): boolean {
  return readUint32(bytes, at) === 0x00010800 && readUint16(bytes, at + 4) === 0x0604;
}

function sameAddress(bytes: Uint8Array, one: number, other: number): boolean {
  return (
    readUint16(bytes, one) === readUint16(bytes, other) && readUint32(bytes, one + 2) === readUint32(bytes, other + 2)
  );
}

/** By a length that its kind fixes, by a BSSID that repeats an address, or by a SNAP header. */
function isWifi(bytes: Uint8Array, at: number): boolean {
  const [kind, flags, length] = [bytes[at], bytes[at + 1], bytes.length - at];
  const direct = (flags & 3) === 0;
  if (kind === 0xc4 || kind === 0xd4) return length === 10 || length === 14;
  if (kind === 0xa4 || kind === 0xb4 || kind === 0xe4) return length === 16 || length === 20;
  if (kind === 0x84 || kind === 0x94) return direct && length >= 20 && length <= 56;
  if (length < 24) return false;
  if ((kind & 0x0f) === 0) {
    const wildcard = readUint32(bytes, at + 16) === 0xffffffff;
    const repeated = sameAddress(bytes, at + 16, at + 4) || sameAddress(bytes, at + 16, at + 10);
    return direct && readUint32(bytes, at + 12) !== 0 && (wildcard || repeated);
  }
  if (kind === 0x48 || kind === 0xc8) return length <= 40;
  if (kind !== 0x08 && kind !== 0x88) return false;
  for (let snap = at + 24; snap <= at + 62; snap += 2) if (hasSnapHeader(bytes, snap, bytes.length)) return true;
  // An encrypted frame has only its flag, which is too little where a MANET packet could start with the same octet.
  return (flags & 0x40) !== 0 && (kind === 0x88 || at > 0);
}

function startsRadiotap(bytes: Uint8Array): boolean {
  const length = read16(bytes, 2, true);
  return readUint16(bytes, 0) === 0 && length >= 8 && length <= bytes.length;
}

function isRadiotap(bytes: Uint8Array): boolean {
  const length = read16(bytes, 2, true);
  const hasNoFrame = length === bytes.length && (bytes[7] & 0x04) !== 0;
  return startsRadiotap(bytes) && (hasNoFrame || isWifi(bytes, length));
}

function isPpi(bytes: Uint8Array): boolean {
  const inner = read32(bytes, 4, true);
  const isUsual = inner === LinkType.Ethernet || inner === LinkType.Wifi || inner === LinkType.Radiotap;
  return readUint16(bytes, 0) <= 1 && read16(bytes, 2, true) >= 8 && isUsual;
}

/** An Ethernet or loopback device with its address's length, or one of the tunnels and radios that Linux numbers. */
function isDevice(device: number, packetType: number, addressLength: number): boolean {
  if (packetType > 7 || addressLength > 16) return false;
  return device === 1 ? addressLength === 6 : (device >= 768 && device <= 826) || device === 0xfffe;
}

/** In the order of trying. Each has the marks by which a frame with no IP is known, if there are any. */
const LINKS: readonly (readonly [LinkType, ((bytes: Uint8Array) => boolean)?])[] = [
  [LinkType.Ethernet],
  [LinkType.Cooked, (bytes) => isDevice(readUint16(bytes, 2), readUint16(bytes, 0), readUint16(bytes, 4))],
  [LinkType.Cooked2, (bytes) => readUint32(bytes, 2) === 0 && isDevice(readUint16(bytes, 8), bytes[10], bytes[11])],
  [LinkType.Raw],
  [LinkType.Null],
  [LinkType.Ppi, isPpi],
  [LinkType.Radiotap, isRadiotap],
  [LinkType.Wifi, (bytes) => isWifi(bytes, 0)],
  [LinkType.Ppp, (bytes) => readUint16(bytes, 0) === 0xff03],
  [LinkType.Nflog, (bytes) => bytes[1] === 0 && [0x08000100, 0x00080001].includes(readUint32(bytes, 4))],
  [LinkType.Prism, (bytes) => startsAvs(bytes, 0) || read32(bytes, 4, bytes[0] !== 0) === PRISM_LENGTH],
];

export class FrameFinder {
  private readonly probe = new Probe(new Ledger(), { manet: new Set(), forces: new Set() });

  /** The link of a frame that leads to an IP header. */
  byIp(bytes: Uint8Array): LinkType | undefined {
    const { probe } = this;
    probe.ipEnd = -1;
    for (const [linkType] of LINKS) {
      probe.link(linkType, bytes, 0, bytes.length);
      if (probe.ipEnd >= 0) return linkType;
    }
    return undefined;
  }

  /** The link of a frame with no IP. Less is asked of one that follows a frame of the same link, `previous`. */
  byMarks(bytes: Uint8Array, previous: LinkType | undefined): LinkType | undefined {
    if (this.isEthernet(bytes, previous === LinkType.Ethernet)) return LinkType.Ethernet;
    const marked = LINKS.find(([, hasMarks]) => hasMarks?.(bytes))?.[0];
    // A management frame's mark is six repeated octets, which a malformed payload may well have too.
    const isDoubtful = marked === LinkType.Wifi && (bytes[0] & 0x0f) === 0 && startsAsPayload(bytes);
    if (marked !== undefined && (!isDoubtful || previous === marked)) return marked;
    if (previous === LinkType.Radiotap) return startsRadiotap(bytes) ? previous : undefined;
    const isLong = bytes.length >= (previous === LinkType.Wifi ? 24 : 14);
    const isEncrypted = previous === LinkType.Wifi && bytes[0] === 0x08 && (bytes[1] & 0x40) !== 0;
    const isPlain = previous === LinkType.Wifi || previous === LinkType.Ethernet;
    return isPlain && isLong && (isEncrypted || !startsAsPayload(bytes)) ? previous : undefined;
  }

  /** Whether the octets are one frame, with nothing after it that could be another packet. */
  isOneFrame(bytes: Uint8Array): boolean {
    if (this.byIp(bytes) === undefined) {
      return bytes.length <= MIN_ETHERNET && this.byMarks(bytes, undefined) !== undefined;
    }
    return bytes.length <= Math.max(this.probe.ipEnd + MAX_TRAILER, MIN_ETHERNET);
  }

  private isEthernet(bytes: Uint8Array, expected: boolean): boolean {
    let at = 14;
    while (isVlanTag(readUint16(bytes, at - 2))) at += 4;
    const type = readUint16(bytes, at - 2);
    if (at > bytes.length) return false;
    if (type === EtherType.Arp && startsArp(bytes, at)) return true;
    // Spanning tree and its like, sent to the addresses of IEEE 802.1 or of Cisco.
    if (type < FIRST_ETHER_TYPE) return [0x0180c200, 0x01000ccc].includes(readUint32(bytes, 0));
    if (type === EtherType.Ipv4 || type === EtherType.Ipv6) return expected;
    return this.probe.knows(type) && (expected || !startsAsPayload(bytes));
  }
}
