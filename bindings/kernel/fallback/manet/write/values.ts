import { Time } from "../../../../../assembly/shared/wire.js";
import { TlvForm, TlvRow, Work, Writer } from "../../../../../assembly/shared/writer-layout.js";
import type { Views } from "../../memory.js";
import { timeCode } from "../../time/code.js";
import { findBadHopCount } from "../../time/data.js";
import { Attribute, Entry } from "./records.js";
import { begin } from "./table.js";
import { find, forget } from "./tally.js";

export function encodeSeconds({ words: w, doubles }: Views, count: number, c: number, options: number): boolean {
  // A router says the same few times over and over.
  for (let index = 0, code = -1, latest = Number.NaN; index < count; index++) {
    const seconds = doubles[(Writer.Seconds >> 3) + index];
    if (seconds !== latest) code = timeCode(seconds, c, options);
    if (code < 0) return false;
    latest = seconds;
    w[(w[(Writer.TimeRows >> 2) + index] >> 2) + Attribute.Value] = code;
  }
  return true;
}

function isTimeData(bytes: Uint8Array, value: number, length: number): boolean {
  if ((length & 1) === 0) return false;
  return length <= TlvRow.Inline
    ? ((value >> 8) & 0xff) !== Time.MaxHopCount
    : findBadHopCount(bytes, value, length) < 0;
}

function firstEqual({ bytes, words: w }: Views, kind: number, value: number, length: number): number {
  let hash = 0;
  for (let at = 0; at < length; at++) hash = Math.imul(hash ^ bytes[value + at], 0x01000193);
  const entry = find(w, Work.ValueBuckets, kind, hash, Entry.Size);
  if (w[entry + Entry.Uses] === 0) w[entry + Entry.Uses] = value;
  const first = w[entry + Entry.Uses];
  for (let at = 0; at < length; at++) if (bytes[value + at] !== bytes[first + at]) return value;
  return first;
}

export function prepareAttributes(memory: Views, count: number): void {
  const { bytes, words: w } = memory;
  begin(w, 0, 0, Writer.Records);
  for (let at = Writer.Attributes >> 2, end = at + count * Attribute.Size; at < end; at += Attribute.Size) {
    const kind = w[at + Attribute.Kind];
    const length = kind & 0xffff;
    const isBroken = ((kind >> 16) & Time.OtherTypes) === 0 && !isTimeData(bytes, w[at + Attribute.Value], length);
    w[at + Attribute.Form] = isBroken ? TlvForm.BrokenTime : TlvForm.Plain;
    if (length > TlvRow.Inline) w[at + Attribute.Value] = firstEqual(memory, kind, w[at + Attribute.Value], length);
  }
  forget(w);
}
