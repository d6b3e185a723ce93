// The control words and the errors table, which the scan and the walk share.

import { Control, Errors } from "./shared/layout";

/** Each octet of a word set to 1. */
export const OCTETS: u64 = ((<u64>0x01010101) << 32) | 0x01010101;

/** Notes a fault. Functions that return a position return this -1 in its place. */
export function fail(code: i32, at: i32): i32 {
  store<i32>(Control.FaultCode, code);
  store<i32>(Control.FaultAddress, at);
  return -1;
}

/** Adds the noted fault to the errors table; `from` and `to` bound what is thrown away. */
export function discard(packet: i32, packetStart: i32, from: i32, to: i32): void {
  const row = load<i32>(Control.Errors);
  store<i32>(Control.Errors, row + 1);
  store<u8>(row, load<i32>(Control.FaultCode), Errors.Code);
  store<i32>(row << 2, packet, Errors.Packet);
  store<i32>(row << 2, load<i32>(Control.FaultAddress) - packetStart, Errors.Offset);
  store<i32>(row << 2, from - packetStart, Errors.Start);
  store<i32>(row << 2, to - from, Errors.Length);
}

export function clearTables(): void {
  for (let at: i32 = Control.Errors; at < Control.AddressLimit; at += 4) store<i32>(at, 0);
}

/** Whether a packet lies within the `size` octets of its batch. */
export function isInside(offset: u32, length: u32, size: u32): bool {
  return <u64>offset + <u64>length <= <u64>size;
}

export function readUint16(at: i32): i32 {
  return ((<i32>load<u8>(at)) << 8) | <i32>load<u8>(at, 1);
}

export function readUint32(at: i32): i32 {
  return bswap<i32>(load<i32>(at));
}
