import { Control, Errors } from "../../../assembly/shared/layout.js";
import type { Views } from "./memory.js";

/** Notes a fault. Functions that return a position return this -1 in its place. */
export function fail({ words }: Views, code: number, at: number): number {
  words[Control.FaultCode >> 2] = code;
  words[Control.FaultAddress >> 2] = at;
  return -1;
}

/** Adds the noted fault to the errors table; `from` and `to` bound what is thrown away. */
export function discard({ bytes, words }: Views, packet: number, packetStart: number, from: number, to: number): void {
  const row = words[Control.Errors >> 2]++;
  bytes[Errors.Code + row] = words[Control.FaultCode >> 2];
  words[(Errors.Packet >> 2) + row] = packet;
  words[(Errors.Offset >> 2) + row] = words[Control.FaultAddress >> 2] - packetStart;
  words[(Errors.Start >> 2) + row] = from - packetStart;
  words[(Errors.Length >> 2) + row] = to - from;
}

export function clearTables({ words }: Views): void {
  for (let at = Control.Errors >> 2; at < Control.AddressLimit >> 2; at++) words[at] = 0;
}

/** Whether a packet lies within the `size` octets of its batch. */
export function isInside(offset: number, length: number, size: number): boolean {
  return (offset >>> 0) + (length >>> 0) <= size;
}
