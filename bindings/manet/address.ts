// Addresses as text: 4 octets in dotted decimal, 16 as in RFC 5952, any other number as hex joined by hyphens.
// Every address of every decoded or encoded packet passes through here, so both ways work on character codes
// and tables, with no regular expression and no list of parts.

import { checkBytes, checkInteger, show } from "../common/arguments.js";
import { copyBytes, hexTable, type OwnedBytes } from "../common/octets.js";
import { Max } from "./fields.js";

const enum Char {
  Hyphen = 0x2d,
  Dot = 0x2e,
  Zero = 0x30,
  Colon = 0x3a,
  LowerA = 0x61,
  LowerCase = 0x20,
}

interface Tables {
  /** "7" and "7." */
  decimal: string[];
  dotted: string[];
  /** An octet in hex without a leading zero, alone and after a colon. */
  short: string[];
  colonShort: string[];
}

let tables: Tables | undefined;

function buildTables(): Tables {
  const each = (spell: (octet: number) => string) => Array.from({ length: 256 }, (_, octet) => spell(octet));
  return {
    decimal: each((octet) => `${octet}`),
    dotted: each((octet) => `${octet}.`),
    short: each((octet) => octet.toString(16)),
    colonShort: each((octet) => `:${octet.toString(16)}`),
  };
}

function formatIpv4(bytes: Uint8Array, at: number, { dotted, decimal }: Tables): string {
  return dotted[bytes[at]] + dotted[bytes[at + 1]] + dotted[bytes[at + 2]] + decimal[bytes[at + 3]];
}

/** The 16-bit groups from `start` to `end`, joined by colons. */
function formatGroups(bytes: Uint8Array, start: number, end: number, { short, colonShort }: Tables): string {
  const pairs = hexTable();
  let text = "";
  for (let at = start; at < end; at += 2) {
    const lead = at === start ? short : colonShort;
    text += bytes[at] === 0 ? lead[bytes[at + 1]] : lead[bytes[at]] + pairs[bytes[at + 1]];
  }
  return text;
}

function formatIpv6(bytes: Uint8Array, start: number, spellings: Tables): string {
  // RFC 5952 §4.2: "::" stands for the first of the longest runs of zero groups, and never for one group alone.
  const end = start + 16;
  let gapEnd = 0;
  let gap = 2;
  for (let at = start, run = 0; at < end; at += 2) {
    run = (bytes[at] | bytes[at + 1]) === 0 ? run + 2 : 0;
    if (run > gap) {
      gap = run;
      gapEnd = at + 2;
    }
  }
  if (gapEnd === 0) return formatGroups(bytes, start, end, spellings);
  // RFC 5952 §5: an IPv4-mapped address ends in dotted decimal.
  if (gap === 10 && gapEnd === start + 10 && (bytes[gapEnd] & bytes[gapEnd + 1]) === 0xff) {
    return `::ffff:${formatIpv4(bytes, start + 12, spellings)}`;
  }
  return `${formatGroups(bytes, start, gapEnd - gap, spellings)}::${formatGroups(bytes, gapEnd, end, spellings)}`;
}

/** `formatAddress` for arguments that are known to be good. */
export function addressText(bytes: Uint8Array, at: number, length: number): string {
  tables ??= buildTables();
  if (length === 4) return formatIpv4(bytes, at, tables);
  if (length === 16) return formatIpv6(bytes, at, tables);
  const pairs = hexTable();
  let text = pairs[bytes[at]];
  for (let index = 1; index < length; index++) text += `-${pairs[bytes[at + index]]}`;
  return text;
}

/** The same with its prefix length, unless that is the whole address. */
export function prefixedText(bytes: Uint8Array, at: number, length: number, prefixLength: number): string {
  const address = addressText(bytes, at, length);
  return prefixLength === 8 * length ? address : `${address}/${prefixLength}`;
}

/**
 * An address of 1 to 16 octets as text: "192.0.2.1", "2001:db8::1" or "02-00-5e-10-00-01".
 * `at` and `length` pick it out of a larger array, such as `scan.addresses.bytes`.
 */
export function formatAddress(bytes: Uint8Array, at = 0, length?: number): string {
  checkInteger(at, "at", 0, checkBytes(bytes, "bytes").length);
  const rest = bytes.length - at;
  const octets = checkInteger(length ?? rest, "length", 1, Max.AddressLength);
  if (octets > rest) throw new RangeError(`length must not pass the end of bytes, ${rest} octets on, but is ${octets}`);
  return addressText(bytes, at, octets);
}

/** The value of a hex digit, or -1. */
function hexDigit(code: number): number {
  if (code >= Char.Zero && code <= Char.Zero + 9) return code - Char.Zero;
  const letter = (code | Char.LowerCase) - Char.LowerA;
  return letter >= 0 && letter < 6 ? letter + 10 : -1;
}

