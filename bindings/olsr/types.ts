// HELLOs and TCs as plain data. A reader gives `null` for what a message leaves out, and a maker takes `null` to mean
// just that. A field that is merely forgotten gets its default, or is refused where a router would get no route.

import type { PacketOptions, Tlv } from "../manet/types.js";
import type { TimeRange } from "../time/index.js";

/** The constants on which all the routers of a network agree. */
export interface NetworkOptions {
  /** LINK_METRIC_TYPE, 0 to 255; 0 by default. Metrics of other types stay among an address's `tlvs`. */
  metricType?: number | undefined;
  /** The time constant C of RFC 5497, in seconds; 1/1024 by default. */
  c?: number | undefined;
}

/** The packets that the messages must fit into. `sequence` and `tlvs` are the Packet Header's, as for `fillPackets`. */
export interface MakeOptions extends NetworkOptions, Omit<PacketOptions, "mtu"> {
  /** The most octets in an RFC 5444 packet. The default of 1,232 fits any IPv6 link. */
  mtu?: number | undefined;
  /** Octets to leave free in each packet. `signMessage` adds 47 and the length of the key id. */
  reserve?: number | undefined;
}

/** What every address to send has. */
export interface AddressInit {
  /** The address, which may carry its prefix length after a slash. */
  address: string;
  /** In bits. By default the whole address. */
  prefixLength?: number | undefined;
  /** More attributes, which have no field of their own. */
  tlvs?: readonly Tlv[] | undefined;
}

/** An address of a received message. All the copies of it in the message are merged into one. */
export interface ReceivedAddress {
  /** The address alone, with no slash. */
  address: string;
  /** In bits. */
  prefixLength: number;
  /** The attributes that a receiver ignores, if there are any: unknown types, values and bits. */
  tlvs?: Tlv[];
}

/** The four kinds of metric (RFC 7181 §13.3.2), each from 1 to 16,776,960. "In" is towards the HELLO's originator. */
export interface Metrics {
  /** Of this link, towards the originator. Without it the neighbour cannot route over the link. */
  linkIn: number | null;
  /** Of this link, from the originator. */
  linkOut: number | null;
  /** Of the best link from this neighbour. */
  neighborIn: number | null;
  /** Of the best link to this neighbour. */
  neighborOut: number | null;
}

/** How willing a router is to be an MPR, from 0 (never) to 15 (always). */
export interface Willingness {
  /** To forward flooded messages. */
  flooding: number;
  /** To forward data. */
  routing: number;
}

/** An address of the HELLO's originator. */
export interface HelloInterface extends ReceivedAddress {
  /** True for the interface that sent the HELLO (THIS_IF), and false for another (OTHER_IF). */
  sending: boolean;
}

/** An address of a router that the HELLO's originator hears or has heard. It has a `link`, a `neighbor` or both. */
export interface HelloNeighbor extends ReceivedAddress {
  /** LINK_STATUS: the state of the link from this address to the sending interface. */
  link: "lost" | "symmetric" | "heard" | null;
  /** OTHER_NEIGHB: the state of the router, over any link. A symmetric `link` makes it symmetric without this. */
  neighbor: "lost" | "symmetric" | null;
  /** The originator has chosen this router as a flooding MPR. */
  floodingMpr: boolean;
  /** The originator has chosen this router as a routing MPR. */
  routingMpr: boolean;
  /** Its metrics. */
  metrics: Metrics;
}

/** An address of a neighbour that the TC's originator advertises. */
export interface TcNeighbor extends ReceivedAddress {
  /** It is the neighbour's originator address. */
  originator: boolean;
  /** Data may be routed to it. */
  routable: boolean;
  /** From the TC's originator to the neighbour. With `null`, a receiver removes its route. */
  metric: number | null;
}

/** A network to which the TC's originator is a gateway. */
export interface TcNetwork extends ReceivedAddress {
  /** Hops from the originator to the network, 0 to 255. */
  distance: number;
  /** From the originator to the network. With `null`, a receiver removes its route. */
  metric: number | null;
}

/** What HELLOs and TCs both have. */
export interface Received {
  /** Octets in each address. */
  addressLength: number;
  /** <msg-hop-limit>. */
  hopLimit: number | null;
  /** <msg-hop-count>. */
  hopCount: number | null;
  /** VALIDITY_TIME: the seconds for which the router that has just received the message may believe it. */
  validity: number;
  /** The whole of VALIDITY_TIME, where it depends on the receiver's distance. */
  validityByHops: TimeRange[] | null;
  /** INTERVAL_TIME: the most seconds until that router should get the next such message. */
  interval: number | null;
  /** The whole of INTERVAL_TIME, where it depends on the receiver's distance. */
  intervalByHops: TimeRange[] | null;
  /** The addresses of which the protocol says nothing. */
  otherAddresses: ReceivedAddress[];
  /** The Message TLVs that have no field of their own. */
  tlvs: Tlv[];
}

