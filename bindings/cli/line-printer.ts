// Prints one line for each message: as text for `--brief`, or as CSV.

import { explainError } from "../codec/errors.js";
import { timeText } from "../describe/frame-row.js";
import type { Inspected, InspectOptions } from "../describe/inspect.js";
import { type MessageLine, MessageLines } from "../describe/message-line.js";
import { escapeText } from "../lfb/errors.js";
import { csvLine } from "./csv.js";
import type { Printer } from "./printer.js";

const CSV_HEADING =
  "file,frame,time,source,destination,protocol,type,from,to,sequence,hop_count,hop_limit,interval,validity,octets,summary\n";

function csvText({ datagram }: Inspected, file: string | undefined, line: MessageLine): string {
  const { frame, time, source, destination, protocol } = datagram;
  const { type, from, to, sequence, hopCount, hopLimit, interval, validity, octets, summary } = line;
  const route = [file, frame, time && timeText(time), source, destination, protocol];
  return csvLine([...route, type, from, to, sequence, hopCount, hopLimit, interval, validity, octets, summary]);
}

function briefText({ datagram }: Inspected, file: string | undefined, line: MessageLine): string {
  const { frame, time, source, protocol, retransmission } = datagram;
  const { type, from, to, sequence, hopCount, summary } = line;
  const words = [
    file !== undefined && `${file}:`,
    `${frame}`.padStart(5),
    time && timeText(time),
    source,
    type,
    from && `from ${from}`,
    to && `to ${to}`,
    sequence !== undefined && `${protocol === "manet" ? "sequence" : "correlator"} ${sequence}`,
    hopCount && `hop count ${hopCount}`,
    retransmission && "(retransmission)",
  ];
  return `${escapeText(`${words.filter(Boolean).join(" ")}${summary && `: ${summary}`}`)}\n`;
}

export class LinePrinter implements Printer {
  private readonly lines: MessageLines;
  private readonly format: typeof csvText;
  private text: string;

  constructor(csv: boolean, options: InspectOptions) {
    this.lines = new MessageLines(options);
    this.format = csv ? csvText : briefText;
    this.text = csv ? CSV_HEADING : "";
  }

  get size(): number {
    return this.text.length;
  }

  print(item: Inspected, file: string | undefined, rows?: readonly number[]): void {
    const { firstMessage, endMessage, findings, datagram } = item;
    const add = (line: MessageLine): void => {
      this.text += this.format(item, file, line);
    };
    for (let at = 0; at < (rows?.length ?? endMessage - firstMessage); at++)
      add(this.lines.line(item, rows?.[at] ?? firstMessage + at));
    for (const { code, offset, length } of findings)
      add({ type: "malformed", octets: length, summary: `${explainError(code)}, at offset ${offset}` });
    if (firstMessage === endMessage && findings.length === 0)
      add({ type: "packet", octets: datagram.bytes.length, summary: "no messages" });
  }

  take(): Uint8Array[] {
    const taken = Buffer.from(this.text);
    this.text = "";
    return [taken];
  }
}
