// Undoes gzip with the platform's DecompressionStream, which needs two kinds of care. A stream that fails throws
// away the output that nobody has read yet, so the output is always read at once, into a queue of our own. And
// Node's stream queues thousands of chunks before it pushes back, so input is fed in small slices, and only when
// that queue is empty.

/** Deflate expands about a thousandfold at most, so a slice gives no more than 16 MiB. */
const SLICE = 16384;
/** The CRC-32 and the length. */
const TRAILER = 8;

/** The gzip data, rather than its source, is at fault. */
export class GzipFault extends Error {}

async function* slices(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array<ArrayBuffer>, undefined> {
  for await (const chunk of source) {
    // Any chunk may be the last. With the trailer on its own, a wrong checksum costs none of the data before it.
    const body = Math.max(0, chunk.length - TRAILER);
    // Copies, since the stream reads them later and refuses shared memory.
    for (let at = 0; at < body; at += SLICE) yield new Uint8Array(chunk.subarray(at, Math.min(at + SLICE, body)));
    if (chunk.length > 0) yield new Uint8Array(chunk.subarray(body));
  }
}

/** Yields all that can be recovered, and then throws GzipFault if the data was cut or corrupt. */
export async function* gunzip(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, undefined> {
  const stream = new DecompressionStream("gzip");
  const writer = stream.writable.getWriter();
  const reader = stream.readable.getReader();
  const input = slices(source);
  let queue: Uint8Array[] = [];
  let feeding = false;
  let finished = false;
  let fault: GzipFault | undefined;
  let sourceFailure: { error: unknown } | undefined;
  let wake = (): void => {};

  async function drain(): Promise<void> {
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        queue.push(next.value);
        wake();
      }
    } catch (error) {
      fault = new GzipFault((error as Error).message);
    }
    finished = true;
    wake();
  }

  async function feed(): Promise<void> {
    feeding = true;
    const next = await input.next().catch((error: unknown) => {
      sourceFailure = { error };
    });
    const slice = next?.value;
    // A failure here reaches the reading side as well, and is reported from there.
    await (slice === undefined ? writer.close() : writer.write(slice)).then(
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
