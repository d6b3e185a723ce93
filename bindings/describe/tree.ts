// The labelled tree of a packet, as a stream of rows in reading order. The command prints each row as it comes, and
// the inspector nests them by depth. Whatever a packet says reaches a row as a number, as hex, or quoted and escaped.

import { explainError } from "../codec/errors.js";
import type { Finding } from "../kernel/verdict.js";

/** What a row is, for its colour. */
export type RowKind = "frame" | "message" | "group" | "address" | "field" | "warning" | "error";

export interface TreeSink {
  /** A row below the latest one of lesser depth. It stands for the octets from `start` up to `end` of the datagram. */
  add(depth: number, kind: RowKind, label: string, text: string, start: number, end: number): void;
  /** More octets that the latest row draws on, such as an address's Head. */
  also(start: number, end: number): void;
}

/** What the trees are written to: a sink whose latest row can grow, so that a printer need join no strings. */
export interface TreeWriter extends TreeSink {
  add(depth: number, kind: RowKind, label: string, text: string, start: number, end: number): this;
  /** Goes on with the latest row's text, which must have been begun. */
  append(text: string): this;
  /** The same with an unsigned 32-bit number, padded with zeros to `digits`. */
  appendNumber(value: number, digits?: number): this;
}

/** Hands each row to a sink once it is whole. */
export class RowJoiner implements TreeWriter {
  private row: Parameters<TreeSink["add"]> | undefined = undefined;
  private text = "";

  constructor(private readonly sink: TreeSink) {}

  add(...row: Parameters<TreeSink["add"]>): this {
    this.finish();
    this.row = row;
    return this;
  }

  append(text: string): this {
    this.text += text;
    return this;
  }

  appendNumber(value: number, digits = 1): this {
    return this.append(`${value}`.padStart(digits, "0"));
  }

  also(start: number, end: number): void {
    this.finish();
    this.sink.also(start, end);
  }

  finish(): void {
    if (this.row === undefined) return;
    const [depth, kind, label, text, start, end] = this.row;
    this.sink.add(depth, kind, label, text + this.text, start, end);
    this.row = undefined;
    this.text = "";
  }
}

/** The row for something that was discarded. It points at the fault, and draws on all that was lost. */
export function addFinding(sink: TreeSink, { code, offset, start, length }: Finding, what: string): void {
  const end = start + length;
  const text = `${explainError(code)}, at offset ${offset}`;
  sink.add(1, "error", `malformed ${what}`, text, Math.min(offset, end), Math.min(offset + 1, end));
  sink.also(start, end);
}

/** The first row whose `owner` is not below `row`. Owners rise through a table, as rows are in wire order. */
export function firstRow(owner: Uint32Array, rows: number, row: number): number {
  let low = 0;
  for (let high = rows; low < high; ) {
    const middle = (low + high) >> 1;
    if (owner[middle] < row) low = middle + 1;
    else high = middle;
  }
  return low;
}
