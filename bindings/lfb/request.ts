// A message that is read in place. Its objects are built only if someone asks for them.

import { ForcesHeader, ForcesSize, ForcesTlv } from "../../assembly/shared/wire.js";
import { readUint16, readUint32 } from "../common/octets.js";
import { buildMessage, nextTlv, splitFlags } from "../forces/decode.js";
import { type HeaderFlags, type Message, MessageType } from "../forces/index.js";

/** The bytes must be a message that a kernel has accepted, or else only the header is of use. */
export class Request {
  readonly type: number;
  readonly sourceId: number;
  readonly destinationId: number;
  readonly flags: HeaderFlags;
  private built: Message | undefined;

  constructor(readonly bytes: Uint8Array) {
    this.type = bytes[ForcesHeader.Type];
    this.sourceId = readUint32(bytes, ForcesHeader.SourceId);
    this.destinationId = readUint32(bytes, ForcesHeader.DestinationId);
    this.flags = splitFlags(readUint32(bytes, ForcesHeader.Flags));
  }

  get message(): Message {
    this.built ??= buildMessage(this.bytes);
    return this.built;
  }

  /** Whether its header puts it in a transaction. Real CEs leave TP set with AT clear, and then TP means nothing. */
  get isStep(): boolean {
    return this.type === MessageType.Config && this.flags.atomicTransaction;
  }

  /** Whether it has operations, and all are of this type. */
  hasOnly(operation: number): boolean {
    const { bytes } = this;
    let found = false;
    for (let select: number = ForcesSize.Header; select < bytes.length; select = nextTlv(bytes, select)) {
      if (readUint16(bytes, select) !== ForcesTlv.LfbSelect) continue;
      for (let at = select + ForcesSize.LfbSelectHeader; at < nextTlv(bytes, select); at = nextTlv(bytes, at)) {
        if (readUint16(bytes, at) !== operation) return false;
        found = true;
      }
    }
    return found;
  }
}
