// What a report holds: plain data, which `report --json` prints as it is. docs/reference/report.md describes it for users.

/** A frame of a capture. */
export interface Place {
  /** Given where there are several. */
  file: string | undefined;
  frame: number;
  /** Seconds since 1970. Hex text has none. */
  time: number | undefined;
}

export interface TimingFinding extends Place {
  kind: "expired" | "late" | "unjittered";
  originator: string;
  /** The message type. */
  type: number;
  /** For a HELLO, the IP source, which tells a router's interfaces apart. */
  source: string | undefined;
  /** The gap, the silence, or the length of the even gaps. */
  seconds: number;
  /** The INTERVAL_TIME or VALIDITY_TIME that was missed. */
  announced?: number;
  /** The message before the gap. A silence that lasts to the end has none, and `frame` is its last message. */
  previousFrame?: number;
  /** For `expired`: sequence numbers show that the router did send something that the capture lacks. */
  lost?: boolean;
  /** For `unjittered`: how many gaps were even, and out of how many. */
  even?: number;
  gaps?: number;
}

export interface RequestFinding extends Place {
  kind: "failed" | "unanswered" | "unconfirmed";
  /** Who sent the frame, such as "FE 2". */
  originator: string;
  sourceId: number;
  destinationId: number;
  /** The request's message type. */
  type: number;
  /** In decimal. */
  correlator: string;
  /** For `failed`: the request, if the capture has it; the first result that is no success; and how many are not. */
  requestFrame?: number;
  result?: string;
  failures?: number;
}

export interface MalformedFinding extends Place {
  kind: "malformed";
  /** What is malformed has no originator to trust, so its IP source is given. */
  originator?: undefined;
  source: string | undefined;
  reason: string;
}

export type Finding = TimingFinding | RequestFinding | MalformedFinding;

/** The findings of one kind about one subject, such as late HELLOs. */
export interface FindingGroup {
  kind: Finding["kind"];
  subject: string;
  count: number;
  originators: string[];
  /** The one that missed its time by most, or else the first. */
  example: Finding;
}

export interface Router {
  originator: string;
  /** Its messages have no originator, so an IP source stands in for one. */
  anonymous: boolean;
  addressLength: number;
  /** The IP sources from which it was heard itself. */
  sources: string[];
  /** The messages that it originated, each counted once however often it was forwarded, and their octets. */
  hellos: number;
  tcs: number;
  messages: number;
  messageOctets: number;
  /** What its sources put on the air, with the messages that it forwarded for others. */
  packets: number;
  octets: number;
  forwarded: number;
  /** The routers that it hears, and how many networks it announces, when the capture ends. */
  neighbors: string[];
  networks: number;
  findings: Finding["kind"][];
  firstFrame: number;
  lastFrame: number;
}

/** The first three come from HELLOs, the next two from TCs, and the last from either. */
export type Status = "symmetric" | "heard" | "lost" | "advertised" | "withdrawn" | "expired";

/** What a router says of a neighbor, and the frame since which it has. */
export interface Link extends Place {
  originator: string;
  /** The neighbor's originator, or else the address by which it was named. */
  neighbor: string;
  status: Status;
}

export interface LinkChange extends Link {
  /** Undefined if the link is new. */
  before: Status | undefined;
  /** The link was in the first message of its kind that the capture has, so it may be older than the capture. */
  initial: boolean;
}

export interface Network extends Place {
  network: string;
  originator: string;
  /** The hops from the router to the network. */
  distance: number;
  status: Status;
}

export interface Association extends Place {
  ce: number;
  fe: number;
  state: "under way" | "setting up" | "established" | "refused" | "torn down";
  /** Why it was last refused or torn down. */
  reason: string | undefined;
  messages: number;
  octets: number;
  retransmissions: number;
  /** The requests that expect a response, and what became of them. `open` ones came too near the end to judge. */
  requests: number;
  answered: number;
  failed: number;
  unanswered: number;
  unconfirmed: number;
  open: number;
  /** The longest wait for a response, in seconds. */
  slowest: number | undefined;
}

export interface Report {
  /** The time that the captures cover. */
  seconds: number;
  packets: number;
  octets: number;
  routers: Router[];
  links: Link[];
  changes: LinkChange[];
  networks: Network[];
  associations: Association[];
  groups: FindingGroup[];
  /** What the report could not judge or place, in sentences. */
  notes: string[];
  /** What it left out at a limit, in sentences. */
  leftOut: string[];
}
