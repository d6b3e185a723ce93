// Prints the tree with one row on each line, indented by its depth. It writes octets as the pieces come, into a
// buffer that it reuses: joining them as strings first costs a tenth more time, most of it in the garbage collector.

import type { Inspected } from "../describe/inspect.js";
import type { RowKind, TreeWriter } from "../describe/tree.js";
import { escapeText } from "../lfb/errors.js";
import { Ascii, writeDigits } from "./ascii.js";
import { FLUSH_SIZE } from "./output.js";
import type { Printer } from "./printer.js";

const COLOURS: Readonly<Record<RowKind, string>> = {
  frame: "\x1b[1m",
  message: "\x1b[1;36m",
  group: "\x1b[35m",
  address: "\x1b[32m",
  field: "\x1b[34m",
  warning: "\x1b[33m",
  error: "\x1b[1;31m",
};
const PLAIN = "\x1b[0m";

/** Room that is always left, for the punctuation and the number between two checks. */
const SPARE = 32;

export class TreePrinter implements Printer, TreeWriter {
  private buffer: Buffer = Buffer.alloc(2 * FLUSH_SIZE);
  private at = 0;
  /** The buffers that one very large tree has filled. */
  private filled: Buffer[] = [];
  /** Those, once they have been taken. Reusing them keeps a run of such trees to the memory of one. */
  private readonly spare: Buffer[] = [];
  private file: string | undefined = undefined;

  constructor(private readonly colour: boolean) {}

  get size(): number {
    return this.at + this.filled.length * FLUSH_SIZE;
  }

  print(item: Inspected, file: string | undefined): void {
    if (file !== this.file) this.append(`==> ${escapeText(file as string)} <==\n`);
    this.file = file;
    item.write(this);
    this.buffer[this.at++] = Ascii.Newline;
  }

  add(depth: number, kind: RowKind, label: string, text: string): this {
    const buffer = this.reserve(2 * depth);
    let { at } = this;
    // A row may still grow until the next begins, so that is what ends its line.
    if (depth > 0) buffer[at++] = Ascii.Newline;
    for (const end = at + 2 * depth; at < end; at++) buffer[at] = Ascii.Space;
    this.at = at;
    if (this.colour) this.append(COLOURS[kind]).append(label).append(PLAIN);
    else this.append(label);
    if (text === "") return this;
    this.buffer[this.at++] = Ascii.Colon;
    this.buffer[this.at++] = Ascii.Space;
    return this.append(text);
  }

  append(text: string): this {
    const { length } = text;
    // UTF-8 takes at most three octets for each unit.
    const buffer = this.reserve(3 * length);
    const { at } = this;
    let bits = 0;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      buffer[at + index] = code;
      bits |= code;
    }
    this.at = at + (bits <= Ascii.Delete ? length : buffer.write(text, at));
    return this;
  }

  appendNumber(value: number, digits = 1): this {
    const buffer = this.reserve(0);
    this.at = writeDigits(buffer, this.at, value, digits);
    return this;
  }

  also(): void {
    // A terminal has no hex pane to light up.
  }

  take(): Uint8Array[] {
    const taken = [...this.filled, this.buffer.subarray(0, this.at)];
    for (const part of this.filled) this.spare.push(Buffer.from(part.buffer));
    this.filled = [];
    this.at = 0;
    return taken;
  }

  private reserve(length: number): Buffer {
    if (this.at + length + SPARE > this.buffer.length) {
      this.filled.push(this.buffer.subarray(0, this.at));
      const spare = this.spare.pop();
      this.buffer =
        spare && spare.length >= length + SPARE ? spare : Buffer.alloc(Math.max(2 * FLUSH_SIZE, length + SPARE));
      this.at = 0;
    }
    return this.buffer;
  }
}
