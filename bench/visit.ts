// What the benchmarks do with a batch. docs/performance.md defines the visit checksum.

import type { Batch, Codec, Scan } from "routewire";

function sumValues(bytes: Uint8Array, { count, fullType, offset, length }: Scan["tlvs"] | Scan["attributes"]): number {
  let sum = 0;
  for (let row = 0; row < count; row++) {
    const type = fullType[row];
    const size = length[row];
    sum = (sum + (type >> 8) + (type & 0xff) + size + (size > 0 ? bytes[offset[row]] : 0)) | 0;
  }
  return sum;
}

function sumAddresses({ messages, addresses }: Scan): number {
  const { type, addressLength } = messages;
  const { count, bytes, message, prefixLength } = addresses;
  let sum = 0;
  for (let row = 0; row < messages.count; row++) sum += type[row];
  for (let row = 0; row < count; row++) {
    sum = (sum + bytes[(row << 4) + addressLength[message[row]] - 1] + prefixLength[row]) | 0;
  }
  return sum;
}

/** Scans, and then reads every row in plain JavaScript. */
export function visit(codec: Codec, batch: Batch): number {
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
