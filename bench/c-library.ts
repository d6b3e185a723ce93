// The C library: its speed against the outside peers, its code and its memory. c-library.c does the timing.

import { execFileSync, spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { peerContender } from "./outside.js";
import { type Contender, checkEqual, mediansOf, race, ratioOf } from "./race.js";
import { codecFor, pack, type Setting } from "./traffic.js";
import { visit } from "./visit.js";

/** The variables of the Makefile for each build. */
const BUILDS: Record<string, string[]> = {
  default: [],
  unchecked: ["CPPFLAGS=-DRW_UNCHECKED"],
  simd: ["SIMD=1", `CFLAGS=-O2${process.arch === "x64" ? " -msse4.2" : ""}`],
};

/** The folder of a build, or undefined if the tools for it are missing. */
function build(name: string): string | undefined {
  const folder = resolve(`build/c-bench/${name}`);
  const link = ["-O2", `-I${folder}`, "bench/c-library.c", `${folder}/libroutewire.a`, "-o", `${folder}/bench`];
  const made = spawnSync("make", ["-C", "bindings/c", `OUT=${folder}`, ...BUILDS[name]]).status === 0;
  return made && spawnSync("cc", link).status === 0 ? folder : undefined;
}

/** The kB of code and constants in the objects whose names match. */
function codeSize(folder: string, objects: RegExp): number {
  const rows = execFileSync("size", [`${folder}/libroutewire.a`], { encoding: "utf8" }).matchAll(
    /^ *(\d+).*\t(\S+)\.o /gm,
  );
  return [...rows].reduce((sum, [, size, name]) => sum + (objects.test(name) ? +size / 1000 : 0), 0);
}

export function benchC(setting: Setting): void {
  const { manet, quick, effort, results, peer, peerWriter } = setting;
  const folders = new Map<string, string>();
  for (const name of quick ? ["default"] : Object.keys(BUILDS)) {
    const folder = process.platform === "linux" ? build(name) : undefined;
    if (folder !== undefined) folders.set(name, folder);
    else
      results.notes.push(`not measured: the C library's ${name} build, for which docs/reference/c.md names the tools`);
  }
  if (folders.size === 0) return;

  const checksum = visit(codecFor("scalar", []), pack(manet));
  const works = [
    { work: "visit", name: "scan and visit", unit: "packet", outside: peer, against: "the peer's reader", target: 4 },
    { work: "write", name: "write messages", unit: "message", outside: peerWriter, against: "the peer's writer" },
  ];
  for (const { work, name, unit, outside, against, target } of works) {
    const answers = work === "visit" ? [checksum] : [];
    const check = (answer: number): void => checkEqual(`${name} in C`, [answer, ...answers.splice(0, 1, answer)]);
    const contenders: Record<string, Contender> = {};
    for (const [each, folder] of folders) contenders[each] = peerContender(`"${folder}/bench" ${work}`, setting, check);
    // Another writer chooses other octets.
    if (outside !== undefined) contenders.peer = peerContender(outside, setting, work === "visit" ? check : () => {});
    const laps = race(contenders, 1, effort);
    results.figures.push({ table: "The C library", name: `${name}, ns for each ${unit}`, values: mediansOf(laps) });
    for (const each of outside === undefined ? [] : folders.keys()) {
      results.ratios.push({ name: `${name} in C, ${each}`, against, target, ...ratioOf(laps.peer, laps[each]) });
    }
  }

  const figures: Record<string, (folder: string) => number> = {
    "code to scan and walk, kB": (folder) => codeSize(folder, /^(codec|columns|scalar|simd)$/),
    "all the code, kB": (folder) => codeSize(folder, /./),
    "resident after reading and writing, kB": (folder) =>
      race({ kB: peerContender(`"${folder}/bench" memory`, setting, () => {}) }, 1, { ...effort, rounds: 1 }).kB[0],
  };
  for (const [name, measure] of Object.entries(figures)) {
    const values = Object.fromEntries([...folders].map(([each, folder]) => [each, measure(folder)]));
    results.figures.push({ table: "The C library", name, values });
  }
}
