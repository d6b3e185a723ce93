// What the inspector's suites share: the built page in a browser, and the ways to drive it and to read it.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { launchBrowser, onPageError } from "./browser.js";

export const FILES = ["", "style.css", "icon.svg", "main.js", "worker.js"];
export const [line4, forces, useCases] = ["line4.pcap", "forces.pcap", "use-cases.xml"].map((name) =>
  readFileSync(`examples/${name}`),
);

let server: ChildProcess;
let browser: Browser;
export let page: Page;
export let url = "";
let visited = "";
const mishaps = [];

/** Starts the server and the browser for the suite that calls it. */
export function useInspector() {
  beforeAll(async () => {
    server = spawn(process.execPath, ["dist/cli.js", "inspect", "0"]);
    [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(await once(server.stdout, "data"));
    browser = await launchBrowser();
    page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"] });
    page.setDefaultTimeout(30_000);
    onPageError(page, (error) => mishaps.push(error.message));
    page.context().on("request", (request) => {
      const own =
        [...FILES, "capture"].some((name) => request.url() === visited + name) || request.url().startsWith("blob:");
      if (!own || request.method() !== "GET") mishaps.push(`${request.method()} ${request.url()}`);
    });
  });

  afterAll(async () => {
    server?.kill();
    await browser?.close();
  });

  // In every test the page must throw nothing, and ask for nothing but its own files.
  afterEach(() => expect(mishaps.splice(0)).toEqual([]));
}

export async function visit(address = url, viewport = { width: 1200, height: 860 }) {
  visited = address;
  await page.setViewportSize(viewport);
  await page.goto(address);
  await textOf("#backend").toContain("kernel");
}

export const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 20 });
export const textOf = (selector) => soon(async () => (await page.locator(selector).allTextContents()).join("|"));
export const button = (name) => page.getByRole("button", { name }).filter({ visible: true });
export const SELECTED_FRAME = "#list [aria-selected=true] .frame";

export async function press(...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

export function drop(files) {
  const encoded = Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]);
  return page.evaluate((files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([Uint8Array.fromBase64(text)], name));
    for (const type of ["dragover", "drop"]) {
      document.body.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
    }
  }, encoded);
}
