import { Block, Difference, Shape } from "../../../../../assembly/shared/packing.js";
import { AddressFlag } from "../../../../../assembly/shared/wire.js";
import { Row, State } from "./records.js";

function nonzeroOctets(octets: number): number {
  const tops = (((octets & 0x7f7f7f7f) + 0x7f7f7f7f) | octets) & ~0x7f7f7f7f;
  return Math.imul(tops, 0x00204081) >>> 28;
}

export function differ(w: Int32Array, one: number, other: number): number {
  const first = (+(w[one + Row.PrefixLength] !== w[other + Row.PrefixLength]) << 16) | nonzeroOctets(w[one] ^ w[other]);
  if (w[State.AddressLength] <= 4) return first;
  return (
    first |
    (nonzeroOctets(w[one + 1] ^ w[other + 1]) << 4) |
    (nonzeroOctets(w[one + 2] ^ w[other + 2]) << 8) |
    (nonzeroOctets(w[one + 3] ^ w[other + 3]) << 12)
  );
}

export function octetOf(w: Int32Array, row: number, index: number): number {
  return (w[row + (index >> 2)] >> (index << 3)) & 0xff;
}

export function zeroTail(w: Int32Array, row: number): number {
  const length = w[State.AddressLength];
  let word = (length - 1) >> 2;
  while (word > 0 && w[row + word] === 0) word--;
  return length - (word << 2) - 4 + (Math.clz32(w[row + word]) >> 3);
}

/** The index of the lowest bit, or -1. */
export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

function shapeWith(
  count: number,
  length: number,
  head: number,
  tail: number,
  tailSaving: number,
  tailFlag: number,
): number {
  if (tailSaving < 0) return -1;
  const headLength = Math.min(head, length - 1 - tail);
  const headSaving = (Math.imul(headLength, count - 1) - 1) | 0;
  const withHead = (headSaving << Shape.SavingShift) | (headLength << Shape.HeadShift) | AddressFlag.HasHead;
  const withTail = (tailSaving << Shape.SavingShift) | (tail << Shape.TailShift) | tailFlag;
  return (withTail + (withHead & ~(headSaving >> 31))) | 0;
}

function better(earlier: number, later: number, count: number): number {
  return (later >> Shape.SavingShift) - +(count === 1) >= earlier >> Shape.SavingShift ? later : earlier;
}

/** `encodePacket` chooses by this too, and stored objects depend on its choice, so that must never change. */
export function compress(count: number, length: number, head: number, tail: number, zeros: number): number {
  const none = shapeWith(count, length, head, 0, 0, 0);
  if (tail === 0) return none;
  const fullLength = Math.min(tail, length - 1);
  const zeroLength = Math.min(zeros, length - 1);
  const full = shapeWith(count, length, head, fullLength, fullLength * (count - 1) - 1, AddressFlag.HasFullTail);
  const zero = shapeWith(count, length, head, zeroLength, zeroLength * count - 1, AddressFlag.HasZeroTail);
  return better(better(none, full, count), zero, count);
}

export function shapeOf(w: Int32Array, row: number, count: number, difference: number): number {
  const length = w[State.AddressLength];
  const octets = difference & Difference.Octets;
  const tail = Math.clz32(octets) - (32 - length);
  const shape = compress(count, length, lowestBit(octets) & 31, tail, Math.min(w[row + Row.Zeros], tail));
  if (difference & Difference.Prefix) return shape | AddressFlag.HasMultiPrefix;
  return w[row + Row.PrefixLength] !== length << 3 ? shape | AddressFlag.HasSinglePrefix : shape;
}

export function addressesSize(w: Int32Array, shape: number, count: number): number {
  const prefixes = shape & AddressFlag.HasMultiPrefix ? count : +((shape & AddressFlag.HasSinglePrefix) !== 0);
  return (Block.Frame + Math.imul(count, w[State.AddressLength]) - (shape >> Shape.SavingShift) + prefixes) | 0;
}
