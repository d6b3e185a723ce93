// What making a HELLO and making a TC have in common. A maker first writes a draft, with a block for each address.
// The reader judges that draft, so the rules of validity stand only there, and `splitMessage` then packs it.

import { Limit } from "../../assembly/shared/layout.js";
import { checkInteger, checkOptions } from "../common/arguments.js";
import { DecodeError } from "../common/decode-error.js";
import { AddressRows } from "../manet/address-rows.js";
import { encodeMessage } from "../manet/encode.js";
import { checkOctet, Max, optionalList, within } from "../manet/fields.js";
import { plainTlv } from "../manet/list-addresses.js";
import { splitMessage } from "../manet/mtu.js";
import { packetHeader, SAFE_MTU } from "../manet/packet-header.js";
import { AddressTlvType, MessageTlvType } from "../manet/registries.js";
import { timeTlv } from "../manet/times.js";
import type { AddressBlockInit, Message, MessageInit, Tlv } from "../manet/types.js";
import { encodeTimeField } from "../time/code.js";
import { scaleC } from "../time/scale.js";
import { copyTlvs, readHeader } from "./given.js";
import { MetricBits, metricCode } from "./metric.js";
import { isType, octetOf, uint16Of } from "./reader.js";
import type { AddressInit, HelloInit, MakeOptions, NetworkOptions, Received, TcInit } from "./types.js";

/** The fields that `HelloInit` and `TcInit` share. */
export const SHARED_FIELDS = [
  "originator",
  "addressLength",
  "hopLimit",
  "hopCount",
  "sequence",
  "validity",
  "validityByHops",
  "interval",
  "intervalByHops",
  "otherAddresses",
  "tlvs",
] as const;

/** A message that is not yet packed. */
export interface Draft extends MessageInit {
  tlvs: Tlv[];
  blocks: AddressBlockInit[];
}

/** A TLV with a value of one octet. */
export function octetTlv(type: number, octet: number): Tlv {
  return { type, value: Uint8Array.of(octet) };
}

/** A TLV with a value of two octets. */
export function uint16Tlv(type: number, extension: number, value: number): Tlv {
  return plainTlv((type << 8) | extension, Uint8Array.of(value >> 8, value & 0xff));
}

/** Adds bits of MPR or NBR_ADDR_TYPE. They share a TLV with any unknown bits, since a receiver may read only one. */
export function addBits(tlvs: Tlv[], type: number, bits: number): void {
  if (bits === 0) return;
  const at = tlvs.findIndex((tlv) => isType(tlv, type) && tlv.value?.length === 1);
  if (at < 0) tlvs.push(octetTlv(type, bits));
  else tlvs[at] = octetTlv(type, bits | octetOf(tlvs[at]));
}

/** Returns `value` unless it was forgotten. `null` says that it is left out on purpose. */
export function required<T>(value: T | undefined, field: string, why: string): T {
  if (value === undefined) throw new TypeError(`${field} is missing: ${why}. Give null to leave it out`);
  return value;
}

/** One HELLO or TC on its way to messages. Errors call it `name`. */
export class Maker {
  readonly draft: Draft;
  /** The most octets in a message. */
  readonly room: number;
  private readonly network: { metricType: number; c: number };
  private readonly rows = new AddressRows(1);

  constructor(
    private readonly name: string,
    type: number,
    private readonly init: HelloInit | TcInit,
    options: MakeOptions,
  ) {
    checkOptions(options, ["mtu", "sequence", "tlvs", "reserve", "metricType", "c"]);
    const { mtu = SAFE_MTU, reserve = 0, metricType = 0, c } = options;
    // A signature must fit <msg-size> too.
    const space = Math.min(mtu - packetHeader({ ...options, mtu }).length, Max.Length);
    this.room = space - checkInteger(reserve, "options.reserve", 0, space);
    this.network = { metricType: checkOctet(metricType, "options.metricType"), c: scaleC({ c }) };

    const draft: Draft = { type, ...readHeader(init, name, this.rows), tlvs: [], blocks: [] };
    if ((init.interval ?? init.intervalByHops) != null) draft.tlvs.push(this.time("interval"));
    draft.tlvs.push(this.time("validity"));
    this.draft = draft;
  }

