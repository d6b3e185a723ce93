// Cuts a value that outgrows one TLV into parts that each stand alone: runs of whole rows under the table's path, and
// the components of a struct or of an oversized row under paths of their own. Nothing is ever left out.

import { ForcesSize, ForcesTlv } from "../../../assembly/shared/wire.js";
import type { FullData, SparseData } from "../../forces/index.js";
import { roomBelow } from "../../forces/sizes.js";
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
import type { Place } from "./locate.js";
import { pack, plainOf } from "./plain.js";
import type { Store } from "./store.js";
import type { Table } from "./table.js";

/** Some of a value, under a whole path. */
export interface Part {
  readonly ids: readonly number[];
  readonly data: FullData | SparseData;
}

function mayLookWrapped(index: number): boolean {
  return index >>> 16 === ForcesTlv.FullData;
}

/** How an element lays out the values of its responses. */
export class Dumper {
  constructor(private readonly packed: boolean) {}

  /**
   * A whole table of plain rows, in as many FULLDATAs as it takes: one below `pathSize` octets of PATH-DATA, or else
   * parts under the flat path of `idCount` IDs. Undefined if it must go the general way.
   */
  plainTable(store: Store, { type, stored }: Place, pathSize: number, idCount: number): FullData[] | undefined {
    const plain = type.kind === "array" && !type.fixed && !type.element.alias ? plainOf(type.element) : null;
    if (!plain) return undefined;
    const table = stored as Table;
    const indices = store.indices(table, 0, LfbLimit.Id);
    const step = 4 + plain.size;
    const isWhole = indices.length * step <= roomBelow(pathSize);
    const perPart = isWhole ? indices.length : Math.floor(roomBelow(ForcesSize.PathHeader + 4 * idCount) / step);
    if (perPart === 0 || (!isWhole && perPart >= indices.length)) return undefined;
    store.spend(indices.length * plain.weight);
    const bytes = new Uint8Array(indices.length * step);
    const view = new DataView(bytes.buffer);
    for (let row = 0; row < indices.length; row++) {
      const index = indices[row];
      view.setUint32(row * step, index);
      if (mayLookWrapped(index) || !pack(plain, table.get(index), bytes, view, row * step + 4)) return undefined;
    }
    return Array.from({ length: Math.ceil(indices.length / perPart) }, (_, part) => ({
      kind: "fullData",
      value: bytes.subarray(part * perPart * step, (part + 1) * perPart * step),
    }));
  }

  /** The value as one TLV, if there is room for it. */
  whole(type: LfbType, value: Value, sparse: boolean, pathSize: number): FullData | SparseData | undefined {
    const writer = valueWriter().start(roomBelow(pathSize), sparse || !isComplete(type, value), this.packed);
    const data = writer.tryValue(type, value);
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
    const sparse = isRange || type.fixed || [...rows.keys()].some(mayLookWrapped) || !isComplete(type, rows);
    const writer = valueWriter();
    const restart = () => writer.start(roomBelow(ForcesSize.PathHeader + 4 * ids.length), sparse, this.packed);
    const flush = () => {
      if (writer.at > 0) parts.push({ ids, data: writer.finish() });
      restart();
    };
    restart();
    for (const [index, row] of rows) {
      if (writer.tryRow(type.element, index, row)) continue;
      flush();
      if (writer.tryRow(type.element, index, row)) continue;
      this.split(type.element, row, false, [...ids, index], parts);
      restart();
    }
    flush();
  }
}
