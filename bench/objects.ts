// The plain-object API: decoding and encoding.

import { decodeMessage, encodeMessage as encodeForces } from "routewire/forces";
import { decodePacket, encodePacket } from "routewire/manet";
import { importBaseline } from "./outside.js";
import { checkEqual, mediansOf, race, ratioOf } from "./race.js";
import { type Setting, shuffled } from "./traffic.js";

/** Few, because V8 slows the making of objects whose like it has seen survive. */
export const KEPT = 100;

export function each<T>(items: readonly T[], work: (item: T) => unknown): () => void {
  return () => {
    for (const item of items) work(item);
  };
}

/** What any decoder must allocate whose values own their buffers: one Uint8Array for each, and nothing else. */
function valuesAlone(packets: readonly Uint8Array[]): () => unknown {
  const lengths = packets.map((bytes) =>
    decodePacket(bytes)
      .messages.flatMap(({ tlvs, blocks }) => [
        ...tlvs.map(({ value }) => value),
        ...blocks.flatMap((block) => block.tlvs.flatMap(({ value, values }) => values ?? [value])),
      ])
      .flatMap((value) => value?.length ?? []),
  );
  return () => lengths.map((ofPacket) => ofPacket.map((length) => new Uint8Array(length)));
}

export async function benchObjects({ manet, forces, effort, quick, baseline, results }: Setting): Promise<void> {
  const measure = (name: string, count: number, ours: () => unknown, theirs?: () => unknown): void => {
    const laps = race({ µs: ours, ...(theirs && { baseline: theirs }) }, count, effort);
    results.figures.push({ table: "Objects, for each packet or message", name, values: mediansOf(laps, 1000) });
    if (theirs) results.ratios.push({ name, against: "the baseline", ...ratioOf(laps.baseline, laps.µs) });
  };
  const [packets, messages] = [manet, forces].map((datagrams) => shuffled(datagrams, 1000).map(({ bytes }) => bytes));
  const other =
    baseline === undefined ? undefined : await importBaseline<{ decodePacket: typeof decodePacket }>(baseline, "manet");
  if (other)
    checkEqual(
      "decodePacket",
      [decodePacket, other.decodePacket].map((decode) => packets.map((bytes) => JSON.stringify(decode(bytes)))),
    );
  measure("decodePacket", packets.length, each(packets, decodePacket), other && each(packets, other.decodePacket));
  measure("decodeMessage", messages.length, each(messages, decodeMessage));
  const into = new Uint8Array(262144);
  measure(
    "encodePacket",
    KEPT,
    each(packets.slice(0, KEPT).map(decodePacket), (packet) => encodePacket(packet, { into })),
  );
  measure(
    "encodeMessage",
    KEPT,
    each(messages.slice(0, KEPT).map(decodeMessage), (message) => encodeForces(message, { into })),
  );
  // Enough that every run has several collections, each of which copies what is kept.
  const many = shuffled(manet, quick ? 100 : 5000).map(({ bytes }) => bytes);
  measure(
    "decodePacket, results kept",
    many.length,
    () => many.map(decodePacket),
    other && (() => many.map(other.decodePacket)),
  );
  measure("only an array for each value, kept", many.length, valuesAlone(many));
}