  private time(field: "validity" | "interval"): Tlv {
    const type = field === "validity" ? MessageTlvType.VALIDITY_TIME : MessageTlvType.INTERVAL_TIME;
    const scale = { c: this.network.c };
    const path = `${this.name}.${field}`;
    const code = encodeTimeField(this.init[field] as number, path, scale);
    const byHops = this.init[`${field}ByHops`];
    if (byHops == null) return octetTlv(type, code);
    let tlv: Tlv;
    try {
      tlv = timeTlv(type, byHops, scale);
    } catch (error) {
      throw within(`${path}ByHops: `, error);
    }
    // Otherwise a change to the plain field of a message that was read would be lost.
    if (tlv.value?.some((octet, at) => at % 2 === 0 && octet === code)) return tlv;
    throw new RangeError(`${path} is ${this.init[field]}, which is none of the times in ${field}ByHops`);
  }

  /** Adds a list of addresses to the draft. `describe` adds the TLVs for an entry's `fields`. */
  addAddresses<Entry extends AddressInit>(
    list: readonly Entry[] | undefined,
    field: string,
    fields: readonly (keyof Entry & string)[],
    describe?: (entry: Entry, tlvs: Tlv[]) => void,
  ): void {
    const known = ["address", "prefixLength", ...fields, "tlvs"] as const;
    const entries = optionalList(list, `${this.name}.${field}`);
    if (this.draft.blocks.length + entries.length > Limit.Addresses) {
      throw new RangeError(`${this.name}.${field} passes the limit of ${Limit.Addresses} addresses`);
    }
    for (let index = 0; index < entries.length; index++) {
      try {
        const entry = checkOptions(entries[index], known, "");
        this.rows.readEntry(entry.address, entry.prefixLength);
        const addresses = [this.rows.text(0)];
        const tlvs = copyTlvs(entry.tlvs, ".tlvs");
        describe?.(entry, tlvs);
        this.draft.blocks.push({ addresses, tlvs });
      } catch (error) {
        throw within(`${this.name}.${field}[${index}]`, error);
      }
    }
  }

  /** Adds one kind of metric, unless it is `null`. Kinds that round to the same code share a TLV. */
  addMetric(tlvs: Tlv[], kind: MetricBits, metric: number | null, field: string): void {
    if (metric === null) return;
    const code = metricCode(metric, field);
    const { metricType } = this.network;
    const type = AddressTlvType.LINK_METRIC;
    const at = tlvs.findIndex(
      (tlv) => isType(tlv, type, metricType) && tlv.value?.length === 2 && (uint16Of(tlv) & MetricBits.Code) === code,
    );
    if (at < 0) tlvs.push(uint16Tlv(type, metricType, kind | code));
    else tlvs[at] = uint16Tlv(type, metricType, kind | uint16Of(tlvs[at]));
  }

  /** Adds what has no field of its own, and returns what a receiver would read. Throws if it would discard it. */
  finish<Data extends Received>(read: (message: MessageInit, options: NetworkOptions) => Data): Data {
    const { name, draft, init } = this;
    this.addAddresses(init.otherAddresses, "otherAddresses", []);
    const more = copyTlvs(init.tlvs, `${name}.tlvs`);
    draft.tlvs = draft.tlvs.concat(more);
    let data: Data;
    try {
      data = read(draft, this.network);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      throw new RangeError(`${name} would be an ${error.message.replace(/, at offset 0$/, "")}`);
    }
    if (data.tlvs.length < more.length) throw new RangeError(`${name}.tlvs has a TLV that has a field of its own`);
    draft.addressLength = data.addressLength;
    return data;
  }

  /** The draft as one message, if that fits. Finding out costs far less than cutting it into parts. */
  whole(): Message[] | undefined {
    const parts = this.split(this.draft, Max.Length);
    return parts.length === 1 && encodeMessage(parts[0]).length <= this.room ? parts : undefined;
  }

  /** Packs a message into as many as it takes for each to have at most `room` octets. */
  split(message: MessageInit, room = this.room): Message[] {
    try {
      return splitMessage(message, { mtu: 1 + room });
    } catch (error) {
      throw within(`${this.name} does not fit: `, error);
    }
  }
}
