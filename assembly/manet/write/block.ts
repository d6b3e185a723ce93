// The size of one Address Block, and its TLVs (RFC 5444 §5.4.1).
//
// Each column is covered by TLVs of its own, and the cheapest cover is a small dynamic programme. It goes from the last
// row to the first, so that the TLVs can be read off in order. The TLV that begins at the row in hand is one of three:
// it has a single index; it lengthens a run of one value; or it lengthens a multivalue TLV. A column that reaches every
// row may instead have one TLV with no index at all.

import { Block, Cover } from "../../shared/packing";
import { TlvFlag } from "../../shared/wire";
import { addressesSize, differ, shapeOf } from "./address";
import { Cell, Column, get, Row, shortIndexes, Tlv } from "./records";
import { columns, tlvs } from "./table";

/** Of the block that was measured last: its Shape, and how many columns it has. */
export let shape = 0;
let columnCount = 0;

/**
 * Takes in the cell before those that its column has so far. A column with none has the cell at address 0, which is all
 * zeros: it costs nothing, and is next to no cell.
 */
function cover(column: Column, cell: Cell, position: i32, left: i32): void {
  const next = column.first;
  const adjacent = next.position === position + 1;
  const fresh = (next.cover & -Cover.Octet) + column.header + position;
  const run = select(column.run, fresh, adjacent & (next.value === cell.value));

  const share = column.share;
  let longer = column.multi + (share << Cover.SizeShift);
  if (left * share > 255) {
    // This share may be the one that takes <length> to 16 bits.
    const length = ((longer & Cover.Stop) - position) * share;
    if (length <= 255 && length + share > 255) longer += Cover.Octet;
  }
  const multi = select(min(longer, fresh + Cover.Multivalue), fresh + Cover.Multivalue, adjacent);

  column.run = run;
  column.multi = multi;
  column.first = cell;
  cell.next = next;
  cell.position = position;
  cell.cover = min(fresh - Cover.Octet, min(run, multi));
}

/** The size of one TLV with no index for `count` rows, in the cases that a Cover cannot tell. */
function unindexed(column: Column, count: i32): i32 {
  let cells = 0;
  let differences = 0;
  for (let cell = column.first; changetype<i32>(cell) !== 0; cell = cell.next, cells++) {
    differences |= cell.value ^ column.first.value;
  }
  const share = column.share;
  if (cells < count || (differences !== 0 && !shortIndexes)) return Block.Impossible;
  if (differences === 0) return column.plain;
  return share > column.plain
    ? Block.Impossible
    : column.plain + (count - 1) * share + <i32>(share <= 255 && count * share > 255);
}

/** The octets of a block of the `count` rows in `list`, or Block.Impossible. */
export function measure(list: i32, count: i32): i32 {
  const first = get<Row>(list, 0);
  let metEnd = columns;
  let difference = 0;
  for (let position = count - 1; position >= 0; position--) {
    const row = get<Row>(list, position);
    difference |= inline.always(differ(first, row));
    for (let at = row.cells, end = row.end; at < end; at += offsetof<Cell>()) {
      const cell = changetype<Cell>(at);
      const column = cell.column;
      store<Column>(metEnd, column);
      metEnd += (<i32>(changetype<i32>(column.first) === 0)) << 2;
      inline.always(cover(column, cell, position, count - position));
    }
  }
  columnCount = (metEnd - columns) >> 2;
  shape = inline.always(shapeOf(first, count, difference));

  let size = inline.always(addressesSize(shape, count));
  let possible = true;
  for (let at = columns; at < metEnd; at += 4) {
    const column = load<Column>(at);
    const cell = column.first;
    const isOneRun = (cell.position === 0) & ((column.run & Cover.Stop) === count - 1);
    let whole = select(column.plain, Block.Impossible, isOneRun);
    let indexed = cell.cover >> Cover.SizeShift;
    if (count > Block.MostIndexed || shortIndexes) {
      whole = unindexed(column, count);
      if (count > Block.MostIndexed) indexed = Block.Impossible;
      possible &= min(whole, indexed) !== Block.Impossible;
    }
    size = min(size + min(whole, indexed), Block.Huge);
    column.whole = select(whole, 0, whole < indexed);
    column.head = cell;
    column.first = changetype<Cell>(0);
  }
  return possible ? size : Block.Impossible;
}

/** Lists the TLVs of the block of `count` rows that was measured last, and returns where the list ends. */
export function listTlvs(count: i32): i32 {
  let to = tlvs;
  for (let index = columnCount - 1; index >= 0; index--) {
    const column = get<Column>(columns, index);
    let cell = column.head;
    if (column.whole !== 0) {
      const tlv = changetype<Tlv>(to);
      tlv.cell = cell;
      tlv.stop = count - 1;
      tlv.flags = select(0, TlvFlag.IsMultivalue, column.whole === column.plain);
      to += offsetof<Tlv>();
      continue;
    }
    for (; changetype<i32>(cell) !== 0; cell = cell.next, to += offsetof<Tlv>()) {
      const tlv = changetype<Tlv>(to);
      const stop = cell.cover & Cover.Stop;
      const multivalue = select(TlvFlag.IsMultivalue, 0, cell.cover & Cover.Multivalue);
      tlv.cell = cell;
      tlv.stop = stop;
      tlv.flags = select(TlvFlag.HasSingleIndex, TlvFlag.HasMultiIndex | multivalue, stop === cell.position);
      while (cell.position < stop) cell = cell.next;
    }
  }
  return to;
}
