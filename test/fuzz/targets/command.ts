// What the command does with a datagram: the labelled tree, its lines, the report, and the JSON line with its reader.

import assert from "node:assert/strict";
import { PcapWriter } from "../../../bindings/capture/index.js";
import { JsonPrinter } from "../../../bindings/cli/json-printer.js";
import { readRecord } from "../../../bindings/cli/json-record.js";
import { LinePrinter } from "../../../bindings/cli/line-printer.js";
import { summaryLines } from "../../../bindings/cli/report-text.js";
import { Filter } from "../../../bindings/describe/filter.js";
import { describe as describeTo, inspect } from "../../../bindings/describe/inspect.js";
import { createCodec } from "../../../bindings/index.js";
import { createModel } from "../../../bindings/lfb/index.js";
import { Survey } from "../../../bindings/report/survey.js";
import { hex } from "../../support/bytes.js";
import { dice } from "../../support/packets.js";
import { mutateList, mutateMessage, mutateOctets } from "../mutate.js";
import { CLASSES, libraries, randomRequest } from "../schema.js";
import { datagrams } from "../seeds.js";
import { ACCEPTED, attempt, CONTROL_CODE, joinParts, REFUSED, splitParts, type Target } from "../target.js";

const PROTOCOLS = ["manet", "forces"];

function setUp(random) {
  const roll = dice(random);
  const model = createModel(libraries());
  const [nextPacket, untyped] = PROTOCOLS.map((protocol) => datagrams(protocol, random));
  function nextMessage(): Uint8Array {
    if (roll.chance(0.5)) return untyped();
    const request = randomRequest(model, CLASSES, roll);
    return roll.chance(0.5) ? request : mutateMessage(request, untyped(), random);
  }
  const options = { codec: createCodec({ memoryBytes: 0 }), model: () => model };
  return { roll, sources: [nextPacket, nextMessage], options };
}

function jsonLine(item): string {
  const printer = new JsonPrinter();
  printer.print(item, undefined);
  return Buffer.concat(printer.take()).toString().trimEnd();
}

/**
 * The tree never throws, has no control codes, and points only into its datagram; the JSON line reads back to the
 * same octets; the filter, the lines and the report take it. An input is a protocol and its datagrams.
 */
export function describe(random): Target {
  const { roll, sources, options } = setUp(random);
  const filter = new Filter("-from:192.0.2.1,2 -address:::/64 -class:1 -result:failed -nothing", options.model);
  const lines = new LinePrinter(false, options);
  return {
    make() {
      const protocol = roll.int(0, 1);
      return joinParts([Uint8Array.of(protocol), ...Array.from({ length: roll.int(1, 4) }, sources[protocol])]);
    },

    check(input) {
      const [[protocol], ...parts] = splitParts(input);
      const batch = parts.map((bytes, at) => ({
        kind: "datagram",
        frame: at + 1,
        time: { seconds: 3 * at, nanoseconds: 0 },
        source: "192.0.2.1",
        destination: "192.0.2.2",
        protocol: PROTOCOLS[protocol],
        bytes,
      }));
      let [seen, accepted] = [0, 0];
      for (const item of inspect(batch, options)) {
        const { bytes } = batch[seen++];
        let above = -1;
        function also(start, end): void {
          if (!(start >= 0 && start <= end && end <= bytes.length))
            assert.fail(`${start} to ${end} is outside ${hex(bytes)}`);
        }
        function add(depth, _kind, label, text, start, end): void {
          if (CONTROL_CODE.test(label + text) || /undefined|\[object /.test(label + text))
            assert.fail(JSON.stringify([label, text]));
          if (depth > above + 1) assert.fail(`the row ${label} has no parent`);
          above = depth;
          also(start, end);
        }
        describeTo(item, { add, also });
        const line = jsonLine(item);
        assert.doesNotMatch(line, CONTROL_CODE);
        assert.equal(hex(readRecord(line).bytes), hex(bytes));
        lines.print(item, undefined, filter.select(item));
        if (item.findings.length === 0) accepted++;
      }
      const survey = new Survey(options);
      survey.add(batch);
      for (const text of [...`${lines.take()}`.split("\n"), ...summaryLines(survey.finish())])
        if (CONTROL_CODE.test(text) || /undefined|NaN|\[object /.test(text)) assert.fail(JSON.stringify(text));
      assert.equal(seen, parts.length);
      return [seen, accepted];
    },
  };
}

const ODD_VALUES = [
  null,
  true,
  false,
  -1,
  0,
  1,
  0.5,
  255,
  256,
  65536,
  2 ** 32,
  1e300,
  "",
  "00",
  "0g",
  "::/0",
  "10.0.0.1/33",
  "pathData",
  "-1.5",
  [],
  [null],
  [[]],
  {},
  { length: 1e9 },
];
const ODD_FIELDS =
  "__proto__ layout values value indexStart indexStop tlvs flags bytes discarded uncounted padding reserved headLength tailLength".split(
    " ",
  );

function containersOf(value, found = []) {
  if (typeof value !== "object" || value === null) return found;
  found.push(value);
  for (const inner of Object.values(value)) containersOf(inner, found);
  return found;
}

function mutateRecord(record, roll): void {
  const containers = containersOf(record);
  const [target, donor] = [roll.pick(containers), roll.pick(containers)];
  const other = structuredClone(roll.chance(0.6) ? roll.pick(ODD_VALUES) : roll.pick(Object.values(donor)));
  if (Array.isArray(target)) mutateList(target, [other], roll);
  else {
    const key = roll.pick(roll.chance(0.7) ? Object.keys(target) : [...Object.keys(donor), ...ODD_FIELDS]) ?? "type";
    const value = typeof target[key] === "number" && roll.chance(0.5) ? target[key] + roll.pick([-1, 1]) : other;
    Object.defineProperty(target, key, {
      value: roll.chance(0.2) ? undefined : value,
      enumerable: true,
      configurable: true,
      writable: true,
    });
  }
}

/**
 * The reader of `encode` throws only SyntaxError, or a TypeError or RangeError of its own; and an object that it
 * encodes is well-formed on the wire. An input is one line.
 */
export function json(random): Target {
  const { roll, sources, options } = setUp(random);
  const route = {
    time: { seconds: 1700000000, nanoseconds: 5 },
    source: "192.0.2.1",
    destination: "192.0.2.2",
    sourcePort: 1,
  };
  return {
    make() {
      const protocol = roll.int(0, 1);
      const datagram = {
        kind: "datagram",
        frame: 1,
        ...(roll.chance(0.2) && route),
        protocol: PROTOCOLS[protocol],
        bytes: sources[protocol]().subarray(0, 1000),
      };
      const [record] = Array.from(inspect([datagram], options), (item) => JSON.parse(jsonLine(item)));
      for (let left = roll.int(1, 3); left > 0; left--) mutateRecord(record, roll);
      const line = Buffer.from(JSON.stringify(record));
      return roll.chance(0.05) ? mutateOctets(line, roll) : line;
    },

    check(input) {
      const line = Buffer.from(input).toString();
      const { value: datagram } = attempt(() => readRecord(line), SyntaxError, TypeError, RangeError);
      if (datagram === undefined) return REFUSED;
      attempt(() => new PcapWriter().write(datagram), TypeError, RangeError);
      if (!line.includes('"bytes"'))
        for (const { findings } of inspect([datagram], options)) assert.deepEqual(findings, []);
      return ACCEPTED;
    },
  };
}
