// RFC 5497 §5 and §6 by exact integer arithmetic and by the letter of the text, for tests to compare with.

const view = new DataView(new ArrayBuffer(8));

/** The double that is `steps` after a positive one. */
export function nudge(value, steps) {
  view.setFloat64(0, value);
  view.setBigInt64(0, view.getBigInt64(0) + BigInt(steps));
  return view.getFloat64(0);
}

/** (8 + a) * 2^(b - 3) * C, with the product in integers and rounded once, to even. Code -1 gives 15/16 of C. */
export function exactValue(code, c) {
  view.setFloat64(0, c);
  const bits = view.getBigUint64(0);
  const product = ((bits & (2n ** 52n - 1n)) + 2n ** 52n) * BigInt(8 + (code & 7));
  const extra = BigInt(product.toString(2).length - 53);
  const kept = product >> extra;
  const twiceDropped = 2n * (product - (kept << extra));
  const up = twiceDropped > 1n << extra || (twiceDropped === 1n << extra && kept % 2n === 1n);
  const exponent = (bits >> 52n) + extra + BigInt((code >> 3) - 3);
  view.setBigUint64(0, (exponent << 52n) + kept - 2n ** 52n + (up ? 1n : 0n));
  return view.getFloat64(0);
}

export function exactValues({ c = 1 / 1024, zero, infinite } = {}) {
  const values = Array.from({ length: 256 }, (_, code) => exactValue(code, c));
  if (zero) values[0] = 0;
  if (infinite) values[255] = Infinity;
  return values;
}

/** A function that gives the least code whose value is not below a time, or -1. */
export function exactEncoder(scale = {}) {
  const values = exactValues(scale);
  const floor = exactValue(-1, scale.c ?? 1 / 1024);
  return (t) => {
    if (!(t >= 0) || (t <= floor && !scale.zero && !scale.clamp)) return -1;
    const code = values.findIndex((value) => value >= t);
    return code < 0 && scale.clamp ? 255 : code;
  };
}

/** Every code's value with the doubles on each side of it and the midpoint below, and the oddities. */
export function edgeTimes(c) {
  const near = Array.from({ length: 258 }, (_, index) => {
    const value = exactValue(index - 1, c);
    return [nudge(value, -1), value, nudge(value, 1), nudge(value, 2 ** 31), nudge(value, 2 ** 32), value * 0.97];
  });
  return [...near.flat(), 0, -0, 5e-324, c / 2, 1e308, Infinity, -Infinity, Number.NaN, -c, -1e300];
}

export const CONSTANTS = [
  1 / 1024,
  1,
  0.001,
  0.1,
  1 / 3,
  0.0625,
  7.5,
  2 ** -990,
  1e-300,
  1e298,
  nudge(2, -1),
  nudge(1, 1),
];
export const OPTIONS = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => ({
  zero: !!(bits & 1),
  infinite: !!(bits & 2),
  clamp: bits > 3,
}));

/** §6: the code at a hop count, or undefined if the time-data is not sound. */
export function codeAtHop(data, hopCount) {
  const d = data.filter((_, index) => index % 2 === 1);
  const t = data.filter((_, index) => index % 2 === 0);
  if (data.length % 2 === 0 || d.some((hops, index) => hops === 255 || hops <= d[index - 1])) return undefined;
  return t[d.findIndex((hops) => hopCount <= hops)] ?? t.at(-1);
}
