// Where inputs start: the tests' own generators, the edge cases, the sample captures and libFuzzer's grown corpus.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { Limit } from "../../assembly/shared/layout.js";
import { readCapture } from "../../bindings/capture/index.js";
import { type Codec, createCodec } from "../../bindings/index.js";
import { messageBytes } from "../forces/arbitrary.js";
import { fromHex } from "../support/bytes.js";
import { lfbSelect, message, pathData, randomForcesMessage, tlv } from "../support/messages.js";
import { bareMessage, denseBlock, dice, randomPacket, randomTimeData } from "../support/packets.js";
import { concat, mutateMessage, mutatePacket } from "./mutate.js";
import { CORPUS } from "./target.js";

export type Protocol = "manet" | "forces";

/** An input of kernels.c opens with four octets of settings. The low bits of the first choose the function. */
const SETTINGS = 4;
const FUNCTIONS = ["manet", "manet", "manet", "forces", "forces", "table", "unpack", "codes"];

/** What libFuzzer has kept for one function. */
export function grown(name: string): { settings: Uint8Array; body: Uint8Array }[] {
  return (existsSync(CORPUS) ? readdirSync(CORPUS).sort() : [])
    .map((file) => new Uint8Array(readFileSync(`${CORPUS}/${file}`)))
    .filter((bytes) => bytes.length >= SETTINGS && FUNCTIONS[bytes[0] & 7] === name)
    .map((bytes) => ({ settings: bytes.subarray(0, SETTINGS), body: bytes.subarray(SETTINGS) }));
}

const generate = (protocol: Protocol, random): Uint8Array =>
  (protocol === "manet" ? randomPacket : randomForcesMessage)(random).bytes;

function ordinary(protocol: Protocol, random, count: number): Uint8Array[] {
  const vectors = JSON.parse(readFileSync(`test/vectors/${protocol}-edge-cases.json`, "utf8"));
  const { items } = readCapture(readFileSync(`examples/${protocol === "manet" ? "line4" : "forces"}.pcap`));
  return [
    ...vectors.map(({ hex }) => fromHex(hex)),
    ...items.filter((item, index) => item.kind === "datagram" && index % 8 === 0).map(({ bytes }) => bytes),
    ...Array.from({ length: count }, () => generate(protocol, random)),
    ...(protocol === "forces" ? fc.sample(messageBytes, { seed: Math.floor(random() * 2 ** 31), numRuns: count }) : []),
  ];
}

/** Inputs at the limits on rows and paths, which a small change takes past them. */
function atLimits(protocol: Protocol): Uint8Array[] {
  if (protocol === "manet") {
    const blocks = [...Array(257).fill(denseBlock(255, 0)), denseBlock(Limit.Addresses - 257 * 255, 0)];
    return [blocks.flat(), denseBlock(128, Limit.Attributes / 128 / 2), denseBlock(255, 1028)].map((body) =>
      Uint8Array.from([0, ...bareMessage(body)]),
    );
  }
  let deep = [];
  for (let level = 0; level < Limit.PathDepth; level++) deep = pathData([level, 1], deep);
  return [deep, pathData(Array(Limit.PathIds).fill(1), pathData([]))].map((path) =>
    message(4, lfbSelect(tlv(7, path))),
  );
}

/** Seconds on and beside the values of the time-codes, and doubles that are no time. */
export function randomSeconds(roll, c: number, count: number): Float64Array {
  const odd = roll.pick([0, 0, 0.02, 0.3]);
  return Float64Array.from({ length: count }, () => {
    if (roll.chance(odd))
      return roll.pick([
        0,
        -0,
        -1,
        Number.NaN,
        Infinity,
        -Infinity,
        5e-324,
        1e308,
        c / 2,
        0.9375 * c,
        0.95 * c,
        c * 2 ** 32,
      ]);
    const nudge = roll.pick([0, 2 ** -52, -(2 ** -53), roll.int(0, 1000) / 8000]);
    return (1 + roll.int(0, 7) / 8) * 2 ** roll.int(0, 31) * c * (1 + nudge);
  });
}

/** The value of a multi-value Time TLV. */
export function randomTimeValue(roll, count: number): Uint8Array {
  const [pairs, breakOdds] = [roll.pick([0, 1, 1, 2, 3, 4, 9]), roll.pick([0, 0, 0.5 / count])];
  return Uint8Array.from(Array.from({ length: count }, () => randomTimeData(roll, pairs, breakOdds)).flat());
}

export function kernelSeeds(random): Uint8Array[] {
  const roll = dice(random);
  const input = (name, body, count = 0) =>
    concat([Uint8Array.of(FUNCTIONS.indexOf(name), roll.int(0, 7) + roll.pick([0, 64]), roll.int(0, 9), count), body]);
  const counts = Array.from({ length: 40 }, (_, index) => index + 1);
  return [
    ...(["manet", "forces"] as const).flatMap((name) =>
      [...ordinary(name, random, 300).filter(({ length }) => length < 400), ...atLimits(name)].map((body) =>
        input(name, body),
      ),
    ),
    ...counts.map((count) => input("unpack", randomTimeValue(roll, count), count)),
    ...counts.map((count) =>
      input(
        "table",
        Uint8Array.from({ length: 9 * count }, () => roll.int(0, 255)),
        6 * count,
      ),
    ),
    ...counts.map((count) => input("codes", new Uint8Array(randomSeconds(roll, 1 / 1024, count).buffer))),
  ];
}

/** Whether a packet has so many rows that checking it takes as long as hundreds of others. */
function isHeavy(codec: Codec, bytes: Uint8Array): boolean {
  const [rows] = Array.from(
    codec.scanPackets([bytes]),
    ({ addresses, attributes }) => addresses.count + attributes.count,
  );
  return rows > 400;
}

/** Endless packets or messages: the seeds and libFuzzer's corpus, as they are or mutated. Heavy ones are rare. */
export function datagrams(protocol: Protocol, random): () => Uint8Array {
  const roll = dice(random);
  const mutate = protocol === "manet" ? mutatePacket : mutateMessage;
  const codec = createCodec({ memoryBytes: 0 });
  const [light, heavy, extreme] = [[], [], atLimits(protocol)];
  for (const bytes of [...ordinary(protocol, random, 500), ...grown(protocol).map(({ body }) => body)]) {
    (bytes.length > 1000 || isHeavy(codec, bytes) ? heavy : light).push(bytes);
  }
  return () => {
    let bytes = roll.pick(roll.chance(0.00002) ? extreme : heavy.length > 0 && roll.chance(0.001) ? heavy : light);
    if (roll.chance(0.01)) bytes = generate(protocol, random);
    for (let left = roll.pick([0, 1, 1, 1, 2, 4]); left > 0; left--) bytes = mutate(bytes, roll.pick(light), random);
    return bytes;
  };
}
