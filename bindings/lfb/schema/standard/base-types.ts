// The base type library of RFC 6956 §4.4.

import type { Library, TypeDeclaration, TypeDefinition } from "../library.js";
import { counted, counters, enumeration, numbered, ranged, struct, table } from "../shorthand.js";

function flag(): TypeDeclaration {
  const specialValues = [
    { name: "False", value: false },
    { name: "True", value: true },
  ];
  return { kind: "atomic", baseType: "boolean", specialValues };
}

function linkTypes(): TypeDefinition[] {
  const speeds = ["NONE", "10M", "100M", "1G", "10G", "40G", "100G", "400G", "1T", "OTHER", "AUTO"];
  const speedNames = speeds.map((speed) => `LAN_SPEED_${speed}`);
  return [
    { name: "IEEEMAC", type: "byte[6]" },
    { name: "LANSpeedType", type: counted("uint32", 0, speedNames) },
    { name: "DuplexType", type: counted("uint32", 1, ["Auto", "HalfDuplex", "FullDuplex"]) },
    { name: "PortStatusType", type: enumeration("Disabled", "Up", "Down") },
    { name: "MACInStatsType", type: counters("NumPacketsReceived", "NumPacketsDropped") },
    { name: "MACOutStatsType", type: counters("NumPacketsTransmitted", "NumPacketsDropped") },
    {
      name: "EtherDispatchEntryType",
      type: struct(
        ["LogicalPortID", "uint32"],
        ["EtherType", "uint16"],
        ["Reserved", "uint16"],
        ["LFBOutputSelectIndex", "uint32"],
      ),
    },
    { name: "EtherDispatchTableType", type: table("EtherDispatchEntryType") },
    { name: "VlanIDType", type: ranged("uint16", 0, 4095) },
    { name: "VlanPriorityType", type: ranged("uchar", 0, 7) },
    {
      name: "VlanInputTableEntryType",
      type: struct(
        ["IncomingPortID", "uint32"],
        ["VlanID", "VlanIDType"],
        ["Reserved", "uint16"],
        ["LogicalPortID", "uint32"],
      ),
    },
    { name: "VlanInputTableType", type: table("VlanInputTableEntryType") },
    {
      name: "EtherClassifyStatsType",
      type: struct(["EtherType", "uint16"], ["Reserved", "uint16"], ["PacketsNum", "uint64"]),
    },
    { name: "EtherClassifyStatsTableType", type: table("EtherClassifyStatsType") },
    {
      name: "EncapTableEntryType",
      type: struct(
        ["DstMac", "IEEEMAC"],
        ["SrcMac", "IEEEMAC"],
        ["VlanID", "VlanIDType"],
        ["Reserved", "uint16"],
        ["L2PortID", "uint32"],
      ),
    },
    { name: "EncapTableType", type: table("EncapTableEntryType") },
  ];
}

/** The types that differ between the two versions of IP only in the address. */
function routingTypes(ip: "IPv4" | "IPv6", octets: number): TypeDefinition[] {
  return [
    { name: `${ip}Addr`, type: `byte[${octets}]` },
    {
      name: `${ip}PrefixInfoType`,
      type: struct(
        [`${ip}Address`, `${ip}Addr`],
        ["Prefixlen", ranged("uchar", 0, 8 * octets)],
        ["ECMPFlag", flag()],
        ["DefaultRouteFlag", flag()],
        ["Reserved", "uchar"],
        ["HopSelector", "uint32"],
      ),
    },
    { name: `${ip}PrefixTableType`, type: table(`${ip}PrefixInfoType`) },
    { name: `${ip}UcastLPMStatsType`, type: counters("InRcvdPkts", "FwdPkts", "NoRoutePkts") },
    {
      name: `${ip}NextHopInfoType`,
      type: struct(
        ["L3PortID", "uint32"],
        ["MTU", "uint32"],
        ["NextHopIPAddr", `${ip}Addr`],
        ["MediaEncapInfoIndex", "uint32"],
        ["LFBOutputSelectIndex", "uint32"],
      ),
    },
    { name: `${ip}NextHopTableType`, type: table(`${ip}NextHopInfoType`) },
  ];
}

