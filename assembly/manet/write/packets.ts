// A flush: writes each waiting message, in parts if need be, and fills packets with them in order (RFC 5444 §5.1).

import { Limit } from "../../shared/layout";
import { Search } from "../../shared/packing";
import { MessageFlag, PacketFlag } from "../../shared/wire";
import { AddressRow, MessageRow, Pack, Writer } from "../../shared/writer-layout";
import { copyOctets, writeBlocks, writeHeader, writeUint16 } from "./emit";
import { planBlocks } from "./plan";
import { begin, Cell, get, Row, set } from "./records";
import { planPart, rowsWithin } from "./split";
import { readTable, rows } from "./table";
import { encodeSeconds, prepareAttributes } from "./values";

/** What each packet may hold, how long its header is, and the sequence number of the first. */
let mtu = 0;
let headerLength = 0;
let firstSequence = 0;

let packetCount = 0;
/** Where the last packet ends, and how much more it may take. */
let packetEnd = 0;
let octetsLeft = 0;
let addressesLeft = 0;
let attributesLeft = 0;

function openPacket(): void {
  const start = packetEnd;
  packetEnd = copyOctets(start, Writer.Octets, headerLength);
  if (load<u8>(start) & PacketFlag.HasSequence) writeUint16(start + 1, firstSequence + packetCount);
  set<i32>(Writer.Offsets, packetCount++, start - Writer.Packets);
  octetsLeft = mtu - headerLength;
  addressesLeft = Limit.Addresses;
  attributesLeft = Limit.Attributes;
}

/** Adds a whole message to the last packet, or to a new one. No packet passes the limits that our reader has. */
function append(from: i32, length: i32, addresses: i32, attributes: i32): void {
  if (((octetsLeft - length) | (addressesLeft - addresses) | (attributesLeft - attributes)) < 0) openPacket();
  packetEnd = inline.always(copyOctets(packetEnd, from, length));
  octetsLeft -= length;
  addressesLeft -= addresses;
  attributesLeft -= attributes;
  set<i32>(Writer.Lengths, packetCount - 1, mtu - octetsLeft);
}

function appendDraft(end: i32, addresses: i32, attributes: i32): void {
  writeUint16(Writer.Draft + 2, end - Writer.Draft);
  append(Writer.Draft, end - Writer.Draft, addresses, attributes);
}

function planMessage(message: i32, options: i32, sorted: bool): void {
  const count = load<i32>(message, MessageRow.Addresses);
  begin((load<i32>(message, MessageRow.Flags) & MessageFlag.AddressLength) + 1, options, Writer.Records);
  const addresses = Writer.Addresses + load<i32>(message, MessageRow.FirstAddress) * AddressRow.Size;
  readTable(addresses, count, Writer.Attributes, sorted);
  planBlocks(0, count);
}

/** Writes the message of the latest plan in parts that end by `limit`. Returns how many, or 0 if an address fits none. */
function writeParts(message: i32, room: i32, limit: i32): i32 {
  const total = load<i32>(message, MessageRow.Addresses);
  let parts = 0;
  for (let first = 0, count = rowsWithin(total, room); first < total; first += count) {
    count = planPart(first, total - first, room, count);
    if (count === 0) return 0;
    let cells = 0;
    for (let index = first; index < first + count; index++)
      cells += get<Row>(rows, index).end - get<Row>(rows, index).cells;
    appendDraft(writeBlocks(writeHeader(Writer.Draft, message, parts++), limit), count, cells / <i32>offsetof<Cell>());
  }
  return parts;
}

/** Returns how many messages it became. */
function writeMessage(message: i32, options: i32): i32 {
  const addresses = load<i32>(message, MessageRow.Addresses);
  const attributes = load<i32>(message, MessageRow.Attributes);
  if (load<i32>(message, MessageRow.Length) !== 0) {
    append(load<i32>(message, MessageRow.Octets), load<i32>(message, MessageRow.Length), addresses, attributes);
    return 1;
  }
  const limit = Writer.Draft + min(mtu - headerLength, 0xffff);
  const blocks = inline.always(writeHeader(Writer.Draft, message, 0));
  const sorted = (options & Pack.Smallest) !== 0 || addresses > Search.Unsorted;
  planMessage(message, options, sorted);
  let end = writeBlocks(blocks, limit);
  if (end < 0 && !sorted) {
    planMessage(message, options, true);
    end = writeBlocks(blocks, limit);
  }
  if (end < 0) return writeParts(message, limit - blocks, limit);
  appendDraft(end, addresses, attributes);
  return 1;
}

export function writePackets(
  messages: i32,
  attributes: i32,
  times: i32,
  packetSize: i32,
  packetHeader: i32,
  sequence: i32,
  options: i32,
  c: f64,
  timeOptions: i32,
): i32 {
  if (!encodeSeconds(times, c, timeOptions)) return -1;
  prepareAttributes(attributes);
  mtu = packetSize;
  headerLength = packetHeader;
  firstSequence = sequence;
  packetCount = octetsLeft = 0;
  packetEnd = Writer.Packets;
  for (let index = 0; index < messages; index++) {
    const parts = inline.always(writeMessage(Writer.Messages + index * MessageRow.Size, options));
    if (parts === 0) return -1;
    set<i32>(Writer.Parts, index, parts);
  }
  return packetCount;
}
