// Flattens the type of a table's rows into the columns that a codec's unpackTable and packTable work with.

import { show } from "../../common/arguments.js";
import type { InnerArray, TableField, TableLayout } from "../../kernel/table-layout.js";
import { LfbLimit } from "../limits.js";
import type { LfbType } from "../schema/types.js";
import { INDEX_SIZE } from "./value-writer.js";
import { checkType } from "./values.js";

/** The innermost part of a type that makes its size vary, with the path to it. */
function findVarying(type: LfbType, path: string[]): { path: string[]; type: LfbType } {
  if (type.kind === "array" && type.fixed) return findVarying(type.element, [...path, "0"]);
  const inner = type.kind === "struct" ? type.components.find((each) => each.type.size === undefined) : undefined;
  return inner ? findVarying(inner.type, [...path, inner.name]) : { path, type };
}

function flatten(type: LfbType, path: string[], offset: number, fields: TableField[], arrays: InnerArray[]): void {
  const name = path.join(".") || "value";
  if (type.kind === "atomic") {
    const { base, size, ranges } = type;
    fields.push({ name, type: base as TableField["type"], offset, size: size as number, ranges });
  } else if (type.kind === "array") {
    const step = INDEX_SIZE + (type.element.size as number);
    arrays.push({ name, offset, length: type.maxLength, step });
    for (let index = 0; index < type.maxLength; index++) {
      flatten(type.element, [...path, `${index}`], offset + index * step + INDEX_SIZE, fields, arrays);
    }
  } else {
    for (const component of type.components) {
      flatten(component.type, [...path, component.name], offset, fields, arrays);
      offset += component.type.size as number;
    }
  }
}

/**
 * Describes a table whose rows have a fixed size, for `codec.unpackTable` and `codec.packTable`. Each atom of a row
 * becomes a column, named by its dotted path, such as `next.port` or `labels.0`.
 * @throws RangeError, naming the field, if the size of a row varies. TypeError if the type is no table.
 */
export function tableLayout(type: LfbType): TableLayout {
  checkType(type);
  if (type.kind !== "array") throw new TypeError(`type must be a table, not the ${type.kind} ${type.name}`);
  const { element, maxLength, fixed } = type;
  if (element.size === undefined) {
    const varying = findVarying(element, []);
    const field = varying.path.join(".") || "the row";
    throw new RangeError(`the table cannot be columns, because ${field} (${varying.type.name}) varies in size`);
  }
  const rowSize = INDEX_SIZE + element.size;
  if (rowSize > LfbLimit.TlvValue) {
    throw new RangeError(`a row has ${rowSize} octets, but a FULLDATA holds ${LfbLimit.TlvValue}`);
  }
  const fields: TableField[] = [];
  const arrays: InnerArray[] = [];
  flatten(element, [], INDEX_SIZE, fields, arrays);
  const names = new Set<string>();
  for (const { name } of fields) {
    if (names.has(name)) throw new RangeError(`the table cannot be columns, because two would be named ${show(name)}`);
    names.add(name);
  }
  // There are no more indices than this, and JSON would turn Infinity into null.
  return { rowSize, maxRows: Math.min(maxLength, 2 ** 32), fixed, fields, arrays };
}
