// The times of the messages and addresses of the latest scan (RFC 5497 §7, §8). They are worked out on demand, so a
// scan pays nothing for times that nobody reads.

import { fail } from "../control";
import { Fault } from "../shared/faults";
import { Control, RowCode, Scan, TlvTable } from "../shared/layout";
import { Time } from "../shared/wire";
import { timeSeconds } from "../time/code";
import { unpackTimes } from "../time/data";

/** RFC 5497 §2: the header's field plus one, or 255 where there is none. */
function hopCountOf(message: i32): i32 {
  return <i32>min<u32>(<u32>(<i32>load<i16>(message << 1, Scan.MessageHopCount)), Time.MaxHopCount - 1) + 1;
}

function tlvOwner(tlv: i32): i32 {
  return load<i32>(tlv << 2, Scan.Tlvs + TlvTable.Owner);
}

function tlvFullType(tlv: i32): i32 {
  return load<u16>(tlv << 1, Scan.Tlvs + TlvTable.FullType);
}

function timeTlvMessage(tlv: i32): i32 {
  return load<i32>(load<i32>(tlv << 2, Scan.TimeTlvAddress) << 2, Scan.AddressMessage);
}

/** Leaves the code of a Message TLV at Scan.Unpacked, or returns -1. */
function unpackMessageTlv(tlv: i32, repeated: bool): i32 {
  const value = load<i32>(tlv << 2, Scan.Tlvs + TlvTable.Offset);
  // RFC 5497 §7.1, §7.2: a message has at most one of each type.
  if (repeated) return fail(Fault.TimeRepeated, value);
  const length = <i32>load<u16>(tlv << 1, Scan.Tlvs + TlvTable.Length);
  return unpackTimes(value, length, 1, hopCountOf(tlvOwner(tlv)), Scan.Unpacked);
}

/** Leaves the codes of an Address Block TLV at Scan.Unpacked, or returns -1. */
function unpackAddressTlv(tlv: i32): i32 {
  const value = load<i32>(tlv << 2, Scan.TimeTlvOffset);
  const length = <i32>load<u16>(tlv << 1, Scan.TimeTlvLength);
  return unpackTimes(value, length, load<u8>(tlv, Scan.TimeTlvValues), hopCountOf(timeTlvMessage(tlv)), Scan.Unpacked);
}

function clearCodes(column: i32, count: i32): void {
  for (let row = 0; row < count; row++) store<i16>(column + (row << 1), RowCode.None);
}

function findMessageCodes(type: i32): void {
  clearCodes(Scan.MessageCode, load<i32>(Control.Messages));
  for (let tlv = 0, count = load<i32>(Control.Tlvs); tlv < count; tlv++) {
    if (tlvFullType(tlv) !== type << 8) continue;
    const slot = tlvOwner(tlv) << 1;
    const broken = unpackMessageTlv(tlv, <i32>load<i16>(slot, Scan.MessageCode) !== RowCode.None) < 0;
    store<i16>(slot, broken ? RowCode.Broken : <i32>load<u8>(Scan.Unpacked), Scan.MessageCode);
  }
}

function findAddressCodes(type: i32): void {
  clearCodes(Scan.AddressCode, load<i32>(Control.Addresses));
  for (let tlv = 0, count = load<i32>(Control.TimeTlvs); tlv < count; tlv++) {
    if (<i32>load<u8>(tlv, Scan.TimeTlvType) !== type) continue;
    const broken = unpackAddressTlv(tlv) < 0;
    const first = load<i32>(tlv << 2, Scan.TimeTlvAddress);
    const step = <i32>(load<u8>(tlv, Scan.TimeTlvValues) > 1);
    for (let index = 0, addresses = <i32>load<u8>(tlv, Scan.TimeTlvAddresses); index < addresses; index++) {
      const slot = (first + index) << 1;
      const code = broken ? RowCode.Broken : <i32>load<u8>(index * step, Scan.Unpacked);
      // RFC 5497 §8 lets an address have several. The shortest is the safe one to believe.
      store<i16>(slot, min<i32>(code, load<i16>(slot, Scan.AddressCode)), Scan.AddressCode);
    }
  }
}

function storeSeconds(row: i32, code: i32, c: f64, options: i32): void {
  store<f64>(row << 3, <u32>code > <u32>Time.MaxCode ? NaN : timeSeconds(code, c, options), Scan.Seconds);
}

export function messageTimes(type: i32, c: f64, options: i32): void {
  findMessageCodes(type);
  for (let row = 0, count = load<i32>(Control.Messages); row < count; row++) {
    inline.always(storeSeconds(row, load<i16>(row << 1, Scan.MessageCode), c, options));
  }
}

export function addressTimes(type: i32, c: f64, options: i32): void {
  findMessageCodes(type);
  findAddressCodes(type);
  for (let row = 0, count = load<i32>(Control.Addresses); row < count; row++) {
    const own = <i32>load<i16>(row << 1, Scan.AddressCode);
    const inherited = <i32>load<i16>(load<i32>(row << 2, Scan.AddressMessage) << 1, Scan.MessageCode);
    inline.always(storeSeconds(row, own === RowCode.None ? inherited : own, c, options));
  }
}

function addTimeError(message: i32): void {
  const row = load<i32>(Control.TimeErrors);
  const packetStart = load<i32>(load<i32>(message << 2, Scan.MessagePacket) << 2, Scan.PacketOffset);
  store<i32>(Control.TimeErrors, row + 1);
  store<i32>(row << 2, message, Scan.TimeErrorMessage);
  store<i32>(row << 2, load<i32>(Control.FaultAddress) - packetStart, Scan.TimeErrorOffset);
  store<u8>(row, load<i32>(Control.FaultCode), Scan.TimeErrorCode);
}

export function checkTimes(): void {
  store<i32>(Control.TimeErrors, 0);
  let tlv = 0;
  let addressTlv = 0;
  for (let message = 0; message < load<i32>(Control.Messages); message++) {
    for (let seen = 0; tlv < load<i32>(Control.Tlvs) && tlvOwner(tlv) === message; tlv++) {
      const fullType = tlvFullType(tlv);
      if (fullType & Time.OtherTypes) continue;
      const bit = 1 << (fullType >> 8);
      if (unpackMessageTlv(tlv, (seen & bit) !== 0) < 0) addTimeError(message);
      seen |= bit;
    }
    for (; addressTlv < load<i32>(Control.TimeTlvs) && timeTlvMessage(addressTlv) === message; addressTlv++) {
      if (unpackAddressTlv(addressTlv) < 0) addTimeError(message);
    }
  }
}
