// Buffered output with back-pressure: work waits in `flush` until the stream has taken what came before.

import type { Writable } from "node:stream";
import { escapeText } from "../lfb/errors.js";
import type { Io } from "./io.js";

/** The reader of standard output has gone, as `head` does. The command then ends without a word. */
export class PipeClosed extends Error {}

/** Worth a system call, and small enough to stay in cache. */
export const FLUSH_SIZE = 65536;

export function write(stream: Writable, data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    if (data.length === 0) resolve();
    else {
      stream.write(data, (error?: NodeJS.ErrnoException | null) => {
        if (!error) resolve();
        else reject(error.code === "EPIPE" ? new PipeClosed() : error);
      });
    }
  });
}

/** Lines for standard error, and the progress line that a terminal shows beneath them. */
export class Notes {
  private pending = "";
  private progress = "";

  constructor(private readonly io: Io) {}

  get full(): boolean {
    return this.pending.length >= FLUSH_SIZE;
  }

  add(text: string): void {
    this.pending += `${escapeText(text)}\n`;
  }

  /** Writes the lines, and then `progress` if there is one, which the next flush wipes. */
  async flush(progress = ""): Promise<void> {
    if (this.pending === "" && progress === this.progress) return;
    const text = `${this.progress ? "\r\x1b[K" : ""}${this.pending}${escapeText(progress)}`;
    this.pending = "";
    this.progress = progress;
    // With nobody left to tell, the work can still go on.
    await write(this.io.stderr, text).catch(() => {});
  }
}
