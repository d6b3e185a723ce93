// The entries to pack, checked once and turned into numbers, so that the search compares no strings and no bytes.
//
// Attributes that could share one TLV form a column: they have one full type and one length. An address with several
// such attributes fills several columns. Columns and values are numbered by what they are and not by where they were
// met, so the result does not depend on the order of the input.

import { Limit } from "../../../assembly/shared/layout.js";
import { checkArray, checkBytes, checkInteger, checkObject } from "../../common/arguments.js";
import { toHex } from "../../common/octets.js";
import { AddressRows } from "../address-rows.js";
import { checkUnindexed, fullTypeOf, Max, optionalList, within } from "../fields.js";
import { isBrokenTime } from "../times.js";
import type { AddressEntryInit, Tlv } from "../types.js";

/** One distinct attribute. */
export interface Attribute {
  fullType: number;
  value: Uint8Array | undefined;
  /** The value's length, or -1 if there is none. */
  length: number;
  /** Whether it may be a share of a multivalue TLV. */
  mergeable: boolean;
  /** Equal for attributes that could share a column. */
  kind: number;
  /** How often it stands in the entries. */
  uses: number;
  /** Its place among all attributes, by kind and then by value. */
  rank: number;
}

/** Attributes of one kind, at most one for each address. */
export interface Column {
  /** Any one of them. */
  sample: Attribute;
  /** 0 for an address's first attribute of this kind, 1 for its second... */
  layer: number;
  uses: number;
  /** How many distinct attributes there are of this kind. */
  variety: number;
  /** Its place among all columns, the fullest first. */
  rank: number;
}

/** An attribute of one address. */
export interface Cell {
  column: Column;
  attribute: Attribute;
}

export interface Table {
  rows: AddressRows;
  /** For each row, in the order of the columns. */
  cells: Cell[][];
  columns: Column[];
}

function compareAttributes(one: Attribute, other: Attribute): number {
  if (one.kind !== other.kind || !one.value || !other.value) return one.kind - other.kind;
  let at = 0;
  while (at < one.length - 1 && one.value[at] === other.value[at]) at++;
  return one.value[at] - other.value[at];
}

/** Finds the one `Attribute` for each distinct type and value. */
class AttributeSet {
  readonly all: Attribute[] = [];
  private readonly byKey = new Map<number | string, Attribute>();
  /** A long value that many entries share is read once. */
  private readonly longValues = new Map<Uint8Array, number>();
  private readonly longTexts = new Map<string, number>();

  add(tlv: Tlv): Attribute {
    const fullType = fullTypeOf(tlv);
    checkUnindexed(tlv);
    const { value } = tlv;
    const length = value === undefined ? -1 : checkBytes(value, ".value").length;
    if (length > Max.Length) {
      throw new RangeError(`.value has ${length} octets, but <length> holds at most ${Max.Length}`);
    }
    const key = this.keyOf(fullType, value);
    let attribute = this.byKey.get(key);
    if (attribute === undefined) {
      // One bad share would spoil the times of all the addresses in a multivalue Time TLV (RFC 5497 §6.2).
      const mergeable = value !== undefined && length > 0 && !isBrokenTime(fullType, value);
      const kind = (fullType * (Max.Length + 2) + length + 1) * 2 + Number(mergeable);
      attribute = { fullType, value, length, mergeable, kind, uses: 0, rank: 0 };
      this.byKey.set(key, attribute);
      this.all.push(attribute);
    }
    attribute.uses++;
    return attribute;
  }

  private keyOf(fullType: number, value: Uint8Array | undefined): number | string {
    if (value === undefined) return fullType;
    if (value.length <= 4) {
      // The leading 1 keeps apart values that differ only in length.
      let number = 1;
      for (let at = 0; at < value.length; at++) number = number * 256 + value[at];
      return number * 0x10000 + fullType;
    }
    let id = this.longValues.get(value);
    if (id === undefined) {
      const text = toHex(value);
      id = this.longTexts.get(text) ?? this.longTexts.size;
      this.longTexts.set(text, id);
      this.longValues.set(value, id);
    }
    return `${fullType}:${id}`;
  }
}

function readEntry(entry: AddressEntryInit, rows: AddressRows, row: number): readonly Tlv[] {
  const { address, prefixLength, tlvs } = checkObject(entry, "");
  const end = rows.read(row, address, ".address");
  if (prefixLength !== undefined) {
    checkInteger(prefixLength, ".prefixLength", 0, 8 * rows.length);
    if (end < address.length && prefixLength !== rows.prefixLengths[row]) {
      throw new RangeError(`.prefixLength is ${prefixLength}, but the address ends in ${address.slice(end)}`);
    }
    rows.prefixLengths[row] = prefixLength;
  }
  return optionalList(tlvs, ".tlvs");
}

/** Puts each address's attributes into columns. Its commonest value of a kind goes first, to lengthen runs of it. */
function fillColumns(rows: AddressRows, attributesOfRows: Attribute[][], distinct: Attribute[]): Table {
  const varieties = new Map<number, number>();
  for (const { kind } of distinct) varieties.set(kind, (varieties.get(kind) ?? 0) + 1);
  const layersOfKind = new Map<number, Column[]>();
  const columns: Column[] = [];
  const cells = attributesOfRows.map((attributes) => {
    attributes.sort((one, other) => one.kind - other.kind || other.uses - one.uses || one.rank - other.rank);
    let layer = 0;
    return attributes.map((attribute, index) => {
      layer = index > 0 && attributes[index - 1].kind === attribute.kind ? layer + 1 : 0;
      const layers = layersOfKind.get(attribute.kind) ?? [];
      if (layer === layers.length) {
        layersOfKind.set(attribute.kind, layers);
        layers.push({ sample: attribute, layer, uses: 0, variety: varieties.get(attribute.kind) as number, rank: 0 });
        columns.push(layers[layer]);
      }
      layers[layer].uses++;
      return { column: layers[layer], attribute };
    });
  });
  columns.sort((one, other) => other.uses - one.uses || one.sample.kind - other.sample.kind || one.layer - other.layer);
  for (let rank = 0; rank < columns.length; rank++) columns[rank].rank = rank;
  for (const row of cells) row.sort((one, other) => one.column.rank - other.column.rank);
  return { rows, cells, columns };
}

export function readTable(entries: readonly AddressEntryInit[]): Table {
  if (checkArray(entries, "entries").length > Limit.Addresses) {
    throw new RangeError(`entries must hold at most ${Limit.Addresses} addresses, not ${entries.length}`);
  }
  const rows = new AddressRows(entries.length);
  const distinct = new AttributeSet();
  const attributesOfRows: Attribute[][] = [];
  for (let row = 0, pairs = 0; row < entries.length; row++) {
    let index = -1;
    try {
      const tlvs = readEntry(entries[row], rows, row);
      pairs += tlvs.length;
      if (pairs > Limit.Attributes) {
        throw new RangeError(` passes the limit of ${Limit.Attributes} (address, TLV) pairs`);
      }
      const attributes: Attribute[] = [];
      for (index = 0; index < tlvs.length; index++) attributes.push(distinct.add(tlvs[index]));
      attributesOfRows.push(attributes);
    } catch (error) {
      throw within(index < 0 ? `entries[${row}]` : `entries[${row}].tlvs[${index}]`, error);
    }
  }
  distinct.all.sort(compareAttributes);
  for (let rank = 0; rank < distinct.all.length; rank++) distinct.all[rank].rank = rank;
  return fillColumns(rows, attributesOfRows, distinct.all);
}
