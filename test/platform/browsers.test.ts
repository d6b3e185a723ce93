import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { ISOLATED, launchBrowser, onPageError, serveFolder } from "./browser.js";
import { assertReport, LINE4 } from "./expected.mjs";
import { builtProject, bundle, nodeReport } from "./project.mjs";

let browser: Browser;
let folder: string;
let reference: object;

beforeAll(async () => {
  folder = await builtProject();
  await bundle({ entryPoints: [join(folder, "app.js")], outfile: join(folder, "bundled.js"), minify: true });
  [browser, reference] = await Promise.all([launchBrowser(), nodeReport(folder)]);
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true, force: true });
});

/** Opens a page with one module script, and resolves to the JSON that it logs and the paths that it asked for. */
async function open(script, headers) {
  const html = `<!doctype html><link rel="icon" href="data:,"><script type="module" src="${script}"></script>`;
  writeFileSync(join(folder, "index.html"), html);
  const [server, page] = await Promise.all([serveFolder(folder, headers), browser.newPage()]);
  const paths = new Set();
  try {
    const logged = await new Promise((resolve, reject) => {
      page.on("request", (request) => paths.add(request.url().replace(server.url, "/")));
      page.on("response", (response) => response.ok() || reject(new Error(`${response.url()} is missing`)));
      onPageError(page, reject);
      page.on("console", (line) => line.type() === "log" && resolve(JSON.parse(line.text())));
      page.goto(server.url).catch(reject);
    });
    return { logged, paths: [...paths].sort() };
  } finally {
    await page.close();
    await server.close();
  }
}

it("runs all three backends from a plain module script, in a page and in a worker", async () => {
  const { page, worker } = (await open("plain.js", ISOLATED)).logged;
  for (const report of [page, worker]) assertReport(report, reference);
});

it("runs them from a minified bundle, which fetches nothing of the package's", async () => {
  const { logged, paths } = await open("bundled.js", ISOLATED);
  for (const report of [logged.page, logged.worker]) assertReport(report, reference);
  expect(paths).toEqual(["/", "/bundled.js", "/line4.pcap"]);
});

it("falls back under a CSP that forbids WASM, and says why", async () => {
  const { page, worker } = (await open("plain.js", { ...ISOLATED, "Content-Security-Policy": "script-src 'self'" }))
    .logged;
  for (const report of [page, worker]) {
    assertReport(report, reference, { plain: ["js"] });
    expect(report.auto.reason).toMatch(/Content Security Policy|blocked by CSP/i);
    expect(report.plain.simd.error).toMatch(/Content Security Policy|blocked by CSP/i);
  }
});

it("needs only 'wasm-unsafe-eval' of a CSP, and without isolation refuses `shared` with the headers' names", async () => {
  const headers = { "Content-Security-Policy": "script-src 'self' 'wasm-unsafe-eval'" };
  const { page, worker } = (await open("plain.js", headers)).logged;
  for (const report of [page, worker]) {
    assertReport(report, reference, { shared: [] });
    for (const { error } of Object.values(report.shared)) {
      expect(error).toMatch(/^TypeError: .*cross-origin isolation.*Opener-Policy.*Embedder-Policy/);
    }
  }
});

it("lets a page write datagrams straight into the memory of a worker's codec", async () => {
  const { logged } = await open("receive.js", ISOLATED);
  expect(logged).toEqual({ backend: "simd", addresses: LINE4.addresses, inPlace: true });
});
