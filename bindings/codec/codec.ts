// The codec, written once for every backend: it checks arguments and moves bytes, and the kernel does the rest.

import { Host } from "../../assembly/shared/layout.js";
import { checkInteger, checkObject, show } from "../common/arguments.js";
import type { OwnedBytes, OwnedDoubles } from "../common/octets.js";
import type { Backend } from "../kernel/kernel.js";
import type { TableArrays, TableColumns, TableLayout } from "../kernel/table-layout.js";
import type { TimeScale } from "../time/scale.js";
import { Chunks, WorkspacePool } from "./chunks.js";
import type { Batch } from "./feeder.js";
import type { Choice, Settings } from "./options.js";
import { type Scan, ScanReader } from "./scan.js";
import { packTable, unpackTable } from "./tables.js";
import { decodeTimes, encodeTimes, unpackTimes } from "./times.js";
import type { Codec } from "./types.js";
import { type Walk, WalkReader } from "./walk.js";
import { type TypedArrayType, Workspace } from "./workspace.js";

/** Keeps every array from `alloc` fit for aligned vector loads. */
const ALIGNMENT = 16;

export class KernelCodec implements Codec {
  readonly backend: Backend;
  readonly fallbackReason: string | undefined;
  readonly #space: Workspace;
  readonly #pool: WorkspacePool;
  readonly #heapSize: number;
  #used = 0;

  constructor(settings: Settings, choose: (settings: Settings) => Choice) {
    const { kernel, reason } = choose(settings);
    this.backend = kernel.backend;
    this.fallbackReason = reason;
    this.#heapSize = settings.heapSize;
    this.#space = new Workspace(kernel);
    this.#pool = new WorkspacePool(this.#space, () => new Workspace(choose({ ...settings, heapSize: 0 }).kernel));
  }

  alloc<T extends ArrayBufferView>(type: TypedArrayType<T>, length: number): T {
    if (typeof type !== "function" || !(type.BYTES_PER_ELEMENT > 0)) {
      throw new TypeError(`type must be a typed array's constructor, such as Uint8Array, not ${show(type)}`);
    }
    const size = checkInteger(length, "length", 0, Number.MAX_SAFE_INTEGER) * type.BYTES_PER_ELEMENT;
    const left = Math.max(this.#heapSize - this.#used, 0);
    if (size > left) {
      throw new RangeError(`length ${length} needs ${size} octets, but ${left} are left: raise memoryBytes`);
    }
    const array = this.#space.column(type, Host.Heap + this.#used, length);
    this.#used += Math.ceil(size / ALIGNMENT) * ALIGNMENT;
    return array;
  }

  encodeTimes(seconds: Float64Array | readonly number[], options?: TimeScale & { into?: Uint8Array }): OwnedBytes {
    return encodeTimes(this.#space, seconds, options) as OwnedBytes;
  }

  decodeTimes(codes: Uint8Array | readonly number[], options?: TimeScale & { into?: Float64Array }): OwnedDoubles {
    return decodeTimes(this.#space, codes, options) as OwnedDoubles;
  }

  unpackTimes(value: Uint8Array, count: number, hopCount: number, options?: { into?: Uint8Array }): OwnedBytes {
    return unpackTimes(
      this.#space,
      value,
      count,
      hopCount,
      options === undefined ? undefined : checkObject(options, "options").into,
    ) as OwnedBytes;
  }

  scanPackets(batch: Batch): IterableIterator<Scan> {
    return new Chunks(this.#pool, batch, ScanReader);
  }

  walkPaths(batch: Batch): IterableIterator<Walk> {
    return new Chunks(this.#pool, batch, WalkReader);
  }

  unpackTable(layout: TableLayout, bytes: Uint8Array, options?: { into?: TableArrays | undefined }): TableColumns {
    return unpackTable(this.#space, layout, bytes, options);
  }

  packTable(
    layout: TableLayout,
    table: TableArrays & { count?: number | undefined },
    options?: { into?: Uint8Array | undefined },
  ): OwnedBytes {
    return packTable(this.#space, layout, table, options) as OwnedBytes;
  }
}
