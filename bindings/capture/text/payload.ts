// What octets look like when they are a bare MANET packet or ForCES message. This only tells them from other things
// in hex text: judging them is left to the decoders.

import { ForcesSize, MessageSize, PacketFlag } from "../../../assembly/shared/wire.js";
import { readUint16 } from "../../common/octets.js";

const FORCES_START = 0x10;
/** The fixed header and an empty TLV block. */
const MIN_MESSAGE = MessageSize.FixedHeader + 2;

/** By the version, in the first four bits. With any other, ForCES is still known by its length in 32-bit words. */
export function protocolOf(bytes: Uint8Array): "manet" | "forces" {
  const version = bytes[0] >> 4;
  return version === 1 || (version !== 0 && 4 * readUint16(bytes, 2) === bytes.length) ? "forces" : "manet";
}

/** Whether the first octet has the version of either, and no reserved bits. */
export function startsAsPayload(bytes: Uint8Array): boolean {
  return bytes[0] === FORCES_START || (bytes[0] & ~(PacketFlag.HasSequence | PacketFlag.HasTlvs)) === 0;
}

/** Whether the outermost lengths add up to just these octets. */
export function isWholePayload(bytes: Uint8Array): boolean {
  const { length } = bytes;
  if (!startsAsPayload(bytes)) return false;
  if (bytes[0] === FORCES_START) return length >= ForcesSize.Header && 4 * readUint16(bytes, 2) === length;
  let at = bytes[0] & PacketFlag.HasSequence ? 3 : 1;
  if (bytes[0] & PacketFlag.HasTlvs) at += 2 + readUint16(bytes, at);
  while (at < length && readUint16(bytes, at + 2) >= MIN_MESSAGE) at += readUint16(bytes, at + 2);
  return at === length;
}
