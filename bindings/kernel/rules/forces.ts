import { Fault } from "../../../assembly/shared/faults.js";
import { Limit } from "../../../assembly/shared/layout.js";
import { DecodeError } from "../../common/decode-error.js";

/** The results of RFC 5810 §7.1.7 that answer a malformed message. */
const enum Answer {
  InvalidHeader = 0x01,
  LengthMismatch = 0x02,
  VersionMismatch = 0x03,
  InvalidPath = 0x08,
  InvalidTlv = 0x13,
}

function rules(): Partial<Record<Fault, string>> {
  return {
    [Fault.ForcesHeaderTruncated]: "the message is shorter than the 24 octets of the common header (RFC 5810 §6.1)",
    [Fault.ForcesVersion]: "the message's version must be 1 (RFC 5810 §6.1)",
    [Fault.ForcesLength]: "the header's length, in 32-bit words, must be that of the message (RFC 5810 §6.1)",
    [Fault.ForcesTlvOverrun]: "a TLV runs past the end of what holds it (RFC 5810 §6.2)",
    [Fault.ForcesTlvTooShort]: "a TLV's length is less than its header and fixed fields (RFC 5810 §6.2)",
    [Fault.ForcesTlvMisplaced]: "a TLV of this type cannot stand here (RFC 5810 §7, table 1 and figure 17)",
    [Fault.ForcesFixedLength]:
      "ASResult and ASTreason must have length 8, and TABLERANGE 12 (RFC 5810 §7.5, RFC 7391 §3.1)",
    [Fault.ForcesOperationReserved]: "operation type 0 is reserved (RFC 5810 appendix A.2)",
    [Fault.ForcesOperationEmpty]: "only COMMIT and TRCOMP may be empty operations (RFC 5810 §7, figure 17)",
    [Fault.ForcesCommitBody]: "COMMIT and TRCOMP must have length 4 (RFC 5810 §7.6.1)",
    [Fault.ForcesIdCount]: "IDcount is more than the PATH-DATA has room for (RFC 5810 §7)",
    [Fault.ForcesSelectorMisplaced]: "a selector must stand once, straight after the IDs (RFC 5810 §7, figure 17)",
    [Fault.ForcesKeyInfo]: "KEYINFO must hold a KeyID and one FULLDATA (RFC 5810 §7, figure 17)",
    [Fault.ForcesResultBody]: "after its code a RESULT may hold only one FULLDATA (RFC 5810 §7, figure 17)",
    [Fault.ForcesIlvLength]: "an ILV's length must be at least 8 and end within its TLV (RFC 5810 §6.3)",
    [Fault.ForcesPathTooDeep]: `PATH-DATA is nested deeper than the limit of ${Limit.PathDepth} levels`,
    [Fault.ForcesPathTooLong]: `a path has more than the limit of ${Limit.PathIds} IDs`,
  };
}

let table: Partial<Record<Fault, string>> | undefined;

/** The rule of RFC 5810 that a fault stands for, or "" if it is not one of the walk's. */
export function messageRule(code: Fault): string {
  table ??= rules();
  return table[code] ?? "";
}

function answerTo(code: Fault): Answer {
  if (code === Fault.ForcesHeaderTruncated) return Answer.InvalidHeader;
  if (code === Fault.ForcesVersion) return Answer.VersionMismatch;
  if (code === Fault.ForcesLength) return Answer.LengthMismatch;
  return code === Fault.ForcesPathTooDeep || code === Fault.ForcesPathTooLong ? Answer.InvalidPath : Answer.InvalidTlv;
}

export function messageError(code: Fault, offset: number): DecodeError {
  return new DecodeError(code, offset, messageRule(code), answerTo(code));
}
