import { describe, expect, test } from "vitest";
import { readCapture } from "../../../bindings/capture/index.js";
import { hex } from "../../support/bytes.js";
import * as b from "../build.js";

const P = hex(b.PACKET);
const M = hex(b.MESSAGE);
const one = (frame, link = 101) => b.pcap([frame], { link });
const reasonOf = (file) => readCapture(file).items[0].reason;

describe.each([...b.LINKS, ...b.RARER_LINKS])("%s", (_, link, wrap) => {
  test("carries both protocols over both IP versions", () => {
    const forces = b.sctp([b.data(b.MESSAGE)]);
    const file = b.pcap([b.IP, b.IP6, b.ipv4(132, forces), b.ipv6(138, b.PACKET)].map(wrap), { link });
    expect(b.read(file)).toEqual([`1 ${P}`, `2 ${P}`, `3 ${M}`, `4 ${P}`]);
  });

  test("blames the snap length wherever it cuts, and reads nothing beyond the frame", () => {
    for (const ip of [b.IP, b.ipv6(0, b.extension(132, 1, b.sctp([b.SACK, b.data(b.MESSAGE)])))]) {
      const frame = wrap(ip);
      const cuts = Array.from({ length: frame.indexOf(ip) + ip.length }, (_, length) => b.snapped(frame, length));
      expect(b.classes(b.pcap(cuts, { link }))).toEqual({ snapped: cuts.length });
    }
  });
});

describe("links", () => {
  test.each([228, 229, 14])("link type %d is raw IP", (link) => {
    expect(b.read(one(link === 229 ? b.IP6 : b.IP, link))).toEqual([`1 ${P}`]);
  });

  test("an unknown link type is named once and counted always", () => {
    const { items, summary } = readCapture(b.pcap([b.IP, b.IP, b.IP], { link: 147 }));
    expect(b.brief(items)).toEqual(["1 unknown-link"]);
    expect(items[0].reason).toContain("link type 147");
    expect(summary).toMatchObject({ problems: 3, classes: { unsupported: 3 } });
  });

  test("a flood of link types is bounded too", () => {
    const ng = b.pcapng();
    const blocks = Array.from({ length: 1100 }, (_, id) => b.join(ng.device(1000 + id), ng.packet(b.IP, id)));
    expect(b.read(b.join(ng.section(), blocks))).toHaveLength(1000);
  });

  test.each([
    ["ARP", 1, b.join(b.zeros(12), "0806", b.zeros(28))],
    ["spanning tree", 1, b.join(b.zeros(12), "0026 424203", b.zeros(35))],
    ["another address family", 0, b.join("07000000", b.IP)],
    ["LCP", 9, b.join("ff03 c021 01010004")],
    ["a beacon", 105, b.wifi("8000", "", b.zeros(20))],
    ["an acknowledgement", 105, b.join("d400 0000 020000000001")],
    ["a null data frame", 105, b.wifi("4801", "", b.zeros(0))],
    ["802.11 with no SNAP header", 105, b.wifi("0800", "", b.join("e0e003", b.zeros(30)))],
    ["a damaged beacon", 127, b.radiotap(0x40, b.wifi("8000", "", b.zeros(20)))],
    ["a damaged runt", 127, b.radiotap(0x40, b.join("0800 1234"))],
    ["a damaged beacon in PPI", 192, b.ppi(4, b.wifi("8000", "", b.zeros(20)))],
    ["radiotap with no frame", 127, b.radiotap(0, b.zeros(0))],
    ["a PSDU of no length", 127, b.join("0000 0900 00000004 00 08000000")],
    ["netlink", 113, b.join("0000 0338", b.zeros(30))],
    ["snapped TCP", 101, b.snapped(b.ipv4(6, b.zeros(99)), 24)],
    ["ICMP that quotes a MANET packet", 101, b.ipv4(1, b.join(b.zeros(8), b.IP))],
    ["ICMPv6", 101, b.ipv6(58, b.zeros(8))],
    ["ICMPv6 behind hop-by-hop options", 101, b.ipv6(0, b.extension(58, 0, b.zeros(8)))],
    ["snapped DNS", 101, b.snapped(b.ipv4(17, b.udp(b.zeros(50), 53, 53)), 24)],
  ])("%s is other traffic", (_, link, frame) => {
    expect(readCapture(one(frame, link))).toMatchObject({
      items: [],
      summary: { datagrams: 0, problems: 0, classes: { other: 1 } },
    });
  });

  test("an A-MSDU gives all its packets", () => {
    const body = b.join(b.pad(b.subframe(b.snap(b.IP))), b.subframe(b.snap(b.IP6)), "deadbeef");
    expect(b.read(one(b.wifi("8800", "8000", body), 105))).toEqual([`1 ${P}`, `1 ${P}`]);
  });

  test("frames that the driver decrypted are read, and encrypted ones are named", () => {
    expect(b.read(one(b.wifi("0840", "", b.snap(b.IP)), 105))).toEqual([`1 ${P}`]);
    expect(b.read(one(b.wifi("0840", "0100002000000000", b.snap(b.IP)), 105))).toEqual([`1 ${P}`]);
    expect(b.read(one(b.wifi("8840", "8000", b.subframe(b.snap(b.IP))), 105))).toEqual([`1 ${P}`]);
    expect(reasonOf(one(b.wifi("0840", "", b.counting(60)), 105))).toContain("encrypted");
  });

  test.each(["", "01000000", "0100002000000000"])("decrypted mesh frames with the cipher header %j", (header) => {
    for (const mesh of ["00 1f 01000000", "01 1f 01000000 020000000004", `02 1f 01000000 ${"02".repeat(12)}`]) {
      const body = b.join(mesh, b.snap(b.IP));
      const frames = [b.wifi("8842", `0001 ${header}`, body), b.wifi("8842", `8001 ${header}`, b.subframe(body))];
      expect(b.read(b.pcap(frames, { link: 105 }))).toEqual([`1 ${P}`, `2 ${P}`]);
    }
  });

  test.each([
    ["received with errors", 192, b.ppi(4, b.wifi("0800", "", b.snap(b.IP)))],
    ["received with errors", 192, b.join("0000 1400 01000000 0900 0800 01000000 01000000", b.ethernet(b.IP))],
    ["received with errors", 128, b.join("0100 0012 110101 01", b.wifi("0800", "", b.snap(b.IP)))],
    ["PPI header has a wrong", 192, b.join("0000 0400", b.zeros(30))],
    ["AVS header has a wrong", 163, b.zeros(30)],
    ["NFLOG attribute has the impossible length 0", 239, b.zeros(30)],
    ["802.11 fragment", 105, b.wifi("0804", "", b.snap(b.IP))],
    ["received with errors", 127, b.radiotap(0x40, b.wifi("0800", "", b.snap(b.IP)))],
    ["radiotap header has a wrong", 127, b.join("0100 0800 00000000", b.zeros(30))],
    ["frame ends inside its link header", 1, b.zeros(13)],
  ])("says: %s", (cause, link, frame) => {
    expect(reasonOf(one(frame, link))).toContain(cause);
  });
});

