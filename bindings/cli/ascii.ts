export const enum Ascii {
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
  Delete = 0x7f,
}

/** Writes an unsigned 32-bit number in at least `least` decimal digits, and returns where it stopped. */
export function writeDigits(buffer: Uint8Array, at: number, value: number, least = 1): number {
  let digits = 1;
  for (let left = value >>> 0; left >= 10; left = (left / 10) >>> 0) digits++;
  const end = at + Math.max(digits, least);
  for (let digit = end - 1, left = value >>> 0; digit >= at; digit--) {
    const rest = (left / 10) >>> 0;
    buffer[digit] = Ascii.Zero + left - 10 * rest;
    left = rest;
  }
  return end;
}
