// The plain objects of RFC 5444. What a packet says is in the named fields; how a sender chose to spell it is in
// `layout`, which the decoder sets only where the encoder would have chosen otherwise.

import type { OwnedBytes } from "../common/octets.js";

/** How a TLV was written. */
export interface TlvLayout {
  /** A <tlv-type-ext> of 0 is written out. */
  zeroExtension?: boolean | undefined;
  /** <length> has 16 bits although 8 would do. */
  longLength?: boolean | undefined;
  /** A multivalue TLV has only the index fields that the object has, where it would otherwise get both. */
  shortIndexes?: boolean | undefined;
  /** The two reserved bits of <tlv-flags>. */
  reserved?: number | undefined;
}

/** A Packet TLV, a Message TLV, or what one Address Block TLV says of one address (§5.4.1). */
export interface Tlv {
  /** <tlv-type>, 0 to 255. */
  type: number;
  /** <tlv-type-ext>, 0 to 255. Absent means 0. */
  typeExtension?: number | undefined;
  /** <value>. An absent value and an empty one differ on the wire, and are kept apart. */
  value?: Uint8Array | undefined;
  /** How it was written. */
  layout?: TlvLayout | undefined;
}

/** An Address Block TLV. It has one `value` for all the addresses that it covers, or `values`, or neither. */
export interface AddressTlv extends Tlv {
  /** The first address covered, from 0. Absent together with `indexStop`: the whole block. */
  indexStart?: number | undefined;
  /** The last address covered. Absent after `indexStart`: that address alone, or as many as there are `values`. */
  indexStop?: number | undefined;
  /** A multivalue TLV: one value for each address covered, all of one length. */
  values?: Uint8Array[] | undefined;
}

/** How an Address Block was written. A layout with no `headLength` has no Head, and likewise for the Tail. */
export interface BlockLayout {
  /** <head-length>. */
  headLength?: number | undefined;
  /** <tail-length>. */
  tailLength?: number | undefined;
  /** The Tail is all zeros and is left out (ahaszerotail). */
  zeroTail?: boolean | undefined;
  /** One <prefix-length>, or one for each address, although fewer would do. */
  prefixLengths?: "single" | "multiple" | undefined;
  /** The three reserved bits of <addr-flags>. */
  reserved?: number | undefined;
}

/** An Address Block to write. */
export interface AddressBlockInit {
  /** 1 to 255 addresses. A prefix shorter than the whole address follows a slash, as in "192.0.2.0/24". */
  addresses: readonly string[];
  /** The Address Block TLVs. */
  tlvs?: readonly AddressTlv[] | undefined;
  /** How it was written. */
  layout?: BlockLayout | undefined;
}

/** An Address Block with the TLV Block that follows it (§5.3). */
export interface AddressBlock extends AddressBlockInit {
  /** The addresses in wire order. A prefix shorter than the whole address follows a slash, as in "192.0.2.0/24". */
  addresses: string[];
  /** The Address Block TLVs, in wire order. */
  tlvs: AddressTlv[];
  layout?: BlockLayout;
}

/** A message to write. Only `type` is needed. */
export interface MessageInit {
  /** <msg-type>, 0 to 255. */
  type: number;
  /** Octets in each address, 1 to 16. By default that of the first address, or 4 if there is none. */
  addressLength?: number | undefined;
  /** <msg-orig-addr>. */
  originator?: string | undefined;
  /** <msg-hop-limit>, 0 to 255. */
  hopLimit?: number | undefined;
  /** <msg-hop-count>, 0 to 255. */
  hopCount?: number | undefined;
  /** <msg-seq-num>, 0 to 65,535. */
  sequence?: number | undefined;
  /** The Message TLVs. */
  tlvs?: readonly Tlv[] | undefined;
  /** The Address Blocks. */
  blocks?: readonly AddressBlockInit[] | undefined;
}

/** A well-formed message (§5.2). */
export interface Message extends MessageInit {
  /** Octets in each address, 1 to 16. */
  addressLength: number;
  /** The Message TLVs, in wire order. */
  tlvs: Tlv[];
  /** The Address Blocks, in wire order. */
  blocks: AddressBlock[];
  // A result leaves these out, where an input may also set them to undefined.
  originator?: string;
  hopLimit?: number;
  hopCount?: number;
  sequence?: number;
}

/** A malformed message, which §5.5 forbids a router to process or forward. */
export interface Discarded {
  /** How many well-formed messages come before it. */
  index: number;
  /** Which rule it breaks: a value of `ErrorCode`. */
  code: number;
  /** Where, in octets from the start of the packet. */
  offset: number;
  /** The rule as a sentence, with its RFC section. */
  reason: string;
  /** The message, or the rest of the packet if the message's end cannot be found. */
  bytes: OwnedBytes;
}

/** How a Packet Header was written. */
export interface PacketLayout {
  /** The two reserved bits of <pkt-flags>. */
  reserved?: number | undefined;
}

/** A packet to write. */
export interface PacketInit {
  /** <pkt-seq-num>, 0 to 65,535. */
  sequence?: number | undefined;
  /** The Packet TLVs. An empty list is an empty TLV Block, and an absent one is no TLV Block. */
  tlvs?: readonly Tlv[] | undefined;
  /** The messages, as objects or already encoded. */
  messages?: readonly (MessageInit | Uint8Array)[] | undefined;
  /** How it was written. */
  layout?: PacketLayout | undefined;
}

/** A packet with a well-formed header (§5.1). */
export interface Packet extends PacketInit {
  /** The Packet TLVs, in wire order, if the packet has a TLV Block. */
  tlvs?: Tlv[];
  /** The well-formed messages, in wire order. */
  messages: Message[];
  /** The malformed messages, in wire order. `encodePacket` leaves them out. */
  discarded: Discarded[];
  // A result leaves these out, where an input may also set them to undefined.
  sequence?: number;
  layout?: PacketLayout;
}

/** An address to pack, with what is to be said of it. */
export interface AddressEntryInit {
  /** The address, which may carry its prefix length after a slash. */
  address: string;
  /** In bits. By default the whole address. */
  prefixLength?: number | undefined;
  /** Its attributes. A type may stand more than once. */
  tlvs?: readonly Tlv[] | undefined;
}

/** An address with everything that its block's TLVs say of it. */
export interface AddressEntry extends AddressEntryInit {
  /** The address alone, with no slash. */
  address: string;
  /** In bits: 8 for each octet unless the block says otherwise. */
  prefixLength: number;
  /** Its attributes in wire order, each with this address's share of a multivalue TLV. */
  tlvs: Tlv[];
}

/** Where to write. */
export interface EncodeOptions {
  /** A buffer of the caller's. The result is then a view of its start; after an error it is untouched. */
  into?: Uint8Array | undefined;
}

/** How to pack addresses. */
export interface PackOptions {
  /**
   * Leave the indexes out of a multivalue TLV that covers its whole block, as appendix C.2 and olsrd2 do.
   * That saves two octets each time, but §5.4.1 forbids it and a strict reader may refuse it.
   */
  shortIndexes?: boolean | undefined;
}

/** The packets that messages must fit into. */
export interface PacketOptions {
  /** The most octets in an RFC 5444 packet: the link's MTU less the IP and UDP headers. */
  mtu: number;
  /** The first packet's sequence number. Each later packet has the next, and 0 follows 65,535. */
  sequence?: number | undefined;
  /** Packet TLVs for every packet. */
  tlvs?: readonly Tlv[] | undefined;
}
