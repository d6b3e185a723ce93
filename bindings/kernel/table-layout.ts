// What routewire/lfb tells a codec about a table, and the columns that come of it. Neither imports the other.

/** One atom of a row, which becomes one column. */
export interface TableField {
  /** The column's name: the field's path within the row, dotted. It is `value` where the row is itself an atom. */
  readonly name: string;
  /** Its built-in type (RFC 5812 §4.5). `byte` is `byte[N]`. */
  readonly type:
    | "char"
    | "uchar"
    | "int16"
    | "uint16"
    | "int32"
    | "uint32"
    | "int64"
    | "uint64"
    | "float32"
    | "float64"
    | "boolean"
    | "byte";
  /** Where it begins, in octets from the start of the row's index. */
  readonly offset: number;
  /** Its octets. */
  readonly size: number;
  /** The allowed values, ascending and apart. Empty if the type is not restricted. */
  readonly ranges: readonly { readonly min: number | bigint; readonly max: number | bigint }[];
}

/** A fixed-size array within a row. Each of its elements follows an index of its own. */
export interface InnerArray {
  /** Its path within the row, dotted. */
  readonly name: string;
  /** Where it begins, in octets from the start of the row's index. */
  readonly offset: number;
  /** How many elements it has. */
  readonly length: number;
  /** The octets of one element, with its index. */
  readonly step: number;
}

/** A table whose rows have a fixed size, as `tableLayout` describes it. It is plain data; do not change it. */
export interface TableLayout {
  /** The octets of one row in a FULLDATA, with its 32-bit index. */
  readonly rowSize: number;
  /** The most rows. */
  readonly maxRows: number;
  /** Whether it always has rows 0 to `maxRows - 1`. */
  readonly fixed: boolean;
  /** In wire order. */
  readonly fields: readonly TableField[];
  /** The fixed-size arrays within a row, each before those within it. */
  readonly arrays: readonly InnerArray[];
}

/** A field's own integer or float type. A boolean is one octet, 0 or 1, and `byte[N]` is N octets for each row. */
export type TableColumn =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

/** A table as columns. Each array has at least `count` rows, in wire order. */
export interface TableColumns {
  /** The number of rows. */
  count: number;
  /** Each row's index. */
  indices: Uint32Array;
  /** An array for each field of the layout, by its name. */
  columns: Record<string, TableColumn>;
}

/** The arrays of a table, without its count. */
export type TableArrays = Omit<TableColumns, "count">;
