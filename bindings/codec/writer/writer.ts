// The writer, written once for every backend. Its calls check their arguments and fill the kernel's tables. They also
// keep enough accounts to refuse at once whatever would not fit, so that a flush cannot fail.

import { Block } from "../../../assembly/shared/packing.js";
import { MessageFlag, MessageSize } from "../../../assembly/shared/wire.js";
import {
  AddressRow,
  Writer as At,
  MessageRow,
  TlvForm,
  TlvRow,
  Waiting,
} from "../../../assembly/shared/writer-layout.js";
import { checkBytes, checkInteger } from "../../common/arguments.js";
import { plainSize } from "../../kernel/fallback/manet/write/table.js";
import { Views } from "../../kernel/fallback/memory.js";
import type { Backend } from "../../kernel/kernel.js";
import type { WriterFunctions } from "../../kernel/writer.js";
import { Max } from "../../manet/fields.js";
import { addHop, mayForward } from "../../manet/message-bytes.js";
import type { Choice } from "../options.js";
import { checkHeader, checkSeconds, checkSpan, checkUpTo, checkWholeAddress } from "./arguments.js";
import type { WriterSettings } from "./options.js";
import { Received } from "./received.js";
import { Results } from "./results.js";
import { findMisfit, putAddress } from "./rows.js";
import type { Flushed, Writer, WriterHeader } from "./types.js";

export class KernelWriter implements Writer {
  readonly backend: Backend;
  readonly fallbackReason: string | undefined;
  readonly #run: WriterFunctions;
  readonly #settings: WriterSettings;
  readonly #memory: Views;
  readonly #words: Int32Array;
  readonly #data: DataView;
  readonly #results: Results;
  readonly #received = new Received();
  /** The most octets in a message. */
  readonly #space: number;
  /** The same with the Packet Header. */
  readonly #fullPacket: number;
  #sequence: number;

  // What waits, the message in hand included: rows of each table, the end of Octets, and what is left of Waiting.Octets.
  #messages = 0;
  #tlvs = 0;
  #addresses = 0;
  #attributes = 0;
  #times = 0;
  #octets = 0;
  #left = 0;
  // The same from before the message in hand, where its row does not say.
  #attributesBefore = 0;
  #timesBefore = 0;
  #octetsBefore = 0;
  #leftBefore = 0;

  /** Of the message in hand: its address length, or 0 if there is no such message. */
  #addressLength = 0;
  /** The octets that its header and its TLVs leave for blocks. */
  #room = 0;
  /** The size of a block of its latest address alone, or 0 before the first; and the most for an earlier one. */
  #size = 0;
  #widest = 0;
  /** A bit for each type that `messageTime` has given it. */
  #timeTypes = 0;

  constructor(settings: WriterSettings, { kernel, reason }: Choice<WriterFunctions>) {
    this.backend = kernel.backend;
    this.fallbackReason = reason;
    this.#run = kernel.run;
    this.#settings = settings;
    this.#memory = new Views(kernel.buffer);
    this.#words = this.#memory.words;
    this.#data = this.#memory.data;
    this.#results = new Results(kernel.buffer);
    this.#space = Math.min(settings.mtu - settings.header.length, Max.Length);
    this.#fullPacket = settings.header.length + this.#space;
    this.#sequence = settings.sequence;
    this.#memory.bytes.set(settings.header, At.Octets);
    this.#clear();
  }

