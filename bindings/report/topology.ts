// Reads from HELLOs (RFC 6130 §10) and TCs (RFC 7181 §13) who has which address, who hears whom, and what is attached.

import type { Scan } from "../codec/scan.js";
import { readUint16 } from "../common/octets.js";
import { firstRow } from "../describe/tree.js";
import { parseAddress } from "../manet/address.js";
import { AddressTable } from "./address-table.js";
import { Basis, ClaimLog } from "./claims.js";
import { type Context, limitOf } from "./context.js";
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
  private view!: DataView;

  constructor(context: Context) {
    this.log = new ClaimLog(context);
    this.addresses = new AddressTable(context, "addresses");
  }

  begin(scan: Scan): void {
    const { bytes } = scan.addresses;
    this.scan = scan;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** The number of an address in text, or -1. */
  numberOf(address: string): number {
    const bytes = parseAddress(address);
    return this.addresses.numberOfOctets(bytes, 0, bytes.length);
  }

  own(address: number, router: number): void {
    const { owners } = this;
    if (address >= 0 && owners[address] !== router + 1) owners[address] = owners[address] === 0 ? router + 1 : SHARED;
  }

  ownerOf(address: number): number | undefined {
    return address >= 0 && this.owners[address] > 0 ? this.owners[address] - 1 : undefined;
  }

  isEmpty(message: number): boolean {
    return this.firstAddress(message) === this.firstAddress(message + 1);
  }

  readHello(message: number, router: number, { claims }: Series, validity: number): void {
    const { addresses, view } = this;
    const { bytes, attributes, messages } = this.scan;
    const { address, fullType, offset, length } = attributes;
    const size = messages.addressLength[message];
    claims.beginMessage(validity);
    for (let row = this.firstAttribute(message), end = this.firstAttribute(message + 1); row < end; row++) {
      const type = fullType[row];
      if (type !== FullType.LocalIf && type !== FullType.LinkStatus && type !== FullType.OtherNeighb) continue;
      const value = bytes[offset[row]];
      // RFC 7188 §4.3: a value that is not known counts as no TLV.
      if (length[row] === 0 || value > (type === FullType.LinkStatus ? 2 : 1)) continue;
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
    let tlv = firstRow(tlvs.message, tlvs.count, message);
    for (; tlv < tlvs.count && tlvs.message[tlv] === message; tlv++) {
      const type = tlvs.fullType[tlv];
      if ((type !== FullType.CompleteAnsn && type !== FullType.IncompleteAnsn) || tlvs.length[tlv] !== 2) continue;
      ansn = readUint16(bytes, tlvs.offset[tlv]);
      isComplete = type === FullType.CompleteAnsn;
    }
    if (isOvertaken && ansn !== series.ansn) return;
    series.ansn = ansn;

    const { claims } = series;
    const { address, fullType, offset, length } = attributes;
    const size = messages.addressLength[message];
    claims.beginMessage(validity);
    for (let row = this.firstAttribute(message), end = this.firstAttribute(message + 1); row < end; row++) {
      const isNetwork = fullType[row] === FullType.Gateway;
      if ((!isNetwork && fullType[row] !== FullType.NbrAddrType) || length[row] === 0) continue;
      const value = bytes[offset[row]];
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

  private firstAddress(message: number): number {
    const { addresses } = this.scan;
    return firstRow(addresses.message, addresses.count, message);
  }

  private firstAttribute(message: number): number {
    const { attributes } = this.scan;
    return firstRow(attributes.address, attributes.count, this.firstAddress(message));
  }
}
