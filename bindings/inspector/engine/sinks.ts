// Two readers of the tree that the command prints: one keeps it whole, and one boils it down to a line of the list.

import type { RowKind, TreeSink } from "../../describe/tree.js";
import { TreeText } from "../../describe/tree-text.js";
import { KINDS, type Tree } from "../protocol.js";

/** A longer text is cut, and says so. Its octets are all in the hex pane. */
const LONGEST_TEXT = 2048;
const MOST_NAMES = 3;

export class TreeBuilder implements TreeSink {
  private readonly depth: number[] = [];
  private readonly kind: number[] = [];
  private readonly words: string[] = [];
  private readonly cuts = [0];
  private readonly spans: number[] = [];
  private readonly firstSpan: number[] = [];

  add(depth: number, kind: RowKind, label: string, text: string, start: number, end: number): void {
    this.depth.push(depth);
    this.kind.push(KINDS.indexOf(kind));
    this.addWords(label);
    this.addWords(text);
    this.firstSpan.push(this.spans.length);
    this.spans.push(start, end);
  }

  also(start: number, end: number): void {
    if (start < end) this.spans.push(start, end);
  }

  private addWords(text: string): void {
    const more = text.length - LONGEST_TEXT;
    const kept = more > 0 ? `${text.slice(0, LONGEST_TEXT)}… (${more} more characters)` : text;
    this.cuts.push(this.cuts[this.words.length] + kept.length);
    this.words.push(kept);
  }

  finish(bytes: Uint8Array): Tree {
    this.firstSpan.push(this.spans.length);
    return {
      bytes,
      count: this.depth.length,
      depth: new Uint16Array(this.depth),
      kind: new Uint8Array(this.kind),
      words: this.words.join(""),
      cuts: new Uint32Array(this.cuts),
      spans: new Uint32Array(this.spans),
      firstSpan: new Uint32Array(this.firstSpan),
    };
  }
}

export class Digest extends TreeText {
  private readonly messages: string[] = [];
  private messageCount = 0;
  private fault = "";

  override add(depth: number, kind: RowKind, label: string, text: string): void {
    super.add(depth, kind, label, text);
    if (kind === "error") this.fault ||= text;
    else if (kind === "message" && this.messageCount++ < MOST_NAMES) this.messages.push(`${label} ${text}`);
  }

  /** The first fault, or the only message, or the first few such as "HELLO from 192.0.2.1 · TC from 192.0.2.2". */
  get summary(): string {
    if (this.fault) return this.fault;
    if (this.messageCount <= 1) return this.messages[0] ?? "no messages";
    const parts = this.messages.map((message) => message.split(",")[0]);
    if (this.messageCount > MOST_NAMES) parts.push(`${this.messageCount - MOST_NAMES} more`);
    return parts.join(" · ");
  }
}
