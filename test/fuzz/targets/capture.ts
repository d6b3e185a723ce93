// routewire/capture: any chunking gives the same items, only CaptureError is thrown, and the summary accounts for
// every frame. An input is a file, built layer by layer; now and then a layer is spoiled before the next wraps it.

import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { CaptureError, readCapture, readCaptureStream } from "../../../bindings/capture/index.js";
import * as build from "../../capture/build.js";
import { olsrd2Dump } from "../../capture/text/dumps.js";
import { batmanFragments, inUdp, TUNNELS } from "../../capture/tunnels.js";
import { hex } from "../../support/bytes.js";
import { dice } from "../../support/packets.js";
import { mutateList, mutateOctets } from "../mutate.js";
import { datagrams } from "../seeds.js";
import { ACCEPTED, attempt, CONTROL_CODE, cutUp, diceOf, REFUSED, type Target } from "../target.js";

const some = (roll, least, most, make) => Array.from({ length: roll.int(least, most) }, make);

/** The SCTP packets of one message, in one DATA chunk or in several. */
function sctpPackets(message: Uint8Array, roll, spoil): Uint8Array[] {
  const size = roll.pick([message.length + 1, 8 + (message.length >> 2)]);
  const first = roll.pick([roll.int(0, 20), 2 ** 32 - 2, roll.int(0, 2 ** 32 - 1)]);
  const packets = [];
  for (let at = 0; at < message.length; at += size) {
    const flags = (at === 0 ? 2 : 0) | (at + size >= message.length ? 1 : 0);
    const data = spoil(build.data(message.subarray(at, at + size), { tsn: first + at / size, flags }));
    packets.push(build.sctp(roll.chance(0.2) ? [build.SACK, data] : [data], { tag: roll.int(1, 2) }));
  }
  return packets;
}

function ipPackets(protocol: number, payload: Uint8Array, roll): Uint8Array[] {
  const how = roll.int(0, 5);
  if (how < 2)
    return build.fragments(
      how ? 4 : 6,
      protocol,
      payload,
      8 * roll.int(1, 4) + 8 * (payload.length >> 5),
      roll.int(1, 3),
    );
  if (how < 4) return [build.ipv4(protocol, payload, { options: build.zeros(4 * roll.int(0, 2)) })];
  if (how === 4) return [build.ipv6(protocol, payload)];
  return [build.ipv6(roll.pick([0, 43, 51, 60]), build.extension(protocol, roll.int(0, 1), payload))];
}

/** The packets as frames of one link, now and then in tunnels, one inside another. */
function linkFrames(packets: Uint8Array[], roll, spoil): { link: number; frames: Uint8Array[] } {
  if (roll.chance(0.5)) {
    const [, link, wrap] = roll.pick([...build.LINKS, ...build.RARER_LINKS]);
    return { link, frames: packets.map((packet) => spoil(wrap(spoil(packet)))) };
  }
  const frames = packets.flatMap((packet) => {
    if (roll.chance(0.1)) return batmanFragments(spoil(packet), 40 + (packet.length >> 2));
    if (roll.chance(0.1)) return inUdp(roll.pick([9899, 9899, 4500, 1701, 17754]), spoil(packet).subarray(20));
    let frame = roll.pick(TUNNELS)[2](spoil(packet));
    // Where the tunnel is IP, what follows its Ethernet header can go into another.
    for (let left = roll.pick([0, 0, 1, 2, 20]); left > 0; left--)
      frame = roll.pick(TUNNELS)[2](spoil(frame.subarray(14)));
    return frame;
  });
  return { link: 1, frames: frames.map(spoil) };
}

function pcapngFile(frames, link: number, roll, spoil): Uint8Array {
  const writer = build.pcapng(roll.chance(0.5));
  const options = [
    writer.option(9, build.u8(roll.pick([6, 9, 0x8a, roll.int(0, 255)]))),
    writer.option(14, Buffer.from(roll.octets(8))),
  ];
  const blocks = [writer.section(), writer.device(link, options.slice(0, roll.int(0, 2)), roll.pick([0, 0, 60]))];
  for (const frame of frames) {
    const ticks = BigInt(roll.int(0, 2 ** 30)) << BigInt(roll.pick([0, 20, 34]));
    blocks.push(roll.chance(0.2) ? writer.simple(frame) : roll.pick([writer.packet, writer.obsolete])(frame, 0, ticks));
  }
  if (roll.chance(0.3))
    mutateList(
      blocks,
      [build.pcapng(false).section(), writer.section(2), writer.device(147), writer.block(5, build.zeros(12))],
      roll,
    );
  return build.join(blocks.map(spoil));
}

