// Types with every name resolved, and the values that they describe. These too are plain data.

import type { Access, EventDeclaration } from "./library.js";

/** A number or truth value; a bigint if it has 64 bits; a string; or octets, also for a string that is not UTF-8. */
export type Atom = number | bigint | boolean | string | Uint8Array;

/** An atom; a struct or union, by component name; or a table, by row index. */
export type Value = Atom | StructValue | TableValue;

/** A struct or union: the components that are present, by name. */
export type StructValue = { [name: string]: Value };

/** A table: its rows, by index. */
export type TableValue = Map<number, Value>;

/** What a caller may give for a Value: also a special value's name, a number for a bigint, and an array for a table. */
export type ValueInput =
  Atom | { readonly [name: string]: ValueInput | undefined } | ReadonlyMap<number, ValueInput> | readonly ValueInput[];

export type IntegerName = "char" | "uchar" | "int16" | "uint16" | "int32" | "uint32" | "int64" | "uint64";

/** A built-in atomic type, without its `[N]`. */
export type BuiltInName = IntegerName | "float32" | "float64" | "boolean" | "string" | "byte" | "octetstring";

/** Some allowed values of a numeric type. */
export interface ValueRange {
  /** The lowest. */
  readonly min: number | bigint;
  /** The highest, which is included. */
  readonly max: number | bigint;
}

interface TypeBase {
  /** The name that it was defined under, or its kind. */
  readonly name: string;
  /** Its octets in FULLDATA, unless they vary. */
  readonly size: number | undefined;
  /** Not part of the API: the levels of types within it. @internal */
  readonly depth: number;
  /** Not part of the API: how much a new value of it counts toward the limits. @internal */
  readonly weight: number;
  /** Whether it was declared as an alias. */
  readonly alias?: boolean;
}

/** A resolved atomic type. */
export interface AtomicType extends TypeBase {
  /** Tells the types apart. */
  readonly kind: "atomic";
  /** The built-in type, without its `[N]`. */
  readonly base: BuiltInName;
  /** The most octets of a string, an octetstring or a byte array. */
  readonly maxLength: number;
  /** The allowed values, ascending and apart. Empty if the base type is not restricted. */
  readonly ranges: readonly ValueRange[];
  /** Special values by name. */
  readonly specialValues: ReadonlyMap<string, Atom>;
  /** Their names by value. */
  readonly specialNames: ReadonlyMap<Atom, string>;
  /** The first value, if the library gives one. */
  readonly defaultValue?: Atom;
}

/** A resolved component. */
export interface Component {
  /** The componentID. */
  readonly id: number;
  /** Its name. */
  readonly name: string;
  /** What it holds. */
  readonly type: LfbType;
  /** Not part of the API: its slot in a stored struct. @internal */
  readonly position: number;
  /** Whether it may be absent. */
  readonly optional: boolean;
  /** Undefined where the enclosing component decides. */
  readonly access: Access | undefined;
  /** Whether it is a capability of a class. */
  readonly capability: boolean;
}

/** A resolved struct or union, or a whole LFB. */
export interface StructType extends TypeBase {
  /** Tells the types apart. */
  readonly kind: "struct" | "union";
  /** In the order of FULLDATA. */
  readonly components: readonly Component[];
  /** The same by componentID. */
  readonly byId: ReadonlyMap<number, Component>;
  /** The same by name. */
  readonly byName: ReadonlyMap<string, Component>;
}

/** A resolved content key. */
export interface ContentKey {
  /** Its fields as a struct, each named as the library declares it. */
  readonly type: StructType;
  /** The IDs that lead from a row to each field. */
  readonly paths: readonly (readonly number[])[];
}

/** A resolved array. */
export interface ArrayType extends TypeBase {
  /** Tells the types apart. */
  readonly kind: "array";
  /** The type of a row. */
  readonly element: LfbType;
  /** Whether it always has rows 0 to `maxLength - 1`. */
  readonly fixed: boolean;
  /** The most rows. */
  readonly maxLength: number;
  /** By contentKeyID. */
  readonly keys: ReadonlyMap<number, ContentKey>;
}

/** A type with every name resolved. Its `kind` is `"atomic"`, `"struct"`, `"union"` or `"array"`. */
export type LfbType = AtomicType | StructType | ArrayType;

/** A resolved event. */
export interface LfbEvent {
  /** The eventID. */
  readonly id: number;
  /** Its name. */
  readonly name: string;
  /** What must happen to its target. */
  readonly condition: EventDeclaration["condition"];
  /** What it watches: the names of fields and subscripts, as the library declares them. */
  readonly target: readonly string[];
  /** What it carries, each as such a path. */
  readonly reports: readonly (readonly string[])[];
  /** How many row indices follow the eventID in its path. */
  readonly subscripts: number;
  /** Its reports as a struct, unless one of them names nothing. */
  readonly report: StructType | undefined;
}

/** A resolved LFB class, with all that it inherits. */
export interface LfbClass {
  /** The LFBClassID. */
  readonly id: number;
  /** Its name. */
  readonly name: string;
  /** Such as `"1.0"`. */
  readonly version: string;
  /** The library that defines it. */
  readonly library: string;
  /** The whole LFB: its components, then its capabilities. */
  readonly type: StructType;
  /** The first ID in the path of every event. */
  readonly eventBaseId: number | undefined;
  /** By eventID. */
  readonly events: ReadonlyMap<number, LfbEvent>;
}

/** Sets a field even if it is called `__proto__`. */
export function setField(struct: StructValue, name: string, value: Value): void {
  if (name !== "__proto__") struct[name] = value;
  else Object.defineProperty(struct, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Reads a field, and never what every object inherits. */
export function getField<T>(struct: { readonly [name: string]: T }, name: string): T | undefined {
  return Object.hasOwn(struct, name) ? struct[name] : undefined;
}
