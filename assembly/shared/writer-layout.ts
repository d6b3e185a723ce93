// Where everything lies in a writer's linear memory, in octets from its start:
//
//   Work: the packer's own | Writer: the tables that a host fills, the packets, and room for one message's records
//
// The writer is a module of its own with a memory of its own, so that a program that only reads pays nothing for it.
// Every field is a 32-bit word unless it says otherwise. docs/reference/wasm.md describes this layout to hosts: change
// Abi.Version with it. As in layout.ts, an enum's terms all come from this file.

/** The most that may wait for one flush. */
export const enum Waiting {
  Messages = 65536,
  /** Message TLVs. */
  Tlvs = 262144,
  Addresses = 65536,
  /** (address, TLV) pairs. */
  Attributes = 262144,
  /** Octets of packets, counted as if each address had a packet to itself. The last address may pass this. */
  Octets = 8388608,
  /** Times in seconds: both types for each message, and any of the pairs. */
  Times = 2 * Messages + Attributes,
}

/** The options of the packer. */
export const enum Pack {
  Smallest = 1,
  ShortIndexes = 2,
}

export const enum MessageRow {
  /** 16 octets. */
  Originator = 0,
  /** For a message that is encoded already, its address in memory and its length. Otherwise Length is 0. */
  Octets = 16,
  Length = 20,
  Type = 24,
  /** <msg-flags> and <msg-addr-length>, as on the wire. They say which of the fields below count. */
  Flags = 28,
  HopLimit = 32,
  HopCount = 36,
  Sequence = 40,
  /** Its rows in the other tables. Of an encoded message, only the numbers of addresses and of pairs are read. */
  FirstTlv = 44,
  Tlvs = 48,
  FirstAddress = 52,
  Addresses = 56,
  Attributes = 60,
  Size = 64,
}

export const enum AddressRow {
  /** 16 octets: the address, then zeros. */
  Octets = 0,
  PrefixLength = 16,
  /** Its attributes run from this row to that of the next address, so the row after the last has this field too. */
  FirstAttribute = 20,
  Size = 24,
}

/** A Message TLV, or what one TLV says of one address. */
export const enum TlvRow {
  /** tlv-fulltype in the upper half, and the length of the value in the lower. */
  Kind = 0,
  /** A value of up to Inline octets, as the number that they spell, or else the address of the value in memory. */
  Value = 4,
  /** The kernel sets these two. */
  Form = 8,
  Tally = 12,
  Size = 16,
  Inline = 4,
}

/** Attributes share a TLV only if they agree in this, as in their kind. */
export const enum TlvForm {
  Plain = 0,
  /** It has a <length> of 0, which differs on the wire from having no value. */
  Empty = 1,
  /** One bad share would spoil the times of all the addresses in a multivalue Time TLV (RFC 5497 §6.2). */
  BrokenTime = 2,
}

/** What the packer works in. A host leaves it as it found it: all zeros. */
export const enum Work {
  /** The TypeScript kernel keeps its variables before these. */
  KindBuckets = 256,
  BucketBits = 14,
  ValueBuckets = KindBuckets + (4 << BucketBits),
  /** So many groups of addresses are open at once. Three more are for trials. */
  Slots = 16,
  GroupSize = 32 + 4 * 256,
  Gains = ValueBuckets + (4 << BucketBits),
  Groups = Gains + 4 * Slots * Slots,
  End = Groups + GroupSize * (Slots + 3),
  /** The most room that the records of one message take: this much, and so much for each address and each pair. */
  ForMessage = 64,
  ForAddress = 64,
  ForAttribute = 152,
}

export const enum Writer {
  /** For copies that run past their end. Its odd size also spreads the tables over the cache's sets. */
  Slack = 1040,
  /** Beyond Waiting.Octets: the last address, a Packet Header, and an index for each pair or padding for each message. */
  Overshoot = 65536 + Waiting.Attributes + 65552,
  Messages = Work.End,
  Tlvs = Messages + MessageRow.Size * Waiting.Messages + Slack,
  Addresses = Tlvs + TlvRow.Size * Waiting.Tlvs + Slack,
  Attributes = Addresses + AddressRow.Size * Waiting.Addresses + Slack,

  /** Doubles, and for each the address of the TlvRow whose value its time-code becomes. */
  Seconds = Attributes + TlvRow.Size * Waiting.Attributes + Slack,
  TimeRows = Seconds + 8 * Waiting.Times + Slack,
  TimeCodes = TimeRows + 4 * Waiting.Times + Slack,

  /** The Packet Header, and then wherever the host puts them, long values and encoded messages. */
  Octets = TimeCodes + Waiting.Times + Slack,
  /** The message in hand, until it is known which packet it goes in. */
  Draft = Octets + Waiting.Octets + Overshoot + Slack,

  /** How many messages each row of Messages became. */
  Parts = Draft + 65536 + Slack,
  /** Where each packet is, from the start of Packets, and its length. */
  Offsets = Parts + 4 * Waiting.Messages + Slack,
  Lengths = Offsets + 4 * (Waiting.Messages + Waiting.Addresses) + Slack,
  Packets = Lengths + 4 * (Waiting.Messages + Waiting.Addresses) + Slack,

  /** Only as much of this is touched as the largest message needs. */
  Records = Packets + Waiting.Octets + Overshoot + Slack,
  End = Records + Work.ForMessage + Work.ForAddress * Waiting.Addresses + Work.ForAttribute * Waiting.Attributes,
}
