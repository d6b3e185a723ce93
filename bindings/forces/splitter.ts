// Cuts messages out of a byte stream by the length in their first word. That word says how much room to make, so
// every later octet is copied once, straight to its place, however small the pieces are.
// ForCES has no marker between messages, so after a first word that cannot be right nothing more can be found.
import { Fault } from "../../assembly/shared/faults.js";
import { ForcesHeader, ForcesSize } from "../../assembly/shared/wire.js";
import { checkBytes } from "../common/arguments.js";
import { DecodeError } from "../common/decode-error.js";
import { type OwnedBytes, readUint16 } from "../common/octets.js";
import { ResultCode } from "./constants.js";
import { VERSION } from "./wire.js";

const LOST = "so the stream cannot be resynchronised (RFC 5810 §6.1)";

/** Cuts whole ForCES messages out of a stream that arrives in pieces. It checks only their version and length. */
export class MessageSplitter {
  readonly #firstWord = new Uint8Array(4);
  /** What is being filled: the first word, and then the whole message. */
  #target = this.#firstWord;
  #filled = 0;
  /** Where in the stream the message being filled began. */
  #start = 0;
  #error: DecodeError | undefined;

  /** Set once the stream is beyond repair. Its `offset` counts from the start of the stream. */
  get error(): DecodeError | undefined {
    return this.#error;
  }

  /** How many octets of an unfinished message are held. */
  get pending(): number {
    return this.#filled;
  }

  /**
   * Takes the next piece, and returns the messages that it completes. Each is a copy, so the piece can be reused.
   * If the piece breaks the stream after completing messages, those are returned, `error` is set, and the next call
   * throws.
   * @throws DecodeError if the stream cannot be resynchronised.
   */
  push(piece: Uint8Array): OwnedBytes[] {
    checkBytes(piece, "piece");
    const messages: OwnedBytes[] = [];
    let at = 0;
    while (at < piece.length && this.#error === undefined) {
      at = this.#fill(piece, at);
      if (this.#filled < this.#target.length) break;
      if (this.#target === this.#firstWord) this.#begin();
      else messages.push(this.#finish());
    }
    if (this.#error !== undefined && messages.length === 0) throw this.#error;
    return messages;
  }

  /**
   * Says that the stream has ended.
   * @throws DecodeError if it ended inside a message, or could not be resynchronised.
   */
  end(): void {
    if (this.#filled > 0) this.#error ??= this.#cutShort();
    if (this.#error !== undefined) throw this.#error;
  }

  #fill(piece: Uint8Array, at: number): number {
    const target = this.#target;
    const filled = this.#filled;
    const count = Math.min(target.length - filled, piece.length - at);
    // Making a subarray costs more than a short loop.
    if (count > 64) target.set(piece.subarray(at, at + count), filled);
    else for (let index = 0; index < count; index++) target[filled + index] = piece[at + index];
    this.#filled += count;
    return at + count;
  }

  #begin(): void {
    const version = this.#firstWord[0] >>> 4;
    const length = 4 * readUint16(this.#firstWord, ForcesHeader.Length);
    if (version !== VERSION) {
      const rule = `a ForCES message has version ${version}, not ${VERSION}, ${LOST}`;
      this.#error = new DecodeError(Fault.ForcesVersion, this.#start, rule, ResultCode.E_VERSION_MISMATCH);
    } else if (length < ForcesSize.Header) {
      const rule = `a ForCES message of ${length} octets is shorter than its header, ${LOST}`;
      const offset = this.#start + ForcesHeader.Length;
      this.#error = new DecodeError(Fault.ForcesLength, offset, rule, ResultCode.E_LENGTH_MISMATCH);
    } else {
      this.#target = new Uint8Array(length);
      this.#target.set(this.#firstWord);
    }
  }

  #finish(): OwnedBytes {
    const message = this.#target;
    this.#start += message.length;
    this.#target = this.#firstWord;
    this.#filled = 0;
    return message;
  }

  #cutShort(): DecodeError {
    const whole = this.#target === this.#firstWord ? "" : ` of ${this.#target.length}`;
    const rule = `the stream ends inside a ForCES message, after ${this.#filled}${whole} octets (RFC 5810 §6.1)`;
    return this.#filled < ForcesSize.Header
      ? new DecodeError(Fault.ForcesHeaderTruncated, this.#start, rule, ResultCode.E_INVALID_HEADER)
      : new DecodeError(Fault.ForcesLength, this.#start, rule, ResultCode.E_LENGTH_MISMATCH);
  }
}
