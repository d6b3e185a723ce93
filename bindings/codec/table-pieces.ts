// Takes a table through the kernel, a piece at a time. Arrays in linear memory are used where they lie, and others
// are copied.

import { Fault } from "../../assembly/shared/faults.js";
import { Field, Host, TableLimit } from "../../assembly/shared/layout.js";
import type { TableArrays, TableColumn, TableLayout } from "../kernel/table-layout.js";
import { findRepeat, type TableFault } from "./table-indices.js";
import { arrayOf, type Column, planOf } from "./table-plan.js";
import type { Workspace } from "./workspace.js";

function longsOf(space: Workspace): BigInt64Array {
  return new BigInt64Array(space.buffer);
}

/** The first of `count` rows whose value, in the column at `at`, its type does not allow; or -1. */
function findOutOfRange(space: Workspace, { bounds, type }: Column, at: number, count: number): number {
  if (bounds.length === 0) return -1;
  const view = bounds instanceof Float64Array ? space.doubles : space.tables(longsOf);
  for (let index = 0; index < bounds.length; index++) view[(Host.Ranges >> 3) + index] = bounds[index];
  return space.run.findOutOfRange(at, count, type, Host.Ranges, bounds.length >> 1);
}

/** Between arrays of one type. */
function copy(from: TableColumn, to: TableColumn, at: number): void {
  (to as Uint8Array).set(from as Uint8Array, at);
}

/** Where the kernel has the piece of the plan's column `index`. */
function columnAt({ words }: Workspace, index: number): number {
  return words[(Host.Fields + index * Field.Size + Field.Column) >> 2];
}

/** Rows in a piece. A multiple of 8 aligns each of its columns. */
function pieceRows(rowSize: number): number {
  return (Math.floor(TableLimit.RowSize / rowSize) + 7) & -8;
}

/** Moves `count` rows, from the `first` on, one way or the other. It leaves their columns in linear memory too. */
function movePiece(
  space: Workspace,
  plan: Column[],
  rowSize: number,
  rows: Uint8Array,
  table: TableArrays,
  first: number,
  count: number,
  packing: boolean,
): void {
  const { run, words, bytes } = space;
  const most = pieceRows(rowSize);
  for (let index = 0, field = Host.Fields; index < plan.length; index++, field += Field.Size) {
    const { Type, offset, size, width, type } = plan[index];
    const array = arrayOf(table, plan[index]);
    const home = space.addressOf(array, (first + count) * size);
    const at = home < 0 ? Host.Columns + offset * most : home + first * size;
    if (packing && home < 0)
      copy(array.subarray(first * width, (first + count) * width), space.column(Type, at, count * width), 0);
    words[(field + Field.Column) >> 2] = at;
    words[(field + Field.Offset) >> 2] = offset;
    words[(field + Field.Length) >> 2] = size;
    words[(field + Field.IsNumber) >> 2] = type;
  }
  const start = first * rowSize;
  const home = space.addressOf(rows, rows.length);
  const at = home < 0 ? Host.Rows : home + start;
  if (packing) {
    run.packRows(at, rowSize, count, Host.Fields, plan.length);
    if (home < 0) rows.set(bytes.subarray(at, at + count * rowSize), start);
    return;
  }
  if (home < 0) bytes.set(rows.subarray(start, start + count * rowSize), at);
  run.unpackRows(at, rowSize, count, Host.Fields, plan.length);
  for (let index = 0; index < plan.length; index++) {
    const { Type, offset, width } = plan[index];
    const staged = Host.Columns + offset * most;
    if (columnAt(space, index) === staged)
      copy(space.column(Type, staged, count * width), arrayOf(table, plan[index]), first * width);
  }
}

/** The first value, in wire order, of the piece just moved that its type does not allow. */
function checkPiece(
  space: Workspace,
  plan: Column[],
  rowSize: number,
  table: TableArrays,
  first: number,
  count: number,
): TableFault | undefined {
  let fault: TableFault | undefined;
  for (let index = 0; index < plan.length; index++) {
    const column = plan[index];
    const bad = findOutOfRange(space, column, columnAt(space, index), count);
    if (bad < 0) continue;
    // A later field matters only in an earlier row.
    count = bad;
    const offset = (first + bad) * rowSize + column.offset;
    const row = `row ${table.indices[first + bad]}`;
    if (index === 0) fault = { code: Fault.TableIndexRange, offset, found: row };
    else
      fault = {
        code: Fault.TableValueRange,
        offset,
        found: `${row}, ${column.name} is ${arrayOf(table, column)[first + bad]}`,
      };
  }
  return fault;
}

/** Moves and checks `count` rows, and returns the first fault. */
export function moveTable(
  space: Workspace,
  layout: TableLayout,
  rows: Uint8Array,
  table: TableArrays,
  count: number,
  packing: boolean,
): TableFault | undefined {
  const { rowSize } = layout;
  const { indices } = table;
  const plan = planOf(layout);
  let rising = true;
  let fault: TableFault | undefined;
  for (let first = 0, most = pieceRows(rowSize); first < count && fault === undefined; first += most) {
    const taken = Math.min(most, count - first);
    movePiece(space, plan, rowSize, rows, table, first, taken, packing);
    fault = checkPiece(space, plan, rowSize, table, first, taken);
    rising &&=
      (first === 0 || indices[first - 1] < indices[first]) && space.run.isRising(columnAt(space, 0), taken) > 0;
  }
  const repeat = rising ? -1 : findRepeat(indices, fault ? Math.floor(fault.offset / rowSize) + 1 : count);
  if (repeat < 0) return fault;
  return { code: Fault.TableIndexRepeated, offset: repeat * rowSize, found: `row ${indices[repeat]}` };
}
