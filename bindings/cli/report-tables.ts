// The tables of a report, column by column, for text and for CSV alike.

import { endpointText } from "../describe/forces-values.js";
import { timeText } from "../describe/frame-row.js";
import { findingText } from "../report/findings.js";
import type { Association, Finding, Link, LinkChange, Network, Place, Report, Router } from "../report/types.js";
import type { Cell } from "./csv.js";

export type Columns<Row> = Readonly<Record<string, (row: Row) => Cell>>;

/** A table whose rows are made as they are asked for, since there may be very many. */
export interface Table {
  headings: string[];
  count: number;
  cells(row: number): Cell[];
}

export function tableOf<Row>(rows: readonly Row[], columns: Columns<Row>): Table {
  const readers = Object.values(columns);
  return { headings: Object.keys(columns), count: rows.length, cells: (row) => readers.map((read) => read(rows[row])) };
}

function placeTime({ time }: Place): string | undefined {
  if (time === undefined) return undefined;
  const microseconds = Math.round(1e6 * time);
  const seconds = Math.floor(microseconds / 1e6);
  return timeText({ seconds, nanoseconds: 1000 * (microseconds - 1e6 * seconds) });
}

const PLACE: Columns<Place> = { file: ({ file }) => file, frame: ({ frame }) => frame, time: placeTime };

export function routerColumns({ seconds }: Report): Columns<Router> {
  return {
    originator: ({ originator }) => originator,
    hellos: ({ hellos }) => hellos,
    tcs: ({ tcs }) => tcs,
    messages: ({ messages }) => messages,
    message_octets: ({ messageOctets }) => messageOctets,
    forwarded: ({ forwarded }) => forwarded,
    packets: ({ packets }) => packets,
    octets: ({ octets }) => octets,
    octets_per_second: ({ octets }) => (seconds > 0 ? Number((octets / seconds).toFixed(1)) : undefined),
    neighbors: ({ neighbors }) => neighbors.length,
    networks: ({ networks }) => networks,
    findings: ({ findings }) => findings.join(" "),
  };
}

const LINK: Columns<Link> = {
  originator: ({ originator }) => originator,
  neighbor: ({ neighbor }) => neighbor,
  status: ({ status }) => status,
};

export const CHANGE: Columns<LinkChange> = {
  ...PLACE,
  ...LINK,
  before: ({ before, initial }) => before ?? (initial ? "unknown" : "none"),
};

const NETWORK: Columns<Network> = {
  network: ({ network }) => network,
  originator: ({ originator }) => originator,
  distance: ({ distance }) => distance,
  status: ({ status }) => status,
  ...PLACE,
};

const ASSOCIATION: Columns<Association> = {
  ce: ({ ce }) => endpointText(ce),
  fe: ({ fe }) => endpointText(fe),
  messages: ({ messages }) => messages,
  octets: ({ octets }) => octets,
  requests: ({ requests }) => requests,
  answered: ({ answered }) => answered,
  failed: ({ failed }) => failed,
  unanswered: ({ unanswered }) => unanswered,
  unconfirmed: ({ unconfirmed }) => unconfirmed,
  open: ({ open }) => open,
  slowest_seconds: ({ slowest }) => slowest,
  state: ({ state, reason }) => (reason === undefined ? state : `${state}: ${reason}`),
};

export const FINDING: Columns<Finding> = {
  ...PLACE,
  kind: ({ kind }) => kind,
  originator: ({ originator }) => originator,
  finding: findingText,
};

/** The tables that `--show` names, but for the findings, which are written as they come. */
export const TABLES = {
  routers: (report) => tableOf(report.routers, routerColumns(report)),
  links: ({ links }) => tableOf(links, { ...LINK, ...PLACE }),
  changes: ({ changes }) => tableOf(changes, CHANGE),
  networks: ({ networks }) => tableOf(networks, NETWORK),
  associations: ({ associations }) => tableOf(associations, ASSOCIATION),
} satisfies Record<string, (report: Report) => Table>;
