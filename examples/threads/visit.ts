// The work that is spread over the threads: it touches every message, TLV and address, and adds them up.

import type { Batch, Codec, Scan } from "routewire";

const NAMES = ["packets", "messages", "messageTlvs", "addresses", "attributes", "errors", "checksum"] as const;

export type Totals = Record<(typeof NAMES)[number], number>;

export function sumTotals(parts: readonly Totals[]): Totals {
  return Object.fromEntries(NAMES.map((name) => [name, parts.reduce((sum, part) => sum + part[name], 0)])) as Totals;
}

function sumTlvs(bytes: Uint8Array, { count, fullType, offset, length }: Scan["tlvs" | "attributes"]): number {
  let sum = 0;
  for (let row = 0; row < count; row++) {
    sum += (fullType[row] >> 8) + (fullType[row] & 0xff) + length[row] + (length[row] > 0 ? bytes[offset[row]] : 0);
  }
  return sum;
}

/** Adds a batch of RFC 5444 packets to `totals`. */
export function visit(codec: Codec, batch: Batch, totals: Totals): void {
  for (const { bytes, packets, messages, tlvs, addresses, attributes, errors } of codec.scanPackets(batch)) {
    let sum = sumTlvs(bytes, tlvs) + sumTlvs(bytes, attributes);
    for (let row = 0; row < messages.count; row++) sum += messages.type[row];
    for (let row = 0; row < addresses.count; row++) {
      const lastOctet = addresses.bytes[16 * row + messages.addressLength[addresses.message[row]] - 1];
      sum += lastOctet + addresses.prefixLength[row];
    }
    totals.packets += packets.count;
    totals.messages += messages.count;
    totals.messageTlvs += tlvs.count;
    totals.addresses += addresses.count;
    totals.attributes += attributes.count;
    totals.errors += errors.count;
    totals.checksum += sum;
  }
}
