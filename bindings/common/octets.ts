// Small operations on bytes that several entry points need.

// `Uint8Array<ArrayBuffer>` is an error before TypeScript 5.7, so these name the type by the method that returns it.
// They are for results. A field that a program may also fill stays a plain Uint8Array.

/** A Uint8Array over an ArrayBuffer, which is what Blob, Response and the other web APIs take. */
export type OwnedBytes = ReturnType<Uint8Array["slice"]>;

/** The same for a Float64Array. */
export type OwnedDoubles = ReturnType<Float64Array["slice"]>;

let hexPairs: string[] | undefined;

/** The two lower-case hex digits of every octet, built on first use. */
export function hexTable(): readonly string[] {
  hexPairs ??= Array.from({ length: 256 }, (_, octet) => octet.toString(16).padStart(2, "0"));
  return hexPairs;
}

/** Lower-case hex with no separators. */
export function toHex(bytes: Uint8Array, start = 0, end: number = bytes.length): string {
  const pairs = hexTable();
  let text = "";
  for (let at = start; at < end; at++) text += pairs[bytes[at]];
  return text;
}

/** A plain copy that owns its memory. `slice` will not do: on a Buffer it returns a view. */
export function copyBytes(bytes: Uint8Array, start = 0, end: number = bytes.length): OwnedBytes {
  const copy = new Uint8Array(end - start);
  // Making a subarray costs more than a short loop.
  if (end - start > 64) copy.set(bytes.subarray(start, end));
  else for (let at = start; at < end; at++) copy[at - start] = bytes[at];
  return copy;
}

/** A 16-bit field in network byte order. */
export function readUint16(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 8) | bytes[at + 1];
}

/** A 32-bit field in network byte order. */
export function readUint32(bytes: Uint8Array, at: number): number {
  return ((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]) >>> 0;
}

/** The next 32-bit boundary. */
export function align(at: number): number {
  return (at + 3) & ~3;
}

/** Text in printable ASCII, with any other unit as a JSON escape. */
export function toAscii(text: string): string {
  return text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
