// An element's associations with its CEs: setup, heartbeats, loss and failover (RFC 5810 §4.3.3, §7.5 and §8; RFC 7121).
// The manual draws the states. Each input changes one link, and `advance` then does all that is due
// by the FE Protocol Object as it stands, so a new value there counts at once.

import { checkFunction, checkInteger, checkOptions } from "../../common/arguments.js";
import { Alarm } from "../../common/clock.js";
import { isFeId } from "../../forces/endpoints.js";
import {
  encodeMessage,
  type Message,
  type MessageInit,
  MessageType,
  ResultCode,
  SetupResult,
  TeardownReason,
} from "../../forces/index.js";
import { Misfit } from "../errors.js";
import { checkSeconds, type Heartbeats, readHeartbeats } from "../heartbeats.js";
import { LfbLimit } from "../limits.js";
import type { Request } from "../request.js";
import { CoreLfb } from "../schema/built-in.js";
import type { TableValue } from "../schema/types.js";
import { narrowCore } from "./core.js";
import { discardConfiguration } from "./discard.js";
import type { Machine, Supervisor } from "./machine.js";
import type { Transactions } from "./transactions.js";

/** The options of `ForwardingElement.associate`. */
export interface AssociationOptions {
  /** The seconds to wait for a Setup Response, and the least between two Setups to one CE. Default: 5. */
  setupTimeout?: number | undefined;
  /** Called when the state or the primary CE has changed. */
  onChange?: ((state: Association["state"], primary: number) => void) | undefined;
}

/** An element's standing with its CEs, as `ForwardingElement.associate` returns it. */
export interface Association {
  /** The states of RFC 5810 §8.1. In `"not-associated"` the element has lost its CE, and still holds its state. */
  readonly state: "pre-association" | "associated" | "not-associated";
  /** The CE that it obeys, or else the one that it is trying. */
  readonly primary: number;
  /** Says that the transport to a CE has failed for good. Nothing is sent to that CE, and the element fails over. */
  lose(controllerId: number): void;
  /** Sends the primary a Teardown with a `TeardownReason`, by default `Normal`, and fails over. */
  teardown(reason?: number): void;
  /** Tears every association down and stops the timers. The element is left in pre-association, and hears no CE. */
  close(): void;
}

/** RFC 7121 §3.1: the values of CEStatus. */
const enum Status {
  Disconnected = 0,
  Associated = 2,
  IsMaster = 3,
  LostConnection = 4,
  Unreachable = 5,
}

const enum Fepo {
  GracefulRestart = 0,
  HighAvailability = 1,
  KeepRunning = 1,
  HotStandby = 2,
}

const enum FeState {
  AdminDisable = 0,
  OperDisable = 1,
  OperEnable = 2,
}

/** One CE. Times are in seconds. */
interface Link {
  readonly id: number;
  status: Status;
  /** That of the Setup which awaits its response. */
  correlator: bigint | undefined;
  askedAt: number;
  heardAt: number;
  sentAt: number;
}

export class Associator implements Association, Supervisor {
  state: Association["state"] = "pre-association";
  primary: number;
  isClosed = false;
  private readonly links = new Map<number, Link>();
  private readonly alarm: Alarm;
  private readonly setupTimeout: number;
  private readonly onChange: AssociationOptions["onChange"];
  private correlator = 0n;
  /** The primary that was lost, until another is associated, and when. */
  private lost: number | undefined;
  private lostAt = 0;
  /** What the host and AllCEs were last told. */
  private told = "";
  private listed = "";
  private isBusy = false;
  /** The time of the input in hand. */
  private now = 0;

