// The Head, the Tail and the prefix form of one Address Block (RFC 5444 §5.3).
//
// A decoded block carries a layout only where it differs from the choice made here, so stored objects depend on this
// choice: it must never change.

import { Shape } from "../../assembly/shared/packing.js";
import { AddressFlag } from "../../assembly/shared/wire.js";
import { checkFlag, checkInteger, checkObject, show } from "../common/arguments.js";
import { compress } from "../kernel/fallback/manet/write/address.js";
import type { AddressRows } from "./address-rows.js";
import { checkOctet } from "./fields.js";
import type { BlockLayout } from "./types.js";

/** <addr-flags>, head-length and tail-length. */
export interface BlockShape {
  flags: number;
  head: number;
  tail: number;
}

/** What the addresses of a block have in common: three numbers of octets, and the shortest prefix flags. */
interface Common {
  head: number;
  tail: number;
  zeros: number;
  prefixFlags: number;
}

function findCommon(rows: AddressRows, count: number, knownHead = 0): Common {
  const { length, prefixLengths } = rows;
  let head = length;
  let tail = length;
  let prefixFlags: number = prefixLengths[0] === 8 * length ? 0 : AddressFlag.HasSinglePrefix;
  for (let row = 1; row < count; row++) {
    head = rows.commonHead(0, row, head, knownHead);
    tail = rows.commonTail(0, row, tail);
    if (prefixLengths[row] !== prefixLengths[0]) prefixFlags = AddressFlag.HasMultiPrefix;
  }
  return { head, tail, zeros: Math.min(tail, rows.zeroTail(0)), prefixFlags };
}

function shortest(count: number, length: number, common: Common): BlockShape {
  const shape = compress(count, length, common.head, common.tail, common.zeros);
  return {
    flags: (shape & Shape.Flags) | common.prefixFlags,
    head: (shape >> Shape.HeadShift) & Shape.Length,
    tail: (shape >> Shape.TailShift) & Shape.Length,
  };
}

/** The shape for the first `count` rows: that of `layout` as far as it fits them, and otherwise the shortest. */
export function chooseShape(rows: AddressRows, count: number, layout: BlockLayout | undefined): BlockShape {
  const common = findCommon(rows, count);
  if (layout === undefined) return shortest(count, rows.length, common);

  const { headLength, tailLength, prefixLengths, reserved = 0 } = checkObject(layout, ".layout");
  const head = headLength === undefined ? 0 : checkOctet(headLength, ".layout.headLength");
  const tail = tailLength === undefined ? 0 : checkOctet(tailLength, ".layout.tailLength");
  const zeroTail = checkFlag(layout.zeroTail, ".layout.zeroTail");
  let shape = { flags: common.prefixFlags, head, tail };
  if (head <= common.head && tail <= (zeroTail ? common.zeros : common.tail) && head + tail <= rows.length) {
    if (headLength !== undefined) shape.flags |= AddressFlag.HasHead;
    if (tailLength !== undefined) shape.flags |= zeroTail ? AddressFlag.HasZeroTail : AddressFlag.HasFullTail;
  } else {
    shape = shortest(count, rows.length, common);
  }

  if (prefixLengths === "multiple") {
    shape.flags = (shape.flags & ~AddressFlag.AnyPrefix) | AddressFlag.HasMultiPrefix;
  } else if (prefixLengths === "single") {
    if (common.prefixFlags === 0) shape.flags |= AddressFlag.HasSinglePrefix;
  } else if (prefixLengths !== undefined) {
    throw new RangeError(`.layout.prefixLengths must be "single" or "multiple", not ${show(prefixLengths)}`);
  }
  shape.flags |= checkInteger(reserved, ".layout.reserved", 0, AddressFlag.Reserved);
  return shape;
}

/** The layout that makes `chooseShape` give the sender's shape, or nothing if it does so unasked. */
export function layoutOf(rows: AddressRows, count: number, { flags, head, tail }: BlockShape): BlockLayout | undefined {
  const ours = shortest(count, rows.length, findCommon(rows, count, head));
  if (flags === ours.flags && head === ours.head && tail === ours.tail) return undefined;
  const layout: BlockLayout = {};
  if (flags & AddressFlag.HasHead) layout.headLength = head;
  if (flags & AddressFlag.AnyTail) layout.tailLength = tail;
  if (flags & AddressFlag.HasZeroTail) layout.zeroTail = true;
  if ((flags ^ ours.flags) & AddressFlag.AnyPrefix) {
    layout.prefixLengths = flags & AddressFlag.HasSinglePrefix ? "single" : "multiple";
  }
  if (flags & AddressFlag.Reserved) layout.reserved = flags & AddressFlag.Reserved;
  return layout;
}
