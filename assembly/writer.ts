// The exports of the writer's WASM modules. bindings/kernel/writer.ts describes them, and docs/reference/wasm.md does so for hosts.

import { Abi } from "./shared/layout";

export { writePackets } from "./manet/write/packets";

export function abiVersion(): i32 {
  return Abi.Version;
}

export function usesSimd(): i32 {
  return ASC_FEATURE_SIMD ? 1 : 0;
}
