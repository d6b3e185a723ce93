// The package as users get it. Packing and installing rebuild dist/, so all of it happens in clones of the working
// tree, outside the checkout. They need the npm registry, or a cache that has what package-lock.json names.

import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { assertReport, LINE4 } from "./expected.mjs";
import { addCheck, MANIFEST, nodeReport, ROOT, run, temporaryFolder } from "./project.mjs";

const QUIET = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
const npm = (cwd, ...args) => run(cwd, "npm", args, QUIET);
const tool = (cwd, name, ...args) => run(cwd, join(ROOT, "node_modules/.bin", name), args);

let top: string;
let started: string;
let tested: string;
let tarball: string;
const projects = {};

/** A repository whose one commit is the working tree, so that changes are tried before they are committed. */
async function commitWorkingTree() {
  const origin = join(top, "origin");
  const files = await run(ROOT, "git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const file of files.split("\0").filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(origin, file));
  }
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Test"]])
    await run(origin, "git", [...identity, ...args]);
  return origin;
}

async function clone(origin, name) {
  await run(top, "git", ["clone", origin, name]);
  return join(top, name);
}

async function install(name, source) {
  projects[name] = join(top, name);
  mkdirSync(projects[name]);
  await addCheck(projects[name]);
  await npm(projects[name], "install", source);
}

async function startThenPack(origin) {
  const folder = await clone(origin, "started");
  started = await npm(folder, "start", "--silent");
  await npm(folder, "pack", "--pack-destination", top);
  tarball = join(top, `${MANIFEST.name}-${MANIFEST.version}.tgz`);
  await install("tarball", tarball);
}

async function runTests(origin) {
  // One suite that needs the generated kernels and one that needs the built package stand for all.
  tested = await npm(await clone(origin, "tested"), "test", "--", "codec/times.test", "examples/threads.test");
}

beforeAll(async () => {
  top = temporaryFolder();
  const origin = await commitWorkingTree();
  const jobs = [startThenPack(origin), install("git", `git+${pathToFileURL(origin)}`), runTests(origin)];
  // All must end before the folder is removed, even if one fails.
  const outcomes = await Promise.allSettled(jobs);
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
});

afterAll(() => rmSync(top, { recursive: true, force: true }), 120_000);

describe("a fresh clone", () => {
  it("decodes the sample with `npm start` alone", () => {
    expect(started).toContain("HELLO");
  });

  it("runs tests with `npm test` alone", () => {
    expect(tested).toMatch(/Test Files +2 passed/);
  });
});

describe.concurrent.each(["tarball", "git"])("installed from %s", (name) => {
  it("works by import, by require, and with the exported .wasm files", async () => {
    const reference = await nodeReport(projects[name]);
    assertReport(reference, reference);
    for (const program of ["report.cjs", "modules.mjs"]) {
      assertReport(await nodeReport(projects[name], [], program), reference);
    }
  });

  it("has a command that works", async () => {
    const command = join(projects[name], "node_modules/.bin/routewire");
    const lines = (await run(projects[name], command, ["decode", "line4.pcap", "--json"])).trimEnd().split("\n");
    expect(lines.map((line) => JSON.parse(line).frame)).toEqual(
      Array.from({ length: LINE4.packets }, (_, at) => at + 1),
    );
  });

  it("brings only commander with it, and ships its licences, manual, types and C header", () => {
    const modules = join(projects[name], "node_modules");
    expect(readdirSync(modules).filter((entry) => !entry.startsWith("."))).toEqual(["commander", "routewire"]);
    const files = [
      "LICENSE",
      "docs/reference/wasm.md",
      "dist/THIRD-PARTY-LICENSES.txt",
      "dist/index.d.ts",
      "dist/layout.h",
    ];
    files.push(
      "examples/line4.pcap",
      ...Object.values(MANIFEST.exports).filter((file) => typeof file === "string"),
      ...["index.html", "style.css", "icon.svg", "main.js", "worker.js"].map((name) => `dist/inspector/${name}`),
    );
    expect(files.filter((file) => !existsSync(join(modules, "routewire", file)))).toEqual([]);
  });
});

describe.concurrent("the tarball", () => {
  it("builds the C library with make alone", async () => {
    const host = join(projects.tarball, "host");
    cpSync(join(ROOT, "examples/c-host"), host, { recursive: true });
    await run(host, "make", ["ROUTEWIRE=../node_modules/routewire/bindings/c", "OUT=out", "CFLAGS=-O0"]);
    expect(await run(host, "out/host", ["../line4.pcap"])).toContain(`checksum=${LINE4.checksum}`);
  });

  it("is clean by publint", async () => {
    expect(await tool(top, "publint", "run", tarball, "--strict")).toContain("All good");
  });

  it("is clean by arethetypeswrong", async () => {
    const wasm = Object.keys(MANIFEST.exports).filter((path) => path.endsWith(".wasm"));
    const args = [tarball, "--no-definitely-typed", "--exclude-entrypoints", ...wasm];
    expect(await tool(top, "attw", ...args)).toContain("No problems found");
  });

  it.each([
    ["with neither the DOM's types nor Node's", ["ES2022"], ["typed.mts", "typed.cts", "typed-optional.mts"]],
    ["with the DOM's types", ["ES2022", "DOM"], ["typed-dom.mts"]],
  ])("has declarations that a strict user can compile %s", async (_, lib, files) => {
    const folder = projects.tarball;
    if (files.includes("typed.cts")) cpSync(join(folder, "typed.mts"), join(folder, "typed.cts"));
    const checks = ["strict", "exactOptionalPropertyTypes", "noUncheckedIndexedAccess", "isolatedModules", "noEmit"];
    const compilerOptions = {
      ...Object.fromEntries(checks.map((flag) => [flag, true])),
      module: "NodeNext",
      skipDefaultLibCheck: true,
    };
    const config = `tsconfig.${lib.join(".")}.json`;
    writeFileSync(
      join(folder, config),
      JSON.stringify({ compilerOptions: { ...compilerOptions, lib, types: [] }, files }),
    );
    expect(await tool(folder, "tsc", "--project", config)).toBe("");
  });
});
