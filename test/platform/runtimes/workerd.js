// The check in a handler of workerd, which compiles no bytes there. workerd.capnp provides the .wasm and .pcap imports.

import { check } from "./check.js";
import * as entries from "./entries.mjs";
import pcap from "./line4.pcap";
import scalar from "./scalar.wasm";
import scalarShared from "./scalar-shared.wasm";
import simd from "./simd.wasm";
import simdShared from "./simd-shared.wasm";
import writerScalar from "./writer-scalar.wasm";
import writerSimd from "./writer-simd.wasm";

export default {
  test() {
    const bytes = new Uint8Array(pcap);
    const modules = {
      simd,
      scalar,
      "simd-shared": simdShared,
      "scalar-shared": scalarShared,
      "writer-simd": writerSimd,
      "writer-scalar": writerScalar,
    };
    const given = entries.index.createCodec({ module: simd }).backend;
    console.log(
      JSON.stringify({ embedded: check(entries, bytes), precompiled: check(entries, bytes, modules), given }),
    );
  },
};
