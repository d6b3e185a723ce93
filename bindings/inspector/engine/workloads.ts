// What the backends race on. Each workload has a bare run, to be timed, and a fingerprint of all that a run gives.

import { type CaptureItem, type Datagram, readCapture } from "../../capture/index.js";
import type { Batch, Codec } from "../../index.js";

export interface Workload {
  title: string;
  input: string;
  unit: string;
  /** How many units one run does. */
  size: number;
  /** Puts the input in the codec's own memory. */
  prepare(codec: Codec): { run(): void; fingerprint(): number };
}

const BATCH = { items: 2048, octets: 2 ** 20 };
const TIMES = 16_384;

/** FNV-1a, a number at a time. */
class Fingerprint {
  value = 0x811c9dc5;

  add(count: number, ...columns: ArrayLike<number>[]): void {
    this.mix(count);
    for (const column of columns) for (let row = 0; row < count; row++) this.mix(column[row]);
  }

  private mix(number: number): void {
    this.value = Math.imul(this.value ^ number, 0x01000193);
  }
}

function fingerprintOf(bytes: Uint8Array): number {
  const print = new Fingerprint();
  print.add(bytes.length, bytes);
  return print.value;
}

function scanFingerprint(codec: Codec, batch: Batch): number {
  const print = new Fingerprint();
  for (const { messages, tlvs, addresses, attributes, errors } of codec.scanPackets(batch)) {
    print.add(messages.count, messages.packet, messages.type, messages.addressLength, messages.offset, messages.length);
    print.add(tlvs.count, tlvs.message, tlvs.fullType, tlvs.offset, tlvs.length);
    print.add(addresses.count, addresses.message, addresses.prefixLength);
    print.add(16 * addresses.count, addresses.bytes);
    print.add(attributes.count, attributes.address, attributes.fullType, attributes.offset, attributes.length);
    print.add(errors.count, errors.packet, errors.code, errors.offset);
  }
  return print.value;
}

function walkFingerprint(codec: Codec, batch: Batch): number {
  const print = new Fingerprint();
  for (const { messages, paths, ids, errors } of codec.walkPaths(batch)) {
    print.add(messages.count, messages.type, messages.offset, messages.length);
    print.add(paths.count, paths.message, paths.classId, paths.instanceId, paths.operation, paths.dataType);
    print.add(paths.count, paths.offset, paths.length);
    for (let row = 0; row < paths.count; row++) print.add(paths.idCount[row], ids.subarray(paths.idStart[row]));
    print.add(errors.count, errors.packet, errors.code, errors.offset);
  }
  return print.value;
}

function place(codec: Codec, datagrams: readonly Uint8Array[]): Batch {
  const bytes = codec.alloc(
    Uint8Array,
    datagrams.reduce((sum, { length }) => sum + length, 0),
  );
  const offsets = codec.alloc(Uint32Array, datagrams.length);
  const lengths = codec.alloc(Uint32Array, datagrams.length);
  let at = 0;
  for (const [index, datagram] of datagrams.entries()) {
    bytes.set(datagram, at);
    offsets[index] = at;
    lengths[index] = datagram.length;
    at += datagram.length;
  }
  return { bytes, offsets, lengths };
}

function traffic(protocol: Datagram["protocol"], open: readonly CaptureItem[], samples: CaptureItem[]): Workload {
  const pick = (items: readonly CaptureItem[]): Uint8Array[] =>
    items.flatMap((item) => (item.kind === "datagram" && item.protocol === protocol ? [item.bytes] : []));
  const own = pick(open);
  const source = own.length > 0 ? own : pick(samples);
  const datagrams: Uint8Array[] = [];
  for (let octets = 0; datagrams.length < BATCH.items && octets < BATCH.octets; ) {
    const next = source[datagrams.length % source.length];
    datagrams.push(next);
    octets += next.length;
  }
  const isManet = protocol === "manet";
  const unit = isManet ? "packets" : "messages";
  const from = `${own.length > 0 ? "the open capture" : "the sample"}${source.length < datagrams.length ? ", repeated" : ""}`;
  return {
    title: isManet ? "Scan MANET packets" : "Walk ForCES paths",
    input: `${datagrams.length.toLocaleString("en")} ${unit} from ${from}`,
    unit,
    size: datagrams.length,
    prepare(codec) {
      const batch = place(codec, datagrams);
      return {
        run() {
          for (const _chunk of isManet ? codec.scanPackets(batch) : codec.walkPaths(batch));
        },
        fingerprint: () => (isManet ? scanFingerprint : walkFingerprint)(codec, batch),
      };
    },
  };
}

/** A number from 0 to 1 for each index, evenly spread and in no order that a branch predictor could follow. */
const scatter = (index: number): number => (Math.imul(index * index + 1, 0x9e3779b1) >>> 0) / 2 ** 32;

const encodeTimes: Workload = {
  title: "Encode times",
  input: `${TIMES.toLocaleString("en")} times from 1 ms to 12 days`,
  unit: "times",
  size: TIMES,
  prepare(codec) {
    const seconds = codec.alloc(Float64Array, TIMES);
    const into = codec.alloc(Uint8Array, TIMES);
    for (let index = 0; index < TIMES; index++) seconds[index] = 2 ** (30 * scatter(index) - 10);
    const run = (): Uint8Array => codec.encodeTimes(seconds, { into });
    return { run, fingerprint: () => fingerprintOf(run()) };
  },
};

const decodeTimes: Workload = {
  title: "Decode times",
  input: `${TIMES.toLocaleString("en")} time-codes`,
  unit: "codes",
  size: TIMES,
  prepare(codec) {
    const codes = codec.alloc(Uint8Array, TIMES);
    const into = codec.alloc(Float64Array, TIMES);
    for (let index = 0; index < TIMES; index++) codes[index] = Math.floor(256 * scatter(index));
    const run = (): Float64Array => codec.decodeTimes(codes, { into });
    return { run, fingerprint: () => fingerprintOf(new Uint8Array(run().slice().buffer)) };
  },
};

export function listWorkloads(open: readonly CaptureItem[], sampleFiles: readonly Uint8Array[]): Workload[] {
  const samples = sampleFiles.flatMap((file) => readCapture(file).items);
  return [traffic("manet", open, samples), traffic("forces", open, samples), encodeTimes, decodeTimes];
}
