// What reading a HELLO and reading a TC have in common. Each TLV that is understood is taken out of its list, so
// what stays behind is what a receiver ignores, and a maker can send it on.

import { checkOptions, show } from "../common/arguments.js";
import { DecodeError } from "../common/decode-error.js";
import { copyBytes } from "../common/octets.js";
import { AddressRows } from "../manet/address-rows.js";
import { checkMessageObject, checkOctet } from "../manet/fields.js";
import { listAddresses } from "../manet/list-addresses.js";
import { AddressTlvType, MessageTlvType } from "../manet/registries.js";
import { hopCountOf, isBrokenTime } from "../manet/times.js";
import type { AddressEntry, MessageInit, Tlv } from "../manet/types.js";
import { decodeTimeData, type TimeRange, type TimeScale, timeAtHop } from "../time/index.js";
import { scaleC } from "../time/scale.js";
import { copyTlvs, type Header, readHeader } from "./given.js";
import { decodeMetric, MetricBits } from "./metric.js";
import type { NetworkOptions, Received, ReceivedAddress } from "./types.js";

/** What tells HELLOs from TCs. */
export interface Protocol {
  name: string;
  type: number;
  /** The `code` of its errors. */
  fault: number;
  /** The section that lists what is invalid. */
  section: string;
}

/** Removes the TLVs that `wanted` picks from a list, and returns them. */
function take(tlvs: Tlv[], wanted: (tlv: Tlv) => boolean): Tlv[] {
  const taken: Tlv[] = [];
  let kept = 0;
  for (const tlv of tlvs) {
    if (wanted(tlv)) taken.push(tlv);
    else tlvs[kept++] = tlv;
  }
  if (taken.length > 0) tlvs.length = kept;
  return taken;
}

/** Whether a TLV has this full type. */
export function isType(tlv: Tlv, type: number, extension = 0): boolean {
  return tlv.type === type && (tlv.typeExtension ?? 0) === extension;
}

/** RFC 7188 §4.2: an absent octet counts as 0, and octets past those that a TLV should have are ignored. */
export function octetOf(tlv: Tlv, at = 0): number {
  return tlv.value?.[at] ?? 0;
}

/** The first two octets of a TLV's value. */
export function uint16Of(tlv: Tlv): number {
  return (octetOf(tlv) << 8) | octetOf(tlv, 1);
}

/** A reader's result for an address: `fields`, and the TLVs that are left over if there are any. */
export function received<Fields extends object>(entry: AddressEntry, fields: Fields): ReceivedAddress & Fields {
  const result: ReceivedAddress & Fields = { address: entry.address, prefixLength: entry.prefixLength, ...fields };
  if (entry.tlvs.length > 0) result.tlvs = entry.tlvs;
  return result;
}

/** Takes the two known bits of MPR or NBR_ADDR_TYPE, which add up over TLVs (RFC 7188 §4.3.2). Other bits stay. */
export function takeBits({ tlvs }: AddressEntry, type: number): number {
  let bits = 0;
  for (const tlv of take(tlvs, (tlv) => isType(tlv, type))) bits |= octetOf(tlv);
  if (bits > 3) tlvs.push({ type, value: Uint8Array.of(bits & ~3) });
  return bits & 3;
}

/** One message on its way to typed data. */
export class Reader {
  readonly header: Header;
  readonly addressLength: number;
  /** Each distinct address, with the TLVs of all its copies. */
  readonly addresses: AddressEntry[];
  private readonly tlvs: Tlv[];
  private readonly metricType: number;
  private readonly scale: TimeScale;

  constructor(
    private readonly protocol: Protocol,
    message: MessageInit,
    options: NetworkOptions,
  ) {
    const { metricType = 0, c } = checkOptions(options, ["metricType", "c"]);
    this.metricType = checkOctet(metricType, "options.metricType");
    this.scale = { c: scaleC({ c }) };
    const { type } = checkMessageObject(message);
    if (type !== protocol.type) {
      throw new RangeError(`message.type must be ${protocol.type} for a ${protocol.name}, not ${show(type)}`);
    }
    const rows = new AddressRows(1);
    this.header = readHeader(message, "message", rows);
    this.tlvs = copyTlvs(message.tlvs, "message.tlvs");
    for (const tlv of this.tlvs) if (tlv.value !== undefined) tlv.value = copyBytes(tlv.value);

    const distinct = new Map<string, AddressEntry>();
    for (const entry of listAddresses(message)) {
      // A message that was written by hand may spell one address in two ways. Dotted decimal has only one.
      rows.read(0, entry.address, "message.blocks");
      if (rows.length !== 4 || entry.address[2] === "-") entry.address = rows.text(0);
      const key = this.nameOf(entry, rows.length);
      const first = distinct.get(key);
      if (first === undefined) distinct.set(key, entry);
      else for (const tlv of entry.tlvs) first.tlvs.push(tlv);
    }
    this.addresses = [...distinct.values()];
    this.addressLength = rows.length || 4;
  }

