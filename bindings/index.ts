// routewire: the hot path. Batches in and columns out, and the reverse.

import { chooseKernel, chooseWriterKernel } from "./codec/choose-kernel.js";
import { KernelCodec } from "./codec/codec.js";
import { readOptions } from "./codec/options.js";
import type { Codec, CodecOptions } from "./codec/types.js";
import { readWriterOptions } from "./codec/writer/options.js";
import type { Writer, WriterOptions } from "./codec/writer/types.js";
import { KernelWriter } from "./codec/writer/writer.js";

export * from "./codec/shared-exports.js";

/** Makes a codec, synchronously, on the best kernel that loads: WASM SIMD, scalar WASM or JavaScript. */
export function createCodec(options: CodecOptions = {}): Codec {
  return new KernelCodec(readOptions(options), chooseKernel);
}

/** Makes a writer of MANET packets, synchronously, on the best kernel that loads. */
export function createWriter(options: WriterOptions = {}): Writer {
  const settings = readWriterOptions(options);
  return new KernelWriter(settings, chooseWriterKernel(settings));
}
