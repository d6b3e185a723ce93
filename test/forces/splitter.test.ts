import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Fault } from "../../assembly/shared/faults.js";
import { MessageSplitter } from "../../bindings/forces/index.js";
import { fromHex, hex } from "../support/bytes.js";
import { APPENDIX_D } from "./appendix-d.js";

const messages = APPENDIX_D.map(({ request }) => request.bytes);
const [first, second] = messages;
const failure = (code, offset, text) =>
  expect.objectContaining({ name: "DecodeError", code, offset, message: expect.stringContaining(text) });

describe("MessageSplitter", () => {
  it("finds the same messages wherever the stream is cut, from a buffer that is reused", () => {
    const stream = Buffer.concat(messages);
    const property = fc.property(fc.infiniteStream(fc.oneof(fc.nat(5), fc.nat(400))), (sizes) => {
      const splitter = new MessageSplitter();
      const room = Buffer.alloc(401);
      const found = [];
      for (let at = 0; at < stream.length; ) {
        const size = stream.copy(room, 1, at, at + sizes.next().value);
        found.push(...splitter.push(room.subarray(1, 1 + size)));
        at += size;
      }
      splitter.end();
      expect(found.map(hex)).toEqual(messages.map(hex));
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it("takes the longest message one octet at a time", () => {
    const longest = Uint8Array.from({ length: 262140 }, (_, at) => at % 251);
    longest.set(fromHex("1003ffff"));
    const splitter = new MessageSplitter();
    const found = Array.from(longest, (octet) => splitter.push(Uint8Array.of(octet))).flat();
    expect(found.map(hex)).toEqual([hex(longest)]);
    expect(splitter.pending).toBe(0);
  });

  it.each([
    [1, Fault.ForcesHeaderTruncated, "after 1 octets"],
    [23, Fault.ForcesHeaderTruncated, "after 23 of 60 octets"],
    [59, Fault.ForcesLength, "after 59 of 60 octets"],
  ])("says so when the stream ends %i octets into a message", (length, code, text) => {
    const splitter = new MessageSplitter();
    expect(splitter.push(Buffer.concat([first, second.subarray(0, length)]))).toEqual([first]);
    expect([splitter.pending, splitter.error]).toEqual([length, undefined]);
    expect(() => splitter.end()).toThrow(failure(code, first.length, text));
  });

  it.each([
    ["20030006", Fault.ForcesVersion, 0],
    ["10030005", Fault.ForcesLength, 2],
    ["10030000", Fault.ForcesLength, 2],
  ])("gives the messages before %s, and then fails for good", (word, code, offset) => {
    const lost = (start) => failure(code, start + offset, "cannot be resynchronised");
    expect(() => new MessageSplitter().push(fromHex(word))).toThrow(lost(0));

    const splitter = new MessageSplitter();
    expect(splitter.push(Buffer.concat([first, fromHex(word), second]))).toEqual([first]);
    expect(splitter.error).toEqual(lost(first.length));
    expect(() => splitter.push(second)).toThrow(lost(first.length));
    expect(() => splitter.end()).toThrow(lost(first.length));
  });

  it("refuses text", () => {
    expect(() => new MessageSplitter().push("10")).toThrow(/^piece must be a Uint8Array/);
  });
});
