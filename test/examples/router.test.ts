import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";

const MAIN = fileURLToPath(new URL("../../build/examples/router/main.js", import.meta.url));

// A machine that stalls may add expiries and repeat a discovery. It cannot remove any of these lines or reorder them.
test("the example routers find each other, flood a notice, expire a neighbour and end", async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [MAIN], { timeout: 100_000 });
  const events = stdout
    .trimEnd()
    .split("\n")
    .map((line) => line.replace(/^[\d.]+ s +/, "").replaceAll("192.0.2.", "R"));
  const distinct = (word) => [...new Set(events.filter((event) => event.includes(word)))].sort();
  const pairs = ["12", "21", "23", "32", "34", "43"];

  expect(stderr).toBe("");
  expect(distinct("hears")).toEqual(pairs.map(([a, b]) => `R${a} hears R${b}: a HELLO every 0.25 s, valid for 0.75 s`));
  expect(distinct("symmetric")).toEqual(pairs.map(([a, b]) => `R${a} has a symmetric link to R${b}`));
  expect(events.filter((event) => /notice|stops|ignores|discards/.test(event))).toEqual([
    "R1 floods notice 1",
    "R2 gets notice 1 of R1 at hop 1: valid for 60 s",
    "R3 gets notice 1 of R1 at hop 2: valid for 120 s",
    "R4 gets notice 1 of R1 at hop 3: valid for 240 s",
    "R4 stops",
  ]);
  expect(events.lastIndexOf("R3 expires R4")).toBeGreaterThan(events.indexOf("R4 stops"));
});
