// The events of a class (RFC 5812 §4.7.6) with their names turned into IDs, and found by the component that they watch.

import { childType, toId } from "../schema/compound.js";
import type { LfbClass, LfbEvent, LfbType } from "../schema/types.js";

/** An ID, or the name of a subscript, which stands for any row. */
type Step = number | string;

export class EventRule {
  /** Where in `target` the subscripts stand, be they names or numbers. */
  readonly subscripts: number[] = [];
  readonly target: Step[];
  readonly reports: Step[][];

  /** The event's paths must all be possible. */
  constructor(
    readonly event: LfbEvent,
    root: LfbType,
    target: Step[],
    reports: Step[][],
  ) {
    let type = root;
    for (const [at, step] of target.entries()) {
      if (type.kind === "array") this.subscripts.push(at);
      type = type.kind === "array" ? type.element : (childType(type, step as number) as LfbType);
    }
    this.target = target;
    this.reports = reports;
    if (type.kind !== "array" || (event.condition !== "created" && event.condition !== "deleted")) return;
    if (this.subscripts.at(-1) === target.length - 1) return;
    // RFC 7729 leaves the subscript out of such a target, and names it only in the report.
    this.subscripts.push(target.length);
    this.target = [...target, reports.flat().find((step) => typeof step === "string" && !target.includes(step)) ?? ""];
  }

  /** Whether a write at a path can change the target: one is a prefix of the other. */
  isTouchedBy(ids: readonly number[]): boolean {
    return this.target.every((step, at) => at >= ids.length || typeof step === "string" || step === ids[at]);
  }

  /** Whether the first subscripts can have these values. */
  isPossible(indices: readonly number[]): boolean {
    return indices.every((index, at) => {
      const step = this.target[this.subscripts[at]];
      return typeof step === "string" || step === index;
    });
  }

  /** The values of the subscripts, as far as a path to the target gives them. */
  indicesIn(ids: readonly number[]): number[] {
    return this.subscripts.filter((at) => at < ids.length).map((at) => ids[at]);
  }

  /** The path of each report, for the target at `ids`. Undefined for one with a subscript that the target has not. */
  reportPaths(ids: readonly number[]): (number[] | undefined)[] {
    return this.reports.map((steps) => {
      const path = steps.map((step) => (typeof step === "number" ? step : ids[this.target.indexOf(step)]));
      return path.every((id) => id !== undefined) ? path : undefined;
    });
  }
}

/** The events of one class, without those that name something impossible. */
interface Rules {
  readonly byId: Map<number, EventRule>;
  /** By the first ID of the target. */
  readonly byComponent: Map<number, EventRule[]>;
}

function toSteps(root: LfbType, names: readonly string[]): Step[] | undefined {
  const steps: Step[] = [];
  let type: LfbType | undefined = root;
  for (const name of names) {
    if (type === undefined || type.kind === "atomic") return undefined;
    const step: Step | undefined = type.kind === "array" ? (toId(name) ?? name) : type.byName.get(name)?.id;
    if (step === undefined) return undefined;
    steps.push(step);
    type = childType(type, typeof step === "number" ? step : 0);
  }
  return type && steps.length > 0 ? steps : undefined;
}

let known: WeakMap<LfbClass, Rules> | undefined;

export function rulesOf(lfbClass: LfbClass): Rules {
  known ??= new WeakMap();
  let rules = known.get(lfbClass);
  if (rules) return rules;
  rules = { byId: new Map(), byComponent: new Map() };
  for (const event of lfbClass.events.values()) {
    const [target, ...reports] = [event.target, ...event.reports].map((names) => toSteps(lfbClass.type, names));
    if (!target || reports.includes(undefined)) continue;
    const rule = new EventRule(event, lfbClass.type, target, reports as Step[][]);
    rules.byId.set(event.id, rule);
    const others = rules.byComponent.get(target[0] as number);
    if (others) others.push(rule);
    else rules.byComponent.set(target[0] as number, [rule]);
  }
  known.set(lfbClass, rules);
  return rules;
}
