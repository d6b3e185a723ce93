// Starts a WASM kernel, synchronously, from embedded bytes: no file, no fetch, nothing for a bundler to lose.

import { instantiateSync } from "@assemblyscript/loader";
import { Abi, Memory } from "../../../assembly/shared/layout.js";
import type { OwnedBytes } from "../../common/octets.js";
import type { Kernel } from "../kernel.js";

/** An embedded module. Its build for shared memory differs in one octet of its import, so it is not embedded again. */
export interface Binary {
  text: string;
  sharedFlagAt?: number;
  sharedFlag?: number;
}

interface ModuleExports {
  abiVersion(): number;
  usesSimd(): number;
}

let compiled: Map<Binary, WebAssembly.Module[]> | undefined;

/** The octets of an embedded module, which `toText` in scripts/kernels.mjs spelt. */
function fromText(text: string): OwnedBytes {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const more = Math.max(text.charCodeAt(at) - 122, 0);
    if (more > 0) at++;
    bytes[length++] = 88 * more + text.charCodeAt(at) - 35;
  }
  return bytes.subarray(0, length);
}

/** One of the embedded modules. Under a CSP `validate` says yes where this throws, so nothing asks first. */
export function compileEmbedded(binary: Binary, shared: boolean): WebAssembly.Module {
  compiled ??= new Map();
  const modules = compiled.get(binary) ?? [];
  compiled.set(binary, modules);
  if (modules[+shared] === undefined) {
    const bytes = fromText(binary.text);
    if (shared) bytes[binary.sharedFlagAt as number] = binary.sharedFlag as number;
    modules[+shared] = new WebAssembly.Module(bytes);
  }
  return modules[+shared];
}

/**
 * Instantiates a module over a new memory of `size` octets. Throws TypeError if it is not one of ours, or is not of the
 * kind that exports `needed`.
 */
export function createWasmKernel<Functions>(
  module: WebAssembly.Module,
  size: number,
  shared: boolean,
  needed: keyof Functions & string,
): Kernel<Functions> {
  const pages = size / Memory.Page;
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
  let run: ModuleExports & Functions;
  try {
    // The loader wraps each export in a variadic function; the instance's own exports are the fast ones.
    run = instantiateSync(module, { env: { memory } }).instance.exports as unknown as typeof run;
  } catch (cause) {
    if (!(cause instanceof WebAssembly.LinkError)) throw cause;
    throw new TypeError(`module must be one of routewire's ${shared ? "-shared" : "unshared"} .wasm files`, { cause });
  }
  if (run.abiVersion?.() !== Abi.Version) throw new TypeError("module is not from this version of routewire");
  if (!run[needed])
    throw new TypeError(`module has no ${needed}: createWriter takes a writer-*.wasm, createCodec the others`);
  return { backend: run.usesSimd() ? "simd" : "scalar", buffer: memory.buffer, run: { ...run } };
}
