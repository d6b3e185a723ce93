// Builds the C library with its Makefile for one CPU and compiler, and holds it to Node's results.

import { deepStrictEqual } from "node:assert";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { seededRandom } from "../../support/bytes.js";
import { attempt, ROOT, run, temporaryFolder } from "../project.mjs";
import { KINDS } from "./cases.js";

const SANITIZE = "-O1 -fsanitize=address,undefined -fno-sanitize-recover=all";
const VECTORS = process.arch === "x64" ? "-msse4.2" : "";
const cross = (cpu) => ({ cc: `${cpu}-linux-gnu-gcc`, flags: "-O2 -static", emulator: `qemu-${cpu}` });

export const BUILDS = {
  "this CPU": { cc: "gcc", flags: "-O2" },
  "big-endian MIPS": cross("mips"),
  AArch64: cross("aarch64"),
  "the sanitizers": { cc: "clang", flags: SANITIZE },
  "this CPU, with SIMD": { cc: "gcc", flags: `-O2 ${VECTORS}`, simd: 1 },
  "AArch64, with SIMD": { ...cross("aarch64"), simd: 1 },
  "the sanitizers, with SIMD": { cc: "clang", flags: `${SANITIZE} ${VECTORS}`, simd: 1 },
};

/** The statuses that each kind of case must meet, so that it is known to try refusals too. */
const STATUSES = {
  reading: [-1],
  times: [0, -8, 32, 33],
  tables: [0, 96, 97, 98, 99, 100],
  writing: [0, -2, -4, -6, -8, 5, 35],
};

/** Builds the library into `folder`, and there links the programs. Neither may draw a warning. */
export async function buildPrograms(folder, { cc, flags, simd = 0 }, sources) {
  const quiet = { status: 0, stdout: "", stderr: "" };
  const variables = [`OUT=${folder}`, `CC=${cc}`, `CFLAGS=${flags}`, `SIMD=${simd}`];
  expect(await attempt(join(ROOT, "bindings/c"), "make", ["--silent", ...variables])).toEqual(quiet);
  for (const [name, source] of Object.entries(sources)) {
    const options = `${flags} -Wall -Wextra -Ibindings/c -Idist -Idist/c`.split(/ +/);
    expect(
      await attempt(ROOT, cc, [...options, source, `${folder}/libroutewire.a`, "-o", `${folder}/${name}`]),
    ).toEqual(quiet);
  }
}

export function describeBuilds(names: string[], rounds: number): void {
  const scripts = {};

  describe.each(names)("on %s", (name) => {
    const { emulator } = BUILDS[name];
    let folder: string;
    const start = (...command) => run(folder, emulator ?? command.shift(), command);

    beforeAll(async () => {
      folder = temporaryFolder();
      await buildPrograms(folder, BUILDS[name], {
        driver: "test/platform/c/driver.c",
        rules: "test/platform/c/rules.c",
      });
    });
    afterAll(() => rmSync(folder, { recursive: true, force: true }));

    it.each(Object.keys(KINDS))("gives Node's results for %s, of good and damaged input", async (kind) => {
      scripts[kind] ??= [...KINDS[kind](seededRandom(19), rounds)];
      const cases = scripts[kind];
      writeFileSync(join(folder, "script"), cases.map(({ line }) => `${line}\n`).join(""));
      const answers = (await start("./driver", "script"))
        .trimEnd()
        .split("\n")
        .map((text) => JSON.parse(text));
      expect(answers.length).toBe(cases.length);
      for (const [index, { line, read, expected }] of cases.entries()) {
        try {
          deepStrictEqual(read(answers[index]), expected);
        } catch (error) {
          throw new Error(`call ${index}, ${line.slice(0, 300)}: ${error.message.slice(0, 3000)}`);
        }
      }
      expect([...new Set(answers.map(({ status }) => status))]).toEqual(expect.arrayContaining(STATUSES[kind]));
    });

    it("refuses a caller's mistakes, keeps smaller limits, and stops a module that leaves its memory", async () => {
      expect(await start("./rules")).toBe("");
    });
  });
}
