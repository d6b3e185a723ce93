// `npm run fuzz`: runs the targets one after another, and counts their inputs. docs/testing.md is its manual.
// A JavaScript target runs in a worker, which copies each input to shared memory before checking it. So when the
// worker hangs or runs out of heap, this thread can still save the input.

import { mkdirSync } from "node:fs";
import { basename } from "node:path";
import { Worker } from "node:worker_threads";
import { Command, InvalidArgumentError, Option } from "commander";
import { fuzzGuided, GUIDED } from "./libfuzzer.js";
import { FINDINGS, type Job, type Outcome, Shared, saveFinding } from "./target.js";

/** `kernels` is first, since the others draw on the corpus that it grows. */
const TARGETS =
  "kernels packer backends times tables writer manet olsr sign forces splitter capture xml values element describe json".split(
    " ",
  );
const LONGEST_INPUT = 16 << 20;
const DEFAULT_SECONDS = 10;

function fuzzInWorker(job: Job): Promise<Outcome> {
  const shared = new SharedArrayBuffer(Shared.Input + LONGEST_INPUT);
  const words = new Float64Array(shared, 0, Shared.Input / 8);
  const findings: Outcome["findings"] = [];
  const worker = new Worker(new URL("worker.js", import.meta.url), {
    workerData: { job, shared },
    resourceLimits: { maxOldGenerationSizeMb: 512 },
  });

  function blameInput(reason: string): void {
    const input = new Uint8Array(shared, Shared.Input, words[Shared.Length]).slice();
    findings.push({ file: job.replay ?? saveFinding(job.target, input), reason });
  }

  let beats = 0;
  const watchdog = setInterval(() => {
    // The first beat comes after the target is set up.
    if (beats > 0 && beats === words[Shared.Beats]) {
      clearInterval(watchdog);
      blameInput(`a hang: one input took more than ${job.patience} s`);
      worker.terminate();
    }
    beats = words[Shared.Beats];
  }, 1000 * job.patience);

  worker.on("message", (finding) => findings.push(finding));
  worker.on("error", (error) => blameInput(`the worker died: ${error.stack}`));
  return new Promise((resolve) => {
    worker.on("exit", (code) => {
      clearInterval(watchdog);
      if (code !== 0 && findings.length === 0) blameInput("a hang: a promise never settled");
      resolve({ inputs: words[Shared.Inputs], accepted: words[Shared.Accepted], findings });
    });
  });
}

function atLeast(least: number, whole: boolean) {
  return (text: string): number => {
    const value = Number(text);
    if (text !== "" && value >= least && (whole ? Number.isSafeInteger(value) : value < Infinity)) return value;
    throw new InvalidArgumentError(`It must be a ${whole ? "whole " : ""}number, at least ${least}.`);
  };
}

const program = new Command("npm run fuzz --")
  .option("--seconds <seconds>", `for each target (default: ${DEFAULT_SECONDS}, without --runs)`, atLeast(0.1, false))
  .option("--runs <count>", "inputs for each target", atLeast(1, true))
  .option("--seed <number>", "repeats an earlier run (default: a random one)", atLeast(0, true))
  .addOption(new Option("--only <target...>", "the targets to run").choices(TARGETS))
  .option("--patience <seconds>", "how long one input may take", atLeast(0.1, false), 20)
  .option("--replay <file...>", "check saved inputs; a file's name begins with its target")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();
const { seed = Math.floor(Math.random() * 2 ** 31), runs = Infinity, patience, ...flags } = program.opts();
const seconds = flags.seconds ?? (runs < Infinity ? Infinity : DEFAULT_SECONDS);
const jobs: Job[] = (
  flags.replay?.map((replay: string) => ({ target: basename(replay).split("-")[0], replay })) ??
  TARGETS.filter((target) => flags.only?.includes(target) ?? true).map((target) => ({ target }))
).map((job) => ({ ...job, seed, seconds, runs, patience }));
for (const { target, replay } of jobs) {
  if (!TARGETS.includes(target)) program.error(`${replay}: the name must begin with a target, as in manet-1`);
}

mkdirSync(FINDINGS, { recursive: true });
const row = (name: string, ...cells: unknown[]) =>
  name.padEnd(10) + cells.map((cell) => `${cell}`.padStart(13)).join("");
const table = [row("target", "inputs", "well-formed", "seconds", "findings")];
for (const job of jobs) {
  console.error(job.replay ? `Replaying ${job.replay}...` : `Fuzzing ${job.target} with --seed ${seed}...`);
  const began = performance.now();
  const { inputs, accepted, findings, skipped } = job.target in GUIDED ? fuzzGuided(job) : await fuzzInWorker(job);
  for (const { file, reason } of findings) {
    console.error(`FINDING in ${job.target}: ${reason}\n  npm run fuzz -- --replay ${file}`);
    process.exitCode = 1;
  }
  const took = ((performance.now() - began) / 1000).toFixed(1);
  table.push(
    skipped ? `${row(job.target)}skipped: ${skipped}` : row(job.target, inputs, accepted ?? "-", took, findings.length),
  );
}
console.log(table.join("\n"));
