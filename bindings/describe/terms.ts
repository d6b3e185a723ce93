// The filter's exact terms, such as `from:192.0.2.1`. Each reads the columns of a scan or a walk, and builds no text.

import type { Scan } from "../codec/scan.js";
import type { Walk } from "../codec/walk.js";
import { show } from "../common/arguments.js";
import { MessageType as ForcesType, ResultCode } from "../forces/constants.js";
import { lfbClassName } from "../forces/names.js";
import { MAX_UINT32 } from "../forces/wire.js";
import type { Model } from "../lfb/schema/model.js";
import { MessageType as ManetType } from "../manet/registries.js";
import { contentsOf, failuresOf } from "./forces-rows.js";
import { isWithin, parsePrefix } from "./prefix.js";

/** A test of one row of `messages`. A term holds for no message of a protocol for which it has no test. */
export interface MessageTest {
  manet?: (scan: Scan, row: number) => boolean;
  forces?: (walk: Walk, row: number) => boolean;
}

const NUMBER = /^(\d+|0x[0-9a-f]+)$/;
/** IANA names two runs of LFB classes, which begin at these IDs. */
const NAMED_CLASSES = [1, 65537];

/** Names are compared without their case, spaces and punctuation. */
const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{M}\p{N}]/gu, "");

function numberIn(value: string, most: number, what: string): number {
  if (NUMBER.test(value) && Number(value) <= most) return Number(value);
  throw new RangeError(`${show(value)} is no ${what}`);
}

function lookUp(registry: Readonly<Record<string, number>>, ...names: string[]): number | undefined {
  return Object.entries(registry).find(([name]) => names.map(plain).includes(plain(name)))?.[1];
}

const forcesId = (value: string): number => numberIn(value, MAX_UINT32, "ForCES ID, such as 2 or 0x40000001");

function from(value: string): MessageTest {
  const test: MessageTest = {};
  if (NUMBER.test(value)) {
    const id = forcesId(value);
    test.forces = ({ messages }, row) => messages.sourceId[row] === id;
    // Two digits are also an address of one octet.
    if (value.length !== 2) return test;
  }
  const prefix = parsePrefix(value);
  test.manet = ({ bytes, messages: { originatorOffset, addressLength } }, row) =>
    originatorOffset[row] >= 0 && isWithin(prefix, bytes, originatorOffset[row], addressLength[row]);
  return test;
}

function to(value: string): MessageTest {
  const id = forcesId(value);
  return { forces: ({ messages }, row) => messages.destinationId[row] === id };
}

function id(value: string): MessageTest {
  const id = forcesId(value);
  return { forces: ({ messages }, row) => messages.sourceId[row] === id || messages.destinationId[row] === id };
}

function type(value: string): MessageTest {
  const [manet, forces] = [lookUp(ManetType, value), lookUp(ForcesType, value)];
  const names = [...Object.keys(ManetType), ...Object.keys(ForcesType)].join(", ");
  const wanted = manet ?? forces ?? numberIn(value, 0xff, `message type: give a number up to 255, or one of ${names}`);
  const test = ({ messages }: Scan | Walk, row: number): boolean => messages.type[row] === wanted;
  return { manet: forces === undefined ? test : undefined, forces: manet === undefined ? test : undefined };
}

function address(value: string): MessageTest {
  const prefix = parsePrefix(value);
  const { length } = prefix.octets;
  return {
    manet({ messages, addresses: { bytes } }, row) {
      if (messages.addressLength[row] !== length) return false;
      for (let at = messages.addressStart[row]; at < messages.addressEnd[row]; at++) {
        if (isWithin(prefix, bytes, 16 * at, length)) return true;
      }
      return false;
    },
  };
}

function classNamed(value: string, model: Model): number | undefined {
  for (const [id, { name }] of model.classes) if (plain(name) === plain(value)) return id;
  for (let id of NAMED_CLASSES) {
    for (; lfbClassName(id) !== undefined; id++) if (plain(lfbClassName(id) as string) === plain(value)) return id;
  }
  return undefined;
}

function lfbClass(value: string, model: () => Model): MessageTest {
  const named = NUMBER.test(value) ? undefined : classNamed(value, model());
  const id = named ?? numberIn(value, MAX_UINT32, "LFB class: give its ID, or load the library that names it");
  return { forces: (walk, row) => contentsOf(walk, row).classes.includes(id) };
}

function result(value: string): MessageTest {
  if (/^(failed|failure|error)$/.test(value))
    return { forces: (walk, row) => failuresOf(contentsOf(walk, row)).length > 0 };
  const code =
    lookUp(ResultCode, value, `e_${value}`) ??
    numberIn(value, MAX_UINT32, "result: give a code, a name such as E_READ_ONLY, or `failed`");
  return { forces: (walk, row) => contentsOf(walk, row).results.includes(code) };
}

function correlator(value: string): MessageTest {
  if (!NUMBER.test(value) || BigInt(value) >> 64n) throw new RangeError(`${show(value)} is no 64-bit number`);
  const wanted = BigInt(value);
  return { forces: ({ messages }, row) => messages.correlator[row] === wanted };
}

/** Each takes its value in lower case, and throws RangeError for one that means nothing. */
export const MESSAGE_TERMS: Readonly<Record<string, (value: string, model: () => Model) => MessageTest>> = {
  from,
  type,
  address,
  to,
  id,
  class: lfbClass,
  result,
  correlator,
};
