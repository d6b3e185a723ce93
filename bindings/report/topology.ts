// Reads from HELLOs (RFC 6130 §10) and TCs (RFC 7181 §13) who has which address, who hears whom, and what is attached.

import type { Scan } from "../codec/scan.js";
import { readUint16 } from "../common/octets.js";
import { tlvBlockAt } from "../manet/message-bytes.js";
import { AddressTable } from "./address-table.js";
import { Basis, ClaimLog } from "./claims.js";
import { type Context, limitOf } from "./context.js";
import { drawSeed, hashOf, viewOf } from "./hash.js";
import { resolveLinks } from "./links.js";
import type { Series } from "./series.js";
import type { Report, Status } from "./types.js";

/** 256 * type + type extension, as constants that a switch can jump on. */
const enum FullType {
  LocalIf = 2 << 8,
  LinkStatus = 3 << 8,
  OtherNeighb = 4 << 8,
  CompleteAnsn = 8 << 8,
  IncompleteAnsn = (8 << 8) + 1,
  NbrAddrType = 9 << 8,
  Gateway = 10 << 8,
}

/** By the value of a LINK_STATUS. An OTHER_NEIGHB has the first two. */
const STATUSES: readonly Status[] = ["lost", "symmetric", "heard"];
const IS_ORIGINATOR = 1;
/** In `owners`: several routers claim the address, as they may a link-local one. */
const SHARED = -1;

export class Topology {
  readonly log: ClaimLog;
  private readonly addresses: AddressTable;
  /** For each address, the number of its router plus one, or 0. */
  private readonly owners = new Int32Array(limitOf("addresses"));
  private scan!: Scan;
  /** Over the scan's packets, and over its addresses. */
  packets!: DataView;
  private view!: DataView;
  private readonly seed = drawSeed();

  constructor(context: Context) {
    this.log = new ClaimLog(context);
    this.addresses = new AddressTable(context, "addresses");
  }

  begin(scan: Scan): void {
    this.scan = scan;
    this.packets = viewOf(scan.bytes);
    this.view = viewOf(scan.addresses.bytes);
  }

  /** The number of an address in text, or -1. */
  numberOf(address: string): number {
    return this.addresses.numberOfText(address);
  }

  own(address: number, router: number): void {
    const { owners } = this;
    if (address >= 0 && owners[address] !== router + 1) owners[address] = owners[address] === 0 ? router + 1 : SHARED;
  }

  ownerOf(address: number): number | undefined {
    return address >= 0 && this.owners[address] > 0 ? this.owners[address] - 1 : undefined;
  }

  readHello(message: number, router: number, { claims }: Series, validity: number): void {
    if (!claims.beginMessage(validity, this.hashOfBlocks(message))) return;
    const { addresses, view } = this;
    const { bytes, attributes, messages } = this.scan;
    const { address, fullType, offset, length } = attributes;
    const size = messages.addressLength[message];
    for (let row = messages.attributeStart[message], end = messages.attributeEnd[message]; row < end; row++) {
      const type = fullType[row];
      if (type !== FullType.LocalIf && type !== FullType.LinkStatus && type !== FullType.OtherNeighb) continue;
      // RFC 7188 §4.2 and §4.3.1: an absent value is 0, and one that is not known counts as no TLV.
      const value = length[row] === 0 ? 0 : bytes[offset[row]];
      if (value > (type === FullType.LinkStatus ? 2 : 1)) continue;
      const number = addresses.numberOf(view, 16 * address[row], size, 8 * size);
      if (type === FullType.LocalIf) this.own(number, router);
      else if (number >= 0)
        claims.mention(
          type === FullType.LinkStatus ? Basis.LinkStatus : Basis.OtherNeighbor,
          number,
          STATUSES[value],
          0,
        );
    }
  }

  /** A TC that a later one overtook counts only if it is another part of the same advertisement. */
  readTc(message: number, series: Series, validity: number, isOvertaken: boolean): void {
    const { addresses, view, scan } = this;
    const { bytes, tlvs, attributes, messages } = scan;
    let ansn = -1;
    let isComplete = false;
    for (let tlv = messages.tlvStart[message]; tlv < messages.tlvEnd[message]; tlv++) {
      const type = tlvs.fullType[tlv];
      if ((type !== FullType.CompleteAnsn && type !== FullType.IncompleteAnsn) || tlvs.length[tlv] !== 2) continue;
      ansn = readUint16(bytes, tlvs.offset[tlv]);
      isComplete = type === FullType.CompleteAnsn;
    }
    if (isOvertaken && ansn !== series.ansn) return;
    series.ansn = ansn;

    const { claims } = series;
    if (!claims.beginMessage(validity, this.hashOfBlocks(message) ^ Number(isComplete))) return;
    const { address, fullType, offset, length } = attributes;
    const size = messages.addressLength[message];
    for (let row = messages.attributeStart[message], end = messages.attributeEnd[message]; row < end; row++) {
      const isNetwork = fullType[row] === FullType.Gateway;
      if (!isNetwork && fullType[row] !== FullType.NbrAddrType) continue;
      const value = length[row] === 0 ? 0 : bytes[offset[row]];
      if (!isNetwork && (value & IS_ORIGINATOR) === 0) continue;
      const bits = isNetwork ? scan.addresses.prefixLength[address[row]] : 8 * size;
      const number = addresses.numberOf(view, 16 * address[row], size, bits);
      if (number >= 0) claims.mention(isNetwork ? Basis.Gateway : Basis.Advertised, number, "advertised", value);
    }
    if (isComplete) claims.withdrawTheRest();
  }

  /** `originators` are by the routers' numbers. */
  report(originators: readonly string[]): Pick<Report, "links" | "changes" | "networks"> {
    const { addresses, log } = this;
    const named = new Map(originators.map((originator, number) => [originator, number]));
    const { links, changes } = resolveLinks(log, {
      router: (router) => originators[router],
      owner: (address) => named.get(addresses.text(address)) ?? this.ownerOf(address),
      address: (address) => addresses.text(address),
    });
    const networks = log.claims
      .filter(({ basis }) => basis === Basis.Gateway)
      .sort((one, other) => addresses.compare(one.address, other.address))
      .map(({ address, router, value, status, since: { file, frame, time } }) => ({
        network: addresses.text(address, true),
        originator: originators[router],
        distance: value,
        status: status as Status,
        file,
        frame,
        time,
      }));
    return { links, changes, networks };
  }

  /** Of a message's Address Blocks, which follow its header and its TLV Block (RFC 5444 §5.2). */
  private hashOfBlocks(message: number): number {
    const { offset, length, addressLength } = this.scan.messages;
    let at = offset[message] + tlvBlockAt(this.scan.bytes[offset[message] + 1]);
    at += 2 + this.packets.getUint16(at);
    return hashOf(this.packets, at, offset[message] + length[message], this.seed) ^ (addressLength[message] << 1);
  }
}
