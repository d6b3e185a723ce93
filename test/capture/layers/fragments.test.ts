import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CaptureReader, readCapture } from "../../../bindings/capture/index.js";
import { hex } from "../../support/bytes.js";
import * as b from "../build.js";

const BIG = b.counting(100);
const B = hex(BIG);
const UDP = b.udp(BIG);
const read = (frames) => b.read(b.pcap(frames));
const piece = (start, end, fields = {}) =>
  b.ipv4(17, UDP.subarray(start, end), { id: 1, offset: start, more: end < UDP.length, ...fields });

describe("IP fragments", () => {
  test.each([4, 6])("IPv%d, in any order and mixed with others", (version) => {
    const other = b.counting(60, 7);
    const frames = [...b.fragments(version, 17, UDP, 24, 1), ...b.fragments(version, 138, other, 16, 2)];
    const property = fc.property(fc.shuffledSubarray(frames, { minLength: frames.length }), (order) => {
      const lastOf = (group) => Math.max(...group.map((frame) => order.indexOf(frame))) + 1;
      const expected = [`${lastOf(frames.slice(0, 5))} ${B}`, `${lastOf(frames.slice(5))} ${hex(other)}`];
      const { items, summary } = b.readInChunks(b.pcap(order), 200);
      expect(b.brief(items).sort()).toEqual(expected.sort());
      expect(summary.classes).toMatchObject({ delivered: 2, fragments: 7 });
    });
    fc.assert(property, { seed: 3, numRuns: 60 });
  });

  test("IPv6 headers inside the fragments are followed, but not a second Fragment header", () => {
    expect(read(b.fragments(6, 60, b.extension(17, 0, UDP), 64))).toEqual([`2 ${B}`]);
    const inner = b.fragmentHeader(17, { more: true }, UDP);
    expect(read(b.fragments(6, 44, inner, 64))).toEqual(["2 frame-damaged"]);
  });

  test.each([59, 6, 60])("only the first IPv6 fragment's Next Header counts, and not a later %d", (next) => {
    const part = (protocol, offset, end) =>
      b.ipv6(44, b.fragmentHeader(protocol, { offset, more: end < UDP.length }, UDP.subarray(offset, end)));
    expect(read([part(17, 0, 56), part(next, 56, 108)])).toEqual([`2 ${B}`]);
    expect(read([part(next, 56, 108), part(17, 0, 56)])).toEqual([`2 ${B}`]);
    expect(read([part(17, 0, 56), part(next, 64, 108)])).toEqual(["1 fragments-unfinished"]);
    expect(read([part(6, 0, 56), part(17, 56, 108), part(6, 64, 108)])).toEqual([]);
  });

  test("overlaps that agree are fine", () => {
    expect(read([piece(16, 32), piece(48, 64), piece(8, 80), piece(72, 108), piece(0, 24)])).toEqual([`5 ${B}`]);
  });

  test("fragments that two interfaces saw leave nothing to complain of", () => {
    expect(read([piece(0, 56), piece(0, 56), piece(56, 108), piece(56, 108)])).toEqual([`3 ${B}`]);
  });

  test.each([
    ["other octets", piece(0, 56), b.ipv4(17, b.zeros(8), { id: 1, offset: 16, more: true })],
    ["two ends", piece(56, 108), piece(8, 16, { more: false })],
    ["octets after the end", piece(8, 16, { more: false }), piece(16, 24)],
    ["an end before other octets", piece(16, 24), piece(8, 16, { more: false })],
  ])("a contradiction is reported: %s", (_, first, second) => {
    expect(read([first, second])).toEqual(["2 fragments-conflict", "2 fragments-unfinished"]);
  });

  test("a stale fragment does not join a later datagram with its identification", () => {
    const stale = { bytes: b.ipv4(17, b.zeros(52), { id: 1, offset: 56 }), seconds: 1700000000 - 61 };
    expect(read([stale, piece(0, 56), piece(56, 108)])).toEqual(["1 fragments-unfinished", `3 ${B}`]);
  });

  test("what is missing is told, unless the datagram is other traffic", () => {
    expect(readCapture(b.pcap([piece(56, 108)])).items[0].reason).toContain("52 of its 108 octets");
    const [dns] = b.fragments(4, 17, b.udp(BIG, 53, 53), 56);
    expect(read([b.snapped(dns, 40), dns, piece(0, 56, { id: 9 })])).toEqual(["3 fragments-unfinished"]);
    expect(read([dns, piece(0, 56), piece(56, 108)])).toEqual([`3 ${B}`]);
  });

  test("a snapped last fragment does not end its datagram early", () => {
    expect(read([piece(0, 56), b.snapped(piece(56, 108), 40)])).toEqual(["2 snap-length", "1 fragments-unfinished"]);
  });

  test("65,535 octets and no more", () => {
    const lengths = (length) => readCapture(b.pcap(b.fragments(6, 138, b.zeros(length), 32768))).items;
    expect(lengths(65535)[0].bytes).toHaveLength(65535);
    expect(b.brief(lengths(65536))).toEqual(["2 frame-damaged", "1 fragments-unfinished"]);
  });

  test("many datagrams in a row", () => {
    const frames = Array.from({ length: 100 }, (_, id) => b.fragments(4, 17, UDP, 56, id)).flat();
    expect(b.classes(b.pcap(frames))).toEqual({ delivered: 100, fragments: 100 });
  });
});

