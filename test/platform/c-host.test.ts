// The example host against Node and against totals that were counted apart, and what docs/reference/c.md promises of the library.

import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createCodec, ErrorCode } from "routewire";
import { readCapture, writePcap } from "routewire/capture";
import { afterAll, beforeAll, expect, it } from "vitest";
import { sumTotals, visit } from "../../examples/threads/visit.js";
import { seededRandom } from "../support/bytes.js";
import { corpusJson, corpusPath, noCorpus } from "../support/corpus.js";
import { damage, randomPacket } from "../support/packets.js";
import { LINE4 } from "./expected.mjs";
import { attempt, ROOT, run, SAMPLE, temporaryFolder } from "./project.mjs";

const sample = readFileSync(SAMPLE);
let folder: string;

beforeAll(async () => {
  folder = temporaryFolder();
  const made = await attempt(join(ROOT, "examples/c-host"), "make", ["--silent", `OUT=${folder}`, "CC=gcc"]);
  expect(made).toEqual({ status: 0, stdout: "", stderr: "" });
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

const readTotals = (text) => Object.fromEntries([...text.matchAll(/(\w+)=(\d+)/g)].map(([, name, n]) => [name, +n]));

async function host(bytes) {
  writeFileSync(join(folder, "input"), bytes);
  const { status, stdout, stderr } = await attempt(folder, "./host", ["input"]);
  return { status, totals: readTotals(stdout), stderr };
}

function nodeTotals(bytes) {
  const totals = sumTotals([]);
  const datagrams = readCapture(bytes).items.flatMap((item) => (item.kind === "datagram" ? [item.bytes] : []));
  visit(createCodec(), datagrams, totals);
  return totals;
}

it("prints the same totals and checksum as Node for real packets", async () => {
  expect(await host(sample)).toEqual({ status: 0, totals: LINE4, stderr: "" });
  expect(nodeTotals(sample)).toEqual(LINE4);
});

it.skipIf(noCorpus)("prints the corpus's totals", async () => {
  const pcaps = Object.entries(corpusJson("manet/expected.json")).filter(([name]) => name.endsWith(".pcap"));
  expect(Object.fromEntries(pcaps)["line4.pcap"]).toEqual({ ...LINE4, errors: undefined });
  for (const [name, expected] of pcaps) {
    expect((await host(readFileSync(corpusPath(`manet/${name}`)))).totals).toEqual({ ...expected, errors: 0 });
  }
});

it("agrees with Node on random packets, half of them damaged", async () => {
  const random = seededRandom(6);
  const packets = Array.from({ length: 3000 }, () => randomPacket(random).bytes);
  const mixed = packets.map((bytes, at) => (at % 2 ? damage(bytes, random) : bytes));
  const pcap = writePcap(mixed.map((bytes) => ({ protocol: "manet", bytes })));
  const totals = nodeTotals(pcap);
  expect(totals.errors).toBeGreaterThan(100);
  expect(await host(pcap)).toEqual({ status: 1, totals, stderr: "" });
});

it("reports a capture that is cut short, after the rest", async () => {
  const cut = sample.subarray(0, -1);
  expect(await host(cut)).toEqual({ status: 1, totals: nodeTotals(cut), stderr: expect.stringContaining("cut short") });
});

it("ends in order on captures whose frames are damaged", async () => {
  const random = seededRandom(7);
  for (let round = 0; round < 100; round++) {
    expect([0, 1, 2]).toContain((await host(damage(sample.subarray(0, 300), random))).status);
  }
});

it("refuses what is no classic pcap", async () => {
  for (const bytes of [new Uint8Array(0), new Uint8Array(100)]) {
    expect(await host(bytes)).toEqual({ status: 2, totals: {}, stderr: expect.stringContaining("not a classic pcap") });
  }
  expect((await attempt(folder, "./host", ["missing"])).status).toBe(2);
});

it.runIf(process.platform === "linux")("runs in 64 MiB of address space", async () => {
  expect(readTotals(await run(folder, "sh", ["-c", 'ulimit -v 65536 && ./host "$0"', SAMPLE]))).toEqual(LINE4);
});

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const manual = read("docs/reference/c.md") + read("docs/guides/embedding.md");

/** Compiles a program against the library in `folder`, as the manual says to. */
async function compile(compiler, ...args) {
  await run(folder, compiler, [
    "-O2",
    "-Wall",
    "-Wextra",
    "-Werror",
    "-I.",
    ...args,
    "libroutewire.a",
    "-o",
    "program",
  ]);
}

it("still runs the host of 0.1.0, which uses the module directly", async () => {
  const old = join(folder, "old");
  for (const path of ["examples/c-host", "test/vectors/c-host-v1"]) cpSync(join(ROOT, path), old, { recursive: true });
  await run(old, "make", [`DIST=${ROOT}/dist`, "OUT=out"]);
  expect(readTotals(await run(old, "out/host", [SAMPLE]))).toEqual(LINE4);
});

it("prints what the manual says, for the example and for each of its programs", async () => {
  expect(readTotals(/^ {4}packets=.*/m.exec(manual)[0])).toEqual(LINE4);
  const programs = [...manual.matchAll(/^```c\n(.*?)^```\n+```text\n(.*?)^```$/gms)];
  expect(programs.length).toBe(manual.match(/^```c$/gm).length);
  for (const [, source, output] of programs) {
    writeFileSync(join(folder, "program.c"), source);
    await compile("gcc", "-std=c99", "-pedantic", "program.c");
    expect(await run(folder, "./program")).toBe(output);
  }
});

it("has a header for C++ too, with every fault code that the library can give", async () => {
  const codes = Object.entries(ErrorCode).filter(([name]) => !name.endsWith("Invalid"));
  const macro = (name) => `RW_FAULT${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
  const checks = codes.map(([name, code]) => `static_assert(${macro(name)} == ${code}); puts(rw_strerror(${code}));`);
  writeFileSync(
    join(folder, "program.cc"),
    `#include <cstdio>\n#include "routewire.h"\nint main() { ${checks.join("")} }`,
  );
  await compile("clang++", "-std=c++17", "program.cc");
  expect(new Set((await run(folder, "./program")).trimEnd().split("\n")).size).toBe(codes.length);
});

it("has no global state, allocates only where it creates, and calls nothing that could abort", async () => {
  const objects = readdirSync(folder).filter((name) => name.endsWith(".o"));
  const symbols = [...(await run(folder, "nm", ["-A", ...objects])).matchAll(/^(\S+?):\S* +(\w) (\S+)$/gm)];
  const having = (kinds) => symbols.filter(([, , kind]) => kinds.includes(kind));
  expect(having("T").filter(([, , , name]) => !name.startsWith("rw_"))).toEqual([]);
  expect(having("bBCdDgGsS")).toEqual([]);
  const called = having("U").filter(
    ([, , , name]) => !/^(rw_|mem(cpy|set)$|_+setjmp$|longjmp$|__popcount|_GLOBAL_OFFSET)/.test(name),
  );
  expect(called.map(([, file, , name]) => `${file} ${name}`)).toEqual([
    "codec.o calloc",
    "codec.o free",
    "writer.o calloc",
    "writer.o free",
  ]);
});

it.runIf(process.platform === "linux")(
  "reads and writes at a small router's limits in 64 MiB of address space",
  async () => {
    await compile(
      "gcc",
      ...["bindings/c", "dist", "dist/c"].map((path) => `-I${ROOT}/${path}`),
      `${ROOT}/test/platform/c/rules.c`,
    );
    expect(await run(folder, "sh", ["-c", "ulimit -v 65536 && ./program small"])).toMatch(/^VmPeak.*\nVmHWM.*\n$/);
  },
);
