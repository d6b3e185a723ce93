// Writes datagrams as a pcap with nanosecond times on an Ethernet link, with every checksum right. All is checked
// before anything changes, so a datagram that is refused leaves the writer as it was.

import { Limit } from "../../../assembly/shared/layout.js";
import { checkArray, checkBytes, checkInteger, checkObject } from "../../common/arguments.js";
import { concat } from "../../common/concat.js";
import { align, type OwnedBytes, toHex } from "../../common/octets.js";
import { crc32c, internetChecksum, sumWords } from "../checksums.js";
import { EtherType, IpProtocol, LinkType, PcapMagic, Port, Sctp, UDP_HEADER_LENGTH } from "../numbers.js";
import type { CaptureTime, Datagram } from "../types.js";
import { type Route, routeOf } from "./route.js";

/** Offsets in a record, from the start of its pcap header. */
const enum At {
  Ethernet = 16,
  Ip = 30,
}
const SNAP_LENGTH = 262144;
const MILLISECOND = 1e6;

/** One direction of an SCTP association. */
interface Direction {
  tag: number;
  tsn: number;
  sequence: number;
}

interface Frame {
  bytes: OwnedBytes;
  view: DataView;
  /** Where the IP payload starts. */
  at: number;
}

const isIpv4 = (route: Route): boolean => route.source.length === 4;

/** IPv4's length field counts its own header, and IPv6's does not. */
const maxPayload = (route: Route): number => (isIpv4(route) ? 0xffff - 20 : 0xffff);

function isMulticast(address: Uint8Array): boolean {
  return address.length === 4 ? address[0] >> 4 === 0xe : address[0] === 0xff;
}

/** A group's MAC address (RFC 1112 §6.4, RFC 2464 §7), or a local one that ends as the IP address does. */
function macAddress(address: Uint8Array): number[] {
  const [a, b, c, d] = address.subarray(-4);
  if (!isMulticast(address)) return [0x02, 0x00, a, b, c, d];
  return address.length === 4 ? [0x01, 0x00, 0x5e, b & 0x7f, c, d] : [0x33, 0x33, a, b, c, d];
}

/** A record with its pcap, Ethernet and IP headers written, and room for `length` octets after them. */
function startFrame(route: Route, time: CaptureTime, length: number): Frame {
  const at = At.Ip + (isIpv4(route) ? 20 : 40);
  const bytes = new Uint8Array(at + length);
  const view = new DataView(bytes.buffer);
  view.setUint32(0, time.seconds, true);
  view.setUint32(4, time.nanoseconds, true);
  view.setUint32(8, bytes.length - At.Ethernet, true);
  view.setUint32(12, bytes.length - At.Ethernet, true);
  bytes.set(macAddress(route.destination), At.Ethernet);
  bytes.set(macAddress(route.source), At.Ethernet + 6);
  view.setUint16(At.Ethernet + 12, isIpv4(route) ? EtherType.Ipv4 : EtherType.Ipv6);
  bytes.set(route.source, at - 2 * route.source.length);
  bytes.set(route.destination, at - route.source.length);
  const hopLimit = isMulticast(route.destination) ? 1 : 64;
  if (isIpv4(route)) {
    bytes[At.Ip] = 0x45;
    view.setUint16(At.Ip + 2, 20 + length);
    bytes[At.Ip + 6] = 0x40; // Don't Fragment, so that the identification can stay 0.
    bytes[At.Ip + 8] = hopLimit;
    bytes[At.Ip + 9] = route.protocol;
    view.setUint16(At.Ip + 10, internetChecksum(sumWords(bytes, At.Ip, at)));
  } else {
    bytes[At.Ip] = 0x60;
    view.setUint16(At.Ip + 4, length);
    bytes[At.Ip + 6] = route.protocol;
    bytes[At.Ip + 7] = hopLimit;
  }
  return { bytes, view, at };
}

function manetFrame(route: Route, time: CaptureTime, packet: Uint8Array): OwnedBytes {
  const header = route.protocol === IpProtocol.Udp ? UDP_HEADER_LENGTH : 0;
  const length = header + packet.length;
  const { bytes, view, at } = startFrame(route, time, length);
  bytes.set(packet, at + header);
  if (header === 0) return bytes;
  view.setUint16(at, route.sourcePort);
  view.setUint16(at + 2, route.destinationPort);
  view.setUint16(at + 4, length);
  // Both IP headers end with the two addresses, which the pseudo-header needs. A checksum of 0 would mean "none".
  const sum = sumWords(bytes, at - 2 * route.source.length, bytes.length, IpProtocol.Udp + length);
  view.setUint16(at + 6, internetChecksum(sum) || 0xffff);
  return bytes;
}