/** A valid HELLO (RFC 6130, with the additions of RFC 7181). */
export interface Hello extends Received {
  /** <msg-orig-addr>. Without it, the originator is the one address in `interfaces`, or else the IP source. */
  originator: string | null;
  /** <msg-seq-num>. */
  sequence: number | null;
  /** MPR_WILLING. It is `null` from a router that runs NHDP without OLSRv2. */
  willingness: Willingness | null;
  /** The originator's own addresses. If none is `sending`, the IP source stands for that interface. */
  interfaces: HelloInterface[];
  /** Its links and neighbours. */
  neighbors: HelloNeighbor[];
}

/** A valid TC (RFC 7181). */
export interface Tc extends Received {
  /** <msg-orig-addr>. */
  originator: string;
  /** <msg-seq-num>. */
  sequence: number;
  /** The Advertised Neighbor Sequence Number. Only a TC that advertises nothing can lack it. */
  ansn: number | null;
  /** The TC has all that its originator advertises, so a receiver drops what it leaves out. */
  complete: boolean;
  /** The advertised neighbours. */
  neighbors: TcNeighbor[];
  /** The attached networks. */
  networks: TcNetwork[];
}

/** What the makers of HELLOs and TCs both take. */
export interface SharedInit {
  /** Octets in each address. By default that of the originator or the first address. */
  addressLength?: number | undefined;
  /** VALIDITY_TIME in seconds, which is rounded up to a time-code. */
  validity: number;
  /** Sent in place of `validity`, which must then be one of its times. */
  validityByHops?: readonly TimeRange[] | null | undefined;
  /** INTERVAL_TIME in seconds, which is rounded up to a time-code. */
  interval?: number | null | undefined;
  /** Sent in place of `interval`, which must then be one of its times. */
  intervalByHops?: readonly TimeRange[] | null | undefined;
  /** Addresses of which the protocol says nothing. */
  otherAddresses?: readonly AddressInit[] | undefined;
  /** More Message TLVs, which every part gets. */
  tlvs?: readonly Tlv[] | undefined;
}

/** A link or a neighbour to send. The fields are those of `HelloNeighbor`. */
export interface HelloNeighborInit extends AddressInit {
  /** LINK_STATUS. */
  link?: HelloNeighbor["link"] | undefined;
  /** OTHER_NEIGHB. */
  neighbor?: HelloNeighbor["neighbor"] | undefined;
  /** Allowed only with a symmetric `link`. */
  floodingMpr?: boolean | undefined;
  /** Allowed only with a symmetric `link`. */
  routingMpr?: boolean | undefined;
  /** Each is rounded up. In OLSRv2 a heard or symmetric `link` needs `linkIn`, which is `null` if it is unknown. */
  metrics?: { [Kind in keyof Metrics]?: number | null | undefined } | undefined;
}

/** A HELLO to send. A `Hello` is one. */
export interface HelloInit extends SharedInit {
  /** The router's originator address. */
  originator: string | null;
  /** Left out by default. It can only be 1. */
  hopLimit?: number | null | undefined;
  /** Left out by default. It can only be 0. */
  hopCount?: number | null | undefined;
  /** The first part's sequence number. Left out by default. */
  sequence?: number | null | undefined;
  /** 7 and 7 by default. With `null` the HELLO is one of NHDP alone, which OLSRv2 does not route by. */
  willingness?: Willingness | null | undefined;
  /** All the router's own addresses. `sending` is true for those of the interface that sends the HELLO. */
  interfaces?: readonly (AddressInit & { sending: boolean })[] | undefined;
  /** Its links and neighbours. */
  neighbors?: readonly HelloNeighborInit[] | undefined;
}

/** A neighbour to advertise. It must be `originator`, `routable` or both. */
export interface TcNeighborInit extends AddressInit {
  /** It is the neighbour's originator address. */
  originator?: boolean | undefined;
  /** Data may be routed to it. */
  routable?: boolean | undefined;
  /** From this router to the neighbour. It is rounded up. */
  metric: number | null;
}

/** A network to announce. */
export interface TcNetworkInit extends AddressInit {
  /** Hops from this router to the network, 0 to 255. */
  distance: number;
  /** From this router to the network. It is rounded up. */
  metric: number | null;
}

/** A TC to send. A `Tc` is one. */
export interface TcInit extends SharedInit {
  /** The router's originator address. */
  originator: string;
  /** 255 by default. */
  hopLimit?: number | null | undefined;
  /** 0 by default. olsrd2 ignores a TC that has none. */
  hopCount?: number | null | undefined;
  /** The first part's sequence number. Each later part has the next, and 0 follows 65,535. */
  sequence: number;
  /** The Advertised Neighbor Sequence Number, 0 to 65,535. Raise it whenever what you advertise changes. */
  ansn: number | null;
  /** True by default. The parts of a split TC are never complete. */
  complete?: boolean | undefined;
  /** The neighbours to advertise. */
  neighbors?: readonly TcNeighborInit[] | undefined;
  /** The attached networks. */
  networks?: readonly TcNetworkInit[] | undefined;
}
