// The kernel in TypeScript: assembly/'s twin, file for file and function for function. The reasons behind each
// algorithm are told there; comments here say only where JavaScript calls for something else.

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
