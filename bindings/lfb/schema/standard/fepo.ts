// The later versions of the FE Protocol Object. Each only adds to the one before.

import { protocolObject } from "../built-in.js";
import type { ClassDefinition, Library, TypeDefinition } from "../library.js";
import { changed, counted, counters, enumeration, numbered, struct, table } from "../shorthand.js";

interface Additions extends Pick<ClassDefinition, "components" | "capabilities" | "events"> {
  version: string;
  dataTypes: readonly TypeDefinition[];
}

function revise({ name, dataTypes = [], classes: [earlier] = [] }: Library, added: Additions): Library {
  const both = <T>(first: readonly T[] = [], second: readonly T[] = []) => [...first, ...second];
  const revised = {
    ...earlier,
    version: added.version,
    components: both(earlier.components, added.components),
    capabilities: both(earlier.capabilities, added.capabilities),
    events: both(earlier.events, added.events),
  };
  return { name, dataTypes: both(dataTypes, added.dataTypes), classes: [revised] };
}

/** Version 1.1: RFC 7121 appendix A. */
export function highAvailabilityFepo(): Library {
  return revise(protocolObject(), {
    version: "1.1",
    dataTypes: [
      { name: "HAModeValues", type: enumeration("NoHA", "ColdStandby", "HotStandby") },
      {
        name: "CEStatusType",
        type: enumeration("Disconnected", "Connected", "Associated", "IsMaster", "LostConnection", "Unreachable"),
      },
      {
        name: "StatisticsType",
        type: counters(
          "RecvPackets",
          "RecvErrPackets",
          "RecvBytes",
          "RecvErrBytes",
          "TxmitPackets",
          "TxmitErrPackets",
          "TxmitBytes",
          "TxmitErrBytes",
        ),
      },
      {
        name: "AllCEType",
        type: struct(["CEID", "uint32"], ["Statistics", "StatisticsType"], ["CEStatus", "CEStatusType"]),
      },
    ],
    components: numbered(14, [
      ["HAMode", "HAModeValues"],
      ["AllCEs", table("AllCEType"), "read-only"],
    ]),
    events: [changed(2, "PrimaryCEChanged", "CEID")],
  });
}

/** Version 1.2: RFC 7391 appendix A. */
export function extendedResultFepo(): Library {
  const results = counted("uchar", 1, ["EResultNotSupported", "EResultSupported"]);
  return revise(highAvailabilityFepo(), {
    version: "1.2",
    dataTypes: [{ name: "ExtendedResultType", type: { ...results, ranges: [{ min: 1, max: 2 }] } }],
    components: numbered(16, [["EResultAdmin", "ExtendedResultType", { defaultValue: "EResultNotSupported" }]]),
    capabilities: numbered(32, [["EResultCapab", table("ExtendedResultType")]]),
  });
}
