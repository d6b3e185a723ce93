// What a message's blocks say, address by address: the view in which a protocol reads them (RFC 8245 appendix A).

import { Limit } from "../../assembly/shared/layout.js";
import { checkBytes, checkObject } from "../common/arguments.js";
import { copyBytes } from "../common/octets.js";
import { AddressRows } from "./address-rows.js";
import { checkMessageObject, countOf, fullTypeOf, indexStopOf, optionalList, within } from "./fields.js";
import type { AddressBlockInit, AddressEntry, AddressTlv, MessageInit, Tlv } from "./types.js";

/** What `visitBlocks` calls. Errors that either throws name fields relative to its first argument. */
interface Visitor {
  /** A block's addresses, before its TLVs. */
  addresses?(addresses: readonly string[]): void;
  /** A TLV, with the first and the last address that it covers, counted through the whole message. */
  tlv(tlv: AddressTlv, fullType: number, first: number, last: number): void;
}

/** Goes through the blocks of a message, which may have been written by hand, and checks them on the way. */
export function visitBlocks(message: Pick<MessageInit, "blocks">, visitor: Visitor): void {
  const blocks = optionalList(checkMessageObject(message).blocks, "message.blocks");
  let addresses = 0;
  let attributes = 0;

  function visitBlock(block: AddressBlockInit): void {
    const count = countOf(checkObject(block, "").addresses);
    const base = addresses;
    addresses += count;
    if (addresses > Limit.Addresses) throw new RangeError(` passes the limit of ${Limit.Addresses} addresses`);
    visitor.addresses?.(block.addresses);
    const tlvs = optionalList(block.tlvs, ".tlvs");
    for (let index = 0; index < tlvs.length; index++) {
      try {
        const tlv = tlvs[index];
        const fullType = fullTypeOf(tlv);
        const stop = indexStopOf(tlv, count);
        const start = tlv.indexStart ?? 0;
        if (tlv.value !== undefined) checkBytes(tlv.value, ".value");
        attributes += stop - start + 1;
        if (attributes > Limit.Attributes) {
          throw new RangeError(` passes the limit of ${Limit.Attributes} (address, TLV) pairs`);
        }
        visitor.tlv(tlv, fullType, base + start, base + stop);
      } catch (error) {
        throw within(`.tlvs[${index}]`, error);
      }
    }
  }

  for (let index = 0; index < blocks.length; index++) {
    try {
      visitBlock(blocks[index]);
    } catch (error) {
      throw within(`message.blocks[${index}]`, error);
    }
  }
}

/** A TLV with no more fields than it needs. */
export function plainTlv(fullType: number, value: Uint8Array | undefined): Tlv {
  const tlv: Tlv = { type: fullType >> 8 };
  if (fullType & 0xff) tlv.typeExtension = fullType & 0xff;
  if (value !== undefined) tlv.value = value;
  return tlv;
}

/**
 * Every address of a message in wire order, each with the TLVs that cover it. An address that stands twice is listed
 * twice. Values are copies, but the addresses under one single-value TLV share one copy, so that a small packet
 * cannot fill the memory: to change one address's value, replace it.
 */
export function listAddresses(message: Pick<MessageInit, "blocks">): AddressEntry[] {
  const entries: AddressEntry[] = [];
  const rows = new AddressRows(1);
  visitBlocks(message, {
    addresses(addresses) {
      for (let index = 0; index < addresses.length; index++) {
        try {
          const end = rows.read(0, addresses[index], "");
          const zone = addresses[index].indexOf("%");
          const address = addresses[index].slice(0, zone < 0 ? end : zone);
          entries.push({ address, prefixLength: rows.prefixLengths[0], tlvs: [] });
        } catch (error) {
          throw within(`.addresses[${index}]`, error);
        }
      }
    },
    tlv({ value, values }, fullType, first, last) {
      const shared = value && copyBytes(value);
      for (let row = first; row <= last; row++) {
        entries[row].tlvs.push(plainTlv(fullType, values ? copyBytes(values[row - first]) : shared));
      }
    },
  });
  return entries;
}
