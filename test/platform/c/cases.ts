// Calls for driver.c, each with what Node gives for it. A case is `{ line, expected, read }`: `read` turns the
// driver's answer into the shape of `expected`.

import { createCodec, createWriter, DecodeError, ErrorCode } from "routewire";
import { createModel, resolvePath, tableLayout } from "routewire/lfb";
import { mutateOctets } from "../../fuzz/mutate.js";
import { datagrams, randomSeconds, randomTimeValue } from "../../fuzz/seeds.js";
import { hex } from "../../support/bytes.js";
import { readScans, readWalks } from "../../support/columns.js";
import { packetsOf, randomDraft } from "../../support/drafts.js";
import { bareMessage, denseBlock, dice } from "../../support/packets.js";
import { randomTable } from "../../support/tables.js";

/** The statuses of routewire.h that are no fault codes. */
const [OK, END, DROPPED, ARGUMENT, ORDER, MTU, TIME] = [0, -1, -2, -3, -4, -6, -8];
const TYPES = {
  ...{ u8: Uint8Array, u16: Uint16Array, u32: Uint32Array, u64: BigUint64Array, f32: Float32Array },
  ...{ i8: Int8Array, i16: Int16Array, i32: Int32Array, i64: BigInt64Array, f64: Float64Array },
};

const codec = createCodec();
const list = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const bits = (value) => new BigUint64Array(Float64Array.of(value).buffer)[0];
const word = (value) =>
  value instanceof Uint8Array ? `${value.length} ${hex(value)}` : `${value === true ? 1 : value || 0}`;
const line = (...words) => words.flat(Infinity).map(word).join(" ");
const statusOf = ({ status }) => status;

/** Makes `{ "a.b_c:u16": hex }` into `{ a: { bC: Uint16Array, count } }`. */
function unfold(answer) {
  const result = {};
  for (const [key, value] of Object.entries(answer)) {
    const [path, type] = key.split(":");
    const [table, column] = path.replace(/_(\w)/g, (_, letter) => letter.toUpperCase()).split(".");
    const cells = type ? new TYPES[type](Uint8Array.from(Buffer.from(value, "hex")).reverse().buffer).reverse() : value;
    result[table] = column === undefined ? cells : { count: cells.length, ...result[table], [column]: cells };
  }
  return result;
}

/** A chunk from the driver, in the shape of a Scan or a Walk. */
function chunkOf(answer) {
  const chunk = unfold(answer);
  const { bytes, start, messageTimes, addressTimes, values } = chunk;
  const owners = { packetTlvs: "packet", tlvs: "message", attributes: "address", ilvs: "path", metadata: "tlv" };
  for (const [table, name] of Object.entries(owners)) if (chunk[table]?.owner) chunk[table][name] = chunk[table].owner;
  return {
    ...chunk,
    ids: chunk.ids?.id,
    bytes: { subarray: (from, to) => bytes.subarray(from - start, to - start) },
    messageTimes: (type) => messageTimes[type],
    addressTimes: (type) => addressTimes[type],
    addressValues: (type) => values[type === 7 ? 1 : 0],
  };
}

/** What readScans leaves out. */
function restOf(scans) {
  const rest = { lengths: [], ranges: [], values: [] };
  for (const scan of scans) {
    const { packets, messages, tlvs, addresses, attributes } = scan;
    const values = [scan.addressValues(1), scan.addressValues(7, { mask: 0x8000 })];
    for (let row = 0; row < packets.count; row++) rest.lengths.push(packets.length[row]);
    for (let row = 0; row < addresses.count; row++) rest.values.push(`${values[0][row]} ${values[1][row]}`);
    for (let row = 0; row < messages.count; row++) {
      const rowsOf = (column, name) =>
        column.subarray(messages[`${name}Start`][row], messages[`${name}End`][row]).join();
      rest.ranges.push([
        rowsOf(tlvs.fullType, "tlv"),
        rowsOf(addresses.prefixLength, "address"),
        rowsOf(attributes.length, "attribute"),
      ]);
    }
  }
  return rest;
}

