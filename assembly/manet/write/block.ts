// The size of one Address Block, and its TLVs (RFC 5444 §5.4.1).
//
// Each column is covered by TLVs of its own, and the cheapest cover is a small dynamic programme. It goes from the last
// row to the first, so that the TLVs can be read off in order. The TLV that begins at the row in hand is one of three:
// it has a single index; it lengthens a run of one value; or it lengthens a multivalue TLV. A column that reaches every
// row may instead have one TLV with no index at all.

import { Block, Cover } from "../../shared/packing";
import { TlvFlag } from "../../shared/wire";
import { addressesSize, differ, shapeOf } from "./address";
import { Cell, Column, get, Row, set, shortIndexes, Tlv } from "./records";
import { columns, tlvs } from "./table";

/** Of the block that was measured last: its Shape, and how many columns it has. */
export let shape = 0;
let columnCount = 0;

/** Takes in the cell before those that its column has so far. */
function cover(column: Column, cell: Cell, position: i32): void {
  const adjacent = column.position === position + 1;
  const goesOn = adjacent & (column.value === cell.value);
  const fresh = (column.best & -Cover.Octet) + ((column.plain + 2) << Cover.SizeShift) + position;
  const run = select(column.run, fresh, goesOn);

  const share = column.share;
  const length = ((column.multi & Cover.Stop) - position) * share;
  const longer = column.multi + ((share + <i32>((length <= 255) & (length + share > 255))) << Cover.SizeShift);
  const multi = select(min(longer, fresh + Cover.Multivalue), fresh + Cover.Multivalue, adjacent);

  const best = min(fresh - Cover.Octet, min(run, multi));
  column.run = run;
  column.multi = multi;
  column.best = best;
  column.streak = select(column.streak + 1, 1, goesOn);
  column.value = cell.value;
  cell.next = select(column.first, 0, column.position >= 0);
  cell.position = position;
  cell.cover = best;
  column.first = changetype<i32>(cell);
  column.position = position;
}

/** The size of one TLV with no index for a block of `count` rows. */
function unindexed(column: Column, count: i32): i32 {
  if (column.streak === count) return column.plain;
  const share = column.share;
  if (!shortIndexes || column.count < count || share > column.plain) return Block.Impossible;
  return column.plain + (count - 1) * share + <i32>(share <= 255 && count * share > 255);
}

/** The octets of a block of the `count` rows in `list`, or Block.Impossible. */
export function measure(list: i32, count: i32): i32 {
  const first = get<Row>(list, 0);
  const met = columns;
  let metCount = 0;
  let difference = 0;
  for (let position = count - 1; position >= 0; position--) {
    const row = get<Row>(list, position);
    difference |= inline.always(differ(first, row));
    for (let at = row.cells, end = row.end; at < end; at += offsetof<Cell>()) {
      const cell = changetype<Cell>(at);
      const column = cell.column;
      set<Column>(met, metCount, column);
      metCount += <i32>(column.count++ === 0);
      inline.always(cover(column, cell, position));
    }
  }
  columnCount = metCount;
  shape = inline.always(shapeOf(first, count, difference));

  let size = inline.always(addressesSize(shape, count));
  let possible = true;
  for (let index = 0; index < metCount; index++) {
    const column = get<Column>(met, index);
    const whole = inline.always(unindexed(column, count));
    const indexed = select(column.best >> Cover.SizeShift, Block.Impossible, count <= Block.MostIndexed);
    size = min(size + min(whole, indexed), Block.Huge);
    possible &= min(whole, indexed) !== Block.Impossible;
    // From here on, `run` says whether the column has one TLV with no index.
    column.run = <i32>(whole < indexed);
    column.count = column.best = 0;
    column.position = -1;
  }
  return possible ? size : Block.Impossible;
}

/** Lists the TLVs of the block of `count` rows that was measured last, and returns where the list ends. */
export function listTlvs(count: i32): i32 {
  let to = tlvs;
  for (let index = columnCount - 1; index >= 0; index--) {
    const column = get<Column>(columns, index);
    let cell = changetype<Cell>(column.first);
    if (column.run) {
      const tlv = changetype<Tlv>(to);
      tlv.cell = cell;
      tlv.stop = count - 1;
      tlv.flags = select(0, TlvFlag.IsMultivalue, column.streak === count);
      to += offsetof<Tlv>();
      continue;
    }
    for (; changetype<i32>(cell) !== 0; cell = changetype<Cell>(cell.next), to += offsetof<Tlv>()) {
      const tlv = changetype<Tlv>(to);
      const stop = cell.cover & Cover.Stop;
      tlv.cell = cell;
      tlv.stop = stop;
      const ranged = select(
        TlvFlag.HasMultiIndex | TlvFlag.IsMultivalue,
        TlvFlag.HasMultiIndex,
        cell.cover & Cover.Multivalue,
      );
      tlv.flags = select(TlvFlag.HasSingleIndex, ranged, stop === cell.position);
      while (cell.position < stop) cell = changetype<Cell>(cell.next);
    }
  }
  return to;
}