/** Octets in source code, in olsrd2's log, or wrapped. */
function pastedText(bytes: Uint8Array, roll): string[] {
  const rows = hex(bytes).match(/.{1,32}/g) ?? [];
  const log = `12:00:00.250 ${roll.pick(["DEBUG(rfc5444_r)", "WARN(rfc5444)", "INFO(dlep)"])} a.c 1: `;
  return roll.pick([
    [
      "/* Frame (9 bytes) */",
      `char pkt1[${bytes.length}] = {`,
      ...rows.map((row) => row.replace(/../g, "0x$&, ")),
      "};",
    ],
    rows.map((row, index) => `"${row.replace(/../g, "\\x$&")}"${index < rows.length - 1 ? " \\" : ""}`),
    [`b'${rows.join("").replace(/../g, "\\x$&")}'`],
    [
      `${log}packet from 192.0.2.1:269`,
      ...`${log}packet: ${olsrd2Dump(Buffer.from(bytes))}`.split("\n"),
      "\t|  PACKET",
    ],
    rows,
  ]);
}

/** Octets as a line, or as the dump of Wireshark, tcpdump, xxd or hexdump. */
function hexText(bytes: Uint8Array, style: number, roll): string[] {
  const pairs = hex(bytes).match(/../g) ?? [];
  if (style === 0) return [pairs.join(roll.pick(["", " ", ":", ", 0x"]))];
  const lines = [];
  for (let at = 0; at < pairs.length; at += 16) {
    const [row, offset] = [pairs.slice(at, at + 16), at.toString(16)];
    const words = row.join("").replace(/..../g, "$& ");
    const text = Buffer.from(bytes.subarray(at, at + 16))
      .toString("latin1")
      .replace(/[^ -~]/g, ".");
    const forms = [
      `${offset.padStart(4, "0")}   ${row.join(" ").padEnd(47)}   ${text}`,
      `\t0x${offset.padStart(4, "0")}:  ${words}`,
      `${offset.padStart(8, "0")}: ${words.padEnd(40)} ${text}`,
      `${offset.padStart(8, "0")}  ${row.join(" ").padEnd(48)}  |${text}|`,
    ];
    lines.push(forms[style - 1]);
  }
  return [...lines, ""];
}

function textFile(packets: Uint8Array[], roll): Uint8Array {
  const style = roll.int(0, 6);
  const heading = roll.pick([[], ["12:00:00.250000 IP a.269 > b.269: UDP"], ["Frame (9 bytes):"]]);
  const lines = packets.flatMap((bytes) =>
    style > 4 ? pastedText(bytes, roll) : [...heading, ...hexText(bytes, style, roll)],
  );
  for (let left = roll.int(0, 2); left > 0; left--)
    mutateList(lines, ["*", "", "# note", "00000100", "$ tcpdump", "[", "{", "/*", "\x1b[2J\u202e", "é𝒙"], roll);
  const text = roll.pick(["", "", "\ufeff"]) + lines.join(roll.pick(["\n", "\r\n", "\r"]));
  if (roll.chance(0.7)) return Buffer.from(text);
  return roll.chance(0.5) ? Buffer.from(text, "utf16le") : Buffer.from(text, "utf16le").swap16();
}

/** As a transfer that was meant for text leaves a file. */
function transferred(file: Buffer, roll): Uint8Array {
  return roll.pick([
    Buffer.from(file.toString("latin1").replaceAll("\n", "\r\n"), "latin1"),
    Buffer.from(`\ufeff${file.toString("latin1")}`, "utf16le"),
    build.join(Buffer.from("listening on wlan0\n"), file),
  ]);
}

