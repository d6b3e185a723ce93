// Reads a message's addresses and attributes into rows, columns and cells, so that the search compares only words.

import { Cover, Order, Search } from "../../shared/packing";
import { AddressRow, TlvForm, TlvRow, Work } from "../../shared/writer-layout";
import { zeroTail } from "./address";
import { Attribute, allocate, Cell, Column, Entry, get, Row, set, Tlv } from "./records";
import { sort } from "./sort";
import { find, forget } from "./tally";

/** The list of all rows: by address if the table was sorted, and otherwise as they came. */
export let rows = 0;
/** The list of all columns. Once the table is read, block.ts uses it for the columns of a block. */
export let columns = 0;
/** Room for a plan, and for the TLVs of a block. */
export let plan = 0;
export let tlvs = 0;
let columnCount = 0;

/** The size of a TLV with one value and no index (RFC 5444 §5.4.1). */
function plainSize(column: Column): i32 {
  const kind = column.kind;
  const length = kind & 0xffff;
  const lengthSize = <i32>(length > 0 || column.key === TlvForm.Empty) + <i32>(length > 255);
  return 2 + <i32>((kind & 0xff0000) !== 0) + lengthSize + length;
}

function setRank(column: Column, rank: i32): void {
  column.rank = rank;
  column.bit = 1 << max(Search.TopColumn - rank, 0);
}

function open(column: Column, layer: i32, variety: i32): void {
  const length = column.kind & 0xffff;
  // A column has one use more than it has cells, so that it is known from a new one before it has any.
  column.uses = 1;
  column.layer = layer;
  column.nextLayer = 0;
  column.row = 0;
  column.variety = variety;
  setRank(column, columnCount);
  column.plain = plainSize(column);
  // Where values must not share a TLV, a share costs what a TLV of its own does, and so is never chosen.
  column.share = select(length, column.plain + 2, length > 0 && column.key === TlvForm.Plain);
  column.header = (column.plain + 2) << Cover.SizeShift;
  column.first = changetype<Cell>(0);
  set<Column>(columns, columnCount++, column);
}

/** The first column of an attribute's kind. */
function kindOf(attribute: Attribute): Column {
  const kind = attribute.kind;
  const form = attribute.form;
  const column = changetype<Column>(inline.always(find(Work.KindBuckets, kind, form, offsetof<Column>())));
  if (column.uses === 0) inline.always(open(column, 0, 0));
  return column;
}

function layerAfter(column: Column): Column {
  if (column.nextLayer === 0) {
    column.nextLayer = allocate(offsetof<Column>());
    const layer = changetype<Column>(column.nextLayer);
    layer.kind = column.kind;
    layer.key = column.key;
    open(layer, column.layer + 1, column.variety);
  }
  return changetype<Column>(column.nextLayer);
}

/** Fills a cell of `row`, and returns its column's bit. */
function fill(cell: Cell, attribute: Attribute, row: i32): i32 {
  const kind = inline.always(kindOf(attribute));
  const column = kind.row === row ? layerAfter(kind.latest) : kind;
  kind.row = row;
  kind.latest = column;
  column.uses++;
  cell.column = column;
  cell.value = attribute.value;
  return column.bit;
}

function countValues(from: i32, end: i32): void {
  for (let at = from; at < end; at += TlvRow.Size) {
    const attribute = changetype<Attribute>(at);
    attribute.tally = find(Work.ValueBuckets, attribute.kind, attribute.value, offsetof<Entry>());
    if (attribute.tally.uses++ === 0) kindOf(attribute).variety++;
  }
}

/** Fills a row's cells in the order of their kinds. */
function fillSorted(row: Row, from: i32, count: i32): void {
  // No TLV is listed yet, so their room is free for the sort.
  for (let index = 0; index < count; index++) set<i32>(tlvs, index, from + index * TlvRow.Size);
  sort(Order.Attributes, tlvs, count, tlvs + (count << 2));
  for (let index = 0; index < count; index++) {
    fill(changetype<Cell>(row.cells + index * offsetof<Cell>()), get<Attribute>(tlvs, index), changetype<i32>(row));
  }
}

/** Ranks the columns, then the rows by their TLVs, and leaves the list of rows in the order of addresses. */
function sortTable(count: i32): void {
  sort(Order.Columns, columns, columnCount, tlvs);
  for (let index = 0; index < columnCount; index++) setRank(get<Column>(columns, index), index);
  for (let index = 0; index < count; index++) {
    const row = get<Row>(rows, index);
    let bits = 0;
    for (let at = row.cells; at < row.end; at += offsetof<Cell>()) bits |= changetype<Cell>(at).column.bit;
    row.columns = bits;
    for (let shift = 1; shift < 32; shift <<= 1) bits ^= bits >> shift;
    row.gray = bits;
    set<Row>(plan, index, row);
  }
  // A copy is sorted, since the rows often come in the order of their addresses, which then costs little to keep.
  sort(Order.RowsByTlvs, plan, count, plan + (count << 2));
  for (let index = 0; index < count; index++) get<Row>(plan, index).rank = index;
  sort(Order.RowsByAddress, rows, count, plan);
}

/** Reads `count` AddressRows, whose attributes are among the TlvRows at `attributes`. */
export function readTable(addresses: i32, count: i32, attributes: i32, sorted: bool): void {
  let from = attributes + load<i32>(addresses, AddressRow.FirstAttribute) * TlvRow.Size;
  const end = attributes + load<i32>(addresses + count * AddressRow.Size, AddressRow.FirstAttribute) * TlvRow.Size;
  const pairs = <i32>(<u32>(end - from) / TlvRow.Size);
  let at = allocate(count * offsetof<Row>());
  let cell = allocate(pairs * offsetof<Cell>());
  rows = allocate(count << 2);
  plan = allocate((2 * count + 1) << 2);
  columns = allocate((pairs + 1) << 2);
  tlvs = allocate(pairs * offsetof<Tlv>());
  columnCount = 0;
  if (sorted) countValues(from, end);

  for (let index = 0; index < count; index++, addresses += AddressRow.Size, at += offsetof<Row>()) {
    const row = changetype<Row>(at);
    set<Row>(rows, index, row);
    if (ASC_FEATURE_SIMD) {
      v128.store(at, v128.load(addresses));
    } else {
      row.low = load<u64>(addresses);
      row.high = load<u64>(addresses, 8);
    }
    row.prefixLength = load<i32>(addresses, AddressRow.PrefixLength);
    row.zeros = inline.always(zeroTail(changetype<Row>(addresses)));
    row.rank = index;
    row.cells = cell;
    const to = attributes + load<i32>(addresses, AddressRow.Size + AddressRow.FirstAttribute) * TlvRow.Size;
    if (sorted) {
      const length = <i32>(<u32>(to - from) / TlvRow.Size);
      fillSorted(row, from, length);
      cell += length * offsetof<Cell>();
    } else {
      let bits = 0;
      for (; from < to; from += TlvRow.Size, cell += offsetof<Cell>()) {
        bits |= inline.always(fill(changetype<Cell>(cell), changetype<Attribute>(from), at));
      }
      row.columns = bits;
    }
    row.end = cell;
    from = to;
  }
  forget();
  if (sorted) sortTable(count);
}
