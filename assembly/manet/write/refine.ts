// What the smallest effort tries once the groups are merged. Each change is kept only if it is measured to be shorter.

import { Kin, Search } from "../../shared/packing";
import { Work } from "../../shared/writer-layout";
import { differ, octetOf } from "./address";
import { measure } from "./block";
import {
  add,
  clear,
  copy,
  estimate,
  estimateUnion,
  firstOf,
  Group,
  groupAt,
  listOf,
  measureGroup,
  measureUnion,
} from "./group";
import { addressLength, get, Row, set } from "./records";

/** What a row has in common with its kin. */
function markOf(kin: i32, row: Row): i32 {
  if (kin === Kin.SameLastOctet) return octetOf(row, addressLength - 1);
  return kin === Kin.SameColumns ? row.columns : changetype<i32>(row);
}

/** Parts a group into the kin of one row and the rest. Returns false if that is no move, or one tried elsewhere. */
function part(group: Group, index: i32, kin: i32, moved: Group, rest: Group): bool {
  const list = listOf(group);
  const mark = markOf(kin, get<Row>(list, index));
  let count = 0;
  for (let at = 0; at < group.count; at++) {
    if (markOf(kin, get<Row>(list, at)) !== mark) continue;
    if (at < index) return false;
    count++;
  }
  if (count === group.count || (count === 1 && kin !== Kin.None)) return false;
  clear(moved);
  clear(rest);
  for (let at = 0; at < group.count; at++) {
    const other = get<Row>(list, at);
    const to = markOf(kin, other) === mark ? moved : rest;
    const difference = to.count > 0 ? to.difference | inline.always(differ(firstOf(to), other)) : 0;
    inline.always(add(to, other, difference));
  }
  return true;
}

/** Moves `moved` out of `group`, which leaves `rest`, into the first of `slots` groups where that is shorter. */
function move(group: Group, moved: Group, rest: Group, slots: i32): void {
  const trial = groupAt(Work.Slots);
  rest.estimate = estimate(rest);
  for (let slot = 0; slot < slots; slot++) {
    const target = groupAt(slot);
    if (target === group) continue;
    const union = estimateUnion(target, moved);
    if (rest.estimate + union - group.estimate - target.estimate > Search.Hope) continue;
    if (rest.size === 0) rest.size = measureGroup(rest);
    const size = measureUnion(trial, target, moved);
    if (rest.size + size >= group.size + target.size) continue;
    trial.estimate = union;
    trial.size = size;
    copy(target, trial);
    copy(group, rest);
    return;
  }
}

/** Tries each row, alone and with its kin, in each other group and in a new one. Returns the number of groups. */
export function moveRows(count: i32): i32 {
  const moved = groupAt(Work.Slots + 1);
  const rest = groupAt(Work.Slots + 2);
  for (let slot = 0; slot < count; slot++) {
    const group = groupAt(slot);
    for (let index = 0; index < group.count; index++) {
      for (let kin: i32 = Kin.None; kin <= Kin.SameColumns && index < group.count; kin++) {
        if (!part(group, index, kin, moved, rest)) continue;
        if (count < Work.Slots) clear(groupAt(count));
        move(group, moved, rest, min(count + 1, Work.Slots));
        if (count < Work.Slots && groupAt(count).count > 0) count++;
      }
    }
  }
  return count;
}

/** Tries each set of columns at either end of a block. Gray-code order suits the message, and may not suit each block. */
export function reorder(list: i32, count: i32): void {
  const sets = listOf(groupAt(Work.Slots + 1));
  let setCount = 0;
  for (let index = 0; index < count; index++) {
    const columns = get<Row>(list, index).columns;
    if (index === 0 || columns !== get<i32>(sets, setCount - 1)) set<i32>(sets, setCount++, columns);
  }
  if (setCount < 3 || setCount > Search.Sets) return;
  const trial = listOf(groupAt(Work.Slots));
  let least = measure(list, count);
  for (let turn = 0; turn < 2 * setCount; turn++) {
    const columns = get<i32>(sets, turn >> 1);
    const toFront = (turn & 1) !== 0;
    if (get<Row>(list, toFront ? 0 : count - 1).columns === columns) continue;
    for (let pass = 0, to = 0; pass < 2; pass++) {
      for (let index = 0; index < count; index++) {
        const row = get<Row>(list, index);
        if ((row.columns === columns) === (toFront === (pass === 0))) set<Row>(trial, to++, row);
      }
    }
    const size = measure(trial, count);
    if (size >= least) continue;
    least = size;
    for (let index = 0; index < count; index++) set<Row>(list, index, get<Row>(trial, index));
  }
}
