// What the reader yields and the writer takes: plain data that survives structuredClone.

/** A moment in two integers, because one double cannot hold today's date to the nanosecond. */
export interface CaptureTime {
  /** Whole seconds since 1970-01-01T00:00:00Z. */
  seconds: number;
  /** From 0 to 999,999,999. */
  nanoseconds: number;
}

/** One RFC 5444 packet or ForCES message, and how it travelled, as far as that is known. */
export interface Datagram {
  /** Which decoder the bytes are for. */
  protocol: "manet" | "forces";
  /** When it was captured. */
  time?: CaptureTime | undefined;
  /** The sender's IPv4 or IPv6 address. */
  source?: string | undefined;
  /** The IPv4 or IPv6 address it was sent to. */
  destination?: string | undefined;
  /** The UDP or SCTP source port. */
  sourcePort?: number | undefined;
  /** The UDP or SCTP destination port. */
  destinationPort?: number | undefined;
  /** What carried it; "ip" is IP protocol 138. */
  transport?: "udp" | "ip" | "sctp" | undefined;
  /** The packet or message, unchecked. From a reader, this is usually a view on the chunk that was pushed. */
  bytes: Uint8Array;
}

/** A datagram that a reader found. */
export interface CapturedDatagram extends Datagram {
  /** Tells it from a problem. */
  kind: "datagram";
  /** The frame that held or completed it, from 1, as Wireshark counts. In hex text, the packets are counted. */
  frame: number;
  /** In hex text, the line on which it starts. */
  line?: number;
  /** True if this SCTP message was sent before; absent otherwise. */
  retransmission?: boolean;
  // A result leaves these out, where an input may also set them to undefined.
  time?: CaptureTime;
  source?: string;
  destination?: string;
  sourcePort?: number;
  destinationPort?: number;
  transport?: "udp" | "ip" | "sctp";
}

/** The stable names of what can go wrong in a capture. */
export type ProblemCode =
  | "file-cut"
  | "file-damaged"
  | "gzip-damaged"
  | "snap-length"
  | "frame-damaged"
  | "unknown-link"
  | "unsupported"
  | "fragments-unfinished"
  | "fragments-conflict"
  | "bad-hex";

/** Something that could not be read. */
export interface CaptureProblem {
  /** Tells it from a datagram. */
  kind: "problem";
  /** The frame concerned. For a fault of the file, the frame that would have come next. */
  frame: number;
  /** In hex text, the line concerned. */
  line?: number;
  /** What kind of problem it is. */
  code: ProblemCode;
  /** A sentence that names the cause. It holds no control codes. */
  reason: string;
}

/** What a reader yields, in the order of the capture. */
export type CaptureItem = CapturedDatagram | CaptureProblem;

/** Every frame is counted in exactly one of these classes: the first that applies. */
export interface FrameCounts {
  /** Frames that held or completed at least one datagram. */
  delivered: number;
  /** Frames that the snap length cut, and that were or may have been MANET or ForCES. */
  snapped: number;
  /** Frames whose headers do not hold together, and packets in hex text that could not be read. */
  damaged: number;
  /** Frames of an unknown link type, and others that cannot be looked into, such as encrypted ones. */
  unsupported: number;
  /** IP and SCTP fragments, but for those that completed a datagram. */
  fragments: number;
  /** SCTP packets on a ForCES port with no message in them: handshakes, acknowledgements, heartbeats. */
  control: number;
  /** Other traffic. */
  other: number;
}

/** The frames of one class that have something in common. */
export interface FrameKind {
  /** The class in which these frames are counted. */
  class: "delivered" | "unsupported" | "other";
  /** The innermost tunnel of delivered frames, or else what the frames hold: "GRE", "ESP", "UDP port 53". For people. */
  name: string;
  /** How many there were. */
  frames: number;
}

/** The account of all that was read so far. */
export interface CaptureSummary {
  /** The kind of file, once it is known. */
  format: "pcap" | "pcapng" | "hex" | undefined;
  /** Frames read: the sum of `classes`. */
  frames: number;
  /** What became of the frames. */
  classes: FrameCounts;
  /** Datagrams yielded. When this and `problems` are both 0, the capture is sound and has no MANET or ForCES in it. */
  datagrams: number;
  /** How many of the datagrams were SCTP retransmissions. */
  retransmissions: number;
  /** Problems met, including repeats that were counted but not yielded. */
  problems: number;
  /** The tunnels that were read, what could not be read, and the other traffic, by name. Absent if there were none. */
  kinds?: FrameKind[];
}

/** Ports to read besides the standard ones. */
export interface CaptureOptions {
  /** UDP ports that carry RFC 5444 packets, besides 269. */
  manetPorts?: readonly number[] | undefined;
  /** SCTP ports that carry ForCES, besides 6700 to 6702 and 6704 to 6706. */
  forcesPorts?: readonly number[] | undefined;
}
