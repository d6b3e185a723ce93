// A controller's requests that await their responses, by correlator.

import type { Clock } from "../../common/clock.js";
import type { OwnedBytes } from "../../common/octets.js";
import { readCorrelator } from "../../forces/decode.js";
import {
  type HeaderFlags,
  listPaths,
  type Message,
  MessageType,
  ResultCode,
  TransactionPhase,
} from "../../forces/index.js";
import { LfbLimit } from "../limits.js";
import { Request } from "../request.js";
import { mayBeFull } from "./read-paths.js";

/** A request got no whole response, or a transaction failed and was aborted. */
export class RequestError extends Error {
  override readonly name: string = "RequestError";
  /** The FE at which it failed. */
  readonly elementId: number;
  /**
   * The FE's `ResultCode`. It is E_TIMED_OUT if the FE stayed silent, E_INVALID_FLAGS or E_MEMORY_ERROR if its response
   * came out of order or was too large, and undefined if the FE was not associated or was lost.
   */
  readonly resultCode: number | undefined;
  /** For a transaction: the FEs that were told to commit and did not confirm the abort. They may hold its writes. */
  inDoubt: number[] = [];

  /** Only the library makes these. */
  constructor(elementId: number, resultCode: number | undefined, problem: string) {
    super(`FE ${elementId}: ${problem}`);
    this.elementId = elementId;
    this.resultCode = resultCode;
  }
}

interface Pending {
  readonly elementId: number;
  readonly request: Request;
  readonly parts: Message[];
  readonly resolve: (parts: Message[]) => void;
  readonly reject: (error: RequestError) => void;
  cancel: () => void;
  /** What the parts hold so far. */
  octets: number;
  results: number;
}

/** RFC 7391 §3.3: each part has AT, the first has SOT, and the others MOT or EOT. */
function isInTurn({ atomicTransaction, transactionPhase: phase }: HeaderFlags, isFirst: boolean): boolean {
  return atomicTransaction && phase !== TransactionPhase.ABT && isFirst === (phase === TransactionPhase.SOT);
}

export class Exchanges {
  private readonly pending = new Map<bigint, Pending>();
  private correlator = 0n;

  /** `timeout` is in seconds, and is for each message of a response. */
  constructor(
    private readonly clock: Clock,
    private readonly timeout: number,
  ) {}

  /** The correlator that the next message is to have. `use` says how many were taken from there on. */
  get next(): bigint {
    return this.correlator + 1n;
  }

  use(count: number): void {
    this.correlator += BigInt(count);
  }

  /** Waits for all the messages of the response to a request that is about to be sent. */
  expect(bytes: OwnedBytes, resolve: Pending["resolve"], reject: Pending["reject"]): void {
    const request = new Request(bytes);
    const elementId = request.destinationId;
    const pending: Pending = { elementId, request, parts: [], resolve, reject, cancel() {}, octets: 0, results: 0 };
    this.pending.set(readCorrelator(bytes), pending);
    this.wait(readCorrelator(bytes), pending);
  }

  /** Takes a response of `length` octets. Returns false if no request awaits it. */
  receive(message: Message, length: number): boolean {
    const { correlator, flags } = message;
    const pending = this.pending.get(correlator);
    const isQuery = pending?.request.type === MessageType.Query;
    if (pending?.elementId !== message.sourceId || isQuery !== (message.type === MessageType.QueryResponse))
      return false;
    const { request, parts } = pending;
    parts.push(message);
    pending.octets += Math.max(length, LfbLimit.ResponsePart);
    // The flags of the response to a step are the step's own, so there the results are counted.
    const isPart = !request.isStep && (flags.atomicTransaction || parts.length > 1);
    if (request.isStep) pending.results += listPaths(message).length;
    const goesOn = request.isStep
      ? mayBeFull(length) && pending.results < listPaths(request.message).length
      : isPart && flags.transactionPhase !== TransactionPhase.EOT;
    if (isPart && !isInTurn(flags, parts.length === 1)) {
      this.fail(correlator, pending, ResultCode.E_INVALID_FLAGS, "its response in parts is not SOT, MOTs and EOT");
    } else if (pending.octets > LfbLimit.Response) {
      const problem = `its response is past the limit of ${LfbLimit.Response} octets`;
      this.fail(correlator, pending, ResultCode.E_MEMORY_ERROR, problem);
    } else if (goesOn) this.wait(correlator, pending);
    else this.end(correlator, pending).resolve(parts);
    return true;
  }

  /** Gives up all that one FE was asked, or with no ID all that any was. */
  abandon(elementId: number | undefined, problem: string): void {
    for (const [correlator, pending] of this.pending) {
      if (pending.elementId !== (elementId ?? pending.elementId)) continue;
      this.fail(correlator, pending, undefined, problem);
    }
  }

  private wait(correlator: bigint, pending: Pending): void {
    pending.cancel();
    pending.cancel = this.clock.after(this.timeout, () => {
      this.fail(correlator, pending, ResultCode.E_TIMED_OUT, `no response within ${this.timeout} s`);
    });
  }

  private fail(correlator: bigint, pending: Pending, resultCode: number | undefined, problem: string): void {
    this.end(correlator, pending).reject(new RequestError(pending.elementId, resultCode, problem));
  }

  private end(correlator: bigint, pending: Pending): Pending {
    pending.cancel();
    this.pending.delete(correlator);
    return pending;
  }
}
