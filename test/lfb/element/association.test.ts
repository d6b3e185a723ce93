import { describe, expect, it } from "vitest";
import { ForwardingElement, standardLibrary } from "../../../bindings/lfb/index.js";
import { A, B, C, GAUGE, Network } from "../network.js";
import {
  array,
  COMMIT,
  components,
  EOT,
  full,
  GET,
  keyed,
  leaves,
  MOT,
  message,
  path,
  rows,
  SET,
  SOT,
  select,
  struct,
  tlv,
  words,
} from "../support.js";

const set = (lfbClass, path, value) => ({ operation: "SET", lfbClass, path, value });
const subscribe = (lfbClass, event) => set(lfbClass, `events.${event}`, { registration: 1 });
const NO_BEATS = /Query|Config|Heartbeat/;

/** FE 1, associated with A. `fepo` is what its host has set beforehand. */
function associated(fepo = {}, { libraries = [], controllers = [A, B] } = {}) {
  const net = new Network();
  const [events, states, ends] = [[], [], []];
  const [a, b, c] = controllers.map((id) =>
    net.controller(id, {
      libraries,
      associations: true,
      onEvent: ({ event, value }) => events.push([id, event, Object.values(value)[0]]),
      onAssociation: (_, isUp, reason) => isUp || ends.push([id, reason]),
    }),
  );
  const fe = net.element(1, { libraries, controllers });
  fe.set("FEPO", 1, "", fepo);
  const association = fe.associate({ onChange: (state, primary) => states.push([state, primary]) });
  const read = (name) => fe.get(name === "FEState" ? 1 : 2, 1, name);
  return { net, a, b, c, fe, association, events, states, ends, read };
}

describe("setup", () => {
  it("is opened by the FE, which then enables itself", () => {
    const { net, a, association, read, states } = associated();
    const [setup, response] = net.sent;
    expect([setup.flags.priority, response.flags.priority, response.correlator]).toEqual([7, 7, setup.correlator]);
    expect(net.take()).toEqual(["0 1>A Setup", "0 A>1 SetupResponse 0"]);
    expect([association.state, a.associated, states]).toEqual(["associated", [1], [["associated", A]]]);
    expect([read("FEState"), read("LastCEID"), read("HACapabilities").get(0)]).toEqual([2, 0, 0]);
  });

  it("goes round the CEs on silence or refusal, and hears none meanwhile", () => {
    const net = new Network();
    net.controller(B, { associations: true, elements: [9] });
    const fe = net.element(1);
    fe.set("FEPO", 1, "BackupCEs", [77, B]);
    const association = fe.associate({ setupTimeout: 2 });
    const query = message(4, select(2, 1, GET(path([7]))));
    expect([fe.handle(query), fe.handle(query.subarray(0, 28)), fe.handle(message(0x11, tlv(0x10, words(0))))]).toEqual(
      [[], [], []],
    );
    expect(net.notices.map(({ kind }) => kind)).toEqual(["refused", "malformed", "refused"]);
    net.clock.runUntil(4);
    const round = (time) => [`${time} 1>B Setup`, `${time} B>1 SetupResponse 1`, `${time} 1>A Setup`];
    expect(net.take()).toEqual(["0 1>A Setup", ...round(2), ...round(4)]);
    expect([association.state, fe.get(1, 1, "FEState")]).toEqual(["pre-association", 1]);
  });

  it("does not ask one CE again at once", () => {
    const net = new Network();
    net.controller(A, { associations: true });
    net.element(0, { controllers: [A] }).associate();
    net.clock.runUntil(9);
    expect(net.take()).toEqual([0, 5].flatMap((time) => [`${time} 0>A Setup`, `${time} A>0 SetupResponse 2`]));
  });

  it("adopts the ID that the CE assigns (RFC 5810 §7.5.2)", async () => {
    const net = new Network();
    const a = net.controller(A, { associations: true, assignId: () => 3 });
    const fe = net.element(0);
    fe.associate();
    const [{ value }] = await a.request(3, [{ operation: "GET", lfbClass: "FEPO", path: "FEID" }]);
    expect([fe.id, value, fe.get("FEObject", 1, "FEID")]).toEqual([3, 3, 3]);
  });

  it("refuses a host's mistakes", () => {
    const { fe, association } = associated();
    expect(() => new ForwardingElement({ id: 1, controllers: [A] }).associate()).toThrow(/option send/);
    expect(() => fe.associate()).toThrow(/closed first/);
    expect(() => association.lose(C)).toThrow(/not one of/);
    association.close();
    expect(() => fe.associate({ timeout: 1 })).toThrow(/has no "timeout"/);
    expect(() => fe.associate({ setupTimeout: 0 })).toThrow(RangeError);
    expect(() => fe.associate({ setupTimeout: "1" })).toThrow(TypeError);
    expect(fe.associate().state).toBe("associated");
  });
});

