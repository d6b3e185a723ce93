// What a tree says, as text for the filter to search.

import type { RowKind, TreeSink } from "./tree.js";

/** "problem" is for what the capture itself lacks, which has no tree. */
export type Verdict = "sound" | "warning" | "malformed" | "problem";

const joined = (lines: Iterable<string>): string => [...lines].join("\n").toLowerCase();

export class TreeText implements TreeSink {
  verdict: Verdict = "sound";
  /** The packet's own rows, then those of each message. A row that many addresses share is kept once. */
  private readonly parts = [new Set<string>()];

  add(depth: number, kind: RowKind, label: string, text: string): void {
    const { parts } = this;
    if (kind === "message") parts.push(new Set());
    parts[depth > 1 || kind === "message" ? parts.length - 1 : 0].add(text === "" ? label : `${label}: ${text}`);
    if (kind === "error") this.verdict = "malformed";
    else if (kind === "warning" && this.verdict === "sound") this.verdict = "warning";
  }

  also(): void {}

  /** In lower case, with one row on each line. */
  get text(): string {
    return this.parts.map(joined).join("\n");
  }

  /** The same in parts: the packet's own rows first, and then one for each message. */
  get texts(): string[] {
    return this.parts.map(joined);
  }
}
