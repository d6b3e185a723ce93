// Chooses the blocks. No cheap way to the best is known, so this is a greedy search whose time is linear:
//
// 1. Rows that differ in only one octet, and so need a Mid of one, are gathered into groups.
// 2. The two groups whose union saves most are merged, for as long as any union saves something.
//    In a long message, the fast effort first offers each lone row to the group before it, which spares most pairs.
// 3. The smallest effort then tries the changes of refine.ts.
//
// Only Work.Slots groups are open at once. A long message is in the order of its addresses, so the older groups have
// little in common with the rows to come, and are closed to make room.
//
// A plan is a list of words: for each block, the number of its rows and then the rows. A 0 ends it.

import { Block, Difference, Search } from "../../shared/packing";
import { Work } from "../../shared/writer-layout";
import { differ } from "./address";
import { measure } from "./block";
import {
  absorb,
  add,
  appraise,
  clear,
  copy,
  estimateUnion,
  firstOf,
  Group,
  groupAt,
  listOf,
  measureUnion,
} from "./group";
import { addressLength, Cell, get, Row, set, shortIndexes, smallest } from "./records";
import { moveRows, reorder } from "./refine";
import { plan, rows } from "./table";

let groupCount = 0;
/** Where the next block of the plan goes. */
let planEnd = 0;

/** In how many cells two rows differ. */
function distance(one: Row, other: Row): i32 {
  const size = min(one.end - one.cells, other.end - other.cells);
  let count = (max(one.end - one.cells, other.end - other.cells) - size) / <i32>offsetof<Cell>();
  for (let at = 0; at < size; at += offsetof<Cell>()) {
    const a = changetype<Cell>(one.cells + at);
    const b = changetype<Cell>(other.cells + at);
    count += <i32>(a.column !== b.column || a.value !== b.value);
  }
  return count;
}

/** The place from `least` to `most` at which a cut of the list breaks the fewest runs. */
function seam(list: i32, least: i32, most: i32): i32 {
  let best = most;
  for (let at = most, widest = 0; at >= least; at--) {
    const width = distance(get<Row>(list, at - 1), get<Row>(list, at));
    if (width <= widest) continue;
    widest = width;
    best = at;
  }
  return best;
}

function sizeInTwo(list: i32, count: i32, cut: i32): i32 {
  return measure(list, cut) + measure(list + (cut << 2), count - cut);
}

function addBlock(list: i32, count: i32): void {
  if (smallest) reorder(list, count);
  store<i32>(planEnd, count);
  for (let index = 0; index < count; index++) set<Row>(planEnd + 4, index, get<Row>(list, index));
  planEnd += (count + 1) << 2;
}

/** Puts a group into the plan: as one block, or as two if it is too long for indexes and they are worth having. */
function close(group: Group): void {
  const list = listOf(group);
  const count = group.count;
  let cut = 0;
  if (count > Block.MostIndexed && count < Block.MostAddresses) {
    const safe = seam(list, count - Block.MostIndexed, Block.MostIndexed);
    const widest = seam(list, 1, count - 1);
    const atSafe = sizeInTwo(list, count, safe);
    const atWidest = widest === safe ? atSafe : sizeInTwo(list, count, widest);
    if (min(atSafe, atWidest) < measure(list, count)) {
      cut = atWidest < atSafe ? widest : safe;
      addBlock(list, cut);
    }
  }
  inline.always(addBlock(list + (cut << 2), count - cut));
}

/** The octets that merging two groups saves. */
function gainOf(one: Group, other: Group): i32 {
  const count = one.count + other.count;
  if (count > 2 * Block.MostIndexed) return -1;
  const gain = one.estimate + other.estimate - inline.always(estimateUnion(one, other));
  if (!smallest || count > Search.Exact || gain < -Search.Hope) return gain;
  return one.size + other.size - measureUnion(groupAt(Work.Slots), one, other);
}

/** Notes a pair's gain above its index, so that the greatest of these words names the best pair. */
function noteGain(earlier: i32, later: i32): void {
  const pair = later * Work.Slots + earlier;
  const gain = max(min(inline.always(gainOf(groupAt(earlier), groupAt(later))), 0xffff), -1);
  set<i32>(Work.Gains, pair, (gain << 8) | (pair ^ 255));
}

/** Step 2. */
function merge(): void {
  let live = 0;
  for (let later = 0; later < groupCount; later++) {
    inline.always(appraise(groupAt(later)));
    for (let earlier = 0; earlier < later; earlier++) inline.always(noteGain(earlier, later));
    live |= 1 << later;
  }
  while (true) {
    let best = -1;
    for (let laters = live & (live - 1); laters !== 0; laters &= laters - 1) {
      const later = ctz(laters);
      for (let earliers = live & ((1 << later) - 1); earliers !== 0; earliers &= earliers - 1) {
        best = max(best, get<i32>(Work.Gains, later * Work.Slots + ctz(earliers)));
      }
    }
    if (best < 0) break;
    const kept = ~best & 15;
    const gone = (~best >> 4) & 15;
    live ^= 1 << gone;
    absorb(groupAt(kept), groupAt(gone));
    appraise(groupAt(kept));
    for (let others = live ^ (1 << kept); others !== 0; others &= others - 1) {
      noteGain(min(ctz(others), kept), max(ctz(others), kept));
    }
  }
  keep(live);
}

