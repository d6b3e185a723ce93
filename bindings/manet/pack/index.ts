// packAddresses: from what is to be said of each address to the blocks that say it.
// table.ts reads the entries, search.ts tries orders of them, cut.ts makes blocks of one order, and block-cost.ts
// chooses the TLVs of one block.

import { checkFlag, checkObject } from "../../common/arguments.js";
import type { AddressBlock, AddressEntryInit, PackOptions } from "../types.js";
import { BlockCost } from "./block-cost.js";
import { search } from "./search.js";
import { readTable } from "./table.js";

/** Checks the entries and the options, and sets up the measuring of blocks. */
export function prepare(entries: readonly AddressEntryInit[], options: PackOptions): BlockCost {
  const shortIndexes = checkFlag(checkObject(options, "options").shortIndexes, "options.shortIndexes");
  return new BlockCost(readTable(entries), shortIndexes);
}

/**
 * The smallest `blocks` that we can find for these addresses. The order of the addresses and of each one's TLVs may
 * change, and nothing else does. The same entries, in any order, give the same blocks.
 * @throws RangeError or TypeError, naming the field at fault.
 */
export function packAddresses(entries: readonly AddressEntryInit[], options: PackOptions = {}): AddressBlock[] {
  const cost = prepare(entries, options);
  return search(cost).blocks.map((block) => cost.build(block));
}
