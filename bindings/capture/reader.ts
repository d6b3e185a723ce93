// The push reader. It holds the first few octets until they show the format, then passes every chunk straight on.

import { checkArray, checkBytes, checkInteger, checkObject } from "../common/arguments.js";
import { CaptureError } from "./capture-error.js";
import { Pcap } from "./files/pcap.js";
import { Pcapng } from "./files/pcapng.js";
import { RecordSplitter } from "./files/records.js";
import { findFormat, SIGNATURE_LENGTH } from "./files/signatures.js";
import { Walker } from "./layers/walker.js";
import { Ledger } from "./ledger.js";
import { Port } from "./numbers.js";
import { HexText } from "./text/hex.js";
import type { CaptureItem, CaptureOptions, CaptureSummary, CaptureTime } from "./types.js";

interface Parser {
  push(chunk: Uint8Array): void;
  end(): void;
}

function portSet(standard: readonly number[], more: readonly number[] | undefined, field: string): Set<number> {
  const ports = new Set(standard);
  for (const [index, port] of checkArray(more ?? [], field).entries()) {
    ports.add(checkInteger(port, `${field}[${index}]`, 0, 0xffff));
  }
  return ports;
}

/**
 * Reads pcap, pcapng or hex text from chunks of any size, in bounded memory. The format is found from the content.
 * For gzip, use `readCaptureStream`.
 */
export class CaptureReader {
  readonly #ledger = new Ledger();
  readonly #walk: Walker;
  #head: number[] = [];
  #parser: Parser | undefined;
  #failure: unknown;
  #ended = false;

  /** The format is found from the first octets that are pushed. */
  constructor(options: CaptureOptions = {}) {
    const { manetPorts, forcesPorts } = checkObject(options, "options");
    const channels = [Port.ForcesOld, Port.Forces].flatMap((port) => [port, port + 1, port + 2]);
    this.#walk = new Walker(this.#ledger, {
      manet: portSet([Port.Manet], manetPorts, "options.manetPorts"),
      forces: portSet(channels, forcesPorts, "options.forcesPorts"),
    });
  }

  /** The account of all that was read so far. Each call makes a new object. */
  get summary(): CaptureSummary {
    return this.#ledger.summary();
  }

  /** When the latest frame was captured, whatever traffic it held. `undefined` if the file does not say. */
  get lastTime(): CaptureTime | undefined {
    const { timed, seconds, nanoseconds } = this.#ledger;
    return timed ? { seconds, nanoseconds } : undefined;
  }

  /** True once the file is found damaged beyond recovery. A problem has said so, and further chunks are ignored. */
  get stopped(): boolean {
    return this.#ledger.stopped;
  }

  /**
   * Returns the items that this chunk completes. Their bytes may be views on the chunk, but the reader keeps none:
   * the chunk can be used again once the items have been. Throws CaptureError if the input is no capture.
   */
  push(chunk: Uint8Array): CaptureItem[] {
    checkBytes(chunk, "chunk");
    // Views on a Buffer would be Buffers, which are slower to make.
    const bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
    return this.#step(() => (this.#parser ?? this.#chooseParser(bytes, false))?.push(bytes));
  }

  /** Returns the last items: the end of hex text, a cut record, unfinished fragments. May throw as `push` does. */
  end(): CaptureItem[] {
    return this.#step(() => {
      this.#ended = true;
      (this.#parser ?? this.#chooseParser(new Uint8Array(0), true))?.end();
      this.#walk.end();
    });
  }

  #step(work: () => void): CaptureItem[] {
    if (this.#failure !== undefined) throw this.#failure;
    if (this.#ended) throw new TypeError("the reader has ended; each capture needs a CaptureReader of its own");
    try {
      work();
    } catch (error) {
      this.#failure = error;
      throw error;
    }
    return this.#ledger.take();
  }

  /** Returns a parser that has had all before `chunk`, or keeps the chunk if it is too early to tell. */
  #chooseParser(chunk: Uint8Array, last: boolean): Parser | undefined {
    const earlier = Uint8Array.from(this.#head);
    this.#head.push(...chunk.subarray(0, SIGNATURE_LENGTH));
    if (last && this.#head.length === 0) throw new CaptureError("the input is empty");
    const format = findFormat(Uint8Array.from(this.#head), last);
    if (format === undefined) return undefined;

    const ledger = this.#ledger;
    ledger.format = format;
    if (format === "hex") this.#parser = new HexText(ledger, this.#walk);
    else this.#parser = new RecordSplitter(new (format === "pcap" ? Pcap : Pcapng)(ledger, this.#walk), ledger);
    this.#parser.push(earlier);
    return this.#parser;
  }
}

/** Reads a whole pcap, pcapng or hex text that is in memory. Throws CaptureError if it is none of them, or is gzip. */
export function readCapture(
  bytes: Uint8Array,
  options?: CaptureOptions,
): { items: CaptureItem[]; summary: CaptureSummary } {
  const reader = new CaptureReader(options);
  const items = reader.push(checkBytes(bytes, "bytes")).concat(reader.end());
  return { items, summary: reader.summary };
}
