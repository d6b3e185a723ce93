// The one kind of ICV that RFC 7183 demands, HMAC-SHA-256, as signing and verifying both see it.

import { checkBytes, checkFlag, show } from "../common/arguments.js";
import { copyBytes } from "../common/octets.js";
import { readAddress } from "../manet/address.js";
import { Max } from "../manet/fields.js";
import {
  CryptographicFunction,
  HashFunction,
  IcvExtension,
  MessageTlvType,
  TimestampExtension,
} from "../manet/registries.js";
import { hmacSha256 } from "./hmac.js";
import type { Level, Pieces, WireTlv } from "./levels.js";
import type { KeyOptions } from "./types.js";

/** Octets of <ICV-data>. */
export const enum IcvLength {
  /** RFC 7182 §12.1. */
  Least = 4,
  /** Half the hash, as RFC 2104 §5 advises. */
  Safe = 16,
  Whole = 32,
}

/** The fields of `KeyOptions`. */
export const KEY_OPTIONS = ["key", "keyId", "source", "now", "olsrd2"] as const;

// Packet TLVs have the same numbers as Message TLVs.
export const isIcv = (tlv: WireTlv): boolean => tlv.type === MessageTlvType.ICV;
export const isPosixTime = (tlv: WireTlv): boolean =>
  tlv.type === MessageTlvType.TIMESTAMP && tlv.extension === TimestampExtension.POSIX;

function readSource(source: string | Uint8Array): Uint8Array {
  let octets: Uint8Array = new Uint8Array(Max.AddressLength);
  if (typeof source === "string") octets = octets.subarray(0, readAddress(source, "options.source", octets, 0));
  else octets = checkBytes(source, "options.source");
  if (octets.length !== 4 && octets.length !== 16) {
    throw new RangeError(`options.source must be an IPv4 or IPv6 address, not one of ${octets.length} octets`);
  }
  // A dual-stack socket gives the source of an IPv4 datagram as ::ffff:192.0.2.1.
  const isMapped = octets.length === 16 && octets.every((octet, at) => at >= 12 || octet === (at < 10 ? 0 : 0xff));
  return copyBytes(octets, isMapped ? 12 : 0);
}

/** A key, and how it is used on one message or packet. */
export class Scheme {
  readonly now: number;
  readonly olsrd2: boolean;
  /** The type extension of its ICV TLVs. */
  readonly extension: number;
  /** What an ICV's value starts with: <hash-function>, <cryptographic-function>, <key-id-length> and <key-id>. */
  readonly lead: Uint8Array;
  /** The ICV must cover the IP source, but none was given. */
  readonly lacksSource: boolean;
  private readonly key: Uint8Array;
  /** What is covered ahead of `lead`. */
  private readonly origin: Uint8Array[] = [];

  constructor(options: KeyOptions, coversSource: boolean) {
    const { key, keyId = new Uint8Array(0), source, now = Math.floor(Date.now() / 1000) } = options;
    // `checkBytes` would show a key that was given as text.
    if (typeof key === "string") throw new TypeError("options.key must be a Uint8Array, not a string");
    if (checkBytes(key, "options.key").length === 0) throw new RangeError("options.key must not be empty");
    if (checkBytes(keyId, "options.keyId").length > Max.ShortLength) {
      throw new RangeError(`options.keyId must have at most ${Max.ShortLength} octets, not ${keyId.length}`);
    }
    if (typeof now !== "number") throw new TypeError(`options.now must be a number, not ${show(now)}`);
    if (!(now >= 0 && now < 2 ** 32)) {
      throw new RangeError(`options.now must be POSIX seconds, from 0 to under 2^32, not ${now}`);
    }
    // The hash library refuses a Buffer from another realm.
    this.key = copyBytes(key);
    this.now = now;
    this.olsrd2 = checkFlag(options.olsrd2, "options.olsrd2");
    this.extension = coversSource ? IcvExtension.FUNCTIONS_WITH_SOURCE : IcvExtension.FUNCTIONS;
    this.lead = Uint8Array.of(HashFunction.SHA_256, CryptographicFunction.HMAC, keyId.length, ...keyId);

    const address = source === undefined ? undefined : readSource(source);
    this.lacksSource = coversSource && address === undefined;
    if (coversSource && address !== undefined) {
      // RFC 7182 §12.2 puts the address's length first, and olsrd2 does not.
      this.origin = this.olsrd2 ? [address] : [Uint8Array.of(address.length), address];
    }
  }

  /** Whether a TLV is an ICV of this algorithm and key id (RFC 7183 §6.3). */
  owns(tlv: WireTlv): boolean {
    return isIcv(tlv) && tlv.extension === this.extension && this.lead.every((octet, at) => tlv.value[at] === octet);
  }

  /** The whole <ICV-data> for a message or a packet. */
  compute(level: Level, pieces: Pieces): Uint8Array {
    const covered = level.covered({ ...pieces, tlvs: pieces.tlvs.filter((tlv) => !isIcv(tlv)) });
    return hmacSha256(this.key, [...this.origin, this.lead, covered]);
  }
}
