// A second writer of captures, which shares nothing with the library. Checksums are left 0, as offloading leaves them.

import { CaptureReader, readCapture } from "../../bindings/capture/index.js";
import { fromHex, hex } from "../support/bytes.js";

export const join = (...parts) =>
  Buffer.concat(parts.flat().map((part) => (typeof part === "string" ? fromHex(part) : part)));

function integer(size, value, little = false) {
  const bytes = Buffer.from(
    BigInt.asUintN(8 * size, BigInt(value))
      .toString(16)
      .padStart(2 * size, "0"),
    "hex",
  );
  return little ? bytes.reverse() : bytes;
}
export const u8 = (value) => integer(1, value);
export const u16 = (value, little?) => integer(2, value, little);
export const u32 = (value, little?) => integer(4, value, little);
export const u64 = (value, little?) => integer(8, value, little);
export const zeros = (length) => Buffer.alloc(length);
export const pad = (bytes) => join(bytes, zeros(-bytes.length & 3));
export const counting = (length, from = 0) => Buffer.from(Array.from({ length }, (_, at) => (from + at) % 251));

/** An RFC 5444 packet with one empty message. */
export const PACKET = join("08 1234 01 03 0006 0000");
/** A ForCES heartbeat. */
export const MESSAGE = join("100f 0006 40000001 00000002 0000000000000007 08000000");

export const udp = (payload, from = 269, to = 269) =>
  join(u16(from), u16(to), u16(8 + payload.length), "0000", payload);

export const chunk = (type, flags, body) => pad(join(u8(type), u8(flags), u16(4 + body.length), body));
export const data = (payload, { tsn = 1, flags = 3, ppid = 0, stream = 0 } = {}) =>
  chunk(0, flags, join(u32(tsn), u16(stream), "0000", u32(ppid), payload));
export const SACK = chunk(3, 0, zeros(12));
export const sctp = (chunks, { from = 40000, to = 6704, tag = 0xcafef00d } = {}) =>
  join(u16(from), u16(to), u32(tag), "00000000", chunks);

export function ipv4(protocol, payload, fields = {}) {
  const { id = 0, offset = 0, more = false, options = zeros(0), source = "c0000201" } = fields;
  const header = 20 + options.length;
  const start = join(u8(0x40 + header / 4), "00", u16(fields.length ?? header + payload.length), u16(id));
  return join(
    start,
    u16((more ? 0x2000 : 0) + offset / 8),
    "01",
    u8(protocol),
    "0000",
    source,
    "e000006d",
    options,
    payload,
  );
}

export function ipv6(next, payload, { length = payload.length, source = "fe800000000000000000000000000001" } = {}) {
  return join("60000000", u16(length), u8(next), "01", source, "ff02000000000000000000000000006d", payload);
}
export const extension = (next, units, payload) => join(u8(next), u8(units), zeros(6 + 8 * units), payload);
export const fragmentHeader = (next, { id = 1, offset = 0, more = false }, payload) =>
  join(u8(next), "00", u16(offset + (more ? 1 : 0)), u32(id), payload);

/** The IP fragments of a payload, in order. */
export function fragments(version, protocol, payload, size, id = 1) {
  const result = [];
  for (let offset = 0; offset < payload.length; offset += size) {
    const fields = { id, offset, more: offset + size < payload.length };
    const part = payload.subarray(offset, offset + size);
    result.push(version === 4 ? ipv4(protocol, part, fields) : ipv6(44, fragmentHeader(protocol, fields, part)));
  }
  return result;
}

export const IP = ipv4(17, udp(PACKET));
export const IP6 = ipv6(17, udp(PACKET));

const MACS = "01005e00006d 020000000001";
export const framed = (type, payload) => join(MACS, type, payload);
export const typeOf = (ip) => (ip[0] >> 4 === 6 ? "86dd" : "0800");
export const ethernet = (ip, tags = "") => join(MACS, tags, typeOf(ip), ip);
export const snap = (ip) => join("aaaa03 000000", typeOf(ip), ip);
/** `control` is Frame Control, and `more` what follows Sequence Control. */
export const wifi = (control, more, body) => join(control, "0000", MACS, "020000000009", "1000", more, body);
export const subframe = (body) => join(MACS, u16(body.length), body);
/** With two presence words, a timer and flags. */
export const radiotap = (flags, frame) => join("0000 1900 03000080 00000000 00000000", zeros(8), u8(flags), frame);
/** With a field of an odd length, and then the 802.11 field, whose flags are given. */
export const ppi = (flags, frame, aligned = true) =>
  join(
    aligned ? "0001 2800" : "0000 2500",
    "69000000 3075 0100 00",
    zeros(aligned ? 3 : 0),
    "0200 1400",
    zeros(8),
    u16(flags, true),
    zeros(10),
    frame,
  );
