// Numbers, octets and lists in words, for the tree, the report and the inspector alike.

import { toHex } from "../common/octets.js";

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${number} ${number === 1 ? noun : plural}`;
}

/** Octets in hex. Past `most` of them, the rest is only counted. */
export function octetsText(bytes: Uint8Array, start: number, end: number, most = Infinity): string {
  if (start === end) return "(empty)";
  if (end - start <= most) return `0x${toHex(bytes, start, end)}`;
  return `0x${toHex(bytes, start, start + most)}... (${end - start} octets)`;
}

export function hexNumber(value: number, digits: number): string {
  return `0x${value.toString(16).padStart(digits, "0")}`;
}

export function numbered(name: string | undefined, code: number): string {
  return name === undefined ? `${code}` : `${name} (${code})`;
}

const MOST_NAMED = 4;

/** Such as "a, b, c, d and 3 more". */
export function someOf<Item>(items: readonly Item[], say: (item: Item) => string = String, most = MOST_NAMED): string {
  const named = items
    .slice(0, most)
    .map((item) => say(item))
    .join(", ");
  return items.length > most ? `${named} and ${items.length - most} more` : named;
}

/** Traffic repeats a few IDs and flags, and putting them in words is a good part of a short message's cost. */
export function remembered(say: (value: number) => string): (value: number) => string {
  const texts = new Map<number, string>();
  return (value) => {
    let text = texts.get(value | 0);
    if (text === undefined) {
      if (texts.size === 1024) texts.clear();
      text = say(value);
      texts.set(value | 0, text);
    }
    return text;
  };
}
