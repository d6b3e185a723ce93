// The checks of a writer's arguments. Each is a few comparisons, and leaves the wording of an error to a slower one.

import { Time } from "../../../assembly/shared/wire.js";
import { checkBytes, checkInteger, checkObject, checkOptions, show } from "../../common/arguments.js";
import { timeCode } from "../../kernel/fallback/time/code.js";
import { refuseTime } from "../../time/scale.js";
import type { WriterHeader } from "./types.js";

/** Returns `value` if it is an integer from 0 to `most`. */
export function checkUpTo(value: number, field: string, most: number): number {
  return typeof value === "number" && (value & 0xffff) === value && value <= most
    ? value
    : checkInteger(value, field, 0, most);
}

function refuseSpan(bytes: Uint8Array, offset: number, length: number): never {
  checkInteger(offset, "offset", 0, bytes.length);
  checkInteger(length, "length", 0, Number.MAX_SAFE_INTEGER);
  throw new RangeError(`${length} octets at offset ${offset} run past the ${bytes.length} octets of bytes`);
}

/** Returns the length of a span of `bytes`, which by default runs to the end. */
export function checkSpan(bytes: Uint8Array, offset: number, length: number | undefined): number {
  if (!(bytes instanceof Uint8Array)) checkBytes(bytes, "bytes");
  if (typeof offset !== "number") refuseSpan(bytes, offset, 0);
  const size = length === undefined ? bytes.length - offset : length;
  const isSpan = typeof size === "number" && offset >>> 0 === offset && size >>> 0 === size;
  return isSpan && offset + size <= bytes.length ? size : refuseSpan(bytes, offset, size);
}

/** The offset of an address that is all of `bytes`. The start of a longer one must not pass for one of another family. */
export function checkWholeAddress(bytes: Uint8Array, length: number): 0 {
  if (checkBytes(bytes, "bytes").length === length) return 0;
  throw new RangeError(
    `bytes has ${bytes.length} octets, but the message's addresses have ${length}: set header.addressLength, or give an offset`,
  );
}

export function checkHeader(header: WriterHeader): WriterHeader {
  for (const key in checkObject(header, "header")) {
    if (key === "type" || key === "addressLength" || key === "originator") continue;
    if (key === "hopLimit" || key === "hopCount" || key === "sequence") continue;
    checkOptions(header, ["type", "addressLength", "originator", "hopLimit", "hopCount", "sequence"], "header");
  }
  return header;
}

/** The kernel encodes a time only at the flush, when it is too late to refuse one message. */
export function checkSeconds(seconds: number, c: number, options: number): void {
  if (typeof seconds !== "number") throw new TypeError(`seconds must be a number, not ${show(seconds)}`);
  if (seconds >= c && seconds <= c * 2 ** (Time.MaxCode >> 3)) return;
  if (timeCode(seconds, c, options) < 0) throw refuseTime("seconds", seconds, c);
}