const attribute = (type, value, little) => join(u16(4 + value.length, little), u16(type, little), value);
export const nflog = (ip, little, family = ip[0] >> 4 === 6 ? 10 : 2) =>
  join(
    u8(family),
    "00 0005",
    [
      [1, join(typeOf(ip), "0100")],
      [10, Buffer.from("rule\0")],
      [9, ip],
    ].map(([type, value]) => pad(attribute(type, value, little))),
  );
const avs = (frame) => join("80211001 00000040", zeros(56), frame);

/** Name, link type, and how an IP packet is wrapped. */
export const LINKS = [
  ["Ethernet", 1, (ip) => ethernet(ip)],
  ["Ethernet with padding and a checksum", 1, (ip) => join(ethernet(ip), zeros(9), "deadbeef")],
  ["three VLAN tags", 1, (ip) => ethernet(ip, "9100 0003 88a8 0001 8100 0002")],
  ["802.3 with SNAP", 1, (ip) => join(MACS, u16(8 + ip.length), snap(ip))],
  ["Linux cooked", 113, (ip) => join("0000 0001 0006 0200000000010000", typeOf(ip), ip)],
  ["Linux cooked with a VLAN tag", 113, (ip) => join("0000 0001 0006 0200000000010000 8100 0005", typeOf(ip), ip)],
  ["Linux cooked 2", 276, (ip) => join(typeOf(ip), "0000 00000002 0001 00 06 0200000000010000", ip)],
  ["raw IP", 101, (ip) => ip],
  ["raw IP by its old number", 12, (ip) => ip],
  ["loopback, little-endian", 0, (ip) => join(u32(ip[0] >> 4 === 6 ? 30 : 2, true), ip)],
  ["loopback, big-endian", 0, (ip) => join(u32(ip[0] >> 4 === 6 ? 28 : 2), ip)],
  ["OpenBSD loopback", 108, (ip) => join(u32(ip[0] >> 4 === 6 ? 24 : 2), ip)],
  ["PPP", 9, (ip) => join("ff03", ip[0] >> 4 === 6 ? "0057" : "0021", ip)],
  ["compressed PPP", 9, (ip) => join(ip[0] >> 4 === 6 ? "57" : "21", ip)],
  ["802.11", 105, (ip) => wifi("0800", "", snap(ip))],
  ["802.11 QoS", 105, (ip) => wifi("8801", "0000", snap(ip))],
  ["802.11 with four addresses and HT Control", 105, (ip) => wifi("8883", "020000000003 0000 00000000", snap(ip))],
  ["802.11s", 105, (ip) => wifi("8802", "0001", join("01 1f 01000000 020000000004", snap(ip)))],
  [
    "A-MSDU",
    105,
    (ip) => wifi("8800", "8000", join(pad(subframe(join("aaaa03 000000 0806", zeros(29)))), subframe(snap(ip)))),
  ],
  ["bare radiotap", 127, (ip) => join("0000 0800 00000000", wifi("0800", "", snap(ip)))],
  ["radiotap with a checksum", 127, (ip) => radiotap(0x10, join(wifi("0800", "", snap(ip)), "deadbeef"))],
  ["radiotap with padding", 127, (ip) => radiotap(0x20, wifi("8800", "0000 0000", snap(ip)))],
  ["PPI", 192, (ip) => ppi(0, wifi("0800", "", snap(ip)), false)],
  ["PPI with Ethernet", 192, (ip) => join("0000 1400 01000000 0900 0800", zeros(8), ethernet(ip))],
  ["Prism", 119, (ip) => join("44000000 90000000", zeros(136), wifi("0800", "", snap(ip)))],
  ["AVS", 163, (ip) => avs(wifi("0800", "", snap(ip)))],
  ["AVS as Prism", 119, (ip) => avs(wifi("0800", "", snap(ip)))],
  ["NFLOG", 239, (ip) => nflog(ip, true)],
  ["a GRE device", 113, (ip) => join("0004 030a 0004 cb00710100000000", typeOf(ip), ip)],
  ["a GRE device with Ethernet", 113, (ip) => join("0000 030a 0004 cb00710100000000 6558", ethernet(ip))],
];

