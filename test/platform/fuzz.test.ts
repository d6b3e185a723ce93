// A short seeded run of every fuzz target, and proof that the fuzzer can fail: faults are planted in temporary copies
// of the modules' C and of the fuzzer's own bundle, which holds the bindings.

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
  for (const path of [MAIN, WORKER, "dist/c", "dist/layout.h", "package.json"])
    cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
  for (const path of ["bindings", "examples", "test", "node_modules"]) symlinkSync(join(ROOT, path), join(cwd, path));

  function edit(path: string, pattern: RegExp, replacement: string): void {
    const text = readFileSync(join(cwd, path), "utf8");
    expect(text, "the place for the fault has moved").toMatch(pattern);
    writeFileSync(join(cwd, path), text.replace(pattern, replacement));
  }

  const fuzz = (args: string, env = process.env) =>
    spawnSync(process.execPath, [MAIN, "--seed", "1", ...args.split(" ")], { cwd, env, encoding: "utf8" });
  return { cwd, edit, fuzz };
}

it("finds nothing in a short run of every target", () => {
  const { fuzz } = copyProject();
  const RUNS = {
    kernels: 1_000_000,
    packer: 30_000,
    backends: 50_000,
    "times forces splitter values": 5000,
    "tables writer manet olsr sign capture xml element describe json": 1000,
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
    for (const [, inputs, accepted] of rows) {
      expect(Number(inputs), stdout).toBeGreaterThanOrEqual(runs);
      // Mutation must neither break every input nor leave every one whole.
      if (accepted !== "-") expect(accepted / inputs > 0.03 && accepted / inputs < 0.97, stdout).toBe(true);
    }
  }
});

it("runs the rest where there is no clang", () => {
  const { status, stdout } = copyProject().fuzz("--runs 10 --only kernels values", { PATH: "" });
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/kernels +skipped: it needs clang and SIMDe's headers\nvalues +10 /),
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

// Both modules get each fault, so that it is not found merely because they differ.
it.each([
  ["lengths that are one too long", "kernels", /^(i32_store16\(.*)\);$/gm, "$1 + 1);", /!outside/],
  ["cells that are left as they were", "kernels", /^i32_store16\(.*/gm, "", /amid_zeros == amid_ones|!outside/],
  ["no mask for values", "kernels", /(addressValues_0\(instance, .*)var_p2/, "$1 0", /memcmp\(expected/],
  ["one range for a column", "kernels", /(findOutOfRange_0\(instance, .*)var_p4/, "$1 1", /findOutOfRange/],
  ["an MTU that is one too long", "packer", /(writePackets_0\(instance, .*var_p3)/, "$1 + 1", /writer->mtu/],
])("finds modules with %s", (_, target, pattern, replacement, reason) => {
  const { edit, fuzz } = copyProject();
  for (const kind of ["scalar", "simd"])
    edit(`dist/c/${target === "packer" ? "writer-" : ""}${kind}.c`, pattern, replacement);
  expectFinding(fuzz, `--only ${target}`, reason);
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
