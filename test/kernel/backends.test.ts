import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createCodec } from "../../bindings/index.js";
import { seededRandom } from "../support/bytes.js";
import { BACKENDS, packBatch, rawColumns, readScans, readWalks } from "../support/columns.js";
import { randomForcesMessage } from "../support/messages.js";
import { damage, randomPacket } from "../support/packets.js";

const codecs = BACKENDS.map((backend) => createCodec({ backend }));

describe.each([
  ["scanPackets", randomPacket, readScans],
  ["walkPaths", randomForcesMessage, readWalks],
])("%s", (method, generate, read) => {
  const input = fc.oneof(
    fc.nat().map((seed) => generate(seededRandom(seed)).bytes),
    {
      weight: 6,
      arbitrary: fc.nat().map((seed) => damage(generate(seededRandom(seed)).bytes, seededRandom(seed + 1))),
    },
    fc.uint8Array({ maxLength: 40 }),
  );
  const batches = fc.array(input, { maxLength: 60, size: "max" });

  it("gives the same columns, error codes and offsets on every backend, on valid and damaged input", () => {
    const property = fc.property(batches, (batch) => {
      const [simd, ...others] = codecs.map((codec) => rawColumns(codec[method](batch)));
      expect(others).toEqual([simd, simd]);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it("gives a packet the same result whatever lies beside it or came before", () => {
    const text = (records) => JSON.stringify(records, (_, value) => (typeof value === "bigint" ? `${value}` : value));
    const property = fc.property(batches, (batch) => {
      const alone = text(batch.map((packet) => read(codecs[2], [packet])[0]));
      for (const [index, codec] of codecs.entries()) {
        const alloc = (Type, length) => codec.alloc(Type, length);
        expect(text(read(codec, packBatch(batch, { alloc, gap: 17, junk: [0, 0xff, 0x10][index] })))).toBe(alone);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 12 });
  });
});
