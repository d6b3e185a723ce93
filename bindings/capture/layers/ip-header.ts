// Knows an IP header where nothing announces one: by its version, and by a checksum or a length that is right.

import { readUint16 } from "../../common/octets.js";
import { internetChecksum, sumWords } from "../checksums.js";
import { IpProtocol } from "../numbers.js";

/** A frame checksum, and the integrity check of a decrypted 802.11 frame. */
export const MAX_TRAILER = 20;

function isIpv4(bytes: Uint8Array, at: number, end: number): boolean {
  const payload = at + 4 * (bytes[at] & 0x0f);
  if (payload < at + 20 || payload > end) return false;
  return at + readUint16(bytes, at + 2) === end || internetChecksum(sumWords(bytes, at, payload)) === 0;
}

function isIpv6(bytes: Uint8Array, at: number, end: number): boolean {
  if (at + 40 > end) return false;
  const length = readUint16(bytes, at + 4);
  const spare = end - (at + 40 + length);
  if (spare >= 0 && spare <= MAX_TRAILER && spare % 4 === 0) return true;
  // The frame may have been cut or padded. Then a UDP header, which repeats the length, still shows it.
  return bytes[at + 6] === IpProtocol.Udp && at + 46 <= end && readUint16(bytes, at + 44) === length;
}

/** The packet's length, as its header gives it. */
export function ipLength(bytes: Uint8Array, at: number): number {
  return bytes[at] >> 4 === 4 ? readUint16(bytes, at + 2) : 40 + readUint16(bytes, at + 4);
}

export function isIpHeader(bytes: Uint8Array, at: number, end: number): boolean {
  const version = bytes[at] >> 4;
  return version === 4 ? isIpv4(bytes, at, end) : version === 6 && isIpv6(bytes, at, end);
}
