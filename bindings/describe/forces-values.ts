// The fields of ForCES in words, as far as that needs no LFB class.

import { ForcesSize, ForcesTlv } from "../../assembly/shared/wire.js";
import { readUint16, readUint32 } from "../common/octets.js";
import { splitFlags } from "../forces/decode.js";
import { isCeId, isFeId } from "../forces/endpoints.js";
import {
  ackName,
  executionModeName,
  resultName,
  setupResultName,
  teardownReasonName,
  transactionPhaseName,
} from "../forces/names.js";
import { MAX_UINT32 } from "../forces/wire.js";
import { escapeText } from "../lfb/errors.js";
import { count, hexNumber, numbered, octetsText } from "./words.js";

/** Of a key in a path, which every level below it repeats. */
const LONGEST_KEY = 32;

export function endpointText(id: number): string {
  if (isFeId(id)) return `FE ${id}`;
  return `${isCeId(id) ? "CE " : ""}0x${id.toString(16)}`;
}

export function flagsText(bits: number): string {
  const { ack, priority, executionMode, atomicTransaction, transactionPhase } = splitFlags(bits);
  const mode = executionModeName(executionMode) ?? "no execution mode";
  const transaction = atomicTransaction ? [`transaction ${transactionPhaseName(transactionPhase)}`] : [];
  return [ackName(ack), `priority ${priority}`, mode, ...transaction].join(", ");
}

function keyText(bytes: Uint8Array, start: number, separator: string, most?: number): string {
  const value = octetsText(bytes, start + ForcesSize.KeyInfo, start + 8 + readUint16(bytes, start + 10), most);
  return `key ${readUint32(bytes, start + 4)}${separator}${value}`;
}

/** The KEYINFO or TABLERANGE at `start`, as it stands in a path. */
export function selectorText(bytes: Uint8Array, start: number): string {
  if (readUint16(bytes, start) === ForcesTlv.KeyInfo) return keyText(bytes, start, "=", LONGEST_KEY);
  const last = readUint32(bytes, start + 8);
  return `${readUint32(bytes, start + 4)}..${last === MAX_UINT32 ? "" : last}`;
}

/** The value of the TLV from `start` to `end`. */
export function valueText(bytes: Uint8Array, start: number, end: number): string {
  const at = start + ForcesSize.TlvHeader;
  switch (readUint16(bytes, start)) {
    case ForcesTlv.Result:
      return resultName(bytes[at]) ?? hexNumber(bytes[at], 2);
    case ForcesTlv.ExtendedResult: {
      const code = readUint32(bytes, at);
      const cause = new TextDecoder().decode(bytes.slice(at + 4, end));
      return `${resultName(code) ?? hexNumber(code, 2)}${cause && ` ${escapeText(JSON.stringify(cause))}`}`;
    }
    case ForcesTlv.AsResult:
      return numbered(setupResultName(readUint32(bytes, at)), readUint32(bytes, at));
    case ForcesTlv.AsTreason:
      return numbered(teardownReasonName(readUint32(bytes, at)), readUint32(bytes, at));
    case ForcesTlv.KeyInfo:
      return keyText(bytes, start, ", ");
    case ForcesTlv.TableRange:
      return `rows ${selectorText(bytes, start)}`;
    case ForcesTlv.RedirectData:
      return `${count(end - at, "octet")}, ${octetsText(bytes, at, end)}`;
    default:
      return octetsText(bytes, at, end);
  }
}
