// Reads the V of a FULLDATA or a SPARSEDATA by its type (RFC 5810 §7.1.1, §7.1.8). Every octet must be accounted for.
// The departures that real senders are known to make are read with a warning, and anything else is a Misfit.

import { ForcesSize, ForcesTlv } from "../../../assembly/shared/wire.js";
import { align, copyBytes, readUint16, readUint32 } from "../../common/octets.js";
import { type FullData, ResultCode, type SparseData } from "../../forces/index.js";
import { sizeOfIlvs } from "../../forces/sizes.js";
import { isOneFullData } from "../../kernel/full-data.js";
import { asMisfit, Misfit } from "../errors.js";
import { checkLength, checkRanges, readText } from "../schema/atoms.js";
import { childType } from "../schema/compound.js";
import {
  type ArrayType,
  type Atom,
  type AtomicType,
  type Component,
  type LfbType,
  type StructType,
  type StructValue,
  setField,
  type TableValue,
  type Value,
} from "../schema/types.js";
import { isWrapped } from "./value-writer.js";

/** The V of a data TLV. */
export function dataBytes(data: FullData | SparseData): Uint8Array {
  if (data.kind === "fullData") return data.value;
  const bytes = new Uint8Array(sizeOfIlvs(data.ilvs));
  const view = new DataView(bytes.buffer);
  let at = 0;
  for (const { id, value } of data.ilvs) {
    view.setUint32(at, id);
    view.setUint32(at + 4, ForcesSize.IlvHeader + value.length);
    bytes.set(value, at + ForcesSize.IlvHeader);
    at += ForcesSize.IlvHeader + align(value.length);
  }
  return bytes;
}

/** Reads `bytes` as a `type`, and adds to `warnings` only if they fit. @throws Misfit */
export function readValue(type: LfbType, bytes: Uint8Array, sparse: boolean, warnings: string[]): Value {
  const unwrapped = sparse ? undefined : readWrappedTable(type, bytes, warnings);
  return unwrapped ?? new ValueReader(bytes).read(type, 0, bytes.length, sparse, warnings);
}

/**
 * A table that its sender wrapped in a second FULLDATA. This reading comes first, because with small rows the plain
 * one often fits too, with the wrapper's header as an index that also happens to give the length.
 */
function readWrappedTable(type: LfbType, bytes: Uint8Array, warnings: string[]): Value | undefined {
  if (type.kind !== "array" || !isOneFullData(bytes)) return undefined;
  try {
    const value = new ValueReader(bytes).read(type, ForcesSize.TlvHeader, readUint16(bytes, 2), false, warnings);
    warnings.push("the table is wrapped in a second FULLDATA (RFC 5810 appendix D, case 12, has one)");
    return value;
  } catch (caught) {
    asMisfit(caught);
    return undefined;
  }
}

/** Whether data that was written plainly would be read as a wrapped table, and so must not be sent. */
export function looksWrapped(type: LfbType, data: FullData | SparseData): boolean {
  return data.kind === "fullData" && readWrappedTable(type, data.value, []) !== undefined;
}

/**
 * Reads the fields of a key or the reports of an event, which are laid out as a struct. The RFCs do not say whether
 * a lone variable-size field has a FULLDATA of its own, so it may have one or not.
 */
export function readFields(type: StructType, bytes: Uint8Array, warnings: string[]): StructValue {
  const [first] = type.components;
  if (type.components.length !== 1 || (isWrapped(first.type) && isOneFullData(bytes))) {
    return readValue(type, bytes, false, warnings) as StructValue;
  }
  const fields: StructValue = {};
  setField(fields, first.name, readValue(first.type, bytes, false, warnings));
  return fields;
}

function misfit(reason: string, resultCode: number = ResultCode.E_INVALID_PARAMETERS): Misfit {
  return new Misfit(resultCode, reason);
}

function octets(count: number): string {
  return count === 1 ? "1 octet" : `${count} octets`;
}

class ValueReader {
  private at = 0;
  private view: DataView | undefined;
  /** The first `depth` are the names and indices that lead to what is being read. A Misfit leaves them, to say where. */
  private readonly trail: (string | number)[] = [""];
  private depth = 0;
  private warnings: Set<string> | undefined;

  constructor(private readonly bytes: Uint8Array) {}

