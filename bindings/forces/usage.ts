// What a well-formed message should not say: RFC 5810's Table 1, Table 2 and §7.5 to §7.10, and RFC 7391 §3.1.
// Each rule is a function of numbers that gives a sentence, or undefined when the rule is kept, so it can be applied
// to objects or straight to bytes. Where the tables are stricter than the prose, the prose is followed. A message,
// operation or TLV of a type that is not registered breaks no rule (§6.2).
import { Ack, MessageType, OperationType, PathFlag, TlvType } from "./constants.js";
import { isCeId, isFeId } from "./endpoints.js";
import { ackName, messageTypeName, operationName, tlvName } from "./names.js";

interface MessageUsage {
  section: string;
  /** Absent where either may send it. */
  sender?: "FE" | "CE";
  /** The type of its top-level TLVs, or 0 if it has none, and how many it holds. */
  tlv: number;
  min: number;
  max: number;
  operations?: readonly number[];
}

let table1: Map<number, MessageUsage> | undefined;

function usageOf(messageType: number): MessageUsage | undefined {
  table1 ??= buildTable1();
  return table1.get(messageType);
}

function buildTable1(): Map<number, MessageUsage> {
  const { SET, SET_PROP, DEL, COMMIT, TRCOMP, GET, GET_PROP, REPORT } = OperationType;
  const { SET_RESPONSE, SET_PROP_RESPONSE, DEL_RESPONSE, COMMIT_RESPONSE } = OperationType;
  const { GET_RESPONSE, GET_PROP_RESPONSE } = OperationType;
  const selects = (section: string, sender: "FE" | "CE", operations: number[]): MessageUsage => {
    return { section, sender, tlv: TlvType.LFBselect, min: 1, max: Infinity, operations };
  };
  return new Map<number, MessageUsage>([
    [MessageType.AssociationSetup, { ...selects("7.5.1", "FE", [REPORT]), min: 0, max: 2 }],
    [MessageType.AssociationSetupResponse, { section: "7.5.2", sender: "CE", tlv: TlvType.ASResult, min: 1, max: 1 }],
    [MessageType.AssociationTeardown, { section: "7.5.3", tlv: TlvType.ASTreason, min: 1, max: 1 }],
    [MessageType.Config, selects("7.6.1", "CE", [SET, SET_PROP, DEL, COMMIT, TRCOMP])],
    [
      MessageType.ConfigResponse,
      selects("7.6.2", "FE", [SET_RESPONSE, SET_PROP_RESPONSE, DEL_RESPONSE, COMMIT_RESPONSE]),
    ],
    [MessageType.Query, selects("7.7.1", "CE", [GET, GET_PROP])],
    [MessageType.QueryResponse, selects("7.7.2", "FE", [GET_RESPONSE, GET_PROP_RESPONSE])],
    [MessageType.EventNotification, selects("7.8", "FE", [REPORT])],
    [MessageType.PacketRedirect, { section: "7.9", tlv: TlvType.REDIRECT, min: 1, max: Infinity }],
    [MessageType.Heartbeat, { section: "7.10", tlv: 0, min: 0, max: 0 }],
  ]);
}

/** The operation that answers one that a CE may send. */
export function responseTo(operation: number): number {
  return operation + (operation === OperationType.DEL || operation === OperationType.COMMIT ? 1 : 2);
}

/** Whether an operation is on properties, or answers one that is. */
export function isPropertyOperation(operation: number): boolean {
  const { SET_PROP, SET_PROP_RESPONSE, GET_PROP, GET_PROP_RESPONSE } = OperationType;
  return (
    operation === SET_PROP ||
    operation === SET_PROP_RESPONSE ||
    operation === GET_PROP ||
    operation === GET_PROP_RESPONSE
  );
}

/** A message that travels the wrong way, as far as the ID of its sender tells. */
export function directionWarning(messageType: number, sourceId: number): string | undefined {
  const usage = usageOf(messageType);
  if (usage?.sender === undefined || !(usage.sender === "FE" ? isCeId : isFeId)(sourceId)) return undefined;
  const [right, wrong] = usage.sender === "FE" ? ["an FE", "a CE"] : ["a CE", "an FE"];
  return `${messageTypeName(messageType)} is sent by ${right}, but the source ID is ${wrong}'s (RFC 5810 §${usage.section})`;
}

/** A Heartbeat's ACK flag. */
export function ackWarning(messageType: number, sourceId: number, ack: number): string | undefined {
  if (messageType !== MessageType.Heartbeat || ack === Ack.NoACK) return undefined;
  if (ack !== Ack.AlwaysACK) return `a Heartbeat must have NoACK or AlwaysACK, not ${ackName(ack)} (RFC 5810 §7.10)`;
  return isFeId(sourceId) ? "only a CE may send a Heartbeat with AlwaysACK (RFC 5810 §7.10)" : undefined;
}

/** A teardown's correlator. */
export function correlatorWarning(messageType: number, isZero: boolean): string | undefined {
  if (messageType !== MessageType.AssociationTeardown || isZero) return undefined;
  return "the correlator of an AssociationTeardown must be zero (RFC 5810 §7.5.3)";
}

/** The type of the top-level TLVs that a message of this type holds, or 0. */
export function bodyTlvType(messageType: number): number {
  return usageOf(messageType)?.tlv ?? 0;
}

/** Too few or too many top-level TLVs. `count` is of those whose type is `bodyTlvType(messageType)`. */
export function bodyWarning(messageType: number, count: number): string | undefined {
  const usage = usageOf(messageType);
  if (usage === undefined || usage.tlv === 0 || (count >= usage.min && count <= usage.max)) return undefined;
  const bound = count < usage.min ? `at least ${usage.min}` : `at most ${usage.max}`;
  return `${messageTypeName(messageType)} holds ${bound} ${tlvName(usage.tlv)}, not ${count} (RFC 5810 §${usage.section})`;
}

