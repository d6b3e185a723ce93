import { Host, Memory } from "../../assembly/shared/layout.js";
import { checkFlag, checkInteger, checkObject, show } from "../common/arguments.js";
import { createFallback } from "../kernel/fallback/index.js";
import type { Backend, Kernel, KernelFunctions } from "../kernel/kernel.js";
import type { CodecOptions } from "./types.js";

/** Which kernel a caller asks for. */
export interface Wish {
  backend: Backend | "auto";
  module: WebAssembly.Module | undefined;
}

/** A kernel, and why it is not the SIMD one. */
export interface Choice<Functions = KernelFunctions> {
  kernel: Kernel<Functions>;
  reason?: string;
}

/** CodecOptions, checked and with the defaults filled in. */
export interface Settings extends Wish {
  heapSize: number;
  shared: boolean;
}

export function checkBackend(backend: Wish["backend"] = "auto"): Wish["backend"] {
  if (["auto", "simd", "scalar", "js"].includes(backend)) return backend;
  throw new RangeError(`backend must be "auto", "simd", "scalar" or "js", not ${show(backend)}`);
}

export function readOptions(options: CodecOptions): Settings {
  const { module, memoryBytes = 16 << 20 } = checkObject(options, "options");
  const shared = checkFlag(options.shared, "shared");
  const backend = checkBackend(options.backend);
  if (shared && typeof SharedArrayBuffer === "undefined") {
    throw new TypeError(
      "shared needs SharedArrayBuffer, which a page gets only with cross-origin isolation: serve it with " +
        "Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp",
    );
  }
  // The bound keeps every address within a signed 32-bit integer.
  return { backend, module, heapSize: checkInteger(memoryBytes, "memoryBytes", 0, 2e9), shared };
}

/** The size of a linear memory with this much room for `alloc`, in whole pages. */
export function memorySize(heapSize: number): number {
  return Math.ceil((Host.Heap + heapSize + Memory.Margin) / Memory.Page) * Memory.Page;
}

export function createJsKernel({ heapSize, shared }: Settings): Kernel {
  return createFallback(shared ? new SharedArrayBuffer(memorySize(heapSize)) : new ArrayBuffer(memorySize(heapSize)));
}
