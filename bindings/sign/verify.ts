import { checkBytes, checkFlag, checkInteger, checkOptions, show } from "../common/arguments.js";
import { readUint32 } from "../common/octets.js";
import { MessageType } from "../manet/registries.js";
import { IcvLength, isIcv, isPosixTime, KEY_OPTIONS, Scheme } from "./icv.js";
import { type Level, MESSAGE, PACKET, type WireTlv } from "./levels.js";
import type { PacketIcvOptions, Refusal, Verification, VerifyOptions } from "./types.js";

const LIMIT_OPTIONS = ["maxAge", "maxAhead", "minIcvLength"] as const;

interface Limits {
  maxAge: number;
  maxAhead: number;
  minIcvLength: number;
}

const refuse = (kind: Refusal, reason: string): Verification => ({ valid: false, kind, reason });

function readLimits(options: VerifyOptions, olsrd2: boolean): Limits {
  const { maxAge = olsrd2 ? Infinity : undefined, maxAhead = Infinity, minIcvLength = IcvLength.Safe } = options;
  if (typeof maxAge !== "number") throw new TypeError(`options.maxAge must be a number, not ${show(maxAge)}`);
  if (typeof maxAhead !== "number") throw new TypeError(`options.maxAhead must be a number, not ${show(maxAhead)}`);
  if (!(maxAge > 0)) throw new RangeError(`options.maxAge must be above 0, not ${maxAge} (RFC 7183 §5)`);
  if (!(maxAhead >= 0)) throw new RangeError(`options.maxAhead must be 0 or more, not ${maxAhead}`);
  checkInteger(minIcvLength, "options.minIcvLength", IcvLength.Least, IcvLength.Whole);
  return { maxAge, maxAhead, minIcvLength };
}

/** Looks at every octet whatever it finds, so that its time does not tell a forger how many were right. */
function startsWith(whole: Uint8Array, start: Uint8Array): boolean {
  let difference = 0;
  for (let at = 0; at < start.length; at++) difference |= whole[at] ^ start[at];
  return difference === 0;
}

/** RFC 7183 §6.3.1. */
function verifyTime(stamps: WireTlv[], { now, olsrd2 }: Scheme, { maxAge, maxAhead }: Limits): Verification {
  if (stamps.length === 0) return olsrd2 ? { valid: true } : refuse("timestamp", "it has no POSIX TIMESTAMP TLV");
  if (stamps.length > 1) return refuse("timestamp", "it has more than one POSIX TIMESTAMP TLV");
  const { value } = stamps[0];
  if (value.length !== 4) return refuse("timestamp", `its POSIX TIMESTAMP has ${value.length} octets and not 4`);
  const age = now - readUint32(value, 0);
  const seconds = Number(Math.abs(age).toFixed(3));
  if (age > maxAge) return refuse("too-old", `its TIMESTAMP is ${seconds} s old, and maxAge is ${maxAge} s`);
  if (-age > maxAhead) return refuse("too-new", `its TIMESTAMP is ${seconds} s ahead, and maxAhead is ${maxAhead} s`);
  return { valid: true };
}

/** RFC 7183 §6.3. The time comes last, so that no reason quotes a time that a forger chose. */
function verify(level: Level, bytes: Uint8Array, scheme: Scheme, options: VerifyOptions): Verification {
  const limits = readLimits(options, scheme.olsrd2);
  const fault = level.fault(bytes);
  if (fault !== undefined) return refuse("malformed", `it is malformed: ${fault.message}`);
  const pieces = level.cut(bytes);
  const own = pieces.tlvs.filter((tlv) => scheme.owns(tlv));
  if (own.length === 0) {
    if (!pieces.tlvs.some(isIcv)) return refuse("unsigned", "it is unsigned: it has no ICV TLV");
    return refuse("other-key", `it has no ICV with HMAC-SHA-256, type extension ${scheme.extension} and this key id`);
  }
  if (own.length > 1) return refuse("repeated", "it has more than one ICV with this algorithm and key id");
  const data = own[0].value.subarray(scheme.lead.length);
  if (data.length < limits.minIcvLength || data.length > IcvLength.Whole) {
    const how = data.length > IcvLength.Whole ? "long" : "short";
    const range = `${limits.minIcvLength} to ${IcvLength.Whole}`;
    return refuse("icv-length", `its ICV is too ${how}: it has ${data.length} octets and not ${range}`);
  }
  // The peer chooses the Message Type, so this must not throw.
  if (scheme.lacksSource) return refuse("no-source", "its ICV covers the IP source, which was not given");
  if (!startsWith(scheme.compute(level, pieces), data)) {
    return refuse("mismatch", `its ICV does not match: the ${level.name} was changed, or signed in another way`);
  }
  return verifyTime(pieces.tlvs.filter(isPosixTime), scheme, limits);
}

/**
 * Whether one encoded message has a right HMAC-SHA-256 and a recent timestamp (RFC 7183 §6.3). Neither process nor
 * forward one that is not `valid`. No bytes make it throw.
 * @throws RangeError or TypeError for an option.
 */
export function verifyMessage(message: Uint8Array, options: VerifyOptions): Verification {
  checkOptions(options, [...KEY_OPTIONS, ...LIMIT_OPTIONS]);
  const isHello = checkBytes(message, "message")[0] === MessageType.HELLO;
  return verify(MESSAGE, message, new Scheme(options, isHello), options);
}

/**
 * As `verifyMessage`, for the Packet ICV of a whole packet (RFC 7182 §8). It does not look at the messages' own ICVs.
 * @throws RangeError or TypeError for an option.
 */
export function verifyPacket(packet: Uint8Array, options: VerifyOptions & PacketIcvOptions): Verification {
  checkOptions(options, [...KEY_OPTIONS, ...LIMIT_OPTIONS, "coverSource"]);
  const scheme = new Scheme(options, checkFlag(options.coverSource, "options.coverSource"));
  return verify(PACKET, checkBytes(packet, "packet"), scheme, options);
}
