// Where everything lies in linear memory, in octets from its start:
//
//   Control | Errors | the columns of a scan, or those of a walk | Memory.Host: whatever the host puts there
//
// The addresses are constants so that each store to a column needs no base register. Every column has room for the
// worst that a chunk can hold, so a kernel checks for room between packets only. Pages that no packet reaches are
// never touched, and cost no memory. docs/reference/wasm.md describes this layout to hosts: change Abi.Version with it.
//
// The files of this folder are valid as AssemblyScript and as TypeScript, so both kernels read the same numbers. They
// hold const enums, which both compilers inline; esbuild does so only if an enum's terms all come from its own file.

/** What one packet or message may hold. Past a limit it is discarded, with an error that names the limit. */
export const enum Limit {
  /** Octets in one item of a batch: more than any IP datagram or ForCES message. */
  PacketLength = 262144,
  /** Addresses in one RFC 5444 packet. */
  Addresses = 65536,
  /** (address, TLV) pairs in one RFC 5444 packet. */
  Attributes = 262144,
  /** Levels of nested PATH-DATA. */
  PathDepth = 64,
  /** IDs in one whole path. */
  PathIds = 128,
}

export const enum Abi {
  Version = 2,
}

/** A kernel ends a chunk at the first packet boundary past any of these, so that the columns stay in cache. */
export const enum Chunk {
  Packets = 512,
  Octets = 16384,
  Rows = 4096,
  /** Once a scan has enough packets to be worth a call, it ends sooner, and fits the first-level cache. */
  EnoughPackets = 8,
  EnoughRows = 1024,
}

/** Rows that each column has room for. All are multiples of 16, which aligns every column for vectors. */
export const enum Room {
  /** For vector stores that run past the last row. Its odd size also spreads the columns over the cache's sets. */
  Slack = 80,
  Octets = Chunk.Octets + Limit.PacketLength,
  Packets = Chunk.Packets + Slack,
  /** For things of at least 2, 4 and 8 octets on the wire. */
  Of2 = (Octets >> 1) + Slack,
  Of4 = (Octets >> 2) + Slack,
  Of8 = (Octets >> 3) + Slack,
  Errors = Of4 + Packets,
  Addresses = Chunk.Rows + Limit.Addresses + Slack,
  Attributes = Chunk.Rows + Limit.Attributes + Slack,
  /** Every PATH-DATA may repeat a whole path. */
  Ids = Chunk.Rows + (Limit.PacketLength >> 3) * Limit.PathIds + Slack,
}

/** 32-bit words: the latest fault, then the number of rows in each table. */
export const enum Control {
  FaultCode = 16,
  FaultAddress = 20,
  Errors = 24,
  Messages = 28,
  Tlvs = 32,
  PacketTlvs = 36,
  Addresses = 40,
  Attributes = 44,
  TimeTlvs = 48,
  TimeErrors = 52,
  Paths = 56,
  Ids = 60,
  Selectors = 64,
  Ilvs = 68,
  Metadata = 72,
  /** The row counts at which the packet in hand passes Limit.Addresses and Limit.Attributes. */
  AddressLimit = 76,
  AttributeLimit = 80,
  End = 128,
}

/** Doubles that only the TypeScript kernel uses: one to take apart, and the values of the latest time scale. */
export const enum Fallback {
  Double = Control.End,
  C = Double + 8,
  Options = C + 8,
  Values = Double + 32,
  End = Values + 8 * 256,
}

/** Constants that a scan writes for itself, because an engine loads a vector or a mask faster than it builds one. */
export const enum Vector {
  /** The words 0, 1, 2 and 3. */
  Lanes = Fallback.End,
  /** Four words of 4. */
  Fours = Lanes + 16,
  /** 16 octets of ones, and then 16 of zeros. */
  Ones = Fours + 16,
  Zeros = Ones + 16,
  End = Zeros + 16,
}

/** Every row fits this mask. The TypeScript kernel applies it, to show the engine that an index cannot overflow. */
export const enum Index {
  Row = 0xffffff,
}

// Below, the factor after each column is the size of its element.

export const enum Errors {
  Packet = Vector.End,
  Offset = Packet + 4 * Room.Errors,
  Start = Offset + 4 * Room.Errors,
  Length = Start + 4 * Room.Errors,
  Code = Length + 4 * Room.Errors,
  End = Code + 1 * Room.Errors,
}

