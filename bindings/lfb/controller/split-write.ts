// Cuts a SET that outgrows one TLV into SETs that, run in order, leave what the whole would have left.
// The parts of a dump would not do: FULLDATA replaces a table, so each part would wipe out the one before.

import { ForcesSize } from "../../../assembly/shared/wire.js";
import { readUint32 } from "../../common/octets.js";
import { type FullData, ResultCode, type SparseData } from "../../forces/index.js";
import { fits, Misfit } from "../errors.js";
import { blankAtom } from "../schema/atoms.js";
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
import { INDEX_SIZE, type ValueWriter, valueWriter } from "../values/value-writer.js";
import { isPacked, uniformRowSize } from "./packed-rows.js";

/** Some of a checked value, under the IDs that lead to it from the path of the whole. */
interface Piece {
  readonly below: readonly number[];
  readonly type: LfbType;
  readonly value: Value;
}

/** The most that a row or a component takes beside its value: an ILV's header or an index and a TLV's, and padding. */
const MEMBER_OVERHEAD = ForcesSize.IlvHeader + 6;

/** The rows of a table by index, or the components that a struct has by name. */
function* childrenOf({ below, type, value }: Piece): Generator<[number | string, Piece]> {
  if (type.kind === "array") {
    for (const [id, row] of value as TableValue) yield [id, { below: [...below, id], type: type.element, value: row }];
    return;
  }
  for (const { id, name, type: inner } of (type as StructType).components) {
    const member = getField(value as StructValue, name);
    if (member !== undefined) yield [name, { below: [...below, id], type: inner, value: member }];
  }
}

/** Splits one value, which is to go as FULLDATA or as SPARSEDATA throughout. */
export class WriteSplitter {
  /** `room` is the most octets of data under the path of the whole. `write` is called for each SET, in order. */
  constructor(
    private readonly room: number,
    private readonly sparse: boolean,
    private readonly packed: boolean,
    private readonly write: (below: readonly number[], data: FullData | SparseData) => void,
  ) {}

  /** @throws Misfit */
  split(piece: Piece): void {
    if (this.writeWhole(piece)) return;
    const { below, type } = piece;
    if (type.kind === "atomic") {
      throw new Misfit(ResultCode.E_CONTENTS_TOO_LONG, "longer than a TLV has room for under this path");
    }
    if (type.kind === "array" && this.sparse) this.splitUpdate(piece, type.element);
    else if (type.kind === "array" && !type.fixed) {
      this.empty(below);
      for (const [, row] of childrenOf(piece)) this.split(row);
    } else {
      const later: Piece[] = [];
      if (this.writeWhole({ ...piece, value: this.hollow(piece, this.roomAt(below), later) })) {
        for (const each of later) this.split(each);
        return;
      }
      // Its fixed-size parts alone are too much. An update of nothing makes the place, if it is missing.
      this.write(below, { kind: "sparseData", ilvs: [] });
      for (const [, child] of childrenOf(piece)) this.split(child);
    }
  }

  /** Splits a large table that is given as packed rows, without decoding it. False if that cannot be done. */
  splitPacked(type: LfbType, given: unknown): boolean {
    if (!isPacked(type, given) || given.length <= this.room) return false;
    const size = uniformRowSize(type as ArrayType, given);
    // A row's index goes in its path, so it takes as much room as it did in the table.
    if (size === undefined || size > this.room) return false;
    this.empty([]);
    for (let at = 0; at < given.length; at += size) {
      this.write([readUint32(given, at)], { kind: "fullData", value: given.subarray(at + INDEX_SIZE, at + size) });
    }
    return true;
  }

  /** Begins to replace a table. Each row is then made at its own path (RFC 5810 appendix D, case 4). */
  private empty(below: readonly number[]): void {
    this.write(below, { kind: "fullData", value: new Uint8Array(0) });
  }

  private roomAt(below: readonly number[]): number {
    return this.room - 4 * below.length;
  }

  private start(room: number): ValueWriter {
    return valueWriter().start(room, this.sparse, this.packed);
  }

  private writeWhole({ below, type, value }: Piece): boolean {
    const data = this.start(this.roomAt(below)).tryValue(type, value);
    if (!data || looksWrapped(type, data)) return false;
    this.write(below, data);
    return true;
  }

  /** The value with its large tables and strings emptied, and added to `later`. It keeps its keys, unless they are large. */
  private hollow(piece: Piece, room: number, later: Piece[]): Value {
    const { type, value } = piece;
    const isPlain = type.kind === "atomic" && type.size !== undefined;
    if (isPlain || fits(() => this.start(room).value(type, value))) return value;
    if (type.kind === "atomic" || (type.kind === "array" && (this.sparse || !type.fixed))) {
      later.push(piece);
      return type.kind === "atomic" ? blankAtom(type) : new Map();
    }
    const children = [...childrenOf(piece)];
    const share = Math.floor(room / children.length) - MEMBER_OVERHEAD;
    const members = children.map(([key, child]) => [key, this.hollow(child, share, later)] as const);
    return type.kind === "array" ? (new Map(members) as TableValue) : Object.fromEntries(members);
  }

  /** SPARSEDATA leaves the rows that it does not name, so it may be cut between any two. */
  private splitUpdate(table: Piece, element: LfbType): void {
    const room = this.roomAt(table.below);
    const writer = this.start(room);
    const oversized: Piece[] = [];
    for (const [index, row] of childrenOf(table)) {
      if (writer.tryRow(element, index as number, row.value)) continue;
      if (writer.at > 0) this.write(table.below, writer.finish());
      this.start(room);
      if (!writer.tryRow(element, index as number, row.value)) oversized.push(row);
    }
    // Even with no rows this is sent, to make the table if it is missing.
    this.write(table.below, writer.finish());
    for (const row of oversized) this.split(row);
  }
}
