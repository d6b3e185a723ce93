// Hands a batch to a kernel. What is in linear memory is used where it lies; the rest is copied in, about a chunk
// at a time, so that a batch of any size fits and the copy is still in cache when the kernel reads it.

import { Chunk, Host, Limit, Memory } from "../../assembly/shared/layout.js";
import { checkBytes, isTypedArray, show } from "../common/arguments.js";
import type { Workspace } from "./workspace.js";

/** Datagrams: each in its own array, or all in one. The second form is read in place if `bytes` is from `alloc`. */
export type Batch = readonly Uint8Array[] | { bytes: Uint8Array; offsets: Uint32Array; lengths: Uint32Array };

type Packed = Exclude<Batch, readonly Uint8Array[]>;

/** The `size` of a copied batch, whose offsets are our own and need no check. */
const ANY_SIZE = 0x7fffffff;

function checkIndexes(value: Uint32Array, field: string): void {
  if (value instanceof Uint32Array || isTypedArray(value, "Uint32Array")) return;
  throw new TypeError(`batch.${field} must be a Uint32Array, not ${show(value)}`);
}

/** The number of packets in a batch. */
export function checkBatch(batch: Batch): number {
  if (Array.isArray(batch)) return batch.length;
  if (typeof batch !== "object" || batch === null || ArrayBuffer.isView(batch)) {
    throw new TypeError(`batch must be an array of Uint8Array or { bytes, offsets, lengths }, not ${show(batch)}`);
  }
  const { bytes, offsets, lengths } = batch as Packed;
  checkBytes(bytes, "batch.bytes");
  checkIndexes(offsets, "offsets");
  checkIndexes(lengths, "lengths");
  if (offsets.length === lengths.length) return offsets.length;
  throw new RangeError(`batch.offsets has ${offsets.length} elements, but batch.lengths has ${lengths.length}`);
}

export function outsideBatch(batch: Batch, index: number): RangeError {
  const { bytes, offsets, lengths } = batch as Packed;
  const span = `batch.offsets[${index}] + batch.lengths[${index}] is ${offsets[index] + lengths[index]}`;
  return new RangeError(`${span}, past the ${bytes.length} octets of batch.bytes`);
}

/** Past the limit, a kernel looks at no more than the header. */
function copiedLength(length: number): number {
  return length > Limit.PacketLength ? Memory.Margin : length;
}

/** The kernel's arguments for the packets that are ready. */
export class Feeder {
  bytes = 0;
  size = 0;
  offsets = 0;
  lengths = 0;
  count = 0;

  /** Makes ready some packets from `first` on, and at most `left`. */
  fill(space: Workspace, batch: Batch, first: number, left: number): void {
    this.bytes = Host.Packets;
    this.size = ANY_SIZE;
    this.offsets = Host.Offsets;
    this.lengths = Host.Lengths;
    const most = Math.min(left, Chunk.Packets);
    if (Array.isArray(batch)) this.count = copyList(space, batch, first, most);
    else if (!this.useInPlace(space, batch as Packed, first, left)) {
      this.count = copyPacked(space, batch as Packed, first, most);
    }
  }

  advance(packets: number): void {
    this.offsets += 4 * packets;
    this.lengths += 4 * packets;
    this.count -= packets;
  }

  private useInPlace(space: Workspace, { bytes, offsets, lengths }: Packed, first: number, left: number): boolean {
    const at = space.addressOf(bytes, bytes.length);
    // What lies below the heap is a chunk's own copy, which the next chunk would overwrite.
    if (at < Host.Heap) return false;
    this.bytes = at;
    this.size = bytes.length;
    const offsetsAt = space.addressOf(offsets, 4 * offsets.length);
    const lengthsAt = space.addressOf(lengths, 4 * lengths.length);
    if (offsetsAt >= 0 && lengthsAt >= 0) {
      this.offsets = offsetsAt + 4 * first;
      this.lengths = lengthsAt + 4 * first;
      this.count = left;
      return true;
    }
    this.count = Math.min(left, Chunk.Packets);
    for (let row = 0; row < this.count; row++) {
      space.words[(Host.Offsets >> 2) + row] = offsets[first + row];
      space.words[(Host.Lengths >> 2) + row] = lengths[first + row];
    }
    return true;
  }
}

function copyList({ bytes, words }: Workspace, batch: readonly Uint8Array[], first: number, most: number): number {
  let row = 0;
  for (let used = 0; row < most && used < Chunk.Octets; row++) {
    const packet = batch[first + row];
    if (!(packet instanceof Uint8Array)) checkBytes(packet, `batch[${first + row}]`);
    const length = copiedLength(packet.length);
    if (length > 0) bytes.set(length === packet.length ? packet : packet.subarray(0, length), Host.Packets + used);
    words[(Host.Offsets >> 2) + row] = used;
    words[(Host.Lengths >> 2) + row] = Math.min(packet.length, ANY_SIZE - used);
    used += length;
  }
  return row;
}

/** Neighbouring packets are copied as one run, from `start` to `end` of the batch. Stops before a packet outside it. */
function copyPacked({ bytes, words }: Workspace, batch: Packed, first: number, most: number): number {
  let row = 0;
  let used = 0;
  let start = 0;
  let end = 0;
  for (; row < most && used + end - start < Chunk.Octets; row++) {
    const offset = batch.offsets[first + row];
    const length = batch.lengths[first + row];
    if (!(offset + length <= batch.bytes.length)) break;
    if (offset < end || offset > end + Host.Gap) {
      if (end > start) bytes.set(batch.bytes.subarray(start, end), Host.Packets + used);
      used += end - start;
      start = offset;
    }
    end = offset + copiedLength(length);
    const copy = used + offset - start;
    words[(Host.Offsets >> 2) + row] = copy;
    words[(Host.Lengths >> 2) + row] = Math.min(length, ANY_SIZE - copy);
  }
  bytes.set(batch.bytes.subarray(start, end), Host.Packets + used);
  return row;
}
