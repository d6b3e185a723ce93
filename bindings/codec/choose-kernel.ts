// Which kernel a codec or a writer gets: SIMD, else scalar, else JavaScript. Each is tried for real.

import { show } from "../common/arguments.js";
import { isLittleEndian } from "../kernel/byte-order.js";
import { createFallbackWriter } from "../kernel/fallback/writer.js";
import type { Kernel, KernelFunctions } from "../kernel/kernel.js";
import { scalarBinary, scalarWriter, simdBinary, simdWriter } from "../kernel/wasm/binaries.generated.js";
import { compileEmbedded, createWasmKernel } from "../kernel/wasm/load.js";
import { type WriterFunctions, writerMemorySize } from "../kernel/writer.js";
import { type Choice, createJsKernel, memorySize, type Settings, type Wish } from "./options.js";

function checkWasm(module: WebAssembly.Module | undefined): void {
  if (typeof WebAssembly === "undefined") throw new Error("this runtime has no WebAssembly");
  if (module !== undefined && !(module instanceof WebAssembly.Module)) {
    throw new TypeError(`module must be a WebAssembly.Module, not ${show(module)}`);
  }
  if (!isLittleEndian()) throw new Error("this host is big-endian, so its typed arrays would misread WASM memory");
}

function choose<Functions>(
  { backend, module }: Wish,
  createWasm: (simd: boolean) => Kernel<Functions>,
  createJs: () => Kernel<Functions>,
): Choice<Functions> {
  if (backend === "js") return { kernel: createJs() };
  const failures: string[] = [];
  const candidates = backend !== "auto" ? [backend] : module ? (["simd"] as const) : (["simd", "scalar"] as const);
  for (const candidate of candidates) {
    let kernel: Kernel<Functions>;
    try {
      checkWasm(module);
      kernel = createWasm(candidate === "simd");
    } catch (cause) {
      if (module !== undefined && cause instanceof TypeError) throw cause;
      const failure = `the ${module ? "given" : candidate} module cannot load: ${(cause as Error).message}`;
      if (backend !== "auto") throw new Error(failure, { cause });
      // Where WASM cannot be used at all, both fail alike, and that is said once.
      const isSame = failures[0] === failure.replace("scalar", "simd");
      if (isSame) failures[0] = failure.replace("scalar module", "simd and scalar modules");
      else failures.push(failure);
      continue;
    }
    if (kernel.backend === candidate) return { kernel, reason: failures[0] };
    if (backend === "auto") return { kernel, reason: "the given module is the scalar one" };
    throw new TypeError(`backend is "${backend}", but module is the ${kernel.backend} one`);
  }
  return { kernel: createJs(), reason: failures.join("; ") };
}

export function chooseKernel(settings: Settings): Choice {
  const { module, heapSize, shared } = settings;
  const createWasm = (simd: boolean): Kernel => {
    const chosen = module ?? compileEmbedded(simd ? simdBinary : scalarBinary, shared);
    return createWasmKernel<KernelFunctions>(chosen, memorySize(heapSize), shared, "scanPackets");
  };
  return choose(settings, createWasm, () => createJsKernel(settings));
}

export function chooseWriterKernel(wish: Wish): Choice<WriterFunctions> {
  const createWasm = (simd: boolean): Kernel<WriterFunctions> => {
    const chosen = wish.module ?? compileEmbedded(simd ? simdWriter : scalarWriter, false);
    return createWasmKernel<WriterFunctions>(chosen, writerMemorySize(), false, "writePackets");
  };
  return choose(wish, createWasm, createFallbackWriter);
}
