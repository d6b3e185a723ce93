import { expect, it } from "vitest";
import { AddressCache } from "../../bindings/manet/address-cache.js";

it("tells apart addresses that differ in any octet, in length or in prefix length, whatever was there before", () => {
  const cache = new AddressCache();
  const zeros = new Uint8Array(16);
  for (let pass = 0; pass < 2; pass++) {
    expect([
      cache.text(zeros, 0, 4),
      cache.text(zeros, 0, 16),
      cache.text(zeros, 0, 4, 0),
      cache.text(zeros, 0, 2, 9),
    ]).toEqual(["0.0.0.0", "::", "0.0.0.0/0", "00-00/9"]);
    // More of them than there are slots.
    for (let group = 0; group < 8; group++) {
      for (let value = 0x1000; value < 0x1400; value++) {
        const bytes = new Uint8Array(17).fill(0x11);
        bytes.set([value >> 8, value], 1 + 2 * group);
        expect(cache.text(bytes, 1, 16, 64)).toBe(
          `${Array(8).fill("1111").with(group, value.toString(16)).join(":")}/64`,
        );
      }
    }
  }
});
