// ForCES tables to columns and back, against loops that are each written for one table.

import { type Codec, createCodec, type TableColumns } from "routewire";
import {
  createModel,
  decodeValue,
  encodeValue,
  type LfbType,
  resolvePath,
  standardLibrary,
  tableLayout,
  type Value,
} from "routewire/lfb";
import { raceBackends } from "./backends.js";
import { checkEqual, mediansOf, race, ratioOf } from "./race.js";
import { type Loops, ODD_ROW, oddLoops, prefixLoops } from "./table-loops.js";
import { placed, type Setting, seededRandom } from "./traffic.js";

interface Sample {
  name: string;
  type: LfbType;
  count: number;
  loops: Loops;
}

/** Rows with rising indices, and random values that their types allow. */
export function randomRows({ type, count }: Pick<Sample, "type" | "count">): Uint8Array {
  const random = seededRandom(6956);
  const { rowSize, fields } = tableLayout(type);
  // No octet is 0x7f or more, so no float is NaN.
  const bytes = Uint8Array.from({ length: count * rowSize }, () => 0x7f * random());
  for (let row = 0, index = 0; row < count; row++) {
    index += 1 + Math.floor(3 * random());
    new DataView(bytes.buffer).setUint32(row * rowSize, index);
    for (const { type, offset, size, ranges } of fields) {
      const most = type === "boolean" ? 1 : ranges[0]?.max;
      if (most !== undefined) bytes[row * rowSize + offset] %= 1 + (Number(most) >> (8 * size - 8));
    }
  }
  return bytes;
}

export function placedTable(codec: Codec, { count, indices, columns }: TableColumns): TableColumns {
  const entries = Object.entries(columns).map(([name, column]) => [name, placed(codec, column)]);
  return { count, indices: placed(codec, indices), columns: Object.fromEntries(entries) };
}

function benchTable(setting: Setting, sample: Sample, targets: boolean): void {
  const { effort, results } = setting;
  const { type, count, loops } = sample;
  const layout = tableLayout(type);
  const bytes = randomRows(sample);
  const plain = createCodec();
  const table = plain.unpackTable(layout, bytes);
  const cells = ({ indices, columns }: TableColumns): unknown[] => [indices, ...Object.values(columns)];
  const [own, packed] = [plain.unpackTable(layout, bytes), new Uint8Array(bytes.length)];
  for (const array of cells(own)) new Uint8Array((array as Uint8Array).buffer).fill(0);
  loops.unpack(bytes, own);
  loops.pack(own, packed);
  checkEqual(sample.name, [cells(own), cells(table)]);
  checkEqual(sample.name, [packed, bytes, plain.packTable(layout, table)]);

  const rows = `${count.toLocaleString("en")} ${sample.name}`;
  const record = (name: string, laps: Record<string, number[]>): void => {
    const target = targets ? 2 : undefined;
    results.ratios.push({ name, against: "a loop for that table", target, ...ratioOf(laps.loop, laps.simd) });
    results.ratios.push({
      name: `${name}, copied in and out`,
      against: "that loop",
      ...ratioOf(laps.loop, laps.copied),
    });
  };
  const unpacking = raceBackends(setting, {
    name: `unpack ${rows}`,
    units: count,
    target: targets ? 3 : undefined,
    others: { loop: () => loops.unpack(bytes, own), copied: () => plain.unpackTable(layout, bytes, { into: own }) },
    prepare(backend) {
      const codec = createCodec({ backend });
      const [input, options] = [placed(codec, bytes), { into: placedTable(codec, table) }];
      checkEqual(sample.name, [cells(codec.unpackTable(layout, input)), cells(table)]);
      return () => codec.unpackTable(layout, input, options).count;
    },
  });
  record(`unpack ${rows}`, unpacking);
  const packing = raceBackends(setting, {
    name: `pack ${rows}`,
    units: count,
    others: { loop: () => loops.pack(own, packed), copied: () => plain.packTable(layout, own, { into: packed }) },
    prepare(backend) {
      const codec = createCodec({ backend });
      const [input, options] = [placedTable(codec, table), { into: codec.alloc(Uint8Array, bytes.length) }];
      return () => codec.packTable(layout, input, options);
    },
  });
  record(`pack ${rows}`, packing);

  const data = { kind: "fullData", value: bytes } as const;
  const value = decodeValue(type, data).value as Value;
  const objects = race({ read: () => decodeValue(type, data), written: () => encodeValue(type, value) }, count, effort);
  for (const [name, loop, object] of [
    ["unpack", unpacking.loop, objects.read],
    ["pack", packing.loop, objects.written],
  ] as const) {
    const values = mediansOf({ "a loop for that table": loop, "decodeValue or encodeValue": object });
    results.figures.push({ table: "Tables without the kernel, ns for each row", name: `${name} ${rows}`, values });
  }
}

/** Ten and a hundred times the rows. Where they are in no order, the search for a repeated index runs too. */
function benchTableGrowth({ effort, quick, results }: Setting, sample: Sample): void {
  const layout = tableLayout(sample.type);
  const codec = createCodec();
  for (const count of (quick ? [1] : [1, 10, 100]).map((times) => times * sample.count)) {
    const [rising, unordered] = [1, 0x2545f491].map((factor) => {
      const table = codec.unpackTable(layout, randomRows({ ...sample, count }));
      table.indices = table.indices.map((index) => Math.imul(index, factor));
      const bytes = codec.packTable(layout, table);
      return () => codec.packTable(layout, codec.unpackTable(layout, bytes, { into: table }), { into: bytes });
    });
    const values = mediansOf(race({ rising, unordered }, count, { ...effort, rounds: Math.min(effort.rounds, 3) }));
    const table = "Tables unpacked and packed, with copies, ns for each row";
    results.figures.push({ table, name: `${count.toLocaleString("en")} rows`, values });
  }
}

export function benchTables(setting: Setting): void {
  const odd = {
    id: 1000,
    name: "Odd",
    components: [{ id: 1, name: "rows", type: { kind: "array", element: ODD_ROW } as const }],
  };
  const model = createModel([standardLibrary("BaseLFBLibrary"), { name: "Odd", classes: [odd] }]);
  const { type } = resolvePath(model, "IPv4UcastLPM", "IPv4PrefixTable");
  const prefixes = { name: "rows of IPv4PrefixTable", type, count: 4000, loops: prefixLoops };
  benchTable(setting, prefixes, true);
  benchTable(
    setting,
    { name: "rows of 29 octets", type: resolvePath(model, "Odd", "rows").type, count: 2000, loops: oddLoops },
    false,
  );
  benchTableGrowth(setting, prefixes);
}
