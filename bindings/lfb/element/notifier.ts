// Tells an element's host of notices and changes, once a unit of work is committed or rolled back.

import { checkFunction } from "../../common/arguments.js";
import { copyBytes } from "../../common/octets.js";
import type { Outbox } from "../outbox.js";
import { namePath } from "../schema/paths.js";
import { type StructValue, setField, type Value } from "../schema/types.js";
import { idsOf } from "./locate.js";
import type { Effect } from "./operations.js";
import type { Change, Notice } from "./reports.js";

/** The store keeps the octets of what was written, so a watcher gets its own. */
function copyOf(value: Value): Value {
  if (typeof value !== "object") return value;
  if (value instanceof Uint8Array) return copyBytes(value);
  if (value instanceof Map) return new Map(Array.from(value, ([index, row]) => [index, copyOf(row)]));
  const struct: StructValue = {};
  for (const name of Object.keys(value)) setField(struct, name, copyOf(value[name]));
  return struct;
}

function changeOf({ kind, place, value: written, below = [] }: Effect, sourceId: number | undefined): Change {
  const { lfbClass, id: instanceId } = place.instance;
  const ids = idsOf(place).concat(below);
  const value = written === undefined ? undefined : copyOf(written);
  return { kind, classId: lfbClass.id, instanceId, ids, path: namePath(lfbClass.type, ids), value, sourceId };
}

export class Notifier {
  private readonly watchers = new Set<{ listener: (change: Change) => void }>();

  constructor(
    private readonly outbox: Outbox,
    private readonly onNotice: ((notice: Notice) => void) | undefined,
  ) {
    if (onNotice !== undefined) checkFunction(onNotice, "onNotice");
  }

  get isWatched(): boolean {
    return this.watchers.size > 0;
  }

  /** Returns a function that stops the watching. */
  watch(listener: (change: Change) => void): () => void {
    const watcher = { listener: checkFunction(listener, "listener") };
    this.watchers.add(watcher);
    return () => void this.watchers.delete(watcher);
  }

  notice(notice: Notice): void {
    const { onNotice } = this;
    if (onNotice) this.outbox.later(() => onNotice(notice));
  }

  changed(effects: readonly Effect[], sourceId: number | undefined): void {
    const { watchers } = this;
    if (watchers.size === 0) return;
    for (const effect of effects) {
      const change = changeOf(effect, sourceId);
      for (const watcher of watchers) this.outbox.later(() => watchers.has(watcher) && watcher.listener(change));
    }
  }
}
