import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, it } from "vitest";
import { writePcap } from "../../bindings/capture/index.js";
import { LINE4 } from "../platform/expected.mjs";
import { corpusJson, corpusPath, noCorpus } from "../support/corpus.js";

const MAIN = fileURLToPath(new URL("../../build/examples/threads/main.js", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "routewire-"));

afterAll(() => rmSync(folder, { recursive: true }));

/** Runs the example, and reads its lines of totals by their labels. */
function threads(...args) {
  const result = spawnSync(process.execPath, [MAIN, ...args], { cwd: folder, encoding: "utf8", timeout: 100_000 });
  const totals = {};
  for (const [, label, fields] of result.stdout.matchAll(/^(.+?) +(packets=.*)$/gm)) {
    totals[label] = Object.fromEntries([...fields.matchAll(/(\w+)=(\d+)/g)].map(([, name, value]) => [name, +value]));
  }
  return { ...result, totals };
}

function write(bytes) {
  writeFileSync(join(folder, "input"), bytes);
  return "input";
}

it.each([
  [2, []],
  [1, ["--workers", "1"]],
  [3, ["--workers", "3"]],
])("spreads the sample over %i workers, with the results of one thread", (workers, args) => {
  const { status, stderr, totals } = threads(...args);
  const { together, "one thread": alone, ...parts } = totals;
  expect([status, stderr, together, alone]).toEqual([0, "", LINE4, LINE4]);
  expect(Object.values(parts).map((part) => part.packets > 0)).toEqual(Array(workers).fill(true));
});

it("hands a slot over when its octets run out, and counts malformed packets", () => {
  // One message of type 7 with one TLV of type 9, whose value is 60,000 octets of 0x01; and a packet of version 1.
  const large = Uint8Array.from([0, 7, 3, 0xea, 0x6a, 0xea, 0x64, 9, 0x18, 0xea, 0x60, ...Array(60_000).fill(1)]);
  const packets = [...Array(30).fill(large), Uint8Array.of(0x10)];
  const { status, totals } = threads(write(writePcap(packets.map((bytes) => ({ protocol: "manet", bytes })))));
  expect(status).toBe(0);
  expect(totals.together).toMatchObject({ packets: 31, messages: 30, errors: 1, checksum: 30 * (7 + 9 + 60_000 + 1) });
});

it("ends on a capture with no packets", () => {
  const { status, totals } = threads(write(writePcap([])));
  expect([status, totals.together.packets]).toEqual([0, 0]);
});

it("reports a capture that is cut short, after the rest", () => {
  const sample = readFileSync(new URL("../../examples/line4.pcap", import.meta.url));
  const { status, stderr, totals } = threads(write(sample.subarray(0, -1)));
  expect([status, totals.together.packets]).toEqual([1, LINE4.packets - 1]);
  expect(stderr).toContain(`frame ${LINE4.packets}`);
});

it.each([
  [["missing.pcap"], "ENOENT"],
  [["--workers", "0"], "--workers"],
  [["a", "b"], "one capture"],
])("refuses %j", (args, reason) => {
  const { status, stdout, stderr } = threads(...args);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(reason);
});

it.skipIf(noCorpus)("gives the corpus's totals", () => {
  for (const [name, expected] of Object.entries(corpusJson("manet/expected.json"))) {
    expect(threads(corpusPath(`manet/${name}`)).totals.together).toEqual({ ...expected, errors: 0 });
  }
});
