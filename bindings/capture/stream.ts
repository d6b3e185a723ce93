// The reader over a source that takes its time: a file, a pipe, a fetch. Nothing is pulled from the source until
// the caller asks for more, and the source is let go however the loop ends.

import { checkBytes, show } from "../common/arguments.js";
import { CaptureError } from "./capture-error.js";
import { GzipFault, gunzip } from "./files/gzip.js";
import { CaptureReader } from "./reader.js";
import type { CaptureItem, CaptureOptions, CaptureSummary, CaptureTime } from "./types.js";

/** A capture being read. Loop over it once, with `for await`. */
export interface CaptureStream extends AsyncIterable<CaptureItem[]> {
  /** The account of all that was read so far. */
  readonly summary: CaptureSummary;
  /** When the latest frame was captured, whatever traffic it held. `undefined` if the file does not say. */
  readonly lastTime: CaptureTime | undefined;
}

type Source = AsyncIterable<Uint8Array> | Iterable<Uint8Array> | ReadableStream<Uint8Array>;

interface Tap {
  next(): Promise<{ done?: boolean; value?: unknown }> | { done?: boolean; value?: unknown };
  close(): unknown;
}

/** The most that is read in one step, so that one huge chunk does not become one huge array. */
const STEP = 262144;

function open(source: Source): Tap {
  // Not every browser's ReadableStream is async iterable.
  if ("getReader" in source) {
    const reader = source.getReader();
    return { next: () => reader.read(), close: () => reader.cancel() };
  }
  const iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  return { next: () => iterator.next(), close: () => iterator.return?.() };
}

/** The source's chunks, with gzip undone if they start as gzip does. */
async function* contents(source: Source): AsyncGenerator<Uint8Array, undefined> {
  const tap = open(source);
  let waiting = false;

  async function pull(): Promise<Uint8Array | undefined> {
    waiting = true;
    const { done, value } = await tap.next();
    waiting = false;
    return done ? undefined : checkBytes(value, "each chunk of source");
  }

  async function* rest(head: Uint8Array[]): AsyncGenerator<Uint8Array, undefined> {
    yield* head.splice(0);
    for (let chunk = await pull(); chunk !== undefined; chunk = await pull()) yield chunk;
  }

  try {
    const head: Uint8Array[] = [];
    const magic: number[] = [];
    while (magic.length < 2) {
      const chunk = await pull();
      if (chunk === undefined) return void (yield* head);
      magic.push(...chunk.subarray(0, 2));
      // A lone first octet is copied, in case the source fills the same buffer again.
      if (chunk.length > 0) head.push(magic.length < 2 ? Uint8Array.from(chunk) : chunk);
    }
    yield* magic[0] === 0x1f && magic[1] === 0x8b ? gunzip(rest(head)) : rest(head);
  } finally {
    // A generator that is waiting for input closes only once that comes, which on a live pipe may be never.
    const closed = Promise.resolve(tap.close()).catch(() => {});
    if (!waiting) await closed;
  }
}

/**
 * Reads pcap, pcapng or hex text, gzipped or not, from a Node stream, a ReadableStream or any iterable of chunks.
 * It yields an array, perhaps empty, as each chunk arrives. The loop throws CaptureError if the input is no capture.
 */
export function readCaptureStream(source: Source, options?: CaptureOptions): CaptureStream {
  const readable = typeof source === "object" && source !== null && !ArrayBuffer.isView(source);
  if (!readable || !("getReader" in source || Symbol.asyncIterator in source || Symbol.iterator in source)) {
    throw new TypeError(`source must be a stream or an iterable of Uint8Array chunks, not ${show(source)}`);
  }
  const reader = new CaptureReader(options);
  let gzipProblems = 0;

  async function* read(): AsyncGenerator<CaptureItem[], undefined> {
    let fault: string | undefined;
    try {
      for await (const chunk of contents(source)) {
        for (let at = 0; at < chunk.length && !reader.stopped; at += STEP) {
          yield reader.push(chunk.subarray(at, at + STEP));
        }
        if (reader.stopped) break;
      }
    } catch (error) {
      if (!(error instanceof GzipFault)) throw error;
      fault = `the gzip data is cut short or corrupt (${error.message})`;
      if (reader.summary.format === undefined) throw new CaptureError(fault);
    }
    const items = reader.end();
    if (fault !== undefined) {
      gzipProblems = 1;
      items.push({ kind: "problem", frame: reader.summary.frames + 1, code: "gzip-damaged", reason: fault });
    }
    yield items;
  }

  const batches = read();
  return {
    [Symbol.asyncIterator]: () => batches,
    get lastTime() {
      return reader.lastTime;
    },
    get summary() {
      const { summary } = reader;
      summary.problems += gzipProblems;
      return summary;
    },
  };
}
