// `routewire decode`: captures and hex text to a tree or to JSON Lines, a chunk of input at a time.

import { type Command, InvalidArgumentError, Option } from "commander";
import {
  CaptureError,
  type CaptureItem,
  type CaptureOptions,
  type CaptureSummary,
  readCaptureStream,
} from "../capture/index.js";
import { type Inspected, type InspectOptions, inspect } from "../describe/inspect.js";
import { loadLibraries } from "../describe/libraries.js";
import { accountFor } from "../describe/summary.js";
import { count } from "../describe/tree.js";
import { type CodecOptions, createCodec, explainError } from "../index.js";
import type { Model } from "../lfb/schema/model.js";
import type { VerifyOptions } from "../sign/index.js";
import { type Input, InputError, openInput } from "./input.js";
import type { Io } from "./io.js";
import { JsonPrinter } from "./json-printer.js";
import { libraryChoices, readLibraries } from "./libraries.js";
import { FLUSH_SIZE, Notes, write } from "./output.js";
import type { Printer } from "./printer.js";
import { addScaleFlags, readScale, type ScaleFlags } from "./scale-flags.js";
import { addKeyFlags, type KeyFlags, readKeyFlags, SignatureCheck } from "./signatures.js";
import { type SetStatus, Status } from "./status.js";
import { TreePrinter } from "./tree-printer.js";

interface Flags extends ScaleFlags, KeyFlags {
  json?: boolean;
  backend: CodecOptions["backend"];
  lfb?: string[];
  manetPort?: number[];
  forcesPort?: number[];
}

/** What all the files of one call share. */
interface Job {
  io: Io;
  notes: Notes;
  printer: Printer;
  inspecting: InspectOptions;
  capture: CaptureOptions;
  keying: VerifyOptions | undefined;
  namesFiles: boolean;
  setStatus: SetStatus;
}

/** Progress moves on once in this many octets of input, so a short file shows none. */
const PROGRESS_STEP = 2 << 20;

class FileDecoder {
  private malformed = 0;
  private progress = "";
  private progressAt = PROGRESS_STEP;
  private readonly signatures: SignatureCheck | undefined;

  constructor(
    private readonly job: Job,
    private readonly input: Input,
  ) {
    this.signatures = job.keying && new SignatureCheck(job.keying);
  }

  async run(): Promise<void> {
    const stream = readCaptureStream(this.input.chunks, this.job.capture);
    for await (const items of stream) {
      await this.print(items);
      this.moveProgress(stream.summary.frames);
      await this.flush();
    }
    this.progress = "";
    this.summarize(stream.summary);
    await this.flush();
  }

  private report(place: { frame: number; line?: number }, text: string, status = Status.Malformed): void {
    const line = place.line === undefined ? "" : ` (line ${place.line})`;
    this.job.notes.add(`${this.input.name}: frame ${place.frame}${line}: ${text}`);
    this.job.setStatus(status);
  }

  /** One packet may have a hundred thousand, so their lines are not all held. */
  private async reportFaults(datagram: CaptureItem, faults: Inspected["timeErrors"], status: Status): Promise<void> {
    const kind = status === Status.Fine ? "warning: " : "";
    for (const { code, offset } of faults) {
      this.report(datagram, `offset ${offset}: ${kind}${explainError(code)}`, status);
      if (this.job.notes.full) await this.flush();
    }
  }

  private async reportRefusals(datagram: CaptureItem, lines: Iterable<string>): Promise<void> {
    for (const line of lines) {
      this.report(datagram, line);
      if (this.job.notes.full) await this.flush();
    }
  }

  private async print(items: readonly CaptureItem[]): Promise<void> {
    const { printer, inspecting, namesFiles } = this.job;
    for (const item of inspect(
      items.filter((each) => each.kind === "datagram"),
      inspecting,
    )) {
      printer.print(item, namesFiles ? this.input.name : undefined);
      if (item.findings.length > 0) await this.reportFaults(item.datagram, item.findings, Status.Malformed);
      if (item.timeErrors.length > 0) await this.reportFaults(item.datagram, item.timeErrors, Status.Fine);
      if (this.signatures) await this.reportRefusals(item.datagram, this.signatures.check(item.datagram));
      this.malformed += item.findings.length;
      if (printer.size >= FLUSH_SIZE) await this.flush();
    }
    for (const item of items) if (item.kind === "problem") this.report(item, item.reason);
  }

  private async flush(): Promise<void> {
    for (const part of this.job.printer.take()) await write(this.job.io.stdout, part);
    await this.job.notes.flush(this.progress);
  }

