// Takes a frame down through the table of layers, and names what it ends in.

import { readUint16 } from "../../common/octets.js";
import type { Ledger } from "../ledger.js";
import { CaptureLimit, EtherType, FIRST_ETHER_TYPE } from "../numbers.js";
import { type IpFragment, IpFragments } from "./ip-fragments.js";
import type { Layer, Walk } from "./layer.js";
import { hasSnapHeader, isVlanTag, SNAP_LENGTH } from "./link.js";
import { nameLinkType } from "./link-names.js";
import { type Carried, NetworkLayer, type Ports } from "./network.js";
import { listLayers } from "./table.js";

/** The table by each kind of number. The small numbers index arrays, since every frame is looked up. */
interface Index {
  linkTypes: (Layer | undefined)[];
  ipProtocols: (Layer | undefined)[];
  etherTypes: Map<number, Layer>;
  udpPorts: Map<number, Layer>;
}

let shared: Index | undefined;

function buildIndex(): Index {
  const index: Index = { linkTypes: [], ipProtocols: new Array(256), etherTypes: new Map(), udpPorts: new Map() };
  for (const layer of listLayers()) {
    for (const type of layer.linkTypes ?? []) index.linkTypes[type] = layer;
    for (const protocol of layer.ipProtocols ?? []) index.ipProtocols[protocol] = layer;
    for (const type of layer.etherTypes ?? []) index.etherTypes.set(type, layer);
    for (const port of layer.udpPorts ?? []) index.udpPorts.set(port, layer);
  }
  return index;
}

/** Names for numbers that the table lacks. Each is made once, and a flood of numbers shares one name. */
function namer(name: (number: number) => string, rest: string): (number: number) => string {
  const names = new Map<number, string>();
  return (number) => {
    const known = names.get(number);
    if (known !== undefined || names.size === CaptureLimit.NamedNumbers) return known ?? rest;
    names.set(number, name(number));
    return name(number);
  };
}

export class Walker implements Walk, Carried {
  readonly nameProtocol = namer((protocol) => `IP protocol ${protocol}`, "other IP protocols");
  readonly namePort = namer((port) => `UDP port ${port}`, "UDP on other ports");
  private readonly nameType = namer((type) => `EtherType 0x${type.toString(16).padStart(4, "0")}`, "other EtherTypes");
  private readonly nameLink = namer(nameLinkType, "other link types");

  /** By IP protocol. */
  readonly protocols: readonly (Layer | undefined)[];
  readonly udpPorts: ReadonlyMap<number, Layer>;
  private readonly linkTypes: readonly (Layer | undefined)[];
  private readonly etherTypes: ReadonlyMap<number, Layer>;

  private readonly network: NetworkLayer;
  private readonly batmanFragments: IpFragments;
  private depth = 0;

  constructor(
    readonly ledger: Ledger,
    ports: Ports,
  ) {
    shared ??= buildIndex();
    this.protocols = shared.ipProtocols;
    this.udpPorts = shared.udpPorts;
    this.linkTypes = shared.linkTypes;
    this.etherTypes = shared.etherTypes;
    this.network = new NetworkLayer(ledger, this, ports);
    this.batmanFragments = new IpFragments(ledger, "batman-adv");
  }

  link(linkType: number, bytes: Uint8Array, at: number, end: number): void {
    const layer = this.linkTypes[linkType];
    if (layer !== undefined) this.enter(layer, bytes, at, end);
    else this.ledger.unread(this.nameLink(linkType), `${nameLinkType(linkType)} cannot be read`, "unknown-link");
  }

  typed(etherType: number, bytes: Uint8Array, start: number, end: number): void {
    const { ledger } = this;
    let type = etherType;
    for (let at = start; at <= end; type = readUint16(bytes, at - 2)) {
      if (type === EtherType.Ipv4 || type === EtherType.Ipv6) {
        this.ip(bytes, at, end);
        return;
      }
      if (isVlanTag(type)) at += 4;
      else if (type < FIRST_ETHER_TYPE && hasSnapHeader(bytes, at, end)) at += SNAP_LENGTH;
      else if (type < FIRST_ETHER_TYPE && at + SNAP_LENGTH > end && ledger.missing > 0) break;
      else {
        const layer = this.etherTypes.get(type);
        if (layer !== undefined) this.enter(layer, bytes, at, end);
        else ledger.other(type < FIRST_ETHER_TYPE ? "LLC" : this.nameType(type));
        return;
      }
    }
    ledger.endsEarly("link header");
  }

  ip(bytes: Uint8Array, at: number, end: number): void {
    this.network.read(bytes, at, end);
  }

  sctp(bytes: Uint8Array, at: number, end: number): void {
    this.network.readSctpInUdp(bytes, at, end);
  }

  knows(type: number): boolean {
    return type === EtherType.Ipv4 || type === EtherType.Ipv6 || isVlanTag(type) || this.etherTypes.has(type);
  }

  rejoin(fragment: IpFragment): Uint8Array | undefined {
    return this.batmanFragments.add(fragment, false, false)?.bytes;
  }

  enter({ name, read, tunnel }: Layer, bytes: Uint8Array, at: number, end: number): void {
    const { ledger } = this;
    if (read === "other") ledger.other(name);
    else if (read === "opaque") ledger.unread(name);
    else if (this.depth === CaptureLimit.Layers) {
      ledger.unread("nested too deeply", `the frame has more than ${CaptureLimit.Layers} layers of links and tunnels`);
    } else {
      if (tunnel) ledger.tunnel = name;
      this.depth++;
      read(this, bytes, at, end);
      this.depth--;
    }
  }

  /** Reports the fragments that are still waiting. */
  end(): void {
    this.batmanFragments.end();
    this.network.end();
  }
}
