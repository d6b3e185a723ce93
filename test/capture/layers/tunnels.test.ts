import { describe, expect, test } from "vitest";
import { readCapture } from "../../../bindings/capture/index.js";
import { accountFor } from "../../../bindings/describe/summary.js";
import { hex } from "../../support/bytes.js";
import * as b from "../build.js";
import { batmanFragments, gre, inUdp, outer4, outer6, TUNNELS, tzsp, vxlan } from "../tunnels.js";

const P = hex(b.PACKET);
const M = hex(b.MESSAGE);
const FORCES = b.sctp([b.data(b.MESSAGE)]);
const BIG = b.counting(100);
const file = (frames, link = 1) => b.pcap(frames, { link });
const kinds = (capture) => readCapture(capture).summary.kinds.map((kind) => Object.values(kind).join(" | "));

describe.each(TUNNELS)("%s: %s", (name, _, wrap) => {
  test("gives both protocols with the inner addresses, and is named", () => {
    const capture = file([b.IP, b.IP6, b.ipv4(132, FORCES)].map(wrap));
    const { items } = readCapture(capture);
    expect(b.brief(items)).toEqual([`1 ${P}`, `2 ${P}`, `3 ${M}`]);
    expect(items.map((item) => item.source)).toEqual(["192.0.2.1", "fe80::1", "192.0.2.1"]);
    expect(kinds(capture)).toEqual([`delivered | ${name} | 3`]);
  });

  test("blames the snap length wherever it cuts", () => {
    const frame = wrap(b.IP);
    const cuts = Array.from(frame, (_, length) => b.snapped(frame, length));
    expect(b.classes(file(cuts))).toEqual({ snapped: cuts.length });
  });
});

describe("tunnels", () => {
  test.each([4, 6])("IPv%d fragments outside a tunnel, with more fragments inside", (version) => {
    const inner = b.fragments(10 - version, 17, b.udp(BIG), 56);
    const frames = inner.flatMap((ip, index) => [
      ...b.fragments(version, 47, gre(ip), 32, 10 + index).reverse(),
      ...b.fragments(version, 17, b.udp(vxlan(b.ethernet(b.IP)), 50000, 4789), 32, 20 + index),
    ]);
    const { items } = readCapture(b.pcap(frames));
    expect(items.map((item) => item.reason ?? hex(item.bytes))).toEqual([P, hex(BIG), P]);
  });

  test.each([
    [47, gre(b.IP)],
    [17, b.udp(vxlan(b.ethernet(b.IP)), 50000, 8472)],
  ])("a lost fragment of a tunnel on protocol %d is reported", (protocol, payload) => {
    expect(b.read(b.pcap(b.fragments(4, protocol, payload, 24).slice(0, -1)))).toEqual(["1 fragments-unfinished"]);
  });

  test.each([66, 60, 90])("batman-adv's own fragments, of %d octets", (size) => {
    const frames = batmanFragments(b.ipv4(138, b.counting(88)), size);
    for (const order of [frames, frames.toReversed()]) {
      expect(b.read(file(order))).toEqual([`${frames.length} ${hex(b.counting(88))}`]);
    }
    expect(b.read(file([frames[0], b.snapped(frames[1], 50)]))).toEqual(["2 snap-length", "1 fragments-unfinished"]);
    expect(b.read(file([b.join(frames[0], BIG)]))).toEqual(["1 frame-damaged"]);
  });

  test("SCTP over UDP, in both directions, before a trailer, and cut", () => {
    const again = b.sctp([b.data(b.MESSAGE, { tsn: 2 })]);
    const frames = [inUdp(9899, FORCES), outer6(17, b.join(b.udp(again, 9899, 50000), "ffff"))];
    expect(readCapture(file(frames)).items).toMatchObject([
      { transport: "sctp", sourcePort: 40000, destinationPort: 6704 },
      { bytes: new Uint8Array(b.MESSAGE) },
    ]);
    const cuts = Array.from(frames[0], (_, length) => b.snapped(frames[0], length));
    expect(b.classes(file(cuts))).toEqual({ snapped: cuts.length });
  });

  test("a tunnel's device that gives no EtherType, and MPLS in PPP", () => {
    expect(b.read(file([b.join("0004 030a", b.zeros(10), "0003", b.IP6)], 113))).toEqual([`1 ${P}`]);
    expect(b.read(file([b.join("0281 00065140", b.IP)], 9))).toEqual([`1 ${P}`]);
  });

  test("16 layers and no more", () => {
    const nest = (depth) => (depth === 0 ? b.IP : b.ipv4(47, gre(nest(depth - 1))));
    const { items } = readCapture(b.pcap([nest(15), nest(16), nest(15)]));
    expect(b.brief(items)).toEqual([`1 ${P}`, "2 unsupported", `3 ${P}`]);
    expect(items[1].reason).toContain("more than 16 layers");
  });
});

