// Runs Node in a child process under caps on its heap, its resident memory and its time. It reads Linux's /proc,
// since getrusage counts what the parent held when it forked.

import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

const REPORT_AT_EXIT = `import { readFileSync, writeSync } from "node:fs";
  process.on("exit", () => writeSync(3, readFileSync("/proc/self/status")));`;

const peakOf = (status: string) => Math.round((Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0) * 1024) / 1e6);

/**
 * `input` is an iterable of chunks, which is fed only as fast as the child reads. Of the output, the ends are kept and
 * the rest is counted; after `hangUpAfter` octets of it, the pipe is closed. `status` names the cap if one was passed.
 */
export async function runCapped(args: string[], input, { megabytes = 220, seconds = 60, hangUpAfter = Infinity } = {}) {
  const began = performance.now();
  const preload = `data:text/javascript,${encodeURIComponent(REPORT_AT_EXIT)}`;
  const child = spawn(process.execPath, [`--max-old-space-size=${megabytes}`, "--import", preload, ...args], {
    cwd: ROOT,
    stdio: ["pipe", "pipe", "pipe", "pipe"],
  });
  const result = { status: undefined, out: "", err: "", octets: 0, peak: 0, seconds: 0 };
  const ending = (text: string, chunk: Buffer) => (text + chunk.subarray(-(1 << 12))).slice(-(1 << 12));
  child.stdout.on("data", (chunk) => {
    result.out = ending(result.out, chunk);
    result.octets += chunk.length;
    if (result.octets > hangUpAfter) child.stdout.destroy();
  });
  child.stderr.on("data", (chunk) => {
    result.err = ending(result.err, chunk);
  });

  function look(status: string): void {
    result.peak = Math.max(result.peak, peakOf(status));
    result.seconds = (performance.now() - began) / 1000;
    if (result.peak > megabytes) result.status ??= `over ${megabytes} MB`;
    if (result.seconds > seconds) result.status ??= `over ${seconds} s`;
    if (result.status !== undefined) child.kill("SIGKILL");
  }
  const watch = setInterval(() => look(readFileSync(`/proc/${child.pid}/status`, "utf8")), 20);
  child.on("exit", () => clearInterval(watch));
  child.stdio[3].on("data", (status) => look(`${status}`));

  // A child that refuses its input stops reading it.
  const fed = pipeline(Readable.from(input, { highWaterMark: 1 }), child.stdin).catch((error) => {
    if (!["EPIPE", "ECONNRESET", "ERR_STREAM_PREMATURE_CLOSE", "ERR_STREAM_DESTROYED"].includes(error.code))
      throw error;
  });
  const status = await new Promise((resolve) => child.on("close", (code, signal) => resolve(code ?? signal)));
  await fed;
  result.status ??= status;
  return result;
}
