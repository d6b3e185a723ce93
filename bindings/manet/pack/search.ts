// Looks for the smallest blocks. For a given order of the addresses, `cut` finds the best blocks and TLVs; no cheap
// way to the best order is known, so a fixed number of likely ones is tried, which keeps the time linear.
//
// 1. Cut each of these orders: by address; by Head and then by Tail; by Head and then by attributes, for a few Heads.
// 2. Sort each block by its attributes where that helps. This cannot harm its Head or Tail.
// 3. Cut each block of the best plan again in the order of Tails. IPv6 addresses that differ in a subnet and in the
//    last octet gain most here, since either can be shared but not both.

import type { BlockCost } from "./block-cost.js";
import { cut, type Plan } from "./cut.js";
import { Orders } from "./orders.js";

/** How many lengths of Head are tried. */
const HEADS = 3;

const isSame = (one: readonly number[], other: readonly number[]) => one.every((row, at) => row === other[at]);

export function search(cost: BlockCost): Plan {
  const orders = new Orders(cost.table);
  const { byAddress, columns, values } = orders;
  const tails = orders.tail();

  /** Steps 1 and 2 for one order. */
  function planFor(order: readonly number[]): Plan {
    const plan = cut(cost, order);
    plan.blocks = plan.blocks.map((block) => {
      const sorted = orders.sort(block, values);
      const saving = isSame(block, sorted) ? 0 : cost.measure(block) - cost.measure(sorted);
      if (saving <= 0) return block;
      plan.size -= saving;
      return sorted;
    });
    return plan;
  }

  /** Step 3. */
  function refine(plan: Plan): Plan {
    let size = 0;
    const blocks = plan.blocks.flatMap((block) => {
      const whole = cost.measure(block);
      const parts = block.length > 2 ? planFor(orders.sort(block, tails)) : undefined;
      size += Math.min(whole, parts?.size ?? whole);
      return parts !== undefined && parts.size < whole ? parts.blocks : [block];
    });
    return { blocks, size };
  }

  const [shortest = 0, ...longer] = orders.branchings();
  const groups = orders.head(shortest);
  const candidates = [orders.sort(byAddress, groups, values), orders.sort(byAddress, groups, tails)];
  for (const octets of longer.slice(0, HEADS - 1)) {
    const subgroups = orders.head(octets);
    candidates.push(orders.sort(byAddress, subgroups, values), orders.sort(byAddress, subgroups, columns));
  }
  candidates.push(orders.sort(byAddress, columns));

  let best = planFor(byAddress);
  const tried = [byAddress];
  for (const order of candidates) {
    if (tried.some((earlier) => isSame(earlier, order))) continue;
    tried.push(order);
    const plan = planFor(order);
    if (plan.size < best.size) best = plan;
  }
  return refine(best);
}
