import { Fault } from "../../../assembly/shared/faults.js";
import { DecodeError } from "../../common/decode-error.js";

/** The results of RFC 5810 §7.1.7 that answer a table that does not fit its type. */
const enum Answer {
  InvalidArrayCreation = 0x0d,
  ValueOutOfRange = 0x0e,
  ContentsTooLong = 0x0f,
  InvalidParameters = 0x10,
}

/** The rule that a fault of a table stands for, or "" if it is not one. */
export function tableRule(code: Fault): string {
  if (code === Fault.TableLength) return "a table must hold whole rows, and a fixed-size one all (RFC 5810 §7.1.8)";
  if (code === Fault.TableTooLong) return "a table must have no more rows than its type allows (RFC 5812 §4.5.3)";
  if (code === Fault.TableIndexRepeated) return "an index must come only once (RFC 5810 §7.1.8)";
  if (code === Fault.TableIndexRange) return "an index must be within its fixed-size array (RFC 5812 §4.5.3)";
  return code === Fault.TableValueRange ? "a value must be in the range of its type (RFC 5812 §4.5.2)" : "";
}

function answerTo(code: Fault): Answer {
  if (code === Fault.TableTooLong) return Answer.ContentsTooLong;
  if (code === Fault.TableIndexRange) return Answer.InvalidArrayCreation;
  return code === Fault.TableValueRange ? Answer.ValueOutOfRange : Answer.InvalidParameters;
}

/** `found` says what stands where, such as "row 5, Prefixlen is 33". */
export function tableError(code: Fault, offset: number, found: string): DecodeError {
  return new DecodeError(code, offset, `${found}: ${tableRule(code)}`, answerTo(code));
}
