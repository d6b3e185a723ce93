import { Memory } from "../../assembly/shared/layout.js";
import { Writer } from "../../assembly/shared/writer-layout.js";

/** The function of a writer's kernel, whose memory is laid out in assembly/shared/writer-layout.ts. */
export interface WriterFunctions {
  /**
   * Writes the waiting messages, and returns the number of packets. `options` holds the Pack flags, and `timeOptions`
   * the Time flags. It returns -1 if a time has no code or an address fits no packet, which a host checks beforehand.
   */
  writePackets(
    messages: number,
    attributes: number,
    times: number,
    mtu: number,
    headerLength: number,
    sequence: number,
    options: number,
    c: number,
    timeOptions: number,
  ): number;
}

/** The size of a writer's linear memory, in whole pages. The system commits only what is touched. */
export function writerMemorySize(): number {
  return Math.ceil(Writer.End / Memory.Page) * Memory.Page;
}
