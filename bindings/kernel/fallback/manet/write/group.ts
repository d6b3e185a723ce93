import { Block, Difference, Search } from "../../../../../assembly/shared/packing.js";
import { Work } from "../../../../../assembly/shared/writer-layout.js";
import { differ, lowestBit } from "./address.js";
import { measure } from "./block.js";
import { Row, State } from "./records.js";

export const enum Group {
  Count,
  Difference,
  Some,
  All,
  Free,
  Estimate,
  Size,
  /** Its list of rows, and so the first of them. */
  List,
}

export function groupAt(slot: number): number {
  return (Work.Groups >> 2) + Math.imul(slot, Work.GroupSize >> 2);
}

export function clear(w: Int32Array, group: number): void {
  w[group + Group.Count] = w[group + Group.Difference] = w[group + Group.Some] = 0;
  w[group + Group.Estimate] = w[group + Group.Size] = 0;
  w[group + Group.All] = -1;
}

export function copy(w: Int32Array, to: number, from: number): void {
  for (let at = 0, size = Group.List + w[from + Group.Count]; at < size; at++) w[to + at] = w[from + at];
}

export function add(w: Int32Array, group: number, row: number, difference: number): void {
  const list = group + Group.List;
  const rank = w[row + Row.Rank];
  let at = list + w[group + Group.Count]++;
  for (; at > list && w[w[at - 1] + Row.Rank] > rank; at--) w[at] = w[at - 1];
  w[at] = row;
  w[group + Group.Difference] = difference;
  w[group + Group.Some] |= w[row + Row.Columns];
  w[group + Group.All] &= w[row + Row.Columns];
}

function joined(w: Int32Array, one: number, other: number): number {
  const difference = w[other + Group.Difference];
  if (w[one + Group.Count] === 0) return difference;
  return difference | w[one + Group.Difference] | differ(w, w[one + Group.List], w[other + Group.List]);
}

export function absorb(w: Int32Array, group: number, other: number): void {
  w[group + Group.Difference] = joined(w, group, other);
  w[group + Group.Some] |= w[other + Group.Some];
  w[group + Group.All] &= w[other + Group.All];
  const list = group + Group.List;
  let left = list + w[group + Group.Count] - 1;
  w[group + Group.Count] += w[other + Group.Count];
  for (let right = w[other + Group.Count]; right > 0; right--) {
    const row = w[other + Group.List + right - 1];
    const rank = w[row + Row.Rank];
    for (; left >= list && w[w[left] + Row.Rank] > rank; left--) w[left + right] = w[left];
    w[left + right] = row;
  }
}

function countBits(bits: number): number {
  bits -= (bits >> 1) & 0x55555555;
  bits = (bits & 0x33333333) + ((bits >> 2) & 0x33333333);
  return Math.imul((bits + (bits >> 4)) & 0x0f0f0f0f, 0x01010101) >> 24;
}

function estimateOf(w: Int32Array, row: number, count: number, difference: number, some: number, all: number): number {
  const length = w[State.AddressLength];
  const octets = difference & Difference.Octets;
  const tail = Math.clz32(octets) - (32 - length);
  const mid = Math.max(length - (lowestBit(octets) & 31) - tail, 1);
  const zeros = Math.min(w[row + Row.Zeros], tail);
  const lengths = count > 1 ? (~octets & 1) + +(tail > 0) : 0;
  const prefixes = difference & Difference.Prefix ? count : +(w[row + Row.PrefixLength] !== length << 3);
  const addresses = Block.Frame + lengths + length - zeros + Math.imul(count - 1, mid) + prefixes;
  return addresses + Search.ColumnSize * countBits(some) + Search.GapSize * countBits(some & ~all);
}

export function estimate(w: Int32Array, group: number): number {
  const some = w[group + Group.Some];
  const all = w[group + Group.All];
  return estimateOf(w, w[group + Group.List], w[group + Group.Count], w[group + Group.Difference], some, all);
}

export function estimateUnion(w: Int32Array, one: number, other: number): number {
  const count = w[one + Group.Count] + w[other + Group.Count];
  const some = w[one + Group.Some] | w[other + Group.Some];
  const all = w[one + Group.All] & w[other + Group.All];
  return estimateOf(w, w[other + Group.List], count, joined(w, one, other), some, all);
}

export function measureGroup(w: Int32Array, group: number): number {
  return measure(w, group + Group.List, w[group + Group.Count]);
}

export function appraise(w: Int32Array, group: number): void {
  w[group + Group.Estimate] = estimate(w, group);
  if (w[State.Smallest] !== 0 && w[group + Group.Count] <= Search.Exact) w[group + Group.Size] = measureGroup(w, group);
}

export function measureUnion(w: Int32Array, trial: number, one: number, other: number): number {
  copy(w, trial, one);
  absorb(w, trial, other);
  return measureGroup(w, trial);
}
