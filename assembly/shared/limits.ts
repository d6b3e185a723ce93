// The files of this folder are valid as AssemblyScript and as TypeScript, so both kernels read the same numbers.
// They hold const enums because both compilers inline those across files.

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