describe("IP and UDP", () => {
  const udp = b.udp(b.PACKET);
  const authenticated = b.join("11 04", b.zeros(22), udp);
  const noLength = b.join("010d 010d 0000 0000", b.PACKET);

  test.each([
    ["IPv4 options", b.ipv4(17, udp, { options: b.join("94040000 01010100") })],
    ["IPv4 with no length", b.ipv4(17, udp, { length: 0 })],
    ["IPv4 authentication", b.ipv4(51, authenticated)],
    ["a chain of IPv6 headers", b.ipv6(0, b.extension(43, 0, b.extension(60, 2, b.extension(51, 1, authenticated))))],
    ["an atomic fragment", b.ipv6(44, b.fragmentHeader(17, {}, udp))],
    ["a jumbogram", b.ipv6(0, b.extension(17, 0, noLength), { length: 0 })],
    ["a UDP length below IP's", b.ipv4(17, b.join(udp, "ffff"))],
    ["port 269 as the source only", b.ipv4(17, b.udp(b.PACKET, 269, 5000))],
    ["protocol 138 before a trailer", b.join(b.ipv4(138, b.PACKET), "ffff")],
  ])("%s", (_, frame) => {
    expect(b.read(one(frame))).toEqual([`1 ${P}`]);
  });

  test("protocol 138 has no ports", () => {
    const [item] = readCapture(one(b.ipv6(138, b.PACKET))).items;
    expect(item).toMatchObject({ transport: "ip", source: "fe80::1", destination: "ff02::6d", sourcePort: undefined });
    expect(b.read(one(b.snapped(b.ipv4(138, b.PACKET), 25)))).toEqual(["1 snap-length"]);
  });

  test.each([
    ["has version 5", b.join("55", b.zeros(30))],
    ["length of 16", b.join("44", b.IP.subarray(1))],
    ["packet of 19", b.ipv4(17, udp, { length: 19 })],
    ["UDP length is 17", b.ipv4(17, udp, { length: 30 })],
    ["UDP length is 0", b.ipv4(17, noLength)],
    ["IP packet ends inside its UDP header", b.ipv4(17, udp.subarray(0, 6))],
    ["IP packet ends inside its IP extension", b.ipv6(60, b.join("11 09", b.zeros(6)))],
    ["frame ends inside its MANET packet", b.IP.subarray(0, 30)],
  ])("damage is named: %s", (cause, frame) => {
    expect(reasonOf(one(frame))).toContain(cause);
    expect(b.classes(one(frame))).toEqual({ damaged: 1 });
  });

  test("other ports can be named, besides the standard ones", () => {
    const forces = b.sctp([b.data(b.MESSAGE)], { to: 9 });
    const file = b.pcap([b.ipv4(17, b.udp(b.PACKET, 698, 698)), b.ipv4(132, forces), b.IP]);
    expect(b.read(file)).toEqual([`3 ${P}`]);
    expect(b.read(file, { manetPorts: [698], forcesPorts: [9] })).toEqual([`1 ${P}`, `2 ${M}`, `3 ${P}`]);
  });

  test("more addresses than are cached keep their own text", () => {
    const hosts = Array.from({ length: 1500 }, (_, index) => index + 1);
    const frames = hosts.flatMap((host) => [
      b.ipv4(138, b.PACKET, { source: hex(b.u32(host - 1)) }),
      b.ipv6(138, b.PACKET, { source: `${hex(b.u16(host))}${"0".repeat(27)}1` }),
    ]);
    const expected = hosts.flatMap((host) => [`0.0.${(host - 1) >> 8}.${(host - 1) & 255}`, `${host.toString(16)}::1`]);
    expect(readCapture(b.pcap(frames)).items.map((item) => item.source)).toEqual(expected);
  });
});
