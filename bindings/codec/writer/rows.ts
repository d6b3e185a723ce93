// Moves a caller's octets into the rows of the kernel's tables, and reads rows back where an error must be explained.

import { Block, Shape } from "../../../assembly/shared/packing.js";
import { AddressRow, TlvForm, TlvRow, Writer } from "../../../assembly/shared/writer-layout.js";
import { compress } from "../../kernel/fallback/manet/write/address.js";
import { plainSize } from "../../kernel/fallback/manet/write/table.js";
import type { Views } from "../../kernel/fallback/memory.js";
import { addressText } from "../../manet/address.js";

function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[(at + 1) | 0] << 8) | (bytes[(at + 2) | 0] << 16) | (bytes[(at + 3) | 0] << 24);
}

/** Writes an address at `at`, with the zeros that fill it up to 16 octets. */
export function putAddress(data: DataView, at: number, bytes: Uint8Array, offset: number, length: number): void {
  if (length === 16) {
    data.setInt32(at, wordAt(bytes, offset), true);
    data.setInt32((at + 4) | 0, wordAt(bytes, (offset + 4) | 0), true);
    data.setInt32((at + 8) | 0, wordAt(bytes, (offset + 8) | 0), true);
    data.setInt32((at + 12) | 0, wordAt(bytes, (offset + 12) | 0), true);
    return;
  }
  data.setFloat64(at, 0, true);
  data.setFloat64((at + 8) | 0, 0, true);
  if (length === 4) data.setInt32(at, wordAt(bytes, offset), true);
  else for (let done = 0; done < length; done++) data.setUint8(at + done, bytes[offset + done]);
}

/** The first of the rows from `first` to `end` whose address is too long for `room` even in a block of its own. */
export function findMisfit(
  { bytes, words }: Views,
  first: number,
  end: number,
  length: number,
  room: number,
): string | undefined {
  for (let row = first; row < end; row++) {
    const at = Writer.Addresses + AddressRow.Size * row;
    let zeros = 0;
    while (zeros < length && bytes[at + length - 1 - zeros] === 0) zeros++;
    const saving = compress(1, length, length, length, zeros) >> Shape.SavingShift;
    let size = Block.Frame + length - saving + +(words[(at + AddressRow.PrefixLength) >> 2] !== 8 * length);
    const last = words[(at + AddressRow.Size + AddressRow.FirstAttribute) >> 2];
    for (let pair = words[(at + AddressRow.FirstAttribute) >> 2]; pair < last; pair++) {
      size += plainSize(words[(Writer.Attributes + TlvRow.Size * pair) >> 2], TlvForm.Plain);
    }
    if (size > room) return `${addressText(bytes, at, length)} and its TLVs take ${size} octets`;
  }
  return undefined;
}
