// A class with events and aliases, and the random messages that transactions, properties and associations are made of.

import { decodeMessage, encodeMessage, groupPaths } from "../../bindings/forces/index.js";
import { array, CE, components, FE, keyed, randomRequest, struct } from "./schema.js";

export const WATCHED = 3000;
const EVENT_BASE = 60;

export function watchedLibrary() {
  const alias = (target) => ({ kind: "alias", target });
  const conditions = ["changed", "greaterThan", "lessThan", "becomesEqualTo"];
  const events = [
    ...conditions.map((condition) => ({ condition, target: ["n"], reports: [["n"], ["toN"]] })),
    ...["created", "deleted", "changed"].map((condition) => ({ condition, target: ["t", "i"], reports: [["t", "i"]] })),
    { condition: "greaterThan", target: ["t", "i", "u", "j"], reports: [["t", "i", "u"], ["toT"]] },
    { condition: "changed", target: ["t"], reports: [] },
  ];
  const row = struct(
    { name: "k", type: "uint32" },
    { name: "u", type: array("uint64"), optional: true },
    alias("uint32"),
  );
  const members = components(
    ...Object.entries({ n: "uint32", t: "Rows", toN: alias("uint32"), toT: alias("Rows") }).map(([name, type]) => ({
      name,
      type,
    })),
  );
  return {
    name: "Watched",
    dataTypes: [{ name: "Rows", type: keyed(row, ["k"]) }],
    classes: [
      {
        id: WATCHED,
        name: "Watched",
        components: members,
        eventBaseId: EVENT_BASE,
        events: events.map((event, at) => ({ id: at + 1, name: `e${at + 1}`, ...event })),
      },
    ],
  };
}

const octets = (...values) => Uint8Array.from(values.flatMap((value) => [0, 0, value >> 8, value & 255]));
const sparse = (entries) => ({
  kind: "sparseData",
  ilvs: entries.map(([id, ...values]) => ({ id, value: octets(...values) })),
});
const header = { sourceId: CE, destinationId: FE };

function subscription(roll) {
  const ids = [EVENT_BASE, roll.int(1, 9), roll.int(0, 6), roll.int(0, 6)].slice(0, roll.pick([1, 1, 2, 2, 3, 4]));
  const filters = [3, 4, 5, 6].filter(() => roll.chance(0.3)).map((id) => [id, roll.int(0, 2)]);
  const registration = Number(roll.chance(0.8));
  return {
    ids,
    data: roll.chance(0.3)
      ? { kind: "fullData", value: octets(registration) }
      : sparse([[2, registration], ...filters]),
  };
}

function aim(roll) {
  const places = [[1], [2], [3], [4], [2, roll.int(0, 4), 1], [2, roll.int(0, 4), 3], [4, roll.int(0, 4), 3]];
  return {
    ids: roll.pick(places.slice(2)),
    data: sparse([
      [2, WATCHED],
      [3, 1],
      [4, ...roll.pick(places)],
    ]),
  };
}

function setProperty(roll): Uint8Array {
  const entry = { classId: WATCHED, instanceId: 1, operation: 2, ...roll.pick([subscription, aim])(roll) };
  return encodeMessage({ ...header, type: 3, tlvs: groupPaths([entry]) });
}

/** A COMMIT, or with 14 a TRCOMP. */
export function control(transactionPhase: number, type = 12): Uint8Array {
  const tlvs = [{ kind: "lfbSelect", classId: 2, instanceId: 1, operations: [{ kind: "operation", type }] }];
  return encodeMessage({ ...header, type: 3, flags: { atomicTransaction: true, transactionPhase }, tlvs });
}

/** A few messages that belong together, in the order that they would be sent. */
export function randomExchange(model, classes: number[], roll): Uint8Array[] {
  const request = () => (roll.chance(0.15) ? setProperty(roll) : randomRequest(model, classes, roll));
  if (roll.chance(0.03)) return [encodeMessage({ ...header, type: 2, tlvs: [{ kind: "asTreason", code: 0 }] })];
  if (roll.chance(0.02)) return [encodeMessage({ ...header, type: 0x0f, flags: { ack: 3 } })];
  if (roll.chance(0.6)) return [request()];
  const steps = Array.from({ length: roll.pick([1, 1, 2, 3]) }, (_, at) => {
    const { tlvs, type } = decodeMessage(request());
    // One operation is far more often accepted than several.
    const first = [{ ...tlvs[0], operations: tlvs[0].operations.slice(0, 1) }];
    const flags = { atomicTransaction: true, transactionPhase: Math.min(at, 1) };
    return encodeMessage({ ...header, type, flags, tlvs: roll.chance(0.8) ? first : tlvs });
  });
  return [
    ...steps,
    ...roll.pick([[control(2), control(2, 14)], [control(2), control(3)], [control(2)], [control(3)], []]),
  ];
}
