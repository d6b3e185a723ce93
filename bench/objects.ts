// The plain-object API: decoding and encoding, packing addresses, and the forwarding element's tables.

import { readFileSync } from "node:fs";
import { decodeMessage, encodeMessage as encodeForces } from "routewire/forces";
import { encodeRequest, ForwardingElement, type LfbRequest, parseLibrary, readPaths } from "routewire/lfb";
import {
  type AddressEntryInit,
  decodePacket,
  encodeMessage,
  encodePacket,
  listAddresses,
  packAddresses,
} from "routewire/manet";
import { checkEqual, mediansOf, race, ratioOf } from "./race.js";
import { type Setting, seededRandom, shuffled } from "./traffic.js";

/** Few, because V8 slows the making of objects whose like it has seen survive. */
const KEPT = 100;

function each<T>(items: readonly T[], work: (item: T) => unknown): () => void {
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

/** Hosts of many subnets, each with a status and most with a metric, as a large TC or HELLO has them. */
function manyAddresses(count: number): AddressEntryInit[] {
  const random = seededRandom(count);
  const below = (bound: number): number => Math.floor(bound * random());
  return Array.from({ length: count }, () => {
    const subnet = below(count / 40);
    const metric = random() < 0.8 ? [{ type: 7, value: Uint8Array.of(0x10 + below(4), below(256)) }] : [];
    return {
      address: `10.${subnet >> 8}.${subnet & 0xff}.${below(256)}`,
      tlvs: [{ type: 9, value: Uint8Array.of(1 + below(3)) }, ...metric],
    };
  });
}

export function benchPacking({ manet, effort, quick, results }: Setting): void {
  const usual = shuffled(manet, KEPT).flatMap(({ bytes }) => decodePacket(bytes).messages.map(listAddresses));
  const [small, large] = quick ? [100, 1000] : [1000, 10_000];
  const [few, many] = [manyAddresses(small), manyAddresses(large)];
  const laps = race({ few: () => packAddresses(few), many: () => packAddresses(many) }, 1, effort);
  const times = {
    ...mediansOf(laps, 1e6),
    ...mediansOf(race({ usual: each(usual, packAddresses) }, usual.length, effort), 1e6),
  };
  const table = "packAddresses";
  results.figures.push(
    { table, name: "a message of the capture", values: { ms: times.usual } },
    { table, name: `${small.toLocaleString("en")} addresses`, values: { ms: times.few } },
    { table, name: `${large.toLocaleString("en")} addresses`, values: { ms: times.many } },
  );
  results.ratios.push({
    name: "pack ten times the addresses: time taken",
    against: "a tenth of them",
    ...ratioOf(laps.many, laps.few),
  });

  let [sent, packed] = [0, 0];
  for (const { bytes } of manet) {
    for (const message of decodePacket(bytes).messages) {
      sent += encodeMessage(message).length;
      packed += encodeMessage({ ...message, blocks: packAddresses(listAddresses(message)) }).length;
    }
  }
  results.notes.push(
    `packAddresses writes ${packed} octets of messages for the ${sent} that were sent: ${(100 - (100 * packed) / sent).toFixed(1)}% fewer`,
  );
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
