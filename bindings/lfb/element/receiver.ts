// An element's side toward its CEs: decides whether a message is heard, has it executed as one unit of work, and
// decides what is sent back.

import { ForcesHeader, ForcesSize } from "../../../assembly/shared/wire.js";
import { checkBytes } from "../../common/arguments.js";
import { type OwnedBytes, readUint32 } from "../../common/octets.js";
import {
  Ack,
  checkEndpoints,
  type DecodeError,
  type EndpointFault,
  encodeMessage,
  type Message,
  MessageType,
  OperationType,
  ResultCode,
} from "../../forces/index.js";
import { messageError } from "../../kernel/rules/forces.js";
import { checkMessage } from "../../kernel/verdict.js";
import { Misfit } from "../errors.js";
import { Request } from "../request.js";
import type { Associator } from "./association.js";
import { ExtendedResults } from "./core.js";
import { Execution, wholeMessageLevel } from "./execution.js";
import type { Machine } from "./machine.js";
import type { Notice } from "./reports.js";
import { type Answer, respond } from "./respond.js";
import { countExchange } from "./traffic.js";
import type { Transactions } from "./transactions.js";

const NONE: readonly never[] = [];

function isForHost(type: number): boolean {
  const { AssociationSetupResponse, AssociationTeardown, PacketRedirect } = MessageType;
  return type === AssociationSetupResponse || type === AssociationTeardown || type === PacketRedirect;
}

export class Receiver {
  /** Present once the host has opted in. */
  association: Associator | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly transactions: Transactions,
  ) {}

  handle(bytes: Uint8Array): OwnedBytes[] {
    const finding = checkMessage(checkBytes(bytes, "bytes"));
    return this.machine.parts.outbox.collect(readUint32(bytes, ForcesHeader.SourceId), () => {
      if (finding) this.receiveMalformed(bytes, messageError(finding.code, finding.offset));
      else this.receive(new Request(bytes));
    });
  }

  private receive(request: Request): void {
    const { association } = this;
    const fault = this.checkEndpoints(request) ?? association?.admit(request);
    const { type } = request;
    if (fault) this.decline("refused", fault.resultCode, fault.reason, request.message);
    else if (type === MessageType.Config || type === MessageType.Query) this.execute(request);
    else if (type === MessageType.Heartbeat) this.answerHeartbeat(request.message);
    else if (association && type === MessageType.AssociationSetupResponse) association.answered(request.message);
    else if (association && type === MessageType.AssociationTeardown) association.lose(request.sourceId);
    else if (isForHost(type)) {
      if (type === MessageType.AssociationTeardown) this.transactions.drop(request.sourceId);
      this.decline("unhandled", ResultCode.E_SUCCESS, "associations and packets are the host's", request.message);
    } else {
      const reason = `an FE takes no message of type ${type}`;
      this.decline("refused", ResultCode.E_INVALID_MESSAGE_TYPE, reason, request.message);
    }
  }

  /** RFC 5810 §9.1. Of all that a CE can write, only its groups count here, so no CE can lock another out. */
  private checkEndpoints(request: Request): EndpointFault | undefined {
    const { id, parts } = this.machine;
    if (request.destinationId === id && parts.controllers.includes(request.sourceId)) return undefined;
    const endpoint = { id, peers: parts.controllers };
    const fault = checkEndpoints(request, endpoint);
    const groups = fault?.field === "destinationId" && this.machine.fepo("MulticastFEIDs");
    if (!(groups instanceof Map)) return fault;
    const multicastIds = [...groups.values()].filter((group) => group === request.destinationId) as number[];
    return checkEndpoints(request, { ...endpoint, multicastIds });
  }

  private answerHeartbeat({ type, sourceId: destinationId, correlator, flags: asked }: Message): void {
    if (asked.ack !== Ack.AlwaysACK) return;
    const flags = { ack: Ack.NoACK, executionMode: asked.executionMode };
    this.machine.send(
      encodeMessage({ type, sourceId: this.machine.id, destinationId, correlator, flags }),
      destinationId,
    );
  }

  private execute(request: Request): void {
    const { machine, transactions } = this;
    machine.perform("bytes", request.sourceId, () => {
      machine.store.allowOneMessage();
      // Figure 7 of RFC 5810 gives a TRCOMP no flags, so whatever it has, it begins nothing.
      const isStep = request.isStep && !request.hasOnly(OperationType.TRCOMP);
      const execution = isStep ? transactions.step(request) : new Execution(machine, request).run();
      if (execution.completes) transactions.complete(request.sourceId);
      machine.store.allowance = Number.POSITIVE_INFINITY;
      const { answers, failure, commits } = execution;
      const failures = failure || commits ? answers.filter(({ failed }) => failed) : NONE;
      // RFC 5810 §4.3.1.2.2: a COMMIT must be answered.
      const responses = this.respond(request, answers, failures, commits ? Ack.AlwaysACK : request.flags.ack);
      countExchange(machine, request.bytes, responses, failures);
      return execution;
    });
  }

  /** RFC 5810 §6.1 and §7.1.6: the ACK flag of a Config says whether to respond, and with what. */
  private respond(
    request: Request,
    answers: readonly Answer[],
    failures: readonly Answer[],
    asked: number,
  ): readonly OwnedBytes[] {
    const { machine } = this;
    const ack = request.type === MessageType.Query ? Ack.AlwaysACK : asked;
    const sent = ack === Ack.FailureACK ? failures : answers;
    if (ack === Ack.NoACK || (ack === Ack.SuccessACK && failures.length > 0) || sent.length === 0) return NONE;
    const responses = respond(request, machine.id, sent, machine.fepo("EResultAdmin") === ExtendedResults.Supported);
    for (const bytes of responses) machine.send(bytes, request.sourceId);
    return responses;
  }

  /** A request whose header still says who sent it is answered with the decoder's result code. */
  private receiveMalformed(bytes: Uint8Array, error: DecodeError): void {
    const code = error.resultCode as number;
    const header = bytes.length < ForcesSize.Header ? undefined : new Request(bytes);
    const isRequest = header?.type === MessageType.Config || header?.type === MessageType.Query;
    if (isRequest && !this.checkEndpoints(header) && !this.association?.admit(header)) {
      if (header.isStep) this.transactions.malformed(header, new Misfit(code, error.message));
      const answers = [{ level: wholeMessageLevel(header), code, reason: error.message, failed: true }];
      this.respond(header, answers, answers, header.flags.ack);
    }
    this.decline("malformed", code, error.message, undefined);
  }

  private decline(kind: Notice["kind"], resultCode: number, reason: string, message: Message | undefined): void {
    this.machine.parts.notifier.notice({ kind, resultCode, reason, message });
  }
}
