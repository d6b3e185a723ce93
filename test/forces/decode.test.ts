import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Fault } from "../../assembly/shared/faults.js";
import { DecodeError, decodeMessage, encodeMessage, listPaths, listWarnings } from "../../bindings/forces/index.js";
import { amidJunk, fromHex, hex } from "../support/bytes.js";
import { corpusJson, noCorpus } from "../support/corpus.js";
import { messageBytes } from "./arbitrary.js";
import { full, key, operation, path, range, result, select, unknown, withHeader } from "./build.js";

const vectors = JSON.parse(readFileSync(new URL("../vectors/forces-edge-cases.json", import.meta.url), "utf8"));
const vector = (name) => fromHex(vectors.find((entry) => entry.name === name).hex);
const ilv = (id, value) => ({ id, value: fromHex(value) });
const one = (type, ...tlvs) => [select(operation(type, ...tlvs))];

/** The body of each valid edge case, from its description. */
const BODIES = {
  "get-plain": one(7, path([7])),
  "key-0001": one(7, path([6], [], [key()])),
  "key-8000": one(7, { ...path([6], [], [key()]), flags: 0x8000, layout: { selectorFlags: 1 } }),
  "key-id4": one(7, path([6], [], [key("00000064", 4)])),
  "key-id12": one(7, path([6], [], [key("00000064", 12)])),
  range: one(7, path([1, 6], [], [range(11, 23)])),
  commit: one(12),
  trcomp: one(14),
  "set-then-commit": [select(operation(1, path([7], [full("000001f4")])), operation(12))],
  "commit-response": one(13, result(0x0c)),
  "result-fulldata": one(3, path([3, 16, 2], [{ ...result(), value: fromHex("00000014") }])),
  "result-1f": one(9, path([3], [result(0x1f)])),
  extresult: one(9, path([3], [{ kind: "extendedResult", code: 0x1f, cause: new TextEncoder().encode("empty") }])),
  "sparse-getresp": one(9, path([3], [{ kind: "sparseData", ilvs: [ilv(1, "0001"), ilv(3, "0003")] }])),
  "sparse-empty": one(9, path([3], [{ kind: "sparseData", ilvs: [] }])),
  "del-data": one(5, path([3], [full("00000001")])),
  "setup-noop": [{ ...select(), classId: 1 }],
  "mixed-nesting": one(7, path([3], [path([1]), path([2])]), path([7])),
  redirect: [
    {
      kind: "redirect",
      tlvs: [
        { kind: "metadata", ilvs: [ilv(1, "00000007"), ilv(5, "0800")] },
        { kind: "redirectData", value: fromHex("deadbeef01") },
      ],
    },
  ],
  "16-lfbselect": Array(16).fill(select(operation(7, path([7])))),
  "teardown-10000": [{ kind: "asTreason", code: 0x10000 }],
  correlator64: [],
  "vendor-op": [select(unknown(0x8000, "0000000100000002"))],
  idcount0: [{ ...select(operation(7, path([]))), classId: 1 }],
  uchar: one(1, path([4], [full("01")])),
};

const FAULTS = {
  "bad-ilv-short": Fault.ForcesIlvLength,
  "bad-op0": Fault.ForcesOperationReserved,
  "bad-commit-body": Fault.ForcesCommitBody,
  "bad-idcount": Fault.ForcesIdCount,
  "bad-version": Fault.ForcesVersion,
};

describe("the edge cases", () => {
  it.each(vectors.filter(({ valid }) => valid))("reads and writes $name", ({ name, hex: text }) => {
    const decoded = decodeMessage(amidJunk(fromHex(text)));
    expect(decoded.tlvs).toStrictEqual(BODIES[name]);
    expect(hex(encodeMessage({ ...decoded, tlvs: BODIES[name] }))).toBe(text);
  });

  it.each(vectors.filter(({ valid }) => !valid))("refuses $name", ({ name, hex: text }) => {
    const decode = () => decodeMessage(fromHex(text));
    expect(decode).toThrow(DecodeError);
    expect(decode).toThrow(expect.objectContaining({ code: FAULTS[name], resultCode: expect.any(Number) }));
  });
});

