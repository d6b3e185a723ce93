// The page's end of the line to the worker.

import type { Calls, Reply, Request } from "./protocol.js";

interface Pending {
  resolve(result: unknown): void;
  reject(error: Error): void;
  report?: (progress: unknown) => void;
}

/** A worker from a blob is under the page's Content-Security-Policy. One from a URL is only under its host's. */
function startWorker(): Worker {
  const source = `import ${JSON.stringify(new URL("worker.js", import.meta.url).href)};`;
  return new Worker(URL.createObjectURL(new Blob([source], { type: "text/javascript" })), { type: "module" });
}

export class Client {
  private readonly worker = startWorker();
  private readonly pending = new Map<number, Pending>();
  private nextId = 0;
  private failure: Error | undefined;

  constructor() {
    this.worker.addEventListener("message", ({ data }: MessageEvent<Reply>) => {
      const call = this.pending.get(data.id);
      if ("progress" in data) return call?.report?.(data.progress);
      this.pending.delete(data.id);
      if ("error" in data) call?.reject(new Error(data.error));
      else call?.resolve(data.result);
    });
    this.worker.addEventListener("error", ({ message }) => {
      this.failure = new Error(`The decoder stopped: ${message || "its worker cannot start"}`);
      for (const call of this.pending.values()) call.reject(this.failure);
      this.pending.clear();
    });
  }

  call<Method extends keyof Calls>(
    method: Method,
    ...given: Parameters<Calls[Method]>
  ): Promise<Awaited<ReturnType<Calls[Method]>>> {
    const parameters: unknown[] = given;
    const report = typeof parameters.at(-1) === "function" ? parameters.pop() : undefined;
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      const id = this.nextId++;
      this.pending.set(id, { resolve, reject, report } as Pending);
      this.worker.postMessage({ id, method, parameters } satisfies Request);
    });
  }
}

/** Makes `job` run one at a time. Calls that come while it runs are folded into one more run. */
export function coalesce(job: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined;
  let wanted = false;
  async function drain(): Promise<void> {
    try {
      while (wanted) {
        wanted = false;
        await job();
      }
    } finally {
      running = undefined;
    }
  }
  return () => {
    wanted = true;
    running ??= drain();
    return running;
  };
}
