// Writes the JSON Lines of `decode --json`, the one format that users store. docs/reference/command.md defines it, and
// json-record.ts reads it. A change that an older reader would misread needs a new FORMAT_VERSION and a migration.

import type { CaptureTime } from "../capture/types.js";
import { explainError } from "../codec/errors.js";
import type { Inspected } from "../describe/inspect.js";
import { buildMessage } from "../forces/decode.js";
import { buildPacket } from "../manet/decode.js";
import { JsonWriter } from "./json-writer.js";
import type { Printer } from "./printer.js";

export const FORMAT_VERSION = 1;

/** Seconds since 1970 as text, since a JSON number would lose the nanoseconds. */
function timeText({ seconds, nanoseconds }: CaptureTime): string {
  const before = seconds < 0 && nanoseconds > 0;
  return `${before ? `-${-seconds - 1}` : seconds}.${`${before ? 2e9 - nanoseconds : 1e9 + nanoseconds}`.slice(1)}`;
}

export class JsonPrinter implements Printer {
  private readonly writer = new JsonWriter();

  get size(): number {
    return this.writer.size;
  }

  print({ datagram, findings }: Inspected, file: string | undefined): void {
    const { protocol, bytes, time } = datagram;
    const fatal = findings.length > 0 && findings[0].start === 0 ? findings[0] : undefined;
    this.writer.line({
      version: FORMAT_VERSION,
      file,
      frame: datagram.frame,
      line: datagram.line,
      time: time && timeText(time),
      transport: datagram.transport,
      source: datagram.source,
      sourcePort: datagram.sourcePort,
      destination: datagram.destination,
      destinationPort: datagram.destinationPort,
      retransmission: datagram.retransmission,
      protocol,
      packet: !fatal && protocol === "manet" ? buildPacket(bytes, findings) : undefined,
      message: !fatal && protocol === "forces" ? buildMessage(bytes) : undefined,
      error: fatal && { code: fatal.code, offset: fatal.offset, reason: explainError(fatal.code) },
      bytes: fatal && bytes,
    });
  }

  take(): Uint8Array[] {
    return [this.writer.take()];
  }
}
