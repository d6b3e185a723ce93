// Goes through captures once, a chunk at a time, and keeps only what their report needs.

import type { CapturedDatagram } from "../capture/types.js";
import type { Codec } from "../codec/types.js";
import { runsOf } from "../describe/inspect.js";
import type { TimeScale } from "../time/scale.js";
import { Context } from "./context.js";
import { RequestSurvey } from "./requests.js";
import { type OnMessage, RouterSurvey } from "./routers.js";
import type { Finding, Report } from "./types.js";

export interface SurveyOptions {
  codec: Codec;
  scale?: TimeScale;
  /** The report keeps findings only as groups. This gets each one, as soon as it is certain. */
  onFinding?: (finding: Finding) => void;
  onMessage?: OnMessage;
}

export class Survey {
  private readonly codec: Codec;
  private readonly context: Context;
  private readonly routers: RouterSurvey;
  private readonly requests: RequestSurvey;
  private packets = 0;
  private octets = 0;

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

  finish(): Report {
    const { context, packets, octets } = this;
    context.endEra();
    const { notes, ...manet } = this.routers.report();
    return {
      seconds: Math.round(1e6 * context.seconds) / 1e6,
      packets,
      octets,
      ...manet,
      associations: this.requests.report(),
      groups: context.groups.list(),
      notes,
      leftOut: context.leftOut(),
    };
  }
}
