// Serves the built page on the loopback address: `npm run inspector -- [PORT]`. It knows the page's files by name
// and reads no other, and it takes no request but GET and HEAD.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

const HOST = "127.0.0.1";
const USUAL_PORT = 5444;
const TYPES = new Map([
  ["index.html", "text/html"],
  ["style.css", "text/css"],
  ["icon.svg", "image/svg+xml"],
  ["main.js", "text/javascript"],
  ["worker.js", "text/javascript"],
]);

/** The page carries its own policy. This adds what a <meta> element cannot say. */
const HEADERS = {
  "Content-Security-Policy": "frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-cache",
};

function fail(message: string): never {
  console.error(`inspector: ${message}`);
  process.exit(2);
}

const given = process.argv.slice(2).join(" ");
const asked = /^(?:--port[ =])?(\d{1,5})$/.exec(given)?.[1];
if (given !== "" && !(Number(asked) <= 0xffff))
  fail("usage: npm run inspector -- [PORT], from 0 (any free one) to 65535");

const server = createServer(async ({ method, url = "/" }, response) => {
  if (method !== "GET" && method !== "HEAD") return response.writeHead(405, { Allow: "GET, HEAD" }).end();
  const name = url.split("?")[0].slice(1) || "index.html";
  const type = TYPES.get(name);
  const body =
    type && (await readFile(new URL(`../bindings/inspector/${name}`, import.meta.url)).catch(() => undefined));
  if (!body) return response.writeHead(404).end();
  return response.writeHead(200, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(body);
});

server.on("listening", () => {
  console.log(`The inspector is at http://${HOST}:${(server.address() as AddressInfo).port}/ (Ctrl+C stops it)`);
});
server.on("error", (error: NodeJS.ErrnoException) => {
  if (asked === undefined && error.code === "EADDRINUSE") server.listen(0, HOST);
  else fail(error.message);
});
server.listen(Number(asked ?? USUAL_PORT), HOST);
