// A table that a caller gives as the value of its FULLDATA, which is what `codec.packTable` makes of columns.

import { isTypedArray } from "../../common/arguments.js";
import { readUint32 } from "../../common/octets.js";
import { isOneFullData } from "../../kernel/full-data.js";
import { fits, forCaller } from "../errors.js";
import type { ArrayType, LfbType } from "../schema/types.js";
import { readValue } from "../values/value-reader.js";
import { INDEX_SIZE } from "../values/value-writer.js";

export function isPacked(type: LfbType, given: unknown): given is Uint8Array {
  return type.kind === "array" && isTypedArray(given, "Uint8Array");
}

/** The rows of a packed table, or any other value as it was given. */
export function unpacked(type: LfbType, given: unknown, field: string): unknown {
  return isPacked(type, given) ? forCaller(field, () => readValue(type, given, false, [])) : given;
}

/**
 * The size of each row with its index, if the rows are valid, of one size, and can be sent one by one as they lie.
 * That spares building the whole table as objects. Otherwise `unpacked` reads them, or says what is wrong.
 */
export function uniformRowSize({ element, fixed, maxLength }: ArrayType, bytes: Uint8Array): number | undefined {
  if (fixed || element.size === undefined || isOneFullData(bytes)) return undefined;
  const size = INDEX_SIZE + element.size;
  const count = bytes.length / size;
  if (!Number.isInteger(count) || count > maxLength) return undefined;
  const indices = new Set<number>();
  const areValid = fits(() => {
    for (let at = 0; at < bytes.length; at += size) {
      indices.add(readUint32(bytes, at));
      readValue(element, bytes.subarray(at + INDEX_SIZE, at + size), false, []);
    }
  });
  return areValid && indices.size === count ? size : undefined;
}
