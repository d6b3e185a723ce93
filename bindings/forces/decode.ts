// The kernel gives the verdict, and this file only builds objects, so nothing here checks a length or a place.
// Every TLV starts on a 32-bit boundary. Padding is recorded on the value that it follows, however many of the
// enclosing TLVs count it; each of those records only how much of it it leaves out.
import { ForcesHeader, ForcesOperation, ForcesSize, ForcesTlv } from "../../assembly/shared/wire.js";
import { checkBytes } from "../common/arguments.js";
import { align, copyBytes, readUint16, readUint32 } from "../common/octets.js";
import { messageError } from "../kernel/rules/forces.js";
import { checkMessage } from "../kernel/verdict.js";
import type {
  ExtendedResult,
  HeaderFlags,
  Ilv,
  KeyInfo,
  LfbSelect,
  Message,
  MessageTlv,
  Operation,
  PathData,
  Redirect,
  Result,
  TlvLayout,
  UnknownTlv,
} from "./types.js";
import { FlagShift, RESERVED_FLAGS, selectorFlags } from "./wire.js";

/**
 * Reads exactly one ForCES message. The result shares no memory with `bytes`.
 * @throws DecodeError if the message is malformed; its `resultCode` is the one to answer with.
 */
export function decodeMessage(bytes: Uint8Array): Message {
  const finding = checkMessage(checkBytes(bytes, "bytes"));
  if (finding !== undefined) throw messageError(finding.code, finding.offset);
  return buildMessage(bytes);
}

/** The objects for one message that a kernel has already accepted. */
export function buildMessage(bytes: Uint8Array): Message {
  const tlvs: MessageTlv[] = [];
  for (let at: number = ForcesSize.Header; at < bytes.length; at = nextTlv(bytes, at)) {
    tlvs.push(readMessageTlv(bytes, at));
  }
  const flags = readUint32(bytes, ForcesHeader.Flags);
  const message: Message = {
    type: bytes[ForcesHeader.Type],
    sourceId: readUint32(bytes, ForcesHeader.SourceId),
    destinationId: readUint32(bytes, ForcesHeader.DestinationId),
    correlator: readCorrelator(bytes),
    flags: splitFlags(flags),
    tlvs,
  };
  const reserved = bytes[0] & 0x0f;
  const reservedFlags = flags & RESERVED_FLAGS;
  if (reserved !== 0) message.layout = { reserved };
  if (reservedFlags !== 0) message.layout = { ...message.layout, reservedFlags };
  return message;
}

/** The named fields of the header's 32 bits of flags. */
export function splitFlags(flags: number): HeaderFlags {
  return {
    ack: flags >>> FlagShift.Ack,
    priority: (flags >>> FlagShift.Priority) & 7,
    executionMode: (flags >>> FlagShift.ExecutionMode) & 3,
    atomicTransaction: ((flags >>> FlagShift.AtomicTransaction) & 1) !== 0,
    transactionPhase: (flags >>> FlagShift.TransactionPhase) & 3,
  };
}

/** The correlator of a common header. */
export function readCorrelator(bytes: Uint8Array): bigint {
  const high = readUint32(bytes, ForcesHeader.Correlator);
  const low = BigInt(readUint32(bytes, ForcesHeader.Correlator + 4));
  return high === 0 ? low : (BigInt(high) << 32n) | low;
}

function tlvEnd(bytes: Uint8Array, at: number): number {
  return at + readUint16(bytes, at + 2);
}

/** Where the TLV after the one at `at` begins. */
export function nextTlv(bytes: Uint8Array, at: number): number {
  return align(tlvEnd(bytes, at));
}

function keep<T>(tlv: T, layout: TlvLayout): T {
  const owner = tlv as { layout?: TlvLayout };
  owner.layout = { ...owner.layout, ...layout };
  return tlv;
}

/** For a TLV whose value ends at `end`. */
function withPadding<T>(tlv: T, bytes: Uint8Array, end: number): T {
  for (let at = end; (at & 3) !== 0; at++) {
    if (bytes[at] !== 0) return keep(tlv, { padding: copyBytes(bytes, end, align(end)) });
  }
  return tlv;
}

/** For a TLV that holds others: it ends off a boundary only by leaving out some of its last child's padding. */
function withUncounted<T>(tlv: T, end: number): T {
  return (end & 3) === 0 ? tlv : keep(tlv, { uncounted: align(end) - end });
}

function readMessageTlv(bytes: Uint8Array, at: number): MessageTlv {
  switch (readUint16(bytes, at)) {
    case ForcesTlv.LfbSelect:
      return readLfbSelect(bytes, at);
    case ForcesTlv.AsResult:
      return { kind: "asResult", code: readUint32(bytes, at + ForcesSize.TlvHeader) };
    case ForcesTlv.AsTreason:
      return { kind: "asTreason", code: readUint32(bytes, at + ForcesSize.TlvHeader) };
    case ForcesTlv.Redirect:
      return readRedirect(bytes, at);
    default:
      return readUnknown(bytes, at);
  }
}

function readUnknown(bytes: Uint8Array, at: number): UnknownTlv {
  const end = tlvEnd(bytes, at);
  const value = copyBytes(bytes, at + ForcesSize.TlvHeader, end);
  return withPadding({ kind: "unknown", type: readUint16(bytes, at), value }, bytes, end);
}

function readIlvs(bytes: Uint8Array, start: number, end: number): Ilv[] {
  const ilvs: Ilv[] = [];
  for (let at = start; at < end; ) {
    const ilvEnd = at + readUint32(bytes, at + 4);
    const value = copyBytes(bytes, at + ForcesSize.IlvHeader, ilvEnd);
    ilvs.push(withPadding({ id: readUint32(bytes, at), value }, bytes, ilvEnd));
    at = align(ilvEnd);
  }
  return ilvs;
}

