// From a number to its name in IANA's ForCES registries. Each gives undefined for a number that has none.
import { Ack, MessageType, OperationType, ResultCode, TlvType, TransactionPhase } from "./constants.js";

type Registry = Readonly<Record<string, number>>;

let reversed: Map<Registry, Map<number, string>> | undefined;

/** The key of `value`, with `separator` for each "_". A registry is turned round when it is first used. */
function keyOf(registry: Registry, value: number, separator = "_"): string | undefined {
  reversed ??= new Map();
  let names = reversed.get(registry);
  if (names === undefined) {
    names = new Map(Object.entries(registry).map(([key, number]) => [number, key.replaceAll("_", separator)]));
    reversed.set(registry, names);
  }
  return names.get(value);
}

type Names = Readonly<Record<number, string | undefined>>;

const SETUP_RESULTS: Names = ["Success", "FE ID Invalid", "Permission Denied"];

const TEARDOWN_REASONS: Names = {
  0: "Normal - Teardown by Administrator",
  1: "Error - loss of heartbeats",
  2: "Error - loss of bandwidth",
  3: "Error - Out of Memory",
  4: "Error - Application Crash",
  255: "Error - Unspecified",
};

const EXECUTION_MODES: Names = {
  1: "execute-all-or-none",
  2: "execute-until-failure",
  3: "continue-execute-on-failure",
};

const LFB_CLASSES: Names = {
  1: "FE Object",
  2: "FE Protocol Object",
  3: "EtherPHYCop",
  4: "EtherMACIn",
  5: "EtherClassifier",
  6: "EtherEncap",
  7: "EtherMACOut",
  8: "IPv4Validator",
  9: "IPv6Validator",
  10: "IPv4UcastLPM",
  11: "IPv6UcastLPM",
  12: "IPv4NextHop",
  13: "IPv6NextHop",
  14: "RedirectIn",
  15: "RedirectOut",
  16: "BasicMetadataDispatch",
  17: "GenericScheduler",
  18: "IFE",
  19: "SM",
  65537: "Ext-Splitter",
  65538: "Ext-Merger",
  65539: "Ext-CoreParallelization",
};

const METADATA: Names = {
  1: "PHYPortID",
  2: "SrcMAC",
  3: "DstMAC",
  4: "LogicalPortID",
  5: "EtherType",
  6: "VlanID",
  7: "VlanPriority",
  8: "NextHopIPv4Addr",
  9: "NextHopIPv6Addr",
  10: "HopSelector",
  11: "ExceptionID",
  12: "ValidateErrorID",
  13: "L3PortID",
  14: "RedirectIndex",
  15: "MediaEncapInfoIndex",
  16: "ParallelMetadataSet",
};

/** Such as "ConfigResponse". */
export const messageTypeName = (type: number): string | undefined => keyOf(MessageType, type);
/** Such as "SET-PROP". */
export const operationName = (type: number): string | undefined => keyOf(OperationType, type, "-");
/** Such as "PATH-DATA", without the registry's "-TLV". */
export const tlvName = (type: number): string | undefined => keyOf(TlvType, type, "-");
/** Such as "E_NOT_FOUND". */
export const resultName = (code: number): string | undefined => keyOf(ResultCode, code);
/** Such as "Permission Denied". */
export const setupResultName = (code: number): string | undefined => SETUP_RESULTS[code];
/** Such as "Error - loss of heartbeats". */
export const teardownReasonName = (code: number): string | undefined => TEARDOWN_REASONS[code];
/** Such as "AlwaysACK". */
export const ackName = (ack: number): string | undefined => keyOf(Ack, ack);
/** Such as "execute-all-or-none". */
export const executionModeName = (mode: number): string | undefined => EXECUTION_MODES[mode];
/** Such as "EOT". */
export const transactionPhaseName = (phase: number): string | undefined => keyOf(TransactionPhase, phase);
/** Such as "FE Protocol Object". */
export const lfbClassName = (classId: number): string | undefined => LFB_CLASSES[classId];
/** Such as "PHYPortID". */
export const metadataName = (id: number): string | undefined => METADATA[id];
