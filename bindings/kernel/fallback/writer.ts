// The twin of assembly/writer.ts.

import type { Kernel } from "../kernel.js";
import { type WriterFunctions, writerMemorySize } from "../writer.js";
import { writePackets } from "./manet/write/packets.js";
import { Views } from "./memory.js";

export function createFallbackWriter(): Kernel<WriterFunctions> {
  const buffer = new ArrayBuffer(writerMemorySize());
  return { backend: "js", buffer, run: { writePackets: writePackets.bind(undefined, new Views(buffer)) } };
}
