import { Fault } from "../../assembly/shared/faults.js";
import { Errors, Room } from "../../assembly/shared/layout.js";
import { show } from "../common/arguments.js";
import { messageRule } from "../kernel/rules/forces.js";
import { packetRule } from "../kernel/rules/manet.js";
import { olsrRule } from "../kernel/rules/olsr.js";
import { tableRule } from "../kernel/rules/table.js";
import { timeRule } from "../kernel/rules/time.js";
import type { Workspace } from "./workspace.js";

/** One row for each thing that was discarded. */
export interface ErrorTable {
  /** The number of rows. */
  readonly count: number;
  /** The packet's row within the chunk. */
  readonly packet: Uint32Array;
  /** A value of `ErrorCode`. */
  readonly code: Uint8Array;
  /** Where the fault is, from the packet's start. */
  readonly offset: Uint32Array;
  /** Where what was discarded begins, from the packet's start: 0 for the whole packet. */
  readonly start: Uint32Array;
  /** How many octets were discarded. */
  readonly length: Uint32Array;
}

/** A table as the codec holds it, to set its count. */
export type Filled<Table> = Table & { count: number };

export function errorTable(space: Workspace): Filled<ErrorTable> {
  return {
    count: 0,
    packet: space.column(Uint32Array, Errors.Packet, Room.Errors),
    code: space.column(Uint8Array, Errors.Code, Room.Errors),
    offset: space.column(Uint32Array, Errors.Offset, Room.Errors),
    start: space.column(Uint32Array, Errors.Start, Room.Errors),
    length: space.column(Uint32Array, Errors.Length, Room.Errors),
  };
}

/** The sentence that names the rule behind an error code, with its RFC section. */
export function explainError(code: number): string {
  const isTime = Number.isInteger(code) && code >= Fault.TimeLength && code <= Fault.TimeRepeated;
  const rule =
    typeof code !== "number"
      ? ""
      : isTime
        ? timeRule(code)
        : packetRule(code) || olsrRule(code) || messageRule(code) || tableRule(code);
  if (rule === "") throw new RangeError(`code must be a value of ErrorCode, not ${show(code)}`);
  return rule;
}