const outsideBss = (body) => join("8800 0000", MACS, "ffffffffffff 1000 2000", body);
const MESH = "01 1f 01000000 020000000004";
/** Those that tshark 4.0 reads only when told how, or not at all. */
export const RARER_LINKS = [
  [
    "radiotap in Linux cooked",
    113,
    (ip) => join("0000 0323", zeros(10), "0004", radiotap(0, wifi("0800", "", snap(ip)))),
  ],
  ["AVS in Linux cooked 2", 276, (ip) => join("0004 0000 00000002 0322", zeros(10), avs(wifi("0800", "", snap(ip))))],
  ["802.11 with padding that nothing announces", 105, (ip) => wifi("8800", "0000 0000", snap(ip))],
  ["802.11s with such padding", 105, (ip) => wifi("8802", "0001 0000", join(MESH, snap(ip)))],
  ["802.11 outside a BSS", 105, (ip) => outsideBss(join(typeOf(ip), ip))],
  ["802.11 outside a BSS with a VLAN tag", 105, (ip) => outsideBss(join("8100 0001", typeOf(ip), ip))],
  ["802.11 outside a BSS with SNAP", 105, (ip) => outsideBss(snap(ip))],
  ["802.11 with a bare EtherType", 105, (ip) => wifi("8801", "0000", join(typeOf(ip), ip))],
  ["aligned PPI", 192, (ip) => ppi(0, wifi("0800", "", snap(ip)))],
  ["big-endian NFLOG from a bridge", 239, (ip) => nflog(ip, false, 7)],
];

/** A frame is its bytes, or `{ bytes, original, seconds, fraction }`. */
export function pcap(frames, { link = 101, little = true, magic = 0xa1b2c3d4, version = 2 } = {}) {
  const header = join(u32(magic, little), u16(version, little), u16(4, little), zeros(8), u32(262144, little));
  const records = frames.map((frame) => {
    const { bytes = frame, original = bytes.length, seconds = 1700000000, fraction = 0 } = frame;
    const fields = [seconds, fraction, bytes.length, original].map((field) => u32(field, little));
    return join(fields, zeros(magic === 0xa1b2cd34 ? 8 : 0), bytes);
  });
  return join(header, u32(link, little), records);
}
export const snapped = (bytes, length) => ({ bytes: bytes.subarray(0, length), original: bytes.length });

/** The blocks of pcapng in one byte order. */
export function pcapng(little = true) {
  const [short, long] = [(value) => u16(value, little), (value) => u32(value, little)];
  function block(type, ...parts) {
    const body = pad(join(...parts));
    return join(long(type), long(body.length + 12), body, long(body.length + 12));
  }
  const option = (code, value) => join(short(code), short(value.length), pad(value));
  const timed = (bytes, ticks) => [long(ticks >> 32n), long(ticks), long(bytes.length), long(bytes.length), pad(bytes)];
  return {
    block,
    option,
    section: (version = 1) => block(0x0a0d0d0a, long(0x1a2b3c4d), short(version), short(0), u64(-1)),
    device: (link, options = [], snapLength = 0) => block(1, short(link), short(0), long(snapLength), options),
    packet: (bytes, id = 0, ticks = 0n) => block(6, long(id), timed(bytes, ticks), option(1, Buffer.from("note"))),
    obsolete: (bytes, id = 0, ticks = 0n) => block(2, short(id), short(7), timed(bytes, ticks)),
    simple: (bytes, original = bytes.length) => block(3, long(original), bytes),
  };
}

/** Items in brief: "frame hex" or "frame code". */
export const brief = (items) =>
  items.map((item) => `${item.frame} ${item.code ?? hex(item.bytes)}${item.retransmission ? " again" : ""}`);
export const read = (file, options?) => brief(readCapture(file, options).items);
/** The classes that are not 0. */
export const classes = (file) =>
  Object.fromEntries(Object.entries(readCapture(file).summary.classes).filter(([, count]) => count > 0));

/** Pushes a file through one buffer that is spoiled after each push. */
export function readInChunks(file, size) {
  const reader = new CaptureReader();
  const buffer = Buffer.alloc(size + 3);
  const items = [];
  for (let at = 0; at < file.length; at += size) {
    const part = file.subarray(at, at + size);
    buffer.set(part, 3);
    for (const item of reader.push(buffer.subarray(3, 3 + part.length))) {
      items.push(item.bytes ? { ...item, bytes: item.bytes.slice() } : item);
    }
    buffer.fill(0xee);
  }
  return { items: items.concat(reader.end()), summary: reader.summary };
}