describe("decodeMessage", () => {
  it("names the fields of the header", () => {
    // 10 101 000 11 1 01 and then zeros.
    expect(decodeMessage(fromHex("100f0006 c0000001 fffffffe fedcba98 76543211 a8e80000"))).toStrictEqual({
      type: 0x0f,
      sourceId: 0xc0000001,
      destinationId: 0xfffffffe,
      correlator: 0xfedcba9876543211n,
      flags: { ack: 2, priority: 5, executionMode: 3, atomicTransaction: true, transactionPhase: 1 },
      tlvs: [],
    });
  });

  it("keeps the header's reserved bits apart from its flags", () => {
    const { flags, layout } = decodeMessage(fromHex("1a0f0006 00000001 00000002 00000000 00000000 0707ffff"));
    expect(flags).toEqual({ ack: 0, priority: 0, executionMode: 0, atomicTransaction: false, transactionPhase: 0 });
    expect(layout).toEqual({ reserved: 0x0a, reservedFlags: 0x0707ffff });
  });

  it("records padding on the value, and on each parent how much of it is left out", () => {
    const bytes = withHeader("10000024 00000002 00000001 00010017 01100011 00000001 00000004 01120005 01aabbcc");
    const data = { ...full("01"), layout: { padding: fromHex("aabbcc") } };
    const tree = { ...path([4], [data]), layout: { uncounted: 3 } };
    expect(decodeMessage(bytes).tlvs).toStrictEqual([select({ ...operation(1, tree), layout: { uncounted: 1 } })]);
  });

  it("returns plain data that owns its bytes", () => {
    const bytes = amidJunk(vector("uchar"));
    const decoded = decodeMessage(bytes);
    bytes.fill(0xff);
    expect(structuredClone(decoded)).toStrictEqual(decoded);
    expect(decoded.tlvs).toStrictEqual(BODIES.uchar);
  });

  it("takes exactly one message", () => {
    const bytes = vector("get-plain");
    for (let length = 0; length < bytes.length; length++) {
      expect(() => decodeMessage(bytes.subarray(0, length))).toThrow(DecodeError);
    }
    expect(() => decodeMessage(Uint8Array.of(...bytes, ...bytes))).toThrow(DecodeError);
    expect(() => decodeMessage("10")).toThrow(/^bytes must be a Uint8Array/);
  });

  it("gives back every layout byte for byte", () => {
    const property = fc.property(messageBytes, (bytes) => {
      expect(hex(encodeMessage(decodeMessage(amidJunk(bytes))))).toBe(hex(bytes));
    });
    fc.assert(property, { seed: 5810, numRuns: 1000 });
  });

  it("either refuses a damaged message with a DecodeError or gives it back byte for byte", () => {
    const seen = { refused: 0, accepted: 0 };
    const hits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(0x20), fc.nat(255))), { minLength: 20, maxLength: 20 });
    const property = fc.property(messageBytes, hits, (original, changes) => {
      for (const [at, octet] of changes) {
        const bytes = original.with(at % original.length, octet);
        let decoded: unknown;
        try {
          decoded = decodeMessage(bytes);
        } catch (error) {
          expect(error).toBeInstanceOf(DecodeError);
          seen.refused++;
          continue;
        }
        seen.accepted++;
        expect(hex(encodeMessage(decoded))).toBe(hex(bytes));
      }
    });
    fc.assert(property, { seed: 7391, numRuns: 500 });
    expect(Math.min(seen.refused, seen.accepted)).toBeGreaterThan(1000);
  });
});

describe.skipIf(noCorpus)("real traffic", () => {
  it.each(["forces1.pcap", "forces2.pcap", "forces3.pcap"])("%s gives its paths and comes back", (name) => {
    const messages = corpusJson("forces/expected.json")[name];
    expect(messages.length).toBeGreaterThan(0);
    for (const { hex: text, paths } of messages) {
      const decoded = decodeMessage(fromHex(text));
      const listed = listPaths(decoded).map(({ selectors, data, ...entry }) => ({
        ...entry,
        dataType: data === undefined ? 0 : { fullData: 0x112, result: 0x114 }[data.kind],
        data: data?.kind === "result" ? hex([data.code, 0, 0, 0]) : hex(data?.value ?? []),
      }));
      expect(listed).toEqual(paths);
      expect(listWarnings(decoded)).toEqual([]);
      expect(hex(encodeMessage(decoded))).toBe(text);
    }
  });
});
