// Gives each distinct address a small number, straight from its octets. A capture names the same few addresses
// millions of times, and making text of each to look it up would cost more than all the rest of a report.

import { addressText, readAddress } from "../manet/address.js";
import { type Context, type Limited, limitOf } from "./context.js";
import { drawSeed, mix } from "./hash.js";

/** An entry is the address in four words, padded with zeros, and then 256 * its length + its prefix length. */
const WORDS = 5;

/** The word at `at`, of which only the first `left` octets count. */
function wordAt(view: DataView, at: number, left: number): number {
  return left >= 4 ? view.getInt32(at) : left <= 0 ? 0 : view.getInt32(at) & ~(-1 >>> (8 * left));
}

export class AddressTable {
  private count = 0;
  private readonly entries: Int32Array;
  /** Open addressing: an entry's number plus one, or 0. At most half are in use. */
  private readonly slots: Int32Array;
  private readonly shift: number;
  private readonly seed = drawSeed();
  private readonly padded = new DataView(new ArrayBuffer(16));

  constructor(
    private readonly context: Context,
    private readonly what: Limited,
  ) {
    this.entries = new Int32Array(WORDS * limitOf(what));
    this.shift = Math.clz32(2 * limitOf(what));
    this.slots = new Int32Array(2 ** (32 - this.shift));
  }

  /** The number of an address, or -1 if it is new and the table is full. `view` must go on to a whole word. */
  numberOf(view: DataView, at: number, length: number, bits: number): number {
    const { entries, slots, seed } = this;
    const a = wordAt(view, at, length);
    const b = wordAt(view, at + 4, length - 4);
    const c = wordAt(view, at + 8, length - 8);
    const d = wordAt(view, at + 12, length - 12);
    const size = 256 * length + bits;
    let slot = mix(mix(mix(mix(a ^ size, seed) ^ b, seed) ^ c, seed) ^ d, seed) >>> this.shift;
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const entry = WORDS * (slots[slot] - 1);
      const differs = (entries[entry] ^ a) | (entries[entry + 1] ^ b) | (entries[entry + 2] ^ c);
      if ((differs | (entries[entry + 3] ^ d) | (entries[entry + 4] ^ size)) === 0) return slots[slot] - 1;
    }
    if (!this.context.hasRoom(this.what, this.count)) return -1;
    entries.set([a, b, c, d, size], WORDS * this.count);
    slots[slot] = ++this.count;
    return this.count - 1;
  }

  /** The same for an IP address in text. */
  numberOfText(text: string): number {
    const length = readAddress(text, "address", new Uint8Array(this.padded.buffer), 0);
    return this.numberOf(this.padded, 0, length, 8 * length);
  }

  lengthOf(address: number): number {
    return this.entries[WORDS * address + 4] >> 8;
  }

  /** With `asPrefix`, the prefix length follows. */
  text(address: number, asPrefix = false): string {
    const { padded, entries } = this;
    for (let word = 0; word < 4; word++) padded.setInt32(4 * word, entries[WORDS * address + word]);
    const text = addressText(new Uint8Array(padded.buffer), 0, this.lengthOf(address));
    // Joined, it is one flat string and not a chain of its parts, which is several times as large.
    return [text, asPrefix ? `/${entries[WORDS * address + 4] & 0xff}` : ""].join("");
  }

  /** Orders addresses by their length, and then as numbers. */
  compare(one: number, other: number): number {
    const word = (address: number, index: number): number => this.entries[WORDS * address + index] >>> 0;
    let order = this.lengthOf(one) - this.lengthOf(other);
    for (let index = 0; order === 0 && index < WORDS; index++) order = word(one, index) - word(other, index);
    return order;
  }
}