function checkAccount({ items, summary }): void {
  assert.equal(
    Object.values(summary.classes).reduce((sum, count) => sum + count),
    summary.frames,
  );
  const named = (name) => (summary.kinds ?? []).reduce((sum, kind) => sum + (kind.class === name ? kind.frames : 0), 0);
  assert.equal(named("unsupported"), summary.classes.unsupported);
  for (const name of ["delivered", "other"]) assert(named(name) <= summary.classes[name]);
  const [found, problems] = ["datagram", "problem"].map((kind) => items.filter((item) => item.kind === kind));
  assert.equal(summary.datagrams, found.length);
  assert.equal(summary.classes.delivered, new Set(found.map(({ frame }) => frame)).size);
  assert.equal(summary.retransmissions, found.filter((item) => item.retransmission).length);
  assert(summary.problems >= problems.length);
  assert(summary.classes.snapped + summary.classes.damaged === 0 || problems.length > 0, "a frame was lost in silence");
  for (const { frame } of items) assert(frame >= 1 && frame <= summary.frames + 1, `there is no frame ${frame}`);
  for (const { reason } of problems) assert.doesNotMatch(reason, CONTROL_CODE);
  for (const { time } of found.filter((item) => item.time)) {
    assert(
      Number.isInteger(time.seconds) &&
        Number.isInteger(time.nanoseconds) &&
        time.nanoseconds >= 0 &&
        time.nanoseconds < 1e9,
    );
  }
}

async function readStream(pieces: Uint8Array[]) {
  const stream = readCaptureStream(pieces);
  const items = [];
  try {
    for await (const batch of stream) items.push(...batch);
  } catch (error) {
    if (!(error instanceof CaptureError)) throw error;
    return { error };
  }
  return { value: { items, summary: stream.summary } };
}

export function capture(random): Target {
  const roll = dice(random);
  const [nextPacket, nextMessage] = [datagrams("manet", random), datagrams("forces", random)];
  return {
    make() {
      const odds = roll.pick([0, 0.03, 0.15]);
      const spoil = (bytes) => (roll.chance(odds) ? Buffer.from(mutateOctets(bytes, roll)) : bytes);
      const payloads = [];
      const packets = some(roll, 1, 4, () => {
        const isManet = roll.chance(0.5);
        const bytes = (isManet ? nextPacket : nextMessage)().subarray(0, roll.pick([24, 100, 400]));
        payloads.push(bytes);
        if (!isManet) return sctpPackets(bytes, roll, spoil).flatMap((packet) => ipPackets(132, spoil(packet), roll));
        return roll.chance(0.2) ? ipPackets(138, bytes, roll) : ipPackets(17, spoil(build.udp(bytes)), roll);
      }).flat();
      for (let left = roll.int(0, 3); left > 0; left--) mutateList(packets, [build.IP, build.IP6], roll);
      const { link, frames } = linkFrames(packets, roll, spoil);
      const record = (bytes) => ({
        ...build.snapped(bytes, roll.chance(odds) ? roll.int(0, 90) : bytes.length),
        seconds: roll.int(0, 70),
        fraction: roll.int(0, 2 ** 30),
      });
      const form = roll.int(0, 4);
      let file: Uint8Array;
      if (form === 0) file = textFile(roll.chance(0.5) ? payloads : frames, roll);
      else if (form < 3) file = pcapngFile(frames, link, roll, spoil);
      else
        file = build.pcap(frames.map(record), {
          link,
          little: roll.chance(0.5),
          magic: roll.pick([0xa1b2c3d4, 0xa1b23c4d, 0xa1b2cd34]),
        });
      if (roll.chance(0.3)) file = mutateOctets(file, roll);
      if (roll.chance(0.05)) file = transferred(Buffer.from(file), roll);
      return roll.chance(0.02) ? mutateOctets(gzipSync(file), roll) : file;
    },

    async check(file) {
      const cuts = diceOf(file);
      if (file[0] === 0x1f && file[1] === 0x8b) {
        const { value } = await readStream(cutUp(file, cuts));
        if (value) checkAccount(value);
        return value?.summary.problems === 0 ? ACCEPTED : REFUSED;
      }
      const whole = attempt(() => readCapture(file), CaptureError);
      const others = [attempt(() => build.readInChunks(file, cuts.pick([1, 2, 3, cuts.int(4, 300)])), CaptureError)];
      if (cuts.chance(0.05)) others.push(await readStream(cutUp(cuts.chance(0.5) ? gzipSync(file) : file, cuts)));
      for (const other of others) {
        assert.equal(other.error?.message, whole.error?.message);
        assert.deepEqual(other.value, whole.value);
      }
      if (whole.error) assert.doesNotMatch(whole.error.message, CONTROL_CODE);
      else checkAccount(whole.value);
      return whole.value?.summary.problems === 0 ? ACCEPTED : REFUSED;
    },
  };
}
