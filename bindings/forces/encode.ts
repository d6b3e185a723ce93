// One pass over the objects, which checks each field as it writes it and fills in each length afterwards.
// There is one function for each kind of parent, so a TLV can be written only where the kernel would accept it.

import { Limit } from "../../assembly/shared/layout.js";
import { ForcesHeader, ForcesOperation, ForcesSize, ForcesTlv } from "../../assembly/shared/wire.js";
import { checkArray, checkBytes, checkInteger, checkObject, show } from "../common/arguments.js";
import type { OwnedBytes } from "../common/octets.js";
import { isAssigned } from "../kernel/fallback/forces/tlv.js";
import { PathFlag } from "./constants.js";
import { writeHeader } from "./header.js";
import { operationName, tlvName } from "./names.js";
import type {
  ExtendedResult,
  Ilv,
  LfbSelectInit,
  MessageInit,
  Metadata,
  OperationInit,
  PathDataInit,
  Redirect,
  Result,
  Selector,
  SparseData,
  TlvLayout,
  UnknownTlv,
} from "./types.js";
import { MAX_UINT32, pathFlags, selectorFlags } from "./wire.js";
import { ItemError, Writer } from "./writer.js";

/** The options of `encodeMessage`. */
export interface EncodeOptions {
  /** Write at the start of this buffer, and return the part that was written. On an error it is left as it was. */
  into?: Uint8Array | undefined;
  /**
   * The flag that announces a KEYINFO in a PATH-DATA with no `flags` of its own: `PathFlag.F_SELKEY`, which is the
   * default, or `PathFlag.F_SELKEY_FIGURE_18`.
   */
  keyFlag?: number | undefined;
}

/** Where the encoder stands in one message. */
interface Place {
  keyFlag: number;
  operation: number;
  /** Levels of PATH-DATA, and IDs, above the TLV being written. */
  depth: number;
  idCount: number;
}

type ItemOf<List extends readonly unknown[] | undefined> = NonNullable<List>[number];

const NONE: readonly never[] = [];

let idleWriter: Writer | undefined;

/**
 * Writes one ForCES message. A message from `decodeMessage` comes back byte for byte.
 * @throws RangeError or TypeError, naming the field, for anything that `decodeMessage` would not read back.
 */
export function encodeMessage(message: MessageInit, options: EncodeOptions = {}): OwnedBytes {
  const { into, keyFlag = PathFlag.F_SELKEY } = checkObject(options, "options");
  if (into !== undefined) checkBytes(into, "into");
  if (keyFlag !== PathFlag.F_SELKEY && keyFlag !== PathFlag.F_SELKEY_FIGURE_18) {
    throw new RangeError(`keyFlag must be 0x0001 or 0x8000, not ${show(keyFlag)}`);
  }
  // The writer is taken while it is in use, because a getter on the message may encode another message.
  const out = idleWriter ?? new Writer();
  idleWriter = undefined;
  try {
    writeHeader(out.view, checkObject(message, "message"));
    out.at = ForcesSize.Header;
    out.list(message.tlvs ?? NONE, "tlvs", writeMessageTlv, { keyFlag, operation: 0, depth: 0, idCount: 0 });
    const length = out.at;
    out.view.setUint16(ForcesHeader.Length, length / 4);
    if (into === undefined) return out.bytes.slice(0, length);
    if (into.length < length) throw new RangeError(`into holds ${into.length} octets, but ${length} are needed`);
    into.set(out.bytes.subarray(0, length));
    return into.subarray(0, length) as OwnedBytes;
  } finally {
    idleWriter = out;
  }
}

function wrongKind(tlv: object, kinds: string): TypeError {
  return new TypeError(`kind must be ${kinds} here, not ${show((tlv as { kind?: unknown }).kind)}`);
}

