// The three backends' unpackTable and packTable: the same columns and errors as each other, and the same verdict as
// decodeValue. An input is four octets, which seed the table's type, and a FULLDATA's value.

import assert from "node:assert/strict";
import { createCodec, DecodeError } from "../../../bindings/index.js";
import { createModel, decodeValue, resolvePath, tableLayout } from "../../../bindings/lfb/index.js";
import { seededRandom } from "../../support/bytes.js";
import { BACKENDS } from "../../support/columns.js";
import { dice } from "../../support/packets.js";
import { randomTable } from "../../support/tables.js";
import { concat, mutateOctets } from "../mutate.js";
import { ACCEPTED, REFUSED, type Target } from "../target.js";

const draw = (seed: Uint8Array, count: number) => randomTable(seededRandom(Buffer.from(seed).readUint32BE()), count);

function typeOf(declared) {
  const classes = [{ id: 1000, name: "Fuzz", components: [{ id: 1, name: "it", type: declared }] }];
  return resolvePath(createModel([{ name: "Fuzz", classes }]), 1000, "it").type;
}

export function tables(random): Target {
  const roll = dice(random);
  const hosts = BACKENDS.map((backend) => {
    const codec = createCodec({ backend });
    return { codec, inside: codec.alloc(Uint8Array, 1 << 20) };
  });

  return {
    make() {
      const seed = Uint8Array.from({ length: 4 }, () => roll.int(0, 255));
      const { bytes } = draw(seed, roll.int(1, roll.pick([3, 20, 20, 70])));
      return concat([seed, roll.chance(0.8) ? mutateOctets(bytes, roll) : bytes]);
    },

    check(input) {
      const type = typeOf(draw(input.subarray(0, 4), 0).declared);
      const layout = tableLayout(type);
      const bytes = input.subarray(4);
      const results = hosts.map(({ codec, inside }, index) => {
        const placed = inside.subarray(input[0] & 15, (input[0] & 15) + bytes.length);
        placed.set(bytes);
        try {
          const table = codec.unpackTable(layout, (input[1] + index) % 2 ? placed : bytes);
          return { table, packed: codec.packTable(layout, table) };
        } catch (error) {
          if (!(error instanceof DecodeError)) throw error;
          return { error: `${error} ${error.code} ${error.resultCode}` };
        }
      });
      for (const result of results.slice(1)) assert.deepEqual(result, results[0]);
      const [{ packed, error }] = results;
      const { value, reason } = decodeValue(type, { kind: "fullData", value: bytes });
      assert.equal(error === undefined, reason === undefined, error ?? reason);
      if (error !== undefined) return REFUSED;
      assert.deepEqual(decodeValue(type, { kind: "fullData", value: packed }).value, value);
      return ACCEPTED;
    },
  };
}
