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
  const entries: [number | string, Value][] = value instanceof Map ? [...value] : Object.entries(value);
  entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return `(${entries.map(([name, member]) => `${name}=${printOf(member)}`)})`;
}

/** Whether two values of one type are equal, or both absent. */
export function isSameValue(a: Value | undefined, b: Value | undefined): boolean {
  return a === undefined || b === undefined ? a === b : Object.is(printOf(a), printOf(b));
}

/** The print of a key, from those of its fields. */
export function joinPrints(prints: readonly KeyPrint[]): KeyPrint {
  return prints.length === 1 ? prints[0] : prints.join();
}

/** RFC 5812 §4.5.3.1: every row has every field of each key. */
export function checkPrint(key: ContentKey, print: KeyPrint | undefined): KeyPrint {
  if (print !== undefined) return print;
  throw new Misfit(ResultCode.E_INVALID_PARAMETERS, `a row lacks a field of ${key.type.name}`);
}

/** The refusal of a key that `holders` have, among them the `newcomer` that asks for it. */
export function keyExists(key: ContentKey, holders: ReadonlySet<number>, newcomer?: number): Misfit {
  const others = holders.size - (newcomer === undefined ? 0 : 1);
  const which = others === 1 ? `row ${holders.values().next().value} has` : `${others} rows have`;
  return new Misfit(ResultCode.E_EXISTS, `${which} the same ${key.type.name}`);
}

/** Whether all of `rows` had the key before, when `earlier` had it. */
export function sharedAlready(rows: ReadonlySet<number>, earlier: number | ReadonlySet<number> | undefined): boolean {
  return typeof earlier === "object" && [...rows].every((row) => earlier.has(row));
}
