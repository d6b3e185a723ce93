import { describe, expect, it } from "vitest";
import { decodeMessage, listPaths } from "../../../bindings/forces/index.js";
import {
  ControlElement,
  createModel,
  encodeBulk,
  encodeRequest,
  RequestError,
  readEvents,
} from "../../../bindings/lfb/index.js";
import { hex } from "../../support/bytes.js";
import { A, GAUGE, Network, settle } from "../network.js";
import {
  flagged,
  full,
  GET_PROP,
  gauges,
  ilv,
  keyInfo,
  message,
  path,
  SET_PROP,
  select,
  sparse,
  tlv,
  useCases,
  words,
} from "../support.js";

const set = (lfbClass, path, value, more = {}) => ({ operation: "SET", lfbClass, path, value, ...more });
const get = (lfbClass, path, more = {}) => ({ operation: "GET", lfbClass, path, ...more });
const properties = true;

function three(options = {}) {
  const net = new Network();
  const elements = [1, 2, 3].map((id) => net.element(id));
  return { net, elements, ce: net.controller(A, options), foo1: () => elements.map((fe) => fe.get(1000, 1, "foo1")) };
}

describe("properties by name", () => {
  const model = createModel([useCases, gauges]);
  const body = (...requests) => hex(encodeRequest(model, requests, { sourceId: A, destinationId: 1 }).subarray(24));

  it("go as SPARSEDATA on flat paths, where no ID can be taken for a property's", () => {
    expect(
      body(
        get(GAUGE, "rows.2", { properties }),
        get(GAUGE, "rows.3", { properties }),
        get(GAUGE, "properties"),
        get(GAUGE, "events"),
      ),
    ).toBe(select(GAUGE, 1, GET_PROP(path([3, 2]), path([3, 3]), path([0]), path([50]))));
    expect(body(get(1000, ["table4", { key: { j1: 1 } }], { properties }))).toBe(
      select(1000, 1, GET_PROP(flagged(1, [6], keyInfo(words(1))))),
    );
    const aim = (given) => set(GAUGE, "mirror", given, { properties });
    expect(
      body(
        set(GAUGE, "events.RowHigh.5", { eventHysteresis: 2 }),
        set(GAUGE, ["events", 6], { registration: 1 }),
        aim({ targetLFBClass: "UseCases", targetComponentPath: "table2.5.j1" }),
        aim({ targetLFBClass: "FEPO" }),
        aim({ targetLFBInstance: 2 }),
      ),
    ).toBe(
      select(
        GAUGE,
        1,
        SET_PROP(
          path([50, 6, 5], sparse(ilv(4, words(2)))),
          path([50, 6], sparse(ilv(2, words(1)))),
          path([7], sparse(ilv(2, words(1000)), ilv(4, words(4, 5, 1)))),
          path([7], sparse(ilv(2, words(2)))),
          path([7], sparse(ilv(3, words(2)))),
        ),
      ),
    );
  });

  it.each([
    [get(1000, "events"), /UseCases has no events/],
    [get(GAUGE, "events.Nope"), /has no event "Nope"/],
    [get(GAUGE, "events.LoadHigh.1"), /has 0 row indices/],
    [get(GAUGE, "properties.x"), /nothing may follow/],
    [get(GAUGE, "rows", { properties, range: { start: 0 } }), /only a GET or a SET, with no range/],
    [{ ...get(GAUGE, "events"), operation: "DEL" }, /only a GET or a SET/],
    [set(GAUGE, "events.LoadHigh", { treshold: 1 }), /no component "treshold"/],
    [set(GAUGE, "mirror", { targetComponentPath: "foo1" }, { properties }), /value.targetLFBClass: no library/],
  ])("refuse a mistake (%#)", (request, text) => {
    expect(() => body(request)).toThrow(text);
  });

  it("come back typed, as do events", async () => {
    const events = [];
    const { ce, elements } = three({ onEvent: (event) => events.push(event) });
    await ce.request(1, [set(GAUGE, "events.RowHigh", { registration: 1, threshold: 15 })]);
    elements[0].set(GAUGE, 1, "rows.2", { a: 1, b: 16 });
    expect(events).toMatchObject([
      {
        elementId: 1,
        className: "Gauge",
        instanceId: 1,
        event: "RowHigh",
        indices: [2],
        value: { "rows._row_.b": 16 },
      },
    ]);
    const results = await ce.request(1, [
      get(GAUGE, "rows", { properties }),
      get(GAUGE, "rows.2", { properties }),
      get(GAUGE, "events.RowHigh.2"),
    ]);
    expect(results).toMatchObject([
      { path: "rows", value: { entryCount: 1, highestUsedSubscript: 2, firstUnusedSubscript: 0 } },
      { path: "rows.2", value: { accessibility: 3 } },
      { path: "events.RowHigh.2", value: { registration: 1, threshold: 15 } },
    ]);
    const odd = message(
      5,
      select(GAUGE, 1, tlv(11, path([1], full(words(3))))) + select(9, 1, tlv(11, path([50, 1, 2], full()))),
    );
    expect(readEvents(model, [message(0x0f, ""), odd])).toMatchObject([
      { event: undefined, value: 3 },
      { event: undefined, indices: [] },
    ]);
  });
});

