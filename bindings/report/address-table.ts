// Gives each distinct address a small number, straight from its octets. A capture names the same few addresses
// millions of times, and making text of each to look it up would cost more than all the rest of a report.

import { addressText } from "../manet/address.js";
import { type Context, type Limited, limitOf } from "./context.js";

/** An entry is the address in four words, padded with zeros, and then 256 * its length + its prefix length. */
const WORDS = 5;

export class AddressTable {
  private count = 0;
  private readonly entries: Int32Array;
  /** Open addressing: an entry's number plus one, or 0. At most half are in use. */
  private readonly slots: Int32Array;
  private readonly shift: number;
  /** Drawn afresh, so that no sender can choose addresses that collide. Nothing that is reported depends on it. */
  private readonly factor = (Math.random() * 2 ** 32) | 0x10001;
  private readonly padded = new DataView(new ArrayBuffer(16));

  constructor(
    private readonly context: Context,
    private readonly what: Limited,
  ) {
    this.entries = new Int32Array(WORDS * limitOf(what));
    this.shift = Math.clz32(2 * limitOf(what));
    this.slots = new Int32Array(2 ** (32 - this.shift));
  }

  /** The number of the address in the 16 octets at `at`, or -1 if it is new and the table is full. */
  numberOf(view: DataView, at: number, length: number, bits: number): number {
    const { entries, slots, factor } = this;
    const a = view.getInt32(at);
    const b = view.getInt32(at + 4);
    const c = view.getInt32(at + 8);
    const d = view.getInt32(at + 12);
    const size = 256 * length + bits;
    let hash = Math.imul(a, factor);
    hash = Math.imul(hash ^ (hash >>> 15) ^ b, factor);
    hash = Math.imul(hash ^ (hash >>> 15) ^ c, factor);
    hash = Math.imul(hash ^ (hash >>> 15) ^ d, factor);
    let slot = Math.imul(hash ^ (hash >>> 15) ^ size, 0x9e3779b1) >>> this.shift;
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

  /** The same for a whole address that has no padding after it. */
  numberOfOctets(bytes: Uint8Array, at: number, length: number): number {
    const { padded } = this;
    for (let index = 0; index < 16; index++) padded.setUint8(index, index < length ? bytes[at + index] : 0);
    return this.numberOf(padded, 0, length, 8 * length);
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
