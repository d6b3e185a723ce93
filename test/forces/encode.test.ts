import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeMessage, encodeMessage, listPaths, MessageType, PathFlag } from "../../bindings/forces/index.js";
import { fromHex, hex } from "../support/bytes.js";
import { messageBytes } from "./arbitrary.js";
import {
  full,
  key,
  message,
  nested,
  operation,
  path,
  range,
  result,
  select,
  setting,
  unknown,
  withHeader,
} from "./build.js";

const body = (value, options?) => hex(encodeMessage(value, options).subarray(24));
const firstPath = (value) => value.tlvs[0].operations[0].tlvs[0];
const flagsOfPath = (value, options?) => body(value, options).slice(40, 44);
const zeros = (length) => ({ kind: "fullData", value: new Uint8Array(length) });
const opaque = (length) => ({ ...unknown(), value: new Uint8Array(length) });

describe("the header", () => {
  it.each([
    ["AssociationSetup", "01", "38400000"],
    ["AssociationSetupResponse", "11", "38400000"],
    ["AssociationTeardown", "02", "38400000"],
    ["Config", "03", "e0400000"],
    ["ConfigResponse", "13", "20400000"],
    ["Query", "04", "20400000"],
    ["QueryResponse", "14", "20400000"],
    ["EventNotification", "05", "18400000"],
    ["PacketRedirect", "06", "10400000"],
    ["Heartbeat", "0f", "08400000"],
  ])("has defaults for %s", (name, type, flags) => {
    const bytes = encodeMessage({ type: MessageType[name], sourceId: 1, destinationId: 2 });
    expect(bytes).toEqual(fromHex(`10${type}0006 00000001 00000002 00000000 00000000 ${flags}`));
  });

  it.each([
    [{ ack: 3 }, "c0000000"],
    [{ priority: 7 }, "38000000"],
    [{ executionMode: 3 }, "00c00000"],
    [{ atomicTransaction: true }, "00200000"],
    [{ transactionPhase: 3 }, "00180000"],
  ])("puts %o where Figure 13 does", (flag, bits) => {
    const flags = { ack: 0, priority: 0, executionMode: 0, ...flag };
    expect(hex(encodeMessage({ ...message(3), flags }).subarray(20))).toBe(bits);
  });

  it("takes a correlator as a number", () => {
    expect(hex(encodeMessage({ ...message(3), correlator: 2 ** 53 - 1 }).subarray(12, 20))).toBe("001fffffffffffff");
  });
});

describe("objects written by hand", () => {
  it("need no empty lists", () => {
    const tlvs = [
      { kind: "lfbSelect", classId: 1, instanceId: 2 },
      select({ kind: "operation", type: 12 }, operation(7, { kind: "pathData", ids: [] })),
    ];
    const bytes = "1000000c 00000001 00000002 1000001c 00000002 00000001 000c0004 0007000c 01100008 00000000";
    expect(body(message(3, ...tlvs))).toBe(hex(fromHex(bytes)));
  });

  it("make association TLVs, and results with no path", () => {
    expect(body(message(0x11, { kind: "asResult", code: 2 }))).toBe("0010000800000002");
    const extended = { kind: "extendedResult", code: 0x100 };
    expect(body(message(0x14, select(operation(9, result(0xff), extended)))).slice(24)).toBe(
      "0009001401140008ff0000000118000800000100",
    );
  });

  it("announce their selectors, unless they have flags of their own", () => {
    const both = setting(path([1], [], [key(), range()]));
    const options = { keyFlag: PathFlag.F_SELKEY_FIGURE_18 };
    expect(flagsOfPath(both)).toBe("0003");
    expect(flagsOfPath(both, options)).toBe("8002");
    expect(flagsOfPath(setting(path([1])), options)).toBe("0000");
    expect(flagsOfPath(setting({ ...path([1], [], [key()]), flags: 4 }), options)).toBe("0004");
  });

  it("never show an earlier message in their padding", () => {
    encodeMessage(setting(path([1], [full("ff".repeat(64))])));
    expect(body(setting(path([1], [full("01")]))).slice(-16)).toBe("0112000501000000");
  });

  it("may encode another message from a getter", () => {
    const data = {
      kind: "fullData",
      get value() {
        return encodeMessage(message(0x0f));
      },
    };
    const inner = "100f0006 40000001 00000001 00000000 00000000 08400000";
    expect(encodeMessage(setting(path([], [data])))).toEqual(
      withHeader(`10000034 00000002 00000001 00010028 01100024 00000000 0112001c ${inner}`),
    );
  });
});

