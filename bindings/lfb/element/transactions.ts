// Two-phase commit (RFC 5810 §4.3.1.2). Nothing on the wire names a transaction, so one is open at a time.
//
// A step is run on a draft, a fork of the instances that nobody else sees, and its bytes are kept. COMMIT runs them all
// again on the element itself, as one unit of work. The places that this wrote are kept until TRCOMP, to undo it by.

import { copyBytes } from "../../common/octets.js";
import { ExecutionMode, ResultCode, TransactionPhase } from "../../forces/index.js";
import { asMisfit, Misfit } from "../errors.js";
import { LfbLimit, Weight } from "../limits.js";
import { Request } from "../request.js";
import { forgetRemovedAliases } from "./aliases.js";
import type { Dumper } from "./dump.js";
import { Execution, type State } from "./execution.js";
import { Visits } from "./ledger.js";
import { type Instance, type Place, relocate } from "./locate.js";
import type { Effect } from "./operations.js";
import { holdsLaterSettings, isInSettings } from "./settings.js";
import { Store } from "./store.js";
import { fork } from "./table.js";

/** A transaction's limits, for each value that the element may hold. */
const enum Staged {
  Octets = 8,
  /** Enough to delete all and load it again. */
  Visits = 2,
  /** What keeping one message costs beside its octets. */
  Overhead = 128,
}

/** The element as the steps so far would leave it. It costs time and memory only for what they touch. */
class Draft implements State {
  readonly store: Store;
  readonly dumper: Dumper;
  readonly refusePartialRows: boolean;
  readonly isWatched = false;
  private readonly forks = new Map<Instance, Instance>();
  /** How many more values it holds than the element. */
  private growth = 0;

  constructor(private readonly real: State) {
    this.store = new Store(real.store.maxValues);
    this.dumper = real.dumper;
    this.refusePartialRows = real.refusePartialRows;
  }

  instance(classId: number, instanceId: number): Instance | Misfit {
    const real = this.real.instance(classId, instanceId);
    if (real instanceof Misfit) return real;
    const forked = this.forks.get(real) ?? { ...real, slots: fork(real.slots), settings: fork(real.settings) };
    this.forks.set(real, forked);
    return forked;
  }

  /** Runs a step that may visit no more values than `limit`. Returns how many it did. */
  run(request: Request, limit: number): [Execution, number] {
    const { store } = this;
    store.size = this.real.store.size + this.growth;
    return store.atomically("bytes", () => {
      const allowance = Math.min(store.allowOneMessage(), limit);
      store.allowance = allowance;
      const execution = new Execution(this, request).run();
      execution.effects.length = 0;
      this.growth = store.size - this.real.store.size;
      return [execution, allowance - store.allowance];
    });
  }
}

/** One that has begun. */
class Transaction {
  /** Why it can no longer be committed. */
  failure: Misfit | undefined;
  private readonly steps: Uint8Array[] = [];
  private draft: Draft;
  /** What is left of its limits. */
  private octets: number;
  private visits: number;

  constructor(
    readonly owner: number,
    private readonly state: State,
  ) {
    this.draft = new Draft(state);
    this.octets = LfbLimit.Message + Staged.Overhead + Staged.Octets * state.store.maxValues;
    this.visits = Visits.Base + Staged.Visits * state.store.maxValues;
  }

  stage(request: Request): Execution {
    this.octets -= request.bytes.length + Staged.Overhead;
    if (request.flags.executionMode > ExecutionMode.AllOrNone) {
      return this.refuse(request, ResultCode.E_INVALID_FLAGS, "a transaction needs execute-all-or-none");
    }
    if (this.octets < 0) return this.refuse(request, ResultCode.E_MEMORY_ERROR, "the transaction is too large");
    let [execution, visits] = this.draft.run(request, this.visits);
    // A draft does not see all that others have written since it was made, so it is made again before it refuses.
    if (execution.failure && !this.failure && this.steps.length > 0 && this.redraft()) {
      [execution, visits] = this.draft.run(request, this.visits);
    }
    this.visits -= visits;
    if (execution.failure) this.spoil(execution.failure);
    else this.steps.push(copyBytes(request.bytes));
    return execution;
  }

  spoil({ resultCode, reason }: Misfit): void {
    this.failure ??= new Misfit(resultCode, `a step failed: ${reason}`);
  }

  /** Runs the steps on the element. Returns the places that they wrote, as those were. @throws Misfit */
  commit(effects: Effect[]): Place[] {
    if (this.failure) throw this.failure;
    const { store } = this.state;
    const mark = store.mark();
    store.allowance = store.allowOneMessage() + Staged.Visits * store.maxValues;
    for (const bytes of this.steps) {
      const step = new Execution(this.state, new Request(bytes)).run();
      if (step.failure) throw new Misfit(step.failure.resultCode, `a step no longer fits: ${step.failure.reason}`);
      if (this.state.isWatched) for (const effect of step.effects) effects.push(effect);
    }
    return store.writtenSince(mark);
  }

