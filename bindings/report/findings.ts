// Findings in words, and in groups of like ones.

import { forcesTypeName } from "../describe/forces-rows.js";
import { endpointText } from "../describe/forces-values.js";
import { messageName } from "../describe/manet-values.js";
import type { Finding, FindingGroup, RequestFinding, TimingFinding } from "./types.js";

/** The gravest first. */
const KINDS: readonly Finding["kind"][] = [
  "malformed",
  "failed",
  "unanswered",
  "unconfirmed",
  "expired",
  "late",
  "unjittered",
];

export const isTiming = (finding: Finding): finding is TimingFinding => "seconds" in finding;

/** To the millisecond. */
export function secondsText(seconds: number): string {
  return `${Number(seconds.toFixed(3))} s`;
}

function timingText(finding: TimingFinding): string {
  const { kind, originator, type, source, seconds, announced = 0, previousFrame, lost, even, gaps } = finding;
  const who = source === undefined || source === originator ? originator : `${originator} on ${source}`;
  const [name, length] = [messageName(type), secondsText(seconds)];
  if (kind === "unjittered") return `${who} sent its ${name} every ${length} in ${even} of ${gaps} gaps`;
  if (kind === "late") return `${who} took ${length} to its next ${name}; INTERVAL_TIME was ${secondsText(announced)}`;
  const span = previousFrame === undefined ? `in the last ${length} of the capture` : `for ${length}`;
  const cause = lost ? ", and the capture lacks packets that it sent" : "";
  return `no ${name} came from ${who} ${span}; VALIDITY_TIME was ${secondsText(announced)}${cause}`;
}

function requestText(finding: RequestFinding): string {
  const { kind, originator, destinationId, type, correlator, requestFrame, result, failures = 1 } = finding;
  const request = `${forcesTypeName(type)} ${correlator}`;
  if (kind === "failed") {
    const asked = requestFrame === undefined ? "" : ` of frame ${requestFrame}`;
    return `${originator} answered ${request}${asked} with ${result}${failures > 1 ? ` (${failures} results failed)` : ""}`;
  }
  const silence = `no answer came from ${endpointText(destinationId)} to ${request} of ${originator}`;
  return kind === "unanswered" ? silence : `${silence}, which under SuccessACK means failure`;
}

export function findingText(finding: Finding): string {
  if (finding.kind === "malformed") return `${finding.reason}${finding.source ? `, from ${finding.source}` : ""}`;
  return isTiming(finding) ? timingText(finding) : requestText(finding);
}

/** What like findings have in common besides their kind. A result with no name is left out, so there are few. */
export function subjectOf(finding: Finding): string {
  if (finding.kind === "malformed") return finding.reason;
  if (isTiming(finding)) return messageName(finding.type);
  const { type, result = "" } = finding;
  return /^[A-Z]/.test(result) ? `${forcesTypeName(type)} with ${result}` : forcesTypeName(type);
}

function excessOf(finding: Finding): number {
  return isTiming(finding) && finding.announced !== undefined ? finding.seconds - finding.announced : 0;
}

type Growing = Omit<FindingGroup, "originators"> & { originators: Set<string> };

export class FindingGroups {
  private readonly kinds = new Map(KINDS.map((kind) => [kind, new Map<string, Growing>()]));

  add(finding: Finding): void {
    const { kind, originator } = finding;
    const groups = this.kinds.get(kind) as Map<string, Growing>;
    const subject = subjectOf(finding);
    let group = groups.get(subject);
    if (group === undefined) {
      group = { kind, subject, count: 0, originators: new Set(), example: finding };
      groups.set(subject, group);
    }
    group.count++;
    if (originator !== undefined) group.originators.add(originator);
    if (excessOf(finding) > excessOf(group.example)) group.example = finding;
  }

  list(): FindingGroup[] {
    const groups = [...this.kinds.values()].flatMap((groups) => [...groups.values()]);
    return groups.map((group) => ({ ...group, originators: [...group.originators] }));
  }
}
