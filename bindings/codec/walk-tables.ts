// The tables of a walk. Each column is at least `count` long, in wire order, and offsets point into `walk.bytes`.

import { IlvTable, Room, Walk } from "../../assembly/shared/layout.js";
import { type ErrorTable, errorTable, type Filled } from "./errors.js";
import type { SpanTable } from "./scan-tables.js";
import type { Workspace } from "./workspace.js";

interface MessageTable extends SpanTable<Uint32Array> {
  /** The item of the batch, counted from `first`. */
  readonly packet: Uint32Array;
  /** The Message Type. */
  readonly type: Uint8Array;
  /** The Source ID. */
  readonly sourceId: Uint32Array;
  /** The Destination ID. */
  readonly destinationId: Uint32Array;
  /** The Correlator. */
  readonly correlator: BigUint64Array;
  /** All 32 bits of the Flags. */
  readonly flags: Uint32Array;
}

interface InLfbTable extends SpanTable {
  /** A row of `messages`. */
  readonly message: Uint32Array;
  /** The LFB class, or 0 outside an LFBselect. */
  readonly classId: Uint32Array;
  /** The LFB instance, or 0 outside an LFBselect. */
  readonly instanceId: Uint32Array;
}

interface PathTable extends InLfbTable {
  /** The type of the OPER-TLV. */
  readonly operation: Uint16Array;
  /** Where in `ids` the whole path begins. */
  readonly idStart: Uint32Array;
  /** How many IDs the whole path has. */
  readonly idCount: Uint8Array;
  /** The row in `selectors` of the last selector along the path, or -1. */
  readonly selector: Int32Array;
  /** FULLDATA, SPARSEDATA, RESULT or EXTENDEDRESULT, or 0 where there is no data. */
  readonly dataType: Uint16Array;
}

interface SelectorTable extends SpanTable {
  /** The row of the selector before it along the path, or -1. */
  readonly parent: Int32Array;
  /** KEYINFO, whose key is at `offset`, or TABLERANGE. */
  readonly type: Uint16Array;
  /** How many IDs of the whole path come before it. */
  readonly position: Uint8Array;
  /** A key's KeyID. */
  readonly keyId: Uint32Array;
  /** A range's first index. */
  readonly start: Uint32Array;
  /** A range's last index. */
  readonly end: Uint32Array;
}

interface OtherTlvTable extends InLfbTable {
  /** What holds it: 0 the message, 1 a REDIRECT, 2 an LFBselect, 3 an operation, 4 a PATH-DATA. */
  readonly scope: Uint8Array;
  /** An operation type in scope 2, and a TLV type elsewhere. */
  readonly type: Uint16Array;
}

interface IlvColumns extends SpanTable {
  /** The ILV's identifier. */
  readonly id: Uint32Array;
}

interface SparseDataTable extends IlvColumns {
  /** A row of `paths`. */
  readonly path: Uint32Array;
}

interface MetadataTable extends IlvColumns {
  /** A row of `tlvs`. */
  readonly tlv: Uint32Array;
}

export interface WalkTables {
  /** Each well-formed message. */
  readonly messages: MessageTable;
  /** Each leaf of a PATH-DATA tree: a data TLV, or a PATH-DATA with nothing under it. */
  readonly paths: PathTable;
  /** Each KEYINFO and TABLERANGE. */
  readonly selectors: SelectorTable;
  /** Each ILV directly in a SPARSEDATA. */
  readonly ilvs: SparseDataTable;
  /** Each TLV that no path stands for: association and redirect TLVs, COMMIT and its kin, and unknown types. */
  readonly tlvs: OtherTlvTable;
  /** Each ILV of a REDIRECT's METADATA. */
  readonly metadata: MetadataTable;
  /** Each message that was discarded. */
  readonly errors: ErrorTable;
}

export type FilledWalkTables = { [Name in keyof WalkTables]: Filled<WalkTables[Name]> } & { ids: Uint32Array };

