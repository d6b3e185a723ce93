// Writes the common header (RFC 5810 §6.1), with a default for every field that has a sensible one.
import { ForcesHeader } from "../../assembly/shared/wire.js";
import { checkInteger, checkObject, show } from "../common/arguments.js";
import { Ack, ExecutionMode, MessageType, TransactionPhase } from "./constants.js";
import type { HeaderFlags, MessageInit } from "./types.js";
import { FlagShift, MAX_UINT32, RESERVED_FLAGS, VERSION } from "./wire.js";

/** Writes every field but the length. */
export function writeHeader(view: DataView, message: MessageInit): void {
  const type = checkInteger(message.type, "type", 0, 0xff);
  const reserved = checkInteger(message.layout?.reserved ?? 0, "layout.reserved", 0, 0x0f);
  const reservedFlags = checkInteger(message.layout?.reservedFlags ?? 0, "layout.reservedFlags", 0, MAX_UINT32);
  if ((reservedFlags & ~RESERVED_FLAGS) !== 0) {
    throw new RangeError(`layout.reservedFlags may set only the bits 0x0707ffff, not 0x${reservedFlags.toString(16)}`);
  }
  view.setUint8(0, (VERSION << 4) | reserved);
  view.setUint8(ForcesHeader.Type, type);
  view.setUint32(ForcesHeader.SourceId, checkInteger(message.sourceId, "sourceId", 0, MAX_UINT32));
  view.setUint32(ForcesHeader.DestinationId, checkInteger(message.destinationId, "destinationId", 0, MAX_UINT32));
  view.setBigUint64(ForcesHeader.Correlator, checkCorrelator(message.correlator ?? 0n));
  view.setUint32(ForcesHeader.Flags, joinFlags(checkObject(message.flags ?? {}, "flags"), type) | reservedFlags);
}

function checkCorrelator(value: unknown): bigint {
  if (typeof value === "number") return BigInt(checkInteger(value, "correlator", 0, Number.MAX_SAFE_INTEGER));
  if (typeof value !== "bigint") throw new TypeError(`correlator must be a bigint or a number, not ${show(value)}`);
  if (BigInt.asUintN(64, value) !== value) throw new RangeError(`correlator must be from 0 to 2^64 - 1, not ${value}`);
  return value;
}

function joinFlags(flags: Partial<HeaderFlags>, type: number): number {
  const {
    ack = type === MessageType.Config ? Ack.AlwaysACK : Ack.NoACK,
    priority = defaultPriority(type),
    executionMode = ExecutionMode.AllOrNone,
    atomicTransaction = false,
    transactionPhase = TransactionPhase.SOT,
  } = flags;
  if (typeof atomicTransaction !== "boolean") {
    throw new TypeError(`flags.atomicTransaction must be a boolean, not ${show(atomicTransaction)}`);
  }
  return (
    (checkInteger(ack, "flags.ack", 0, 3) << FlagShift.Ack) |
    (checkInteger(priority, "flags.priority", 0, 7) << FlagShift.Priority) |
    (checkInteger(executionMode, "flags.executionMode", 0, 3) << FlagShift.ExecutionMode) |
    (Number(atomicTransaction) << FlagShift.AtomicTransaction) |
    (checkInteger(transactionPhase, "flags.transactionPhase", 0, 3) << FlagShift.TransactionPhase)
  );
}

/** RFC 5811 §4.2.1.2 to §4.2.1.4, whose transport drops a message with a priority outside its channel's range. */
function defaultPriority(type: number): number {
  switch (type) {
    case MessageType.AssociationSetup:
    case MessageType.AssociationSetupResponse:
    case MessageType.AssociationTeardown:
      return 7;
    case MessageType.Config:
    case MessageType.ConfigResponse:
    case MessageType.Query:
    case MessageType.QueryResponse:
      return 4;
    case MessageType.EventNotification:
      return 3;
    case MessageType.PacketRedirect:
      return 2;
    default:
      // The "normal priority level" of RFC 5810 §6.1, and a Heartbeat's.
      return 1;
  }
}