/** Packet TLVs and Message TLVs have tables of this one shape; the addresses are from the table's start. */
export const enum TlvTable {
  Owner = 0,
  Offset = Owner + 4 * Room.Of2,
  FullType = Offset + 4 * Room.Of2,
  Length = FullType + 2 * Room.Of2,
  Size = Length + 2 * Room.Of2,
}

export const enum Scan {
  PacketOffset = Errors.End,
  PacketLength = PacketOffset + 4 * Room.Packets,
  PacketSequence = PacketLength + 4 * Room.Packets,

  MessagePacket = PacketSequence + 4 * Room.Packets,
  MessageOffset = MessagePacket + 4 * Room.Of4,
  MessageOriginator = MessageOffset + 4 * Room.Of4,
  MessageSequence = MessageOriginator + 4 * Room.Of4,
  /** Each message's first row in the other tables. These have one more element, so a message ends where the next starts. */
  MessageTlvStart = MessageSequence + 4 * Room.Of4,
  MessageAddressStart = MessageTlvStart + 4 * Room.Of4,
  MessageAttributeStart = MessageAddressStart + 4 * Room.Of4,
  MessageLength = MessageAttributeStart + 4 * Room.Of4,
  MessageHopLimit = MessageLength + 2 * Room.Of4,
  MessageHopCount = MessageHopLimit + 2 * Room.Of4,
  MessageType = MessageHopCount + 2 * Room.Of4,
  MessageAddressLength = MessageType + 1 * Room.Of4,
  MessageTlvEnd = MessageTlvStart + 4,
  MessageAddressEnd = MessageAddressStart + 4,
  MessageAttributeEnd = MessageAttributeStart + 4,

  Tlvs = MessageAddressLength + 1 * Room.Of4,
  PacketTlvs = Tlvs + TlvTable.Size,

  AddressBytes = PacketTlvs + TlvTable.Size,
  AddressMessage = AddressBytes + 16 * Room.Addresses,
  AddressPrefixLength = AddressMessage + 4 * Room.Addresses,

  AttributeAddress = AddressPrefixLength + 1 * Room.Addresses,
  AttributeOffset = AttributeAddress + 4 * Room.Attributes,
  AttributeFullType = AttributeOffset + 4 * Room.Attributes,
  AttributeLength = AttributeFullType + 2 * Room.Attributes,

  // The Address Block TLVs that are Time TLVs, kept whole: one bad share spoils all the addresses of its TLV.
  TimeTlvAddress = AttributeLength + 2 * Room.Attributes,
  TimeTlvOffset = TimeTlvAddress + 4 * Room.Of2,
  TimeTlvLength = TimeTlvOffset + 4 * Room.Of2,
  TimeTlvType = TimeTlvLength + 2 * Room.Of2,
  TimeTlvAddresses = TimeTlvType + 1 * Room.Of2,
  TimeTlvValues = TimeTlvAddresses + 1 * Room.Of2,

  TimeErrorMessage = TimeTlvValues + 1 * Room.Of2,
  TimeErrorOffset = TimeErrorMessage + 4 * Room.Of2,
  TimeErrorCode = TimeErrorOffset + 4 * Room.Of2,

  /** What messageTimes and addressTimes leave, and what they work in. */
  Seconds = TimeErrorCode + 1 * Room.Of2,
  MessageCode = Seconds + 8 * (Room.Of4 + Room.Addresses),
  AddressCode = MessageCode + 2 * Room.Of4,
  Unpacked = AddressCode + 2 * Room.Addresses,
  /** What addressValues leaves. */
  Values = Unpacked + 256,
  End = Values + 4 * Room.Addresses,
}

/** In MessageCode and AddressCode, beside the time-codes. The least of several wins, so Broken sticks. */
export const enum RowCode {
  Broken = -1,
  None = 256,
}

/** The ILVs of SPARSEDATA and of METADATA have tables of this one shape. */
export const enum IlvTable {
  Owner = 0,
  Id = Owner + 4 * Room.Of8,
  Offset = Id + 4 * Room.Of8,
  Length = Offset + 4 * Room.Of8,
  Size = Length + 2 * Room.Of8,
}

/** What a walk keeps for each open PATH-DATA, in place of recursion. */
export const enum Level {
  End = 0,
  IdCount = 4,
  Selector = 8,
  Size = 16,
}

