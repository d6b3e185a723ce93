// `routewire report`: what whole captures show, as a summary, as one table or as JSON.

import { setFlagsFromString } from "node:v8";
import { type Command, Option } from "commander";
import type { CapturedDatagram } from "../capture/index.js";
import { toAscii } from "../common/octets.js";
import { overlap, parsePrefix } from "../describe/prefix.js";
import { escapeText } from "../lfb/errors.js";
import { findingText } from "../report/findings.js";
import { type FileEnd, Survey } from "../report/survey.js";
import type { Finding, Report } from "../report/types.js";
import { addCaptureFlags, CAPTURE_ARGUMENT, type CaptureFlags, Captures, type Consumer } from "./captures.js";
import { csvLine } from "./csv.js";
import type { Io } from "./io.js";
import { FLUSH_SIZE, write } from "./output.js";
import { FINDING, TABLES, type Table, tableOf } from "./report-tables.js";
import { summaryLines, tableLines } from "./report-text.js";
import { type SetStatus, Status } from "./status.js";

interface Flags extends CaptureFlags {
  json?: boolean;
  csv?: boolean;
  show?: keyof typeof TABLES | "findings";
  network?: string;
}

/** One way to print a report, in pieces of text. */
interface Format {
  /** Given if it prints every finding. `isFirst` is set for the first call, which comes even if there are none. */
  findings?: (findings: readonly Finding[], isFirst: boolean) => Iterable<string>;
  rest(report: Report): Iterable<string>;
}

/** Findings grow with the file, so this many at a time are put in the order of their frames and written. */
const MOST_HELD = 10_000;

function* ended(lines: Iterable<string>): Generator<string> {
  for (const line of lines) yield `${line}\n`;
}

function* csvLines({ headings, count, cells }: Table, withHeadings = true): Generator<string> {
  if (withHeadings) yield csvLine(headings);
  for (let row = 0; row < count; row++) yield csvLine(cells(row));
}

function findingLine(finding: Finding): string {
  const { file, frame, kind } = finding;
  return escapeText(`${file === undefined ? "" : `${file}: `}frame ${frame}: ${kind}: ${findingText(finding)}`);
}

/** One object, with each row of each list on its own line. */
function jsonFormat(): Format {
  const json = (value: unknown): string => toAscii(JSON.stringify(value));
  let separator = "\n";
  return {
    *findings(findings, isFirst) {
      if (isFirst) yield '{"findings":[';
      for (const finding of findings) {
        yield separator + json({ ...finding, text: findingText(finding) });
        separator = ",\n";
      }
    },
    *rest(report) {
      yield "]";
      for (const [name, value] of Object.entries(report)) {
        yield `,\n"${name}":${Array.isArray(value) ? "[" : json(value)}`;
        if (!Array.isArray(value)) continue;
        for (const [index, row] of value.entries()) yield (index > 0 ? ",\n" : "\n") + json(row);
        yield "]";
      }
      yield "}\n";
    },
  };
}

function formatFor({ json, csv, show, network }: Flags): Format {
  if (json) return jsonFormat();
  if (show === "findings") {
    return {
      findings: (findings, isFirst) =>
        csv ? csvLines(tableOf(findings, FINDING), isFirst) : ended(findings.map(findingLine)),
      rest: () => [],
    };
  }
  const name = show ?? (network !== undefined ? "networks" : csv ? "routers" : undefined);
  if (name === undefined) return { rest: (report) => ended(summaryLines(report)) };
  return { rest: (report) => (csv ? csvLines(TABLES[name](report)) : ended(tableLines(TABLES[name](report)))) };
}

class Reporter implements Consumer {
  readonly printsAsItReads = false;
  readonly survey: Survey;
  private held: Finding[] = [];
  private isFirst = true;
  private malformed = 0;

  constructor(
    { codec, scale }: Captures,
    private readonly format: Format,
    private readonly io: Io,
    setStatus: SetStatus,
  ) {
    const onFinding = (finding: Finding): void => {
      if (format.findings) this.held.push(finding);
      if (finding.kind !== "malformed") return;
      this.malformed++;
      setStatus(Status.Malformed);
    };
    this.survey = new Survey({ codec, scale, onFinding });
  }

  begin(name: string | undefined): void {
    this.survey.beginFile(name);
    this.malformed = 0;
  }

  async take(datagrams: readonly CapturedDatagram[]): Promise<void> {
    this.survey.add(datagrams);
    if (this.held.length >= MOST_HELD) await this.printFindings();
  }

  end(file: FileEnd): string[] {
    this.survey.endFile(file);
    return [`${this.malformed} malformed`];
  }

  async printFindings(): Promise<void> {
    const { held, isFirst } = this;
    const files = [...new Set(held.map(({ file }) => file))];
    held.sort((one, other) =>
      one.file === other.file ? one.frame - other.frame : files.indexOf(one.file) - files.indexOf(other.file),
    );
    this.held = [];
    this.isFirst = false;
    await this.print(this.format.findings?.(held, isFirst) ?? []);
  }

  async print(pieces: Iterable<string>): Promise<void> {
    let text = "";
    for (const piece of pieces) {
      text += piece;
      if (text.length < FLUSH_SIZE) continue;
      await write(this.io.stdout, text);
      text = "";
    }
    await write(this.io.stdout, text);
  }
}

async function run(paths: string[], flags: Flags, io: Io, setStatus: SetStatus): Promise<void> {
  // V8 would let the heap grow to four times what the survey keeps.
  setFlagsFromString("--heap-growing-percent=10");
  const wanted = flags.network === undefined ? undefined : parsePrefix(flags.network);
  const captures = new Captures(flags, io, setStatus);
  const format = formatFor(flags);
  const reporter = new Reporter(captures, format, io, setStatus);
  await captures.read(paths, reporter);
  if (captures.opened === 0) return;
  const report = reporter.survey.finish();
  if (wanted) report.networks = report.networks.filter(({ network }) => overlap(wanted, parsePrefix(network)));
  await reporter.printFindings();
  await reporter.print(format.rest(report));
  // The summary and the JSON have these in them.
  if (!flags.json && (flags.csv || flags.show || wanted)) {
    const caveats = flags.show === "findings" ? report.notes : [];
    for (const note of [...caveats, ...report.leftOut]) captures.notes.add(note);
  }
  if (wanted && report.networks.length === 0) captures.notes.add(`no router announces ${flags.network}`);
  await captures.flushNotes();
}

export function addReportCommand(program: Command, io: Io, setStatus: SetStatus): void {
  const command = program
    .command("report")
    .description("sum up captures: routers, links, networks, traffic, ForCES associations, and what went wrong")
    .argument("<file...>", CAPTURE_ARGUMENT)
    .addOption(new Option("--show <table>", "print one table whole").choices([...Object.keys(TABLES), "findings"]))
    .addOption(
      new Option(
        "--network <prefix>",
        "print the networks that hold this address or prefix, or lie within it",
      ).conflicts("show"),
    )
    .option("--csv", "print the table as CSV (default: the routers and their traffic)")
    .addOption(new Option("--json", "print everything as one JSON object").conflicts(["csv", "show"]));
  addCaptureFlags(command).action((paths: string[], flags: Flags) => run(paths, flags, io, setStatus));
}
