// Packs checked values into the V of a FULLDATA or a SPARSEDATA (RFC 5810 §7.1.1, §7.1.8, appendix C).
// Fixed-size fields and rows follow each other with no alignment, as real senders have them.

import { ForcesSize, ForcesTlv } from "../../../assembly/shared/wire.js";
import { align, copyBytes, readUint32 } from "../../common/octets.js";
import { type FullData, type Ilv, ResultCode, type SparseData } from "../../forces/index.js";
import { fits, Misfit } from "../errors.js";
import { LfbLimit } from "../limits.js";
import { octetsOf } from "../schema/atoms.js";
import {
  type Atom,
  type AtomicType,
  getField,
  type LfbType,
  type StructValue,
  type TableValue,
  type Value,
} from "../schema/types.js";

/** The octets of the index that comes before each row in FULLDATA. */
export const INDEX_SIZE = 4;

/** Whether FULLDATA can carry the value: every component is present (§7.1.8 rule 2), and none is a union. */
export function isComplete(type: LfbType, value: Value): boolean {
  if (type.kind === "atomic") return true;
  if (type.kind === "array") {
    const table = value as TableValue;
    if (type.fixed && table.size < type.maxLength) return false;
    for (const row of table.values()) if (!isComplete(type.element, row)) return false;
    return true;
  }
  // FULLDATA has no place to say which member a union holds.
  if (type.kind === "union") return false;
  // A checked struct has nothing but components, so it is enough to count them.
  if (Object.keys(value).length < type.components.length) return false;
  for (const { name, type: inner } of type.components) {
    if (inner.kind !== "atomic" && !isComplete(inner, (value as StructValue)[name])) return false;
  }
  return true;
}

/** Whether the type is wrapped in a FULLDATA of its own inside another. A struct never is: its fields are. */
export function isWrapped(type: LfbType): boolean {
  return type.size === undefined && (type.kind === "atomic" || type.kind === "array");
}

/** One TLV's worth of room. Writing past it throws a Misfit with E_CONTENTS_TOO_LONG. */
export class ValueWriter {
  private readonly bytes = new Uint8Array(LfbLimit.Tlv);
  private readonly view = new DataView(this.bytes.buffer);
  private room = 0;
  private sparse = false;
  private packed = false;
  /** Where the next octet goes. */
  at = 0;

  /** Starts afresh. If `packed`, no padding comes before a nested FULLDATA. */
  start(room: number, sparse: boolean, packed: boolean): this {
    this.at = 0;
    this.room = room;
    this.sparse = sparse;
    this.packed = packed;
    return this;
  }

  /** The value at the path. It has no wrapper, because the TLV itself gives its length. */
  value(type: LfbType, value: Value): this {
    if (this.sparse) this.ilvs(type, value);
    else this.bare(type, value, 0);
    return this;
  }

  /** The finished value, or undefined if there is no room for it. */
  tryValue(type: LfbType, value: Value): FullData | SparseData | undefined {
    return fits(() => this.value(type, value)) ? this.finish() : undefined;
  }

  /** Adds a row to the table at the path. If there is no room for it, nothing is added. */
  tryRow(type: LfbType, index: number, value: Value): boolean {
    const before = this.at;
    if (fits(() => (this.sparse ? this.ilv(index, type, value) : this.fullRow(type, index, value, 0)))) return true;
    this.at = before;
    return false;
  }

  /** A copy of what has been written. */
  finish(): FullData | SparseData {
    const { bytes } = this;
    if (!this.sparse) return { kind: "fullData", value: copyBytes(bytes, 0, this.at) };
    const ilvs: Ilv[] = [];
    for (let at = 0, end = 0; at < this.at; at = align(end)) {
      end = at + readUint32(bytes, at + 4);
      ilvs.push({ id: readUint32(bytes, at), value: copyBytes(bytes, at + ForcesSize.IlvHeader, end) });
    }
    return { kind: "sparseData", ilvs };
  }

  private take(count: number): number {
    const start = this.at;
    if (start + count > this.room) {
      throw new Misfit(ResultCode.E_CONTENTS_TOO_LONG, `longer than the ${this.room} octets that its TLV has room for`);
    }
    this.at += count;
    return start;
  }

  /** Pads to a 32-bit boundary, counted from `base`. */
  private pad(base: number): void {
    for (let at = this.take((base - this.at) & 3); at < this.at; at++) this.bytes[at] = 0;
  }

  private ilvs(type: LfbType, value: Value): void {
    if (type.kind === "atomic") this.atom(type, value as Atom);
    else if (type.kind === "array") for (const [index, row] of value as TableValue) this.ilv(index, type.element, row);
    else {
      for (const component of type.components) {
        const member = getField(value as StructValue, component.name);
        if (member !== undefined) this.ilv(component.id, component.type, member);
      }
    }
  }

  private ilv(id: number, type: LfbType, value: Value): void {
    const start = this.take(ForcesSize.IlvHeader);
    this.ilvs(type, value);
    this.view.setUint32(start, id);
    this.view.setUint32(start + 4, this.at - start);
    this.pad(0);
  }

  /** `base` is where the V of the enclosing FULLDATA begins. */
  private bare(type: LfbType, value: Value, base: number): void {
    if (type.kind === "atomic") this.atom(type, value as Atom);
    else if (type.kind === "array") {
      for (const [index, row] of value as TableValue) this.fullRow(type.element, index, row, base);
    } else for (const { name, type: inner } of type.components) this.field(inner, (value as StructValue)[name], base);
  }

  private fullRow(type: LfbType, index: number, value: Value, base: number): void {
    this.view.setUint32(this.take(INDEX_SIZE), index);
    this.field(type, value, base);
  }

  private field(type: LfbType, value: Value, base: number): void {
    if (type.kind === "atomic" && type.size !== undefined) {
      this.atom(type, value as Atom);
      return;
    }
    if (!isWrapped(type)) {
      this.bare(type, value, base);
      return;
    }
    // §7.1.8 rule 1: every TLV is 32-bit aligned.
    if (!this.packed) this.pad(base);
    const start = this.take(ForcesSize.TlvHeader);
    this.bare(type, value, this.at);
    this.view.setUint16(start, ForcesTlv.FullData);
    this.view.setUint16(start + 2, this.at - start);
    this.pad(start);
  }

  private atom(type: AtomicType, value: Atom): void {
    const { view } = this;
    if (typeof value === "string" || typeof value === "object") {
      const octets = octetsOf(value);
      const at = this.take(octets.length);
      // A call to `set` costs more than a short loop.
      if (octets.length > 16) this.bytes.set(octets, at);
      else for (let index = 0; index < octets.length; index++) this.bytes[at + index] = octets[index];
    } else if (typeof value === "bigint") view.setBigUint64(this.take(8), value);
    else if (type.base === "float64") view.setFloat64(this.take(8), value as number);
    else if (type.base === "float32") view.setFloat32(this.take(4), value as number);
    // The value is known to be in range, so the unsigned setters give a signed one its two's complement.
    else if (type.size === 4) view.setUint32(this.take(4), value as number);
    else if (type.size === 2) view.setUint16(this.take(2), value as number);
    else view.setUint8(this.take(1), Number(value));
  }
}

let shared: ValueWriter | undefined;

/** One writer serves all, because checked values run no code of a caller's while they are written. */
export function valueWriter(): ValueWriter {
  shared ??= new ValueWriter();
  return shared;
}
