// At C = 1/1024 s, 0x58 is 2 s, 0x62 is 5 s, 0x64 is 6 s and 0x72 is 20 s.

import { describe, expect, test } from "vitest";
import { Fault } from "../../assembly/shared/faults.js";
import {
  addressTimes,
  decodePacket,
  encodeMessage,
  encodePacket,
  MessageTlvType,
  messageTime,
  multivalueTimeTlv,
  timeTlv,
  withMessageTime,
} from "../../bindings/manet/index.js";
import { fromHex } from "../support/bytes.js";
import { forAllDice, ipv4, octets, times } from "./support.js";

const { INTERVAL_TIME, VALIDITY_TIME } = MessageTlvType;
const validity = (...value) => ({ type: VALIDITY_TIME, value: octets(...value) });
const fault = (code) => expect.objectContaining({ name: "DecodeError", code });
const byHops = [
  { maxHops: 1, seconds: 2 },
  { maxHops: 254, seconds: 5 },
  { maxHops: 255, seconds: 20 },
];

describe("messageTime", () => {
  test.each([
    [0, 2],
    [1, 5],
    [253, 5],
    [254, 20],
    [255, 20],
    [undefined, 20],
  ])("hop count field %s gives %i s", (hopCount, seconds) => {
    expect(messageTime({ type: 1, hopCount, tlvs: [validity(0x58, 1, 0x62, 254, 0x72)] }, VALIDITY_TIME)).toBe(seconds);
  });

  test("reads only its own type, with extension 0", () => {
    const tlvs = [
      { ...validity(1, 2), typeExtension: 1 },
      { type: INTERVAL_TIME, typeExtension: 0, value: octets(0x58) },
    ];
    expect(messageTime({ type: 1, tlvs }, VALIDITY_TIME)).toBeUndefined();
    expect(messageTime({ type: 1, tlvs }, INTERVAL_TIME)).toBe(2);
  });

  test("follows the scale", () => {
    expect(messageTime({ type: 1, tlvs: [validity(255)] }, VALIDITY_TIME, { infinite: true })).toBe(Infinity);
    expect(messageTime({ type: 1, tlvs: [validity(8)] }, VALIDITY_TIME, { c: 3 })).toBe(6);
  });

  test.each([
    [[validity(1), validity(1)], Fault.TimeRepeated],
    [[{ type: VALIDITY_TIME }], Fault.TimeLength],
    [[validity()], Fault.TimeLength],
    [[validity(1, 2)], Fault.TimeLength],
    [[validity(1, 5, 2, 5, 3)], Fault.TimeHopOrder],
    [[validity(1, 255, 2)], Fault.TimeHopLimit],
  ])("never reads a broken TLV as a time (%#)", (tlvs, code) => {
    expect(() => messageTime({ type: 1, hopCount: 0, tlvs }, VALIDITY_TIME)).toThrow(fault(code));
  });

  test("names a caller's mistake", () => {
    expect(() => messageTime({ type: 1 }, 2)).toThrow(/^type must be an integer from 0 to 1/);
    expect(() => messageTime({ type: 1 }, 1, { c: 0 })).toThrow(/^c must/);
    expect(() => messageTime({ type: 1, hopCount: 256 }, 1)).toThrow(/^message.hopCount must/);
    expect(() => messageTime({ type: 1, tlvs: [{ type: 1, value: 6 }] }, 1)).toThrow("message.tlvs[0].value must");
  });
});

describe("addressTimes", () => {
  const message = (tlvs, ...blockTlvs) => ({
    type: 1,
    hopCount: 1,
    tlvs,
    blocks: blockTlvs.map((list) => ({ addresses: times(2, ipv4), tlvs: list })),
  });

  test("an Address Block TLV overrides the Message TLV, even with a longer time", () => {
    const blocks = [[{ type: INTERVAL_TIME, value: octets(1) }], [{ ...validity(0x72), indexStart: 1 }]];
    expect(addressTimes(message([validity(0x64)], ...blocks), VALIDITY_TIME)).toEqual([6, 6, 6, 20]);
    expect(addressTimes(message([], ...blocks), VALIDITY_TIME)).toEqual([undefined, undefined, undefined, 20]);
  });

  test("each share has its own hop counts, and the shortest of several times wins", () => {
    const shares = { type: VALIDITY_TIME, values: [octets(0x58, 1, 0x72), octets(0x58, 2, 0x72)] };
    expect(addressTimes(message([], [shares]), VALIDITY_TIME)).toEqual([20, 2]);
    expect(addressTimes(message([], [shares, validity(0x62)]), VALIDITY_TIME)).toEqual([5, 2]);
  });

  test("one bad share spoils the TLV", () => {
    const shares = { type: VALIDITY_TIME, values: [octets(1, 1, 2), octets(1, 255, 2)] };
    expect(() => addressTimes(message([validity(1)], [shares]), VALIDITY_TIME)).toThrow(fault(Fault.TimeHopLimit));
  });

  test("a bad Message TLV matters only if an address depends on it", () => {
    expect(addressTimes(message([validity()], [validity(0x58)]), VALIDITY_TIME)).toEqual([2, 2]);
    expect(() => addressTimes(message([validity()], []), VALIDITY_TIME)).toThrow(fault(Fault.TimeLength));
  });
});

