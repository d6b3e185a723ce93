// Goes through captures once, a chunk at a time, and keeps only what their report needs.

import type { CaptureStream } from "../capture/stream.js";
import type { CapturedDatagram } from "../capture/types.js";
import type { Codec } from "../codec/types.js";
import { runsOf } from "../describe/inspect.js";
import { count } from "../describe/words.js";
import type { TimeScale } from "../time/scale.js";
import { Context, secondsOf } from "./context.js";
import { RequestSurvey } from "./requests.js";
import { type OnMessage, RouterSurvey } from "./routers.js";
import type { Finding, Report } from "./types.js";

/** The findings that rest on a message's absence. */
const MISSED: readonly Finding["kind"][] = ["unanswered", "unconfirmed", "expired", "late"];

export interface SurveyOptions {
  codec: Codec;
  scale?: TimeScale;
  /** The report keeps findings only as groups. This gets each one, as soon as it is certain. */
  onFinding?: (finding: Finding) => void;
  onMessage?: OnMessage;
}

/** What a reader knows of a file once it has read it all. */
export type FileEnd = Pick<CaptureStream, "summary" | "lastTime">;

export class Survey {
  private readonly codec: Codec;
  private readonly context: Context;
  private readonly routers: RouterSurvey;
  private readonly requests: RequestSurvey;
  private packets = 0;
  private octets = 0;
  private unread = 0;

  constructor({ codec, scale, onFinding, onMessage }: SurveyOptions) {
    this.codec = codec;
    this.context = new Context(onFinding);
    this.routers = new RouterSurvey(this.context, scale, onMessage);
    this.requests = new RequestSurvey(this.context);
  }

  /** Judges what the previous file left open. What follows is reported under `name`. */
  beginFile(name: string | undefined): void {
    this.context.endEra();
    this.context.file = name;
  }

  add(datagrams: readonly CapturedDatagram[]): void {
    for (const run of runsOf(datagrams)) {
      const batch = run.map(({ bytes }) => bytes);
      this.packets += batch.length;
      for (const { length } of batch) this.octets += length;
      if (run[0].protocol === "manet") for (const scan of this.codec.scanPackets(batch)) this.routers.add(scan, run);
      else for (const walk of this.codec.walkPaths(batch)) this.requests.add(walk, run);
    }
  }

  /** Other traffic shows that the capture went on, unless frames that could not be read may have broken the silence. */
  endFile({ summary, lastTime }: FileEnd): void {
    const { snapped, damaged, unsupported } = summary.classes;
    const unread = snapped + damaged + unsupported;
    this.unread += unread;
    if (unread === 0 && secondsOf(lastTime) > this.context.latest) this.context.latest = secondsOf(lastTime);
  }

  finish(): Report {
    const { context, packets, octets } = this;
    context.endEra();
    const { notes, ...manet } = this.routers.report();
    const groups = context.groups.list();
    if (this.unread > 0 && groups.some(({ kind }) => MISSED.includes(kind)))
      notes.push(`${count(this.unread, "frame")} could not be read, and may hold messages that seem to be missing.`);
    return {
      seconds: Math.round(1e6 * context.seconds) / 1e6,
      packets,
      octets,
      ...manet,
      associations: this.requests.report(),
      groups,
      notes,
      leftOut: context.leftOut(),
    };
  }
}
