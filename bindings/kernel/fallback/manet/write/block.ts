import { Block, Cover } from "../../../../../assembly/shared/packing.js";
import { TlvFlag } from "../../../../../assembly/shared/wire.js";
import { addressesSize, differ, shapeOf } from "./address.js";
import { Cell, Column, Row, State, Tlv } from "./records.js";

function cover(w: Int32Array, column: number, cell: number, position: number): void {
  const next = w[column + Column.First];
  const fresh = ((w[next + Cell.Cover] & -Cover.Octet) + w[column + Column.Header] + position) | 0;
  let run = fresh;
  let multi = (fresh + Cover.Multivalue) | 0;
  let best = (fresh - Cover.Octet) | 0;
  if (w[next + Cell.Position] === position + 1) {
    if (w[next + Cell.Value] === w[cell + Cell.Value]) run = w[column + Column.Run];
    const share = w[column + Column.Share];
    let longer = (w[column + Column.Multi] + (share << Cover.SizeShift)) | 0;
    const length = Math.imul((longer & Cover.Stop) - position, share);
    if (length + share > 255 && length <= 255) longer = (longer + Cover.Octet) | 0;
    multi = Math.min(longer, multi);
    best = Math.min(best, run, multi);
  }
  w[column + Column.Run] = run;
  w[column + Column.Multi] = multi;
  w[column + Column.First] = cell;
  w[cell + Cell.Next] = next;
  w[cell + Cell.Position] = position;
  w[cell + Cell.Cover] = best;
}

function unindexed(w: Int32Array, column: number, count: number): number {
  const first = w[column + Column.First];
  let cells = 0;
  let differences = 0;
  for (let cell = first; cell !== 0; cell = w[cell + Cell.Next], cells++) {
    differences |= w[cell + Cell.Value] ^ w[first + Cell.Value];
  }
  const plain = w[column + Column.Plain];
  const share = w[column + Column.Share];
  if (cells < count || (differences !== 0 && w[State.ShortIndexes] === 0)) return Block.Impossible;
  if (differences === 0) return plain;
  return share > plain ? Block.Impossible : plain + (count - 1) * share + +(share <= 255 && count * share > 255);
}

export function measure(w: Int32Array, list: number, count: number): number {
  const first = w[list];
  const met = w[State.Columns];
  let metEnd = met;
  let difference = 0;
  for (let position = count - 1; position >= 0; position--) {
    const row = w[list + position];
    if (position > 0) difference |= differ(w, first, row);
    for (let cell = w[row + Row.Cells], end = w[row + Row.End]; cell < end; cell += Cell.Size) {
      const column = w[cell + Cell.Column];
      if (w[column + Column.First] === 0) w[metEnd++] = column;
      cover(w, column, cell, position);
    }
  }
  w[State.ColumnCount] = metEnd - met;
  const shape = shapeOf(w, first, count, difference);
  w[State.Shape] = shape;

  let size = addressesSize(w, shape, count);
  let possible = true;
  for (let at = met; at < metEnd; at++) {
    const column = w[at];
    const cell = w[column + Column.First];
    const isOneRun = w[cell + Cell.Position] === 0 && (w[column + Column.Run] & Cover.Stop) === count - 1;
    let whole = isOneRun ? w[column + Column.Plain] : Block.Impossible;
    let indexed = w[cell + Cell.Cover] >> Cover.SizeShift;
    if (count > Block.MostIndexed || w[State.ShortIndexes] !== 0) {
      whole = unindexed(w, column, count);
      if (count > Block.MostIndexed) indexed = Block.Impossible;
      if (Math.min(whole, indexed) === Block.Impossible) possible = false;
    }
    size = Math.min(size + Math.min(whole, indexed), Block.Huge);
    w[column + Column.Whole] = whole < indexed ? whole : 0;
    w[column + Column.Head] = cell;
    w[column + Column.First] = 0;
  }
  return possible ? size : Block.Impossible;
}

export function listTlvs(w: Int32Array, count: number): number {
  let tlv = w[State.Tlvs];
  for (let met = w[State.Columns], at = met + w[State.ColumnCount] - 1; at >= met; at--) {
    const column = w[at];
    let cell = w[column + Column.Head];
    if (w[column + Column.Whole] !== 0) {
      w[tlv + Tlv.Cell] = cell;
      w[tlv + Tlv.Stop] = count - 1;
      w[tlv + Tlv.Flags] = w[column + Column.Whole] === w[column + Column.Plain] ? 0 : TlvFlag.IsMultivalue;
      tlv += Tlv.Size;
      continue;
    }
    for (; cell !== 0; cell = w[cell + Cell.Next], tlv += Tlv.Size) {
      const cover = w[cell + Cell.Cover];
      const stop = cover & Cover.Stop;
      const ranged = cover & Cover.Multivalue ? TlvFlag.HasMultiIndex | TlvFlag.IsMultivalue : TlvFlag.HasMultiIndex;
      w[tlv + Tlv.Cell] = cell;
      w[tlv + Tlv.Stop] = stop;
      w[tlv + Tlv.Flags] = stop === w[cell + Cell.Position] ? TlvFlag.HasSingleIndex : ranged;
      while (w[cell + Cell.Position] < stop) cell = w[cell + Cell.Next];
    }
  }
  return tlv;
}
