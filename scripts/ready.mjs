// Installs and builds whatever is missing or stale, so that every npm script works alone in a fresh clone.
// With --release it builds dist/ anew, types too, unless dist/ is already just that. With --modules it
// stops once the C library has what it needs. It writes only to stderr.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { HEADER, writeHeader } from "./header.mjs";
import { buildKernels, EMBEDDED } from "./kernels.mjs";
import { TRANSLATED, translateModules } from "./translate.mjs";

const BUNDLED = [
  "@assemblyscript/loader",
  "@noble/hashes",
  "@rgrove/parse-xml",
  "d3-dispatch",
  "d3-force",
  "d3-quadtree",
  "d3-timer",
];
const CONFIGURATION = ["asconfig.json", "package.json", "package-lock.json", "tsconfig.json", "tsup.config.ts"];
const SAMPLES = ["examples/forces.pcap", "examples/inspector", "examples/line4.pcap", "examples/use-cases.xml"];
const KERNEL_INPUTS = ["assembly", "asconfig.json", "package-lock.json", "scripts/kernels.mjs"];
const PACKAGE_INPUTS = ["assembly", "bindings", "scripts", ...SAMPLES, ...CONFIGURATION];
const PROGRAM_INPUTS = [
  ...PACKAGE_INPUTS,
  "bench",
  "examples",
  "test/fuzz",
  "test/support",
  "test/capture/build.ts",
  "test/forces/arbitrary.ts",
  "test/olsr/support.ts",
  "test/sign/support.ts",
];
const RELEASE_STAMP = "build/release.stamp";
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

function digestOf(paths) {
  const hash = createHash("sha256");
  for (const path of paths.filter(existsSync)) addToHash(hash, path);
  return hash.digest("hex");
}

function isStamped(stamp, digest) {
  return existsSync(stamp) && readFileSync(stamp, "utf8") === digest;
}

/** Runs `build` unless its outputs exist and were made from these very inputs. */
async function step(name, inputs, outputs, build) {
  const stamp = `build/${name}.stamp`;
  const digest = digestOf(inputs);
  if (outputs.every(existsSync) && isStamped(stamp, digest)) return;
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
      ? ["assemblyscript", ", changed to do nothing at import and to leave out its heap helpers"]
      : [name, ""];
    return `This package bundles ${name}${change}, under this licence:\n\n${readFileSync(`node_modules/${folder}/LICENSE`, "utf8")}`;
  });
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join("\n\n"));
}

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
install();
// npm runs `prepare` twice for one install from git. The digest covers dist/ too, so a changed or stray file counts.
const releaseDigest = () => digestOf([...PACKAGE_INPUTS, "dist"]);
if (release && !isStamped(RELEASE_STAMP, releaseDigest())) rmSync("dist", { recursive: true, force: true });
for (const folder of ["build", "dist"]) mkdirSync(folder, { recursive: true });
await step("kernels", KERNEL_INPUTS, [EMBEDDED, "dist/simd.wasm"], buildKernels);
await step("header", ["assembly/shared", "scripts/header.mjs"], [HEADER], writeHeader);
const translated = [...KERNEL_INPUTS, "bindings/kernel/rules", "scripts/translate.mjs"];
await step("translation", translated, [TRANSLATED], translateModules);
if (process.argv.includes("--modules")) process.exit();
await step("package", PACKAGE_INPUTS, ["dist/index.js", "dist/cli.js", "dist/inspector/main.js"], buildPackage);
if (release) writeFileSync(RELEASE_STAMP, releaseDigest());
await step("programs", PROGRAM_INPUTS, ["build/examples"], () => bundle("programs"));
