import type { Inspected } from "../describe/inspect.js";

/** Turns datagrams into output, and holds it until it is taken. */
export interface Printer {
  /** About how many octets are waiting. */
  readonly size: number;
  /** `file` is given where there are several. `rows` are the messages that a filter chose, if there is one. */
  print(item: Inspected, file: string | undefined, rows?: readonly number[]): void;
  /** The result holds until the next `print`. */
  take(): Uint8Array[];
}
