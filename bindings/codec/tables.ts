// ForCES tables to columns and back: the checks of a caller's arrays and of a table's length.

import { Fault } from "../../assembly/shared/faults.js";
import { ForcesSize } from "../../assembly/shared/wire.js";
import { checkBytes, checkInteger, checkObject, checkOptions, isTypedArray, show } from "../common/arguments.js";
import { readUint16, readUint32 } from "../common/octets.js";
import { isOneFullData } from "../kernel/full-data.js";
import { tableError, tableRule } from "../kernel/rules/table.js";
import type { TableArrays, TableColumns, TableLayout } from "../kernel/table-layout.js";
import { sortInnerArrays, type TableFault, writeInnerIndices } from "./table-indices.js";
import { moveTable } from "./table-pieces.js";
import { arrayOf, type Column, planOf } from "./table-plan.js";
import { codesFor } from "./times.js";
import type { Workspace } from "./workspace.js";

function newArrays([, ...fields]: Column[], count: number): TableArrays {
  const columns = Object.fromEntries(fields.map(({ name, Type, width }) => [name, new Type(count * width)]));
  return { indices: new Uint32Array(count), columns };
}

function labelOf(field: string, { name }: Column): string {
  return name === undefined ? `${field}.indices` : `${field}.columns[${show(name)}]`;
}

function checkArrays(plan: Column[], table: TableArrays, count: number, field: string): void {
  checkObject(checkObject(table, field).columns, "columns");
  for (const column of plan) {
    const array = arrayOf(table, column);
    const needed = count * column.width;
    if (!(array instanceof column.Type || isTypedArray(array, column.Type.name))) {
      throw new TypeError(`${labelOf(field, column)} must be a ${column.Type.name}, not ${show(array)}`);
    }
    if (array.length < needed) {
      throw new RangeError(`${labelOf(field, column)} has ${array.length} elements, but ${needed} are needed`);
    }
  }
}

/** A column that the layout lacks would be lost. */
function checkNames(plan: Column[], { columns }: TableArrays): void {
  const names = Object.keys(columns);
  const stray = names.length < plan.length ? undefined : names.find((each) => plan.every(({ name }) => name !== each));
  if (stray !== undefined) throw new RangeError(`table.columns has ${show(stray)}, which is no field of the layout`);
}

function checkApart(plan: Column[], table: TableArrays, count: number, rows: Uint8Array, field: string): void {
  for (const column of plan) {
    const array = arrayOf(table, column);
    const gap = array.byteOffset - rows.byteOffset;
    if (gap < rows.length && -gap < count * column.size && array.buffer === rows.buffer) {
      throw new RangeError(`${labelOf(field, column)} overlaps the table's bytes`);
    }
  }
}

function checkCount({ maxRows, fixed, rowSize }: TableLayout, count: number): TableFault | undefined {
  if (fixed ? count === maxRows : count <= maxRows) return undefined;
  const code = count > maxRows ? Fault.TableTooLong : Fault.TableLength;
  return {
    code,
    offset: Math.min(count, maxRows) * rowSize,
    found: `${count} ${count === 1 ? "row" : "rows"}, where the type has ${maxRows}`,
  };
}

/** Some senders count up to 3 zeros of padding in a FULLDATA's length. */
function checkEnd({ rowSize, fields }: TableLayout, bytes: Uint8Array, offset: number): TableFault | undefined {
  const left = bytes.length - offset;
  if (left === 0 || (left < 4 && (bytes[offset] | bytes[offset + 1] | bytes[offset + 2]) === 0)) return undefined;
  const cut = left < 4 ? undefined : fields.find((field) => field.offset + field.size > left);
  const place = cut ? `row ${readUint32(bytes, offset)}, ${cut.name} is cut short` : "the last row is cut short";
  return { code: Fault.TableLength, offset, found: `${place}, at ${left} of ${rowSize} octets` };
}

function readRows(
  space: Workspace,
  layout: TableLayout,
  bytes: Uint8Array,
  into?: TableArrays,
): TableColumns | TableFault {
  const plan = planOf(layout);
  const count = Math.floor(bytes.length / layout.rowSize);
  const misfit = checkEnd(layout, bytes, count * layout.rowSize) ?? checkCount(layout, count);
  if (misfit) return misfit;
  if (into !== undefined) {
    checkArrays(plan, into, count, "into");
    checkApart(plan, into, count, bytes, "into");
  }
  const rows = layout.arrays.length > 0 ? sortInnerArrays(layout, bytes, count) : bytes;
  if ("code" in rows) return rows;
  const table = into ?? newArrays(plan, count);
  return (
    moveTable(space, layout, rows, table, count, false) ?? { count, indices: table.indices, columns: table.columns }
  );
}

/** A table that its sender wrapped in a second FULLDATA. As in `decodeValue`, this reading comes first. */
function readWrapped(
  space: Workspace,
  layout: TableLayout,
  bytes: Uint8Array,
  into?: TableArrays,
): TableColumns | undefined {
  if (!isOneFullData(bytes)) return undefined;
  const table = readRows(space, layout, bytes.subarray(ForcesSize.TlvHeader, readUint16(bytes, 2)), into);
  return "code" in table ? undefined : table;
}

export function unpackTable(
  space: Workspace,
  layout: TableLayout,
  bytes: Uint8Array,
  options: { into?: TableArrays | undefined } = {},
): TableColumns {
  const { into } = checkOptions(options, ["into"]);
  const table = readWrapped(space, layout, checkBytes(bytes, "bytes"), into) ?? readRows(space, layout, bytes, into);
  if ("code" in table) throw tableError(table.code, table.offset, table.found);
  return table;
}

export function packTable(
  space: Workspace,
  layout: TableLayout,
  table: TableArrays & { count?: number | undefined },
  options: { into?: Uint8Array | undefined } = {},
): Uint8Array {
  const { into } = checkOptions(options, ["into"]);
  const plan = planOf(layout);
  const count = checkInteger(
    checkObject(table, "table").count ?? table.indices?.length ?? 0,
    "table.count",
    0,
    2 ** 29,
  );
  checkArrays(plan, table, count, "table");
  checkNames(plan, table);
  const rows = codesFor(into, count * layout.rowSize);
  if (into !== undefined) checkApart(plan, table, count, rows, "table");
  const fault = checkCount(layout, count) ?? moveTable(space, layout, rows, table, count, true);
  if (fault) throw new RangeError(`table: ${fault.found}: ${tableRule(fault.code)}`);
  writeInnerIndices(layout, rows);
  if (readWrapped(space, layout, rows) === undefined) return rows;
  throw new RangeError(`table: row ${table.indices[0]} cannot be first, as it would be read as a FULLDATA's header`);
}
