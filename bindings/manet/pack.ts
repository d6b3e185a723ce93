// packAddresses: from what is to be said of each address to the blocks that say it. This file only turns entries into
// the tables of the TypeScript kernel, and the kernel's plan into objects.

import { Limit } from "../../assembly/shared/layout.js";
import { TlvFlag } from "../../assembly/shared/wire.js";
import { AddressRow, Pack, TlvForm, TlvRow, Work } from "../../assembly/shared/writer-layout.js";
import { checkArray, checkBytes, checkFlag, checkObject } from "../common/arguments.js";
import { copyBytes, type OwnedBytes, toHex } from "../common/octets.js";
import { listTlvs, measure } from "../kernel/fallback/manet/write/block.js";
import { planBlocks, planSize } from "../kernel/fallback/manet/write/plan.js";
import { Attribute, Cell, Entry, Tlv as Listed, Row, State } from "../kernel/fallback/manet/write/records.js";
import { planPart, rowsWithin } from "../kernel/fallback/manet/write/split.js";
import { begin, readTable } from "../kernel/fallback/manet/write/table.js";
import { Views } from "../kernel/fallback/memory.js";
import { prefixedText } from "./address.js";
import { AddressRows } from "./address-rows.js";
import { checkUnindexed, fullTypeOf, Max, optionalList, within } from "./fields.js";
import { plainTlv } from "./list-addresses.js";
import { isBrokenTime } from "./times.js";
import type { AddressBlock, AddressEntryInit, AddressTlv, PackOptions, Tlv } from "./types.js";

/** A long value is known to the kernel by its place among all of them, so its octets need not be copied in. */
class LongValues {
  /** A value that many entries share is read once. */
  readonly #texts = new Map<Uint8Array, string>();
  readonly #rows: [row: number, text: string][] = [];

  add(row: number, value: Uint8Array): void {
    const text = this.#texts.get(value) ?? toHex(value);
    this.#texts.set(value, text);
    this.#rows.push([row, text]);
  }

