// What the Overview tab draws: the open capture's report, with its topology laid out and each router's messages in time.

import type { CapturedDatagram } from "../../capture/index.js";
import type { InspectOptions } from "../../describe/inspect.js";
import { secondsOf } from "../../report/context.js";
import { isTiming, subjectOf } from "../../report/findings.js";
import { type FileEnd, Survey } from "../../report/survey.js";
import type { Finding } from "../../report/types.js";
import type { Overview, Track } from "../protocol.js";
import { graphsOf } from "./graph.js";

/** Of each group of findings, the page lists this many. */
const MOST_LISTED = 100;

const keyOf = (...parts: (string | number | undefined)[]): string => parts.join(" ");

export function overviewOf(
  datagrams: readonly CapturedDatagram[],
  file: FileEnd | undefined,
  { codec, scale }: InspectOptions,
): Overview {
  const listed = new Map<string, Finding[]>();
  const tracks = new Map<string, Track>();
  let [start, end] = [Infinity, -Infinity];
  const survey = new Survey({
    codec,
    scale,
    onFinding(finding) {
      const key = keyOf(finding.kind, subjectOf(finding));
      const findings = listed.get(key) ?? [];
      if (findings.length < MOST_LISTED) listed.set(key, [...findings, finding]);
      if (isTiming(finding)) tracks.get(keyOf(finding.originator, finding.type, finding.source))?.faults.push(finding);
    },
    onMessage(originator, { type, source }, { interval, validity }, { frame, time }) {
      if (Number.isNaN(time)) return;
      const key = keyOf(originator, type, source);
      let track = tracks.get(key);
      if (track === undefined) {
        track = { originator, type, source, frames: [], times: [], intervals: [], validities: [], faults: [] };
        tracks.set(key, track);
      }
      track.frames.push(frame);
      track.times.push(time);
      track.intervals.push(interval);
      track.validities.push(validity);
    },
  });
  survey.add(datagrams);
  if (file) survey.endFile(file);
  const report = survey.finish();
  for (const time of [...datagrams.map(({ time }) => time), file?.lastTime]) {
    if (time === undefined) continue;
    start = Math.min(start, secondsOf(time));
    end = Math.max(end, secondsOf(time));
  }

  const { seconds, routers, associations, notes, leftOut } = report;
  const ranks = new Map(routers.map(({ originator }, rank) => [originator, rank]));
  const rankOf = ({ originator, type }: Track): number => 256 * (ranks.get(originator) as number) + type;
  return {
    ...{ seconds, routers, associations, notes, leftOut, start, end },
    groups: report.groups.map((group) => ({ ...group, findings: listed.get(keyOf(group.kind, group.subject)) ?? [] })),
    graphs: graphsOf(report),
    tracks: [...tracks.values()].sort((one, other) => rankOf(one) - rankOf(other)),
  };
}
