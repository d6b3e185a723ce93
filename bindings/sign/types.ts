/** What signing and verifying both take. */
export interface KeyOptions {
  /** The shared key, of at least one octet. Use 32 random ones. */
  key: Uint8Array;
  /** Names the key on the wire, in up to 255 octets. Empty by default. */
  keyId?: Uint8Array | undefined;
  /** The IP source of the datagram, as text or octets. A HELLO needs it, and other messages ignore it. */
  source?: string | Uint8Array | undefined;
  /** The time in POSIX seconds. By default that of the system's clock. */
  now?: number | undefined;
  /** Use olsrd2's form, which has no timestamp and covers the source without its length. Replays then pass. */
  olsrd2?: boolean | undefined;
}

/** How to sign. */
export interface SignOptions extends KeyOptions {
  /** How many octets of the HMAC to send, from 4 to 32; 32 by default. */
  icvLength?: number | undefined;
}

/** What to accept. */
export interface VerifyOptions extends KeyOptions {
  /** The most seconds by which the timestamp may lie before `now`. It has no default, and only `olsrd2` needs none. */
  maxAge?: number | undefined;
  /** The most seconds by which the timestamp may lie after `now`. RFC 7183 sets no limit, nor does the default. */
  maxAhead?: number | undefined;
  /** The fewest octets of HMAC to accept, from 4 to 32; 16 by default. */
  minIcvLength?: number | undefined;
}

/** The choice that a Packet ICV leaves open. */
export interface PacketIcvOptions {
  /** The ICV covers `source` too (type extension 2 in place of 1). */
  coverSource?: boolean | undefined;
}

/** Why a message or a packet was refused. */
export type Refusal =
  | "malformed"
  | "unsigned"
  | "other-key"
  | "repeated"
  | "icv-length"
  | "no-source"
  | "mismatch"
  | "timestamp"
  | "too-old"
  | "too-new";

/** The result of verifying. A refusal has a `kind` for programs and a `reason` for people. */
export type Verification =
  { valid: true; kind?: undefined; reason?: undefined } | { valid: false; kind: Refusal; reason: string };
