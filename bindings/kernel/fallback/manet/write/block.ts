import { Block, Cover } from "../../../../../assembly/shared/packing.js";
import { TlvFlag } from "../../../../../assembly/shared/wire.js";
import { addressesSize, differ, shapeOf } from "./address.js";
import { Cell, Column, Row, State, Tlv } from "./records.js";

function cover(w: Int32Array, column: number, cell: number, position: number): void {
  const value = w[cell + Cell.Value];
  const before = w[column + Column.Position];
  const header = (w[column + Column.Plain] + 2) << Cover.SizeShift;
  const fresh = ((w[column + Column.Best] & -Cover.Octet) + header + position) | 0;
  let run = fresh;
  let multi = (fresh + Cover.Multivalue) | 0;
  let best = (fresh - Cover.Octet) | 0;
  let streak = 1;
  if (before === position + 1) {
    if (w[column + Column.Value] === value) {
      run = w[column + Column.Run];
      streak += w[column + Column.Streak];
    }
    const share = w[column + Column.Share];
    const shorter = w[column + Column.Multi];
    const length = Math.imul((shorter & Cover.Stop) - position, share);
    multi = Math.min((shorter + ((share + +(length <= 255 && length + share > 255)) << Cover.SizeShift)) | 0, multi);
    best = Math.min(best, run, multi);
  }
  w[column + Column.Run] = run;
  w[column + Column.Multi] = multi;
  w[column + Column.Best] = best;
  w[column + Column.Streak] = streak;
  w[column + Column.Value] = value;
  w[cell + Cell.Next] = w[column + Column.First] & ~(before >> 31);
  w[cell + Cell.Position] = position;
  w[cell + Cell.Cover] = best;
  w[column + Column.First] = cell;
  w[column + Column.Position] = position;
}

function unindexed(w: Int32Array, column: number, count: number): number {
  const plain = w[column + Column.Plain];
  if (w[column + Column.Streak] === count) return plain;
  if (w[State.ShortIndexes] === 0) return Block.Impossible;
  const share = w[column + Column.Share];
  if (w[column + Column.Count] < count || share > plain) return Block.Impossible;
  return plain + (count - 1) * share + +(share <= 255 && count * share > 255);
}

export function measure(w: Int32Array, list: number, count: number): number {
  const first = w[list];
  const met = w[State.Columns];
  let metEnd = met;
  let difference = 0;
  for (let position = count - 1; position >= 0; position--) {
    const row = w[list + position];
    difference |= differ(w, first, row);
    for (let cell = w[row + Row.Cells], end = w[row + Row.End]; cell < end; cell += Cell.Size) {
      const column = w[cell + Cell.Column];
      w[metEnd] = column;
      metEnd += +(w[column + Column.Count]++ === 0);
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
    const whole = unindexed(w, column, count);
    const indexed = count <= Block.MostIndexed ? w[column + Column.Best] >> Cover.SizeShift : Block.Impossible;
    size = Math.min(size + Math.min(whole, indexed), Block.Huge);
    if (Math.min(whole, indexed) === Block.Impossible) possible = false;
    w[column + Column.Run] = +(whole < indexed);
    w[column + Column.Count] = w[column + Column.Best] = 0;
    w[column + Column.Position] = -1;
  }
  return possible ? size : Block.Impossible;
}

export function listTlvs(w: Int32Array, count: number): number {
  let tlv = w[State.Tlvs];
  for (let met = w[State.Columns], at = met + w[State.ColumnCount] - 1; at >= met; at--) {
    const column = w[at];
    let cell = w[column + Column.First];
    if (w[column + Column.Run] !== 0) {
      w[tlv + Tlv.Cell] = cell;
      w[tlv + Tlv.Stop] = count - 1;
      w[tlv + Tlv.Flags] = w[column + Column.Streak] === count ? 0 : TlvFlag.IsMultivalue;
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