const packet = (chunks, fields?, ip?) => b.ipv4(132, b.sctp(chunks, fields), ip);
const part = (tsn, flags, bytes, stream = 0) => packet([b.data(bytes, { tsn, flags, stream })]);
const M = hex(b.MESSAGE);
const whole = (tsn, fields?, ip?) => packet([b.data(b.MESSAGE, { tsn })], fields, ip);

/** Pushes one record again and again, after `change` has had its SCTP or IP packet. */
function flood(reader, frame, count, change) {
  const record = b.pcap([frame]).subarray(24);
  const items = [];
  for (let index = 0; index < count; index++) {
    change(record.subarray(16), index);
    for (const item of reader.push(record)) if (item.code || item.retransmission) items.push(item);
  }
  return items;
}

function started() {
  const reader = new CaptureReader();
  reader.push(b.pcap([]));
  return reader;
}

describe("SCTP", () => {
  test("ForCES is known by either port or by its PPID", () => {
    const found = (fields, ppid) => read([packet([b.data(b.MESSAGE, { ppid })], fields)]).length === 1;
    const ports = Array.from({ length: 9 }, (_, index) => 6699 + index);
    expect(ports.filter((to) => found({ to }, 0))).toEqual([6700, 6701, 6702, 6704, 6705, 6706]);
    expect(found({ from: 6705, to: 9 }, 0)).toBe(true);
    expect([20, 21, 22, 23, 24].filter((ppid) => found({ to: 9 }, ppid))).toEqual([21, 22, 23]);
  });

  test("bundled chunks, padded or not", () => {
    const odd = b.data(b.counting(5), { tsn: 2 });
    const frame = packet([b.SACK, b.data(b.MESSAGE), odd, b.data(b.counting(1), { tsn: 3 }).subarray(0, 17)]);
    expect(read([frame])).toEqual([`1 ${M}`, "1 0001020304", "1 00"]);
    expect(read([b.snapped(frame, frame.length - 1)])).toEqual([`1 ${M}`, "1 0001020304", "1 snap-length"]);
  });

  test("packets with no message are control or other traffic", () => {
    const foreign = [[b.SACK], [b.join("03000000")], [b.join("030000ff")], [b.chunk(64, 3, b.zeros(20))]];
    const file = b.pcap([packet([b.SACK]), ...foreign.map((chunks) => packet(chunks, { to: 9 }))]);
    expect(b.classes(file)).toEqual({ control: 1, other: 4 });
  });

  test.each([
    ["impossible length 0", b.join("03000000")],
    ["impossible length 12", b.chunk(0, 3, b.zeros(8))],
    ["ends inside its SCTP chunks", b.join("030000ff")],
    ["I-DATA", b.chunk(64, 3, b.zeros(20))],
  ])("says: %s", (cause, chunk) => {
    expect(readCapture(b.pcap([packet([chunk])])).items[0].reason).toContain(cause);
  });
});

describe("SCTP retransmissions", () => {
  const marks = (frames) => readCapture(b.pcap(frames)).items.map((item) => item.retransmission === true);

  test("a TSN seen before is one, across the wrap; a late TSN is not", () => {
    const tsns = [0xffffffff, 1, 0, 0xffffffff, 1, 0x7fffffff, 0x80000000, 0x7fffffff];
    expect(marks(tsns.map((tsn) => whole(tsn)))).toEqual([false, false, false, true, true, false, false, true]);
    expect(readCapture(b.pcap([whole(1), whole(1)])).summary.retransmissions).toBe(1);
  });

  test("each direction and each association has its own TSNs", () => {
    const frames = [whole(1), whole(1, { from: 6704, to: 40000 }), whole(1, { tag: 5 }), whole(1, { from: 40001 })];
    expect(marks([...frames, ...frames])).toEqual([false, false, false, false, true, true, true, true]);
  });

  test("a multi-homed peer may retransmit from another address", () => {
    expect(marks([whole(1), whole(1, {}, { source: "c6336401" })])).toEqual([false, true]);
  });

  test("another message under the same TSN is none", () => {
    expect(marks([whole(1), packet([b.data(b.counting(24))])])).toEqual([false, false]);
  });

  test.each([1, 2])("a handshake (chunk %d) starts afresh, even with the old tag", (type) => {
    const init = packet([b.chunk(type, 0, b.join("cafef00d", b.zeros(12)))], { from: 6704, to: 40000, tag: 0 });
    expect(marks([init, whole(1), init, whole(1), whole(1)])).toEqual([false, false, true]);
  });

  test("the latest 16,384 TSNs are remembered, and not all", () => {
    const reader = started();
    expect(flood(reader, whole(0), 40000, (ip, tsn) => ip.writeUInt32BE(tsn, 36))).toEqual([]);
    expect(flood(reader, whole(40000 - 16384), 1, () => {})).toHaveLength(1);
    expect(flood(reader, whole(0), 1, () => {})).toEqual([]);
  });

  test("524,288 TSNs are remembered in all, and no more", () => {
    const reader = started();
    flood(reader, whole(0), 2 ** 19, (ip, index) => ip.writeUInt32BE(index >> 14, 24) + ip.writeUInt32BE(index, 36));
    expect(flood(reader, whole(0, { tag: 0 }), 1, () => {})).toHaveLength(1);
    flood(reader, whole(0, { tag: 99 }), 1, () => {});
    const forgotten = Array.from({ length: 32 }, (_, tag) => whole(tag << 14, { tag })).filter(
      (frame) => flood(reader, frame, 1, () => {}).length === 0,
    );
    expect(forgotten).toHaveLength(1);
  });

  test("4,096 directions are remembered, and no more", () => {
    for (const count of [4096, 4097]) {
      const reader = started();
      flood(reader, whole(1), count, (ip, tag) => ip.writeUInt32BE(tag, 24));
      expect(flood(reader, whole(1, { tag: 0 }), 1, () => {})).toHaveLength(count === 4096 ? 1 : 0);
    }
  });
});

