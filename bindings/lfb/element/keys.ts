// How the values of content keys are compared, and when two rows may have one.
// RFC 5812 §4.5.3 makes keys unique, yet case 14 of RFC 5810 appendix D succeeds in setting the key field of five rows
// to a value that a sixth has. So a write to a field of a row that exists may share a key, and a whole row may not.

import { toHex } from "../../common/octets.js";
import { ResultCode } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import type { ContentKey, Value } from "../schema/types.js";
import type { KeyPrint } from "./table.js";

/** The warning for a write that shared a key. */
export const SHARED_KEY = "the row now shares a key with another (RFC 5812 §4.5.3)";

/** Two values of one type are equal if their prints are. */
export function printOf(value: Value): KeyPrint {
  if (typeof value === "number") return value;
  if (typeof value === "string") return `${value.length}"${value}`;
  if (typeof value !== "object") return `${value}`;
  if (value instanceof Uint8Array) return `x${toHex(value)}`;
  const entries = value instanceof Map ? [...value].sort(([a], [b]) => a - b) : Object.entries(value);
  return `(${entries.map(([name, member]) => `${name}=${printOf(member)}`)})`;
}

/** The print of a key's fields. */
export function printFields(fields: readonly Value[]): KeyPrint {
  return fields.length === 1 ? printOf(fields[0]) : fields.map(printOf).join();
}

/** RFC 5812 §4.5.3.1: every row has every field of each key. */
export function checkPrint(key: ContentKey, print: KeyPrint | undefined): KeyPrint {
  if (print !== undefined) return print;
  throw new Misfit(ResultCode.E_INVALID_PARAMETERS, `a row lacks a field of ${key.type.name}`);
}

/** The refusal of a key that `holders` have. */
export function keyExists(key: ContentKey, holders: number | ReadonlySet<number>): Misfit {
  const which = typeof holders === "number" ? `row ${holders} has` : `${holders.size} rows have`;
  return new Misfit(ResultCode.E_EXISTS, `${which} the same ${key.type.name}`);
}

/** Whether all of `rows` had the key before, when `earlier` had it. */
export function sharedAlready(rows: ReadonlySet<number>, earlier: number | ReadonlySet<number> | undefined): boolean {
  return typeof earlier === "object" && [...rows].every((row) => earlier.has(row));
}
