// `report` and `decode --filter` against tshark, as whole commands, and how the report's time and memory grow.

import { spawnSync } from "node:child_process";
import { closeSync, openSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { type Datagram, PcapWriter } from "routewire/capture";
import { encodeMessage, MessageType } from "routewire/forces";
import { encodePacket, timeTlv } from "routewire/manet";
import { COMMAND, PEAK_HOOK, run, timed } from "./command.js";
import { checkEqual, mediansOf, nanosecondsOf, race, ratioOf } from "./race.js";
import type { Setting } from "./traffic.js";

/** A capture has one packet from this originator in each thousand, for the filters to find. */
const RARE = [203, 0, 113, 254];
const RARE_PACKET = Uint8Array.of(0, 1, 0x83, 0, 10, ...RARE, 0, 0);

function writeAll(path: string, datagrams: Iterable<Datagram>): void {
  const writer = new PcapWriter();
  const file = openSync(path, "w");
  writeSync(file, writer.header());
  for (const datagram of datagrams) writeSync(file, writer.write(datagram));
  closeSync(file);
}

/** Plays the datagrams again and again on a clock that runs on, since a report follows order and time. */
function* replay(datagrams: readonly Datagram[], count: number): Generator<Datagram> {
  const secondsOf = (index: number): number => datagrams.at(index)?.time?.seconds ?? 0;
  const period = secondsOf(-1) - secondsOf(0) + 2;
  for (let index = 0; index < count; index++) {
    const { time, bytes, ...route } = datagrams[index % datagrams.length];
    const later = time && { ...time, seconds: time.seconds + period * Math.floor(index / datagrams.length) };
    yield { ...route, time: later, bytes: index % 1000 === 0 ? RARE_PACKET : bytes };
  }
}

/** Requests that nobody answers, and routers on two lossy interfaces whose links all flap. */
function* crowd(routers: number): Generator<Datagram> {
  for (let index = 0; index < 8 * routers; index++) {
    const ids = { sourceId: 0x40000001, destinationId: 1 + (index % (routers >> 2)), correlator: BigInt(index) };
    const time = { seconds: 0, nanoseconds: 0 };
    yield { protocol: "forces", time, bytes: encodeMessage({ type: MessageType.Query, ...ids }) };
  }
  const name = (router: number): string => `2001:db8::${(1 + (router % routers)).toString(16)}`;
  const tlvs = [timeTlv(0, 2), timeTlv(1, 6)];
  for (let round = 0; round < 32; round += round % 4 === 2 ? 2 : 1) {
    for (let at = 0; at < 2 * routers; at++) {
      const addresses = Array.from({ length: 8 }, (_, index) => name(at + 1 + index));
      const blocks = [{ addresses, tlvs: [{ type: 3, value: Uint8Array.of(round % 2) }] }];
      yield {
        protocol: "manet",
        time: { seconds: 2 * round, nanoseconds: 1e6 * (round % 2) * (round % 23) },
        source: `fe80::${(1 + at).toString(16)}`,
        destination: "ff02::6d",
        bytes: encodePacket({ messages: [{ type: 0, originator: name(at), tlvs, blocks }] }),
      };
    }
  }
}

const outputOf = (program: string, args: readonly string[]): string =>
  spawnSync(program, args, { encoding: "utf8", maxBuffer: 2 ** 28 }).stdout;

export function benchQuestions({ manet, effort, quick, scratch, results }: Setting): void {
  const path = join(scratch, "replay.pcap");
  const count = quick ? 500 : 50_000;
  writeAll(path, replay(manet, count));
  const packetsIn = (text: string): unknown => /^\d+(?= packets)|(?<=^eth +frames:)\d+/m.exec(text)?.[0];
  const framesIn = (text: string): unknown => text.match(/(?<=^ *)\d+/gm);
  const races = [
    {
      name: "report",
      ours: ["report"],
      peer: ["-q", "-z", "io,phs"],
      against: "tshark -q -z io,phs",
      answer: packetsIn,
    },
    {
      name: "decode --filter from:",
      ours: ["decode", "--brief", "--filter", `from:${RARE.join(".")}`],
      peer: ["-Y", `packetbb.msg.origaddr4 == ${RARE.join(".")}`],
      against: "tshark -Y",
      answer: framesIn,
    },
  ];
  const present = spawnSync("tshark", ["--version"]).status === 0;
  if (!present) results.notes.push("not measured: tshark is not installed");
  for (const { ours, peer, against, answer, ...each } of races) {
    const name = `${each.name}, ${count.toLocaleString("en")} MANET packets`;
    const [ourArgs, peerArgs] = [
      [COMMAND, ...ours, path],
      [...peer, "-r", path],
    ];
    if (present) checkEqual(name, [answer(outputOf(process.execPath, ourArgs)), answer(outputOf("tshark", peerArgs))]);
    const contenders = {
      routewire: timed(process.execPath, ourArgs),
      ...(present && { peer: timed("tshark", peerArgs) }),
      "Node alone": timed(process.execPath, ["-e", "0"]),
    };
    const laps = race(contenders, 1, { ...effort, rounds: Math.min(effort.rounds, 3) });
    results.figures.push({ table: "The whole command, seconds", name, values: mediansOf(laps, 1e9) });
    if (present) results.ratios.push({ name, against, target: 10, ...ratioOf(laps.peer, laps.routewire) });
  }

  const measure = (args: string[], what: string): void => {
    let peak = 0;
    const time = nanosecondsOf(() => {
      peak = Number(run(process.execPath, [PEAK_HOOK, COMMAND, ...args, path]).extra);
    }, 0);
    results.figures.push({
      table: "Large captures",
      name: `${args.slice(0, 2).join(" ")}, ${what}`,
      values: { seconds: time / 1e9, "peak MB": (1024 * peak) / 1e6 },
    });
  };
  for (const packets of quick ? [count] : [count, 10 * count]) {
    writeAll(path, replay(manet, packets));
    for (const args of [["report"], ["report", "--json"], ["decode", "--filter", `from:${RARE.join(".")}`]])
      measure(args, `${packets.toLocaleString("en")} MANET packets`);
  }
  writeAll(path, crowd(quick ? 20 : 5100));
  measure(["report", "--json"], "past its limits");
  rmSync(path);
}