function batchCase(call, batch, scale) {
  const say = (host) =>
    call === "scan" ? [readScans(host, batch, scale), restOf(host.scanPackets(batch))] : readWalks(host, batch);
  return {
    line: line(call, batch.length, batch),
    expected: [END, say(codec)],
    read({ status, items }) {
      const chunks = () => items.slice(0, -1).map(chunkOf);
      return [status, say({ scanPackets: chunks, walkPaths: chunks })];
    },
  };
}

/** Node's result, or the status and the place that stand for its error. */
function outcome(work) {
  try {
    return { status: OK, result: work() };
  } catch (error) {
    if (error instanceof DecodeError) return { status: error.code, where: error.offset };
    const index = /^seconds\[(\d+)\]/.exec(error.message)?.[1];
    if (index === undefined) throw error;
    return { status: TIME, where: +index };
  }
}

function arrayCase(words, work) {
  const read = ({ status, where, ...rest }) =>
    status === OK ? { status, result: unfold(rest).result } : { status, where };
  return { line: line(words), expected: outcome(work), read };
}

function randomScale(roll) {
  const scale = { c: roll.pick([1 / 1024, 1 / 1024, 1 / 3, 1e-300, 1e298]) };
  for (const name of ["zero", "infinite", "clamp"]) scale[name] = roll.chance(0.3);
  return [
    scale,
    { line: line("scale", bits(scale.c), scale.zero, scale.infinite, scale.clamp), expected: OK, read: statusOf },
  ];
}

function* reading(random, rounds) {
  const roll = dice(random);
  const [packet, message] = [datagrams("manet", random), datagrams("forces", random)];
  const tooLong = new Uint8Array(262145);
  for (let round = 0; round < rounds; round++) {
    const [scale, setScale] = randomScale(roll);
    const count = round === 0 ? 1100 : roll.int(0, 60);
    yield setScale;
    yield batchCase("scan", list(count, packet), scale);
    yield batchCase("walk", list(count, message));
    if (round > 0) continue;
    yield batchCase("scan", [packet(), tooLong], scale);
    yield batchCase("walk", [message(), tooLong]);
    // One block more than the limit on addresses allows, and one TLV more than that on pairs.
    const excess = [Array(258).fill(denseBlock(255, 0)).flat(), denseBlock(255, 1029)];
    yield batchCase(
      "scan",
      excess.map((body) => Uint8Array.from([0, ...bareMessage(body)])),
      scale,
    );
  }
}

function* times(random, rounds) {
  const roll = dice(random);
  for (let round = 0; round < 10 * rounds; round++) {
    const [scale, setScale] = randomScale(roll);
    const count = round % 50 === 0 ? 4500 : roll.int(0, 40);
    const seconds = randomSeconds(roll, scale.c, count);
    const codes = Uint8Array.from(list(count, () => roll.int(0, 255)));
    const [values, hopCount] = [roll.int(1, 40), roll.pick([1, 2, 3, 5, 255])];
    const sound = randomTimeValue(roll, values);
    const value = roll.chance(0.3) ? Uint8Array.from(mutateOctets(sound, roll)) : sound;
    yield setScale;
    yield arrayCase(["encode", count, Array.from(seconds, bits)], () => codec.encodeTimes(seconds, scale));
    yield arrayCase(["decode", codes], () => codec.decodeTimes(codes, scale));
    yield arrayCase(["unpack", value, values, hopCount], () => codec.unpackTimes(value, values, hopCount));
  }
}

