import { differ } from "./address.js";
import { measure } from "./block.js";
import { planBlocks } from "./plan.js";
import { State } from "./records.js";

export function rowsWithin(w: Int32Array, room: number): number {
  let total = 0;
  for (let at = w[State.Plan]; w[at] !== 0; at += w[at] + 1) {
    room -= measure(w, at + 1, w[at]);
    if (room < 0) break;
    total += w[at];
  }
  return total;
}

function fits(w: Int32Array, first: number, count: number, room: number): boolean {
  planBlocks(w, first, count);
  return rowsWithin(w, room) === count;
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
