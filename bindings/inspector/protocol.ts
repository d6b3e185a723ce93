// What the page and its worker say to each other. The worker keeps the capture and does all the decoding, so the
// page only ever draws what is on screen.

import type { CaptureOptions } from "../capture/index.js";
import type { RowKind } from "../describe/tree.js";
import type { Verdict } from "../describe/tree-text.js";
import type { Backend, TimeScale } from "../index.js";
import type { Finding, FindingGroup, Report, TimingFinding } from "../report/types.js";

export interface Settings extends CaptureOptions {
  scale?: TimeScale;
}

/** One line of the packet list: a datagram, or a problem of the capture itself. */
export interface Entry {
  frame: number;
  /** Seconds since the first datagram, or the line of hex text. */
  when: string;
  source: string;
  destination: string;
  protocol: "MANET" | "ForCES" | "";
  length: number;
  verdict: Verdict;
  summary: string;
}

/** One datagram's tree in columns, which cross between threads quickly however many rows there are. */
export interface Tree {
  bytes: Uint8Array;
  count: number;
  depth: Uint16Array;
  /** An index into KINDS. */
  kind: Uint8Array;
  /** Every label and text, joined. Row r has its label from cut 2r to cut 2r + 1, and its text up to the next. */
  words: string;
  cuts: Uint32Array;
  /** Pairs of start and end. Row r has those from `firstSpan[r]` up to `firstSpan[r + 1]`, its own octets first. */
  spans: Uint32Array;
  firstSpan: Uint32Array;
}

export const KINDS: readonly RowKind[] = ["frame", "message", "group", "address", "field", "warning", "error"];

export interface Progress {
  /** The entries since the last report. */
  entries: Entry[];
  /** How much of the file is read, from 0 to 1. */
  share: number;
}

export interface Opened {
  /** What became of every frame. */
  account: string;
  /** Why the rest of the file was left unread, if it was. */
  cutShort?: string;
}

/** The messages of one type from one router, and for HELLOs from one source, in columns. Times are seconds since 1970. */
export interface Track {
  originator: string;
  type: number;
  source: string | undefined;
  frames: number[];
  times: number[];
  /** What each message announced, or NaN. */
  intervals: number[];
  validities: number[];
  /** The findings about it. */
  faults: TimingFinding[];
}

/** The routers of one address length, placed in a plane, and the links between them. */
export interface Graph {
  addressLength: number;
  /** A node that is no router is a neighbor's address, of which the capture has nothing else. */
  nodes: { name: string; x: number; y: number }[];
  /** Indexes of `nodes`. A one-way link is heard at `to`. */
  edges: { from: number; to: number; state: "up" | "one-way" | "withdrawn" | "down" }[];
  /** How many nodes were left out, past the limit. */
  omitted: number;
}

export interface Overview extends Pick<Report, "seconds" | "routers" | "associations" | "notes" | "leftOut"> {
  /** Each with its first findings. */
  groups: (FindingGroup & { findings: Finding[] })[];
  graphs: Graph[];
  /** In the order of the routers. */
  tracks: Track[];
  start: number;
  end: number;
}

export interface Lane {
  backend: Backend;
  /** Items in a second: the median of the rounds so far. */
  rate: number;
}

export interface Heat {
  title: string;
  input: string;
  unit: string;
  /** False if the backends gave different results, in which case none is timed. */
  agreed: boolean;
  lanes: Lane[];
}

export interface Standings {
  /** Each backend that cannot load, with the reason. */
  absent: { backend: Backend; reason: string }[];
  heats: Heat[];
  share: number;
}

/** The worker's methods. One that takes long reports as it goes, through the function that it gets last. */
export interface Calls {
  backend(): { backend: Backend; fallbackReason: string | undefined };
  /** Replaces the LFB libraries, or throws and keeps the old ones. Returns their warnings. */
  useLibraries(files: readonly File[]): Promise<string[]>;
  /** Gives undefined if a later call took over. */
  open(file: Blob, settings: Settings, report: (progress: Progress) => void): Promise<Opened | undefined>;
  /** Throws for a term that it cannot read. */
  filter(query: string): Uint32Array;
  overview(): Overview;
  tree(entry: number): Tree | undefined;
  /** Each protocol is raced on the open capture if that has any of it, and on the samples otherwise. */
  race(samples: readonly Uint8Array[], report: (standings: Standings) => void): Promise<Standings>;
}

export interface Request {
  id: number;
  method: keyof Calls;
  parameters: unknown[];
}

export type Reply = { id: number } & ({ progress: unknown } | { result: unknown } | { error: string });
