// What a table's indices need beyond the kernel's checks. Senders keep them in order, so this is seldom much work.

import { Fault } from "../../assembly/shared/faults.js";
import { copyBytes, readUint32 } from "../common/octets.js";
import type { TableLayout } from "../kernel/table-layout.js";

/** A rule that a table breaks, where in its rows, and what stands there. */
export interface TableFault {
  code: Fault;
  offset: number;
  found: string;
}

/** The hash table for as many rows as one FULLDATA holds. It is kept, and a larger one is not. */
let keptSlots: Uint32Array | undefined;
const KEPT_BITS = 15;

/** The first row whose index an earlier one has, or -1. */
export function findRepeat(indices: Uint32Array, count: number): number {
  const bits = 33 - Math.clz32(count);
  keptSlots ??= new Uint32Array(1 << KEPT_BITS);
  const slots = bits > KEPT_BITS ? new Uint32Array(1 << bits) : keptSlots.fill(0, 0, 1 << bits);
  // A peer that knew the hash could choose indices that all collide.
  const factor = (Math.random() * 2 ** 32) | 1;
  for (let row = 0; row < count; row++) {
    const mixed = Math.imul(indices[row], factor);
    let slot = Math.imul(mixed ^ (mixed >>> 15), 0x9e3779b1) >>> (32 - bits);
    for (; slots[slot] !== 0; slot = (slot + 1) & ((1 << bits) - 1)) {
      if (indices[slots[slot] - 1] === indices[row]) return row;
    }
    slots[slot] = row + 1;
  }
  return -1;
}

/** The rows with the elements of each inner array in the order of their indices: a copy, if any had to move. */
export function sortInnerArrays(layout: TableLayout, given: Uint8Array, count: number): Uint8Array | TableFault {
  let rows = given;
  for (let row = 0; row < count * layout.rowSize; row += layout.rowSize) {
    for (const { name, offset, length, step } of layout.arrays) {
      const start = row + offset;
      let inOrder = 0;
      while (inOrder < length && readUint32(rows, start + inOrder * step) === inOrder) inOrder++;
      if (inOrder === length) continue;
      if (rows === given) rows = copyBytes(given);
      const sent = copyBytes(rows, start, start + length * step);
      const seen = new Set<number>();
      for (let at = 0; at < sent.length; at += step) {
        const index = readUint32(sent, at);
        if (index >= length || seen.has(index)) {
          const code = index >= length ? Fault.TableIndexRange : Fault.TableIndexRepeated;
          return { code, offset: start + at, found: `row ${readUint32(rows, row)}, ${name} has index ${index}` };
        }
        seen.add(index);
        rows.set(sent.subarray(at, at + step), start + index * step);
      }
    }
  }
  return rows;
}

export function writeInnerIndices({ arrays, rowSize }: TableLayout, rows: Uint8Array): void {
  for (const { offset, length, step } of arrays) {
    for (let start = offset; start < rows.length; start += rowSize) {
      for (let index = 0, at = start; index < length; index++, at += step) {
        rows[at] = rows[at + 1] = 0;
        rows[at + 2] = index >> 8;
        rows[at + 3] = index;
      }
    }
  }
}