/** A number of one to three digits, or -1. A leading zero is refused, since some programs read it as octal. */
export function readDecimal(text: string, start: number, end: number): number {
  if (end <= start || end - start > 3 || (end - start > 1 && text.charCodeAt(start) === Char.Zero)) return -1;
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = text.charCodeAt(at) - Char.Zero;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

// Each reader takes text up to `end`, writes octets from `to` on, and returns their number, or 0 for bad text.

function readIpv4(text: string, start: number, end: number, into: Uint8Array, to: number): number {
  let at = start;
  for (let index = 0; index < 4; index++) {
    const first = at;
    while (at < end && text.charCodeAt(at) !== Char.Dot) at++;
    const octet = readDecimal(text, first, at++);
    if (octet < 0 || octet > 0xff) return 0;
    into[to + index] = octet;
  }
  return at === end + 1 ? 4 : 0;
}

function readIpv6(text: string, end: number, into: Uint8Array, to: number): number {
  let gap = text.startsWith("::") ? 0 : -1;
  let at = gap === 0 ? 2 : 0;
  let length = 0;
  while (at < end) {
    const first = at;
    let group = 0;
    for (; at < end; at++) {
      const digit = hexDigit(text.charCodeAt(at));
      if (digit < 0) break;
      group = (group << 4) | digit;
    }
    if (at < end && text.charCodeAt(at) === Char.Dot) {
      if (length > 12 || readIpv4(text, first, end, into, to + length) === 0) return 0;
      length += 4;
      break;
    }
    if (at === first || at - first > 4 || length === 16) return 0;
    into[to + length++] = group >> 8;
    into[to + length++] = group & 0xff;
    if (at === end) break;
    if (text.charCodeAt(at++) !== Char.Colon || at === end) return 0;
    if (text.charCodeAt(at) === Char.Colon) {
      if (gap >= 0) return 0;
      gap = length;
      at++;
    }
  }
  if (gap < 0) return length === 16 ? 16 : 0;
  if (length === 16) return 0;
  const missing = 16 - length;
  for (let index = 15; index >= gap; index--)
    into[to + index] = index - missing >= gap ? into[to + index - missing] : 0;
  return 16;
}

/** RFC 4007 §11: an IPv6 address, "%" and a zone. The zone means something only on this host, and is left out. */
function readZoned(text: string, end: number, into: Uint8Array, to: number): number {
  const percent = text.indexOf("%");
  return percent >= 0 && /^[^\s%/]+$/.test(text.slice(percent + 1, end)) ? readIpv6(text, percent, into, to) : 0;
}

function readHyphenated(text: string, end: number, into: Uint8Array, to: number): number {
  const length = (end + 1) / 3;
  if (!Number.isInteger(length) || length > Max.AddressLength) return 0;
  for (let index = 0, at = 0; index < length; index++, at += 3) {
    const octet = (hexDigit(text.charCodeAt(at)) << 4) | hexDigit(text.charCodeAt(at + 1));
    if (octet < 0 || (at > 0 && text.charCodeAt(at - 1) !== Char.Hyphen)) return 0;
    into[to + index] = octet;
  }
  return length;
}

/** Writes the address that ends at `end` in the text, and returns its length, or 0 if it is none. */
export function readOctets(text: string, end: number, into: Uint8Array, to: number): number {
  // The first separator tells the form, and it is never later than the fifth character.
  for (let at = 0; at < end && at < 5; at++) {
    const code = text.charCodeAt(at);
    if (code === Char.Dot) return readIpv4(text, 0, end, into, to);
    if (code === Char.Colon) return readIpv6(text, end, into, to) || readZoned(text, end, into, to);
  }
  return readHyphenated(text, end, into, to);
}

/** The error for what `readOctets` refused. */
export function notAnAddress(text: unknown, field: string): Error {
  if (typeof text !== "string") return new TypeError(`${field} must be a string, not ${show(text)}`);
  return new RangeError(
    `${field} must be an IPv4 address, an IPv6 address or hex octets joined by hyphens, not ${show(text)}`,
  );
}

/** Writes an address at `to`, where there must be room for 16 octets, and returns its length. */
export function readAddress(text: string, field: string, into: Uint8Array, to: number): number {
  const length = typeof text === "string" ? readOctets(text, text.length, into, to) : 0;
  if (length === 0) throw notAnAddress(text, field);
  return length;
}

/**
 * The octets of an address in any form that `formatAddress` writes. Capitals and longer IPv6 spellings are fine, and
 * the zone of an address such as "fe80::1%eth0" is ignored.
 */
export function parseAddress(text: string): OwnedBytes {
  const octets = new Uint8Array(Max.AddressLength);
  return copyBytes(octets, 0, readAddress(text, "address", octets, 0));
}
