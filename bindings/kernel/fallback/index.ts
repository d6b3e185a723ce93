// The kernel in TypeScript: assembly/'s twin, file for file and function for function. The reasons behind each
// algorithm are told there; comments here say only where JavaScript calls for something else.
//
// V8 treats a typed array as a constant only in a closure that is made once, and a program may have many kernels. So
// the views are arguments, and the code is shaped by what that costs:
// - Each turn of a loop checks again every view that it uses, so loops use few views and take several rows at a turn.
// - A store through a DataView costs twice as much as one through a typed array, and has the other views checked again.
// - `|= 0` on an argument checks its type once, and not at each turn. `| 0` on a sum drops the check for overflow.

import type { Kernel } from "../kernel.js";
import { findOutOfRange, isRising } from "./forces/columns.js";
import { walkPaths } from "./forces/path-walk.js";
import { moveRows } from "./forces/rows.js";
import { scanPackets } from "./manet/packet-scan.js";
import { addressTimes, checkTimes, messageTimes } from "./manet/scan-times.js";
import { addressValues } from "./manet/scan-values.js";
import { Views } from "./memory.js";
import { decodeTimes, encodeTimes } from "./time/code.js";
import { unpackTimes } from "./time/data.js";

export function createFallback(buffer: ArrayBufferLike): Kernel {
  const memory = new Views(buffer);
  return {
    backend: "js",
    buffer,
    run: {
      encodeTimes: (from, to, count, c, options) => encodeTimes(memory, from, to, count, c, options),
      decodeTimes: (from, to, count, c, options) => decodeTimes(memory, from, to, count, c, options),
      unpackTimes: (from, length, count, hopCount, to) => unpackTimes(memory, from, length, count, hopCount, to),
      scanPackets: (bytes, size, offsets, lengths, count) => scanPackets(memory, bytes, size, offsets, lengths, count),
      walkPaths: (bytes, size, offsets, lengths, count) => walkPaths(memory, bytes, size, offsets, lengths, count),
      messageTimes: (type, c, options) => messageTimes(memory, type, c, options),
      addressTimes: (type, c, options) => addressTimes(memory, type, c, options),
      addressValues: (fullType, length, mask) => addressValues(memory, fullType, length, mask),
      checkTimes: () => checkTimes(memory),
      unpackRows: (rows, size, count, fields, fieldCount) =>
        moveRows(memory, rows, size, count, fields, fieldCount, false),
      packRows: (rows, size, count, fields, fieldCount) =>
        moveRows(memory, rows, size, count, fields, fieldCount, true),
      findOutOfRange: (column, count, type, ranges, rangeCount) =>
        findOutOfRange(memory, column, count, type, ranges, rangeCount),
      isRising: (indices, count) => isRising(memory, indices, count),
    },
  };
}
