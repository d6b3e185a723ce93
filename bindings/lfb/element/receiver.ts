// An element's side toward its CEs: decides whether a message is heard, has it executed as one unit of work, and
// decides what is sent back.

import { ForcesHeader, ForcesSize } from "../../../assembly/shared/wire.js";
import { checkBytes } from "../../common/arguments.js";
import { copyBytes } from "../../common/octets.js";
import {
  Ack,
  checkEndpoints,
  DecodeError,
  decodeMessage,
  encodeMessage,
  type Message,
  MessageType,
  ResultCode,
} from "../../forces/index.js";
import { VERSION } from "../../forces/wire.js";
import { ExtendedResults } from "./core.js";
import { Execution, type Machine, wholeMessageLevel } from "./execution.js";
import type { Notifier } from "./notifier.js";
import type { Notice } from "./reports.js";
import { type Answer, respond } from "./respond.js";

/** One message may visit `Base` values, and `PerValue` more for each that is held. */
const enum Visits {
  Base = 1_048_576,
  PerValue = 4,
}

export class Receiver {
  constructor(
    private readonly id: number,
    private readonly controllers: readonly number[],
    private readonly machine: Machine,
    private readonly notifier: Notifier,
  ) {}

  handle(bytes: Uint8Array): Uint8Array[] {
    let message: Message;
    try {
      message = decodeMessage(checkBytes(bytes, "bytes"));
    } catch (caught) {
      if (caught instanceof DecodeError) return this.handleMalformed(bytes, caught);
      throw caught;
    }
    const fault = this.checkEndpoints(message);
    if (fault) return this.decline("refused", fault.resultCode, fault.reason, message);
    switch (message.type) {
      case MessageType.Config:
      case MessageType.Query:
        return this.execute(message);
      case MessageType.Heartbeat:
        return message.flags.ack === Ack.AlwaysACK ? [this.heartbeat(message)] : [];
      case MessageType.AssociationSetupResponse:
      case MessageType.AssociationTeardown:
      case MessageType.PacketRedirect:
        return this.decline("unhandled", ResultCode.E_SUCCESS, "associations and packets are the host's", message);
      default:
        return this.decline(
          "refused",
          ResultCode.E_INVALID_MESSAGE_TYPE,
          `an FE takes no message of type ${message.type}`,
          message,
        );
    }
  }

  /** RFC 5810 §9.1. Of all that a CE can write, only its groups count here, so no CE can lock another out. */
  private checkEndpoints(message: Message): ReturnType<typeof checkEndpoints> {
    const endpoint = { id: this.id, peers: this.controllers };
    const fault = checkEndpoints(message, endpoint);
    const groups = fault?.field === "destinationId" && this.machine.fepo("MulticastFEIDs");
    if (!(groups instanceof Map)) return fault;
    const multicastIds = [...groups.values()].filter((group) => group === message.destinationId) as number[];
    return checkEndpoints(message, { ...endpoint, multicastIds });
  }

  private heartbeat({ type, sourceId, correlator, flags }: Message): Uint8Array {
    const { executionMode } = flags;
    return encodeMessage({
      type,
      sourceId: this.id,
      destinationId: sourceId,
      correlator,
      flags: { ack: Ack.NoACK, executionMode },
    });
  }

  private execute(message: Message): Uint8Array[] {
    const execution = new Execution(this.machine, message);
    const { store } = this.machine;
    store.allowance = Visits.Base + Visits.PerValue * store.size;
    store.atomically("bytes", () => execution.run());
    const responses = this.respond(message, execution.answers);
    this.notifier.tell(execution.notices, execution.writes, message.sourceId);
    return responses;
  }

  /** RFC 5810 §6.1 and §7.1.6: the ACK flag of a Config says whether to respond, and with what. */
  private respond(request: Message, answers: readonly Answer[]): Uint8Array[] {
    const ack = request.type === MessageType.Query ? Ack.AlwaysACK : request.flags.ack;
    const failures = answers.filter(({ failed }) => failed);
    const sent = ack === Ack.FailureACK ? failures : answers;
    if (ack === Ack.NoACK || (ack === Ack.SuccessACK && failures.length > 0) || sent.length === 0) return [];
    return respond(request, this.id, sent, this.machine.fepo("EResultAdmin") === ExtendedResults.Supported);
  }

  /** A request whose header still says who sent it is answered with the decoder's result code. */
  private handleMalformed(bytes: Uint8Array, error: DecodeError): Uint8Array[] {
    const code = error.resultCode as number;
    const header = bytes.length < ForcesSize.Header ? undefined : headerOf(bytes);
    const isRequest = header?.type === MessageType.Config || header?.type === MessageType.Query;
    const responses =
      isRequest && !this.checkEndpoints(header)
        ? this.respond(header, [{ level: wholeMessageLevel(header), code, reason: error.message, failed: true }])
        : [];
    this.decline("malformed", code, error.message, undefined);
    return responses;
  }

  private decline(
    kind: Notice["kind"],
    resultCode: number,
    reason: string,
    message: Message | undefined,
  ): Uint8Array[] {
    this.notifier.tell([{ kind, resultCode, reason, message }], []);
    return [];
  }
}

/** The header of a malformed message, as a message with no body. */
function headerOf(bytes: Uint8Array): Message {
  const header = copyBytes(bytes, 0, ForcesSize.Header);
  header[0] = VERSION << 4;
  header.set([0, ForcesSize.Header / 4], ForcesHeader.Length);
  return decodeMessage(header);
}
