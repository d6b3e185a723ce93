// What the parts of an element share: its instances, and the way in which every unit of work ends. The host's calls,
// a CE's messages and the timers of an association all write through here, so all of them fire events.

import type { Clock } from "../../common/clock.js";
import type { OwnedBytes } from "../../common/octets.js";
import { encodeMessage, groupPaths, MessageType, OperationType, ResultCode } from "../../forces/index.js";
import { Misfit } from "../errors.js";
import type { Outbox } from "../outbox.js";
import { CoreLfb } from "../schema/built-in.js";
import type { Model } from "../schema/model.js";
import type { Value, ValueInput } from "../schema/types.js";
import { checkValue } from "../values/check-value.js";
import type { Dumper } from "./dump.js";
import { concernsEvents, Events, type Report } from "./events.js";
import type { State } from "./execution.js";
import { childOf, type Instance, type Place, rootOf } from "./locate.js";
import type { Notifier } from "./notifier.js";
import { type Effect, write } from "./operations.js";
import type { Notice } from "./reports.js";
import type { Store } from "./store.js";
import { countSent } from "./traffic.js";

/** What an association needs to hear of, and has to say. */
export interface Supervisor {
  /** The CEs that events go to. */
  audience(): readonly number[];
  sentTo(controllerId: number): void;
  /** The FE Protocol Object has been written. */
  review(): void;
}

/** What a unit of work has to tell the host. */
export interface Outcome {
  readonly notices: readonly Notice[];
  readonly effects: readonly Effect[];
}

/** What a machine is made of. */
export interface Parts {
  readonly model: Model;
  readonly controllers: readonly number[];
  readonly store: Store;
  readonly dumper: Dumper;
  readonly outbox: Outbox;
  readonly notifier: Notifier;
  readonly clock: Clock;
  readonly refusePartialRows: boolean;
}

export class Machine implements State {
  readonly store: Store;
  readonly dumper: Dumper;
  readonly refusePartialRows: boolean;
  /** By class ID and instance ID. */
  readonly instances = new Map<number, Map<number, Instance>>();
  supervisor: Supervisor | undefined;
  private readonly events: Events;
  private protocolObject: Instance | undefined;
  private readonly isInProtocolObject = ({ instance }: Place): boolean => instance === this.protocolObject;

  /** The FE ID may be assigned by a CE. */
  constructor(
    public id: number,
    readonly parts: Parts,
  ) {
    this.store = parts.store;
    this.dumper = parts.dumper;
    this.refusePartialRows = parts.refusePartialRows;
    this.events = new Events(this, parts.dumper, parts.clock);
  }

  get isWatched(): boolean {
    return this.parts.notifier.isWatched;
  }

  instance(classId: number, instanceId: number): Instance | Misfit {
    const instances = this.instances.get(classId);
    const instance = instances?.get(instanceId);
    if (instance) return instance;
    if (instances?.size) return new Misfit(ResultCode.E_LFB_INSTANCE_ID_NOT_FOUND, "the class has no such instance");
    if (this.parts.model.classes.has(classId)) {
      return new Misfit(ResultCode.E_LFB_NOT_FOUND, "the class has no instances");
    }
    return new Misfit(ResultCode.E_LFB_UNKNOWN, "the class is unknown");
  }

  core(classId: number): Instance {
    return this.instance(classId, CoreLfb.Instance) as Instance;
  }

  /** A component of a core instance. A library may give another version of the class, which may not have it. */
  read({ lfbClass, slots }: Instance, component: string): Value | undefined {
    const found = lfbClass.type.byName.get(component);
    const stored = found && slots[found.position];
    return found && stored !== undefined ? this.store.read(found.type, stored) : undefined;
  }

  fepo(component: string): Value | undefined {
    this.protocolObject ??= this.core(CoreLfb.Fepo);
    return this.read(this.protocolObject, component);
  }

  /** Replaces those components of a core instance that its class has. With `isQuiet`, that fires no events. */
  writeCore(classId: number, values: Record<string, ValueInput | undefined>, isQuiet = false): void {
    const root = rootOf(this.core(classId));
    const work = (): Outcome => {
      this.store.isBounded = false;
      const log = { effects: [], warnings: [], notices: [] };
      for (const [name, value] of Object.entries(values)) {
        const component = root.instance.lfbClass.type.byName.get(name);
        if (!component || value === undefined) continue;
        write(this, childOf(root, component.id), checkValue(component.type, value, name), false, false, log);
      }
      return log;
    };
    this.perform("value", undefined, work, isQuiet);
  }

  /**
   * Runs one unit of work, and undoes it if it throws. A misfit is the host's mistake in `field`. What the host is to
   * hear is only queued.
   */
  perform(field: string, sourceId: number | undefined, work: () => Outcome, isQuiet = false): void {
    if (this.store.atomically(field, () => this.conclude(work(), sourceId, isQuiet))) this.supervisor?.review();
  }

  /** Queues what a unit of work has to tell. Returns whether the supervisor must hear of it. */
  private conclude({ notices, effects }: Outcome, sourceId: number | undefined, isQuiet: boolean): boolean {
    const { store } = this;
    const { notifier } = this.parts;
    store.allowance = Number.POSITIVE_INFINITY;
    for (const notice of notices) notifier.notice(notice);
    if (!isQuiet && store.wroteTo(concernsEvents)) this.announce(this.events.detect(store.written()));
    notifier.changed(effects, sourceId);
    return this.supervisor !== undefined && store.wroteTo(this.isInProtocolObject);
  }

  /** Sends the events of a change to a component of the FE Protocol Object, though it may not have changed. */
  raise(component: string): void {
    const instance = this.core(CoreLfb.Fepo);
    const id = instance.lfbClass.type.byName.get(component)?.id;
    if (id !== undefined) this.store.atomically(component, () => this.announce(this.events.raise(instance, id)));
  }

  /** Returns false if the host has given no way to send it. */
  send(bytes: OwnedBytes, controllerId: number): boolean {
    this.supervisor?.sentTo(controllerId);
    return this.parts.outbox.post(bytes, controllerId);
  }

  /** The CE that CEID names, if it is one of those configured, and otherwise the first of those. */
  primary(): number {
    const { controllers } = this.parts;
    const id = this.fepo("CEID") as number;
    return controllers.includes(id) ? id : controllers[0];
  }

  /** RFC 5810 §7.8. */
  private announce(reports: readonly Report[]): void {
    if (reports.length === 0) return;
    const audience = this.supervisor?.audience() ?? [this.primary()];
    for (const { instance, ids, data, isCut } of reports) {
      const [classId, instanceId] = [instance.lfbClass.id, instance.id];
      const warn = (problem: string): void => {
        const reason = `LFB ${classId}.${instanceId}, event ${ids.join(".")}: ${problem}`;
        this.parts.notifier.notice({ kind: "warning", resultCode: ResultCode.E_SUCCESS, reason, message: undefined });
      };
      if (isCut) warn("its reports are too large, and were left out");
      if (audience.length === 0) warn("it was not sent, as no CE is associated");
      const tlvs = groupPaths([{ classId, instanceId, operation: OperationType.REPORT, ids, data }]);
      for (const destinationId of audience) {
        const bytes = encodeMessage({ type: MessageType.EventNotification, sourceId: this.id, destinationId, tlvs });
        const isSent = this.send(bytes, destinationId);
        countSent(instance, 1, bytes.length, !isSent);
        if (!isSent) warn("it was not sent, as the element has no `send` option");
      }
    }
  }
}
