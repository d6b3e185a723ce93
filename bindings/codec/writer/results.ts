import { Writer } from "../../../assembly/shared/writer-layout.js";
import type { Flushed } from "./types.js";

/** Results of fewer packets and fewer messages than this are kept. */
const KEPT = 32;

/** The views that a flush returns. Small ones are used again, so that a flush for each message allocates nothing. */
export class Results {
  readonly #bytes: Uint8Array;
  readonly #kept = new Map<number, Flushed>();

  constructor(buffer: ArrayBufferLike) {
    this.#bytes = new Uint8Array(buffer, Writer.Packets, Writer.Records - Writer.Packets);
  }

  of(packets: number, messages: number): Flushed {
    const key = packets < KEPT && messages < KEPT ? packets * KEPT + messages : -1;
    let result = this.#kept.get(key);
    if (result === undefined) {
      const bytes = this.#bytes;
      result = Object.freeze({
        bytes,
        offsets: new Uint32Array(bytes.buffer, Writer.Offsets, packets),
        lengths: new Uint32Array(bytes.buffer, Writer.Lengths, packets),
        parts: new Uint32Array(bytes.buffer, Writer.Parts, messages),
      });
      if (key >= 0) this.#kept.set(key, result);
    }
    return result;
  }
}
