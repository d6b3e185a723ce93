// Loads one file of the package, and prints what it touched: globals that do work or hold state, and built-ins changed.

import { createRequire } from "node:module";

const WATCHED =
  `WebAssembly TextDecoder TextEncoder DecompressionStream ArrayBuffer SharedArrayBuffer DataView Uint8Array
  Uint16Array Uint32Array Int8Array Int16Array Int32Array Float64Array atob btoa Date performance crypto setTimeout
  setInterval queueMicrotask fetch Buffer`.split(/\s+/);

const [, , file] = process.argv;
const require = createRequire(import.meta.url);
const touched = new Set();
const isFromPackage = () => /node_modules.routewire/.test(new Error().stack.split("\n")[3]);

for (const name of WATCHED) {
  const value = globalThis[name];
  Object.defineProperty(globalThis, name, {
    get() {
      if (isFromPackage()) touched.add(name);
      return value;
    },
  });
}
const before = new Set(Object.getOwnPropertyNames(globalThis));
// A polyfill's assignment now throws.
for (const builtIn of [Object, Array, Math]) Object.freeze(builtIn);

if (file.endsWith(".cjs")) require(file);
else await import(file);

console.log(
  JSON.stringify([...touched, ...Object.getOwnPropertyNames(globalThis).filter((name) => !before.has(name))]),
);