function writeMessageTlv(out: Writer, tlv: ItemOf<MessageInit["tlvs"]>, place: Place): void {
  if (tlv.kind === "lfbSelect") {
    const start = out.open(ForcesTlv.LfbSelect);
    out.word(tlv.classId, "classId");
    out.word(tlv.instanceId, "instanceId");
    out.list(tlv.operations ?? NONE, "operations", writeOperation, place);
    out.close(start, tlv.layout);
  } else if (tlv.kind === "asResult" || tlv.kind === "asTreason") {
    const start = out.open(tlv.kind === "asResult" ? ForcesTlv.AsResult : ForcesTlv.AsTreason);
    out.word(tlv.code, "code");
    out.close(start);
  } else if (tlv.kind === "redirect") {
    const start = out.open(ForcesTlv.Redirect);
    out.list(tlv.tlvs, "tlvs", writeRedirectTlv, undefined);
    out.close(start, tlv.layout);
  } else if (tlv.kind === "unknown") writeUnknown(out, tlv);
  else throw wrongKind(tlv, '"lfbSelect", "asResult", "asTreason", "redirect" or "unknown"');
}

function writeUnknown(out: Writer, tlv: UnknownTlv): void {
  const type = checkInteger(tlv.type, "type", 0, 0xffff);
  if (isAssigned(type)) throw new RangeError(`type ${type} is ${tlvName(type)}, which has a kind of its own`);
  out.closeWith(out.open(type), tlv.value, "value", tlv.layout);
}

function writeRedirectTlv(out: Writer, tlv: ItemOf<Redirect["tlvs"]>): void {
  if (tlv.kind === "metadata") writeIlvs(out, ForcesTlv.Metadata, tlv);
  else if (tlv.kind === "redirectData") out.closeWith(out.open(ForcesTlv.RedirectData), tlv.value, "value", tlv.layout);
  else if (tlv.kind === "unknown") writeUnknown(out, tlv);
  else throw wrongKind(tlv, '"metadata", "redirectData" or "unknown"');
}

function writeIlvs(out: Writer, type: number, tlv: Metadata | SparseData): void {
  const start = out.open(type);
  out.list(tlv.ilvs, "ilvs", writeIlv, undefined);
  out.close(start, tlv.layout);
}

function writeIlv(out: Writer, ilv: Ilv): void {
  out.ilv(ilv.id, ilv.value, ilv.layout);
}

function writeOperation(out: Writer, tlv: ItemOf<LfbSelectInit["operations"]>, place: Place): void {
  if (tlv.kind === "unknown") {
    const type = checkInteger(tlv.type, "type", ForcesOperation.TransactionComplete + 1, 0xffff);
    out.closeWith(out.open(type), tlv.value, "value", tlv.layout);
    return;
  }
  if (tlv.kind !== "operation") throw wrongKind(tlv, '"operation" or "unknown"');
  const type = checkInteger(tlv.type, "type", 1, ForcesOperation.TransactionComplete);
  const tlvs = checkArray(tlv.tlvs ?? NONE, "tlvs");
  // RFC 5810 §7.6.1 makes these two empty, whatever Figure 17 says of every operation.
  const empty = type === ForcesOperation.Commit || type === ForcesOperation.TransactionComplete;
  if (empty !== (tlvs.length === 0)) {
    throw new RangeError(`tlvs must ${empty ? "" : "not "}be empty in ${operationName(type)}`);
  }
  const start = out.open(type);
  place.operation = type;
  out.list(tlvs, "tlvs", writeOperationTlv, place);
  out.close(start, tlv.layout);
}

function writeOperationTlv(out: Writer, tlv: ItemOf<OperationInit["tlvs"]>, place: Place): void {
  const takesPaths = place.operation <= ForcesOperation.LastWithPaths;
  // RFC 5810 §7.6.2 and RFC 7391 §3.3 put a result straight into these two.
  const takesResults = !takesPaths || place.operation === ForcesOperation.GetResponse;
  if (tlv.kind === "pathData" && takesPaths) writePathData(out, tlv, place);
  else if (tlv.kind === "result" && takesResults) writeResult(out, tlv);
  else if (tlv.kind === "extendedResult" && takesResults) writeExtendedResult(out, tlv);
  else if (tlv.kind === "unknown") writeUnknown(out, tlv);
  else {
    const kinds = [takesPaths && '"pathData"', takesResults && '"result", "extendedResult"'];
    throw wrongKind(tlv, `${kinds.filter(Boolean).join(", ")} or "unknown"`);
  }
}

