// JSON straight into octets, for the plain objects of the decoders. JSON.stringify would need a replacer for
// Uint8Array and bigint, which makes it several times slower. The output is all ASCII, so no terminal can act on it.

const enum Ascii {
  Newline = 0x0a,
  Space = 0x20,
  Quote = 0x22,
  Comma = 0x2c,
  Zero = 0x30,
  Colon = 0x3a,
  OpenArray = 0x5b,
  Backslash = 0x5c,
  CloseArray = 0x5d,
  LetterA = 0x61,
  OpenObject = 0x7b,
  CloseObject = 0x7d,
  Tilde = 0x7e,
}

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
    if ((value & 0xffff) !== value) return this.plain(`${value}`, at);
    const buffer = this.reserve(at, 0);
    const end = at + (value < 10 ? 1 : value < 100 ? 2 : value < 1000 ? 3 : value < 10000 ? 4 : 5);
    for (let digit = end - 1, left = value | 0; digit >= at; digit--, left = (left / 10) | 0) {
      buffer[digit] = Ascii.Zero + (left % 10);
    }
    return end;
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
        const escaped = (found: string): string => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`;
        return this.plain(JSON.stringify(text).replace(/[^ -~]/g, escaped), start);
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
