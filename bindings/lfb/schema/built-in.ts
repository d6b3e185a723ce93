// The two classes that every FE has, as libraries. They are made on each call, so that nothing runs at import and
// no caller can change another's.

import type { Library } from "./library.js";
import { changed, enumeration, numbered, struct, table } from "./shorthand.js";

export const enum CoreLfb {
  FeObject = 1,
  Fepo = 2,
  Instance = 1,
}

/** RFC 5810 appendix B. */
export function protocolObject(): Library {
  return {
    name: "FEPO",
    dataTypes: [
      { name: "CEHBPolicyValues", type: enumeration("CEHBPolicy0", "CEHBPolicy1") },
      { name: "FEHBPolicyValues", type: enumeration("FEHBPolicy0", "FEHBPolicy1") },
      { name: "FERestartPolicyValues", type: enumeration("FERestartPolicy0") },
      { name: "CEFailoverPolicyValues", type: enumeration("CEFailoverPolicy0", "CEFailoverPolicy1") },
      // The spelling is the RFC's.
      { name: "FEHACapab", type: enumeration("GracefullRestart", "HA") },
    ],
    classes: [
      {
        id: CoreLfb.Fepo,
        name: "FEPO",
        version: "1.0",
        components: numbered(1, [
          ["CurrentRunningVersion", "uchar", "read-only"],
          ["FEID", "uint32", "read-only"],
          ["MulticastFEIDs", table("uint32")],
          ["CEHBPolicy", "CEHBPolicyValues"],
          ["CEHDI", "uint32"],
          ["FEHBPolicy", "FEHBPolicyValues"],
          ["FEHI", "uint32"],
          ["CEID", "uint32"],
          ["BackupCEs", table("uint32")],
          ["CEFailoverPolicy", "CEFailoverPolicyValues"],
          ["CEFTI", "uint32"],
          ["FERestartPolicy", "FERestartPolicyValues"],
          ["LastCEID", "uint32"],
        ]),
        capabilities: numbered(30, [
          ["SupportableVersions", table("uchar")],
          ["HACapabilities", table("FEHACapab")],
        ]),
        eventBaseId: 61,
        events: [changed(1, "PrimaryCEDown", "LastCEID")],
      },
    ],
  };
}

/** RFC 5812 §5.1. */
function feObject(): Library {
  return {
    name: "FEObject",
    dataTypes: [
      { name: "LFBAdjacencyLimitType", type: struct(["NeighborLFB", "uint32"], ["ViaPorts", table("string")]) },
      {
        name: "PortGroupLimitType",
        type: struct(
          ["PortGroupName", "string"],
          ["MinPortCount", "uint32", "optional"],
          ["MaxPortCount", "uint32", "optional"],
        ),
      },
      {
        name: "SupportedLFBType",
        type: struct(
          ["LFBName", "string"],
          ["LFBClassID", "uint32"],
          ["LFBVersion", "string"],
          ["LFBOccurrenceLimit", "uint32", "optional"],
          ["PortGroupLimits", table("PortGroupLimitType"), "optional"],
          ["CanOccurAfters", table("LFBAdjacencyLimitType"), "optional"],
          ["CanOccurBefores", table("LFBAdjacencyLimitType"), "optional"],
          ["UseableParentLFBClasses", table("uint32"), "optional"],
        ),
      },
      { name: "FEStateValues", type: enumeration("AdminDisable", "OperDisable", "OperEnable") },
      {
        name: "FEConfiguredNeighborType",
        type: struct(
          ["NeighborID", "uint32"],
          ["InterfaceToNeighbor", "string", "optional"],
          ["NeighborInterface", "string", "optional"],
        ),
      },
      { name: "LFBSelectorType", type: struct(["LFBClassID", "uint32"], ["LFBInstanceID", "uint32"]) },
      {
        name: "LFBLinkType",
        type: struct(
          ["FromLFBID", "LFBSelectorType"],
          ["FromPortGroup", "string"],
          ["FromPortIndex", "uint32"],
          ["ToLFBID", "LFBSelectorType"],
          ["ToPortGroup", "string"],
          ["ToPortIndex", "uint32"],
        ),
      },
    ],
    classes: [
      {
        id: CoreLfb.FeObject,
        name: "FEObject",
        version: "1.0",
        components: numbered(1, [
          ["LFBTopology", table("LFBLinkType")],
          ["LFBSelectors", table("LFBSelectorType")],
          ["FEName", "string[40]"],
          ["FEID", "uint32"],
          ["FEVendor", "string[40]", "read-only"],
          ["FEModel", "string[40]", "read-only"],
          // Printed as read-only, and corrected by erratum 3487.
          ["FEState", "FEStateValues"],
          ["FENeighbors", table("FEConfiguredNeighborType"), "optional"],
        ]),
        capabilities: numbered(30, [
          ["ModifiableLFBTopology", "boolean", "optional"],
          ["SupportedLFBs", table("SupportedLFBType"), "optional"],
        ]),
      },
    ],
  };
}

export function builtInLibraries(): Library[] {
  return [feObject(), protocolObject()];
}
