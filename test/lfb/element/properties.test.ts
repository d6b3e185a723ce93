import { describe, expect, it } from "vitest";
import {
  ABT,
  array,
  byKey,
  byRange,
  COMMIT,
  components,
  DEL,
  EOT,
  full,
  GET,
  GET_PROP,
  ilv,
  keyed,
  LFB,
  library,
  MOT,
  message,
  path,
  ranged,
  rows,
  SET,
  SET_PROP,
  SOT,
  select,
  setUp,
  sparse,
  struct,
  tlv,
  words,
} from "../support.js";

describe("RFC 5812 §4.8", () => {
  const given = library(
    [
      ["t", keyed(struct(["k", "uint32"], ["s", "string[9]"], ["o", "octetstring[5]", { optional: true }]), ["k"])],
      ["count", "uint32", { access: "read-reset" }],
      ["go", "uchar", { access: "trigger-only" }],
      ["extra", struct(["list", array("uchar"), { optional: true }])],
    ],
    {
      capabilities: components(["cap", "uchar", { id: 30 }]),
      eventBaseId: 60,
      events: [
        { id: 1, name: "Row", target: ["t", "i"], condition: "changed" },
        { id: 2, name: "Seven", target: ["t", "7"], condition: "changed" },
        { id: 3, name: "Broken", target: ["nothing"], condition: "changed" },
      ],
    },
  );
  function filled() {
    const made = setUp(given);
    made.set(
      "t",
      rows({
        0: { k: 10, s: "é!" },
        1: { k: 11, s: "", o: new Uint8Array(2) },
        2: { k: 12, s: "" },
        7: { k: 17, s: "" },
      }),
    );
    return made;
  }

  it.each([
    ["a table", path([1]), `1 =03${words(4, 7, 3)}`],
    ["a string, in octets", path([1, 0, 2]), `1.0.2 =03${words(3, 9)}`],
    ["an octetstring", path([1, 1, 3]), `1.1.3 =03${words(2, 5)}`],
    ["an absent component", path([1, 0, 3]), `1.0.3 =00${words(0, 5)}`],
    ["an absent table", path([4, 1]), `4.1 =00${words(0, 0, 0)}`],
    ["a missing row", path([1, 5]), "1.5 09"],
    ["a row, by a flat path", path([1, 2]), "1.2 =03"],
    ["a property, by a nested path", path([1], path([2])), `1.2 =${words(4)}`],
    ["a property that can be no child", path([1, 0, 2, 3]), `1.0.2.3 =${words(9)}`],
    ["a field after a key", byKey([1], words(10), path([2])), `1.0.2 =03${words(3, 9)}`],
    ["a row by its key", byKey([1], words(12)), "1.2 =03"],
    ["read-reset", path([2]), "2 =03"],
    ["trigger-only", path([3]), "3 =02"],
    ["a capability", path([30]), "30 =01"],
    ["the instance", path([]), " =03"],
    ["no such property", path([2, 2]), "2.2 08"],
    ["a range", byRange([1], 0, 1), "1 19"],
    ["an event", path([60, 1]), `60.1 =03${words(0, 0, 0, 0, 0)}`],
    ["all events", path([60]), `60 =03${words(0, 0, 0, 0, 0)}`],
    ["an event's row", path([60, 2, 7]), `60.2.7 =03${words(0, 0, 0, 0, 0)}`],
    ["a row that the event is not for", path([60, 2, 8]), "60.2.8 08"],
    ["a subscript too many", path([60, 1, 1, 9]), "60.1.1.9 08"],
    ["an event that names no field", path([60, 3]), "60.3 14"],
    ["no such counter", path([0, 9]), "0.9 08"],
  ])("GET-PROP of %s", (_, at, expected) => {
    expect(filled().query(GET_PROP(at))).toEqual([expected]);
  });

  it("follows a table's highest and first free index", () => {
    const { fe, query, set } = filled();
    const bounds = () =>
      query(GET_PROP(path([1])))[0]
        .slice(5)
        .match(/.{8}/g)
        .map((each) => Number.parseInt(each, 16));
    const after = (change) => [change(), bounds()][1];
    expect([
      after(() => set("t.3", { k: 13, s: "" })),
      after(() => set("t.4294967295", { k: 14, s: "" })),
      after(() => fe.delete(LFB, 1, "t.4294967295")),
      after(() => fe.delete(LFB, 1, "t.7")),
      after(() => fe.delete(LFB, 1, "t.1")),
      after(() => set("t", [])),
    ]).toEqual([
      [5, 7, 4],
      [6, 0xffffffff, 4],
      [5, 7, 4],
      [4, 3, 4],
      [3, 3, 1],
      [0, 0, 0],
    ]);
  });

  it.each([
    ["a table's count", path([1, 2], full(words(1))), "1.2 0c"],
    ["a counter", path([0, 1], full(words(1))), "0.1 0c"],
    ["an event's accessibility", path([60, 1, 1], full("01")), "60.1.1 0c"],
    ["the same in the struct", path([60, 1], full("01", words(1, 0, 0, 0, 0))), "60.1 0c"],
    ["a struct that is too short", path([60, 1], full("03", words(1))), "60.1 10"],
    ["a path with an unknown TLV", path([60, 1], tlv(0x8000), full(words(1))), "60.1 13"],
  ])("SET-PROP refuses %s", (_, at, expected) => {
    expect(filled().config(SET_PROP(at))).toEqual([expected]);
  });

  it("keeps an event's properties by path, the longest first", () => {
    const { config, query } = filled();
    const read = (...ids) => query(GET_PROP(path([60, ...ids])))[0].split("=03")[1];
    config(
      SET_PROP(
        path([60, 1], full("03", words(1, 2, 3, 4, 5))),
        path([60, 1, 3], sparse(ilv(2, words(0)), ilv(3, words(9)))),
      ),
    );
    // Four octets are the last ID's property if it is one, and otherwise a row's registration.
    config(SET_PROP(path([60, 1, 5], full(words(8))), path([60, 1, 7], full(words(6)))));
    expect([read(1), read(1, 3), read(1, 7), read(2)]).toEqual([
      words(1, 2, 3, 8, 5),
      words(0, 9, 3, 8, 5),
      words(6, 2, 3, 8, 5),
      words(0, 0, 0, 0, 0),
    ]);
    config(SET_PROP(path([60], full(words(2)))));
    expect([read(1, 3), read(2)]).toEqual([words(2, 9, 3, 8, 5), words(2, 0, 0, 0, 0)]);
  });

  it("counts subscriptions toward maxValues, and gets the room back", () => {
    const { fe, config } = setUp(given, { maxValues: 400 });
    const subscribe = (index, to) => config(SET_PROP(path([60, 1, 10 + index], full(words(to)))))[0].slice(-2);
    for (let index = 0; index < 400; index++) expect([subscribe(index, 1), subscribe(index, 0)]).toEqual(["00", "00"]);
    const fill = () => Array.from({ length: 400 }, (_, index) => subscribe(index, 1));
    const codes = fill();
    expect(new Set(codes)).toEqual(new Set(["00", "16"]));
    fe.removeInstance(LFB, 1);
    fe.addInstance(LFB, 1);
    expect(fill()).toEqual(codes);
  });

  it("undoes a committed subscription, and leaves one made since", () => {
    const { config, query } = filled();
    const subscribe = (index, to) => SET_PROP(path([60, 1, index], full(words(to))));
    config(subscribe(7, 1));
    config(subscribe(7, 0) + subscribe(8, 1), SOT);
    config(COMMIT(), EOT);
    config(subscribe(9, 1));
    config(COMMIT(), ABT);
    expect([7, 8, 9].map((index) => query(GET_PROP(path([60, 1, index, 2])))[0].at(-1))).toEqual(["1", "0", "1"]);
  });

  it("counts an instance's traffic (RFC 7408 §2.5)", () => {
    const { fe, config, query } = setUp(given);
    config(SET(path([2], full(words(0)))));
    config(DEL(path([0])));
    const once = select(LFB, 1, DEL(path([1])));
    fe.handle(message(3, once + tlv(0x8000) + once + select(9, 9, DEL(path([1]))), { ack: 0, mode: 3 }));
    // Requests of 60, 52 and 112 octets, and responses of 60 each.
    expect(query(GET(path([0])))).toEqual([`0 =${words(2, 1, 120, 60, 3, 1, 224, 52)}`]);
    expect(query(GET_PROP(path([0, 5])))).toEqual([`0.5 =${words(4)}`]);
  });
});

