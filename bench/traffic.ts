// What the benchmarks run on: the captures that were named, or else the project's own samples.

import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { basename } from "node:path";
import { gunzipSync } from "node:zlib";
import { type Backend, type Batch, type Codec, createCodec } from "routewire";
import { type Datagram, PcapWriter, readCapture } from "routewire/capture";
import type { Effort, Results } from "./race.js";

export type Packed = Exclude<Batch, readonly Uint8Array[]>;

export const BACKENDS: readonly Backend[] = ["simd", "scalar", "js"];
const FORCES_HEADER = 24;

/** What each group of benchmarks is given. */
export interface Setting {
  manet: Datagram[];
  /** Messages with a body. */
  forces: Datagram[];
  effort: Effort;
  /** Small inputs, to see that everything runs. */
  quick: boolean;
  /** A command that reads RFC 5444 packets, to race against. */
  peer: string | undefined;
  /** The same for a command that writes their messages anew. */
  peerWriter: string | undefined;
  /** The folder of another build of routewire, to race the fallback against. */
  baseline: string | undefined;
  /** A folder for temporary files. */
  scratch: string;
  results: Results;
}

export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

function datagramsOf(path: string): Datagram[] {
  const file = readFileSync(path);
  return readCapture(file[0] === 0x1f ? gunzipSync(file) : file).items.filter((item) => item.kind === "datagram");
}

export function readTraffic(paths: readonly string[], notes: string[]): Pick<Setting, "manet" | "forces"> {
  const files = paths.map((path) => ({ path, datagrams: datagramsOf(path) }));
  const choose = (what: string, sample: string, wanted: (datagram: Datagram) => boolean): Datagram[] => {
    const given = files.filter(({ datagrams }) => datagrams.some(wanted));
    const used = given.length > 0 ? given : [{ path: sample, datagrams: datagramsOf(sample) }];
    const chosen = used.flatMap(({ datagrams }) => datagrams.filter(wanted));
    notes.push(`${chosen.length} ${what} from ${used.map(({ path }) => basename(path)).join(", ")}`);
    return chosen;
  };
  return {
    manet: choose("MANET packets", "examples/line4.pcap", ({ protocol }) => protocol === "manet"),
    forces: choose(
      "ForCES messages with bodies",
      "examples/forces.pcap",
      (d) => d.protocol === "forces" && d.bytes.length > FORCES_HEADER,
    ),
  };
}

/** `count` of the items, drawn at random so that a branch predictor cannot learn their order. */
export function shuffled<T>(items: readonly T[], count: number): T[] {
  const random = seededRandom(count);
  return Array.from({ length: count }, () => items[Math.floor(random() * items.length)]);
}

/** The datagrams as one batch: in a codec's memory, or outside it. */
export function pack(datagrams: readonly Datagram[], codec?: Codec): Packed {
  const size = datagrams.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const indexes = (): Uint32Array => codec?.alloc(Uint32Array, datagrams.length) ?? new Uint32Array(datagrams.length);
  const batch = {
    bytes: codec?.alloc(Uint8Array, size) ?? new Uint8Array(size),
    offsets: indexes(),
    lengths: indexes(),
  };
  let at = 0;
  for (const [index, { bytes }] of datagrams.entries()) {
    batch.bytes.set(bytes, at);
    batch.offsets[index] = at;
    batch.lengths[index] = bytes.length;
    at += bytes.length;
  }
  return batch;
}

/** A copy of a typed array in the codec's memory. */
export function placed<T>(codec: Codec, array: T): T {
  const source = array as Uint8Array;
  const copy = codec.alloc(source.constructor as typeof Uint8Array, source.length);
  copy.set(source);
  return copy as T;
}

/** A codec that has room for a batch of these datagrams. */
export function codecFor(backend: Backend, datagrams: readonly Datagram[]): Codec {
  return createCodec({ backend, memoryBytes: datagrams.reduce((sum, { bytes }) => sum + bytes.length + 8, 64) });
}

export type Work = (codec: Codec, batch: Batch) => number;

/** The work on each backend, with the datagrams in the codec's memory. */
export function inPlace(work: Work, datagrams: readonly Datagram[]): (backend: Backend) => () => number {
  return (backend) => {
    const codec = codecFor(backend, datagrams);
    const batch = pack(datagrams, codec);
    return () => work(codec, batch);
  };
}

/** Writes a pcap from random picks of the datagrams until it has enough of them, or enough octets. */
export function writeCapture(
  path: string,
  datagrams: readonly Datagram[],
  enough: { count?: number; octets?: number },
): void {
  const writer = new PcapWriter();
  const random = seededRandom(1);
  const file = openSync(path, "w");
  let octets = writeSync(file, writer.header());
  for (let count = 0; count < (enough.count ?? Infinity) && octets < (enough.octets ?? Infinity); count++) {
    const datagram = datagrams[Math.floor(random() * datagrams.length)];
    // The writer gives each ForCES message its own TSN, so none is skipped as a retransmission.
    octets += writeSync(file, writer.write({ ...datagram, time: undefined }));
  }
  closeSync(file);
}
