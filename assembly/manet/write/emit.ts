// Writes the octets of a message (RFC 5444 §5.2 to §5.4). Each function takes the place to write at, and returns where
// it ended. A field is written before it is known to be wanted, and then kept by stepping past it, which needs no branch.

import { Shape } from "../../shared/packing";
import { AddressFlag, MessageFlag, MessageSize, TlvFlag } from "../../shared/wire";
import { MessageRow, TlvRow, Writer } from "../../shared/writer-layout";
import { listTlvs, measure, shape } from "./block";
import { addressLength, get, Row, Tlv } from "./records";
import { plan, tlvs } from "./table";

/** Copies 16 octets, of which the caller keeps what it needs. */
function copy16(to: i32, from: i32): void {
  if (ASC_FEATURE_SIMD) {
    v128.store(to, v128.load(from));
  } else {
    store<u64>(to, load<u64>(from));
    store<u64>(to, load<u64>(from, 8), 8);
  }
}

export function copyOctets(at: i32, from: i32, length: i32): i32 {
  for (let done = 0; done < length; done += 32) {
    inline.always(copy16(at + done, from + done));
    inline.always(copy16(at + done + 16, from + done + 16));
  }
  return at + length;
}

export function writeUint16(at: i32, value: i32): void {
  store<u16>(at, (value << 8) | ((value >> 8) & 0xff));
}

/** All of a TLV but its value. `flags` has the flags for its indexes and for multivalue. */
function writeTlvHeader(at: i32, kind: i32, flags: i32, start: i32, stop: i32, length: i32): i32 {
  const extension = (kind >> 16) & 0xff;
  const isLong = length > 255;
  flags |= select(TlvFlag.HasExtension, 0, extension !== 0);
  flags |= select(TlvFlag.HasValue, 0, length > 0) | select(TlvFlag.HasLongLength, 0, isLong);
  store<i32>(at, (kind >>> 24) | (flags << 8) | (extension << 16));
  at += 2 + <i32>(extension !== 0);
  store<u16>(at, start | (stop << 8));
  at += <i32>((flags & TlvFlag.AnyIndex) !== 0) + <i32>((flags & TlvFlag.HasMultiIndex) !== 0);
  store<u8>(at, length >> 8);
  at += <i32>isLong;
  store<u8>(at, length);
  return at + <i32>(length > 0);
}

function writeValue(at: i32, value: i32, length: i32): i32 {
  if (length > TlvRow.Inline) return copyOctets(at, value, length);
  store<i32>(at, bswap<i32>(value << (32 - (length << 3))));
  return at + length;
}

/** The Message Header, less its <msg-size>, and the Message TLVs. `part` counts the sequence number up. */
export function writeHeader(start: i32, message: i32, part: i32): i32 {
  const flags = load<i32>(message, MessageRow.Flags);
  store<u16>(start, load<i32>(message, MessageRow.Type) | (flags << 8));
  let at = start + MessageSize.FixedHeader;
  inline.always(copy16(at, message + MessageRow.Originator));
  at += select((flags & MessageFlag.AddressLength) + 1, 0, flags & MessageFlag.HasOriginator);
  store<u8>(at, load<i32>(message, MessageRow.HopLimit));
  at += <i32>((flags & MessageFlag.HasHopLimit) !== 0);
  store<u8>(at, load<i32>(message, MessageRow.HopCount));
  at += <i32>((flags & MessageFlag.HasHopCount) !== 0);
  writeUint16(at, load<i32>(message, MessageRow.Sequence) + part);
  at += select(2, 0, flags & MessageFlag.HasSequence);

  const block = at;
  at += 2;
  let row = Writer.Tlvs + load<i32>(message, MessageRow.FirstTlv) * TlvRow.Size;
  for (let left = load<i32>(message, MessageRow.Tlvs); left > 0; left--, row += TlvRow.Size) {
    const kind = load<i32>(row, TlvRow.Kind);
    at = inline.always(writeTlvHeader(at, kind, 0, 0, 0, kind & 0xffff));
    at = inline.always(writeValue(at, load<i32>(row, TlvRow.Value), kind & 0xffff));
  }
  writeUint16(block, at - block - 2);
  return at;
}

/** The Address Block that was measured last. */
function writeAddresses(at: i32, list: i32, count: i32): i32 {
  const flags = shape & Shape.Flags;
  const head = (shape >> Shape.HeadShift) & Shape.Length;
  const tail = (shape >> Shape.TailShift) & Shape.Length;
  const mid = addressLength - head - tail;
  const first = get<i32>(list, 0);
  store<i32>(at, count | (flags << 8) | (head << 16));
  at += 2 + <i32>(head > 0);
  inline.always(copy16(at, first));
  at += head;
  store<u8>(at, tail);
  at += <i32>(tail > 0);
  inline.always(copy16(at, first + head + mid));
  at += select(tail, 0, flags & AddressFlag.HasFullTail);
  for (let index = 0; index < count; index++, at += mid) inline.always(copy16(at, get<i32>(list, index) + head));
  if (flags & AddressFlag.HasMultiPrefix) {
    for (let index = 0; index < count; index++) store<u8>(at++, get<Row>(list, index).prefixLength);
  }
  store<u8>(at, changetype<Row>(first).prefixLength);
  return at + <i32>((flags & AddressFlag.HasSinglePrefix) !== 0);
}

/** The TLV Block of the Address Block that was measured last. */
function writeTlvs(block: i32, count: i32): i32 {
  let at = block + 2;
  for (let next = tlvs, end = inline.always(listTlvs(count)); next < end; next += offsetof<Tlv>()) {
    const tlv = changetype<Tlv>(next);
    let cell = tlv.cell;
    const kind = cell.column.kind;
    const length = kind & 0xffff;
    const flags = tlv.flags;
    const start = cell.position;
    const stop = tlv.stop;
    let values = select(stop - start + 1, 1, flags & TlvFlag.IsMultivalue);
    at = inline.always(writeTlvHeader(at, kind, flags, start, stop, values * length));
    do {
      const value = cell.value;
      at = inline.always(writeValue(at, value, length));
      cell = cell.next;
    } while (--values > 0);
  }
  writeUint16(block, at - block - 2);
  return at;
}

/** The blocks of the latest plan. Returns -1 if they would pass `end`. */
export function writeBlocks(at: i32, end: i32): i32 {
  for (let block = plan; load<i32>(block) !== 0; block += (load<i32>(block) + 1) << 2) {
    const count = load<i32>(block);
    if (inline.always(measure(block + 4, count)) > end - at) return -1;
    at = inline.always(writeTlvs(inline.always(writeAddresses(at, block + 4, count)), count));
  }
  return at;
}
