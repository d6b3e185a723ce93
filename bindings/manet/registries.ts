// IANA's "Mobile Ad hoc NETwork (MANET) Parameters", as updated on 2026-02-12.

/** Message Types. */
export const MessageType = { HELLO: 0, TC: 1 } as const;

/** Packet TLV Types. */
export const PacketTlvType = { ICV: 5, TIMESTAMP: 6 } as const;

/** Message TLV Types, named for their type extension 0. SMF_TYPE belongs to HELLO messages only. */
export const MessageTlvType = {
  INTERVAL_TIME: 0,
  VALIDITY_TIME: 1,
  ICV: 5,
  TIMESTAMP: 6,
  MPR_WILLING: 7,
  CONT_SEQ_NUM: 8,
  SMF_TYPE: 128,
} as const;

/** Address Block TLV Types, named for their type extension 0. SMF_NBR_TYPE belongs to HELLO messages only. */
export const AddressTlvType = {
  INTERVAL_TIME: 0,
  VALIDITY_TIME: 1,
  LOCAL_IF: 2,
  LINK_STATUS: 3,
  OTHER_NEIGHB: 4,
  ICV: 5,
  TIMESTAMP: 6,
  LINK_METRIC: 7,
  MPR: 8,
  NBR_ADDR_TYPE: 9,
  GATEWAY: 10,
  SMF_NBR_TYPE: 128,
} as const;

/** Type extensions of Message TLV Type 7. */
export const MprWillingExtension = { MPR_WILLING: 0, MPR_TYPES: 1, SOURCE_ROUTE: 2 } as const;

/** Type extensions of the CONT_SEQ_NUM Message TLV. */
export const ContSeqNumExtension = { COMPLETE: 0, INCOMPLETE: 1 } as const;

/** Type extensions of the ICV TLVs. IANA describes them without names. */
export const IcvExtension = { GENERIC: 0, FUNCTIONS: 1, FUNCTIONS_WITH_SOURCE: 2 } as const;

/** Type extensions of the TIMESTAMP TLVs. IANA describes them without names. */
export const TimestampExtension = { UNSIGNED: 0, POSIX: 1, NTP: 2, SIGNED: 3 } as const;

/** Hash Functions of an ICV. */
export const HashFunction = { NONE: 0, SHA_1: 1, SHA_224: 2, SHA_256: 3, SHA_384: 4, SHA_512: 5 } as const;

/** Cryptographic Functions of an ICV. */
export const CryptographicFunction = {
  NONE: 0,
  RSA: 1,
  DSA: 2,
  HMAC: 3,
  TRIPLE_DES: 4,
  AES: 5,
  ECDSA: 6,
  ECCSI: 7,
  ECCSI_ADDR: 8,
} as const;

/** SMF Relay Algorithm IDs. */
export const SmfRelayAlgorithm = { CF: 0, S_MPR: 1, E_CDS: 2, MPR_CDS: 3 } as const;

/** Values of a LOCAL_IF TLV. */
export const LocalIf = { THIS_IF: 0, OTHER_IF: 1, UNSPECIFIED: 255 } as const;

/** Values of a LINK_STATUS TLV. */
export const LinkStatus = { LOST: 0, SYMMETRIC: 1, HEARD: 2, UNSPECIFIED: 255 } as const;

/** Values of an OTHER_NEIGHB TLV. */
export const OtherNeighb = { LOST: 0, SYMMETRIC: 1, UNSPECIFIED: 255 } as const;

/** Bits in the first octet of an MPR TLV. */
export const Mpr = { FLOODING: 0x01, ROUTING: 0x02 } as const;

/** Bits of an NBR_ADDR_TYPE TLV. */
export const NbrAddrType = { ORIGINATOR: 0x01, ROUTABLE: 0x02 } as const;
