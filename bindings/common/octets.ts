// Small operations on bytes that several entry points need.

// `Uint8Array<T>` is an error before TypeScript 5.7, so the buffer's type is given to the constructor instead. An older
// compiler finds no generic signature in the platform's constructor, and takes the one that is added here.
declare const bytesOver: (new <_Buffer>() => Uint8Array) & Uint8ArrayConstructor;
declare const doublesOver: (new <_Buffer>() => Float64Array) & Float64ArrayConstructor;

// The web APIs refuse ArrayBufferLike. With ArrayBuffer, a program could no longer put a plain Uint8Array or a Buffer
// into a decoded field, or into a variable whose type was inferred from a result.
// biome-ignore-start lint/suspicious/noExplicitAny: no other type is assignable both ways

/** A Uint8Array that Blob, Response and the other web APIs take, and in whose place any Uint8Array may be put. */
export type OwnedBytes = InstanceType<typeof bytesOver<any>>;

/** The same for a Float64Array. */
export type OwnedDoubles = InstanceType<typeof doublesOver<any>>;

// biome-ignore-end lint/suspicious/noExplicitAny: as above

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
