// The `kernels` target: turns dist/scalar.wasm into C, links it with kernels.c and libFuzzer, and runs that.

import { spawnSync } from "node:child_process";
import { closeSync, copyFileSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { seededRandom } from "../support/bytes.js";
import { kernelSeeds } from "./seeds.js";
import { CORPUS, FINDINGS, FOLDER, type Job, type Outcome } from "./target.js";

const BUILT = `${FOLDER}/kernels`;
/** Long enough to pass each limit on rows and paths. The `backends` target tries the longest packets. */
const LONGEST_INPUT = 2600;

/** Returns why libFuzzer cannot be used here, if it cannot. */
function build(): string | undefined {
  const missing = ["clang", "wasm2c"].filter((tool) => spawnSync(tool, ["--version"]).error);
  if (missing.length > 0) return `it needs ${missing.join(" and ")}`;
  const version = `${spawnSync("wasm2c", ["--version"]).stdout}`.trim();
  if (version !== "1.0.32") return `it needs the wasm2c of wabt 1.0.32, not ${version}`;
  mkdirSync(BUILT, { recursive: true });
  copyFileSync("dist/layout.h", `${BUILT}/layout.h`);
  const flags = ["-O2", "-g", `-I${BUILT}`];
  // Only the kernel is instrumented. Tracing its comparisons would cost most of the speed, and its fields are short.
  const coverage = "-fsanitize-coverage=inline-8bit-counters,pc-table";
  for (const [tool, ...args] of [
    ["wasm2c", "dist/scalar.wasm", "--module-name", "kernel", "-o", `${BUILT}/kernel.c`],
    ["clang", ...flags, coverage, "-c", `${BUILT}/kernel.c`, "-o", `${BUILT}/kernel.o`],
    ["clang", ...flags, "-c", "test/fuzz/kernels.c", "-o", `${BUILT}/harness.o`],
    ["clang", "-fsanitize=fuzzer", `${BUILT}/kernel.o`, `${BUILT}/harness.o`, "-o", `${BUILT}/fuzzer`],
  ]) {
    const { status, stderr } = spawnSync(tool, args, { encoding: "utf8" });
    if (status !== 0) throw new Error(`${tool} failed:\n${stderr}`);
  }
  return undefined;
}

function writeSeeds(seed: number): string {
  const folder = `${BUILT}/seeds`;
  rmSync(folder, { recursive: true, force: true });
  for (const each of [folder, CORPUS]) mkdirSync(each, { recursive: true });
  for (const [index, bytes] of kernelSeeds(seededRandom(seed)).entries()) writeFileSync(`${folder}/${index}`, bytes);
  return folder;
}

export function fuzzKernels({ seed, seconds, runs, patience, replay }: Job): Outcome {
  const skipped = build();
  if (skipped !== undefined) return { inputs: 0, findings: [], skipped };
  const search = () => [
    // To libFuzzer, a seed of 0 means a random one.
    `-seed=${seed || 1}`,
    `-max_len=${LONGEST_INPUT}`,
    // A packet that expands to the limits takes a thousand times as long as most.
    "-entropic_scale_per_exec_time=1",
    "-reload=0",
    ...(runs < Infinity ? [`-runs=${runs}`] : []),
    ...(seconds < Infinity ? [`-max_total_time=${Math.ceil(seconds)}`] : []),
    CORPUS,
    writeSeeds(seed),
  ];
  const common = [`-timeout=${Math.ceil(patience)}`, `-artifact_prefix=${FINDINGS}/kernels-`, "-print_final_stats=1"];
  const log = openSync(`${BUILT}/log`, "w");
  const { status } = spawnSync(`${BUILT}/fuzzer`, [...common, ...(replay ? [replay] : search())], {
    stdio: ["ignore", log, log],
  });
  closeSync(log);
  const text = readFileSync(`${BUILT}/log`, "utf8");
  const inputs = replay ? 1 : Number(/number_of_executed_units: (\d+)/.exec(text)?.[1] ?? 0);
  if (status === 0) return { inputs, findings: [] };
  const why = /BROKEN: (.*)/.exec(text) ?? /ERROR: (.*)/.exec(text);
  const file = replay ?? /Test unit written to (.*)/.exec(text)?.[1] ?? `${BUILT}/log`;
  return { inputs, findings: [{ file, reason: why?.[1] ?? `libFuzzer ended with status ${status}` }] };
}
