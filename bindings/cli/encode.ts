// `routewire encode`: the records of `decode --json`, in any layout, back to hex lines or a pcap.

import type { Command } from "commander";
import { PcapWriter } from "../capture/write/writer.js";
import { openInput } from "./input.js";
import type { Io } from "./io.js";
import { readRecord } from "./json-record.js";
import { JsonSplitter, type JsonText } from "./json-splitter.js";
import { expecting } from "./mistaken.js";
import { Notes, write } from "./output.js";
import { type SetStatus, Status } from "./status.js";

async function run(path: string, pcap: PcapWriter | undefined, io: Io, setStatus: SetStatus): Promise<void> {
  if (pcap && io.stdout.isTTY) throw new RangeError("--pcap writes binary data: send it to a file or a pipe");
  const notes = new Notes(io);
  const splitter = new JsonSplitter();
  const input = await openInput(path, io);

  // Held back until the input is known to be no mistake.
  let header = pcap?.header();

  function encodeRecord({ text, fault }: JsonText): Uint8Array {
    if (fault !== undefined) throw new RangeError(fault);
    const datagram = readRecord(text);
    if (pcap) return pcap.write(datagram);
    if (datagram.bytes.length === 0) throw new RangeError("an empty datagram has no hex line: use --pcap");
    return Buffer.from(`${Buffer.from(datagram.bytes).toString("hex")}\n`);
  }

  async function encodeRecords(records: Iterable<JsonText>): Promise<void> {
    const parts: Uint8Array[] = header ? [header] : [];
    header = undefined;
    for (const record of records) {
      try {
        parts.push(encodeRecord(record));
      } catch (error) {
        const kind = error instanceof SyntaxError ? "not JSON: " : "";
        notes.add(`${input.name}: line ${record.line}: ${kind}${(error as Error).message}`);
        setStatus(Status.Malformed);
        if (notes.full) await notes.flush();
      }
    }
    await write(io.stdout, Buffer.concat(parts));
    await notes.flush();
  }

  for await (const chunk of expecting("json", input)) await encodeRecords(splitter.push(chunk));
  await encodeRecords(splitter.end());
}

export function addEncodeCommand(program: Command, io: Io, setStatus: SetStatus): void {
  program
    .command("encode")
    .description("turn the JSON Lines of `decode --json` back into hex lines, or into a pcap")
    .argument("[file]", "JSON Lines, indented JSON or a JSON array; - for standard input", "-")
    .option("--pcap", "write a pcap in place of hex lines")
    .action((path: string, flags: { pcap?: boolean }) =>
      run(path, flags.pcap ? new PcapWriter() : undefined, io, setStatus),
    );
}
