// The backends' race in Chromium, in Firefox and in JavaScriptCore's shell. A browser gets no driver, since a debugger
// changes what an engine compiles: its page posts the outcome back.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { build, type Plugin } from "esbuild";
import { mediansOf, ratioOf } from "../race.js";
import type { Setting } from "../traffic.js";
import type { Job, Outcome } from "./page.js";
import { adviceFor, CHROMIUM_FLAGS, type Engine, FIREFOX_PREFERENCES, findEngine } from "./programs.js";

const PATIENCE = 300_000;

/** The page borrows functions from the other groups' files. What only the rest of those import is left out. */
const withoutNode: Plugin = {
  name: "without-node",
  setup: (bundler) =>
    bundler.onResolve({ filter: /^(node:|tinybench$)/ }, () => ({ external: true, sideEffects: false })),
};

/** One script, with the inputs in it, that hands its outcome as JSON to the function `deliver`. */
async function scriptFor({ manet, forces, effort }: Setting, deliver: string): Promise<string> {
  const job: Job = {
    effort,
    manet: manet.map(({ bytes }) => [...bytes]),
    forces: forces.map(({ bytes }) => [...bytes]),
  };
  const contents = `import { runJob } from "./bench/engines/page.ts";
    runJob(JSON.parse(${JSON.stringify(JSON.stringify(job))})).then(JSON.stringify).then(${deliver});`;
  const options = { bundle: true, format: "esm", target: "es2022", write: false, logLevel: "error" } as const;
  // With no tsconfig, the package's name leads to the built files.
  const stdin = { contents, resolveDir: "." };
  return (await build({ ...options, stdin, tsconfigRaw: {}, plugins: [withoutNode] })).outputFiles[0].text;
}

function browserArguments(engine: Engine, profile: string): string[] {
  if (engine === "chromium") {
    // Chromium will not start as root with its sandbox on.
    const sandbox = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
    return ["--headless", ...CHROMIUM_FLAGS, ...sandbox, `--user-data-dir=${profile}`];
  }
  const lines = Object.entries(FIREFOX_PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, "user.js"), lines.join(""));
  return ["--headless", "--no-remote", "--profile", profile];
}

async function runInBrowser(engine: Engine, program: string, setting: Setting): Promise<string> {
  const script = await scriptFor(setting, `(body) => fetch("/", { method: "POST", body })`);
  const server = createServer(async (request, response) => {
    if (request.method === "POST") server.emit("outcome", await text(request));
    const isScript = request.url === "/page.js";
    // Isolation gives the page a finer clock.
    response.writeHead(200, {
      "Content-Type": isScript ? "text/javascript" : "text/html",
      "Cross-Origin-Opener-Policy": "same-origin",
      "Cross-Origin-Embedder-Policy": "require-corp",
    });
    response.end(isScript ? script : `<!doctype html><script type="module" src="/page.js"></script>`);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const profile = mkdtempSync(join(setting.scratch, engine));
  const browser = spawn(program, [...browserArguments(engine, profile), url], { stdio: "ignore", timeout: PATIENCE });
  const ended = once(browser, "exit");
  const [outcome] = await Promise.race([once(server, "outcome"), ended]).finally(() => {
    browser.kill();
    server.close().closeAllConnections();
  });
  await ended;
  if (typeof outcome !== "string") throw new Error(`${engine} ended before its page had finished`);
  return outcome;
}

async function runInShell(program: string, setting: Setting): Promise<string> {
  const file = join(setting.scratch, "engine.js");
  writeFileSync(file, await scriptFor(setting, "print"));
  return execFileSync(program, ["-m", file], { encoding: "utf8", timeout: PATIENCE });
}

/** The group of benchmarks for one engine. */
export function benchEngine(engine: Engine): (setting: Setting) => Promise<void> {
  return async (setting) => {
    const { notes, ratios, figures } = setting.results;
    const program = findEngine(engine);
    if (program === undefined) {
      notes.push(`not measured: ${adviceFor(engine)}`);
      return;
    }
    const json = await (engine === "jsc" ? runInShell(program, setting) : runInBrowser(engine, program, setting));
    const outcome: Outcome = JSON.parse(json);
    if ("error" in outcome) throw new Error(`${engine}: ${outcome.error}`);
    // The shell has no flag that prints its version.
    if (engine !== "jsc") notes.push(execFileSync(program, ["--version"], { encoding: "utf8", stdio: "pipe" }).trim());
    for (const [name, laps] of Object.entries(outcome.laps)) {
      ratios.push({ name, against: `the fallback, in ${engine}`, ...ratioOf(laps.js, laps.simd) });
      figures.push({ table: `In ${engine}, ns for each value, packet or message`, name, values: mediansOf(laps) });
    }
  };
}
