// The exports of the WASM modules. bindings/kernel/kernel.ts describes each, and docs/reference/wasm.md does so for hosts.

import { Abi, Memory } from "./shared/layout";

export { findOutOfRange, isRising } from "./forces/columns";
export { walkPaths } from "./forces/path-walk";
export { packRows, unpackRows } from "./forces/rows";
export { scanPackets } from "./manet/packet-scan";
export { addressTimes, checkTimes, messageTimes } from "./manet/scan-times";
export { addressValues } from "./manet/scan-values";
export { decodeTimes, encodeTimes } from "./time/code";
export { unpackTimes } from "./time/data";

export function abiVersion(): i32 {
  return Abi.Version;
}

export function usesSimd(): i32 {
  return ASC_FEATURE_SIMD ? 1 : 0;
}

export function hostBase(): i32 {
  return Memory.Host;
}
