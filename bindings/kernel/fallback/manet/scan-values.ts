import { Control, Scan } from "../../../../assembly/shared/layout.js";
import type { Views } from "../memory.js";

function takeValue({ halves, words, data }: Views, attribute: number, length: number, mask: number): void {
  const sent = Math.min(halves[(Scan.AttributeLength >> 1) + attribute] & 0xffff, length);
  const octets = data.getInt32(words[(Scan.AttributeOffset >> 2) + attribute]);
  const value = (octets & ~(-1 >>> (sent << 3))) >>> (32 - (length << 3));
  if (mask !== 0 && (value & mask) === 0) return;
  const slot = (Scan.Values >> 2) + words[(Scan.AttributeAddress >> 2) + attribute];
  if (value < words[slot] >>> 0) words[slot] = value;
}

export function addressValues(memory: Views, fullType: number, length: number, mask: number): void {
  const { halves, words } = memory;
  words.fill(-1, Scan.Values >> 2, (Scan.Values >> 2) + words[Control.Addresses >> 2]);
  for (let row = 0, count = words[Control.Attributes >> 2]; row < count; row++) {
    if ((halves[(Scan.AttributeFullType >> 1) + row] & 0xffff) === fullType) takeValue(memory, row, length, mask);
  }
}
