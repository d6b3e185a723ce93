// The size of one Address Block with its TLVs, kept up to date as addresses are added at its end.
//
// Each column is covered by its own TLVs, and the cheapest cover is a small dynamic programme. The TLV that ends at
// the newest address is one of three: it has a single index; it extends a run of one value; or it extends a
// multivalue TLV. A column that reaches every address may instead have one TLV with no index at all.
// Adding an address touches only the columns that it has, so sparse columns cost nothing.

import { copyBytes } from "../../common/octets.js";
import { compress } from "../block-shape.js";
import { Max } from "../fields.js";
import { plainTlv } from "../list-addresses.js";
import type { AddressBlock, AddressTlv } from "../types.js";
import type { Attribute, Column, Table } from "./table.js";

export const enum Size {
  /** <num-addr>, <addr-flags> and <tlvs-length>. */
  BlockFrame = 4,
  /** tshark 4.0 misreads a TLV with an index in a block of more addresses than this. */
  MostIndexed = 127,
  /** The size of a block that must not be written. Sums of a few of these stay small integers. */
  Impossible = 0x10000000,
}

/** The cheapest TLVs for one column of the block so far. */
class Cover {
  /** The block in which the column was last met, and the position there. */
  block = -1;
  position = 0;
  attribute: Attribute;
  /** How many of the block's addresses have the column, and whether all those have one value. */
  count = 0;
  uniform = true;
  /** The cheapest cover, and how many addresses its last TLV covers. */
  best = 0;
  bestSpan = 0;
  /** The same for covers that end in a TLV with two indexes and one value, and in a multivalue TLV. */
  run = 0;
  runSpan = 0;
  multi = 0;
  multiSpan = 0;
  /** The size of a TLV with one value and no index. */
  readonly plain: number;
  /** What a further share adds to a multivalue TLV. */
  readonly share: number;

  constructor({ sample }: Column) {
    const { fullType, length, mergeable } = sample;
    this.attribute = sample;
    this.plain = (fullType & 0xff ? 3 : 2) + (length < 0 ? 0 : length + (length > Max.ShortLength ? 2 : 1));
    this.share = mergeable ? length : Size.Impossible;
  }

  add(attribute: Attribute, position: number): void {
    const adjacent = this.count > 0 && this.position === position - 1;
    const same = attribute === this.attribute;
    const fresh = this.best + this.plain + 2;
    this.uniform = this.count === 0 || (this.uniform && same);
    this.count++;
    this.position = position;
    this.attribute = attribute;

    if (adjacent && same) {
      this.runSpan++;
    } else {
      this.run = fresh;
      this.runSpan = 1;
    }
    const wasLong = this.multiSpan * attribute.length > Max.ShortLength;
    const isLong = (this.multiSpan + 1) * attribute.length > Max.ShortLength;
    const extended = this.multi + this.share + (isLong && !wasLong ? 1 : 0);
    // Of two that cost the same, the better has paid for its 16-bit length already, or else is further from it.
    if (adjacent && (extended < fresh || (extended === fresh && isLong))) {
      this.multi = extended;
      this.multiSpan++;
    } else {
      this.multi = fresh;
      this.multiSpan = 1;
    }

    this.best = Math.min(fresh - 1, this.run, this.multi);
    this.bestSpan = this.best === this.run ? this.runSpan : this.best === this.multi ? this.multiSpan : 1;
  }

  /** The size of one TLV with no index for a block of `count` addresses. */
  unindexed(count: number, shortIndexes: boolean): number {
    if (this.count < count) return Size.Impossible;
    if (this.uniform) return this.plain;
    if (!shortIndexes || !this.attribute.mergeable) return Size.Impossible;
    const grows = this.share <= Max.ShortLength && count * this.share > Max.ShortLength;
    return this.plain + (count - 1) * this.share + (grows ? 1 : 0);
  }
}

export class BlockCost {
  private readonly covers: Cover[];
  private block = 0;
  private count = 0;
  private first = 0;
  private head = 0;
  private tail = 0;
  private zeros = 0;
  private samePrefix = true;
  private columns = 0;
  /** The sum of `best` over the block's columns. */
  private indexed = 0;
  /** The sum of `plain` and two indexes over the block's columns. */
  private headers = 0;

  constructor(
    readonly table: Table,
    private readonly shortIndexes: boolean,
  ) {
    this.covers = table.columns.map((column) => new Cover(column));
  }

  /** Starts an empty block. */
  clear(): void {
    this.block++;
    this.count = this.columns = this.indexed = this.headers = 0;
  }