describe("heartbeats", () => {
  it("by default are the CE's probes, which only silence brings on", async () => {
    const { net, a } = associated();
    net.take();
    net.clock.runUntil(15);
    await a.request(1, [set(1000, "foo1", 1)]);
    net.clock.runUntil(35);
    expect(net.take()).toEqual([10, 25, 35].flatMap((time) => [`${time} A>1 Heartbeat?`, `${time} 1>A Heartbeat`]));
  });

  it("follow new values at once, counted from the last message", async () => {
    const { net, a } = associated();
    net.take();
    net.clock.runUntil(1);
    await a.request(1, [set(2, "FEHBPolicy", 1), set(2, "FEHI", 2000), set(2, "CEHDI", 9000)]);
    net.clock.runUntil(6);
    expect(net.take()).toEqual(["3 1>A Heartbeat", "4 A>1 Heartbeat", "5 1>A Heartbeat"]);
    await a.transact([[1, [set(2, "FEHBPolicy", 0), set(2, "CEHBPolicy", 1)]]]);
    net.clock.runUntil(1000);
    expect([net.take(), a.associated]).toEqual([[], [1]]);
  });

  it.each([
    [{ CEHDI: 3000 }, ["1 A>1 Heartbeat?", "2 A>1 Heartbeat?", "3 A>1 Heartbeat?", "4 A>1 Teardown 1"]],
    [{ FEHBPolicy: 1, CEHBPolicy: 1 }, ["1.5 A>1 Teardown 1"]],
  ])("with %j let the CE give a silent FE up", (fepo, expected) => {
    const { net, ends } = associated(fepo);
    net.take();
    net.cut(1);
    net.clock.runUntil(5);
    expect([net.take(/ 1>|B>/), ends]).toEqual([expected, [[A, 1]]]);
  });
});

