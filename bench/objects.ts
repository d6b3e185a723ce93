// The plain-object API: decoding and encoding, and the forwarding element's tables.

import { readFileSync } from "node:fs";
import { decodeMessage, encodeMessage as encodeForces } from "routewire/forces";
import { encodeRequest, ForwardingElement, type LfbRequest, parseLibrary, readPaths } from "routewire/lfb";
import { decodePacket, encodePacket } from "routewire/manet";
import { checkEqual, mediansOf, race, ratioOf } from "./race.js";
import { type Setting, seededRandom, shuffled } from "./traffic.js";

/** Few, because V8 slows the making of objects whose like it has seen survive. */
export const KEPT = 100;

export function each<T>(items: readonly T[], work: (item: T) => unknown): () => void {
  return () => {
    for (const item of items) work(item);
  };
}

export function benchObjects({ manet, forces, effort, results }: Setting): void {
  const measure = <T>(name: string, items: readonly T[], work: (item: T) => unknown): void => {
    const values = mediansOf(race({ µs: each(items, work) }, items.length, effort), 1000);
    results.figures.push({ table: "Objects, for each packet or message", name, values });
  };
  const [packets, messages] = [manet, forces].map((datagrams) => shuffled(datagrams, 1000).map(({ bytes }) => bytes));
  measure("decodePacket", packets, decodePacket);
  measure("decodeMessage", messages, decodeMessage);
  const into = new Uint8Array(262144);
  measure("encodePacket", packets.slice(0, KEPT).map(decodePacket), (packet) => encodePacket(packet, { into }));
  measure("encodeMessage", messages.slice(0, KEPT).map(decodeMessage), (message) => encodeForces(message, { into }));
  const kept = mediansOf(race({ µs: () => packets.map(decodePacket) }, packets.length, effort), 1000);
  results.figures.push({
    table: "Objects, for each packet or message",
    name: "decodePacket, keeping 1,000",
    values: kept,
  });
}

export function benchElement({ effort, quick, results }: Setting): void {
  const libraries = [parseLibrary(readFileSync("examples/use-cases.xml"))];
  const header = { sourceId: 0x40000001, destinationId: 1 };
  const lfbClass = "UseCases";
  const rowOf = (index: number, j2: number): Record<string, number> => ({ j1: 7 * index, j2, j3: 0, j4: 0 });
  const sizes = quick ? [100, 1000] : [10_000, 100_000];
  const elements = sizes.map((rows) => {
    const fe = new ForwardingElement({ id: header.destinationId, controllers: [header.sourceId], libraries });
    fe.addInstance(lfbClass, 1);
    for (let index = 0; index < rows; index++) fe.set(lfbClass, 1, ["table4", index], rowOf(index, 0));
    return fe;
  });
  const requests: Record<string, (index: number) => LfbRequest> = {
    "set one row": (index) => ({ operation: "SET", lfbClass, path: ["table4", index], value: rowOf(index, 1) }),
    "find one row by key": (index) => ({ operation: "GET", lfbClass, path: ["table4", { key: { j1: 7 * index } }] }),
  };
  for (const [name, request] of Object.entries(requests)) {
    const contenders = elements.map((fe, at) => {
      const random = seededRandom(at);
      const indexes = Array.from({ length: 2000 }, () => Math.floor(sizes[at] * random()));
      const messages = indexes.map((index) => encodeRequest(fe.model, [request(index)], header));
      checkEqual(name, [readPaths(fe.model, decodeMessage(fe.handle(messages[0])[0]))[0].path, `table4.${indexes[0]}`]);
      return [`${sizes[at].toLocaleString("en")} rows`, each(messages, (bytes) => fe.handle(bytes))] as const;
    });
    const laps = race(Object.fromEntries(contenders), 2000, effort);
    const [[smaller, first], [larger, second]] = Object.entries(laps);
    results.figures.push({ table: "ForwardingElement, µs for each request", name, values: mediansOf(laps, 1000) });
    results.ratios.push({ name: `${name} of ${larger}: time taken`, against: smaller, ...ratioOf(second, first) });
  }
}