  read(type: LfbType, start: number, end: number, sparse: boolean, warnings: string[]): Value {
    this.at = start;
    try {
      if (sparse && type.kind === "atomic") throw misfit(`SPARSEDATA holds components, and ${type.name} has none`);
      const value = sparse && type.kind !== "atomic" ? this.ilvs(type, end) : this.whole(type, end);
      if (this.warnings) warnings.push(...this.warnings);
      return value;
    } catch (caught) {
      const found = asMisfit(caught);
      if (this.depth > 0) found.reason = `${this.trail.slice(0, this.depth).join(".")}: ${found.reason}`;
      throw found;
    }
  }

  private warn(text: string): void {
    this.warnings ??= new Set();
    this.warnings.add(text);
  }

  /** A value that fills all of a FULLDATA, or an atom that fills an ILV. */
  private whole(type: LfbType, end: number): Value {
    if (type.kind === "atomic") return this.loneAtom(type, end);
    const value = type.kind === "array" ? this.table(type, this.at, end, false) : this.struct(type, this.at, end);
    const left = end - this.at;
    if (left > 0) {
      if (!this.isPadding(end)) throw misfit(`${octets(left)} left over after ${type.name}`);
      this.warn("a FULLDATA's length counts zeros after its value (RFC 5810 §6.2 leaves padding out)");
    }
    return value;
  }

  private isPadding(end: number): boolean {
    if (end - this.at > 3) return false;
    for (let at = this.at; at < end; at++) if (this.bytes[at] !== 0) return false;
    return true;
  }

  private loneAtom(type: AtomicType, end: number): Atom {
    const length = end - this.at;
    if (type.size === undefined || type.base === "byte") {
      checkLength(type, length);
      return type.base === "string" ? readText(this.bytes, this.at, end) : copyBytes(this.bytes, this.at, end);
    }
    if (length === 4 && (type.base === "uchar" || type.base === "boolean")) {
      const value = readUint32(this.bytes, this.at);
      if (value > 0xff) throw misfit(`${value} is too large for ${type.name}`, ResultCode.E_VALUE_OUT_OF_RANGE);
      this.warn(`a ${type.base} was sent in 4 octets, not 1`);
      this.at += 3;
    } else if (length !== type.size) throw misfit(`${octets(length)}, but ${type.name} has ${type.size}`);
    return this.fixedAtom(type, end);
  }

  /** A component or a row inside a FULLDATA whose V begins at `base`. */
  private field(type: LfbType, base: number, end: number): Value {
    if (type.kind === "atomic")
      return type.size === undefined ? this.wrapped(type, base, end) : this.fixedAtom(type, end);
    if (isWrapped(type)) return this.wrapped(type, base, end);
    return type.kind === "array" ? this.table(type, base, end, true) : this.struct(type, base, end);
  }

  private wrapped(type: LfbType, base: number, end: number): Value {
    const { bytes } = this;
    // After a field of odd size, one reading of §7.1.8 pads and the other does not. Zero padding is no TLV type.
    const packed = readUint16(bytes, this.at) === ForcesTlv.FullData;
    const start = packed ? this.at : base + align(this.at - base);
    if (start + ForcesSize.TlvHeader > end || readUint16(bytes, start) !== ForcesTlv.FullData) {
      throw misfit(`${type.name} varies in size, so it needs a FULLDATA of its own (RFC 5810 §7.1.1)`);
    }
    const length = readUint16(bytes, start + 2);
    if (length < ForcesSize.TlvHeader || start + length > end) {
      throw misfit(`a nested FULLDATA has a length of ${length}, with ${octets(end - start)} left`);
    }
    if ((start - base) % 4 !== 0) this.warn("a nested FULLDATA is not 32-bit aligned (RFC 5810 §7.1.8 rule 1)");
    this.at = start + ForcesSize.TlvHeader;
    const value = this.whole(type, start + length);
    this.at = Math.min(start + align(length), end);
    return value;
  }

  private struct(type: StructType, base: number, end: number): StructValue {
    if (type.kind === "union") throw misfit("FULLDATA cannot say which member a union holds");
    const struct: StructValue = {};
    let previous: Component | undefined;
    for (const component of type.components) {
      // RFC 5810 does not say whether a whole LFB includes its capabilities.
      if (this.at === end && component.capability && !previous?.capability) break;
      this.trail[this.depth++] = component.name;
      setField(struct, component.name, this.field(component.type, base, end));
      this.depth--;
      previous = component;
    }
    return struct;
  }

