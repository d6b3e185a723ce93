// Tunnels for the second writer. Each wraps an IP packet and gives an Ethernet frame.

import { ethernet, framed, ipv4, ipv6, join, radiotap, snap, typeOf, u8, u16, udp, wifi, zeros } from "./build.js";

export const outer4 = (protocol, payload) => ethernet(ipv4(protocol, payload, { source: "cb007101" }));
export const outer6 = (protocol, payload) =>
  ethernet(ipv6(protocol, payload, { source: "20010db8000000000000000000000099" }));
export const inUdp = (port, payload, outer = outer4) => outer(17, udp(payload, 50000, port));

const isV6 = (ip) => ip[0] >> 4 === 6;
const tagged = (ip) => ethernet(ip, "8100 0007");
const overWifi = (ip) => wifi("0800", "", snap(ip));
export const gre = (ip) => join("0000", typeOf(ip), ip);
export const vxlan = (frame) => join("08000000 00002a00", frame);
export const tzsp = (link, tags, frame) => join("0100", u16(link), tags, "01", frame);
const NODE = "020000000077";
const LABELS = "00064040 00065140";
const pppOf = (ip) => join(isV6(ip) ? "0057" : "0021", ip);

/** The name in the summary, the variant, and the wrapping. Those marked "*" are newer than tshark 4.0, or a guess to it. */
export const TUNNELS = [
  ["IP in IP", "IPv4", (ip) => outer4(isV6(ip) ? 41 : 4, ip)],
  ["IP in IP", "IPv6 with an option", (ip) => outer6(60, join(u8(isV6(ip) ? 41 : 4), "00 040104 010100", ip))],
  ["GRE", "plain", (ip) => outer4(47, gre(ip))],
  ["GRE", "over IPv6", (ip) => outer6(47, gre(ip))],
  [
    "GRE",
    "checksum, key and sequence",
    (ip) => outer4(47, join("b000", typeOf(ip), zeros(4), "00000001 00000002", ip)),
  ],
  ["GRE", "source route", (ip) => outer4(47, join("4000", typeOf(ip), zeros(4), "0800 0004 c0000209", zeros(4), ip))],
  ["GRE", "Ethernet with a key and a VLAN tag", (ip) => outer6(47, join("2000 6558 00000001", tagged(ip)))],
  ["GRE", "MikroTik's EoIP", (ip) => outer4(47, join("2001 6400", u16(14 + ip.length), "0500", ethernet(ip)))],
  ["GRE", "PPTP", (ip) => outer4(47, join("3081 880b", u16(2 + ip.length), "0001", zeros(8), pppOf(ip)))],
  ["GRE", "in UDP", (ip) => inUdp(4754, gre(ip))],
  ["ERSPAN", "type I", (ip) => outer4(47, join("0000 88be", ethernet(ip)))],
  ["ERSPAN", "type II", (ip) => outer4(47, join("1000 88be 00000001 10010001 00000000", tagged(ip)))],
  ["ERSPAN", "type III", (ip) => outer4(47, join("0000 22eb 20010001", zeros(8), ethernet(ip)))],
  [
    "ERSPAN",
    "type III with a subheader",
    (ip) => outer6(47, join("1000 22eb 00000001 20010001 00000000 00000001 0c", zeros(7), ethernet(ip))),
  ],
  ["ERSPAN", "type III with IP *", (ip) => outer4(47, join("0000 22eb 20010001 00000000 00000800", ip))],
  ["EtherIP", "plain", (ip) => outer4(97, join("3000", ethernet(ip)))],
  ["Ethernet in IP", "plain", (ip) => outer6(143, ethernet(ip))],
  ["VXLAN", "the standard port", (ip) => inUdp(4789, vxlan(ethernet(ip)))],
  ["VXLAN", "Linux's port, over IPv6, with a VLAN tag", (ip) => inUdp(8472, vxlan(tagged(ip)), outer6)],
  ["VXLAN", "group policy", (ip) => inUdp(4789, join("88000005 00002a00", ethernet(ip)))],
  ["VXLAN", "GPE", (ip) => inUdp(4790, join("0c0000", isV6(ip) ? "02" : "01", "00002a00", ip))],
  ["Geneve", "an option", (ip) => inUdp(6081, join("0200 6558 00002a00 ffff0101 00000000", ethernet(ip)))],
  ["Geneve", "IP", (ip) => inUdp(6081, join("0000", typeOf(ip), "00002a00", ip), outer6)],
  ["TZSP", "Ethernet", (ip) => inUdp(37008, tzsp(1, "", ethernet(ip)))],
  ["TZSP", "802.11 with tags", (ip) => inUdp(37008, tzsp(18, "00 0a01c4 110100 120101 00", overWifi(ip)))],
  ["TZSP", "radiotap", (ip) => inUdp(37008, tzsp(126, "", radiotap(0, overWifi(ip))))],
  ["batman-adv", "broadcast", (ip) => framed("4305", join("010f3200 00000001", NODE, ethernet(ip)))],
  ["batman-adv", "unicast", (ip) => framed("8100 0002 4305", join("400f3201", NODE, tagged(ip)))],
  ["batman-adv", "four addresses", (ip) => framed("4305", join("420f3201", NODE, NODE, "0100", ethernet(ip)))],
  ["batman-adv", "multicast *", (ip) => framed("4305", join("050f3200 000c 07010008 0001", NODE, ethernet(ip)))],
  ["batman-adv", "version 14 unicast", (ip) => framed("4305", join("030e3201", NODE, ethernet(ip)))],
  ["batman-adv", "version 14 broadcast", (ip) => framed("4305", join("040e3200 00000001", NODE, ethernet(ip)))],
  ["batman-adv", "in VXLAN", (ip) => inUdp(4789, vxlan(framed("4305", join("400f3201", NODE, ethernet(ip)))), outer6)],
  ["MPLS", "two labels", (ip) => framed("8847", join(LABELS, ip))],
  ["MPLS", "in GRE", (ip) => outer4(47, join("0000 8847", LABELS, ip))],
  ["MPLS", "in UDP", (ip) => inUdp(6635, join(LABELS, ip))],
  ["MPLS", "a pseudowire with a control word *", (ip) => framed("8847", join(LABELS, zeros(4), ethernet(ip)))],
  ["MPLS", "a pseudowire without one *", (ip) => framed("8847", join(LABELS, tagged(ip)))],
  [
    "MPLS",
    "a MAC address that starts as IPv4 does *",
    (ip) => framed("8847", join(LABELS, "45", ethernet(ip).subarray(1))),
  ],
  ["PPPoE", "a session", (ip) => framed("8100 0007 8864", join("1100 0001", u16(2 + ip.length), pppOf(ip)))],
  ["802.1ah", "plain", (ip) => framed("88a8 0001 88e7", join("00000100", ethernet(ip)))],
];

/** As batman-adv cuts a unicast packet: pieces of `size` from its tail, numbered from 0, and last what is left. */
export function batmanFragments(ip, size) {
  const packet = join("400f3201", NODE, ethernet(ip));
  const frames = [];
  for (let end = packet.length; end > 0; end -= size) {
    const header = join("410f32", u8(frames.length << 4), NODE, "020000000001 0009", u16(packet.length));
    frames.push(framed("4305", join(header, packet.subarray(Math.max(0, end - size), end))));
  }
  return frames;
}
