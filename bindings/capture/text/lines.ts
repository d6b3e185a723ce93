// Turns text that arrives in chunks into numbered lines, in the encodings and with the line endings that editors
// save. The first two octets tell the encoding: a byte-order mark, or the zero half of a first ASCII character.

/** One line, without its ending. */
export interface Line {
  /** From 1. */
  number: number;
  /** Octets that the encoding does not allow become U+FFFD. A line that is too long is cut to the limit. */
  text: string;
  tooLong: boolean;
}

/** Decoded at a time, so that no chunk is too large for a string. */
const STEP = 1048576;

function encodingOf(first: number, second: number): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

export class LineDecoder {
  private decoder: TextDecoder | undefined;
  private readonly head: number[] = [];
  private partial = "";
  private tooLong = false;
  private afterCarriageReturn = false;
  private number = 0;

  /** `maxLength` counts UTF-16 code units, and bounds the memory held. */
  constructor(private readonly maxLength: number) {}

  /** The start of the line that has not ended yet. */
  get unfinished(): string {
    return this.partial;
  }

  get isUtf16(): boolean {
    return encodingOf(this.head[0], this.head[1]) !== "utf-8";
  }

  /** Returns the lines that this chunk ends, blank ones included. */
  push(chunk: Uint8Array): Line[] {
    const lines: Line[] = [];
    let at = 0;
    if (this.decoder === undefined) {
      while (this.head.length < 2 && at < chunk.length) this.head.push(chunk[at++]);
      if (this.head.length < 2) return lines;
      this.decoder = new TextDecoder(encodingOf(this.head[0], this.head[1]));
      this.split(this.decoder.decode(Uint8Array.from(this.head), { stream: true }), lines);
    }
    for (; at < chunk.length; at += STEP) {
      // A copy, because browsers do not decode shared memory.
      this.split(this.decoder.decode(new Uint8Array(chunk.subarray(at, at + STEP)), { stream: true }), lines);
    }
    return lines;
  }

  /** Returns the last line, if it had no ending. */
  end(): Line[] {
    const lines: Line[] = [];
    this.split(this.decoder?.decode() ?? new TextDecoder().decode(Uint8Array.from(this.head)), lines);
    if (this.partial !== "") lines.push(this.finishLine());
    return lines;
  }

  private split(text: string, lines: Line[]): void {
    if (text === "") return;
    const ending = /\r\n?|\n/g;
    let start = this.afterCarriageReturn && text[0] === "\n" ? 1 : 0;
    ending.lastIndex = start;
    for (let match = ending.exec(text); match !== null; match = ending.exec(text)) {
      this.append(text.slice(start, match.index));
      lines.push(this.finishLine());
      start = ending.lastIndex;
    }
    this.append(text.slice(start));
    this.afterCarriageReturn = text.endsWith("\r");
  }

  private append(text: string): void {
    const room = this.maxLength - this.partial.length;
    this.tooLong ||= text.length > room;
    this.partial += text.slice(0, room);
  }

  private finishLine(): Line {
    // Files joined with cat have a byte-order mark wherever one of them began.
    const text = this.partial.charCodeAt(0) === 0xfeff ? this.partial.slice(1) : this.partial;
    const line = { number: ++this.number, text, tooLong: this.tooLong };
    this.partial = "";
    this.tooLong = false;
    return line;
  }
}
