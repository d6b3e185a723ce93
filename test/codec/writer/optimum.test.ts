// How far the smallest effort is from the optimum. The search below tries every division into blocks, every order within
// a block, every Head and Tail, and every cut into TLVs. An address has each type of TLV at most once.

import { expect, test } from "vitest";
import { createWriter } from "../../../bindings/index.js";
import { Dice, times } from "../../manet/support.js";
import { give } from "../../support/drafts.js";

function* ordersOf(items) {
  if (items.length < 2) yield items;
  else
    for (const [at, item] of items.entries())
      for (const rest of ordersOf(items.toSpliced(at, 1))) yield [item, ...rest];
}

/** RFC 5444 §5.3, with a Mid of at least one octet. */
function addressOctets(entries) {
  const [{ address, prefixLength }] = entries;
  const { length } = address;
  const shared = (from, to) =>
    entries.every((entry) => entry.address.subarray(from, to).every((octet, at) => octet === address[from + at]));
  let least = Infinity;
  for (let head = 0; head < length && shared(0, head); head++) {
    for (let tail = 0; head + tail < length && shared(length - tail, length); tail++) {
      const tailOctets = address.subarray(length - tail).some(Boolean) ? tail : 0;
      least = Math.min(least, (head && 1 + head) + (tail && 1 + tailOctets) + entries.length * (length - head - tail));
    }
  }
  const onePrefix = entries.every((entry) => entry.prefixLength === prefixLength);
  return 2 + least + (onePrefix ? Number(prefixLength !== 8 * length) : entries.length);
}

/** RFC 5444 §5.4.1, for one type: `values` has a number, or undefined, for each address. */
function tlvOctets(values, size) {
  const least = [0];
  for (let end = 1; end <= values.length; end++) {
    least[end] = values[end - 1] === undefined ? least[end - 1] : Infinity;
    let same = true;
    for (let start = end - 1; start >= 0 && values[start] !== undefined; start--) {
      same &&= values[start] === values[end - 1];
      const count = end - start;
      const indexes = same && count === values.length ? 0 : Math.min(count, 2);
      least[end] = Math.min(least[end], least[start] + 2 + indexes + (size && 1 + (same ? size : count * size)));
    }
  }
  return least[values.length];
}

function optimum(entries, sizes) {
  const least = [0];
  const blocks = [];
  for (let set = 1; set < 1 << entries.length; set++) {
    const members = entries.filter((_, at) => set & (1 << at));
    let tlvs = Infinity;
    for (const order of ordersOf(members)) {
      tlvs = Math.min(
        tlvs,
        sizes.reduce(
          (sum, size, type) =>
            sum +
            tlvOctets(
              order.map(({ values }) => values[type]),
              size,
            ),
          0,
        ),
      );
    }
    blocks[set] = addressOctets(members) + 2 + tlvs;
    least[set] = Infinity;
    for (let part = set; part > 0; part = (part - 1) & set)
      least[set] = Math.min(least[set], blocks[part] + least[set ^ part]);
  }
  return least.at(-1);
}

test("on 400 messages of two to six addresses, the smallest effort is within 0.1% of the optimum", () => {
  const dice = new Dice(6);
  const writer = createWriter({ effort: "smallest" });
  const results = times(400, (round) => {
    const length = dice.pick([4, 16]);
    const subnets = times(1 + dice.below(3), () => dice.octets(length));
    const kinds = times(1 + dice.below(4), () => [dice.below(3), dice.pick([1, 2, 200]), dice.pick([1, 0.7, 0.3])]);
    const prefixes = dice.pick([[8 * length], [24], [24, 8 * length]]);
    const entries = times(2 + (round % 5), () => {
      const address = Uint8Array.from(dice.pick(subnets));
      address[length - dice.pick([1, 1, 2])] = dice.below(6);
      const values = kinds.map(([size, variety, share]) =>
        dice.chance(share) ? size && dice.below(variety) : undefined,
      );
      const tlvs = values.flatMap((value, type) =>
        value === undefined ? [] : [[256 * (9 + type), new Uint8Array(kinds[type][0]).fill(value)]],
      );
      return { address, prefixLength: dice.pick(prefixes), values, tlvs };
    });
    give(writer, { header: { type: 1, addressLength: length }, tlvs: [], entries });
    const best =
      6 +
      optimum(
        entries,
        kinds.map(([size]) => size),
      );
    return { best, excess: writer.flush().lengths[0] - 1 - best };
  });
  const total = (name) => results.reduce((sum, result) => sum + result[name], 0);
  const excesses = results.map(({ excess }) => excess);
  expect(Math.min(...excesses)).toBe(0);
  expect(Math.max(...excesses)).toBeLessThanOrEqual(3);
  expect(excesses.filter((excess) => excess > 0).length).toBeLessThanOrEqual(9);
  expect(total("excess") / total("best")).toBeLessThan(0.001);
});
