// The labelled tree of a packet, as a stream of rows in reading order. The command prints each row as it comes, and
// the inspector nests them by depth. Whatever a packet says reaches a row as a number, as hex, or quoted and escaped.

import { explainError } from "../codec/errors.js";
import { toHex } from "../kernel/octets.js";
import type { Finding } from "../kernel/verdict.js";

/** What a row is, for its colour. */
export type RowKind = "frame" | "message" | "group" | "address" | "field" | "warning" | "error";

export interface TreeSink {
  /** A row below the latest one of lesser depth. It stands for the octets from `start` up to `end` of the datagram. */
  add(depth: number, kind: RowKind, label: string, text: string, start: number, end: number): void;
  /** More octets that the latest row draws on, such as an address's Head. */
  also(start: number, end: number): void;
}

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${number} ${number === 1 ? noun : plural}`;
}

/** Octets in hex. Past `most` of them, the rest is only counted. */
export function octetsText(bytes: Uint8Array, start: number, end: number, most = Infinity): string {
  if (start === end) return "(empty)";
  if (end - start <= most) return `0x${toHex(bytes, start, end)}`;
  return `0x${toHex(bytes, start, start + most)}... (${end - start} octets)`;
}

export function hexNumber(value: number, digits: number): string {
  return `0x${value.toString(16).padStart(digits, "0")}`;
}

/** The row for something that was discarded. It points at the fault, and draws on all that was lost. */
export function addFinding(sink: TreeSink, { code, offset, start, length }: Finding, what: string): void {
  const end = start + length;
  const text = `${explainError(code)}, at offset ${offset}`;
  sink.add(1, "error", `malformed ${what}`, text, Math.min(offset, end), Math.min(offset + 1, end));
  sink.also(start, end);
}
