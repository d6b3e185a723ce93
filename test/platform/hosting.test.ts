// Holds docs/reference/wasm.md and dist/layout.h to assembly/shared/layout.ts and to the modules themselves.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import * as faults from "../../assembly/shared/faults.js";
import * as layout from "../../assembly/shared/layout.js";
import * as wire from "../../assembly/shared/wire.js";
import * as writerLayout from "../../assembly/shared/writer-layout.js";
import { createCodec } from "../../bindings/index.js";
import { seededRandom } from "../support/bytes.js";
import { randomForcesMessage } from "../support/messages.js";
import { damage, randomPacket } from "../support/packets.js";
import { ROOT, run } from "./project.mjs";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const page = read("docs/reference/wasm.md");
const header = Object.fromEntries(
  [...read("dist/layout.h").matchAll(/^#define (RW_\w+) (-?\d+)$/gm)].map(([, name, value]) => [name, +value]),
);

const MODULES = ["scalar", "simd", "scalar-shared", "simd-shared"];
const TYPES = {
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  u64: BigUint64Array,
  i16: Int16Array,
  i32: Int32Array,
};

/** The cells of each table row under a heading, without their backticks. */
function rowsUnder(heading) {
  const section = page.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
  const rows = section.split("\n").filter((line) => line.startsWith("| `"));
  return rows.map((row) =>
    row
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.replaceAll("`", "").trim()),
  );
}

const addressOf = (sum) => sum.split(" + ").reduce((address, name) => address + header[name], 0);

it("has a header whose every number is the source's", () => {
  const source = new Map();
  for (const [group, members] of Object.entries({ ...layout, ...writerLayout, ...faults, ...wire })) {
    for (const [member, value] of Object.entries(members)) source.set(`RW${group}${member}`.toUpperCase(), value);
  }
  expect(header.RW_MEMORY_HOST).toBe(layout.Memory.Host);
  for (const [name, value] of Object.entries(header)) expect(value, name).toBe(source.get(name.replaceAll("_", "")));
});

it("names only macros that the header has, and states their true values", () => {
  expect(page.match(/RW_\w+/g).filter((name) => !(name in header))).toEqual([]);
  const stated = rowsUnder("Memory").filter((cells) => cells.length === 3);
  expect(stated.length).toBeGreaterThan(0);
  for (const [name, value] of stated) expect(+value, name).toBe(header[name]);
  expect(Math.ceil(header.RW_MEMORY_HOST / 2 ** 20)).toBeLessThanOrEqual(+page.match(/under (\d+) MiB/)[1]);
});

/** Holds the exports of a module, as wasm2wat prints it, to the table under a heading. */
function expectExports(text, heading) {
  const signatures = [...text.matchAll(/\(export "(\w+)" \(func (\d+)\)/g)].map(([, exported, index]) => {
    const line = text.split("\n").find((candidate) => candidate.startsWith(`  (func (;${index};)`));
    return `${exported}(${line.match(/\(param ([^)]+)/)?.[1] ?? ""})${line.match(/\(result (\w+)/)?.[1] ?? ""}`;
  });
  const stated = rowsUnder(heading).map(([call, result]) => call.replace(/\w+: |,/g, "") + result);
  expect(stated.sort()).toEqual(signatures.sort());
}

it.each(["writer-scalar", "writer-simd"])("%s.wasm has the exports that the page gives", async (name) => {
  expectExports(await run(ROOT, "wasm2wat", [`dist/${name}.wasm`]), "The writer's exports");
});

describe.each(MODULES)("%s.wasm", (name) => {
  it("has the imports, exports and signatures that the page gives, and no state of its own", async () => {
    const text = await run(ROOT, "wasm2wat", ["--enable-threads", `dist/${name}.wasm`]);
    expectExports(text, "Exports");
    const limits = `1 ${page.match(/at most (\d+) pages/)[1]}${name.endsWith("shared") ? " shared" : ""}`;
    expect(text.match(/\(import .*/g)).toEqual([`(import "env" "memory" (memory (;0;) ${limits}))`]);
    expect(text).not.toMatch(/\((global|data|start) |\.atomic\./);
  });

  it("needs no feature but those that the page gives", async () => {
    const off = ["mutable-globals", "multi-value", "bulk-memory", "reference-types"];
    if (name.startsWith("scalar")) off.push("simd");
    const flags = [
      ...off.map((feature) => `--disable-${feature}`),
      ...(name.endsWith("shared") ? ["--enable-threads"] : []),
    ];
    expect(await run(ROOT, "wasm-validate", [...flags, `dist/${name}.wasm`])).toBe("");
  });

  it("does not trap when no more than the margin follows an input", () => {
    const pages = header.RW_MEMORY_HOST / header.RW_MEMORY_PAGE + 2;
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: name.endsWith("shared") });
    const module = new WebAssembly.Module(readFileSync(join(ROOT, `dist/${name}.wasm`)));
    const kernel = new WebAssembly.Instance(module, { env: { memory } }).exports;
    const base = kernel.hostBase();
    expect([kernel.abiVersion(), base]).toEqual([header.RW_ABI_VERSION, header.RW_MEMORY_HOST]);
    expect(kernel.usesSimd()).toBe(Number(name.startsWith("simd")));

    const random = seededRandom(16);
    for (let round = 0; round < 2000; round++) {
      const [call, generate] = round % 2 ? [kernel.scanPackets, randomPacket] : [kernel.walkPaths, randomForcesMessage];
      const input = round % 4 < 2 ? generate(random).bytes : damage(generate(random).bytes, random);
      const at = memory.buffer.byteLength - header.RW_MEMORY_MARGIN - input.length;
      new Uint8Array(memory.buffer).set(input, at);
      new Uint32Array(memory.buffer, base).set([0, input.length]);
      expect(call(at, input.length, base, base + 4, 1)).toBe(1);
      if (call === kernel.scanPackets) kernel.addressTimes(1, 1, 0);
    }
  });
});

it.each([
  ["scanPackets", randomPacket],
  ["walkPaths", randomForcesMessage],
])("gives the type and address of every column that %s fills", (method, generate) => {
  const random = seededRandom(1);
  const batch = Array.from({ length: 400 }, (_, at) => (at % 9 ? generate(random).bytes : Uint8Array.of(0xff)));
  const rows = [...rowsUnder(`After \`${method}\``), ...rowsUnder("After either")];
  expect.hasAssertions();
  for (const chunk of createCodec()[method](batch)) {
    const tables = [...Object.keys(chunk), "timeErrors"].filter((table) => chunk[table]?.count !== undefined);
    const columns = tables.flatMap((table) => Object.keys(chunk[table]).map((column) => `${table}.${column}`));
    expect(rows.map(([name]) => name).sort()).toEqual([...columns, ...(chunk.ids ? ["ids"] : [])].sort());
    for (const [name, type, sum] of rows.filter(([, type]) => type)) {
      const value = name.split(".").reduce((object, key) => object[key], chunk);
      const stated = new TYPES[type](chunk.bytes.buffer, addressOf(sum), 1);
      if (typeof value === "number") expect(stated[0], name).toBe(value);
      else expect([name, stated.constructor, stated.byteOffset]).toEqual([name, value.constructor, value.byteOffset]);
    }
  }
});
