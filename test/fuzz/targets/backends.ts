// The three backends on one batch, in step: every column of every chunk must be the same, though each backend has
// other junk between the packets. Then one of them takes the packets in reverse order, from outside linear memory,
// and each packet's rows must come to the same digest: so they depend on no neighbour, and on no earlier batch.
//
// An input is a part of settings (protocol, time options, gap, backend), and a part for each packet.

import assert from "node:assert/strict";
import { Limit } from "../../../assembly/shared/layout.js";
import { createCodec } from "../../../bindings/index.js";
import { BACKENDS } from "../../support/columns.js";
import { dice } from "../../support/packets.js";
import { concat } from "../mutate.js";
import { datagrams, grown } from "../seeds.js";
import { joinParts, splitParts, type Target } from "../target.js";
import { scaleOf } from "./times.js";

/** Each table, after the one that its rows belong to: its name, that table's, and the column that says which row. */
const SCAN_TABLES = [
  ["packets"],
  ["errors", "packets", "packet"],
  ["packetTlvs", "packets", "packet"],
  ["messages", "packets", "packet"],
  ["tlvs", "messages", "message"],
  ["timeErrors", "messages", "message"],
  ["addresses", "messages", "message"],
  ["attributes", "addresses", "address"],
];
const WALK_TABLES = [
  ["errors", "packets", "packet"],
  ["messages", "packets", "packet"],
  ["paths", "messages", "message"],
  ["ilvs", "paths", "path"],
  ["tlvs", "messages", "message"],
  ["metadata", "tlvs", "tlv"],
];
/** Columns that tell where a packet or a row lies in its chunk, and so stay out of a digest. */
const PLACES = /^(count|originatorOffset|selector|correlator|\w+Start|\w+End)$/;

const octetsOf = (column, cells) => new Uint8Array(column.buffer, column.byteOffset, cells * column.BYTES_PER_ELEMENT);

function compare(chunks, what, read): void {
  const expected = read(chunks[0]);
  for (let index = 1; index < chunks.length; index++) {
    if (Buffer.compare(expected, read(chunks[index])) !== 0)
      assert.fail(`${BACKENDS[index]} and simd differ in ${what}`);
  }
}

function compareChunks(chunks, tables, scale): void {
  const isScan = tables === SCAN_TABLES;
  for (const [name] of isScan ? tables : [...tables, ["selectors"]]) {
    for (const key of Object.keys(chunks[0][name])) {
      const width = key === "bytes" ? 16 : 1;
      if (key !== "count")
        compare(chunks, `${name}.${key}`, (chunk) => octetsOf(chunk[name][key], width * chunk[name].count));
    }
  }
  if (!isScan) {
    const { count, idStart, idCount } = chunks[0].paths;
    let end = 0;
    for (let row = 0; row < count; row++) end = Math.max(end, idStart[row] + idCount[row]);
    compare(chunks, "ids", ({ ids }) => octetsOf(ids, end));
    return;
  }
  for (const method of ["messageTimes", "addressTimes"]) {
    for (const type of [0, 1])
      compare(chunks, `${method}(${type})`, (scan) => new Uint8Array(scan[method](type, scale).buffer));
  }
  const { count, fullType } = chunks[0].attributes;
  for (const [index, full] of [...new Set(fullType.subarray(0, count))].slice(0, 4).entries()) {
    const options = { typeExtension: full & 0xff, length: 1 + (index % 3), mask: index === 1 ? 0x8001 : undefined };
    compare(chunks, `addressValues(${full})`, (scan) => new Uint8Array(scan.addressValues(full >> 8, options).buffer));
  }
}

function mix(digests: Int32Array, packets: Uint32Array, column): void {
  for (let row = 0; row < packets.length; row++)
    digests[packets[row]] = Math.imul(digests[packets[row]], 31) + column[row];
}

/** Adds each row to the digest of its packet, and checks that its span lies in that packet. */
function digestChunk(chunk, tables, lengths: number[], digests: Int32Array): void {
  const count = chunk.packets?.count ?? chunk.messages.count + chunk.errors.count;
  const packetOf = { packets: Uint32Array.from({ length: count }, (_, row) => chunk.first + row) };
  const starts = new Uint32Array(lengths.length);
  for (const [name, owner, link] of tables) {
    const table = chunk[name];
    const [above, links] = [packetOf[owner], table[link]];
    packetOf[name] ??= new Uint32Array(table.count);
    const packets = packetOf[name];
    for (let row = 0; above && row < packets.length; row++) packets[row] = above[links[row]];
    const hasSpans = name !== "errors" && name !== "timeErrors" && name !== "addresses";
    for (const key of Object.keys(table)) {
      if (PLACES.test(key) || key === link || key === "bytes" || (hasSpans && key === "offset")) continue;
      mix(digests, packets, table[key]);
    }
    if (!hasSpans) continue;
    const { offset, length } = table;
    const isWhole = name === (chunk.packets ? "packets" : "messages");
    for (let row = 0; row < packets.length; row++) {
      const packet = packets[row];
      if (isWhole) starts[packet] = offset[row];
      const from = offset[row] - starts[packet];
      if (from < 0 || from + length[row] > lengths[packet]) assert.fail(`a row of ${name} lies outside its packet`);
      digests[packet] = Math.imul(digests[packet], 31) + from;
    }
  }
  if (chunk.packets) {
    const words = new Int32Array(chunk.addresses.bytes.buffer, chunk.addresses.bytes.byteOffset);
    const packets = packetOf.addresses;
    for (let at = 0; at < 4 * packets.length; at++)
      digests[packets[at >> 2]] = Math.imul(digests[packets[at >> 2]], 31) + words[at];
  } else {
    const { idStart, idCount } = chunk.paths;
    for (const [row, packet] of packetOf.paths.entries()) {
      for (let at = 0; at < idCount[row]; at++)
        digests[packet] = Math.imul(digests[packet], 31) + chunk.ids[idStart[row] + at];
    }
  }
}

