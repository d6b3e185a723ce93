// Typed data: decodeValue never throws, and a value that it gives is shown without control codes and is packed again
// without loss. An input is the number of a type, whether the data is sparse, and the V of the TLV.

import assert from "node:assert/strict";
import { createModel, decodeValue, encodeValue, formatValue } from "../../../bindings/lfb/index.js";
import { dice } from "../../support/packets.js";
import { mutateList, mutateOctets } from "../mutate.js";
import { libraries, randomData } from "../schema.js";
import { ACCEPTED, attempt, CONTROL_CODE, joinParts, REFUSED, splitParts, type Target } from "../target.js";

function collect(type, types: Set<unknown>): void {
  types.add(type);
  for (const inner of type.components?.map((component) => component.type) ?? [type.element])
    if (inner) collect(inner, types);
}

export function values(random): Target {
  const roll = dice(random);
  const found = new Set();
  for (const { type } of createModel(libraries()).classes.values()) collect(type, found);
  const types = [...found];
  return {
    make() {
      let index = roll.int(0, types.length - 1);
      while (types[index].kind === "atomic" && roll.chance(0.8)) index = roll.int(0, types.length - 1);
      const { value, ilvs } = randomData(types[index], roll);
      const parts = ilvs?.map((ilv) => Uint8Array.of(Math.min(ilv.id, 255), ...ilv.value)) ?? [value];
      if (ilvs && roll.chance(0.3)) mutateList(parts, [Uint8Array.of(roll.int(0, 9))], roll);
      for (let left = roll.int(0, 2); left > 0 && parts.length > 0; left--) {
        const at = roll.int(0, parts.length - 1);
        parts[at] = mutateOctets(parts[at], roll);
      }
      return joinParts([Uint8Array.of(index >> 8, index, ilvs ? 1 : 0), ...parts]);
    },

    check(input) {
      const [[high, low, sparse], ...parts] = splitParts(input);
      const type = types[256 * high + low];
      const ilvs = parts.map((part) => ({ id: part[0] ?? 0, value: part.subarray(1) }));
      const { value, reason, warnings, resultCode } = decodeValue(
        type,
        sparse ? { kind: "sparseData", ilvs } : { kind: "fullData", value: parts[0] },
      );
      if (reason !== undefined) {
        assert.doesNotMatch(reason, CONTROL_CODE);
        assert(resultCode > 0, "a misfit that counts as success");
        return REFUSED;
      }
      for (const text of [formatValue(type, value), ...warnings]) assert.doesNotMatch(text, CONTROL_CODE);
      // What a peer sent is shown even if it breaks a range or a key, but it cannot be sent.
      const packed = attempt(() => encodeValue(type, value), RangeError).value;
      if (packed === undefined) return REFUSED;
      assert.deepEqual(decodeValue(type, packed), { value, warnings: [] });
      return ACCEPTED;
    },
  };
}
