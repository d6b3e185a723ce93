// Values to and from the data TLVs of routewire/forces.

import { checkArray, checkBytes, checkFlag, checkInteger, checkObject, show } from "../../common/arguments.js";
import type { FullData, SparseData } from "../../forces/index.js";
import { asMisfit, forCaller } from "../errors.js";
import { LfbLimit } from "../limits.js";
import type { LfbType, Value, ValueInput } from "../schema/types.js";
import { checkValue } from "./check-value.js";
import { dataBytes, looksWrapped, readValue } from "./value-reader.js";
import { isComplete, valueWriter } from "./value-writer.js";

/** Options of `encodeValue`. */
export interface ValueOptions {
  /** True for SPARSEDATA, false for FULLDATA. By default FULLDATA, unless a component is absent or a union. */
  sparse?: boolean | undefined;
  /** Put no padding before a FULLDATA nested after a field of odd size, for a peer that expects none. */
  packed?: boolean | undefined;
}

/** What `decodeValue` found: a value, or why there is none. */
export type DecodedValue =
  | {
      /** The typed value. */
      value: Value;
      /** Each way in which the sender departed from the RFC. */
      warnings: string[];
      reason?: undefined;
    }
  | {
      value?: undefined;
      /** Why the data does not fit the type. */
      reason: string;
      /** The result code that an FE answers with. */
      resultCode: number;
      /** The V of the TLV. */
      bytes: Uint8Array;
    };

/** Returns `type` if it is a resolved type, and not a name or a declaration. */
export function checkType(type: LfbType): LfbType {
  if (typeof checkObject(type, "type").weight !== "number") throw new TypeError("type must come from resolvePath");
  return type;
}

/** Whether a checked value goes as SPARSEDATA. It is refused if it cannot take the form that was `asked` for. */
export function chooseSparse(type: LfbType, value: Value, field: string, asked: boolean | undefined): boolean {
  const complete = isComplete(type, value);
  const sparse = asked ?? !complete;
  if (sparse && type.kind === "atomic") throw new RangeError(`${field} is atomic, so it cannot be SPARSEDATA`);
  if (!sparse && !complete) {
    const rule = "which needs every component and no union (RFC 5810 §7.1.8)";
    throw new RangeError(`${field} cannot be FULLDATA, ${rule}; sparse: true updates only what it names`);
  }
  return sparse;
}

/** `encodeValue`, for a value that errors call `field`. */
export function encodeField(
  type: LfbType,
  given: unknown,
  field: string,
  options: ValueOptions,
): FullData | SparseData {
  const value = checkValue(type, given, field);
  const sparse = chooseSparse(type, value, field, options.sparse);
  const { packed = false } = options;
  const data = forCaller(field, () =>
    valueWriter().start(LfbLimit.TlvValue, sparse, packed).value(type, value).finish(),
  );
  if (looksWrapped(type, data)) {
    throw new RangeError(`${field} cannot be FULLDATA, as its first index would be read as the header of a second one`);
  }
  return data;
}

/**
 * Packs a value as the FULLDATA or SPARSEDATA of a path that ends at its type.
 * @throws RangeError or TypeError, naming the field, if the value does not fit the type or one TLV.
 */
export function encodeValue(type: LfbType, value: ValueInput, options: ValueOptions = {}): FullData | SparseData {
  checkFlag(checkObject(options, "options").sparse, "sparse");
  checkFlag(options.packed, "packed");
  return encodeField(checkType(type), value, "value", options);
}

/** Reads a FULLDATA or SPARSEDATA. Data that does not fit the type is returned as bytes, with the reason. */
export function decodeValue(type: LfbType, data: FullData | SparseData): DecodedValue {
  checkType(type);
  const { kind } = checkObject(data, "data");
  if (data.kind === "fullData") checkBytes(data.value, "data.value");
  else if (data.kind === "sparseData") {
    for (const [at, ilv] of checkArray(data.ilvs, "data.ilvs").entries()) {
      checkInteger(ilv.id, `data.ilvs[${at}].id`, 0, LfbLimit.Id);
      checkBytes(ilv.value, `data.ilvs[${at}].value`);
    }
  } else throw new TypeError(`data.kind must be "fullData" or "sparseData", not ${show(kind)}`);
  const bytes = dataBytes(data);
  const warnings: string[] = [];
  try {
    return { value: readValue(type, bytes, kind === "sparseData", warnings), warnings };
  } catch (caught) {
    const { reason, resultCode } = asMisfit(caught);
    return { reason, resultCode, bytes };
  }
}
