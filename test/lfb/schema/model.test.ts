import { describe, expect, it } from "vitest";
import { createModel, decodeValue, LibraryError, resolvePath } from "../../../bindings/lfb/index.js";
import { builtInLibraries } from "../../../bindings/lfb/schema/built-in.js";
import { fromHex } from "../../support/bytes.js";
import { array, components, keyed, LFB, library, ranged, struct, typeOf, union, useCases } from "../support.js";

describe("createModel", () => {
  const one = (type, more?) => library([["it", type, more]]);
  const named = (...dataTypes) => ({ name: "Test", dataTypes });
  const withClasses = (...each) => ({ name: "Test", classes: each });
  const special = (...values) => ({
    kind: "atomic",
    baseType: "uchar",
    specialValues: values.map(([name, value]) => ({ name, value })),
  });
  const event = (id, name) => ({ id, name, target: ["it"], condition: "changed" });
  const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
  const base = { name: "Base", type: struct(["a", struct(["x", array("char")])]) };
  const derive = (...rows) => named(base, { name: "B", derivedFrom: "Base", type: struct(...rows) });
  const loop = { name: "Loop", loads: [] };
  loop.loads.push(loop);
  const cyclic = array(undefined);
  cyclic.element = cyclic;
  const chain = (count, next) =>
    named({ name: "T0", type: "char" }, ...times(count, (at) => ({ name: `T${at + 1}`, type: next(`T${at}`) })));
  const wide = { name: "Wide", type: struct(...times(4096, (at) => [`c${at}`, "char"])) };

  it.each([
    [one("constructor"), /unknown type "constructor"/],
    [one({ kind: "list" }), /unknown kind of type "list"/],
    [one("byte[0]"), /from 1 to 65280 octets/],
    [one("byte[65281]"), /from 1 to 65280 octets/],
    [one("char", { access: "rw" }), /unknown access "rw"/],
    [one("char", { id: 0 }), /componentID 0/],
    [one("char", { defaultValue: 128 }), /defaultValue: 128 is outside/],
    [one("char", { defaultValue: "many" }), /"many" is not a value of char/],
    [one("char", { defaultValue: null }), /null is not a value of char/],
    [one("boolean", { defaultValue: "yes" }), /"yes" is not a value/],
    [one("byte[4]", { defaultValue: "1.2.3.400" }), /is not a value/],
    [one("byte[4]", { defaultValue: "abc" }), /is not a value/],
    [one(ranged("uchar", 5, 4)), /range 5 to 4 is empty/],
    [one(ranged("uchar", "a", 4)), /"a" cannot end a range/],
    [one(ranged("string", 0, 4)), /cannot have ranges/],
    [named({ name: "A", type: ranged("uchar", 1, 4) }, { name: "B", type: ranged("A", 5, 6) }), /leave no value/],
    [one(special(["a", 1], ["a", 2])), /duplicate special value name "a"/],
    [one(special(["a", 1], ["b", "0x1"])), /duplicate special value "0x1"/],
    [one(struct()), /needs a component/],
    [one(struct(["a", "char"], ["a", "char"])), /"a": duplicate name/],
    [one(keyed("char", [])), /key needs a field/],
    [one(keyed("char", ["*", "*"])), /names a field twice/],
    [one(keyed(struct(["a", "char"]), ["b"])), /key 1: struct has no component "b"/],
    [one(array("char", { keys: times(2, () => ({ id: 1, fields: ["*"] })) })), /duplicate contentKeyID 1/],
    [one(keyed("char", ...times(17, () => ["*"]))), /17 keys, and the limit is 16/],
    [one(array("char", { length: 2 ** 31 })), /limit is 262144/],
    [one(cyclic), /limit of 32 levels/],
    [chain(40, array), /limit of 32 levels/],
    [named(...chain(5000, (inner) => inner).dataTypes.reverse()), /limit of 32 levels/],
    [chain(30, (inner) => struct(["a", inner], ["b", inner])), /limit is 262144/],
    [named(wide, ...times(70, (at) => ({ name: `D${at}`, derivedFrom: "Wide", type: struct() }))), /limit of 262144/],
    [named(base, base), /duplicate name, already defined in Test/],
    [named({ name: "char", type: "uchar" }), /built-in type/],
    [named(base, { name: "B", type: ranged("Base", 0, 1) }), /"Base" is not atomic/],
    [named(base, { name: "B", derivedFrom: "Base", type: union(["b", "char"]) }), /union cannot be derived/],
    [named(base, { name: "B", derivedFrom: "Base", type: array("char") }), /array cannot be derived/],
    [
      named({ name: "A", type: array("char") }, { name: "B", derivedFrom: "A", type: array("int16") }),
      /int16 does not augment/,
    ],
    [derive(["b", "char"]), /duplicate componentID 1/],
    [derive(["a", "char"]), /char does not augment/],
    [derive(["a", struct(["x", array("uchar")])]), /does not augment/],
    [{ name: "M", metadata: components(["a", "char"], ["b", "char", { id: 1 }]) }, /duplicate metadataID 1/],
    [{ name: "M", metadata: components(["a", "char"], ["a", "char"]) }, /duplicate name/],
    [withClasses({ id: 5, name: "A" }, { id: 5, name: "B" }), /duplicate LFBClassID 5, already that of "A"/],
    [withClasses({ id: 5, name: "A" }, { id: 6, name: "A" }), /duplicate name/],
    [withClasses({ id: 5, name: "A", version: "one" }), /version "one"/],
    [withClasses({ id: 5, name: "A", derivedFrom: { name: "B" } }), /unknown parent class "B"$/],
    [
      withClasses({ id: 5, name: "A", derivedFrom: { name: "B", version: "2.0" } }, { id: 6, name: "B" }),
      /"B" version 2.0/,
    ],
    [withClasses({ id: 5, name: "A", derivedFrom: { name: "A" } }), /cycle of classes: A -> A/],
    [
      withClasses(...times(99, (id) => ({ id, name: `C${id}`, derivedFrom: { name: `C${id + 1}` } }))),
      /limit of 32 levels/,
    ],
    [
      withClasses(
        { id: 5, name: "A", eventBaseId: 9 },
        { id: 6, name: "B", derivedFrom: { name: "A" }, eventBaseId: 8 },
      ),
      /differs from the parent's/,
    ],
    [library([["it", "char"]], { eventBaseId: 1 }), /duplicate ID 1/],
    [library([["it", "char"]], { capabilities: components(["cap", "char"]) }), /duplicate componentID 1/],
    [library([["it", "char"]], { events: [event(1, "a"), event(1, "b")] }), /duplicate eventID 1/],
    [library([["it", "char"]], { events: [event(1, "a"), event(2, "a")] }), /duplicate name/],
    [loop, /cycle of loads: Loop -> Loop/],
    [{ name: "L", loads: times(65, (at) => ({ name: `L${at}` })) }, /limit of 64/],
    [times(99, String).reduce((inner, name) => ({ name, loads: [inner] }), { name: "L" }), /limit of 64/],
  ])("refuses a broken library (%#)", (given, message) => {
    expect(() => createModel([given])).toThrow(LibraryError);
    expect(() => createModel([given])).toThrow(message);
  });

  it("replaces an inherited component in its place", () => {
    const { dataTypes } = derive(["a", struct(["x", array("char")], ["y", "char"])], ["b", "char"]);
    const type = typeOf("B", dataTypes);
    expect(type.components.map(({ name }) => name)).toEqual(["a", "b"]);
    expect(type.components[0].type.components.map(({ name }) => name)).toEqual(["x", "y"]);
    const fixed = [
      { name: "A", type: array("char", { length: 3 }) },
      { name: "B", derivedFrom: "A", type: array("char") },
    ];
    expect(typeOf("B", fixed)).toMatchObject({ fixed: true, maxLength: 3, size: 15 });
  });

  it.each([
    ["int64", "-9223372036854775808", -(2n ** 63n)],
    ["float64", "1.5e3", 1500],
    ["boolean", "1", true],
    ["boolean", "false", false],
    ["string", "007", "007"],
    ["byte[4]", "10.0.0.1", Uint8Array.of(10, 0, 0, 1)],
    ["octetstring[16]", "2001:db8::1", fromHex("20010db8 00000000 00000000 00000001")],
    ["byte[16]", "fe80::10:20", fromHex("fe800000 00000000 00000000 00100020")],
    ["byte[2]", "0x0a0B", Uint8Array.of(10, 11)],
    ["byte[2]", "0", Uint8Array.of(0, 0)],
    ["octetstring[4]", "0", Uint8Array.of(0)],
    ["octetstring[4]", "", Uint8Array.of()],
    ["octetstring[4]", "0a:FF", Uint8Array.of(10, 255)],
    [array("char"), "ignored", undefined],
  ])("reads the default of a %s", (type, defaultValue, expected) => {
    expect(typeOf("A", [{ name: "A", type, defaultValue }]).defaultValue).toEqual(expected);
  });

  it("allows only what both a type and its base allow", () => {
    const ranges = (baseType, ...ends) => ({
      kind: "atomic",
      baseType,
      ranges: ends.map(([min, max]) => ({ min, max })),
    });
    const dataTypes = [{ name: "A", type: ranges("char", [20, 30], [-5, 2], [1, 9], [3, 4], [50, 60]) }];
    const type = typeOf(ranges("A", [8, 21], [25, 25], [40, 45], [60, 99]), dataTypes);
    const allowed = times(256, (octet) => decodeValue(type, { kind: "fullData", value: Uint8Array.of(octet) }).value);
    expect(allowed.filter((value) => value !== undefined)).toEqual([8, 9, 20, 21, 25, 60]);
  });

  it("drops an inherited default that a narrower type forbids", () => {
    const dataTypes = [{ name: "A", type: "uchar", defaultValue: 3 }];
    expect([2, 4].map((min) => typeOf(ranged("A", min, 9), dataTypes).defaultValue)).toEqual([3, undefined]);
  });

  it("uses the highest version of a class, over the built-in one, and refuses two classes with one ID", () => {
    const fepo = (version, more = {}) => ({
      name: `V${version}`,
      classes: [{ id: 2, name: "FEPO", version, ...more }],
    });
    expect(createModel([fepo("1.10"), fepo("1.9"), fepo("1")]).classes.get(2).version).toBe("1.10");
    const heir = { ...fepo("2.0", { derivedFrom: { name: "FEPO" } }), loads: [fepo("1.1"), ...builtInLibraries()] };
    expect(resolvePath(createModel([heir]), 2, "FEHI").ids).toEqual([7]);
    expect(() => createModel([useCases, one("char")])).toThrow(
      /duplicate LFBClassID 1000, already that of "UseCases" in UseCases/,
    );
    expect(() => createModel([fepo("1.0"), { ...fepo("1.0"), name: "Copy" }])).toThrow(/duplicate LFBClassID 2/);
  });
});