describe("what is not read", () => {
  const cooked = (device, protocol) => b.join("0000", b.u16(device), "0008", b.zeros(8), protocol, BIG);

  test.each([
    ["ESP", 1, outer4(50, BIG)],
    ["ESP", 1, outer6(0, b.extension(50, 0, BIG))],
    ["ESP", 1, outer4(17, b.udp(BIG, 4500, 61000))],
    ["WireGuard", 1, inUdp(51820, b.join("04000000", BIG))],
    ["OpenVPN", 1, inUdp(1194, b.join("48", BIG))],
    ["L2TP", 1, inUdp(1701, b.join("0002", BIG))],
    ["GTP-U", 1, inUdp(2152, b.join("30ff", BIG))],
    ["MACsec", 1, b.framed("88e5", BIG)],
    ["6LoWPAN", 1, b.framed("a0ed", BIG)],
    ["6LoWPAN or other 802.15.4 traffic in ZEP", 1, inUdp(17754, b.join("4558", BIG), outer6)],
    ["6LoWPAN or other 802.15.4 traffic", 113, cooked(805, "00f6")],
    ["link type 230 (LINKTYPE_IEEE802_15_4_NOFCS: 6LoWPAN or other 802.15.4 traffic)", 230, BIG],
    ["link type 10 (LINKTYPE_FDDI)", 10, BIG],
    ["link type 301 (LINKTYPE_DECT_NR)", 301, BIG],
    ["link type 117 (LINKTYPE_PFLOG)", 192, b.join("0000 0800 75000000", BIG)],
    ["link type 9999", 9999, BIG],
    ["GRE with an unknown payload", 113, cooked(823, "8200")],
    ["Frame Relay", 113, cooked(770, "0000")],
    ["switch tagging", 113, cooked(1, "00f8")],
    ["GRE with an unknown payload", 1, outer4(47, b.join("0000 8200", BIG))],
    ["GRE of an unknown version", 1, outer4(47, b.join("0002 0800", b.IP))],
    ["ERSPAN of an unknown type", 1, outer4(47, b.join("0000 22eb 30", BIG))],
    ["NSH", 1, inUdp(4790, b.join("0c000004 00000100", BIG))],
    ["VXLAN with an unknown payload", 1, inUdp(4790, b.join("0c000080 00000100", BIG))],
    ["Geneve with an unknown payload", 1, inUdp(6081, b.join("0000 1234 00000100", BIG))],
    ["TZSP with an unknown payload", 1, inUdp(37008, tzsp(2, "", BIG))],
    ["MPLS with an unknown payload", 1, b.framed("8847", b.join("00065140 ee", BIG))],
    ["network-coded batman-adv", 1, b.framed("4305", b.join("020f", BIG))],
    ["fragmented batman-adv of version 14", 1, b.framed("4305", b.join("060e", BIG))],
    ["batman-adv of an unknown version", 1, b.framed("4305", b.join("4010", BIG))],
    ["compressed, encrypted, bridged or multilink PPP", 9, b.join("00fd", BIG)],
    ["NFLOG without the packet", 239, b.join("02000000 0800 0100 08000000")],
  ])("%s is a problem, said once and counted by name", (name, link, frame) => {
    const capture = file([frame, frame], link);
    expect(readCapture(capture)).toMatchObject({ items: [{ kind: "problem" }], summary: { problems: 2 } });
    expect(kinds(capture)).toEqual([`unsupported | ${name} | 2`]);
  });

  test.each([
    ["TCP", outer4(47, gre(b.ipv4(6, BIG)))],
    ["ICMPv6", outer6(44, b.fragmentHeader(58, {}, BIG))],
    ["IP protocol 253", outer6(44, b.fragmentHeader(253, {}, BIG))],
    ["EtherType 0x1234", b.framed("1234", BIG)],
    ["ARP", inUdp(4789, vxlan(b.framed("0806", b.zeros(28))))],
    ["UDP port 53", outer4(17, b.udp(BIG, 53, 37008))],
    ["UDP port 4789", outer4(17, b.udp(vxlan(b.ethernet(b.IP)), 4789, 50000))],
    ["UDP port 4500", inUdp(4500, b.join("ff"))],
    ["UDP port 4500", inUdp(4500, b.join(b.zeros(4), BIG))],
    ["SCTP on other ports", outer4(132, b.sctp([b.SACK], { to: 9 }))],
    ["GRE control", outer4(47, b.zeros(4))],
    ["Geneve control", inUdp(6081, b.join("0080 0000 00000000"))],
    ["TZSP control", inUdp(37008, b.join("0104 0000"))],
    ["batman-adv control", b.framed("4305", b.join("000f", b.zeros(22)))],
    ["PPP control", b.framed("8864", b.join("1100 0001 0006 c021 09010004"))],
  ])("%s is other traffic", (name, frame) => {
    expect(b.read(file([frame]))).toEqual([]);
    expect(kinds(file([frame]))).toEqual([`other | ${name} | 1`]);
  });

  test("the account names the commonest first, and a flood of ports is bounded", () => {
    const ports = Array.from({ length: 40 }, (_, index) => inUdp(1 + index, BIG));
    const { summary } = readCapture(file([b.ethernet(b.IP), outer4(47, gre(b.IP)), outer4(50, BIG), ...ports]));
    expect(summary.kinds).toHaveLength(2 + 32 + 1);
    const each = [1, 2, 3, 4, 5, 6, 7].map((port) => `UDP port ${port}: 1`).join(", ");
    expect(accountFor(summary)).toBe(
      "43 frames: 2 with MANET or ForCES (1 in GRE), 1 of a link or kind that cannot be read (ESP: 1), " +
        `40 of other traffic (UDP on other ports: 8, ${each}, the rest: 25)`,
    );
  });
});