describe("a transaction across elements", () => {
  const all = (value) => [1, 2, 3].map((id) => [id, [set(1000, "foo1", value)]]);
  const isCommit = ({ type, flags }, phase) => type === 3 && flags.transactionPhase === phase;

  it("has the messages of RFC 5810 Figure 7, however many steps it takes", async () => {
    const { net, ce, elements, foo1 } = three();
    const table = Array.from({ length: 15_000 }, (_, j1) => ({ j1, j2: 0 }));
    await Promise.all([ce.transact([[1, [set(1000, "table2", table)]]]), ce.transact(new Map(all(2)))]);
    const sent = net.sent.filter(({ destinationId }) => destinationId === 1);
    expect(sent.map(({ flags, tlvs }) => `${flags.transactionPhase}:${tlvs[0].operations[0].type}`)).toEqual([
      "0:1",
      "1:1",
      "2:12",
      "2:14",
      "0:1",
      "2:12",
      "2:14",
    ]);
    expect([elements[0].get(1000, 1, "table2").size, foo1(), net.notices]).toEqual([15_000, [2, 2, 2], []]);
  });

  it("keeps the old table whole if the last message of a bulk load fails, which a plain load does not", async () => {
    const { ce, elements } = three();
    const table = Array.from({ length: 15_000 }, (_, j1) => ({ j1, j2: 0 }));
    // The last row has the key of the first.
    const load = [set(1000, "table2", [...table, table[0]])];
    const old = new Map([[3, { j1: 3, j2: 3 }]]);
    for (const fe of elements) fe.set(1000, 1, "table2", old);
    await expect(ce.transact([[1, load]])).rejects.toMatchObject({ resultCode: 0x0a });
    const plain = encodeBulk(ce.model, load, { sourceId: A, destinationId: 2 });
    for (const bytes of plain) elements[1].handle(bytes);
    const [whole, partial] = elements.map((fe) => fe.get(1000, 1, "table2"));
    // The first message empties the table, and then sets rows.
    expect([whole, plain.length, partial.size]).toEqual([old, 2, listPaths(decodeMessage(plain[0])).length - 1]);
  });

  it("waits for every part of a step's response", async () => {
    const { net, ce } = three();
    await ce.transact([[1, Array(15_000).fill({ operation: "DEL", lfbClass: 1000, path: "table2" })]]);
    expect([
      net.sent.filter(({ type }) => type === 0x13).map((each) => listPaths(each).length > 0),
      net.notices,
    ]).toEqual([[true, true, true], []]);
  });

  it("is aborted on all if a step fails on one", async () => {
    const { ce, foo1 } = three();
    const writes = all(5);
    writes[1][1].push(set(2, "FEID", 9));
    const error = await ce.transact(writes).catch((caught) => caught);
    expect(error).toBeInstanceOf(RequestError);
    expect(error).toMatchObject({
      message: "FE 2: a step failed at FEID with E_READ_ONLY",
      elementId: 2,
      resultCode: 12,
      inDoubt: [],
    });
    expect(foo1()).toEqual([0, 0, 0]);
    await ce.transact(all(6));
    expect(foo1()).toEqual([6, 6, 6]);
  });

  it("is undone on all if one does not answer the commit, and names those that may have kept it", async () => {
    const { net, ce, foo1 } = three({ timeout: 2 });
    net.drops = (each) => each.destinationId === 3 && (isCommit(each, 2) || isCommit(each, 3));
    const outcome = ce.transact(all(5)).catch((caught) => caught);
    await settle();
    expect(foo1()).toEqual([5, 5, 0]);
    for (const time of [2, 4]) {
      net.clock.runUntil(time);
      await settle();
    }
    expect([await outcome, foo1()]).toMatchObject([{ elementId: 3, resultCode: 0x18, inDoubt: [3] }, [0, 0, 0]]);
  });

  it("takes an answer with no result as a failure", async () => {
    const ce = new ControlElement({
      id: A,
      elements: [1],
      send: (bytes) =>
        ce.handle(
          Uint8Array.from([
            0x10,
            0x13,
            0,
            6,
            ...bytes.subarray(8, 12),
            ...bytes.subarray(4, 8),
            ...bytes.subarray(12, 24),
          ]),
        ),
    });
    await expect(ce.transact([[1, [set(2, "FEHI", 1)]]])).rejects.toThrow(
      "FE 1: a step failed with E_UNSPECIFIED_ERROR",
    );
  });

  it("sends nothing after a caller's mistake", async () => {
    const { net, ce } = three();
    await expect(ce.transact([...all(1), ...all(2)])).rejects.toThrow(/FE 1 twice/);
    await expect(ce.transact([[1, [get(1000, "foo1")]]])).rejects.toThrow(/no GET/);
    await expect(ce.transact([...all(1), [4, []]])).rejects.toThrow(/4 is not one of/);
    await expect(ce.request(1, [get(1000, "foo1")], { ack: 0 })).rejects.toThrow(/has no "ack"/);
    expect(() => new ControlElement({ id: A, elements: [], send() {}, onEvents() {} })).toThrow(/has no "onEvents"/);
    expect(net.sent).toEqual([]);
  });
});

