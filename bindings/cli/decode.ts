// `routewire decode`: captures and hex text to a tree, to lines or to JSON Lines, a chunk of input at a time.

import { type Command, Option } from "commander";
import type { CapturedDatagram } from "../capture/index.js";
import { Filter } from "../describe/filter.js";
import { type Inspected, type InspectOptions, inspect } from "../describe/inspect.js";
import { loadLibraries } from "../describe/libraries.js";
import { explainError } from "../index.js";
import type { Model } from "../lfb/schema/model.js";
import type { VerifyOptions } from "../sign/index.js";
import { addCaptureFlags, CAPTURE_ARGUMENT, type CaptureFlags, Captures, type Consumer } from "./captures.js";
import type { Io } from "./io.js";
import { JsonPrinter } from "./json-printer.js";
import { libraryChoices, readLibraries } from "./libraries.js";
import { LinePrinter } from "./line-printer.js";
import { FLUSH_SIZE, type Notes, write } from "./output.js";
import type { Printer } from "./printer.js";
import { addKeyFlags, type KeyFlags, readKeyFlags, SignatureCheck } from "./signatures.js";
import { type SetStatus, Status } from "./status.js";
import { TreePrinter } from "./tree-printer.js";

interface Flags extends CaptureFlags, KeyFlags {
  json?: boolean;
  brief?: boolean;
  csv?: boolean;
  filter?: string[];
  lfb?: string[];
}

class Decoder implements Consumer {
  readonly printsAsItReads = true;
  private file: string | undefined = undefined;
  private malformed = 0;
  private kept = 0;
  private signatures: SignatureCheck | undefined = undefined;

  constructor(
    private readonly captures: Captures,
    private readonly io: Io,
    private readonly printer: Printer,
    private readonly inspecting: InspectOptions,
    private readonly filter: Filter | undefined,
    private readonly keying: VerifyOptions | undefined,
  ) {}

  begin(name: string | undefined): void {
    this.file = name;
    this.malformed = 0;
    this.kept = 0;
    this.signatures = this.keying && new SignatureCheck(this.keying);
  }

  async take(datagrams: readonly CapturedDatagram[]): Promise<void> {
    const { printer, filter } = this;
    // Signatures are checked in every packet, kept or not.
    for (const item of inspect(datagrams, this.inspecting, this.signatures ? undefined : filter?.sieve)) {
      const rows = filter?.select(item);
      if (filter === undefined || rows !== undefined) {
        this.kept++;
        printer.print(item, this.file, rows);
        if (printer.size >= FLUSH_SIZE) await this.flush();
      }
      if (item.findings.length > 0) await this.noteFaults(item.datagram, item.findings, Status.Malformed);
      if (item.timeErrors.length > 0) await this.noteFaults(item.datagram, item.timeErrors, Status.Fine);
      if (this.signatures) await this.noteRefusals(item.datagram, this.signatures);
      this.malformed += item.findings.length;
    }
    if (printer.size > 0) await this.flush();
  }

  end(): string[] {
    const counts = `${this.malformed} malformed${this.filter ? `, ${this.kept} kept by the filter` : ""}`;
    return this.signatures ? [counts, this.signatures.summary] : [counts];
  }

  /** One packet may have a hundred thousand, so their lines are not all held. */
  private async noteFaults(datagram: CapturedDatagram, faults: Inspected["timeErrors"], status: Status): Promise<void> {
    const kind = status === Status.Fine ? "warning: " : "";
    for (const { code, offset } of faults) {
      this.captures.note(datagram, `offset ${offset}: ${kind}${explainError(code)}`, status);
      if (this.captures.notes.full) await this.flush();
    }
  }

  private async noteRefusals(datagram: CapturedDatagram, signatures: SignatureCheck): Promise<void> {
    for (const line of signatures.check(datagram)) {
      this.captures.note(datagram, line);
      if (this.captures.notes.full) await this.flush();
    }
  }

  private async flush(): Promise<void> {
    for (const part of this.printer.take()) await write(this.io.stdout, part);
    await this.captures.flushNotes();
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

function printerFor({ json, brief, csv = false }: Flags, io: Io, inspecting: InspectOptions): Printer {
  if (json) return new JsonPrinter();
  if (brief || csv) return new LinePrinter(csv, inspecting);
  return new TreePrinter(Boolean(io.stdout.isTTY) && !io.env.NO_COLOR && io.env.TERM !== "dumb");
}

async function run(paths: string[], flags: Flags, io: Io, setStatus: SetStatus): Promise<void> {
  const captures = new Captures(flags, io, setStatus);
  const { codec, scale, notes } = captures;
  const inspecting = { codec, scale, model: await lazyModel(flags.lfb ?? [], io, notes) };
  const filter = flags.filter && new Filter(flags.filter.join(" "), inspecting.model);
  const printer = printerFor(flags, io, inspecting);
  await captures.read(paths, new Decoder(captures, io, printer, inspecting, filter, await readKeyFlags(flags, io)));
}

export function addDecodeCommand(program: Command, io: Io, setStatus: SetStatus): void {
  const repeated = (value: string, values: string[] = []): string[] => [...values, value];
  const command = program
    .command("decode")
    .description("show the MANET packets and ForCES messages of captures or hex text")
    .argument("<file...>", CAPTURE_ARGUMENT)
    .option(
      "--filter <terms>",
      "keep a packet if one of its messages meets all the terms: text to find, or from: type: address: to: id: class: " +
        "result: correlator: source: destination: frame: is:, each turned round by a leading minus",
      repeated,
    )
    .addOption(new Option("--brief", "write one line for each message").conflicts(["json", "csv"]))
    .addOption(new Option("--csv", "write one row of CSV for each message").conflicts("json"))
    .option("--json", "write one JSON line for each packet or message, which `encode` takes back")
    .option("--lfb <file>", `an LFB library that names ForCES data: ${libraryChoices()}; may be repeated`, repeated);
  addKeyFlags(addCaptureFlags(command)).action((paths: string[], flags: Flags) => run(paths, flags, io, setStatus));
}
