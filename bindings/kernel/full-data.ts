import { ForcesSize, ForcesTlv } from "../../assembly/shared/wire.js";
import { align, readUint16 } from "../common/octets.js";

/** Whether the octets are exactly one FULLDATA TLV. */
export function isOneFullData(bytes: Uint8Array): boolean {
  if (bytes.length < ForcesSize.TlvHeader || readUint16(bytes, 0) !== ForcesTlv.FullData) return false;
  const length = readUint16(bytes, 2);
  return length >= ForcesSize.TlvHeader && length <= bytes.length && bytes.length <= align(length);
}