  /** Adds an address, and returns the size of the block. Once that is impossible, it stays so. */
  add(row: number): number {
    const { rows } = this.table;
    const { length, prefixLengths } = rows;
    const position = this.count;
    const count = ++this.count;
    if (position === 0) {
      this.first = row;
      this.head = this.tail = length;
      this.zeros = rows.zeroTail(row);
      this.samePrefix = true;
    } else {
      this.head = rows.commonHead(this.first, row, this.head);
      this.tail = rows.commonTail(this.first, row, this.tail);
      this.zeros = Math.min(this.zeros, this.tail);
      this.samePrefix &&= prefixLengths[row] === prefixLengths[this.first];
    }
    const prefixes = this.samePrefix ? Number(prefixLengths[row] !== 8 * length) : count;
    const addresses = count * length - compress(count, length, this.head, this.tail, this.zeros) + prefixes;

    const cells = this.table.cells[row];
    const mayIndex = count <= Size.MostIndexed;
    let unindexedColumns = 0;
    let saved = 0;
    for (let index = 0; index < cells.length; index++) {
      const cover = this.covers[cells[index].column.rank];
      if (cover.block !== this.block) {
        cover.block = this.block;
        cover.count = cover.best = 0;
        this.columns++;
        this.headers += cover.plain + 2;
      }
      this.indexed -= cover.best;
      cover.add(cells[index].attribute, position);
      this.indexed += cover.best;
      const unindexed = cover.unindexed(count, this.shortIndexes);
      if (unindexed < (mayIndex ? cover.best : Size.Impossible)) {
        saved += cover.best - unindexed;
        unindexedColumns++;
      }
    }
    if (count > Max.BlockAddresses || !(mayIndex || unindexedColumns === this.columns)) return Size.Impossible;
    return Size.BlockFrame + addresses + this.indexed - saved;
  }

  /** The most that joining this block to the end of another could save on their two sizes. */
  joinSaving(): number {
    return Size.BlockFrame + this.table.rows.length + 3 + this.headers;
  }

  /** The size of a block of these rows. */
  measure(block: readonly number[]): number {
    this.clear();
    let size = 0;
    for (let index = 0; index < block.length; index++) size = this.add(block[index]);
    return size;
  }

  /** The block of these rows, with the TLVs that `measure` counts. */
  build(block: readonly number[]): AddressBlock {
    const { rows, cells } = this.table;
    const steps = new Map<Column, Step[]>();
    this.clear();
    block.forEach((row, position) => {
      this.add(row);
      for (const { column, attribute } of cells[row]) {
        const earlier = steps.get(column) ?? [];
        earlier.push({ attribute, position, span: this.covers[column.rank].bestSpan });
        steps.set(column, earlier);
      }
    });

    const tlvs: AddressTlv[] = [];
    const columns = [...steps].sort(([one], [other]) => one.sample.kind - other.sample.kind || one.layer - other.layer);
    for (const [column, list] of columns) {
      const cover = this.covers[column.rank];
      if (block.length > Size.MostIndexed || cover.unindexed(block.length, this.shortIndexes) < cover.best) {
        tlvs.push(buildTlv(list, 0, list.length, false));
        continue;
      }
      const backwards: AddressTlv[] = [];
      for (let end = list.length; end > 0; end -= list[end - 1].span) {
        backwards.push(buildTlv(list, end - list[end - 1].span, end, true));
      }
      for (const tlv of backwards.reverse()) tlvs.push(tlv);
    }
    return { addresses: block.map((row) => rows.text(row)), tlvs };
  }
}

/** A column's attribute at one position, and the span of the TLV that the cheapest cover up to there ends in. */
interface Step {
  attribute: Attribute;
  position: number;
  span: number;
}

function buildTlv(list: readonly Step[], start: number, end: number, indexed: boolean): AddressTlv {
  const steps = list.slice(start, end);
  const { attribute, position } = steps[0];
  const tlv: AddressTlv = plainTlv(attribute.fullType, undefined);
  if (indexed) tlv.indexStart = position;
  if (indexed && steps.length > 1) tlv.indexStop = position + steps.length - 1;
  if (steps.some((step) => step.attribute !== attribute)) {
    // Only attributes with a value can differ within a column.
    tlv.values = steps.map((step) => copyBytes(step.attribute.value as Uint8Array));
    if (!indexed) tlv.layout = { shortIndexes: true };
  } else if (attribute.value !== undefined) {
    tlv.value = copyBytes(attribute.value);
  }
  return tlv;
}
