import { Block, Difference, Search } from "../../../../../assembly/shared/packing.js";
import { Work } from "../../../../../assembly/shared/writer-layout.js";
import { differ, lowestBit } from "./address.js";
import { measure } from "./block.js";
import { absorb, add, appraise, clear, copy, estimateUnion, Group, groupAt, measureUnion } from "./group.js";
import { Cell, Row, State } from "./records.js";
import { moveRows, reorder } from "./refine.js";

function distance(w: Int32Array, one: number, other: number): number {
  let a = w[one + Row.Cells];
  let b = w[other + Row.Cells];
  let count = 0;
  for (; a < w[one + Row.End] && b < w[other + Row.End]; a += Cell.Size, b += Cell.Size) {
    count += +(w[a + Cell.Column] !== w[b + Cell.Column] || w[a + Cell.Value] !== w[b + Cell.Value]);
  }
  return count + (((w[one + Row.End] - a + w[other + Row.End] - b) / Cell.Size) | 0);
}

function seam(w: Int32Array, list: number, least: number, most: number): number {
  let best = most;
  for (let at = most, widest = 0; at >= least; at--) {
    const width = distance(w, w[list + at - 1], w[list + at]);
    if (width <= widest) continue;
    widest = width;
    best = at;
  }
  return best;
}

function sizeInTwo(w: Int32Array, list: number, count: number, cut: number): number {
  return measure(w, list, cut) + measure(w, list + cut, count - cut);
}

function addBlock(w: Int32Array, list: number, count: number): void {
  if (w[State.Smallest] !== 0) reorder(w, list, count);
  const at = w[State.PlanEnd];
  w[at] = count;
  for (let index = 0; index < count; index++) w[at + 1 + index] = w[list + index];
  w[State.PlanEnd] = at + 1 + count;
}

function close(w: Int32Array, group: number): void {
  const list = group + Group.List;
  const count = w[group + Group.Count];
  let cut = 0;
  if (count > Block.MostIndexed && count < Block.MostAddresses) {
    const safe = seam(w, list, count - Block.MostIndexed, Block.MostIndexed);
    const widest = seam(w, list, 1, count - 1);
    const atSafe = sizeInTwo(w, list, count, safe);
    const atWidest = widest === safe ? atSafe : sizeInTwo(w, list, count, widest);
    if (Math.min(atSafe, atWidest) < measure(w, list, count)) {
      cut = atWidest < atSafe ? widest : safe;
      addBlock(w, list, cut);
    }
  }
  addBlock(w, list + cut, count - cut);
}

function gainOf(w: Int32Array, one: number, other: number): number {
  const count = w[one + Group.Count] + w[other + Group.Count];
  if (count > 2 * Block.MostIndexed) return -1;
  const gain = w[one + Group.Estimate] + w[other + Group.Estimate] - estimateUnion(w, one, other);
  if (w[State.Smallest] === 0 || count > Search.Exact || gain < -Search.Hope) return gain;
  return w[one + Group.Size] + w[other + Group.Size] - measureUnion(w, groupAt(Work.Slots), one, other);
}

function noteGain(w: Int32Array, earlier: number, later: number): void {
  const pair = later * Work.Slots + earlier;
  const gain = Math.max(Math.min(gainOf(w, groupAt(earlier), groupAt(later)), 0xffff), -1);
  w[(Work.Gains >> 2) + pair] = (gain << 8) | (pair ^ 255);
}

function keep(w: Int32Array, slots: number): void {
  let count = 0;
  for (; slots !== 0; slots &= slots - 1, count++) {
    if (lowestBit(slots) !== count) copy(w, groupAt(count), groupAt(lowestBit(slots)));
  }
  w[State.GroupCount] = count;
}

function merge(w: Int32Array): void {
  let live = 0;
  for (let later = 0; later < w[State.GroupCount]; later++) {
    appraise(w, groupAt(later));
    for (let earlier = 0; earlier < later; earlier++) noteGain(w, earlier, later);
    live |= 1 << later;
  }
  while (true) {
    let best = -1;
    for (let laters = live & (live - 1); laters !== 0; laters &= laters - 1) {
      const later = lowestBit(laters);
      for (let earliers = live & ((1 << later) - 1); earliers !== 0; earliers &= earliers - 1) {
        best = Math.max(best, w[(Work.Gains >> 2) + later * Work.Slots + lowestBit(earliers)]);
      }
    }
    if (best < 0) break;
    const kept = ~best & 15;
    const gone = (~best >> 4) & 15;
    live ^= 1 << gone;
    absorb(w, groupAt(kept), groupAt(gone));
    appraise(w, groupAt(kept));
    for (let others = live ^ (1 << kept); others !== 0; others &= others - 1) {
      noteGain(w, Math.min(lowestBit(others), kept), Math.max(lowestBit(others), kept));
    }
  }
  keep(w, live);
}

