// What is in the built files, and what a user's bundler makes of them.

import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as builtLfb from "routewire/lfb";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { scalarWriter, simdWriter } from "../../bindings/kernel/wasm/binaries.generated.js";
import * as sourceLfb from "../../bindings/lfb/index.js";
import { builtProject, bundle, ENTRIES, ROOT, run } from "./project.mjs";

/** The version after "\0asm" as the build spells it, the making of a module, and a name in the loader. */
const WASM_SIGNS = ["{>{8$###", "WebAssembly", "__setArgumentsLength"];

let folder: string;

beforeAll(async () => {
  folder = await builtProject();
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

const distFile = (name) => join(folder, "node_modules/routewire/dist", name);

async function minified(contents) {
  const { outputFiles } = await bundle({ stdin: { contents, resolveDir: folder }, minify: true, write: false });
  return outputFiles[0].text;
}

/** The text of a built file, and of every chunk that it loads. Nothing but chunks may be loaded. */
function withChunks(name, texts = new Map()) {
  const text = readFileSync(distFile(name), "utf8");
  texts.set(name, text);
  for (const [, path] of text.matchAll(/(?:^import |^(?:import .*|export .*|}) from |\brequire\()["']([^"']+)["']/gm)) {
    expect(path).toMatch(/^\.\/chunk-/);
    if (!texts.has(path)) withChunks(path, texts);
  }
  return [...texts.values()].join("\n");
}

describe("a user's bundle", () => {
  it.each([
    [`export * from "routewire/time"`, 2000],
    [`export { createCodec } from "routewire"`, 32_000],
  ])("of `%s` is under %i octets, gzipped", async (contents, limit) => {
    expect(gzipSync(await minified(contents)).length).toBeLessThan(limit);
  });

  it.each([
    ["routewire", "DecodeError"],
    ["routewire/js", "DecodeError"],
    ["routewire/time", "decodeTime"],
    ["routewire/manet", "MessageType"],
    ["routewire/olsr", "decodeMetric"],
    ["routewire/jitter", "jitterLimits"],
    ["routewire/forces", "Ack"],
    ["routewire/lfb", "LibraryError"],
    ["routewire/capture", "CaptureError"],
  ])("leaves out the rest of %s when only %s is used", async (specifier, name) => {
    expect((await minified(`export { ${name} } from "${specifier}"`)).length).toBeLessThan(2000);
  });
});

describe("a program that only reads", () => {
  const READERS = `export { createCodec } from "routewire";
    export { createCodec as createJsCodec } from "routewire/js";
    export { decodePacket } from "routewire/manet";
    export { readHello, readTc } from "routewire/olsr";
    export { decodeMessage } from "routewire/forces";`;
  /** A module's export, a message of the bindings, the TypeScript packer's hash, and a piece of each module. */
  const writerSigns = () => [
    "writePackets",
    "may wait for a flush",
    String(0x2c1b3c6d),
    ...[simdWriter, scalarWriter].map(({ text }) => text.slice(-4000).match(/[^"'`\\$]{60}/)[0]),
  ];

  it("bundles no part of the writer, which createWriter brings", async () => {
    const [reading, writing] = await Promise.all([READERS, `export { createWriter } from "routewire"`].map(minified));
    expect(writerSigns().filter((sign) => reading.includes(sign))).toEqual([]);
    expect(writerSigns().filter((sign) => writing.includes(sign))).toEqual(writerSigns());
  });
});

it("bundles the standard LFB libraries only for a program that asks for them", async () => {
  const others = Object.keys(builtLfb).filter((name) => name !== "standardLibrary");
  const signs = /IPv4UcastLPM|MACInStatsType|HotStandby/g;
  expect((await minified(`export { ${others} } from "routewire/lfb"`)).match(signs)).toBeNull();
  expect(new Set((await minified(`export { standardLibrary } from "routewire/lfb"`)).match(signs)).size).toBe(3);
});

describe.each(["js", "cjs"])("the .%s files", (extension) => {
  it("have WASM and the loader in `routewire` alone", () => {
    for (const { name } of ENTRIES) {
      const text = withChunks(`${name}.${extension}`);
      expect([name, WASM_SIGNS.filter((sign) => text.includes(sign))]).toEqual([
        name,
        name === "index" ? WASM_SIGNS : [],
      ]);
    }
  });

  it("have the const enums inlined, and none left as an object", () => {
    for (const { name } of ENTRIES) {
      expect(
        withChunks(`${name}.${extension}`).match(/^\/\/ assembly\/.*|\w+\[\w+\.\w+ = [^\]]+\] = ["']\w+/gm),
      ).toBeNull();
    }
  });

  it.each(ENTRIES)("run nothing when $specifier is loaded", async ({ name }) => {
    const touched = await run(folder, process.execPath, ["import-effects.mjs", distFile(`${name}.${extension}`)]);
    expect(JSON.parse(touched)).toEqual([]);
  });
});

// The build compiles parse-xml from its TypeScript, while the unit tests run its published JavaScript.
it("reads XML as the source does", () => {
  const xml = readFileSync(join(ROOT, "examples/use-cases.xml"), "utf8");
  expect(builtLfb.parseLibrary(xml)).toEqual(sourceLfb.parseLibrary(xml));
  const [built, source] = [builtLfb, sourceLfb].map(({ parseLibrary }) => {
    try {
      return parseLibrary(xml.replace("</name>", "</eman>"));
    } catch (error) {
      return { ...error, message: error.message };
    }
  });
  expect(built).toEqual(source);
  expect(built.name).toBe("LibraryError");
});
