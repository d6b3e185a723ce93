// The part of check.ts that runs on each backend.

import { sumTotals, visit } from "../../examples/threads/visit.js";
import { seededRandom } from "../support/bytes.js";
import { packBatch, readScans, readWalks } from "../support/columns.js";
import { randomForcesMessage } from "../support/messages.js";
import { damage, randomPacket } from "../support/packets.js";
import { randomTable } from "../support/tables.js";

function plain(_, item) {
  if (typeof item === "bigint" || (typeof item === "number" && !Number.isFinite(item))) return `${item}`;
  return item instanceof Map || ArrayBuffer.isView(item) ? [...item] : item;
}

/** FNV-1a of a value's JSON, in which NaN, the infinities and bigints keep their names. */
export function digest(value) {
  const text = JSON.stringify(value, plain);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return `${text.length}:${hash >>> 0}`;
}

/** What `run` returns, or the message of what it throws. */
export function outcome(run) {
  try {
    return run();
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

/** Every other input is damaged. */
function generate(make) {
  const random = seededRandom(5444);
  return Array.from({ length: 80 }, (_, at) => (at % 2 ? damage(make(random).bytes, random) : make(random).bytes));
}

/** The inputs beside the real packets. Each table comes with the columns that it must give, and with a damaged copy. */
export function makeInputs(lfb, datagrams) {
  const random = seededRandom(5812);
  const tables = Array.from({ length: 60 }, (_, at) => {
    const { declared, bytes, table } = randomTable(random, [1, 7, 9, 33, 70][at % 5]);
    const library = { name: "T", classes: [{ id: 9, name: "T", components: [{ id: 1, name: "t", type: declared }] }] };
    const { type } = lfb.resolvePath(lfb.createModel([library]), 9, "t");
    const damaged = bytes.map((octet, index) => (index > 3 && random() < 0.02 ? 256 * random() : octet));
    return { library, type, layout: lfb.tableLayout(type), bytes, table, damaged };
  });
  return { datagrams, tables, packets: generate(randomPacket), messages: generate(randomForcesMessage) };
}

function totalsOf(codec, batch) {
  const totals = sumTotals([]);
  visit(codec, batch, totals);
  return totals;
}

function readValues(codec, { datagrams, packets }) {
  const asked = [[7, { mask: 0x8000 }], [7], [3], [2, { length: 3 }], [0], [1, { length: 2, mask: 0x0101 }]];
  return Array.from(codec.scanPackets([...datagrams.slice(0, 200), ...packets]), (scan) =>
    asked.map(([type, options]) => scan.addressValues(type, options)),
  );
}

/** Whether a table gives its columns and they give it back, both copied in and where they lie. */
function movesBothWays(codec, { layout, bytes, table }) {
  const room = (array) => codec.alloc(array.constructor, array.length);
  const columns = Object.fromEntries(Object.entries(table.columns).map(([name, column]) => [name, room(column)]));
  const into = { indices: room(table.indices), columns };
  const packed = [codec.packTable(layout, table), codec.packTable(layout, table, { into: room(bytes) })];
  const unpacked = [codec.unpackTable(layout, bytes), codec.unpackTable(layout, packed[1], { into })];
  packed.push(codec.packTable(layout, into));
  return digest([packed, unpacked]) === digest([Array(3).fill(bytes), [table, table]]);
}

/** All that a codec gives, on inputs that are copied in and on inputs that lie in its memory. */
export function exerciseCodec(codec, inputs) {
  const { datagrams, packets, messages, tables } = inputs;
  const alloc = (Type, length) => codec.alloc(Type, length);
  const random = seededRandom(5497);
  // Math.pow may differ between engines, and products may not.
  const seconds = Float64Array.from({ length: 1001 }, () => (random() * (1 << (30 * random()))) / 64);
  const codes = Uint8Array.from({ length: 256 }, (_, code) => code);
  const timeData = Uint8Array.from([...codes].flatMap((code) => [code, code % 7, 255 - code]));
  const scales = [{ clamp: true }, { c: 0.001, zero: true, infinite: true }];
  return {
    totals: totalsOf(codec, datagrams),
    scans: digest([readScans(codec, packets), readScans(codec, packBatch(packets, { alloc, gap: 3 }))]),
    values: digest(readValues(codec, inputs)),
    walks: digest([readWalks(codec, messages), readWalks(codec, packBatch(messages, { alloc, gap: 3 }))]),
    times: digest(scales.map((scale) => [codec.encodeTimes(seconds, scale), codec.decodeTimes(codes, scale)])),
    refusedTime: outcome(() => codec.encodeTimes([1, 2, -3])),
    unpacked: digest(codec.unpackTimes(timeData, 256, 3)),
    wrongTables: tables.flatMap((each, at) => (movesBothWays(codec, each) ? [] : [at])),
    damagedTables: digest(tables.map(({ layout, damaged }) => outcome(() => codec.unpackTable(layout, damaged)))),
  };
}

/** Gives the writer all that a scan's message says. */
function rewrite(writer, { bytes, messages, tlvs, addresses, attributes }, row) {
  const given = (column) => (column[row] < 0 ? undefined : column[row]);
  const at = given(messages.originatorOffset);
  const addressLength = messages.addressLength[row];
  const [hopLimit, hopCount, sequence] = [messages.hopLimit, messages.hopCount, messages.sequence].map(given);
  const originator = at && bytes.subarray(at, at + addressLength);
  writer.message({ type: messages.type[row], addressLength, originator, hopLimit, hopCount, sequence });
  for (let tlv = messages.tlvStart[row]; tlv < messages.tlvEnd[row]; tlv++) {
    writer.tlv(tlvs.fullType[tlv], bytes, tlvs.offset[tlv], tlvs.length[tlv]);
  }
  const pairs = new Map();
  for (let pair = messages.attributeStart[row]; pair < messages.attributeEnd[row]; pair++) {
    pairs.set(attributes.address[pair], [...(pairs.get(attributes.address[pair]) ?? []), pair]);
  }
  for (let address = messages.addressStart[row]; address < messages.addressEnd[row]; address++) {
    writer.address(addresses.bytes, 16 * address, addresses.prefixLength[address]);
    for (const pair of pairs.get(address) ?? []) {
      writer.attribute(attributes.fullType[pair], bytes, attributes.offset[pair], attributes.length[pair]);
    }
  }
}

const forward = (writer, { bytes, messages }, row) => writer.forward(bytes, messages.offset[row], messages.length[row]);

function writeTimes(writer, { messages }, row) {
  writer.message({ type: 1 });
  writer.messageTime(1, messages.length[row] / 7);
  writer.address(Uint8Array.of(192, 0, 2, row));
  writer.addressTime(0, row + 0.3);
}

/** The packets that come of doing `write` for each message of a batch, and what each call gave. */
function writeAll(writer, codec, batch, write) {
  const calls = [];
  for (const scan of codec.scanPackets(batch)) {
    for (let row = 0; row < scan.messages.count; row++) calls.push(outcome(() => write(writer, scan, row)));
  }
  const { bytes, offsets, lengths, parts } = writer.flush();
  return { calls, parts: [...parts], packets: Array.from(offsets, (at, row) => bytes.slice(at, at + lengths[row])) };
}

/** All that writers give. `codec` only reads for them. The small MTU makes them split messages. */
export function exerciseWriters(create, codec, { datagrams, packets }) {
  const [fast, smallest] = [create({}), create({ effort: "smallest", mtu: 120, sequence: 65530 })];
  const { packets: _, ...totals } = totalsOf(codec, writeAll(fast, codec, datagrams, rewrite).packets);
  const mixed = [...datagrams.slice(-60), ...packets];
  const written = (write) => digest([fast, smallest].map((writer) => writeAll(writer, codec, mixed, write)));
  return { totals, rewritten: written(rewrite), forwarded: written(forward), times: written(writeTimes) };
}
