import { Writer } from "../../../assembly/shared/writer-layout.js";
import type { Flushed } from "./types.js";

/** Results of fewer packets and fewer messages than this are all kept. */
const KEPT = 32;
/** The key of the latest larger one. */
const LARGE = -1;

/** The views that a flush returns. They are used again where the counts repeat, so a steady writer allocates nothing. */
export class Results {
  readonly #bytes: Uint8Array;
  readonly #kept = new Map<number, Flushed>();

  constructor(buffer: ArrayBufferLike) {
    this.#bytes = new Uint8Array(buffer, Writer.Packets, Writer.Records - Writer.Packets);
  }

  of(packets: number, messages: number): Flushed {
    const key = packets < KEPT && messages < KEPT ? packets * KEPT + messages : LARGE;
    const kept = this.#kept.get(key);
    if (kept?.offsets.length === packets && kept.parts.length === messages) return kept;
    const bytes = this.#bytes;
    const result = Object.freeze({
      bytes,
      offsets: new Uint32Array(bytes.buffer, Writer.Offsets, packets),
      lengths: new Uint32Array(bytes.buffer, Writer.Lengths, packets),
      parts: new Uint32Array(bytes.buffer, Writer.Parts, messages),
    });
    this.#kept.set(key, result);
    return result;
  }
}
