// From the start of a frame to its IP header. Trailers, padding and frame checksums need no care here: the IP
// lengths leave them out.

import { readUint16 } from "../../common/octets.js";
import { read32 } from "../files/records.js";
import type { Ledger } from "../ledger.js";
import { EtherType, LinkType } from "../numbers.js";
import type { NetworkLayer } from "./network.js";
import { hasSnapHeader, SNAP_TYPE_OFFSET, WifiLayer } from "./wifi.js";

/** A smaller value in the type field is an 802.3 length, or one of Linux's own numbers. */
const FIRST_ETHER_TYPE = 0x0600;
const PPP_IPV4 = 0x21;
const PPP_IPV6 = 0x57;
/** ARPHRD_IEEE80211_RADIOTAP: a monitor interface, seen through `tcpdump -i any`. */
const COOKED_RADIOTAP = 803;

export function isVlanTag(type: number): boolean {
  return type === EtherType.Vlan || type === EtherType.ProviderVlan || type === EtherType.OldProviderVlan;
}

/** AF_INET, and AF_INET6 as Linux, Windows, NetBSD and OpenBSD, FreeBSD and macOS number it. */
function isIpFamily(family: number): boolean {
  return family === 2 || family === 10 || family === 23 || family === 24 || family === 28 || family === 30;
}

export class LinkLayer {
  private readonly wifi: WifiLayer;

  constructor(
    private readonly ledger: Ledger,
    private readonly network: NetworkLayer,
  ) {
    this.wifi = new WifiLayer(ledger, (bytes, typeAt, end) => this.readTyped(bytes, typeAt, typeAt + 2, end));
  }

  read(linkType: number, bytes: Uint8Array, at: number, end: number): void {
    switch (linkType) {
      case LinkType.Ethernet:
        this.readTyped(bytes, at + 12, at + 14, end);
        break;
      case LinkType.Cooked:
        this.readCooked(bytes, at + 2, at + 14, at + 16, end);
        break;
      case LinkType.Cooked2:
        this.readCooked(bytes, at + 8, at, at + 20, end);
        break;
      case LinkType.Raw:
      case LinkType.OldRaw:
      case LinkType.OpenBsdRaw:
      case LinkType.Ipv4:
      case LinkType.Ipv6:
        this.network.read(bytes, at, end);
        break;
      case LinkType.Null:
      case LinkType.Loop:
        this.readLoopback(bytes, at, end);
        break;
      case LinkType.Ppp:
        this.readPpp(bytes, at, end);
        break;
      case LinkType.Wifi:
        this.wifi.read(bytes, at, end);
        break;
      case LinkType.Radiotap:
        this.wifi.readRadiotap(bytes, at, end);
        break;
      default:
        this.ledger.unsupported("unknown-link", `link type ${linkType} is not one that can be read`);
    }
  }

  private readCooked(bytes: Uint8Array, deviceAt: number, typeAt: number, payload: number, end: number): void {
    if (payload <= end && readUint16(bytes, deviceAt) === COOKED_RADIOTAP) this.wifi.readRadiotap(bytes, payload, end);
    else this.readTyped(bytes, typeAt, payload, end);
  }

  /** The family is in the byte order of the machine that captured, which need not be the file's. */
  private readLoopback(bytes: Uint8Array, at: number, end: number): void {
    if (at + 4 > end) this.ledger.endsEarly("loopback header");
    else if (isIpFamily(read32(bytes, at, bytes[at] !== 0))) this.network.read(bytes, at + 4, end);
  }

  private readPpp(bytes: Uint8Array, start: number, end: number): void {
    // RFC 1661 §6.5 and §6.6: the address and control octets may be left out, and a protocol cut to its odd octet.
    const at = bytes[start] === 0xff ? start + 2 : start;
    const payload = bytes[at] & 1 ? at + 1 : at + 2;
    const protocol = bytes[at] & 1 ? bytes[at] : readUint16(bytes, at);
    if (payload > end) this.ledger.endsEarly("PPP header");
    else if (protocol === PPP_IPV4 || protocol === PPP_IPV6) this.network.read(bytes, payload, end);
  }

  /** Follows an EtherType through any VLAN tags and SNAP headers. */
  private readTyped(bytes: Uint8Array, typeAt: number, start: number, end: number): void {
    let type = readUint16(bytes, typeAt);
    for (let payload = start; payload <= end; type = readUint16(bytes, payload - 2)) {
      if (type === EtherType.Ipv4 || type === EtherType.Ipv6) {
        this.network.read(bytes, payload, end);
        return;
      }
      if (isVlanTag(type)) payload += 4;
      else if (type >= FIRST_ETHER_TYPE) return;
      else if (hasSnapHeader(bytes, payload, end)) payload += SNAP_TYPE_OFFSET + 2;
      else if (payload + SNAP_TYPE_OFFSET > end && this.ledger.captured < this.ledger.original) break;
      else return;
    }
    this.ledger.endsEarly("link header");
  }
}
