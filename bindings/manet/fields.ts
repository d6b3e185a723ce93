// Naming a field costs nothing until it is wrong. Inner code names a field relative to what it was given (".type",
// or "" for the thing itself), and each loop that an error passes through puts its own step in front.

import { checkArray, checkBytes, checkInteger, checkObject } from "../common/arguments.js";
import type { AddressTlv, Tlv } from "./types.js";

/** Sizes that the widths of RFC 5444's fields set. */
export const enum Max {
  AddressLength = 16,
  BlockAddresses = 255,
  ShortLength = 255,
  /** <msg-size>, <tlvs-length> and a long <length>. */
  Length = 65535,
}

/** The caller's mistake with `path` put in front of the field that it names. */
export function within(path: string, error: unknown): unknown {
  if (!(error instanceof RangeError || error instanceof TypeError)) return error;
  const Kind = error instanceof RangeError ? RangeError : TypeError;
  return new Kind(path + error.message, "cause" in error ? { cause: error.cause } : undefined);
}

/** Returns `value` if it fits an 8-bit field. */
export function checkOctet(value: unknown, field: string): number {
  return typeof value === "number" && (value & 0xff) === value ? value : checkInteger(value, field, 0, 0xff);
}

/** Every field of a message may be left out, so a packet or a list would pass for one that says nothing. */
export function checkMessageObject<T extends object>(message: T): T {
  if (Array.isArray(checkObject(message, "message")) || "messages" in message) {
    throw new TypeError("message must be one message, not a packet or an array");
  }
  return message;
}

/** A list that may be left out. */
export function optionalList<T>(list: readonly T[] | undefined, field: string): readonly T[] {
  return list === undefined ? [] : checkArray(list, field);
}

/** Checks a TLV's type and extension, and returns its tlv-fulltype (§5.4.1). */
export function fullTypeOf(tlv: Tlv): number {
  const { type, typeExtension = 0 } = checkObject(tlv, "");
  return (checkOctet(type, ".type") << 8) | checkOctet(typeExtension, ".typeExtension");
}

/** Refuses the fields that only a TLV in an Address Block may have (§5.4.1). */
export function checkUnindexed(tlv: AddressTlv): void {
  if (tlv.values === undefined && tlv.indexStart === undefined && tlv.indexStop === undefined) return;
  const field = tlv.values !== undefined ? "values" : tlv.indexStart !== undefined ? "indexStart" : "indexStop";
  throw new RangeError(`.${field} is allowed only in the TLVs of an Address Block (RFC 5444 §5.4.1)`);
}

/** Checks the indexes and values of a TLV in a block of `count` addresses, and returns index-stop (table 5). */
export function indexStopOf(tlv: AddressTlv, count: number): number {
  const { indexStart, indexStop, values } = tlv;
  const start = indexStart === undefined ? 0 : checkInteger(indexStart, ".indexStart", 0, count - 1);
  if (values !== undefined) checkValues(tlv, values);
  let stop = count - 1;
  if (indexStop !== undefined) stop = checkInteger(indexStop, ".indexStop", start, stop);
  else if (indexStart !== undefined) stop = Math.min(stop, start + (values?.length || 1) - 1);
  if (values !== undefined && values.length !== stop - start + 1) {
    throw new RangeError(
      `.values must have one value for each of the ${stop - start + 1} addresses covered, not ${values.length}`,
    );
  }
  return stop;
}

function checkValues(tlv: AddressTlv, values: readonly Uint8Array[]): void {
  if (tlv.value !== undefined) throw new RangeError(".values cannot stand beside value: give one or the other");
  checkArray(values, ".values");
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (!(value instanceof Uint8Array)) checkBytes(value, `.values[${index}]`);
    if (value.length !== values[0].length) {
      throw new RangeError(
        `.values[${index}] must have ${values[0].length} octets like the first, not ${value.length} (RFC 5444 §5.4.1)`,
      );
    }
  }
}

/** Checks the list of a block's addresses, and returns <num-addr>. */
export function countOf(addresses: readonly string[]): number {
  const count = checkArray(addresses, ".addresses").length;
  if (count >= 1 && count <= Max.BlockAddresses) return count;
  throw new RangeError(`.addresses must hold 1 to ${Max.BlockAddresses} addresses, not ${count}`);
}
