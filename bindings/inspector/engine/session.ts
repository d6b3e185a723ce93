// The open capture. Loading describes each datagram once, to get its line of the list and its text for the filter,
// and keeps only those and its octets. A tree is built again when it is asked for.

import { type CapturedDatagram, type CaptureItem, type CaptureTime, readCaptureStream } from "../../capture/index.js";
import { Filter, type Searchable } from "../../describe/filter.js";
import { formatEndpoint } from "../../describe/frame-row.js";
import { describe, type InspectOptions, inspect } from "../../describe/inspect.js";
import { loadLibraries } from "../../describe/libraries.js";
import { accountFor } from "../../describe/summary.js";
import type { TreeSink } from "../../describe/tree.js";
import type { Codec } from "../../index.js";
import { LfbLimit } from "../../lfb/limits.js";
import type { Model } from "../../lfb/schema/model.js";
import type { FileEnd } from "../../report/survey.js";
import type { Entry, Opened, Overview, Progress, Settings, Tree } from "../protocol.js";
import { overviewOf } from "./overview.js";
import { pause } from "./pause.js";
import { Digest, TreeBuilder } from "./sinks.js";

/** Past either of these, the rest of a file is left unread. The second counts octets and the filter's text. */
const MOST_ENTRIES = 250_000;
const MOST_KEPT = 512 * 2 ** 20;
/** The file is read in pieces this small so that progress is even, and other requests do not wait long. */
const PIECE = 32_768;
const REPORT_EVERY_MS = 50;

async function* piecesOf(file: Blob, advance: (octets: number) => void): AsyncGenerator<Uint8Array> {
  const block = 32 * PIECE;
  for (let start = 0; start < file.size; start += block) {
    const bytes = new Uint8Array(await file.slice(start, start + block).arrayBuffer());
    for (let at = 0; at < bytes.length; at += PIECE) {
      advance(Math.min(start + at + PIECE, file.size));
      yield bytes.subarray(at, at + PIECE);
    }
  }
}

export class Session {
  items: CaptureItem[] = [];
  private index: Searchable[] = [];
  /** How many entries the page has been sent. A filter may name no later one. */
  private reported = 0;
  private kept = 0;
  private origin: CaptureTime | undefined;
  /** Known once the whole file is read. */
  private end: FileEnd | undefined;
  private model: Model | undefined;
  private readonly options: InspectOptions;

  constructor(codec: Codec) {
    this.options = { codec, model: () => (this.model ??= loadLibraries([]).model) };
  }

  async useLibraries(files: readonly File[]): Promise<string[]> {
    const huge = files.find(({ size }) => size > LfbLimit.Document);
    if (huge) throw new RangeError(`${huge.name}: a library may have ${LfbLimit.Document} octets at most`);
    const read = async (file: File) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) });
    const { model, libraries } = loadLibraries(await Promise.all(files.map(read)));
    this.model = model;
    return libraries.flatMap(({ warnings = [] }, at) => warnings.map((warning) => `${files[at].name}: ${warning}`));
  }

  async open(file: Blob, settings: Settings, report: (progress: Progress) => void): Promise<Opened | undefined> {
    const items: CaptureItem[] = [];
    this.items = items;
    this.index = [];
    this.reported = 0;
    this.kept = 0;
    this.origin = undefined;
    this.end = undefined;
    this.options.scale = settings.scale;

    let share = 0;
    const stream = readCaptureStream(
      piecesOf(file, (octets) => {
        share = octets / file.size;
      }),
      settings,
    );
    let entries: Entry[] = [];
    let reportAt = 0;
    let cutShort: string | undefined;
    reading: for await (const batch of stream) {
      if (this.items !== items) return undefined;
      for (const item of batch) {
        if (items.length === MOST_ENTRIES || this.kept > MOST_KEPT) {
          cutShort = `The file is too large to show whole: reading stopped at frame ${item.frame}.`;
          break reading;
        }
        entries.push(this.add(item));
        if (performance.now() < reportAt) continue;
        this.reported = items.length;
        report({ entries, share });
        entries = [];
        await pause();
        if (this.items !== items) return undefined;
        reportAt = performance.now() + REPORT_EVERY_MS;
      }
    }
    if (this.items !== items) return undefined;
    this.reported = items.length;
    if (cutShort === undefined) this.end = { summary: stream.summary, lastTime: stream.lastTime };
    report({ entries, share: 1 });
    return { account: accountFor(stream.summary), cutShort };
  }

  filter(query: string): Uint32Array {
    const filter = new Filter(query, this.options.model);
    const matches = new Uint32Array(this.reported);
    let count = 0;
    // Only a term about one message needs the octets read again.
    const inspected = filter.readsMessages ? inspect(this.datagrams(), this.options) : undefined;
    for (let entry = 0; entry < this.reported; entry++) {
      const [item, known] = [this.items[entry], this.index[entry]];
      const next = item.kind === "datagram" ? inspected?.next().value : undefined;
      if (next ? filter.mayKeep(known) && filter.select(next) : filter.keeps(item, known)) matches[count++] = entry;
    }
    inspected?.return(undefined);
    return matches.slice(0, count);
  }

  overview(): Overview {
    return overviewOf(this.datagrams(), this.end, this.options);
  }

  tree(entry: number): Tree | undefined {
    const item = this.items[entry];
    if (item === undefined) return undefined;
    const builder = new TreeBuilder();
    this.describe(item, builder);
    return builder.finish(item.kind === "datagram" ? item.bytes : new Uint8Array(0));
  }

  private datagrams(): CapturedDatagram[] {
    return this.items.filter((item) => item.kind === "datagram");
  }

  private describe(item: CaptureItem, sink: TreeSink): void {
    if (item.kind === "problem") sink.add(0, "error", `frame ${item.frame} (${item.code})`, item.reason, 0, 0);
    else for (const inspected of inspect([item], this.options)) describe(inspected, sink);
  }

  private add(item: CaptureItem): Entry {
    const digest = new Digest();
    this.describe(item, digest);
    const entry: Entry = {
      frame: item.frame,
      when: item.line === undefined ? "" : `line ${item.line}`,
      source: "",
      destination: "",
      protocol: "",
      length: 0,
      verdict: item.kind === "problem" ? "problem" : digest.verdict,
      summary: digest.summary,
    };
    if (item.kind === "datagram") {
      // A view would keep the whole piece of the file, other traffic and all.
      item.bytes = item.bytes.slice();
      if (item.time) entry.when = this.elapsed(item.time);
      entry.source = formatEndpoint(item.source ?? "", item.sourcePort);
      entry.destination = formatEndpoint(item.destination ?? "", item.destinationPort);
      entry.protocol = item.protocol === "manet" ? "MANET" : "ForCES";
      entry.length = item.bytes.length;
    }
    const text = digest.text;
    this.items.push(item);
    this.index.push({ verdict: entry.verdict, text });
    this.kept += entry.length + text.length;
    return entry;
  }

  private elapsed(time: CaptureTime): string {
    this.origin ??= time;
    return (time.seconds - this.origin.seconds + (time.nanoseconds - this.origin.nanoseconds) / 1e9).toFixed(6);
  }
}