function writePathData(out: Writer, path: PathDataInit, place: Place): void {
  const ids = checkArray(path.ids, "ids");
  if (++place.depth > Limit.PathDepth) throw new ItemError(`is past the limit of ${Limit.PathDepth} levels`);
  place.idCount += ids.length;
  if (place.idCount > Limit.PathIds) {
    throw new RangeError(`ids make a path of ${place.idCount} IDs, past the limit of ${Limit.PathIds}`);
  }

  const start = out.open(ForcesTlv.PathData);
  const { view } = out;
  let at = start + ForcesSize.PathHeader;
  for (let index = 0; index < ids.length; index++, at += 4) {
    const id = ids[index];
    if (typeof id !== "number" || id >>> 0 !== id) checkInteger(id, `ids[${index}]`, 0, MAX_UINT32);
    view.setUint32(at, id);
  }
  out.at = at;

  const selectors = checkArray(path.selectors ?? NONE, "selectors");
  if (selectors.length > 0) {
    out.list(selectors, "selectors", writeSelector, undefined);
    if (selectors.length > 2 || selectors[0].kind === selectors[1]?.kind) {
      throw new RangeError("selectors may hold one keyInfo and one tableRange at most");
    }
  }
  view.setUint16(start + 4, pathFlags(path, selectorFlags(selectors), place.keyFlag));
  view.setUint16(start + 6, ids.length);

  out.list(path.tlvs ?? NONE, "tlvs", writePathTlv, place);
  out.close(start, path.layout);
  place.depth--;
  place.idCount -= ids.length;
}

function writeSelector(out: Writer, selector: Selector): void {
  if (selector.kind === "keyInfo") {
    const start = out.open(ForcesTlv.KeyInfo);
    out.word(selector.keyId, "keyId");
    writeFullData(out, selector.value, selector.layout);
    out.close(start, selector.layout);
  } else if (selector.kind === "tableRange") {
    const start = out.open(ForcesTlv.TableRange);
    out.word(selector.start, "start");
    out.word(selector.end, "end");
    out.close(start);
  } else throw wrongKind(selector, '"keyInfo" or "tableRange"');
}

function writePathTlv(out: Writer, tlv: ItemOf<PathDataInit["tlvs"]>, place: Place): void {
  if (tlv.kind === "pathData") writePathData(out, tlv, place);
  else if (tlv.kind === "fullData") writeFullData(out, tlv.value, tlv.layout);
  else if (tlv.kind === "result") writeResult(out, tlv);
  else if (tlv.kind === "sparseData") writeIlvs(out, ForcesTlv.SparseData, tlv);
  else if (tlv.kind === "extendedResult") writeExtendedResult(out, tlv);
  else if (tlv.kind === "unknown") writeUnknown(out, tlv);
  else throw wrongKind(tlv, '"pathData", "fullData", "sparseData", "result", "extendedResult" or "unknown"');
}

function writeFullData(out: Writer, value: Uint8Array, layout: TlvLayout | undefined): void {
  out.closeWith(out.open(ForcesTlv.FullData), value, "value", layout);
}

function writeResult(out: Writer, result: Result): void {
  const start = out.open(ForcesTlv.Result);
  const code = checkInteger(result.code, "code", 0, 0xff);
  const reserved = checkInteger(result.layout?.reserved ?? 0, "layout.reserved", 0, 0xffffff);
  out.word(((code << 24) | reserved) >>> 0, "code");
  if (result.value !== undefined) writeFullData(out, result.value, result.layout);
  out.close(start, result.layout);
}

function writeExtendedResult(out: Writer, result: ExtendedResult): void {
  const start = out.open(ForcesTlv.ExtendedResult);
  out.word(result.code, "code");
  if (result.cause === undefined) out.close(start);
  else out.closeWith(start, result.cause, "cause", result.layout);
}
