// `routewire encode`: the JSON Lines of `decode --json` back to hex lines or a pcap.

import type { Command } from "commander";
import { type Line, LineDecoder } from "../capture/text/lines.js";
import { PcapWriter } from "../capture/write/writer.js";
import { openInput } from "./input.js";
import type { Io } from "./io.js";
import { readRecord } from "./json-record.js";
import { Notes, write } from "./output.js";
import { type SetStatus, Status } from "./status.js";

/** More than the longest packet can come to. */
const LONGEST_LINE = 16 << 20;

async function run(path: string, pcap: PcapWriter | undefined, io: Io, setStatus: SetStatus): Promise<void> {
  if (pcap && io.stdout.isTTY) throw new RangeError("--pcap writes binary data: send it to a file or a pipe");
  const notes = new Notes(io);
  const decoder = new LineDecoder(LONGEST_LINE);
  const input = await openInput(path, io);

  function encodeLine({ text, tooLong }: Line): Uint8Array {
    if (tooLong) throw new RangeError(`the line is longer than the limit of ${LONGEST_LINE} characters`);
    const datagram = readRecord(text.trim());
    if (pcap) return pcap.write(datagram);
    if (datagram.bytes.length === 0) throw new RangeError("an empty datagram has no hex line: use --pcap");
    return Buffer.from(`${Buffer.from(datagram.bytes).toString("hex")}\n`);
  }

  async function encodeLines(lines: Line[]): Promise<void> {
    const parts: Uint8Array[] = [];
    for (const line of lines) {
      try {
        if (line.tooLong || line.text.trim() !== "") parts.push(encodeLine(line));
      } catch (error) {
        const kind = error instanceof SyntaxError ? "not JSON: " : "";
        notes.add(`${input.name}: line ${line.number}: ${kind}${(error as Error).message}`);
        setStatus(Status.Malformed);
      }
    }
    await write(io.stdout, Buffer.concat(parts));
    await notes.flush();
  }

  if (pcap) await write(io.stdout, pcap.header());
  for await (const chunk of input.chunks) await encodeLines(decoder.push(chunk));
  await encodeLines(decoder.end());
}

export function addEncodeCommand(program: Command, io: Io, setStatus: SetStatus): void {
  program
    .command("encode")
    .description("turn the JSON Lines of `decode --json` back into hex lines, or into a pcap")
    .argument("[file]", "JSON Lines, or - for standard input", "-")
    .option("--pcap", "write a pcap in place of hex lines")
    .action((path: string, flags: { pcap?: boolean }) =>
      run(path, flags.pcap ? new PcapWriter() : undefined, io, setStatus),
    );
}
