import { Fault } from "../../../assembly/shared/faults.js";
import { DecodeError } from "../../common/decode-error.js";

/** The rule of RFC 5497 that a fault stands for. */
export function timeRule(code: Fault): string {
  if (code === Fault.TimeLength) return "time-data must have an odd length, the same for each address (RFC 5497 §6)";
  if (code === Fault.TimeHopOrder) return "the hop counts of time-data must rise strictly (RFC 5497 §6)";
  if (code === Fault.TimeHopLimit) return "the hop counts of time-data must be under 255 (RFC 5497 §6)";
  return "a message may have only one Time TLV of each type (RFC 5497 §7)";
}

export function timeError(code: Fault, offset: number): DecodeError {
  return new DecodeError(code, offset, timeRule(code));
}