export const enum Walk {
  Levels = Errors.End,

  MessageCorrelator = Levels + Level.Size * Limit.PathDepth,
  MessagePacket = MessageCorrelator + 8 * Room.Packets,
  MessageOffset = MessagePacket + 4 * Room.Packets,
  MessageLength = MessageOffset + 4 * Room.Packets,
  MessageSourceId = MessageLength + 4 * Room.Packets,
  MessageDestinationId = MessageSourceId + 4 * Room.Packets,
  MessageFlags = MessageDestinationId + 4 * Room.Packets,
  MessageType = MessageFlags + 4 * Room.Packets,

  PathMessage = MessageType + 1 * Room.Packets,
  PathClassId = PathMessage + 4 * Room.Of4,
  PathInstanceId = PathClassId + 4 * Room.Of4,
  PathIdStart = PathInstanceId + 4 * Room.Of4,
  PathSelector = PathIdStart + 4 * Room.Of4,
  PathOffset = PathSelector + 4 * Room.Of4,
  PathLength = PathOffset + 4 * Room.Of4,
  PathOperation = PathLength + 2 * Room.Of4,
  PathDataType = PathOperation + 2 * Room.Of4,
  PathIdCount = PathDataType + 2 * Room.Of4,

  SelectorParent = PathIdCount + 1 * Room.Of4,
  SelectorKeyId = SelectorParent + 4 * Room.Of8,
  SelectorStart = SelectorKeyId + 4 * Room.Of8,
  SelectorEnd = SelectorStart + 4 * Room.Of8,
  SelectorOffset = SelectorEnd + 4 * Room.Of8,
  SelectorLength = SelectorOffset + 4 * Room.Of8,
  SelectorType = SelectorLength + 2 * Room.Of8,
  SelectorPosition = SelectorType + 2 * Room.Of8,

  TlvMessage = SelectorPosition + 1 * Room.Of8,
  TlvClassId = TlvMessage + 4 * Room.Of4,
  TlvInstanceId = TlvClassId + 4 * Room.Of4,
  TlvOffset = TlvInstanceId + 4 * Room.Of4,
  TlvLength = TlvOffset + 4 * Room.Of4,
  TlvType = TlvLength + 2 * Room.Of4,
  TlvScope = TlvType + 2 * Room.Of4,

  Ilvs = TlvScope + 1 * Room.Of4,
  Metadata = Ilvs + IlvTable.Size,
  Ids = Metadata + IlvTable.Size,
  End = Ids + 4 * Room.Ids,
}

/** How a host describes one field of a ForCES table's rows: 32-bit words. */
export const enum Field {
  /** The address of its column. */
  Column = 0,
  /** Where it begins in a row, and its octets. */
  Offset = 4,
  Length = 8,
  /** Not 0 for a number, whose octets are reversed; 0 for `byte[N]`. */
  IsNumber = 12,
  Size = 16,
}

/** The type of a column of numbers is their size in octets, plus one of these unless they are unsigned integers. */
export const enum ColumnType {
  Size = 15,
  Signed = 16,
  Float = 32,
}

/** Some allowed values of a column: two integers of 64 bits for a column of those, and two doubles for any other. */
export const enum Range {
  Min = 0,
  Max = 8,
  Size = 16,
}

/** The tables that the JavaScript bindings have room for: any whose row fits a FULLDATA. */
export const enum TableLimit {
  RowSize = 65536,
  Ranges = 65536,
}

export const enum Memory {
  Page = 65536,
  /** Loads reach this far before and after an input. What they find there never reaches a result. */
  Margin = 16,
  /** The first octet that is the host's. A walk needs more room than a scan. */
  Host = (Walk.End + Margin + Page - 1) & -Page,
}

/** How the JavaScript bindings, as one host, divide what is theirs. */
export const enum Host {
  /** Where packets from outside linear memory are copied, about a chunk at a time. */
  Offsets = Memory.Host,
  Lengths = Offsets + 4 * Room.Packets,
  Packets = Lengths + 4 * Room.Packets,
  /** Packets that lie this close are copied in one piece, with what is between them. */
  Gap = 256,
  /** The same for times and codes. It is apart from the packets, so that a loop's body cannot disturb its scan. */
  Input = Packets + Room.Octets + Gap,
  PieceSize = 32768,
  Output = Input + PieceSize,
  /** The same for a table, of which a piece has at least 8 rows; and what describes it. */
  Rows = Output + PieceSize,
  Columns = Rows + 9 * TableLimit.RowSize,
  Fields = Columns + 9 * TableLimit.RowSize,
  Ranges = Fields + Field.Size * TableLimit.RowSize,
  /** What `alloc` hands out. */
  Heap = Ranges + Range.Size * TableLimit.Ranges,
}
