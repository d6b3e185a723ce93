// Every layer that is known, and the numbers by which its carriers announce it. IP, VLAN tags, UDP and SCTP are not
// here: nearly every frame has them, so the walk goes to them directly.

import { readUint16, readUint32 } from "../../common/octets.js";
import { EtherType, LinkType } from "../numbers.js";
import { readBatman } from "./batman.js";
import type { Layer } from "./layer.js";
import { behind, LOWPAN, readCooked, readCooked2, readEthernet, readIp, readLoopback, readNflog } from "./link.js";
import { readPpp } from "./ppp.js";
import { readAvs, readPpi, readPrism, readRadiotap, readTzsp } from "./radio.js";
import { readErspan, readGeneve, readGre, readMpls, readVxlan } from "./tunnels.js";
import { readWifi } from "./wifi.js";

export function listLayers(): Layer[] {
  return [
    // Links. MikroTik's EoIP is GRE with a type of its own.
    {
      name: "Ethernet",
      read: readEthernet,
      linkTypes: [LinkType.Ethernet],
      etherTypes: [EtherType.Ethernet, 0x6400],
    },
    { name: "Linux cooked", read: readCooked, linkTypes: [LinkType.Cooked] },
    { name: "Linux cooked 2", read: readCooked2, linkTypes: [LinkType.Cooked2] },
    {
      name: "raw IP",
      read: readIp,
      linkTypes: [LinkType.Raw, LinkType.OldRaw, LinkType.OpenBsdRaw, LinkType.Ipv4, LinkType.Ipv6],
    },
    { name: "loopback", read: readLoopback, linkTypes: [LinkType.Null, LinkType.Loop] },
    { name: "PPP", read: readPpp, linkTypes: [LinkType.Ppp], etherTypes: [0x880b] },
    { name: "NFLOG", read: readNflog, linkTypes: [LinkType.Nflog] },
    { name: "802.11", read: readWifi, linkTypes: [LinkType.Wifi] },
    { name: "radiotap", read: readRadiotap, linkTypes: [LinkType.Radiotap] },
    { name: "PPI", read: readPpi, linkTypes: [LinkType.Ppi] },
    { name: "Prism", read: readPrism, linkTypes: [LinkType.Prism] },
    { name: "AVS", read: readAvs, linkTypes: [LinkType.Avs] },

    // Tunnels.
    { name: "IP in IP", tunnel: true, read: readIp, ipProtocols: [4, 41] },
    { name: "GRE", tunnel: true, read: readGre, ipProtocols: [47], udpPorts: [4754] },
    { name: "ERSPAN", tunnel: true, read: readErspan, etherTypes: [EtherType.Erspan, 0x22eb] },
    { name: "EtherIP", tunnel: true, read: behind(2, "EtherIP header", readEthernet), ipProtocols: [97] },
    { name: "Ethernet in IP", tunnel: true, read: readEthernet, ipProtocols: [143] },
    {
      name: "VXLAN",
      tunnel: true,
      read: readVxlan,
      // The standard port, that of VXLAN-GPE, and Linux's default. The I flag must be set.
      udpPorts: [4789, 4790, 8472],
      fits: (bytes, at) => (bytes[at] & 0x08) !== 0,
    },
    { name: "Geneve", tunnel: true, read: readGeneve, udpPorts: [6081], fits: (bytes, at) => bytes[at] >> 6 === 0 },
    {
      name: "TZSP",
      tunnel: true,
      read: readTzsp,
      linkTypes: [128],
      udpPorts: [37008],
      fits: (bytes, at) => bytes[at] === 1 && bytes[at + 1] <= 5 && bytes[at + 2] === 0,
    },
    { name: "batman-adv", tunnel: true, read: readBatman, etherTypes: [EtherType.Batman] },
    {
      name: "MPLS",
      tunnel: true,
      read: readMpls,
      linkTypes: [219],
      etherTypes: [EtherType.Mpls, 0x8848],
      ipProtocols: [137],
      udpPorts: [6635],
    },
    { name: "PPPoE", tunnel: true, read: behind(6, "PPPoE header", readPpp), linkTypes: [51], etherTypes: [0x8864] },
    { name: "802.1ah", tunnel: true, read: behind(4, "802.1ah tag", readEthernet), etherTypes: [0x88e7] },
    {
      name: "SCTP over UDP",
      tunnel: true,
      read: (walk, bytes, at, end) => walk.sctp(bytes, at, end),
      udpPorts: [9899],
      answers: true,
    },

    // What may hide MANET or ForCES. Where a protocol's control messages share its port, only its data fits.
    { name: "ESP", read: "opaque", ipProtocols: [50, 141] },
    { name: "ESP", read: "opaque", udpPorts: [4500], answers: true, fits: (bytes, at) => readUint32(bytes, at) !== 0 },
    { name: "IPComp", read: "opaque", ipProtocols: [108] },
    { name: "MACsec", read: "opaque", etherTypes: [0x88e5] },
    {
      name: "WireGuard",
      read: "opaque",
      udpPorts: [51820],
      answers: true,
      fits: (bytes, at) => readUint32(bytes, at) === 0x04000000,
    },
    {
      name: "OpenVPN",
      read: "opaque",
      udpPorts: [1194],
      answers: true,
      fits: (bytes, at) => bytes[at] >> 3 === 6 || bytes[at] >> 3 === 9,
    },
    {
      name: "L2TP",
      read: "opaque",
      ipProtocols: [115],
      udpPorts: [1701],
      answers: true,
      fits: (bytes, at) => bytes[at] < 0x80,
    },
    { name: "GTP-U", read: "opaque", udpPorts: [2152], fits: (bytes, at) => bytes[at + 1] === 0xff },
    { name: "CAPWAP", read: "opaque", udpPorts: [5247], answers: true },
    { name: "Teredo", read: "opaque", udpPorts: [3544], answers: true },
    { name: "AMT", read: "opaque", udpPorts: [2268], answers: true },
    { name: "LISP", read: "opaque", udpPorts: [4341] },
    { name: "minimal encapsulation", read: "opaque", ipProtocols: [55] },
    { name: "ROHC", read: "opaque", etherTypes: [0x22f1], ipProtocols: [142] },
    { name: "6LoWPAN", read: "opaque", etherTypes: [0xa0ed] },
    { name: LOWPAN, read: "opaque", etherTypes: [0x809a] },
    {
      name: `${LOWPAN} in ZEP`,
      read: "opaque",
      udpPorts: [17754],
      answers: true,
      fits: (bytes, at) => readUint16(bytes, at) === 0x4558,
    },
    { name: "GeoNetworking", read: "opaque", etherTypes: [0x8947] },
    { name: "NSH", read: "opaque", etherTypes: [EtherType.Nsh], ipProtocols: [145] },
    { name: "TRILL", read: "opaque", etherTypes: [0x22f3] },
    { name: "HSR", read: "opaque", etherTypes: [0x892f] },
    { name: "switch tagging", read: "opaque", etherTypes: [0x8909, 0x8926, 0x893f, 0xdada, 0xf1c1] },

    // Common traffic, so that a capture with nothing of ours can say what it holds.
    { name: "ARP", read: "other", etherTypes: [EtherType.Arp, 0x8035] },
    { name: "CDP", read: "other", etherTypes: [0x2000] },
    { name: "NHRP", read: "other", etherTypes: [0x2001] },
    { name: "LACP", read: "other", etherTypes: [0x8809] },
    { name: "PPPoE discovery", read: "other", etherTypes: [0x8863] },
    { name: "EAPOL", read: "other", etherTypes: [0x888e] },
    { name: "LLDP", read: "other", etherTypes: [0x88cc] },
    { name: "PTP", read: "other", etherTypes: [0x88f7] },
    { name: "ICMP", read: "other", ipProtocols: [1] },
    { name: "IGMP", read: "other", ipProtocols: [2] },
    { name: "TCP", read: "other", ipProtocols: [6] },
    { name: "ICMPv6", read: "other", ipProtocols: [58] },
    { name: "OSPF", read: "other", ipProtocols: [89] },
    { name: "PIM", read: "other", ipProtocols: [103] },
    { name: "VRRP", read: "other", ipProtocols: [112] },
    { name: "OLSR version 1 on UDP port 698", read: "other", udpPorts: [698] },
  ];
}
