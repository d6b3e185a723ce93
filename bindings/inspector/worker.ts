// The worker's face: each request is a call of one method, and is answered by its result or its error.

import { createCodec } from "../index.js";
import { race } from "./engine/race.js";
import { Session } from "./engine/session.js";
import { listWorkloads } from "./engine/workloads.js";
import type { Calls, Reply, Request } from "./protocol.js";

const codec = createCodec({ memoryBytes: 0 });
const session = new Session(codec);

const calls: Calls = {
  backend: () => ({ backend: codec.backend, fallbackReason: codec.fallbackReason }),
  useLibraries: (files) => session.useLibraries(files),
  open: (file, settings, report) => session.open(file, settings, report),
  filter: (query) => session.filter(query),
  overview: () => session.overview(),
  tree: (entry) => session.tree(entry),
  race: (samples, report) => race(listWorkloads(session.items, samples), createCodec, report),
};

const reply = (message: Reply): void => postMessage(message);

addEventListener("message", async ({ data: { id, method, parameters } }: MessageEvent<Request>) => {
  try {
    const call = calls[method] as (...parameters: unknown[]) => unknown;
    reply({ id, result: await call(...parameters, (progress: unknown) => reply({ id, progress })) });
  } catch (error) {
    reply({ id, error: (error as Error).message });
  }
});
