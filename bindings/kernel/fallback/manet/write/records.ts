// The records of assembly/manet/write/records.ts, as offsets in words. Here a record or a list is known by the index of
// its first word in `w`, which is linear memory as words, so a field costs no shift: `w[column + Column.Rank]`.

export const enum Attribute {
  Kind,
  Value,
  Form,
  Tally,
  Size,
}

export const enum Entry {
  Kind,
  Key,
  Uses,
  Chain,
  Bucket,
  Older,
  Size,
}

/** It begins with an Entry. */
export const enum Column {
  Layer = Entry.Size,
  NextLayer,
  Row,
  Latest,
  Variety,
  Rank,
  Bit,
  Plain,
  Share,
  Header,
  First,
  Run,
  Multi,
  Head,
  Whole,
  Size,
}

export const enum Cell {
  Column,
  Value,
  Next,
  Position,
  Cover,
  Size,
}

export const enum Row {
  /** Four words, each with its first octet lowest. */
  Octets = 0,
  PrefixLength = 4,
  Zeros,
  Cells,
  End,
  Columns,
  Gray,
  Rank,
  /** Where its AddressRow is, in octets. */
  Source,
  Size,
}

export const enum Tlv {
  Cell,
  Stop,
  Flags,
  Size,
}

/** The words before Work.KindBuckets, which stand for the module's globals. */
export const enum State {
  AddressLength = 16,
  Smallest,
  ShortIndexes,
  Free,
  Newest,
  Rows,
  Columns,
  ColumnCount,
  Plan,
  Tlvs,
  Shape,
  GroupCount,
  PlanEnd,
  Mtu,
  HeaderLength,
  FirstSequence,
  PacketCount,
  PacketEnd,
  OctetsLeft,
  AddressesLeft,
  AttributesLeft,
}

export function allocate(w: Int32Array, size: number): number {
  const at = w[State.Free];
  w[State.Free] = at + size;
  return at;
}
