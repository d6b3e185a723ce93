// The orders of attributes, columns and rows. Each depends on what the items are and not on where they were met, so
// that the same addresses give the same blocks in whatever order they come.

import { Difference, Order } from "../../shared/packing";
import { differ, octetOf } from "./address";
import { Attribute, Cell, Column, get, Row, set } from "./records";

/** Lists no longer than this are sorted by insertion. */
const SHORT = 8;

/** Of an address's attributes of one kind, the commonest value goes first, which lengthens the runs of it. */
function attributePrecedes(one: Attribute, other: Attribute): bool {
  if (one.kind !== other.kind) return <u32>one.kind < <u32>other.kind;
  if (one.form !== other.form) return one.form < other.form;
  if (one.tally.uses !== other.tally.uses) return one.tally.uses > other.tally.uses;
  return one.value < other.value;
}

function columnPrecedes(one: Column, other: Column): bool {
  if (one.uses !== other.uses) return one.uses > other.uses;
  if (one.kind !== other.kind) return <u32>one.kind < <u32>other.kind;
  return one.key !== other.key ? one.key < other.key : one.layer < other.layer;
}

function addressPrecedes(one: Row, other: Row): bool {
  const octets = inline.always(differ(one, other)) & Difference.Octets;
  if (octets === 0)
    return one.prefixLength !== other.prefixLength ? one.prefixLength < other.prefixLength : one.rank < other.rank;
  return octetOf(one, ctz(octets)) < octetOf(other, ctz(octets));
}

/**
 * Sets of columns go in Gray-code order: neighbours differ little, so each column breaks into few runs. Within a set,
 * the column with the fewest values decides, since it makes the longest runs. Every other set is in falling order, so
 * that a run can go on from one set into the next.
 */
function tlvsPrecede(one: Row, other: Row): bool {
  if (one.gray !== other.gray) return one.gray < other.gray;
  const size = one.end - one.cells;
  if (size !== other.end - other.cells) return size < other.end - other.cells;
  let fewest = i32.MAX_VALUE;
  let less = false;
  for (let at = 0; at < size; at += offsetof<Cell>()) {
    const a = changetype<Cell>(one.cells + at);
    const b = changetype<Cell>(other.cells + at);
    if (a.column !== b.column) return a.column.rank < b.column.rank;
    if (a.value === b.value || a.column.variety >= fewest) continue;
    fewest = a.column.variety;
    less = a.value < b.value;
  }
  return fewest === i32.MAX_VALUE ? addressPrecedes(one, other) : less === ((one.gray & 1) !== 0);
}

function precedes(order: i32, one: i32, other: i32): bool {
  if (order === Order.Attributes) return attributePrecedes(changetype<Attribute>(one), changetype<Attribute>(other));
  if (order === Order.Columns) return columnPrecedes(changetype<Column>(one), changetype<Column>(other));
  if (order === Order.RowsByTlvs) return tlvsPrecede(changetype<Row>(one), changetype<Row>(other));
  return inline.always(addressPrecedes(changetype<Row>(one), changetype<Row>(other)));
}

/** A stable merge sort of a list of records. `spare` has room for half of it. */
export function sort(order: i32, list: i32, count: i32, spare: i32): void {
  if (count <= SHORT) {
    for (let index = 1; index < count; index++) {
      const item = get<i32>(list, index);
      let at = index;
      for (; at > 0 && inline.always(precedes(order, item, get<i32>(list, at - 1))); at--) {
        set<i32>(list, at, get<i32>(list, at - 1));
      }
      set<i32>(list, at, item);
    }
    return;
  }
  const half = count >> 1;
  sort(order, list, half, spare);
  sort(order, list + (half << 2), count - half, spare);
  if (!precedes(order, get<i32>(list, half), get<i32>(list, half - 1))) return;
  for (let index = 0; index < half; index++) set<i32>(spare, index, get<i32>(list, index));
  for (let left = 0, right = half, to = 0; left < half; to++) {
    const takesRight = right < count && inline.always(precedes(order, get<i32>(list, right), get<i32>(spare, left)));
    set<i32>(list, to, takesRight ? get<i32>(list, right++) : get<i32>(spare, left++));
  }
}
