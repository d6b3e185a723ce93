// What `decode` and `report` share: their flags for captures, and the loop that reads each file a chunk at a time,
// with its progress, its problems and its closing summary.

import { type Command, InvalidArgumentError, Option } from "commander";
import {
  type CapturedDatagram,
  CaptureError,
  type CaptureStream,
  type CaptureSummary,
  readCaptureStream,
} from "../capture/index.js";
import { accountFor } from "../describe/summary.js";
import { count } from "../describe/words.js";
import { type Codec, type CodecOptions, createCodec } from "../index.js";
import type { TimeScale } from "../time/scale.js";
import { hexText } from "./arguments.js";
import { type Input, InputError, openInput, textInput } from "./input.js";
import type { Io } from "./io.js";
import { expecting } from "./mistaken.js";
import { Notes } from "./output.js";
import { addScaleFlags, readScale, type ScaleFlags } from "./scale-flags.js";
import { type SetStatus, Status } from "./status.js";

export interface CaptureFlags extends ScaleFlags {
  backend: CodecOptions["backend"];
  manetPort?: number[];
  forcesPort?: number[];
}

/** What a subcommand does with the datagrams. */
export interface Consumer {
  /** False if it writes only at the end. */
  readonly printsAsItReads: boolean;
  /** A file begins. `name` is given where there are several. */
  begin(name: string | undefined): void;
  /** Takes one chunk's datagrams, and writes what they come to. */
  take(datagrams: readonly CapturedDatagram[]): Promise<void>;
  /** The file is read. Returns the end of its summary, such as "2 malformed", and any further lines. */
  end(stream: CaptureStream): string[];
}

export const CAPTURE_ARGUMENT = "pcap, pcapng or hex text, gzipped or not; - for standard input; or a packet in hex";

/** Progress moves on once in this many octets of input, so a short file shows none. */
const PROGRESS_STEP = 2 << 20;

export class Captures {
  readonly notes: Notes;
  readonly codec: Codec;
  readonly scale: TimeScale;
  /** How many files could be read, in whole or in part. */
  opened = 0;
  private name = "";
  private progress = "";

  constructor(
    private readonly flags: CaptureFlags,
    private readonly io: Io,
    private readonly setStatus: SetStatus,
  ) {
    this.notes = new Notes(io);
    this.scale = readScale(flags);
    this.codec = createCodec({ backend: flags.backend, memoryBytes: 0 });
    const { backend, fallbackReason } = this.codec;
    if (fallbackReason) this.notes.add(`routewire: using the ${backend} kernel: ${fallbackReason}`);
  }

  /** Goes on to the next file after one that is unusable. */
  async read(paths: readonly string[], consumer: Consumer): Promise<void> {
    const hex = hexText(paths);
    for (const path of hex === undefined ? paths : [hex]) {
      try {
        const input = hex === undefined ? await openInput(path, this.io) : textInput("the hex argument", hex);
        this.name = input.name;
        consumer.begin(hex === undefined && paths.length > 1 ? input.name : undefined);
        await this.readFile(input, consumer);
      } catch (error) {
        if (!(error instanceof InputError || error instanceof CaptureError)) throw error;
        this.notes.add(error instanceof InputError ? error.message : `${this.name}: ${error.message}`);
        this.setStatus(Status.Unusable);
      }
      this.progress = "";
      await this.flushNotes();
    }
  }

  /** Adds a note about a frame of the file in hand. */
  note(place: { frame: number; line?: number }, text: string, status = Status.Malformed): void {
    const line = place.line === undefined ? "" : ` (line ${place.line})`;
    this.notes.add(`${this.name}: frame ${place.frame}${line}: ${text}`);
    this.setStatus(status);
  }

  flushNotes(): Promise<void> {
    return this.notes.flush(this.progress);
  }

  private async readFile(input: Input, consumer: Consumer): Promise<void> {
    const { stdout, stderr } = this.io;
    const ports = { manetPorts: this.flags.manetPort, forcesPorts: this.flags.forcesPort };
    const stream = readCaptureStream(expecting("capture", input), ports);
    let progressAt = PROGRESS_STEP;
    for await (const items of stream) {
      const datagrams = items.filter((item) => item.kind === "datagram");
      await consumer.take(datagrams);
      if (datagrams.length < items.length)
        for (const item of items) if (item.kind === "problem") this.note(item, item.reason);
      const { position, size } = input;
      // Where the output itself runs down the terminal, that is progress enough.
      if (stderr.isTTY && !(stdout.isTTY && consumer.printsAsItReads) && position >= progressAt) {
        progressAt = position + PROGRESS_STEP;
        const share = size > 0 ? `${Math.floor((100 * position) / size)}%` : `${position >> 20} MiB`;
        this.progress = `${stream.summary.frames} frames, ${share}`;
      }
      await this.flushNotes();
    }
    this.opened++;
    this.summarize(stream.summary, consumer.end(stream));
  }

  private summarize(summary: CaptureSummary, [outcome, ...more]: string[]): void {
    const { notes, name } = this;
    const { datagrams, retransmissions, problems, frames, classes } = summary;
    if (datagrams === 0 && problems === 0) {
      const hint = frames === 0 ? "it is empty" : "for other ports, see --manet-port and --forces-port";
      notes.add(`${name}: no MANET or ForCES traffic: ${hint}`);
    }
    if (frames > 0 && classes.unsupported === frames) this.setStatus(Status.Unusable);
    const repeats = retransmissions > 0 ? ` (${count(retransmissions, "retransmission")})` : "";
    const decoded = `${count(datagrams, "datagram")}${repeats} through the ${this.codec.backend} kernel`;
    notes.add(`${name}: ${accountFor(summary)}; ${decoded}, ${outcome}`);
    for (const line of more) notes.add(`${name}: ${line}`);
  }
}

export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 0xffff) throw new InvalidArgumentError("A port is a number up to 65535.");
  return Number(text);
}

export function addCaptureFlags(command: Command): Command {
  const addPort = (text: string, ports: number[] = []): number[] => [...ports, parsePort(text)];
  return addScaleFlags(
    command
      .addOption(new Option("--backend <name>", "the kernel").choices(["auto", "simd", "scalar", "js"]).default("auto"))
      .option("--manet-port <port>", "another UDP port that carries MANET; may be repeated", addPort)
      .option("--forces-port <port>", "another SCTP port that carries ForCES; may be repeated", addPort),
  );
}
