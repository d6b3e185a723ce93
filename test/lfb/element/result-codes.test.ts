import { describe, expect, it } from "vitest";
import { decodeMessage, listWarnings } from "../../../bindings/forces/index.js";
import {
  byKey,
  byRange,
  COMMIT,
  DEL,
  flagged,
  full,
  GET,
  GET_PROP,
  ilv,
  keyInfo,
  LFB,
  leaves,
  message,
  path,
  rows,
  SET,
  SET_PROP,
  select,
  setUp,
  sparse,
  TRCOMP,
  tableRange,
  tlv,
  words,
} from "../support.js";
import { SCHEMA } from "./fixtures.js";

describe("result codes", () => {
  const one = full("01");
  it.each([
    ["a value out of range", SET(path([1], full("15"))), "1 0e"],
    ["a value of the wrong size", SET(path([1], full("000b"))), "1 10"],
    ["a string too long", SET(path([5], full("6162636465"))), "5 0f"],
    ["an unknown component", SET(path([99], one)), "99 08"],
    ["a path below an atom", SET(path([1, 1], one)), "1.1 08"],
    ["an impossible path below a missing row", SET(path([8, 5, 9], one)), "8.5.9 08"],
    ["a field of a missing row", SET(path([8, 5, 1], one)), "8.5.1 09"],
    ["a row of an absent table", SET(path([10, 2, 0], one)), "10.2.0 09"],
    ["a row past a fixed size", SET(path([2, 2], one)), "2.2 0d"],
    ["a second row with one key", SET(path([3, 5], full(words(1)))), "3.5 0a"],
    ["a table with one key twice", SET(path([3], full(words(0, 2, 1, 2)))), "3 0a"],
    ["a read-only component", SET(path([4], full(words(7)))), "4 0c"],
    ["a row of a read-only table", SET(path([11, 0], one)), "11.0 0c"],
    ["a field of a capability", SET(path([30, 1], one)), "30.1 0c"],
    ["a read-only field within FULLDATA", SET(path([8, 0], full("010100"))), "8.0 0c"],
    ["a read-only table within SPARSEDATA", SET(path([], sparse(ilv(11, ilv(0, "01"))))), " 0c"],
    ["a read-reset component", SET(path([6], full(words(0, 1)))), "6 0c"],
    ["a read-reset field", SET(path([8, 0], full("010001"))), "8.0 0c"],
    ["a SET with no data", SET(path([1])), "1 13"],
    ["a SET with a result", SET(path([1], tlv(0x114, words(0)))), "1 13"],
    ["a SET with a range", SET(byRange([3], 0, 1, full())), "3 19"],
    ["a SET of an event", SET(path([60, 1], one)), "60.1 08"],
    ["a SET of the LFB's properties", SET(path([0, 1], one)), "0.1 0c"],
    ["a SET-PROP of no event", SET_PROP(path([60, 1], full(words(1)))), "60.1 08"],
    ["a COMMIT outside a transaction", COMMIT(), " 12"],
    ["data beside a path", SET(path([3], full(), path([1], full(words(2))))), "3 13"],
    ["a path beside data", SET(path([3], path([1], full(words(2))), full())), "3 13"],
    ["a GET", GET(path([1])), "1 13"],
    ["a COMMIT-RESPONSE", tlv(13, tlv(0x114, words(0))), " 13"],
    ["an unknown operation", tlv(0x8000), " 13"],
    ["an operation with no path", SET(tlv(0x8000)), " 13"],
    ["no operation", "", " 13"],
    ["a DEL of a missing row", DEL(path([3, 5])), "3.5 0b"],
    ["a DEL of a missing key", DEL(byKey([3], words(2))), "3 0b"],
    ["a DEL of what must exist", DEL(path([1])), "1 1a"],
    ["a DEL of a row of a fixed-size array", DEL(path([2, 0])), "2.0 1a"],
    ["a DEL of a range of a fixed-size array", DEL(byRange([2], 0, 1)), "2 1a"],
    ["a DEL of a read-only table", DEL(path([11])), "11 0c"],
    ["a DEL of the instance", DEL(path([])), " 15"],
    ["a DEL of an empty range", DEL(byRange([3], 1, 9)), "3 1f"],
    ["a DEL of a table with data", DEL(path([3], sparse(ilv(4)))), "3 15"],
    ["a DEL with an unknown TLV", DEL(path([3], tlv(0x8000))), "3 13"],
    ["a SET of a table with an unknown TLV", SET(path([3], tlv(0x8000), full())), "3 13"],
    ["the same above a row", SET(path([3], tlv(0x8000), path([0], full(words(2))))), "3 13"],
    ["a SET with an unknown flag", SET(flagged(4, [3], full())), "3 12"],
    ["a DEL with an unknown flag", DEL(flagged(4, [3])), "3 12"],
    ["an unknown flag beside a key's", DEL(flagged(0x101, [3], keyInfo(words(1)))), "3 12"],
    ["a key flag with no key", DEL(flagged(1, [3])), "3 12"],
    ["a key with no flag", DEL(path([3], keyInfo(words(1)))), "3 12"],
    ["a range flag with no range", DEL(flagged(2, [3])), "3 19"],
    ["a range with no flag", DEL(path([3], tableRange(0, 9))), "3 19"],
  ])("a Config with %s changes nothing", (_, operations, expected) => {
    const { fe, send, set, get, changes, notices } = setUp(SCHEMA);
    set("few.0", 1);
    const held = get("");
    const responses = send(3, operations, { mode: 3 });
    expect(leaves(responses)).toEqual([expected]);
    expect(listWarnings(decodeMessage(responses[0]))).toEqual([]);
    expect([get(""), changes.length, fe.findRow(LFB, 1, "few", { "*": 1 })]).toEqual([held, 1, 0]);
    expect(notices.at(-1)).toMatchObject({ kind: "failed", resultCode: Number.parseInt(expected.slice(-2), 16) });
  });

  it.each([
    [
      "first values",
      GET(path([1]), path([2]), path([4]), path([30]), path([3, 0])),
      ["1 =0a", "2 =00000000000000000100", "4 =00000007", "30 =00", "3.0 =00000001"],
    ],
    ["an empty table, union and struct", GET(path([8]), path([9]), path([10])), ["8 =", "9 ~", "10 ~3:03"]],
    [
      "what is absent",
      GET(path([3, 1]), path([10, 1]), path([2, 2]), byRange([10, 2], 0, 1)),
      ["3.1 09", "10.1 09", "2.2 08", "10.2 09"],
    ],
    ["what cannot be read", GET(path([5]), path([7])), ["5 1d", "7 1d"]],
    ["data", GET(path([1], one)), ["1 13"]],
    ["a SET", SET(path([1], full("0b"))), ["1 13"]],
    ["a TRCOMP", TRCOMP(), [" 13"]],
    ["an unknown flag and TLV", GET(flagged(4, [3], tlv(0x8000))), ["3 =0000000000000001"]],
    ["a GET-PROP", GET_PROP(path([1])), ["1 =03"]],
    ["the key flag of Figure 18", GET(flagged(0x8000, [3], keyInfo(words(1)))), ["3.0 =00000001"]],
    [
      "bad keys",
      GET(byKey([1], "01"), byKey([8], "01"), byKey([3], "01"), byKey([3], words(9), path([1]))),
      ["1 1c", "8 08", "3 10", "3 0b"],
    ],
    [
      "a key and a range",
      GET(flagged(3, [3], keyInfo(words(1)), tableRange(0, 1)), byKey([3], words(1), byRange([], 0, 1))),
      ["3 19", "3.0 19"],
    ],
    [
      "bad ranges",
      GET(byRange([1], 0, 1), byRange([3], 0, 1, byRange([], 0, 1)), byRange([3], 1, 0)),
      ["1 19", "3 19", "3 1f"],
    ],
    ["a path that a key makes too long", GET(byKey([3], words(1), path(Array(127).fill(1)))), ["3.0 08"]],
  ])("a Query with %s", (_, operations, expected) => {
    const { query, set } = setUp(SCHEMA);
    set("few.0", 1);
    expect(query(operations, { mode: 0, ack: 0 })).toEqual(expected);
  });

  it("tells an unknown class from one with no instances and from a missing instance", () => {
    const { fe, query } = setUp();
    expect([{ lfb: 5 }, { instance: 2 }].flatMap((header) => query(GET(path([1])), header))).toEqual(["1 05", "1 07"]);
    fe.removeInstance("UseCases", 1);
    expect(query(GET(path([4], path([1]), path([2]))) + GET_PROP(path([1])))).toEqual(["4.1 06", "4.2 06", "1 06"]);
    expect([...fe.get(1, 1, "LFBSelectors").keys()]).toEqual([0, 1]);
  });

  it("fails a message that has a TLV other than LFBselect", () => {
    const { fe } = setUp();
    expect(leaves(fe.handle(message(3, tlv(0x10, words(0)) + select(LFB, 1, SET(path([1], full(words(1))))))))).toEqual(
      [" 13", "1 ff"],
    );
  });

  it("reports what it reads past", () => {
    const { fe, get, notices } = setUp(SCHEMA);
    const operations =
      SET(path([1], tlv(0x8001), full(words(11))), path([3, 1], full(words(1)))) + DEL(path([3, 1], full(words(1))));
    expect(leaves(fe.handle(message(3, tlv(0x8000) + select(LFB, 1, operations))))).toEqual([
      "1 00",
      "3.1 00",
      "3.1 00",
    ]);
    expect([get("level"), get("few")]).toEqual([11, rows({})]);
    expect(notices.map(({ reason }) => reason)).toEqual([
      "a TLV of the unknown type 32768 was ignored",
      "LFB 1000.1, path 1: a TLV of the unknown type 32769 was ignored",
      "LFB 1000.1, path 1: a uchar was sent in 4 octets, not 1",
      "LFB 1000.1, path 3.1: the data of a DEL was ignored",
    ]);
  });
});