describe("failover", () => {
  async function configured(fepo, options?) {
    const made = associated(fepo, options);
    made.fe.set(GAUGE, 1, "serial", 5);
    await made.a.request(1, [set(1000, "foo1", 7), subscribe(2, "PrimaryCEDown"), subscribe(GAUGE, "LevelChanged")]);
    made.net.take();
    return made;
  }

  it("under policy 0 discards all but the FEPO and what is the host's", async () => {
    const { net, fe, events, read, states } = await configured({ CEHDI: 3000 });
    const changes = [];
    fe.watch(({ path, value }) => changes.push(`${path}=${value}`));
    net.cut(A);
    net.clock.runUntil(3);
    expect(net.take(NO_BEATS)).toEqual([
      "3 1>A Teardown 1",
      "3 1>B Setup",
      "3 B>1 SetupResponse 0",
      "3 1>B EventNotification",
    ]);
    expect(states.slice(1)).toEqual([
      ["pre-association", B],
      ["associated", B],
    ]);
    expect(changes.filter((each) => /^(FEState|foo1)/.test(each))).toEqual(["FEState=1", "foo1=0", "FEState=2"]);
    fe.set(GAUGE, 1, "level", 1);
    expect([fe.get(GAUGE, 1, "serial"), read("CEHDI"), read("CEID"), [...read("BackupCEs").values()], events]).toEqual([
      5,
      3000,
      B,
      [A],
      [[B, "PrimaryCEDown", A]],
    ]);
  });

  it("under policy 0 discards each field by its own access mode (RFC 7408 §2.3)", () => {
    const [RO, RW] = [{ access: "read-only" }, { access: "read-write" }];
    const port = struct(
      ["id", struct(["n", "uchar"], ["tag", "uchar"]), { ...RW, optional: true }],
      ["state", "uchar"],
      ["knob", "uchar", { ...RW, defaultValue: 9 }],
      ["note", "uchar", { ...RW, optional: true }],
    );
    const rule = struct(["limit", "uchar"], ["since", "uchar", RO], ["spare", "uchar", { optional: true }]);
    const parts = components(
      ["ports", keyed(port, ["id.n"]), RO],
      ["rule", rule],
      ["rules", array(rule)],
      ["slots", { ...keyed(port, ["id.n"]), length: 1 }, RO],
    );
    const libraries = [{ name: "Mixed", classes: [{ id: 2000, name: "Mixed", components: parts }] }];
    const { fe, association } = associated({}, { libraries });
    fe.addInstance("Mixed", 1);
    const ports = rows({ 4: { id: { n: 7, tag: 1 }, state: 1, knob: 2, note: 3 } });
    fe.set("Mixed", 1, "", { ports, rule: { limit: 5, since: 6 }, rules: [{ limit: 1, since: 2 }] });
    association.lose(A);
    expect(fe.get("Mixed", 1, "")).toEqual({
      ports: rows({ 4: { id: { n: 7, tag: 0 }, state: 1, knob: 9 } }),
      rule: { limit: 0, since: 6 },
      rules: rows({}),
      slots: rows({ 0: { state: 0, knob: 9 } }),
    });
    expect(fe.findRow("Mixed", 1, "ports", { "id.n": 7 })).toBe(4);
  });

  it("under policy 1 keeps all, but not an open transaction", async () => {
    const { net, a, fe, events, states } = await configured({ CEFailoverPolicy: 1 });
    const step = (from, header, operations) =>
      leaves(fe.handle(message(3, select(1000, 1, operations), { ...header, from })));
    step(A, SOT, SET(path([1], full(words(8)))));
    a.teardown(1, 4);
    expect(net.take()).toEqual(["0 A>1 Teardown 4", "0 1>B Setup", "0 B>1 SetupResponse 0", "0 1>B EventNotification"]);
    expect([step(A, EOT, COMMIT()), step(B, MOT, COMMIT()), step(B, SOT, SET(path([2], full(words(1)))))]).toEqual([
      [],
      [" 12"],
      ["2 00"],
    ]);
    fe.set(GAUGE, 1, "level", 1);
    expect([states[1], fe.get(1000, 1, "foo1"), events]).toEqual([
      ["not-associated", B],
      7,
      [
        [B, "PrimaryCEDown", A],
        [B, "LevelChanged", 1],
      ],
    ]);
  });

  it("under policy 1 goes down when CEFTI runs out", async () => {
    const { net, fe, association, read } = await configured({ CEFailoverPolicy: 1, CEFTI: 12_000 });
    net.cut(A, B);
    association.lose(B);
    association.lose(A);
    fe.set(GAUGE, 1, "level", 1);
    expect(net.notices.at(-1).reason).toMatch(/no CE is associated/);
    net.clock.runUntil(11.999);
    expect([association.state, read("FEState"), fe.get(1000, 1, "foo1")]).toEqual(["not-associated", 2, 7]);
    net.clock.runUntil(12);
    expect([association.state, read("FEState"), fe.get(1000, 1, "foo1")]).toEqual(["pre-association", 1, 0]);
    expect(net.take(/Heartbeat/)).toEqual(["0 1>B Setup", "5 1>A Setup", "10 1>B Setup"]);
  });

  it("reports a CE that is lost a second time", async () => {
    const { net, association, events, ends, read, a } = await configured({ CEFailoverPolicy: 1 }, { controllers: [A] });
    await a.request(1, [set(1, "FEState", "AdminDisable")]);
    for (const end of [() => association.teardown(), () => association.lose(A)]) {
      end();
      association.teardown();
      net.clock.runUntil(net.clock.now() + 5);
      a.lose(2);
    }
    expect([events.slice(0, 2), ends.slice(0, 2), read("FEState")]).toEqual([
      Array(2).fill([A, "PrimaryCEDown", A]),
      [
        [A, 0],
        [A, undefined],
      ],
      0,
    ]);
  });

  it("follows the primary's write of CEID, to a CE that it knows", async () => {
    const { net, a, read } = await configured({});
    expect((await a.request(1, [set(2, "CEID", C)]))[0].resultCode).toBe(0x0e);
    net.take();
    expect((await a.request(1, [set(2, "CEID", B)]))[0].resultCode).toBe(0);
    expect(net.take(/Query/).sort()).toEqual([
      "0 1>A ConfigResponse",
      "0 1>A Teardown 0",
      "0 1>B EventNotification",
      "0 1>B Setup",
      "0 A>1 Config",
      "0 B>1 SetupResponse 0",
    ]);
    expect([read("LastCEID"), [...read("BackupCEs").values()]]).toEqual([A, [A]]);
  });

  it("stops at close, with no timer left", async () => {
    const { net, association, read, a } = await configured({ CEFailoverPolicy: 1, FEHBPolicy: 1 });
    association.close();
    association.close();
    net.clock.runUntil(1000);
    expect([net.take(), association.state, read("FEState"), a.associated]).toEqual([
      ["0 1>A Teardown 0"],
      "pre-association",
      1,
      [],
    ]);
  });

  it("in hot standby has the backups associated, hearing and never writing (RFC 7121 §3.2)", async () => {
    const options = { libraries: [standardLibrary("FEPO-1.1")], controllers: [A, B, C] };
    const { net, a, b, c, fe, events, read } = await configured(
      { CEFailoverPolicy: 1, HAMode: 2, CEHDI: 3000 },
      options,
    );
    const statuses = () => [...read("AllCEs").values()].map(({ CEStatus }) => CEStatus);
    await a.request(1, [subscribe(2, "PrimaryCEChanged"), set(GAUGE, "level", 1)]);
    expect([
      statuses(),
      events
        .splice(0)
        .map(([id]) => id)
        .sort(),
    ]).toEqual([
      [3, 2, 2],
      [A, B, C],
    ]);
    expect((await b.request(1, [{ operation: "GET", lfbClass: 1000, path: "foo1" }]))[0].value).toBe(7);
    expect(fe.handle(message(3, select(1000, 1, SET(path([1], full(words(9))))), { from: B }))).toEqual([]);

    net.cut(A, B);
    net.clock.runUntil(3);
    expect([statuses(), events.splice(0)]).toEqual([
      [4, 4, 3],
      [
        [C, "PrimaryCEDown", A],
        [C, "PrimaryCEChanged", C],
      ],
    ]);
    net.cut();
    net.clock.runUntil(20);
    await c.request(1, [set(2, "CEID", B)]);
    expect([statuses(), events.filter(([id]) => id === A)]).toEqual([
      [2, 3, 2],
      [
        [A, "PrimaryCEChanged", B],
        [A, "PrimaryCEDown", C],
      ],
    ]);
    await b.request(1, [set(2, "HAMode", 1)]);
    expect([statuses(), a.associated, fe.get(1000, 1, "foo1")]).toEqual([[0, 3, 0], [], 7]);
  });
});
