// The scan and the walk, and the race against an outside reader.

import { type Backend, type Batch, type Codec, createCodec } from "routewire";
import type { Datagram } from "routewire/capture";
import { decodeMessage } from "routewire/forces";
import { decodePacket } from "routewire/manet";
import { raceBackends } from "./backends.js";
import { peerContender, raceBaseline } from "./outside.js";
import { type Contender, checkEqual, mediansOf, ratioOf } from "./race.js";
import { receiver } from "./receiver.js";
import { BACKENDS, codecFor, inPlace, pack, type Setting, shuffled, type Work } from "./traffic.js";
import { plainVisit, scanOnly, visit, walkChecksum, walkOnly } from "./visit.js";

function copied(work: Work, batch: Batch): (backend: Backend) => () => number {
  return (backend) => {
    const codec = codecFor(backend, []);
    return () => work(codec, batch);
  };
}

/**
 * Makes the process like a real program, in which other kernels have run the fallback's code, on bad input too. An
 * engine compiles faster code while it has seen only one kernel, and no figure may rest on that.
 */
function crowd({ manet, forces }: Setting, create = (): Codec => createCodec({ backend: "js" })): void {
  const [packets, messages] = [manet, forces].map((datagrams) =>
    datagrams.flatMap(({ bytes }, index) => [bytes, bytes.subarray(0, 1 + (index % bytes.length))]),
  );
  for (const codec of [create(), create()]) {
    scanOnly(codec, packets);
    walkOnly(codec, messages);
  }
  for (const { bytes } of manet) decodePacket(bytes);
  for (const { bytes } of forces) decodeMessage(bytes);
}

/** The work on a codec of one build, after other codecs of that build have run. */
function crowded(setting: Setting, work: Work, datagrams: readonly Datagram[]): (create: () => Codec) => () => number {
  return (create) => {
    crowd(setting, create);
    const codec = create();
    const batch = pack(datagrams, codec);
    return () => work(codec, batch);
  };
}

export async function benchScan(setting: Setting): Promise<void> {
  const { manet, peer, results } = setting;
  const units = manet.length;
  crowd(setting);
  await raceBaseline(setting, "scan packets", crowded(setting, scanOnly, manet), 1.25);
  raceBackends(setting, { name: "scan packets", units, target: 3, split: true, prepare: inPlace(scanOnly, manet) });
  raceBackends(setting, {
    name: "scan 10,000 packets, shuffled",
    units: 10_000,
    prepare: inPlace(scanOnly, shuffled(manet, 10_000)),
  });
  raceBackends(setting, { name: "scan, copied in from one array", units, prepare: copied(scanOnly, pack(manet)) });
  const list = manet.map(({ bytes }) => bytes);
  raceBackends(setting, { name: "scan, copied in from a list", units, prepare: copied(scanOnly, list) });
  raceBackends(setting, {
    name: "a whole receiver",
    units,
    split: true,
    prepare: (backend) => copied(receiver(), list)(backend),
  });

  const checksum = inPlace(visit, manet)("js")();
  results.notes.push(`visit checksum ${checksum}`);
  const name = "scan and visit";
  const plain = inPlace(plainVisit, manet)("simd");
  checkEqual(name, [plain(), checksum]);
  const others: Record<string, Contender> =
    peer === undefined
      ? {}
      : { plain, peer: peerContender(peer, setting, (sum) => checkEqual("the peer's checksum", [sum, checksum])) };
  const laps = raceBackends(setting, { name, units, prepare: inPlace(visit, manet), others });
  if (peer === undefined) results.notes.push("not measured: an outside reader such as OONF's (give it with --peer)");
  else {
    results.ratios.push({ name, against: "the peer's reader", target: 5, ...ratioOf(laps.peer, laps.simd) });
    results.ratios.push({
      name: `${name}, a row at a turn`,
      against: "the peer's reader",
      ...ratioOf(laps.peer, laps.plain),
    });
    results.ratios.push({
      name: `${name} on the fallback`,
      against: "the peer's reader",
      ...ratioOf(laps.peer, laps.js),
    });
    results.notes.push(`the peer's reader took ${Math.round(mediansOf(laps).peer)} ns for each packet`);
  }
}

export async function benchWalk(setting: Setting): Promise<void> {
  const messages = shuffled(setting.forces, 10_000);
  crowd(setting);
  await raceBaseline(setting, "walk", crowded(setting, walkOnly, messages));
  checkEqual(
    "walk",
    BACKENDS.map((backend) => inPlace(walkChecksum, messages)(backend)()),
  );
  raceBackends(setting, {
    name: "walk 10,000 messages, shuffled",
    units: 10_000,
    target: 2,
    split: true,
    prepare: inPlace(walkOnly, messages),
  });
}
