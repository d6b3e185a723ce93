// JSON straight into octets, for the plain objects of the decoders. JSON.stringify would need a replacer for
// Uint8Array and bigint, which makes it several times slower. The output is all ASCII, so no terminal can act on it.

import { toAscii } from "../common/octets.js";
import { Ascii, writeDigits } from "./ascii.js";

/** Room that is always left, for the punctuation and short numbers between two checks. */
const SPARE = 64;

function hexDigit(value: number): number {
  return value + (value < 10 ? Ascii.Zero : Ascii.LetterA - 10);
}

export class JsonWriter {
  private buffer = new Uint8Array(1 << 18);
  size = 0;

  /** Writes one line. A Uint8Array becomes hex, a bigint a decimal string, and an undefined field nothing. */
  line(value: object): void {
    const end = this.value(value, this.size);
    this.reserve(end, 1)[end] = Ascii.Newline;
    this.size = end + 1;
  }

  take(): Uint8Array {
    const written = this.buffer.subarray(0, this.size);
    this.size = 0;
    return written;
  }

  private reserve(at: number, length: number): Uint8Array {
    if (at + length + SPARE > this.buffer.length) {
      const larger = new Uint8Array(2 * (at + length + SPARE));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    return this.buffer;
  }

  // Each method below writes at `at` and returns where it stopped.

  private value(value: unknown, at: number): number {
    if (typeof value === "number") return this.number(value, at);
    if (typeof value === "string") return this.string(value, at);
    if (typeof value === "boolean") return this.plain(value ? "true" : "false", at);
    if (typeof value === "bigint") return this.string(`${value}`, at);
    if (Array.isArray(value)) return this.array(value, at);
    return value instanceof Uint8Array ? this.hex(value, at) : this.object(value as Record<string, unknown>, at);
  }

  private number(value: number, at: number): number {
    return value >>> 0 === value ? writeDigits(this.reserve(at, 0), at, value) : this.plain(`${value}`, at);
  }

  private plain(text: string, at: number): number {
    const buffer = this.reserve(at, text.length);
    for (let index = 0; index < text.length; index++) buffer[at + index] = text.charCodeAt(index);
    return at + text.length;
  }

  private string(text: string, start: number): number {
    const buffer = this.reserve(start, text.length);
    let at = start;
    buffer[at++] = Ascii.Quote;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < Ascii.Space || code > Ascii.Tilde || code === Ascii.Quote || code === Ascii.Backslash) {
        return this.plain(toAscii(JSON.stringify(text)), start);
      }
      buffer[at++] = code;
    }
    buffer[at++] = Ascii.Quote;
    return at;
  }

  private hex(bytes: Uint8Array, at: number): number {
    const buffer = this.reserve(at, 2 * bytes.length);
    buffer[at++] = Ascii.Quote;
    for (let index = 0; index < bytes.length; index++) {
      buffer[at++] = hexDigit(bytes[index] >> 4);
      buffer[at++] = hexDigit(bytes[index] & 0x0f);
    }
    buffer[at++] = Ascii.Quote;
    return at;
  }

  private array(items: readonly unknown[], at: number): number {
    this.reserve(at, 0)[at++] = Ascii.OpenArray;
    for (let index = 0; index < items.length; index++) {
      if (index > 0) this.buffer[at++] = Ascii.Comma;
      at = this.value(items[index], at);
    }
    this.reserve(at, 0)[at++] = Ascii.CloseArray;
    return at;
  }

  private object(fields: Record<string, unknown>, start: number): number {
    let at = start + 1;
    this.reserve(start, 0)[start] = Ascii.OpenObject;
    for (const key in fields) {
      const value = fields[key];
      if (value === undefined) continue;
      if (at > start + 1) this.buffer[at++] = Ascii.Comma;
      at = this.string(key, at);
      this.buffer[at++] = Ascii.Colon;
      at = this.value(value, at);
    }
    this.reserve(at, 0)[at++] = Ascii.CloseObject;
    return at;
  }
}
