// What an element puts in its FE Protocol Object (RFC 5810 §7.3.1) and its FE Object (RFC 5812 §5).

import { VERSION } from "../../forces/wire.js";
import { DefaultInterval } from "../heartbeats.js";
import { CoreLfb } from "../schema/built-in.js";
import { structType } from "../schema/compound.js";
import type { Model } from "../schema/model.js";
import type { Component, LfbClass, ValueInput, ValueRange } from "../schema/types.js";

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
    CEHDI: DefaultInterval.CEHDI,
    FEHI: DefaultInterval.FEHI,
    CEFTI: DefaultInterval.CEFTI,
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
    // RFC 5812 §5.2.2: an empty CanOccurAfters or CanOccurBefores would say that a class connects to nothing, and an
    // occurrence limit that a CE can create instances. So those are left out.
    SupportedLFBs: classes.map((each) => ({
      LFBName: each.name,
      LFBClassID: each.id,
      LFBVersion: each.version,
      LFBOccurrenceLimit: isCore(each.id) ? 1 : undefined,
      PortGroupLimits: [],
      UseableParentLFBClasses: [],
    })),
  };
}

export function isCore(classId: number): boolean {
  return classId === CoreLfb.FeObject || classId === CoreLfb.Fepo;
}

/** The values that the RFCs give a meaning, where the core classes' types allow more. */
const MEANINGFUL: Readonly<Record<string, ValueRange>> = {
  CEHBPolicy: { min: 0, max: 1 },
  FEHBPolicy: { min: 0, max: 1 },
  CEFailoverPolicy: { min: 0, max: 1 },
  FERestartPolicy: { min: 0, max: 0 },
  HAMode: { min: 0, max: 2 },
  FEState: { min: 0, max: 2 },
  CEHDI: { min: 1, max: 0xffff_ffff },
  FEHI: { min: 1, max: 0xffff_ffff },
  CEFTI: { min: 1, max: 0xffff_ffff },
};

/**
 * A core class as an element has it: without the reserved values, and with LFBSelectors read-only, because only the
 * host adds instances. An FE may narrow access so (RFC 5812 §4.7.4). With `controllers`, CEID must be one of them.
 */
export function narrowCore(coreClass: LfbClass, controllers?: readonly number[]): LfbClass {
  const members = coreClass.type.components.map((each): Component => {
    const { name, type } = each;
    if (name === "LFBSelectors") return { ...each, access: "read-only" };
    if (name === "CEID" && controllers && type.kind === "atomic") {
      const ranges = controllers.toSorted((a, b) => a - b).map((id) => ({ min: id, max: id }));
      return { ...each, type: { ...type, ranges } };
    }
    if (!Object.hasOwn(MEANINGFUL, name) || type.kind !== "atomic" || type.ranges.length > 0) return each;
    return { ...each, type: { ...type, ranges: [MEANINGFUL[name]] } };
  });
  return { ...coreClass, type: structType("struct", coreClass.name, members) };
}
