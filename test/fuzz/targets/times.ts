// The three backends' time functions, in place at each alignment and through copies: the same codes, seconds and
// errors, and nothing written beside the result. An input is as kernels.c takes it.

import assert from "node:assert/strict";
import { createCodec, DecodeError } from "../../../bindings/index.js";
import { BACKENDS } from "../../support/columns.js";
import { dice } from "../../support/packets.js";
import { concat, mutateOctets } from "../mutate.js";
import { grown, randomSeconds, randomTimeValue } from "../seeds.js";
import { ACCEPTED, REFUSED, type Target } from "../target.js";

const [UNPACK, CODES] = [6, 7];
const SCALES = [1 / 1024, 1 / 1024, 1, 0.001, 1 / 3, 1e-300, 1e298, 60];
const ROOM = 1 << 16;
const MARGIN = 32;

export function scaleOf(options: number) {
  return {
    c: SCALES[(options >> 3) & 7],
    zero: (options & 1) > 0,
    infinite: (options & 2) > 0,
    clamp: (options & 4) > 0,
  };
}

export function times(random): Target {
  const roll = dice(random);
  const unseen = [...grown("unpack"), ...grown("codes")].map(({ settings, body }) => concat([settings, body]));
  const hosts = BACKENDS.map((backend, index) => {
    const codec = createCodec({ backend, memoryBytes: 10 * ROOM });
    const inside = [codec.alloc(Uint8Array, ROOM), codec.alloc(Uint8Array, 8 * ROOM)];
    return {
      codec,
      inside,
      outside: inside.map(({ length }) => new Uint8Array(length)),
      junk: [0x00, 0xff, 0x11][index],
    };
  });

  /** Has each backend turn `body`, as an array of `From`, into `count` of `To`. Returns whether they could. */
  function compare(body: Uint8Array, place: number, From, To, count: number, call): boolean {
    const results = hosts.map(({ codec, inside, outside, junk }, index) => {
      const [source, sink] = (place + index) % 4 === 0 ? outside : inside;
      const [from, to] = [From, To].map((Type) => MARGIN + Type.BYTES_PER_ELEMENT * (place & 15));
      const end = to + count * To.BYTES_PER_ELEMENT;
      source.fill(junk, 0, from + body.length + MARGIN).set(body, from);
      sink.fill(junk, 0, end + MARGIN);
      const given = new From(source.buffer, source.byteOffset + from, Math.floor(body.length / From.BYTES_PER_ELEMENT));
      let result = sink.subarray(to, end);
      try {
        call(codec, given, new To(sink.buffer, sink.byteOffset + to, count));
      } catch (error) {
        if (!(error instanceof DecodeError) && !/^RangeError: seconds\[\d+\] is/.test(error)) throw error;
        result = `${error} ${error.code} ${error.offset}`;
      }
      for (let at = 0; at < MARGIN; at++)
        assert(sink[to - 1 - at] === junk && sink[end + at] === junk, "a write beside the result");
      return result;
    });
    for (const result of results.slice(1)) assert.deepEqual(result, results[0]);
    return typeof results[0] !== "string";
  }

  return {
    make() {
      if (unseen.length > 0) return unseen.pop();
      const [which, options, count] = [
        roll.pick([UNPACK, CODES]),
        roll.int(0, 63),
        roll.int(1, roll.pick([9, 40, 40, 255])),
      ];
      const body =
        which === UNPACK
          ? randomTimeValue(roll, count)
          : new Uint8Array(randomSeconds(roll, scaleOf(options).c, count).buffer);
      const hopCount = roll.pick([roll.int(0, 12), roll.int(0, 255), 255]);
      return concat([
        Uint8Array.of(which | (roll.int(0, 31) << 3), options, hopCount, count),
        roll.chance(0.3) ? mutateOctets(body, roll) : body,
      ]);
    },

    check(input) {
      const [which, options, hopCount, count] = input;
      const [body, place, scale] = [input.subarray(4), which >> 3, scaleOf(options)];
      if ((which & 7) === UNPACK) {
        const unpack = (codec, value, into) => codec.unpackTimes(value, into.length, hopCount, { into });
        return compare(body, place, Uint8Array, Uint8Array, count || 1, unpack) ? ACCEPTED : REFUSED;
      }
      const decode = (codec, codes, into) => codec.decodeTimes(codes, { ...scale, into });
      assert(compare(body, place, Uint8Array, Float64Array, body.length, decode));
      const encode = (codec, seconds, into) => codec.encodeTimes(seconds, { ...scale, into });
      return compare(body, place, Float64Array, Uint8Array, body.length >> 3, encode) ? ACCEPTED : REFUSED;
    },
  };
}
