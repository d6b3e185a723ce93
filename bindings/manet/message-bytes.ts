// Messages that stay bytes. A forwarder must not re-encode: a signature covers every octet but two (RFC 5444 §7.1).

import { Fault } from "../../assembly/shared/faults.js";
import { AddressFlag, MessageFlag, Time, TlvFlag } from "../../assembly/shared/wire.js";
import { checkBytes } from "../common/arguments.js";
import type { DecodeError } from "../common/decode-error.js";
import { type OwnedBytes, readUint16 } from "../common/octets.js";
import { packetError } from "../kernel/rules/manet.js";
import { checkPacket } from "../kernel/verdict.js";
import { Max } from "./fields.js";
import type { EncodeOptions } from "./types.js";
import { deliver } from "./writer.js";

/** What a message counts towards the limits on a packet. */
export interface RowCounts {
  addresses: number;
  attributes: number;
}

let wrapper: Uint8Array | undefined;

/** What is wrong with `message`, if it is not exactly one well-formed message. */
export function faultOf(message: Uint8Array): DecodeError | undefined {
  if (message.length < 4) return packetError(Fault.MessageHeaderTruncated, 0);
  if (readUint16(message, 2) !== message.length) return packetError(Fault.MessageSize, 2);
  // The kernel reads packets, and a zero octet is a whole Packet Header.
  wrapper ??= new Uint8Array(1 + Max.Length);
  wrapper.set(message, 1);
  const [finding] = checkPacket(wrapper.subarray(0, 1 + message.length));
  return finding && packetError(finding.code, finding.offset - 1);
}

/** Where <msg-hop-limit> is, or would be. */
export function hopLimitAt(flags: number): number {
  return flags & MessageFlag.HasOriginator ? 5 + (flags & MessageFlag.AddressLength) : 4;
}

/** Where <msg-seq-num> is, or would be: just after the hop fields. */
export function sequenceAt(flags: number): number {
  return hopLimitAt(flags) + (flags & MessageFlag.HasHopLimit ? 1 : 0) + (flags & MessageFlag.HasHopCount ? 1 : 0);
}

/** Where the Message TLV Block is. */
export function tlvBlockAt(flags: number): number {
  return sequenceAt(flags) + (flags & MessageFlag.HasSequence ? 2 : 0);
}

/** Counts the addresses and the (address, TLV) pairs of a well-formed message. */
export function countRows(message: Uint8Array): RowCounts {
  const header = message[1];
  const length = (header & MessageFlag.AddressLength) + 1;
  let at = tlvBlockAt(header);
  at += 2 + readUint16(message, at);

  const rows = { addresses: 0, attributes: 0 };
  while (at < message.length) {
    const count = message[at++];
    const flags = message[at++];
    const head = flags & AddressFlag.HasHead ? message[at++] : 0;
    at += head;
    const tail = flags & AddressFlag.AnyTail ? message[at++] : 0;
    if (flags & AddressFlag.HasFullTail) at += tail;
    at += count * (length - head - tail);
    if (flags & AddressFlag.AnyPrefix) at += flags & AddressFlag.HasMultiPrefix ? count : 1;
    const end = at + 2 + readUint16(message, at);
    rows.addresses += count;
    rows.attributes += countAttributes(message, at + 2, end, count);
    at = end;
  }
  return rows;
}

function countAttributes(message: Uint8Array, start: number, end: number, count: number): number {
  let attributes = 0;
  for (let at = start; at < end; ) {
    const flags = message[at + 1];
    at += flags & TlvFlag.HasExtension ? 3 : 2;
    if (flags & TlvFlag.HasMultiIndex) {
      attributes += message[at + 1] - message[at] + 1;
      at += 2;
    } else if (flags & TlvFlag.HasSingleIndex) {
      attributes++;
      at++;
    } else {
      attributes += count;
    }
    if (flags & TlvFlag.HasLongLength) at += 2 + readUint16(message, at);
    else if (flags & TlvFlag.HasValue) at += 1 + message[at];
  }
  return attributes;
}

/** Appendix B: whether the message at `start` may go on, with a hop limit above 0 and a hop count below 255. */
export function mayForward(bytes: Uint8Array, start: number): boolean {
  const flags = bytes[start + 1];
  let at = start + hopLimitAt(flags);
  if (flags & MessageFlag.HasHopLimit && bytes[at++] <= 1) return false;
  return !(flags & MessageFlag.HasHopCount && bytes[at] + 1 >= Time.MaxHopCount);
}

/** Changes the hop fields of the message at `start`, where it has them. */
export function addHop(bytes: Uint8Array, start: number): void {
  const flags = bytes[start + 1];
  let at = start + hopLimitAt(flags);
  if (flags & MessageFlag.HasHopLimit) bytes[at++]--;
  if (flags & MessageFlag.HasHopCount) bytes[at]++;
}

/**
 * A copy of one message for the next hop: its hop limit one less and its hop count one more, where it has them, and
 * every other octet the same. Gives `undefined` if the message must be dropped, because the hop limit would reach 0
 * or the hop count 255 (RFC 5444 appendix B). `into` may be the message itself.
 * @throws DecodeError if the bytes are not exactly one well-formed message.
 */
export function forwardMessage(message: Uint8Array, options?: EncodeOptions): OwnedBytes | undefined {
  const fault = faultOf(checkBytes(message, "message"));
  if (fault !== undefined) throw fault;
  if (!mayForward(message, 0)) return undefined;
  const forwarded = deliver(message, message.length, options);
  addHop(forwarded, 0);
  return forwarded;
}