describe("a layout that no longer fits", () => {
  const odd = () =>
    decodeMessage(withHeader("10000021 00000002 00000001 00010015 01100011 00000001 00000004 01120005 01aabbcc"));

  it.each([
    ["02", "10000021 00000002 00000001 00010015 01100011 00000001 00000004 01120005 02aabbcc"],
    ["0203", "10000024 00000002 00000001 00010018 01100014 00000001 00000004 01120006 02030000"],
    ["02030405", "10000024 00000002 00000001 00010018 01100014 00000001 00000004 01120008 02030405"],
  ])("gives way when the value becomes %s", (value, expected) => {
    const edited = odd();
    firstPath(edited).tlvs[0].value = fromHex(value);
    expect(encodeMessage(edited)).toEqual(withHeader(expected));
  });

  it("gives way when the last child is gone", () => {
    const edited = odd();
    firstPath(edited).tlvs.pop();
    expect(encodeMessage(edited)).toEqual(withHeader("1000001c 00000002 00000001 00010010 0110000c 00000001 00000004"));
  });

  it("stops announcing a selector that is gone, and keeps the other flags", () => {
    const edited = decodeMessage(encodeMessage(setting({ ...path([1], [], [key()]), flags: 0x8004 })));
    expect(flagsOfPath(edited)).toBe("8004");
    firstPath(edited).selectors = [range()];
    expect(flagsOfPath(edited)).toBe("0006");
  });

  it("never changes what an edited message says", () => {
    const property = fc.property(messageBytes, fc.infiniteStream(fc.nat(8)), (bytes, lengths) => {
      const edited = decodeMessage(bytes);
      const edit = (node) => {
        for (const [name, child] of Object.entries(node)) {
          if (name === "value") node.value = new Uint8Array(lengths.next().value).fill(7);
          else if (Array.isArray(child)) child.reverse().forEach(edit);
        }
      };
      edit(edited);
      const meaning = (value) => JSON.stringify(value.tlvs, (name, field) => (name === "layout" ? undefined : field));
      expect(meaning(decodeMessage(encodeMessage(edited)))).toBe(meaning(edited));
    });
    fc.assert(property, { seed: 3, numRuns: 300 });
  });
});

describe("a caller's buffer", () => {
  const expected = withHeader("10000024 00000002 00000001 00010018 01100014 00000001 00000004 01120005 01000000");

  it("gets the message at its start and nothing else", () => {
    const room = Buffer.alloc(100, 0xee);
    const written = encodeMessage(setting(path([4], [full("01")])), { into: room.subarray(3) });
    expect(hex(room)).toBe(`eeeeee${hex(expected)}${"ee".repeat(37)}`);
    expect([written.buffer === room.buffer, written.byteOffset - room.byteOffset, written.length]).toEqual([
      true,
      3,
      60,
    ]);
  });

  it("may hold the values that are being written", () => {
    const into = new Uint8Array(60).fill(1);
    encodeMessage(setting(path([4], [{ kind: "fullData", value: into.subarray(0, 1) }])), { into });
    expect(into).toEqual(expected);
  });

  it("is left alone when it is too small", () => {
    const into = new Uint8Array(23);
    expect(() => encodeMessage(message(3), { into })).toThrow(
      new RangeError("into holds 23 octets, but 24 are needed"),
    );
    expect(into).toEqual(new Uint8Array(23));
  });
});

describe("limits", () => {
  it("writes 64 levels and 128 IDs", () => {
    const [{ ids }] = listPaths(decodeMessage(encodeMessage(setting(nested(64, [1, 2]), nested(64, [1, 2])))));
    expect(ids).toHaveLength(128);
  });

  it("writes the longest LFBselect and the longest message", () => {
    expect(body(setting(path([], [zeros(65504)]))).slice(0, 8)).toBe("1000fffc");
    const bytes = encodeMessage(message(3, opaque(65531), opaque(65531), opaque(65531), opaque(65504)));
    expect([bytes.length, hex(bytes.subarray(2, 4))]).toEqual([262140, "ffff"]);
    expect(decodeMessage(bytes).tlvs).toHaveLength(4);
  });
});

