import { Fault } from "../../../assembly/shared/faults.js";

/** The rules that a fault of NHDP or OLSRv2 stands for, or "". The error itself names the one that was broken. */
export function olsrRule(code: Fault): string {
  if (code === Fault.HelloInvalid) return "a receiver must discard this HELLO (RFC 6130 §12.1, RFC 7181 §15.3.1)";
  return code === Fault.TcInvalid ? "a receiver must discard this TC (RFC 7181 §16.3.1)" : "";
}
