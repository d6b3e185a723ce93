import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createCodec, ErrorCode } from "../../bindings/index.js";
import { amidJunk, fromHex, seededRandom } from "../support/bytes.js";
import { BACKENDS } from "../support/columns.js";
import { CONSTANTS, codeAtHop, edgeTimes, exactEncoder, exactValues, OPTIONS } from "../support/exact-time.js";
import { dice, randomTimeData } from "../support/packets.js";

describe.each(BACKENDS)("batch times on %s", (backend) => {
  const codec = createCodec({ backend });
  const everyCode = Uint8Array.from({ length: 259 }, (_, index) => index);
  const inPlace = (Type, values) => {
    const array = codec.alloc(Type, values.length + 2).subarray(1, -1);
    array.set(values);
    return array;
  };

  it("runs on that backend", () => expect(codec.backend).toBe(backend));

  function checkScale(scale) {
    const values = exactValues(scale);
    expect([...codec.decodeTimes(everyCode, scale)]).toEqual([...everyCode].map((code) => values[code]));
    const encode = exactEncoder(scale);
    const times = edgeTimes(scale.c).filter((t) => encode(t) >= 0);
    expect([...codec.encodeTimes(Float64Array.from(times), scale)]).toEqual(times.map(encode));
    for (const [index, refused] of edgeTimes(scale.c)
      .filter((t) => encode(t) < 0)
      .entries()) {
      const batch = new Float64Array(40).fill(scale.c).fill(refused, index);
      expect(() => codec.encodeTimes(batch, scale)).toThrow(`seconds[${index}] is`);
    }
  }

  it.each(CONSTANTS)("agrees with exact arithmetic around all 256 codes at C = %d", (c) => {
    for (const options of OPTIONS) checkScale({ c, ...options });
  });

  it("does so for any C", () => {
    fc.assert(
      fc.property(fc.double({ min: 1e-300, max: 1e298, noNaN: true }), (c) => checkScale({ c })),
      { seed: 5497, numRuns: 60 },
    );
  });

  it("writes in place, and nothing beside `into`, at every length", () => {
    const values = exactValues();
    for (let count = 1; count < 50; count++) {
      const codes = Array.from({ length: count }, (_, index) => (index * 37) & 0xff);
      const seconds = inPlace(Float64Array, Array(count + 20).fill(-1));
      expect(codec.decodeTimes(inPlace(Uint8Array, codes), { into: seconds }).length).toBe(count);
      expect([...seconds]).toEqual([...codes.map((code) => values[code]), ...Array(20).fill(-1)]);
      const again = inPlace(Uint8Array, Array(count + 20).fill(7));
      codec.encodeTimes(seconds.subarray(0, count), { into: again });
      expect([...again]).toEqual([...codes, ...Array(20).fill(7)]);
    }
  });

  it("takes arrays of any size from anywhere, and names the index that it refuses", () => {
    const values = exactValues();
    const codes = Uint8Array.from({ length: 100_001 }, (_, index) => index * 7);
    const seconds = Float64Array.from(codes, (code) => values[code]);
    const same = (left, right) =>
      expect(left.length === right.length && left.every((v, i) => v === right[i])).toBe(true);
    same(codec.decodeTimes(amidJunk(codes)), seconds);
    same(codec.decodeTimes(inPlace(Uint8Array, codes)), seconds);
    same(codec.encodeTimes(seconds, { into: codec.alloc(Uint8Array, codes.length) }), codes);
    expect([...codec.encodeTimes([2, 6])]).toEqual([0x58, 0x64]);
    expect([...codec.decodeTimes([0x72])]).toEqual([20]);
    expect(codec.encodeTimes(new Float64Array(0))).toEqual(new Uint8Array(0));
    seconds[90_000] = Number.NaN;
    expect(() => codec.encodeTimes(seconds)).toThrow("seconds[90000] is NaN");
  });

  it.each(["in", "outside"])("lets `into` overlap its input %s linear memory", (where) => {
    const seconds = where === "in" ? codec.alloc(Float64Array, 9000) : new Float64Array(9000);
    const codes = new Uint8Array(seconds.buffer, seconds.byteOffset + 8, 9000).fill(0x64);
    expect(new Set(codec.decodeTimes(codes, { into: seconds }))).toEqual(new Set([6]));
    const tail = new Uint8Array(seconds.buffer, seconds.byteOffset + 40_000, 9000);
    expect(new Set(codec.encodeTimes(seconds, { into: tail }))).toEqual(new Set([0x64]));
  });

  it("returns arrays that are the caller's own", () => {
    const first = codec.encodeTimes([2]);
    codec.encodeTimes([20]);
    expect([first[0], first.buffer.byteLength]).toEqual([0x58, 1]);
  });

  it("unpacks as RFC 5497 §6 reads, and finds the first fault", () => {
    const roll = dice(seededRandom(1722));
    const into = codec.alloc(Uint8Array, 300);
    const room = codec.alloc(Uint8Array, 4000);
    for (let run = 0; run < 1500; run++) {
      const pairs = roll.int(0, 5);
      const count = roll.pick([roll.int(1, 40), 255]);
      const shares = Array.from({ length: count }, () => randomTimeData(roll, pairs, 0.2 / count));
      const hopCount = roll.pick([roll.int(0, 12), 254, 255]);
      room.fill(roll.pick([0, 255])).set(shares.flat(), 3);
      const value = run % 2 ? room.subarray(3, 3 + count * (2 * pairs + 1)) : amidJunk(shares.flat());
      const unpack = () => codec.unpackTimes(value, count, hopCount, { into: into.fill(9) });
      const codes = shares.map((share) => codeAtHop(share, hopCount));
      const bad = codes.indexOf(undefined);
      if (bad < 0) {
        unpack();
        expect(into.join()).toBe([...codes, ...Array(300 - count).fill(9)].join());
        continue;
      }
      const at = shares[bad].findIndex((d, index, share) => index % 2 === 1 && (d === 255 || d <= share[index - 2]));
      const code = shares[bad][at] === 255 ? ErrorCode.TimeHopLimit : ErrorCode.TimeHopOrder;
      expect(unpack).toThrow(
        expect.objectContaining({ name: "DecodeError", code, offset: bad * (2 * pairs + 1) + at }),
      );
    }
  });

  it("refuses a length that is not m * (2n + 1)", () => {
    for (const [text, count] of [
      ["", 1],
      ["5801", 1],
      ["585858", 2],
      ["58015801", 2],
      ["58", 2],
    ]) {
      const error = expect.objectContaining({ code: ErrorCode.TimeLength, offset: 0 });
      expect(() => codec.unpackTimes(fromHex(text), count, 1)).toThrow(error);
      expect(() =>
        codec.unpackTimes(inPlace(Uint8Array, fromHex(text)), count, 1, { into: codec.alloc(Uint8Array, 2) }),
      ).toThrow(error);
    }
  });

  it("unpacks runs longer than a TLV, and the longest time-data", () => {
    const long = fromHex("580272".repeat(30_000));
    expect(new Set(codec.unpackTimes(long, 30_000, 3))).toEqual(new Set([0x72]));
    long[80_002] = 255;
    expect(() => codec.unpackTimes(long, 30_000, 3)).toThrow(expect.objectContaining({ offset: 80_002 }));
    const longest = Uint8Array.from({ length: 60_001 }, (_, index) => index >> 1);
    expect([...codec.unpackTimes(longest.subarray(0, 511), 1, 200)]).toEqual([200]);
    expect(() => codec.unpackTimes(longest, 1, 200)).toThrow(expect.objectContaining({ offset: 511 }));
  });

  it("names the argument that is wrong", () => {
    expect(() => codec.encodeTimes(new Float32Array(1))).toThrow(/seconds must be a Float64Array, not Float32Array/);
    expect(() => codec.encodeTimes([1, "2"])).toThrow(/seconds\[1\] must be a number/);
    expect(() => codec.decodeTimes([1, 256])).toThrow(/codes\[1\] must be an integer/);
    expect(() => codec.decodeTimes("12")).toThrow(/codes must be a Uint8Array/);
    expect(() => codec.decodeTimes([1], { into: new Uint8Array(8) })).toThrow(/into must be a Float64Array/);
    expect(() => codec.encodeTimes([1, 2], { into: new Uint8Array(1) })).toThrow(/into has 1 elements, but 2/);
    expect(() => codec.encodeTimes([1], new Uint8Array(1))).toThrow(/must be an object, not Uint8Array/);
    expect(() => codec.unpackTimes(fromHex("58"), 1, 1, new Uint8Array(1))).toThrow(/must be an object/);
    expect(() => codec.decodeTimes([0], { zero: "false" })).toThrow(/zero must be true or false/);
    expect(() => codec.unpackTimes(fromHex("58"), 0, 1)).toThrow(/count/);
    expect(() => codec.unpackTimes(fromHex("58"), 1, 256)).toThrow(/hopCount/);
  });
});
