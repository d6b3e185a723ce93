import { differ } from "./address.js";
import { planBlocks, planSize } from "./plan.js";
import { State } from "./records.js";

export function rowsWithin(w: Int32Array, count: number, room: number): number {
  return ((count * room) / planSize(w)) | 0;
}

function fits(w: Int32Array, first: number, count: number, room: number): boolean {
  planBlocks(w, first, count);
  return planSize(w) <= room;
}

export function planPart(w: Int32Array, first: number, left: number, room: number, guess: number): number {
  let fitting = 0;
  let tooMany = left + 1;
  let count = Math.max(Math.min(guess, left), 1);
  for (let step = 1; fitting + 1 < tooMany; step = Math.min(step << 1, left)) {
    if (fits(w, first, count, room)) {
      fitting = count;
      count += step;
    } else {
      tooMany = count;
      count -= step;
    }
    if (count <= fitting || count >= tooMany) count = (fitting + tooMany) >> 1;
  }
  const rows = w[State.Rows] + first;
  for (count = fitting; count > 0; count--) {
    const apart = count === left || differ(w, w[rows + count - 1], w[rows + count]) !== 0;
    if (apart && fits(w, first, count, room)) return count;
  }
  planBlocks(w, first, fitting);
  return fitting;
}
