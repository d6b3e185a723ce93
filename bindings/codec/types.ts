import type { OwnedBytes, OwnedDoubles } from "../common/octets.js";
import type { Backend } from "../kernel/kernel.js";
import type { TableArrays, TableColumns, TableLayout } from "../kernel/table-layout.js";
import type { TimeScale } from "../time/scale.js";
import type { Batch } from "./feeder.js";
import type { Scan } from "./scan.js";
import type { Walk } from "./walk.js";
import type { TypedArrayType } from "./workspace.js";

/** The options of `createCodec`. */
export interface CodecOptions {
  /** `"auto"`, the default, takes the best that loads. One that is asked for by name throws if it cannot load. */
  backend?: Backend | "auto" | undefined;
  /** One of the exported `.wasm` files, compiled, for a runtime that will not compile bytes. */
  module?: WebAssembly.Module | undefined;
  /** Room for `alloc`: 16 MiB by default, 2,000,000,000 at most. The kernel's own room is added to it. */
  memoryBytes?: number | undefined;
  /** Makes linear memory a SharedArrayBuffer, so that other threads can write into arrays from `alloc`. */
  shared?: boolean | undefined;
}

/** Batches in, columns out. A codec belongs to one thread; make one and keep it. */
export interface Codec {
  /** The kernel in use. */
  readonly backend: Backend;
  /** Why `"auto"` did not get the SIMD kernel, if it did not. */
  readonly fallbackReason: string | undefined;

  /** A zeroed typed array inside linear memory, which is read and written in place. It lasts as long as the codec. */
  alloc<T extends ArrayBufferView>(type: TypedArrayType<T>, length: number): T;

  /** The time-code of each time (RFC 5497 §5). Throws RangeError with the index of the first that has none. */
  encodeTimes(
    seconds: Float64Array | readonly number[],
    options?: TimeScale & { into?: Uint8Array | undefined },
  ): OwnedBytes;
  /** The seconds of each time-code. */
  decodeTimes(
    codes: Uint8Array | readonly number[],
    options?: TimeScale & { into?: Float64Array | undefined },
  ): OwnedDoubles;
  /**
   * One time-code for each of the `count` addresses of a multi-value Time TLV (RFC 5497 §6.2). `hopCount` is the
   * message's field plus one, or 255 where it has none. Throws DecodeError if the value breaks §6.
   */
  unpackTimes(
    value: Uint8Array,
    count: number,
    hopCount: number,
    options?: { into?: Uint8Array | undefined },
  ): OwnedBytes;

  /** Validates and expands RFC 5444 packets, a chunk at a time. Each scan holds until the loop moves on. */
  scanPackets(batch: Batch): IterableIterator<Scan>;
  /** Validates ForCES messages, one in each item, and lists their paths. Each walk holds until the loop moves on. */
  walkPaths(batch: Batch): IterableIterator<Walk>;

  /**
   * The value of a table's FULLDATA as columns. `layout` is from `tableLayout` in routewire/lfb. With `into`, the result
   * has those very arrays, which may be longer than `count`. Throws DecodeError, naming the row and the field.
   */
  unpackTable(layout: TableLayout, bytes: Uint8Array, options?: { into?: TableArrays | undefined }): TableColumns;
  /**
   * Columns as the value of a FULLDATA, however long. `count` is by default the length of `indices`. Throws RangeError,
   * naming the row and the field.
   */
  packTable(
    layout: TableLayout,
    table: TableArrays & { count?: number | undefined },
    options?: { into?: undefined },
  ): OwnedBytes;
  /** The same, at the start of `into`. The result is the part of it that was written. */
  packTable(
    layout: TableLayout,
    table: TableArrays & { count?: number | undefined },
    options?: { into?: Uint8Array | undefined },
  ): Uint8Array;
}
