// A report for people: one table with its columns in line, or the summary of them all in a screen or two.

import { count, someOf } from "../describe/words.js";
import { escapeText } from "../lfb/errors.js";
import { associationWords } from "../report/associations.js";
import { isUp } from "../report/claims.js";
import { findingText, secondsText } from "../report/findings.js";
import type { Association, FindingGroup, Report, Router } from "../report/types.js";
import { CHANGE, routerColumns, type Table, tableOf } from "./report-tables.js";

/** How many rows each part of the summary has at most. */
const MOST = { routers: 24, changes: 8, networks: 8, associations: 6, groups: 10 };
const MOST_NEIGHBORS = 6;

/** Numbers stand to the right, and a column with nothing in it is left out. */
export function* tableLines(table: Table, most = table.count): Generator<string> {
  const rows = Math.min(most, table.count);
  const widths = table.headings.map(() => 0);
  const isNumber = table.headings.map(() => false);
  for (let row = 0; row < rows; row++) {
    for (const [column, cell = ""] of table.cells(row).entries()) {
      widths[column] = Math.max(widths[column], `${cell}`.length);
      isNumber[column] ||= typeof cell === "number";
    }
  }
  const headings = table.headings.map((heading) => heading.replaceAll("_", " "));
  const shown = [...headings.keys()].filter((column) => widths[column] > 0 || rows === 0);
  for (let row = -1; row < rows; row++) {
    const cells = row < 0 ? headings : table.cells(row);
    const pad = (column: number): string =>
      `${cells[column] ?? ""}`[isNumber[column] ? "padStart" : "padEnd"](
        Math.max(widths[column], headings[column].length),
      );
    yield escapeText(shown.map(pad).join("  ").trimEnd());
  }
}

/** A titled part, which says where to see the rest if it is cut. */
function part(title: string, lines: Iterable<string>, left: number, table: string): string[] {
  const rest = left > 0 ? [`... and ${left} more: see --show ${table}`] : [];
  return ["", title, ...[...lines, ...rest].map((line) => `  ${line}`)];
}

function routerPart(report: Report): string[] {
  const { routers, links } = report;
  const { originator, hellos, tcs, forwarded, packets, octets } = routerColumns(report);
  const oneWay = links.filter(({ status }) => status === "heard");
  const hears = ({ originator, neighbors }: Router): string => {
    const isOneWay = (name: string): boolean =>
      oneWay.some((link) => link.originator === originator && link.neighbor === name);
    return someOf(neighbors, (name) => (isOneWay(name) ? `${name} (one way)` : name), MOST_NEIGHBORS);
  };
  const table = tableOf(routers, { originator, HELLOs: hellos, TCs: tcs, forwarded, packets, octets, hears });
  const isDual = new Set(routers.map(({ addressLength }) => addressLength)).size > 1;
  const title = isDual ? "Routers, each once for every address family that it uses" : "Routers";
  return part(title, tableLines(table, MOST.routers), routers.length - MOST.routers, "routers, or --show links");
}

/** It lists only the links that went down. A TC may withdraw one that is sound, so that is only counted. */
function changePart({ changes }: Report): string[] {
  const later = changes.filter(({ initial }) => !initial);
  const came = later.filter(({ status, before }) => isUp(status) && !isUp(before)).length;
  const went = later.filter(({ status, before }) => (status === "lost" || status === "expired") && isUp(before));
  const withdrawn = later.filter(({ status }) => status === "withdrawn").length;
  const title = `Links: ${came} came up, ${went.length} went down${withdrawn > 0 ? `, ${withdrawn} left a TC` : ""}`;
  const lines = went.length > 0 ? tableLines(tableOf(went, CHANGE), MOST.changes) : [];
  return part(`${title} (--show changes lists each)`, lines, went.length - MOST.changes, "changes");
}

function networkPart({ routers, networks }: Report): string[] {
  const announced = new Map(routers.map(({ originator }) => [originator, [] as string[]]));
  for (const { network, originator, status } of networks)
    announced.get(originator)?.push(isUp(status) ? network : `${network} (${status})`);
  const lines = [...announced]
    .filter(([, all]) => all.length > 0)
    .map(([name, all]) => `${name} announces ${someOf(all, String, 3)}`);
  return part("Networks", lines.slice(0, MOST.networks), lines.length - MOST.networks, "networks");
}

function associationLines(association: Association): string[] {
  const { parties, traffic, requests } = associationWords(association);
  return [`${parties}: ${traffic}`, `  ${requests}`];
}

function groupLines({ kind, subject, count, originators, example }: FindingGroup): string[] {
  const who = originators.length > 0 ? `, from ${someOf(originators, String, 3)}` : "";
  const place = `${example.file === undefined ? "" : `${example.file}, `}frame ${example.frame}`;
  return [`${kind}: ${count} x ${subject}${who}`, `  ${place}: ${findingText(example)}`];
}

export function summaryLines(report: Report): string[] {
  const { packets, octets, seconds, routers, changes, networks, associations, groups, notes, leftOut } = report;
  const found = groups.reduce((sum, group) => sum + group.count, 0);
  const totals = [
    routers.length > 0 && count(routers.length, "router"),
    networks.length > 0 && count(new Set(networks.map(({ network }) => network)).size, "network"),
    associations.length > 0 && count(associations.length, "ForCES association"),
    count(found, "finding"),
  ];
  const span = seconds > 0 ? ` in ${secondsText(seconds)}` : "";
  const first = <Row>(rows: Row[], most: number, lines: (row: Row) => string[]): string[] =>
    rows.slice(0, most).flatMap(lines);
  const remarks = [...notes, ...leftOut];
  return [
    `${count(packets, "packet")}, ${count(octets, "octet")}${span}: ${totals.filter(Boolean).join(", ")}`,
    ...(routers.length > 0 ? routerPart(report) : []),
    ...(changes.length > 0 ? changePart(report) : []),
    ...(networks.length > 0 ? networkPart(report) : []),
    ...(associations.length > 0
      ? part(
          "ForCES associations",
          first(associations, MOST.associations, associationLines),
          associations.length - MOST.associations,
          "associations",
        )
      : []),
    ...(groups.length > 0
      ? part(
          "Findings (--show findings lists each)",
          first(groups, MOST.groups, groupLines),
          groups.length - MOST.groups,
          "findings",
        )
      : []),
    ...(remarks.length > 0 ? ["", ...remarks] : []),
  ].map(escapeText);
}
