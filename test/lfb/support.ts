// Schemas and requests for the tests. Requests are hex put together from the RFC's figures, with no encoder.
import { readFileSync } from "node:fs";
import { decodeMessage, listPaths } from "../../bindings/forces/index.js";
import { createModel, ForwardingElement, parseLibrary, resolvePath } from "../../bindings/lfb/index.js";
import { fromHex, hex } from "../support/bytes.js";

export const [CE, FE, LFB] = [0x40000001, 1, 1000];
export const useCasesXml = readFileSync(new URL("../../examples/use-cases.xml", import.meta.url), "utf8");
export const useCases = parseLibrary(useCasesXml);
export const gauges = parseLibrary(readFileSync(new URL("../vectors/element/events.xml", import.meta.url)));

/** `[name, type, more]` rows, with IDs from 1. */
export const components = (...rows) => rows.map(([name, type, more], at) => ({ id: at + 1, name, type, ...more }));
export const struct = (...rows) => ({ kind: "struct", components: components(...rows) });
export const union = (...rows) => ({ kind: "union", components: components(...rows) });
export const array = (element, more = {}) => ({ kind: "array", element, ...more });
export const keyed = (element, ...keys) => array(element, { keys: keys.map((fields, at) => ({ id: at + 1, fields })) });
export const ranged = (baseType, min, max, more = {}) => ({
  kind: "atomic",
  baseType,
  ranges: [{ min, max }],
  ...more,
});
export const library = (rows, more = {}, dataTypes = []) => ({
  name: "Test",
  dataTypes,
  classes: [{ id: LFB, name: "Test", components: components(...rows), ...more }],
});
export const typeOf = (type, dataTypes = []) =>
  resolvePath(createModel([library([["it", type]], {}, dataTypes)]), LFB, "it").type;
export const rows = (object) => new Map(Object.entries(object).map(([index, row]) => [Number(index), row]));

export const words = (...values) => values.map((value) => value.toString(16).padStart(8, "0")).join("");
const half = (value) => value.toString(16).padStart(4, "0");
const pad = (text) => text.padEnd(Math.ceil(text.length / 8) * 8, "0");
const join = (parts) => parts.join("").replace(/\s+/g, "");
export const tlv = (type, ...parts) => pad(half(type) + half(4 + join(parts).length / 2) + join(parts));
export const ilv = (id, ...parts) => pad(words(id, 8 + join(parts).length / 2) + join(parts));
export const full = (...parts) => tlv(0x112, ...parts);
export const sparse = (...parts) => tlv(0x113, ...parts);
export const flagged = (flags, ids, ...parts) => tlv(0x110, half(flags), half(ids.length), words(...ids), ...parts);
export const path = (ids, ...parts) => flagged(0, ids, ...parts);
export const keyInfo = (value, keyId = 1) => tlv(0x111, words(keyId), full(value));
export const tableRange = (start, end) => tlv(0x117, words(start, end));
export const byKey = (ids, value, ...parts) => flagged(1, ids, keyInfo(value), ...parts);
export const byRange = (ids, start, end, ...parts) => flagged(2, ids, tableRange(start, end), ...parts);
export const [SET, SET_PROP, DEL, GET, GET_PROP, COMMIT, TRCOMP] = [1, 2, 5, 7, 8, 12, 14].map(
  (type) =>
    (...parts) =>
      tlv(type, ...parts),
);
export const select = (classId, instanceId, ...operations) => tlv(0x1000, words(classId, instanceId), ...operations);

export function message(type, body, { ack = 3, mode = 1, transaction = 0, phase = 0, from = CE, to = FE } = {}) {
  const flags = ((ack << 30) | (4 << 27) | (mode << 22) | (transaction << 21) | (phase << 19)) >>> 0;
  return fromHex(words(0x10000000 + (type << 16) + 6 + body.length / 8, from, to, 0, 77, flags) + body);
}

/** Each leaf of the responses as "path result-code", "path =FULLDATA" or "path ~id:value,...". */
export function leaves(responses) {
  return responses
    .flatMap((response) => listPaths(decodeMessage(response)))
    .map(({ ids, data }) => {
      if (data.kind === "fullData") return `${ids.join(".")} =${hex(data.value)}`;
      if (data.kind === "sparseData")
        return `${ids.join(".")} ~${data.ilvs.map((each) => `${each.id}:${hex(each.value)}`)}`;
      return `${ids.join(".")} ${data.code.toString(16).padStart(2, "0")}`;
    });
}

/** The header of each step of a transaction. */
export const [SOT, MOT, EOT, ABT] = [0, 1, 2, 3].map((phase) => ({ transaction: 1, phase }));

/** An element with one instance of the library's class, and short ways to talk to it. */
export function setUp(given = useCases, options = {}) {
  const notices = [];
  const changes = [];
  const fe = new ForwardingElement({
    id: FE,
    controllers: [CE],
    libraries: [given],
    onNotice: (each) => notices.push(each),
    ...options,
  });
  fe.addInstance(LFB, 1);
  fe.watch((change) => changes.push(change));
  const send = (type, operations, { lfb = LFB, instance = 1, ...header } = {}) =>
    fe.handle(message(type, select(lfb, instance, operations), header));
  return {
    fe,
    notices,
    changes,
    send,
    config: (operations, header?) => leaves(send(3, operations, header)),
    query: (operations, header?) => leaves(send(4, operations, header)),
    get: (at) => fe.get(LFB, 1, at),
    set: (at, value, more = { merge: false }) => fe.set(LFB, 1, at, value, more),
  };
}