function layoutWords({ rowSize, maxRows, fixed, fields, arrays }) {
  const fieldWords = ({ type, offset, size, ranges }) => {
    const kind = type === "byte" ? 0 : /^(u|boolean)/.test(type) ? 1 : type.startsWith("float") ? 3 : 2;
    const allowed = type === "boolean" ? [{ min: 0, max: 1 }] : ranges;
    return [
      kind,
      offset,
      size,
      allowed.length,
      allowed.map(({ min, max }) => [min, max].map(kind === 3 ? bits : BigInt)),
    ];
  };
  const arrayWords = arrays.map(({ offset, length, step }) => [offset, length, step]);
  return [
    rowSize,
    maxRows < 2 ** 32 ? maxRows : 0,
    fixed,
    fields.length,
    fields.map(fieldWords),
    arrays.length,
    arrayWords,
  ];
}

/** Changes a table's octets in ways that random damage seldom finds. */
function disturb(bytes, { rowSize, arrays }, roll) {
  const rows = Uint8Array.from(bytes);
  const start = () => rowSize * roll.int(0, Math.max(rows.length / rowSize - 1, 0));
  const inner = arrays.find(({ length }) => length > 1);
  const kind = roll.int(0, 7);
  if (kind === 0) for (const from of [start(), start()]) rows.copyWithin(start(), from, from + 4);
  if (kind === 1 && rows.length < 65000)
    return Uint8Array.from([1, 0x12, (rows.length + 4) >> 8, rows.length + 4, ...rows]);
  if (kind === 2) return Uint8Array.from([...rows, ...Array(roll.int(1, 4)).fill(0)]);
  if (kind < 5 && inner && rows.length > 0)
    [rows[inner.offset + 3], rows[inner.offset + inner.step + 3]] = [1, roll.pick([0, 0, 1, 9])];
  if (kind === 5) for (let at = 0; at < rows.length; at += rowSize) rows.set([0, 0, 0, at / rowSize], at);
  return kind === 6 ? Uint8Array.from(mutateOctets(rows, roll)) : rows;
}

function* tables(random, rounds) {
  const roll = dice(random);
  for (let round = 0; round < 15 * rounds; round++) {
    const {
      declared,
      bytes: sound,
      table,
    } = randomTable(random, roll.pick([0, 1, 2, 9, 17, 70, round % 20 ? 5 : 300]));
    const classes = [{ id: 1000, name: "Test", components: [{ id: 1, name: "it", type: declared }] }];
    const plain = tableLayout(resolvePath(createModel([{ name: "Test", classes }]), 1000, "it").type);
    const bounded = () => ({ ...plain, maxRows: Math.max(table.count + roll.int(-1, 1), 1), fixed: roll.chance(0.5) });
    const [layout, second] = list(2, () => (roll.chance(0.2) ? bounded() : plain));
    const bytes = disturb(sound, plain, roll);
    const { result, ...expected } = outcome(() => codec.unpackTable(layout, bytes));
    if (result) {
      expected.columns = [result.indices, ...plain.fields.map(({ name }) => result.columns[name])];
      try {
        expected.packed = codec.packTable(second, result);
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        // packTable's errors have no code, but unpackTable names the same fault in the same rows.
        Object.assign(
          expected,
          outcome(() => codec.unpackTable(second, codec.packTable(plain, result))),
        );
      }
    }
    yield {
      line: line("table", layoutWords(layout), layoutWords(second), bytes),
      expected,
      read(answer) {
        const { status, where, indices, columns, packed } = unfold(answer);
        const read = indices && { columns: [indices, ...plain.fields.map((_, index) => columns[index])] };
        return { status, ...read, ...(status === OK ? { packed } : { where }) };
      },
    };
  }
}

/** The status for a call of Node's writer. */
function writerStatus(call) {
  try {
    return call() === false ? DROPPED : OK;
  } catch (error) {
    if (error instanceof DecodeError) return error.code;
    const kinds = [
      [/mtu leaves/, MTU],
      [/needs an? /, ORDER],
      [/^seconds is/, TIME],
      [/already/, ErrorCode.TimeRepeated],
      [/^prefixLength/, ARGUMENT],
    ];
    return kinds.find(([pattern]) => pattern.test(error.message))?.[1] ?? error;
  }
}

