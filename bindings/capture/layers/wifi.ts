// IEEE 802.11 data frames. The MAC header's length follows from its flags; then comes one payload or an A-MSDU of
// several. Each has its EtherType in a SNAP header, which in an 802.11s mesh is behind a Mesh Control. Outside a BSS
// (802.11p) the EtherType may stand alone.

import { align, readUint16, readUint32 } from "../../common/octets.js";
import { EtherType, FIRST_ETHER_TYPE } from "../numbers.js";
import type { Walk } from "./layer.js";
import { hasSnapHeader, SNAP_LENGTH } from "./link.js";

/** The first octet of Frame Control. */
const enum Kind {
  VersionAndType = 0x0f,
  Management = 0x00,
  Control = 0x04,
  Data = 0x08,
  NoPayload = 0x40,
  Qos = 0x80,
}

/** The second octet of Frame Control. */
const enum Flag {
  FourAddresses = 0x03,
  MoreFragments = 0x04,
  Protected = 0x40,
  HtControl = 0x80,
}

const QOS_AMSDU = 0x80;
const SUBFRAME_HEADER_LENGTH = 14;
/** The longest Mesh Control and a SNAP header. */
const MAX_PAYLOAD_HEADERS = 26;
/** The shortest MAC header, an EtherType and an IPv4 header. */
const MIN_IP_FRAME = 46;
/** What a driver that decrypts may leave in place: the header of CCMP, GCMP or TKIP, nothing, or that of WEP. */
const CIPHER_HEADERS = [8, 0, 4];

/** Where the SNAP header of a payload ends, or -1. A Mesh Control's first octet counts its 0 to 2 further addresses. */
function afterSnap(bytes: Uint8Array, at: number, end: number): number {
  const snap = bytes[at] <= 2 ? at + 6 + 6 * bytes[at] : at;
  return hasSnapHeader(bytes, snap, end) ? snap + SNAP_LENGTH : -1;
}

/** Counts a frame that by its kind has no payload, and returns whether it was one. */
function passOver({ ledger }: Walk, bytes: Uint8Array, at: number, end: number): boolean {
  const type = bytes[at] & Kind.VersionAndType;
  if (at === end) {
    if (ledger.missing > 0) return false;
    ledger.other("empty 802.11");
  } else if (type === Kind.Management) ledger.other("802.11 management");
  else if (type === Kind.Control) ledger.other("802.11 control");
  else if (type !== Kind.Data) ledger.other("802.11 of other types");
  else if (bytes[at] & Kind.NoPayload) ledger.other("empty 802.11");
  else return false;
  return true;
}

/** A frame that was received with errors. Monitors see many, and only a data frame may have been ours. */
export function readSpoiltWifi(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  const { ledger } = walk;
  if (passOver(walk, bytes, at, end)) return;
  if (end - at + ledger.missing < MIN_IP_FRAME) ledger.other("empty 802.11");
  else ledger.damaged("the radio marked the frame as received with errors");
}

export function readWifi(walk: Walk, bytes: Uint8Array, at: number, end: number, isPadded = false): void {
  const { ledger } = walk;
  if (passOver(walk, bytes, at, end)) return;
  const kind = bytes[at];
  const flags = bytes[at + 1];
  let length = (flags & Flag.FourAddresses) === Flag.FourAddresses ? 30 : 24;
  const aggregated = kind & Kind.Qos && bytes[at + length] & QOS_AMSDU;
  if (kind & Kind.Qos) length += flags & Flag.HtControl ? 6 : 2;
  let body = at + (isPadded ? align(length) : length);
  if (body > end) {
    ledger.endsEarly("802.11 header");
    return;
  }
  if (flags & Flag.MoreFragments || bytes[at + 22] & 0x0f) {
    ledger.unread("802.11 fragments", "the frame is an 802.11 fragment, and those are not reassembled");
    return;
  }
  if (flags & Flag.Protected) {
    const first = aggregated ? body + SUBFRAME_HEADER_LENGTH : body;
    const cipherHeader = CIPHER_HEADERS.find((octets) => afterSnap(bytes, first + octets, end) >= 0);
    if (cipherHeader === undefined) {
      ledger.unread("encrypted 802.11", "the 802.11 frame is encrypted");
      return;
    }
    body += cipherHeader;
  } else if (!aggregated && afterSnap(bytes, body, end) < 0 && afterSnap(bytes, at + align(length), end) >= 0) {
    // Without radiotap nothing announces the padding, but the SNAP header shows it.
    body = at + align(length);
  }
  const hasWildcardBssid = readUint16(bytes, at + 16) === 0xffff && readUint32(bytes, at + 18) === 0xffffffff;
  const outsideBss = hasWildcardBssid && !(flags & Flag.FourAddresses);
  if (aggregated) readSubframes(walk, bytes, body, end, outsideBss);
  else readPayload(walk, bytes, body, end, outsideBss);
}

function readSubframes(walk: Walk, bytes: Uint8Array, start: number, end: number, outsideBss: boolean): void {
  let at = start;
  while (at + SUBFRAME_HEADER_LENGTH <= end) {
    const payload = at + SUBFRAME_HEADER_LENGTH;
    const length = readUint16(bytes, payload - 2);
    readPayload(walk, bytes, payload, Math.min(payload + length, end), outsideBss);
    at += align(SUBFRAME_HEADER_LENGTH + length);
  }
  const { missing } = walk.ledger;
  if (missing > 0 && at + SUBFRAME_HEADER_LENGTH <= end + missing) walk.ledger.endsEarly("A-MSDU");
}

/** Inside a BSS, a bare EtherType is believed only if the IP version after it agrees. */
function hasBareType(bytes: Uint8Array, at: number, outsideBss: boolean): boolean {
  const type = readUint16(bytes, at);
  if (outsideBss) return type >= FIRST_ETHER_TYPE && type !== 0xaaaa;
  return bytes[at + 2] >> 4 === (type === EtherType.Ipv4 ? 4 : type === EtherType.Ipv6 ? 6 : -1);
}

function readPayload(walk: Walk, bytes: Uint8Array, at: number, end: number, outsideBss: boolean): void {
  const { ledger } = walk;
  let payload = afterSnap(bytes, at, end);
  if (payload < 0 && at + 2 < end && hasBareType(bytes, at, outsideBss)) payload = at + 2;
  if (payload >= 0) walk.typed(readUint16(bytes, payload - 2), bytes, payload, end);
  else if (end - at < MAX_PAYLOAD_HEADERS && ledger.missing > 0) ledger.endsEarly("link header");
  else ledger.other(at === end ? "empty 802.11" : "LLC");
}
