// Questions about a tree's columns: who is whose parent, which rows are unfolded, and which rows an octet belongs to.
// Each answer takes one pass over typed arrays at most, which is quick even for the largest packet.

import type { RowKind } from "../../describe/tree.js";
import { KINDS, type Tree } from "../protocol.js";

export type Span = readonly [start: number, end: number];

export class Outline {
  /** -1 at the root. */
  readonly parent: Int32Array;
  /** A row's place among its siblings, from 1. */
  readonly position: Uint32Array;
  readonly childCount: Uint32Array;
  readonly folded: Uint8Array;

  constructor(readonly tree: Tree) {
    const { count, depth } = tree;
    this.parent = new Int32Array(count);
    this.position = new Uint32Array(count).fill(1);
    this.childCount = new Uint32Array(count);
    this.folded = new Uint8Array(count);
    for (let row = 0; row < count; row++) {
      let above = row - 1;
      while (above >= 0 && depth[above] >= depth[row]) above = this.parent[above];
      this.parent[row] = above;
      if (above >= 0) this.position[row] = ++this.childCount[above];
    }
  }

  kind(row: number): RowKind {
    return KINDS[this.tree.kind[row]];
  }

  label(row: number): string {
    return this.tree.words.slice(this.tree.cuts[2 * row], this.tree.cuts[2 * row + 1]);
  }

  text(row: number): string {
    return this.tree.words.slice(this.tree.cuts[2 * row + 1], this.tree.cuts[2 * row + 2]);
  }

  /** The row's own octets, then those that it draws on. Row -1 has none. */
  spans(row: number): Span[] {
    const { spans, firstSpan } = this.tree;
    const found: Span[] = [];
    for (let at = firstSpan[row]; at < firstSpan[row + 1]; at += 2) found.push([spans[at], spans[at + 1]]);
    return found;
  }

  /** The rows that no folded row hides. */
  unfolded(): Uint32Array {
    const { count, depth } = this.tree;
    const rows = new Uint32Array(count);
    let shown = 0;
    for (let row = 0, hiddenBelow = Infinity; row < count; row++) {
      if (depth[row] > hiddenBelow) continue;
      hiddenBelow = this.folded[row] ? depth[row] : Infinity;
      rows[shown++] = row;
    }
    return rows.subarray(0, shown);
  }

  /** The length of the row's shortest span that holds the octet, or Infinity. */
  reach(row: number, offset: number): number {
    const { spans, firstSpan } = this.tree;
    let shortest = Infinity;
    for (let at = firstSpan[row]; at < firstSpan[row + 1]; at += 2) {
      if (spans[at] <= offset && offset < spans[at + 1]) shortest = Math.min(shortest, spans[at + 1] - spans[at]);
    }
    return shortest;
  }

  /** The first of the rows that hold the octet most narrowly. The frame's row has only what no other row has. */
  ownerOf(offset: number): number {
    let owner = 0;
    for (let row = 1, shortest = Infinity; row < this.tree.count; row++) {
      const reach = this.reach(row, offset);
      if (reach >= shortest) continue;
      owner = row;
      shortest = reach;
    }
    return owner;
  }

  rowsOf(kind: RowKind): number[] {
    const rows: number[] = [];
    const code = KINDS.indexOf(kind);
    for (let row = this.tree.kind.indexOf(code); row >= 0; row = this.tree.kind.indexOf(code, row + 1)) rows.push(row);
    return rows;
  }
}
