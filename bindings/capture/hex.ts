// Hex text, one packet for each line.

import { CaptureError } from "./capture-error.js";
import type { Ledger } from "./ledger.js";
import type { LinkLayer } from "./link.js";
import { CaptureLimit } from "./numbers.js";
import { type Line, LineDecoder } from "./text.js";

export class HexText {
  private readonly lines = new LineDecoder(CaptureLimit.Line);

  constructor(
    private readonly ledger: Ledger,
    readonly link: LinkLayer,
  ) {}

  push(chunk: Uint8Array): void {
    for (const line of this.lines.push(chunk)) this.read(line);
  }

  end(): void {
    for (const line of this.lines.end()) this.read(line);
  }

  private read({ number, text }: Line): void {
    const digits = text.replace(/\s/g, "");
    if (digits === "") return;
    if (/[^0-9a-f]/i.test(digits) || digits.length % 2 !== 0) throw new CaptureError(`line ${number} is not hex`);
    const bytes = Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
    this.ledger.line = number;
    this.ledger.beginFrame(bytes.length, bytes.length);
    const protocol = bytes[0] >> 4 === 1 ? "forces" : "manet";
    this.ledger.add({ kind: "datagram", protocol, frame: this.ledger.frame, bytes });
  }
}
