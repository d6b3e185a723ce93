import { Kin, Search } from "../../../../../assembly/shared/packing.js";
import { Work } from "../../../../../assembly/shared/writer-layout.js";
import { differ, octetOf } from "./address.js";
import { measure } from "./block.js";
import { add, clear, copy, estimate, estimateUnion, Group, groupAt, measureGroup, measureUnion } from "./group.js";
import { Row, State } from "./records.js";

/** What a row has in common with its kin. */
function markOf(w: Int32Array, kin: Kin, row: number): number {
  if (kin === Kin.SameLastOctet) return octetOf(w, row, w[State.AddressLength] - 1);
  return kin === Kin.SameColumns ? w[row + Row.Columns] : row;
}

function part(w: Int32Array, group: number, index: number, kin: Kin, moved: number, rest: number): boolean {
  const list = group + Group.List;
  const total = w[group + Group.Count];
  const mark = markOf(w, kin, w[list + index]);
  let count = 0;
  for (let at = 0; at < total; at++) {
    if (markOf(w, kin, w[list + at]) !== mark) continue;
    if (at < index) return false;
    count++;
  }
  if (count === total || (count === 1 && kin !== Kin.None)) return false;
  clear(w, moved);
  clear(w, rest);
  for (let at = 0; at < total; at++) {
    const row = w[list + at];
    const to = markOf(w, kin, row) === mark ? moved : rest;
    add(w, to, row, w[to + Group.Count] > 0 ? w[to + Group.Difference] | differ(w, w[to + Group.List], row) : 0);
  }
  return true;
}

function move(w: Int32Array, group: number, moved: number, rest: number, slots: number): void {
  const trial = groupAt(Work.Slots);
  w[rest + Group.Estimate] = estimate(w, rest);
  const change = w[rest + Group.Estimate] - w[group + Group.Estimate];
  for (let slot = 0; slot < slots; slot++) {
    const target = groupAt(slot);
    if (target === group) continue;
    const union = estimateUnion(w, target, moved);
    if (change + union - w[target + Group.Estimate] > Search.Hope) continue;
    if (w[rest + Group.Size] === 0) w[rest + Group.Size] = measureGroup(w, rest);
    const size = measureUnion(w, trial, target, moved);
    if (w[rest + Group.Size] + size >= w[group + Group.Size] + w[target + Group.Size]) continue;
    w[trial + Group.Estimate] = union;
    w[trial + Group.Size] = size;
    copy(w, target, trial);
    copy(w, group, rest);
    return;
  }
}

export function moveRows(w: Int32Array, count: number): number {
  const moved = groupAt(Work.Slots + 1);
  const rest = groupAt(Work.Slots + 2);
  for (let slot = 0; slot < count; slot++) {
    const group = groupAt(slot);
    for (let index = 0; index < w[group + Group.Count]; index++) {
      for (let kin = Kin.None; kin <= Kin.SameColumns && index < w[group + Group.Count]; kin++) {
        if (!part(w, group, index, kin, moved, rest)) continue;
        if (count < Work.Slots) clear(w, groupAt(count));
        move(w, group, moved, rest, Math.min(count + 1, Work.Slots));
        if (count < Work.Slots && w[groupAt(count) + Group.Count] > 0) count++;
      }
    }
  }
  return count;
}

export function reorder(w: Int32Array, list: number, count: number): void {
  const sets = groupAt(Work.Slots + 1) + Group.List;
  let setCount = 0;
  for (let index = 0; index < count; index++) {
    const columns = w[w[list + index] + Row.Columns];
    if (index === 0 || columns !== w[sets + setCount - 1]) w[sets + setCount++] = columns;
  }
  if (setCount < 3 || setCount > Search.Sets) return;
  const trial = groupAt(Work.Slots) + Group.List;
  let least = measure(w, list, count);
  for (let turn = 0; turn < 2 * setCount; turn++) {
    const columns = w[sets + (turn >> 1)];
    const toFront = (turn & 1) !== 0;
    if (w[w[list + (toFront ? 0 : count - 1)] + Row.Columns] === columns) continue;
    for (let pass = 0, to = trial; pass < 2; pass++) {
      for (let index = 0; index < count; index++) {
        const row = w[list + index];
        if ((w[row + Row.Columns] === columns) === (toFront === (pass === 0))) w[to++] = row;
      }
    }
    const size = measure(w, trial, count);
    if (size >= least) continue;
    least = size;
    for (let index = 0; index < count; index++) w[list + index] = w[trial + index];
  }
}
