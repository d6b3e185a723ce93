// A short seeded run of every fuzz target, and proof that the fuzzer can fail: faults are planted in temporary copies
// of the scalar module and of the fuzzer's own bundle, which holds the bindings.

import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { ROOT } from "../fuzz/capped.js";

const MAIN = "build/test/fuzz/main.js";
const WORKER = "build/test/fuzz/worker.js";

/** A project of its own, with no corpus from earlier runs. */
function copyProject() {
  const cwd = mkdtempSync(join(tmpdir(), "routewire-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, "dist"));
  for (const path of [MAIN, WORKER, "dist/scalar.wasm", "dist/layout.h", "package.json"])
    cpSync(join(ROOT, path), join(cwd, path));
  for (const path of ["examples", "test", "node_modules"]) symlinkSync(join(ROOT, path), join(cwd, path));

  function edit(path: string, pattern: RegExp, replacement: string): void {
    const text = readFileSync(join(cwd, path), "utf8");
    expect(text, "the place for the fault has moved").toMatch(pattern);
    writeFileSync(join(cwd, path), text.replace(pattern, replacement));
  }

  function editKernel(pattern: RegExp, replacement: string): void {
    expect(spawnSync("wasm2wat", ["dist/scalar.wasm", "-o", "scalar.wat"], { cwd }).status).toBe(0);
    edit("scalar.wat", pattern, replacement);
    expect(spawnSync("wat2wasm", ["scalar.wat", "-o", "dist/scalar.wasm"], { cwd }).status).toBe(0);
  }

  const fuzz = (args: string, env = process.env) =>
    spawnSync(process.execPath, [MAIN, "--seed", "1", ...args.split(" ")], { cwd, env, encoding: "utf8" });
  return { cwd, edit, editKernel, fuzz };
}

it("finds nothing in a short run of every target", () => {
  const { fuzz } = copyProject();
  const RUNS = {
    kernels: 1_000_000,
    backends: 50_000,
    "times forces splitter values": 5000,
    "tables manet olsr sign capture xml element describe json": 1000,
  };
  for (const [targets, runs] of Object.entries(RUNS)) {
    const { status, stdout, stderr } = fuzz(`--runs ${runs} --only ${targets}`);
    expect(status, stderr).toBe(0);
    const rows = stdout
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => row.split(/ +/));
    expect(rows.map(([target]) => target).join(" ")).toBe(targets);
    for (const [target, inputs, accepted] of rows) {
      expect(Number(inputs), stdout).toBeGreaterThanOrEqual(runs);
      // Mutation must neither break every input nor leave every one whole.
      if (target !== "kernels") expect(accepted / inputs > 0.03 && accepted / inputs < 0.97, stdout).toBe(true);
    }
  }
});

it("runs the rest where there is no clang", () => {
  const { status, stdout } = copyProject().fuzz("--runs 10 --only kernels values", { PATH: "" });
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/kernels +skipped: it needs clang and wasm2c\nvalues +10 /),
  ]);
});

/** Runs a target until it finds the fault, and then replays the input that it saved. */
function expectFinding(fuzz, args: string, reason: RegExp): string {
  const found = fuzz(`--seconds 30 ${args}`);
  expect([found.status, found.stderr]).toEqual([1, expect.stringMatching(reason)]);
  const replay = /--replay \S+/.exec(found.stderr)[0];
  const replayed = fuzz(`${args} ${replay}`);
  expect([replayed.status, replayed.stderr]).toEqual([1, expect.stringMatching(reason)]);
  return replay;
}

it.each([
  ["lengths that are one too long", /i32\.store16/g, "i32.const 1 i32.add $&", /kernels\.c:\d+: !outside/],
  [
    "cells that are left as they were",
    /i32\.store16.*?(?=\)*$)/gm,
    "drop drop",
    /kernels\.c:\d+: (amid_zeros == amid_ones|!outside)/,
  ],
])("finds a kernel with %s", (_, pattern, replacement, reason) => {
  const { editKernel, fuzz } = copyProject();
  editKernel(pattern, replacement);
  expectFinding(fuzz, "--only kernels", reason);
});

it("finds a fallback that disagrees", () => {
  const { edit, fuzz } = copyProject();
  edit(WORKER, /function unpackTimes\d*\(memory\d*, .*(hopCount\d*), to\d*\) \{/, "$& $1 += $1 === 3;");
  expectFinding(fuzz, "--runs 3000 --only backends", /js and simd differ in \w+Times/);
});

it.each([
  ["an exception", "null.field", /TypeError/],
  ["a hang", "for (;;);", /a hang/],
])("finds %s in the bindings, and replays it cleanly without the fault", (_, fault, reason) => {
  const { cwd, edit, fuzz } = copyProject();
  edit(WORKER, /function decodeValue\d*\(type\d*, (\w+)\) \{/, `$& if ($1.value?.length === 7) { ${fault} }`);
  const replay = expectFinding(fuzz, "--runs 3000 --patience 0.5 --only values", reason);
  expect(copyProject().fuzz(replay.replace("build/", `${cwd}/build/`)).status).toBe(0);
});