function exceptionId(): TypeDeclaration {
  return counted("uint32", 0, [
    "AnyUnrecognizedExceptionCase",
    "ClassifyNoMatching",
    "MediaEncapInfoIndexInvalid",
    "EncapTableLookupFailed",
    "BadTTL",
    "IPv4HeaderLengthMismatch",
    "RouterAlertOptions",
    "IPv6HopLimitZero",
    "IPv6NextHeaderHBH",
    "SrcAddressException",
    "DstAddressException",
    "LPMLookupFailed",
    "HopSelectorInvalid",
    "NextHopLookupFailed",
    "FragRequired",
    "MetadataNoMatching",
  ]);
}

function validateErrorId(): TypeDeclaration {
  return counted("uint32", 0, [
    "AnyUnrecognizedValidateErrorCase",
    "InvalidIPv4PacketSize",
    "NotIPv4Packet",
    "InvalidIPv4HeaderLengthSize",
    "InvalidIPv4LengthFieldSize",
    "InvalidIPv4Checksum",
    "InvalidIPv4SrcAddr",
    "InvalidIPv4DstAddr",
    "InvalidIPv6PacketSize",
    "NotIPv6Packet",
    "InvalidIPv6SrcAddr",
    "InvalidIPv6DstAddr",
  ]);
}

export function baseTypeLibrary(): Library {
  return {
    name: "BaseTypeLibrary",
    // The frames and the metadata are here for the ports of the libraries that load this one.
    frames: [
      "EthernetAll",
      "EthernetII",
      "ARP",
      "IPv4",
      "IPv6",
      "IPv4Unicast",
      "IPv4Multicast",
      "IPv6Unicast",
      "IPv6Multicast",
      "Arbitrary",
    ],
    dataTypes: [
      ...linkTypes(),
      ...routingTypes("IPv4", 4),
      ...routingTypes("IPv6", 16),
      {
        name: "IPv4ValidatorStatsType",
        type: counters("badHeaderPkts", "badTotalLengthPkts", "badTTLPkts", "badChecksumPkts"),
      },
      { name: "IPv6ValidatorStatsType", type: counters("badHeaderPkts", "badTotalLengthPkts", "badHopLimitPkts") },
      { name: "MetadataDispatchType", type: struct(["MetadataValue", "uint32"], ["OutputIndex", "uint32"]) },
      {
        name: "MetadataDispatchTableType",
        type: { kind: "array", element: "MetadataDispatchType", keys: [{ id: 1, fields: ["MetadataValue"] }] },
      },
      { name: "SchdDisciplineType", type: counted("uint32", 1, ["RR"]) },
      {
        name: "QueueStatsType",
        type: struct(["QueueID", "uint32"], ["QueueDepthInPackets", "uint32"], ["QueueDepthInBytes", "uint32"]),
      },
      { name: "QueueStatsTableType", type: table("QueueStatsType") },
    ],
    metadata: numbered(1, [
      ["PHYPortID", "uint32"],
      ["SrcMAC", "IEEEMAC"],
      ["DstMAC", "IEEEMAC"],
      ["LogicalPortID", "uint32"],
      ["EtherType", "uint16"],
      ["VlanID", "VlanIDType"],
      ["VlanPriority", "VlanPriorityType"],
      ["NextHopIPv4Addr", "IPv4Addr"],
      ["NextHopIPv6Addr", "IPv6Addr"],
      ["HopSelector", "uint32"],
      ["ExceptionID", exceptionId()],
      ["ValidateErrorID", validateErrorId()],
      ["L3PortID", "uint32"],
      ["RedirectIndex", "uint32"],
      ["MediaEncapInfoIndex", "uint32"],
    ]),
  };
}
