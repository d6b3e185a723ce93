// What a monitor puts in front of a frame. Each header is read for its length, and for whether the frame was
// received with errors.

import { align, readUint16, readUint32 } from "../../common/octets.js";
import { read16, read32 } from "../files/records.js";
import { LinkType } from "../numbers.js";
import type { Walk } from "./layer.js";
import { readSpoiltWifi, readWifi } from "./wifi.js";

const enum Radiotap {
  HasTimer = 1,
  HasFlags = 2,
  /** The radio reports a transmission that had no frame in it. */
  NoFrame = 1 << 26,
  /** The driver padded the MAC header to a multiple of four. */
  Padded = 0x20,
  BadChecksum = 0x40,
}

export function readRadiotap(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  const length = read16(bytes, at + 2, true);
  if (at + 8 > end || at + length > end) {
    walk.ledger.endsEarly("radiotap header");
    return;
  }
  if (bytes[at] !== 0 || length < 8) {
    walk.ledger.damaged("the radiotap header has a wrong version or length");
    return;
  }
  // The fields follow the last presence word, each aligned to its size. Only the timer comes before the flags.
  const present = read32(bytes, at + 4, true);
  let field = 8;
  while (field < length && bytes[at + field - 1] & 0x80) field += 4;
  if (present & Radiotap.HasTimer) field = ((field + 7) & ~7) + 8;
  const flags = present & Radiotap.HasFlags && field < length ? bytes[at + field] : 0;
  if (present & Radiotap.NoFrame) walk.ledger.other("empty 802.11");
  else if (flags & Radiotap.BadChecksum) readSpoiltWifi(walk, bytes, at + length, end);
  else readWifi(walk, bytes, at + length, end, (flags & Radiotap.Padded) !== 0);
}

function readMarked(walk: Walk, linkType: number, spoilt: boolean, bytes: Uint8Array, at: number, end: number): void {
  if (!spoilt) walk.link(linkType, bytes, at, end);
  else if (linkType === LinkType.Wifi) readSpoiltWifi(walk, bytes, at, end);
  else walk.ledger.damaged("the monitor marked the frame as received with errors");
}

const enum Ppi {
  Aligned = 1,
  WifiField = 2,
  /** In that field's flags: a bad checksum, or an error of the physical layer. */
  WifiErrors = 0x0c,
  EthernetField = 9,
}

/** CACE's Per-Packet Information: little-endian fields, and then a frame of any link type. */
export function readPpi(walk: Walk, bytes: Uint8Array, start: number, end: number): void {
  const frame = start + read16(bytes, start + 2, true);
  if (start + 8 > end || frame > end) {
    walk.ledger.endsEarly("PPI header");
    return;
  }
  if (bytes[start] !== 0 || frame < start + 8) {
    walk.ledger.damaged("the PPI header has a wrong version or length");
    return;
  }
  let spoilt = false;
  for (let at = start + 8; at + 4 <= frame; ) {
    const type = read16(bytes, at, true);
    const length = read16(bytes, at + 2, true);
    if (at + 4 + length > frame) break;
    if (type === Ppi.WifiField && length >= 10) spoilt ||= (bytes[at + 12] & Ppi.WifiErrors) !== 0;
    if (type === Ppi.EthernetField && length >= 8) spoilt ||= bytes[at + 8] !== 0;
    at += 4 + (bytes[start + 1] & Ppi.Aligned ? align(length) : length);
  }
  readMarked(walk, read32(bytes, start + 4, true), spoilt, bytes, frame, end);
}

export const PRISM_LENGTH = 144;

export function startsAvs(bytes: Uint8Array, at: number): boolean {
  return readUint32(bytes, at) >>> 4 === 0x8021100;
}

/** Linux has one device type for both headers, so this may be an AVS header. */
export function readPrism(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  if (at + 4 <= end && startsAvs(bytes, at)) readAvs(walk, bytes, at, end);
  else if (at + PRISM_LENGTH > end) walk.ledger.endsEarly("Prism header");
  else readWifi(walk, bytes, at + PRISM_LENGTH, end);
}

export function readAvs(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  const length = readUint32(bytes, at + 4);
  if (at + 8 > end || at + length > end) walk.ledger.endsEarly("AVS header");
  else if (length < 8) walk.ledger.damaged("the AVS header has a wrong length");
  else readWifi(walk, bytes, at + length, end);
}

const enum Tzsp {
  /** The last of the two types of message that hold a frame. */
  ToTransmit = 1,
  Padding = 0,
  End = 1,
  ChecksumError = 17,
}

/** By TZSP's own numbers. */
const TZSP_LINKS: Readonly<Record<number, LinkType | undefined>> = {
  1: LinkType.Ethernet,
  4: LinkType.Ppp,
  7: LinkType.Raw,
  18: LinkType.Wifi,
  119: LinkType.Prism,
  126: LinkType.Radiotap,
  127: LinkType.Avs,
};

/** The TaZmen Sniffer Protocol: a version, a type and a link, then tags, of which two have no length. */
export function readTzsp(walk: Walk, bytes: Uint8Array, start: number, end: number): void {
  if (start + 4 <= end && bytes[start + 1] > Tzsp.ToTransmit) {
    walk.ledger.other("TZSP control");
    return;
  }
  let spoilt = false;
  let at = start + 4;
  while (at < end && bytes[at] !== Tzsp.End) {
    spoilt ||= bytes[at] === Tzsp.ChecksumError && bytes[at + 1] > 0 && bytes[at + 2] !== 0;
    at += bytes[at] === Tzsp.Padding || at + 1 === end ? 1 : 2 + bytes[at + 1];
  }
  const linkType = TZSP_LINKS[readUint16(bytes, start + 2)];
  if (at >= end) walk.ledger.endsEarly("TZSP header");
  else if (linkType === undefined) walk.ledger.unread("TZSP with an unknown payload");
  else readMarked(walk, linkType, spoilt, bytes, at + 1, end);
}
