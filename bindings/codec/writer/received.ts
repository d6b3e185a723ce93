// Checks and copies a received message. One that a scan has just passed is not checked again, which is what makes
// forwarding from inside a scan's loop cheap.

import type { Views } from "../../kernel/fallback/memory.js";
import { countRows, faultOf } from "../../manet/message-bytes.js";
import { ScanReader } from "../scan.js";
import { type Workspace, workspaceOf } from "../workspace.js";

/** How many rows of a scan are searched for a message before it is checked instead. */
const REACH = 64;

export class Received {
  /** What the latest message counts towards the limits on a packet. */
  addresses = 0;
  attributes = 0;
  /** The array that messages last came from, with its workspace if it is a scan's `bytes`. */
  #bytes: Uint8Array | undefined = undefined;
  #space: Workspace | undefined = undefined;
  #words: Int32Array | undefined = undefined;
  /** A router forwards messages in the order of their rows, so the search begins after the latest. */
  #nextRow = 0;

  /** Throws DecodeError unless the span is one well-formed message. */
  check(bytes: Uint8Array, offset: number, length: number): void {
    if (bytes !== this.#bytes) {
      this.#bytes = bytes;
      this.#space = workspaceOf(bytes);
      this.#words = this.#space && new Int32Array(bytes.buffer);
    }
    const scan = this.#space?.busy ? this.#space.holder : undefined;
    if (scan instanceof ScanReader) {
      if (this.#isAmong(scan, this.#nextRow, offset, length) || this.#isAmong(scan, 0, offset, length)) return;
      // The search goes on from here next time, so that it catches up with a router that skipped many rows.
      this.#nextRow = this.#nextRow + REACH < scan.messages.count ? this.#nextRow + REACH : 0;
    }
    const message = bytes.subarray(offset, offset + length);
    const fault = faultOf(message);
    if (fault !== undefined) throw fault;
    ({ addresses: this.addresses, attributes: this.attributes } = countRows(message));
  }

  /**
   * Copies the message that was checked last to `at` or up to 6 octets later, so that whole words can be moved, and
   * returns where. It may also write the octets from `at` up to there, and up to 15 after the message.
   */
  copy(bytes: Uint8Array, offset: number, length: number, target: Views, at: number): number {
    const from = this.#words;
    if (from === undefined || offset + length + 16 > bytes.length) {
      for (let index = 0; index < length; index++) target.bytes[at + index] = bytes[offset + index];
      return at;
    }
    const to = target.words;
    const first = (at + 3) >> 2;
    // `set` would need a subarray, which is an allocation and costs more than this loop.
    for (
      let read = offset >> 2, write = first, end = (offset + length + 3) >> 2;
      read < end;
      read = (read + 4) | 0, write = (write + 4) | 0
    ) {
      to[write] = from[read];
      to[(write + 1) | 0] = from[(read + 1) | 0];
      to[(write + 2) | 0] = from[(read + 2) | 0];
      to[(write + 3) | 0] = from[(read + 3) | 0];
    }
    return (first << 2) | (offset & 3);
  }

  #isAmong({ messages }: ScanReader, first: number, offset: number, length: number): boolean {
    for (let row = first, end = Math.min(first + REACH, messages.count); row < end; row++) {
      if (messages.offset[row] !== offset || messages.length[row] !== length) continue;
      this.addresses = messages.addressEnd[row] - messages.addressStart[row];
      this.attributes = messages.attributeEnd[row] - messages.attributeStart[row];
      this.#nextRow = row + 1;
      return true;
    }
    return false;
  }
}
