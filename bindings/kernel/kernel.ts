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
  /** Fills the table of time errors for the latest scan. */
  checkTimes(): void;
}

/** A kernel with its linear memory, which never grows. */
export interface Kernel {
  readonly backend: Backend;
  readonly buffer: ArrayBufferLike;
  readonly run: KernelFunctions;
}
