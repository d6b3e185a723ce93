import type { Readable, Writable } from "node:stream";

/** The process as the command sees it. */
export interface Io {
  stdin: Readable & { isTTY?: boolean };
  stdout: Writable & { isTTY?: boolean };
  stderr: Writable & { isTTY?: boolean };
  env: Readonly<Record<string, string | undefined>>;
  /** Stops what would otherwise run until the process ends. */
  signal?: AbortSignal;
}
