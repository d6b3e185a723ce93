import { Fault } from "../../assembly/shared/faults.js";
import { AddressTlvType, ContSeqNumExtension, MessageType, NbrAddrType } from "../manet/registries.js";
import type { AddressEntry, MessageInit } from "../manet/types.js";
import { MetricBits } from "./metric.js";
import { isRoutable } from "./prefixes.js";
import { type Protocol, Reader, received, takeBits, uint16Of } from "./reader.js";
import type { NetworkOptions, Tc } from "./types.js";

/** Adds an address to the list of `tc` that it belongs in. */
function readAddress(reader: Reader, entry: AddressEntry, tc: Tc): void {
  const roles = takeBits(entry, AddressTlvType.NBR_ADDR_TYPE);
  const distance = reader.takeValue(entry, "GATEWAY", 256);
  if (roles === 0 && distance === undefined) {
    tc.otherAddresses.push(received(entry, {}));
    return;
  }

  const invalid = (rule: string) => reader.invalid(`${reader.nameOf(entry)} ${rule}`);
  const name = roles === 0 ? "GATEWAY" : "NBR_ADDR_TYPE";
  const isHost = entry.prefixLength === 8 * tc.addressLength;
  const originator = (roles & NbrAddrType.ORIGINATOR) !== 0;
  const routable = (roles & NbrAddrType.ROUTABLE) !== 0;
  if (tc.ansn === null) throw invalid(`has ${name} but the message has no CONT_SEQ_NUM TLV`);
  if (roles !== 0 && distance !== undefined) throw invalid("has both NBR_ADDR_TYPE and GATEWAY");
  if (isHost && entry.address === tc.originator) throw invalid(`has ${name} but is the originator address`);
  if (originator && !isHost) throw invalid("has an NBR_ADDR_TYPE of ORIGINATOR but is a prefix");
  if (routable && !isRoutable(entry)) throw invalid("has an NBR_ADDR_TYPE of ROUTABLE but is not routable");

  const metric = reader.metric(entry, MetricBits.NeighborOut);
  reader.dropMetrics(entry, MetricBits.NeighborOut);
  if (distance === undefined) tc.neighbors.push(received(entry, { originator, routable, metric }));
  else tc.networks.push(received(entry, { distance, metric }));
}

/**
 * A decoded TC as typed data. The rules that depend on the receiver are left to you: that the address length is yours,
 * and that the originator is none of your own addresses.
 * @throws DecodeError, naming the rule, if RFC 7181 §16.3.1 has a receiver discard the message.
 */
export function readTc(message: MessageInit, options: NetworkOptions = {}): Tc {
  const protocol: Protocol = { name: "TC", type: MessageType.TC, fault: Fault.TcInvalid, section: "RFC 7181 §16.3.1" };
  const reader = new Reader(protocol, message, options);
  const { originator, sequence } = reader.header;
  if (originator === undefined) throw reader.invalid("it has no originator address");
  if (sequence === undefined) throw reader.invalid("it has no sequence number");
  const content = reader.takeSingle("CONT_SEQ_NUM", ContSeqNumExtension.INCOMPLETE);
  if (content !== undefined && (content.value?.length ?? 0) < 2) {
    throw reader.invalid("its CONT_SEQ_NUM TLV has fewer than 2 octets", "RFC 7188 §4.2");
  }
  const tc: Tc = {
    originator,
    sequence,
    ...reader.shared(),
    ansn: content === undefined ? null : uint16Of(content),
    complete: content !== undefined && content.typeExtension !== ContSeqNumExtension.INCOMPLETE,
    neighbors: [],
    networks: [],
    otherAddresses: [],
  };
  if (tc.hopCount === null && (tc.validityByHops ?? tc.intervalByHops) !== null) {
    const name = tc.validityByHops === null ? "INTERVAL_TIME" : "VALIDITY_TIME";
    throw reader.invalid(`its ${name} depends on the hop count, which it lacks`);
  }
  for (const entry of reader.addresses) readAddress(reader, entry, tc);
  return tc;
}
