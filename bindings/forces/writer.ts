// The framing of TLVs and ILVs (RFC 5810 §6.2, §6.3), written into one scratch buffer that is used again for every
// message, so a caller's buffer is touched only once the whole message is known to be good.
// An error names its field relative to the item being written, and each list on the way out adds its own name and
// index: a message that is written without fault builds no strings.

import { ForcesSize } from "../../assembly/shared/wire.js";
import { checkArray, checkBytes, checkInteger, checkObject } from "../common/arguments.js";
import { align } from "../common/octets.js";
import type { TlvLayout } from "./types.js";
import { MAX_MESSAGE_LENGTH, MAX_TLV_LENGTH, MAX_UINT32 } from "./wire.js";

/** The length is checked after each item of a list. Between two checks come at most one value and one path's headers. */
const SLACK = 0x20000;

/** An error about an item as a whole, whose message follows the item's name without a dot. */
export class ItemError extends RangeError {}

/** The same error, said of a field of `name`. */
export function within(name: string, error: unknown): unknown {
  if (error instanceof ItemError) return new RangeError(`${name} ${error.message}`);
  if (error instanceof RangeError) return new RangeError(`${name}.${error.message}`);
  if (error instanceof TypeError) return new TypeError(`${name}.${error.message}`);
  return error;
}

export class Writer {
  readonly bytes = new Uint8Array(MAX_MESSAGE_LENGTH + SLACK);
  readonly view = new DataView(this.bytes.buffer);
  /** Where the next octet goes. */
  at = 0;
  /** How many octets before `at` lie outside the length of the last TLV or ILV. */
  private spare = 0;

  /** Writes a 32-bit field. */
  word(value: unknown, field: string): void {
    this.view.setUint32(this.at, checkInteger(value, field, 0, MAX_UINT32));
    this.at += 4;
  }

  /** Begins a TLV, and returns its start for `close`. */
  open(type: number): number {
    const start = this.at;
    this.view.setUint16(start, type);
    this.at = start + ForcesSize.TlvHeader;
    this.spare = 0;
    return start;
  }

  /** Ends a TLV that holds fixed fields or other TLVs. Like real senders, it counts its last child's padding. */
  close(start: number, layout?: TlvLayout): void {
    const kept = layout?.uncounted === undefined ? 0 : checkInteger(layout.uncounted, "layout.uncounted", 0, 3);
    const fits = kept <= this.spare;
    this.spare = fits ? kept : 0;
    this.setLength(start);
  }

  /** Ends a TLV with a value, and pads it. */
  closeWith(start: number, value: unknown, field: string, layout: TlvLayout | undefined): void {
    this.value(value, field, MAX_TLV_LENGTH - (this.at - start), layout);
    this.setLength(start);
  }

  /** Writes a whole ILV. */
  ilv(id: unknown, value: unknown, layout: TlvLayout | undefined): void {
    const start = this.at;
    this.word(id, "id");
    this.at += 4;
    this.value(value, "value", MAX_TLV_LENGTH - ForcesSize.TlvHeader - ForcesSize.IlvHeader, layout);
    this.view.setUint32(start + 4, this.at - this.spare - start);
  }

  /** Writes each item of the list called `field`. `context` is passed on, so that `write` need not be a closure. */
  list<T, C>(items: readonly T[], field: string, write: (out: Writer, item: T, context: C) => void, context: C): void {
    checkArray(items, field);
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      if (typeof item !== "object" || item === null) checkObject(item, `${field}[${index}]`);
      try {
        write(this, item, context);
        if (this.at > MAX_MESSAGE_LENGTH) {
          throw new ItemError(`takes the message past its limit of ${MAX_MESSAGE_LENGTH} octets`);
        }
      } catch (error) {
        throw within(`${field}[${index}]`, error);
      }
    }
  }

  private setLength(start: number): void {
    const length = this.at - this.spare - start;
    if (length > MAX_TLV_LENGTH) throw new ItemError(`is ${length} octets long, but a TLV holds ${MAX_TLV_LENGTH}`);
    this.view.setUint16(start + 2, length);
  }

  private value(given: unknown, field: string, room: number, layout: TlvLayout | undefined): void {
    const value = checkBytes(given, field);
    const { length } = value;
    if (length > room) throw new RangeError(`${field} is ${length} octets long, but its TLV has room for ${room}`);
    const { bytes, at } = this;
    const end = at + length;
    this.at = align(end);
    this.spare = this.at - end;
    if (this.spare !== 0) this.view.setUint32(this.at - 4, 0);
    // Calling `set` costs more than a short loop.
    if (length > 16) bytes.set(value, at);
    else for (let index = 0; index < length; index++) bytes[at + index] = value[index];
    if (layout?.padding !== undefined && checkBytes(layout.padding, "layout.padding").length === this.spare) {
      bytes.set(layout.padding, end);
    }
  }
}
