// The MANET half of a survey: goes through the columns of each scan, and keeps a record for each router.

import type { CapturedDatagram } from "../capture/types.js";
import type { Scan } from "../codec/scan.js";
import { count } from "../describe/words.js";
import { parseAddress } from "../manet/address.js";
import { MessageTlvType, MessageType } from "../manet/registries.js";
import type { TimeScale } from "../time/scale.js";
import { AddressTable } from "./address-table.js";
import { isUp } from "./claims.js";
import type { Context } from "./context.js";
import { whoHearsWhom } from "./links.js";
import { Novelty, Series } from "./series.js";
import { type Sender, Sighting } from "./timing.js";
import { Topology } from "./topology.js";
import type { Report, Router } from "./types.js";

/** Told of each message that is not a copy. */
export type OnMessage = (
  originator: string,
  series: Series,
  sighting: Sighting,
  at: Pick<Context, "frame" | "time">,
) => void;

const MOST_HOPS = 255;

class RouterRecord {
  anonymous = true;
  heardAt = Number.NaN;
  hellos = 0;
  tcs = 0;
  messages = 0;
  messageOctets = 0;
  packets = 0;
  octets = 0;
  forwarded = 0;
  lastFrame = 0;
  /** By message type, and for HELLOs by 256 + the number of the source. */
  readonly series = new Map<number, Series>();

  constructor(
    readonly number: number,
    readonly originator: string,
    readonly firstFrame: number,
  ) {}
}

/** An IP source. Its traffic waits here until a message shows which router it is. */
class Source implements Sender {
  breaks = 0;
  numbered = false;
  sequence = -1;
  router: RouterRecord | undefined = undefined;
  /** Whose its messages with no originator are. That must not change, or the earlier series would seem to fall silent. */
  standIn: RouterRecord | undefined = undefined;
  packets = 0;
  octets = 0;
  forwarded = 0;
  readonly addressLength: number;

  constructor(
    readonly number: number,
    /** Hex text has none. */
    readonly address: string | undefined,
    /** Its number among the addresses of the topology, or -1. */
    readonly addressNumber: number,
  ) {
    this.addressLength = address === undefined ? 0 : parseAddress(address).length;
  }
}

export class RouterSurvey {
  private readonly originators: AddressTable;
  private readonly topology: Topology;
  private readonly routers: RouterRecord[] = [];
  private readonly sources = new Map<string | undefined, Source>();
  private readonly series: Series[] = [];
  private readonly sighting = new Sighting();
  private unplaced = 0;

  constructor(
    private readonly context: Context,
    private readonly scale: TimeScale | undefined,
    private readonly onMessage: OnMessage | undefined,
  ) {
    this.originators = new AddressTable(context, "routers");
    this.topology = new Topology(context);
  }

  /** `run` is the batch that the scan is a chunk of. */
  add(scan: Scan, run: readonly CapturedDatagram[]): void {
    const { context, sighting } = this;
    const { packets, messages, errors } = scan;
    const intervals = scan.messageTimes(MessageTlvType.INTERVAL_TIME, this.scale);
    const validities = scan.messageTimes(MessageTlvType.VALIDITY_TIME, this.scale);
    this.topology.begin(scan);
    for (let packet = 0, row = 0, error = 0; packet < packets.count; packet++) {
      const datagram = run[scan.first + packet];
      context.moveTo(datagram);
      const source = this.sourceOf(datagram.source);
      const firstError = error;
      for (; error < errors.count && errors.packet[error] === packet; error++)
        context.findMalformed(datagram, errors.code[error]);
      if (source !== undefined) this.follow(source, packets.sequence[packet], error > firstError);
      for (; row < messages.count && messages.packet[row] === packet; row++) {
        sighting.interval = intervals[row];
        sighting.validity = validities[row];
        if (source !== undefined) this.addMessage(scan, row, source);
      }
      if (source !== undefined) this.charge(source, packets.length[packet]);
    }
  }

  report(): Pick<Report, "routers" | "links" | "changes" | "networks" | "notes"> {
    const { originators, context } = this;
    // The series are done with, and the links need their memory.
    const excused = this.series.splice(0).reduce((sum, { timing }) => sum + timing.excused, 0);
    for (const { series } of this.routers) series.clear();
    const sorted = this.routers.toSorted((one, other) => originators.compare(one.number, other.number));
    const routers = new Map(sorted.map((record) => [record.originator, this.routerOf(record)]));
    const { links, changes, networks } = this.topology.report(this.routers.map(({ originator }) => originator));
    const rank = new Map([...routers.keys()].map((originator, index) => [originator, index]));
    const rankOf = (originator: string): number => rank.get(originator) ?? rank.size;
    links.sort((a, b) => rankOf(a.originator) - rankOf(b.originator) || rankOf(a.neighbor) - rankOf(b.neighbor));

    const routerOf = (originator: string): Router => routers.get(originator) as Router;
    for (const [originator, neighbor] of whoHearsWhom(links)) routers.get(originator)?.neighbors.push(neighbor);
    for (const { neighbors } of routers.values()) neighbors.sort((one, other) => rankOf(one) - rankOf(other));
    for (const { originator, status } of networks) if (isUp(status)) routerOf(originator).networks++;
    for (const { kind, originators } of context.groups.list()) {
      for (const kinds of originators.map((originator) => routers.get(originator)?.findings))
        if (kinds && !kinds.includes(kind)) kinds.push(kind);
    }
    let unowned = 0;
    for (const { address, router, packets } of this.sources.values()) {
      if (address !== undefined && router) routerOf(router.originator).sources.push(address);
      unowned += packets;
    }
    const notes = [
      excused > 0 && `Lost packets or forwarding may explain ${count(excused, "long gap")}, not counted as late.`,
      unowned > 0 && `No router is known to have sent ${count(unowned, "packet")}.`,
      this.unplaced > 0 && `No router is known to have originated ${count(this.unplaced, "message")}.`,
    ].filter((note) => note !== false);
    return { routers: [...routers.values()], links, changes, networks, notes };
  }

