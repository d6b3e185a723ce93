// A ForCES message as plain data. Each TLV is told apart by `kind`; what only records how a sender laid the
// message out is in `layout`, which is absent when encodeMessage would make the same choices.

/** How a sender laid out one TLV or ILV. A field that no longer fits its TLV is ignored when writing. */
export interface TlvLayout {
  /** The one to three octets after the value, when they are not all zero (RFC 5810 §6.2). */
  padding?: Uint8Array | undefined;
  /** How many octets of its last child's padding this TLV's length leaves out. */
  uncounted?: number | undefined;
  /** The 24 reserved bits of a RESULT. */
  reserved?: number | undefined;
  /** The path flags that a PATH-DATA's selectors called for when it was read. If that changes, so do its `flags`. */
  selectorFlags?: number | undefined;
}

/** What every TLV and ILV may carry. */
interface LaidOut {
  /** Present only where the sender departed from the usual layout. */
  layout?: TlvLayout | undefined;
}

/** A TLV or an operation of a type that is not registered, kept as it came. */
export interface UnknownTlv extends LaidOut {
  kind: "unknown";
  /** The 16-bit type. */
  type: number;
  /** The value, without padding. */
  value: Uint8Array;
}

/** An identifier and its value (RFC 5810 §6.3). */
export interface Ilv extends LaidOut {
  /** A component ID, a row index or a metadata ID. */
  id: number;
  /** The value, without padding. Only a schema can tell whether it holds more ILVs. */
  value: Uint8Array;
}

/** FULLDATA-TLV: the whole value at a path (RFC 5810 §7.1.8). */
export interface FullData extends LaidOut {
  kind: "fullData";
  /** The packed value, without padding. */
  value: Uint8Array;
}

/** SPARSEDATA-TLV: some of the components or rows at a path (RFC 5810 §7.1.8). */
export interface SparseData extends LaidOut {
  kind: "sparseData";
  /** One for each component or row. */
  ilvs: Ilv[];
}

/** RESULT-TLV (RFC 5810 §7.1.7). */
export interface Result extends LaidOut {
  kind: "result";
  /** An 8-bit `ResultCode`. */
  code: number;
  /** The value of the FULLDATA inside it, if there is one (Figure 17). */
  value?: Uint8Array | undefined;
}

/** EXTENDEDRESULT-TLV (RFC 7391 §3.2.3). */
export interface ExtendedResult extends LaidOut {
  kind: "extendedResult";
  /** A 32-bit `ResultCode`. */
  code: number;
  /** Why, normally in UTF-8. */
  cause?: Uint8Array | undefined;
}

/** What a path may end in. */
export type DataTlv = FullData | SparseData | Result | ExtendedResult;

/** KEYINFO-TLV: selects the row of a table that has this content key (RFC 5810 §7.1.4). */
export interface KeyInfo extends LaidOut {
  kind: "keyInfo";
  /** Which of the table's keys. */
  keyId: number;
  /** The value of the FULLDATA inside it: the key's fields, packed. */
  value: Uint8Array;
}

/** TABLERANGE-TLV: selects the rows of a table from one index to another (RFC 7391 §3.1). */
export interface TableRange {
  kind: "tableRange";
  /** The first index. */
  start: number;
  /** The last index, inclusive; 0xffffffff reaches the end of the table. */
  end: number;
}

/** What chooses rows of the table that a path has reached. */
export type Selector = KeyInfo | TableRange;

/** PATH-DATA-TLV (RFC 5810 §7, Figure 17). */
export interface PathData extends LaidOut {
  kind: "pathData";
  /** The 16 path flags, present only when they are not just the `PathFlag` of each selector. */
  flags?: number | undefined;
  /** This level's IDs, which go on from those of the PATH-DATA around it. */
  ids: number[];
  /** At most one of each kind, in wire order. */
  selectors: Selector[];
  /** The data, or the paths that go on from here. */
  tlvs: (PathData | DataTlv | UnknownTlv)[];
}

/** OPER-TLV (RFC 5810 §7.1.6). */
export interface Operation extends LaidOut {
  kind: "operation";
  /** An `OperationType`. */
  type: number;
  /** Its paths. COMMIT and TRCOMP hold nothing; COMMIT-RESPONSE and GET-RESPONSE may hold a result with no path. */
  tlvs: (PathData | Result | ExtendedResult | UnknownTlv)[];
}

/** LFBselect-TLV (RFC 5810 §7.1.5). */
export interface LfbSelect extends LaidOut {
  kind: "lfbSelect";
  /** The LFB class. */
  classId: number;
  /** The instance of that class. */
  instanceId: number;
  /** What to do to it, in order. */
  operations: (Operation | UnknownTlv)[];
}

/** ASResult-TLV (RFC 5810 §7.5.2). */
export interface AsResult {
  kind: "asResult";
  /** A `SetupResult`. */
  code: number;
}

