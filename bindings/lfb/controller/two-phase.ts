// A controller's side of two-phase commit (RFC 5810 §4.3.1.2.2), across any number of FEs.

import type { OwnedBytes } from "../../common/octets.js";
import { Ack, type Message, OperationType, ResultCode, TransactionPhase } from "../../forces/index.js";
import { resultName } from "../../forces/names.js";
import type { Model } from "../schema/model.js";
import { RequestError } from "./exchanges.js";
import { describe, type Leaf, leavesOf } from "./read-paths.js";

/** What a transaction needs of its controller. */
export interface Channel {
  readonly model: Model;
  /** A Config that holds only a COMMIT or a TRCOMP. */
  control(elementId: number, operation: number, transactionPhase: number, ack: number): OwnedBytes;
  /** Sends a request, and waits for its response. */
  exchange(elementId: number, bytes: OwnedBytes): Promise<Message[]>;
  /** Sends a message that gets none. */
  tell(elementId: number, bytes: OwnedBytes): void;
}

/** @throws RequestError unless the response holds results, and all are successes. */
function check(model: Model, elementId: number, what: string, response: readonly Message[]): void {
  const leaves = response.flatMap(leavesOf);
  const codeOf = ({ entry: { data } }: Leaf) => (data && "code" in data ? data.code : ResultCode.E_UNSPECIFIED_ERROR);
  const failures = leaves.filter((leaf) => codeOf(leaf) !== ResultCode.E_SUCCESS);
  if (leaves.length > 0 && failures.length === 0) return;
  // What was only undone or skipped for another's sake has no code of its own.
  const cause = failures.find((leaf) => codeOf(leaf) !== ResultCode.E_UNSPECIFIED_ERROR) ?? failures[0];
  const code = cause ? codeOf(cause) : ResultCode.E_UNSPECIFIED_ERROR;
  const path = cause ? describe(model, cause).path : "";
  throw new RequestError(elementId, code, `${what} failed${path && ` at ${path}`} with ${resultName(code) ?? code}`);
}

/** Runs the steps of each FE in order, and the FEs side by side. @throws RequestError, once it has aborted on all. */
export async function runTransaction(
  channel: Channel,
  steps: ReadonlyMap<number, readonly OwnedBytes[]>,
): Promise<void> {
  const elements = [...steps.keys()];
  const ask = async (id: number, what: string, bytes: OwnedBytes) =>
    check(channel.model, id, what, await channel.exchange(id, bytes));
  const commit = (id: number, what: string, phase: number) =>
    ask(id, what, channel.control(id, OperationType.COMMIT, phase, Ack.AlwaysACK));
  let isAborted = false;
  let isCommitting = false;
  try {
    await Promise.all(
      Array.from(steps, async ([id, messages]) => {
        for (const bytes of messages) if (!isAborted) await ask(id, "a step", bytes);
      }),
    );
    isCommitting = true;
    await Promise.all(elements.map((id) => commit(id, "the commit", TransactionPhase.EOT)));
  } catch (error) {
    isAborted = true;
    const aborts = await Promise.allSettled(elements.map((id) => commit(id, "the abort", TransactionPhase.ABT)));
    if (error instanceof RequestError && isCommitting) {
      error.inDoubt = elements.filter((_, at) => aborts[at].status === "rejected");
    }
    throw error;
  }
  for (const id of elements)
    channel.tell(id, channel.control(id, OperationType.TRCOMP, TransactionPhase.EOT, Ack.NoACK));
}
