// The rows of a typed ForCES value. A library's names hold no control codes, and formatValue escapes the rest.

import {
  getField,
  type LfbType,
  type StructType,
  type StructValue,
  type TableValue,
  type Value,
} from "../lfb/schema/types.js";
import { formatValue } from "../lfb/values/format-value.js";
import type { TreeWriter } from "./tree.js";
import { count } from "./words.js";

const MOST_FIELDS_IN_LINE = 4;

/** A table reads best with each short row on one line. */
function isShort(type: LfbType): type is StructType {
  if (type.kind !== "struct" || type.components.length > MOST_FIELDS_IN_LINE) return false;
  return type.components.every((component) => component.type.kind === "atomic");
}

/** Every row of one value stands for the octets of its data TLV. */
export class ValueRows {
  constructor(
    private readonly writer: TreeWriter,
    private readonly start: number,
    private readonly end: number,
  ) {}

  add(depth: number, name: string, type: LfbType, value: Value): void {
    if (type.kind === "atomic") this.row(depth, name, formatValue(type, value));
    else if (type.kind === "array") this.table(depth, name, type.element, value as TableValue);
    else {
      this.row(depth, name, type.name);
      for (const component of type.components) {
        const member = getField(value as StructValue, component.name);
        if (member !== undefined) this.add(depth + 1, component.name, component.type, member);
      }
    }
  }

  private row(depth: number, name: string, text: string): TreeWriter {
    return this.writer.add(depth, "field", name, text, this.start, this.end);
  }

  private table(depth: number, name: string, element: LfbType, rows: TableValue): void {
    this.row(depth, name, count(rows.size, "row"));
    if (isShort(element)) for (const [index, row] of rows) this.line(depth + 1, index, element, row as StructValue);
    else for (const [index, row] of rows) this.add(depth + 1, `${index}`, element, row);
  }

  private line(depth: number, index: number, { components }: StructType, row: StructValue): void {
    const line = this.row(depth, `${index}`, "{");
    let separator = " ";
    for (const { name, type } of components) {
      const member = getField(row, name);
      if (member === undefined) continue;
      line.append(separator).append(name).append(": ").append(formatValue(type, member));
      separator = ", ";
    }
    line.append(" }");
  }
}
