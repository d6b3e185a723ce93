// The writer: every message of the traffic written anew from its addresses and TLVs, and forwarded from a scan.

import { createHash } from "node:crypto";
import { createWriter, type Flushed, type Writer, type WriterHeader } from "routewire";
import { type AddressEntryInit, decodePacket, listAddresses, parseAddress, type Tlv } from "routewire/manet";
import { raceBackends } from "./backends.js";
import { allocatedBy } from "./growth.js";
import { each } from "./objects.js";
import { peerContender } from "./outside.js";
import { fewAndMany } from "./packing.js";
import { type Contender, checkEqual, mediansOf, race, ratioOf } from "./race.js";
import { BACKENDS, codecFor, pack, type Setting } from "./traffic.js";
import { scanOnly } from "./visit.js";

const MTU = 1472;
/** A router flushes long before a writer is full. */
const MESSAGES_IN_A_FLUSH = 64;
const EFFORTS = ["fast", "smallest"] as const;

interface Draft {
  header: WriterHeader;
  tlvs: readonly Tlv[];
  entries: readonly AddressEntryInit[];
}

/** Messages as a router holds them: octets in one array, and numbers that say where. */
interface Tables {
  headers: WriterHeader[];
  octets: Uint8Array;
  /** For each message: its TLVs and its addresses, each list after its length. An address is followed by its TLVs. */
  numbers: Int32Array;
}

function tabulate(drafts: readonly Draft[]): Tables {
  const octets: number[] = [];
  const numbers: number[] = [];
  const place = (bytes: Uint8Array): number => octets.push(...bytes) - bytes.length;
  const addTlvs = (tlvs: readonly Tlv[] = []): void => {
    numbers.push(tlvs.length);
    for (const { type, typeExtension = 0, value = new Uint8Array() } of tlvs) {
      numbers.push(256 * type + typeExtension, place(value), value.length);
    }
  };
  for (const { tlvs, entries } of drafts) {
    addTlvs(tlvs);
    numbers.push(entries.length);
    for (const entry of entries) {
      const address = parseAddress(entry.address);
      numbers.push(place(address), entry.prefixLength ?? 8 * address.length);
      addTlvs(entry.tlvs);
    }
  }
  return {
    headers: drafts.map(({ header }) => header),
    octets: Uint8Array.from(octets),
    numbers: Int32Array.from(numbers),
  };
}

/** Every message of the packets. */
export function tablesOf(manet: Setting["manet"]): Tables {
  return tabulate(
    manet
      .flatMap(({ bytes }) => decodePacket(bytes).messages)
      .map((message) => {
        const { type, addressLength, hopLimit, hopCount, sequence, tlvs } = message;
        const originator = message.originator === undefined ? undefined : parseAddress(message.originator);
        const header = { type, addressLength, originator, hopLimit, hopCount, sequence };
        return { header, tlvs, entries: listAddresses(message) };
      }),
  );
}

export function writeAll(
  writer: Writer,
  { headers, octets, numbers }: Tables,
  send?: (flushed: Flushed) => void,
): void {
  for (let index = 0, at = 0; index < headers.length; ) {
    writer.message(headers[index++]);
    for (let tlvs = numbers[at++]; tlvs > 0; tlvs--) writer.tlv(numbers[at++], octets, numbers[at++], numbers[at++]);
    for (let addresses = numbers[at++]; addresses > 0; addresses--) {
      writer.address(octets, numbers[at++], numbers[at++]);
      for (let tlvs = numbers[at++]; tlvs > 0; tlvs--) {
        writer.attribute(numbers[at++], octets, numbers[at++], numbers[at++]);
      }
    }
    if (index % MESSAGES_IN_A_FLUSH === 0 || index === headers.length) {
      const flushed = writer.flush();
      send?.(flushed);
    }
  }
}

/** The octets of the messages, without the packets' one octet of header, and a digest of them all. */
function outputOf(writer: Writer, tables: Tables): { size: number; digest: string } {
  const hash = createHash("sha256");
  let size = 0;
  writeAll(writer, tables, ({ bytes, offsets, lengths }) => {
    for (const [index, offset] of offsets.entries()) {
      hash.update(bytes.subarray(offset, offset + lengths[index]));
      size += lengths[index] - 1;
    }
  });
  return { size, digest: hash.digest("hex") };
}

