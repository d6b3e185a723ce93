// `routewire inspect`: serves the inspector's page, with a capture open.

import { existsSync, statSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { basename } from "node:path";
import type { Command } from "commander";
import { readCaptureStream } from "../capture/index.js";
import { parsePort } from "./captures.js";
import { InputError, openInput, readWhole } from "./input.js";
import type { Io } from "./io.js";
import { expecting } from "./mistaken.js";
import { write } from "./output.js";
import { LOOPBACK, type Served, serveInspector } from "./server.js";

/** A pipe can be read only once, so what comes through it is held. The page shows no more than this either. */
const MOST_PIPED = 512 * 2 ** 20;

/** Reads as far as shows that the file is a capture, so that a mistake is named here and not only in the page. */
async function openCapture(path: string, io: Io): Promise<Served> {
  if (path === "-" || statSync(path, { throwIfNoEntry: false })?.isFile() !== true)
    return { name: path === "-" ? "standard input" : basename(path), content: await readWhole(path, MOST_PIPED, io) };
  const stream = readCaptureStream(expecting("capture", await openInput(path, io)));
  try {
    for await (const _ of stream) if (stream.summary.frames > 0) break;
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(path, error);
  }
  return { name: basename(path), content: path };
}

export function addInspectCommand(program: Command, io: Io): void {
  program
    .command("inspect")
    .description("serve the inspector, a web page for captures, to this machine alone")
    .argument("[file]", "the capture to open; - for standard input; a number that names no file is the port")
    .option("--port <port>", "this port or none; 0 takes any free one (default: 5444, or else any free one)", parsePort)
    .action(async (path: string | undefined, flags: { port?: number }) => {
      // This is how `npm run inspector -- PORT` arrives.
      const isPort = path !== undefined && flags.port === undefined && /^\d+$/.test(path) && !existsSync(path);
      if (isPort && Number(path) > 0xffff)
        throw new RangeError(`${path} is no file, and a port is a number up to 65535`);
      const port = isPort ? Number(path) : flags.port;
      const capture = path === undefined || isPort ? undefined : await openCapture(path, io);
      const server = await serveInspector(new URL("inspector/", import.meta.url), capture, port, io.signal);
      const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
      await write(io.stdout, `The inspector is at ${url} (Ctrl+C stops it)\n`);
    });
}
