import { readSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { Readable } from "node:stream";
import { getSystemErrorMap } from "node:util";
import type { Io } from "./io.js";

/** Small enough that what one chunk decodes to dies young. */
const CHUNK_SIZE = 32768;

/** A file could not be opened or read. The message names it, and says why in the system's words. */
export class InputError extends Error {
  constructor(name: string, cause: unknown) {
    const { errno = 0, message } = cause as NodeJS.ErrnoException;
    super(`${name}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`, { cause });
  }
}

export interface Input {
  name: string;
  /** In octets, or 0 where it is not known. */
  size: number;
  /** How many octets have been read. */
  position: number;
  /** Each chunk holds until the next is asked for. */
  chunks: AsyncIterable<Uint8Array>;
}

function track(name: string, size: number, source: AsyncIterable<Uint8Array>): Input {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of source) {
        input.position += chunk.length;
        yield chunk;
      }
    } catch (cause) {
      throw new InputError(name, cause);
    }
  }
  const input = { name, size, position: 0, chunks: chunks() };
  return input;
}

/** Reads into one buffer again and again, since fresh memory costs a page fault for every 4 kB. */
async function* fileChunks(file: FileHandle): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_SIZE);
  try {
    // There is nothing else to do meanwhile, and a trip through the thread pool takes longer than the read.
    for (let size = readSync(file.fd, buffer); size > 0; size = readSync(file.fd, buffer))
      yield buffer.subarray(0, size);
  } finally {
    await file.close();
  }
}

/** Opens a file, or standard input for "-". */
export async function openInput(path: string, io: Io): Promise<Input> {
  if (path === "-") return track("standard input", 0, io.stdin);
  try {
    const file = await open(path);
    const stats = await file.stat();
    // A pipe may keep a read waiting while gzip still has output to give.
    return track(path, stats.size, stats.isFile() ? fileChunks(file) : file.createReadStream());
  } catch (cause) {
    throw new InputError(path, cause);
  }
}

/** Text from the command line, as if it were a file. */
export function textInput(name: string, text: string): Input {
  return track(name, 0, Readable.from([Buffer.from(text)]));
}

/** A whole file, unless it is longer than `most` octets. */
export async function readWhole(path: string, most: number, io: Io): Promise<Uint8Array> {
  const input = await openInput(path, io);
  const parts: Uint8Array[] = [];
  for await (const chunk of input.chunks) {
    if (input.position > most) throw new RangeError(`${input.name}: longer than the limit of ${most} octets`);
    parts.push(Buffer.from(chunk));
  }
  return Buffer.concat(parts);
}
