import { TlvFlag } from "../../assembly/shared/wire.js";
import { checkBytes, checkFlag, checkInteger, checkOptions } from "../common/arguments.js";
import { concat } from "../common/concat.js";
import type { OwnedBytes } from "../common/octets.js";
import { Max } from "../manet/fields.js";
import { MessageTlvType, MessageType, TimestampExtension } from "../manet/registries.js";
import { IcvLength, isIcv, isPosixTime, KEY_OPTIONS, Scheme } from "./icv.js";
import { type Level, MESSAGE, PACKET, type WireTlv } from "./levels.js";
import type { PacketIcvOptions, SignOptions } from "./types.js";

function wireTlv(type: number, extension: number, value: Uint8Array): WireTlv {
  const flags = TlvFlag.HasExtension | TlvFlag.HasValue;
  const header =
    value.length > Max.ShortLength
      ? Uint8Array.of(type, flags | TlvFlag.HasLongLength, extension, value.length >> 8, value.length)
      : Uint8Array.of(type, flags, extension, value.length);
  return { type, extension, value, bytes: concat([header, value]) };
}

/** The TLVs with exactly one POSIX timestamp. One that another key has signed stays, unless ours is being renewed. */
function stamped(tlvs: WireTlv[], now: number, isRenewal: boolean): WireTlv[] {
  const stamps = tlvs.filter(isPosixTime);
  if (!isRenewal && tlvs.some(isIcv) && stamps.length === 1 && stamps[0].value.length === 4) return tlvs;
  const value = Uint8Array.of(now >>> 24, now >>> 16, now >>> 8, now >>> 0);
  return [
    ...tlvs.filter((tlv) => !isPosixTime(tlv)),
    wireTlv(MessageTlvType.TIMESTAMP, TimestampExtension.POSIX, value),
  ];
}

/** RFC 7183 §6.2. */
function sign(level: Level, bytes: Uint8Array, scheme: Scheme, options: SignOptions): OwnedBytes {
  const { icvLength = IcvLength.Whole } = options;
  checkInteger(icvLength, "options.icvLength", IcvLength.Least, IcvLength.Whole);
  const fault = level.fault(bytes);
  if (fault !== undefined) throw fault;
  if (scheme.lacksSource) throw new TypeError(`options.source is missing: the ICV of this ${level.name} covers it`);
  const pieces = level.cut(bytes);
  const others = pieces.tlvs.filter((tlv) => !scheme.owns(tlv));
  pieces.tlvs = scheme.olsrd2 ? others : stamped(others, scheme.now, others.length < pieces.tlvs.length);
  const data = scheme.compute(level, pieces).subarray(0, icvLength);
  pieces.tlvs.push(wireTlv(MessageTlvType.ICV, scheme.extension, concat([scheme.lead, data])));
  return level.join(pieces);
}

/**
 * A copy of one encoded message with a POSIX timestamp and an HMAC-SHA-256 (RFC 7183), which add 47 octets and the key
 * id. A HELLO's ICV covers `source`; that of any other message survives forwarding. Signing with a second key id keeps
 * the first ICV and its timestamp. Signing again with the same key id replaces its ICV and the timestamp, which
 * spoils the ICVs of other keys until they too have signed again with the same `now`.
 * @throws DecodeError if the bytes are not exactly one well-formed message; RangeError or TypeError for an option.
 */
export function signMessage(message: Uint8Array, options: SignOptions): OwnedBytes {
  checkOptions(options, [...KEY_OPTIONS, "icvLength"]);
  const isHello = checkBytes(message, "message")[0] === MessageType.HELLO;
  return sign(MESSAGE, message, new Scheme(options, isHello), options);
}

/**
 * As `signMessage`, for a whole packet (RFC 7182 §8), which is then safe for one hop. A packet that had no TLV Block
 * grows by 2 octets more.
 * @throws DecodeError if the Packet Header is malformed; RangeError or TypeError for an option.
 */
export function signPacket(packet: Uint8Array, options: SignOptions & PacketIcvOptions): OwnedBytes {
  checkOptions(options, [...KEY_OPTIONS, "icvLength", "coverSource"]);
  const scheme = new Scheme(options, checkFlag(options.coverSource, "options.coverSource"));
  return sign(PACKET, checkBytes(packet, "packet"), scheme, options);
}
