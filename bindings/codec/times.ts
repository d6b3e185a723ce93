// The batch time functions. Arrays in linear memory take one call to the kernel; others pass through it in pieces.

import { Fault } from "../../assembly/shared/faults.js";
import { Control, Host } from "../../assembly/shared/layout.js";
import { Time } from "../../assembly/shared/wire.js";
import { checkBytes, checkInteger, isTypedArray, show } from "../common/arguments.js";
import { isTimeLength } from "../kernel/fallback/time/data.js";
import { timeError } from "../kernel/rules/time.js";
import { refuseTime, scaleC, scaleOptions, type TimeScale } from "../time/scale.js";
import type { Workspace } from "./workspace.js";

type Numbers = Uint8Array | Float64Array;

/** Sound time-data has at most 255 pairs, so a longer one shows its fault within this many octets. */
const LONGEST_TIME_DATA = 513;

function toSeconds(seconds: Float64Array | readonly number[]): Float64Array {
  if (isTypedArray(seconds, "Float64Array")) return seconds as Float64Array;
  if (!Array.isArray(seconds)) throw new TypeError(`seconds must be a Float64Array, not ${show(seconds)}`);
  return Float64Array.from(seconds, (time: unknown, index) => {
    if (typeof time !== "number") throw new TypeError(`seconds[${index}] must be a number, not ${show(time)}`);
    return time;
  });
}

function toCodes(codes: Uint8Array | readonly number[]): Uint8Array {
  if (!Array.isArray(codes)) return checkBytes(codes, "codes");
  return Uint8Array.from(codes, (code: unknown, index) => checkInteger(code, `codes[${index}]`, 0, Time.MaxCode));
}

/** The first `count` elements of a caller's `into`. */
export function fit<T extends Numbers | Int32Array>(into: T, kind: string, count: number): T {
  if (!isTypedArray(into, kind)) throw new TypeError(`into must be a ${kind}, not ${show(into)}`);
  if (into.length < count) throw new RangeError(`into has ${into.length} elements, but ${count} are needed`);
  return into.length === count ? into : (into.subarray(0, count) as T);
}

export function codesFor(into: Uint8Array | undefined, count: number): Uint8Array {
  if (into === undefined) return new Uint8Array(count);
  return into instanceof Uint8Array && into.length === count ? into : fit(into, "Uint8Array", count);
}

export function secondsFor(into: Float64Array | undefined, count: number): Float64Array {
  if (into === undefined) return new Float64Array(count);
  return into instanceof Float64Array && into.length === count ? into : fit(into, "Float64Array", count);
}

function areApart(from: number, fromSize: number, to: number, toSize: number): boolean {
  return from + fromSize <= to || to + toSize <= from;
}

/** One trip through linear memory: `count` items, from the `first` on. */
type Piece = (from: number, to: number, count: number, first: number) => void;

function viewFor({ bytes, doubles }: Workspace, array: Numbers): Numbers {
  return array.BYTES_PER_ELEMENT === 1 ? bytes : doubles;
}

/** Runs `piece` over all of `output`, copying whichever side is outside linear memory. An item is `width` elements. */
function inPieces(space: Workspace, source: Numbers, width: number, output: Numbers, piece: Piece): void {
  const fromSize = width * source.BYTES_PER_ELEMENT;
  const toSize = output.BYTES_PER_ELEMENT;
  const most = Math.floor(Host.PieceSize / Math.max(fromSize, toSize));
  const to = space.addressOf(output, output.byteLength);
  // A single copied piece is read whole before anything is written, so only then may the two overlap.
  const mayCollide = (to >= 0 || output.length > most) && source.buffer === output.buffer;
  const collides = mayCollide && !areApart(source.byteOffset, source.byteLength, output.byteOffset, output.byteLength);
  const input = collides ? (toSize < fromSize / width ? new Float64Array(source) : new Uint8Array(source)) : source;
  const from = space.addressOf(input, input.byteLength);
  for (let first = 0; first < output.length; first += most) {
    const count = Math.min(most, output.length - first);
    if (from < 0) {
      const part = count * width === input.length ? input : input.subarray(first * width, (first + count) * width);
      viewFor(space, input).set(part, Host.Input / input.BYTES_PER_ELEMENT);
    }
    piece(from < 0 ? Host.Input : from + first * fromSize, to < 0 ? Host.Output : to + first * toSize, count, first);
    if (to >= 0) continue;
    const view = viewFor(space, output);
    const at = Host.Output / toSize;
    // Making a subarray costs more than a short loop.
    if (count > 32) output.set(view.subarray(at, at + count), first);
    else for (let index = 0; index < count; index++) output[first + index] = view[at + index];
  }
}