  message(header: WriterHeader): void {
    this.#end();
    const { type, originator, hopLimit, hopCount, sequence, addressLength } = checkHeader(header);
    const own = originator === undefined ? 4 : checkBytes(originator, "header.originator").length;
    const length = addressLength === undefined ? own : addressLength;
    if (length !== 4 && length !== 16) {
      checkInteger(
        length,
        `header.${addressLength === undefined ? "originator.length" : "addressLength"}`,
        1,
        Max.AddressLength,
      );
    }
    const words = this.#words;
    const row = this.#nextRow();
    let flags = length - 1;
    let size = MessageSize.FixedHeader + 2;
    words[row + (MessageRow.Type >> 2)] = checkUpTo(type, "header.type", 0xff);
    if (originator !== undefined) {
      if (own !== length) throw new RangeError(`header.originator has ${own} octets, but addressLength is ${length}`);
      putAddress(this.#data, row << 2, originator, 0, length);
      flags |= MessageFlag.HasOriginator;
      size += length;
    }
    if (hopLimit !== undefined) {
      words[row + (MessageRow.HopLimit >> 2)] = checkUpTo(hopLimit, "header.hopLimit", 0xff);
      flags |= MessageFlag.HasHopLimit;
      size++;
    }
    if (hopCount !== undefined) {
      words[row + (MessageRow.HopCount >> 2)] = checkUpTo(hopCount, "header.hopCount", 0xff);
      flags |= MessageFlag.HasHopCount;
      size++;
    }
    if (sequence !== undefined) {
      words[row + (MessageRow.Sequence >> 2)] = checkUpTo(sequence, "header.sequence", 0xffff);
      flags |= MessageFlag.HasSequence;
      size += 2;
    }
    const left = this.#leftAfter(size, "the Message Header");
    words[row + (MessageRow.Flags >> 2)] = flags;
    words[row + (MessageRow.Length >> 2)] = 0;
    words[row + (MessageRow.FirstTlv >> 2)] = this.#tlvs;
    words[row + (MessageRow.FirstAddress >> 2)] = this.#addresses;
    this.#attributesBefore = this.#attributes;
    this.#timesBefore = this.#times;
    this.#octetsBefore = this.#octets;
    this.#leftBefore = this.#left;
    this.#left = left;
    this.#addressLength = length;
    this.#room = this.#space - size;
    this.#widest = this.#timeTypes = 0;
  }

  tlv(fullType: number, bytes?: Uint8Array, offset = 0, length?: number): void {
    try {
      const kind = this.#kindOf(fullType, bytes, offset, length);
      this.#setValue(this.#addTlv(kind), bytes, offset, kind & 0xffff);
    } catch (error) {
      throw this.#takeBack(error);
    }
  }

  messageTime(type: number, seconds: number): void {
    try {
      const row = this.#addTlv((checkUpTo(type, "type", 1) << 24) | 1);
      if (this.#timeTypes & (1 << type)) {
        throw new RangeError(`the message has a time of type ${type} already, and may have only one (RFC 5497 §7)`);
      }
      this.#timeTypes |= 1 << type;
      this.#setSeconds(row, seconds);
    } catch (error) {
      throw this.#takeBack(error);
    }
  }

  address(bytes: Uint8Array, offset?: number, prefixLength?: number): void {
    try {
      const length = this.#addressLength;
      if (length === 0) throw new TypeError("an address needs a message: call message first");
      if (offset === undefined) offset = checkWholeAddress(bytes, length);
      checkSpan(bytes, offset, length);
      const bits = length << 3;
      const prefix = prefixLength === undefined ? bits : checkUpTo(prefixLength, "prefixLength", bits);
      if (this.#addresses === Waiting.Addresses) throw this.#tooMany("addresses", Waiting.Addresses);
      const at = At.Addresses + AddressRow.Size * this.#addresses++;
      putAddress(this.#data, at, bytes, offset, length);
      this.#words[(at + AddressRow.PrefixLength) >> 2] = prefix;
      this.#words[(at + AddressRow.FirstAttribute) >> 2] = this.#attributes;

      const size = Block.Frame + length + +(prefix !== bits);
      const previous = this.#size;
      this.#left -= this.#fullPacket - this.#room + previous;
      if (previous > this.#widest) this.#widest = previous;
      this.#size = size;
      if (this.#left < 0) throw this.#tooMany("octets of packets", Waiting.Octets);
      if (size > this.#room) this.#checkFit(this.#addresses - 1);
    } catch (error) {
      throw this.#takeBack(error);
    }
  }

  attribute(fullType: number, bytes?: Uint8Array, offset = 0, length?: number): void {
    // Most calls are for one or two octets and are in order. This short way takes only what the general one would.
    const size = this.#size;
    const pair = this.#attributes;
    if (
      (length === 1 || length === 2) &&
      bytes instanceof Uint8Array &&
      typeof fullType === "number" &&
      (fullType & 0xff00) === fullType &&
      typeof offset === "number" &&
      (offset & 0x3fffffff) === offset &&
      offset + length <= bytes.length &&
      size > 0 &&
      size + 3 + length <= this.#room &&
      pair < Waiting.Attributes
    ) {
      const words = this.#words;
      const row = (At.Attributes >> 2) + pair * (TlvRow.Size >> 2);
      words[row] = (fullType << 16) | length;
      words[row + (TlvRow.Value >> 2)] = (bytes[offset] << ((length - 1) << 3)) | bytes[offset + length - 1];
      this.#size = size + 3 + length;
      this.#attributes = pair + 1;
    } else {
      this.#anyAttribute(fullType, bytes, offset, length);
    }
  }

  #anyAttribute(fullType: number, bytes: Uint8Array | undefined, offset: number, length: number | undefined): void {
    try {
      const kind = this.#kindOf(fullType, bytes, offset, length);
      this.#setValue(this.#addAttribute(kind), bytes, offset, kind & 0xffff);
    } catch (error) {
      throw this.#takeBack(error);
    }
  }

  addressTime(type: number, seconds: number): void {
    try {
      this.#setSeconds(this.#addAttribute((checkUpTo(type, "type", 1) << 24) | 1), seconds);
    } catch (error) {
      throw this.#takeBack(error);
    }
  }

  forward(bytes: Uint8Array, offset = 0, length?: number): boolean {
    this.#end();
    const size = checkSpan(bytes, offset, length);
    const received = this.#received;
    received.check(bytes, offset, size);
    if (!mayForward(bytes, offset)) return false;
    const words = this.#words;
    const row = this.#nextRow();
    this.#left = this.#leftAfter(size, "the message");
    const at = received.copy(bytes, offset, size, this.#memory, this.#octets);
    addHop(this.#memory.bytes, at);
    words[row + (MessageRow.Octets >> 2)] = at;
    words[row + (MessageRow.Length >> 2)] = size;
    words[row + (MessageRow.Addresses >> 2)] = received.addresses;
    words[row + (MessageRow.Attributes >> 2)] = received.attributes;
    this.#octets = at + size;
    this.#messages++;
    return true;
  }

  flush(): Flushed {
    this.#end();
    const { mtu, header, pack, c, timeOptions } = this.#settings;
    const messages = this.#messages;
    this.#markEnd();
    const packets = this.#run.writePackets(
      messages,
      this.#attributes,
      this.#times,
      mtu,
      header.length,
      this.#sequence,
      pack,
      c,
      timeOptions,
    );
    this.#sequence = (this.#sequence + packets) & 0xffff;
    this.#clear();
    return this.#results.of(packets, messages);
  }

  #clear(): void {
    this.#messages = this.#tlvs = this.#addresses = this.#attributes = this.#times = 0;
    this.#octets = At.Octets + this.#settings.header.length;
    this.#left = Waiting.Octets;
  }

  /** The index in words of the row for a further message, which is also that of the message in hand. */
  #nextRow(): number {
    if (this.#messages === Waiting.Messages) throw this.#tooMany("messages", Waiting.Messages);
    return (At.Messages + MessageRow.Size * this.#messages) >> 2;
  }

  /** What would be left of Waiting.Octets after a packet with so long a message. */
  #leftAfter(size: number, what: string): number {
    if (size > this.#space) throw new RangeError(`${what} has ${size} octets, but mtu leaves room for ${this.#space}`);
    const left = this.#left - (this.#fullPacket - this.#space) - size;
    if (left < 0) throw this.#tooMany("octets of packets", Waiting.Octets);
    return left;
  }

  /** Completes the row of the message in hand. */
  #end(): void {
    if (this.#addressLength === 0) return;
    const words = this.#words;
    const row = this.#nextRow();
    words[row + (MessageRow.Tlvs >> 2)] = this.#tlvs - words[row + (MessageRow.FirstTlv >> 2)];
    words[row + (MessageRow.Addresses >> 2)] = this.#addresses - words[row + (MessageRow.FirstAddress >> 2)];
    words[row + (MessageRow.Attributes >> 2)] = this.#attributes - this.#attributesBefore;
    this.#left -= this.#size;
    this.#messages++;
    this.#addressLength = this.#size = 0;
  }

  /** A flush makes no room for a message that passes a limit by itself, and a caller that tried again would never end. */
  #tooMany(what: string, limit: number): RangeError {
    const advice =
      this.#messages > 0 ? "flush, and then write this message again" : "divide this message, which has more";
    return new RangeError(`at most ${limit} ${what} may wait for a flush: ${advice}`);
  }

  #takeBack(error: unknown): unknown {
    if (this.#addressLength === 0) return error;
    const row = this.#nextRow();
    this.#tlvs = this.#words[row + (MessageRow.FirstTlv >> 2)];
    this.#addresses = this.#words[row + (MessageRow.FirstAddress >> 2)];
    this.#attributes = this.#attributesBefore;
    this.#times = this.#timesBefore;
    this.#octets = this.#octetsBefore;
    this.#left = this.#leftBefore;
    this.#addressLength = this.#size = 0;
    return error;
  }

  /** Ends the attributes of the latest address, as far as they go. */
  #markEnd(): void {
    this.#words[(At.Addresses + AddressRow.Size * this.#addresses + AddressRow.FirstAttribute) >> 2] = this.#attributes;
  }

  /** Throws if an address from the row `first` on fits no packet. The running sizes leave out what a zero Tail saves. */
  #checkFit(first: number): void {
    const room = this.#room;
    if (room < 0) this.#leftAfter(this.#space - room, "the message with no address");
    this.#markEnd();
    const misfit = findMisfit(this.#memory, first, this.#addresses, this.#addressLength, room);
    if (misfit !== undefined) throw new RangeError(`${misfit}, but mtu leaves room for ${room}`);
  }

  #kindOf(fullType: number, bytes: Uint8Array | undefined, offset: number, length: number | undefined): number {
    const size = bytes === undefined && !length ? 0 : checkSpan(bytes as Uint8Array, offset, length);
    return (checkUpTo(fullType, "fullType", 0xffff) << 16) | checkUpTo(size, "length", Max.Length);
  }

  /** These two return the index in words of the new TlvRow. */
  #addTlv(kind: number): number {
    if (this.#addressLength === 0) throw new TypeError("a Message TLV needs a message: call message first");
    if (this.#tlvs === Waiting.Tlvs) throw this.#tooMany("Message TLVs", Waiting.Tlvs);
    const size = plainSize(kind, TlvForm.Plain);
    const first = this.#words[this.#nextRow() + (MessageRow.FirstAddress >> 2)];
    this.#room -= size;
    this.#left -= size * (this.#addresses - first + 1);
    if (Math.max(this.#size, this.#widest) > this.#room) this.#checkFit(first);
    if (this.#left < 0) throw this.#tooMany("octets of packets", Waiting.Octets);
    const row = (At.Tlvs + TlvRow.Size * this.#tlvs++) >> 2;
    this.#words[row] = kind;
    return row;
  }

  #addAttribute(kind: number): number {
    if (this.#size === 0) throw new TypeError("an attribute needs an address: call address first");
    if (this.#attributes === Waiting.Attributes) throw this.#tooMany("(address, TLV) pairs", Waiting.Attributes);
    const row = (At.Attributes + TlvRow.Size * this.#attributes++) >> 2;
    this.#words[row] = kind;
    this.#size += plainSize(kind, TlvForm.Plain);
    if (this.#size > this.#room) this.#checkFit(this.#addresses - 1);
    return row;
  }

  #setValue(row: number, bytes: Uint8Array | undefined, offset: number, length: number): void {
    let value = 0;
    if (length <= TlvRow.Inline) {
      for (let index = 0; index < length; index++) value = (value << 8) | (bytes as Uint8Array)[offset + index];
    } else {
      value = this.#octets;
      this.#octets = value + length;
      for (let index = 0; index < length; index++)
        this.#memory.bytes[value + index] = (bytes as Uint8Array)[offset + index];
    }
    this.#words[row + (TlvRow.Value >> 2)] = value;
  }

  #setSeconds(row: number, seconds: number): void {
    checkSeconds(seconds, this.#settings.c, this.#settings.timeOptions);
    const index = this.#times++;
    this.#memory.doubles[(At.Seconds >> 3) + index] = seconds;
    this.#words[(At.TimeRows >> 2) + index] = row << 2;
  }
}
