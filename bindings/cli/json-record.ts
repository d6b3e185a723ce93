// Reads one line of `decode --json` (docs/reference/command.md) back into the datagram that it came from.

import type { CaptureTime, Datagram } from "../capture/types.js";
import { checkArray, checkBytes, checkInteger, checkObject, show } from "../common/arguments.js";
import { encodeMessage as encodeForces, type MessageInit } from "../forces/index.js";
import { type Discarded, encodeMessage, encodePacket, type PacketInit } from "../manet/index.js";
import { revive } from "./json-fields.js";
import { FORMAT_VERSION } from "./json-printer.js";

interface StoredRecord extends Omit<Datagram, "time" | "bytes" | "protocol"> {
  version?: number;
  time?: unknown;
  protocol?: string;
  packet?: PacketInit & { discarded?: Discarded[] };
  message?: MessageInit;
  bytes?: Uint8Array;
}

/** More objects, arrays and commas than the fullest packet needs. */
const MOST_PARTS = 1 << 20;

/** Parsing takes far more memory than the text, so a flood of small parts is refused before that. */
function checkParts(line: string): void {
  if (line.length <= MOST_PARTS) return;
  const part = /[[{,]/g;
  for (let parts = 0; part.test(line); parts++) {
    if (parts === MOST_PARTS)
      throw new RangeError(`the line has more than the limit of ${MOST_PARTS} objects, arrays and commas`);
  }
}

function readTime(time: unknown): CaptureTime {
  const match =
    typeof time === "string" || typeof time === "number" ? /^(-?)(\d+)(?:\.(\d{1,9}))?$/.exec(`${time}`) : null;
  if (!match) throw new TypeError(`time must be seconds since 1970, such as "1700000000.25", not ${show(time)}`);
  const [seconds, nanoseconds] = [Number(match[2]), Number((match[3] ?? "").padEnd(9, "0"))];
  if (match[1] === "") return { seconds, nanoseconds };
  return nanoseconds === 0
    ? { seconds: -seconds, nanoseconds }
    : { seconds: -seconds - 1, nanoseconds: 1e9 - nanoseconds };
}

/** Unlike encodePacket, this puts malformed messages back where they were: a capture is a record, not traffic. */
function packetBytes(packet: NonNullable<StoredRecord["packet"]>): Uint8Array {
  const whole = encodePacket(packet);
  const discarded = checkArray(packet.discarded ?? [], "packet.discarded");
  if (discarded.length === 0) return whole;
  // Each message is preceded by the discarded ones with its index; those with a higher index come last.
  const messages = packet.messages ?? [];
  const before: Uint8Array[][] = [...messages, undefined].map(() => []);
  for (const [at, entry] of discarded.entries()) {
    const field = `packet.discarded[${at}]`;
    const index = checkInteger(checkObject(entry, field).index, `${field}.index`, 0, Number.MAX_SAFE_INTEGER);
    before[Math.min(index, messages.length)].push(checkBytes(entry.bytes, `${field}.bytes`));
  }
  const parts = before.flatMap((lost, index) =>
    index < messages.length ? [...lost, encodeMessage(messages[index] as Parameters<typeof encodeMessage>[0])] : lost,
  );
  return Buffer.concat([encodePacket({ ...packet, messages: [] }), ...parts]);
}

/** Throws SyntaxError, TypeError or RangeError, which names the field. */
export function readRecord(line: string): Datagram {
  checkParts(line);
  const parsed: StoredRecord = checkObject(JSON.parse(line), "the line");
  if (parsed.version !== undefined && parsed.version !== FORMAT_VERSION) {
    throw new RangeError(`version is ${show(parsed.version)}, but this routewire reads only ${FORMAT_VERSION}`);
  }
  const { packet, message, bytes, time, ...route } = revive(parsed) as StoredRecord;
  if ([packet, message, bytes].filter((part) => part !== undefined).length !== 1) {
    throw new TypeError('a line must have just one of "packet" (MANET), "message" (ForCES) and "bytes"');
  }
  const implied = bytes !== undefined ? undefined : packet !== undefined ? "manet" : "forces";
  const { protocol = implied } = route;
  if ((protocol !== "manet" && protocol !== "forces") || (implied !== undefined && protocol !== implied)) {
    throw new RangeError(
      `protocol must be ${implied ? `"${implied}" here` : '"manet" or "forces"'}, not ${show(protocol)}`,
    );
  }
  return {
    ...route,
    protocol,
    time: time === undefined ? undefined : readTime(time),
    bytes: bytes ?? (packet !== undefined ? packetBytes(packet) : encodeForces(message as MessageInit)),
  };
}