  /** Writes each one's place into its rows, and returns the distinct values in that order. */
  number(w: Int32Array): Uint8Array[] {
    const byText = new Map(Array.from(this.#texts, ([value, text]) => [text, value]));
    const texts = [...byText.keys()].sort();
    const places = new Map(texts.map((text, place) => [text, place]));
    for (const [row, text] of this.#rows) w[row + Attribute.Value] = places.get(text) as number;
    return texts.map((text) => byText.get(text) as Uint8Array);
  }
}

/** The kernel with one list of entries in it. */
class Packer {
  // The system commits only the pages of this that a list reaches.
  readonly #attributes = Work.End + AddressRow.Size * (Limit.Addresses + 2);
  readonly #records = this.#attributes + TlvRow.Size * Limit.Attributes;
  readonly #memory = new Views(
    new ArrayBuffer(
      this.#records + Work.ForMessage + Work.ForAddress * Limit.Addresses + Work.ForAttribute * Limit.Attributes,
    ),
  );
  readonly #address = new AddressRows(1);
  #reading: LongValues | undefined;
  #longValues: Uint8Array[] = [];
  #count = 0;

  /** Checks the entries, and plans their blocks. */
  plan(entries: readonly AddressEntryInit[], options: PackOptions): void {
    const shortIndexes = checkFlag(checkObject(options, "options").shortIndexes, "options.shortIndexes");
    const count = checkArray(entries, "entries").length;
    if (count > Limit.Addresses) {
      throw new RangeError(`entries must hold at most ${Limit.Addresses} addresses, not ${count}`);
    }
    const w = this.#memory.words;
    this.#address.length = 0;
    this.#address.octets.fill(0);
    let pairs = 0;
    for (let row = 0; row < count; row++) {
      let index = -1;
      try {
        const tlvs = this.#readEntry(entries[row], Work.End + AddressRow.Size * row, pairs);
        const { length } = tlvs;
        if (pairs + length > Limit.Attributes) {
          throw new RangeError(` passes the limit of ${Limit.Attributes} (address, TLV) pairs`);
        }
        for (index = 0; index < length; index++) this.#readTlv(tlvs[index], pairs++);
      } catch (error) {
        throw within(index < 0 ? `entries[${row}]` : `entries[${row}].tlvs[${index}]`, error);
      }
    }
    w[(Work.End + AddressRow.Size * count + AddressRow.FirstAttribute) >> 2] = pairs;
    if (this.#reading !== undefined) this.#longValues = this.#reading.number(w);
    this.#count = count;
    begin(w, this.#address.length, Pack.Smallest | (shortIndexes ? Pack.ShortIndexes : 0), this.#records);
    readTable(this.#memory, Work.End, count, this.#attributes, true);
    planBlocks(w, 0, count);
  }

  /** Lets go of the caller's values. */
  clear(): void {
    if (this.#reading !== undefined) this.#longValues = [];
    this.#reading = undefined;
  }

  /** Whether the blocks take no more than `room` octets. */
  fits(room: number): boolean {
    return planSize(this.#memory.words) <= room;
  }

  blocks(): AddressBlock[] {
    const w = this.#memory.words;
    const blocks: AddressBlock[] = [];
    for (let at = w[State.Plan]; w[at] !== 0; at += w[at] + 1) blocks.push(this.#block(at + 1, w[at]));
    return blocks;
  }

  /** The entries in lists of blocks that take no more than `room` octets each. */
  parts(room: number): AddressBlock[][] {
    const w = this.#memory.words;
    const parts: AddressBlock[][] = [];
    for (let first = 0, count = rowsWithin(w, this.#count, room); first < this.#count; first += count) {
      count = planPart(w, first, this.#count - first, room, count);
      if (count === 0) {
        const list = w[State.Rows] + first;
        throw new RangeError(
          `message.blocks: ${this.#text(w[list])} and its TLVs take ${measure(w, list, 1)} octets, but options.mtu leaves room for ${room}`,
        );
      }
      parts.push(this.blocks());
    }
    return parts;
  }

  #readEntry(entry: AddressEntryInit, at: number, firstAttribute: number): readonly Tlv[] {
    const { address, prefixLength, tlvs } = checkObject(entry, "");
    const { bytes, words } = this.#memory;
    const read = this.#address;
    read.readEntry(address, prefixLength);
    // The kernel reads an address of up to four octets as one word, and a longer one as four.
    for (let index = 0, size = read.length > 4 ? 16 : 4; index < size; index++) bytes[at + index] = read.octets[index];
    words[(at + AddressRow.PrefixLength) >> 2] = read.prefixLengths[0];
    words[(at + AddressRow.FirstAttribute) >> 2] = firstAttribute;
    return optionalList(tlvs, ".tlvs");
  }

  #readTlv(tlv: Tlv, pair: number): void {
    const fullType = fullTypeOf(tlv);
    checkUnindexed(tlv);
    const { value } = tlv;
    const w = this.#memory.words;
    const row = (this.#attributes >> 2) + Attribute.Size * pair;
    const length = value === undefined ? 0 : checkBytes(value, ".value").length;
    if (length > Max.Length)
      throw new RangeError(`.value has ${length} octets, but <length> holds at most ${Max.Length}`);
    let form = TlvForm.Plain;
    let word = 0;
    if (value !== undefined) {
      form = length === 0 ? TlvForm.Empty : isBrokenTime(fullType, value) ? TlvForm.BrokenTime : TlvForm.Plain;
      if (length <= TlvRow.Inline) {
        for (let index = 0; index < length; index++) word = (word << 8) | value[index];
      } else {
        this.#reading ??= new LongValues();
        this.#reading.add(row, value);
      }
    }
    w[row + Attribute.Kind] = (fullType << 16) | length;
    w[row + Attribute.Value] = word;
    w[row + Attribute.Form] = form;
  }

  #text(row: number): string {
    const { bytes, words: w } = this.#memory;
    return prefixedText(bytes, w[row + Row.Source], this.#address.length, w[row + Row.PrefixLength]);
  }

  #value(word: number, length: number): OwnedBytes {
    if (length > TlvRow.Inline) return copyBytes(this.#longValues[word]);
    const value = new Uint8Array(length);
    for (let index = length - 1; index >= 0; index--, word >>= 8) value[index] = word;
    return value;
  }

  #tlv(listed: number): AddressTlv {
    const w = this.#memory.words;
    let cell = w[listed + Listed.Cell];
    const column = w[cell + Cell.Column];
    const length = w[column + Entry.Kind] & 0xffff;
    const flags = w[listed + Listed.Flags];
    const start = w[cell + Cell.Position];
    const stop = w[listed + Listed.Stop];
    const tlv: AddressTlv = plainTlv(w[column + Entry.Kind] >>> 16, undefined);
    if (flags & TlvFlag.AnyIndex) tlv.indexStart = start;
    if (flags & TlvFlag.HasMultiIndex) tlv.indexStop = stop;
    if (flags & TlvFlag.IsMultivalue) {
      const values: OwnedBytes[] = [];
      for (let at = start; at <= stop; at++, cell = w[cell + Cell.Next]) {
        values.push(this.#value(w[cell + Cell.Value], length));
      }
      tlv.values = values;
      if (!(flags & TlvFlag.AnyIndex)) tlv.layout = { shortIndexes: true };
    } else if (length > 0 || w[column + Entry.Key] === TlvForm.Empty) {
      tlv.value = this.#value(w[cell + Cell.Value], length);
    }
    return tlv;
  }

  #block(list: number, count: number): AddressBlock {
    const w = this.#memory.words;
    const addresses: string[] = [];
    for (let index = 0; index < count; index++) addresses.push(this.#text(w[list + index]));
    measure(w, list, count);
    const tlvs: AddressTlv[] = [];
    let inOrder = true;
    for (let at = w[State.Tlvs], end = listTlvs(w, count); at < end; at += Listed.Size) {
      const tlv = this.#tlv(at);
      inOrder &&= tlvs.length === 0 || tlvs[tlvs.length - 1].type <= tlv.type;
      tlvs.push(tlv);
    }
    return { addresses, tlvs: inOrder ? tlvs : tlvs.sort((one, other) => one.type - other.type) };
  }
}

let idle: Packer | undefined;

/** Lends out the packer with these entries planned. A job that packs something meanwhile is lent another. */
export function withPlan<T>(entries: readonly AddressEntryInit[], options: PackOptions, job: (packer: Packer) => T): T {
  const packer = idle ?? new Packer();
  idle = undefined;
  try {
    packer.plan(entries, options);
    return job(packer);
  } finally {
    packer.clear();
    idle = packer;
  }
}

/**
 * The smallest `blocks` that we can find for these addresses. The order of the addresses and of each one's TLVs may
 * change, and nothing else does. The same entries, in any order, give the same blocks.
 * @throws RangeError or TypeError, naming the field at fault.
 */
export function packAddresses(entries: readonly AddressEntryInit[], options: PackOptions = {}): AddressBlock[] {
  return withPlan(entries, options, (packer) => packer.blocks());
}