describe("resolvePath", () => {
  const model = createModel([useCases]);
  it.each([["table2.5.j1"], ["4.5.1"], [[4, 5, 1]], [["table2", "5", 1]]])("reads %j", (given) => {
    expect(resolvePath(model, "UseCases", given)).toMatchObject({
      ids: [4, 5, 1],
      path: "table2.5.j1",
      type: { name: "uint32" },
    });
  });

  it("takes an empty path for the whole LFB, and a name with a dot", () => {
    expect(resolvePath(model, LFB, "")).toMatchObject({ ids: [], path: "", type: { name: "UseCases" } });
    expect(resolvePath(createModel([library([["a.b", "char"]])]), LFB, "a.b").ids).toEqual([1]);
  });

  it.each([
    ["table9", 'path: UseCases has no component "table9"'],
    ["constructor", 'path: UseCases has no component "constructor"'],
    ["table2.j1", 'path: array has no row "j1"'],
    ["table2.4294967296", 'path: array has no row "4294967296"'],
    [[4, -1], "path: array has no row -1"],
    ["foo1.1", 'path: uint32 has no component "1"'],
  ])("refuses %j", (given, message) => {
    expect(() => resolvePath(model, LFB, given)).toThrow(new RangeError(message));
  });

  it("refuses an unknown or ambiguous class", () => {
    expect(() => resolvePath(model, 3, "")).toThrow(/no library defines the class 3/);
    expect(() => resolvePath(createModel([{ name: "X", classes: [{ id: 9, name: "FEPO" }] }]), "FEPO", "")).toThrow(
      /several classes/,
    );
  });
});
