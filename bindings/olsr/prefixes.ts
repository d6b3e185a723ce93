// The two questions that the validity rules ask about ranges of addresses.

import { parseAddress } from "../manet/address.js";
import type { ReceivedAddress } from "./types.js";

/** Unspecified, loopback, link-local, multicast and broadcast. Any other range is for a network to decide on. */
const UNROUTABLE = [
  ["0.0.0.0", 8],
  ["127.0.0.0", 8],
  ["169.254.0.0", 16],
  ["224.0.0.0", 4],
  ["255.255.255.255", 32],
  ["::", 127],
  ["fe80::", 10],
  ["ff00::", 8],
] as const;

let unroutable: { octets: Uint8Array; bits: number }[] | undefined;

function agree(one: Uint8Array, other: Uint8Array, bits: number): boolean {
  const whole = bits >> 3;
  for (let at = 0; at < whole; at++) if (one[at] !== other[at]) return false;
  return bits % 8 === 0 || (one[whole] ^ other[whole]) >> (8 - (bits % 8)) === 0;
}

/** Whether a prefix holds an address of the same length. Both are in canonical text. */
export function contains({ address, prefixLength }: ReceivedAddress, inner: string, addressLength: number): boolean {
  if (prefixLength === 8 * addressLength) return address === inner;
  return agree(parseAddress(address), parseAddress(inner), prefixLength);
}

/** RFC 7181 §2: broadcast and multicast addresses, and those of less scope than the MANET, are never routable. */
export function isRoutable({ address, prefixLength }: ReceivedAddress): boolean {
  unroutable ??= UNROUTABLE.map(([text, bits]) => ({ octets: parseAddress(text), bits }));
  const own = parseAddress(address);
  return !unroutable.some(
    ({ octets, bits }) => octets.length === own.length && prefixLength >= bits && agree(own, octets, bits),
  );
}
