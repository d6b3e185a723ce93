// The assigned numbers that both the reader and the writer need, and the reader's limits.

export const enum PcapMagic {
  Microseconds = 0xa1b2c3d4,
  Nanoseconds = 0xa1b23c4d,
  /** Kuznetzov's patched libpcap, whose record headers are 8 octets longer. */
  Modified = 0xa1b2cd34,
}

export const enum LinkType {
  Null = 0,
  Ethernet = 1,
  Ppp = 9,
  /** DLT_RAW as most systems number it, which old files hold in place of 101. */
  OldRaw = 12,
  OpenBsdRaw = 14,
  Raw = 101,
  Wifi = 105,
  Loop = 108,
  Cooked = 113,
  Prism = 119,
  Radiotap = 127,
  Avs = 163,
  Ppi = 192,
  Ipv4 = 228,
  Ipv6 = 229,
  Nflog = 239,
  Cooked2 = 276,
}

export const enum EtherType {
  Ipv4 = 0x0800,
  Ipv6 = 0x86dd,
  Vlan = 0x8100,
  ProviderVlan = 0x88a8,
  OldProviderVlan = 0x9100,
  Arp = 0x0806,
  Batman = 0x4305,
  /** A whole Ethernet frame, inside a tunnel. */
  Ethernet = 0x6558,
  Mpls = 0x8847,
  Erspan = 0x88be,
  Nsh = 0x894f,
}

/** A smaller value in the type field is an 802.3 length, or one of Linux's own numbers. */
export const FIRST_ETHER_TYPE = 0x0600;

export const enum IpProtocol {
  HopByHop = 0,
  Udp = 17,
  Routing = 43,
  Fragment = 44,
  Authentication = 51,
  DestinationOptions = 60,
  Sctp = 132,
  /** RFC 5498. */
  Manet = 138,
}

export const enum Port {
  /** RFC 5498. */
  Manet = 269,
  /** The first of the three ports that ForCES used before RFC 5811. */
  ForcesOld = 6700,
  /** The first of RFC 5811's three channels: high, medium and low priority. */
  Forces = 6704,
}

export const enum Sctp {
  HeaderLength = 12,
  DataHeaderLength = 16,
  EndFlag = 1,
  BeginFlag = 2,
  /** The first of RFC 5811's three payload protocol identifiers, in the order of the ports. */
  ForcesPpid = 21,
}

export const enum CaptureLimit {
  /** Octets in a pcap record or a pcapng block; libpcap stops at the same size of block. */
  Record = 16777216,
  /** Interfaces in one pcapng section. */
  Interfaces = 65536,
  /** Problems of one code that are yielded. */
  Problems = 1000,
  /** Links and tunnels, one inside another. */
  Layers = 16,
  /** Ports that the summary names one by one, and likewise link types, EtherTypes and IP protocols. */
  NamedNumbers = 32,
  /** Unfinished datagrams held, for IP, batman-adv and SCTP each. */
  Unfinished = 4096,
  /** Octets held in them, likewise. */
  HeldOctets = 16777216,
  /** What holding one fragment costs besides its octets, so that tiny ones are bounded too. */
  FragmentOverhead = 256,
  /** Seconds of capture time for which IP fragments wait (RFC 8200 §4.5). */
  FragmentSeconds = 60,
  /** SCTP directions remembered. */
  Flows = 4096,
  /** The latest TSNs that are sure to be remembered for one direction; up to twice as many are. */
  FlowTsns = 16384,
  /** TSNs remembered in all. */
  Tsns = 524288,
  /** Characters in a line of hex text: the longest ForCES message, written as "0x00, ", and to spare. */
  Line = 2097152,
  /** Characters after the offset in a row of a dump; xxd's widest has about a thousand. */
  Row = 8192,
  /** Octets in one dump. */
  Dump = 1048576,
}

export const UDP_HEADER_LENGTH = 8;
