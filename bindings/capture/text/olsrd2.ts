// The log of olsrd2 (OONF). A message starts with "12:00:00.250 DEBUG(source) file line: ", and may go on for many
// lines. The sources rfc5444_r and rfc5444_w name a peer in one message, and in the next dump the packet and draw it
// as a tree. At any level, rfc5444 dumps a packet that it could not parse. That message starts with whatever the
// other two last printed, so only its last dump counts. Other sources dump what is no packet: netlink, keys, DLEP.

import { toHex } from "../../common/octets.js";
import { formatAddress, parseAddress } from "../../manet/address.js";
import type { Packets, Route } from "./packets.js";

/** What syslog, logread or journalctl puts before a line. */
const SYSLOG = /^.{0,40}?\d\d:\d\d:\d\d.{0,100}?\bolsrd2[\w-]{0,20}(?:\[\d{1,10}\])?: ?/;
/** rsyslog writes a message on one line, with its line feeds and tabs in octal. */
const ESCAPED_BREAK = /#012(?:#011|(?=[0-9a-f]{4}: |$))/;
const HEADER = /^(?:.{0,160}?\s)?(DEBUG|INFO|WARN|ASSERT)\(([\w-]{1,40})\) \S{1,200} \d{1,6}:(?: |$)/;
const PEER = /packet (from|to) (?:([\d.]{7,15})|\[([0-9a-f:.]{2,45})\]):(\d{1,5})/;
const FIRST_ROW = /^(?:packet: )?(0000: .*)/;
const TREE_TOP = ",------------------";

/** The lines that olsrd2 wrote, if syslog has wrapped them in this one. */
export function unwrapSyslog(line: string): string[] | undefined {
  const prefix = line.includes("olsrd2") ? SYSLOG.exec(line) : null;
  return prefix === null ? undefined : line.slice(prefix[0].length).split(ESCAPED_BREAK);
}

function routeOf(message: string): Route | undefined {
  const [, direction, ipv4, ipv6, digits] = PEER.exec(message) ?? [];
  const port = Number(digits);
  if (!(port <= 0xffff)) return undefined;
  try {
    const address = formatAddress(parseAddress(ipv4 ?? ipv6));
    // Over raw IP there is no port.
    if (port === 0) return direction === "from" ? { source: address } : { destination: address };
    if (direction === "from") return { transport: "udp", source: address, sourcePort: port };
    return { transport: "udp", destination: address, destinationPort: port };
  } catch {
    // People blank out addresses before they paste a log.
    return undefined;
  }
}

export class Olsrd2Log {
  /** Whether the text has shown itself to be such a log. */
  seen = false;
  /** What a dump in the present message is. */
  private dumps: "packet" | "failure" | "other" | undefined;
  private route: Route | undefined;
  private failure: { bytes: Uint8Array; line: number } | undefined;
  /** The last packet in hex, which a failure may repeat. */
  private printed = "";

  constructor(private readonly packets: Packets) {}

  /** The match for a line that starts a message. */
  header(line: string): RegExpExecArray | null {
    return line.includes("(") ? HEADER.exec(line) : null;
  }

  /** Starts a message, and returns the first row of a dump if the message begins with one. */
  begin(header: RegExpExecArray): string | undefined {
    this.end();
    this.seen = true;
    const [prefix, level, source] = header;
    const message = header.input.slice(prefix.length);
    const row = FIRST_ROW.exec(message)?.[1];
    const isBare = message === "" || message === row;
    const isFailure = level === "WARN" && source === "rfc5444" && (isBare || message.includes("incoming packet"));
    if (/^rfc5444(?:_[rw])?$/.test(source)) this.dumps = isFailure ? "failure" : "packet";
    else this.dumps = "other";
    if (row === undefined && !isBare) this.route = routeOf(message);
    return row;
  }

  /** Whether a line is part of the drawing of a packet, whose values are dumped too. */
  isTree(line: string): boolean {
    this.seen ||= line === TREE_TOP;
    return this.seen && /^(?:\||[,`]-)/.test(line);
  }

  /** Returns whether the dump belongs to a message. */
  takeDump(bytes: Uint8Array, line: number): boolean {
    if (this.dumps === "failure") this.failure = { bytes, line };
    else if (this.dumps === "other") this.packets.begin(bytes, line).ledger.other("dumps of other data by olsrd2");
    else if (this.dumps === "packet") {
      this.printed = toHex(bytes);
      this.add(bytes, line);
    }
    return this.dumps !== undefined;
  }

  /** The message is over. */
  end(): void {
    const { failure } = this;
    this.dumps = undefined;
    this.failure = undefined;
    if (failure === undefined) return;
    if (toHex(failure.bytes) !== this.printed) this.add(failure.bytes, failure.line);
    this.printed = "";
    this.route = undefined;
  }

  private add(bytes: Uint8Array, line: number): void {
    this.packets.addPayload(bytes, line, "manet", this.route);
    this.route = undefined;
  }
}
