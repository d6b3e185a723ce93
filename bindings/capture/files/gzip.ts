// Undoes gzip with the platform's DecompressionStream, which needs two kinds of care. A stream that fails throws
// away the output that nobody has read yet, so the output is always read at once, into a queue of our own. And
// Node's stream queues thousands of chunks before it pushes back, so input is fed in small slices, and only when
// that queue is empty.

/** Deflate expands about a thousandfold at most, so a slice gives no more than 16 MiB. */
const MAX_SLICE = 16384;
const MIN_SLICE = 64;
/** The CRC-32 and the length. */
const TRAILER = 8;
const SETTLE_MILLISECONDS = 4;

/** The gzip data, rather than its source, is at fault. */
export class GzipFault extends Error {}

/** What the failing slice would have given is lost, so slices stay small beside all that came before them. */
async function* slices(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array<ArrayBuffer>, undefined> {
  let fed = 0;
  for await (const chunk of source) {
    for (let at = 0; at < chunk.length; ) {
      // Any chunk may be the last. With the trailer on its own, a wrong checksum costs none of the data before it,
      // and with the last octet on its own, a cut costs at most that octet (see `close`).
      const left = chunk.length - at;
      const limit = chunk.length - (left > TRAILER ? TRAILER : Math.min(1, left - 1));
      const end = Math.min(limit, at + Math.min(MAX_SLICE, MIN_SLICE + Math.floor(fed / 32)));
      // A copy, since the stream reads it later and refuses shared memory.
      yield new Uint8Array(chunk.subarray(at, end));
      fed += end - at;
      at = end;
    }
  }
}

/** Yields all that can be recovered, and then throws GzipFault if the data was cut or corrupt. */
export async function* gunzip(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, undefined> {
  const stream = new DecompressionStream("gzip");
  const writer = stream.writable.getWriter();
  const reader = stream.readable.getReader();
  const input = slices(source);
  let queue: Uint8Array[] = [];
  let outputs = 0;
  let feeding = false;
  let finished = false;
  let fault: GzipFault | undefined;
  let sourceFailure: { error: unknown } | undefined;
  let wake = (): void => {};

  async function drain(): Promise<void> {
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        queue.push(next.value);
        outputs++;
        wake();
      }
    } catch (error) {
      fault = new GzipFault((error as Error).message);
    }
    finished = true;
    wake();
  }

  /** If Node's stream is closed before it has begun on its last slice, a cut loses that slice's output too. */
  async function close(): Promise<void> {
    for (let seen = -1; seen !== outputs; ) {
      seen = outputs;
      await new Promise((resolve) => setTimeout(resolve, SETTLE_MILLISECONDS));
    }
    await writer.close();
  }

  async function feed(): Promise<void> {
    feeding = true;
    const next = await input.next().catch((error: unknown) => {
      sourceFailure = { error };
    });
    const slice = next?.value;
    // A failure here reaches the reading side as well, and is reported from there.
    await (slice === undefined ? close() : writer.write(slice)).then(
      () => {
        feeding = slice === undefined;
      },
      () => {},
    );
    wake();
  }

  void drain();
  try {
    while (queue.length > 0 || !finished) {
      if (queue.length > 0) {
        const ready = queue;
        queue = [];
        yield* ready;
      } else {
        await new Promise<void>((resolve) => {
          wake = resolve;
          if (!feeding) void feed();
        });
      }
    }
  } finally {
    reader.cancel().catch(() => {});
  }
  if (sourceFailure !== undefined) throw sourceFailure.error;
  if (fault !== undefined) throw fault;
}
