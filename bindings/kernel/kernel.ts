/** Which implementation of the kernels a codec runs. All three give the same results. */
export type Backend = "simd" | "scalar" | "js";

/**
 * The functions of a kernel, as the WASM modules export them. Every position is an address in linear memory, whose
 * layout is in assembly/shared/layout.ts. `options` holds the Time flags. No function throws or allocates.
 */
export interface KernelFunctions {
  /** Doubles to time-codes. Returns -1, or the index of the first time that it refuses. */
  encodeTimes(from: number, to: number, count: number, c: number, options: number): number;
  /** Time-codes to doubles. */
  decodeTimes(from: number, to: number, count: number, c: number, options: number): void;
  /** One code from each of `count` <time-data>. Returns 0, or -1 with the fault in the control words. */
  unpackTimes(from: number, length: number, count: number, hopCount: number, to: number): number;
  /** Fills the tables from the first packets of a batch and returns how many; it stops before one outside `size`. */
  scanPackets(bytes: number, size: number, offsets: number, lengths: number, count: number): number;
  /** The same for ForCES messages. */
  walkPaths(bytes: number, size: number, offsets: number, lengths: number, count: number): number;
  /** Fills Scan.Seconds for the messages of the latest scan. */
  messageTimes(type: number, c: number, options: number): void;
  /** Fills Scan.Seconds for the addresses of the latest scan. */
  addressTimes(type: number, c: number, options: number): void;
  /** Fills Scan.Values for the addresses of the latest scan. `length` is 1 to 3, and a `mask` of 0 lets every value pass. */
  addressValues(fullType: number, length: number, mask: number): void;
  /** Fills the table of time errors for the latest scan. */
  checkTimes(): void;
  /** The rows of a ForCES table to the columns that `fields` describes. The first field is the index. */
  unpackRows(rows: number, rowSize: number, count: number, fields: number, fieldCount: number): void;
  /** The other way. What lies between the fields is left undefined. */
  packRows(rows: number, rowSize: number, count: number, fields: number, fieldCount: number): void;
  /** The first row of a column whose value is in none of the ranges, which ascend; or -1. */
  findOutOfRange(column: number, count: number, type: number, ranges: number, rangeCount: number): number;
  /** 1 if each index is above the one before, so that none comes twice; else 0. */
  isRising(indices: number, count: number): number;
}

/** A kernel with its linear memory, which never grows. */
export interface Kernel<Functions = KernelFunctions> {
  readonly backend: Backend;
  readonly buffer: ArrayBufferLike;
  readonly run: Functions;
}
