// An LFB class with every kind of type, and random values and requests that mostly fit it.

import { readFileSync } from "node:fs";
import { encodeMessage } from "../../bindings/forces/index.js";
import { encodeValue, parseLibrary } from "../../bindings/lfb/index.js";
import { attempt } from "./target.js";

export const [CE, FE] = [0x40000001, 1];
/** The FE Object, the FE Protocol Object, the class of examples/use-cases.xml, and the one below. */
export const CLASSES = [1, 2, 1000, 2000];

export const components = (...types) =>
  types.map((type, at) => ({ id: at + 1, name: `c${at + 1}`, ...(type.type ? type : { type }) }));
export const struct = (...types) => ({ kind: "struct", components: components(...types) });
export const array = (element, more = {}) => ({ kind: "array", element, ...more });
export const keyed = (element, ...keys) => array(element, { keys: keys.map((fields, at) => ({ id: at + 1, fields })) });
const optional = (type) => ({ type, optional: true });

export function libraries() {
  const union = { kind: "union", components: components("uint16", "string", struct("uchar", array("uchar"))) };
  const all = components(
    struct("char", "uchar", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64", "boolean"),
    struct("uchar", "string", "byte[3]", "octetstring[5]", "string[4]", "uint16"),
    { kind: "atomic", baseType: "int32", ranges: [{ min: 0, max: 2 }] },
    union,
    optional(struct(optional("uint32"), optional(array("string")))),
    array("uint16", { length: 3 }),
    array(union, { maxLength: 2 }),
    keyed(struct("uchar", "string", optional("uint32"), struct("uint64", "float32")), ["c1"], ["c2", "c4.c1"]),
    keyed(struct("uint32", keyed(struct("byte[2]", array(array("boolean"))), ["c1"])), ["c1"]),
    { type: "uint32", access: "read-only" },
    { type: "string", name: "__proto__" },
  );
  return [
    parseLibrary(readFileSync("examples/use-cases.xml")),
    { name: "Fuzz", dataTypes: [], classes: [{ id: 2000, name: "Fuzz", components: all }] },
  ];
}

function randomAtom({ base, maxLength, ranges }, roll) {
  if (ranges.length > 0) return roll.pick(ranges)[roll.pick(["min", "max"])];
  if (base === "boolean") return roll.chance(0.5);
  if (base === "string") return roll.pick(["", "a", "é", "\x1b[H", "\u202e", "eth0"]).slice(0, maxLength);
  if (base === "byte") return new Uint8Array(Math.min(maxLength, 70000)).fill(roll.int(0, 2));
  if (base === "octetstring") return Uint8Array.from(roll.octets(roll.int(0, Math.min(maxLength, 9))));
  // Few values, so that keys meet and collide.
  return base.startsWith("float") ? roll.pick([0, -0, 1.5, Number.NaN, Infinity]) : roll.pick([0, 1, 2, 127]);
}

/** Each component of a struct is left out with the odds `gaps`. */
export function randomValue(type, roll, gaps = 0) {
  if (type.kind === "atomic") return randomAtom(type, roll);
  if (type.kind === "array") {
    const length = Math.min(type.fixed ? 50 : roll.int(0, type.depth > 4 ? 1 : 3), type.maxLength);
    return new Map(
      Array.from({ length }, (_, at) => [type.fixed ? at : roll.int(0, 4), randomValue(type.element, roll, gaps)]),
    );
  }
  const chosen =
    type.kind === "union" ? [roll.pick(type.components)] : type.components.filter(() => !roll.chance(gaps));
  return Object.fromEntries(chosen.map(({ name, type: inner }) => [name, randomValue(inner, roll, gaps)]));
}

export function randomData(type, roll) {
  const value = randomValue(type, roll, roll.pick([0, 0, 0.5]));
  const options = { packed: roll.chance(0.1), sparse: type.kind !== "atomic" && roll.chance(0.2) ? true : undefined };
  return (
    attempt(() => encodeValue(type, value, options), RangeError).value ?? { kind: "fullData", value: new Uint8Array(4) }
  );
}

/** A PATH-DATA that goes some way down from `type`. */
function randomPath(from, withData: boolean, roll) {
  const path = { kind: "pathData", ids: [], selectors: [], tlvs: [] };
  let type = from;
  while (type.kind !== "atomic" && path.selectors.length === 0 && roll.chance(path.ids.length === 0 ? 0.95 : 0.6)) {
    if (type.kind !== "array") {
      const component = roll.pick(type.components);
      if (component === undefined) break;
      path.ids.push(component.id);
      type = component.type;
    } else if (roll.chance(0.15))
      path.selectors.push({
        kind: "tableRange",
        start: roll.int(0, 3),
        end: roll.pick([0, 2, 4, 2 ** 32 - 1]),
      });
    else {
      const [keyId, key] = roll.pick([...type.keys]) ?? [];
      const value = key && roll.chance(0.4) ? randomData(key.type, roll).value : undefined;
      if (value) path.selectors.push({ kind: "keyInfo", keyId, value });
      else path.ids.push(roll.pick([0, 1, 2, 3, 4, 2 ** 32 - 1]));
      type = type.element;
    }
  }
  if (type.kind !== "atomic" && roll.chance(0.2))
    path.tlvs = Array.from({ length: roll.int(1, 3) }, () => randomPath(type, withData, roll));
  else if (withData) path.tlvs = [randomData(type, roll)];
  return path;
}

/** A Config or a Query for instance 1 of some of `classes`. */
export function randomRequest(model, classes: number[], roll): Uint8Array {
  const isQuery = roll.chance(0.3);
  const some = (make) => Array.from({ length: roll.pick([1, 1, 1, 2, 3]) }, make);
  const tlvs = some(() => {
    const { id, type } = model.classes.get(roll.pick(classes));
    const operations = some(() => {
      // GET and GET-PROP; or SET, DEL and SET-PROP.
      const operation = roll.pick(isQuery ? [7, 7, 7, 8] : [1, 1, 1, 1, 1, 1, 1, 1, 5, 5, 2]);
      return { kind: "operation", type: operation, tlvs: some(() => randomPath(type, operation <= 2, roll)) };
    });
    return { kind: "lfbSelect", classId: id, instanceId: 1, operations };
  });
  const flags = { ack: roll.pick([3, 3, 3, 3, 2, 1, 0]), executionMode: roll.pick([1, 1, 2, 3]) };
  return encodeMessage({ type: isQuery ? 4 : 3, sourceId: CE, destinationId: FE, flags, tlvs });
}
