// What each module and entry point adds to a page.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import type { Setting } from "./traffic.js";

export function benchSizes({ results }: Setting): void {
  const add = (name: string, bytes: Uint8Array): void => {
    results.figures.push({
      table: "Sizes, kB",
      name,
      values: { plain: bytes.length / 1000, gzipped: gzipSync(bytes).length / 1000 },
    });
  };
  for (const name of ["simd.wasm", "scalar.wasm", "writer-simd.wasm", "writer-scalar.wasm"])
    add(name, readFileSync(`dist/${name}`));
  for (const entry of ["index", "js", "time", "manet", "olsr", "sign", "jitter", "forces", "lfb", "capture"]) {
    const { outputFiles } = buildSync({
      entryPoints: [`dist/${entry}.js`],
      bundle: true,
      minify: true,
      format: "esm",
      write: false,
      logLevel: "error",
    });
    add(`routewire${entry === "index" ? "" : `/${entry}`}, minified`, outputFiles[0].contents);
  }
}
