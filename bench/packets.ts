// The scan and the walk, and the race against an outside reader.

import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Backend, Batch, Codec } from "routewire";
import type { Datagram } from "routewire/capture";
import { raceBackends } from "./backends.js";
import { type Contender, checkEqual, mediansOf, ratioOf } from "./race.js";
import { BACKENDS, codecFor, pack, type Setting, shuffled } from "./traffic.js";
import { scanOnly, visit, walkChecksum, walkOnly } from "./visit.js";

type Work = (codec: Codec, batch: Batch) => number;

function inPlace(work: Work, datagrams: readonly Datagram[]): (backend: Backend) => () => number {
  return (backend) => {
    const codec = codecFor(backend, datagrams);
    const batch = pack(datagrams, codec);
    return () => work(codec, batch);
  };
}

function copied(work: Work, batch: Batch): (backend: Backend) => () => number {
  return (backend) => {
    const codec = codecFor(backend, []);
    return () => work(codec, batch);
  };
}

/** The peer is given a file of packets, each after its length in 4 little-endian octets. It prints "checksum ns". */
function peerContender(command: string, { manet, scratch }: Setting, checksum: number): Contender {
  const path = join(scratch, "packets");
  writeFileSync(
    path,
    Buffer.concat(manet.flatMap(({ bytes }) => [new Uint8Array(Uint32Array.of(bytes.length).buffer), bytes])),
  );
  return {
    measure() {
      const [sum, nanoseconds] = execSync(`${command} "${path}"`, { encoding: "utf8" }).trim().split(/\s+/).map(Number);
      checkEqual("the peer's checksum", [sum, checksum]);
      return nanoseconds;
    },
  };
}

export function benchScan(setting: Setting): void {
  const { manet, peer, results } = setting;
  const units = manet.length;
  raceBackends(setting, { name: "scan packets", units, target: 3, prepare: inPlace(scanOnly, manet) });
  raceBackends(setting, {
    name: "scan 10,000 packets, shuffled",
    units: 10_000,
    prepare: inPlace(scanOnly, shuffled(manet, 10_000)),
  });
  raceBackends(setting, { name: "scan, copied in from one array", units, prepare: copied(scanOnly, pack(manet)) });
  raceBackends(setting, {
    name: "scan, copied in from a list",
    units,
    prepare: copied(
      scanOnly,
      manet.map(({ bytes }) => bytes),
    ),
  });

  const checksum = inPlace(visit, manet)("js")();
  results.notes.push(`visit checksum ${checksum}`);
  const name = "scan and visit";
  const others: Record<string, Contender> = peer === undefined ? {} : { peer: peerContender(peer, setting, checksum) };
  const laps = raceBackends(setting, { name, units, prepare: inPlace(visit, manet), others });
  if (peer === undefined) results.notes.push("not measured: an outside reader such as OONF's (give it with --peer)");
  else {
    results.ratios.push({ name, against: "the peer's reader", target: 4, ...ratioOf(laps.peer, laps.simd) });
    results.ratios.push({
      name: `${name} on the fallback`,
      against: "the peer's reader",
      ...ratioOf(laps.peer, laps.js),
    });
    results.notes.push(`the peer's reader took ${Math.round(mediansOf(laps).peer)} ns for each packet`);
  }
}

export function benchWalk(setting: Setting): void {
  const messages = shuffled(setting.forces, 10_000);
  checkEqual(
    "walk",
    BACKENDS.map((backend) => inPlace(walkChecksum, messages)(backend)()),
  );
  raceBackends(setting, {
    name: "walk 10,000 messages, shuffled",
    units: 10_000,
    target: 2,
    prepare: inPlace(walkOnly, messages),
  });
}
