// Node on a machine that cannot run the SIMD module, or any module.

import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { assertReport } from "./expected.mjs";
import { builtProject, nodeReport, run } from "./project.mjs";

let folder: string;
let reference: object;

beforeAll(async () => {
  folder = await builtProject();
  reference = await nodeReport(folder);
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

it("takes SIMD, and gives no reason, where nothing is in the way", () => {
  assertReport(reference, reference);
});

it.runIf(process.arch === "x64").concurrent("takes the scalar module on a CPU without SSE4.1", async () => {
  const report = await nodeReport(folder, ["--no-enable-sse4-1"]);
  assertReport(report, reference, { plain: ["scalar", "js"] });
  expect(report.auto.reason).toMatch(/^the simd module cannot load: .*SIMD/i);
});

it.concurrent("takes JavaScript under --jitless", async () => {
  const report = await nodeReport(folder, ["--jitless"]);
  assertReport(report, reference, { plain: ["js"] });
  expect(report.auto.reason).toContain("this runtime has no WebAssembly");
});

// V8 reserves 10 GiB for each WASM memory. 4 GiB leaves room for Node itself.
it.runIf(process.platform === "linux").concurrent("takes JavaScript under a tight ulimit -v", async () => {
  const script = `ulimit -v ${4 << 20} && exec "$0" report.mjs`;
  const report = JSON.parse(await run(folder, "sh", ["-c", script, process.execPath]));
  assertReport(report, reference, { plain: ["js"] });
  expect(report.auto.reason).toMatch(/cannot load: .*memory/i);
});
