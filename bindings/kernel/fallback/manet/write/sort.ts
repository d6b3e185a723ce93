import { Difference, Order } from "../../../../../assembly/shared/packing.js";
import { differ, lowestBit, octetOf } from "./address.js";
import { Attribute, Cell, Column, Entry, Row } from "./records.js";

const SHORT = 8;

function attributePrecedes(w: Int32Array, one: number, other: number): boolean {
  const kind = w[one + Attribute.Kind];
  if (kind !== w[other + Attribute.Kind]) return kind >>> 0 < w[other + Attribute.Kind] >>> 0;
  if (w[one + Attribute.Form] !== w[other + Attribute.Form]) return w[one + Attribute.Form] < w[other + Attribute.Form];
  const more = w[w[one + Attribute.Tally] + Entry.Uses] - w[w[other + Attribute.Tally] + Entry.Uses];
  return more !== 0 ? more > 0 : w[one + Attribute.Value] < w[other + Attribute.Value];
}

function columnPrecedes(w: Int32Array, one: number, other: number): boolean {
  if (w[one + Entry.Uses] !== w[other + Entry.Uses]) return w[one + Entry.Uses] > w[other + Entry.Uses];
  if (w[one + Entry.Kind] !== w[other + Entry.Kind]) return w[one + Entry.Kind] >>> 0 < w[other + Entry.Kind] >>> 0;
  if (w[one + Entry.Key] !== w[other + Entry.Key]) return w[one + Entry.Key] < w[other + Entry.Key];
  return w[one + Column.Layer] < w[other + Column.Layer];
}

function addressPrecedes(w: Int32Array, one: number, other: number): boolean {
  const octets = differ(w, one, other) & Difference.Octets;
  if (octets === 0)
    return (w[one + Row.PrefixLength] - w[other + Row.PrefixLength] || w[one + Row.Rank] - w[other + Row.Rank]) < 0;
  return octetOf(w, one, lowestBit(octets)) < octetOf(w, other, lowestBit(octets));
}

function tlvsPrecede(w: Int32Array, one: number, other: number): boolean {
  const gray = w[one + Row.Gray];
  if (gray !== w[other + Row.Gray]) return gray < w[other + Row.Gray];
  let a = w[one + Row.Cells];
  let b = w[other + Row.Cells];
  const end = w[one + Row.End];
  if (end - a !== w[other + Row.End] - b) return end - a < w[other + Row.End] - b;
  let fewest = 0x3fffffff;
  let less = false;
  for (; a < end; a += Cell.Size, b += Cell.Size) {
    const column = w[a + Cell.Column];
    if (column !== w[b + Cell.Column]) return w[column + Column.Rank] < w[w[b + Cell.Column] + Column.Rank];
    if (w[a + Cell.Value] === w[b + Cell.Value] || w[column + Column.Variety] >= fewest) continue;
    fewest = w[column + Column.Variety];
    less = w[a + Cell.Value] < w[b + Cell.Value];
  }
  return fewest === 0x3fffffff ? addressPrecedes(w, one, other) : less === ((gray & 1) !== 0);
}

function precedes(w: Int32Array, order: Order, one: number, other: number): boolean {
  if (order === Order.Attributes) return attributePrecedes(w, one, other);
  if (order === Order.Columns) return columnPrecedes(w, one, other);
  return order === Order.RowsByTlvs ? tlvsPrecede(w, one, other) : addressPrecedes(w, one, other);
}

export function sort(w: Int32Array, order: Order, list: number, count: number, spare: number): void {
  const end = list + count;
  if (count <= SHORT) {
    for (let next = list + 1; next < end; next++) {
      const item = w[next];
      let at = next;
      for (; at > list && precedes(w, order, item, w[at - 1]); at--) w[at] = w[at - 1];
      w[at] = item;
    }
    return;
  }
  const half = count >> 1;
  sort(w, order, list, half, spare);
  sort(w, order, list + half, count - half, spare);
  if (!precedes(w, order, w[list + half], w[list + half - 1])) return;
  for (let index = 0; index < half; index++) w[spare + index] = w[list + index];
  for (let left = spare, right = list + half, to = list; left < spare + half; to++) {
    w[to] = right < end && precedes(w, order, w[right], w[left]) ? w[right++] : w[left++];
  }
}
