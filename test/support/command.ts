import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable, Writable } from "node:stream";
import { onTestFinished } from "vitest";
import { main } from "../../bindings/cli/main.js";

function collector(isTTY) {
  const chunks = [];
  const write = (chunk, _, done) => {
    chunks.push(Buffer.from(chunk));
    done();
  };
  return Object.assign(new Writable({ write }), { isTTY, bytes: () => Buffer.concat(chunks) });
}

/** Runs the command in this process. `terminals` names the streams that are terminals. */
export async function routewire(args, { input = "", env = {}, terminals = [], ...streams } = {}) {
  const [stdout, stderr] = ["stdout", "stderr"].map((name) => collector(terminals.includes(name)));
  const status = await main(args, { stdin: Readable.from([Buffer.from(input)]), stdout, stderr, env, ...streams });
  return { status, bytes: stdout.bytes(), out: `${stdout.bytes()}`, err: `${stderr.bytes()}` };
}

/** A file that is removed when the test ends. */
export function temporaryFile(name, content) {
  const folder = mkdtempSync(join(tmpdir(), "routewire-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
