// The coverage-guided targets. Each links the modules, as the build turned them into C, with a harness and libFuzzer.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { seededRandom } from "../support/bytes.js";
import { kernelSeeds } from "./seeds.js";
import { CORPUS, FINDINGS, FOLDER, type Job, type Outcome } from "./target.js";

interface Guided {
  /** The modules under test, less "scalar" and "simd", and their flags. */
  prefix: string;
  flags: string[];
  /** What else the harness needs. */
  library: string[];
  corpus: string;
  longestInput: number;
  seeds(random: () => number): Uint8Array[];
}

export const GUIDED: Record<string, Guided> = {
  kernels: {
    prefix: "",
    flags: ["-DRW_UNCHECKED"],
    library: [],
    corpus: CORPUS,
    // Long enough to pass each limit on rows and paths. The `backends` target tries the longest packets.
    longestInput: 2600,
    seeds: kernelSeeds,
  },
  packer: {
    prefix: "writer-",
    // The harness needs exact checks, to hold the modules to the memory that they promise.
    flags: ["-DRW_WRITER_REACH=1"],
    library: [
      "dist/c/scalar.c",
      ...["codec", "columns", "writer", "message", "forward"].map((name) => `bindings/c/${name}.c`),
    ],
    corpus: `${FOLDER}/packer-corpus`,
    longestInput: 256,
    // Any octets are calls. The third begins a message, and the fifth an address.
    seeds: (random) =>
      Array.from({ length: 64 }, (_, settings) =>
        Uint8Array.from({ length: 40 }, (_, at) => [settings, 10, 0x78, settings, 3][at] ?? 256 * random()),
      ),
  },
};

const FLAGS = ["-O2", "-g", "-ffp-contract=off", "-fno-strict-aliasing", "-Ibindings/c", "-Idist", "-Idist/c"];
/** Tracing comparisons too would cost most of the speed, and the fields are short. */
const COVERAGE = "-fsanitize-coverage=inline-8bit-counters,pc-table";

function clang(...args: string[]): void {
  const { status, stderr } = spawnSync("clang", [...FLAGS, ...args], { encoding: "utf8" });
  if (status !== 0) throw new Error(`clang failed:\n${stderr}`);
}

/** Of all that goes into a harness. This program's own text stands for the flags. */
function digestOf(target: string): string {
  const inside = (folder: string) => readdirSync(folder).map((name) => `${folder}/${name}`);
  const sources = ["dist/c", "bindings/c", "bindings/c/wasm"].flatMap(inside).filter((path) => /\.[ch]$/.test(path));
  const files = [process.argv[1], "dist/layout.h", "test/fuzz/harness.h", `test/fuzz/${target}.c`, ...sources];
  return files.reduce((hash, file) => hash.update(readFileSync(file)), createHash("sha256")).digest("hex");
}

/** Returns why libFuzzer cannot be used here, if it cannot. Only the modules under test guide it. */
function build(target: string, built: string): string | undefined {
  const { prefix, flags, library } = GUIDED[target];
  const probe = spawnSync("clang", ["-E", "-xc", "-o/dev/null", "-"], { input: "#include <simde/wasm/simd128.h>" });
  if (probe.status !== 0) return "it needs clang and SIMDe's headers";
  const [stamp, digest] = [`${built}/stamp`, digestOf(target)];
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return undefined;
  rmSync(built, { recursive: true, force: true });
  mkdirSync(built, { recursive: true });
  const vectors = process.arch === "x64" ? ["-msse4.2"] : [];
  for (const kind of ["scalar", "simd"]) {
    const named = `-DRW_WASM(name)=${kind}_##name`;
    clang(COVERAGE, ...flags, ...vectors, named, "-c", `dist/c/${prefix}${kind}.c`, "-o", `${built}/${kind}.o`);
  }
  clang("-r", `test/fuzz/${target}.c`, ...library, "-o", `${built}/harness.o`);
  const objects = ["scalar", "simd", "harness"].map((name) => `${built}/${name}.o`);
  clang("-fsanitize=fuzzer", ...objects, "-o", `${built}/fuzzer`);
  writeFileSync(stamp, digest);
  return undefined;
}

function writeSeeds(folder: string, seeds: Uint8Array[]): string {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const [index, bytes] of seeds.entries()) writeFileSync(`${folder}/${index}`, bytes);
  return folder;
}

export function fuzzGuided({ target, seed, seconds, runs, patience, replay }: Job): Outcome {
  const { corpus, longestInput, seeds } = GUIDED[target];
  const built = `${FOLDER}/${target}`;
  const skipped = build(target, built);
  if (skipped !== undefined) return { inputs: 0, findings: [], skipped };
  mkdirSync(corpus, { recursive: true });
  const search = () => [
    // To libFuzzer, a seed of 0 means a random one.
    `-seed=${seed || 1}`,
    `-max_len=${longestInput}`,
    // A packet that expands to the limits takes a thousand times as long as most.
    "-entropic_scale_per_exec_time=1",
    "-reload=0",
    ...(runs < Infinity ? [`-runs=${runs}`] : []),
    ...(seconds < Infinity ? [`-max_total_time=${Math.ceil(seconds)}`] : []),
    corpus,
    writeSeeds(`${built}/seeds`, seeds(seededRandom(seed))),
  ];
  const common = [`-timeout=${Math.ceil(patience)}`, `-artifact_prefix=${FINDINGS}/${target}-`, "-print_final_stats=1"];
  const log = openSync(`${built}/log`, "w");
  const { status } = spawnSync(`${built}/fuzzer`, [...common, ...(replay ? [replay] : search())], {
    stdio: ["ignore", log, log],
  });
  closeSync(log);
  const text = readFileSync(`${built}/log`, "utf8");
  const inputs = replay ? 1 : Number(/number_of_executed_units: (\d+)/.exec(text)?.[1] ?? 0);
  if (status === 0) return { inputs, findings: [] };
  const why = /BROKEN: (.*)/.exec(text) ?? /ERROR: (.*)/.exec(text);
  const file = replay ?? /Test unit written to (.*)/.exec(text)?.[1] ?? `${built}/log`;
  return { inputs, findings: [{ file, reason: why?.[1] ?? `libFuzzer ended with status ${status}` }] };
}
