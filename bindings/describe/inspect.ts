// Runs captured datagrams through a codec, in batches of one protocol, and hands each back with its verdict and a
// way to describe it.

import type { CapturedDatagram } from "../capture/types.js";
import type { ErrorTable } from "../codec/errors.js";
import type { Scan } from "../codec/scan.js";
import type { Codec } from "../codec/types.js";
import type { Walk } from "../codec/walk.js";
import type { Finding } from "../kernel/verdict.js";
import type { Model } from "../lfb/model.js";
import type { TimeScale } from "../time/scale.js";
import { ForcesTree } from "./forces-tree.js";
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

let latestSecond = { seconds: Number.NaN, text: "" };

/** In UTC, up to the decimal point. Joining gives a flat string, which reads faster than a slice. */
function secondText(seconds: number): string {
  if (seconds !== latestSecond.seconds) {
    const date = new Date(1000 * seconds);
    latestSecond = {
      seconds,
      text: Number.isNaN(date.getTime()) ? `${seconds}.` : [date.toISOString().slice(0, -5), ""].join("."),
    };
  }
  return latestSecond.text;
}

export function formatEndpoint(address: string, port: number | undefined): string {
  if (port === undefined) return address;
  return address.includes(":") ? `[${address}]:${port}` : `${address}:${port}`;
}

const ROUTE_SLOTS = 251;

type Route = Pick<CapturedDatagram, "source" | "sourcePort" | "destination" | "destinationPort" | "protocol">;

/** The latest routes in words, in slots chosen by their ports. Most captures have few, and every frame repeats one. */
let routes: (Route & { text: string })[] | undefined;

function routeText({ source, sourcePort, destination, destinationPort, protocol }: Route): string {
  const name = protocol === "manet" ? "MANET, " : "ForCES, ";
  if (source === undefined || destination === undefined) return name;
  routes ??= new Array(ROUTE_SLOTS);
  const slot = (31 * (sourcePort ?? 0) + (destinationPort ?? 0) + source.charCodeAt(source.length - 1)) % ROUTE_SLOTS;
  const known = routes[slot];
  const hasAddresses = known?.source === source && known.destination === destination && known.protocol === protocol;
  if (hasAddresses && known.sourcePort === sourcePort && known.destinationPort === destinationPort) return known.text;
  // Joined, it is one flat string and not a chain that each use would walk again.
  const text = [formatEndpoint(source, sourcePort), ">", formatEndpoint(destination, destinationPort), name].join(" ");
  routes[slot] = { source, sourcePort, destination, destinationPort, protocol, text };
  return text;
}

function addFrame(writer: TreeWriter, datagram: CapturedDatagram): void {
  const { time, line, bytes } = datagram;
  const label = `frame ${datagram.frame}`;
  const route = routeText(datagram);
  if (time === undefined)
    writer.add(0, "frame", label, line === undefined ? route : `(line ${line}) ${route}`, 0, bytes.length);
  else {
    // To the microsecond, or to the nanosecond where the capture has that.
    const isFine = time.nanoseconds % 1000 !== 0;
    writer.add(0, "frame", label, secondText(time.seconds), 0, bytes.length);
    writer
      .appendNumber(isFine ? time.nanoseconds : time.nanoseconds / 1000, isFine ? 9 : 6)
      .append("Z ")
      .append(route);
  }
  writer.appendNumber(bytes.length).append(datagram.retransmission ? " octets, retransmission" : " octets");
}

function* inspectScan(scan: Scan, run: readonly CapturedDatagram[], { scale }: InspectOptions): Generator<Inspected> {
  const found = findingsByPacket(scan.errors);
  let tree: ManetTree | undefined;
  const { count, message, code, offset } = scan.timeErrors;
  for (let packet = 0, row = 0; packet < scan.packets.count; packet++) {
    const timeErrors = [];
    for (; row < count && scan.messages.packet[message[row]] === packet; row++)
      timeErrors.push({ code: code[row], offset: offset[row] });
    const datagram = run[scan.first + packet];
    const findings = found[packet] ?? NONE;
    const write = (sink: TreeWriter): void => {
      addFrame(sink, datagram);
      tree ??= new ManetTree(scan, scale);
      tree.describe(packet, findings, sink);
    };
    yield { datagram, findings, timeErrors, write };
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
    const row = findings === NONE ? messages++ : -1;
    const write = (sink: TreeWriter): void => {
      addFrame(sink, datagram);
      if (row < 0) addFinding(sink, findings[0], "message");
      else forcesTree(options.model()).describe(walk, row, sink);
    };
    yield { datagram, findings, timeErrors: NONE, write };
  }
}

/** Yields the datagrams in order. Each may be described until the next is taken. */
export function* inspect(datagrams: readonly CapturedDatagram[], options: InspectOptions): Generator<Inspected> {
  for (let start = 0, end = 0; start < datagrams.length; start = end) {
    const { protocol } = datagrams[start];
    while (end < datagrams.length && datagrams[end].protocol === protocol) end++;
    const run = datagrams.slice(start, end);
    const batch = run.map(({ bytes }) => bytes);
    if (protocol === "manet")
      for (const scan of options.codec.scanPackets(batch)) yield* inspectScan(scan, run, options);
    else for (const walk of options.codec.walkPaths(batch)) yield* inspectWalk(walk, run, options);
  }
}
