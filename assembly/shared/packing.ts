// The numbers that steer the packer. Both kernels must use the same, or they would write different octets.

export const enum Block {
  /** <num-addr>, <addr-flags> and <tlvs-length>. */
  Frame = 4,
  MostAddresses = 255,
  /** tshark 4.0 misreads a TLV with an index in a block of more addresses than this. */
  MostIndexed = 127,
  /** Sizes stop growing here, far above any message, so that they never overflow. */
  Huge = 0x8000000,
  /** The size of a block that must not be written. */
  Impossible = 0x20000000,
}

/** How two addresses differ: a bit for each octet, the first octet lowest, and one for the prefix length. */
export const enum Difference {
  Octets = 0xffff,
  Prefix = 0x10000,
}

/** A block's shape in one word: octets saved, head-length, tail-length and <addr-flags>. */
export const enum Shape {
  SavingShift = 16,
  HeadShift = 12,
  TailShift = 8,
  Length = 15,
  Flags = 255,
}

/** A way to cover a column in one word, so that the least is the cheapest: its size, and what its first TLV is. */
export const enum Cover {
  SizeShift = 8,
  Octet = 256,
  Multivalue = 128,
  /** The mask of the first TLV's index-stop. */
  Stop = 127,
}

export const enum Search {
  /** With more addresses than this, even the fast effort sorts them. With fewer, the sender's order serves well. */
  Unsorted = 48,
  /** How far to either side an address looks for others that differ from it in one octet. */
  Neighbours = 16,
  /** Up to this many addresses, the smallest effort measures what it would otherwise estimate. */
  Exact = 64,
  /** It does not measure a change that the estimate makes worse by more octets than this. */
  Hope = 8,
  /** The estimate's octets for each column of a block, and more for one that some of its addresses lack. */
  ColumnSize = 4,
  GapSize = 1,
  /** The bit of the fullest column in a set of columns. All the columns after the thirtieth share bit 0. */
  TopColumn = 29,
  /** The most sets of columns in a block for which other orders are tried. */
  Sets = 8,
  /** How many values of one hash are compared. One beyond them counts as new, so no choice of values slows the packer. */
  Collisions = 64,
}

/** What `sort` sorts, and how. */
export const enum Order {
  Attributes = 0,
  Columns = 1,
  RowsByTlvs = 2,
  RowsByAddress = 3,
}

/** Which rows of a group move along with one of them. */
export const enum Kin {
  None = 0,
  SameLastOctet = 1,
  SameColumns = 2,
}
