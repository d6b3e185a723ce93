// routewire/js: the same codec and writer, with no WASM and no loader in it.

import { KernelCodec } from "./codec/codec.js";
import { type Choice, createJsKernel, readOptions, type Wish } from "./codec/options.js";
import type { Codec, CodecOptions } from "./codec/types.js";
import { readWriterOptions } from "./codec/writer/options.js";
import type { Writer, WriterOptions } from "./codec/writer/types.js";
import { KernelWriter } from "./codec/writer/writer.js";
import { createFallbackWriter } from "./kernel/fallback/writer.js";
import type { Kernel } from "./kernel/kernel.js";

export * from "./codec/shared-exports.js";

function chooseJs<Functions>({ backend }: Wish, create: () => Kernel<Functions>): Choice<Functions> {
  const reason = "routewire/js holds no WASM";
  if (backend === "js") return { kernel: create() };
  if (backend !== "auto") throw new RangeError(`backend cannot be "${backend}": ${reason}`);
  return { kernel: create(), reason };
}

/** Makes a codec on the JavaScript kernel. */
export function createCodec(options: CodecOptions = {}): Codec {
  return new KernelCodec(readOptions(options), (settings) => chooseJs(settings, () => createJsKernel(settings)));
}

/** Makes a writer of MANET packets on the JavaScript kernel. */
export function createWriter(options: WriterOptions = {}): Writer {
  const settings = readWriterOptions(options);
  return new KernelWriter(settings, chooseJs(settings, createFallbackWriter));
}
