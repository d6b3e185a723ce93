// Cuts a value that outgrows one TLV into parts that each stand alone: runs of whole rows under the table's path, and
// the components of a struct or of an oversized row under paths of their own. Nothing is ever left out.

import { ForcesSize, ForcesTlv } from "../../../assembly/shared/wire.js";
import type { FullData, SparseData } from "../../forces/index.js";
import { fits } from "../errors.js";
import { LfbLimit } from "../limits.js";
import {
  type ArrayType,
  getField,
  type LfbType,
  type StructType,
  type StructValue,
  type TableValue,
  type Value,
} from "../schema/types.js";
import { looksWrapped } from "../values/value-reader.js";
import { isComplete, valueWriter } from "../values/value-writer.js";

/** Some of a value, under a whole path. */
export interface Part {
  readonly ids: readonly number[];
  readonly data: FullData | SparseData;
}

/** The octets left for a data TLV's value, below PATH-DATA headers and IDs that take `pathSize`. */
function roomBelow(pathSize: number): number {
  return LfbLimit.Tlv - ForcesSize.LfbSelectHeader - 2 * ForcesSize.TlvHeader - pathSize;
}

/** How an element lays out the values of its responses. */
export class Dumper {
  constructor(private readonly packed: boolean) {}

  /** The value as one TLV, if there is room for it. */
  whole(type: LfbType, value: Value, sparse: boolean, pathSize: number): FullData | SparseData | undefined {
    const writer = valueWriter().start(roomBelow(pathSize), sparse || !isComplete(type, value), this.packed);
    const data = fits(() => writer.value(type, value)) ? writer.finish() : undefined;
    return data && looksWrapped(type, data) ? this.whole(type, value, true, pathSize) : data;
  }

  /** Adds the value's parts to `parts`. An atom always fits, by the limits on strings and on depth. */
  split(type: LfbType, value: Value, sparse: boolean, ids: readonly number[], parts: Part[]): void {
    const pathSize = ForcesSize.PathHeader + 4 * ids.length;
    const data = this.whole(type, value, sparse, pathSize);
    if (data) parts.push({ ids, data });
    else if (type.kind === "array") this.splitTable(type, value as TableValue, sparse, ids, parts);
    else {
      for (const { id, name, type: inner } of (type as StructType).components) {
        const member = getField(value as StructValue, name);
        if (member !== undefined) this.split(inner, member, false, [...ids, id], parts);
      }
    }
  }

  private splitTable(type: ArrayType, rows: TableValue, isRange: boolean, ids: readonly number[], parts: Part[]): void {
    // Some of the rows of a fixed-size array are not all of its components, so they cannot be FULLDATA.
    // Nor can rows whose index, at the head of a part, might be read as a second FULLDATA.
    const mayLookWrapped = [...rows.keys()].some((index) => index >>> 16 === ForcesTlv.FullData);
    const sparse = isRange || type.fixed || mayLookWrapped || !isComplete(type, rows);
    const writer = valueWriter();
    const restart = () => writer.start(roomBelow(ForcesSize.PathHeader + 4 * ids.length), sparse, this.packed);
    const flush = () => {
      if (writer.at > 0) parts.push({ ids, data: writer.finish() });
      restart();
    };
    const add = (index: number, row: Value) => {
      const before = writer.at;
      if (fits(() => writer.row(type.element, index, row))) return true;
      writer.at = before;
      return false;
    };
    restart();
    for (const [index, row] of rows) {
      if (add(index, row)) continue;
      flush();
      if (add(index, row)) continue;
      this.split(type.element, row, false, [...ids, index], parts);
      restart();
    }
    flush();
  }
}