describe("Time TLVs from seconds", () => {
  test("are single or hop-dependent, and round up", () => {
    expect(timeTlv(INTERVAL_TIME, 1.99)).toEqual({ type: 0, value: octets(0x58) });
    expect(timeTlv(VALIDITY_TIME, byHops)).toEqual(validity(0x58, 1, 0x62, 254, 0x72));
  });

  test("withMessageTime leaves a message with one TLV of the type", () => {
    const before = { type: 1, tlvs: [{ type: 9 }, validity(1), { type: 1, typeExtension: 1 }, validity(2)] };
    const after = withMessageTime(withMessageTime(before, VALIDITY_TIME, 6), INTERVAL_TIME, 2);
    expect(encodeMessage(after)).toEqual(fromHex("01030013 000d 0900 01100164 018001 00100158"));
    expect(before.tlvs.length).toBe(4);
  });

  test("a multivalue TLV pads with pairs that change nothing", () => {
    expect(multivalueTimeTlv(VALIDITY_TIME, [2, 6])).toEqual({ type: 1, values: [octets(0x58), octets(0x64)] });
    expect(multivalueTimeTlv(VALIDITY_TIME, [6, byHops]).values).toEqual([
      octets(0x64, 0, 0x64, 1, 0x64),
      octets(0x58, 1, 0x62, 254, 0x72),
    ]);
  });

  test("a multivalue TLV means the same at every hop count, whatever the numbers of pairs", () => {
    forAllDice(30, (dice) => {
      const lists = times(3, () => {
        const share = dice.pick([0, 0.01, 0.5, 1]);
        const bounds = times(256, (hops) => hops).filter(
          (hops) => hops === 255 || dice.chance(hops % 254 ? share : 0.5),
        );
        return bounds.map((maxHops) => ({ maxHops, seconds: 2 ** dice.below(12) }));
      });
      const blocks = [{ addresses: times(3, ipv4), tlvs: [multivalueTimeTlv(INTERVAL_TIME, lists)] }];
      const [sent] = decodePacket(encodePacket({ messages: [{ type: 1, blocks }] })).messages;
      expect(times(255, (hopCount) => addressTimes({ ...sent, hopCount }, INTERVAL_TIME))).toEqual(
        times(255, (hopCount) => lists.map((list) => list.find(({ maxHops }) => hopCount + 1 <= maxHops).seconds)),
      );
    });
  });

  test.each([
    [() => timeTlv(2, 1), "type must"],
    [() => timeTlv(1, -1), "time is -1"],
    [() => timeTlv(1, [byHops[1], byHops[0], byHops[2]]), "time[1].maxHops must"],
    [() => multivalueTimeTlv(1, []), "times.length must"],
    [() => multivalueTimeTlv(1, [1, 1e9]), "times[1]: time is 1000000000"],
    [
      () => multivalueTimeTlv(1, [times(256, (maxHops) => ({ maxHops, seconds: 1 })), ...Array(128).fill(1)]),
      "times take 65919 octets",
    ],
    [() => encodeMessage({ type: 1, tlvs: [multivalueTimeTlv(1, [1])] }), "message.tlvs[0].values is allowed only"],
    [() => encodePacket({ tlvs: [multivalueTimeTlv(1, [1])] }), "packet.tlvs[0].values is allowed only"],
  ])("refuse what RFC 5497 forbids (%#)", (call, text) => expect(call).toThrow(text));
});

test("refuses a packet or a list where a message is meant", () => {
  for (const wrong of [{ messages: [] }, [], new Uint8Array(4)]) {
    expect(() => messageTime(wrong, 1)).toThrow(/^message must be/);
    expect(() => addressTimes(wrong, 1)).toThrow(/^message must be/);
  }
});
