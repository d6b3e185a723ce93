// The check on the exported .wasm files, in place of the embedded modules.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { check } from "./check.js";
import * as entries from "./entries.mjs";

const { resolve } = createRequire(import.meta.url);
const modules = {};
for (const name of ["simd", "scalar", "simd-shared", "scalar-shared", "writer-simd", "writer-scalar"]) {
  modules[name] = new WebAssembly.Module(readFileSync(resolve(`routewire/${name}.wasm`)));
}
console.log(JSON.stringify(check(entries, readFileSync("line4.pcap"), modules)));