  private refuse(request: Request, resultCode: number, reason: string): Execution {
    const refusal = new Misfit(resultCode, reason);
    this.spoil(refusal);
    return new Execution(this.state, request, refusal).run();
  }

  /** Returns false, and keeps the old draft, if the earlier steps no longer fit. */
  private redraft(): boolean {
    const draft = new Draft(this.state);
    for (const bytes of this.steps) {
      const [{ failure }, visits] = draft.run(new Request(bytes), this.visits);
      // A step that visits no value takes time too, so there is an end to making drafts again.
      this.visits -= Math.max(visits, bytes.length / Weight.OctetsPerValue);
      if (failure || this.visits < 0) return false;
    }
    this.draft = draft;
    return true;
  }
}

export class Transactions {
  private open: Transaction | undefined;
  /** The last commit, until it is complete. */
  private committed: { readonly owner: number; readonly written: readonly Place[] } | undefined;

  constructor(private readonly state: State) {}

  /** Executes a Config with the AT flag, as part of a unit of work. */
  step(request: Request): Execution {
    const { sourceId, flags } = request;
    if (flags.transactionPhase === TransactionPhase.ABT) {
      const execution = this.refuse(request, new Misfit(ResultCode.E_INVALID_FLAGS, "an abort carries no writes"));
      execution.conclude(this.attempt(execution, () => this.abort(sourceId, execution.effects)));
      return execution;
    }
    const transaction = this.find(request);
    const execution = transaction instanceof Misfit ? this.refuse(request, transaction) : transaction.stage(request);
    if (!execution.commits || flags.transactionPhase !== TransactionPhase.EOT) return execution;
    const commit = (): void => {
      if (transaction instanceof Misfit) throw transaction;
      this.open = undefined;
      this.committed = { owner: sourceId, written: transaction.commit(execution.effects) };
    };
    execution.conclude(this.attempt(execution, commit));
    return execution;
  }

  /** A step that cannot even be read fails its transaction like any other. */
  malformed(header: Request, misfit: Misfit): void {
    const transaction = header.flags.transactionPhase === TransactionPhase.ABT ? undefined : this.find(header);
    if (transaction instanceof Transaction) transaction.spoil(misfit);
  }

  /** TRCOMP. */
  complete(sourceId: number): void {
    if (this.committed?.owner === sourceId) this.committed = undefined;
  }

  /** Forgets what a CE has staged, and leaves what it has committed for good (RFC 5810 §4.3.1.2.3). */
  drop(sourceId: number): void {
    if (this.open?.owner === sourceId) this.open = undefined;
    this.complete(sourceId);
  }

  private find({ sourceId, flags }: Request): Transaction | Misfit {
    const { open } = this;
    if (flags.transactionPhase !== TransactionPhase.SOT) {
      return open?.owner === sourceId ? open : new Misfit(ResultCode.E_INVALID_FLAGS, "no transaction is open");
    }
    if (open && !open.failure) return new Misfit(ResultCode.E_BUSY, "another transaction is open");
    this.committed = undefined;
    this.open = new Transaction(sourceId, this.state);
    return this.open;
  }

  private refuse(request: Request, refusal: Misfit): Execution {
    return new Execution(this.state, request, refusal).run();
  }

  /** Does all of `work` or none, and returns why not. */
  private attempt({ effects }: Execution, work: () => void): Misfit | undefined {
    const { store } = this.state;
    const mark = store.mark();
    try {
      work();
      return undefined;
    } catch (caught) {
      store.rollBack(mark);
      effects.length = 0;
      return asMisfit(caught);
    }
  }

  /** Others may have written since the commit, so each place is looked up again, and skipped if it is gone. */
  private abort(sourceId: number, effects: Effect[]): void {
    const { state, committed } = this;
    const { store } = state;
    store.allowance = Number.POSITIVE_INFINITY;
    const mark = store.mark();
    for (const was of committed?.owner === sourceId ? committed.written.toReversed() : []) {
      const { instance, type, stored } = was;
      const place = state.instance(instance.lfbClass.id, instance.id) === instance ? relocate(was) : undefined;
      if (!place || Object.is(place.stored, stored) || holdsLaterSettings(was, place)) continue;
      store.replace(place, stored, true);
      if (!state.isWatched || isInSettings(place)) continue;
      effects.push(
        stored === undefined ? { kind: "delete", place } : { kind: "set", place, value: store.read(type, stored) },
      );
    }
    forgetRemovedAliases(store, mark);
    this.drop(sourceId);
  }
}
