import { describe, expect, test } from "vitest";
import { crc32c } from "../../../bindings/capture/checksums.js";
import { PcapWriter, readCapture, writePcap } from "../../../bindings/capture/index.js";
import { amidJunk, hex } from "../../support/bytes.js";
import * as b from "../build.js";

const manet = (fields = {}) => ({ protocol: "manet", bytes: b.PACKET, ...fields });
const forces = (fields = {}) => ({ protocol: "forces", bytes: b.MESSAGE, ...fields });
const again = (datagrams) => readCapture(writePcap(datagrams)).items;

/** The IP packets of a written file. */
function packets(datagrams) {
  const file = Buffer.from(writePcap(datagrams));
  const found = [];
  for (let at = 24; at < file.length; at += 16 + file.readUInt32LE(at + 8)) {
    found.push(file.subarray(at + 30, at + 16 + file.readUInt32LE(at + 8)));
  }
  return found;
}

/** Words that hold their own checksum make a multiple of 65,535. */
const sumsUp = (...parts) => BigInt(`0x${hex(b.pad(b.join(...parts)))}`) % 0xffffn === 0n;

function bitwiseCrc(bytes) {
  let crc = 0xffffffff;
  for (const octet of bytes) {
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ ((crc ^ (octet >> bit)) & 1 ? 0x82f63b78 : 0);
  }
  return ~crc >>> 0;
}

