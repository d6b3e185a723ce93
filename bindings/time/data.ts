// <time-data> (RFC 5497 §6): a time that may depend on the receiver's hop count from the originator.

import { Fault } from "../../assembly/shared/faults.js";
import { Time } from "../../assembly/shared/wire.js";
import { checkBytes, checkInteger } from "../common/arguments.js";
import type { OwnedBytes } from "../common/octets.js";
import { findBadHopCount, hopCountFault, isTimeLength, selectCode } from "../kernel/fallback/time/data.js";
import { timeError } from "../kernel/rules/time.js";
import { decodeTime, encodeTimeField } from "./code.js";
import type { TimeScale } from "./scale.js";

/** The time for receivers beyond the previous range and at most `maxHops` from the originator. */
export interface TimeRange {
  /** Rises from one range to the next, and is 255 in the last. */
  maxHops: number;
  /** The time within this range. */
  seconds: number;
}

/** Writes <time-data> from one time for every receiver, or from ranges of hop counts. */
export function encodeTimeData(time: number | readonly TimeRange[], scale?: TimeScale): OwnedBytes {
  if (!Array.isArray(time)) return Uint8Array.of(encodeTimeField(time as number, "time", scale));
  const last = time.length - 1;
  if (time[last]?.maxHops !== Time.MaxHopCount) throw new RangeError("the last range of time must have maxHops 255");
  const bytes = new Uint8Array(2 * last + 1);
  for (let index = 0, least = 0; index <= last; index++) {
    bytes[2 * index] = encodeTimeField(time[index]?.seconds, `time[${index}].seconds`, scale);
    if (index === last) break;
    bytes[2 * index + 1] = checkInteger(time[index].maxHops, `time[${index}].maxHops`, least, Time.MaxHopCount - 1);
    least = time[index].maxHops + 1;
  }
  return bytes;
}

function checkTimeData(bytes: Uint8Array): void {
  if (!isTimeLength(checkBytes(bytes, "bytes").length, 1)) throw timeError(Fault.TimeLength, 0);
  const bad = findBadHopCount(bytes, 0, bytes.length);
  if (bad >= 0) throw timeError(hopCountFault(bytes[bad]), bad);
}

/** Reads <time-data> as its ranges of hop counts. Throws DecodeError if it breaks RFC 5497 §6. */
export function decodeTimeData(bytes: Uint8Array, scale?: TimeScale): TimeRange[] {
  checkTimeData(bytes);
  const ranges: TimeRange[] = [];
  for (let at = 0; at < bytes.length; at += 2) {
    ranges.push({ maxHops: bytes[at + 1] ?? Time.MaxHopCount, seconds: decodeTime(bytes[at], scale) });
  }
  return ranges;
}

/**
 * The seconds that <time-data> gives a receiver. `hopCount` is the message's field plus one, or 255 where it has
 * none (RFC 5497 §2). Throws DecodeError if the bytes break §6.
 */
export function timeAtHop(bytes: Uint8Array, hopCount: number, scale?: TimeScale): number {
  checkInteger(hopCount, "hopCount", 0, Time.MaxHopCount);
  checkTimeData(bytes);
  return decodeTime(selectCode(bytes, 0, bytes.length, hopCount), scale);
}
