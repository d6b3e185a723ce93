import { Control } from "../../assembly/shared/layout.js";
import type { ChunkReader } from "./chunks.js";
import type { Feeder } from "./feeder.js";
import { type FilledWalkTables, type WalkTables, walkTables } from "./walk-tables.js";
import type { Workspace } from "./workspace.js";

/** One chunk of a batch of ForCES messages, as columns. It is borrowed: it holds until the loop moves on. */
export interface Walk extends WalkTables {
  /** What the offsets point into. */
  readonly bytes: Uint8Array;
  /** The index in the batch of the chunk's first message. */
  readonly first: number;
  /** The IDs of the whole paths, at `paths.idStart`. */
  readonly ids: Uint32Array;
}

export class WalkReader implements Walk, ChunkReader {
  readonly bytes: Uint8Array;
  first = 0;
  readonly messages: FilledWalkTables["messages"];
  readonly paths: FilledWalkTables["paths"];
  readonly ids: Uint32Array;
  readonly selectors: FilledWalkTables["selectors"];
  readonly ilvs: FilledWalkTables["ilvs"];
  readonly tlvs: FilledWalkTables["tlvs"];
  readonly metadata: FilledWalkTables["metadata"];
  readonly errors: FilledWalkTables["errors"];
  readonly #space: Workspace;

  constructor(space: Workspace) {
    const tables = space.tables(walkTables);
    this.#space = space;
    this.bytes = space.bytes;
    this.messages = tables.messages;
    this.paths = tables.paths;
    this.ids = tables.ids;
    this.selectors = tables.selectors;
    this.ilvs = tables.ilvs;
    this.tlvs = tables.tlvs;
    this.metadata = tables.metadata;
    this.errors = tables.errors;
  }

  read({ bytes, size, offsets, lengths, count }: Feeder): number {
    const { run, words } = this.#space;
    const walked = run.walkPaths(bytes, size, offsets, lengths, count);
    this.messages.count = words[Control.Messages >> 2];
    this.paths.count = words[Control.Paths >> 2];
    this.selectors.count = words[Control.Selectors >> 2];
    this.ilvs.count = words[Control.Ilvs >> 2];
    this.tlvs.count = words[Control.Tlvs >> 2];
    this.metadata.count = words[Control.Metadata >> 2];
    this.errors.count = words[Control.Errors >> 2];
    return walked;
  }
}