  /** An address as a message shows it. */
  nameOf({ address, prefixLength }: ReceivedAddress, addressLength = this.addressLength): string {
    return prefixLength === 8 * addressLength ? address : `${address}/${prefixLength}`;
  }

  /** The error for a message that a receiver must discard. */
  invalid(rule: string, section = this.protocol.section): DecodeError {
    return new DecodeError(this.protocol.fault, 0, `invalid ${this.protocol.name}: ${rule} (${section})`);
  }

  /** Takes the Message TLV of a type that may stand only once, with any extension up to `lastExtension`. */
  takeSingle(name: keyof typeof MessageTlvType, lastExtension = 0, section?: string): Tlv | undefined {
    const type = MessageTlvType[name];
    const found = take(this.tlvs, (tlv) => tlv.type === type && (tlv.typeExtension ?? 0) <= lastExtension);
    if (found.length > 1) throw this.invalid(`it has more than one ${name} TLV`, section);
    return found[0];
  }

  /** Takes the one value that an address may have of a type. Values from `known` on are ignored (RFC 7188 §4.3.1). */
  takeValue(entry: AddressEntry, name: keyof typeof AddressTlvType, known: number): number | undefined {
    const type = AddressTlvType[name];
    let value: number | undefined;
    for (const tlv of take(entry.tlvs, (tlv) => isType(tlv, type) && octetOf(tlv) < known)) {
      value ??= octetOf(tlv);
      if (value !== octetOf(tlv)) throw this.invalid(`${this.nameOf(entry)} has more than one ${name} value`);
    }
    return value;
  }

  /** An address's metric of one kind, which stays among its TLVs until `dropMetrics`. */
  metric(entry: AddressEntry, kind: MetricBits, section?: string): number | null {
    let code: number | undefined;
    for (const tlv of entry.tlvs) {
      if (!isType(tlv, AddressTlvType.LINK_METRIC, this.metricType) || !(uint16Of(tlv) & kind)) continue;
      code ??= uint16Of(tlv) & MetricBits.Code;
      if (code !== (uint16Of(tlv) & MetricBits.Code)) {
        throw this.invalid(`${this.nameOf(entry)} has two LINK_METRIC values of one kind and direction`, section);
      }
    }
    return code === undefined ? null : decodeMetric(code);
  }

  /** Removes these kinds of metric from an address's TLVs, and leaves the others. */
  dropMetrics({ tlvs }: AddressEntry, kinds: MetricBits): void {
    for (const tlv of take(tlvs, (tlv) => isType(tlv, AddressTlvType.LINK_METRIC, this.metricType))) {
      const rest = uint16Of(tlv) & ~kinds;
      if (rest & MetricBits.Kinds) tlvs.push({ ...tlv, value: Uint8Array.of(rest >> 8, rest & 0xff) });
    }
  }

  private timeOf(value: Uint8Array): [seconds: number, byHops: TimeRange[] | null] {
    const byHops = value.length > 1 ? decodeTimeData(value, this.scale) : null;
    return [timeAtHop(value, hopCountOf(this.header), this.scale), byHops];
  }

  /** The header's hop fields and the times. `tlvs` is the list that `takeSingle` goes on taking from. */
  shared(): Omit<Received, "otherAddresses"> {
    const { addressLength, header, tlvs } = this;
    const validityTlv = this.takeSingle("VALIDITY_TIME");
    if (validityTlv === undefined) throw this.invalid("it has no VALIDITY_TIME TLV");
    const validityData = timeDataOf(validityTlv);
    if (validityData === undefined) throw this.invalid("its VALIDITY_TIME TLV is no time-data", "RFC 5497 §6");
    const [validity, validityByHops] = this.timeOf(validityData);

    // A receiver does not need the interval, so one that it cannot read is no ground to discard (RFC 7188 §4.1).
    const intervalTlv = this.takeSingle("INTERVAL_TIME");
    const intervalData = intervalTlv && timeDataOf(intervalTlv);
    if (intervalTlv !== undefined && intervalData === undefined) tlvs.push(intervalTlv);
    const [interval, intervalByHops] = intervalData === undefined ? [null, null] : this.timeOf(intervalData);

    const { hopLimit = null, hopCount = null } = header;
    return { addressLength, hopLimit, hopCount, validity, validityByHops, interval, intervalByHops, tlvs };
  }
}

function timeDataOf({ type, value }: Tlv): Uint8Array | undefined {
  return value === undefined || isBrokenTime(type << 8, value) ? undefined : value;
}
