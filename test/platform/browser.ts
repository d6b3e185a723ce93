// What the suites that need a browser share: the browser, and a folder served on the loopback address.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { chromium, firefox } from "playwright-core";
import { CHROMIUM_FLAGS, FIREFOX_PREFERENCES, requireEngine } from "../../bench/engines/programs.js";

const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** The response headers that give a page SharedArrayBuffer. */
export const ISOLATED = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

/** The suites run in Chromium, unless firefox.slow.test.ts has asked for Firefox. */
export const isFirefox = () => process.env.ROUTEWIRE_BROWSER === "firefox";

/** A headless browser with a new, empty profile. The caller closes it. */
export function launchBrowser() {
  if (!isFirefox()) return chromium.launch({ executablePath: requireEngine("chromium"), args: CHROMIUM_FLAGS });
  // This channel drives a stock Firefox over WebDriver BiDi. Playwright 1.66 sends a command that Firefox 153 lacks.
  const executablePath = requireEngine("firefox");
  // It ignores emulateMedia, so the system's theme is made dark here.
  const firefoxUserPrefs = { ...FIREFOX_PREFERENCES, "layout.css.prefers-color-scheme.content-override": 0 };
  return firefox.launch({ channel: "moz-firefox", executablePath, firefoxUserPrefs });
}

/** Calls `listener` with each error that a page throws. Firefox reports what a CSP blocks in the same way. */
export function onPageError(page, listener) {
  page.on("pageerror", (error) => error.name === "Content-Security-Policy" || listener(error));
}

/** Serves `folder` on a free port of 127.0.0.1, with `headers` on each response. `url` ends in a slash. */
export async function serveFolder(folder, headers = {}) {
  const server = createServer(async (request, response) => {
    // The URL parser resolves every "..", and nothing is decoded afterwards, so the path stays in the folder.
    const path = new URL(request.url, "http://127.0.0.1").pathname.replace(/\/$/, "/index.html");
    const body = await readFile(join(folder, path)).catch(() => undefined);
    const type = TYPES[extname(path)] ?? "application/octet-stream";
    response.writeHead(body ? 200 : 404, { "Content-Type": type, ...headers }).end(body);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    close: () => new Promise((closed) => server.close(closed).closeAllConnections()),
  };
}
