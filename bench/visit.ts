// What the benchmarks do with a batch. docs/performance.md defines the visit checksum.

import type { Batch, Codec, Scan } from "routewire";

type Values = Scan["tlvs"] | Scan["attributes"];

function weigh(bytes: Uint8Array, type: number, size: number, offset: number): number {
  return (type >> 8) + (type & 0xff) + size + (size > 0 ? bytes[offset] : 0);
}

function sumValues(bytes: Uint8Array, { count, fullType, offset, length }: Values, first = 0): number {
  let sum = 0;
  for (let row = first; row < count; row++) sum = (sum + weigh(bytes, fullType[row], length[row], offset[row])) | 0;
  return sum;
}

/** The same, four rows at a turn, because at each turn of a loop V8 checks again every array that it uses. */
function sumValuesByFours(bytes: Uint8Array, values: Values): number {
  const { fullType, offset, length } = values;
  const whole = values.count & 0xffffffc;
  let sum = 0;
  for (let row = 0; row < whole; row += 4) {
    const a = weigh(bytes, fullType[row], length[row], offset[row]);
    const b = weigh(bytes, fullType[row + 1], length[row + 1], offset[row + 1]);
    const c = weigh(bytes, fullType[row + 2], length[row + 2], offset[row + 2]);
    const d = weigh(bytes, fullType[row + 3], length[row + 3], offset[row + 3]);
    sum = (sum + a + b + c + d) | 0;
  }
  return sum + sumValues(bytes, values, whole);
}

function sumAddresses({ messages, addresses }: Scan): number {
  const { count, type, addressLength, addressEnd } = messages;
  const { bytes, prefixLength } = addresses;
  let sum = 0;
  for (let message = 0, row = 0; message < count; message++) {
    const last = addressLength[message] - 1;
    sum = (sum + type[message]) | 0;
    for (const end = addressEnd[message] | 0; row < end; row++)
      sum = (sum + bytes[((row << 4) + last) | 0] + prefixLength[row]) | 0;
  }
  return sum;
}

/** Scans, and then reads every row in JavaScript. */
export function visit(codec: Codec, batch: Batch): number {
  let sum = 0;
  for (const scan of codec.scanPackets(batch)) {
    sum += sumAddresses(scan) + sumValuesByFours(scan.bytes, scan.tlvs) + sumValuesByFours(scan.bytes, scan.attributes);
  }
  return sum;
}

/** The same with the plainest loops. */
export function plainVisit(codec: Codec, batch: Batch): number {
  let sum = 0;
  for (const scan of codec.scanPackets(batch)) {
    sum += sumAddresses(scan) + sumValues(scan.bytes, scan.tlvs) + sumValues(scan.bytes, scan.attributes);
  }
  return sum;
}

export function scanOnly(codec: Codec, batch: Batch): number {
  let rows = 0;
  for (const scan of codec.scanPackets(batch)) rows += scan.attributes.count;
  return rows;
}

export function walkOnly(codec: Codec, batch: Batch): number {
  let rows = 0;
  for (const walk of codec.walkPaths(batch)) rows += walk.paths.count;
  return rows;
}

/** A sum over every leaf's whole path and data, to compare backends by. */
export function walkChecksum(codec: Codec, batch: Batch): number {
  let sum = 0;
  for (const { paths, ids } of codec.walkPaths(batch)) {
    for (let row = 0; row < paths.count; row++) {
      sum += paths.classId[row] + paths.operation[row] + paths.dataType[row] + paths.length[row];
      for (let index = 0; index < paths.idCount[row]; index++) sum += ids[paths.idStart[row] + index];
    }
  }
  return sum;
}
