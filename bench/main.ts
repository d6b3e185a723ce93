// `npm run bench`. docs/performance.md has the method and the current figures.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Command, Option } from "commander";
import { benchC } from "./c-library.js";
import { drawChart } from "./chart.js";
import { benchCommand, benchMemory, benchStart } from "./command.js";
import { benchElement } from "./element.js";
import { benchEngine } from "./engines/group.js";
import { benchGrowth } from "./growth.js";
import { benchObjects } from "./objects.js";
import { benchScan, benchWalk } from "./packets.js";
import { benchPacking } from "./packing.js";
import { benchQuestions } from "./questions.js";
import type { Results } from "./race.js";
import { report } from "./report.js";
import { benchSizes } from "./sizes.js";
import { benchTables } from "./tables.js";
import { benchThreads } from "./threads.js";
import { benchTimes } from "./times.js";
import { readTraffic, type Setting } from "./traffic.js";
import { benchForwarding, benchWriterGrowth, benchWriting } from "./writing.js";

const GROUPS: Record<string, (setting: Setting) => void | Promise<void>> = {
  times: benchTimes,
  scan: benchScan,
  write: benchWriting,
  forward: benchForwarding,
  split: benchWriterGrowth,
  walk: benchWalk,
  tables: benchTables,
  c: benchC,
  threads: benchThreads,
  objects: benchObjects,
  packing: benchPacking,
  element: benchElement,
  growth: benchGrowth,
  start: benchStart,
  sizes: benchSizes,
  command: benchCommand,
  questions: benchQuestions,
  memory: benchMemory,
  chromium: benchEngine("chromium"),
  firefox: benchEngine("firefox"),
  jsc: benchEngine("jsc"),
};

const program = new Command("npm run bench --")
  .argument("[capture...]", "captures to run on, in place of the samples")
  .addOption(new Option("--only <group...>", "run just these groups").choices(Object.keys(GROUPS)))
  .option("--peer <command>", "an outside RFC 5444 reader to race against")
  .option("--peer-writer <command>", "an outside RFC 5444 writer to race against")
  .option("--baseline <folder>", "another build of routewire to race against")
  .option("--quick", "one short round on small inputs, to see that everything runs")
  .option("--json <file>", "write the results as JSON too")
  .option("--svg <file>", "draw the kernels' ratios")
  .parse();
const {
  only,
  peer,
  peerWriter,
  baseline,
  quick = false,
  json,
  svg,
} = program.opts<{
  only?: string[];
  peer?: string;
  peerWriter?: string;
  baseline?: string;
  quick?: boolean;
  json?: string;
  svg?: string;
}>();

/** npm runs a script in the package's folder, but the user's paths are from where they stood. */
const userPath = (path: string): string => resolve(process.env.INIT_CWD ?? ".", path);

const results: Results = {
  ratios: [],
  figures: [],
  notes: [`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}`],
};
const traffic = readTraffic(program.args.map(userPath), results.notes);
const effort = quick ? { rounds: 1, milliseconds: 10 } : { rounds: 9, milliseconds: 50 };
const scratch = mkdtempSync(join(tmpdir(), "routewire-bench-"));
try {
  for (const name of only ?? Object.keys(GROUPS)) {
    console.error(`Measuring ${name}...`);
    await GROUPS[name]({
      ...traffic,
      effort,
      quick,
      peer,
      peerWriter,
      baseline: baseline && userPath(baseline),
      scratch,
      results,
    });
  }
} finally {
  rmSync(scratch, { recursive: true });
}
process.stdout.write(report(results));
if (json !== undefined) writeFileSync(userPath(json), `${JSON.stringify(results, undefined, 2)}\n`);
if (svg !== undefined) writeFileSync(userPath(svg), drawChart(results));
