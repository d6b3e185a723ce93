// batman-adv, as Linux's batadv_packet.h lays it out: a type, a version, a header whose length follows from those,
// and then an Ethernet frame. Version 15 dates from 2014, and version 14 numbers its types differently.

import { readUint16, toHex } from "../../common/octets.js";
import { Outcome } from "../ledger.js";
import { EtherType } from "../numbers.js";
import type { Walk } from "./layer.js";
import { readEthernet } from "./link.js";

/** The type, and then the version. */
const enum Kind {
  Broadcast = 0x010f,
  Coded = 0x020f,
  Multicast = 0x050f,
  Unicast = 0x400f,
  Fragment = 0x410f,
  FourAddresses = 0x420f,
  OldUnicast = 0x030e,
  OldBroadcast = 0x040e,
  OldFragment = 0x060e,
  OldFourAddresses = 0x090e,
  OldCoded = 0x0a0e,
}

const FRAGMENT_HEADER_LENGTH = 20;

/** 0 for a packet that holds no frame. */
function headerLength(bytes: Uint8Array, at: number): number {
  switch (readUint16(bytes, at)) {
    case Kind.Unicast:
    case Kind.OldUnicast:
      return 10;
    case Kind.Broadcast:
    case Kind.OldBroadcast:
      return 14;
    case Kind.FourAddresses:
    case Kind.OldFourAddresses:
      return 18;
    case Kind.Multicast:
      return 6 + readUint16(bytes, at + 4);
    default:
      return 0;
  }
}

export function readBatman(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  const { ledger } = walk;
  const kind = readUint16(bytes, at);
  const version = bytes[at + 1];
  const length = headerLength(bytes, at);
  if (at + Math.max(length, 2) > end) ledger.endsEarly("batman-adv header");
  else if (length > 0) readEthernet(walk, bytes, at + length, end);
  else if (kind === Kind.Fragment) readFragment(walk, bytes, at, end);
  else if (kind === Kind.Coded || kind === Kind.OldCoded) ledger.unread("network-coded batman-adv");
  else if (kind === Kind.OldFragment) ledger.unread("fragmented batman-adv of version 14");
  else if (version === 14 || version === 15) ledger.other("batman-adv control");
  else ledger.unread("batman-adv of an unknown version");
}

/**
 * The sender cuts pieces of one size from the packet's tail and numbers them from 0. What is left, the head, may be
 * shorter. It is known by starting with a header for the same destination.
 */
function readFragment(walk: Walk, bytes: Uint8Array, at: number, end: number): void {
  const { ledger } = walk;
  const start = at + FRAGMENT_HEADER_LENGTH;
  if (start >= end || ledger.missing > 0) {
    ledger.endsEarly("batman-adv fragment");
    return;
  }
  ledger.destination = toHex(bytes, at + 4, at + 10);
  ledger.source = toHex(bytes, at + 10, at + 16);
  const number = bytes[at + 3] >> 4;
  const isHead =
    start + 10 <= end && bytes[start + 1] === 15 && toHex(bytes, start + 4, start + 10) === ledger.destination;
  const offset = isHead ? 0 : readUint16(bytes, at + 18) - (number + 1) * (end - start);
  if (offset < 0) {
    ledger.damaged("a batman-adv fragment does not fit in its packet");
    return;
  }
  ledger.note(Outcome.Fragment);
  const id = readUint16(bytes, at + 16);
  const whole = walk.rejoin({ id, protocol: 0, offset, last: number === 0, bytes: bytes.subarray(start, end) });
  if (whole !== undefined) walk.typed(EtherType.Batman, whole, 0, whole.length);
}
