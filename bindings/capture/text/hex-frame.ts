// Hex text does not say whether it holds a payload or a whole frame. It is a frame if an IP header lies just where a
// link header says one does, and its checksum or its length is right: more than 30 bits that a payload would have to
// match by chance. A bare IP header is less to go on, but no MANET packet or ForCES message starts with a 4 or a 6.

import { readUint16, readUint32 } from "../../common/octets.js";
import { internetChecksum, sumWords } from "../checksums.js";
import { read16 } from "../files/records.js";
import { isVlanTag } from "../layers/link.js";
import { hasSnapHeader, SNAP_TYPE_OFFSET } from "../layers/wifi.js";
import { EtherType, IpProtocol, LinkType } from "../numbers.js";

const ARP = 0x0806;
/** ARP's first four octets: Ethernet and IPv4. */
const ARP_START = 0x00010800;
const CHECKSUM_LENGTH = 4;

function isIpv4(bytes: Uint8Array, at: number): boolean {
  const payload = at + 4 * (bytes[at] & 0x0f);
  if (bytes[at] >> 4 !== 4 || payload < at + 20 || payload > bytes.length) return false;
  return at + readUint16(bytes, at + 2) === bytes.length || internetChecksum(sumWords(bytes, at, payload)) === 0;
}

function isIpv6(bytes: Uint8Array, at: number): boolean {
  if (bytes[at] >> 4 !== 6 || at + 40 > bytes.length) return false;
  const spare = bytes.length - (at + 40 + readUint16(bytes, at + 4));
  if (spare === 0 || spare === CHECKSUM_LENGTH) return true;
  // The frame may have been cut or padded. Then a UDP header, which repeats the length, still shows it.
  return bytes[at + 6] === IpProtocol.Udp && readUint16(bytes, at + 44) === readUint16(bytes, at + 4);
}

const isIp = (bytes: Uint8Array, at: number): boolean => isIpv4(bytes, at) || isIpv6(bytes, at);

function isAsTyped(bytes: Uint8Array, typeAt: number, start: number): boolean {
  let type = readUint16(bytes, typeAt);
  let payload = start;
  for (; isVlanTag(type); payload += 4) type = readUint16(bytes, payload + 2);
  if (type === ARP) return readUint32(bytes, payload) === ARP_START;
  return type === EtherType.Ipv4 ? isIpv4(bytes, payload) : type === EtherType.Ipv6 && isIpv6(bytes, payload);
}

/** An 802.11 data header is 24 to 36 octets long. */
function isWifi(bytes: Uint8Array, at: number): boolean {
  if ((bytes[at] & 0x0f) !== 0x08) return false;
  for (let snap = at + 24; snap <= at + 36; snap += 2) {
    const typeAt = snap + SNAP_TYPE_OFFSET;
    if (hasSnapHeader(bytes, snap, bytes.length)) return isAsTyped(bytes, typeAt, typeAt + 2);
  }
  return false;
}

/** The link type, if the octets are a whole frame. */
export function findLinkType(bytes: Uint8Array): LinkType | undefined {
  if (isAsTyped(bytes, 12, 14)) return LinkType.Ethernet;
  if (isAsTyped(bytes, 14, 16)) return LinkType.Cooked;
  if (isAsTyped(bytes, 0, 20)) return LinkType.Cooked2;
  if (isIp(bytes, 0)) return LinkType.Raw;
  // An address family in either byte order has two zeros in its middle.
  if (readUint16(bytes, 1) === 0 && (bytes[0] === 0) !== (bytes[3] === 0) && isIp(bytes, 4)) return LinkType.Null;
  if (readUint16(bytes, 0) === 0 && isWifi(bytes, read16(bytes, 2, true))) return LinkType.Radiotap;
  return isWifi(bytes, 0) ? LinkType.Wifi : undefined;
}
