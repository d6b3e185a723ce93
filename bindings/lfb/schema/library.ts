// An LFB library (RFC 5812 §4, RFC 7408) as it is declared: plain data, in which types are still names.
// parseLibrary returns one, and a caller may write one by hand. Names are values, never keys of an object.

/** A number, a truth value, a text or a special value's name. XML gives text, which the base type interprets. */
export type Literal = number | bigint | boolean | string;

/** What a CE may do with a component (RFC 5812 §4.7.4). */
export type Access = "read-only" | "read-write" | "write-only" | "read-reset" | "trigger-only";

/** A type: the name of a built-in or defined one, such as `"uint32"` or `"string[40]"`, or a declaration in place. */
export type TypeDeclaration = string | AtomicDeclaration | ArrayDeclaration | StructDeclaration | AliasDeclaration;

/** `<atomic>` (RFC 5812 §4.5.2). */
export interface AtomicDeclaration {
  /** Tells the declarations apart. */
  kind: "atomic";
  /** The name of an atomic type. */
  baseType: string;
  /** The allowed values, both ends included. */
  ranges?: readonly { min: Literal; max: Literal }[] | undefined;
  /** Values with names. They are allowed even outside `ranges`, and forbid nothing. */
  specialValues?: readonly { name: string; value: Literal }[] | undefined;
}

/** `<array>` (RFC 5812 §4.5.3). */
export interface ArrayDeclaration {
  /** Tells the declarations apart. */
  kind: "array";
  /** The type of a row. */
  element: TypeDeclaration;
  /** Makes the array fixed-size: it always has rows 0 to `length - 1`. */
  length?: number | undefined;
  /** The most rows that a variable-size array may have. */
  maxLength?: number | undefined;
  /** Content keys. A field is a dotted path within the row, or `"*"` for the row itself. */
  keys?: readonly { id: number; fields: readonly string[] }[] | undefined;
}

/** `<struct>` or `<union>` (RFC 5812 §4.5.4, §4.5.5). */
export interface StructDeclaration {
  /** Tells the declarations apart. */
  kind: "struct" | "union";
  /** The struct that this one augments (§4.5.7). */
  derivedFrom?: string | undefined;
  /** In the order of FULLDATA. */
  components: readonly ComponentDeclaration[];
}

/** `<alias>` (RFC 5812 §4.5.6). */
export interface AliasDeclaration {
  /** Tells the declarations apart. */
  kind: "alias";
  /** The name of the target's type. */
  target: string;
}

/** `<component>` or `<capability>`. */
export interface ComponentDeclaration {
  /** The componentID. */
  id: number;
  /** Unique among its siblings. */
  name: string;
  /** What it holds. */
  type: TypeDeclaration;
  /** Whether it may be absent. */
  optional?: boolean | undefined;
  /** By default that of the enclosing component, and `"read-write"` at the top. */
  access?: Access | undefined;
  /** The first value, if the type is atomic. */
  defaultValue?: Literal | undefined;
  /** What it is for. */
  synopsis?: string | undefined;
}

/** `<dataTypeDef>`. */
export interface TypeDefinition {
  /** Unique in the library and all that it loads. */
  name: string;
  /** What the name stands for. */
  type: TypeDeclaration;
  /** The struct or array that this one augments (RFC 5812 §4.5.7). */
  derivedFrom?: string | undefined;
  /** The first value of whatever has this type, if it is atomic (RFC 7408 §2.2). */
  defaultValue?: Literal | undefined;
  /** What it is for. */
  synopsis?: string | undefined;
}

/** `<metadataDef>`. */
export interface MetadataDefinition {
  /** The metadataID. */
  id: number;
  /** The name by which ports refer to it. */
  name: string;
  /** What it holds. */
  type: TypeDeclaration;
}

/** `<inputPort>` or `<outputPort>`. */
export interface PortDeclaration {
  /** The port's name. */
  name: string;
  /** Whether it is a group of ports. */
  group?: boolean | undefined;
  /** Every frame type that it names. */
  frames?: readonly string[] | undefined;
  /** Every metadatum that it names, whether required, optional or one of a choice. */
  metadata?: readonly string[] | undefined;
}

/** `<event>` (RFC 5812 §4.7.6). Each path lists its fields and subscripts in order. */
export interface EventDeclaration {
  /** The eventID. */
  id: number;
  /** Unique in the class. */
  name: string;
  /** What is watched. */
  target: readonly string[];
  /** What must happen to it. */
  condition: "created" | "deleted" | "changed" | "greaterThan" | "lessThan" | "becomesEqualTo";
  /** What a notification carries. */
  reports?: readonly (readonly string[])[] | undefined;
}

/** `<LFBClassDef>` (RFC 5812 §4.7). */
export interface ClassDefinition {
  /** The LFBClassID. */
  id: number;
  /** The class's name. */
  name: string;
  /** Such as `"1.0"`, which is the default. */
  version?: string | undefined;
  /** The parent class; without a version, its first (RFC 7408 §2.6). */
  derivedFrom?: { name: string; version?: string | undefined } | undefined;
  /** Where packets enter. */
  inputPorts?: readonly PortDeclaration[] | undefined;
  /** Where packets leave. */
  outputPorts?: readonly PortDeclaration[] | undefined;
  /** In the order of FULLDATA. */
  components?: readonly ComponentDeclaration[] | undefined;
  /** Components that a CE can only read. */
  capabilities?: readonly ComponentDeclaration[] | undefined;
  /** The first ID in the path of every event. A derived class has its parent's. */
  eventBaseId?: number | undefined;
  /** What an instance can report. */
  events?: readonly EventDeclaration[] | undefined;
  /** What it is for. */
  synopsis?: string | undefined;
}

/** `<LFBLibrary>`. */
export interface Library {
  /** What it `provides`. */
  name: string;
  /** The libraries that it loads, whose definitions it may use. */
  loads?: readonly Library[] | undefined;
  /** The names of its frame types. */
  frames?: readonly string[] | undefined;
  /** Its named types. */
  dataTypes?: readonly TypeDefinition[] | undefined;
  /** Its metadata. */
  metadata?: readonly MetadataDefinition[] | undefined;
  /** Its LFB classes. */
  classes?: readonly ClassDefinition[] | undefined;
  /** Defects that parseLibrary found and could read past. */
  warnings?: readonly string[] | undefined;
}
