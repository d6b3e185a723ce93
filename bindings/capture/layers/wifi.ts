// IEEE 802.11 data frames, with or without a radiotap header. The MAC header's length follows from its flags; then
// comes one payload or an A-MSDU of several, each behind a SNAP header, and in an 802.11s mesh behind a Mesh Control.

import { align, readUint16 } from "../../common/octets.js";
import { read16, read32 } from "../files/records.js";
import type { Ledger } from "../ledger.js";

const enum Radiotap {
  HasTimer = 1,
  HasFlags = 2,
  /** The driver padded the MAC header to a multiple of four. */
  Padded = 0x20,
  BadChecksum = 0x40,
}

/** The first octet of Frame Control. */
const enum Kind {
  VersionAndType = 0x0f,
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
export const SNAP_TYPE_OFFSET = 6;

/** AA AA 03, then the OUI of RFC 1042 or 802.1H, which say that an EtherType follows. */
export function hasSnapHeader(bytes: Uint8Array, at: number, end: number): boolean {
  if (at + SNAP_TYPE_OFFSET > end || readUint16(bytes, at) !== 0xaaaa) return false;
  const rest = read32(bytes, at + 2, false);
  return rest === 0x03000000 || rest === 0x030000f8;
}

/** Where the EtherType of a payload is, or -1. A Mesh Control's first octet counts its 0 to 2 further addresses. */
function findEtherType(bytes: Uint8Array, at: number, end: number): number {
  const snap = bytes[at] <= 2 ? at + 6 + 6 * bytes[at] : at;
  return hasSnapHeader(bytes, snap, end) ? snap + SNAP_TYPE_OFFSET : -1;
}

export class WifiLayer {
  constructor(
    private readonly ledger: Ledger,
    private readonly readTyped: (bytes: Uint8Array, typeAt: number, end: number) => void,
  ) {}

  readRadiotap(bytes: Uint8Array, at: number, end: number): void {
    const length = read16(bytes, at + 2, true);
    if (at + 8 > end || at + length > end) {
      this.ledger.endsEarly("radiotap header");
      return;
    }
    if (bytes[at] !== 0 || length < 8) {
      this.ledger.damaged("the radiotap header has a wrong version or length");
      return;
    }
    // The fields follow the last presence word, each aligned to its size. Only the timer comes before the flags.
    const present = bytes[at + 4];
    let field = 8;
    while (field < length && bytes[at + field - 1] & 0x80) field += 4;
    if (present & Radiotap.HasTimer) field = ((field + 7) & ~7) + 8;
    const flags = present & Radiotap.HasFlags && field < length ? bytes[at + field] : 0;
    if (flags & Radiotap.BadChecksum) this.ledger.damaged("the radio marked the frame as received with errors");
    else this.read(bytes, at + length, end, (flags & Radiotap.Padded) !== 0);
  }

  read(bytes: Uint8Array, at: number, end: number, isPadded = false): void {
    const { ledger } = this;
    const kind = bytes[at];
    const flags = bytes[at + 1];
    if (at < end && ((kind & Kind.VersionAndType) !== Kind.Data || kind & Kind.NoPayload)) return;

    let length = (flags & Flag.FourAddresses) === Flag.FourAddresses ? 30 : 24;
    const aggregated = kind & Kind.Qos && bytes[at + length] & QOS_AMSDU;
    if (kind & Kind.Qos) length += flags & Flag.HtControl ? 6 : 2;
    let body = at + (isPadded ? align(length) : length);
    if (body > end) {
      ledger.endsEarly("802.11 header");
      return;
    }
    if (flags & Flag.MoreFragments || bytes[at + 22] & 0x0f) {
      ledger.unsupported("unsupported", "the frame is an 802.11 fragment, and those are not reassembled");
      return;
    }
    if (flags & Flag.Protected) {
      // Some drivers decrypt, and leave the flag and perhaps the 8-octet CCMP header in place.
      const first = aggregated ? body + SUBFRAME_HEADER_LENGTH : body;
      if (hasSnapHeader(bytes, first + 8, end)) body += 8;
      else if (!hasSnapHeader(bytes, first, end)) {
        ledger.unsupported("unsupported", "the 802.11 frame is encrypted");
        return;
      }
    }
    if (aggregated) this.readSubframes(bytes, body, end);
    // Without radiotap nothing announces the padding, but the SNAP header shows it.
    else this.readPayload(bytes, hasSnapHeader(bytes, at + align(length), end) ? at + align(length) : body, end);
  }

  private readSubframes(bytes: Uint8Array, start: number, end: number): void {
    let at = start;
    while (at + SUBFRAME_HEADER_LENGTH <= end) {
      const payload = at + SUBFRAME_HEADER_LENGTH;
      const length = readUint16(bytes, payload - 2);
      this.readPayload(bytes, payload, Math.min(payload + length, end));
      at += align(SUBFRAME_HEADER_LENGTH + length);
    }
    const missing = this.ledger.original - this.ledger.captured;
    if (missing > 0 && at + SUBFRAME_HEADER_LENGTH <= end + missing) this.ledger.endsEarly("A-MSDU");
  }

  private readPayload(bytes: Uint8Array, at: number, end: number): void {
    const typeAt = findEtherType(bytes, at, end);
    if (typeAt >= 0) this.readTyped(bytes, typeAt, end);
    // The longest Mesh Control and a SNAP header take 24 octets.
    else if (end - at < 24 && this.ledger.captured < this.ledger.original) this.ledger.endsEarly("link header");
  }
}