describe("the pcap writer", () => {
  test("writes this file", () => {
    expect(hex(writePcap([manet({ time: { seconds: 1, nanoseconds: 2 }, bytes: amidJunk(b.join("00")) })]))).toBe(
      hex(
        b.join(
          "4d3cb2a1 0200 0400 00000000 00000000 00000400 01000000",
          "01000000 02000000 2b000000 2b000000",
          "01005e00006d 0200c0000201 0800",
          "4500 001d 0000 4000 0111 d761 c0000201 e000006d",
          "010d 010d 0009 5b53 00",
        ),
      ),
    );
    expect(writePcap([])).toEqual(new PcapWriter().header());
  });

  test("IPv4 and UDP checksums are right for every length", () => {
    for (let length = 0; length < 40; length++) {
      const bytes = b.counting(length, 240);
      const [four, six] = packets([manet({ bytes }), manet({ bytes, source: "fe80::1" })]);
      expect(sumsUp(four.subarray(0, 20))).toBe(true);
      expect(sumsUp("0011", b.u16(length + 8), four.subarray(12))).toBe(true);
      expect(sumsUp("0011", b.u16(length + 8), six.subarray(8))).toBe(true);
    }
  });

  test("a UDP checksum of 0 is written as ffff", () => {
    const [first] = packets([manet({ bytes: b.zeros(2) })]);
    expect(packets([manet({ bytes: first.subarray(26, 28) })])[0].readUInt16BE(26)).toBe(0xffff);
  });

  test("SCTP's checksum is CRC32c", () => {
    expect(crc32c(Buffer.from("123456789"), 0, 9)).toBe(0xe3069283);
    const sctp = packets([forces({ bytes: b.counting(25) })])[0].subarray(20);
    expect(sctp).toHaveLength(12 + 16 + 28);
    expect(sctp.readUInt32LE(8)).toBe(bitwiseCrc(b.join(sctp.subarray(0, 8), b.zeros(4), sctp.subarray(12))));
  });

  test("times, addresses and ports are kept", () => {
    const time = { seconds: 4294967295, nanoseconds: 123456789 };
    const datagrams = [
      manet({
        time,
        source: "10.0.0.1",
        destination: "10.0.0.2",
        sourcePort: 0,
        destinationPort: 269,
        transport: "udp",
      }),
      manet({ time, source: "fe80::1", destination: "ff02::6d", transport: "ip" }),
      forces({ time, source: "2001:db8::7", destination: "::1", sourcePort: 1, destinationPort: 2, transport: "sctp" }),
    ].map((datagram) => ({ ...datagram, bytes: new Uint8Array(datagram.bytes) }));
    expect(again(datagrams)).toMatchObject(datagrams);
  });

  test("what is left out gets a default", () => {
    const time = { seconds: 5, nanoseconds: 999_500_000 };
    expect(
      again([manet(), manet({ source: "fe80::1", time }), forces({ destination: "::1" }), forces()]),
    ).toMatchObject([
      { source: "192.0.2.1", destination: "224.0.0.109", sourcePort: 269, time: { seconds: 0, nanoseconds: 0 } },
      { destination: "ff02::6d", destinationPort: 269 },
      { source: "2001:db8::1", time: { seconds: 6, nanoseconds: 500_000 } },
      { source: "192.0.2.1", destination: "192.0.2.2", transport: "sctp" },
    ]);
  });

  test("a message goes on the channel of its type, and the PPID follows the port", () => {
    const typed = [3, 5, 6, 15].map((type) => forces({ bytes: Uint8Array.of(0x10, type) }));
    const given = [forces({ sourcePort: 6701, destinationPort: 9 }), forces({ sourcePort: 9, destinationPort: 9 })];
    expect(packets([...typed, ...given]).map((ip) => `${ip.readUInt16BE(22)} ${ip.readUInt32BE(44)}`)).toEqual([
      "6704 21",
      "6705 22",
      "6706 23",
      "6706 23",
      "9 22",
      "9 21",
    ]);
  });

  test("each message has its own TSN, and each direction its own tag", () => {
    const datagrams = [forces(), forces({ retransmission: true }), forces({ source: "10.0.0.1" }), forces()];
    const numbers = packets(datagrams).map((ip) =>
      [ip.readUInt32BE(24), ip.readUInt32BE(36), ip.readUInt16BE(42)].join(),
    );
    expect(numbers).toEqual(["1,1,0", "1,2,1", "2,1,0", "1,3,2"]);
  });

  test("a message too big for one packet is fragmented", () => {
    const flags = (length) => packets([forces({ bytes: b.zeros(length) })]).map((ip) => ip[33]);
    expect([0, 65484, 65485, 262140].map(flags)).toEqual([[3], [3], [2, 1], [2, 0, 0, 0, 1]]);
    const bytes = b.counting(262140);
    expect(hex(again([forces({ bytes, source: "::1" })])[0].bytes)).toBe(hex(bytes));
  });

  test.each([
    [{}, 65507],
    [{ source: "::1" }, 65527],
    [{ transport: "ip" }, 65515],
  ])("a MANET packet with %j may have %d octets", (fields, length) => {
    expect(again([manet({ ...fields, bytes: b.zeros(length) })])[0].bytes).toHaveLength(length);
    expect(() => writePcap([manet({ ...fields, bytes: b.zeros(length + 1) })])).toThrow("datagrams[0].bytes.length");
  });

  test.each([
    ["datagram must", null],
    ["datagram.bytes must", manet({ bytes: "00" })],
    ["datagram.bytes.length", forces({ bytes: b.zeros(262145) })],
    ["datagram.protocol", manet({ protocol: "olsr" })],
    ["datagram.transport", manet({ transport: "sctp" })],
    ["datagram.transport", forces({ transport: "udp" })],
    ["datagram.source must be a string", manet({ source: 7 })],
    ["datagram.source must be an IPv4", manet({ source: "02-00-00-00-00-01" })],
    ["datagram.destination must be an IPv4", manet({ destination: "host" })],
    ["both be IPv4", manet({ source: "::1", destination: "10.0.0.1" })],
    ["datagram.sourcePort", manet({ sourcePort: 65536 })],
    ["must be left out", manet({ transport: "ip", destinationPort: 269 })],
    ["datagram.time must", manet({ time: 1.5 })],
    ["datagram.time.seconds", manet({ time: { seconds: -1, nanoseconds: 0 } })],
    ["datagram.time.nanoseconds", manet({ time: { seconds: 0, nanoseconds: 1e9 } })],
  ])("refuses, and is none the worse for it: %s", (message, datagram) => {
    const writer = new PcapWriter();
    expect(() => writer.write(datagram)).toThrow(message);
    expect(writer.write(forces())).toEqual(new PcapWriter().write(forces()));
  });
});
