import type { OwnedBytes } from "./octets.js";

/** The parts, one after another. A single part is returned as it is. */
export function concat<Part extends Uint8Array>(parts: readonly Part[]): Part | OwnedBytes {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
