// The most costly inputs that stay within the limits, and streams that go on for as long as they are read.

import { constants, deflateRawSync } from "node:zlib";
import * as build from "../capture/build.js";
import { hex } from "../support/bytes.js";
import { lfbSelect, message, pathData, tlv, u32 } from "../support/messages.js";

const u16 = (value) => [value >> 8, value & 0xff];
const repeat = (count, octets) => Array(count).fill(octets).flat();
const packet = (...messages) => Uint8Array.from([0, ...messages.flat()]);
/** A message with addresses of 16 octets. */
const manetMessage = (blocks, tlvs = []) => [
  1,
  15,
  ...u16(6 + tlvs.length + blocks.length),
  ...u16(tlvs.length),
  ...tlvs,
  ...blocks,
];
/** Addresses that are all Head, so that each costs nothing on the wire. */
const block = (count, tlvs) => [count, 0x80, 16, ...repeat(16, [0xab]), ...u16(tlvs.length), ...tlvs];
const TIME_OF_16_RANGES = [1, 0x10, 31, ...Array.from({ length: 31 }, (_, at) => at + 1)];

/** Each with the rows that a scan gives for it: addresses, pairs, Message TLVs and errors. */
export const PACKETS = {
  "65,536 addresses and 262,144 pairs": [
    packet(manetMessage([...repeat(257, block(255, repeat(4, [9, 0]))), ...block(1, repeat(4, [9, 0]))])),
    [65536, 262144, 0, 0],
  ],
  "one address more": [packet(manetMessage([...repeat(257, block(255, [])), ...block(2, [])])), [0, 0, 0, 1]],
  "262,144 pairs with long values": [
    packet(...Array(4).fill(manetMessage(block(128, repeat(512, [9, 0x10, 64, ...repeat(64, [7])]))))),
    [512, 262144, 0, 0],
  ],
  "262,144 pairs with long times": [
    packet(...Array(4).fill(manetMessage(block(128, repeat(512, TIME_OF_16_RANGES))))),
    [512, 262144, 0, 0],
  ],
  "131,056 broken Time TLVs": [packet(...Array(4).fill(manetMessage([], repeat(32764, [1, 0])))), [0, 0, 131056, 0]],
  "65,535 malformed messages": [packet(repeat(65535, [1, 0, 0, 4])), [0, 0, 0, 65535]],
};

const SELECTORS = [...tlv(0x111, [...u32(1), ...tlv(0x112, u32(7))]), ...tlv(0x117, [...u32(1), ...u32(2)])];
const config = (path) => message(3, repeat(4, lfbSelect(tlv(1, path))));
const nest = (levels, inner) =>
  levels === 0 ? inner : pathData([0xffffffff, 0xffffffff], [...SELECTORS, ...nest(levels - 1, inner)]);

/** Each with the rows that a walk gives for it: paths and errors. */
export const MESSAGES = {
  "32,496 paths of 128 IDs": [config(pathData(Array(128).fill(0xffffffff), repeat(8124, pathData([])))), [32496, 0]],
  "62,000 leaves under 64 levels with selectors": [config(nest(64, repeat(15500, tlv(0x112, [])))), [62000, 0]],
  "one level more": [config(nest(64, pathData([]))), [0, 1]],
};

export function* times(count: number, chunk: Uint8Array | string) {
  for (let left = count; left > 0; left--) yield chunk;
}

export const hexLines = (count: number, bytes: Uint8Array) => times(count, `${hex(bytes)}\n`);

const PCAP_HEADER = build.pcap([]);
export const records = (frames) => build.pcap(frames).subarray(PCAP_HEADER.length);

/** A pcap of `count` copies of a raw IP packet. `number` makes each copy differ. */
export function* numbered(count: number, frame: Uint8Array, number: (frame: Buffer, index: number) => void) {
  yield PCAP_HEADER;
  const record = records([frame]);
  const perChunk = Math.ceil(65536 / record.length);
  for (let first = 0; first < count; first += perChunk) {
    const chunk = Buffer.alloc(record.length * Math.min(perChunk, count - first), record);
    for (let at = 0; at < chunk.length; at += record.length)
      number(chunk.subarray(at + record.length - frame.length), first + at / record.length);
    yield chunk;
  }
}

/** Gzip with no end: `head`, then `body` over and over. A flushed piece of deflate can follow any other. */
export function* endlessGzip(head: Uint8Array, body: Uint8Array, count = Infinity) {
  const piece = (bytes) => deflateRawSync(bytes, { finishFlush: constants.Z_FULL_FLUSH });
  yield build.join("1f8b 0800 00000000 0003", piece(head));
  yield* times(count, piece(body));
}
