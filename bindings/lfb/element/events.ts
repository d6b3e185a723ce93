// Finds the events of one unit of work, by comparing what it wrote with what was there before it began. So nothing is
// reported that was undone or written back, and a write that touches no subscribed event is not even read.

import { ForcesSize } from "../../../assembly/shared/wire.js";
import type { Clock } from "../../common/clock.js";
import { type FullData, ResultCode, type SparseData } from "../../forces/index.js";
import { asMisfit } from "../errors.js";
import { childType, childValue } from "../schema/compound.js";
import {
  type LfbType,
  type StructType,
  type StructValue,
  setField,
  type TableValue,
  type Value,
} from "../schema/types.js";
import { type Instances, reach, readThrough, targetOf } from "./aliases.js";
import type { Dumper } from "./dump.js";
import { type Difference, EventFilter } from "./event-filter.js";
import { type EventRule, rulesOf } from "./event-rules.js";
import { isSameValue } from "./keys.js";
import { componentOf, type Instance, idsOf, isReadable, type Place, relocate } from "./locate.js";
import { eventSettings, hasSettings, isInSettings, nodeBelow, Setting, settingAt } from "./settings.js";

/** An event that is to be sent. */
export interface Report {
  readonly instance: Instance;
  /** The baseID, the eventID and the subscripts. */
  readonly ids: readonly number[];
  readonly data: FullData | SparseData;
  /** Whether data had to be left out for a limit. */
  readonly isCut: boolean;
}

/** An event, the path of its target, and the values of its reports as they are found. */
interface Occurrence {
  readonly instance: Instance;
  readonly rule: EventRule;
  readonly target: readonly number[];
  readonly values: StructValue;
  isCut: boolean;
}

/** A place that was written, and the subscribed events that it may concern. */
interface Touch {
  readonly place: Place;
  readonly ids: readonly number[];
  readonly rules: readonly EventRule[];
}

function pathOf({ lfbClass }: Instance, rule: EventRule, target: readonly number[]): number[] {
  return [lfbClass.eventBaseId as number, rule.event.id, ...rule.indicesIn(target)];
}

/** Whether a write at `ids` can change a target of the rule that a registration covers, or may cover. */
function isWatchedAt(instance: Instance, rule: EventRule, ids: readonly number[]): boolean {
  let node = nodeBelow(instance.settings, instance.lfbClass.eventBaseId as number);
  let registration = node?.[Setting.Registration];
  node = nodeBelow(node, rule.event.id);
  registration = node?.[Setting.Registration] ?? registration;
  for (const at of rule.subscripts) {
    if (at >= ids.length) break;
    node = nodeBelow(node, ids[at]);
    registration = node?.[Setting.Registration] ?? registration;
  }
  return ((registration ?? 0) !== 0 || node?.[Setting.Below] !== undefined) && rule.isTouchedBy(ids);
}

/** Whether `Events.detect` has anything to do for a place that was written. It is asked of every write. */
export function concernsEvents(place: Place): boolean {
  const { instance } = place;
  if (isInSettings(place)) return true;
  const rules = hasSettings(instance) && rulesOf(instance.lfbClass).byComponent.get(componentOf(place));
  if (!rules) return false;
  const ids = idsOf(place);
  for (const rule of rules) if (isWatchedAt(instance, rule, ids)) return true;
  return false;
}

/** Calls `found` for each target of the rule, at or below `ids`, that differs. */
function compare(
  rule: EventRule,
  type: LfbType,
  ids: readonly number[],
  { before, after, isOfRow }: Difference,
  found: (target: readonly number[], difference: Difference) => void,
): void {
  const difference = {
    before,
    after,
    isOfRow: isOfRow || (rule.subscripts.includes(ids.length - 1) && (before === undefined || after === undefined)),
  };
  if (ids.length === rule.target.length) {
    if (!isSameValue(before, after)) found(ids, difference);
    return;
  }
  const step = rule.target[ids.length];
  const rowsOf = (table: Value | undefined) => (table as TableValue | undefined)?.keys() ?? [];
  for (const id of typeof step === "number" ? [step] : new Set([...rowsOf(before), ...rowsOf(after)])) {
    const inner = { ...difference, before: childValue(type, before, id), after: childValue(type, after, id) };
    compare(rule, childType(type, id) as LfbType, [...ids, id], inner, found);
  }
}

export class Events {
  private readonly filters = new WeakMap<Instance, Map<EventRule, EventFilter>>();

  constructor(
    private readonly state: Instances,
    private readonly dumper: Dumper,
    private readonly clock: Clock,
  ) {}

