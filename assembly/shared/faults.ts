/** Why a kernel refused something. The numbers are public and never change. */
export const enum Fault {
  None = 0,

  // RFC 5444: the whole packet is discarded.
  PacketTooLong = 1,
  PacketHeaderTruncated = 2,
  PacketVersion = 3,
  // RFC 5444: nothing after this can be found.
  MessageHeaderTruncated = 4,
  MessageSize = 5,
  // RFC 5444: one message is discarded, or the packet if the fault is in a Packet TLV.
  MessageHeaderOverrun = 6,
  TlvBlockOverrun = 7,
  TlvOverrun = 8,
  TlvIndexFlags = 9,
  TlvLengthFlags = 10,
  TlvIndexNotAllowed = 11,
  TlvMultivalueNotAllowed = 12,
  TlvIndexOrder = 13,
  TlvIndexRange = 14,
  TlvMultivalueLength = 15,
  AddressBlockOverrun = 16,
  AddressCountZero = 17,
  AddressTailFlags = 18,
  AddressPrefixFlags = 19,
  AddressHeadTail = 20,
  AddressPrefixLength = 21,
  TooManyAddresses = 22,
  TooManyAttributes = 23,

  // RFC 5497: the message stands, but the TLV is no time.
  TimeLength = 32,
  TimeHopOrder = 33,
  TimeHopLimit = 34,
  TimeRepeated = 35,

  // RFC 6130 and RFC 7181: the message is well formed, but its protocol discards it. No kernel reports these.
  HelloInvalid = 48,
  TcInvalid = 49,

  // RFC 5810: the message is discarded.
  ForcesHeaderTruncated = 64,
  ForcesVersion = 65,
  ForcesLength = 66,
  ForcesTlvOverrun = 67,
  ForcesTlvTooShort = 68,
  ForcesTlvMisplaced = 69,
  ForcesFixedLength = 70,
  ForcesOperationReserved = 71,
  ForcesOperationEmpty = 72,
  ForcesCommitBody = 73,
  ForcesIdCount = 74,
  ForcesSelectorMisplaced = 75,
  ForcesKeyInfo = 76,
  ForcesResultBody = 77,
  ForcesIlvLength = 78,
  ForcesPathTooDeep = 79,
  ForcesPathTooLong = 80,

  // RFC 5810 §7.1.8, RFC 5812: a table does not fit its type.
  TableLength = 96,
  TableTooLong = 97,
  TableIndexRepeated = 98,
  TableIndexRange = 99,
  TableValueRange = 100,
}