  /** Where the tree itself runs down the terminal, that is progress enough. */
  private moveProgress(frames: number): void {
    const { stdout, stderr } = this.job.io;
    const { position, size } = this.input;
    if (!stderr.isTTY || stdout.isTTY || position < this.progressAt) return;
    this.progressAt = position + PROGRESS_STEP;
    this.progress = `${frames} frames, ${size > 0 ? `${Math.floor((100 * position) / size)}%` : `${position >> 20} MiB`}`;
  }

  private summarize(summary: CaptureSummary): void {
    const { notes, inspecting, setStatus } = this.job;
    const { datagrams, retransmissions, problems, frames, classes } = summary;
    if (datagrams === 0 && problems === 0) {
      const hint = frames === 0 ? "it is empty" : "for other ports, see --manet-port and --forces-port";
      notes.add(`${this.input.name}: no MANET or ForCES traffic: ${hint}`);
    }
    if (frames > 0 && classes.unsupported === frames) setStatus(Status.Unusable);
    const repeats = retransmissions > 0 ? ` (${count(retransmissions, "retransmission")})` : "";
    const decoded = `${count(datagrams, "datagram")}${repeats} through the ${inspecting.codec.backend} kernel`;
    notes.add(`${this.input.name}: ${accountFor(summary)}; ${decoded}, ${this.malformed} malformed`);
    if (this.signatures) notes.add(`${this.input.name}: ${this.signatures.summary}`);
  }
}

/** The built-in classes take time to resolve, so without --lfb that waits until there is ForCES to show. */
async function lazyModel(paths: readonly string[], io: Io, notes: Notes): Promise<() => Model> {
  let loaded = paths.length > 0 ? await readLibraries(paths, io, notes) : undefined;
  return () => {
    loaded ??= loadLibraries([]);
    return loaded.model;
  };
}

async function run(paths: string[], flags: Flags, io: Io, setStatus: SetStatus): Promise<void> {
  const notes = new Notes(io);
  const codec = createCodec({ backend: flags.backend, memoryBytes: 0 });
  if (codec.fallbackReason) notes.add(`routewire: using the ${codec.backend} kernel: ${codec.fallbackReason}`);
  const colour = Boolean(io.stdout.isTTY) && !io.env.NO_COLOR && io.env.TERM !== "dumb";
  const job: Job = {
    io,
    notes,
    printer: flags.json ? new JsonPrinter() : new TreePrinter(colour),
    inspecting: { codec, scale: readScale(flags), model: await lazyModel(flags.lfb ?? [], io, notes) },
    capture: { manetPorts: flags.manetPort, forcesPorts: flags.forcesPort },
    keying: await readKeyFlags(flags, io),
    namesFiles: paths.length > 1,
    setStatus,
  };
  for (const path of paths) {
    let name = path;
    try {
      const input = await openInput(path, io);
      name = input.name;
      await new FileDecoder(job, input).run();
    } catch (error) {
      if (!(error instanceof InputError || error instanceof CaptureError)) throw error;
      notes.add(error instanceof InputError ? error.message : `${name}: ${error.message}`);
      await notes.flush();
      setStatus(Status.Unusable);
    }
  }
}

function addPort(text: string, ports: number[] = []): number[] {
  if (!/^\d+$/.test(text) || Number(text) > 0xffff) throw new InvalidArgumentError("A port is a number up to 65535.");
  return [...ports, Number(text)];
}

export function addDecodeCommand(program: Command, io: Io, setStatus: SetStatus): void {
  const command = program
    .command("decode")
    .description("show the MANET packets and ForCES messages of captures or hex text")
    .argument("<file...>", "pcap, pcapng or hex text, gzipped or not; - for standard input")
    .option("--json", "write one JSON line for each packet or message, which `encode` takes back")
    .addOption(new Option("--backend <name>", "the kernel").choices(["auto", "simd", "scalar", "js"]).default("auto"))
    .option(
      "--lfb <file>",
      `an LFB library that names ForCES data: ${libraryChoices()}; may be repeated`,
      (file: string, files: string[] = []) => [...files, file],
    )
    .option("--manet-port <port>", "another UDP port that carries MANET; may be repeated", addPort)
    .option("--forces-port <port>", "another SCTP port that carries ForCES; may be repeated", addPort);
  addKeyFlags(addScaleFlags(command)).action((paths: string[], flags: Flags) => run(paths, flags, io, setStatus));
}
