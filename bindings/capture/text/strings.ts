// The octets of string literals, as C, Python and Wireshark write them.

import { quote, readHexLine } from "./hex-line.js";

export interface StringLiteral {
  /** What is between the quotes. */
  body: string;
  /** In double quotes with no b before them, as in C. */
  mayBeC: boolean;
}

const ESCAPES = "abtnvfr";
/** The code of the first of those, from which they count up. */
const BELL = 7;

/** Appends the octets, and returns the reason if they cannot be read for certain. */
function unescapeInto(octets: number[], { body, mayBeC }: StringLiteral): string | undefined {
  for (const { 0: text, 1: digits, 2: octal, 3: letter, index } of body.matchAll(
    /\\(?:x([0-9a-fA-F]{1,2})|([0-3][0-7]{2}|[0-7]{1,2}(?![0-7]))|(.))|./gs,
  )) {
    if (digits !== undefined) {
      // C takes every digit after \x, and other languages take two. After a 0, both readings fit in an octet.
      const longer = body.slice(index, index + 5);
      if (mayBeC && /^\\x0[0-9a-f]{2}/i.test(longer)) {
        return `${quote(longer)} is one octet in C and two in other languages; if it is two, put b before the string`;
      }
      octets.push(Number.parseInt(digits, 16));
    } else if (octal !== undefined) octets.push(Number.parseInt(octal, 8));
    else if (letter !== undefined && ESCAPES.includes(letter)) octets.push(BELL + ESCAPES.indexOf(letter));
    else if (letter === undefined ? /[ -~]/.test(text) : "\\'\"?".includes(letter)) {
      octets.push(text.charCodeAt(text.length - 1));
    } else return `${quote(text)} in the string stands for no one octet`;
  }
  return undefined;
}

/** Literals that stand side by side are one string. A packet starts with an escape, so a string with none is hex. */
export function readStrings(literals: readonly StringLiteral[]): Uint8Array | string {
  const whole = literals.map(({ body }) => body).join("");
  if (!whole.includes("\\") || (literals[0].mayBeC && /^\\x[0-9a-f]{4,}$/i.test(whole))) return readHexLine(whole);
  const octets: number[] = [];
  for (const literal of literals) {
    const reason = unescapeInto(octets, literal);
    if (reason !== undefined) return reason;
  }
  return Uint8Array.from(octets);
}