  /** An `inline` table has no FULLDATA of its own, and ends after its fixed number of rows. */
  private table(type: ArrayType, base: number, end: number, inline: boolean): TableValue {
    const table: TableValue = new Map();
    let highest = -1;
    while (end - this.at >= 4 && !(inline && table.size === type.maxLength)) {
      const index = readUint32(this.bytes, this.at);
      this.at += 4;
      this.checkRow(type, table, index, index <= highest);
      if (index > highest) highest = index;
      this.trail[this.depth++] = index;
      table.set(index, this.field(type.element, base, end));
      this.depth--;
    }
    if (type.fixed && table.size < type.maxLength) {
      throw misfit(`FULLDATA needs all ${type.maxLength} rows of ${type.name}, and has ${table.size}`);
    }
    return table;
  }

  /** An index above all before it cannot be a repeat, and is not looked up. */
  private checkRow(type: ArrayType, table: TableValue, index: number, mayRepeat = true): void {
    if (mayRepeat && table.has(index)) throw misfit(`row ${index} comes twice`);
    if (!childType(type, index)) throw misfit(`${type.name} has no row ${index}`, ResultCode.E_INVALID_ARRAY_CREATION);
    if (table.size === type.maxLength) {
      throw misfit(`${type.name} holds ${type.maxLength} rows at most`, ResultCode.E_CONTENTS_TOO_LONG);
    }
  }

  private ilvs(type: ArrayType | StructType, end: number): Value {
    const value: TableValue | StructValue = type.kind === "array" ? new Map() : {};
    for (let start = this.at, count = 0; start < end; count++) {
      const length = end - start < ForcesSize.IlvHeader ? 0 : readUint32(this.bytes, start + 4);
      if (length < ForcesSize.IlvHeader || length > end - start) {
        throw misfit(`the ${octets(end - start)} left of ${type.name} hold no whole ILV (RFC 5810 §6.3)`);
      }
      const id = readUint32(this.bytes, start);
      if (type.kind === "array") {
        this.checkRow(type, value as TableValue, id);
        (value as TableValue).set(id, this.ilv(id, type.element, start, length));
      } else {
        const component = type.byId.get(id);
        if (!component) throw misfit(`${type.name} has no component ${id}`, ResultCode.E_INVALID_PATH);
        if (Object.hasOwn(value, component.name)) throw misfit(`${component.name} comes twice`);
        if (type.kind === "union" && count > 0) throw misfit("a union holds one member at most");
        setField(value as StructValue, component.name, this.ilv(component.name, component.type, start, length));
      }
      start += align(length);
    }
    return value;
  }

  private ilv(name: string | number, type: LfbType, start: number, length: number): Value {
    this.trail[this.depth++] = name;
    this.at = start + ForcesSize.IlvHeader;
    const value = type.kind === "atomic" ? this.loneAtom(type, start + length) : this.ilvs(type, start + length);
    this.depth--;
    return value;
  }

  private fixedAtom(type: AtomicType, end: number): Atom {
    const { bytes, at } = this;
    const size = type.size as number;
    if (size > end - at) throw misfit(`${octets(end - at)} left, but ${type.name} has ${size}`);
    this.at += size;
    if (type.base === "byte") return copyBytes(bytes, at, at + size);
    if (type.base === "boolean") {
      if (bytes[at] > 1) throw misfit(`a boolean is 0 or 1, not ${bytes[at]}`, ResultCode.E_VALUE_OUT_OF_RANGE);
      return bytes[at] === 1;
    }
    const value = this.number(type, at);
    checkRanges(type, value);
    return value;
  }

  private number(type: AtomicType, at: number): number | bigint {
    const { bytes } = this;
    switch (type.base) {
      case "uint32":
        return readUint32(bytes, at);
      case "uchar":
        return bytes[at];
      case "uint16":
        return readUint16(bytes, at);
      case "int32":
        return readUint32(bytes, at) | 0;
      case "int16":
        return (readUint16(bytes, at) << 16) >> 16;
      case "char":
        return (bytes[at] << 24) >> 24;
    }
    this.view ??= new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    if (type.base === "uint64") return this.view.getBigUint64(at);
    if (type.base === "int64") return this.view.getBigInt64(at);
    return type.base === "float32" ? this.view.getFloat32(at) : this.view.getFloat64(at);
  }
}