/** The identifier that goes with the channel's port; on any other port, the high-priority channel's. */
function ppidOf({ sourcePort, destinationPort }: Route): number {
  for (const port of [destinationPort, sourcePort]) {
    const channel = port - (port < Port.Forces ? Port.ForcesOld : Port.Forces);
    if (channel >= 0 && channel <= 2) return Sctp.ForcesPpid + channel;
  }
  return Sctp.ForcesPpid;
}

function forcesFrames(route: Route, time: CaptureTime, message: Uint8Array, direction: Direction): OwnedBytes {
  const headers = Sctp.HeaderLength + Sctp.DataHeaderLength;
  const room = (maxPayload(route) - headers) & ~3;
  const frames: OwnedBytes[] = [];
  for (let start = 0; start === 0 || start < message.length; start += room) {
    const part = message.subarray(start, start + room);
    const { bytes, view, at } = startFrame(route, time, headers + align(part.length));
    const chunk = at + Sctp.HeaderLength;
    view.setUint16(at, route.sourcePort);
    view.setUint16(at + 2, route.destinationPort);
    view.setUint32(at + 4, direction.tag);
    bytes[chunk + 1] = (start === 0 ? Sctp.BeginFlag : 0) | (start + room >= message.length ? Sctp.EndFlag : 0);
    view.setUint16(chunk + 2, Sctp.DataHeaderLength + part.length);
    // Both numbers wrap, as serial numbers do.
    view.setUint32(chunk + 4, direction.tsn++);
    view.setUint16(chunk + 10, direction.sequence);
    view.setUint32(chunk + 12, ppidOf(route));
    bytes.set(part, at + headers);
    view.setUint32(at + 8, crc32c(bytes, at, bytes.length), true);
    frames.push(bytes);
  }
  direction.sequence++;
  return concat(frames);
}

/** Writes a pcap piece by piece: first `header()`, then `write()` for each datagram. */
export class PcapWriter {
  readonly #directions = new Map<string, Direction>();
  #nextTime: CaptureTime = { seconds: 0, nanoseconds: 0 };

  /** The 24 octets with which the file starts. */
  header(): OwnedBytes {
    const view = new DataView(new ArrayBuffer(24));
    view.setUint32(0, PcapMagic.Nanoseconds, true);
    view.setUint16(4, 2, true);
    view.setUint16(6, 4, true);
    view.setUint32(16, SNAP_LENGTH, true);
    view.setUint32(20, LinkType.Ethernet, true);
    return new Uint8Array(view.buffer);
  }

  /** The record for one datagram, or the records for a ForCES message that is too big for one packet. */
  write(datagram: Datagram): OwnedBytes {
    const payload = checkBytes(checkObject(datagram, "datagram").bytes, "datagram.bytes");
    const route = routeOf(datagram, "datagram");
    const { seconds, nanoseconds } = checkObject(datagram.time ?? this.#nextTime, "datagram.time");
    const time = {
      seconds: checkInteger(seconds, "datagram.time.seconds", 0, 0xffffffff),
      nanoseconds: checkInteger(nanoseconds, "datagram.time.nanoseconds", 0, 999_999_999),
    };
    const isForces = route.protocol === IpProtocol.Sctp;
    const manetRoom = maxPayload(route) - (route.protocol === IpProtocol.Udp ? UDP_HEADER_LENGTH : 0);
    checkInteger(payload.length, "datagram.bytes.length", 0, isForces ? Limit.PacketLength : manetRoom);

    const later = nanoseconds + MILLISECOND;
    this.#nextTime = { seconds: seconds + Math.floor(later / 1e9), nanoseconds: later % 1e9 };
    return isForces ? forcesFrames(route, time, payload, this.#directionOf(route)) : manetFrame(route, time, payload);
  }

  #directionOf(route: Route): Direction {
    const key = `${toHex(route.source)} ${toHex(route.destination)} ${route.sourcePort} ${route.destinationPort}`;
    let direction = this.#directions.get(key);
    if (direction === undefined) {
      direction = { tag: this.#directions.size + 1, tsn: 1, sequence: 0 };
      this.#directions.set(key, direction);
    }
    return direction;
  }
}

/** A whole pcap file that holds these datagrams. */
export function writePcap(datagrams: readonly Datagram[]): OwnedBytes {
  const writer = new PcapWriter();
  const parts = [writer.header()];
  for (const [index, datagram] of checkArray(datagrams, "datagrams").entries()) {
    try {
      parts.push(writer.write(datagram));
    } catch (error) {
      (error as Error).message = (error as Error).message.replace(/^datagram\b/, `datagrams[${index}]`);
      throw error;
    }
  }
  return concat(parts);
}
