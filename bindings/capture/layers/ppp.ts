// PPP (RFC 1661), on a link of its own or inside PPPoE or PPTP.

import { readUint16 } from "../../common/octets.js";
import { EtherType } from "../numbers.js";
import type { Walk } from "./layer.js";

const enum Protocol {
  Ipv4 = 0x21,
  CompressedTcp = 0x2d,
  UncompressedTcp = 0x2f,
  Ipv6 = 0x57,
  Mpls = 0x281,
  /** §2: from here on, a protocol carries no network-layer packets. */
  FirstControl = 0x4000,
}

export function readPpp(walk: Walk, bytes: Uint8Array, start: number, end: number): void {
  const { ledger } = walk;
  // §6.5 and §6.6: the address and control octets may be left out, and a protocol cut to its odd octet.
  const at = bytes[start] === 0xff ? start + 2 : start;
  const payload = bytes[at] & 1 ? at + 1 : at + 2;
  const protocol = bytes[at] & 1 ? bytes[at] : readUint16(bytes, at);
  if (payload > end) ledger.endsEarly("PPP header");
  else if (protocol === Protocol.Ipv4 || protocol === Protocol.Ipv6) walk.ip(bytes, payload, end);
  else if (protocol === Protocol.Mpls) walk.typed(EtherType.Mpls, bytes, payload, end);
  else if (protocol === Protocol.CompressedTcp || protocol === Protocol.UncompressedTcp) ledger.other("TCP");
  else if (protocol >= Protocol.FirstControl) ledger.other("PPP control");
  else ledger.unread("compressed, encrypted, bridged or multilink PPP");
}
