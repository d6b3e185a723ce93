// The whole command against tshark and tcpdump, its peak memory, and the time to start. Output is thrown away.

import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { type Contender, checkEqual, mediansOf, nanosecondsOf, race, ratioOf } from "./race.js";
import { type Setting, writeCapture } from "./traffic.js";

export const COMMAND = "dist/cli.js";

/** Makes a process write its peak memory in kB to descriptor 3. On Linux, getrusage would count its parent's too. */
const REPORT_PEAK = `import fs from "node:fs";
process.on("exit", () => {
  const status = fs.existsSync("/proc/self/status") ? fs.readFileSync("/proc/self/status", "utf8") : "";
  fs.writeSync(3, /VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? String(process.resourceUsage().maxRSS));
});`;
export const PEAK_HOOK = `--import=data:text/javascript,${encodeURIComponent(REPORT_PEAK)}`;

/** Runs a program to its end, and gives what it wrote to standard error and to descriptor 3. */
export function run(program: string, args: readonly string[]): { notes: string; extra: string } {
  const { status, output } = spawnSync(program, args, {
    stdio: ["ignore", "ignore", "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (status !== 0 && !(status === 1 && program === process.execPath))
    throw new Error(`${program} failed: ${output[2]}`);
  return { notes: output[2] ?? "", extra: output[3] ?? "" };
}

export function timed(program: string, args: readonly string[]): Contender {
  return { measure: () => nanosecondsOf(() => run(program, args), 0) };
}

export function benchCommand({ manet, forces, effort, quick, scratch, results }: Setting): void {
  const path = join(scratch, "race.pcap");
  const races = [
    {
      datagrams: manet,
      count: 50_000,
      what: "MANET packets",
      ours: ["decode", "--json"],
      peer: ["tshark", "-T", "json"],
      target: 20,
      rounds: 3,
    },
    {
      datagrams: forces,
      count: 100_000,
      what: "ForCES messages",
      ours: ["decode"],
      peer: ["tcpdump", "-nn", "-vvv"],
      target: 1,
      rounds: 7,
    },
  ];
  for (const { datagrams, what, ours, peer, target, rounds, ...size } of races) {
    const count = quick ? 500 : size.count;
    writeCapture(path, datagrams, { count });
    const args = [COMMAND, ...ours, path];
    checkEqual(what, [/; (\d+) datagrams through/.exec(run(process.execPath, args).notes)?.[1], count]);
    const present = spawnSync(peer[0], ["--version"]).status === 0;
    const contenders = {
      routewire: timed(process.execPath, args),
      ...(present && { peer: timed(peer[0], [...peer.slice(1), "-r", path]) }),
    };
    const laps = race(contenders, 1, { ...effort, rounds: Math.min(effort.rounds, rounds) });
    const name = `${ours.join(" ")}, ${count.toLocaleString("en")} ${what}`;
    results.figures.push({ table: "The whole command, seconds", name, values: mediansOf(laps, 1e9) });
    if (present) results.ratios.push({ name, against: peer.join(" "), target, ...ratioOf(laps.peer, laps.routewire) });
    else results.notes.push(`not measured: ${peer[0]} is not installed`);
  }
}

export function benchMemory({ manet, forces, quick, scratch, results }: Setting): void {
  const path = join(scratch, "large.pcap");
  for (const [what, datagrams] of Object.entries({ MANET: manet, ForCES: forces })) {
    for (const megabytes of quick ? [1] : [20, 200]) {
      writeCapture(path, datagrams, { octets: megabytes * 1e6 });
      for (const flags of [[], ["--json"]]) {
        let peak = 0;
        const time = nanosecondsOf(() => {
          peak = Number(run(process.execPath, [PEAK_HOOK, COMMAND, "decode", ...flags, path]).extra);
        }, 0);
        const name = `${["decode", ...flags].join(" ")}, ${megabytes} MB of ${what}`;
        results.figures.push({
          table: "Large captures",
          name,
          values: { seconds: time / 1e9, "peak MB": (1024 * peak) / 1e6 },
        });
      }
    }
  }
  rmSync(path);
}

export function benchStart({ effort, results }: Setting): void {
  const start = (backend: string): Contender => {
    const script = `const begun = performance.now();
      (await import("routewire")).createCodec({ backend: "${backend}" }).encodeTimes([6]);
      (await import("node:fs")).writeSync(3, String(performance.now() - begun));`;
    return { measure: () => Number(run(process.execPath, ["--input-type=module", "-e", script]).extra) };
  };
  const values = mediansOf(race({ simd: start("simd"), scalar: start("scalar"), js: start("js") }, 1, effort));
  results.figures.push({ table: "Start-up, ms", name: "import, createCodec and a first call", values });
}
