import type { Backend } from "../../kernel/kernel.js";
import type { PacketOptions, PackOptions } from "../../manet/types.js";
import type { TimeScale } from "../../time/scale.js";

/** The options of `createWriter`. Those of `TimeScale` apply to the times that are given in seconds. */
export interface WriterOptions extends Omit<PacketOptions, "mtu">, PackOptions, TimeScale {
  /** The most octets in an RFC 5444 packet. The default of 1,232 fits any IPv6 link. */
  mtu?: number | undefined;
  /** `"fast"` is the default. `"smallest"` searches for longer, and writes a few octets less. */
  effort?: "fast" | "smallest" | undefined;
  /** `"auto"`, the default, takes the best that loads. One that is asked for by name throws if it cannot load. */
  backend?: Backend | "auto" | undefined;
  /** One of the exported `writer-*.wasm` files, compiled, for a runtime that will not compile bytes. */
  module?: WebAssembly.Module | undefined;
}

/** The Message Header of a message to write (RFC 5444 §5.2). A field that is left out is left off the wire. */
export interface WriterHeader {
  /** <msg-type>, 0 to 255. */
  type: number;
  /** Octets in each address, 1 to 16. By default that of `originator`, or 4. */
  addressLength?: number | undefined;
  /** <msg-orig-addr>, as octets. */
  originator?: Uint8Array | undefined;
  /** <msg-hop-limit>, 0 to 255. */
  hopLimit?: number | undefined;
  /** <msg-hop-count>, 0 to 255. */
  hopCount?: number | undefined;
  /** <msg-seq-num>, 0 to 65,535. If the message is split, its parts count up from this. */
  sequence?: number | undefined;
}

/** The packets of one flush, as a `Batch`. It is borrowed: it holds until the next flush. */
export interface Flushed {
  /** What the offsets point into. */
  readonly bytes: Uint8Array;
  /** Where each packet begins. */
  readonly offsets: Uint32Array;
  /** Each packet's length in octets. */
  readonly lengths: Uint32Array;
  /** For each message that waited, in order, how many it became, and so how many sequence numbers it used. */
  readonly parts: Uint32Array;
}

/**
 * Messages in, packets out. The calls copy what they are given, and `flush` encodes it. A writer belongs to one thread.
 * A call that throws takes back the message that it was adding to, so that no part of it is sent. Earlier messages are kept.
 */
export interface Writer {
  /** The kernel in use. */
  readonly backend: Backend;
  /** Why `"auto"` did not get the SIMD kernel, if it did not. */
  readonly fallbackReason: string | undefined;

  /** Begins a message. It ends at the next `message`, `forward` or `flush`. */
  message(header: WriterHeader): void;
  /**
   * Adds a Message TLV. `fullType` is 256 * type + type extension. The value is `length` octets of `bytes` from `offset`
   * on, by default all the rest. A length of 0, or no `bytes`, writes no value.
   */
  tlv(fullType: number, bytes?: Uint8Array, offset?: number, length?: number): void;
  /** Adds a Message TLV with one time (RFC 5497). `type` is 0 for INTERVAL_TIME, 1 for VALIDITY_TIME. */
  messageTime(type: number, seconds: number): void;
  /**
   * Adds the address at `offset` of `bytes`. With no `offset`, `bytes` must be exactly one address. `prefixLength` is in
   * bits, and by default the whole address.
   */
  address(bytes: Uint8Array, offset?: number, prefixLength?: number): void;
  /** Gives the latest address a TLV. The arguments are those of `tlv`. */
  attribute(fullType: number, bytes?: Uint8Array, offset?: number, length?: number): void;
  /** Gives the latest address a time. The arguments are those of `messageTime`. */
  addressTime(type: number, seconds: number): void;
  /**
   * Adds a received message, with its hop limit one less and its hop count one more. Returns false, and adds nothing,
   * if the hop limit would reach 0 or the hop count 255 (RFC 5444 appendix B).
   * @throws DecodeError if the span is not one well-formed message, and RangeError if it does not fit `mtu`.
   */
  forward(bytes: Uint8Array, offset?: number, length?: number): boolean;
  /** Encodes the waiting messages, and fills packets with them in order. */
  flush(): Flushed;
}
