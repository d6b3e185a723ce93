// One line of hex text that is a whole packet, as people type it and as programs print it.

import { show } from "../kernel/arguments.js";

/** Octets from an even number of hex digits. */
export function fromDigits(digits: string): Uint8Array {
  const bytes = new Uint8Array(digits.length / 2);
  for (let at = 0; at < bytes.length; at++) {
    const high = digits.charCodeAt(2 * at);
    const low = digits.charCodeAt(2 * at + 1);
    // A digit's low four bits are its value; a letter of either case has bit 6 set and is 9 short.
    bytes[at] = (((high & 15) + 9 * (high >> 6)) << 4) | ((low & 15) + 9 * (low >> 6));
  }
  return bytes;
}

export function isHex(text: string): boolean {
  return !/[^0-9a-f]/i.test(text);
}

/** A piece of the input in a message: short, and in printable ASCII whatever it held. */
export function quote(text: string): string {
  return show(text).replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function withoutComment(text: string): string {
  const start = text.search(/#|\/\//);
  return (start < 0 ? text : text.slice(0, start)).trim();
}

/** Takes off the quotes of a string, or the brackets of an array. Without 0x an array may be decimal, so it stays. */
function unwrap(text: string): string {
  const literal = /^(?:b?(["'])(.*)\1|[[{](\s*0x.*)[\]}])[,;]?$/i.exec(text);
  return literal === null ? text : (literal[2] ?? literal[3]);
}

/** Returns the octets of a line that has no comment, or the reason why it is not hex. */
export function readHexLine(text: string): Uint8Array | string {
  if (text.length % 2 === 0 && isHex(text)) return fromDigits(text);
  let digits = "";
  for (const word of unwrap(text).split(/[\s,:;-]+|(?=[0\\]x)/i)) {
    const marked = /^[0\\]x./i.test(word);
    const group = marked ? word.slice(2) : word;
    const stray = /[^0-9a-f]/iu.exec(group);
    if (stray !== null) return `${quote(stray[0])} in ${quote(word)} is not a hex digit`;
    if (marked && group.length === 1) digits += "0";
    else if (group.length % 2 !== 0) return `${quote(word)} has an odd number of digits, and each octet needs two`;
    digits += group;
  }
  return digits === "" ? "the line has no hex digits" : fromDigits(digits);
}
