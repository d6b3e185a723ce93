// routewire/forces: the decoder against the SIMD kernel's columns and the encoder, and the splitter against a plain
// loop over the whole stream.

import assert from "node:assert/strict";
import {
  DecodeError,
  decodeMessage,
  encodeMessage,
  groupPaths,
  listPaths,
  listWarnings,
  MessageSplitter,
} from "../../../bindings/forces/index.js";
import { createCodec } from "../../../bindings/index.js";
import { amidJunk, hex } from "../../support/bytes.js";
import { readWalks } from "../../support/columns.js";
import { dice } from "../../support/packets.js";
import { concat } from "../mutate.js";
import { datagrams } from "../seeds.js";
import { ACCEPTED, attempt, CONTROL_CODE, cutUp, diceOf, REFUSED, type Target } from "../target.js";

const DATA_TYPES = { fullData: 0x112, sparseData: 0x113, result: 0x114, extendedResult: 0x118 };

const placeOf = ({ classId, instanceId, operation, ids }) => `${classId}.${instanceId} ${operation} ${ids}`;
const selectorOf = ({ position, keyId, value, start, end }) =>
  `${position}:${value ? [keyId, hex(value)] : [start, end]}`;
const ilvsOf = (ilvs = []) => ilvs.map(({ id, value }) => `${id}=${hex(value)}`);

function fromObject(path): string {
  const { kind, value, ilvs } = path.data ?? {};
  return [
    placeOf(path),
    path.selectors.map(selectorOf),
    DATA_TYPES[kind] ?? 0,
    kind === "fullData" ? hex(value) : ilvsOf(ilvs),
  ].join(" ");
}

function fromColumns(path): string {
  const { dataType, data, ilvs } = path;
  return [placeOf(path), path.selectors.map(selectorOf), dataType, dataType === 0x112 ? hex(data) : ilvsOf(ilvs)].join(
    " ",
  );
}

/** The paths that stand in a PATH-DATA. The walk has a result that stands directly in its operation among its `tlvs`. */
function realPaths({ tlvs }) {
  const inOperation = (operation) => ({
    ...operation,
    tlvs: operation.tlvs?.filter(({ kind }) => kind === "pathData"),
  });
  return listPaths({ tlvs: tlvs.map((tlv) => ({ ...tlv, operations: tlv.operations?.map(inOperation) })) });
}

/** An input is one message. */
export function forces(random): Target {
  const codec = createCodec({ backend: "simd", memoryBytes: 0 });
  return {
    make: datagrams("forces", random),
    check(bytes) {
      const [{ said, errors }] = readWalks(codec, [bytes]);
      const { value: message, error } = attempt(() => decodeMessage(amidJunk(bytes)), DecodeError);
      assert.deepEqual([error?.code, error?.offset], [errors[0]?.code, errors[0]?.offset]);
      if (error) {
        assert(Number.isInteger(error.resultCode), "no result code to answer with");
        return REFUSED;
      }
      assert.equal(hex(encodeMessage(message)), hex(bytes));
      for (const field of ["type", "sourceId", "destinationId", "correlator"])
        assert.equal(message[field], said[field], field);
      for (const { reason } of listWarnings(message)) assert.doesNotMatch(reason, CONTROL_CODE);
      const paths = realPaths(message);
      assert.deepEqual(paths.map(fromObject), said.paths.map(fromColumns));
      const regrouped = attempt(() => encodeMessage({ ...message, tlvs: groupPaths(paths) }), RangeError).value;
      if (regrouped) assert.deepEqual(listPaths(decodeMessage(regrouped)).map(fromObject), paths.map(fromObject));
      return ACCEPTED;
    },
  };
}

/** RFC 5810 §6.1: the messages at the front of a stream, by their version and length alone. */
function plainSplit(stream: Uint8Array): { messages: string[]; rest: number } {
  const messages = [];
  let at = 0;
  for (;;) {
    const length = 4 * (256 * stream[at + 2] + stream[at + 3]);
    if (stream[at] >> 4 !== 1 || !(length >= 24 && at + length <= stream.length)) return { messages, rest: at };
    messages.push(hex(stream.subarray(at, at + length)));
    at += length;
  }
}

/** An input is a stream. */
export function splitter(random): Target {
  const roll = dice(random);
  const next = datagrams("forces", random);
  return {
    make: () => concat(Array.from({ length: roll.int(0, 6) }, next)),
    check(stream) {
      const { messages, rest } = plainSplit(stream);
      const cutter = new MessageSplitter();
      const found = [];
      const { error } = attempt(() => {
        for (const piece of cutUp(stream, diceOf(stream))) {
          const lent = amidJunk(piece);
          found.push(...cutter.push(lent));
          lent.fill(0xee);
        }
        cutter.end();
      }, DecodeError);
      assert.deepEqual(found.map(hex), messages);
      assert.equal(error !== undefined, rest < stream.length);
      assert(!error || error.offset === rest || error.offset === rest + 2, "the fault is not where the messages end");
      return error ? REFUSED : ACCEPTED;
    },
  };
}