function makeRoom(w: Int32Array): void {
  merge(w);
  const closing = Math.max(w[State.GroupCount] - (Work.Slots >> 1), 0);
  for (let slot = 0; slot < closing; slot++) close(w, groupAt(slot));
  keep(w, (1 << w[State.GroupCount]) - (1 << closing));
}

/** Here `index`, `first` and `end` are places in `w`. */
function freeOctet(w: Int32Array, index: number, first: number, end: number): number {
  const row = w[index];
  const votes = groupAt(Work.Slots) + Group.List;
  let voted = 0;
  let best = w[State.AddressLength] - 1;
  const last = Math.min(end - 1, index + Search.Neighbours);
  for (let at = Math.max(first, index - Search.Neighbours); at <= last; at++) {
    const difference = differ(w, row, w[at]);
    if (difference & (difference - 1) || (difference & Difference.Octets) === 0) continue;
    const octet = lowestBit(difference);
    const count = (voted & difference ? w[votes + octet] : octet) + 16;
    w[votes + octet] = count;
    voted |= difference;
    best = Math.max(best, count);
  }
  return 1 << (best & 15);
}

function hasRoom(w: Int32Array, group: number, row: number): boolean {
  const count = w[group + Group.Count];
  if (count !== 2 * Block.MostIndexed) return count < Block.MostAddresses;
  for (let index = 0; index < count; index++) if (distance(w, row, w[group + Group.List + index]) > 0) return false;
  return true;
}

function place(w: Int32Array, row: number, free: number, strict: number): void {
  for (let slot = w[State.GroupCount] - 1; slot >= 0; slot--) {
    const group = groupAt(slot);
    const difference = w[group + Group.Difference] | differ(w, w[group + Group.List], row);
    const misfit = (difference & (difference - 1)) | (difference & ~free) | (w[group + Group.Free] ^ free);
    if ((misfit | ((w[group + Group.Some] ^ w[row + Row.Columns]) & strict)) === 0 && hasRoom(w, group, row)) {
      add(w, group, row, difference);
      return;
    }
  }
  if (w[State.GroupCount] === Work.Slots) makeRoom(w);
  const group = groupAt(w[State.GroupCount]++);
  clear(w, group);
  w[group + Group.Free] = free;
  add(w, group, row, 0);
}

function settle(w: Int32Array, next: number): void {
  const count = w[State.GroupCount];
  const last = groupAt(count - 1);
  if (count < 2 || w[last + Group.Count] > 1) return;
  const difference = differ(w, w[last + Group.List], next);
  if ((difference & (difference - 1)) === 0) return;
  const before = groupAt(count - 2);
  appraise(w, before);
  appraise(w, last);
  if (gainOf(w, before, last) < 0) return;
  absorb(w, before, last);
  w[State.GroupCount]--;
}

function search(w: Int32Array, first: number, count: number, strict: number): void {
  const smallest = w[State.Smallest] !== 0;
  w[State.GroupCount] = 0;
  w[State.PlanEnd] = w[State.Plan];
  const start = w[State.Rows] + first;
  const end = start + count;
  if (smallest) {
    for (let at = end - 1; at >= start; at--) place(w, w[at], freeOctet(w, at, start, end), strict);
  } else {
    for (let at = start; at < end; at++) {
      if (count > Search.Unsorted && at > start) settle(w, w[at]);
      place(w, w[at], Difference.Octets, 0);
    }
  }
  if (w[State.GroupCount] > 1 || smallest) merge(w);
  if (smallest && count <= Search.Exact) w[State.GroupCount] = moveRows(w, w[State.GroupCount]);
  for (let slot = 0; slot < w[State.GroupCount]; slot++) close(w, groupAt(slot));
  w[w[State.PlanEnd]] = 0;
}

export function planSize(w: Int32Array): number {
  let size = 0;
  for (let at = w[State.Plan]; w[at] !== 0; at += w[at] + 1)
    size = Math.min(size + measure(w, at + 1, w[at]), Block.Huge);
  return size;
}

export function planBlocks(w: Int32Array, first: number, count: number): void {
  if (w[State.Smallest] !== 0 && w[State.ShortIndexes] !== 0 && count <= Search.Exact) {
    search(w, first, count, -1);
    const strictSize = planSize(w);
    search(w, first, count, 0);
    if (strictSize < planSize(w)) search(w, first, count, -1);
  } else {
    search(w, first, count, 0);
  }
}
