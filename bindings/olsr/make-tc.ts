import { Time } from "../../assembly/shared/wire.js";
import { checkFlag, checkInteger, checkOptions } from "../common/arguments.js";
import { notAnAddress } from "../manet/address.js";
import { checkOctet } from "../manet/fields.js";
import { AddressTlvType, ContSeqNumExtension, MessageTlvType, MessageType, NbrAddrType } from "../manet/registries.js";
import type { Message, Tlv } from "../manet/types.js";
import { addBits, Maker, octetTlv, required, SHARED_FIELDS, uint16Tlv } from "./maker.js";
import { MetricBits } from "./metric.js";
import { readTc } from "./read-tc.js";
import type { MakeOptions, TcInit } from "./types.js";

function contentTlv(ansn: number, complete: boolean): Tlv {
  const extension = complete ? ContSeqNumExtension.COMPLETE : ContSeqNumExtension.INCOMPLETE;
  return uint16Tlv(MessageTlvType.CONT_SEQ_NUM, extension, checkInteger(ansn, "tc.ansn", 0, 0xffff));
}

/**
 * The messages for a TC: one if it fits the MTU, and otherwise several that are INCOMPLETE. Their sequence numbers
 * count up from `tc.sequence`, so add the length of the result to yours.
 * @throws RangeError or TypeError, naming the field at fault or the rule by which a receiver would discard it.
 */
export function makeTc(tc: TcInit, options: MakeOptions = {}): Message[] {
  checkOptions(tc, [...SHARED_FIELDS, "ansn", "complete", "neighbors", "networks"], "tc");
  if (typeof tc.originator !== "string") throw notAnAddress(tc.originator, "tc.originator");
  const { hopLimit = Time.MaxHopCount, hopCount = 0, complete = true } = tc;
  checkFlag(complete, "tc.complete");
  const maker = new Maker("tc", MessageType.TC, { ...tc, hopLimit, hopCount }, options);
  const { draft } = maker;
  const ansn = required(tc.ansn, "tc.ansn", "a receiver tells new information from old by it");
  const contentAt = draft.tlvs.length;
  if (ansn !== null) draft.tlvs.push(contentTlv(ansn, complete));

  const addMetric = (tlvs: Tlv[], metric: number | null): void => {
    required(metric, ".metric", "without it a receiver makes no route");
    maker.addMetric(tlvs, MetricBits.NeighborOut, metric, ".metric");
  };
  maker.addAddresses(tc.neighbors, "neighbors", ["originator", "routable", "metric"], (entry, tlvs) => {
    const originator = checkFlag(entry.originator, ".originator") ? NbrAddrType.ORIGINATOR : 0;
    const routable = checkFlag(entry.routable, ".routable") ? NbrAddrType.ROUTABLE : 0;
    if (!(originator || routable)) throw new TypeError(" must be originator, routable or both");
    addBits(tlvs, AddressTlvType.NBR_ADDR_TYPE, originator | routable);
    addMetric(tlvs, entry.metric);
  });
  maker.addAddresses(tc.networks, "networks", ["distance", "metric"], (entry, tlvs) => {
    tlvs.push(octetTlv(AddressTlvType.GATEWAY, checkOctet(entry.distance, ".distance")));
    addMetric(tlvs, entry.metric);
  });
  maker.finish(readTc);

  const whole = maker.whole();
  if (whole !== undefined || ansn === null) return whole ?? maker.split(draft);
  // RFC 7181 §16.1. The extension takes an octet, so it is set before the addresses are shared out.
  draft.tlvs[contentAt] = contentTlv(ansn, false);
  const parts = maker.split(draft);
  // Cutting tries other layouts, and one of them may fit after all.
  if (parts.length === 1) parts[0].tlvs[contentAt] = contentTlv(ansn, complete);
  return parts;
}
