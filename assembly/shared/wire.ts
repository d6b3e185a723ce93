// The RFCs number bits from the left, so their "bit 0" is the highest.

/** RFC 5444 §5.1: <pkt-flags>, below <version> in the first octet. */
export const enum PacketFlag {
  HasSequence = 0x08,
  HasTlvs = 0x04,
  Reserved = 0x03,
}

/** RFC 5444 §5.2: <msg-flags>, above <msg-addr-length> in the second octet. */
export const enum MessageFlag {
  HasOriginator = 0x80,
  HasHopLimit = 0x40,
  HasHopCount = 0x20,
  HasSequence = 0x10,
  All = 0xf0,
  AddressLength = 0x0f,
}

export const enum MessageSize {
  /** <msg-type>, <msg-flags> with <msg-addr-length>, and <msg-size>. */
  FixedHeader = 4,
}

/** RFC 5444 §5.3: <addr-flags>. */
export const enum AddressFlag {
  HasHead = 0x80,
  HasFullTail = 0x40,
  HasZeroTail = 0x20,
  AnyTail = 0x60,
  HasSinglePrefix = 0x10,
  HasMultiPrefix = 0x08,
  AnyPrefix = 0x18,
  Reserved = 0x07,
}

/** RFC 5444 §5.4.1: <tlv-flags>. */
export const enum TlvFlag {
  HasExtension = 0x80,
  HasSingleIndex = 0x40,
  HasMultiIndex = 0x20,
  AnyIndex = 0x60,
  HasValue = 0x10,
  HasLongLength = 0x08,
  IsMultivalue = 0x04,
  Reserved = 0x03,
}

/** The usual <tlv-flags>, for which the kernels have a shorter way. */
export const enum TlvForm {
  Value = TlvFlag.HasValue,
  EachAddress = TlvFlag.HasValue | TlvFlag.IsMultivalue,
  OneAddress = TlvFlag.HasValue | TlvFlag.HasSingleIndex,
  Range = TlvFlag.HasValue | TlvFlag.HasMultiIndex,
  EachInRange = Range | TlvFlag.IsMultivalue,
}

/** RFC 5497: the options of a time scale as the kernels take them, and the limits of a code and a hop count. */
export const enum Time {
  Zero = 1,
  Infinite = 2,
  Clamp = 4,
  MaxCode = 255,
  MaxHopCount = 255,
  /** Clear in the tlv-fulltype of INTERVAL_TIME (0x0000) and VALIDITY_TIME (0x0100), and of no other. */
  OtherTypes = 0xfeff,
}

/** RFC 5810 §6: sizes in octets. */
export const enum ForcesSize {
  Header = 24,
  TlvHeader = 4,
  IlvHeader = 8,
  LfbSelectHeader = 12,
  PathHeader = 8,
  Result = 8,
  TableRange = 12,
  /** The TLV header, the KeyID and the header of the FULLDATA. */
  KeyInfo = 12,
}

/** RFC 5810 §6.1: where each field of the common header begins. */
export const enum ForcesHeader {
  Type = 1,
  Length = 2,
  SourceId = 4,
  DestinationId = 8,
  Correlator = 12,
  Flags = 20,
}

/** RFC 5810 appendix A.4 and RFC 7391 §4. */
export const enum ForcesTlv {
  Redirect = 0x0001,
  AsResult = 0x0010,
  AsTreason = 0x0011,
  PathData = 0x0110,
  KeyInfo = 0x0111,
  FullData = 0x0112,
  SparseData = 0x0113,
  Result = 0x0114,
  Metadata = 0x0115,
  RedirectData = 0x0116,
  TableRange = 0x0117,
  ExtendedResult = 0x0118,
  LfbSelect = 0x1000,
}

/** RFC 5810 appendix A.2. Every operation from 1 to LastWithPaths holds PATH-DATA. */
export const enum ForcesOperation {
  GetResponse = 0x0009,
  LastWithPaths = 0x000b,
  Commit = 0x000c,
  CommitResponse = 0x000d,
  TransactionComplete = 0x000e,
}

/** Where a row of `walk.tlvs` was found, which also says the namespace of its type. */
export const enum ForcesScope {
  Message = 0,
  Redirect = 1,
  LfbSelect = 2,
  Operation = 3,
  Path = 4,
}

/** What a walk knows of the innermost open PATH-DATA. Selectors may only follow the IDs (Figure 17). */
export const enum PathState {
  TakesKey = 1,
  TakesRange = 2,
  /** It has held neither data nor another PATH-DATA so far. */
  Bare = 4,
  Opened = 7,
}
