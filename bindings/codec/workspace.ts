import { Host, Memory } from "../../assembly/shared/layout.js";
import type { Kernel, KernelFunctions } from "../kernel/kernel.js";

/** A typed array's constructor, such as `Float64Array`. */
export interface TypedArrayType<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

let byBytes: WeakMap<Uint8Array, Workspace> | undefined;

/** The workspace whose `bytes` these are, as those of a scan are. */
export function workspaceOf(bytes: Uint8Array): Workspace | undefined {
  return byBytes?.get(bytes);
}

/** A kernel and the views of its linear memory that the codec needs. */
export class Workspace {
  readonly run: KernelFunctions;
  readonly buffer: ArrayBufferLike;
  readonly bytes: Uint8Array;
  readonly words: Uint32Array;
  readonly doubles: Float64Array;
  /** Whether a loop is under way, whose chunk is in the columns. */
  busy = false;
  /** The scan or walk that the columns were last filled for. */
  holder: object | undefined = undefined;
  private readonly made = new Map<unknown, unknown>();
  private readonly end: number;
  /** Arrays that were lately found to be in linear memory. */
  private readonly known: ArrayBufferView[];
  private misses = 0;

  constructor(kernel: Kernel) {
    this.run = kernel.run;
    this.buffer = kernel.buffer;
    this.bytes = new Uint8Array(kernel.buffer);
    this.words = new Uint32Array(kernel.buffer);
    this.doubles = new Float64Array(kernel.buffer);
    this.known = [this.bytes, this.bytes, this.bytes];
    byBytes ??= new WeakMap();
    byBytes.set(this.bytes, this);
    this.end = this.bytes.length - Memory.Margin;
  }

  /** Where the kernel can use an array in place, or -1. */
  addressOf(array: ArrayBufferView, size: number): number {
    const at = array.byteOffset;
    // byteOffset comes first: it is cheap and rules out most arrays, while asking a small one for its buffer makes one.
    if (at < Host.Packets || at + size > this.end) return -1;
    // Asking for the buffer is a call into the runtime, and a caller mostly hands in the same few arrays again.
    const { known } = this;
    if (array === known[0] || array === known[1] || array === known[2]) return at;
    if (array.buffer !== this.buffer) return -1;
    known[this.misses] = array;
    this.misses = (this.misses + 1) % known.length;
    return at;
  }

  /** The views that `make` gives for this memory. They are made on first use, and kept. */
  tables<Tables>(make: (space: Workspace) => Tables): Tables {
    if (!this.made.has(make)) this.made.set(make, make(this));
    return this.made.get(make) as Tables;
  }

  /** A view of `rows` elements at a column's address. */
  column<T>(type: TypedArrayType<T>, at: number, rows: number): T {
    return new type(this.buffer as ArrayBuffer, at, rows);
  }
}
