import { isLittleEndian } from "../byte-order.js";

/**
 * Linear memory as the fallback sees it. A column's address becomes an index by a shift: `words[(Column >> 2) + row]`.
 * Numbers lie in the host's byte order, because callers read the columns through typed arrays. So code that stores
 * through one view and loads through another must look at `littleEndian`, and does so outside its hot loops.
 */
export class Views {
  readonly bytes: Uint8Array;
  readonly halves: Int16Array;
  readonly words: Int32Array;
  readonly floats: Float32Array;
  readonly doubles: Float64Array;
  readonly data: DataView;
  readonly littleEndian = isLittleEndian();

  constructor(buffer: ArrayBufferLike) {
    this.bytes = new Uint8Array(buffer);
    this.halves = new Int16Array(buffer);
    this.words = new Int32Array(buffer);
    this.floats = new Float32Array(buffer);
    this.doubles = new Float64Array(buffer);
    this.data = new DataView(buffer);
  }
}
