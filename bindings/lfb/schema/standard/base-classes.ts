// The LFB classes of RFC 6956 §6, without their ports, which no message shows.

import type { ClassDefinition, Library } from "../library.js";
import { changed, numbered, type Row, table } from "../shorthand.js";
import { baseTypeLibrary } from "./base-types.js";

function lfb(id: number, name: string, ...rows: readonly Row[]): ClassDefinition {
  return { id, name, version: "1.0", components: numbered(1, rows) };
}

function statistics(name: string, type = `${name}Type`): Row {
  return [name, type, { access: "read-reset", optional: true }];
}

export function baseLfbLibrary(): Library {
  return {
    name: "BaseLFBLibrary",
    loads: [baseTypeLibrary()],
    classes: [
      {
        ...lfb(
          3,
          "EtherPHYCop",
          ["PHYPortID", "uint32", "read-only"],
          ["AdminStatus", "PortStatusType", { defaultValue: "Down" }],
          ["OperStatus", "PortStatusType", "read-only"],
          ["AdminLinkSpeed", "LANSpeedType", { defaultValue: "LAN_SPEED_AUTO" }],
          ["OperLinkSpeed", "LANSpeedType", "read-only"],
          ["AdminDuplexMode", "DuplexType", { defaultValue: "Auto" }],
          ["OperDuplexMode", "DuplexType", "read-only"],
          ["CarrierStatus", "boolean", { access: "read-only", defaultValue: false }],
        ),
        capabilities: numbered(30, [
          ["SupportedLinkSpeed", table("LANSpeedType")],
          ["SupportedDuplexMode", table("DuplexType")],
        ]),
        eventBaseId: 60,
        events: [
          changed(1, "PHYPortStatusChanged", "OperStatus"),
          changed(2, "LinkSpeedChanged", "OperLinkSpeed"),
          changed(3, "DuplexModeChanged", "OperDuplexMode"),
        ],
      },
      lfb(
        4,
        "EtherMACIn",
        ["AdminStatus", "PortStatusType", { defaultValue: "Down" }],
        ["LocalMACAddresses", table("IEEEMAC")],
        ["L2BridgingPathEnable", "boolean", { defaultValue: false }],
        ["PromiscuousMode", "boolean", { defaultValue: false }],
        ["TxFlowControl", "boolean", { optional: true, defaultValue: false }],
        ["RxFlowControl", "boolean", { optional: true, defaultValue: false }],
        statistics("MACInStats"),
      ),
      lfb(
        5,
        "EtherClassifier",
        ["EtherDispatchTable", "EtherDispatchTableType"],
        ["VlanInputTable", "VlanInputTableType"],
        statistics("EtherClassifyStats", "EtherClassifyStatsTableType"),
      ),
      lfb(6, "EtherEncap", ["EncapTable", "EncapTableType"]),
      lfb(
        7,
        "EtherMACOut",
        ["AdminStatus", { kind: "alias", target: "PortStatusType" }],
        ["MTU", "uint32"],
        ["TxFlowControl", { kind: "alias", target: "boolean" }, "optional"],
        ["RxFlowControl", { kind: "alias", target: "boolean" }, "optional"],
        statistics("MACOutStats"),
      ),
      lfb(8, "IPv4Validator", ["IPv4ValidatorStats", "IPv4ValidatorStatsType", "optional"]),
      lfb(9, "IPv6Validator", ["IPv6ValidatorStats", "IPv6ValidatorStatsType", "optional"]),
      lfb(10, "IPv4UcastLPM", ["IPv4PrefixTable", "IPv4PrefixTableType"], statistics("IPv4UcastLPMStats")),
      lfb(11, "IPv6UcastLPM", ["IPv6PrefixTable", "IPv6PrefixTableType"], statistics("IPv6UcastLPMStats")),
      lfb(12, "IPv4NextHop", ["IPv4NextHopTable", "IPv4NextHopTableType"]),
      lfb(13, "IPv6NextHop", ["IPv6NextHopTable", "IPv6NextHopTableType"]),
      lfb(14, "RedirectIn", ["NumPacketsReceived", "uint64", "optional"]),
      lfb(15, "RedirectOut", ["NumPacketsSent", "uint64", "optional"]),
      lfb(
        16,
        "BasicMetadataDispatch",
        ["MetadataID", "uint32"],
        ["MetadataDispatchTable", "MetadataDispatchTableType"],
      ),
      {
        ...lfb(
          17,
          "GenericScheduler",
          ["SchedulingDiscipline", "SchdDisciplineType", { defaultValue: "RR" }],
          ["QueueStats", "QueueStatsTableType", { access: "read-only", optional: true }],
        ),
        capabilities: numbered(30, [["QueueLenLimit", "uint32"]]),
      },
    ],
  };
}
