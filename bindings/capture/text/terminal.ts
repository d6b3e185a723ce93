// What a terminal shows around dumps: prompts, the messages of tcpdump and tshark, and their decoding of each frame.

import { readUint32 } from "../../common/octets.js";
import { ipLength, isIpHeader } from "../layers/ip-header.js";
import { LOWPAN } from "../layers/link.js";
import { Port } from "../numbers.js";
import { startsArp } from "./hex-frame.js";
import type { Packets } from "./packets.js";
import { isWholePayload, startsAsPayload } from "./payload.js";

const PROMPTS = [
  /^(?:\([\w.-]{1,40}\) )?\[?[\w.-]{1,40}@[\w.-][^#$%>]{0,200}[#$%>](?: |$)/,
  /^(?:(?:[\w.-]{1,40}:)?[~/][^#$]{0,200}|\w{0,4}sh-[\d.]{1,9})[#$](?: |$)/,
  /^(?:[$%❯➜]|>>>|(?:PS )?[A-Z]:\\[^>]{0,200}>)(?: |$)/,
  /^(?:\[sudo\] password|Password:|(?:sudo )?(?:tcpdump|tshark|xxd|hexdump|od) -)/,
];
const MESSAGES = [
  /^(?:tcpdump: |tshark: |listening on |reading from file |dropped privs |Running as user |Capturing on )/,
  /^\d+ packets? (?:captured|received by filter|dropped)/,
  /^No\. +Time +Source /,
  // The length that xxd -i declares, and the fences of Markdown.
  /^unsigned int \w+_(?:len|LEN) = \d+;$/,
  /^(?:```|~~~)\w*$/,
];

/** Whether a line is known to hold no packet. */
export function isChatter(line: string): boolean {
  return PROMPTS.some((form) => form.test(line)) || MESSAGES.some((form) => form.test(line));
}

/** Whether a line of prose has so much hex in it that passing over it could lose a packet. */
export function holdsHex(line: string): boolean {
  return /(?:(?:[0\\]x)?[0-9a-f]{2}[ ,:]{0,2}){12}/i.test(line);
}

/** A time, perhaps after a frame number and a date. */
const TIMED = /^(?:\d{1,10}\s{1,12})?(?:[\d-]{10} )?[\d:]{1,20}\.\d{6,9}\s/;
/** How tcpdump -t starts a frame or the inside of a tunnel, and how tshark -V starts its tree. */
const UNTIMED =
  /\S > \S|^(?:\S{1,16} +(?:In|Out|[BMP]) +)?(?:IP6?|ARP|STP|LLDP|EAPOL|PPPoE|MPLS|IEEE|CDPv\d|Loopback)[ ,]|(?:us tsft|Mb\/s|MHz|^\[bit) /;
const TREE = /^Frame \d+: /;
/** Words that show a decoder at work, and not some program's log. */
const DECODED = /, | > | → | -> |\b(?:IP6?|ARP|STP|LLDP|EAPOL|PPPoE|MPLS|Beacon|tsft|MHz|RA:|IV:|802\.1|on wire)/;
const OURS = /\.(?:269|670[0-6]|manet)[: ]|: +manet|proto-138|\(138\)|ForCES|packetbb|\b269 → |→ 269\b/i;
/** The dump after this line is a field's value: tcpdump's for ForCES, or tshark's for what it cannot decode. */
const BEFORE_FIELD = /^(?:\[|Data \(\d+ bytes?\))$/;

const TAB = 8;
/** How far past its link header, or past the packet before it, an IP header is looked for. */
const REACH = 64;

export function isTimed(line: string): boolean {
  return TIMED.test(line);
}

export function startsHeading(line: string): boolean {
  return isTimed(line) || UNTIMED.test(line) || TREE.test(line);
}

export function indentOf(text: string): number {
  let column = 0;
  for (let at = 0; at < text.length && text[at].trim() === ""; at++)
    column += text[at] === "\t" ? TAB - (column % TAB) : 1;
  return column;
}

function findIp(bytes: Uint8Array, from: number): number {
  const limit = Math.min(from + REACH, bytes.length);
  for (let at = from; at < limit; at++) if (isIpHeader(bytes, at, bytes.length)) return at;
  return -1;
}

function hasManetPorts(bytes: Uint8Array): boolean {
  return bytes.some((_, at) => readUint32(bytes, at) === Port.Manet * 0x10001);
}

/** The decoding of one frame, up to its dump. */
export class Heading {
  private isTree: boolean;
  private isOurs: boolean;
  private fieldFollows = false;
  /** The last of tcpdump's dumps that was no frame with IP. It is the frame's own if no other follows. */
  private last: { bytes: Uint8Array; line: number; isDeep: boolean } | undefined;

  /** `reason` says why the line is not hex. */
  constructor(
    private readonly packets: Packets,
    private readonly text: string,
    private readonly indent: number,
    private readonly line: number,
    private readonly reason: string,
  ) {
    this.isTree = TREE.test(text);
    this.isOurs = OURS.test(text);
  }

  /** Takes a line if it is more of the decoding. */
  take(line: string, indent: number): boolean {
    if (this.isTree && TREE.test(line)) return false;
    const isDetail =
      indent > this.indent || (this.isTree && /[^0-9a-fx\s:,]/i.test(line)) || BEFORE_FIELD.test(line) || line === "]";
    const isInside = (UNTIMED.test(line) || TREE.test(line)) && this.last === undefined;
    if (isTimed(line) || isChatter(line) || !(isDetail || isInside)) return false;
    this.isTree ||= TREE.test(line);
    this.isOurs ||= OURS.test(line);
    this.fieldFollows = BEFORE_FIELD.test(line);
    return true;
  }

  /** tcpdump indents the frame's dump by one tab, and those of fields further. */
  isDeep(indent: number): boolean {
    return indent > this.indent + TAB;
  }

  /** Returns whether the dump was the frame's own, which ends the heading. */
  takeDump(bytes: Uint8Array, line: number, indent: number, isTcpdump: boolean): boolean {
    const { packets } = this;
    if (this.fieldFollows) {
      this.fieldFollows = false;
      return false;
    }
    const isDeep = isTcpdump && this.isDeep(indent);
    const isDecoded = DECODED.test(this.text);
    if (!isTcpdump || (!isDeep && (isWholePayload(bytes) || (!isDecoded && startsAsPayload(bytes))))) {
      packets.addDump(bytes, line, isDecoded);
      return true;
    }
    if (!isDeep && packets.addFrame(bytes, line, false)) return true;
    this.last = { bytes, line, isDeep };
    return false;
  }

  /** No more of it follows, and no dump was certainly its frame's. */
  end(): void {
    const { packets, last, text, line } = this;
    const noDump = "the frame is decoded but not dumped; run tcpdump or tshark with -x";
    if (last !== undefined && !last.isDeep) this.readStripped(last.bytes, last.line);
    else if (last !== undefined && packets.addFrame(last.bytes, last.line, false)) return;
    else if (!DECODED.test(text) || holdsHex(text)) packets.reject(this.reason, line);
    else packets.reject(noDump, line, this.isOurs ? undefined : "decoded but not dumped");
  }

  /** With one -x, tcpdump leaves out the link header, and so what says what the rest is. */
  private readStripped(bytes: Uint8Array, line: number): void {
    const { packets, text } = this;
    const version = bytes[0] >> 4;
    let at = /\bIP6? /.test(text) && (version === 4 || version === 6) ? 0 : findIp(bytes, 0);
    if (at >= 0) {
      const walk = packets.begin(bytes, line);
      // An A-MSDU has several packets.
      for (; at >= 0; at = findIp(bytes, at + Math.max(1, ipLength(bytes, at)))) walk.ip(bytes, at, bytes.length);
    } else if (this.isOurs || hasManetPorts(bytes)) {
      packets.reject("tcpdump left out so much of the frame that its IP header is not there; use -xx", line);
    } else if (startsArp(bytes, 0)) packets.begin(bytes, line).ledger.other("ARP");
    else if (text.includes("802.15.4")) packets.begin(bytes, line).ledger.unread(LOWPAN);
    else if (text.includes("IV:")) packets.begin(bytes, line).ledger.unread("encrypted 802.11");
    else if (!packets.addFrame(bytes, line, true)) {
      const type = /ethertype [^(]{1,40}\((0x[0-9a-f]{4})\)/.exec(text)?.[1];
      const walk = packets.begin(bytes, line);
      if (type === undefined) walk.ledger.other("dumped without a link header");
      else walk.typed(Number(type), bytes, 0, bytes.length);
    }
  }
}