function ilvColumns(space: Workspace, table: number): Filled<IlvColumns> {
  return {
    count: 0,
    id: space.column(Uint32Array, table + IlvTable.Id, Room.Of8),
    offset: space.column(Uint32Array, table + IlvTable.Offset, Room.Of8),
    length: space.column(Uint16Array, table + IlvTable.Length, Room.Of8),
  };
}

export function walkTables(space: Workspace): FilledWalkTables {
  return {
    messages: {
      count: 0,
      packet: space.column(Uint32Array, Walk.MessagePacket, Room.Packets),
      type: space.column(Uint8Array, Walk.MessageType, Room.Packets),
      offset: space.column(Uint32Array, Walk.MessageOffset, Room.Packets),
      length: space.column(Uint32Array, Walk.MessageLength, Room.Packets),
      sourceId: space.column(Uint32Array, Walk.MessageSourceId, Room.Packets),
      destinationId: space.column(Uint32Array, Walk.MessageDestinationId, Room.Packets),
      correlator: space.column(BigUint64Array, Walk.MessageCorrelator, Room.Packets),
      flags: space.column(Uint32Array, Walk.MessageFlags, Room.Packets),
    },
    paths: {
      count: 0,
      message: space.column(Uint32Array, Walk.PathMessage, Room.Of4),
      classId: space.column(Uint32Array, Walk.PathClassId, Room.Of4),
      instanceId: space.column(Uint32Array, Walk.PathInstanceId, Room.Of4),
      operation: space.column(Uint16Array, Walk.PathOperation, Room.Of4),
      idStart: space.column(Uint32Array, Walk.PathIdStart, Room.Of4),
      idCount: space.column(Uint8Array, Walk.PathIdCount, Room.Of4),
      selector: space.column(Int32Array, Walk.PathSelector, Room.Of4),
      dataType: space.column(Uint16Array, Walk.PathDataType, Room.Of4),
      offset: space.column(Uint32Array, Walk.PathOffset, Room.Of4),
      length: space.column(Uint16Array, Walk.PathLength, Room.Of4),
    },
    ids: space.column(Uint32Array, Walk.Ids, Room.Ids),
    selectors: {
      count: 0,
      parent: space.column(Int32Array, Walk.SelectorParent, Room.Of8),
      type: space.column(Uint16Array, Walk.SelectorType, Room.Of8),
      position: space.column(Uint8Array, Walk.SelectorPosition, Room.Of8),
      keyId: space.column(Uint32Array, Walk.SelectorKeyId, Room.Of8),
      start: space.column(Uint32Array, Walk.SelectorStart, Room.Of8),
      end: space.column(Uint32Array, Walk.SelectorEnd, Room.Of8),
      offset: space.column(Uint32Array, Walk.SelectorOffset, Room.Of8),
      length: space.column(Uint16Array, Walk.SelectorLength, Room.Of8),
    },
    ilvs: Object.assign(ilvColumns(space, Walk.Ilvs), {
      path: space.column(Uint32Array, Walk.Ilvs + IlvTable.Owner, Room.Of8),
    }),
    tlvs: {
      count: 0,
      message: space.column(Uint32Array, Walk.TlvMessage, Room.Of4),
      scope: space.column(Uint8Array, Walk.TlvScope, Room.Of4),
      type: space.column(Uint16Array, Walk.TlvType, Room.Of4),
      classId: space.column(Uint32Array, Walk.TlvClassId, Room.Of4),
      instanceId: space.column(Uint32Array, Walk.TlvInstanceId, Room.Of4),
      offset: space.column(Uint32Array, Walk.TlvOffset, Room.Of4),
      length: space.column(Uint16Array, Walk.TlvLength, Room.Of4),
    },
    metadata: Object.assign(ilvColumns(space, Walk.Metadata), {
      tlv: space.column(Uint32Array, Walk.Metadata + IlvTable.Owner, Room.Of8),
    }),
    errors: errorTable(space),
  };
}
