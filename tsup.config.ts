import { existsSync, readdirSync } from "node:fs";
import { defineConfig, type Options } from "tsup";

const common: Options = { target: "es2022", outDir: "dist", silent: true };

/** Shared chunks keep one DecodeError across the entry points, in CommonJS too. */
const library: Options = {
  ...common,
  entry: {
    index: "bindings/index.ts",
    js: "bindings/js.ts",
    ...Object.fromEntries(
      ["time", "manet", "jitter", "forces", "lfb", "capture"]
        .map((name) => [name, `bindings/${name}/index.ts`])
        .filter(([, path]) => existsSync(path)),
    ),
  },
  format: ["esm", "cjs"],
  platform: "neutral",
  splitting: true,
  dts: process.env.ROUTEWIRE_TYPES === "1",
  // Folds the constants of the memory layout; names and line breaks stay.
  minifySyntax: true,
  // Bundled, so that a page can import dist/ with no bundler and no import map.
  noExternal: ["@assemblyscript/loader", "@rgrove/parse-xml"],
  esbuildOptions(options) {
    options.mainFields = ["module", "main"];
  },
};

const command: Options = {
  ...common,
  entry: { cli: "bindings/cli/bin.ts" },
  format: "esm",
  splitting: false,
  minifySyntax: true,
};

/** The benchmark and the examples import the built package by its name, as a user's program does. */
const programs: Options = {
  ...common,
  entry: ["bench", ...readdirSync("examples").map((name) => `examples/${name}`)]
    .flatMap((folder) => [`${folder}/main.ts`, `${folder}/worker.ts`])
    .filter((path) => existsSync(path) && !path.includes("inspector")),
  outDir: "build",
  format: "esm",
  splitting: false,
  external: [/^routewire/, "tinybench"],
  esbuildOptions(options) {
    options.outbase = ".";
  },
};

export default defineConfig([library, command, programs]);
