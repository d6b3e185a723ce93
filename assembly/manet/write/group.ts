// Groups of rows on their way to being blocks. A group keeps enough about its rows to estimate its size, and that of
// its union with another, without looking at them.

import { Block, Difference, Search } from "../../shared/packing";
import { Work } from "../../shared/writer-layout";
import { differ } from "./address";
import { measure } from "./block";
import { addressLength, get, Row, set, smallest } from "./records";

/** Its list of rows follows it, in the order of their ranks. */
@unmanaged
export class Group {
  count: i32;
  difference: i32;
  /** The columns that any of its rows has, and those that all have. */
  some: i32;
  all: i32;
  /** The octets in one of which a further row may differ. */
  free: i32;
  /** What `appraise` found. */
  estimate: i32;
  size: i32;
}

export function groupAt(slot: i32): Group {
  return changetype<Group>(Work.Groups + slot * Work.GroupSize);
}

export function listOf(group: Group): i32 {
  return changetype<i32>(group) + offsetof<Group>();
}

export function firstOf(group: Group): Row {
  return load<Row>(changetype<i32>(group), offsetof<Group>());
}

export function clear(group: Group): void {
  group.count = group.difference = group.some = group.estimate = group.size = 0;
  group.all = -1;
}

export function copy(to: Group, from: Group): void {
  const size = <i32>offsetof<Group>() + (from.count << 2);
  for (let at = 0; at < size; at += 4) store<i32>(changetype<i32>(to) + at, load<i32>(changetype<i32>(from) + at));
}

/** Adds a row, after which the group has this Difference. */
export function add(group: Group, row: Row, difference: i32): void {
  const list = listOf(group);
  let at = group.count++;
  for (; at > 0 && get<Row>(list, at - 1).rank > row.rank; at--) set<Row>(list, at, get<Row>(list, at - 1));
  set<Row>(list, at, row);
  group.difference = difference;
  group.some |= row.columns;
  group.all &= row.columns;
}

/** The Difference of the union of two groups. Only `one` may be empty. */
function joined(one: Group, other: Group): i32 {
  if (one.count === 0) return other.difference;
  return one.difference | other.difference | inline.always(differ(firstOf(one), firstOf(other)));
}

/** Adds the rows of `other`, which is left as it is. */
export function absorb(group: Group, other: Group): void {
  group.difference = inline.always(joined(group, other));
  group.some |= other.some;
  group.all &= other.all;
  const list = listOf(group);
  let left = group.count;
  group.count += other.count;
  for (let right = other.count; right > 0; right--) {
    const row = get<Row>(listOf(other), right - 1);
    for (; left > 0 && get<Row>(list, left - 1).rank > row.rank; left--) {
      set<Row>(list, left + right - 1, get<Row>(list, left - 1));
    }
    set<Row>(list, left + right - 1, row);
  }
}

/** The size of a block, roughly and with no branch. Values are left out, since they must be written in any block. */
function estimateOf(row: Row, count: i32, difference: i32, some: i32, all: i32): i32 {
  const octets = difference & Difference.Octets;
  const tail = clz(octets) - (32 - addressLength);
  const mid = max(addressLength - ctz(octets) - tail, 1);
  const zeros = min(row.zeros, tail);
  const lengths = <i32>(count > 1) * (<i32>((octets & 1) === 0) + <i32>(tail > 0));
  const prefixes = select(count, <i32>(row.prefixLength !== addressLength << 3), difference & Difference.Prefix);
  const addresses = Block.Frame + lengths + addressLength - zeros + (count - 1) * mid + prefixes;
  return addresses + Search.ColumnSize * popcnt(some) + Search.GapSize * popcnt(some & ~all);
}

export function estimate(group: Group): i32 {
  const count = group.count;
  const difference = group.difference;
  const some = group.some;
  const all = group.all;
  return inline.always(estimateOf(firstOf(group), count, difference, some, all));
}

export function estimateUnion(one: Group, other: Group): i32 {
  const difference = inline.always(joined(one, other));
  const count = one.count + other.count;
  const some = one.some | other.some;
  const all = one.all & other.all;
  return inline.always(estimateOf(firstOf(other), count, difference, some, all));
}

export function measureGroup(group: Group): i32 {
  return measure(listOf(group), group.count);
}

/** Sets a group's estimate, and its size if that will be asked for. */
export function appraise(group: Group): void {
  group.estimate = estimate(group);
  if (smallest && group.count <= Search.Exact) group.size = measureGroup(group);
}

/** Leaves the union of two groups in `trial`, and returns its size. */
export function measureUnion(trial: Group, one: Group, other: Group): i32 {
  copy(trial, one);
  absorb(trial, other);
  return measureGroup(trial);
}
