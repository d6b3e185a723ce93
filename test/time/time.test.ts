import { describe, expect, it } from "vitest";
import { ErrorCode } from "../../bindings/index.js";
import {
  DecodeError,
  decodeTime,
  decodeTimeData,
  encodeTime,
  encodeTimeData,
  timeAtHop,
} from "../../bindings/time/index.js";
import { amidJunk, fromHex, hex } from "../support/bytes.js";
import { CONSTANTS, edgeTimes, exactEncoder, exactValues, OPTIONS } from "../support/exact-time.js";

describe("time-codes", () => {
  it.each([
    [2, 0x58, 2],
    [5, 0x62, 5],
    [6, 0x64, 6],
    [20, 0x72, 20],
    [300, 0x92, 320],
    [1 / 1024, 0, 1 / 1024],
    [3932160, 0xff, 3932160],
  ])("%d s is code %i, which means %d s", (seconds, code, value) => {
    expect([encodeTime(seconds), decodeTime(code)]).toEqual([code, value]);
  });

  it.each(CONSTANTS)("agree with exact arithmetic around all 256 codes at C = %d", (c) => {
    for (const options of OPTIONS) {
      const scale = { c, ...options };
      expect(Array.from({ length: 256 }, (_, code) => decodeTime(code, scale))).toEqual(exactValues(scale));
      const attempt = (t) => {
        try {
          return encodeTime(t, scale);
        } catch (error) {
          return error instanceof RangeError ? -1 : error;
        }
      };
      expect(edgeTimes(c).map(attempt)).toEqual(edgeTimes(c).map(exactEncoder(scale)));
    }
  });

  it("name what is wrong with an argument", () => {
    expect(() => encodeTime(4e6)).toThrow(/seconds is 4000000: times run from 0.0009765625 to 3932160 s/);
    expect(() => encodeTime(-1, { clamp: true })).toThrow(/seconds is -1: that is no time/);
    expect(() => encodeTime("6")).toThrow(/seconds must be a number, not "6"/);
    expect(() => encodeTime(1, 0.001)).toThrow(/scale must be an object/);
    expect(() => decodeTime(1, null)).toThrow(/scale must be an object/);
    for (const c of [0, -1, Number.NaN, Infinity, 1e-301, "1"])
      expect(() => decodeTime(1, { c })).toThrow(/^c must be/);
    for (const code of [-1, 256, 1.5]) expect(() => decodeTime(code)).toThrow(/code must be an integer from 0 to 255/);
  });
});

describe("time-data", () => {
  const ranges = [
    { maxHops: 1, seconds: 2 },
    { maxHops: 3, seconds: 5 },
    { maxHops: 255, seconds: 20 },
  ];

  it("is (code, hop count) pairs and then a default", () => {
    expect(hex(encodeTimeData(ranges))).toBe("5801620372");
    expect(hex(encodeTimeData(6))).toBe("64");
    expect(decodeTimeData(amidJunk(fromHex("5801620372")))).toEqual(ranges);
  });

  it("gives each hop count the first range that reaches it", () => {
    expect([0, 1, 2, 3, 4, 255].map((hops) => timeAtHop(fromHex("5801620372"), hops))).toEqual([2, 2, 5, 5, 20, 20]);
  });

  it.each([
    ["", ErrorCode.TimeLength, 0],
    ["5801", ErrorCode.TimeLength, 0],
    ["5802620272", ErrorCode.TimeHopOrder, 3],
    ["58ff72", ErrorCode.TimeHopLimit, 1],
  ])("refuses %j", (text, code, offset) => {
    const error = expect.objectContaining({ code, offset, message: expect.stringContaining("RFC 5497 §6") });
    expect(() => decodeTimeData(fromHex(text))).toThrow(error);
    expect(() => timeAtHop(fromHex(text), 1)).toThrow(DecodeError);
  });

  it("will not write what §6 forbids", () => {
    expect(() => encodeTimeData([])).toThrow(/last range/);
    expect(() => encodeTimeData(ranges.slice(0, 2))).toThrow(/last range/);
    expect(() => encodeTimeData([ranges[1], ranges[0], ranges[2]])).toThrow(/time\[1\]\.maxHops .* from 4 to 254/);
    expect(() => encodeTimeData([ranges[2], ranges[2]])).toThrow(/time\[0\]\.maxHops/);
    expect(() => encodeTimeData([null, ranges[2]])).toThrow(/time\[0\]\.seconds/);
    expect(() => timeAtHop(fromHex("58"), 256)).toThrow(/hopCount/);
  });
});
