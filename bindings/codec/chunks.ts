// The loop over a batch, for scans and walks alike.
//
// A loop holds a workspace from its first chunk to its end. A loop that starts meanwhile, as one in the other's body
// does, gets a spare workspace, so neither can change what the other is reading.

import { type Batch, checkBatch, Feeder, outsideBatch } from "./feeder.js";
import type { Workspace } from "./workspace.js";

/** A scan or a walk, as the loop drives it. */
export interface ChunkReader {
  first: number;
  /** Runs the kernel on the packets that are ready, and returns how many it took. */
  read(feeder: Feeder): number;
}

/** Enough for loops that nest. A burst of loops that overlap must not leave a linear memory behind for each. */
const MOST_SPARES = 3;

/** A codec's own workspace, and a few spares. One whose loop is abandoned is not kept, and goes with the loop. */
export class WorkspacePool {
  private readonly spares: Workspace[] = [];

  constructor(
    private readonly own: Workspace,
    private readonly create: () => Workspace,
  ) {}

  take(): Workspace {
    const space = this.own.busy ? (this.spares.pop() ?? this.create()) : this.own;
    space.busy = true;
    return space;
  }

  release(space: Workspace): void {
    space.busy = false;
    if (space !== this.own && this.spares.length < MOST_SPARES) this.spares.push(space);
  }
}

/** The iterator of one loop. However the loop ends, `return` gives its workspace back. */
export class Chunks<Reader extends ChunkReader> implements IterableIterator<Reader> {
  private readonly feeder = new Feeder();
  private first = 0;
  private count: number;
  private space: Workspace | undefined = undefined;
  private reader: Reader | undefined = undefined;

  constructor(
    private readonly pool: WorkspacePool,
    private readonly batch: Batch,
    private readonly Reader: new (space: Workspace) => Reader,
  ) {
    this.count = checkBatch(batch);
  }

  next(): IteratorResult<Reader> {
    if (this.first >= this.count) return this.return();
    const { feeder, batch, first } = this;
    this.space ??= this.pool.take();
    this.reader ??= new this.Reader(this.space);
    const { space, reader } = this;
    space.holder = reader;
    try {
      if (feeder.count === 0) feeder.fill(space, batch, first, this.count - first);
      const taken = reader.read(feeder);
      if (taken === 0) throw outsideBatch(batch, first);
      feeder.advance(taken);
      this.first += taken;
    } catch (error) {
      this.return();
      throw error;
    }
    reader.first = first;
    return { done: false, value: reader };
  }

  return(): IteratorResult<Reader> {
    if (this.space !== undefined) this.pool.release(this.space);
    this.space = undefined;
    this.count = 0;
    return { done: true, value: undefined };
  }

  [Symbol.iterator](): this {
    return this;
  }
}
