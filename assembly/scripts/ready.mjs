// Installs and builds whatever is missing or stale, so that every npm script works alone in a fresh clone.
// With --release it builds everything anew, types too. It writes only to stderr.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { HEADER, writeHeader } from "./header.mjs";
import { buildKernels, EMBEDDED } from "./kernels.mjs";

const BUNDLED = ["@assemblyscript/loader", "@rgrove/parse-xml"];
const PACKAGE_INPUTS = ["assembly", "bindings", "asconfig.json", "package.json", "tsconfig.json", "tsup.config.ts"];
const PROGRAM_INPUTS = [...PACKAGE_INPUTS, "bench", "examples", "test/fuzz", "test/support"];
const release = process.argv.includes("--release");

function run(command, env = {}) {
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2], env: { ...process.env, ...env } });
  if (status !== 0) throw new Error(`${command} failed`);
}

function install() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  if (Object.keys({ ...dependencies, ...devDependencies }).every((name) => existsSync(`node_modules/${name}`))) return;
  console.error("Installing the dependencies...");
  run("npm ci --ignore-scripts --include=dev --no-audit --no-fund");
}

function addToHash(hash, path) {
  if (!statSync(path).isDirectory()) hash.update(path).update(readFileSync(path));
  else for (const name of readdirSync(path).sort()) addToHash(hash, `${path}/${name}`);
}

/** Runs `build` unless its outputs exist and were made from these very inputs. */
async function step(name, inputs, outputs, build) {
  const hash = createHash("sha256");
  for (const path of inputs) addToHash(hash, path);
  const digest = hash.digest("hex");
  const stamp = `build/${name}.stamp`;
  if (!release && [stamp, ...outputs].every(existsSync) && readFileSync(stamp, "utf8") === digest) return;
  console.error(`Building the ${name}...`);
  rmSync(stamp, { force: true });
  await build();
  writeFileSync(stamp, digest);
}

function bundle(part) {
  run("node node_modules/tsup/dist/cli-default.js", { ROUTEWIRE_PART: part, ROUTEWIRE_TYPES: release ? "1" : "" });
}

function buildPackage() {
  bundle("package");
  const notices = BUNDLED.map((name) => {
    const [folder, change] = name.endsWith("loader")
      ? ["assemblyscript", ", changed to do nothing at import"]
      : [name, ""];
    return `This package bundles ${name}${change}, under this licence:\n\n${readFileSync(`node_modules/${folder}/LICENSE`, "utf8")}`;
  });
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join("\n\n"));
}

process.chdir(fileURLToPath(new URL("../..", import.meta.url)));
install();
if (release) rmSync("dist", { recursive: true, force: true });
for (const folder of ["build", "dist"]) mkdirSync(folder, { recursive: true });
await step("kernels", ["assembly", "asconfig.json"], [EMBEDDED, "dist/simd.wasm"], buildKernels);
await step("header", ["assembly/shared", "assembly/scripts/header.mjs"], [HEADER], writeHeader);
await step("package", PACKAGE_INPUTS, ["dist/index.js", "dist/cli.js"], buildPackage);
await step("programs", PROGRAM_INPUTS.filter(existsSync), ["build/examples"], () => bundle("programs"));
