import { existsSync } from "node:fs";
import { defineConfig, type Options } from "tsup";

const common: Options = { target: "es2022", outDir: "dist", silent: true };

/** Shared chunks keep one DecodeError across the entry points, in CommonJS too. */
const library: Options = {
  ...common,
  entry: {
    index: "bindings/index.ts",
    js: "bindings/js.ts",
    ...Object.fromEntries(
      ["time", "manet", "jitter", "forces", "lfb", "capture"].map((name) => [name, `bindings/${name}/index.ts`]),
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

const intoBuild: Options = {
  ...common,
  outDir: "build",
  format: "esm",
  splitting: false,
  esbuildOptions(options) {
    options.outbase = ".";
  },
};

function entriesOf(...folders: string[]): string[] {
  return folders.flatMap((folder) => [`${folder}/main.ts`, `${folder}/worker.ts`]).filter(existsSync);
}

/** These import the built package by its name, as a user's program does. Source that they import is bundled. */
const programs: Options = {
  ...intoBuild,
  entry: [
    ...entriesOf("bench", "examples/router", "examples/threads", "test/fuzz"),
    ...["examples/inspector/serve.ts"].filter(existsSync),
  ],
  external: [/^routewire/, "tinybench", "fast-check"],
};

/** The inspector's page is bundled whole. Here the package's name leads to its source, by tsconfig.json's paths. */
const page = {
  ...intoBuild,
  entry: entriesOf("examples/inspector"),
  platform: "browser",
  minifySyntax: true,
  noExternal: [/./],
} satisfies Options;

export default defineConfig([library, command, programs, ...(page.entry.length > 0 ? [page] : [])]);
