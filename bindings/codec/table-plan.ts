// A table's layout, checked once and put in the terms that the kernel takes.

import { ColumnType, TableLimit } from "../../assembly/shared/layout.js";
import { checkObject } from "../common/arguments.js";
import type { TableArrays, TableColumn, TableField, TableLayout } from "../kernel/table-layout.js";
import type { TypedArrayType } from "./workspace.js";

type ColumnClass = TypedArrayType<TableColumn> & { new (length: number): TableColumn; readonly name: string };

/** A column as the kernel moves and checks it. */
export interface Column {
  /** Undefined for the indices. */
  readonly name: string | undefined;
  readonly Type: ColumnClass;
  readonly offset: number;
  readonly size: number;
  /** Elements for each row. */
  readonly width: number;
  /** Its ColumnType, or 0 for `byte[N]`. */
  readonly type: number;
  /** The least and the greatest value of each range. */
  readonly bounds: Float64Array | BigInt64Array;
}

function classOf(type: TableField["type"]): ColumnClass | undefined {
  return {
    char: Int8Array,
    uchar: Uint8Array,
    boolean: Uint8Array,
    byte: Uint8Array,
    int16: Int16Array,
    uint16: Uint16Array,
    int32: Int32Array,
    uint32: Uint32Array,
    int64: BigInt64Array,
    uint64: BigUint64Array,
    float32: Float32Array,
    float64: Float64Array,
  }[type];
}

function demand(holds: unknown): asserts holds {
  if (!holds) throw new TypeError("layout must come from tableLayout");
}

function isWithin(offset: number, size: number, start: number, end: number): boolean {
  return Number.isInteger(offset) && Number.isInteger(size) && offset >= start && size >= 0 && offset + size <= end;
}

function toColumn(name: string | undefined, { type, offset, size, ranges }: Omit<TableField, "name">): Column {
  const Type = classOf(type);
  demand(
    Type && size > 0 && (type === "byte" || size === Type.BYTES_PER_ELEMENT) && ranges?.length <= TableLimit.Ranges,
  );
  const bounds = type === "boolean" ? [0, 1] : type === "byte" ? [] : ranges.flatMap(({ min, max }) => [min, max]);
  demand(bounds.every((bound) => typeof bound === "number" || typeof bound === "bigint"));
  const flag = type.startsWith("float") ? ColumnType.Float : /^(char|int)/.test(type) ? ColumnType.Signed : 0;
  return {
    name,
    Type,
    offset,
    size,
    width: size / Type.BYTES_PER_ELEMENT,
    type: type === "byte" ? 0 : size + flag,
    bounds: type.endsWith("int64") ? BigInt64Array.from(bounds, BigInt) : Float64Array.from(bounds, Number),
  };
}

/** The kernel trusts these numbers, so a layout that was made by hand must not lead it outside the rows. */
function makePlan({ rowSize, maxRows, fixed, fields, arrays }: TableLayout): Column[] {
  demand(isWithin(0, rowSize - 4, 0, TableLimit.RowSize - 4) && Array.isArray(fields) && Array.isArray(arrays));
  demand(Number.isInteger(maxRows) && maxRows >= 0);
  demand(arrays.every(({ offset, length, step }) => isWithin(offset, length * step, 4, rowSize)));
  const ranges = fixed && maxRows > 0 ? [{ min: 0, max: maxRows - 1 }] : [];
  const plan = [toColumn(undefined, { type: "uint32", offset: 0, size: 4, ranges })];
  let end = 4;
  for (const field of fields) {
    demand(typeof field.name === "string" && isWithin(field.offset, field.size, end, rowSize));
    plan.push(toColumn(field.name, field));
    end = field.offset + field.size;
  }
  return plan;
}

let plans: WeakMap<TableLayout, Column[]> | undefined;

/** The indices, and then the column of each field. */
export function planOf(layout: TableLayout): Column[] {
  plans ??= new WeakMap();
  let plan = plans.get(layout);
  if (plan === undefined) {
    plan = makePlan(checkObject(layout, "layout"));
    plans.set(layout, plan);
  }
  return plan;
}

export function arrayOf(table: TableArrays, { name }: Column): TableColumn {
  return name === undefined ? table.indices : table.columns[name];
}