/** Keeps the groups of these slots, side by side. */
function keep(slots: i32): void {
  for (groupCount = 0; slots !== 0; slots &= slots - 1, groupCount++) {
    if (ctz(slots) !== groupCount) copy(groupAt(groupCount), groupAt(ctz(slots)));
  }
}

function makeRoom(): void {
  merge();
  const closing = max(groupCount - (Work.Slots >> 1), 0);
  for (let slot = 0; slot < closing; slot++) close(groupAt(slot));
  keep((1 << groupCount) - (1 << closing));
}

/** The bit of the octet in which most neighbours of a row differ from it, and in nothing else. */
function freeOctet(index: i32, first: i32, end: i32): i32 {
  const row = get<Row>(rows, index);
  const votes = listOf(groupAt(Work.Slots));
  let voted = 0;
  // A number of votes above the octet's index, so that the last octet wins a tie.
  let best = addressLength - 1;
  const last = min(end - 1, index + Search.Neighbours);
  for (let at = max(first, index - Search.Neighbours); at <= last; at++) {
    const difference = inline.always(differ(row, get<Row>(rows, at)));
    if (popcnt(difference) !== 1 || difference === Difference.Prefix) continue;
    const octet = ctz(difference);
    const count = (voted & difference ? get<i32>(votes, octet) : octet) + 16;
    set<i32>(votes, octet, count);
    voted |= difference;
    best = max(best, count);
  }
  return 1 << (best & 15);
}

/** Whether a group has room for a row. The last place is only for one that lets it stay a single block. */
function hasRoom(group: Group, row: Row): bool {
  if (group.count !== 2 * Block.MostIndexed) return group.count < Block.MostAddresses;
  for (let index = 0; index < group.count; index++) if (distance(row, get<Row>(listOf(group), index)) > 0) return false;
  return true;
}

/** Step 1, for a row that may differ from its group in one of the octets of `free`, and in no column of `strict`. */
function place(row: Row, free: i32, strict: i32): void {
  for (let slot = groupCount - 1; slot >= 0; slot--) {
    const group = groupAt(slot);
    const difference = group.difference | inline.always(differ(firstOf(group), row));
    const misfit = (difference & (difference - 1)) | (difference & ~free) | (group.free ^ free);
    if ((misfit | ((group.some ^ row.columns) & strict)) === 0 && inline.always(hasRoom(group, row))) {
      inline.always(add(group, row, difference));
      return;
    }
  }
  if (groupCount === Work.Slots) makeRoom();
  const group = groupAt(groupCount++);
  inline.always(clear(group));
  group.free = free;
  inline.always(add(group, row, 0));
}

/** Merges the latest group into the one before, if it is a lone row that `next` will not join, and that saves something. */
function settle(next: Row): void {
  const last = groupAt(groupCount - 1);
  if (groupCount < 2 || last.count > 1 || popcnt(inline.always(differ(firstOf(last), next))) < 2) return;
  const before = groupAt(groupCount - 2);
  appraise(before);
  appraise(last);
  if (gainOf(before, last) < 0) return;
  absorb(before, last);
  groupCount--;
}

function search(first: i32, count: i32, strict: i32): void {
  groupCount = 0;
  planEnd = plan;
  const end = first + count;
  if (smallest) {
    // Backwards, so that what a full group leaves over is its lowest address, which tends to have a zero Tail.
    for (let index = end - 1; index >= first; index--)
      place(get<Row>(rows, index), freeOctet(index, first, end), strict);
  } else {
    for (let index = first; index < end; index++) {
      if (count > Search.Unsorted && index > first) settle(get<Row>(rows, index));
      inline.always(place(get<Row>(rows, index), Difference.Octets, 0));
    }
  }
  if (groupCount > 1 || smallest) merge();
  if (smallest && count <= Search.Exact) groupCount = moveRows(groupCount);
  for (let slot = 0; slot < groupCount; slot++) inline.always(close(groupAt(slot)));
  store<i32>(planEnd, 0);
}

/** The octets of the latest plan. */
export function planSize(): i32 {
  let size = 0;
  for (let at = plan; load<i32>(at) !== 0; at += (load<i32>(at) + 1) << 2) {
    size = min(size + measure(at + 4, load<i32>(at)), Block.Huge);
  }
  return size;
}

/** Plans the blocks for `count` rows of the table's list, from `first` on. */
export function planBlocks(first: i32, count: i32): void {
  // With short indexes, a block whose rows all have the same columns needs no index, so such a start is tried too.
  if (smallest && shortIndexes && count <= Search.Exact) {
    search(first, count, -1);
    const strictSize = planSize();
    search(first, count, 0);
    if (strictSize < planSize()) search(first, count, -1);
  } else {
    search(first, count, 0);
  }
}