describe("a caller's mistake", () => {
  const PATH = "tlvs[0].operations[0].tlvs[0]";
  const header = (fields) => ({ ...message(3), ...fields });
  const data = (tlv) => setting(path([1], [tlv]));
  const selecting = (...selectors) => setting(path([1], [], selectors));
  const loop = path([]);
  loop.tlvs.push(loop);

  it.each([
    [TypeError, "message must be an object", null],
    [RangeError, "type must be", header({ type: 256 })],
    [TypeError, "sourceId must be", header({ sourceId: undefined })],
    [RangeError, "destinationId must be", header({ destinationId: -1 })],
    [RangeError, "correlator must be", header({ correlator: 2n ** 64n })],
    [RangeError, "correlator must be", header({ correlator: -1n })],
    [RangeError, "correlator must be", header({ correlator: 2 ** 53 })],
    [TypeError, "correlator must be", header({ correlator: "1" })],
    [TypeError, "flags must be", header({ flags: 0xc0000000 })],
    [RangeError, "flags.ack must be", header({ flags: { ack: 4 } })],
    [RangeError, "flags.priority must be", header({ flags: { priority: 8 } })],
    [RangeError, "flags.executionMode must be", header({ flags: { executionMode: 4 } })],
    [TypeError, "flags.atomicTransaction must be", header({ flags: { atomicTransaction: 1 } })],
    [RangeError, "flags.transactionPhase must be", header({ flags: { transactionPhase: 0.5 } })],
    [RangeError, "layout.reserved must be", header({ layout: { reserved: 16 } })],
    [RangeError, "layout.reservedFlags may set only", header({ layout: { reservedFlags: 0x80000 } })],
    [TypeError, "tlvs must be an array", header({ tlvs: {} })],
    [TypeError, "tlvs[1] must be an object", message(3, select(), null)],
    [TypeError, "tlvs[0].kind must be", message(3, full("00"))],
    [RangeError, "tlvs[0].type 4096 is LFBselect", message(3, unknown(0x1000))],
    [RangeError, "tlvs[0].code must be", message(2, { kind: "asTreason", code: 2 ** 32 })],
    [TypeError, "tlvs[0].tlvs[0].kind must be", message(6, { kind: "redirect", tlvs: [full("00")] })],
    [RangeError, "tlvs[0].classId must be", message(3, { ...select(), classId: Number.NaN })],
    [TypeError, "tlvs[0].operations[0].kind must be", message(3, select(path([1])))],
    [RangeError, "tlvs[0].operations[0].type must be", message(3, select(operation(0, path([1]))))],
    [RangeError, "tlvs[0].operations[0].type must be", message(3, select(unknown(14)))],
    [RangeError, "tlvs[0].operations[0].tlvs must not be empty in SET", setting()],
    [RangeError, "tlvs[0].operations[0].tlvs must be empty in TRCOMP", message(3, select(operation(14, path([]))))],
    [TypeError, `${PATH}.kind must be "pathData" or "unknown"`, setting(result())],
    [TypeError, `${PATH}.kind must be "result", "extendedResult" or`, message(3, select(operation(13, path([]))))],
    [RangeError, `${PATH}.ids[1] must be`, setting(path([1, 2 ** 32]))],
    [TypeError, `${PATH}.ids must be an array`, setting({ kind: "pathData" })],
    [TypeError, `${PATH}.ids[0] must be`, setting(path([1n]))],
    [RangeError, `${PATH}.flags must be`, setting({ ...path([1]), flags: 0x10000 })],
    [RangeError, `${PATH}.layout.uncounted must be`, setting({ ...path([1]), layout: { uncounted: 4 } })],
    [RangeError, `${PATH}.selectors may hold one`, selecting(key(), key())],
    [RangeError, `${PATH}.selectors may hold one`, selecting(key(), range(), key())],
    [TypeError, `${PATH}.selectors[0].kind must be`, selecting(full("00"))],
    [RangeError, `${PATH}.selectors[0].end must be`, selecting(range(0, -1))],
    [TypeError, `${PATH}.tlvs[0].kind must be`, data(key())],
    [TypeError, `${PATH}.tlvs[0].value must be a Uint8Array`, data({ kind: "fullData", value: "00" })],
    [RangeError, `${PATH}.tlvs[0].code must be`, data(result(0x100))],
    [RangeError, `${PATH}.tlvs[0].ilvs[0].id must be`, data({ kind: "sparseData", ilvs: [{ id: -1 }] })],
    [RangeError, `${PATH}.tlvs[0].value is 65532 octets long`, data(zeros(65532))],
    [RangeError, `${PATH} is 65536 octets long`, data(zeros(65520))],
    [RangeError, "tlvs[0] is 65536 octets long", data(zeros(65501))],
    [RangeError, "tlvs[3] takes the message past", header({ tlvs: [65531, 65531, 65531, 65505].map(opaque) })],
    [RangeError, `${PATH}.tlvs[0].ids make a path of 129 IDs`, setting(path([1], [path(Array(128).fill(1))]))],
    [RangeError, `${PATH}${".tlvs[0]".repeat(64)} is past the limit of 64`, setting(nested(65))],
    [RangeError, `${PATH}${".tlvs[0]".repeat(64)} is past the limit of 64`, setting(loop)],
  ])("case %#: is named", (kind, start, value) => {
    let caught: Error;
    try {
      encodeMessage(value);
    } catch (error) {
      caught = error;
    }
    expect([caught?.constructor, caught?.message.slice(0, start.length)]).toEqual([kind, start]);
  });

  it("is named in the options", () => {
    expect(() => encodeMessage(message(3), { into: [] })).toThrow(/^into must be a Uint8Array/);
    expect(() => encodeMessage(message(3), { keyFlag: 2 })).toThrow(/^keyFlag must be/);
  });

  it("is passed on as it is when the caller's own code throws", () => {
    const own = new Error("mine");
    const tlv = {
      get kind() {
        throw own;
      },
    };
    expect(() => encodeMessage(message(3, tlv))).toThrow(own);
  });
});