describe("SCTP fragments", () => {
  const parts = (tsn) => [2, 0, 0, 1].map((flags, at) => part(tsn + at, flags, BIG.subarray(25 * at, 25 * at + 25)));

  test("two messages in any order, across the wrap", () => {
    const frames = [...parts(0xfffffffe), ...parts(2)];
    const property = fc.property(fc.shuffledSubarray(frames, { minLength: 8 }), (order) => {
      const lastOf = (group) => Math.max(...group.map((frame) => order.indexOf(frame))) + 1;
      const expected = [`${lastOf(frames.slice(0, 4))} ${B}`, `${lastOf(frames.slice(4))} ${B}`];
      expect(b.brief(b.readInChunks(b.pcap(order), 200).items)).toEqual(expected.sort());
    });
    fc.assert(property, { seed: 4 });
  });

  test("inside IP fragments", () => {
    const chunks = [b.data(BIG.subarray(0, 60), { tsn: 1, flags: 2 }), b.data(BIG.subarray(60), { tsn: 2, flags: 1 })];
    expect(read(b.fragments(4, 132, b.sctp(chunks), 64).reverse())).toEqual([`3 ${B}`]);
  });

  test("a chunk sent again is harmless, and a message sent again is marked", () => {
    const [w, x, y, z] = parts(1);
    expect(read([w, x, x, x, y, z, z])).toEqual([`6 ${B}`]);
    expect(read([w, x, y, z, w, x, y, z])).toEqual([`4 ${B}`, `8 ${B} again`]);
  });

  test("a gap, another stream or a contradiction is reported", () => {
    const [w, , y, z] = parts(1);
    expect(read([w, y, z])).toEqual(["1 fragments-unfinished", "2 fragments-unfinished"]);
    expect(read([w, part(2, 1, BIG, 1)])).toEqual(["1 fragments-unfinished", "2 fragments-unfinished"]);
    expect(read([w, part(1, 2, BIG)])).toEqual(["2 fragments-conflict", "1 fragments-unfinished"]);
  });

  test("262,144 octets and no more", () => {
    const frames = (last) => [2, 0, 0, 0, 1].map((flags, at) => part(at, flags, b.zeros(flags === 1 ? last : 60000)));
    expect(readCapture(b.pcap(frames(22144))).items[0].bytes).toHaveLength(262144);
    expect(readCapture(b.pcap(frames(22145))).items[0].reason).toContain("limit of 262144");
  });
});

describe.each([
  ["IP", (size) => b.ipv4(138, b.zeros(size), { more: true }), (ip, index) => ip.writeUInt16BE(index, 4)],
  ["SCTP", (size) => part(0, 2, b.zeros(size)), (ip, index) => ip.writeUInt32BE(index, 36)],
])("endless %s fragments", (_, make, change) => {
  test.each([
    [8, 4096],
    [65000, Math.floor(2 ** 24 / (65000 + 256))],
  ])("of %d octets: %d are held, then the oldest go, and reading goes on", (size, held) => {
    const reader = started();
    const items = flood(reader, make(size), held + 2, change);
    expect(b.brief(items)).toEqual(["1 fragments-unfinished", "2 fragments-unfinished"]);
    expect(items[0].reason).toContain("room");
    const after = reader.push(b.pcap(b.fragments(6, 17, UDP, 56)).subarray(24));
    expect(hex(after.at(-1).bytes)).toBe(B);
    reader.end();
    expect(reader.summary.problems).toBe(held + 2);
  });
});
