// Cuts a stream of JSON into its records, however they are laid out: one on each line, indented, or in arrays. It only
// follows brackets and strings. Each record is parsed alone, so memory stays flat and a bad one costs only itself.

import { type Line, LineDecoder } from "../capture/text/lines.js";
import { Ascii } from "./ascii.js";

export interface JsonText {
  /** Where it begins. */
  line: number;
  text: string;
  /** Why there is no text to parse. */
  fault?: string;
}

/** In characters, for a line and for a record without its indentation. It is more than the longest packet comes to. */
const LONGEST = 16 << 20;
/** How a record begins, and nothing inside one does. */
const RECORD_START = /^\{\s*"(version|frame|time|protocol|packet|message)"/;

interface OpenRecord extends JsonText {
  depth: number;
  indent: number;
  /** Whether a later line of it stands further in than its first. */
  isIndented: boolean;
  /** Its latest character. */
  last: string;
}

/** Where the string that opens at `at` closes, or the line's end. */
function stringEnd(text: string, at: number): number {
  for (at++; at < text.length && text.charCodeAt(at) !== Ascii.Quote; at++)
    if (text.charCodeAt(at) === Ascii.Backslash) at++;
  return at;
}

export class JsonSplitter {
  private readonly lines = new LineDecoder(LONGEST);
  private record: OpenRecord | undefined = undefined;
  /** The arrays that are open around the records, and the line of the outermost. */
  private arrays = 0;
  private arrayLine = 0;

  *push(chunk: Uint8Array): Generator<JsonText> {
    for (const line of this.lines.push(chunk)) yield* this.read(line);
  }

  *end(): Generator<JsonText> {
    for (const line of this.lines.end()) yield* this.read(line);
    if (this.record) yield this.close();
    else if (this.arrays > 0) yield { line: this.arrayLine, text: "", fault: "the input ends inside this array" };
  }

  private *read({ number, text: whole, tooLong }: Line): Generator<JsonText> {
    const text = whole.trim();
    const indent = whole.length - whole.trimStart().length;
    if (this.record && (tooLong || this.isCutShortBy(this.record, text, indent))) yield this.close();
    if (tooLong) {
      const advice = text.startsWith("[") ? "; jq -c '.[]' puts each record of an array on its own" : "";
      yield { line: number, text: "", fault: `the line is longer than the limit of ${LONGEST} characters${advice}` };
      return;
    }
    if (this.record) this.record.isIndented ||= indent > this.record.indent;
    for (let at = 0; at < text.length; ) {
      const char = text[at];
      if (this.record || char === "{") {
        this.record ??= { line: number, text: "", depth: 0, indent, isIndented: false, last: "" };
        at = this.extend(this.record, text, at);
        if (this.record.depth === 0) yield this.close();
      } else if (char === "[" || (char === "]" && this.arrays > 0)) {
        if (this.arrays === 0) this.arrayLine = number;
        this.arrays += char === "[" ? 1 : -1;
        at++;
      } else if (char === " " || char === "\t" || (char === "," && (at > 0 || this.arrays > 0))) at++;
      else {
        // This is no record, and parsing it says why. In an array, records may follow it.
        const stop = this.arrays > 0 ? text.slice(at).search(/,? ?\{|[,\]]$/) : -1;
        const end = stop > 0 ? at + stop : text.length;
        yield { line: number, text: text.slice(at, end) };
        at = end;
      }
    }
  }

  /** Whether a line begins the next record, although this one is not closed. */
  private isCutShortBy(record: OpenRecord, text: string, indent: number): boolean {
    if (!text.startsWith("{") || indent > record.indent) return false;
    return record.isIndented || RECORD_START.test(text) || !"[,:".includes(record.last);
  }

  /** Adds the text from `start` to the record, as far as that goes, and returns where it stopped. */
  private extend(record: OpenRecord, text: string, start: number): number {
    let at = start;
    do {
      const code = text.charCodeAt(at);
      if (code === Ascii.Quote) at = stringEnd(text, at);
      else if (code === Ascii.OpenObject || code === Ascii.OpenArray) record.depth++;
      else if (code === Ascii.CloseObject || code === Ascii.CloseArray) record.depth--;
    } while (++at < text.length && record.depth > 0);
    record.last = text[Math.min(at, text.length) - 1];
    if (record.text.length + at - start > LONGEST)
      record.fault = `the record is longer than the limit of ${LONGEST} characters`;
    else record.text += `${text.slice(start, at)}${record.depth > 0 ? "\n" : ""}`;
    return at;
  }

  private close(): JsonText {
    const record = this.record as OpenRecord;
    this.record = undefined;
    return record;
  }
}
