// The checks that a reader and a maker both make of what they are given, since either may get it written by hand.

import { checkBytes, checkInteger } from "../common/arguments.js";
import { readAddress } from "../manet/address.js";
import type { AddressRows } from "../manet/address-rows.js";
import { checkOctet, checkUnindexed, fullTypeOf, Max, optionalList, within } from "../manet/fields.js";
import { plainTlv } from "../manet/list-addresses.js";
import type { MessageInit, Tlv } from "../manet/types.js";

/** The optional fields of a Message Header. */
export type Header = Pick<MessageInit, "addressLength" | "originator" | "hopLimit" | "hopCount" | "sequence">;

/** The fields of a Message Header that are there, checked. It leaves the length of the addresses in `rows`, if it tells it. */
export function readHeader(
  given: { [Name in keyof Header]: Header[Name] | null },
  name: string,
  rows: AddressRows,
): Header {
  const { addressLength, originator, hopLimit, hopCount, sequence } = given;
  const header: Header = {};
  if (addressLength !== undefined) {
    header.addressLength = rows.length = checkInteger(addressLength, `${name}.addressLength`, 1, Max.AddressLength);
  }
  if (originator != null) {
    // Only the first of these refuses a prefix, and only the second holds all addresses to one length.
    readAddress(originator, `${name}.originator`, rows.octets, 0);
    rows.read(0, originator, `${name}.originator`);
    header.originator = rows.text(0);
  }
  if (hopLimit != null) header.hopLimit = checkOctet(hopLimit, `${name}.hopLimit`);
  if (hopCount != null) header.hopCount = checkOctet(hopCount, `${name}.hopCount`);
  if (sequence != null) header.sequence = checkInteger(sequence, `${name}.sequence`, 0, 0xffff);
  return header;
}

/** A new list of TLVs that have no indexes, each with no more fields than it needs. The values are shared. */
export function copyTlvs(tlvs: readonly Tlv[] | undefined, field: string): Tlv[] {
  return Array.from(optionalList(tlvs, field), (tlv, index) => {
    try {
      const fullType = fullTypeOf(tlv);
      checkUnindexed(tlv);
      return plainTlv(fullType, tlv.value === undefined ? undefined : checkBytes(tlv.value, ".value"));
    } catch (error) {
      throw within(`${field}[${index}]`, error);
    }
  });
}
