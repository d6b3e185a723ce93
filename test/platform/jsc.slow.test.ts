// The package in JavaScriptCore, the engine of Safari. Debian has its shell in libjavascriptcoregtk-4.0-bin.

import { rmSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { requireEngine } from "../../bench/engines/programs.js";
import { assertReport } from "./expected.mjs";
import { builtProject, nodeReport, run } from "./project.mjs";

it("runs all three backends, from the embedded modules and from the .wasm files", async () => {
  const folder = await builtProject();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const [output, reference] = await Promise.all([
    run(folder, requireEngine("jsc"), ["-m", "jsc.mjs"]),
    nodeReport(folder),
  ]);
  const reports = JSON.parse(output);
  expect(reports).toHaveLength(2);
  for (const report of reports) assertReport(report, reference);
});
