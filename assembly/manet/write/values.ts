// Makes the host's values ready for the packer, which compares them as words and never looks at their octets.

import { Time } from "../../shared/wire";
import { TlvForm, TlvRow, Work, Writer } from "../../shared/writer-layout";
import { encodeTimes } from "../../time/code";
import { Attribute, begin, Entry, get } from "./records";
import { find, forget } from "./tally";

/** Turns each time in seconds into the value of its TLV. Returns false if one has no time-code. */
export function encodeSeconds(count: i32, c: f64, options: i32): bool {
  if (encodeTimes(Writer.Seconds, Writer.TimeCodes, count, c, options) >= 0) return false;
  for (let index = 0; index < count; index++) {
    get<Attribute>(Writer.TimeRows, index).value = load<u8>(index, Writer.TimeCodes);
  }
  return true;
}

/** Whether the value of a Time TLV is <time-data>: of odd length, with hop counts that rise to less than 255. */
function isTimeData(value: i32, length: i32): bool {
  if ((length & 1) === 0) return false;
  if (length <= TlvRow.Inline) return ((value >> 8) & 0xff) !== Time.MaxHopCount;
  for (let at = value + 1, previous = -1; at < value + length; at += 2) {
    const distance = <i32>load<u8>(at);
    if (distance <= previous || distance === Time.MaxHopCount) return false;
    previous = distance;
  }
  return true;
}

/** The address of the first long value with these octets. Two that only share a hash are left apart. */
function firstEqual(kind: i32, value: i32, length: i32): i32 {
  let hash = 0;
  for (let at = 0; at < length; at++) hash = (hash ^ <i32>load<u8>(value + at)) * 0x01000193;
  const entry = find(Work.ValueBuckets, kind, hash, offsetof<Entry>());
  // Here an entry's `uses` holds the address.
  if (entry.uses === 0) entry.uses = value;
  for (let at = 0; at < length; at++) if (load<u8>(value + at) !== load<u8>(entry.uses + at)) return value;
  return entry.uses;
}

/** Sets each attribute's form, and gives equal long values one address. */
export function prepareAttributes(count: i32): void {
  begin(0, 0, Writer.Records);
  for (let at: i32 = Writer.Attributes, end = at + count * TlvRow.Size; at < end; at += TlvRow.Size) {
    const attribute = changetype<Attribute>(at);
    const length = attribute.kind & 0xffff;
    const isTime = ((attribute.kind >> 16) & Time.OtherTypes) === 0;
    attribute.form = isTime && !isTimeData(attribute.value, length) ? TlvForm.BrokenTime : TlvForm.Plain;
    if (length > TlvRow.Inline) attribute.value = firstEqual(attribute.kind, attribute.value, length);
  }
  forget();
}
