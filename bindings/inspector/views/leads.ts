// From a part of the overview to its packets, as a filter that the user can then change.

import { isTiming } from "../../report/findings.js";
import type { Finding, Router } from "../../report/types.js";

/** Shows the Packets tab with this filter, and selects this frame or else the first. */
export type Lead = (query: string, frame?: number) => void;

export type Routers = ReadonlyMap<string, Router>;

/** The messages that these routers originated. */
export function saidBy(routers: Routers, ...names: string[]): string {
  const known = names.flatMap((name) => routers.get(name) ?? []);
  if (known.length === 0) return `address:${names.join(",")}`;
  if (known.some(({ anonymous }) => anonymous)) return `source:${known.flatMap(({ sources }) => sources).join(",")}`;
  return `from:${known.map(({ originator }) => originator).join(",")}`;
}

export function seriesQuery(
  routers: Routers,
  series: { originator: string; type: number; source: string | undefined },
): string {
  const { originator, type, source } = series;
  const terms = [
    routers.get(originator)?.anonymous && source ? "" : saidBy(routers, originator),
    `type:${["hello", "tc"][type] ?? type}`,
  ];
  return [...terms, source ? `source:${source}` : ""].join(" ").trim();
}

export function findingQuery(routers: Routers, finding: Finding): string {
  if (finding.kind === "malformed") return "is:malformed";
  return isTiming(finding) ? seriesQuery(routers, finding) : `id:${finding.sourceId} correlator:${finding.correlator}`;
}
