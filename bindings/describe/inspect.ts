// Runs captured datagrams through a codec, in batches of one protocol, and hands each back with its verdict and a
// way to describe it.

import type { CapturedDatagram } from "../capture/types.js";
import type { ErrorTable } from "../codec/errors.js";
import type { Scan } from "../codec/scan.js";
import type { Codec } from "../codec/types.js";
import type { Walk } from "../codec/walk.js";
import type { Finding } from "../kernel/verdict.js";
import type { Model } from "../lfb/schema/model.js";
import type { TimeScale } from "../time/scale.js";
import { ForcesTree } from "./forces-tree.js";
import { addFrame } from "./frame-row.js";
import { ManetTree } from "./manet-tree.js";
import { addFinding, RowJoiner, type TreeSink, type TreeWriter } from "./tree.js";

export interface InspectOptions {
  codec: Codec;
  /** The LFB classes to name ForCES paths and values by. Asked for only if there is ForCES to describe. */
  model(): Model;
  scale?: TimeScale;
}

/** One datagram. Like the chunk that it comes from, it holds until the loop moves on. */
export interface Inspected {
  datagram: CapturedDatagram;
  /** What was discarded of it, in wire order. */
  findings: readonly Finding[];
  /** Its Time TLVs that break RFC 5497. */
  timeErrors: readonly Pick<Finding, "code" | "offset">[];
  /** The columns that hold it: one of the two, by its protocol. */
  scan?: Scan;
  walk?: Walk;
  /** Its well-formed messages are the rows of `messages` from the first of these up to the second. */
  firstMessage: number;
  endMessage: number;
  /** Adds its tree, from the row for its frame down. */
  write(writer: TreeWriter): void;
}

/** Gives a datagram's tree to a sink, in whole rows. */
export function describe(item: Inspected, sink: TreeSink): void {
  const joiner = new RowJoiner(sink);
  item.write(joiner);
  joiner.finish();
}

const NONE: readonly Finding[] = [];

function findingsByPacket({ count, packet, code, offset, start, length }: ErrorTable): Finding[][] {
  const found: Finding[][] = [];
  for (let row = 0; row < count; row++) {
    found[packet[row]] ??= [];
    found[packet[row]].push({ code: code[row], offset: offset[row], start: start[row], length: length[row] });
  }
  return found;
}

/** Whether anything is wanted of a MANET packet whose messages are these rows. */
export type Sieve = (scan: Scan, firstMessage: number, endMessage: number) => boolean;

function* inspectScan(
  scan: Scan,
  run: readonly CapturedDatagram[],
  { scale }: InspectOptions,
  sieve: Sieve | undefined,
): Generator<Inspected> {
  const found = findingsByPacket(scan.errors);
  let tree: ManetTree | undefined;
  const { count, message, code, offset } = scan.timeErrors;
  const { messages } = scan;
  for (let packet = 0, row = 0, endMessage = 0; packet < scan.packets.count; packet++) {
    const firstMessage = endMessage;
    while (endMessage < messages.count && messages.packet[endMessage] === packet) endMessage++;
    const findings = found[packet] ?? NONE;
    const isSound = findings === NONE && !(row < count && message[row] < endMessage);
    if (sieve !== undefined && isSound && !sieve(scan, firstMessage, endMessage)) continue;
    const timeErrors = [];
    for (; row < count && message[row] < endMessage; row++) timeErrors.push({ code: code[row], offset: offset[row] });
    const datagram = run[scan.first + packet];
    const write = (sink: TreeWriter): void => {
      addFrame(sink, datagram);
      tree ??= new ManetTree(scan, scale);
      tree.describe(packet, findings, sink);
    };
    yield { datagram, findings, timeErrors, scan, firstMessage, endMessage, write };
  }
}

let latestTree: ForcesTree | undefined;

/** The tree is kept from one walk to the next, for the words that it remembers. */
function forcesTree(model: Model): ForcesTree {
  if (latestTree?.model !== model) latestTree = new ForcesTree(model);
  return latestTree;
}

function* inspectWalk(walk: Walk, run: readonly CapturedDatagram[], options: InspectOptions): Generator<Inspected> {
  const found = findingsByPacket(walk.errors);
  // Each item of the batch is either a message or an error.
  for (let packet = 0, messages = 0; packet < walk.messages.count + walk.errors.count; packet++) {
    const datagram = run[walk.first + packet];
    const findings = found[packet] ?? NONE;
    const firstMessage = messages;
    const row = findings === NONE ? messages++ : -1;
    const write = (sink: TreeWriter): void => {
      addFrame(sink, datagram);
      if (row < 0) addFinding(sink, findings[0], "message");
      else forcesTree(options.model()).describe(walk, row, sink);
    };
    yield { datagram, findings, timeErrors: NONE, walk, firstMessage, endMessage: messages, write };
  }
}

/** Cuts datagrams into runs of one protocol, each of which is one batch for a codec. */
export function* runsOf(datagrams: readonly CapturedDatagram[]): Generator<CapturedDatagram[]> {
  for (let start = 0, end = 0; start < datagrams.length; start = end) {
    const { protocol } = datagrams[start];
    while (end < datagrams.length && datagrams[end].protocol === protocol) end++;
    yield datagrams.slice(start, end);
  }
}

/** Yields the datagrams in order, but for sound ones that `sieve` refuses. Each may be described until the next is taken. */
export function* inspect(
  datagrams: readonly CapturedDatagram[],
  options: InspectOptions,
  sieve?: Sieve,
): Generator<Inspected> {
  for (const run of runsOf(datagrams)) {
    const batch = run.map(({ bytes }) => bytes);
    if (run[0].protocol === "manet")
      for (const scan of options.codec.scanPackets(batch)) yield* inspectScan(scan, run, options, sieve);
    else for (const walk of options.codec.walkPaths(batch)) yield* inspectWalk(walk, run, options);
  }
}
