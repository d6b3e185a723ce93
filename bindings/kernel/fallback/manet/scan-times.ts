import { Fault } from "../../../../assembly/shared/faults.js";
import { Control, Fallback, RowCode, Scan, TlvTable } from "../../../../assembly/shared/layout.js";
import { Time } from "../../../../assembly/shared/wire.js";
import { fail } from "../control.js";
import type { Views } from "../memory.js";
import { tabulate } from "../time/code.js";
import { unpackTimes } from "../time/data.js";

/** RFC 5497 §2: the header's field plus one, or 255 where there is none. */
function hopCountOf({ halves }: Views, message: number): number {
  const field = halves[(Scan.MessageHopCount >> 1) + message];
  return field < 0 || field === Time.MaxHopCount ? Time.MaxHopCount : field + 1;
}

function tlvOwner({ words }: Views, tlv: number): number {
  return words[((Scan.Tlvs + TlvTable.Owner) >> 2) + tlv];
}

function tlvFullType({ halves }: Views, tlv: number): number {
  return halves[((Scan.Tlvs + TlvTable.FullType) >> 1) + tlv] & 0xffff;
}

function timeTlvMessage({ words }: Views, tlv: number): number {
  return words[(Scan.AddressMessage >> 2) + words[(Scan.TimeTlvAddress >> 2) + tlv]];
}

/** Leaves the code of a Message TLV at Scan.Unpacked, or returns -1. */
function unpackMessageTlv(memory: Views, tlv: number, repeated: boolean): number {
  const value = memory.words[((Scan.Tlvs + TlvTable.Offset) >> 2) + tlv];
  // RFC 5497 §7.1, §7.2: a message has at most one of each type.
  if (repeated) return fail(memory, Fault.TimeRepeated, value);
  const length = memory.halves[((Scan.Tlvs + TlvTable.Length) >> 1) + tlv] & 0xffff;
  return unpackTimes(memory, value, length, 1, hopCountOf(memory, tlvOwner(memory, tlv)), Scan.Unpacked);
}

/** Leaves the codes of an Address Block TLV at Scan.Unpacked, or returns -1. */
function unpackAddressTlv(memory: Views, tlv: number): number {
  const value = memory.words[(Scan.TimeTlvOffset >> 2) + tlv];
  const length = memory.halves[(Scan.TimeTlvLength >> 1) + tlv] & 0xffff;
  const hopCount = hopCountOf(memory, timeTlvMessage(memory, tlv));
  return unpackTimes(memory, value, length, memory.bytes[Scan.TimeTlvValues + tlv], hopCount, Scan.Unpacked);
}

function clearCodes({ halves }: Views, column: number, count: number): void {
  halves.fill(RowCode.None, column >> 1, (column >> 1) + count);
}

function findMessageCodes(memory: Views, type: number): void {
  const { bytes, halves, words } = memory;
  clearCodes(memory, Scan.MessageCode, words[Control.Messages >> 2]);
  for (let tlv = 0, count = words[Control.Tlvs >> 2]; tlv < count; tlv++) {
    if (tlvFullType(memory, tlv) !== type << 8) continue;
    const slot = (Scan.MessageCode >> 1) + tlvOwner(memory, tlv);
    const broken = unpackMessageTlv(memory, tlv, halves[slot] !== RowCode.None) < 0;
    halves[slot] = broken ? RowCode.Broken : bytes[Scan.Unpacked];
  }
}

function findAddressCodes(memory: Views, type: number): void {
  const { bytes, halves, words } = memory;
  clearCodes(memory, Scan.AddressCode, words[Control.Addresses >> 2]);
  for (let tlv = 0, count = words[Control.TimeTlvs >> 2]; tlv < count; tlv++) {
    if (bytes[Scan.TimeTlvType + tlv] !== type) continue;
    const broken = unpackAddressTlv(memory, tlv) < 0;
    const first = (Scan.AddressCode >> 1) + words[(Scan.TimeTlvAddress >> 2) + tlv];
    const step = bytes[Scan.TimeTlvValues + tlv] > 1 ? 1 : 0;
    for (let index = 0, addresses = bytes[Scan.TimeTlvAddresses + tlv]; index < addresses; index++) {
      const code = broken ? RowCode.Broken : bytes[Scan.Unpacked + index * step];
      if (code < halves[first + index]) halves[first + index] = code;
    }
  }
}

function storeSeconds(doubles: Float64Array, row: number, code: number): void {
  doubles[(Scan.Seconds >> 3) + row] = code & ~Time.MaxCode ? Number.NaN : doubles[(Fallback.Values >> 3) + code];
}

export function messageTimes(memory: Views, type: number, c: number, options: number): void {
  const { halves, words, doubles } = memory;
  tabulate(memory, c, options & ~Time.Clamp);
  findMessageCodes(memory, type);
  for (let row = 0, count = words[Control.Messages >> 2]; row < count; row++) {
    storeSeconds(doubles, row, halves[(Scan.MessageCode >> 1) + row]);
  }
}

export function addressTimes(memory: Views, type: number, c: number, options: number): void {
  const { halves, words, doubles } = memory;
  tabulate(memory, c, options & ~Time.Clamp);
  findMessageCodes(memory, type);
  findAddressCodes(memory, type);
  for (let row = 0, count = words[Control.Addresses >> 2]; row < count; row++) {
    const own = halves[(Scan.AddressCode >> 1) + row];
    const inherited = halves[(Scan.MessageCode >> 1) + words[(Scan.AddressMessage >> 2) + row]];
    storeSeconds(doubles, row, own === RowCode.None ? inherited : own);
  }
}

function addTimeError({ bytes, words }: Views, message: number): void {
  const row = words[Control.TimeErrors >> 2]++;
  const packetStart = words[(Scan.PacketOffset >> 2) + words[(Scan.MessagePacket >> 2) + message]];
  words[(Scan.TimeErrorMessage >> 2) + row] = message;
  words[(Scan.TimeErrorOffset >> 2) + row] = words[Control.FaultAddress >> 2] - packetStart;
  bytes[Scan.TimeErrorCode + row] = words[Control.FaultCode >> 2];
}

export function checkTimes(memory: Views): void {
  const { words } = memory;
  words[Control.TimeErrors >> 2] = 0;
  let tlv = 0;
  let addressTlv = 0;
  for (let message = 0; message < words[Control.Messages >> 2]; message++) {
    for (let seen = 0; tlv < words[Control.Tlvs >> 2] && tlvOwner(memory, tlv) === message; tlv++) {
      const fullType = tlvFullType(memory, tlv);
      if (fullType & Time.OtherTypes) continue;
      const bit = 1 << (fullType >> 8);
      if (unpackMessageTlv(memory, tlv, (seen & bit) !== 0) < 0) addTimeError(memory, message);
      seen |= bit;
    }
    for (; addressTlv < words[Control.TimeTlvs >> 2] && timeTlvMessage(memory, addressTlv) === message; addressTlv++) {
      if (unpackAddressTlv(memory, addressTlv) < 0) addTimeError(memory, message);
    }
  }
}
