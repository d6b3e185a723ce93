import type { Inspected } from "../describe/inspect.js";
import type { RowKind, TreeSink } from "../describe/tree.js";
import { escapeText } from "../lfb/errors.js";
import { FLUSH_SIZE } from "./output.js";
import type { Printer } from "./printer.js";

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
  /** The earlier text of a very large tree. As octets, it takes a fraction of the memory of its strings. */
  private parts: Uint8Array[] = [];
  private file: string | undefined = undefined;
  private readonly indents: string[] = [];

  constructor(private readonly colour: boolean) {}

  get size(): number {
    return this.text.length + this.parts.length * FLUSH_SIZE;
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
    if (this.text.length < 2 * FLUSH_SIZE) return;
    this.parts.push(Buffer.from(this.text));
    this.text = "";
  }

  also(): void {
    // A terminal has no hex pane to light up.
  }

  take(): (string | Uint8Array)[] {
    const taken = [...this.parts, this.text];
    this.parts = [];
    this.text = "";
    return taken;
  }
}
