// routewire/js: the same codec with no WASM and no loader in it.

import { type Choice, KernelCodec } from "./codec/codec.js";
import { createJsKernel, readOptions, type Settings } from "./codec/options.js";
import type { Codec, CodecOptions } from "./codec/types.js";

export * from "./codec/shared-exports.js";

function chooseJs(settings: Settings): Choice {
  const reason = "routewire/js holds no WASM";
  if (settings.backend === "js") return { kernel: createJsKernel(settings) };
  if (settings.backend !== "auto") throw new RangeError(`backend cannot be "${settings.backend}": ${reason}`);
  return { kernel: createJsKernel(settings), reason };
}

/** Makes a codec on the JavaScript kernel. */
export function createCodec(options: CodecOptions = {}): Codec {
  return new KernelCodec(readOptions(options), chooseJs);
}
