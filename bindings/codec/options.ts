import { Host, Memory } from "../../assembly/shared/layout.js";
import { checkFlag, checkInteger, checkObject, show } from "../common/arguments.js";
import { createFallback } from "../kernel/fallback/index.js";
import type { Backend, Kernel } from "../kernel/kernel.js";
import type { CodecOptions } from "./types.js";

/** CodecOptions, checked and with the defaults filled in. */
export interface Settings {
  backend: Backend | "auto";
  module: WebAssembly.Module | undefined;
  heapSize: number;
  shared: boolean;
}

export function readOptions(options: CodecOptions): Settings {
  const { backend = "auto", module, memoryBytes = 16 << 20 } = checkObject(options, "options");
  const shared = checkFlag(options.shared, "shared");
  if (!["auto", "simd", "scalar", "js"].includes(backend)) {
    throw new RangeError(`backend must be "auto", "simd", "scalar" or "js", not ${show(backend)}`);
  }
  if (shared && typeof SharedArrayBuffer === "undefined") {
    throw new TypeError(
      "shared needs SharedArrayBuffer, which a page gets only with cross-origin isolation: serve it with " +
        "Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp",
    );
  }
  // The bound keeps every address within a signed 32-bit integer.
  return { backend, module, heapSize: checkInteger(memoryBytes, "memoryBytes", 0, 2e9), shared: shared };
}

/** The size of a linear memory with this much room for `alloc`, in whole pages. */
export function memorySize(heapSize: number): number {
  return Math.ceil((Host.Heap + heapSize + Memory.Margin) / Memory.Page) * Memory.Page;
}

export function createJsKernel({ heapSize, shared }: Settings): Kernel {
  return createFallback(shared ? new SharedArrayBuffer(memorySize(heapSize)) : new ArrayBuffer(memorySize(heapSize)));
}