  constructor(
    private readonly machine: Machine,
    private readonly transactions: Transactions,
    options: AssociationOptions,
  ) {
    const { setupTimeout = 5, onChange } = checkOptions(options, ["setupTimeout", "onChange"]);
    this.setupTimeout = checkSeconds(setupTimeout, "setupTimeout");
    this.onChange = onChange === undefined ? undefined : checkFunction(onChange, "onChange");
    this.primary = machine.primary();
    for (const id of machine.parts.controllers) {
      const never = Number.NEGATIVE_INFINITY;
      this.links.set(id, {
        id,
        status: Status.Disconnected,
        correlator: undefined,
        askedAt: never,
        heardAt: 0,
        sentAt: 0,
      });
    }
    this.alarm = new Alarm(machine.parts.clock, (due) => {
      this.advance(undefined, due);
      machine.parts.outbox.flush();
    });
  }

  start(): void {
    const { machine } = this;
    this.told = `${this.state} ${this.primary}`;
    this.advance(() => {
      const fepo = machine.core(CoreLfb.Fepo);
      fepo.lfbClass = narrowCore(machine.parts.model.classes.get(CoreLfb.Fepo) ?? fepo.lfbClass, [
        ...this.links.keys(),
      ]);
      for (const id of this.links.keys()) this.transactions.drop(id);
      const HACapabilities = [Fepo.GracefulRestart, Fepo.HighAvailability];
      machine.writeCore(CoreLfb.Fepo, { CEID: this.primary, HACapabilities }, true);
    });
  }

  lose(controllerId: number): void {
    const link = this.links.get(checkInteger(controllerId, "controllerId", 0, LfbLimit.Id));
    if (!link) throw new RangeError(`controllerId: ${controllerId} is not one of the element's controllers`);
    this.advance(() => this.end(link, undefined));
    this.machine.parts.outbox.flush();
  }

  teardown(reason: number = TeardownReason.Normal): void {
    checkInteger(reason, "reason", 0, LfbLimit.Id);
    if (this.state === "associated") this.advance(() => this.end(this.primaryLink, reason));
    this.machine.parts.outbox.flush();
  }

  close(): void {
    this.advance(() => {
      this.isClosed = true;
      for (const link of this.links.values()) this.disconnect(link, TeardownReason.Normal);
      this.transactions.drop(this.primary);
      if (this.state !== "pre-association") this.goDown();
    });
    this.machine.parts.outbox.flush();
  }

  /** Why a message from one of its CEs is dropped, if it is. Any other is a sign of life. */
  admit(request: Request): Misfit | undefined {
    const link = this.links.get(request.sourceId) as Link;
    const refusal = (reason: string) => new Misfit(ResultCode.E_PERM, reason);
    if (request.type === MessageType.AssociationSetupResponse) {
      return request.message.correlator === link.correlator ? undefined : refusal("it answers no Setup that is open");
    }
    if (link.status !== Status.Associated) return refusal("the CE is not associated");
    link.heardAt = this.machine.parts.clock.now();
    const mayConfigure = link.id === this.primary || request.type !== MessageType.Config;
    return mayConfigure ? undefined : refusal("only the primary CE configures (RFC 7121 §3.2)");
  }

  /** A Setup Response that was admitted. */
  answered(message: Message): void {
    const { machine } = this;
    const { sourceId, destinationId, tlvs } = message;
    const link = this.links.get(sourceId) as Link;
    const code = tlvs.find((tlv) => tlv.kind === "asResult")?.code;
    this.advance(() => {
      if (code !== SetupResult.Success) {
        const reason = `the CE refused the Setup, with ${code === undefined ? "no result" : `the result ${code}`}`;
        machine.parts.notifier.notice({ kind: "failed", resultCode: ResultCode.E_PERM, reason, message });
        this.end(link, undefined);
        return;
      }
      Object.assign(link, { status: Status.Associated, correlator: undefined, heardAt: this.now });
      // RFC 5810 §7.5.2.
      if (machine.id !== 0 || !isFeId(destinationId)) return;
      machine.id = destinationId;
      for (const classId of [CoreLfb.FeObject, CoreLfb.Fepo]) machine.writeCore(classId, { FEID: destinationId });
    });
  }

