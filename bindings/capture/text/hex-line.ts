// One line of hex text that is a whole packet, as people type it and as programs print it.

import { show } from "../../common/arguments.js";
import { toAscii } from "../../common/octets.js";

/** Writes the octets of an even number of hex digits at `start`, and returns where they end. */
function writeDigits(digits: string, into: Uint8Array, start: number): number {
  let to = start;
  for (let at = 0; at < digits.length; at += 2) {
    const high = digits.charCodeAt(at);
    const low = digits.charCodeAt(at + 1);
    // A digit's low four bits are its value; a letter of either case has bit 6 set and is 9 short.
    into[to++] = (((high & 15) + 9 * (high >> 6)) << 4) | ((low & 15) + 9 * (low >> 6));
  }
  return to;
}

export function fromDigits(digits: string): Uint8Array {
  const bytes = new Uint8Array(digits.length / 2);
  writeDigits(digits, bytes, 0);
  return bytes;
}

export function isHex(text: string): boolean {
  return !/[^0-9a-f]/i.test(text);
}

/** A piece of the input in a message: short, and in printable ASCII whatever it held. */
export function quote(text: string): string {
  return toAscii(show(text));
}

export function withoutComment(text: string): string {
  const start = text.search(/#|\/\//);
  return (start < 0 ? text : text.slice(0, start)).trim();
}

/** One by one, since a line may have a million. A word ends at a separator, or where the next 0x or \x starts. */
function* wordsOf(text: string): Generator<string, undefined> {
  let start = 0;
  for (const boundary of text.matchAll(/[\s,:;-]+|(?=[0\\]x)/gi)) {
    yield text.slice(start, boundary.index);
    start = boundary.index + boundary[0].length;
  }
  yield text.slice(start);
}

/** Returns the octets of a line that has no comment, or the reason why it is not hex. */
export function readHexLine(text: string): Uint8Array | string {
  if (text.length % 2 === 0 && isHex(text)) return fromDigits(text);
  const bytes = new Uint8Array(text.length >> 1);
  let length = 0;
  for (const word of wordsOf(text)) {
    const marked = /^[0\\]x./i.test(word);
    const group = marked ? word.slice(2).padStart(2, "0") : word;
    const stray = /[^0-9a-f]/iu.exec(group);
    if (stray !== null) return `${quote(stray[0])} in ${quote(word)} is not a hex digit`;
    if (group.length % 2 !== 0) return `${quote(word)} has an odd number of digits, and each octet needs two`;
    length = writeDigits(group, bytes, length);
  }
  return length === 0 ? "the line has no hex digits" : bytes.slice(0, length);
}
