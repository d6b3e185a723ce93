// What a layer is, and what its reader may call on. Throughout, a header starts at `at`, and `end` is where the
// captured part of its carrier ends.

import type { Ledger } from "../ledger.js";
import type { IpFragment } from "./ip-fragments.js";

/** The way down through one frame. A reader ends by handing its payload to one of these, or by telling the ledger. */
export interface Walk {
  readonly ledger: Ledger;
  link(linkType: number, bytes: Uint8Array, at: number, end: number): void;
  /** Follows an EtherType through any VLAN tags and SNAP headers. */
  typed(etherType: number, bytes: Uint8Array, at: number, end: number): void;
  ip(bytes: Uint8Array, at: number, end: number): void;
  /** The SCTP packet that fills the UDP datagram being read. */
  sctp(bytes: Uint8Array, at: number, end: number): void;
  /** Whether the EtherType is IP, a VLAN tag, or in the table. */
  knows(etherType: number): boolean;
  /** Holds a fragment from `ledger.source`, and returns the batman-adv packet that it completes. */
  rejoin(fragment: IpFragment): Uint8Array | undefined;
}

export type Reader = (walk: Walk, bytes: Uint8Array, at: number, end: number) => void;

export interface Layer {
  /** As the summary shows it. */
  name: string;
  /**
   * A reader; or "opaque" for what may hide MANET or ForCES and is not read, which is a problem; or "other" for what
   * cannot hold them.
   */
  read: Reader | "opaque" | "other";
  /** The summary says how many frames came through it. */
  tunnel?: boolean;
  linkTypes?: readonly number[];
  etherTypes?: readonly number[];
  ipProtocols?: readonly number[];
  /** Destination ports. */
  udpPorts?: readonly number[];
  /** Answers come back from the port, so it counts as a source too. */
  answers?: boolean;
  /** Anyone may use a port, so this looks at the first four octets of a UDP payload. */
  fits?: (bytes: Uint8Array, at: number) => boolean;
}
