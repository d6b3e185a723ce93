// The tables of a scan. Each column is at least `count` long, in wire order, and offsets point into `scan.bytes`.

import { Room, Scan, TlvTable } from "../../assembly/shared/layout.js";
import { type ErrorTable, errorTable, type Filled } from "./errors.js";
import type { Workspace } from "./workspace.js";

/** What every table has. */
export interface Table {
  /** The number of rows. */
  readonly count: number;
}

/** A table whose rows are spans of `bytes`. */
export interface SpanTable<Length = Uint16Array> extends Table {
  /** Where in `bytes` it begins. For a TLV or an ILV, that is its value. */
  readonly offset: Uint32Array;
  /** Its length in octets. */
  readonly length: Length;
}

interface PacketTable extends SpanTable<Uint32Array> {
  /** <pkt-seq-num>, or -1. */
  readonly sequence: Int32Array;
}

interface TlvColumns extends SpanTable {
  /** 256 * type + type extension. */
  readonly fullType: Uint16Array;
}

interface PacketTlvTable extends TlvColumns {
  /** A row of `packets`. */
  readonly packet: Uint32Array;
}

interface MessageTable extends SpanTable {
  /** A row of `packets`. */
  readonly packet: Uint32Array;
  /** <msg-type>. */
  readonly type: Uint8Array;
  /** The length of its addresses, in octets. */
  readonly addressLength: Uint8Array;
  /** Where in `bytes` <msg-orig-addr> is, or -1. */
  readonly originatorOffset: Int32Array;
  /** <msg-hop-limit>, or -1. */
  readonly hopLimit: Int16Array;
  /** <msg-hop-count> as it was sent, or -1. */
  readonly hopCount: Int16Array;
  /** <msg-seq-num>, or -1. */
  readonly sequence: Int32Array;
  /** Its first row in `tlvs`. */
  readonly tlvStart: Uint32Array;
  /** The row after its last in `tlvs`. */
  readonly tlvEnd: Uint32Array;
  /** Its first row in `addresses`. */
  readonly addressStart: Uint32Array;
  /** The row after its last in `addresses`. */
  readonly addressEnd: Uint32Array;
  /** Its first row in `attributes`. */
  readonly attributeStart: Uint32Array;
  /** The row after its last in `attributes`. */
  readonly attributeEnd: Uint32Array;
}

interface MessageTlvTable extends TlvColumns {
  /** A row of `messages`. */
  readonly message: Uint32Array;
}

interface AddressTable extends Table {
  /** A row of `messages`. */
  readonly message: Uint32Array;
  /** 16 octets for each row: the address, then zeros. */
  readonly bytes: Uint8Array;
  /** In bits. */
  readonly prefixLength: Uint8Array;
}

interface AttributeTable extends TlvColumns {
  /** A row of `addresses`. */
  readonly address: Uint32Array;
}

export interface TimeErrorTable extends Table {
  /** A row of `messages`. */
  readonly message: Uint32Array;
  /** A value of `ErrorCode`. */
  readonly code: Uint8Array;
  /** Where the fault is, from the packet's start. */
  readonly offset: Uint32Array;
}

export interface ScanTables {
  /** Each packet of the chunk, discarded or not. */
  readonly packets: PacketTable;
  /** Each Packet TLV. */
  readonly packetTlvs: PacketTlvTable;
  /** Each well-formed message. */
  readonly messages: MessageTable;
  /** Each Message TLV. */
  readonly tlvs: MessageTlvTable;
  /** Each address, expanded. */
  readonly addresses: AddressTable;
  /** Each (address, TLV) pair, TLV by TLV. A multi-value TLV is split, so each row has that address's value. */
  readonly attributes: AttributeTable;
  /** Each packet or message that was discarded. */
  readonly errors: ErrorTable;
}

export type FilledScanTables = { [Name in keyof ScanTables]: Filled<ScanTables[Name]> } & {
  timeErrors: Filled<TimeErrorTable>;
};

function tlvColumns(space: Workspace, table: number): Filled<TlvColumns> {
  return {
    count: 0,
    fullType: space.column(Uint16Array, table + TlvTable.FullType, Room.Of2),
    offset: space.column(Uint32Array, table + TlvTable.Offset, Room.Of2),
    length: space.column(Uint16Array, table + TlvTable.Length, Room.Of2),
  };
}

export function scanTables(space: Workspace): FilledScanTables {
  return {
    packets: {
      count: 0,
      offset: space.column(Uint32Array, Scan.PacketOffset, Room.Packets),
      length: space.column(Uint32Array, Scan.PacketLength, Room.Packets),
      sequence: space.column(Int32Array, Scan.PacketSequence, Room.Packets),
    },
    packetTlvs: Object.assign(tlvColumns(space, Scan.PacketTlvs), {
      packet: space.column(Uint32Array, Scan.PacketTlvs + TlvTable.Owner, Room.Of2),
    }),
    messages: {
      count: 0,
      packet: space.column(Uint32Array, Scan.MessagePacket, Room.Of4),
      type: space.column(Uint8Array, Scan.MessageType, Room.Of4),
      addressLength: space.column(Uint8Array, Scan.MessageAddressLength, Room.Of4),
      offset: space.column(Uint32Array, Scan.MessageOffset, Room.Of4),
      length: space.column(Uint16Array, Scan.MessageLength, Room.Of4),
      originatorOffset: space.column(Int32Array, Scan.MessageOriginator, Room.Of4),
      hopLimit: space.column(Int16Array, Scan.MessageHopLimit, Room.Of4),
      hopCount: space.column(Int16Array, Scan.MessageHopCount, Room.Of4),
      sequence: space.column(Int32Array, Scan.MessageSequence, Room.Of4),
      tlvStart: space.column(Uint32Array, Scan.MessageTlvStart, Room.Of4),
      tlvEnd: space.column(Uint32Array, Scan.MessageTlvEnd, Room.Of4),
      addressStart: space.column(Uint32Array, Scan.MessageAddressStart, Room.Of4),
      addressEnd: space.column(Uint32Array, Scan.MessageAddressEnd, Room.Of4),
      attributeStart: space.column(Uint32Array, Scan.MessageAttributeStart, Room.Of4),
      attributeEnd: space.column(Uint32Array, Scan.MessageAttributeEnd, Room.Of4),
    },
    tlvs: Object.assign(tlvColumns(space, Scan.Tlvs), {
      message: space.column(Uint32Array, Scan.Tlvs + TlvTable.Owner, Room.Of2),
    }),
    addresses: {
      count: 0,
      message: space.column(Uint32Array, Scan.AddressMessage, Room.Addresses),
      bytes: space.column(Uint8Array, Scan.AddressBytes, 16 * Room.Addresses),
      prefixLength: space.column(Uint8Array, Scan.AddressPrefixLength, Room.Addresses),
    },
    attributes: {
      count: 0,
      address: space.column(Uint32Array, Scan.AttributeAddress, Room.Attributes),
      fullType: space.column(Uint16Array, Scan.AttributeFullType, Room.Attributes),
      offset: space.column(Uint32Array, Scan.AttributeOffset, Room.Attributes),
      length: space.column(Uint16Array, Scan.AttributeLength, Room.Attributes),
    },
    errors: errorTable(space),
    timeErrors: {
      count: 0,
      message: space.column(Uint32Array, Scan.TimeErrorMessage, Room.Of2),
      code: space.column(Uint8Array, Scan.TimeErrorCode, Room.Of2),
      offset: space.column(Uint32Array, Scan.TimeErrorOffset, Room.Of2),
    },
  };
}
