// A capture names the same few addresses over and over, so their text is kept in a small direct-mapped table.

import { formatAddress } from "../../manet/address.js";

const SLOT_BITS = 10;

function word(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

function slotOf(hash: number): number {
  return Math.imul(hash, 0x9e3779b1) >>> (32 - SLOT_BITS);
}

export class AddressCache {
  private readonly ipv4Words = new Int32Array(1 << SLOT_BITS);
  private readonly ipv4Texts = new Array<string>(1 << SLOT_BITS).fill("");
  private readonly ipv6Words = new Int32Array(4 << SLOT_BITS);
  private readonly ipv6Texts = new Array<string>(1 << SLOT_BITS).fill("");

  ipv4(bytes: Uint8Array, at: number): string {
    const address = word(bytes, at);
    const slot = slotOf(address);
    if (this.ipv4Words[slot] !== address || this.ipv4Texts[slot] === "") {
      this.ipv4Words[slot] = address;
      this.ipv4Texts[slot] = formatAddress(bytes, at, 4);
    }
    return this.ipv4Texts[slot];
  }

  ipv6(bytes: Uint8Array, at: number): string {
    const words = this.ipv6Words;
    const slot = slotOf(word(bytes, at + 4) ^ word(bytes, at + 12));
    let known = this.ipv6Texts[slot] !== "";
    for (let index = 0; index < 4; index++) {
      const part = word(bytes, at + 4 * index);
      known &&= words[4 * slot + index] === part;
      words[4 * slot + index] = part;
    }
    if (!known) this.ipv6Texts[slot] = formatAddress(bytes, at, 16);
    return this.ipv6Texts[slot];
  }
}
