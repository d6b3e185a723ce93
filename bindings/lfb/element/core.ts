// What an element puts in its FE Protocol Object (RFC 5810 §7.3.1) and its FE Object (RFC 5812 §5).

import { VERSION } from "../../forces/wire.js";
import { CoreLfb } from "../schema/built-in.js";
import { structType } from "../schema/compound.js";
import type { Model } from "../schema/model.js";
import type { LfbClass, ValueInput } from "../schema/types.js";

/** The values of RFC 7391's EResultAdmin and EResultCapab. */
export const enum ExtendedResults {
  NotSupported = 1,
  Supported = 2,
}

/** A library may give another version of the class, so each is set only if the class has it. */
export function fepoValues(id: number, controllers: readonly number[]): Record<string, ValueInput | undefined> {
  return {
    CurrentRunningVersion: VERSION,
    FEID: id,
    // The class counts its times in milliseconds.
    CEHDI: 30_000,
    FEHI: 500,
    CEFTI: 300_000,
    CEID: controllers[0],
    BackupCEs: controllers.slice(1),
    SupportableVersions: [VERSION],
    EResultCapab: [ExtendedResults.NotSupported, ExtendedResults.Supported],
  };
}

export function feObjectValues(id: number, model: Model): Record<string, ValueInput | undefined> {
  const classes = [...model.classes.values()].sort((a, b) => a.id - b.id);
  return {
    FEID: id,
    FEState: "OperDisable",
    ModifiableLFBTopology: true,
    // With every optional field present, the whole LFB can go as FULLDATA (RFC 5810 appendix D, case 18).
    SupportedLFBs: classes.map((each) => ({
      LFBName: each.name,
      LFBClassID: each.id,
      LFBVersion: each.version,
      LFBOccurrenceLimit: isCore(each.id) ? 1 : 0xffff_ffff,
      PortGroupLimits: [],
      CanOccurAfters: [],
      CanOccurBefores: [],
      UseableParentLFBClasses: [],
    })),
  };
}

export function isCore(classId: number): boolean {
  return classId === CoreLfb.FeObject || classId === CoreLfb.Fepo;
}

/** LFBSelectors lists the instances, which only the host adds. An FE may narrow access so (RFC 5812 §4.7.4). */
export function withReadOnlySelectors(feObject: LfbClass): LfbClass {
  const members = feObject.type.components.map((each) =>
    each.name === "LFBSelectors" ? { ...each, access: "read-only" as const } : each,
  );
  return { ...feObject, type: structType("struct", feObject.name, members) };
}
