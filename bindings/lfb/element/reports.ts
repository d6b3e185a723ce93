// What an element tells its host.

import type { Message } from "../../forces/index.js";
import type { Value } from "../schema/types.js";

/** A write that has taken effect and will not be rolled back. */
export interface Change {
  /**
   * `"set"` replaced what was at the path and `"merge"` updated only what `value` names. `"delete"` removed it, or
   * emptied the table, and `"reset"` gave the read-reset leaves there their first values. `"trigger"` is a write to a
   * trigger-only component, which stores nothing.
   */
  kind: "set" | "merge" | "delete" | "reset" | "trigger";
  /** The LFB class. */
  classId: number;
  /** The instance of that class. */
  instanceId: number;
  /** The path, with keys resolved to row indices. */
  ids: number[];
  /** The same by names. */
  path: string;
  /** What was written; undefined for a delete or a reset. */
  value: Value | undefined;
  /** The CE that did it; undefined if the host did. */
  sourceId: number | undefined;
}

/** Something that an element did not do as it was asked. */
export interface Notice {
  /**
   * - `"malformed"`: the bytes are no ForCES message.
   * - `"refused"`: it is not from a configured CE, not for this FE, or of a type that an FE does not take.
   * - `"failed"`: one of its operations failed.
   * - `"warning"`: it departed from the RFC and was read all the same, or a TLV of it was ignored.
   * - `"unhandled"`: it is a sound association or redirect message, which is the host's to act on.
   */
  kind: "malformed" | "refused" | "failed" | "warning" | "unhandled";
  /** A sentence that says where and why. */
  reason: string;
  /** The `ResultCode` for it; E_SUCCESS for a warning or an unhandled message. */
  resultCode: number;
  /** The message, unless it is malformed or the write was the host's own. */
  message: Message | undefined;
}
