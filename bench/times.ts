// The time kernels, on varied data.

import { type Backend, type Codec, createCodec } from "routewire";
import { raceBackends } from "./backends.js";
import { raceBaseline } from "./outside.js";
import { checkEqual, ratioOf } from "./race.js";
import { placed, type Setting, seededRandom } from "./traffic.js";

const COUNT = 4096;
const ADDRESSES = 255;

/** RFC 5497 §5 as it is printed, which is what a user would write. */
function encodeAsPrinted(seconds: Float64Array, codes: Uint8Array, c: number): Uint8Array {
  for (let index = 0; index < seconds.length; index++) {
    const b = Math.floor(Math.log2(seconds[index] / c));
    codes[index] = 8 * b + Math.ceil(8 * (seconds[index] / (c * 2 ** b) - 1));
  }
  return codes;
}

/** Time-data for each address, with hop counts on both sides of the receiver's. */
function multiValue(pairs: number, random: () => number): Uint8Array {
  const value = Uint8Array.from({ length: ADDRESSES * (2 * pairs + 1) }, () => 256 * random());
  for (let address = 0; address < ADDRESSES; address++) {
    for (let pair = 0, hops = 0; pair < pairs; pair++) {
      hops += 1 + Math.floor((16 / pairs) * random());
      value[address * (2 * pairs + 1) + 2 * pair + 1] = hops;
    }
  }
  return value;
}

export async function benchTimes(setting: Setting): Promise<void> {
  const { ratios } = setting.results;
  const random = seededRandom(5497);
  const codecs: Partial<Record<Backend, Codec>> = {};
  const codecOn = (backend: Backend): Codec => {
    codecs[backend] ??= createCodec({ backend });
    return codecs[backend];
  };
  const codes = Uint8Array.from({ length: COUNT }, () => 256 * random());

  for (const c of [1 / 1024, 0.001]) {
    const usual = c === 1 / 1024;
    const suffix = usual ? "" : `, C = ${c}`;
    const seconds = Float64Array.from({ length: COUNT }, () => c * 2 ** (31.9 * random()));
    const printed = new Uint8Array(COUNT);
    checkEqual("encode", [encodeAsPrinted(seconds, printed, c), codecOn("simd").encodeTimes(seconds, { c })]);
    const encode = (codec: Codec): (() => unknown) => {
      const input = placed(codec, seconds);
      const options = { c, into: codec.alloc(Uint8Array, COUNT) };
      return () => codec.encodeTimes(input, options);
    };
    const decode = (codec: Codec): (() => unknown) => {
      const input = placed(codec, codes);
      const options = { c, into: codec.alloc(Float64Array, COUNT) };
      return () => codec.decodeTimes(input, options);
    };
    const encoding = raceBackends(setting, {
      name: `encode 4,096 times${suffix}`,
      units: COUNT,
      target: usual ? 4 : undefined,
      others: usual ? { printed: () => encodeAsPrinted(seconds, printed, c) } : {},
      prepare: (backend) => encode(codecOn(backend)),
    });
    if (usual)
      ratios.push({
        name: "encode 4,096 times",
        against: "the RFC's steps, by Math.log2",
        ...ratioOf(encoding.printed, encoding.simd),
      });

    const filled = codecOn("simd").alloc(Float64Array, COUNT);
    const decoding = raceBackends(setting, {
      name: `decode 4,096 codes${suffix}`,
      units: COUNT,
      others: usual ? { fill: () => filled.fill(1.5) } : {},
      prepare: (backend) => decode(codecOn(backend)),
    });
    if (usual) {
      ratios.push({
        name: "decode 4,096 codes: time taken",
        against: "Float64Array.fill",
        target: 1.15,
        atMost: true,
        ...ratioOf(decoding.simd, decoding.fill),
      });
    }
    if (!usual) continue;
    await raceBaseline(setting, "encode 4,096 times", (create) => encode(create()));
    await raceBaseline(setting, "decode 4,096 codes", (create) => decode(create()));
    raceBackends(setting, {
      name: "encode 4,096 times, copied in and out",
      units: COUNT,
      prepare: (backend) => {
        const [codec, options] = [codecOn(backend), { into: new Uint8Array(COUNT) }];
        return () => codec.encodeTimes(seconds, options);
      },
    });
  }

  for (const pairs of [0, 1, 2, 3]) {
    const value = multiValue(pairs, random);
    const name = `unpack 255 values, ${pairs} hop ${pairs === 1 ? "pair" : "pairs"}`;
    const unpack = (codec: Codec): (() => unknown) => {
      const input = placed(codec, value);
      const options = { into: codec.alloc(Uint8Array, ADDRESSES) };
      return () => codec.unpackTimes(input, ADDRESSES, 8, options);
    };
    const target = pairs > 0 ? 3 : undefined;
    raceBackends(setting, { name, units: ADDRESSES, target, prepare: (backend) => unpack(codecOn(backend)) });
    if (pairs > 0) await raceBaseline(setting, name, (create) => unpack(create()));
  }
}