export function benchWriting(setting: Setting): void {
  const { manet, peerWriter, results } = setting;
  const tables = tablesOf(manet);
  const units = tables.headers.length;
  const octets: Record<string, number> = { sent: 0 };
  for (const { messages } of codecFor("js", []).scanPackets(manet.map(({ bytes }) => bytes))) {
    for (let row = 0; row < messages.count; row++) octets.sent += messages.length[row];
  }
  const peer: Record<string, Contender> = {};
  if (peerWriter === undefined) results.notes.push("not measured: an outside writer (give it with --peer-writer)");
  else peer.peer = peerContender(peerWriter, setting, (size) => Object.assign(octets, { peer: size }));

  for (const effort of EFFORTS) {
    const name = `write messages, ${effort}`;
    const writers = BACKENDS.map((backend) => createWriter({ mtu: MTU, effort, backend }));
    const outputs = writers.map((writer) => outputOf(writer, tables));
    checkEqual(
      name,
      outputs.map(({ digest }) => digest),
    );
    octets[effort] = outputs[0].size;
    const contenders = Object.fromEntries(writers.map((writer) => [writer.backend, () => writeAll(writer, tables)]));
    const laps = raceBackends(setting, {
      name,
      units,
      target: effort === "fast" ? 2 : undefined,
      prepare: (backend) => contenders[backend],
      others: peer,
    });
    if (peerWriter !== undefined) {
      const target = effort === "fast" ? 2 : 0.33;
      results.ratios.push({ name, against: "the peer's writer", target, ...ratioOf(laps.peer, laps.simd) });
      results.notes.push(
        `beside ${effort}, the peer's writer took ${Math.round(mediansOf(laps).peer)} ns for each message`,
      );
    }
    results.figures.push({
      table: "Heap octets allocated for each packet or message",
      name,
      values: Object.fromEntries(BACKENDS.map((backend) => [backend, allocatedBy(contenders[backend]) / units])),
    });
  }
  results.figures.push({ table: "Octets of messages", name: "the writer", values: octets });
}

export function benchForwarding({ manet, effort, results }: Setting): void {
  const codec = codecFor("simd", manet);
  const batch = pack(manet, codec);
  const writer = createWriter({ mtu: 0xffff });
  const forward = (): void => {
    for (const { bytes, messages } of codec.scanPackets(batch)) {
      const { count, offset, length } = messages;
      for (let row = 0; row < count; row++) writer.forward(bytes, offset[row], length[row]);
      writer.flush();
    }
  };
  const laps = race({ scan: () => scanOnly(codec, batch), forward }, manet.length, effort);
  results.figures.push({ table: "Forwarding, ns for each packet", name: "simd", values: mediansOf(laps) });
  results.ratios.push({
    name: "scan, forward every message and flush: time taken",
    against: "the scan",
    target: 3,
    atMost: true,
    ...ratioOf(laps.forward, laps.scan),
  });
}

/** The pages of a new writer's memory that one message touches are those that the process gains. */
function kilobytesFor(tables: Tables, effort: (typeof EFFORTS)[number], keep: Writer[]): number {
  const writer = createWriter({ mtu: MTU, effort });
  keep.push(writer);
  const before = process.memoryUsage.rss();
  writeAll(writer, tables);
  return (process.memoryUsage.rss() - before) / 1000;
}

/** Messages of many addresses, which must be split, and one of ten times as many. */
export function benchWriterGrowth({ effort: rounds, quick, results }: Setting): void {
  const count = quick ? 100 : 5000;
  const sizes = fewAndMany(count).map((lists) =>
    lists.map((entries) => tabulate([{ header: { type: 1 }, tlvs: [], entries }])),
  );
  const keep: Writer[] = [];
  for (const effort of EFFORTS) {
    const writer = createWriter({ mtu: MTU, effort });
    const [few, many] = sizes.map((messages) => each(messages, (tables) => writeAll(writer, tables)));
    const laps = race({ few, many }, 1, rounds);
    laps.few = laps.few.map((time) => time / 10);
    const name = `write ten times the addresses, ${effort}: time taken`;
    results.ratios.push({ name, against: "a tenth of them", ...ratioOf(laps.many, laps.few) });
    for (const [at, ms] of Object.values(mediansOf(laps, 1e6)).entries()) {
      results.figures.push({
        table: "One long message, split to the MTU",
        name: `${(count * 10 ** at).toLocaleString("en")} addresses, ${effort}`,
        values: { ms, kB: kilobytesFor(sizes[at][0], effort, keep) },
      });
    }
  }
}
