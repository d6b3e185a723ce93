// The bulk of the traffic is plain: atoms and structs of a fixed size, with no alias and no access mode inside. Those go
// straight between a FULLDATA and the form in which they are stored, with no value in between. This file only takes a
// short cut: where anything is unusual it gives up, and the general reader or writer says what is wrong.

import { copyBytes } from "../../common/octets.js";
import { inRanges } from "../schema/atoms.js";
import type { Atom, AtomicType, LfbType } from "../schema/types.js";
import { ownWeight, type Slots, type Stored } from "./table.js";

/** How an atom is held. */
const enum Form {
  Unsigned,
  Signed,
  Boolean,
  /** 64 bits, or a float. */
  Wide,
  Octets,
  Struct,
}

/** A plain type, in the shape that the loops want. */
export interface Plain {
  readonly form: Form;
  readonly size: number;
  readonly type: LfbType;
  /** What a value of it counts toward the limits. */
  readonly weight: number;
  readonly hasRanges: boolean;
  readonly fields: readonly Plain[];
}

/** An IPv4 or MAC address is held as a number, which takes a twentieth of the memory of a Uint8Array. */
function isHeldAsNumber({ base, maxLength }: AtomicType): boolean {
  return base === "byte" && maxLength <= 6;
}

function readUnsigned(bytes: Uint8Array, at: number, size: number): number {
  let value = 0;
  for (const end = at + size; at < end; at++) value = value * 256 + bytes[at];
  return value;
}

/** A negative value comes out as two's complement. */
function writeInteger(bytes: Uint8Array, at: number, size: number, value: number): void {
  for (let end = at + size, left = value; end > at; left = Math.floor(left / 256)) bytes[--end] = left;
}

/** An atom as it is stored. It keeps the octets of a long one. */
export function holdAtom(type: AtomicType, atom: Atom): Stored {
  return isHeldAsNumber(type) ? readUnsigned(atom as Uint8Array, 0, type.maxLength) : atom;
}

/** A copy of a stored atom. */
export function showAtom(type: AtomicType, stored: Stored): Atom {
  if (!isHeldAsNumber(type)) return stored instanceof Uint8Array ? copyBytes(stored) : (stored as Atom);
  const octets = new Uint8Array(type.maxLength);
  writeInteger(octets, 0, octets.length, stored as number);
  return octets;
}

function formOf(type: AtomicType): Form {
  if (type.base === "byte") return isHeldAsNumber(type) ? Form.Unsigned : Form.Octets;
  if (type.base === "boolean") return Form.Boolean;
  if (type.size === 8 || type.base === "float32") return Form.Wide;
  return type.base.startsWith("u") ? Form.Unsigned : Form.Signed;
}

let known: WeakMap<LfbType, Plain | null> | undefined;

/** Null unless the type is plain. */
export function plainOf(type: LfbType): Plain | null {
  known ??= new WeakMap();
  let plain = known.get(type);
  if (plain !== undefined) return plain;
  const { size } = type;
  const weight = size === undefined ? 0 : ownWeight(type);
  if (size === undefined || type.kind === "array") plain = null;
  else if (type.kind === "atomic") {
    plain = { form: formOf(type), size, type, weight, hasRanges: type.ranges.length > 0, fields: [] };
  } else {
    const inner = type.components.map((each) =>
      each.access || each.capability || each.type.alias ? null : plainOf(each.type),
    );
    const fields = inner.filter((field) => field !== null);
    const total = fields.reduce((sum, field) => sum + field.weight, weight);
    plain =
      fields.length < inner.length ? null : { form: Form.Struct, size, type, weight: total, hasRanges: false, fields };
  }
  known.set(type, plain);
  return plain;
}

let wide: DataView | undefined;

function readWide({ base }: AtomicType, bytes: Uint8Array, at: number, size: number): number | bigint {
  wide ??= new DataView(new ArrayBuffer(8));
  for (let octet = 0; octet < size; octet++) wide.setUint8(octet, bytes[at + octet]);
  if (base === "uint64") return wide.getBigUint64(0);
  if (base === "int64") return wide.getBigInt64(0);
  return size === 4 ? wide.getFloat32(0) : wide.getFloat64(0);
}

/** Reads `plain.size` octets. Undefined if one of their values is not allowed. */
export function unpack(plain: Plain, bytes: Uint8Array, at: number): Stored | undefined {
  const { form, size, fields } = plain;
  if (form === Form.Struct) {
    const slots: Slots = new Array(fields.length);
    for (let field = 0; field < fields.length; at += fields[field++].size) {
      slots[field] = unpack(fields[field], bytes, at);
      if (slots[field] === undefined) return undefined;
    }
    return slots;
  }
  if (form === Form.Boolean) return bytes[at] > 1 ? undefined : bytes[at] === 1;
  if (form === Form.Octets) return copyBytes(bytes, at, at + size);
  const type = plain.type as AtomicType;
  let value = form === Form.Wide ? readWide(type, bytes, at, size) : readUnsigned(bytes, at, size);
  if (form === Form.Signed) value = ((value as number) << (32 - 8 * size)) >> (32 - 8 * size);
  return !plain.hasRanges || inRanges(type, value) ? value : undefined;
}

/** Writes `plain.size` octets. False if an optional component is absent. */
export function pack(plain: Plain, stored: Stored | undefined, bytes: Uint8Array, view: DataView, at: number): boolean {
  const { form, size, fields } = plain;
  if (stored === undefined) return false;
  if (form === Form.Struct) {
    for (let field = 0; field < fields.length; at += fields[field++].size) {
      if (!pack(fields[field], (stored as Slots)[field], bytes, view, at)) return false;
    }
  } else if (form === Form.Octets) bytes.set(stored as Uint8Array, at);
  else if (form === Form.Boolean) bytes[at] = stored ? 1 : 0;
  else if (typeof stored === "bigint") view.setBigUint64(at, stored);
  else if (form === Form.Wide && size === 4) view.setFloat32(at, stored as number);
  else if (form === Form.Wide) view.setFloat64(at, stored as number);
  else if (size === 4) view.setUint32(at, stored as number);
  else writeInteger(bytes, at, size, stored as number);
  return true;
}
