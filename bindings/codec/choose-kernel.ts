// Which kernel a codec gets: SIMD, else scalar, else JavaScript. Each is tried for real.

import { show } from "../common/arguments.js";
import type { Kernel } from "../kernel/kernel.js";
import { compileEmbedded, createWasmKernel } from "../kernel/wasm/load.js";
import type { Choice } from "./codec.js";
import { createJsKernel, memorySize, type Settings } from "./options.js";

function loadWasm(backend: "simd" | "scalar", { module, heapSize, shared }: Settings): Kernel {
  if (typeof WebAssembly === "undefined") throw new Error("this runtime has no WebAssembly");
  if (module !== undefined && !(module instanceof WebAssembly.Module)) {
    throw new TypeError(`module must be a WebAssembly.Module, not ${show(module)}`);
  }
  return createWasmKernel(module ?? compileEmbedded(backend, shared), memorySize(heapSize), shared);
}

export function chooseKernel(settings: Settings): Choice {
  const { backend, module } = settings;
  if (backend === "js") return { kernel: createJsKernel(settings) };
  const failures: string[] = [];
  const candidates = backend !== "auto" ? [backend] : module ? (["simd"] as const) : (["simd", "scalar"] as const);
  for (const candidate of candidates) {
    let kernel: Kernel;
    try {
      kernel = loadWasm(candidate, settings);
    } catch (cause) {
      if (module !== undefined && cause instanceof TypeError) throw cause;
      const failure = `the ${module ? "given" : candidate} module cannot load: ${(cause as Error).message}`;
      if (backend !== "auto") throw new Error(failure, { cause });
      failures.push(failure);
      continue;
    }
    if (kernel.backend === candidate) return { kernel, reason: failures[0] };
    if (backend === "auto") return { kernel, reason: "the given module is the scalar one" };
    throw new TypeError(`backend is "${backend}", but module is the ${kernel.backend} one`);
  }
  return { kernel: createJsKernel(settings), reason: failures.join("; ") };
}
