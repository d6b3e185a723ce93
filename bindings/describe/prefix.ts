// Address prefixes as people type them, and what lies within one.

import { show } from "../common/arguments.js";
import { readOctets } from "../manet/address.js";

export interface Prefix {
  octets: Uint8Array;
  bits: number;
}

/** An address, with or without "/" and a length. Throws RangeError. */
export function parsePrefix(text: string): Prefix {
  const [, address, bits] = /^(.*?)(?:\/(\d{1,3}))?$/s.exec(text) as RegExpExecArray;
  const octets = new Uint8Array(16);
  const length = readOctets(address, address.length, octets, 0);
  if (length === 0) throw new RangeError(`${show(text)} is no address or prefix, such as 192.0.2.1 or 2001:db8::/32`);
  if (Number(bits) > 8 * length) throw new RangeError(`the prefix of ${show(text)} is longer than its address`);
  return { octets: octets.subarray(0, length), bits: Number(bits ?? 8 * length) };
}

/** Whether the address of `length` octets at `at` lies within the prefix. */
export function isWithin({ octets, bits }: Prefix, bytes: Uint8Array, at: number, length: number): boolean {
  if (length !== octets.length) return false;
  const whole = bits >> 3;
  // Addresses of one network differ at the end, so that is where a mismatch shows soonest.
  for (let index = whole - 1; index >= 0; index--) if (bytes[at + index] !== octets[index]) return false;
  return whole === length || (bytes[at + whole] ^ octets[whole]) >> (8 - (bits & 7)) === 0;
}

/** Whether either prefix holds the other. */
export function overlap(one: Prefix, other: Prefix): boolean {
  return isWithin({ octets: one.octets, bits: Math.min(one.bits, other.bits) }, other.octets, 0, other.octets.length);
}
