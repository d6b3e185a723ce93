import { Cover, Order, Search } from "../../../../../assembly/shared/packing.js";
import { AddressRow, Pack, TlvForm, Work } from "../../../../../assembly/shared/writer-layout.js";
import type { Views } from "../../memory.js";
import { zeroTail } from "./address.js";
import { Attribute, allocate, Cell, Column, Entry, Row, State, Tlv } from "./records.js";
import { sort } from "./sort.js";
import { find, forget } from "./tally.js";

/** Begins a message, whose records go from the octet `records` on. */
export function begin(w: Int32Array, length: number, options: number, records: number): void {
  w[State.AddressLength] = length;
  w[State.Smallest] = options & Pack.Smallest;
  w[State.ShortIndexes] = options & Pack.ShortIndexes;
  w[State.Free] = records >> 2;
}

export function plainSize(kind: number, form: TlvForm): number {
  const length = kind & 0xffff;
  return 2 + +((kind & 0xff0000) !== 0) + +(length > 0 || form === TlvForm.Empty) + +(length > 255) + length;
}

function setRank(w: Int32Array, column: number, rank: number): void {
  w[column + Column.Rank] = rank;
  w[column + Column.Bit] = 1 << Math.max(Search.TopColumn - rank, 0);
}

function open(w: Int32Array, column: number, layer: number, variety: number): void {
  const length = w[column + Entry.Kind] & 0xffff;
  const plain = plainSize(w[column + Entry.Kind], w[column + Entry.Key]);
  const rank = w[State.ColumnCount]++;
  w[column + Entry.Uses] = 1;
  w[column + Column.Layer] = layer;
  w[column + Column.NextLayer] = w[column + Column.Row] = 0;
  w[column + Column.Variety] = variety;
  setRank(w, column, rank);
  w[column + Column.Plain] = plain;
  w[column + Column.Share] = length > 0 && w[column + Entry.Key] === TlvForm.Plain ? length : plain + 2;
  w[column + Column.Header] = (plain + 2) << Cover.SizeShift;
  w[column + Column.First] = 0;
  w[w[State.Columns] + rank] = column;
}

function kindOf(w: Int32Array, attribute: number): number {
  const column = find(w, Work.KindBuckets, w[attribute + Attribute.Kind], w[attribute + Attribute.Form], Column.Size);
  if (w[column + Entry.Uses] === 0) open(w, column, 0, 0);
  return column;
}

function layerAfter(w: Int32Array, column: number): number {
  if (w[column + Column.NextLayer] === 0) {
    const layer = allocate(w, Column.Size);
    w[column + Column.NextLayer] = layer;
    w[layer + Entry.Kind] = w[column + Entry.Kind];
    w[layer + Entry.Key] = w[column + Entry.Key];
    open(w, layer, w[column + Column.Layer] + 1, w[column + Column.Variety]);
  }
  return w[column + Column.NextLayer];
}

function fill(w: Int32Array, cell: number, attribute: number, row: number): number {
  const kind = kindOf(w, attribute);
  const column = w[kind + Column.Row] === row ? layerAfter(w, w[kind + Column.Latest]) : kind;
  w[kind + Column.Row] = row;
  w[kind + Column.Latest] = column;
  w[column + Entry.Uses]++;
  w[cell + Cell.Column] = column;
  w[cell + Cell.Value] = w[attribute + Attribute.Value];
  return w[column + Column.Bit];
}

function countValues(w: Int32Array, from: number, end: number): void {
  for (let at = from; at < end; at += Attribute.Size) {
    const tally = find(w, Work.ValueBuckets, w[at + Attribute.Kind], w[at + Attribute.Value], Entry.Size);
    w[at + Attribute.Tally] = tally;
    if (w[tally + Entry.Uses]++ === 0) w[kindOf(w, at) + Column.Variety]++;
  }
}

function fillSorted(w: Int32Array, row: number, from: number, count: number): void {
  const list = w[State.Tlvs];
  const cells = w[row + Row.Cells];
  for (let index = 0; index < count; index++) w[list + index] = from + index * Attribute.Size;
  if (count > 1) sort(w, Order.Attributes, list, count, list + count);
  for (let index = 0; index < count; index++) fill(w, cells + index * Cell.Size, w[list + index], row);
}

function sortTable(w: Int32Array, count: number): void {
  const rows = w[State.Rows];
  const columns = w[State.Columns];
  const plan = w[State.Plan];
  sort(w, Order.Columns, columns, w[State.ColumnCount], w[State.Tlvs]);
  for (let index = 0; index < w[State.ColumnCount]; index++) setRank(w, w[columns + index], index);
  for (let index = 0; index < count; index++) {
    const row = w[rows + index];
    let bits = 0;
    for (let at = w[row + Row.Cells]; at < w[row + Row.End]; at += Cell.Size)
      bits |= w[w[at + Cell.Column] + Column.Bit];
    w[row + Row.Columns] = bits;
    for (let shift = 1; shift < 32; shift <<= 1) bits ^= bits >> shift;
    w[row + Row.Gray] = bits;
    w[plan + index] = row;
  }
  sort(w, Order.RowsByTlvs, plan, count, plan + count);
  for (let index = 0; index < count; index++) w[w[plan + index] + Row.Rank] = index;
  sort(w, Order.RowsByAddress, rows, count, plan);
}

/** `addresses` and `attributes` are in octets. */
export function readTable(memory: Views, addresses: number, count: number, attributes: number, sorted: boolean): void {
  const { words: w, data } = memory;
  let first = w[(addresses + AddressRow.FirstAttribute) >> 2];
  const pairs = w[(addresses + count * AddressRow.Size + AddressRow.FirstAttribute) >> 2] - first;
  let from = (attributes >> 2) + first * Attribute.Size;
  let row = allocate(w, count * Row.Size);
  let cell = allocate(w, pairs * Cell.Size);
  const rows = allocate(w, count);
  w[State.Rows] = rows;
  w[State.Plan] = allocate(w, 2 * count + 1);
  w[State.Columns] = allocate(w, pairs + 1);
  w[State.Tlvs] = allocate(w, pairs * Tlv.Size);
  w[State.ColumnCount] = 0;
  if (sorted) countValues(w, from, from + pairs * Attribute.Size);

  for (let index = 0; index < count; index++, addresses += AddressRow.Size, row += Row.Size) {
    w[rows + index] = row;
    w[row] = data.getInt32(addresses, true);
    if (w[State.AddressLength] > 4) {
      w[row + 1] = data.getInt32(addresses + 4, true);
      w[row + 2] = data.getInt32(addresses + 8, true);
      w[row + 3] = data.getInt32(addresses + 12, true);
    }
    w[row + Row.Source] = addresses;
    w[row + Row.PrefixLength] = w[(addresses + AddressRow.PrefixLength) >> 2];
    w[row + Row.Zeros] = zeroTail(w, row);
    w[row + Row.Rank] = index;
    w[row + Row.Cells] = cell;
    const length = w[(addresses + AddressRow.Size + AddressRow.FirstAttribute) >> 2] - first;
    const to = from + length * Attribute.Size;
    if (sorted) {
      fillSorted(w, row, from, length);
      cell += length * Cell.Size;
    } else {
      let bits = 0;
      for (; from < to; from += Attribute.Size, cell += Cell.Size) bits |= fill(w, cell, from, row);
      w[row + Row.Columns] = bits;
    }
    w[row + Row.End] = cell;
    first += length;
    from = to;
  }
  forget(w);
  if (sorted) sortTable(w, count);
}
