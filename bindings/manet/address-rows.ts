// The form that addresses have between text and the wire. The decoder and the encoder ask it what a set of
// addresses has in common.

import { checkInteger, show } from "../common/arguments.js";
import { notAnAddress, prefixedText, readDecimal, readOctets } from "./address.js";
import { Max } from "./fields.js";

/** Address objects (§5.3) of one length, in rows of 16 octets. */
export class AddressRows {
  readonly octets: Uint8Array;
  readonly prefixLengths: Uint8Array;
  /** Made on first use, because asking a small array for its buffer is slow. */
  private words: Int32Array | undefined = undefined;
  /** Octets in each address, or 0 until the first is read. */
  length = 0;

  constructor(capacity: number) {
    this.octets = new Uint8Array(capacity * Max.AddressLength);
    this.prefixLengths = new Uint8Array(capacity);
  }

  /** Reads "address" or "address/prefix" into a row, and returns where the address ends in the text. */
  read(row: number, text: string, field: string): number {
    if (typeof text !== "string") throw notAnAddress(text, field);
    const slash = text.indexOf("/");
    const end = slash < 0 ? text.length : slash;
    const length = readOctets(text, end, this.octets, row * Max.AddressLength);
    if (length === 0) throw notAnAddress(text, field);
    this.length ||= length;
    if (length !== this.length) {
      throw new RangeError(
        `${field} has ${length} octets, but the message's addresses have ${this.length}: one message cannot mix address lengths`,
      );
    }
    const prefixLength = slash < 0 ? 8 * length : readDecimal(text, slash + 1, text.length);
    if (prefixLength < 0 || prefixLength > 8 * length) {
      throw new RangeError(`${field} must have a prefix length from 0 to ${8 * length}, not ${show(text)}`);
    }
    this.prefixLengths[row] = prefixLength;
    return end;
  }

  /** Reads an entry into the first row. Its prefix length may stand after a slash, in a field, or in both alike. */
  readEntry(address: string, prefixLength: number | undefined): void {
    const end = this.read(0, address, ".address");
    if (prefixLength === undefined) return;
    checkInteger(prefixLength, ".prefixLength", 0, 8 * this.length);
    if (end < address.length && prefixLength !== this.prefixLengths[0]) {
      throw new RangeError(`.prefixLength is ${prefixLength}, but the address ends in ${address.slice(end)}`);
    }
    this.prefixLengths[0] = prefixLength;
  }

  /** A row as it stands in a block's `addresses`. */
  text(row: number): string {
    return prefixedText(this.octets, row * Max.AddressLength, this.length, this.prefixLengths[row]);
  }

  /** Gives a row the octets of the first. */
  copyFirst(row: number): void {
    this.words ??= new Int32Array(this.octets.buffer);
    const { words } = this;
    words[4 * row] = words[0];
    words[4 * row + 1] = words[1];
    words[4 * row + 2] = words[2];
    words[4 * row + 3] = words[3];
  }

  /** How many leading octets two rows have in common, up to `most`. The first `known` are not compared. */
  commonHead(one: number, other: number, most: number, known: number): number {
    const { octets } = this;
    const a = one * Max.AddressLength;
    const b = other * Max.AddressLength;
    let common = known;
    while (common < most && octets[a + common] === octets[b + common]) common++;
    return common;
  }

  /** How many trailing octets two rows have in common, up to `most`. */
  commonTail(one: number, other: number, most: number): number {
    const { octets } = this;
    const a = one * Max.AddressLength + this.length - 1;
    const b = other * Max.AddressLength + this.length - 1;
    let common = 0;
    while (common < most && octets[a - common] === octets[b - common]) common++;
    return common;
  }

  /** How many zero octets a row ends in. */
  zeroTail(row: number): number {
    const last = row * Max.AddressLength + this.length - 1;
    let zeros = 0;
    while (zeros < this.length && this.octets[last - zeros] === 0) zeros++;
    return zeros;
  }
}
