import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createCodec, ErrorCode, explainError } from "../../bindings/index.js";
import { amidJunk, fromHex, hex, seededRandom } from "../support/bytes.js";
import { BACKENDS, readWalks } from "../support/columns.js";
import { corpusJson, noCorpus } from "../support/corpus.js";
import { lfbSelect, message, pathData, randomForcesMessage, tlv, u32 } from "../support/messages.js";
import edgeCases from "../vectors/forces-edge-cases.json";

const raw = (text) => [...fromHex(text)];
// An operation begins at 36, its first PATH-DATA at 40, and what follows one ID at 52.
const inOperation = (inner, operation = 1) => message(3, lfbSelect(tlv(operation, inner)));
const inPath = (inner) => inOperation(pathData([7], inner));
const KEY = tlv(0x111, [...u32(1), ...tlv(0x112, [9])]);
const nested = (levels) => (levels === 0 ? [] : pathData([levels], nested(levels - 1)));
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

describe.each(BACKENDS)("walkPaths on %s", (backend) => {
  const codec = createCodec({ backend });
  const walkOne = (bytes) => readWalks(codec, [amidJunk(bytes)])[0];

  it("runs on that backend", () => expect(codec.backend).toBe(backend));

  it("gives what generated messages say: whole paths, selectors, ILVs and other TLVs", () => {
    const property = fc.property(fc.array(fc.nat(), { maxLength: 6 }), (seeds) => {
      const messages = seeds.map((seed) => randomForcesMessage(seededRandom(seed)));
      expect(
        readWalks(
          codec,
          messages.map(({ bytes }) => bytes),
        ),
      ).toEqual(messages.map(({ bytes, said }) => ({ bytes: [...bytes], said, errors: [] })));
    });
    fc.assert(property, { seed: 5810, numRuns: 150 });
  });

  it.each([
    ["ForcesHeaderTruncated", 0, message(15, []).subarray(0, 23)],
    ["ForcesVersion", 0, message(15, []).fill(0x20, 0, 1)],
    ["ForcesLength", 2, Uint8Array.from([...message(15, []), 0, 0, 0, 0])],
    ["ForcesLength", 2, new Uint8Array(300_000).fill(0x10)],
    ["ForcesTlvOverrun", 24, message(3, raw("10000010 00000002 00000001"))],
    ["ForcesTlvOverrun", 52, inPath([1, 0x12])],
    ["ForcesTlvOverrun", 28, message(6, tlv(1, raw("01160005")))],
    ["ForcesTlvOverrun", 40, inOperation(raw("01140008"), 13)],
    ["ForcesTlvTooShort", 24, message(3, raw("80000000"))],
    ["ForcesTlvTooShort", 24, message(3, tlv(0x1000, u32(2)))],
    ["ForcesTlvTooShort", 36, message(3, lfbSelect(raw("00010003")))],
    ["ForcesTlvTooShort", 40, inOperation(tlv(0x110, [0, 0]))],
    ["ForcesTlvTooShort", 52, inPath(tlv(0x114, [0]))],
    ["ForcesTlvTooShort", 40, inOperation(tlv(0x118, []), 13)],
    ["ForcesTlvMisplaced", 24, message(3, pathData([1]))],
    ["ForcesTlvMisplaced", 28, message(6, tlv(1, tlv(0x112, [])))],
    ["ForcesTlvMisplaced", 40, inOperation(tlv(0x114, u32(0)), 3)],
    ["ForcesTlvMisplaced", 40, inOperation(pathData([1]), 13)],
    ["ForcesTlvMisplaced", 52, inPath(lfbSelect([]))],
    ["ForcesFixedLength", 24, message(2, tlv(0x11, [0]))],
    ["ForcesFixedLength", 52, inPath(tlv(0x117, u32(1)))],
    ["ForcesOperationReserved", 36, inOperation(pathData([1]), 0)],
    ["ForcesOperationEmpty", 36, inOperation([], 7)],
    ["ForcesOperationEmpty", 36, inOperation([], 13)],
    ["ForcesCommitBody", 36, inOperation(pathData([1]), 14)],
    ["ForcesIdCount", 46, inOperation(tlv(0x110, [...u32(2), ...u32(7)]))],
    ["ForcesSelectorMisplaced", 68, inPath([...KEY, ...KEY])],
    ["ForcesSelectorMisplaced", 56, inPath([...tlv(0x112, []), ...KEY])],
    ["ForcesSelectorMisplaced", 60, inPath([...pathData([]), ...KEY])],
    ["ForcesKeyInfo", 52, inPath(tlv(0x111, u32(1)))],
    ["ForcesKeyInfo", 52, inPath(tlv(0x111, [...u32(1), ...u32(100)]))],
    ["ForcesKeyInfo", 52, inPath(tlv(0x111, [...u32(1), ...tlv(0x112, []), ...tlv(0x112, [])]))],
    ["ForcesResultBody", 60, inPath(tlv(0x114, [...u32(0), ...tlv(0x113, [])]))],
    ["ForcesIlvLength", 56, inPath(tlv(0x113, [...u32(1), ...u32(7)]))],
    ["ForcesIlvLength", 56, inPath(tlv(0x113, [...u32(1), ...u32(0xfffffffc)]))],
    ["ForcesIlvLength", 32, message(6, tlv(1, tlv(0x115, [...u32(1), ...u32(9)])))],
  ])("discards a message for %s at %i", (name, offset, bytes) => {
    expect(walkOne(bytes)).toEqual({ errors: [{ code: ErrorCode[name], offset, start: 0, length: bytes.length }] });
    expect(explainError(ErrorCode[name])).toMatch(/RFC 5810 (§|appendix)/);
  });

  it("takes back all the rows of a malformed message, and only those", () => {
    const good = upTo(200)
      .map((seed) => randomForcesMessage(seededRandom(seed)))
      .find(
        ({ said }) =>
          said.metadata.length > 0 && said.paths.some((path) => path.ilvs.length * path.selectors.length > 0),
      );
    const bad = message(3, [...good.bytes.subarray(24), ...pathData([1])]);
    const [before, , after] = readWalks(codec, [good.bytes, bad, good.bytes]);
    expect([before.said, after.said]).toEqual([good.said, good.said]);
  });

  it("reads a parent that leaves out its last child's padding", () => {
    const bytes = message(3, raw("10000021 00000002 00000001 00010015 01100011 00000001 00000004 01120005 01000000"));
    expect(walkOne(bytes).said.paths).toMatchObject([{ ids: [4], data: [1] }]);
  });

  it.each(edgeCases)("judges the edge case $name", ({ hex: text, valid }) => {
    expect(walkOne(fromHex(text)).errors).toHaveLength(valid ? 0 : 1);
  });

  it("takes 64 levels and 128 IDs, and no more", () => {
    expect(walkOne(inOperation(nested(64))).said.paths[0].ids).toEqual(upTo(64).map((level) => 64 - level));
    expect(walkOne(inOperation(nested(65))).errors).toMatchObject([
      { code: ErrorCode.ForcesPathTooDeep, offset: 40 + 64 * 12 },
    ]);
    expect(walkOne(inOperation(pathData(upTo(127), pathData([127])))).said.paths[0].ids).toEqual(upTo(128));
    expect(walkOne(inOperation(pathData(upTo(127), pathData([1, 2])))).errors[0].code).toBe(
      ErrorCode.ForcesPathTooLong,
    );
  });

  it("has room for the most IDs that a message can stand for", () => {
    const select = lfbSelect(tlv(7, pathData(upTo(128), Array(8124).fill(pathData([])).flat())));
    for (const { paths, ids, errors } of codec.walkPaths([message(4, Array(4).fill(select).flat())])) {
      const last = paths.idStart[paths.count - 1];
      expect([errors.count, paths.count, [...ids.subarray(last, last + 128)]]).toEqual([0, 4 * 8124, upTo(128)]);
    }
  });

  it.skipIf(noCorpus)("gives the paths of every message in the corpus", () => {
    const messages = Object.values(corpusJson("forces/expected.json")).flat();
    const walked = readWalks(
      codec,
      messages.map((entry) => fromHex(entry.hex)),
    );
    expect(walked.map(({ said }) => said.paths.map((path) => ({ ...path, data: hex(path.data) })))).toMatchObject(
      messages.map((entry) => entry.paths),
    );
  });
});
