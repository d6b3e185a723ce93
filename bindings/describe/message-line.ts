// One message in a few fields, for a line of text or a row of CSV.

import type { Scan } from "../codec/scan.js";
import type { Walk } from "../codec/walk.js";
import { lfbClassName, operationName, teardownReasonName } from "../forces/names.js";
import { addressText, prefixedText } from "../manet/address.js";
import { AddressTlvType, LinkStatus, MessageTlvType, MessageType, NbrAddrType } from "../manet/registries.js";
import { contentsOf, failuresOf, forcesTypeName } from "./forces-rows.js";
import { endpointText } from "./forces-values.js";
import type { Inspected, InspectOptions } from "./inspect.js";
import { messageName } from "./manet-values.js";
import { count, hexNumber, someOf } from "./words.js";

/** A field is undefined where the message or its protocol has none. */
export interface MessageLine {
  type: string;
  from?: string;
  to?: string;
  /** <msg-seq-num>, or the correlator. */
  sequence?: number | bigint;
  hopCount?: number;
  hopLimit?: number;
  interval?: number;
  validity?: number;
  octets: number;
  /** What it says, in a few words. */
  summary: string;
}

/** The list in which a TLV puts its address, if it is one that says who is a neighbor or what is attached. */
function listFor(messageType: number, fullType: number, value: number): string | undefined {
  if (messageType === MessageType.HELLO && fullType === AddressTlvType.LINK_STATUS << 8) {
    if (value === LinkStatus.SYMMETRIC) return "symmetric";
    return value === LinkStatus.HEARD ? "heard" : value === LinkStatus.LOST ? "lost" : undefined;
  }
  if (messageType !== MessageType.TC) return undefined;
  if (fullType === AddressTlvType.GATEWAY << 8) return "networks";
  return fullType === AddressTlvType.NBR_ADDR_TYPE << 8 && value & NbrAddrType.ORIGINATOR ? "neighbors" : undefined;
}

function manetSummary({ bytes, messages, addresses, attributes }: Scan, row: number): string {
  const length = messages.addressLength[row];
  const lists = new Map<string, number[]>();
  for (let at = messages.attributeStart[row]; at < messages.attributeEnd[row]; at++) {
    // RFC 7188 §4.2: an absent value is 0.
    const value = attributes.length[at] === 0 ? 0 : bytes[attributes.offset[at]];
    const name = listFor(messages.type[row], attributes.fullType[at], value);
    if (name === undefined) continue;
    if (!lists.has(name)) lists.set(name, []);
    lists.get(name)?.push(attributes.address[at]);
  }
  const say = (address: number): string =>
    prefixedText(addresses.bytes, 16 * address, length, addresses.prefixLength[address]);
  const parts = [...lists].map(([name, members]) => `${name} ${someOf(members, say)}`);
  return parts.join("; ") || count(messages.addressEnd[row] - messages.addressStart[row], "address", "addresses");
}

function forcesLine(walk: Walk, row: number, { model }: InspectOptions): MessageLine {
  const { messages } = walk;
  const contents = contentsOf(walk, row);
  const { operations, classes, paths, results, setupResult, teardownReason } = contents;
  const failures = [...new Set(failuresOf(contents))];
  const parts = [
    someOf([...new Set(operations)], (type) => operationName(type) ?? hexNumber(type, 4)),
    someOf([...new Set(classes)], (id) => model().classes.get(id)?.name ?? lfbClassName(id) ?? `class ${id}`),
    paths > 0 && count(paths, "path"),
    failures.length > 0 ? someOf(failures) : (results.length > 0 || setupResult === 0) && "success",
    teardownReason !== undefined && (teardownReasonName(teardownReason) ?? `reason ${teardownReason}`),
  ];
  return {
    type: forcesTypeName(messages.type[row]),
    from: endpointText(messages.sourceId[row]),
    to: endpointText(messages.destinationId[row]),
    sequence: messages.correlator[row],
    octets: messages.length[row],
    summary: parts.filter(Boolean).join("; "),
  };
}

/** Makes the lines of one datagram after another. */
export class MessageLines {
  private times: Float64Array[] = [];
  /** The scan that `times` is of. A reader is used again for the next chunk of its batch. */
  private timed: { scan: Scan; first: number } | undefined;

  constructor(private readonly options: InspectOptions) {}

  line({ scan, walk }: Inspected, row: number): MessageLine {
    if (scan === undefined) return forcesLine(walk as Walk, row, this.options);
    if (this.timed?.scan !== scan || this.timed.first !== scan.first) {
      const types = [MessageTlvType.INTERVAL_TIME, MessageTlvType.VALIDITY_TIME];
      this.times = types.map((type) => scan.messageTimes(type, this.options.scale));
      this.timed = { scan, first: scan.first };
    }
    const { bytes, messages } = scan;
    const given = (value: number): number | undefined => (value >= 0 ? value : undefined);
    const originator = messages.originatorOffset[row];
    return {
      type: messageName(messages.type[row]),
      from: originator < 0 ? undefined : addressText(bytes, originator, messages.addressLength[row]),
      sequence: given(messages.sequence[row]),
      hopCount: given(messages.hopCount[row]),
      hopLimit: given(messages.hopLimit[row]),
      interval: given(this.times[0][row]),
      validity: given(this.times[1][row]),
      octets: messages.length[row],
      summary: manetSummary(scan, row),
    };
  }
}
