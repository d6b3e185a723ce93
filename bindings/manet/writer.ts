// The encoder writes into one scratch buffer and copies the result out. So it needs no pass to measure, a caller's
// buffer is untouched after an error, and that buffer may hold the very values that are being encoded.

import { Limit } from "../../assembly/shared/layout.js";
import { checkBytes, checkObject } from "../common/arguments.js";
import { copyBytes, type OwnedBytes } from "../common/octets.js";
import { AddressRows } from "./address-rows.js";
import { Max } from "./fields.js";
import type { EncodeOptions } from "./types.js";

/** The state of one call to the encoder. */
export class Writer {
  /** The encoder stops at the first TLV or block that overflows a message, which is less than two lengths on. */
  readonly bytes = new Uint8Array(Limit.PacketLength + 3 * Max.Length);
  /** The addresses of the block in hand. */
  readonly rows = new AddressRows(Max.BlockAddresses);
  at = 0;
  /** Addresses and (address, TLV) pairs so far. */
  addresses = 0;
  attributes = 0;
  /** Set for a second try at something that overflowed: layouts that cost octets are then ignored. */
  compact = false;

  octet(value: number): void {
    this.bytes[this.at++] = value;
  }

  uint16(value: number): void {
    this.patch16(this.at, value);
    this.at += 2;
  }

  /** Fills in a length, once it is known. */
  patch16(at: number, value: number): void {
    this.bytes[at] = value >> 8;
    this.bytes[at + 1] = value & 0xff;
  }

  copy(source: Uint8Array, start: number, length: number): void {
    const { bytes, at } = this;
    // Making a subarray costs more than a short loop.
    if (length > 64) bytes.set(source.subarray(start, start + length), at);
    else for (let index = 0; index < length; index++) bytes[at + index] = source[start + index];
    this.at = at + length;
  }

  /** Goes back to the start, for a new packet. */
  clear(): void {
    this.at = this.addresses = this.attributes = 0;
  }
}

let idle: Writer[] | undefined;

/** Lends out an empty writer. A job that encodes something meanwhile is lent another. */
export function withWriter<T>(job: (writer: Writer) => T): T {
  idle ??= [];
  const writer = idle.pop() ?? new Writer();
  writer.clear();
  writer.compact = false;
  try {
    return job(writer);
  } finally {
    idle.push(writer);
  }
}

/** The first `length` octets of `source`, in the caller's buffer or in a new one. */
export function deliver(source: Uint8Array, length: number, options: EncodeOptions = {}): OwnedBytes {
  const { into } = checkObject(options, "options");
  if (into === undefined) return copyBytes(source, 0, length);
  if (checkBytes(into, "options.into").length < length) {
    throw new RangeError(`options.into must have room for ${length} octets, not ${into.length}`);
  }
  into.set(source.subarray(0, length));
  return into.subarray(0, length) as OwnedBytes;
}
