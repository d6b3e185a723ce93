// Cuts rows that are in a given order into the blocks of least total size, by dynamic programming: the best way to end
// at a place is the best way to end at an earlier one, plus one block. That block is grown backwards from its end,
// since a block has the same size read either way, so each candidate costs one `add`.

import { Max } from "../fields.js";
import { type BlockCost, Size } from "./block-cost.js";

/** Rows in blocks, and the octets that they take. */
export interface Plan {
  blocks: number[][];
  size: number;
}

const enum Reach {
  /** Up to this many rows, every cut is tried. */
  Exhaustive = 128,
  /** With more, a block longer than this may end at only one place in each stretch of this length. */
  Stretch = 12,
}

/** The place in each stretch where neighbours have least in common, and so where a long block would best end. */
function findSeams({ table }: BlockCost, order: readonly number[]): Uint8Array {
  const { rows, cells } = table;
  const seams = new Uint8Array(order.length + 1);
  for (let start = 1; start < order.length; start += Reach.Stretch) {
    let seam = start;
    let least = Number.POSITIVE_INFINITY;
    for (let at = start; at < Math.min(start + Reach.Stretch, order.length); at++) {
      const one = order[at - 1];
      const other = order[at];
      const shared =
        rows.commonHead(one, other, rows.length) +
        rows.commonTail(one, other, rows.length) +
        Number(rows.prefixLengths[one] === rows.prefixLengths[other]) +
        Number(cells[one].length === cells[other].length);
      if (shared <= least) {
        least = shared;
        seam = at;
      }
    }
    seams[seam] = 1;
  }
  seams[order.length] = 1;
  return seams;
}

/** For each number of rows, the least size of that many and where their last block starts. */
class Prefixes {
  readonly sizes = [0];
  private readonly starts = [0];

  constructor(
    private readonly cost: BlockCost,
    private readonly order: readonly number[],
    private readonly first: number,
  ) {}

  /** Takes in one more row, trying blocks of up to `reach` rows, and returns the least size. */
  extend(reach: number): number {
    const { cost, order, first, sizes } = this;
    const end = sizes.length;
    let best = Number.POSITIVE_INFINITY;
    let bestStart = end - 1;
    cost.clear();
    for (let start = end - 1; start >= 0 && start >= end - reach; start--) {
      const block = cost.add(order[first + start]);
      if (block === Size.Impossible) break;
      const size = sizes[start] + block;
      if (size <= best) {
        best = size;
        bestStart = start;
      }
      // A longer block is this one joined to another, and `sizes[start]` is no worse than ending in that other.
      if (size - cost.joinSaving() > best) break;
    }
    sizes.push(best);
    this.starts.push(bestStart);
    return best;
  }

  plan(count: number): Plan {
    const { order, first, starts } = this;
    const blocks: number[][] = [];
    for (let end = count; end > 0; end = starts[end]) blocks.push(order.slice(first + starts[end], first + end));
    return { blocks: blocks.reverse(), size: this.sizes[count] };
  }
}

/** The best blocks for all the rows of `order`. */
export function cut(cost: BlockCost, order: readonly number[]): Plan {
  const seams = order.length > Reach.Exhaustive ? findSeams(cost, order) : undefined;
  const prefixes = new Prefixes(cost, order, 0);
  for (let end = 1; end <= order.length; end++) {
    prefixes.extend(seams === undefined || seams[end] ? Max.BlockAddresses : Reach.Stretch);
  }
  return prefixes.plan(order.length);
}

/**
 * The best blocks for as many rows from `first` on as fit into `room` octets, which may be none.
 * If it can, it stops before a place in `order` that `mayStart` accepts.
 */
export function cutToFit(
  cost: BlockCost,
  order: readonly number[],
  first: number,
  room: number,
  mayStart: (at: number) => boolean,
): Plan {
  const prefixes = new Prefixes(cost, order, first);
  let fitting = 0;
  let preferred = 0;
  while (first + fitting < order.length && prefixes.extend(Max.BlockAddresses) <= room) {
    fitting++;
    if (first + fitting === order.length || mayStart(first + fitting)) preferred = fitting;
  }
  return prefixes.plan(preferred || fitting);
}
