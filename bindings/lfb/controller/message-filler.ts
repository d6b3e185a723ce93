// Gathers paths into the bodies of messages. They are encoded about an LFBselect at a time, so that the objects of a
// large table die young.

import { ForcesHeader, ForcesSize } from "../../../assembly/shared/wire.js";
import type { OwnedBytes } from "../../common/octets.js";
import { encodeMessage, type MessageInit, type PathEntry } from "../../forces/index.js";
import { groupRequests } from "../../forces/nest-paths.js";
import { sizeOf } from "../../forces/sizes.js";
import { LfbLimit } from "../limits.js";

const BODY = LfbLimit.Message - ForcesSize.Header;

/** Four such batches fill a message, with room for the headers that they share. */
const BATCH = BODY / 4 - 128;

export class MessageFiller {
  /** For each message, its encoded LFBselects and their length. */
  private readonly bodies: { selects: Uint8Array[]; size: number }[] = [];
  private batch: PathEntry[] = [];
  private batchSize = 0;

  constructor(
    private readonly header: MessageInit,
    private readonly keyFlag: number | undefined,
  ) {}

  add(entry: PathEntry): void {
    // About what it takes, if it shares all but its last ID. `groupRequests` copes with a batch that takes more.
    const size = ForcesSize.PathHeader + 4 + (entry.data ? sizeOf(entry.data) : 0);
    if (this.batchSize + size > BATCH) this.encodeBatch();
    this.batch.push(entry);
    this.batchSize += size;
  }

  /** The messages. `vary` gives what is different in the header of each. */
  finish(vary: (at: number, count: number) => Partial<MessageInit>): OwnedBytes[] {
    this.encodeBatch();
    return this.bodies.map(({ selects, size }, at, { length }) => {
      const bytes = new Uint8Array(ForcesSize.Header + size);
      let end = 0;
      for (const part of [encodeMessage({ ...this.header, ...vary(at, length) }), ...selects]) {
        bytes.set(part, end);
        end += part.length;
      }
      new DataView(bytes.buffer).setUint16(ForcesHeader.Length, end / 4);
      return bytes;
    });
  }

  private encodeBatch(): void {
    for (const tlv of groupRequests(this.batch)) {
      const select = encodeMessage({ ...this.header, tlvs: [tlv] }, { keyFlag: this.keyFlag }).subarray(
        ForcesSize.Header,
      );
      const last = this.bodies.at(-1);
      if (!last || last.size + select.length > BODY) this.bodies.push({ selects: [select], size: select.length });
      else {
        last.selects.push(select);
        last.size += select.length;
      }
    }
    this.batch = [];
    this.batchSize = 0;
  }
}
