// Plants imports in a scratch tree under the project's own biome.json, and holds the linter to docs/architecture.md.

import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { expect, it } from "vitest";

/** The rules that each file breaks. `files` gives the one thing that each imports. */
function lint(files) {
  const root = mkdtempSync(join(tmpdir(), "routewire-imports-"));
  try {
    const { vcs, ...config } = JSON.parse(readFileSync("biome.json", "utf8"));
    writeFileSync(join(root, "biome.json"), JSON.stringify(config));
    for (const [path, source] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), `import type { A } from "${source}";\n\nexport type B = A;\n`);
      if (source.startsWith("node:")) writeFileSync(join(root, path), `export { a } from "${source}";\n`);
    }
    const biome = [
      resolve("node_modules/@biomejs/biome/bin/biome"),
      "lint",
      "--reporter=github",
      "--max-diagnostics=none",
      ".",
    ];
    const { stdout } = spawnSync(process.execPath, biome, { cwd: root, encoding: "utf8" });
    const found = [...stdout.matchAll(/title=lint\/\w+\/(\w+),file=.*?((?:bindings|assembly)[\\/].*?),/g)];
    return Object.fromEntries(found.map(([, rule, path]) => [path.replaceAll("\\", "/"), rule]));
  } finally {
    rmSync(root, { recursive: true });
  }
}

const TIERS = ["common", "kernel", "time", "manet forces", "codec capture lfb olsr sign", "describe", "report"]
  .concat("cli inspector")
  .map((tier) => tier.split(" "));
const PARTS = [...TIERS.flat(), "jitter"];
const tierOf = (part) => TIERS.findIndex((tier) => tier.includes(part));

function mayImport(from, to) {
  if (from === "jitter") return to === "common";
  return to === "jitter" ? TIERS.at(-1).includes(from) : tierOf(to) < tierOf(from);
}

it("a part imports only from the parts below it, at any depth of folders", () => {
  const files = {};
  const expected = {};
  for (const from of PARTS) {
    for (const to of PARTS.filter((part) => part !== from)) {
      for (const depth of [0, 1, 2, 3]) {
        const path = `bindings/${from}/${"sub/".repeat(depth)}${to}.ts`;
        files[path] = `${"../".repeat(depth + 1)}${to}/file.js`;
        if (!mayImport(from, to)) expected[path] = "noRestrictedImports";
      }
    }
  }
  expect(lint(files)).toEqual(expected);
});

it("a cycle of types, node:* outside the command, and a way round through an entry point are refused", () => {
  expect(
    lint({
      "bindings/codec/a.ts": "./b.js",
      "bindings/codec/b.ts": "./a.js",
      "bindings/capture/file.ts": "node:fs",
      "bindings/inspector/file.ts": "node:fs",
      "bindings/cli/file.ts": "node:fs",
      "bindings/manet/up.ts": "../index.js",
      "bindings/manet/by-name.ts": "routewire/capture",
      "assembly/up.ts": "../bindings/common/octets",
    }),
  ).toEqual({
    "bindings/codec/a.ts": "noImportCycles",
    "bindings/codec/b.ts": "noImportCycles",
    "bindings/capture/file.ts": "noNodejsModules",
    "bindings/inspector/file.ts": "noNodejsModules",
    "bindings/manet/up.ts": "noRestrictedImports",
    "bindings/manet/by-name.ts": "noRestrictedImports",
    "assembly/up.ts": "noRestrictedImports",
  });
});
