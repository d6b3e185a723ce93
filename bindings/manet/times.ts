// INTERVAL_TIME and VALIDITY_TIME (RFC 5497 §6 to §8) in messages: which TLV applies to what, and TLVs from seconds.
// routewire/time does the arithmetic.

import { Fault } from "../../assembly/shared/faults.js";
import { Time } from "../../assembly/shared/wire.js";
import { checkArray, checkBytes, checkInteger, checkObject } from "../common/arguments.js";
import { findBadHopCount, isTimeLength } from "../kernel/fallback/time/data.js";
import { timeError } from "../kernel/rules/time.js";
import { encodeTimeData, type TimeRange, type TimeScale, timeAtHop } from "../time/index.js";
import { scaleC } from "../time/scale.js";
import { checkMessageObject, checkOctet, checkUnindexed, fullTypeOf, Max, optionalList, within } from "./fields.js";
import { visitBlocks } from "./list-addresses.js";
import { MessageTlvType } from "./registries.js";
import type { AddressTlv, MessageInit, Tlv } from "./types.js";

/** INTERVAL_TIME or VALIDITY_TIME. They have the same numbers in `MessageTlvType` and `AddressTlvType`. */
export type TimeTlvType = typeof MessageTlvType.INTERVAL_TIME | typeof MessageTlvType.VALIDITY_TIME;

/** The tlv-fulltype of a Time TLV: only type extension 0 is one. */
function timeFullType(type: TimeTlvType): number {
  return checkInteger(type, "type", MessageTlvType.INTERVAL_TIME, MessageTlvType.VALIDITY_TIME) << 8;
}

/** Whether this is the value of a Time TLV, and is no <time-data>. */
export function isBrokenTime(fullType: number, value: Uint8Array): boolean {
  if (fullType & Time.OtherTypes) return false;
  return !isTimeLength(value.length, 1) || findBadHopCount(value, 0, value.length) >= 0;
}

/** §2: the receiver is one hop further than the header says, and with no hop count it is as far as can be. */
export function hopCountOf(message: Pick<MessageInit, "hopCount">): number {
  const { hopCount = Time.MaxHopCount } = checkMessageObject(message);
  return Math.min(checkOctet(hopCount, "message.hopCount") + 1, Time.MaxHopCount);
}

function secondsOf(value: Uint8Array | undefined, hopCount: number, scale: TimeScale | undefined): number {
  if (value === undefined) throw timeError(Fault.TimeLength, 0);
  return timeAtHop(value, hopCount, scale);
}

/** For each Message TLV, whether it has this full type. */
function matchTlvs(tlvs: readonly Tlv[], fullType: number): boolean[] {
  return Array.from(tlvs, (tlv, index) => {
    try {
      const matches = fullTypeOf(tlv) === fullType;
      checkUnindexed(tlv);
      if (tlv.value !== undefined) checkBytes(tlv.value, ".value");
      return matches;
    } catch (error) {
      throw within(`message.tlvs[${index}]`, error);
    }
  });
}

/**
 * The seconds that a message's Time TLV gives the router that has just received it, or `undefined` if it has none.
 * @throws DecodeError if the TLV breaks RFC 5497 or is repeated. Its `offset` counts from the TLV's value.
 */
export function messageTime(message: MessageInit, type: TimeTlvType, scale?: TimeScale): number | undefined {
  const hopCount = hopCountOf(message);
  scaleC(scale);
  const tlvs = optionalList(message.tlvs, "message.tlvs");
  const matches = matchTlvs(tlvs, timeFullType(type));
  const index = matches.indexOf(true);
  if (index < 0) return undefined;
  const seconds = secondsOf(tlvs[index].value, hopCount, scale);
  if (matches.includes(true, index + 1)) throw timeError(Fault.TimeRepeated, 0);
  return seconds;
}

/**
 * The seconds for each address of a message, in the order of `listAddresses`. An Address Block TLV overrides the
 * Message TLV, and of several the shortest time wins. An address with neither has `undefined`.
 * @throws DecodeError if a TLV that some address depends on breaks RFC 5497. Its `offset` counts from that address's value.
 */
export function addressTimes(message: MessageInit, type: TimeTlvType, scale?: TimeScale): (number | undefined)[] {
  const hopCount = hopCountOf(message);
  const wanted = timeFullType(type);
  scaleC(scale);
  const times: (number | undefined)[] = [];
  visitBlocks(message, {
    addresses(addresses) {
      for (let index = 0; index < addresses.length; index++) times.push(undefined);
    },
    tlv({ value, values }, fullType, first, last) {
      if (fullType !== wanted) return;
      const shared = values === undefined ? secondsOf(value, hopCount, scale) : 0;
      for (let row = first; row <= last; row++) {
        const seconds = values === undefined ? shared : secondsOf(values[row - first], hopCount, scale);
        times[row] = Math.min(seconds, times[row] ?? seconds);
      }
    },
  });
  if (!times.includes(undefined)) return times;
  const inherited = messageTime(message, type, scale);
  return times.map((seconds) => seconds ?? inherited);
}

/**
 * A single-value Time TLV, for a message, a packet or an address. `time` is seconds, or seconds by hop count.
 * Each is rounded up to the next time-code.
 */
export function timeTlv(type: TimeTlvType, time: number | readonly TimeRange[], scale?: TimeScale): Tlv {
  return { type: timeFullType(type) >> 8, value: encodeTimeData(time, scale) };
}

/** A copy of a message with this as its one Time TLV of the type, as §7 demands. The rest is shared, not copied. */
export function withMessageTime<M extends MessageInit>(
  message: M,
  type: TimeTlvType,
  time: number | readonly TimeRange[],
  scale?: TimeScale,
): M & { tlvs: Tlv[] } {
  const earlier = optionalList(checkObject(message, "message").tlvs, "message.tlvs");
  const matches = matchTlvs(earlier, timeFullType(type));
  const tlvs = earlier.filter((_, index) => !matches[index]);
  tlvs.splice(matches.includes(true) ? matches.indexOf(true) : tlvs.length, 0, timeTlv(type, time, scale));
  return { ...message, tlvs };
}

/** The same times in `length` octets: each added pair is at an unused hop count, with the code that held there anyway. */
function padTimeData(data: Uint8Array, length: number): Uint8Array {
  const padded = new Uint8Array(length);
  let from = 0;
  for (let hops = 0, to = 0; to < length - 1; hops++) {
    const used = data[from + 1] === hops;
    if (!used && length - to === data.length - from) continue;
    padded[to++] = data[from];
    padded[to++] = hops;
    if (used) from += 2;
  }
  padded[length - 1] = data[from];
  return padded;
}

/**
 * A multivalue Time TLV with one time for each address of a block, or from `indexStart` on if that is then set.
 * §6.2 wants as many hop pairs for every address, so shorter lists get pairs that change nothing.
 */
export function multivalueTimeTlv(
  type: TimeTlvType,
  times: readonly (number | readonly TimeRange[])[],
  scale?: TimeScale,
): AddressTlv {
  timeFullType(type);
  scaleC(scale);
  checkInteger(checkArray(times, "times").length, "times.length", 1, Max.BlockAddresses);
  const values = Array.from(times, (time, index) => {
    try {
      return encodeTimeData(time, scale);
    } catch (error) {
      throw within(`times[${index}]: `, error);
    }
  });
  const length = values.reduce((longest, value) => Math.max(longest, value.length), 0);
  if (length * values.length > Max.Length) {
    throw new RangeError(`times take ${length * values.length} octets, but <length> holds at most ${Max.Length}`);
  }
  return { type, values: values.map((value) => padTimeData(value, length)) };
}
