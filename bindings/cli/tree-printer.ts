import type { Inspected } from "../describe/inspect.js";
import type { RowKind, TreeSink } from "../describe/tree.js";
import { escapeText } from "../lfb/errors.js";
import { FLUSH_SIZE } from "./output.js";
import type { Printer } from "./printer.js";

const TEXT_SIZE = 8192;

/** SGR parameters for a row's label. */
const COLOURS: Readonly<Record<RowKind, string>> = {
  frame: "1",
  message: "1;36",
  group: "35",
  address: "32",
  field: "34",
  warning: "33",
  error: "1;31",
};

/** Prints the tree with one row on each line, indented by its depth. */
export class TreePrinter implements Printer, TreeSink {
  private text = "";
  /** Text moves here every few rows, so that its strings die young and the same pages are written each time. */
  private buffer = Buffer.alloc(2 * FLUSH_SIZE);
  private used = 0;
  /** The buffers that one very large tree has filled. */
  private filled: Uint8Array[] = [];
  private file: string | undefined = undefined;
  private readonly indents: string[] = [];

  constructor(private readonly colour: boolean) {}

  get size(): number {
    return this.used + this.filled.length * FLUSH_SIZE;
  }

  print(item: Inspected, file: string | undefined): void {
    if (file !== this.file) this.text += `==> ${escapeText(file as string)} <==\n`;
    this.file = file;
    item.describe(this);
  }

  add(depth: number, kind: RowKind, label: string, text: string): void {
    this.indents[depth] ??= "  ".repeat(depth);
    const shown = this.colour ? `\x1b[${COLOURS[kind]}m${label}\x1b[0m` : label;
    this.text += text === "" ? `${this.indents[depth]}${shown}\n` : `${this.indents[depth]}${shown}: ${text}\n`;
    if (this.text.length >= TEXT_SIZE) this.moveText();
  }

  also(): void {
    // A terminal has no hex pane to light up.
  }

  take(): Uint8Array[] {
    this.moveText();
    const taken = [...this.filled, this.buffer.subarray(0, this.used)];
    this.filled = [];
    this.used = 0;
    return taken;
  }

  private moveText(): void {
    // UTF-8 takes at most three octets for each unit.
    const most = 3 * this.text.length;
    if (this.used + most > this.buffer.length) {
      this.filled.push(this.buffer.subarray(0, this.used));
      this.buffer = Buffer.alloc(Math.max(2 * FLUSH_SIZE, most));
      this.used = 0;
    }
    this.used += this.buffer.write(this.text, this.used);
    this.text = "";
  }
}
