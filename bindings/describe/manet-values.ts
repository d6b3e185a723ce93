// The names and values of the registered TLVs in words: NHDP (RFC 6130, RFC 7188), OLSRv2 (RFC 7181) and RFC 7182.

import { readUint32 } from "../common/octets.js";
import {
  AddressTlvType,
  ContSeqNumExtension,
  CryptographicFunction,
  HashFunction,
  IcvExtension,
  LinkStatus,
  LocalIf,
  MessageTlvType,
  MessageType,
  Mpr,
  MprWillingExtension,
  NbrAddrType,
  OtherNeighb,
  PacketTlvType,
  SmfRelayAlgorithm,
  TimestampExtension,
} from "../manet/registries.js";
import { decodeMetric, MetricBits } from "../olsr/metric.js";
import { count, octetsText } from "./words.js";

export type TlvKind = "packet" | "message" | "address";
type Registry = Readonly<Record<string, number>>;

/** How to show the TLVs of one type. `words` gives undefined for a value that does not have the registered form. */
export interface TlvForm {
  name: string;
  words?: (bytes: Uint8Array, at: number, length: number) => string | undefined;
}

function nameIn(registry: Registry, value: number): string | undefined {
  for (const name in registry) if (registry[name] === value) return name;
  return undefined;
}

export function messageName(type: number): string {
  return nameIn(MessageType, type) ?? `message type ${type}`;
}

/** RFC 7188 §4.2: the value is a number of `size` octets. Extra ones are ignored, and missing ones are zero. */
function sized(size: number, say: (value: number) => string): NonNullable<TlvForm["words"]> {
  return (bytes, at, length) => {
    let value = 0;
    for (let index = 0; index < size; index++) value = (value << 8) | (index < length ? bytes[at + index] : 0);
    if (length === size) return say(value);
    return length > size
      ? `${say(value)} (${count(length - size, "extra octet")} ignored)`
      : `${say(value)} (${count(size - length, "missing octet")} taken as zero)`;
  };
}

function oneOf(registry: Registry): TlvForm["words"] {
  return sized(1, (octet) => nameIn(registry, octet) ?? `${octet}`);
}

function bitsOf(registry: Registry): TlvForm["words"] {
  return sized(1, (octet) => {
    const names = Object.keys(registry).filter((name) => octet & registry[name]);
    const others = names.reduce((left, name) => left & ~registry[name], octet);
    return [...names, ...(others ? [`bits 0x${others.toString(16)}`] : [])].join(", ") || "none";
  });
}

const METRIC_KINDS = ["incoming link", "outgoing link", "incoming neighbor", "outgoing neighbor"];

/** RFC 7181 §13.3.2: four bits of kinds, then the metric's code. */
function linkMetric(value: number): string {
  const kinds = METRIC_KINDS.filter((_, bit) => value & (0x8000 >> bit));
  return `${decodeMetric(value & MetricBits.Code)} (${kinds.join(", ") || "no kind"})`;
}

const LONGEST_ICV_FIELD = 80;

/** RFC 7182 §12.1: the two functions, the length of the key identifier, that identifier, and the ICV. */
function icv(bytes: Uint8Array, at: number, length: number): string | undefined {
  if (length < 3) return undefined;
  const hash = nameIn(HashFunction, bytes[at]) ?? bytes[at];
  const cipher = nameIn(CryptographicFunction, bytes[at + 1]) ?? bytes[at + 1];
  const functions = `hash ${hash}, cryptographic function ${cipher}`;
  const [keyAt, dataAt, end] = [at + 3, at + 3 + bytes[at + 2], at + length];
  const octets = (from: number, to: number): string => octetsText(bytes, from, to, LONGEST_ICV_FIELD);
  if (dataAt > end) return `${functions}, key id of ${count(dataAt - keyAt, "octet")} cut short: ${octets(keyAt, end)}`;
  return `${functions}, ${dataAt === keyAt ? "no key id" : `key id ${octets(keyAt, dataAt)}`}, data ${octets(dataAt, end)}`;
}

function posixTime(bytes: Uint8Array, at: number, length: number): string | undefined {
  return length === 4 ? new Date(1000 * readUint32(bytes, at)).toISOString().replace(".000", "") : undefined;
}

/** The exception of RFC 7188 §4.2: a short one is an error, and is not filled up. */
function sequenceNumber(completeness: string): TlvForm["words"] {
  const words = sized(2, (number) => `${number} (${completeness})`);
  return (bytes, at, length) => (length < 2 ? undefined : words(bytes, at, length));
}

function wordsOf(name: string): TlvForm["words"] {
  if (name === "LOCAL_IF") return oneOf(LocalIf);
  if (name === "LINK_STATUS") return oneOf(LinkStatus);
  if (name === "OTHER_NEIGHB") return oneOf(OtherNeighb);
  if (name === "MPR") return bitsOf(Mpr);
  if (name === "NBR_ADDR_TYPE") return bitsOf(NbrAddrType);
  if (name === "GATEWAY") return sized(1, (hops) => `distance ${hops}`);
  if (name === "MPR_WILLING") return sized(1, (octet) => `flooding ${octet >> 4}, routing ${octet & 0x0f}`);
  return undefined;
}

/** A type extension is part of the type, so an unregistered one leaves the TLV without a name (RFC 7631). */
function registeredForm(name: string, extension: number): TlvForm | undefined {
  const qualified = extension === 0 ? name : `${name}:${extension}`;
  switch (name) {
    case "LINK_METRIC":
      return { name: qualified, words: sized(2, linkMetric) };
    case "ICV": {
      const hasFunctions = extension === IcvExtension.FUNCTIONS || extension === IcvExtension.FUNCTIONS_WITH_SOURCE;
      return { name: qualified, words: hasFunctions ? icv : undefined };
    }
    case "TIMESTAMP":
      return { name: qualified, words: extension === TimestampExtension.POSIX ? posixTime : undefined };
    case "SMF_TYPE":
    case "SMF_NBR_TYPE":
      return { name: `${name}:${nameIn(SmfRelayAlgorithm, extension) ?? extension}` };
    case "CONT_SEQ_NUM": {
      const completeness = nameIn(ContSeqNumExtension, extension);
      return completeness === undefined ? undefined : { name, words: sequenceNumber(completeness) };
    }
    default: {
      const own = name === "MPR_WILLING" ? nameIn(MprWillingExtension, extension) : extension === 0 ? name : undefined;
      return own === undefined ? undefined : { name: own, words: wordsOf(own) };
    }
  }
}

function findForm(kind: TlvKind, fullType: number, inHello: boolean): TlvForm {
  const [type, extension] = [fullType >> 8, fullType & 0xff];
  const registry = kind === "address" ? AddressTlvType : kind === "message" ? MessageTlvType : PacketTlvType;
  // RFC 5444 §6.2.1: from 128 on, each message type has its own registry, and only HELLO's has entries.
  const name = type < 128 || inHello ? nameIn(registry, type) : undefined;
  const form = name === undefined ? undefined : registeredForm(name, extension);
  return form ?? { name: extension === 0 ? `TLV ${type}` : `TLV ${type}:${extension}` };
}

let forms: Record<TlvKind, Map<number, TlvForm>> | undefined;

export function tlvForm(kind: TlvKind, fullType: number, messageType: number): TlvForm {
  forms ??= { packet: new Map(), message: new Map(), address: new Map() };
  const inHello = messageType === MessageType.HELLO;
  const key = 2 * fullType + Number(inHello);
  let form = forms[kind].get(key);
  if (form === undefined) {
    form = findForm(kind, fullType, inHello);
    forms[kind].set(key, form);
  }
  return form;
}
