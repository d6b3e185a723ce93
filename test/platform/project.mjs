// A user's project in a temporary folder, and the programs that are run in it.

import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MANIFEST = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
export const SAMPLE = join(ROOT, "examples/line4.pcap");

/** The entry points: each one's file in dist/, and its specifier. */
export const ENTRIES = Object.keys(MANIFEST.exports)
  .filter((path) => MANIFEST.exports[path].import)
  .map((path) => ({ name: path.slice(2) || "index", specifier: `routewire${path.slice(1)}` }));

/** As in a user's shell: with nothing of vitest's, of the calling npm script's or of this checkout's. */
function usersEnvironment() {
  const isOurs = /^(VITEST|NODE_(ENV|PATH|OPTIONS)$|INIT_CWD$|npm_(package|lifecycle|config_local_prefix))/;
  const kept = Object.entries(process.env).filter(([name]) => !isOurs.test(name));
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  return { ...Object.fromEntries(kept), PATH: path.join(delimiter), NO_COLOR: "1" };
}

/** Resolves to { status, stdout, stderr }, however the program ends. */
export function attempt(cwd, program, args = [], env = {}) {
  const options = { cwd, env: { ...usersEnvironment(), ...env }, maxBuffer: 1 << 28, timeout: 280_000 };
  return new Promise((resolve) => {
    execFile(program, args, options, (error, stdout, stderr) => {
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr });
    });
  });
}

/** Resolves to the program's output, or rejects with it if the program fails. */
export async function run(cwd, program, args = [], env = {}) {
  const { status, stdout, stderr } = await attempt(cwd, program, args, env);
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} ended with ${status}:\n${stdout}\n${stderr}`);
  return stdout;
}

export function temporaryFolder() {
  return realpathSync(mkdtempSync(join(tmpdir(), "routewire-")));
}

/** Bundles as a user's bundler would: this project's tsconfig.json, which leads to the source, plays no part. */
export function bundle(options) {
  return build({ bundle: true, format: "esm", tsconfigRaw: {}, logLevel: "silent", ...options });
}

/** Makes `folder` a project whose report.mjs and report.cjs print check.ts's report on the routewire installed there. */
export async function addCheck(folder) {
  const here = (name) => join(ROOT, "test/platform", name);
  writeFileSync(join(folder, "package.json"), `{ "private": true, "type": "module" }`);
  cpSync(SAMPLE, join(folder, "line4.pcap"));
  for (const name of ["consumer", "pages"]) cpSync(here(name), folder, { recursive: true });
  cpSync(here("entries.mjs"), join(folder, "entries.mjs"));
  await bundle({ entryPoints: [here("check.ts")], outfile: join(folder, "check.js") });
}

/** A project with a copy of the checkout's built package, for the suites that are not about installing it. */
export async function builtProject() {
  const folder = temporaryFolder();
  for (const name of ["package.json", "dist"]) {
    cpSync(join(ROOT, name), join(folder, "node_modules/routewire", name), { recursive: true });
  }
  await addCheck(folder);
  return folder;
}

/** The report of this Node, started with `flags`. */
export async function nodeReport(folder, flags = [], program = "report.mjs") {
  return JSON.parse(await run(folder, process.execPath, [...flags, program]));
}
