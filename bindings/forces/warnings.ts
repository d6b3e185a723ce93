// Applies the rules of usage.ts to a message's objects, in wire order.
import { Limit } from "../../assembly/shared/layout.js";
import { checkArray, checkObject } from "../common/arguments.js";
import { TlvType } from "./constants.js";
import type { LfbSelectInit, MessageInit, PathDataInit, Redirect } from "./types.js";
import {
  ackWarning,
  bodyTlvType,
  bodyWarning,
  classWarning,
  commitResponseWarning,
  correlatorWarning,
  dataWarning,
  directionWarning,
  mixedPathWarning,
  operationWarning,
  pathFlagsWarning,
  rangeWarning,
  redirectWarning,
  topLevelWarning,
} from "./usage.js";
import { pathFlags, selectorFlags } from "./wire.js";

/** Something that a well-formed message should not say. */
export interface MessageWarning {
  /** Where in the message, such as `tlvs[0].operations[1]`. */
  field: string;
  /** A sentence that names the rule and its RFC section. */
  reason: string;
}

const TYPES = {
  lfbSelect: TlvType.LFBselect,
  asResult: TlvType.ASResult,
  asTreason: TlvType.ASTreason,
  redirect: TlvType.REDIRECT,
  metadata: TlvType.METADATA,
  redirectData: TlvType.REDIRECTDATA,
  fullData: TlvType.FULLDATA,
  sparseData: TlvType.SPARSEDATA,
  result: TlvType.RESULT,
  extendedResult: TlvType.EXTENDEDRESULT,
} as const;

type Warn = (field: string, reason: string | undefined) => void;

/** What lies above a PATH-DATA. */
interface Above {
  operation: number;
  depth: number;
  keys: number;
  ranges: number;
}

/**
 * Lists where a message breaks the rules on what each message type and operation may hold (RFC 5810 §7, RFC 7391
 * §3.1). Such a message can still be read and written; whether to act on it is the receiver's choice.
 */
export function listWarnings(message: MessageInit): MessageWarning[] {
  const { type, sourceId, correlator = 0, flags, tlvs = [] } = checkObject(message, "message");
  const warnings: MessageWarning[] = [];
  const warn: Warn = (field, reason) => {
    if (reason !== undefined) warnings.push({ field, reason });
  };
  warn("sourceId", directionWarning(type, sourceId));
  warn("correlator", correlatorWarning(type, Number(correlator) === 0));
  warn("flags.ack", ackWarning(type, sourceId, flags?.ack ?? 0));

  let count = 0;
  for (const [index, tlv] of checkArray(tlvs, "tlvs").entries()) {
    if (tlv.kind === "unknown") continue;
    const field = `tlvs[${index}]`;
    if (TYPES[tlv.kind] === bodyTlvType(type)) count++;
    warn(field, topLevelWarning(type, TYPES[tlv.kind]));
    if (tlv.kind === "lfbSelect") checkSelect(tlv, type, field, warn);
    else if (tlv.kind === "redirect") checkRedirect(tlv, field, warn);
  }
  warn("tlvs", bodyWarning(type, count));
  return warnings;
}

function checkRedirect(redirect: Redirect, field: string, warn: Warn): void {
  let previous = 0;
  for (const [index, tlv] of redirect.tlvs.entries()) {
    if (tlv.kind === "unknown") continue;
    warn(`${field}.tlvs[${index}]`, redirectWarning(previous, TYPES[tlv.kind]));
    previous = TYPES[tlv.kind];
  }
}

function checkSelect(select: LfbSelectInit, messageType: number, parent: string, warn: Warn): void {
  warn(`${parent}.classId`, classWarning(messageType, select.classId));
  for (const [index, operation] of (select.operations ?? []).entries()) {
    if (operation.kind === "unknown") continue;
    const field = `${parent}.operations[${index}]`;
    warn(field, operationWarning(messageType, operation.type));
    const above = { operation: operation.type, depth: 0, keys: 0, ranges: 0 };
    warn(field, commitResponseWarning(operation.type, checkInside(operation.tlvs, above, field, warn)));
  }
}

/** Returns how many of the TLVs are of known types. */
function checkInside(tlvs: PathDataInit["tlvs"] = [], above: Above, parent: string, warn: Warn): number {
  let known = 0;
  for (const [index, tlv] of tlvs.entries()) {
    if (tlv.kind === "unknown") continue;
    known++;
    const field = `${parent}.tlvs[${index}]`;
    if (tlv.kind === "pathData") checkPath(tlv, above, field, warn);
    else warn(field, dataWarning(above.operation, TYPES[tlv.kind]));
  }
  return known;
}

function checkPath(path: PathDataInit, above: Above, field: string, warn: Warn): void {
  const { operation, depth } = above;
  if (depth === Limit.PathDepth) throw new RangeError(`${field} is past the limit of ${Limit.PathDepth} levels`);
  const { selectors = [] } = path;
  const keys = selectors.filter(({ kind }) => kind === "keyInfo").length;
  const ranges = selectors.length - keys;
  const here = { operation, depth: depth + 1, keys: above.keys + keys, ranges: above.ranges + ranges };
  warn(`${field}.flags`, pathFlagsWarning(pathFlags(path, selectorFlags(selectors)), keys > 0, ranges > 0));
  if (selectors.length > 0) warn(`${field}.selectors`, rangeWarning(operation, here.keys, here.ranges));
  const paths = path.tlvs?.filter(({ kind }) => kind === "pathData").length ?? 0;
  const known = checkInside(path.tlvs, here, field, warn);
  warn(field, known === 0 ? dataWarning(operation, 0) : mixedPathWarning(paths > 0, known > paths));
}
