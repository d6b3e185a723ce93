// packAddresses: the writer's search behind the plain-object API.

import * as manetApi from "routewire/manet";
import { type AddressEntryInit, decodePacket, encodeMessage, listAddresses, packAddresses } from "routewire/manet";
import { each, KEPT } from "./objects.js";
import { importBaseline } from "./outside.js";
import { mediansOf, race, ratioOf } from "./race.js";
import { type Setting, seededRandom, shuffled } from "./traffic.js";

/** Hosts of many subnets, each with a status and most with a metric, as a large TC or HELLO has them. */
function manyAddresses(count: number, seed: number): AddressEntryInit[] {
  const random = seededRandom(seed);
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

/** Ten lists of `count` addresses, so that a branch predictor cannot learn one, and one list of ten times as many. */
export function fewAndMany(count: number): [AddressEntryInit[][], AddressEntryInit[][]] {
  return [Array.from({ length: 10 }, (_, seed) => manyAddresses(count, seed)), [manyAddresses(10 * count, 10)]];
}

export async function benchPacking({ manet, effort, quick, baseline, results }: Setting): Promise<void> {
  const messagesOf = (datagrams: typeof manet) =>
    datagrams.flatMap(({ bytes }) =>
      decodePacket(bytes).messages.map((message) => ({
        message: { ...message, blocks: [] },
        entries: listAddresses(message),
      })),
    );
  const builds: Record<string, typeof manetApi> = { ours: manetApi };
  if (baseline !== undefined) builds.baseline = await importBaseline(baseline, "manet");
  const usual = messagesOf(shuffled(manet, KEPT));
  const contenders = Object.entries(builds).map(([name, api]) => [
    name,
    each(usual, ({ message, entries }) => api.encodeMessage({ ...message, blocks: api.packAddresses(entries) })),
  ]);
  const name = "packAddresses and encodeMessage";
  const rivals = race(Object.fromEntries(contenders), usual.length, effort);
  results.figures.push({
    table: "Objects, for each packet or message",
    name,
    values: { µs: mediansOf(rivals, 1000).ours },
  });
  if (baseline !== undefined) {
    results.ratios.push({ name, against: "the baseline", target: 3, ...ratioOf(rivals.baseline, rivals.ours) });
  }

  const [few, many] = fewAndMany(quick ? 100 : 1000).map((lists) => each(lists, (entries) => packAddresses(entries)));
  const laps = race({ few, many }, 1, effort);
  results.ratios.push({
    name: "pack ten times the addresses: time taken",
    against: "a tenth of them",
    ...ratioOf(
      laps.many,
      laps.few.map((time) => time / 10),
    ),
  });

  const all = messagesOf(manet);
  const sizeBy = (api: typeof manetApi): number =>
    all.reduce(
      (sum, { message, entries }) => sum + encodeMessage({ ...message, blocks: api.packAddresses(entries) }).length,
      0,
    );
  const values = { smallest: sizeBy(builds.ours), ...(builds.baseline && { baseline: sizeBy(builds.baseline) }) };
  results.figures.push({ table: "Octets of messages", name: "packAddresses", values });
}