/** ASTreason-TLV (RFC 5810 §7.5.3). */
export interface AsTreason {
  kind: "asTreason";
  /** A `TeardownReason`. */
  code: number;
}

/** METADATA-TLV (RFC 5810 §7.9). */
export interface Metadata extends LaidOut {
  kind: "metadata";
  /** One for each metadata ID. */
  ilvs: Ilv[];
}

/** REDIRECTDATA-TLV (RFC 5810 §7.9). */
export interface RedirectData extends LaidOut {
  kind: "redirectData";
  /** The packet. */
  value: Uint8Array;
}

/** REDIRECT-TLV (RFC 5810 §7.9). */
export interface Redirect extends LaidOut {
  kind: "redirect";
  /** Normally one METADATA and then one REDIRECTDATA. */
  tlvs: (Metadata | RedirectData | UnknownTlv)[];
}

/** What may follow the common header. */
export type MessageTlv = LfbSelect | AsResult | AsTreason | Redirect | UnknownTlv;

/** The flags of the common header (RFC 5810 §6.1, Figure 13). */
export interface HeaderFlags {
  /** An `Ack`: when a Config or a Heartbeat wants a response. */
  ack: number;
  /** From 0 to 7; higher is more important. */
  priority: number;
  /** An `ExecutionMode`. */
  executionMode: number;
  /** Whether the message is part of a transaction. */
  atomicTransaction: boolean;
  /** A `TransactionPhase`. */
  transactionPhase: number;
}

/** The reserved bits of the common header, when a sender set any. */
export interface MessageLayout {
  /** The four bits after the version. */
  reserved?: number | undefined;
  /** The reserved bits of the flags, in their places in the 32-bit field. */
  reservedFlags?: number | undefined;
}

/** One ForCES message (RFC 5810 §6). */
export interface Message {
  /** A `MessageType`. */
  type: number;
  /** The ID of the sender. */
  sourceId: number;
  /** The ID of the receiver, or a multicast or broadcast ID. */
  destinationId: number;
  /** The 64 bits that tie a response to its request. */
  correlator: bigint;
  /** The header's flags. */
  flags: HeaderFlags;
  /** The body. */
  tlvs: MessageTlv[];
  /** Present only where the sender set reserved bits. */
  layout?: MessageLayout | undefined;
}

/** A PATH-DATA to write. Every `PathData` is one. */
export interface PathDataInit extends Omit<PathData, "ids" | "selectors" | "tlvs"> {
  /** Required, because an empty list means the whole of the enclosing context. */
  ids: readonly number[];
  /** Default: none. */
  selectors?: readonly Selector[] | undefined;
  /** Default: none. */
  tlvs?: readonly (PathDataInit | DataTlv | UnknownTlv)[] | undefined;
}

/** An operation to write. Every `Operation` is one. */
export interface OperationInit extends Omit<Operation, "tlvs"> {
  /** Default: none, as for COMMIT and TRCOMP. */
  tlvs?: readonly (PathDataInit | Result | ExtendedResult | UnknownTlv)[] | undefined;
}

/** An LFBselect to write. Every `LfbSelect` is one. */
export interface LfbSelectInit extends Omit<LfbSelect, "operations"> {
  /** Default: none. */
  operations?: readonly (OperationInit | UnknownTlv)[] | undefined;
}

/** A message to write. Every `Message` is one. */
export interface MessageInit extends Omit<Message, "correlator" | "flags" | "tlvs"> {
  /** Default: 0. A number must be a safe integer. */
  correlator?: bigint | number | undefined;
  /**
   * Defaults: AlwaysACK for a Config and otherwise NoACK, the priority that RFC 5811 §4.2.1 gives the message type,
   * execute-all-or-none, and no transaction.
   */
  flags?: { [Flag in keyof HeaderFlags]?: HeaderFlags[Flag] | undefined } | undefined;
  /** Default: none. */
  tlvs?: readonly (LfbSelectInit | Exclude<MessageTlv, LfbSelect>)[] | undefined;
}

/** A selector, and where in a whole path it applies. */
export type PathSelector = Selector & {
  /** How many of the path's IDs come before it. */
  position: number;
};

/** A whole path and what it ends in. */
export interface Path {
  /** Every ID from the LFB instance down. */
  ids: readonly number[];
  /** The selectors along the path, outermost first. Default: none. */
  selectors?: readonly PathSelector[] | undefined;
  /** Absent where the path carries nothing, as in a GET. */
  data?: DataTlv | undefined;
}

/** A whole path with the LFB instance and the operation that it belongs to. */
export interface PathEntry extends Path {
  /** The LFB class. */
  classId: number;
  /** The instance of that class. */
  instanceId: number;
  /** An `OperationType`. */
  operation: number;
}

/** A `PathEntry` as `listPaths` gives it. */
export interface ListedPath extends PathEntry {
  ids: number[];
  selectors: PathSelector[];
  data?: DataTlv;
}
