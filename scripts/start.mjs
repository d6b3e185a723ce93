// `npm start`: a first look at the command, on the sample capture.

import { spawnSync } from "node:child_process";

const SAMPLE = "examples/line4.pcap";

for (const args of [
  ["report", SAMPLE],
  ["decode", SAMPLE, "--filter", "frame:2"],
]) {
  console.log(`$ routewire ${args.join(" ")}`);
  const { status } = spawnSync(process.execPath, ["dist/cli.js", ...args], { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
  console.log();
}

console.log(`To try next (in this checkout, "routewire" is "node dist/cli.js"):
  routewire decode ${SAMPLE} --filter from:198.51.100.1 --brief
  routewire report examples/forces.pcap
  routewire inspect ${SAMPLE}
  routewire --help`);