  audience(): readonly number[] {
    const links = this.state === "associated" ? [...this.links.values()] : [];
    return links.filter(({ status }) => status === Status.Associated).map(({ id }) => id);
  }

  sentTo(controllerId: number): void {
    (this.links.get(controllerId) as Link).sentAt = this.timeNow();
  }

  review(): void {
    this.advance(undefined);
  }

  private get primaryLink(): Link {
    return this.links.get(this.primary) as Link;
  }

  private get isHot(): boolean {
    const { machine } = this;
    return machine.fepo("HAMode") === Fepo.HotStandby && machine.fepo("CEFailoverPolicy") === Fepo.KeepRunning;
  }

  private timeNow(): number {
    return Math.max(this.now, this.machine.parts.clock.now());
  }

  /** Takes an input, does all that is then due, and sets the alarm. Rounding may put its `due` after the clock. */
  private advance(input: (() => void) | undefined, due = 0): void {
    if (this.isBusy || this.isClosed) return;
    this.isBusy = true;
    try {
      this.now = Math.max(due, this.timeNow());
      input?.();
      this.alarm.set(this.isClosed ? Number.POSITIVE_INFINITY : this.doWhatIsDue());
      this.publish();
    } finally {
      this.isBusy = false;
    }
  }

  /** Returns when something will next be due. */
  private doWhatIsDue(): number {
    const { machine, now } = this;
    const beats = readHeartbeats((name) => machine.fepo(name));
    const chosen = machine.fepo("CEID") as number;
    if (chosen !== this.primary && this.links.has(chosen)) this.handOver(chosen);
    // The backups first, so that one which is as dead as the primary is not chosen to follow it.
    for (const link of new Set([...this.links.values()].filter(({ id }) => id !== this.primary)).add(
      this.primaryLink,
    )) {
      if (now >= this.deadline(link, beats)) this.end(link, TeardownReason.LossOfHeartbeats);
    }
    const downAt = this.lostAt + Number(machine.fepo("CEFTI") ?? 0) / 1000;
    if (this.state !== "associated" && this.primaryLink.status === Status.Associated) this.takeOver(true);
    else if (this.state === "not-associated" && now >= downAt) this.goDown();

    let next = this.state === "not-associated" ? downAt : Number.POSITIVE_INFINITY;
    const wantsAll = this.isHot && this.state === "associated";
    for (const link of this.links.values()) {
      const isWanted = wantsAll || link.id === this.primary;
      if (link.status === Status.Associated && !isWanted && !this.isHot) this.disconnect(link, TeardownReason.Normal);
      if (link.status === Status.Associated && beats.elementBeats) {
        if (now >= link.sentAt + beats.elementInterval) this.send(link, { type: MessageType.Heartbeat });
        next = Math.min(next, link.sentAt + beats.elementInterval);
      } else if (link.status !== Status.Associated && link.correlator === undefined && isWanted) {
        if (now >= link.askedAt + this.setupTimeout) this.ask(link);
        next = Math.min(next, link.askedAt + this.setupTimeout);
      }
      next = Math.min(next, this.deadline(link, beats));
    }
    return next;
  }

  /** When a CE that stays silent is given up. */
  private deadline(link: Link, { controllerBeats, deadInterval }: Heartbeats): number {
    if (link.correlator !== undefined) return link.askedAt + this.setupTimeout;
    return link.status === Status.Associated && controllerBeats
      ? link.heardAt + deadInterval
      : Number.POSITIVE_INFINITY;
  }

  private send({ id }: Link, message: Omit<MessageInit, "sourceId" | "destinationId">): void {
    this.machine.send(encodeMessage({ ...message, sourceId: this.machine.id, destinationId: id }), id);
  }

  private ask(link: Link): void {
    link.correlator = ++this.correlator;
    link.askedAt = this.now;
    this.send(link, { type: MessageType.AssociationSetup, correlator: link.correlator });
  }

