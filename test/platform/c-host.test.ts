// The C host, built by its Makefile with wasm2c and gcc, against Node and against totals that were counted apart.

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createCodec } from "routewire";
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
