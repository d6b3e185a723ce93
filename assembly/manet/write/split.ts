// Divides a message that does not fit. Each part takes the next rows in the order of addresses, as many as fit when
// they are planned on their own. So a part has addresses that are alike, and the copies of an address lie side by side.

import { differ } from "./address";
import { planBlocks, planSize } from "./plan";
import { get, Row } from "./records";
import { rows } from "./table";

/** A guess at how many of the latest plan's `count` rows fit into `room` octets. */
export function rowsWithin(count: i32, room: i32): i32 {
  return <i32>((<f64>count * <f64>room) / <f64>planSize());
}

function fits(first: i32, count: i32, room: i32): bool {
  planBlocks(first, count);
  return planSize() <= room;
}

/**
 * Plans as many of the `left` rows from `first` on as fit into `room` octets, and returns how many, which may be none.
 * The search gallops away from `guess`, so a good guess takes few plans.
 */
export function planPart(first: i32, left: i32, room: i32, guess: i32): i32 {
  let fitting = 0;
  let tooMany = left + 1;
  for (let count = max(min(guess, left), 1), step = 1; fitting + 1 < tooMany; step = min(step << 1, left)) {
    if (fits(first, count, room)) {
      fitting = count;
      count += step;
    } else {
      tooMany = count;
      count -= step;
    }
    if (count <= fitting || count >= tooMany) count = (fitting + tooMany) >> 1;
  }
  // Stop before the copies of an address and not among them, unless they fill the whole part.
  for (let count = fitting; count > 0; count--) {
    const apart = count === left || differ(get<Row>(rows, first + count - 1), get<Row>(rows, first + count)) !== 0;
    if (apart && fits(first, count, room)) return count;
  }
  planBlocks(first, fitting);
  return fitting;
}