function readRedirect(bytes: Uint8Array, start: number): Redirect {
  const end = tlvEnd(bytes, start);
  const tlvs: Redirect["tlvs"] = [];
  for (let at = start + ForcesSize.TlvHeader; at < end; at = nextTlv(bytes, at)) {
    const type = readUint16(bytes, at);
    const from = at + ForcesSize.TlvHeader;
    const to = tlvEnd(bytes, at);
    if (type === ForcesTlv.Metadata) {
      tlvs.push(withUncounted({ kind: "metadata", ilvs: readIlvs(bytes, from, to) }, to));
    } else if (type === ForcesTlv.RedirectData) {
      tlvs.push(withPadding({ kind: "redirectData", value: copyBytes(bytes, from, to) }, bytes, to));
    } else {
      tlvs.push(readUnknown(bytes, at));
    }
  }
  return withUncounted({ kind: "redirect", tlvs }, end);
}

function readLfbSelect(bytes: Uint8Array, start: number): LfbSelect {
  const end = tlvEnd(bytes, start);
  const operations: LfbSelect["operations"] = [];
  for (let at = start + ForcesSize.LfbSelectHeader; at < end; at = nextTlv(bytes, at)) {
    const known = readUint16(bytes, at) <= ForcesOperation.TransactionComplete;
    operations.push(known ? readOperation(bytes, at) : readUnknown(bytes, at));
  }
  const classId = readUint32(bytes, start + 4);
  const instanceId = readUint32(bytes, start + 8);
  return withUncounted({ kind: "lfbSelect", classId, instanceId, operations }, end);
}

function readOperation(bytes: Uint8Array, start: number): Operation {
  const end = tlvEnd(bytes, start);
  const tlvs: Operation["tlvs"] = [];
  for (let at = start + ForcesSize.TlvHeader; at < end; at = nextTlv(bytes, at)) {
    // The kernel has refused FULLDATA and SPARSEDATA here.
    tlvs.push(readPathTlv(bytes, at) as Operation["tlvs"][number]);
  }
  return withUncounted({ kind: "operation", type: readUint16(bytes, start), tlvs }, end);
}

function readPathTlv(bytes: Uint8Array, at: number): PathData["tlvs"][number] {
  const from = at + ForcesSize.TlvHeader;
  const end = tlvEnd(bytes, at);
  switch (readUint16(bytes, at)) {
    case ForcesTlv.PathData:
      return readPathData(bytes, at, end);
    case ForcesTlv.FullData:
      return withPadding({ kind: "fullData", value: copyBytes(bytes, from, end) }, bytes, end);
    case ForcesTlv.SparseData:
      return withUncounted({ kind: "sparseData", ilvs: readIlvs(bytes, from, end) }, end);
    case ForcesTlv.Result:
      return readResult(bytes, at, end);
    case ForcesTlv.ExtendedResult:
      return readExtendedResult(bytes, at, end);
    default:
      return readUnknown(bytes, at);
  }
}

/** Recursion is safe: the kernel has held the depth to Limit.PathDepth. */
function readPathData(bytes: Uint8Array, start: number, end: number): PathData {
  const ids = new Array<number>(readUint16(bytes, start + 6));
  let at = start + ForcesSize.PathHeader;
  for (let index = 0; index < ids.length; index++, at += 4) ids[index] = readUint32(bytes, at);

  const path: PathData = { kind: "pathData", ids, selectors: [], tlvs: [] };
  for (; at < end; at = nextTlv(bytes, at)) {
    const type = readUint16(bytes, at);
    if (type === ForcesTlv.KeyInfo) {
      path.selectors.push(readKeyInfo(bytes, at));
    } else if (type === ForcesTlv.TableRange) {
      path.selectors.push({ kind: "tableRange", start: readUint32(bytes, at + 4), end: readUint32(bytes, at + 8) });
    } else {
      path.tlvs.push(readPathTlv(bytes, at));
    }
  }

  const flags = readUint16(bytes, start + 4);
  const usual = selectorFlags(path.selectors);
  if (flags !== usual) {
    path.flags = flags;
    path.layout = { selectorFlags: usual };
  }
  return withUncounted(path, end);
}

function readKeyInfo(bytes: Uint8Array, at: number): KeyInfo {
  const valueEnd = tlvEnd(bytes, at + ForcesSize.KeyInfo - ForcesSize.TlvHeader);
  const value = copyBytes(bytes, at + ForcesSize.KeyInfo, valueEnd);
  const key: KeyInfo = { kind: "keyInfo", keyId: readUint32(bytes, at + 4), value };
  return withUncounted(withPadding(key, bytes, valueEnd), tlvEnd(bytes, at));
}

function readResult(bytes: Uint8Array, at: number, end: number): Result {
  const result: Result = { kind: "result", code: bytes[at + 4] };
  const inner = at + ForcesSize.Result;
  if (inner < end) {
    const valueEnd = tlvEnd(bytes, inner);
    result.value = copyBytes(bytes, inner + ForcesSize.TlvHeader, valueEnd);
    withUncounted(withPadding(result, bytes, valueEnd), end);
  }
  const reserved = readUint32(bytes, at + 4) & 0xffffff;
  return reserved === 0 ? result : keep(result, { reserved });
}

function readExtendedResult(bytes: Uint8Array, at: number, end: number): ExtendedResult {
  const code = readUint32(bytes, at + 4);
  const from = at + ForcesSize.Result;
  if (from === end) return { kind: "extendedResult", code };
  return withPadding({ kind: "extendedResult", code, cause: copyBytes(bytes, from, end) }, bytes, end);
}