describe("a request", () => {
  it("gets a dump whole, and each result under continue-execute-on-failure", async () => {
    const { ce, elements } = three();
    elements[0].set(
      1000,
      1,
      "table2",
      Array.from({ length: 12_000 }, (_, j1) => ({ j1, j2: 0 })),
    );
    expect((await ce.request(1, [get(1000, "table2")]))[0].value.size).toBe(12_000);
    const results = await ce.request(1, [set(2, "FEID", 1), set(2, "FEHI", 1)], { executionMode: 3 });
    expect(results.map(({ resultCode }) => resultCode)).toEqual([12, 0]);
  });

  it("rejects if its FE is lost, is not associated, or the controller closes", async () => {
    const { net, ce } = three();
    net.cut(A);
    const asked = [1, 2].map((id) => ce.request(id, [get(2, "FEHI")]).catch(({ message }) => message));
    ce.lose(1);
    ce.teardown(2);
    ce.close();
    expect(await Promise.all(asked)).toEqual([
      "FE 1: it was lost before it responded",
      "FE 2: the controller is closed",
    ]);
    await expect(ce.request(3, [get(2, "FEHI")])).rejects.toThrow(/closed/);
    await expect(three({ associations: true }).ce.request(3, [get(2, "FEHI")])).rejects.toThrow(/not associated/);
  });

  /** A part of the answer to the first request of controller A. */
  function part(phase, transaction = 1) {
    const bytes = message(0x14, select(2, 1, tlv(9, path([3], full()))), { from: 1, to: A, transaction, phase });
    bytes[19] = 1;
    return bytes;
  }

  it.each([
    ["no first", [part(2)]],
    ["two firsts", [part(0), part(0)]],
    ["an abort", [part(0), part(3)]],
    ["a message that is no part", [part(0), part(2, 0)]],
  ])("rejects a response in parts with %s, which never makes `handle` throw", async (_, parts) => {
    const { net, ce } = three();
    net.cut(A);
    const asked = ce.request(1, [get(2, "MulticastFEIDs")]);
    for (const bytes of parts) ce.handle(bytes);
    await expect(asked).rejects.toMatchObject({ name: "RequestError", resultCode: 0x12 });

    // After a Setup, the first request is the controller's own.
    const keeper = net.controller(A, { associations: true });
    keeper.handle(message(1, "", { from: 1, to: A }));
    expect([parts.flatMap((bytes) => keeper.handle(bytes)), keeper.associated]).toEqual([[], [1]]);
  });

  it("rejects a response that never ends", async () => {
    const { net, ce } = three();
    net.cut(A);
    const asked = ce.request(1, [get(2, "MulticastFEIDs")]);
    const middle = part(1);
    ce.handle(part(0));
    for (let count = 0; count < 65_536; count++) ce.handle(middle);
    await expect(asked).rejects.toThrow("FE 1: its response is past the limit of 268435456 octets");
  });

  it("is not disturbed by other messages, each of which is reported", () => {
    const { net, ce } = three();
    const from = (type, id = 1) => message(type, "", { from: id, to: A });
    const replies = [new Uint8Array(3), from(0x14, 9), from(0x14), from(3), from(1), from(5), from(0x0f)].flatMap(
      (bytes) => ce.handle(bytes),
    );
    expect([replies, net.notices.map(({ kind }) => kind)]).toEqual([
      [],
      ["malformed", "refused", "refused", "refused", "unhandled", "unhandled"],
    ]);
  });
});