  /** The events of the `written` places, which are all those of the unit of work that is about to end. */
  detect(written: readonly Place[]): Report[] {
    const { store } = this.state;
    const touches = this.touchesOf(written);
    if (touches.length === 0) return [];
    const readAll = () =>
      touches.map(({ place }) => {
        const stored = relocate(place)?.stored;
        return stored === undefined ? undefined : store.read(place.type, stored);
      });
    const [before, after] = [store.asBefore(readAll), readAll()];
    const now = this.clock.now();
    const occurrences: Occurrence[] = [];
    const seen = new Set<string>();
    for (const [at, { place, ids, rules }] of touches.entries()) {
      const { instance } = place;
      for (const rule of rules) {
        const found = (target: readonly number[], difference: Difference): void => {
          const path = pathOf(instance, rule, target);
          const settings = eventSettings(instance, path);
          if (settings[Setting.Registration] === 0) return;
          if (!this.filterOf(instance, rule).passes(path.slice(2), difference, settings, now)) return;
          occurrences.push({ instance, rule, target, values: {}, isCut: false });
        };
        if (ids.length <= rule.target.length) {
          compare(rule, place.type, ids, { before: before[at], after: after[at], isOfRow: false }, found);
          continue;
        }
        // The write lies inside the target, which may be a large table, and is not read for that.
        const target = ids.slice(0, rule.target.length);
        const key = `${instance.lfbClass.id} ${instance.id} ${rule.event.id} ${target}`;
        if (seen.has(key) || isSameValue(before[at], after[at])) continue;
        seen.add(key);
        found(target, { before: {}, after: {}, isOfRow: false });
      }
    }
    return this.report(occurrences);
  }

  /** The subscribed events of a component's change, whether it changed or not, and unfiltered. */
  raise(instance: Instance, componentId: number): Report[] {
    const target = [componentId];
    const rules = (rulesOf(instance.lfbClass).byComponent.get(componentId) ?? []).filter(
      (rule) => rule.event.condition === "changed" && isWatchedAt(instance, rule, target),
    );
    return this.report(rules.map((rule) => ({ instance, rule, target, values: {}, isCut: false })));
  }

  private filterOf(instance: Instance, rule: EventRule): EventFilter {
    const filters = this.filters.get(instance) ?? new Map<EventRule, EventFilter>();
    const filter = filters.get(rule) ?? new EventFilter(rule.event.condition);
    this.filters.set(instance, filters.set(rule, filter));
    return filter;
  }

  /** Each place once, and none that lies within another. */
  private touchesOf(written: readonly Place[]): Touch[] {
    const touches = new Map<string, Touch>();
    const keyOf = ({ lfbClass, id }: Instance, ids: readonly number[]) => `${lfbClass.id} ${id} ${ids}`;
    for (const place of written) {
      const { instance } = place;
      if (isInSettings(place)) this.restartFilters(place);
      else if (hasSettings(instance)) {
        const ids = idsOf(place);
        const rules = rulesOf(instance.lfbClass)
          .byComponent.get(ids[0])
          ?.filter((rule) => isWatchedAt(instance, rule, ids));
        if (rules?.length) touches.set(keyOf(instance, ids), { place, ids, rules });
      }
    }
    return [...touches.values()].filter(
      ({ place, ids }) => !ids.some((_, length) => touches.has(keyOf(place.instance, ids.slice(0, length)))),
    );
  }

  /** After a new registration or threshold, the next occurrence is a first one. */
  private restartFilters(place: Place): void {
    const [[, eventId, ...indices] = [], setting] = settingAt(place) ?? [];
    if (setting !== Setting.Registration && setting !== Setting.Threshold) return;
    const filters = this.filters.get(place.instance);
    if (eventId === undefined) filters?.clear();
    const rule = rulesOf(place.instance.lfbClass).byId.get(eventId);
    if (rule) filters?.get(rule)?.forget(indices, indices.length === rule.subscripts.length);
  }

  private report(occurrences: readonly Occurrence[]): Report[] {
    const { store } = this.state;
    store.allowOneMessage();
    for (const each of occurrences) this.readReports(each);
    // What went with a deleted row is reported with its last value.
    const deletions = occurrences.filter(({ rule }) => rule.event.condition === "deleted");
    if (deletions.length > 0) store.asBefore(() => deletions.forEach(this.readReports, this));
    return occurrences.map(({ instance, rule, target, values, isCut }) => {
      const ids = pathOf(instance, rule, target);
      const type = rule.event.report as StructType;
      const data = this.dumper.whole(type, values, false, ForcesSize.PathHeader + 4 * ids.length);
      return { instance, ids, data: data ?? { kind: "sparseData", ilvs: [] }, isCut: isCut || !data };
    });
  }

  /** Adds the reports that are still missing, and that exist and can be read (RFC 5812 §4.7.6.3). */
  private readReports(occurrence: Occurrence): void {
    const { instance, rule, target, values } = occurrence;
    const { components } = rule.event.report as StructType;
    for (const [at, ids] of rule.reportPaths(target).entries()) {
      const { name } = components[at];
      if (!ids || Object.hasOwn(values, name)) continue;
      try {
        const place = targetOf(this.state, reach(this.state, instance, ids));
        if (place.stored === undefined || !isReadable(place.permission)) continue;
        setField(values, name, readThrough(this.state, place, true));
      } catch (caught) {
        occurrence.isCut ||= asMisfit(caught).resultCode === ResultCode.E_MEMORY_ERROR;
      }
    }
  }
}
