// The check in JavaScriptCore's shell, with the embedded modules and then with the exported .wasm files.

import { check } from "./check.js";
import * as entries from "./files.js";

// Safari has these two, but the shell has no web APIs. The check needs only UTF-8 of them.
globalThis.TextEncoder = class {
  encode = (text) => Uint8Array.from(unescape(encodeURIComponent(text)), (octet) => octet.charCodeAt(0));
};
globalThis.TextDecoder = class {
  decode = (bytes) => decodeURIComponent(escape(String.fromCharCode(...bytes)));
};

const read = (path) => globalThis.readFile(path, "binary");
const modules = {};
for (const name of ["simd", "scalar", "simd-shared", "scalar-shared", "writer-simd", "writer-scalar"]) {
  modules[name] = new WebAssembly.Module(read(`node_modules/routewire/dist/${name}.wasm`));
}
globalThis.print(JSON.stringify([{}, modules].map((given) => check(entries, read("line4.pcap"), given))));
