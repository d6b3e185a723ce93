// Puts together one value that an FE sent in parts: runs of rows, and the components of whatever was too large.

import { checkInteger, checkOptions } from "../../common/arguments.js";
import { type Message, OperationType, ResultCode } from "../../forces/index.js";
import { resultName } from "../../forces/names.js";
import { LfbLimit } from "../limits.js";
import { findClass, type Model } from "../schema/model.js";
import { followInput, type PathInput } from "../schema/paths.js";
import {
  type Component,
  getField,
  type LfbType,
  type StructType,
  type StructValue,
  setField,
  type TableValue,
  type Value,
} from "../schema/types.js";
import { type LfbRequest, REQUEST_FIELDS } from "./encode-request.js";
import { readPaths } from "./read-paths.js";

/** Adds `part` at `below` in `whole`, and makes whatever is missing on the way. */
export function graft(type: LfbType, whole: Value | undefined, below: readonly number[], part: Value): Value {
  const [id, ...rest] = below;
  if (id === undefined) {
    if (!(whole instanceof Map)) return part;
    for (const [index, row] of part as TableValue) whole.set(index, row);
    return whole;
  }
  if (type.kind === "array") {
    const table = (whole ?? new Map()) as TableValue;
    return table.set(id, graft(type.element, table.get(id), rest, part));
  }
  const struct = (whole ?? {}) as StructValue;
  const { name, type: inner } = (type as StructType).byId.get(id) as Component;
  setField(struct, name, graft(inner, getField(struct, name), rest, part));
  return struct;
}

/**
 * The whole value that a GET asked for, from all the messages of its response, however the FE cut it. `get` may be
 * the request itself. The result can be given to `encodeBulk`, to restore it.
 * @throws RangeError if the GET failed, or a part does not fit its type or is missing as `readPaths` finds.
 */
export function readBulk(
  model: Model,
  get: { lfbClass: number | string; instanceId?: number | undefined; path: PathInput },
  messages: Uint8Array | Message | readonly (Uint8Array | Message)[],
): Value {
  checkOptions<Partial<LfbRequest>>(get, REQUEST_FIELDS, "get");
  const lfbClass = findClass(model, get.lfbClass, "get.lfbClass");
  const instanceId = checkInteger(get.instanceId ?? 1, "get.instanceId", 0, LfbLimit.Id);
  const { ids, type } = followInput(lfbClass.type, get.path, "get.path");
  let whole: Value | undefined;
  for (const part of readPaths(model, messages)) {
    const isOurs =
      part.classId === lfbClass.id && part.instanceId === instanceId && part.operation === OperationType.GET_RESPONSE;
    if (!isOurs || ids.some((id, at) => part.ids[at] !== id)) continue;
    const { value, resultCode = ResultCode.E_SUCCESS, reason, path } = part;
    if (resultCode !== ResultCode.E_SUCCESS)
      throw new RangeError(`the GET of ${path} failed with ${resultName(resultCode) ?? resultCode}`);
    if (reason !== undefined) throw new RangeError(`the answer for ${path} cannot be read: ${reason}`);
    if (value !== undefined) whole = graft(type, whole, part.ids.slice(ids.length), value);
  }
  if (whole === undefined) throw new RangeError("messages hold no answer to this GET");
  return whole;
}
