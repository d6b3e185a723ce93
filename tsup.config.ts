import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { buildSync, type Plugin } from "esbuild";
import { defineConfig, type Options } from "tsup";

/**
 * What is changed in the loader: two statements that run at import (ES2022 has Object.hasOwn), and its helpers for
 * AssemblyScript's heap, which our modules do not have.
 */
const LOADER_EDITS: [RegExp, string][] = [
  [/const utf16 = (new TextDecoder\(.*\));/, "const utf16 = { decode: (units) => $1.decode(units) };"],
  [/^Object\.hasOwn = .*?^};/ms, ""],
  [/^ {2}const memory = exports\.memory;.*?(?=^ {2}return demangle)/ms, ""],
];

/** The libraries are bundled, so that a page can import dist/ with no bundler and no import map. */
const nothingAtImport: Plugin = {
  name: "nothing-at-import",
  setup(build) {
    build.onLoad({ filter: /@assemblyscript[\\/]loader[\\/]index\.js$/ }, ({ path }) => {
      let contents = readFileSync(path, "utf8");
      for (const [statement, replacement] of LOADER_EDITS) {
        if (!statement.test(contents)) throw new Error(`the loader no longer has ${statement}`);
        contents = contents.replace(statement, replacement);
      }
      return { contents };
    });
    // @noble/hashes builds its tables as it loads, so the one file that uses it is loaded by its first call.
    build.onLoad({ filter: /bindings[\\/]sign[\\/]hmac\.ts$/ }, ({ path }) => {
      const options = { bundle: true, format: "iife", globalName: "file", target: "es2022", write: false } as const;
      const [{ text }] = buildSync({ entryPoints: [path], ...options }).outputFiles;
      return {
        contents: `let loaded;
          function load() { ${text}; return file; }
          export function hmacSha256(key, parts) { return (loaded ??= load()).hmacSha256(key, parts); }`,
      };
    });
    // Its compiled form is CommonJS, which runs at import and which no bundler can trim.
    build.onResolve({ filter: /^@rgrove\/parse-xml$/ }, () => ({
      path: resolve("node_modules/@rgrove/parse-xml/src/index.ts"),
    }));
  },
};

/** The two platform types that the declarations name, so that these need neither the DOM's types nor Node's. */
const PLATFORM_TYPES = `declare namespace WebAssembly { type Module = object; }
interface ReadableStream<Chunk> { getReader(): { read(): Promise<{ done: boolean; value?: Chunk | undefined }> }; }`;

const common: Options = { target: "es2022", outDir: "dist", silent: true, esbuildPlugins: [nothingAtImport] };

/** Shared chunks keep one DecodeError across the entry points, in CommonJS too. */
const library: Options = {
  ...common,
  entry: {
    index: "bindings/index.ts",
    js: "bindings/js.ts",
    ...Object.fromEntries(
      ["time", "manet", "olsr", "sign", "jitter", "forces", "lfb", "capture"].map((name) => [
        name,
        `bindings/${name}/index.ts`,
      ]),
    ),
  },
  format: ["esm", "cjs"],
  platform: "neutral",
  splitting: true,
  // Has Rollup turn the chunks into CommonJS. Otherwise Sucrase does, and breaks a constructor that calls super().
  treeshake: true,
  dts: process.env.ROUTEWIRE_TYPES === "1" && { banner: PLATFORM_TYPES },
  // Folds the constants of the memory layout; names and line breaks stay.
  minifySyntax: true,
};

const command: Options = {
  ...common,
  entry: { cli: "bindings/cli/bin.ts" },
  format: "esm",
  // A call parses all that it loads, so that is kept short, and `decode` leaves out the other subcommands.
  splitting: true,
  minify: true,
  esbuildOptions(options) {
    options.chunkNames = "cli-[hash]";
  },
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
  entry: entriesOf(
    "bench",
    "examples/failover",
    "examples/neighbor",
    "examples/router",
    "examples/routes",
    "examples/threads",
    "test/fuzz",
  ),
  external: [/^routewire/, "esbuild", "tinybench", "fast-check"],
};

/** The inspector's page is bundled whole, samples too. Here the package's name leads to its source, by tsconfig.json's paths. */
const page = {
  ...common,
  outDir: "dist/inspector",
  format: "esm",
  splitting: false,
  entry: ["main.ts", "worker.ts", "index.html", "style.css", "icon.svg"].map((name) => `bindings/inspector/${name}`),
  loader: { ".html": "copy", ".svg": "copy", ".pcap": "binary", ".xml": "binary", ".hex": "binary" },
  platform: "browser",
  minifySyntax: true,
  noExternal: [/./],
} satisfies Options;

// scripts/ready.mjs builds the two apart, so that a fault in an example cannot leave dist/ half written.
export default defineConfig(process.env.ROUTEWIRE_PART === "programs" ? [programs] : [library, command, page]);