/** A packet or message of about the greatest length, made by repeating what follows its header. */
function stretch(bytes: Uint8Array, isScan: boolean, roll): Uint8Array {
  const header = isScan ? 1 : 24;
  const body = bytes.subarray(header);
  const times = Math.floor((Limit.PacketLength - header - 4) / Math.max(body.length, 4)) + roll.int(0, 1);
  const long = concat([bytes.subarray(0, header), ...Array(times).fill(body)]);
  if (!isScan && long.length > 4) long.set([long.length >> 10, long.length >> 2], 2);
  return long;
}

export function backends(random): Target {
  const roll = dice(random);
  const sources = [datagrams("manet", random), datagrams("forces", random)];
  const unseen = ["manet", "forces"].map((name) => grown(name).map(({ body }) => body));
  const hosts = BACKENDS.map((backend, index) => {
    const codec = createCodec({ backend, memoryBytes: 17 << 20 });
    assert.equal(codec.backend, backend);
    const [offsets, lengths] = [codec.alloc(Uint32Array, 1024), codec.alloc(Uint32Array, 1024)];
    return { codec, offsets, lengths, bytes: codec.alloc(Uint8Array, 16 << 20), junk: [0x00, 0xff, 0x11][index] };
  });

  function place({ bytes, offsets, lengths, junk }, packets: Uint8Array[], gap: number) {
    let at = 16;
    for (const [index, packet] of packets.entries()) {
      [offsets[index], lengths[index]] = [at, packet.length];
      at += packet.length + gap;
    }
    bytes.fill(junk, 0, at + 16);
    for (const [index, packet] of packets.entries()) bytes.set(packet, offsets[index]);
    return { bytes, offsets: offsets.subarray(0, packets.length), lengths: lengths.subarray(0, packets.length) };
  }

  return {
    make() {
      const protocol = roll.int(0, 1);
      // libFuzzer's corpus goes first, as it is.
      const next = () => unseen[protocol].pop() ?? sources[protocol]();
      const packets = Array.from({ length: roll.pick([1, 7, 100, 300, 600]) }, next);
      if (roll.chance(0.02))
        packets[roll.int(0, packets.length - 1)] = stretch(roll.pick(packets), protocol === 0, roll);
      return joinParts([
        Uint8Array.of(protocol, roll.int(0, 63), roll.pick([0, 1, 16, 33]), roll.int(0, 2)),
        ...packets,
      ]);
    },

    check(input) {
      const [[protocol, options, gap, second], ...packets] = splitParts(input);
      const [method, tables] = protocol === 0 ? ["scanPackets", SCAN_TABLES] : ["walkPaths", WALK_TABLES];
      const lengths = packets.map(({ length }) => length);
      const [forward, backward] = [new Int32Array(packets.length), new Int32Array(packets.length)];
      const refused = new Set();
      const loops = hosts.map((host) => host.codec[method](place(host, packets, gap)));
      try {
        for (;;) {
          const chunks = loops.map((loop) => loop.next().value);
          assert.equal(new Set(chunks.map((chunk) => chunk?.first)).size, 1, "the backends cut the batch differently");
          if (chunks[0] === undefined) break;
          compareChunks(chunks, tables, scaleOf(options));
          digestChunk(chunks[0], tables, lengths, forward);
          const { first, errors } = chunks[0];
          for (let row = 0; row < errors.count; row++) refused.add(first + errors.packet[row]);
        }
      } finally {
        for (const loop of loops) loop.return();
      }
      lengths.reverse();
      for (const chunk of hosts[second].codec[method](packets.reverse())) digestChunk(chunk, tables, lengths, backward);
      const moved = backward.reverse().findIndex((digest, index) => digest !== forward[index]);
      assert.equal(moved, -1, `packet ${moved} has other rows on ${BACKENDS[second]} when the batch is reversed`);
      return [packets.length, packets.length - refused.size];
    },
  };
}
