/**
 * Linear memory as the fallback sees it. A column's address becomes an index by a shift: `words[(Column >> 2) + row]`.
 * Like the WASM modules, the fallback takes the host to be little-endian.
 */
export class Views {
  readonly bytes: Uint8Array;
  readonly halves: Int16Array;
  readonly words: Int32Array;
  readonly doubles: Float64Array;
  readonly data: DataView;

  constructor(buffer: ArrayBufferLike) {
    this.bytes = new Uint8Array(buffer);
    this.halves = new Int16Array(buffer);
    this.words = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
    this.data = new DataView(buffer);
  }
}
