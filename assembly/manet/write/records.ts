// What the packer knows of the message in hand.
//
// A message is a table. Each address is a row. Attributes that could share a TLV, since they have one type and one
// length, form a column; an address with several such attributes fills several columns. A cell is one attribute.
//
//   table.ts reads the table; plan.ts groups its rows into blocks; block.ts measures a block and chooses its TLVs.

import { Pack } from "../../shared/writer-layout";

/** A TlvRow of the host's. */
@unmanaged
export class Attribute {
  kind: i32;
  value: i32;
  form: i32;
  tally: Entry;
}

/** An entry of a hash table. */
@unmanaged
export class Entry {
  kind: i32;
  key: i32;
  uses: i32;
  /** The next in its bucket. */
  chain: i32;
  /** Its bucket, and the entry that was made before it, so that the table can be emptied. */
  bucket: i32;
  older: i32;
}

/** Its `key` is its TlvForm. Only the first column of a kind is in the hash table. */
@unmanaged
export class Column extends Entry {
  /** 0 for an address's first attribute of this kind, 1 for its second... */
  layer: i32;
  nextLayer: i32;
  /** In layer 0: the latest row with an attribute of this kind, and the column that it went to. */
  row: i32;
  latest: Column;
  /** How many distinct values this kind has. */
  variety: i32;
  /** Its place among the columns, the fullest first, and its bit in a set of columns. */
  rank: i32;
  bit: i32;
  /** The size of a TLV with one value and no index, and what a further share adds to a multivalue TLV. */
  plain: i32;
  share: i32;
  /** The Cover of a TLV with one value and two indexes. */
  header: i32;

  /** While a block is measured: its first cell so far, and the best Covers that begin with a run and with multivalue. */
  first: Cell;
  run: i32;
  multi: i32;
  /** Afterwards: its first cell, and the size of its TLV if that has no index, or else 0. */
  head: Cell;
  whole: i32;
}

@unmanaged
export class Cell {
  column: Column;
  value: i32;
  /** In the block that was measured last: its column's next cell, its position, and the best Cover from it on. */
  next: Cell;
  position: i32;
  cover: i32;
}

@unmanaged
export class Row {
  /** The address, then zeros. */
  low: u64;
  high: u64;
  prefixLength: i32;
  /** How many zero octets it ends in. */
  zeros: i32;
  /** Its cells. */
  cells: i32;
  end: i32;
  /** The set of its columns, and that set's place in Gray-code order. */
  columns: i32;
  gray: i32;
  /** Rows stand in a block in the order of this. */
  rank: i32;
}

/** A TLV of the block that was measured last. `flags` has the flags for its indexes and for multivalue. */
@unmanaged
export class Tlv {
  cell: Cell;
  stop: i32;
  flags: i32;
}

export let addressLength = 0;
export let smallest = false;
export let shortIndexes = false;
let free = 0;

/** Begins a message, whose records go from `records` on. */
export function begin(length: i32, options: i32, records: i32): void {
  addressLength = length;
  smallest = (options & Pack.Smallest) !== 0;
  shortIndexes = (options & Pack.ShortIndexes) !== 0;
  free = records;
}

export function allocate(size: i32): i32 {
  const at = free;
  free = at + size;
  return at;
}

/** An item of a list of words. */
export function get<T>(list: i32, index: i32): T {
  return load<T>(list + (index << 2));
}

export function set<T>(list: i32, index: i32, item: T): void {
  store<T>(list + (index << 2), item);
}
