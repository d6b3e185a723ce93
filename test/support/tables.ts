// Random tables with rows of a fixed size. The bytes are written here with a DataView, and by no code of the library's.

type Random = () => number;

const NUMBERS = {
  char: [Int8Array, "setInt8"],
  uchar: [Uint8Array, "setUint8"],
  int16: [Int16Array, "setInt16"],
  uint16: [Uint16Array, "setUint16"],
  int32: [Int32Array, "setInt32"],
  uint32: [Uint32Array, "setUint32"],
  int64: [BigInt64Array, "setBigInt64"],
  uint64: [BigUint64Array, "setBigUint64"],
  float32: [Float32Array, "setFloat32"],
  float64: [Float64Array, "setFloat64"],
};

const below = (random: Random, limit: number) => Math.floor(random() * limit);
const pick = (random: Random, items) => items[below(random, items.length)];

function anyValue(random: Random, base: string) {
  if (base.startsWith("float")) return Math.fround((random() - 0.5) * 1e6);
  const Type = NUMBERS[base][0];
  const word = () => below(random, 2 ** 32);
  return Type.of(base.endsWith("64") ? (BigInt(word()) << 32n) | BigInt(word()) : word())[0];
}

/** A declaration for an atom, and how to draw one of its values. */
function randomAtom(random: Random) {
  const base = pick(random, [...Object.keys(NUMBERS), "uchar", "uchar", "boolean", "boolean", "byte", "byte"]);
  if (base === "boolean") return { declared: base, base: "uchar", draw: () => below(random, 2) };
  if (base === "byte") {
    const width = pick(random, [1, 2, 3, 4, 4, 5, 6, 8, 9, 16, 17, 35]);
    return { declared: `byte[${width}]`, base: "uchar", width, draw: () => below(random, 256) };
  }
  if (random() < 0.5) return { declared: base, base, draw: () => anyValue(random, base) };
  const ends = Array.from({ length: pick(random, [2, 2, 6]) }, () => anyValue(random, base));
  if (base === "uchar" && random() < 0.5) ends[0] = 0;
  ends.sort((a, b) => (a < b ? -1 : 1));
  const ranges = ends.flatMap((min, at) => (at % 2 ? [] : [{ min, max: ends[at + 1] }]));
  const draw = () => {
    const value = anyValue(random, base);
    return ranges.some(({ min, max }) => value >= min && value <= max) ? value : pick(random, ends);
  };
  return { declared: { kind: "atomic", baseType: base, ranges }, base, draw };
}

/** A declaration, and the parts of a row in wire order: atoms with their paths, and the indices of inner arrays. */
function randomType(random: Random, depth: number) {
  const kind = depth > 2 ? 1 : depth === 0 ? 0.13 * random() : random();
  const under = (step, parts) => parts.map((part) => ({ ...part, path: [step, ...part.path] }));
  if (kind < 0.11) {
    const members = Array.from({ length: 1 + below(random, 9 - 3 * depth) }, () => randomType(random, depth + 1));
    const components = members.map(({ declared }, at) => ({ id: at + 1, name: `f${at}`, type: declared }));
    const parts = members.flatMap((member, at) => under(`f${at}`, member.parts));
    return { declared: { kind: "struct", components }, parts };
  }
  if (kind < 0.12 + 0.02 * depth) {
    const { declared, parts } = randomType(random, depth + 1);
    const rows = Array.from({ length: 1 + below(random, 3) }, (_, index) => [
      { index, path: [] },
      ...under(index, parts),
    ]);
    return { declared: { kind: "array", element: declared, length: rows.length }, parts: rows.flat() };
  }
  const atom = randomAtom(random);
  return { declared: atom.declared, parts: [{ ...atom, path: [] }] };
}

/** The declaration of a table, some rows of it as a FULLDATA's value, and the same rows as columns. */
export function randomTable(random: Random, count = pick(random, [0, 1, 7, 8, 9, 16, 17, 33, 70, 257, 300])) {
  const { declared, parts } = randomType(random, 0);
  const atoms = parts.filter((part) => part.draw);
  for (const atom of atoms) atom.column = NUMBERS[atom.base][0].from({ length: count * (atom.width ?? 1) }, atom.draw);
  let index = pick(random, [0, 2 ** 31 - 20]);
  const indices = Uint32Array.from({ length: count }, () => {
    index += 1 + below(random, 3);
    return index;
  });
  if (random() < 0.3) indices.reverse();
  const size = parts.reduce((sum, { column }) => sum + (column ? column.byteLength : 4 * count), 4 * count);
  const view = new DataView(new ArrayBuffer(size));
  for (let row = 0, at = 0; row < count; row++) {
    for (const { index, column, base, width = 1 } of [{ index: indices[row] }, ...parts]) {
      for (const value of column?.subarray(row * width, (row + 1) * width) ?? [index]) {
        view[column ? NUMBERS[base][1] : "setUint32"](at, value);
        at += column?.BYTES_PER_ELEMENT ?? 4;
      }
    }
  }
  const columns = Object.fromEntries(atoms.map(({ path, column }) => [path.join(".") || "value", column]));
  return {
    declared: { kind: "array", element: declared },
    bytes: new Uint8Array(view.buffer),
    table: { count, indices, columns },
  };
}
