import { isIPv4, isIPv6 } from "node:net";
import { describe, expect, test } from "vitest";
import { writePcap } from "../../bindings/capture/index.js";
import {
  encodeMessage,
  formatAddress,
  listAddresses,
  packAddresses,
  parseAddress,
  splitMessage,
} from "../../bindings/manet/index.js";
import { amidJunk, fromHex, hex } from "../support/bytes.js";
import { forAllDice, spell, times } from "./support.js";

describe("formatAddress", () => {
  test.each([
    ["c0000201", "192.0.2.1"],
    ["0a", "0a"],
    ["02005e100001", "02-00-5e-10-00-01"],
    // RFC 5952 §4.1 to §4.3, and §5.
    ["20010db8000000000000000000000001", "2001:db8::1"],
    ["20010db8000000010001000100010001", "2001:db8:0:1:1:1:1:1"],
    ["20010000000000010000000000000001", "2001:0:0:1::1"],
    ["20010db8000000000001000000000001", "2001:db8::1:0:0:1"],
    ["00000000000000000000ffffc0000201", "::ffff:192.0.2.1"],
    ["00000000000000000000fffec0000201", "::fffe:c000:201"],
    ["00000000000000000000000000000000", "::"],
  ])("%s is %s, and back", (bytes, text) => {
    expect(formatAddress(fromHex(bytes))).toBe(text);
    expect(hex(parseAddress(text))).toBe(bytes);
  });

  test("agrees with the URL parser on every pattern of zero groups", () => {
    for (let pattern = 0; pattern < 256; pattern++) {
      const bytes = times(8, (group) =>
        (pattern >> group) & 1
          ? [
              [0, 9],
              [1, 2],
              [0xab, 0],
            ][group % 3]
          : [0, 0],
      ).flat();
      expect(formatAddress(amidJunk(bytes))).toBe(spell(bytes));
      expect([...parseAddress(spell(bytes))]).toEqual(bytes);
    }
  });

  test("picks an address out of a column", () => {
    expect(formatAddress(fromHex("ffff c0000201 0000"), 2, 4)).toBe("192.0.2.1");
  });

  test("refuses what is no address", () => {
    expect(() => formatAddress([1, 2, 3, 4])).toThrow(TypeError);
    expect(() => formatAddress(new Uint8Array(17))).toThrow(/^length must be an integer from 1 to 16/);
    expect(() => formatAddress(new Uint8Array(4), 1, 4)).toThrow(/^length must not pass the end/);
    expect(() => formatAddress(new Uint8Array(4), -1, 4)).toThrow(/^at must/);
  });
});

describe("parseAddress", () => {
  test.each([
    ["2001:0DB8:0:0:0:0:0:1", "20010db8000000000000000000000001"],
    ["1:2:3:4:5:6:7::", "00010002000300040005000600070000"],
    ["1:2:3:4:5:6:1.2.3.4", "00010002000300040005000601020304"],
    ["C0-00-02-01", "c0000201"],
  ])("reads %s", (text, bytes) => expect(hex(parseAddress(text))).toBe(bytes));

  test.each([
    ...["", "1.2.3", "1.2.3.4.", "1.2.3.4.5", "1.2.3.256", "1.2.3.04", "1.2.3.a", "1.2.3.4/8", " 1.2.3.4", "1..2.3"],
    ...[":", ":::", "1:", ":1", "1::2::3", "12345::", "1:2:3:4:5:6:7", "1:2:3:4:5:6:7:8:9", "1:2:3:4::5:6:7:8"],
    ...["::1.2.3", "1:2:3:4:5:6:7:1.2.3.4", "02:00:5e:10:00:01"],
    ...["fe80::1%", "fe80::1%a%b", "fe80::1%eth0 ", "fe80::1%eth0/64", "fe80:1%eth0", "%eth0", "1.2.3.4%eth0", "0a%1"],
    ...["a", "0g", "g0", "0a-", "0a_0b", `00${"-00".repeat(16)}`],
  ])("refuses %j", (text) => expect(() => parseAddress(text)).toThrow(RangeError));

  test("refuses a number", () => expect(() => parseAddress(1)).toThrow("address must be a string, not 1"));

  test("accepts what Node accepts, among addresses with a character or two changed", () => {
    forAllDice(3000, (dice) => {
      const characters = [
        ...dice.pick(["192.0.2.1", "1:2:3:4:5:6:7:8", "2001:db8::1", "::ffff:1.2.3.4", "1:2:3::5:6:7:8"]),
      ];
      for (let edits = dice.below(3); edits >= 0; edits--) {
        characters.splice(dice.below(characters.length + 1), dice.below(2), dice.pick([..."::..019fg", ""]));
      }
      const text = characters.join("");
      if (!isIPv4(text) && !isIPv6(text)) expect(() => parseAddress(text), text).toThrow(RangeError);
      else expect(parseAddress(text).length, text).toBe(isIPv4(text) ? 4 : 16);
    });
  });
});

describe.each(["eth0", "12", "br-lan.10", "wlan_0:1"])("the zone %s", (zone) => {
  const address = `fe80::1%${zone}`;
  const octets = `fe80${"00".repeat(13)}01`;

  test("is not among the octets", () => {
    expect(hex(parseAddress(address))).toBe(octets);
    expect(hex(parseAddress(`::ffff:1.2.3.4%${zone}`))).toBe("00000000000000000000ffff01020304");
    expect(hex(encodeMessage({ type: 0, originator: address }))).toBe(`008f0016${octets}0000`);
    const file = writePcap([{ protocol: "manet", source: address, destination: address, bytes: Uint8Array.of(0) }]);
    expect(hex(file)).toContain(octets + octets);
  });

  test("may stand in a block, before the prefix length (RFC 4007 §11.7)", () => {
    const message = { type: 0, blocks: [{ addresses: [`${address}/64`] }] };
    expect(hex(encodeMessage(message))).toBe(`000f001b00000110${octets}400000`);
    expect(listAddresses(message)).toEqual([{ address: "fe80::1", prefixLength: 64, tlvs: [] }]);
    expect(packAddresses([{ address, prefixLength: 64 }])[0].addresses).toEqual(["fe80::1/64"]);
    expect(splitMessage(message, { mtu: 100 })[0].blocks[0].addresses).toEqual(["fe80::1/64"]);
    expect(() => packAddresses([{ address: `fe80::1/64%${zone}` }])).toThrow("must have a prefix length");
  });
});
