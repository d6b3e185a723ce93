import { readFileSync } from "node:fs";
import { Command } from "commander";
import { expect, test } from "vitest";
import { addJitterCommand } from "../../bindings/cli/jitter.js";

function jitter(line = "") {
  const output = { stdout: "", stderr: "" };
  const stream = (name) => ({ write: (text) => (output[name] += text) });
  const program = new Command().exitOverride().configureOutput({ writeErr() {} });
  addJitterCommand(program, { stdout: stream("stdout"), stderr: stream("stderr"), env: {} });
  program.parse(["jitter", ...line.split(" ").filter(Boolean)], { from: "user" });
  return output;
}

const rows = (line) =>
  jitter(`--json ${line}`)
    .stdout.trimEnd()
    .split("\n")
    .map((row) => JSON.parse(row));
const doc = (name) => readFileSync(new URL(`../../docs/${name}`, import.meta.url), "utf8");

test("NHDP's defaults run, with their one warning on stderr", () => {
  const { stdout, stderr } = jitter();
  expect(stderr).toMatch(/^warning: maxJitter \(0.5 s\) should not be greater than minInterval\/2 [^\n]*\n$/);
  expect(stdout).toMatch(/^ +0 ?s( +100\.00%){4}$/m);
  // 1 - (1 - 0.002 / 1.75)^19 is 2.149%.
  expect(stdout).toMatch(/ 2\.15% {2}<- chosen$/m);
});

test("the manual's chart is the command's output", () => {
  expect(jitter("--svg").stdout).toBe(doc("jitter.svg"));
});

test("the chart leaves out a label that would overlap another", () => {
  const { stdout } = jitter("--svg --rounds 2 --interval 40 --max-jitter 5.1");
  expect([stdout.includes(">5 s<"), stdout.includes(">5.1 s<"), stdout.includes(">10 s<")]).toEqual([
    true,
    false,
    true,
  ]);
});

test("the sweep runs from zero to the largest allowed value, and takes in the chosen ones", () => {
  const line = "--rounds 2 --interval 256s --min-interval 0 --max-jitter 3 --trigger-max-jitter 250ms";
  expect(rows(line).map((row) => row.maxJitter)).toEqual([0, 0.25, 1, 2, 3, 4, 8, 16, 32, 64, 128]);
  expect(jitter(line).stderr).toBe("");
});

test("a delay budget bounds the sweep and the default MAXJITTER", () => {
  expect(rows("--rounds 2 --delay-budget 1s --diameter 8").at(-1).maxJitter).toBe(0.125);
});

test("the seed decides the result", () => {
  const run = (seed) => rows(`--rounds 20 --airtime 10ms --seed ${seed}`);
  expect(run(7)).toEqual(run(7));
  expect(run(7)).not.toEqual(run(8));
});

test.each([
  ["--max-jitter 1.5", /must not be greater than interval\/2/],
  ["--max-jitter 0.6", /must not be greater than minInterval /],
  ["--interval 0", /^interval must be greater than 0/],
  ["--interval soon", /^--interval: /],
  ["--interval Infinity", /^--interval/],
  ["--diameter 4", /given together/],
  ["--airtime 0", /^--airtime/],
  ["--airtime 1s", /^--airtime/],
  ["--routers 1", /^--routers/],
  ["--routers 2.5", /^--routers/],
  ["--seed 4294967296", /^--seed/],
  ["--routers 10000 --rounds 10000", /the limit is 20000000/],
  ["--interval 1000000000000", /too short to measure/],
  ["--svg --delay-budget 0 --diameter 1", /no curve/],
])("%s is refused", (line, message) => {
  expect(() => jitter(line)).toThrow(RangeError);
  expect(() => jitter(line)).toThrow(message);
});

test("an interval of one's own brings no minimum interval with it", () => {
  expect(jitter("--rounds 2 --interval 5s --max-jitter 2s").stderr).toMatch(/^warning: [^\n]*interval\/4[^\n]*\n$/);
});
