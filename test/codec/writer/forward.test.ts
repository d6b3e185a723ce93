import { describe, expect, test } from "vitest";
import { createCodec, createWriter, DecodeError } from "../../../bindings/index.js";
import { Dice, randomPacket, times } from "../../manet/support.js";
import { amidJunk, fromHex, hex } from "../../support/bytes.js";
import { BACKENDS, packBatch } from "../../support/columns.js";
import { packetsOf } from "../../support/drafts.js";
import { bareMessage, denseBlock } from "../../support/packets.js";
import { readStrictly } from "../../support/strict-reader.js";

const messagesOf = (flushed) =>
  packetsOf(flushed).flatMap((packet) => readStrictly(packet).messages.map(({ bytes }) => hex(bytes)));

/** What RFC 5444 appendix B makes of a message, as a list of one or none. */
function relayed({ bytes, header: { originator, addressLength, hopLimit, hopCount } }) {
  if (hopLimit <= 1 || hopCount >= 254) return [];
  const copy = bytes.slice();
  let at = 4 + (originator === undefined ? 0 : addressLength);
  if (hopLimit !== undefined) copy[at++] = hopLimit - 1;
  if (hopCount !== undefined) copy[at] = hopCount + 1;
  return [hex(copy)];
}

describe.each(BACKENDS)("on %s", (backend) => {
  const dice = new Dice(7181);
  const packets = times(200, () => randomPacket(dice));
  const messages = packets.flatMap((packet) => packet.messages);
  const list = packets.map(({ bytes }) => bytes);

  test.each([
    ["copied in", 1, () => list],
    ["in the codec's memory", 1, (codec) => packBatch(list, { alloc: (Type, length) => codec.alloc(Type, length) })],
    ["of which few are forwarded", 70, () => list],
  ])("only the hop fields change, in a scan of packets %s", (_, step, batchFor) => {
    const codec = createCodec({ backend });
    const writer = createWriter({ backend, mtu: 65_535 });
    const answers = [];
    let seen = 0;
    for (const scan of codec.scanPackets(batchFor(codec))) {
      const before = hex(scan.bytes.subarray(scan.messages.offset[0], scan.messages.offset[0] + 2000));
      for (let row = 0; row < scan.messages.count; row++) {
        if (seen++ % step !== 0) continue;
        answers.push(writer.forward(scan.bytes, scan.messages.offset[row], scan.messages.length[row]));
      }
      expect(hex(scan.bytes.subarray(scan.messages.offset[0], scan.messages.offset[0] + 2000))).toBe(before);
    }
    const chosen = messages.filter((_, at) => at % step === 0);
    expect(answers).toEqual(chosen.map((message) => relayed(message).length === 1));
    expect(messagesOf(writer.flush())).toEqual(chosen.flatMap(relayed));
  });

  test("only the hop fields change in bytes that no scan has seen", () => {
    const writer = createWriter({ backend, mtu: 65_535 });
    for (const { bytes } of messages) writer.forward(amidJunk(bytes));
    expect(messagesOf(writer.flush())).toEqual(messages.flatMap(relayed));
  });

  test("forwarded messages share packets with the router's own, in order", () => {
    const writer = createWriter({ backend, mtu: 21 });
    for (const type of [1, 2]) {
      writer.message({ type });
      writer.forward(fromHex("09630008 0500 0000"));
    }
    expect(packetsOf(writer.flush())).toEqual([
      fromHex("00 010300060000 0963000804010000 020300060000"),
      fromHex("00 0963000804010000"),
    ]);
  });

  test("what is not one whole message, or does not fit, is refused, and what waits is kept", () => {
    const writer = createWriter({ backend, mtu: 16 });
    writer.message({ type: 1 });
    for (const text of ["", "010300", "010300070000", "01030006000000", "010300060001", "0103000800000100"]) {
      expect(() => writer.forward(fromHex(text))).toThrow(DecodeError);
    }
    expect(() => writer.forward(fromHex("010300060000"), 1, 6)).toThrow("run past");
    expect(() => writer.forward(fromHex("01030010000a 09100701020304050607"))).toThrow(
      "has 16 octets, but mtu leaves room for 15",
    );
    for (const scan of createCodec({ backend }).scanPackets([fromHex("00 010300060000 010300060000")])) {
      expect(() => writer.forward(scan.bytes, scan.messages.offset[0], 12)).toThrow(DecodeError);
    }
    expect(messagesOf(writer.flush())).toEqual(["010300060000"]);
  });

  test("no packet holds more pairs than our reader takes", () => {
    const writer = createWriter({ backend, mtu: 65_535 });
    for (let count = 0; count < 3; count++) writer.forward(Uint8Array.from(bareMessage(denseBlock(255, 500))));
    const flushed = writer.flush();
    let pairs = 0;
    for (const scan of createCodec().scanPackets(flushed)) pairs += scan.attributes.count;
    expect([flushed.lengths.length, pairs]).toEqual([2, 3 * 255 * 500]);
  });
});
