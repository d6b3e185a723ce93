// Traffic names the same few addresses over and over, so their text is kept in a small direct-mapped table. That saves
// making the text, and results that are kept share it.

import { readUint32 } from "../common/octets.js";
import { prefixedText } from "./address.js";

const SLOT_BITS = 10;
/** A slot's key is the address, in four words, and then its length with its prefix length. */
const KEY_WORDS = 5;

export class AddressCache {
  private readonly keys = new Int32Array(KEY_WORDS << SLOT_BITS);
  private readonly texts = new Array<string>(1 << SLOT_BITS).fill("");

  /** The text of the `length` octets at `at`, with the prefix length unless that is the whole address. */
  text(bytes: Uint8Array, at: number, length: number, prefixLength = 8 * length): string {
    if (length !== 4 && length !== 16) return prefixedText(bytes, at, length, prefixLength);
    const { keys, texts } = this;
    const a = readUint32(bytes, at) | 0;
    const b = length === 4 ? 0 : readUint32(bytes, at + 4) | 0;
    const c = length === 4 ? 0 : readUint32(bytes, at + 8) | 0;
    const d = length === 4 ? 0 : readUint32(bytes, at + 12) | 0;
    const form = (length << 8) | prefixLength;
    const slot = mix(mix(mix(a ^ form) ^ b ^ c) ^ d) >>> (32 - SLOT_BITS);
    const key = KEY_WORDS * slot;
    if (
      keys[key] === a &&
      keys[key + 1] === b &&
      keys[key + 2] === c &&
      keys[key + 3] === d &&
      keys[key + 4] === form
    ) {
      return texts[slot];
    }
    keys[key] = a;
    keys[key + 1] = b;
    keys[key + 2] = c;
    keys[key + 3] = d;
    keys[key + 4] = form;
    texts[slot] = prefixedText(bytes, at, length, prefixLength);
    return texts[slot];
  }
}

function mix(word: number): number {
  return Math.imul(word ^ (word >>> 15), 0x9e3779b1);
}
