/** Bytes from a peer break a rule. A caller's own mistake is a RangeError or a TypeError instead. */
export class DecodeError extends Error {
  override readonly name: string = "DecodeError";
  /** Which rule: a value of `ErrorCode`, and the same number as in the `errors` table of a scan or a walk. */
  readonly code: number;
  /** Where, in octets from the start of the bytes that were given. */
  readonly offset: number;
  /** For ForCES, the result code (RFC 5810 §7.1.7) to answer with. */
  readonly resultCode: number | undefined;

  /** Only the library makes these. */
  constructor(code: number, offset: number, rule: string, resultCode?: number) {
    super(`${rule}, at offset ${offset}`);
    this.code = code;
    this.offset = offset;
    this.resultCode = resultCode;
  }
}