describe("execution modes and ACK flags", () => {
  const three = SET(path([1], full(words(1))), path([99], full(words(1))), path([2], full(words(2))));
  it.each([
    [0, ["1 ff", "99 08", "2 ff"], [0, 0]],
    [1, ["1 ff", "99 08", "2 ff"], [0, 0]],
    [2, ["1 00", "99 08", "2 ff"], [1, 0]],
    [3, ["1 00", "99 08", "2 00"], [1, 2]],
  ])("mode %i", (mode, results, held) => {
    for (const [ack, expected] of [[], [], ["99 08"], results].entries()) {
      const { send, get, changes } = setUp();
      const responses = send(3, three, { mode, ack });
      expect([leaves(responses), responses.length]).toEqual([expected, ack >> 1]);
      expect([[get("foo1"), get("foo2")], changes.map(({ value }) => value)]).toEqual([held, held.filter(Boolean)]);
    }
  });

  it("answers a success for SuccessACK and AlwaysACK", () => {
    const { config } = setUp();
    expect([0, 1, 2, 3].map((ack) => config(SET(path([1], full(words(1)))), { ack, mode: 0 }))).toEqual([
      [],
      ["1 00"],
      [],
      ["1 00"],
    ]);
  });

  it("rolls back across LFBs", () => {
    const { fe } = setUp();
    fe.handle(message(3, select(2, 1, SET(path([7], full(words(1))))) + select(LFB, 2, DEL(path([4])))));
    expect(fe.get("FEPO", 1, "FEHI")).toBe(500);
  });
});
