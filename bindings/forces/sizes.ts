// How many octets the TLVs of a path take, for whoever must divide them among LFBselects before they are written.

import { ForcesSize } from "../../assembly/shared/wire.js";
import { align } from "../common/octets.js";
import type { Ilv, PathData, Selector } from "./types.js";
import { MAX_TLV_LENGTH } from "./wire.js";

type PathTlv = PathData["tlvs"][number] | Selector;

/** The V of a SPARSEDATA. */
export function sizeOfIlvs(ilvs: readonly Ilv[]): number {
  let size = 0;
  for (const { value } of ilvs) size += ForcesSize.IlvHeader + align(value.length);
  return size;
}

export function sizeOfAll(tlvs: readonly PathTlv[]): number {
  let size = 0;
  for (const tlv of tlvs) size += sizeOf(tlv);
  return size;
}

/** With its header and its padding. */
export function sizeOf(tlv: PathTlv): number {
  switch (tlv.kind) {
    case "result":
      return ForcesSize.Result + (tlv.value === undefined ? 0 : ForcesSize.TlvHeader + align(tlv.value.length));
    case "pathData":
      return ForcesSize.PathHeader + 4 * tlv.ids.length + sizeOfAll(tlv.selectors) + sizeOfAll(tlv.tlvs);
    case "keyInfo":
      return ForcesSize.KeyInfo + align(tlv.value.length);
    case "tableRange":
      return ForcesSize.TableRange;
    case "sparseData":
      return ForcesSize.TlvHeader + sizeOfIlvs(tlv.ilvs);
    case "extendedResult":
      return ForcesSize.Result + align(tlv.cause?.length ?? 0);
    default:
      return ForcesSize.TlvHeader + align(tlv.value.length);
  }
}

/** The octets that an LFBselect has for the value of a data TLV, below `pathSize` octets of PATH-DATA. */
export function roomBelow(pathSize: number): number {
  return (MAX_TLV_LENGTH & ~3) - ForcesSize.LfbSelectHeader - 2 * ForcesSize.TlvHeader - pathSize;
}