/** A top-level TLV in the wrong type of message. */
export function topLevelWarning(messageType: number, tlvType: number): string | undefined {
  const usage = usageOf(messageType);
  if (usage === undefined || usage.tlv === tlvType) return undefined;
  const name = tlvName(tlvType);
  return name && `${name} does not belong in ${messageTypeName(messageType)} (RFC 5810 §7, Table 1)`;
}

/** An LFBselect's class. */
export function classWarning(messageType: number, classId: number): string | undefined {
  if (messageType !== MessageType.AssociationSetup || classId === 1 || classId === 2) return undefined;
  return `AssociationSetup reports only the FE Object and the FE Protocol Object, not class ${classId} (RFC 5810 §7.5.1)`;
}

/** An operation in the wrong type of message. */
export function operationWarning(messageType: number, operation: number): string | undefined {
  const usage = usageOf(messageType);
  if (usage === undefined || usage.operations?.includes(operation)) return undefined;
  const name = operationName(operation);
  return name && `${name} does not belong in ${messageTypeName(messageType)} (RFC 5810 §7, Table 1)`;
}

/** What a path ends in. `dataType` is the type of its data TLV, or 0 if it has none. */
export function dataWarning(operation: number, dataType: number): string | undefined {
  const isValue = dataType === TlvType.FULLDATA || dataType === TlvType.SPARSEDATA;
  const isResult = dataType === TlvType.RESULT || dataType === TlvType.EXTENDEDRESULT;
  switch (operation) {
    case OperationType.SET:
    case OperationType.SET_PROP:
      return isValue ? undefined : wrongData(operation, dataType, "FULLDATA or SPARSEDATA", "§7.6.1");
    case OperationType.DEL:
      return isResult ? wrongData(operation, dataType, "data or nothing", "§7.6.1") : undefined;
    case OperationType.REPORT:
      return isResult ? wrongData(operation, dataType, "data or nothing", "§7.8") : undefined;
    case OperationType.SET_RESPONSE:
    case OperationType.SET_PROP_RESPONSE:
    case OperationType.DEL_RESPONSE:
      return isResult ? undefined : wrongData(operation, dataType, "a result", "§7.6.2");
    case OperationType.GET:
    case OperationType.GET_PROP:
      return isValue || isResult ? wrongData(operation, dataType, "nothing", "§7.7.1") : undefined;
    case OperationType.GET_RESPONSE:
    case OperationType.GET_PROP_RESPONSE:
      return isValue || isResult ? undefined : wrongData(operation, dataType, "data or a result", "§7, Table 2");
    default:
      return undefined;
  }
}

function wrongData(operation: number, dataType: number, wanted: string, section: string): string {
  const found = tlvName(dataType) ?? "nothing";
  return `a path of ${operationName(operation)} must carry ${wanted}, but this one carries ${found} (RFC 5810 ${section})`;
}

/** What one PATH-DATA holds. */
export function mixedPathWarning(holdsPaths: boolean, holdsData: boolean): string | undefined {
  if (!holdsPaths || !holdsData) return undefined;
  return "a PATH-DATA holds data or more paths, and not both (RFC 5810 §7, Figure 17)";
}

/** A COMMIT-RESPONSE that holds only TLVs of unknown types. */
export function commitResponseWarning(operation: number, resultCount: number): string | undefined {
  if (operation !== OperationType.COMMIT_RESPONSE || resultCount > 0) return undefined;
  return "COMMIT-RESPONSE must hold a result (RFC 5810 §7.6.2)";
}

/** One PATH-DATA's flags, against the selectors that it holds. Either place of F_SELKEY announces a key. */
export function pathFlagsWarning(flags: number, hasKey: boolean, hasRange: boolean): string | undefined {
  if (((flags & (PathFlag.F_SELKEY | PathFlag.F_SELKEY_FIGURE_18)) !== 0) !== hasKey) {
    return `${hasKey ? "KEYINFO comes without F_SELKEY" : "F_SELKEY comes without KEYINFO"} (RFC 5810 §7.1.2)`;
  }
  if (((flags & PathFlag.F_SELTABRANGE) !== 0) === hasRange) return undefined;
  return `${hasRange ? "TABLERANGE comes without F_SELTABRANGE" : "F_SELTABRANGE comes without TABLERANGE"} (RFC 7391 §3.1)`;
}

/** The keys and ranges along one whole path. An FE answers a breach with E_INVALID_TFLAGS. */
export function rangeWarning(operation: number, keyCount: number, rangeCount: number): string | undefined {
  if (rangeCount === 0) return undefined;
  if (operation !== OperationType.GET && operation !== OperationType.DEL) {
    return "TABLERANGE is allowed only in GET and DEL (RFC 7391 §3.1)";
  }
  if (keyCount > 0) return "a path may not have both KEYINFO and TABLERANGE (RFC 7391 §3.1)";
  return rangeCount > 1 ? "TABLERANGE may not be nested (RFC 7391 §3.1)" : undefined;
}

/** A METADATA or REDIRECTDATA, after the last of those before it in its REDIRECT (0 if there was none). */
export function redirectWarning(previousType: number, tlvType: number): string | undefined {
  if (previousType === 0 || (previousType === TlvType.METADATA && tlvType === TlvType.REDIRECTDATA)) return undefined;
  return `${tlvName(tlvType)} follows ${tlvName(previousType)}, but REDIRECT holds one METADATA and then one REDIRECTDATA (RFC 5810 §7.9)`;
}