  /** With a `reason`, a CE that is associated gets a Teardown. */
  private disconnect(link: Link, reason: number | undefined): void {
    if (link.status === Status.Associated) {
      link.status = reason === TeardownReason.Normal ? Status.Disconnected : Status.LostConnection;
      const type = MessageType.AssociationTeardown;
      if (reason !== undefined) this.send(link, { type, tlvs: [{ kind: "asTreason", code: reason }] });
    } else if (link.correlator !== undefined && link.status === Status.Disconnected) link.status = Status.Unreachable;
    link.correlator = undefined;
  }

  /** Gives up an association or a Setup. For the primary, the next CE is chosen (RFC 5810 §8.1). */
  private end(link: Link, reason: number | undefined): void {
    const wasLive = link.status === Status.Associated || link.correlator !== undefined;
    this.disconnect(link, reason);
    if (link.id !== this.primary || !wasLive) return;
    const others = this.backups().filter((id) => id !== link.id && this.links.has(id));
    const ready = others.find((id) => this.links.get(id)?.status === Status.Associated);
    this.changePrimary(ready ?? others[0] ?? link.id);
  }

  /** Another CE has been written to CEID (RFC 7121 §2.1.1). */
  private handOver(chosen: number): void {
    if (!this.isHot) this.disconnect(this.primaryLink, TeardownReason.Normal);
    this.changePrimary(chosen);
    // The write itself has told a CE in hot standby of the change.
    if (this.primaryLink.status === Status.Associated) this.takeOver(false);
  }

  private backups(): number[] {
    return [...((this.machine.fepo("BackupCEs") as TableValue | undefined)?.values() ?? [])] as number[];
  }

  private changePrimary(next: number): void {
    const { machine, primary: old } = this;
    if (this.state === "associated") {
      this.transactions.drop(old);
      this.lost = old;
      this.lostAt = this.now;
      if (machine.fepo("CEFailoverPolicy") === Fepo.KeepRunning) this.state = "not-associated";
      else this.goDown();
    }
    if (next === old) return;
    this.primary = next;
    const BackupCEs = [...this.backups().filter((id) => id !== next && id !== old), old];
    machine.writeCore(CoreLfb.Fepo, { CEID: next, BackupCEs }, true);
  }

  private goDown(): void {
    this.state = "pre-association";
    this.machine.writeCore(CoreLfb.FeObject, { FEState: FeState.OperDisable });
    discardConfiguration(this.machine);
  }

  /** The primary is associated. Its events are raised even if LastCEID stays the same, as when one CE is lost twice. */
  private takeOver(raisesChange: boolean): void {
    const { machine, lost } = this;
    this.state = "associated";
    this.lost = undefined;
    if (machine.read(machine.core(CoreLfb.FeObject), "FEState") === FeState.OperDisable) {
      machine.writeCore(CoreLfb.FeObject, { FEState: FeState.OperEnable });
    }
    if (lost === undefined) return;
    machine.writeCore(CoreLfb.Fepo, { LastCEID: lost }, true);
    machine.raise("LastCEID");
    if (raisesChange && lost !== this.primary) machine.raise("CEID");
  }

  /** Tells the host, and the AllCEs table of FEPO 1.1, of what has changed. */
  private publish(): void {
    const { machine, state, primary, onChange } = this;
    const statuses = Array.from(this.links.values(), ({ id, status }) => ({
      CEID: id,
      CEStatus: id === primary && state === "associated" ? Status.IsMaster : status,
    }));
    const listed = statuses.map(({ CEStatus }) => CEStatus).join();
    if (listed !== this.listed) machine.writeCore(CoreLfb.Fepo, { AllCEs: statuses });
    this.listed = listed;
    const told = `${state} ${primary}`;
    if (told !== this.told && onChange) machine.parts.outbox.later(() => onChange(state, primary));
    this.told = told;
  }
}