function* writing(random, rounds) {
  const roll = dice(random);
  const packet = datagrams("manet", random);
  const call = (words, work) => ({ line: line(words), expected: writerStatus(work), read: statusOf });
  for (let round = 0; round < rounds; round++) {
    const [scale, setScale] = randomScale(roll);
    const [mtu, sequence] = [roll.pick([50, 130, 400, 1232, 70000]), roll.pick([undefined, 0, 65534])];
    const tlvs = list(roll.int(0, 2), (at) => [
      256 * at + roll.int(0, 1),
      new Uint8Array(roll.pick([0, 3, mtu > 1000 ? 300 : 1])).fill(7),
    ]);
    const [smallest, shortIndexes] = [roll.chance(0.5), roll.chance(0.5)];
    const objects = tlvs.map(([type, value]) => ({
      type: type >> 8,
      typeExtension: type & 255 || undefined,
      value: value.length ? value : undefined,
    }));
    const options = {
      mtu,
      sequence,
      shortIndexes,
      effort: smallest ? "smallest" : "fast",
      tlvs: tlvs.length ? objects : undefined,
    };
    const writer = createWriter({ ...options, ...scale });
    yield setScale;
    yield call(["writer", mtu, sequence !== undefined, sequence, smallest, shortIndexes, tlvs.length, tlvs], () => {});

    const time = (name) => {
      const [type, [seconds]] = [roll.int(0, 1), randomSeconds(roll, scale.c, 1)];
      return call([name, type, bits(seconds)], () => writer[name](type, seconds));
    };
    for (let left = 12; left > 0; left--) {
      const { header, tlvs, entries } = randomDraft(random, roll.chance(0.05) ? roll.int(0, 400) : roll.int(0, 12));
      const {
        type,
        addressLength,
        originator = new Uint8Array(),
        hopLimit = -1,
        hopCount = -1,
        sequence = -1,
      } = header;
      yield call(["message", type, addressLength, originator, hopLimit, hopCount, sequence], () =>
        writer.message(header),
      );
      while (roll.chance(0.4)) yield time("messageTime");
      for (const { address, prefixLength, tlvs } of entries) {
        const prefix = roll.chance(0.002) ? 129 : roll.chance(0.2) ? undefined : prefixLength;
        yield call(["address", prefix ?? -1, address], () => writer.address(address, 0, prefix));
        for (const tlv of tlvs) yield call(["attribute", tlv], () => writer.attribute(...tlv));
        if (roll.chance(0.05)) yield time("addressTime");
      }
      for (const tlv of tlvs) yield call(["tlv", tlv], () => writer.tlv(...tlv));
      if (left % 3 === 0) continue;

      const batch = list(roll.int(0, 4), packet);
      const [statuses, kept] = [[], []];
      for (const { bytes, messages } of codec.scanPackets(batch)) {
        for (let row = 0; row < messages.count; row++) {
          statuses.push(writerStatus(() => writer.forward(bytes, messages.offset[row], messages.length[row])));
          kept.push(bytes.slice(messages.offset[row], messages.offset[row] + messages.length[row]));
        }
      }
      yield { line: line("flood", batch.length, batch), expected: [...statuses, null], read: ({ items }) => items };
      for (const message of kept) {
        const bytes = roll.chance(0.5) ? Uint8Array.from(mutateOctets(message, roll)) : message;
        yield call(["forward", 0, bytes], () => writer.forward(bytes));
      }
      if (left % 3 === 2) continue;

      const flushed = writer.flush();
      const say = (batch) => [packetsOf(batch).map(hex), [...batch.parts]];
      yield { line: "flush", expected: [OK, say(flushed)], read: (answer) => [answer.status, say(unfold(answer))] };
    }
  }
}

export const KINDS = { reading, times, tables, writing };
