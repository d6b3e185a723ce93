// The inspector's server. It listens on the loopback address, knows the page's files and the one capture by name and
// reads no other, and takes no request but GET and HEAD.

import { once } from "node:events";
import { open, readFile } from "node:fs/promises";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { pipeline } from "node:stream";

/** The capture that the page opens: a file's path, or its octets. */
export interface Served {
  name: string;
  content: string | Uint8Array;
}

export const LOOPBACK = "127.0.0.1";
const USUAL_PORT = 5444;
/** A site that points its own name at this machine still sends that name. The port may be a tunnel's. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d{1,5})?$/i;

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
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

/** Tells the page of the capture, and lets it make that one request. */
function withCapture(page: string, host: string, { name }: Served): string {
  return page
    .replace("connect-src 'none'", `connect-src http://${host}/capture`)
    .replace("<body>", `<body data-capture="${encodeURIComponent(name)}">`);
}

async function sendCapture({ content }: Served, response: ServerResponse): Promise<void> {
  const file = typeof content === "string" ? await open(content) : undefined;
  response.writeHead(200, { ...HEADERS, "Content-Type": "application/octet-stream" });
  // A page that goes away meanwhile needs no answer.
  if (file) pipeline(file.createReadStream(), response, () => {});
  else response.end(content);
}

async function answer(
  folder: URL,
  capture: Served | undefined,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<unknown> {
  const { method, url = "/", headers } = request;
  const { host = "" } = headers;
  if (!OWN_HOST.test(host))
    return response.writeHead(403).end(`This server answers only to ${LOOPBACK} and localhost.\n`);
  if (method !== "GET" && method !== "HEAD") return response.writeHead(405, { Allow: "GET, HEAD" }).end();
  const name = url.split("?")[0].slice(1) || "index.html";
  if (capture && name === "capture") return sendCapture(capture, response);
  const type = TYPES.get(name);
  if (type === undefined) return response.writeHead(404).end();
  const text = await readFile(new URL(name, folder), "utf8");
  response.writeHead(200, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` });
  return response.end(capture && name === "index.html" ? withCapture(text, host, capture) : text);
}

/** Serves the page in `folder` until the process ends or `signal` aborts. With no port, it takes the usual one or any. */
export async function serveInspector(
  folder: URL,
  capture: Served | undefined,
  port: number | undefined,
  signal: AbortSignal | undefined,
): Promise<Server> {
  // Loading this takes time that every other subcommand would pay.
  const { createServer } = await import("node:http");
  const server = createServer((request, response) => {
    answer(folder, capture, request, response).catch(() => response.writeHead(404).end());
  });
  const listen = (port: number): Promise<unknown> => once(server.listen({ port, host: LOOPBACK, signal }), "listening");
  await (port === undefined ? listen(USUAL_PORT).catch(() => listen(0)) : listen(port));
  return server;
}
