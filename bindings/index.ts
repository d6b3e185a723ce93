// routewire: the hot path. Batches in, columns out.

import { chooseKernel } from "./codec/choose-kernel.js";
import { KernelCodec } from "./codec/codec.js";
import { readOptions } from "./codec/options.js";
import type { Codec, CodecOptions } from "./codec/types.js";

export * from "./codec/shared-exports.js";

/** Makes a codec, synchronously, on the best kernel that loads: WASM SIMD, scalar WASM or JavaScript. */
export function createCodec(options: CodecOptions = {}): Codec {
  return new KernelCodec(readOptions(options), chooseKernel);
}