describe("an alias", () => {
  const alias = (target) => ({ kind: "alias", target });
  const given = library(
    [
      ["n", "uint32"],
      ["toN", alias("uint32")],
      ["next", alias("uint32")],
      ["table", "Pairs"],
      ["toTable", alias("Pairs")],
      ["list", array(struct(["own", "uchar"], ["far", alias("uint32")]))],
      ["viewer", alias("uint32"), { access: "read-only" }],
      ["secret", "uint32", { access: "write-only" }],
      ["small", "uchar"],
      ["many", array(alias("uint32"))],
      ["go", "uint32", { access: "trigger-only" }],
      ["sink", alias("uint32"), { access: "write-only" }],
      ["count", "uint32", { access: "read-reset" }],
    ],
    { capabilities: components(["cap", alias("uint32"), { id: 30 }]) },
    [{ name: "Pairs", type: keyed(struct(["k", "uint32"], ["v", ranged("uint32", 0, 99)]), ["k"]) }],
  );
  const aim = (from, to, classId = LFB, instanceId = 1) =>
    SET_PROP(path(from, sparse(ilv(2, words(classId)), ilv(3, words(instanceId)), ilv(4, words(...to)))));

  it("holds its own value until it is aimed, and then acts on its target, for the host too", () => {
    const { fe, config, query, set, get, changes } = setUp(given);
    fe.addInstance(LFB, 2);
    set("toN", 5);
    expect(query(GET(path([2])) + GET_PROP(path([2])))).toEqual([
      `2 =${words(5)}`,
      `2 =03${words(0, 0)}000000${full()}`,
    ]);
    config(aim([2], [3]) + aim([3], [1], LFB, 2) + SET(path([2], full(words(7)))));
    expect([get("toN"), get("n"), fe.get(LFB, 2, "n"), changes.at(-1)]).toMatchObject([
      7,
      0,
      7,
      { instanceId: 2, path: "n" },
    ]);
    set("next", 8);
    expect(query(GET(path([2])) + GET_PROP(path([2, 4])))).toEqual([`2 =${words(8)}`, `2.4 =${words(3)}`]);
    config(aim([2], [], 0, 0));
    expect(get("toN")).toBe(5);
  });

  it("leads into a table, by index, key and range", () => {
    const { fe, config, query, get } = setUp(given);
    config(aim([5], [4]) + SET(path([5, 1], full(words(10, 1))), path([5, 2], full(words(20, 2)))));
    expect(
      query(GET(byKey([5], words(20), path([2])), byRange([5], 1, 1)) + GET_PROP(path([5, 9]), path([5], path([4])))),
    ).toEqual([`5.2.2 =${words(2)}`, `5 ~1:${ilv(1, words(10))}${ilv(2, words(1))}`, "5.9 09", `5.4 =${words(4)}`]);
    expect([fe.findRow(LFB, 1, "toTable", { k: 20 }), config(DEL(path([5, 1]))), [...get("table").keys()]]).toEqual([
      2,
      ["5.1 00"],
      [2],
    ]);
    expect([fe.delete(LFB, 1, "toTable"), get("table").size]).toEqual([true, 0]);
  });

  it.each([
    ["a lost instance", aim([2], [1], LFB, 9), "09"],
    ["an impossible path", aim([2], [99]), "09"],
    ["a missing row", aim([2], [4, 1, 1]), "09"],
    ["another type", aim([2], [9]), "10"],
    ["a whole LFB", aim([2], []), "10"],
    ["a loop", aim([2], [3]) + aim([3], [2]), "10"],
  ])("that is aimed at %s fails on use, and is left out of its LFB", (_, aiming, code) => {
    const { config, query, get, set } = setUp(given);
    expect(config(aiming)[0]).toBe("2 00");
    expect([query(GET(path([2]))), config(SET(path([2], full(words(1)))))]).toEqual([[`2 ${code}`], [`2 ${code}`]]);
    expect([get("toN"), "toN" in get(""), query(GET(path([])))[0].includes(",2:")]).toEqual([undefined, false, false]);
    expect(() => set("toN", 1)).toThrow(RangeError);
  });

  it.each([
    [7, 1, "01", "=00000000", "0c"],
    [2, 8, "02", "1d", "00"],
    [7, 8, "00", "1d", "0c"],
    [7, 13, "01", "=00000000", "0c"],
    [12, 11, "02", "1d", "00"],
  ])("%i to %i needs the right on both", (from, to, accessibility, read, written) => {
    const { config, query } = setUp(given);
    config(aim([from], [to]));
    expect([
      ...query(GET_PROP(path([from, 1])) + GET(path([from]))),
      ...config(SET(path([from], full(words(1))))),
    ]).toEqual([`${from}.1 =${accessibility}`, `${from} ${read}`, `${from} ${written}`]);
  });

  it("is read and written through what holds it, and goes with its row", () => {
    const { config, query, set, get } = setUp(given);
    set("", {
      n: 4,
      list: [
        { own: 1, far: 9 },
        { own: 2, far: 9 },
      ],
      many: [9, 9],
    });
    config(aim([6, 0, 2], [1]) + aim([6, 1, 2], [7], 2) + aim([10, 0], [1]) + aim([10, 1], [99]));
    expect(query(GET(path([6]), path([10])))).toEqual([
      `6 =${words(0)}01${words(4, 1)}02${words(500)}`,
      `10 =${words(0, 4)}`,
    ]);
    expect([config(SET(path([6, 0], full("07", words(6))))), get("n")]).toEqual([["6.0 00"], 6]);
    // FEHI refuses 0, and a row is all or nothing.
    expect([config(SET(path([6, 1], full("07", words(0))))), get("list.1")]).toEqual([
      ["6.1 0e"],
      { own: 2, far: 500 },
    ]);
    expect([config(SET(path([6], sparse(ilv(0, ilv(2, words(3))))))), get("n")]).toEqual([["6 00"], 3]);
    config(DEL(path([6, 0]), path([10, 0])) + SET(path([6, 0], full("01", words(8))), path([10, 0], full(words(8)))));
    expect([get("n"), get("list.0.far"), get("many.0")]).toEqual([3, 8, 8]);
  });

  it("lets what was read be sent back, though the target is read-only", () => {
    const { config, set } = setUp(given);
    set("list.0", { own: 1, far: 0 });
    config(aim([6, 0, 2], [2], 2));
    expect([1, 2].flatMap((far) => config(SET(path([6, 0], full("05", words(far))))))).toEqual(["6.0 00", "6.0 0c"]);
  });

  it("is aimed within a transaction, and refuses what can be no aim", () => {
    const { config, get } = setUp(given);
    config(aim([2], [1]), SOT);
    config(SET(path([2], full(words(3)))), MOT);
    config(COMMIT(), EOT);
    expect(get("n")).toBe(3);
    config(COMMIT(), ABT);
    config(SET(path([2], full(words(4)))));
    expect(get("n")).toBe(0);
    expect(config(aim([30], [1]) + SET_PROP(path([2, 4], full("01"))), { mode: 3 })).toEqual(["30 0c", "2.4 10"]);
  });

  it("takes the same type from another library, and no other of that name", () => {
    const other = (id, type) => ({
      name: `L${id}`,
      dataTypes: [{ name: "Pairs", type }],
      classes: [{ id, name: `C${id}`, components: components(["t", "Pairs"]) }],
    });
    const [{ type }] = given.dataTypes;
    const libraries = [
      given,
      other(5, type),
      other(6, array(type.element)),
      other(7, keyed(struct(["k", "uint32"], ["w", "uint32"]), ["k"])),
    ];
    const { fe, config, query } = setUp(given, { libraries });
    const codes = [5, 6, 7].map((id) => {
      fe.addInstance(id, 1);
      config(aim([5], [1], id));
      return query(GET(path([5])))[0];
    });
    expect(codes).toEqual(["5 =", "5 10", "5 10"]);
  });
});