export function encodeTimes(
  space: Workspace,
  times: Float64Array | readonly number[],
  scale: (TimeScale & { into?: Uint8Array }) | undefined,
): Uint8Array {
  const seconds = times instanceof Float64Array ? times : toSeconds(times);
  const c = scaleC(scale);
  const options = scaleOptions(scale);
  const count = seconds.length;
  const codes = codesFor(scale?.into, count);
  const from = space.addressOf(seconds, 8 * count);
  const to = space.addressOf(codes, count);
  if (from >= 0 && to >= 0 && areApart(from, 8 * count, to, count)) encodePiece(space, from, to, count, 0, c, options);
  else encodeInPieces(space, seconds, codes, c, options);
  return codes;
}

function encodeInPieces(space: Workspace, seconds: Float64Array, codes: Uint8Array, c: number, options: number): void {
  inPieces(space, seconds, 1, codes, (from, to, count, first) =>
    encodePiece(space, from, to, count, first, c, options),
  );
}

function encodePiece(
  space: Workspace,
  from: number,
  to: number,
  count: number,
  first: number,
  c: number,
  options: number,
): void {
  const refused = space.run.encodeTimes(from, to, count, c, options);
  if (refused >= 0) throw refuseTime(`seconds[${first + refused}]`, space.doubles[(from >> 3) + refused], c);
}

export function decodeTimes(
  space: Workspace,
  timeCodes: Uint8Array | readonly number[],
  scale: (TimeScale & { into?: Float64Array }) | undefined,
): Float64Array {
  const codes = timeCodes instanceof Uint8Array ? timeCodes : toCodes(timeCodes);
  const c = scaleC(scale);
  const options = scaleOptions(scale);
  const count = codes.length;
  const seconds = secondsFor(scale?.into, count);
  const from = space.addressOf(codes, count);
  const to = space.addressOf(seconds, 8 * count);
  if (from >= 0 && to >= 0 && areApart(from, count, to, 8 * count)) space.run.decodeTimes(from, to, count, c, options);
  else decodeInPieces(space, codes, seconds, c, options);
  return seconds;
}

function decodeInPieces(space: Workspace, codes: Uint8Array, seconds: Float64Array, c: number, options: number): void {
  inPieces(space, codes, 1, seconds, (from, to, count) => space.run.decodeTimes(from, to, count, c, options));
}

export function unpackTimes(
  space: Workspace,
  value: Uint8Array,
  count: number,
  hopCount: number,
  into: Uint8Array | undefined,
): Uint8Array {
  const { length } = checkBytes(value, "value");
  checkInteger(count, "count", 1, 0x7fffffff);
  checkInteger(hopCount, "hopCount", 0, Time.MaxHopCount);
  if (count > length) throw timeError(Fault.TimeLength, 0);
  const codes = codesFor(into, count);
  const from = space.addressOf(value, length);
  const to = space.addressOf(codes, count);
  if (from < 0 || to < 0 || !areApart(from, length, to, count)) unpackInPieces(space, value, hopCount, codes);
  else if (space.run.unpackTimes(from, length, count, hopCount, to) < 0) throw notedError(space, from);
  return codes;
}

function unpackInPieces(space: Workspace, value: Uint8Array, hopCount: number, codes: Uint8Array): void {
  if (!isTimeLength(value.length, codes.length)) throw timeError(Fault.TimeLength, 0);
  const size = Math.min(value.length / codes.length, LONGEST_TIME_DATA);
  inPieces(space, value, size, codes, (from, to, count, first) => {
    if (space.run.unpackTimes(from, count * size, count, hopCount, to) < 0)
      throw notedError(space, from - first * size);
  });
}

function notedError({ words }: Workspace, valueStart: number): Error {
  return timeError(words[Control.FaultCode >> 2], words[Control.FaultAddress >> 2] - valueStart);
}