  private routerOf(record: RouterRecord): Router {
    const { number, series, heardAt, originator, anonymous, firstFrame, lastFrame, ...traffic } = record;
    const addressLength = this.originators.lengthOf(number);
    const found = { neighbors: [], networks: 0, findings: [], firstFrame, lastFrame };
    return { originator, anonymous, addressLength, sources: [], ...traffic, ...found };
  }

  private sourceOf(address: string | undefined): Source | undefined {
    const { sources } = this;
    let source = sources.get(address);
    if (source === undefined && this.context.hasRoom("IP sources", sources.size)) {
      source = new Source(sources.size, address, address === undefined ? -1 : this.topology.numberOf(address));
      sources.set(address, source);
    }
    return source;
  }

  /** Follows the packet sequence numbers of a source (RFC 5444 §5.1). A repeated one is a duplicate, and tells nothing. */
  private follow(source: Source, sequence: number, isMalformed: boolean): void {
    const step = (sequence - source.sequence) & 0xffff;
    source.numbered = sequence >= 0 && (step !== 0 || source.sequence < 0);
    if (isMalformed || (source.numbered && step !== 1)) source.breaks++;
    if (sequence >= 0) source.sequence = sequence;
  }

  private charge(source: Source, octets: number): void {
    const { router } = source;
    source.packets++;
    source.octets += octets;
    if (router === undefined) return;
    router.packets += source.packets;
    router.octets += source.octets;
    router.forwarded += source.forwarded;
    source.packets = 0;
    source.octets = 0;
    source.forwarded = 0;
  }

  private addMessage(scan: Scan, row: number, source: Source): void {
    const { context, sighting, topology } = this;
    const { messages } = scan;
    const type = messages.type[row];
    const isHello = type === MessageType.HELLO;
    const originator = messages.originatorOffset[row];
    const length = messages.addressLength[row];
    const hopCount = messages.hopCount[row];
    const hopLimit = messages.hopLimit[row];
    // A HELLO is never forwarded. With no hop count, the hop limit can have fallen only so far.
    let hops = isHello ? 0 : hopCount >= 0 ? hopCount : hopLimit >= 0 ? MOST_HOPS - hopLimit : 0;
    const router =
      originator >= 0
        ? this.routerNumbered(this.originators.numberOf(topology.packets, originator, length, 8 * length))
        : this.standIn(source, hops);
    if (router === undefined) return;
    router.anonymous &&= originator < 0;
    if (hopCount < 0 && (source.router === router || source.address === router.originator)) hops = 0;
    // A router with an originator in each family may send both from one source, which then counts for its own family.
    if (hops > 0) source.forwarded++;
    else if (source.router === undefined || length === source.addressLength || source.address === undefined)
      source.router = router;

    const series = this.seriesOf(router, type, isHello ? source : undefined);
    if (series === undefined) return;
    sighting.hops = hops;
    sighting.sender = hops === 0 ? source : undefined;
    sighting.sequence = messages.sequence[row];
    const novelty = series.classify(sighting);
    if (novelty === Novelty.Copy) return;

    if (series.timing.era >= 0 && series.timing.isNewBurst) series.claims.initial = false;
    if (isHello) {
      router.hellos++;
      if (length === source.addressLength) topology.own(source.addressNumber, router.number);
      topology.readHello(row, router.number, series, sighting.validity);
    } else if (type === MessageType.TC) {
      router.tcs++;
      topology.readTc(row, series, sighting.validity, novelty === Novelty.Overtaken);
    }
    if (novelty === Novelty.New) {
      sighting.isEmpty = type === MessageType.TC && messages.addressStart[row] === messages.addressEnd[row];
      series.timing.hear(sighting);
      this.onMessage?.(router.originator, series, sighting, context);
    }
    router.messages++;
    router.messageOctets += messages.length[row];
    router.lastFrame = context.frame;
    router.heardAt = context.time;
  }

  private routerNumbered(number: number): RouterRecord | undefined {
    const { originators, routers } = this;
    if (number === routers.length) routers.push(new RouterRecord(number, originators.text(number), this.context.frame));
    return number < 0 ? undefined : routers[number];
  }

  /** NHDP needs no originator (RFC 6130 §11.1). The router is then whoever has the source, or is named after it. */
  private standIn(source: Source, hops: number): RouterRecord | undefined {
    if (hops > 0 || source.address === undefined) {
      this.unplaced++;
      return undefined;
    }
    const owner = this.topology.ownerOf(source.addressNumber);
    source.standIn ??=
      source.router ??
      (owner === undefined ? this.routerNumbered(this.originators.numberOfText(source.address)) : this.routers[owner]);
    return source.standIn;
  }

  private seriesOf(router: RouterRecord, type: number, source: Source | undefined): Series | undefined {
    const key = source === undefined ? type : 256 + source.number;
    let series = router.series.get(key);
    if (series === undefined && this.context.hasRoom("series of messages", this.series.length)) {
      series = new Series(this.context, this.topology.log, router, type, source?.address);
      router.series.set(key, series);
      this.series.push(series);
    }
    return series;
  }
}
